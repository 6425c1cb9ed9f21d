//! The price-based parse: the cheapest path through a chunk, position by position.
//!
//! Two paths to each position are kept, one that ends with a match and one with a literal, since
//! they differ in what the next token costs and in their recent offsets.

use std::cmp::Reverse;
use std::ops::Range;

use super::prices::{Prices, ROW_LEN};
use super::tree::{Matches, TreeSearch};
use crate::kernel::lz::{
    MAX_COMPARED_BYTES, MIN_MATCH_BYTES, Match, OffsetCode, RECENT_OFFSETS, Sequence, common_prefix,
};

/// The recent offsets, latest first.
type Recent = [u32; RECENT_OFFSETS];

/// The number of positions whose recent offsets are kept. It exceeds the length of any priced
/// match.
const RING: usize = 256;

/// The costlier of the two paths is still tried with its recent offsets if it is within this price.
const CLOSE_PRICE: u32 = 12 << 4;

const UNREACHED: u32 = u32::MAX / 4;

/// The cheapest path that ends with a match at some position. From the top bit down it holds the
/// price, whether literals precede the match, and the match, so that the least value is the
/// cheapest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival(u64);

impl Arrival {
    #[inline(always)]
    fn new(price: u32, has_literals: bool, last: Match) -> Self {
        Self(u64::from(price) << 33 | u64::from(has_literals) << 32 | u64::from(last.0))
    }

    fn price(self) -> u32 {
        (self.0 >> 33) as u32
    }

    fn has_literals(self) -> bool {
        self.0 >> 32 & 1 == 1
    }

    fn last(self) -> Match {
        Match(self.0 as u32)
    }
}

/// A path to the current position.
#[derive(Clone, Copy)]
struct PathEnd {
    /// Its price, without its last token.
    price: u32,
    /// The number of literals since its last match.
    literals: u32,
    recent: Recent,
}

/// Working memory for parsing.
#[derive(Debug, Default)]
pub struct Parser {
    arrivals: Vec<Arrival>,
    /// At each position, the literal run length of the path that ends with a literal.
    runs: Vec<u32>,
    /// The end and the length of each match that was taken greedily.
    taken: Vec<(usize, usize)>,
}

/// A chunk, and the matches that were found in it.
pub struct Found<'a> {
    pub window: &'a [u8],
    pub chunk: Range<usize>,
    pub matches: &'a Matches,
    pub search: &'a TreeSearch,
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
        let content = &found.window[found.chunk.clone()];
        self.arrivals.clear();
        self.arrivals
            .resize(content.len() + ROW_LEN, Arrival::new(UNREACHED, false, Match::default()));
        self.runs.resize(content.len(), 0);
        self.taken.clear();
        // The recent offsets of both paths, at the last positions.
        let mut ring = [[[0; RECENT_OFFSETS]; 2]; RING];
        let mut by_match = PathEnd { price: 0, literals: 0, recent: [0; _] };
        let mut by_literal = PathEnd { price: UNREACHED, literals: 1, ..by_match };
        let mut index = 0;
        while index < content.len() {
            (ring[index % RING], self.runs[index]) =
                ([by_match.recent, by_literal.recent], by_literal.literals);
            let arrivals = self.arrivals[index..].first_chunk_mut().expect("a row past the end");
            let mut relaxation = Relaxation { found, prices, index, arrivals, nice: None };
            relaxation.try_all(&by_match, &by_literal);
            if let Some((Reverse(len), arrival)) = relaxation.nice {
                by_match = PathEnd {
                    price: arrival.price(),
                    literals: 0,
                    recent: after(&ring[index % RING], arrival),
                };
                by_literal.price = UNREACHED;
                index += len;
                self.arrivals[index] = arrival;
                self.taken.push((index, len));
                continue;
            }
            let is_new_run = by_match.price + prices.of_run(1)
                < by_literal.price + prices.of_run(by_literal.literals + 1);
            by_literal = *std::hint::select_unpredictable(is_new_run, &by_match, &by_literal);
            by_literal.price += prices.literals[usize::from(content[index])];
            by_literal.literals += 1;
            index += 1;
            let arrival = self.arrivals[index];
            by_match.price = arrival.price();
            by_match.recent = after(&ring[(index - arrival.last().len()) % RING], arrival);
        }
        let last_literals =
            if by_literal.price < by_match.price { by_literal.literals as usize } else { 0 };
        self.trace(index - last_literals, sequences);
    }

    /// Replaces `sequences` with those of the path whose last match ends at `index`.
    fn trace(&mut self, mut index: usize, sequences: &mut Vec<Sequence>) {
        sequences.clear();
        while index > 0 {
            let arrival = self.arrivals[index];
            let len = self
                .taken
                .pop_if(|(end, _)| *end == index)
                .map_or(arrival.last().len(), |(_, len)| len);
            let literals = if arrival.has_literals() { self.runs[index - len] } else { 0 };
            sequences.push(Sequence { literals, len: len as u32, offset: arrival.last().offset() });
            index -= len + literals as usize;
        }
        sequences.reverse();
    }
}

