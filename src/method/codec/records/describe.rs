//! What the directory of a payload says, in words.

use std::fmt::Write;

use super::layout::{Field, Layout};
use super::step::Step;
use crate::bits::varint;
use crate::method::codec::nest::Budget;
use crate::method::codec::word::Size;

/// Any further fields are only counted.
const MAX_SHOWN_FIELDS: usize = 12;

/// A payload prefix of this size holds the layout and the steps of the fields that are shown.
pub const DESCRIBED_BYTES: usize = 16 << 10;

/// A description such as "10-byte records: 8 (factor 60, differences) + 2 (big-endian)".
pub fn describe(mut directory: &[u8]) -> Option<String> {
    varint::take(&mut directory).ok()?;
    let layout = Layout::take(&mut directory).ok()?;
    let mut text = format!("{}-byte records", layout.record_bytes());
    if layout.lead_bytes > 0 {
        write!(text, " from offset {}", layout.lead_bytes).ok()?;
    }
    for (index, &field) in layout.fields.iter().enumerate().take(MAX_SHOWN_FIELDS) {
        let Field { width_bytes, is_big_endian } = field;
        let mut names = Vec::from_iter(is_big_endian.then(|| "big-endian".to_owned()));
        names.extend(main_steps(&mut directory, field.size(), 1)?.iter().map(Step::to_string));
        names.retain(|name| !name.is_empty());
        write!(text, "{} {width_bytes}", if index == 0 { ":" } else { " +" }).ok()?;
        if !names.is_empty() {
            write!(text, " ({})", names.join(", ")).ok()?;
        }
    }
    if let Some(more @ 1..) = layout.fields.len().checked_sub(MAX_SHOWN_FIELDS) {
        write!(text, " + {more} more").ok()?;
    }
    Some(text)
}

/// Parses all steps of a column. Returns those of its main values, without those of side columns.
fn main_steps(directory: &mut &[u8], size: Size, depth: usize) -> Option<Vec<Step>> {
    let step = Step::take(directory, size).ok().filter(|_| depth <= Budget::MAX_DEPTH)?;
    let mut steps = Vec::new();
    for size in step.children(size) {
        let child = main_steps(directory, size, depth + 1)?;
        if step != Step::Planes {
            steps = child;
        } else if child.contains(&Step::Matches) {
            steps = vec![Step::Matches];
        }
    }
    steps.insert(0, step);
    Some(steps)
}
