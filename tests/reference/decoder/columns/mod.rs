//! "Columns", with "Strings" and "Templates and rows".

mod entries;
mod integers;
mod picks;

use super::reader::{Reader, signed};
use super::{Feature, Features, Rule, bwt, long_lz};
use entries::Entry;
use picks::Relation;

/// The limit on rows, on templates and slots, and on the values of a column.
const MAX_COUNT: usize = 262_144;

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    decode_within(payload, len, false, seen)
}

/// A payload that `is_nested` is a string of another.
fn decode_within(
    payload: &mut Reader,
    len: usize,
    is_nested: bool,
    seen: &mut Features,
) -> Result<Vec<u8>, Rule> {
    seen.insert(Feature::Kind { kind: payload.u8()? });
    let [rows, templates, columns] = [payload.varint()?, payload.varint()?, payload.varint()?];
    let [texts_size, directory_size] = [payload.varint()?, payload.varint()?];
    Rule::Columns.refuse_if(rows > len.min(MAX_COUNT) || !(1..=rows).contains(&templates))?;
    Rule::Columns.refuse_if(columns > 4096 || texts_size + directory_size > len + 1024)?;

    let (mut strings, mut count) = (Vec::new(), 0);
    while strings.len() < texts_size + directory_size {
        count += 1;
        Rule::Columns.refuse_if(count > 8192)?;
        let left = texts_size + directory_size - strings.len();
        strings.extend(string(payload, left, &strings, is_nested, seen)?);
    }
    let (texts, directory) = strings.split_at(texts_size);
    let (texts, directory) = (Reader::new(texts), Reader::new(directory));
    let bodies = Reader::new(payload.rest());
    let mut parts = Parts { directory, texts, bodies, is_nested, printed_left: len, seen };

    let templates = parts.templates(templates, columns)?;
    let head = parts.head()?;
    Rule::Columns.refuse_if(head.relation != Relation::None || head.has_numbers)?;
    let (row_templates, d) = parts.picks(&head, rows)?;
    Rule::Columns.refuse_if(d != templates.len())?;
    let table = Table { templates, row_templates };

    let mut decoded = Vec::new();
    for rows in table.rows_of_values(columns, len)? {
        decoded.push(parts.column(rows, &table, &decoded)?);
    }
    for mut part in [parts.directory, parts.texts, parts.bodies] {
        part.finish()?;
    }
    table.content(&decoded, len)
}

/// Reads a string of at most `left` bytes, whose window has `before` so far.
fn string(
    payload: &mut Reader,
    left: usize,
    before: &[u8],
    is_nested: bool,
    seen: &mut Features,
) -> Result<Vec<u8>, Rule> {
    let (len, method) = (payload.varint()?, payload.u8()?);
    Rule::Size.refuse_if(len == 0 || len > left)?;
    seen.insert(Feature::String { method });
    match method {
        1 => super::block::stream(payload, len, seen),
        7 => long_lz::pieces(payload, len, before, seen),
        8 => bwt::decode(&mut payload.sized()?, len, seen),
        12 if !is_nested => decode_within(&mut payload.sized()?, len, true, seen),
        _ => Err(Rule::Columns),
    }
}

/// The three positions that a decoder keeps.
struct Parts<'a> {
    directory: Reader<'a>,
    texts: Reader<'a>,
    bodies: Reader<'a>,
    is_nested: bool,
    /// How many more bytes the printed numbers may have.
    printed_left: usize,
    seen: &'a mut Features,
}

/// Fixed texts, each but the last followed by a slot for a column.
type Template<'a> = Vec<(&'a [u8], Option<usize>)>;

struct Table<'a> {
    templates: Vec<Template<'a>>,
    row_templates: Vec<usize>,
}

struct Column {
    /// The row of each value.
    rows: Vec<usize>,
    picks: Vec<usize>,
    entries: Vec<Entry>,
    has_numbers: bool,
}

