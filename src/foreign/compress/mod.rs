//! The format of Unix `compress`: LZW codes whose width grows from 9 bits.
//!
//! It has no specification but the program. After the magic number, a byte gives the greatest width
//! and says whether code 256 clears the dictionary ("block mode"). The codes come in groups of
//! eight, and when the width changes, or at a clear, the rest of the group is padding. Nothing
//! marks the end.

mod read;
mod write;

pub use read::Decoder;
pub use write::write;

const BLOCK_MODE: u8 = 0x80;
const WIDTH_MASK: u8 = 0x1F;

const MIN_WIDTH_BITS: u32 = 9;
const MAX_WIDTH_BITS: u32 = 16;

/// A group of this many `n`-bit codes takes `n` bytes.
const GROUP_CODES: usize = 8;

/// Each entry is at most one byte longer than an earlier one.
const MAX_STRING_BYTES: usize = 1 << MAX_WIDTH_BITS;
