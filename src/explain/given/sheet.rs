//! Finding the symbols and their weights among the rows of a spreadsheet.

use std::collections::BTreeSet;

use super::number::{self, DecimalMark, looks_numeric};
use super::rows::{self, SheetRow};
use super::{Names, automatic_name, list};
use crate::explain::label::{Label, quoted};
use crate::explain::weight::Weight;
use crate::explain::{Invalid, Tally, layout};
use crate::limits::MAX_COUNTS_FILE_BYTES;

/// Heading prefixes that select the two columns among several, the likeliest first.
const SYMBOL_HEADINGS: [&str; 5] = ["symbol", "char", "letter", "word", "name"];
const WEIGHT_HEADINGS: [&str; 4] = ["count", "weight", "freq", "prob"];

/// What programs write for a missing number. It is no heading.
const MISSING: [&str; 7] = ["n/a", "na", "nan", "null", "none", "inf", "-"];

type WeightedLabel = (Label, Weight);

/// The columns that are read. Weights may come without symbols.
#[derive(Clone, Copy)]
struct Columns {
    symbol: Option<usize>,
    weight: usize,
}

/// Reads a file with a symbol and its weight on each row.
pub fn weights_file(bytes: &[u8]) -> Result<Tally, Invalid> {
    if bytes.len() > MAX_COUNTS_FILE_BYTES {
        let limit = MAX_COUNTS_FILE_BYTES >> 20;
        return Err(Invalid::new(format!("a file of counts may have at most {limit} MiB")));
    }
    let text = rows::decode(bytes)?;
    let is_one_line = !text.trim().contains(['\n', '\r']);
    if is_one_line && text.contains('=') {
        return list::weights(text.trim());
    }
    // A symbol in a sheet may contain a colon, so a list with colons is tried only if the sheet
    // fails to parse.
    let may_be_list = text.contains(':') && (is_one_line || !text.contains(','));
    sheet(&text).or_else(|problem| match may_be_list {
        true => list::weights(&text.trim().replace(['\n', '\r'], ",")).or(Err(problem)),
        false => Err(problem),
    })
}

fn sheet(text: &str) -> Result<Tally, Invalid> {
    let (rows, separator) = rows::split(text)?;
    let rows = transposed(rows);
    let (heading, body) = split_heading(&rows)?;
    let columns = columns(heading, body)?;
    let mark = decimal_mark(body, columns.weight, separator)?;
    let (entries, total) = without_total(body, columns, mark)?;
    let warning = warning_about_skipped(&rows[..rows.len() - body.len()], columns, &entries);
    let mut tally = Tally::of_weights(entries)?;
    tally.notes.extend(warning);
    tally.notes.extend(
        total.map(|label| format!("The last row, {label}, is left out as the sum of the others.")),
    );
    Ok(tally)
}

/// Transposes a row of symbols above a row of weights into two columns.
fn transposed(rows: Vec<SheetRow>) -> Vec<SheetRow> {
    let [symbols, weights] = &rows[..] else { return rows };
    if weights.cells.len() < 3 || !weights.filled().skip(1).all(|(_, text)| looks_numeric(text)) {
        return rows;
    }
    let columns = |row: &SheetRow| row.cells.iter().map(|cell| cell.0).collect::<Vec<_>>();
    if columns(symbols) != columns(weights) || symbols.filled().skip(1).any(|c| looks_numeric(c.1))
    {
        return rows;
    }
    let row = |(symbol, weight): (&(usize, String), &(usize, String))| SheetRow {
        line: weights.line,
        cells: vec![(0, symbol.1.clone()), (1, weight.1.clone())],
    };
    symbols.cells.iter().zip(&weights.cells).map(row).collect()
}

/// Splits the row of headings, if there is one, from the rows of weights. Titles may come before
/// it, and every row after it is one of weights.
///
/// A first row with a malformed weight has no number either, but must not be taken for headings.
fn split_heading(rows: &[SheetRow]) -> Result<(Option<&SheetRow>, &[SheetRow]), Invalid> {
    let no_weights =
        Invalid::new("no weights found; a row has a symbol and a number, as in `a,45`");
    if !rows.iter().any(SheetRow::has_number) {
        return Err(no_weights);
    }
    let has_symbols = rows.iter().any(|row| row.cells.len() > 1 && row.has_number());
    let known_headings = |row: &SheetRow| {
        [&SYMBOL_HEADINGS[..], &WEIGHT_HEADINGS].iter().filter_map(|it| titled(row, it)).count()
    };
    let mut heading: Option<usize> = None;
    for (index, row) in rows.iter().enumerate() {
        let is_lone = has_symbols && row.cells.len() == 1;
        let has_weight_heading = titled(row, &WEIGHT_HEADINGS).is_some();
        let is_data = match row.filled().collect::<Vec<_>>()[..] {
            // A lone letter is a symbol without its weight. Anything longer is a title.
            [(_, text)] if is_lone => text.chars().count() == 1,
            _ if row.has_number() => true,
            // What came before may have been a title in two cells.
            _ if has_weight_heading => {
                heading.is_some_and(|last| known_headings(&rows[last]) >= known_headings(row))
            }
            [_, (_, text)] if is_malformed_number(text) => true,
            _ => heading.is_some(),
        };
        if is_data {
            let start = heading.map_or(index, |heading| heading + 1);
            return Ok((heading.map(|heading| &rows[heading]), &rows[start..]));
        }
        let heads_one_column = !has_symbols && has_weight_heading && !row.cells[0].1.contains(' ');
        heading = (row.cells.len() > 1 || heads_one_column).then_some(index).or(heading);
    }
    Err(no_weights)
}

