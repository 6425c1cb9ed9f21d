//! The text of a table file, however an editor saved it.

use std::borrow::Cow;

use super::error::{Fault, TableError};
use crate::limits::MAX_TABLE_FILE_BYTES;

/// A line that is neither blank nor a comment.
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Its first word.
    pub word: &'a str,
    /// The rest, without a comment or blanks around it.
    pub value: &'a str,
}

/// The text of `file`: UTF-8, or UTF-16 if it starts with that byte-order mark.
pub fn decode(file: &[u8]) -> Result<Cow<'_, str>, TableError> {
    if file.len() > MAX_TABLE_FILE_BYTES {
        return Err(Fault::FileSize.at(last_line(&file[..MAX_TABLE_FILE_BYTES])));
    }
    match file {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).map(Cow::Owned),
        [0xEF, 0xBB, 0xBF, text @ ..] | text => match str::from_utf8(text) {
            Ok(text) => Ok(text.into()),
            Err(error) => Err(Fault::Encoding.at(last_line(&text[..error.valid_up_to()]))),
        },
    }
}

fn utf16(file: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, TableError> {
    let (units, odd_byte) = file.as_chunks();
    let chars = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    let mut text = String::new();
    for c in chars.chain(odd_byte.iter().map(|_| None)) {
        text.push(c.ok_or_else(|| Fault::Encoding.at(last_line(text.as_bytes())))?);
    }
    Ok(text)
}

/// The number of the line in which `text` ends.
fn last_line(text: &[u8]) -> usize {
    1 + (0..text.len()).filter(|&index| ends_line(text, index)).count()
}

/// Whether the byte at `index` is the last of a line end: LF, CRLF or a lone CR.
fn ends_line(text: &[u8], index: usize) -> bool {
    text[index] == b'\n' || (text[index] == b'\r' && text.get(index + 1) != Some(&b'\n'))
}

/// The lines of `text` that say something.
pub fn of(text: &str) -> impl Iterator<Item = Line<'_>> {
    let bytes = text.as_bytes();
    let skip_to = move |from: usize, stop: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| !stop(byte)).count()
    };
    let (mut position, mut number) = (0, 1);
    std::iter::from_fn(move || {
        loop {
            match *bytes.get(position)? {
                b'#' => position = skip_to(position, |byte| matches!(byte, b'\n' | b'\r')),
                b' ' | b'\t' | b'\n' | b'\r' => {
                    number += usize::from(ends_line(bytes, position));
                    position += 1;
                }
                _ => break,
            }
        }
        let start = position;
        let gap = skip_to(start, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        position = skip_to(gap, |byte| matches!(byte, b'#' | b'\n' | b'\r'));
        Some(Line { number, word: &text[start..gap], value: text[gap..position].trim_ascii() })
    })
}
