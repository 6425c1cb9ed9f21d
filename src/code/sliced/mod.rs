//! Sliced order: the code bits grouped by tree node, as a wavelet tree has them.
//!
//! A fork stores one bit for each symbol that passes through it, and a flat subtree an index for
//! each symbol that ends in it. Both are work for vector instructions, on many symbols at once.
//! Using this order for Huffman coding is the idea of Marcin Żukowski's PivCo-Huffman.

mod decode;
mod encode;

use smallvec::SmallVec;

use super::{CodeLengths, MAX_CODE_BITS};
use crate::kernel::{CACHE_LINE_BYTES, LEAD_BYTES, SLACK_BYTES};

/// The most symbols in a slice. A block is cut into slices that share its code.
pub const SLICE_BYTES: usize = 32 << 10;

const LENGTHS: usize = MAX_CODE_BITS as usize + 1;

/// A complete code for bytes, laid out as a tree with the fewest forks.
///
/// The symbols of each length are split into flat subtrees whose sizes are the powers of two that
/// sum to their count. A symbol's *rank* is its leaf's place from the left.
#[derive(Clone, Debug)]
pub struct SlicedCode {
    /// In pre-order, so a fork's left child follows it.
    nodes: SmallVec<[Node; 128]>,
    symbol_of_rank: [u8; 256 + SLACK_BYTES],
    symbol_count: usize,
    longest_bits: usize,
    /// What a whole slice takes if its symbols are as frequent as their lengths suggest.
    likely_slice_bytes: usize,
}

#[derive(Clone, Copy, Debug)]
enum Node {
    /// Ranks from `first_right_rank` up go to the node numbered `right`. That fits a byte: 256
    /// symbols of 15 lengths make fewer than 64 flats.
    Fork {
        first_right_rank: u8,
        right: u8,
    },
    Flat(Flat),
}

/// `2^index_bits` leaves at one depth. With no index bits, it is a single leaf.
#[derive(Clone, Copy, Debug)]
struct Flat {
    first_rank: u8,
    index_bits: u8,
}

/// The flat subtrees that are not yet in the tree.
struct Flats {
    /// Bit `d` of entry `depth` is set if a flat subtree of `2^d` leaves has its root at that
    /// depth.
    sizes_at_depth: [u16; LENGTHS],
    /// The symbols in order of length, and for each length the index of its first unplaced symbol.
    symbols: [u8; 256 + 16],
    next_of_length: [usize; LENGTHS],
    count_of_length: [usize; LENGTHS],
}

impl SlicedCode {
    /// Lays out a complete code for two or more bytes with no length above [`MAX_CODE_BITS`].
    pub fn new(lengths: &CodeLengths) -> Self {
        let mut flats = Flats::of(lengths);
        let mut code = Self {
            nodes: SmallVec::new(),
            symbol_of_rank: [0; _],
            symbol_count: 0,
            longest_bits: lengths.longest_bits().into(),
            likely_slice_bytes: flats.likely_slice_bits() / 8,
        };
        code.grow(0, &mut flats);
        code
    }

    /// Appends the subtree at `depth`. The shallowest flats go furthest left, smaller ones first.
    fn grow(&mut self, depth: usize, flats: &mut Flats) {
        let node = self.nodes.len();
        let (first_rank, sizes) = (self.symbol_count, flats.sizes_at_depth[depth]);
        let index_bits = sizes.trailing_zeros() as u8;
        self.nodes.push(Node::Flat(Flat { first_rank: first_rank as u8, index_bits }));
        if sizes == 0 {
            self.grow(depth + 1, flats);
            let (first_right_rank, right) = (self.symbol_count as u8, self.nodes.len() as u8);
            self.nodes[node] = Node::Fork { first_right_rank, right };
            self.grow(depth + 1, flats);
            return;
        }
        flats.sizes_at_depth[depth] &= sizes - 1;
        let next = &mut flats.next_of_length[depth + usize::from(index_bits)];
        // Whole rows, which are quicker to copy; the next flat overwrites the excess.
        for row in (0..1 << index_bits).step_by(16) {
            self.symbol_of_rank[first_rank + row..][..16]
                .copy_from_slice(&flats.symbols[*next + row..][..16]);
        }
        *next += 1 << index_bits;
        self.symbol_count += 1 << index_bits;
    }

    /// The symbol of the node, if it is a single leaf.
    fn leaf(&self, node: usize) -> Option<u8> {
        match self.nodes[node] {
            Node::Flat(Flat { first_rank, index_bits: 0 }) => {
                Some(self.symbol_of_rank[usize::from(first_rank)])
            }
            _ => None,
        }
    }
}

impl Flats {
    fn of(lengths: &CodeLengths) -> Self {
        let mut count_of_length = [0_usize; LENGTHS];
        let mut place_in_length = [0; 256];
        for (&len, place) in lengths.lengths().iter().zip(&mut place_in_length) {
            *place = count_of_length[usize::from(len)] as u8;
            count_of_length[usize::from(len)] += 1;
        }
        let mut flats = Self {
            sizes_at_depth: [0; _],
            symbols: [0; _],
            next_of_length: [0; _],
            count_of_length,
        };
        let mut shorter = 0;
        for (len, count) in count_of_length.into_iter().enumerate() {
            flats.next_of_length[len] = shorter;
            shorter += count;
            for index_bits in 0..=len.min(8) {
                flats.sizes_at_depth[len - index_bits] |= count as u16 & 1 << index_bits;
            }
        }
        for ((symbol, len), place) in lengths.iter().zip(place_in_length) {
            flats.symbols[flats.next_of_length[usize::from(len)] + usize::from(place)] =
                symbol as u8;
        }
        flats
    }

    fn likely_slice_bits(&self) -> usize {
        let of_length = |len: usize| (self.count_of_length[len] * len * SLICE_BYTES) >> len;
        (1..LENGTHS).map(of_length).sum()
    }
}

/// The first offset in `buffer` that starts a cache line and is at least [`LEAD_BYTES`] after
/// `taken`.
fn aligned(buffer: &[u8], taken: usize) -> usize {
    let address = buffer.as_ptr().addr();
    (address + taken + LEAD_BYTES).next_multiple_of(CACHE_LINE_BYTES) - address
}
