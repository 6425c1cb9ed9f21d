//! Sliced order: the code bits grouped by tree node, as a wavelet tree has them.
//!
//! A fork stores one bit for each symbol that passes through it, and a flat subtree an index for
//! each symbol that ends in it. Both are work for vector instructions, on many symbols at once.
//! Using this order for Huffman coding is the idea of Marcin Żukowski's PivCo-Huffman.

use super::{CodeLengths, MAX_CODE_BITS};
use crate::bits::Buffer;
use crate::error::Damage;
use crate::kernel::{Ahead, CACHE_LINE_BYTES, Child, Kernel, LEAD_BYTES, Parting, SLACK_BYTES};

/// The most symbols in a slice. A block is cut into slices that share its code.
pub const SLICE_BYTES: usize = 32 << 10;

const LENGTHS: usize = MAX_CODE_BITS as usize + 1;

/// A complete code for bytes, laid out as a tree with the fewest forks.
///
/// The symbols of each length are parted into flat subtrees whose sizes are the powers of two
/// in their number. A symbol's *rank* is its leaf's place from the left.
#[derive(Clone, Debug)]
pub struct SlicedCode {
    /// In pre-order, so a fork's left child follows it.
    nodes: Vec<Node>,
    symbol_of_rank: [u8; 256 + SLACK_BYTES],
    symbol_count: usize,
    longest_bits: usize,
    /// What a whole slice takes if its symbols are as frequent as their lengths suggest.
    likely_slice_bytes: usize,
}

#[derive(Clone, Copy, Debug)]
enum Node {
    /// Ranks from `first_right_rank` up go to the node numbered `right`.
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
    /// Bit `d` of entry `depth`: one of `2^d` leaves has its root at that depth.
    sizes_at_depth: [u16; LENGTHS],
    /// The symbols in order of length, and where those of each length that are left start.
    symbols: [u8; 256 + 16],
    next_of_length: [usize; LENGTHS],
    count_of_length: [usize; LENGTHS],
}

