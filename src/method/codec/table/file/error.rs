//! What can be wrong with a table file.

use std::fmt;

use super::super::vocabulary::MAX_TABLE_BITS;
use super::escape::escaped;
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_FILE_BYTES, MAX_TABLE_SYMBOLS};
use crate::text::Grouped;

/// Why a table file was refused. Its message names the line, the cause and the remedy.
///
/// ```
/// let error = huff::Table::parse("huff table 1 weights\na 5\na 3\n").unwrap_err();
/// assert_eq!(error.line(), 3);
/// assert_eq!(error.to_string(), "line 3: duplicate symbol `a`: line 2 has it too");
/// ```
#[derive(Clone, Debug)]
pub struct TableError {
    line: usize,
    cause: Cause,
}

impl TableError {
    /// The line of the file that has the error, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for TableError {}

#[derive(Clone, Debug)]
pub enum Cause {
    FileSize,
    Heading,
    Version(Quoted),
    Encoding,
    Escape(Quoted),
    SymbolSize,
    SymbolCount,
    NoSymbols,
    Duplicate(Quoted, usize),
    NoNumber(Quoted),
    Weight(Quoted),
    MixedWeights,
    Length(Quoted),
    Overfull(u8),
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FileSize => write!(
                f,
                "the file passes the limit of {} bytes",
                Grouped(MAX_TABLE_FILE_BYTES as u64)
            ),
            Self::Heading => write!(
                f,
                "not a table file: it must start with `huff table 1 weights` or `huff table 1 lengths`"
            ),
            Self::Version(version) => write!(f, "table file version {version} needs a newer huff"),
            Self::Encoding => {
                write!(f, "not UTF-8 text: save the file as UTF-8, and write other bytes as \\xHH")
            }
            Self::Escape(text) => {
                write!(f, "bad escape in {text}: there are \\s, \\t, \\n, \\r, \\#, \\\\ and \\xHH")
            }
            Self::SymbolSize => write!(f, "a symbol passes the limit of {MAX_SYMBOL_BYTES} bytes"),
            Self::SymbolCount => write!(
                f,
                "the table passes the limit of {} symbols, the 256 single bytes included",
                Grouped(MAX_TABLE_SYMBOLS as u64)
            ),
            Self::NoSymbols => write!(f, "the table has no symbols"),
            Self::Duplicate(symbol, line) => {
                write!(f, "duplicate symbol {symbol}: line {line} has it too")
            }
            Self::NoNumber(symbol) => write!(
                f,
                "{symbol} needs a space or tab and a number after it (a space as a symbol is \\s)"
            ),
            Self::Weight(text) => write!(
                f,
                "bad weight {text}: write it as 1200, 8.167 or 8.167%, below 10^18 (a space in a symbol is \\s)"
            ),
            Self::MixedWeights => write!(
                f,
                "some weights are percentages and some are not: write % after all or none"
            ),
            Self::Length(text) => write!(
                f,
                "bad length {text}: write a whole number from 1 to {MAX_TABLE_BITS} (a space in a symbol is \\s)"
            ),
            Self::Overfull(len_bits) => write!(
                f,
                "impossible code: the lengths before this line leave no codeword of length {len_bits}"
            ),
        }
    }
}

impl Cause {
    pub fn at(self, line: usize) -> TableError {
        TableError { line, cause: self }
    }
}

/// The start of some text from the file, safe to show in a terminal.
#[derive(Clone, Debug)]
pub struct Quoted(String);

impl Quoted {
    const MAX_CHARS: usize = 40;

    /// Text as the file spells it.
    pub fn text(text: &[u8]) -> Self {
        let text = String::from_utf8_lossy(text);
        let mut shown = String::new();
        for (index, c) in text.chars().take(Self::MAX_CHARS + 1).enumerate() {
            match c {
                _ if index == Self::MAX_CHARS => shown.push_str("..."),
                ' '..='~' => shown.push(c),
                _ => shown.push_str(&escaped(c.to_string().as_bytes())),
            }
        }
        Self(shown)
    }

    /// The bytes of a symbol.
    pub fn symbol(symbol: &[u8]) -> Self {
        Self::text(escaped(symbol).as_bytes())
    }
}

impl fmt::Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.0)
    }
}
