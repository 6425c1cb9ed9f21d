//! The lz method: LZ77 matches, whose fields go through the entropy stage as byte streams.
//!
//! zstd reads its fields one sequence at a time. Here every stream is decoded whole, the fields are
//! unpacked in vectors, and the last loop only copies, as in Oodle's Kraken.

mod decode;
mod encode;
pub mod finder;
mod gaps;
mod live;
pub mod long;
mod optimal;
pub mod prices;
mod streams;
pub mod tree;

use std::ops::Range;

pub use decode::Decoder;
pub use encode::{Effort, Encoder};
pub use finder::{HashSearch, HashTable};
pub use live::{LiveDecoder, LiveEncoder};
#[cfg(feature = "cli")]
pub use streams::Stream;
pub use tree::TreeSearch;

use super::Coding;

/// The method byte.
pub const CODING: Coding = Coding(7);

/// The content size of an lz chunk, which is the most that truncation loses.
pub const CHUNK_BYTES: usize = 256 << 10;

/// The chunks that `range` is coded in.
pub fn chunks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(CHUNK_BYTES).map(move |start| start..range.end.min(start + CHUNK_BYTES))
}
