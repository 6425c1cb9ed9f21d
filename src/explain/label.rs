//! A symbol's name, and the escapes with which any name can be shown and typed.

use std::fmt::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthChar;

use super::Invalid;
use crate::limits::MAX_SYMBOL_BYTES;

pub const VISIBLE_SPACE: char = '␣';

/// The bytes that a symbol stands for, or the name that it was given.
///
/// It displays as visible characters alone, and [`parse`](Self::parse) reads that form back.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Vec<u8>);

impl Label {
    /// Reads a name with its escapes. Blanks around it are dropped, unless it is all blank.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let mut rest = if text.trim().is_empty() { text } else { text.trim() };
        let mut bytes = Vec::new();
        while let Some(first) = rest.chars().next() {
            let (meaning, after) = match (first, rest.strip_prefix('\\').and_then(unescape)) {
                (_, Some(escape)) => escape,
                (VISIBLE_SPACE, _) => (vec![b' '], &rest[first.len_utf8()..]),
                _ => (first.to_string().into_bytes(), &rest[first.len_utf8()..]),
            };
            bytes.extend(meaning);
            rest = after;
        }
        match bytes.len() {
            0 => Err(Invalid::new("a symbol is missing; write a space as \\s")),
            1..=MAX_SYMBOL_BYTES => Ok(Self(bytes)),
            _ => Err(Invalid::new(format!("a symbol has more than {MAX_SYMBOL_BYTES} bytes"))),
        }
    }

    /// Whether it is one character or one byte.
    pub fn is_single(&self) -> bool {
        String::from_utf8_lossy(&self.0).chars().count() == 1
    }

    /// The JSON string: the text itself, or the escaped form if it is not UTF-8.
    pub fn json_text(&self) -> String {
        str::from_utf8(&self.0).map_or_else(|_| self.to_string(), str::to_owned)
    }

    /// The bytes in hex. Unlike [`json_text`](Self::json_text), this is unique to the label.
    pub fn hex(&self) -> String {
        self.0.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// Parses the escape after a backslash, and returns its bytes and the remaining text. `None` means
/// a literal backslash.
fn unescape(text: &str) -> Option<(Vec<u8>, &str)> {
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok();
    let (kind, rest) = text.split_at_checked(1)?;
    let byte = match kind {
        "n" => b'\n',
        "r" => b'\r',
        "t" => b'\t',
        "s" => b' ',
        "\\" | "," | "=" => kind.as_bytes()[0],
        "x" => return Some((vec![hex(rest.get(..2)?)? as u8], &rest[2..])),
        "u" => {
            let rest = rest.strip_prefix('{')?;
            let end = rest.bytes().take(7).position(|byte| byte == b'}')?;
            let character = char::from_u32(hex(&rest[..end])?)?;
            return Some((character.to_string().into_bytes(), &rest[end + 1..]));
        }
        _ => return None,
    };
    Some((vec![byte], rest))
}

/// Whether `character` has a glyph of its own, and does not affect the text around it.
pub fn is_visible(character: char) -> bool {
    // `escape_debug` knows the unassigned, private, formatting and combining characters.
    character.is_ascii_graphic()
        || (character.escape_debug().len() == 1
            && !character.is_whitespace()
            && character.width().is_some_and(|width| width > 0))
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    ' ' => f.write_char(VISIBLE_SPACE)?,
                    '\n' | '\r' | '\t' | '\\' => write!(f, "{}", character.escape_default())?,
                    _ if is_visible(character) && character != VISIBLE_SPACE => {
                        f.write_char(character)?;
                    }
                    _ if character.is_ascii() => write!(f, "\\x{:02X}", u32::from(character))?,
                    _ => write!(f, "\\u{{{:X}}}", u32::from(character))?,
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        Ok(())
    }
}

impl Serialize for Label {
    /// Two keys, which are flattened into the object that is about this symbol.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut keys = serializer.serialize_map(Some(2))?;
        keys.serialize_entry("symbol", &self.json_text())?;
        keys.serialize_entry("hex", &self.hex())?;
        keys.end()
    }
}

/// The start of a user's text, made safe and put in quotes for a message.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let shown = |character: char| match character {
        ' ' | '\\' => character.to_string(),
        _ => Label(character.to_string().into_bytes()).to_string(),
    };
    let start: String = text.chars().take(MAX_CHARS).map(shown).collect();
    format!("`{start}{}`", if text.chars().nth(MAX_CHARS).is_some() { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn every_label_is_shown_visibly_and_reads_back_as_itself() {
        let pieces = [
            " ", "␣", "\\", "n", "x41", "u{41}", "\n", "\x1b", ",", "=", "é", "\u{301}",
            "\u{202E}", "\u{A0}", "\u{85}", "\u{FFFF}", "漢", "😀",
        ];
        let mut random = Random::new(7);
        for _ in 0..5000 {
            let mut bytes = Vec::new();
            for _ in 0..=random.below(4) {
                match pieces.get(random.below(pieces.len() + 4)) {
                    Some(piece) => bytes.extend(piece.bytes()),
                    None => bytes.push(random.next() as u8),
                }
            }
            let shown = Label(bytes.clone()).to_string();
            assert!(shown.chars().all(is_visible), "{shown:?}");
            assert_eq!(Label::parse(&shown).unwrap().0, bytes, "{shown:?}");
        }
    }
}
