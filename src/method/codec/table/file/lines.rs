//! The text of a table file, however an editor saved it.

use std::borrow::Cow;

use super::error::{Cause, TableError};
use crate::limits::MAX_TABLE_FILE_BYTES;
use crate::text::{self, ends_line, last_line};

/// A line that is neither blank nor a comment.
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Its first word.
    pub word: &'a str,
    /// The rest, without a comment or blanks around it.
    pub value: &'a str,
}

/// The text of `file`, unless it is too large or not validly encoded.
pub fn decode(file: &[u8]) -> Result<Cow<'_, str>, TableError> {
    if file.len() > MAX_TABLE_FILE_BYTES {
        return Err(Cause::FileSize.at(last_line(&file[..MAX_TABLE_FILE_BYTES])));
    }
    text::decode(file).map_err(|bad| Cause::Encoding.at(bad.line))
}

/// The lines of `text` that are neither blank nor comments.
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
