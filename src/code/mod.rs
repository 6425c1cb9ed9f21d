//! Huffman coding as the textbook has it, for an alphabet of any size:
//!
//! ```text
//! let counts = Counts::of(block);
//! let tree = Tree::build(&counts);
//! let lengths = tree.lengths(MAX_CODE_BITS);
//! let table = CodeTable::canonical(&lengths);
//! ```
//!
//! [`CodeTable`] and [`SymbolDecoder`] code in serial order, one codeword after another.
//! [`SlicedCode`] stores the same number of bits grouped by tree node, for the vector kernels.

mod counts;
mod decoder;
mod flatten;
mod header;
mod heap;
mod lengths;
mod limit;
mod sliced;
mod table;
mod tree;

pub use counts::Counts;
pub use decoder::SymbolDecoder;
pub use lengths::{CodeLengths, Codeword};
pub use sliced::{SLICE_BYTES, SlicedCode};
use smallvec::SmallVec;
pub use table::CodeTable;
pub use tree::{NodeId, Tree};

/// A list with about an entry for each symbol. For bytes it needs no allocation; the spare entries
/// are for sentinels and for the adaptive method's two extra symbols.
pub type PerSymbol<T> = SmallVec<[T; 260]>;

/// A list with about an entry for each node of a tree. For bytes it needs no allocation.
type PerNode<T> = SmallVec<[T; 520]>;

/// A symbol's number in its alphabet.
pub type Symbol = u32;

/// The longest codeword for a byte in a block.
pub const MAX_CODE_BITS: u8 = 15;

/// The longest codeword that [`CodeTable`] and [`SymbolDecoder`] hold.
pub const MAX_SERIAL_BITS: u8 = 25;

#[cfg(test)]
mod tests;
