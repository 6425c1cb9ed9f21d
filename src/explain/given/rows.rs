//! A saved spreadsheet as rows of cells, whatever its encoding and separator.

use std::borrow::Cow;

use super::number::looks_numeric;
use crate::explain::Invalid;
use crate::limits::MAX_EXPLAINED_SYMBOLS;
use crate::text::{self, BadText, Grouped, line_ends};

/// The cell separators. Of those that fit a file equally well the first wins, since `a;0,5` splits
/// at a comma too.
const SEPARATORS: [u8; 6] = *b"\t;|=, ";

/// How many rows the separator is guessed from.
const GUESSED_ROWS: usize = 200;

const MAX_CELLS: usize = 4 * MAX_EXPLAINED_SYMBOLS;

/// A row that is not blank.
#[derive(Debug)]
pub struct SheetRow {
    /// The line that it starts on, from 1.
    pub line: usize,
    /// The cells that are not empty, each with its column index.
    pub cells: Vec<(usize, String)>,
}

impl SheetRow {
    /// The text in `column`.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.iter().find(|cell| cell.0 == column).map_or("", |cell| &cell.1)
    }

    /// The cells that hold more than blanks.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|(column, text)| (*column, text.trim())).filter(|c| !c.1.is_empty())
    }

    /// Whether any cell was meant as a number.
    pub fn has_number(&self) -> bool {
        self.filled().any(|(_, text)| looks_numeric(text))
    }

    /// `problem`, with this row's line.
    pub fn blame(&self, problem: Invalid) -> Invalid {
        problem.at(format!("line {}", self.line))
    }
}

/// Decodes a file as text. An error says how to save it instead.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Invalid> {
    if let [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] = bytes {
        return Err(Invalid::new("this is a workbook; save its sheet as CSV"));
    }
    text::decode(bytes).map_err(|BadText { is_utf16, line }| match is_utf16 {
        true => Invalid::new("its UTF-16 text is damaged"),
        false => Invalid::new(format!("line {line}: not UTF-8; save the file as \"CSV UTF-8\"")),
    })
}

/// The rows of `text`, and its separator: the one that splits the most rows into a number and
/// another cell.
pub fn split(text: &str) -> Result<(Vec<SheetRow>, u8), Invalid> {
    let fitting_rows = |separator: &u8| {
        let fits = |row: &SheetRow| {
            let has_weight = row
                .filled()
                .any(|(_, text)| looks_numeric(text) && !text.contains(['\t', ';', '|', '=']));
            row.cells.len() > 1 && has_weight
        };
        rows(text, *separator).take(GUESSED_ROWS).filter(fits).count()
    };
    let best = SEPARATORS.into_iter().rev().max_by_key(fitting_rows).unwrap_or(b',');
    // `,45` is a weight beside an empty column: a spreadsheet writes a 0 before a decimal comma.
    let has_empty_column = text.lines().any(|line| line.starts_with(',') || line.ends_with(','));
    let separator = if has_empty_column && fitting_rows(&best) == 0 { b',' } else { best };
    let mut cell_count = 0;
    let counted = |row: SheetRow| {
        cell_count += row.cells.len();
        let too_many = || Invalid::new(format!("more than {} cells", Grouped(MAX_CELLS as u64)));
        if cell_count > MAX_CELLS { Err(row.blame(too_many())) } else { Ok(row) }
    };
    Ok((rows(text, separator).map(counted).collect::<Result<_, _>>()?, separator))
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = SheetRow> {
    let bytes = text.as_bytes();
    let mut format = csv::ReaderBuilder::new();
    let reader = format.has_headers(false).flexible(true).delimiter(separator).from_reader(bytes);
    let (mut line, mut counted) = (1, 0);
    // Nothing can fail: the text is in memory, is UTF-8, and may have rows of any length.
    let rows = reader.into_records().flatten().map(move |record| {
        // A record's position is before the empty lines that precede it.
        let mut start = record.position().map_or(counted, |position| position.byte() as usize);
        start += bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += line_ends(bytes, std::mem::replace(&mut counted, start)..start);
        // A run of spaces is one separator.
        let cells = record.iter().filter(|text| separator != b' ' || !text.is_empty()).enumerate();
        let cells = cells.filter(|(_, text)| !text.is_empty()).take(MAX_CELLS + 1);
        SheetRow { line, cells: cells.map(|(column, text)| (column, text.to_owned())).collect() }
    });
    rows.filter(|row| row.filled().next().is_some())
}
