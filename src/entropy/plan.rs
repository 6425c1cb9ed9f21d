//! Choosing each block's kind and table.

use super::boundaries::{self, Search, Span};
use super::{Block, Kind, sample_of};
use crate::code::{CodeLengths, Counts, MAX_CODE_BITS, Tree};
use crate::kernel::{Kernel, MAX_ESTIMATED_BYTES};

/// The length of a sampled block. Its sample is one run of `SAMPLE_RUN_BYTES` from every stride.
const SAMPLED_BLOCK_BYTES: usize = 128 << 10;
const SAMPLE_RUN_BYTES: usize = 128;
const STRIDE_BYTES: usize = 2048;

/// From this many bytes for each distinct symbol on, flattening a block's code takes less time than
/// it saves.
const FLATTEN_BYTES_PER_SYMBOL: usize = 256;

/// From this length on, a run surely pays for a block of its own.
const MIN_RUN_BYTES: usize = 128;

/// How the blocks and their tables are chosen.
#[derive(Clone, Copy, Debug)]
pub enum BlockStrategy {
    /// See [`Plan::add_sampled`].
    Sampled,
    /// See [`Plan::add_searched`].
    Searched(Search),
}

impl BlockStrategy {
    /// With [`Search::quick`].
    pub fn quick(len: usize) -> Self {
        Self::Searched(Search::quick(len))
    }
}

/// The blocks that a chunk will be written as.
#[derive(Debug, Default)]
pub struct Plan {
    blocks: Vec<Block>,
    cost_bits: u64,
    /// Working memory.
    spans: Vec<Span>,
    sample: Vec<u8>,
}

