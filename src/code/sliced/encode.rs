//! Writing sliced order: from the root down, each fork partitions its symbols between its children.

use super::{Flat, Node, SLICE_BYTES, SlicedCode, aligned};
use crate::buffer::Buffer;
use crate::kernel::{CACHE_LINE_BYTES, Kernel, LEAD_BYTES, Partition, Prefetch, SLACK_BYTES};

impl SlicedCode {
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
            // Each node pads its bits to a byte.
            let room = out.room(slice.len() * self.longest_bits / 8 + self.nodes.len());
            let mut walk = Encoding {
                code: self,
                kernel,
                prefetch: Prefetch::new([(slice, slice.len()), (room, self.likely_slice_bytes)]),
                out: room,
                size_bytes: 0,
            };
            walk.node(0, slice.len(), ranks, spare);
            let size_bytes = walk.size_bytes;
            out.advance(size_bytes);
        }
    }
}

/// The walk that writes one slice.
struct Encoding<'a> {
    code: &'a SlicedCode,
    kernel: Kernel,
    out: &'a mut [u8],
    size_bytes: usize,
    prefetch: Prefetch,
}

impl Encoding<'_> {
    /// Writes the subtree for the first `len` of `ranks`. Both buffers are overwritten.
    ///
    /// Each has room for `len` symbols and slack. That holds for the children too, as the left one
    /// loses only as much of `spare` as it has fewer symbols.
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
                    Partition { first_right_rank, keep_left },
                    spare,
                    out,
                    self.prefetch.take(len),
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
