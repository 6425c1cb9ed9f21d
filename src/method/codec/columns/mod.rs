//! The columns method: tables, JSON and logs as templates and columns.
//!
//! Rows of text repeat their structure and change their values. A *template* is fixed text with
//! slots, each of which names a *column*. A payload has the templates, the template of each row, and
//! the columns, so the decoder only interleaves and knows nothing of any syntax.
//!
//! To encode, `cut` finds the fields and `write` chooses the `steps` of each column. To decode,
//! `read` undoes them.

mod cut;
mod effort;
mod grid;
mod index;
mod list;
mod outline;
mod read;
mod steps;
#[cfg(feature = "cli")]
mod trace;
mod write;

pub use cut::Dialect;
pub use effort::Effort;
pub use outline::{DESCRIBED_BYTES, describe};
pub use read::Decoder;
#[cfg(feature = "cli")]
pub use trace::Trace;
pub use write::{Encoder, Rows};

use super::Coding;

/// The method byte.
pub const CODING: Coding = Coding(12);

/// The most content of a payload.
pub const MAX_BYTES: usize = 8 << 20;

/// A text of a chunk of columns may be coded as columns in turn, but no deeper.
pub const MAX_DEPTH: usize = 2;

/// The most values in all, and the most rows or values of one column.
const MAX_VALUES: usize = 1 << 20;
const MAX_COLUMN_VALUES: usize = MAX_VALUES / 4;

const MAX_COLUMNS: usize = 1 << 12;

/// The most slots and templates together.
const MAX_SLOTS: usize = 1 << 18;

/// By how much the texts and the directory together may exceed the content.
const MAX_EXCESS_BYTES: usize = 1024;
