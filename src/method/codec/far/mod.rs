//! The far method: a chunk whose *spans* are copies of earlier content, at any distance.
//!
//! What no span covers is the *rest*, which another method codes. A span copies only bytes of a
//! rest, so every rest decodes without the others, and any content is one step from its rests.

mod earlier;
mod finder;
mod payload;

pub use finder::{Cut, Finder, MIN_DISTANCE_BYTES, Search};
pub use payload::{INNER_OFFSET, Spans};

use super::Coding;
use super::base::BaseSpan;
use crate::limits::REACH_RANGE;

/// The method byte.
pub const CODING: Coding = Coding(13);

/// A chunk has at least this much content for each span, which bounds the memory of their list.
const MIN_SPAN_BYTES: usize = 32;

/// How far before the start of a group its spans may reach, as a float with a 3-bit mantissa.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach(u8);

impl Reach {
    /// The least that is `size_bytes` or more, which must be within [`REACH_RANGE`].
    fn at_least(size_bytes: u64) -> Self {
        (0..).map(Self).find(|reach| reach.size_bytes() >= size_bytes).expect("it is in range")
    }

    pub fn from_byte(byte: u8) -> Option<Self> {
        Some(Self(byte)).filter(|reach| REACH_RANGE.contains(&reach.size_bytes()))
    }

    pub fn to_byte(self) -> u8 {
        self.0
    }

    pub fn size_bytes(self) -> u64 {
        u64::from(8 + self.0 % 8) << (17 + self.0 / 8)
    }
}

/// The ranges of `len` bytes that lie before, between and after `spans`. Some may be empty.
pub fn gaps(spans: &[BaseSpan], len: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let starts = [0].into_iter().chain(spans.iter().map(BaseSpan::end));
    starts.zip(spans.iter().map(|span| span.start).chain([len])).map(|(start, end)| start..end)
}
