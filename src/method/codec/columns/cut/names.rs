//! Which column a field belongs to, from the fixed text before it.

use super::super::MAX_COLUMNS;
use super::super::grid::Grid;
use super::super::index::Index;
use super::super::list::List;
use super::{Cutter, Dialect};
use crate::kernel::text;

/// The elements of a JSON array are told apart up to this position.
const LAST_POSITION: u64 = 4;

/// Past this many places in JSON, any new one counts as the top level.
const MAX_PLACES: usize = 32 << 10;

/// In a log, fixed text of this length names a column by itself, with up to `NAME_BYTES` of its end.
const MIN_NAME_BYTES: usize = 6;
const NAME_BYTES: usize = 16;

/// The addresses and the paths of a line are told apart up to this many.
const MAX_COUNTED: u8 = 4;

/// The name of a column, as hashes. A collision only makes two columns one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    exact: u64,
    /// A short column joins the longest one of its family.
    family: u64,
}

impl Name {
    /// For rows that are not cut.
    pub const ODD: Self = Self { exact: 0, family: 0 };

    /// For a field of one of several tables.
    pub fn position(table: usize, index: usize) -> Self {
        let exact = mix(1, (table * (MAX_COLUMNS + 1) + index.min(MAX_COLUMNS)) as u64);
        Self { exact, family: exact }
    }
}

/// A member of a JSON object or an element of an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Place {
    /// The place of the object or array. The top level is place 0, and its own parent.
    parent: usize,
    /// From 1 in an array, and 0 in an object.
    position: u64,
    /// The hash of the innermost key, and that of all keys from the top level down.
    key: u64,
    path: u64,
}

/// The columns that have been named.
#[derive(Debug, Default)]
pub struct Names {
    names: Vec<Name>,
    index: Index,
    places: Vec<Place>,
    place_index: Index,
    /// The number of each column after merging.
    merged: List<u32>,
    numbers: List<u32>,
}

