//! The price-based parse: the cheapest way through a chunk, position by position.
//!
//! Two ways to each position are kept, one that ends with a match and one with a literal, since
//! they differ in what the next token costs and in their recent offsets.

use std::ops::Range;

use super::prices::Prices;
use super::tree::Matches;
use crate::kernel::lz::{MIN_MATCH_BYTES, OffsetCode, RECENT_OFFSETS, Sequence, common_prefix};

/// The latest first.
type Recent = [u32; RECENT_OFFSETS];

/// More than any match that is weighed is long.
const RING: usize = 256;

/// The dearer of two ways is still tried with its recent offsets if it is within this price.
const CLOSE_PRICE: u32 = 12 << 4;

const UNREACHED: u32 = u32::MAX / 2;

/// The cheapest way that ends with a match at some position.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    price: u32,
    last: Sequence,
}

/// A way to the present position.
#[derive(Clone, Copy)]
struct Way {
    /// Without its last token.
    price: u32,
    /// Since its last match.
    literals: u32,
    recent: Recent,
}

/// Working memory for parsing.
#[derive(Debug, Default)]
pub struct Parser {
    arrivals: Vec<Arrival>,
}

/// A chunk, and what was found in it.
pub struct Found<'a> {
    pub window: &'a [u8],
    pub chunk: Range<usize>,
    pub matches: &'a Matches,
    pub nice_len: usize,
}

impl Found<'_> {
    /// The length of the match at `index` in the chunk.
    #[inline(always)]
    fn len_at(&self, index: usize, offset: u32) -> usize {
        let position = self.chunk.start + index;
        common_prefix(
            &self.window[position..self.chunk.end],
            &self.window[position - offset as usize..],
        )
    }

    /// Takes the longest match wherever it seems to pay, which gives the first prices.
    pub fn parse_greedily(&self, sequences: &mut Vec<Sequence>) {
        let (mut index, mut done) = (0, 0);
        sequences.clear();
        while index < self.chunk.len() {
            let offset = self.matches.at(index).last().map(|longest| longest.offset());
            match offset.map(|offset| (offset, self.len_at(index, offset))) {
                Some((offset, len)) if len >= MIN_MATCH_BYTES + offset.ilog2() as usize / 8 => {
                    sequences.push(Sequence {
                        literals: (index - done) as u32,
                        len: len as u32,
                        offset,
                    });
                    (index, done) = (index + len, index + len);
                }
                _ => index += 1,
            }
        }
    }
}

impl Parser {
    /// Replaces `sequences` with the cheapest at these `prices`.
    pub fn parse(&mut self, found: &Found, prices: &Prices, sequences: &mut Vec<Sequence>) {
        let (content, none) =
            (&found.window[found.chunk.clone()], Sequence { literals: 0, len: 0, offset: 0 });
        self.arrivals.clear();
        self.arrivals.resize(content.len() + 1, Arrival { price: UNREACHED, last: none });
        let arrivals = &mut self.arrivals[..];
        // The recent offsets of both ways, at the last positions.
        let mut ring = [[[0; RECENT_OFFSETS]; 2]; RING];
        let mut by_match = Way { price: 0, literals: 0, recent: [0; _] };
        let mut by_literal = Way { price: UNREACHED, literals: 1, ..by_match };
        let mut index = 0;
        while index < content.len() {
            ring[index % RING] = [by_match.recent, by_literal.recent];
            let due = |way: &Way| way.price + prices.of_run(way.literals);
            let (best, other) = if due(&by_match) <= due(&by_literal) {
                (&by_match, &by_literal)
            } else {
                (&by_literal, &by_match)
            };
            let mut step =
                Step { found, prices, index, arrivals: &mut arrivals[index..], nice: None };
            let recent_len = step.try_recent(best);
            if due(other) < due(best) + CLOSE_PRICE {
                step.try_recent(other);
            }
            step.try_found(best, recent_len);

            if let Some(len) = step.nice {
                let Arrival { price, last } = arrivals[index + len];
                by_match = Way { price, literals: 0, recent: after(&ring[index % RING], last) };
                by_literal.price = UNREACHED;
                index += len;
                continue;
            }
            if by_match.price + prices.of_run(1)
                < by_literal.price + prices.of_run(by_literal.literals + 1)
            {
                by_literal = by_match;
            }
            by_literal.price += prices.literals[usize::from(content[index])];
            by_literal.literals += 1;
            index += 1;
            let Arrival { price, last } = arrivals[index];
            by_match.price = price;
            by_match.recent = after(&ring[(index - last.len as usize) % RING], last);
        }

        sequences.clear();
        index -= if by_literal.price < by_match.price { by_literal.literals as usize } else { 0 };
        while index > 0 {
            let last = arrivals[index].last;
            sequences.push(last);
            index -= (last.literals + last.len) as usize;
        }
        sequences.reverse();
    }
}

