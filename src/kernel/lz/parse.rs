//! Choosing matches: from the hits of a batch to the cheapest sequences that they allow.
//!
//! A hit becomes a candidate if it reaches further than all before it. Each candidate then follows
//! the best of the eight before it, which is a shortest path that takes one vector step a node.

use super::super::prefetch::prefetch_l1;
use super::fields::{MIN_MATCH_BYTES, Sequence};
use super::search::{BATCH_BYTES, Hits, LIST_LEN, common_prefix};

/// A hit is measured with one compare of 64 bytes, of which so many lie before it.
const BACK_BYTES: usize = 16;
const _: () = assert!(BACK_BYTES == u16::BITS as usize);
const FORWARD_BYTES: usize = 64 - BACK_BYTES;

/// Within a known match, another is measured from no further before its end than this. That keeps
/// the time linear.
const MAX_OVERLAP_BYTES: usize = 256;

/// How many hits ahead the source of a match is prefetched.
const PREFETCH_HITS: usize = 16;

/// How many candidates before it a candidate may follow.
pub(super) const LANES: usize = 8;

/// Costs within a batch, in half bits, have 16 bits: no position counts as further on than this.
const MAX_PRICED_BYTES: u32 = 4095;
const _: () = assert!(BATCH_BYTES + BACK_BYTES < MAX_PRICED_BYTES as usize);

/// What things are thought to cost, in half bits.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    /// At most 16.
    pub literal: u16,
    /// A match, without the logarithm of its offset.
    pub new_offset: u16,
    /// A match with the offset of the one before it, if the format has a code for that.
    pub same_offset: Option<u16>,
}

/// The sequences of a chunk, as far as they are chosen.
pub struct Parse<'a> {
    /// The window up to the chunk's end.
    pub window: &'a [u8],
    /// Where the last match ends, or else the chunk starts.
    pub end: usize,
    pub prices: Prices,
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
    /// Which of the [`LANES`] before it each one follows, from the oldest.
    pub(super) lanes: [u8; LIST_LEN],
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
        }
    }
}

/// `differences` has a one for each byte in which its arguments differ.
#[inline(always)]
pub(super) fn measure(
    hits: &mut Hits,
    window: &[u8],
    differences: impl Fn(&[u8; 64], &[u8; 64]) -> u64,
) {
    let Hits { len, positions, offsets, starts, ends } = hits;
    let (last_start, mut furthest) = (window.len().saturating_sub(63), 0);
    let prefetch = |index: usize| {
        let source = positions[index].wrapping_sub(offsets[index]) as usize;
        prefetch_l1(window.as_ptr().addr().wrapping_add(source));
    };
    (0..PREFETCH_HITS).for_each(prefetch);
    for index in 0..BATCH_BYTES.min(*len) {
        prefetch(index + PREFETCH_HITS);
        let (position, offset) = (positions[index] as usize, offsets[index] as usize);
        let here = position.wrapping_sub(BACK_BYTES);
        let (start, end);
        if here < last_start && offset <= here {
            // SAFETY: 64 bytes from `here` on are in the window, and so are those `offset` before.
            let mask = unsafe {
                let here = window.as_ptr().add(here);
                differences(&*here.cast(), &*here.sub(offset).cast())
            };
            let near_start = position - (mask as u16).leading_zeros() as usize;
            if mask >> BACK_BYTES != 0 {
                (start, end) =
                    (near_start, position + (mask >> BACK_BYTES).trailing_zeros() as usize);
            } else {
                (start, end) = extend(
                    window,
                    near_start..position + FORWARD_BYTES,
                    offset,
                    furthest,
                    &differences,
                );
                furthest = furthest.max(end);
            }
        } else {
            (start, end) = measure_at_edge(window, position, offset, furthest);
            furthest = furthest.max(end);
        }
        (starts[index], ends[index]) = (start as u32, end as u32);
    }
    // So that the last vector step keeps nothing more.
    starts[*len..][..16].fill(0);
    ends[*len..][..16].fill(0);
}