impl Names {
    pub fn reset(&mut self, likely_count: usize) {
        self.names.clear();
        self.index.reset(likely_count);
        self.places.clear();
        self.places.push(Place::default());
        self.place_index.reset(likely_count);
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The column of this name, which may be a new one.
    pub fn column(&mut self, name: Name) -> u32 {
        let names = &mut self.names;
        let column = self
            .index
            .find_or_add(mix(0, name.exact), names.len(), |id| names[id].exact == name.exact);
        if column == names.len() {
            names.push(name);
        }
        column as u32
    }

    /// Moves `context` past `literal`, and names the `field` that follows it.
    pub fn after(
        &mut self,
        dialect: Dialect,
        literal: &[u8],
        field: &[u8],
        context: &mut u64,
    ) -> Name {
        match dialect.cutter {
            Cutter::Json => self.in_json(literal, context),
            Cutter::Sql => in_sql(literal, context),
            _ => in_log(literal, field, dialect.line_end, context),
        }
    }

    /// By its path. The context is a place, so that templates tell the elements of an array apart.
    fn in_json(&mut self, mut literal: &[u8], context: &mut u64) -> Name {
        let mut id = *context as usize;
        while let Some((&byte, rest)) = literal.split_first() {
            let place = self.places[id];
            literal = rest;
            let next = match byte {
                b'{' | b'[' => Place { parent: id, position: u64::from(byte == b'['), ..place },
                b',' if place.position > 0 => {
                    Place { position: LAST_POSITION.min(place.position + 1), ..place }
                }
                b'"' => {
                    let len = rest.iter().position(|&byte| byte == b'"').unwrap_or(rest.len());
                    let key = hash(&rest[..len]);
                    literal = rest.get(len + 1..).unwrap_or_default();
                    Place {
                        position: 0,
                        key,
                        path: mix(self.places[place.parent].path, key),
                        ..place
                    }
                }
                _ => {
                    // A line that starts with a brace is at the top level, even after a cut one.
                    let is_top = byte == b'\n' && rest.starts_with(b"{");
                    id = if is_top {
                        0
                    } else if matches!(byte, b'}' | b']') {
                        place.parent
                    } else {
                        id
                    };
                    continue;
                }
            };
            let (hash, places) =
                (mix(mix(next.path, next.position), next.parent as u64), &mut self.places);
            let new = if places.len() < MAX_PLACES { places.len() } else { 0 };
            id = self.place_index.find_or_add(hash, new, |id| places[id] == next);
            if id == places.len() {
                places.push(next);
            }
        }
        *context = id as u64;
        let Place { position, key, path, .. } = self.places[id];
        Name { exact: mix(path, position + 1), family: mix(key, position + 1) }
    }

    /// Lets each column of fewer than `min_values` join the longest of its family or, if that is
    /// short too, one for all such. So do those past the limit. Returns how many are left.
    pub fn merge(&mut self, grid: &Grid, min_values: usize) -> usize {
        let (names, len) = (&self.names, |column: usize| grid.values(column).len());
        let (longest, merged) =
            (self.numbers.filled(names.len(), 0), self.merged.resized(names.len()));
        self.index.reset(names.len());
        for (column, name) in names.iter().enumerate() {
            let first =
                self.index.find_or_add(name.family, column, |id| names[id].family == name.family);
            if first == column || len(column) > len(longest[first] as usize) {
                longest[first] = column as u32;
            }
            merged[column] = first as u32;
        }
        for (column, merged) in merged.iter_mut().enumerate() {
            *merged = match longest[*merged as usize] {
                _ if len(column) >= min_values => column as u32,
                longest if len(longest as usize) >= min_values => longest,
                _ => u32::MAX,
            };
        }
        // The shared column comes first, and the others keep their order.
        let (numbers, mut count) = (self.numbers.filled(names.len(), 0), 1);
        for column in
            (0..names.len()).filter(|&column| merged[column] == column as u32).take(MAX_COLUMNS - 1)
        {
            numbers[column] = count;
            count += 1;
        }
        merged.iter_mut().for_each(|it| *it = numbers.get(*it as usize).copied().unwrap_or(0));
        count as usize
    }

    /// The number of `column` after [`merge`](Self::merge).
    pub fn merged(&self, column: u32) -> u32 {
        self.merged[column as usize]
    }
}

/// By its table, and its position among the names or the values. The context holds a hash of the
/// table, the position, the depth of parentheses and whether the values have begun.
fn in_sql(literal: &[u8], context: &mut u64) -> Name {
    let [mut depth, mut is_value, low, high, ..] = context.to_le_bytes();
    let (mut position, mut table) = (u16::from_le_bytes([low, high]), *context >> 32);
    for (offset, byte) in literal.iter().enumerate() {
        let is_at = |word: &[u8]| {
            literal[offset..].get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word))
        };
        match byte.to_ascii_uppercase() {
            b'I' if is_at(b"INTO ") => {
                let name = literal[offset + 5..].split(|byte| b" (\n".contains(byte)).next();
                (table, depth, is_value) = (hash(name.unwrap_or_default()) >> 32, 0, 0);
            }
            b'V' if is_at(b"VALUES") => is_value = 1,
            b';' => depth = 0,
            b'(' if depth == 0 => (depth, position) = (1, 0),
            b'(' => depth = 2,
            b')' => depth = depth.saturating_sub(1),
            b',' if depth == 1 => position = position.saturating_add(1),
            _ => {}
        }
    }
    *context =
        table << 32 | u64::from(position) << 16 | u64::from(is_value) << 8 | u64::from(depth);
    Name { exact: mix(2, *context), family: mix(2, *context) }
}

/// By the fixed text before it, and by the column before if that text is short. The same addresses
/// and paths come in all kinds of message, so those go by how many the line had before. The context
/// holds the two counts, and a hash of the column.
fn in_log(literal: &[u8], field: &[u8], line_end: u8, context: &mut u64) -> Name {
    let end = |len: usize| hash(&literal[literal.len().saturating_sub(len)..]);
    let (mut counts, before) = ([*context as u8, (*context >> 8) as u8], *context >> 16);
    let is_number = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    let is_address = (7..=15).contains(&field.len())
        && field[0].is_ascii_digit()
        && field.split(|&byte| byte == b'.').map(is_number).eq([true; 4]);
    let exact = if is_address || field.trim_ascii_start().starts_with(b"/") {
        let count = &mut counts[usize::from(is_address)];
        *count = MAX_COUNTED.min(*count + 1);
        mix(4 + u64::from(is_address), (*count).into())
    } else if literal.len() >= MIN_NAME_BYTES {
        mix(3, end(NAME_BYTES))
    } else {
        // At the start of a line, a short word is likely to be the month.
        mix(before, if before == 0 { literal.len() as u64 } else { end(NAME_BYTES) })
    };
    let counts = u64::from(u16::from_le_bytes(counts));
    *context = if literal.last() == Some(&line_end) { 0 } else { exact >> 16 << 16 | counts };
    Name { exact, family: end(MIN_NAME_BYTES) }
}

fn hash(bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let rest = rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte));
    words.iter().fold(text::mix(0, [rest]), |hash, &word| mix(hash, u64::from_le_bytes(word)))
}

fn mix(first: u64, second: u64) -> u64 {
    text::mix(first, [second, first])
}
