//! Statistics and step traces of the real coder, as text, JSON, DOT and SVG.
//!
//! A [`Tally`] comes from weights that are [`given`], or from a [`InputScan`] of real input. A
//! [`Report`] shows one coder at work on it, and a [`Comparison`] measures all of them.

mod breakdown;
mod charset;
mod codebook;
mod compare;
mod draw;
mod excerpt;
mod fields;
pub mod given;
mod huffman;
mod label;
mod layout;
mod report;
mod scan;
mod tally;
mod weight;

use std::fmt::Display;

pub use charset::Charset;
pub use codebook::Codebook;
pub use compare::{Comparison, Subject};
pub use draw::Picture;
pub use report::{
    AdaptiveReport, BwtReport, ColumnsReport, Detail, LzReport, LzwReport, OwnCodeReport, Report,
    StaticReport, TableReport,
};
pub use scan::{InputScan, SymbolUnit};
pub use tally::Tally;

/// Why something cannot be explained. The message is safe to show in a terminal.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(String);

impl Invalid {
    fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// Prefixes the message with the place in the input that it is about.
    fn at(self, place: impl Display) -> Self {
        Self(format!("{place}: {self}"))
    }
}

impl From<crate::error::Error> for Invalid {
    fn from(error: crate::error::Error) -> Self {
        Self(error.to_string())
    }
}
