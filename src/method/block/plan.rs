//! Choosing each block's kind and table.

use super::boundaries::{self, Search};
use super::{Block, Kind};
use crate::code::{CodeLengths, Counts, MAX_CODE_BITS, Tree};
use crate::kernel::Kernel;

/// A sampled block's length, and the share of it that is counted: a stretch in every stride.
const SAMPLED_BLOCK_BYTES: usize = 128 << 10;
const STRETCH_BYTES: usize = 127;
const STRIDE_BYTES: usize = 2039;

/// The blocks that a chunk will be written as.
#[derive(Debug, Default)]
pub struct Plan {
    blocks: Vec<Block>,
    cost_bits: u64,
}

impl Plan {
    /// Plans `input` too, with boundaries that follow the data and an optimal code in each block.
    pub fn add_searched(&mut self, kernel: Kernel, input: &[u8], search: Search) {
        let mut start = 0;
        for span in boundaries::spans(kernel, input, search) {
            let first = input[start];
            if span.counts[usize::from(first)] as usize == span.len {
                self.push(span.len, Kind::Run(first), 8);
            } else {
                self.add_counted(span.len, &Counts::from(&span.counts), span.cost_bits);
            }
            start += span.len;
        }
    }

    /// Plans `input` too, in blocks of one size whose codes come from a sample.
    pub fn add_sampled(&mut self, kernel: Kernel, input: &[u8], scratch: &mut Vec<u8>) {
        for block in input.chunks(SAMPLED_BLOCK_BYTES) {
            if block.len() < 16 * STRIDE_BYTES {
                // So small a sample would cost more in size than it saves in time.
                self.add_searched(kernel, block, Search::QUICK);
                continue;
            }
            scratch.clear();
            for stride in block.chunks_exact(STRIDE_BYTES) {
                scratch.extend_from_slice(&stride[..STRETCH_BYTES]);
            }
            let sample = kernel.count(scratch);
            if sample[usize::from(block[0])] as usize == scratch.len()
                && block[1..] == block[..block.len() - 1]
            {
                self.push(block.len(), Kind::Run(block[0]), 8);
                continue;
            }
            // A byte that the sample missed counts as once in the block, and so keeps a code.
            let scale = (block.len() / scratch.len()) as u64;
            let counts: Counts =
                sample.iter().map(|&count| (u64::from(count) * scale).max(1)).collect();
            let lengths = Tree::build(&counts).lengths(MAX_CODE_BITS);
            let coded_bits = lengths.cost_bits(&counts).unwrap_or(u64::MAX) * block.len() as u64
                / counts.total();
            // A sample flatters its own code by about a hundredth.
            let cost_bits = coded_bits + coded_bits / 128 + lengths.header_bits();
            self.push_unless_larger(block.len(), Kind::NewTable(lengths), cost_bits);
        }
    }

    /// Plans `input` too, as one block in the code `lengths`.
    pub fn add_with_code(&mut self, kernel: Kernel, input: &[u8], lengths: &CodeLengths) {
        match lengths.cost_bits(&Counts::from(&kernel.count(input))) {
            Some(coded_bits) if lengths.symbols().len() > 1 => {
                let cost_bits = coded_bits + lengths.header_bits();
                self.push_unless_larger(input.len(), Kind::NewTable(lengths.clone()), cost_bits);
            }
            // A run, or a file that has gained a new byte value since it was counted.
            _ => self.add_searched(kernel, input, Search::QUICK),
        }
    }

    /// Plans `len` more bytes, as they are.
    pub fn add_stored(&mut self, len: usize) {
        self.push(len, Kind::Stored, 8 * len as u64);
    }

    /// About what the payload will take.
    pub fn cost_bits(&self) -> u64 {
        self.cost_bits
    }

    pub(super) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn add_counted(&mut self, len: usize, counts: &Counts, estimated_bits: u64) {
        if estimated_bits >= 8 * len as u64 && len > 1024 {
            return self.add_stored(len);
        }
        let lengths = Tree::build(counts).lengths(MAX_CODE_BITS);
        let new_bits = lengths.cost_bits(counts).unwrap_or(u64::MAX) + lengths.header_bits();
        match self.last_table().and_then(|table| table.cost_bits(counts)) {
            Some(reused_bits) if reused_bits <= new_bits => {
                self.push_unless_larger(len, Kind::SameTable, reused_bits);
            }
            _ => self.push_unless_larger(len, Kind::NewTable(lengths), new_bits),
        }
    }

    fn last_table(&self) -> Option<&CodeLengths> {
        self.blocks.iter().rev().find_map(|block| match &block.kind {
            Kind::NewTable(lengths) => Some(lengths),
            _ => None,
        })
    }

    fn push_unless_larger(&mut self, len: usize, kind: Kind, cost_bits: u64) {
        if cost_bits < 8 * len as u64 {
            self.push(len, kind, cost_bits)
        } else {
            self.add_stored(len)
        }
    }

    fn push(&mut self, len: usize, kind: Kind, cost_bits: u64) {
        self.cost_bits += cost_bits;
        match self.blocks.last_mut() {
            // Neighbours that need nothing new become one block.
            Some(Block { len: last_len, kind: last })
                if *last == kind
                    || matches!((&last, &kind), (Kind::NewTable(_), Kind::SameTable)) =>
            {
                *last_len += len;
            }
            _ => self.blocks.push(Block { len, kind }),
        }
    }
}