/// The recent offsets after `sequence`, from those of both ways at the start of its match.
#[inline(always)]
fn after(before: &[Recent; 2], sequence: Sequence) -> Recent {
    let before = &before[usize::from(sequence.literals > 0)];
    std::array::from_fn(|age| if age == 0 { sequence.offset } else { before[age - 1] })
}

/// The matches that start at one position.
struct Step<'a> {
    found: &'a Found<'a>,
    prices: &'a Prices,
    index: usize,
    /// From this position on.
    arrivals: &'a mut [Arrival],
    /// The length of the longest match that is taken without weighing.
    nice: Option<usize>,
}

impl Step<'_> {
    /// Returns the length of the longest match at a recent offset, or a byte less than any has.
    #[inline(always)]
    fn try_recent(&mut self, way: &Way) -> usize {
        let (window, position) = (self.found.window, self.found.chunk.start + self.index);
        let mut longest = MIN_MATCH_BYTES - 1;
        if position + 4 > self.found.chunk.end {
            return longest;
        }
        let start = |position: usize| {
            u32::from_le_bytes(*window[position..].first_chunk().expect("four bytes")) << 8
        };
        let mut hits = 0_u32;
        for (age, &offset) in way.recent.iter().enumerate() {
            hits |=
                u32::from((start(position - offset as usize) == start(position)) & (offset > 0))
                    << age;
        }
        while hits != 0 {
            let age = hits.trailing_zeros() as usize % RECENT_OFFSETS;
            hits &= hits - 1;
            let (offset, first) = (way.recent[age], longest + 1);
            // Only a match that gets past the longest so far is measured.
            let ends = window
                .get(position + longest)
                .zip(window.get(position + longest - offset as usize));
            if ends.is_some_and(|(here, there)| here == there) {
                longest = longest.max(self.found.len_at(self.index, offset));
                self.offer(way, first..longest + 1, offset, OffsetCode(age as u8));
            }
        }
        longest
    }

    /// Tries the matches of the search that are longer than `recent_len`.
    #[inline(always)]
    fn try_found(&mut self, way: &Way, recent_len: usize) {
        let (mut longest, room) = (recent_len, self.arrivals.len() - 1);
        for found in self.found.matches.at(self.index) {
            let (mut len, offset) = (found.len().min(room), found.offset());
            if len == self.found.nice_len {
                len = self.found.len_at(self.index, offset);
            }
            if len > longest {
                self.offer(way, longest + 1..len + 1, offset, OffsetCode::of(offset));
                longest = len;
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, way: &Way, mut lens: Range<usize>, offset: u32, code: OffsetCode) {
        if lens.end > self.found.nice_len && !lens.is_empty() {
            lens.start = lens.end - 1;
            self.nice = self.nice.max(Some(lens.start));
        }
        let literals = way.literals;
        let base = way.price + self.prices.of_literal_extra(literals) + self.prices.of_offset(code);
        for len in lens {
            let (price, arrival) =
                (base + self.prices.of_match(literals, len), &mut self.arrivals[len]);
            if price < arrival.price {
                *arrival = Arrival { price, last: Sequence { literals, len: len as u32, offset } };
            }
        }
    }
}
