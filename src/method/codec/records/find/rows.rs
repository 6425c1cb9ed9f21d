//! The length of the rows, if a column is a raster: the lag at which its slopes are most alike.

use crate::method::codec::word::{get, signed, words};

const MIN_LAG: usize = 16;
const MAX_LAG: usize = 4200;

/// Each lag is scored on `PROBES` probes of `PROBE_LEN` values, within a range of `SPAN` values.
const PROBES: usize = 8;
const PROBE_LEN: usize = 64;
const SPAN: usize = 6000;

/// The likeliest length of a row, if it stands out.
#[inline(always)]
pub fn row_len<const N: usize>(column: &[u8]) -> Option<usize> {
    let column = words::<N>(column);
    let max_lag = MAX_LAG.min(column.len() / 8);
    let part = column.get(column.len() / 3..)?.get(..=max_lag + SPAN)?;
    let slopes =
        || part.iter().zip(&part[1..]).map(|(a, b)| signed::<N>(get(b).wrapping_sub(get(a))));
    // A typical slope gets about six bits, and the steepest are clamped.
    let bits: u32 = slopes().map(|slope| 64 - slope.unsigned_abs().leading_zeros()).sum();
    let shift = (bits / part.len() as u32).saturating_sub(6);
    let mut scaled = [0_i16; MAX_LAG + SPAN];
    scaled
        .iter_mut()
        .zip(slopes())
        .for_each(|(to, slope)| *to = (slope >> shift).clamp(-511, 511) as i16);

    let mut scores = [0; MAX_LAG + 1];
    for lag in MIN_LAG..=max_lag {
        let mut sums = [0_i16; PROBE_LEN];
        for start in (0..PROBES).map(|probe| max_lag + probe * (SPAN - PROBE_LEN) / (PROBES - 1)) {
            let pairs =
                scaled[start..][..PROBE_LEN].iter().zip(&scaled[start - lag..][..PROBE_LEN]);
            sums.iter_mut()
                .zip(pairs)
                .for_each(|(sum, (here, above))| *sum += (here - above).abs());
        }
        scores[lag] = sums.into_iter().map(|sum| u32::from(sum as u16)).sum::<u32>();
    }
    let best = (MIN_LAG..=max_lag).min_by_key(|&lag| scores[lag])?;
    let mean =
        scores.iter().map(|&score| u64::from(score)).sum::<u64>() / (max_lag - MIN_LAG + 1) as u64;
    // Where all rows are alike, the best lag may by chance span several rows.
    let is_as_good =
        |&lag: &usize| scores[lag] <= scores[best] + scores[best] / 6 && best.is_multiple_of(lag);
    (MIN_LAG..=best).find(is_as_good).filter(|_| 8 * u64::from(scores[best]) < 7 * mean)
}