impl SlicedCode {
    /// Lays out a complete code for bytes with no length above [`MAX_CODE_BITS`].
    pub fn new(lengths: &CodeLengths) -> Self {
        let mut flats = Flats::of(lengths);
        let mut code = Self {
            nodes: Vec::with_capacity(64),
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

    /// Appends the code of `block`, all of whose bytes have a codeword.
    pub fn encode(&self, kernel: Kernel, block: &[u8], scratch: &mut Buffer, out: &mut Buffer) {
        let mut rank_of_symbol = [0; 256];
        for (rank, &symbol) in self.symbol_of_rank[..self.symbol_count].iter().enumerate() {
            rank_of_symbol[usize::from(symbol)] = rank as u8;
        }
        let half = (block.len().min(SLICE_BYTES) + SLACK_BYTES).next_multiple_of(CACHE_LINE_BYTES);
        let room = scratch.room(2 * half + LEAD_BYTES + CACHE_LINE_BYTES);
        let start = aligned(room, 0);
        let (ranks, spare) = room[start..].split_at_mut(half);
        for slice in block.chunks(SLICE_BYTES) {
            kernel.map(slice, &rank_of_symbol, ranks);
            let room = out.room(slice.len() * self.longest_bits / 8 + self.nodes.len());
            let mut walk = Encoding {
                code: self,
                kernel,
                ahead: Ahead::new([(slice, slice.len()), (room, self.likely_slice_bytes)]),
                out: room,
                size_bytes: 0,
            };
            walk.node(0, slice.len(), ranks, spare);
            let size_bytes = walk.size_bytes;
            out.advance(size_bytes);
        }
    }

    /// Appends a block of `len` bytes, taking its code off the front of `payload`.
    pub fn decode(
        &self,
        kernel: Kernel,
        payload: &mut &[u8],
        len: usize,
        scratch: &mut Buffer,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        // At each level, both children move to the right to get their lead and a cache line.
        let margin = self.longest_bits * (LEAD_BYTES + CACHE_LINE_BYTES);
        let spare = scratch.room(len.min(SLICE_BYTES) + margin);
        for start in (0..len).step_by(SLICE_BYTES) {
            let slice_len = SLICE_BYTES.min(len - start);
            let room = out.room(slice_len + margin);
            let ahead = Ahead::new([(room, slice_len), (payload, self.likely_slice_bytes)]);
            let mut walk = Decoding { code: self, kernel, payload, ahead };
            walk.node(0, slice_len, room, spare)?;
            *payload = walk.payload;
            out.advance(slice_len);
        }
        Ok(())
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

/// The first place in `buffer` that starts a cache line and has a merge's lead after `taken`.
fn aligned(buffer: &[u8], taken: usize) -> usize {
    let address = buffer.as_ptr().addr();
    (address + taken + LEAD_BYTES).next_multiple_of(CACHE_LINE_BYTES) - address
}

/// The walk that writes one slice.
struct Encoding<'a> {
    code: &'a SlicedCode,
    kernel: Kernel,
    out: &'a mut [u8],
    size_bytes: usize,
    ahead: Ahead,
}

impl Encoding<'_> {
    /// Writes the subtree for the first `len` of `ranks`. Both buffers are used up.
    fn node(&mut self, node: usize, len: usize, ranks: &mut [u8], spare: &mut [u8]) {
        if len == 0 {
            return;
        }
        let out = &mut self.out[self.size_bytes..];
        match self.code.nodes[node] {
            Node::Flat(Flat { first_rank, index_bits }) => {
                self.kernel.pack(ranks, len, first_rank, index_bits.into(), out);
                self.size_bytes += (len * usize::from(index_bits)).div_ceil(8);
            }
            Node::Fork { first_right_rank, right } => {
                let keep_left = self.code.leaf(node + 1).is_none();
                let right_len = self.kernel.split(
                    ranks,
                    len,
                    Parting { first_right_rank, keep_left },
                    spare,
                    out,
                    self.ahead.take(len),
                );
                self.size_bytes += len.div_ceil(8);
                if keep_left {
                    self.node(node + 1, len - right_len, ranks, &mut spare[right_len..]);
                }
                self.node(right.into(), right_len, spare, ranks);
            }
        }
    }
}

/// The walk that reads slices.
struct Decoding<'a, 'p> {
    code: &'a SlicedCode,
    kernel: Kernel,
    payload: &'p [u8],
    ahead: Ahead,
}

impl<'p> Decoding<'_, 'p> {
    /// Decodes the `len` symbols that pass through the node into `out`.
    ///
    /// The right child is decoded where it will end up at the latest, at the end of `out`, and
    /// the left one into `spare`. So a slice needs little more of the first cache than its size.
    fn node(
        &mut self,
        node: usize,
        len: usize,
        out: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Damage> {
        if len == 0 {
            return Ok(());
        }
        let right = match self.code.nodes[node] {
            Node::Flat(flat) => {
                let indices = self.take(len * usize::from(flat.index_bits))?;
                self.unpack(flat, indices, len, out);
                return Ok(());
            }
            Node::Fork { right, .. } => usize::from(right),
        };
        let bitmap = self.kernel.bitmap(self.take(len)?, len);
        let (zeros, ones) = (bitmap.zeros(), bitmap.ones());
        let (left_start, right_start) = (aligned(spare, 0), aligned(out, zeros));
        match self.code.nodes[node + 1] {
            Node::Flat(flat) => {
                // Unpacked last, so that the right child has all the spare room.
                let indices = self.take(zeros * usize::from(flat.index_bits))?;
                self.node(right, ones, &mut out[right_start..], spare)?;
                if flat.index_bits > 0 {
                    self.unpack(flat, indices, zeros, &mut spare[left_start..]);
                }
            }
            Node::Fork { .. } => {
                self.node(node + 1, zeros, &mut spare[left_start..], out)?;
                self.node(right, ones, &mut out[right_start..], &mut spare[left_start + zeros..])?;
            }
        }
        let subtree = Child::Subtree(&spare[left_start - LEAD_BYTES..]);
        let left = self.code.leaf(node + 1).map_or(subtree, Child::Leaf);
        self.kernel.merge(bitmap, left, out, right_start, self.ahead.take(len));
        Ok(())
    }

    #[inline]
    fn unpack(&self, flat: Flat, indices: &[u8], len: usize, out: &mut [u8]) {
        let symbols = &self.code.symbol_of_rank[flat.first_rank.into()..];
        self.kernel.unpack(indices, len, flat.index_bits.into(), symbols, out);
    }

    /// Passes over `len_bits` bits and their padding, and returns the payload from their start.
    fn take(&mut self, len_bits: usize) -> Result<&'p [u8], Damage> {
        let start = self.payload;
        let size_bytes = len_bits.div_ceil(8);
        let field = self.payload.split_off(..size_bytes).ok_or(Damage::ShortPayload)?;
        match field.last() {
            Some(&last) if u32::from(last) >> (len_bits + 8 - size_bytes * 8) != 0 => {
                Err(Damage::Padding)
            }
            _ => Ok(start),
        }
    }
}