impl Plan {
    /// Forgets the blocks, and keeps the memory.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.cost_bits = 0;
    }

    /// Adds blocks for `input`, with boundaries that follow the data and a code from each block's
    /// counts.
    pub fn add_searched(&mut self, kernel: Kernel, input: &[u8], search: Search) {
        input.chunks(MAX_ESTIMATED_BYTES).for_each(|part| self.add_spans(kernel, part, search));
    }

    fn add_spans(&mut self, kernel: Kernel, mut input: &[u8], search: Search) {
        let mut spans = std::mem::take(&mut self.spans);
        boundaries::find_spans(kernel, input, search, &mut spans);
        for &Span { len, mut counts, cost_bits } in &spans {
            let bytes;
            (bytes, input) = input.split_at(len);
            let (first, last) = (bytes[0], bytes[len - 1]);
            if counts[usize::from(first)] as usize == len {
                self.push(len, Kind::Run(first), 8);
                continue;
            }
            // A run seldom ends just where a span does, and its remainder would cost a bit a byte
            // in this span.
            let (head, tail) = (long_run(bytes.iter(), first), long_run(bytes.iter().rev(), last));
            counts[usize::from(first)] -= head as u32;
            counts[usize::from(last)] -= tail as u32;
            let is_noise = cost_bits >= 8 * len as u64 && len > 1024;
            self.push(head, Kind::Run(first), 8);
            match &bytes[head..len - tail] {
                [] => {}
                rest if is_noise => self.add_stored(rest.len()),
                rest if counts[usize::from(rest[0])] as usize == rest.len() => {
                    self.push(rest.len(), Kind::Run(rest[0]), 8);
                }
                rest => self.add_counted(rest.len(), &Counts::from(&counts), search),
            }
            self.push(tail, Kind::Run(last), 8);
        }
        self.spans = spans;
    }

    /// Adds fixed-size blocks for `input`, whose codes come from a sample.
    pub fn add_sampled(&mut self, kernel: Kernel, input: &[u8]) {
        for block in input.chunks(SAMPLED_BLOCK_BYTES) {
            if block.len() < 16 * STRIDE_BYTES {
                // So small a sample would cost more in size than it saves in time.
                self.add_searched(kernel, block, Search::quick(block.len()));
                continue;
            }
            let sample = sample_of(block, SAMPLE_RUN_BYTES, STRIDE_BYTES, &mut self.sample);
            let sample = kernel.count(sample);
            if sample[usize::from(block[0])] as usize == self.sample.len()
                && block[1..] == block[..block.len() - 1]
            {
                self.push(block.len(), Kind::Run(block[0]), 8);
                continue;
            }
            // A byte that the sample missed counts as once in the block, and so keeps a code.
            let scale = (block.len() / self.sample.len()) as u64;
            let counts: Counts =
                sample.iter().map(|&count| (u64::from(count) * scale).max(1)).collect();
            // A sample underestimates the cost of any code by about 1 %.
            let block_bits = |lengths: &CodeLengths| {
                Some(lengths.cost_bits(&counts)? * block.len() as u64 / counts.total() * 129 / 128)
            };
            // Building a table takes about as long as coding its block, so the last table is reused
            // while it is within 1/6 bit a byte of the entropy. A new table would lose half of that
            // too.
            let hoped_bits = kernel.estimate(&sample).sampled_bits() * scale;
            match self.last_table().and_then(block_bits) {
                Some(bits) if bits <= hoped_bits + block.len() as u64 / 6 => {
                    self.push_unless_larger(block.len(), Kind::SameTable, bits);
                }
                _ => {
                    let lengths = Tree::build(&counts).flat_lengths();
                    let bits =
                        block_bits(&lengths).map_or(u64::MAX, |bits| bits + lengths.header_bits());
                    self.push_unless_larger(block.len(), Kind::NewTable(lengths), bits);
                }
            }
        }
    }

    /// Adds `input` as one block in the code `lengths`.
    pub fn add_with_code(&mut self, kernel: Kernel, input: &[u8], lengths: &CodeLengths) {
        match lengths.cost_bits(&Counts::from(&kernel.count(input))) {
            Some(coded_bits) if lengths.symbols().len() > 1 => {
                let cost_bits = coded_bits + lengths.header_bits();
                self.push_unless_larger(input.len(), Kind::NewTable(lengths.clone()), cost_bits);
            }
            // A run, or a file that has gained a new byte value since it was counted.
            _ => self.add_searched(kernel, input, Search::quick(input.len())),
        }
    }

    /// Adds blocks for `input`: stored if a sample of it is noise, and otherwise by `strategy`.
    pub fn add_unless_noise(&mut self, kernel: Kernel, input: &[u8], strategy: BlockStrategy) {
        const SAMPLE_BYTES: usize = 4096;
        if input.len() >= 4 * SAMPLE_BYTES {
            let sample = sample_of(input, 64, input.len() / (SAMPLE_BYTES / 64), &mut self.sample);
            // A prefix code gains next to nothing above 7.9 bits a byte.
            if 10 * kernel.estimate(&kernel.count(sample)).sampled_bits() > 79 * sample.len() as u64
            {
                return self.add_stored(input.len());
            }
        }
        self.add(kernel, input, strategy);
    }

    /// Adds blocks for `input` by `strategy`.
    pub fn add(&mut self, kernel: Kernel, input: &[u8], strategy: BlockStrategy) {
        match strategy {
            BlockStrategy::Sampled => self.add_sampled(kernel, input),
            BlockStrategy::Searched(search) => self.add_searched(kernel, input, search),
        }
    }

    /// Adds `len` stored bytes.
    pub fn add_stored(&mut self, len: usize) {
        self.push(len, Kind::Stored, 8 * len as u64);
    }

    /// The estimated size of the payload.
    pub fn cost_bits(&self) -> u64 {
        self.cost_bits
    }

    pub(super) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn add_counted(&mut self, len: usize, counts: &Counts, search: Search) {
        let tree = Tree::build(counts);
        let is_long = len >= FLATTEN_BYTES_PER_SYMBOL * tree.symbols().len().max(32);
        let lengths = if search.may_flatten && is_long {
            tree.flat_lengths()
        } else {
            tree.lengths(MAX_CODE_BITS)
        };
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
        if len == 0 {
            return;
        }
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

/// The length of the run of `byte` that starts `bytes`, or 0 if it is too short for a block.
fn long_run<'a>(bytes: impl Iterator<Item = &'a u8>, byte: u8) -> usize {
    let len = bytes.take_while(|&&other| other == byte).count();
    if len >= MIN_RUN_BYTES { len } else { 0 }
}
