//! The length of the rows, if a column is a raster: the lag at which its slopes are most alike.

use crate::method::records::word::{get, signed, words};

const MIN_LAG: usize = 16;
const MAX_LAG: usize = 4200;

/// Lags are scored on so many glances of so many values, within so many.
const GLANCES: usize = 8;
const GLANCE: usize = 64;
const SPAN: usize = 6000;

/// The likeliest length of a row, if it stands out.
#[inline(always)]
pub fn row_len<const N: usize>(column: &[u8]) -> Option<usize> {
    let column = words::<N>(column);
    let max_lag = MAX_LAG.min(column.len() / 8);
    let part = column.get(column.len() / 3..)?.get(..=max_lag + SPAN)?;
    let slopes =
        || part.iter().zip(&part[1..]).map(|(a, b)| signed::<N>(get(b).wrapping_sub(get(a))));
    // A typical slope gets about six bits, and the steepest are cut off.
    let bits: u32 = slopes().map(|slope| 64 - slope.unsigned_abs().leading_zeros()).sum();
    let shift = (bits / part.len() as u32).saturating_sub(6);
    let mut scaled = [0_i16; MAX_LAG + SPAN];
    scaled
        .iter_mut()
        .zip(slopes())
        .for_each(|(to, slope)| *to = (slope >> shift).clamp(-511, 511) as i16);

    let (mut best, mut total) = ((u32::MAX, 0), 0);
    for lag in MIN_LAG..=max_lag {
        let mut sums = [0_i16; GLANCE];
        for start in (0..GLANCES).map(|glance| max_lag + glance * (SPAN - GLANCE) / (GLANCES - 1)) {
            let pairs = scaled[start..][..GLANCE].iter().zip(&scaled[start - lag..][..GLANCE]);
            sums.iter_mut()
                .zip(pairs)
                .for_each(|(sum, (here, above))| *sum += (here - above).abs());
        }
        let score = sums.into_iter().map(|sum| u32::from(sum as u16)).sum();
        best = best.min((score, lag));
        total += u64::from(score);
    }
    (8 * u64::from(best.0) * ((max_lag - MIN_LAG) as u64) < 7 * total).then_some(best.1)
}
