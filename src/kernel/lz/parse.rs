//! Choosing matches: from the hits of a batch to the cheapest sequences that they allow.
//!
//! A hit becomes a candidate if it reaches further than all before it. Each candidate then takes
//! the cheapest of the eight before it as its predecessor: a shortest-path search with one vector
//! step for each node.

use super::fields::{MIN_MATCH_BYTES, Sequence};
use super::measure::BACK_BYTES;
use super::search::{BATCH_BYTES, LIST_LEN};

/// How many earlier candidates are possible predecessors.
pub(super) const LANES: usize = 8;

/// Positions in a batch are clamped to this for pricing, so that costs in half bits fit in 16 bits.
const MAX_PRICED_BYTES: u32 = 4095;
const _: () = assert!(BATCH_BYTES + BACK_BYTES < MAX_PRICED_BYTES as usize);

/// The estimated costs that the parse uses, in half bits.
#[derive(Clone, Copy, Debug)]
pub struct HitPrices {
    /// A literal. At most 16.
    pub literal: u16,
    /// A match, without the logarithm of its offset.
    pub new_offset: u16,
    /// A match with the offset of the one before it, if the format has a code for that.
    pub same_offset: Option<u16>,
}

/// The sequences of a chunk, as chosen so far.
pub struct Parse<'a> {
    /// The window up to the chunk's end.
    pub window: &'a [u8],
    /// Where the last match ends, or else the chunk starts.
    pub end: usize,
    pub prices: HitPrices,
    /// Shorter hits are dropped.
    pub min_len: u32,
    /// Whether the literals after a match are searched for more bytes at its offset.
    pub fills_gaps: bool,
    pub sequences: &'a mut Vec<Sequence>,
}

/// Matches whose ends ascend. The first [`LANES`] stand for the state before the batch.
#[derive(Debug)]
pub struct Candidates {
    pub(super) len: usize,
    pub(super) starts: [u32; LIST_LEN],
    pub(super) ends: [u32; LIST_LEN],
    pub(super) offsets: [u32; LIST_LEN],
    /// The cost of literals from the batch's start to a candidate's start, and to its end.
    pub(super) start_costs: [u16; LIST_LEN],
    pub(super) end_costs: [u16; LIST_LEN],
    pub(super) match_costs: [u16; LIST_LEN],
    pub(super) low_offsets: [u16; LIST_LEN],
    /// Each candidate's predecessor among the [`LANES`] before it. 0 is the oldest.
    pub(super) lanes: [u8; LIST_LEN],
    /// The cheapest path, which is found last to first and so ends at the end of the list.
    path: [Sequence; LIST_LEN],
}

impl Default for Candidates {
    fn default() -> Self {
        let (wide, narrow) = ([0; LIST_LEN], [0; LIST_LEN]);
        Self {
            len: 0,
            starts: wide,
            ends: wide,
            offsets: wide,
            start_costs: narrow,
            end_costs: narrow,
            match_costs: narrow,
            low_offsets: narrow,
            lanes: [0; _],
            path: [Sequence { literals: 0, len: 0, offset: 0 }; _],
        }
    }
}

impl Candidates {
    /// Starts with the state before the batch.
    pub(super) fn open(&mut self, parse: &Parse) {
        self.starts[..LANES].fill(parse.end as u32);
        self.ends[..LANES].fill(parse.end as u32);
        self.offsets[..LANES].fill(parse.sequences.last().map_or(0, |last| last.offset));
        self.len = LANES;
    }

    /// Adds an empty last candidate, at which every path ends.
    pub(super) fn close(&mut self) {
        let (len, furthest) = (self.len, self.ends[self.len - 1]);
        (self.starts[len], self.ends[len], self.offsets[len]) = (furthest, furthest, 0);
        self.len += 1;
    }
}

/// Fills in the costs of the candidates of the batch at `base`.
#[inline(always)]
pub(super) fn price(base: usize, prices: HitPrices, candidates: &mut Candidates) {
    let origin = base as i32 - BACK_BYTES as i32;
    let cost = |position: u32| {
        (position as i32 - origin).clamp(0, MAX_PRICED_BYTES as i32) as u16 * prices.literal
    };
    for index in 0..candidates.len.next_multiple_of(32).min(LIST_LEN) {
        let offset = candidates.offsets[index];
        // A float's exponent and first mantissa bit are the logarithm in half bits.
        let log = (((offset | 1) as i32 as f32).to_bits() >> 22) as u16 - 2 * 127;
        candidates.start_costs[index] = cost(candidates.starts[index]);
        candidates.end_costs[index] = cost(candidates.ends[index]);
        candidates.match_costs[index] = prices.new_offset + log;
        // Without a price for the same offset, no two may compare equal.
        candidates.low_offsets[index] =
            if prices.same_offset.is_some() { offset as u16 } else { index as u16 };
    }
}

/// Appends the sequences of the path that [`route`](super::Primitives::route) has found.
#[inline(always)]
pub(super) fn follow(
    candidates: &mut Candidates,
    parse: &mut Parse,
    differences: impl Fn(&[u8; 32], &[u8; 32]) -> u32,
) {
    let Candidates { starts, ends, offsets, lanes, path, .. } = candidates;
    let before = |index: usize| index - LANES + usize::from(lanes[index]);
    // Each step waits for the previous step's load, so building the sequences meanwhile costs
    // nothing.
    let (mut index, mut first, mut shortest) = (before(candidates.len - 1), path.len(), u32::MAX);
    let path_end = ends[index] as usize;
    while index >= LANES {
        let (end, done) = (ends[index], ends[before(index)]);
        let start = starts[index].max(done);
        first -= 1;
        path[first] = Sequence { literals: start - done, len: end - start, offset: offsets[index] };
        (index, shortest) = (before(index), shortest.min(end - start));
    }
    let (window, sequences) = (parse.window, &mut *parse.sequences);
    if !parse.fills_gaps && shortest >= MIN_MATCH_BYTES as u32 {
        sequences.extend_from_slice(&path[first..]);
        parse.end = path_end;
        return;
    }
    let (mut done, mut end, mut last_offset) = (parse.end, parse.end, offsets[0] as usize);
    for &Sequence { literals, len, offset } in &path[first..] {
        let start = end + literals as usize;
        end = start + len as usize;
        if len < MIN_MATCH_BYTES as u32 {
            continue;
        }
        if parse.fills_gaps
            && let (Some(here), Some(there)) =
                (window[done..].first_chunk(), window[done - last_offset..].first_chunk())
        {
            let gap_mask = (1_u64 << (start - done).min(32)) - 1;
            let equal = u64::from(!differences(here, there)) & gap_mask;
            let (mut runs, gap_start) = (equal & equal >> 1 & equal >> 2, done);
            while runs != 0 && last_offset > 0 {
                let at = runs.trailing_zeros();
                let len = (equal >> at).trailing_ones();
                let literals = (gap_start + at as usize - done) as u32;
                sequences.push(Sequence { literals, len, offset: last_offset as u32 });
                done += (literals + len) as usize;
                runs &= u64::MAX << (at + len);
            }
        }
        sequences.push(Sequence { literals: (start - done) as u32, len, offset });
        (done, last_offset) = (end, offset as usize);
    }
    parse.end = done;
}
