//! Where one array ends and something else begins.
//!
//! A byte is *calm* if it differs little from the same byte of the next record. The share of calm
//! bytes in each column is a signature of the array's type and alignment, which holds however the
//! values drift. Evenly spaced probes compare their signatures with the mean so far. After a
//! lasting conflict, a scan of the column that changed most finds the record at which it changed.

use super::period::distance;
use crate::kernel::Kernel;
use crate::limits::MAX_RECORD_BYTES;

const MAX_PROBES: usize = 64;

/// A probe has at least this many records, and this many bytes.
const PROBE_RECORDS: usize = 48;
const PROBE_BYTES: usize = 768;

/// No shorter piece is worth a chunk.
const MIN_PIECE_BYTES: usize = 4 << 10;

/// A conflict that may be only a change of amplitude counts if it lasts this long, or to the end.
const LASTING_BYTES: usize = 160 << 10;

/// Two shares of calm bytes conflict if they differ by more than this, in 256ths.
const CONFLICT: u16 = 150;

/// A probe is skipped if this share of its records, in 256ths, equal their neighbour.
const FLAT: u16 = 150;

#[inline(always)]
fn is_calm(a: u8, b: u8) -> bool {
    distance(a, b) <= 6
}

/// The size of the prefix of `input` that has one signature, in records of `period` bytes.
pub fn extent(kernel: Kernel, input: &[u8], period: usize) -> usize {
    let row_bytes = period * 64_usize.div_ceil(period);
    let rows = (PROBE_RECORDS * period).max(PROBE_BYTES).div_ceil(row_bytes);
    let probe_bytes = rows * row_bytes + period + 64;
    let probes = (input.len() / (2 * probe_bytes).max(MIN_PIECE_BYTES / 2)).min(MAX_PROBES);
    if probes < 3 || period == 1 {
        return input.len();
    }
    let stride = input.len() / probes / period * period;
    let start_of = |probe: usize| probe * stride + (stride - probe_bytes) / 2 / period * period;
    let mut columns = [[0_u16; MAX_RECORD_BYTES]; 3];
    let [sums, shares, equal] = columns.each_mut().map(|columns| &mut columns[..period]);
    let (mut agreeing, mut last_agreeing, mut conflict) = (0, 0, None);
    let mut is_proven = false;
    for probe in 0..probes {
        let bytes = &input[start_of(probe)..][..probe_bytes];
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
            // A conflict that did not last is part of this array, so it joins the mean.
            let (first, column, share) = conflict.take().unwrap_or((probe, 0, 0));
            let weight = (probe - first).min(usize::from(agreeing)) as u16;
            sums[column] = (u32::from(sums[column] + weight * share) * u32::from(agreeing)
                / u32::from(agreeing + weight).max(1)) as u16;
            sums.iter_mut().zip(&*shares).for_each(|(sum, share)| *sum += share);
            (agreeing, last_agreeing, is_proven) = (agreeing + 1, probe, false);
            continue;
        }
        // A change of amplitude moves all shares in one direction. A change of type moves some in
        // each.
        let is_both_ways = (0..period).any(|other| is_clear(-rise(other) * rise(column).signum()));
        let first = conflict.get_or_insert((probe, column, shares[column])).0;
        is_proven = probe > first || is_both_ways;
        if probe > first && (is_both_ways || (probe - first) * stride >= LASTING_BYTES) {
            break;
        }
    }
    let Some((probe, column, share)) = conflict.filter(|_| is_proven) else { return input.len() };
    // The change point is where the cumulative sum of the evidence for the old share peaks.
    let (before, after) = (i32::from(sums[column] / agreeing), i32::from(share));
    let (mut score, mut best) = (0, (0, start_of(last_agreeing)));
    for record in (start_of(last_agreeing)..start_of(probe) + rows * row_bytes).step_by(period) {
        let calm =
            256 * i32::from(is_calm(input[record + column], input[record + column + period]));
        score += (calm - (before + after) / 2) * (before - after).signum();
        best = best.max((score, record + period));
    }
    best.1.max(MIN_PIECE_BYTES)
}

/// Sets `shares` to the share of calm bytes in each column, among the records that differ from
/// their neighbour. Returns whether there are enough such records. `equal` is working memory.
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
