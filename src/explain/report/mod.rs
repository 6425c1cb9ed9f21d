//! What `huff explain` prints: a file for each kind of report, and for each part that they share.

mod adaptive;
mod bwt;
mod coded;
mod columns;
mod lz;
mod lzw;
mod merges;
mod message;
mod own_code;
mod static_code;
mod streams;
mod summary;
mod table;

pub use adaptive::AdaptiveReport;
use bitvec::vec::BitVec;
pub use bwt::BwtReport;
pub use columns::ColumnsReport;
pub use lz::LzReport;
pub use lzw::LzwReport;
pub use own_code::OwnCodeReport;
use serde::Serialize;
pub use static_code::StaticReport;
pub use table::TableReport;

use super::label::is_visible;
use super::{Charset, Invalid, Picture};
use crate::limits::{MAX_DRAWN_LEAVES, MAX_TRACE_STEPS};
use crate::text::{Grouped, count_of, escape_json};

/// The most table rows and tree leaves that are printed without `--all`.
const SHORT_ROWS: usize = 32;

/// The same facts in three forms.
pub trait Report {
    /// For a terminal.
    fn text(&self) -> String;
    /// One object, on one line.
    fn json(&self) -> String;
    /// The tree, or with steps the trees of each.
    fn picture(&self) -> Result<Picture, Invalid>;
}

/// What a report has beyond its usual parts.
#[derive(Clone, Debug, Default)]
pub struct Detail {
    /// Each step of the coder.
    pub steps: bool,
    /// The coded input.
    pub bits: bool,
    /// Every row and every leaf.
    pub all: bool,
    /// Bits to read with the code.
    pub decode: Option<BitVec>,
    /// What the text is drawn with.
    pub charset: Charset,
}

impl Detail {
    fn max_rows(&self) -> usize {
        if self.all { usize::MAX } else { SHORT_ROWS }
    }

    /// How many rows a table of steps has.
    fn max_steps(&self) -> usize {
        if self.steps || self.all { MAX_TRACE_STEPS } else { SHORT_ROWS }
    }

    /// The `stop` note below a table of steps, with a hint on how to see more.
    fn with_hint(&self, stop: Option<String>) -> String {
        let hint = if self.max_steps() == SHORT_ROWS { " --steps shows more." } else { "" };
        stop.map(|stop| stop + hint).unwrap_or_default()
    }

    /// The line below a table of `row_count` rows, if it is cut short.
    fn more_rows(&self, row_count: usize) -> String {
        self.more(row_count.saturating_sub(self.max_rows()), "more symbol")
    }

    /// The line below a table that leaves out `count` rows, each a `noun`.
    fn more(&self, count: usize, noun: &str) -> String {
        match count {
            0 => String::new(),
            _ => self.charset.draw(&format!("\n… and {}; --all shows them", count_of(count, noun))),
        }
    }
}

/// The keys that `--steps` adds.
#[derive(Serialize)]
struct Steps<T> {
    steps: Vec<T>,
    steps_complete: bool,
}

impl<T> Steps<T> {
    fn new(steps: Vec<T>, stop: Option<String>) -> Self {
        Self { steps, steps_complete: stop.is_none() }
    }
}

/// The note below a trace that shows only `shown` of `total` steps.
fn stop_note(shown: usize, total: u64, noun: &str) -> Option<String> {
    let shown = Grouped(shown as u64);
    (shown.0 < total).then(|| format!("This stops after {shown} of {}.", count_of(total, noun)))
}

fn check_drawable(leaf_count: usize) -> Result<(), Invalid> {
    if leaf_count <= MAX_DRAWN_LEAVES {
        return Ok(());
    }
    Err(Invalid::new(format!(
        "a picture has at most {} leaves, and this tree has {}; --all draws it as text",
        Grouped(MAX_DRAWN_LEAVES as u64),
        Grouped(leaf_count as u64)
    )))
}

/// JSON in which every character that a terminal might act on is an escape.
pub(super) fn to_json(value: &impl Serialize) -> String {
    let raw = serde_json::to_string(value).expect("all keys are strings");
    escape_json(&raw, |character| character != ' ' && !is_visible(character))
}
