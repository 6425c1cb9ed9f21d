//! Where one array ends and something else begins.
//!
//! Some bytes of a record are calm: they change little from one record to the next. Which ones is
//! a signature of the array's type and alignment that holds however its values drift.

use super::period::distance;
use crate::kernel::Kernel;
use crate::limits::MAX_RECORD_BYTES;

const MAX_GLANCES: usize = 64;

/// A glance has at least so many records, and bytes.
const GLANCE_RECORDS: usize = 48;
const GLANCE_BYTES: usize = 768;

/// No shorter piece is worth a chunk.
const MIN_PIECE_BYTES: usize = 4 << 10;

/// A change that may be one of loudness counts once it has lasted so long, or up to the end.
const LASTING_BYTES: usize = 160 << 10;

/// Shares are in 256ths. Those of calm bytes conflict if they differ by so much.
const CONFLICT: u16 = 150;

/// A glance says nothing if this share of its records are the same as the one before.
const FLAT: u16 = 150;

#[inline(always)]
fn is_calm(a: u8, b: u8) -> bool {
    distance(a, b) <= 6
}

/// How much of the start of `input` has one signature, in records of `period` bytes.
pub fn extent(kernel: Kernel, input: &[u8], period: usize) -> usize {
    let row_bytes = period * 64_usize.div_ceil(period);
    let rows = (GLANCE_RECORDS * period).max(GLANCE_BYTES).div_ceil(row_bytes);
    let glance_bytes = rows * row_bytes + period + 64;
    let glances = (input.len() / (2 * glance_bytes).max(MIN_PIECE_BYTES / 2)).min(MAX_GLANCES);
    if glances < 3 || period == 1 {
        return input.len();
    }
    let stride = input.len() / glances / period * period;
    let start_of = |glance: usize| glance * stride + (stride - glance_bytes) / 2 / period * period;
    let mut columns = [[0_u16; MAX_RECORD_BYTES]; 3];
    let [sums, shares, equal] = columns.each_mut().map(|columns| &mut columns[..period]);
    let (mut agreeing, mut last_agreeing, mut conflict) = (0, 0, None);
    let mut is_proven = false;
    for glance in 0..glances {
        let bytes = &input[start_of(glance)..][..glance_bytes];
        if !kernel.vectorized(
            #[inline(always)]
            || calm_shares(bytes, row_bytes, rows, shares, equal),
        ) {
            continue;
        }
        let rise = |column: usize| i32::from(shares[column] * agreeing) - i32::from(sums[column]);
        let is_clear = |rise: i32| rise > i32::from(CONFLICT * agreeing);
        let column = (0..period).max_by_key(|&column| rise(column).abs()).unwrap_or(0);
        if !is_clear(rise(column).abs()) {
            // What conflicted only for a while is part of this array.
            let (first, column, share) = conflict.take().unwrap_or((glance, 0, 0));
            let weight = (glance - first).min(usize::from(agreeing)) as u16;
            sums[column] = (u32::from(sums[column] + weight * share) * u32::from(agreeing)
                / u32::from(agreeing + weight).max(1)) as u16;
            sums.iter_mut().zip(&*shares).for_each(|(sum, share)| *sum += share);
            (agreeing, last_agreeing, is_proven) = (agreeing + 1, glance, false);
            continue;
        }
        // Louder or quieter values move all columns one way. Another type moves some each way.
        let is_both_ways = (0..period).any(|other| is_clear(-rise(other) * rise(column).signum()));
        let first = conflict.get_or_insert((glance, column, shares[column])).0;
        is_proven = glance > first || is_both_ways;
        if glance > first && (is_both_ways || (glance - first) * stride >= LASTING_BYTES) {
            break;
        }
    }
    let Some((glance, column, share)) = conflict.filter(|_| is_proven) else { return input.len() };
    let (before, after) = (i32::from(sums[column] / agreeing), i32::from(share));
    let (mut score, mut best) = (0, (0, start_of(last_agreeing)));
    for record in (start_of(last_agreeing)..start_of(glance) + rows * row_bytes).step_by(period) {
        let calm =
            256 * i32::from(is_calm(input[record + column], input[record + column + period]));
        score += (calm - (before + after) / 2) * (before - after).signum();
        best = best.max((score, record + period));
    }
    best.1.max(MIN_PIECE_BYTES)
}

/// The share of calm bytes in each column, among the records that are not the same as the one
/// before. Says whether there are enough of those. `equal` is working memory.
#[inline(always)]
fn calm_shares(
    bytes: &[u8],
    row_bytes: usize,
    rows: usize,
    shares: &mut [u16],
    equal: &mut [u16],
) -> bool {
    let period = shares.len();
    equal.fill(0);
    shares.fill(0);
    for first in (0..row_bytes).step_by(64) {
        let (mut calm_counts, mut equal_counts) = ([0_u8; 64], [0_u8; 64]);
        for row in 0..rows {
            let bytes = &bytes[row * row_bytes + first..][..period + 64];
            for (index, (&a, &b)) in bytes[..64].iter().zip(&bytes[period..]).enumerate() {
                calm_counts[index] += u8::from(is_calm(a, b));
                equal_counts[index] += u8::from(a == b);
            }
        }
        let mut column = first % period;
        for (calm_count, equal_count) in
            calm_counts.into_iter().zip(equal_counts).take(row_bytes - first)
        {
            shares[column] += u16::from(calm_count);
            equal[column] += u16::from(equal_count);
            column = if column + 1 == period { 0 } else { column + 1 };
        }
    }
    let (records, same) =
        ((rows * row_bytes / period) as u32, equal.iter().copied().min().unwrap_or(0));
    let is_telling = 256 * u32::from(same) < u32::from(FLAT) * records;
    if is_telling {
        let scale = (256 << 16) / (records - u32::from(same));
        shares
            .iter_mut()
            .for_each(|share| *share = ((u32::from(*share - same) * scale) >> 16) as u16);
    }
    is_telling
}
