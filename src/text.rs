//! Shared text handling: decoding text files, counting lines, and formatting for people.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use encoding_rs::UTF_8;

/// The position of invalid UTF-8 or UTF-16 in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadText {
    /// Whether the file has a UTF-16 byte-order mark.
    pub is_utf16: bool,
    /// The first line, counted from 1, that is malformed or has a U+FFFD of its own.
    pub line: usize,
}

/// The text of `file`, without a byte-order mark: UTF-8, or UTF-16 if the mark says so.
pub fn decode(file: &[u8]) -> Result<Cow<'_, str>, BadText> {
    let (text, encoding, is_malformed) = UTF_8.decode(file);
    if !is_malformed {
        return Ok(text);
    }
    let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    Err(BadText { is_utf16: encoding != UTF_8, line: last_line(before.as_bytes()) })
}

/// Whether the byte at `index` is the last of a line end: LF, CRLF or a lone CR.
#[inline]
pub fn ends_line(text: &[u8], index: usize) -> bool {
    text[index] == b'\n' || (text[index] == b'\r' && text.get(index + 1) != Some(&b'\n'))
}

/// How many lines end in `range`.
pub fn line_ends(text: &[u8], range: Range<usize>) -> usize {
    range.filter(|&index| ends_line(text, index)).count()
}

/// The number of the line in which `text` ends.
pub fn last_line(text: &[u8]) -> usize {
    1 + line_ends(text, 0..text.len())
}

/// Shows a number with commas between thousands.
#[derive(Clone, Copy, Debug)]
pub struct Grouped(pub u64);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.0.to_string();
        for digits_before in (1..text.len().saturating_sub(2)).rev().step_by(3) {
            text.insert(digits_before, ',');
        }
        f.pad(&text)
    }
}

/// A number of things, as in "1 byte" and "1,024 bytes".
pub fn count_of(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", Grouped(number), if number == 1 { "" } else { "s" })
}

/// `json` with an escape for each character that `is_escaped` picks, which must occur only in
/// strings. JSON allows some terminal control characters unescaped.
pub fn escape_json(json: &str, is_escaped: impl Fn(char) -> bool) -> String {
    let mut text = String::with_capacity(json.len());
    for character in json.chars() {
        if is_escaped(character) {
            text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|n| format!("\\u{n:04x}")));
        } else {
            text.push(character);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_thousands() {
        let shown = [0, 999, 1000, 412_003, 1_048_601].map(|n| Grouped(n).to_string());
        assert_eq!(shown, ["0", "999", "1,000", "412,003", "1,048,601"]);
    }
}