impl Candidates {
    /// Starts with the state before the batch.
    pub(super) fn open(&mut self, parse: &Parse) {
        self.starts[..LANES].fill(parse.end as u32);
        self.ends[..LANES].fill(parse.end as u32);
        self.offsets[..LANES].fill(parse.sequences.last().map_or(0, |last| last.offset));
        self.len = LANES;
    }

    /// Adds a last one with no length, to which every way leads.
    pub(super) fn close(&mut self) {
        let (len, furthest) = (self.len, self.ends[self.len - 1]);
        (self.starts[len], self.ends[len], self.offsets[len]) = (furthest, furthest, 0);
        self.len += 1;
    }
}

/// The start and end of a match of which `known` is a part.
#[inline(always)]
fn extend(
    window: &[u8],
    known: std::ops::Range<usize>,
    offset: usize,
    furthest: usize,
    differences: impl Fn(&[u8; 64], &[u8; 64]) -> u64,
) -> (usize, usize) {
    let (start, mut end) = match furthest.checked_sub(MAX_OVERLAP_BYTES) {
        Some(later) if later > known.end => (later, later),
        _ => (known.start, known.end),
    };
    while let (Some(here), Some(there)) =
        (window[end..].first_chunk(), window[end - offset..].first_chunk())
    {
        match differences(here, there) {
            0 => end += 64,
            mask => return (start, end + mask.trailing_zeros() as usize),
        }
    }
    (start, end + common_prefix(&window[end..], &window[end - offset..]))
}

#[cold]
fn measure_at_edge(
    window: &[u8],
    position: usize,
    offset: usize,
    furthest: usize,
) -> (usize, usize) {
    let position = position.max(furthest.saturating_sub(MAX_OVERLAP_BYTES));
    let (before, source) = (&window[..position], &window[..position - offset]);
    let back =
        before.iter().rev().zip(source.iter().rev()).take(BACK_BYTES).take_while(|(a, b)| a == b);
    (
        position - back.count(),
        position + common_prefix(&window[position..], &window[source.len()..]),
    )
}

/// Fills in the costs of the candidates of the batch at `base`.
#[inline(always)]
pub(super) fn price(base: usize, prices: Prices, candidates: &mut Candidates) {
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
        // Without a price for the same offset, no two are to compare equal.
        candidates.low_offsets[index] =
            if prices.same_offset.is_some() { offset as u16 } else { index as u16 };
    }
}

/// Appends the sequences of the way that [`route`](super::Primitives::route) has found.
#[inline(always)]
pub(super) fn follow(
    candidates: &mut Candidates,
    parse: &mut Parse,
    differences: impl Fn(&[u8; 32], &[u8; 32]) -> u32,
) {
    // The costs have served, so one of their lists takes the way, which is found last to first.
    let Candidates { starts, ends, offsets, lanes, match_costs: way, .. } = candidates;
    let (mut index, mut first) = (candidates.len - 1, LIST_LEN);
    while index >= LANES {
        first -= 1;
        way[first] = index as u16;
        index = index - LANES + usize::from(lanes[index]);
    }
    let (window, mut done, mut last_offset) = (parse.window, parse.end, offsets[0] as usize);
    let sequences = &mut *parse.sequences;
    if !parse.fills_gaps {
        let count = sequences.len();
        let mut has_stubs = false;
        sequences.extend(way[first..LIST_LEN - 1].iter().map(|&index| {
            let (index, before) = (usize::from(index), done as u32);
            let (start, end) = (starts[index].max(before), ends[index]);
            (done, has_stubs) = (end as usize, has_stubs | (end - start < MIN_MATCH_BYTES as u32));
            Sequence { literals: start - before, len: end - start, offset: offsets[index] }
        }));
        if !has_stubs {
            parse.end = done;
            return;
        }
        sequences.truncate(count);
        done = parse.end;
    }
    for &index in &way[first..LIST_LEN - 1] {
        let index = usize::from(index);
        let (start, end) = ((starts[index] as usize).max(done), ends[index] as usize);
        if end < start + MIN_MATCH_BYTES {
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
        let (literals, len, offset) = ((start - done) as u32, (end - start) as u32, offsets[index]);
        sequences.push(Sequence { literals, len, offset });
        (done, last_offset) = (end, offset as usize);
    }
    parse.end = done;
}
