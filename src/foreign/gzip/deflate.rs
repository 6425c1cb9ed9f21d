//! Coding one piece of the input as Deflate blocks.

use std::ops::Range;

use super::block::{self, DeflateBlock};
use super::levels::{MatchLevel, Refinement, Strategy};
use super::optimal::{Parser, SymbolPrices};
use super::search::{Searcher, Window};
use super::tokens::{self, MAX_OFFSET, SYMBOLS, SymbolCounts, Tokens};
use crate::bits::BitWriter;
use crate::buffer::Buffer;
use crate::entropy::boundaries::{Search, Span, find_spans, partition};
use crate::kernel::Kernel;
use crate::kernel::lz::Sequence;
use crate::method::Texture;

/// One thread's working memory.
#[derive(Debug, Default)]
pub struct Encoder {
    sample: Vec<u8>,
    searcher: Searcher,
    parser: Parser,
    sequences: Vec<Sequence>,
    /// The cheapest coding of the piece so far.
    best: PieceCoding,
    candidate: PieceCoding,
}

/// One coding of a piece: its tokens and its block boundaries.
#[derive(Debug, Default)]
struct PieceCoding {
    /// One for each block.
    spans: Vec<Span<SYMBOLS>>,
    /// False if every byte is a literal.
    has_tokens: bool,
    tokens: Tokens,
}

impl Encoder {
    /// Appends the blocks of the piece in `window`. They end on a byte boundary, so that the next
    /// piece can follow.
    pub fn encode(
        &mut self,
        kernel: Kernel,
        strategy: Strategy,
        window: Window,
        is_last: bool,
        out: &mut Buffer,
    ) {
        match strategy {
            Strategy::Literals(search) => self.best.split_bytes(kernel, search, window.content()),
            Strategy::Matches(level) => self.plan_matches(kernel, level, window),
        }
        self.best.write(window.content(), is_last, out);
    }

    fn plan_matches(&mut self, kernel: Kernel, level: u8, window: Window) {
        let Self { sample, searcher, parser, sequences, best, candidate } = self;
        let content = window.content();
        let texture = Texture::of(kernel, content, sample);
        let (level, refinement) = MatchLevel::of(level, window.bytes.len(), texture);
        searcher.find_sequences(kernel, &level.search, window, texture, sequences);
        best.split_tokens(kernel, level, content, sequences);
        // Where matches are long there is little to choose, and the trees are at their slowest.
        let has_choices = 200 * sequences.len() > content.len()
            || content.len() <= MAX_OFFSET
            || 64 * best.cost_bits() > 8 * content.len() as u64;
        if let Some(Refinement { depth, passes }) = refinement.filter(|_| has_choices) {
            let matches = searcher.find_matches(kernel, depth, window);
            for _ in 0..passes {
                let blocks = best.blocks().map(|(range, counts)| (range, SymbolPrices::of(counts)));
                parser.parse(window, matches, &blocks.collect::<Vec<_>>(), sequences);
                candidate.split_tokens(kernel, level, content, sequences);
                if !best.take_if_cheaper(candidate) {
                    break;
                }
            }
        }
        // In a small alphabet, such as DNA's, matches arise by chance and cost more than they save.
        if best.cost_bits() > 7 * texture.size_bytes(content.len()) as u64 {
            let search = Search { granule_bytes: level.granule_bytes, ..Search::CLOSE };
            candidate.split_bytes(kernel, search, content);
            best.take_if_cheaper(candidate);
        }
    }
}

impl PieceCoding {
    /// Codes `content` as literals.
    fn split_bytes(&mut self, kernel: Kernel, search: Search, content: &[u8]) {
        let mut spans = Vec::new();
        find_spans(kernel, content, search, &mut spans);
        self.has_tokens = false;
        self.spans.clear();
        self.spans.extend(spans.iter().map(|span| {
            let counts = std::array::from_fn(|symbol| *span.counts.get(symbol).unwrap_or(&0));
            // The code for the end of the block costs the rarest byte another bit.
            let rarest = span.counts.into_iter().filter(|&count| count > 0).min().unwrap_or(0);
            Span {
                len: span.len,
                cost_bits: block::estimated_bits(span.len, &counts) + u64::from(rarest),
                counts,
            }
        }));
    }

    /// Codes `content` as these `sequences`.
    fn split_tokens(
        &mut self,
        kernel: Kernel,
        level: &MatchLevel,
        content: &[u8],
        sequences: &[Sequence],
    ) {
        self.has_tokens = true;
        kernel.vectorized(
            #[inline(always)]
            || self.tokens.fill(content, sequences, level.granule_bytes),
        );
        let count = |range| tokens::count(self.tokens.of(range).0);
        let cost_bits = |len, counts: &_| {
            kernel.vectorized(
                #[inline(always)]
                || block::estimated_bits(len, counts),
            )
        };
        partition(content.len(), level.granule_bytes, count, cost_bits, &mut self.spans);
    }

    fn cost_bits(&self) -> u64 {
        self.spans.iter().map(|span| span.cost_bits).sum()
    }

    /// Swaps with `candidate` if that is cheaper, and returns whether it did.
    fn take_if_cheaper(&mut self, candidate: &mut Self) -> bool {
        let is_cheaper = candidate.cost_bits() < self.cost_bits();
        if is_cheaper {
            std::mem::swap(self, candidate);
        }
        is_cheaper
    }

    /// The granules of each block, as a range of the content, and its counts.
    fn blocks(&self) -> impl Iterator<Item = (Range<usize>, &SymbolCounts)> {
        self.spans.iter().scan(0, |end, span| {
            *end += span.len;
            Some((*end - span.len..*end, &span.counts))
        })
    }

    fn write(&self, content: &[u8], is_last: bool, out: &mut Buffer) {
        let room = out.room(block::max_size_bytes(content.len(), self.spans.len()));
        let mut writer = BitWriter::new(room);
        for (granules, counts) in self.blocks() {
            let is_final = is_last && granules.end == content.len();
            let (tokens, range) = self.has_tokens.then(|| self.tokens.of(granules.clone())).unzip();
            let block =
                DeflateBlock { content: &content[range.unwrap_or(granules)], tokens, counts };
            block.write(is_final, &mut writer);
        }
        if !is_last {
            block::align(&mut writer);
        } else if content.is_empty() {
            DeflateBlock { content, tokens: None, counts: &[0; _] }.write(true, &mut writer);
        }
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }
}
