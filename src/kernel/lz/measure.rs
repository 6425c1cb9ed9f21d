//! Measuring the hits of a batch: where the match of each starts and ends.
//!
//! One compare of 64 bytes settles most hits. The scalar loop only stores its masks, vector code
//! turns those into lengths, and the few long matches get a pass of their own. So no loop over all
//! hits has a branch on the data.

use std::ops::Range;

use super::super::prefetch::prefetch_l1;
use super::search::{BATCH_BYTES, Hits, common_prefix};

/// How many of the 64 compared bytes lie before a hit, and how many from the hit on.
pub(super) const BACK_BYTES: usize = 16;
const FORWARD_BYTES: u32 = 64 - BACK_BYTES as u32;

/// A match inside a known one is measured only from this far before the known one's end. That keeps
/// the time linear.
const MAX_OVERLAP_BYTES: usize = 256;

/// How many hits ahead the source of a match is prefetched.
const PREFETCH_HITS: usize = 16;

/// Fills in the starts and ends of `hits`. `differences` has a one for each byte in which its
/// arguments differ.
#[inline(always)]
pub(super) fn measure(
    hits: &mut Hits,
    window: &[u8],
    differences: impl Fn(&[u8; 64], &[u8; 64]) -> u64,
) {
    compare(hits, window, &differences);
    let Hits { len, positions, offsets, starts, ends, masks, is_unfinished } = hits;
    let (len, last_start) = (BATCH_BYTES.min(*len), window.len().saturating_sub(64) as u32);
    let is_at_edge = |position: u32, offset: u32| {
        let start = position.wrapping_sub(BACK_BYTES as u32);
        (start >= last_start) | (offset > start)
    };
    for index in 0..len.next_multiple_of(32) {
        let (back, forward) = equal_bytes(masks[index]);
        starts[index] = positions[index].wrapping_sub(back);
        ends[index] = positions[index].wrapping_add(forward);
        is_unfinished[index] =
            u8::from((forward == FORWARD_BYTES) | is_at_edge(positions[index], offsets[index]));
    }
    let mut furthest = 0;
    for first in (0..len).step_by(64) {
        let flags = is_unfinished[first..].first_chunk().expect("whole steps");
        let mut left =
            differences(flags, &[0; 64]) & u64::MAX >> 64_usize.saturating_sub(len - first);
        while left != 0 {
            let index = first + left.trailing_zeros() as usize;
            let (position, offset) = (positions[index], offsets[index]);
            if is_at_edge(position, offset) {
                (starts[index], ends[index]) = (start_at_edge(window, position, offset), position);
            }
            let known = starts[index] as usize..ends[index] as usize;
            let whole = extend(window, known, offset as usize, furthest, &differences);
            (starts[index], ends[index]) = (whole.start as u32, whole.end as u32);
            (furthest, left) = (furthest.max(whole.end), left & (left - 1));
        }
    }
    // Empty matches pad the last vector step of `keep`.
    starts[len..][..16].fill(0);
    ends[len..][..16].fill(0);
}

/// Fills in the masks of `hits`. The mask of a hit at an edge of the window is unspecified.
#[inline(always)]
fn compare(hits: &mut Hits, window: &[u8], differences: impl Fn(&[u8; 64], &[u8; 64]) -> u64) {
    let Hits { len, positions, offsets, starts: targets, ends: sources, masks, .. } = hits;
    let Some(last_start) = window.len().checked_sub(64) else { return };
    let len = BATCH_BYTES.min(*len);
    let clamped = |position: u32| position.wrapping_sub(BACK_BYTES as u32).min(last_start as u32);
    for index in 0..len.next_multiple_of(16) {
        targets[index] = clamped(positions[index]);
        sources[index] = clamped(positions[index].wrapping_sub(offsets[index]));
    }
    let middle = window.as_ptr().addr() + 32;
    let prefetch = |index: usize| prefetch_l1(middle.wrapping_add(sources[index] as usize));
    (0..PREFETCH_HITS).for_each(prefetch);
    for first in (0..len.div_ceil(4)).map(|step| 4 * step) {
        for index in first..first + 4 {
            prefetch(index + PREFETCH_HITS);
            // SAFETY: the first loop clamped every target and source below `len` rounded up to 16,
            // which covers this index, so the window has 64 bytes from each.
            masks[index] = unsafe {
                let at = |start: u32| &*window.as_ptr().add(start as usize).cast();
                differences(at(targets[index]), at(sources[index]))
            };
        }
    }
}

/// The number of matching bytes before a hit, and from the hit on, given its mismatch `mask`.
#[inline(always)]
fn equal_bytes(mask: u64) -> (u32, u32) {
    const BACK: u32 = BACK_BYTES as u32;
    let (low, high) = (mask as u32, (mask >> 32) as u32);
    let lowest_bit = |bits: u32| highest_bit(bits & bits.wrapping_neg());
    let forward = match (low >> BACK, high) {
        (0, 0) => FORWARD_BYTES,
        (0, _) => lowest_bit(high) + (32 - BACK),
        (near, _) => lowest_bit(near),
    };
    (BACK - highest_bit((low % (1 << BACK)) << 1 | 1), forward)
}

/// The logarithm of a power of two, or of a number from 1 to 2^24, rounded down. Unlike a count of
/// leading zeros, the conversion vectorises on every CPU.
#[inline(always)]
fn highest_bit(bits: u32) -> u32 {
    ((bits as i32 as f32).to_bits() >> 23 & 0xFF).wrapping_sub(127)
}

/// Extends the `known` part of the match at `offset` forwards. `furthest` is where earlier matches
/// end.
#[inline(always)]
fn extend(
    window: &[u8],
    mut known: Range<usize>,
    offset: usize,
    furthest: usize,
    differences: impl Fn(&[u8; 64], &[u8; 64]) -> u64,
) -> Range<usize> {
    while let (Some(here), Some(there)) = (
        window[known.end..].first_chunk::<128>(),
        window[known.end - offset..].first_chunk::<128>(),
    ) {
        let half = |half: usize| differences(&here.as_chunks().0[half], &there.as_chunks().0[half]);
        let equal_bytes = (u128::from(half(1)) << 64 | u128::from(half(0))).trailing_zeros();
        known.end += equal_bytes as usize;
        if equal_bytes < 128 {
            return known;
        } else if known.end + MAX_OVERLAP_BYTES < furthest {
            known = furthest - MAX_OVERLAP_BYTES..furthest - MAX_OVERLAP_BYTES;
        }
    }
    known.start..known.end + common_prefix(&window[known.end..], &window[known.end - offset..])
}

/// The start of the match at `position`, where a vector would not fit in the window.
#[cold]
fn start_at_edge(window: &[u8], position: u32, offset: u32) -> u32 {
    let before = &window[..position as usize];
    let pairs = before.iter().rev().zip(before[..before.len() - offset as usize].iter().rev());
    position - pairs.take(BACK_BYTES).take_while(|(a, b)| a == b).count() as u32
}
