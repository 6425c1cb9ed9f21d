//! The format of Unix `pack`: one Huffman code for the whole file.
//!
//! After the magic number come the content's size in four bytes, big-endian, the tree's depth, the
//! number of leaves on each level (on the last less two), and the leaves' bytes, level by level.
//! The last leaf is not listed: it marks the end.
//!
//! On each level the internal nodes take the lowest codewords and the leaves follow in order. That
//! is the canonical code with every bit inverted, if each level's leaves are numbered from the
//! back. And bits fill a byte from its highest. So [`mirror`] is all that separates these bytes
//! from those of the bit writer and reader.

mod read;
mod write;

pub use read::Decoder;
pub use write::write;

/// Inverts the bits of each byte and reverses their order.
fn mirror(bytes: &mut [u8]) -> &[u8] {
    bytes.iter_mut().for_each(|byte| *byte = !byte.reverse_bits());
    bytes
}