impl<'a> Parts<'a> {
    fn templates(&mut self, count: usize, columns: usize) -> Result<Vec<Template<'a>>, Rule> {
        let (mut templates, mut items) = (vec![Template::new(); count], 0);
        for template in &mut templates {
            let mut next = 0;
            loop {
                items += 1;
                Rule::Columns.refuse_if(items > MAX_COUNT)?;
                let text = self.directory.sized()?.rest();
                let Some(zigzag) = self.directory.varint()?.checked_sub(1) else {
                    template.push((text, None));
                    break;
                };
                let column = next + signed(zigzag as u64);
                Rule::Columns.refuse_if(!(0..columns as i64).contains(&column))?;
                template.push((text, Some(column as usize)));
                next = column + 1;
            }
        }
        Ok(templates)
    }

    /// Reads a column whose values are in `rows`.
    fn column(
        &mut self,
        rows: Vec<usize>,
        table: &Table,
        earlier: &[Column],
    ) -> Result<Column, Rule> {
        let (head, n) = (self.head()?, rows.len());
        let source = |k: usize| earlier.iter().rev().nth(k - 1).ok_or(Rule::Columns);
        let partners = match head.relation {
            Relation::None => vec![0; n],
            Relation::GroupedByRows => {
                Rule::Columns.refuse_if(table.templates.len() > 16 * n)?;
                rows.iter().map(|&row| table.row_templates[row]).collect()
            }
            Relation::Grouped { k } | Relation::Less { k } => {
                let source = source(k)?;
                self.seen.insert(Feature::Partners { are_by_row: source.rows.len() != n });
                source.partners(&rows)?
            }
        };
        let mut addends = None;
        if let Relation::Less { k } = head.relation {
            let source = source(k)?;
            let is_plain = head.picking == 0 && !head.has_runs;
            Rule::Columns.refuse_if(!(is_plain && head.has_numbers && source.has_numbers))?;
            addends = Some(Vec::from_iter(partners.iter().map(|&it| source.entries[it].number)));
        }

        let (mut picks, d) = self.picks(&head, n)?;
        if matches!(head.relation, Relation::GroupedByRows | Relation::Grouped { .. }) {
            let mut order = Vec::from_iter(0..n);
            order.sort_by_key(|&value| partners[value]);
            for (value, pick) in order.into_iter().zip(picks.clone()) {
                picks[value] = pick;
            }
        }
        let entries = match head.has_numbers {
            true => self.numbers(d, addends)?,
            false => self.texts(d)?,
        };
        Ok(Column { rows, picks, entries, has_numbers: head.has_numbers })
    }
}

impl Column {
    /// The partners that this source gives to values in `rows`.
    fn partners(&self, rows: &[usize]) -> Result<Vec<usize>, Rule> {
        if self.rows.len() == rows.len() {
            return Ok(self.picks.clone());
        }
        Rule::Columns.refuse_if(self.rows.len() > 16 * rows.len())?;
        let last = |row: usize| self.rows.partition_point(|&own| own <= row).saturating_sub(1);
        Ok(rows.iter().map(|&row| self.picks[last(row)]).collect())
    }
}

impl Table<'_> {
    /// Each fixed text and slot of the content, with its row.
    fn items(&self) -> impl Iterator<Item = (usize, &[u8], Option<usize>)> {
        self.row_templates.iter().enumerate().flat_map(|(row, &template)| {
            self.templates[template].iter().map(move |&(text, slot)| (row, text, slot))
        })
    }

    /// For each column, the row of each of its values.
    fn rows_of_values(&self, columns: usize, len: usize) -> Result<Vec<Vec<usize>>, Rule> {
        let (mut rows, mut values) = (vec![Vec::new(); columns], 0);
        for (row, column) in self.items().filter_map(|(row, _, slot)| Some((row, slot?))) {
            rows[column].push(row);
            values += 1;
            Rule::Columns.refuse_if(values > len.min(1_048_576))?;
        }
        Rule::Columns.refuse_if(rows.iter().any(|rows| !(1..=MAX_COUNT).contains(&rows.len())))?;
        Ok(rows)
    }

    fn content(&self, columns: &[Column], len: usize) -> Result<Vec<u8>, Rule> {
        let mut picks = Vec::from_iter(columns.iter().map(|column| column.picks.iter()));
        let mut content = Vec::new();
        for (_, text, slot) in self.items() {
            content.extend(text);
            if let Some(column) = slot {
                content.extend(&columns[column].entries[*picks[column].next().unwrap()].text);
            }
            Rule::Overrun.refuse_if(content.len() > len)?;
        }
        Rule::ShortPayload.refuse_if(content.len() < len)?;
        Ok(content)
    }
}