/// A warning about the `skipped` rows above the weights that may be symbols without a weight.
fn warning_about_skipped(
    skipped: &[SheetRow],
    columns: Columns,
    entries: &[WeightedLabel],
) -> Option<String> {
    let is_known =
        |row: &SheetRow| titled(row, &WEIGHT_HEADINGS).or(titled(row, &SYMBOL_HEADINGS)).is_some();
    let loosest = entries.iter().map(|(label, _)| heading_likeness(label)).max()?;
    let doubt = |row: &SheetRow| {
        let label = Label::parse(row.cell(columns.symbol?)).ok()?;
        (heading_likeness(&label) <= loosest).then(|| {
            format!("Line {}, {label}, has no weight and is left out as a heading.", row.line)
        })
    };
    let doubts: Vec<String> = skipped.iter().filter_map(doubt).collect();
    let is_sure = doubts.is_empty() || skipped.last().is_some_and(is_known);
    (!is_sure).then(|| layout::some_of(doubts.iter(), " "))
}

/// How much `label` looks like a heading: 0 for a character, 1 for a word, and 2 for a title or a
/// setting.
fn heading_likeness(label: &Label) -> u8 {
    match label.is_single() {
        true => 0,
        false => 1 + u8::from(label.0.iter().any(|byte| b" =".contains(byte))),
    }
}

fn is_malformed_number(text: &str) -> bool {
    let is_missing = MISSING.contains(&text.to_lowercase().as_str());
    is_missing || text.starts_with('#') || text.contains(char::is_numeric)
}

/// The column whose heading starts with the earliest of `starts`.
fn titled(heading: &SheetRow, starts: &[&str]) -> Option<usize> {
    let column = |start| heading.filled().find(|cell| cell.1.to_lowercase().starts_with(start));
    starts.iter().find_map(column).map(|(column, _)| column)
}

fn columns(heading: Option<&SheetRow>, body: &[SheetRow]) -> Result<Columns, Invalid> {
    let used: BTreeSet<usize> = body.iter().flat_map(SheetRow::filled).map(|cell| cell.0).collect();
    let numbers_in = |column| body.iter().filter(|row| looks_numeric(row.cell(column))).count();
    let named =
        heading.and_then(|row| titled(row, &SYMBOL_HEADINGS).zip(titled(row, &WEIGHT_HEADINGS)));
    let (symbol, weight) = match (named, &used.into_iter().collect::<Vec<_>>()[..]) {
        // A cell beyond the headings is most likely the second half of `0,5`.
        (Some(named), used) if used.iter().all(|&c| is_within(heading, c)) => named,
        (_, &[weight]) => {
            // All symbols may be blanks, such as a space and a tab.
            let is_full = |&column: &usize| body.iter().all(|row| !row.cell(column).is_empty());
            return Ok(Columns { symbol: weight.checked_sub(1).filter(is_full), weight });
        }
        (_, &[first, second]) if numbers_in(second) * 2 < numbers_in(first) => (second, first),
        (_, &[first, second]) => (first, second),
        _ => return Err(too_many_columns(body)),
    };
    Ok(Columns { symbol: Some(symbol), weight })
}

fn is_within(heading: Option<&SheetRow>, column: usize) -> bool {
    heading.and_then(|row| row.filled().last()).is_some_and(|(last, _)| column <= last)
}

fn too_many_columns(body: &[SheetRow]) -> Invalid {
    let mut used = BTreeSet::new();
    let brings_a_third = |row: &&SheetRow| {
        used.extend(row.filled().map(|cell| cell.0));
        used.len() > 2
    };
    body.iter().find(brings_a_third).unwrap_or(&body[0]).blame(Invalid::new(
        "a third column makes the weight ambiguous; head two columns `symbol` and `count`, \
         and put a number with a comma in quotes",
    ))
}