/// The recent offsets after `arrival`, from those of both paths at the start of its match.
#[inline(always)]
fn after(before: &[Recent; 2], arrival: Arrival) -> Recent {
    let before = &before[usize::from(arrival.has_literals())];
    std::array::from_fn(|age| if age == 0 { arrival.last().offset() } else { before[age - 1] })
}

/// Prices the matches that start at one position, and updates the arrivals at their ends.
struct Relaxation<'a> {
    found: &'a Found<'a>,
    prices: &'a Prices,
    index: usize,
    /// The arrivals from this position on.
    arrivals: &'a mut [Arrival; ROW_LEN],
    /// The longest match that is taken greedily, as it reaches the nice length. Every path goes
    /// through it.
    nice: Option<(Reverse<usize>, Arrival)>,
}

impl Relaxation<'_> {
    #[inline(always)]
    fn try_all(&mut self, by_match: &PathEnd, by_literal: &PathEnd) {
        let due = |path: &PathEnd| path.price + self.prices.of_run(path.literals);
        let is_match_best = due(by_match) <= due(by_literal);
        let (best, other) = std::hint::select_unpredictable(
            is_match_best,
            (by_match, by_literal),
            (by_literal, by_match),
        );
        let is_hasty = self.found.search.is_hasty;
        if is_hasty && self.arrivals[1].price() <= best.price {
            return;
        }
        let is_close = due(other) < due(best) + CLOSE_PRICE;
        let recent_len = self.try_recent(best);
        if is_close && !is_hasty {
            self.try_recent(other);
        }
        self.try_found(best, recent_len);
    }

    /// Returns the length of the longest match at a recent offset, or `MIN_MATCH_BYTES - 1` if
    /// none.
    #[inline(always)]
    fn try_recent(&mut self, path: &PathEnd) -> usize {
        let (window, position) = (self.found.window, self.found.chunk.start + self.index);
        let mut longest = MIN_MATCH_BYTES - 1;
        let Some(window) = window[..self.found.chunk.end].get(..position + 4) else {
            return longest;
        };
        let start = |offset: u32| {
            u32::from_le_bytes(
                *window[position - offset as usize..].first_chunk().expect("four bytes"),
            ) << 8
        };
        let mut hits = path
            .recent
            .iter()
            .rfold(0_u32, |hits, &offset| hits << 1 | u32::from(start(offset) == start(0)));
        while hits != 0 {
            let age = hits.trailing_zeros() as usize % RECENT_OFFSETS;
            hits &= hits - 1;
            let offset = path.recent[age];
            // Only a match that gets past the longest so far is measured.
            let end = |offset: u32| self.found.window.get(position + longest - offset as usize);
            if offset > 0 && end(offset) == end(0) {
                let len = self.found.len_at(self.index, offset);
                self.offer(path, longest + 1..len + 1, offset, OffsetCode(age as u8));
                longest = longest.max(len);
            }
        }
        longest
    }

    /// Tries the matches of the search that are longer than `recent_len`.
    #[inline(always)]
    fn try_found(&mut self, path: &PathEnd, recent_len: usize) {
        let (mut longest, room) = (recent_len, self.found.chunk.len() - self.index);
        for found in self.found.matches.at(self.index) {
            let (mut len, offset) = (found.len().min(room), found.offset());
            if len == MAX_COMPARED_BYTES {
                len = self.found.len_at(self.index, offset);
            }
            self.offer(path, longest + 1..len + 1, offset, OffsetCode::of(offset));
            longest = longest.max(len);
        }
    }

    #[inline(always)]
    fn offer(&mut self, path: &PathEnd, lens: Range<usize>, offset: u32, code: OffsetCode) {
        let price =
            path.price + self.prices.of_literal_extra(path.literals) + self.prices.of_offset(code);
        let (base, prices) = (
            Arrival::new(price, path.literals > 0, Match(offset)),
            self.prices.of_matches(path.literals),
        );
        let with_len =
            |len: usize| Arrival(base.0 + (u64::from(prices[len]) << 33) + (len << 24) as u64);
        if lens.end > self.found.search.nice_len.min(MAX_COMPARED_BYTES) {
            let nice = (Reverse(lens.end - 1), with_len(MAX_COMPARED_BYTES.min(lens.end - 1)));
            self.nice = Some(self.nice.map_or(nice, |before| before.min(nice)));
            return;
        }
        for len in lens {
            self.arrivals[len] = self.arrivals[len].min(with_len(len));
        }
    }
}
