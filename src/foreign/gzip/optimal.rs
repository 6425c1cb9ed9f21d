//! The price-based parse of levels 8 and 9.
//!
//! Deflate has no recent offsets and no literal runs, so a price does not depend on the path before
//! it. The cheapest path is therefore found backwards, with one cost for each position.

use std::ops::Range;

use super::search::Window;
use super::tokens::{
    DISTANCES, EXTRA_BITS, LITERALS_AND_LENGTHS, MAX_MATCH_BYTES, SYMBOLS, SymbolCounts, Token,
};
use crate::kernel::lz::{MAX_COMPARED_BYTES, MIN_MATCH_BYTES, Sequence, common_prefix};
use crate::method::lz::prices::{PRICE_BITS, price};
use crate::method::lz::tree::Matches;

/// Only this many of each match's longest lengths are tried. Trying all would gain 0.1 %.
const TRIED_LENGTHS: usize = 4;
const _: () = assert!(TRIED_LENGTHS <= MIN_MATCH_BYTES + 1);

/// Above the cost of any piece.
const IMPOSSIBLE: u32 = u32::MAX / 4;

/// What each symbol of a block costs with its extra bits, in sixteenths of a bit.
pub struct SymbolPrices {
    symbols: [u32; SYMBOLS],
    lengths: [u32; MAX_MATCH_BYTES + 1],
}

impl SymbolPrices {
    pub fn of(counts: &SymbolCounts) -> Self {
        let mut symbols = [0; SYMBOLS];
        for alphabet in [LITERALS_AND_LENGTHS, DISTANCES] {
            let total = counts[alphabet.clone()].iter().sum();
            for symbol in alphabet {
                let extra = u32::from(EXTRA_BITS[symbol]) << PRICE_BITS;
                symbols[symbol] = price(counts[symbol], total) + extra;
            }
        }
        let lengths = std::array::from_fn(|len| match len {
            ..MIN_MATCH_BYTES => IMPOSSIBLE,
            _ => symbols[Token::of_len(len).symbol()],
        });
        Self { symbols, lengths }
    }
}

/// Working memory for parsing.
#[derive(Debug, Default)]
pub struct Parser {
    /// The cost of the cheapest path from each position to the end.
    costs: Vec<u32>,
    /// The first step of that path: `len << 16 | offset`, or zero for a literal.
    steps: Vec<u32>,
}

impl Parser {
    /// Replaces `sequences` with the cheapest for the piece in `window`, which has these `blocks`.
    pub fn parse(
        &mut self,
        window: Window,
        matches: &Matches,
        blocks: &[(Range<usize>, SymbolPrices)],
        sequences: &mut Vec<Sequence>,
    ) {
        let content = window.content();
        let Window { bytes: window, start } = window;
        self.costs.resize(content.len() + 1, 0);
        self.steps.resize(content.len(), 0);
        self.costs[content.len()] = 0;
        for (range, prices) in blocks.iter().rev() {
            for index in range.clone().rev() {
                let costs = &mut self.costs[index..];
                // `cost << 32 | step`, so that the minimum is the cheapest step.
                let mut best =
                    u64::from(costs[1] + prices.symbols[usize::from(content[index])]) << 32;
                for found in matches.at(index) {
                    let (mut len, offset) = (found.len(), found.offset());
                    if len == MAX_COMPARED_BYTES {
                        let end = start + index + len;
                        let rest = &window[end..window.len().min(start + index + MAX_MATCH_BYTES)];
                        len += common_prefix(rest, &window[end - offset as usize..]);
                    }
                    let price = prices.symbols[Token::of_offset(offset).symbol()];
                    let first = len + 1 - TRIED_LENGTHS;
                    let lengths = &prices.lengths[first..][..TRIED_LENGTHS];
                    let costs = &costs[first..][..TRIED_LENGTHS];
                    for (len, (of_len, of_rest)) in (first as u32..).zip(lengths.iter().zip(costs))
                    {
                        let step = len << 16 | offset;
                        best =
                            best.min(u64::from(price + of_len + of_rest) << 32 | u64::from(step));
                    }
                }
                (costs[0], self.steps[index]) = ((best >> 32) as u32, best as u32);
            }
        }
        self.trace(sequences);
    }

    /// Replaces `sequences` with those of the cheapest path from the first position.
    fn trace(&self, sequences: &mut Vec<Sequence>) {
        sequences.clear();
        let (mut index, mut literals) = (0, 0);
        while let Some(&step) = self.steps.get(index) {
            let (len, offset) = (step >> 16, step % (1 << 16));
            if len > 0 {
                sequences.push(Sequence { literals, len, offset });
            }
            literals = if len > 0 { 0 } else { literals + 1 };
            index += len.max(1) as usize;
        }
    }
}