/// The decimal mark with which the weights parse. `1,234` alone parses with both, and is an error.
fn decimal_mark(body: &[SheetRow], column: usize, separator: u8) -> Result<DecimalMark, Invalid> {
    let mut doubtful = None;
    for row in body {
        let text = row.cell(column);
        match (number::parse(text, DecimalMark::Point), number::parse(text, DecimalMark::Comma)) {
            (Ok(_), Err(_)) => return Ok(DecimalMark::Point),
            (Err(_), Ok(_)) => return Ok(DecimalMark::Comma),
            // In a comma-separated file, a point is a decimal point.
            (Ok(_), Ok(_)) if text.contains(',') || (text.contains('.') && separator != b',') => {
                doubtful = doubtful.or(Some(row));
            }
            _ => {}
        }
    }
    let Some(row) = doubtful else { return Ok(DecimalMark::Point) };
    let text = row.cell(column).trim();
    Err(row.blame(Invalid::new(format!(
        "{} is ambiguous: write {} if the mark separates thousands, or add a 0 if decimals follow it",
        quoted(text),
        quoted(&text.replace(['.', ','], "")),
    ))))
}

fn entries(
    body: &[SheetRow],
    columns: Columns,
    mark: DecimalMark,
) -> Result<Vec<WeightedLabel>, Invalid> {
    let (mut names, mut first) = (Names::default(), None);
    let mut entry = |index: usize, row: &SheetRow| {
        let text = row.cell(columns.weight);
        let other =
            if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
        let weight = match number::parse(text, mark) {
            Err(_) if number::parse(text, other).is_ok() => Err(Invalid::new(format!(
                "{} has another decimal mark than the other weights",
                quoted(text.trim())
            ))),
            outcome => outcome,
        }?;
        number::check_alike(&mut first, weight)?;
        let label = match columns.symbol {
            Some(column) => names.add(row.cell(column))?,
            None => names.add(&automatic_name(index, body.len()))?,
        };
        Ok((label, weight))
    };
    let placed =
        |(index, row): (usize, &SheetRow)| entry(index, row).map_err(|error| row.blame(error));
    body.iter().enumerate().map(placed).collect()
}

/// The entries of `body` without a final row of totals, and that row's name.
///
/// The name must say "total" or "sum", or be the only word among single characters: in a list of
/// words, the commonest may happen to weigh as much as the rest.
fn without_total(
    body: &[SheetRow],
    columns: Columns,
    mark: DecimalMark,
) -> Result<(Vec<WeightedLabel>, Option<Label>), Invalid> {
    // With several columns, the name may be outside the symbol column. Any word then counts, unless
    // the symbol cell holds a blank that could be a symbol.
    if let [rows @ .., last] = body
        && let Some(symbol) = columns.symbol.map(|column| last.cell(column))
        && symbol.trim().is_empty()
        && let Some((_, name)) = last.filled().find(|&(column, text)| {
            let is_word = column != columns.weight && !looks_numeric(text);
            is_word && (symbol.is_empty() || names_a_total(text))
        })
    {
        let others = entries(rows, columns, mark)?;
        let total = number::parse(last.cell(columns.weight), mark).map_err(|it| last.blame(it))?;
        if !is_sum(total, &others, names_a_total(name)) {
            let problem =
                format!("it has no symbol, and {total} is not the sum of the rows above it");
            return Err(last.blame(Invalid::new(problem)));
        }
        return Ok((others, Some(Label::parse(name).map_err(|it| last.blame(it))?)));
    }
    let mut entries = entries(body, columns, mark)?;
    let is_total = entries.split_last().is_some_and(|((label, weight), others)| {
        let is_named_so = names_a_total(&label.to_string());
        let stands_out = !label.is_single() && others.iter().all(|(label, _)| label.is_single());
        others.len() > 1 && (is_named_so || stands_out) && is_sum(*weight, others, is_named_so)
    });
    let total = entries.pop_if(|_| is_total).map(|(label, _)| label);
    Ok((entries, total))
}

fn names_a_total(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("total") || name.trim_end_matches(':') == "sum"
}

fn is_sum(total: Weight, others: &[WeightedLabel], is_named_so: bool) -> bool {
    let sum: f64 = others.iter().map(|(_, weight)| weight.value()).sum();
    // Decimals are saved as they are displayed, rounded, so they may miss their sum a little.
    let has_decimals = others.iter().any(|(_, weight)| weight.scale.denominator > 1);
    let tolerance = if has_decimals && is_named_so { sum / 50.0 } else { sum * 1e-12 };
    (total.value() - sum).abs() <= tolerance
}
