//! The width of the records: the lag at which bytes are most alike.

use crate::kernel::Kernel;

/// The widest record that is found.
const MAX_LAG: usize = 520;

/// Every lag is scored on `PROBES` probes, and the likeliest lags again on `CLOSE_PROBES`.
const PROBE_BYTES: usize = 64;
const PROBES: usize = 16;
const CLOSE_PROBES: usize = 192;

/// A lag at which bytes are far more alike than at most other lags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// The smallest lag that scores nearly as well as the best.
    pub narrow_bytes: usize,
    /// A multiple of `narrow_bytes` that scores clearly better, or else `narrow_bytes`.
    pub wide_bytes: usize,
}

/// Twice the distance between two bytes. The top bit is left out, as it may be a sign.
#[inline(always)]
pub fn distance(a: u8, b: u8) -> u8 {
    ((a.wrapping_sub(b) << 1) as i8).unsigned_abs()
}

/// Whether `input` seems to be an array. This is much quicker than [`period`], and also works on
/// short input. In an array, bytes correlate more at a lag that is a multiple of the width of all
/// channels together than at the lags on either side of it.
pub fn may_be_array(input: &[u8]) -> bool {
    /// One of these is a multiple of any width times any number of channels.
    const LAGS: [usize; 3] = [8, 240, 448];
    let probes = (input.len() / 512).clamp(6, 64);
    let peak_at = |lag: usize| -> i32 {
        let last_start = input.len() - (lag + 1 + PROBE_BYTES);
        let peak = |probe: usize| {
            let bytes = &input[probe * (last_start / probes)..];
            // The top bit is left out, as it may be a sign.
            let alike = |lag: usize| {
                let pairs = bytes[..PROBE_BYTES].iter().zip(&bytes[lag..][..PROBE_BYTES]);
                i32::from(pairs.map(|(a, b)| u8::from((a ^ b) & 0x70 == 0)).sum::<u8>())
            };
            2 * alike(lag) - alike(lag - 1) - alike(lag + 1)
        };
        (0..probes).map(peak).sum()
    };
    // Three times the deviation that chance gives.
    let min_peak = 3 * (probes * PROBE_BYTES).isqrt() as i32;
    // Shorter input does not pay for several tables.
    input.len() >= 512
        && LAGS.into_iter().any(|lag| 8 * lag <= input.len() && peak_at(lag) > min_peak)
}

/// The period of `input`, if it has one.
pub fn period(kernel: Kernel, input: &[u8]) -> Option<Period> {
    let max_lag = MAX_LAG.min(input.len() / 16);
    if max_lag < 16 {
        return None;
    }
    let mut scores = [0; MAX_LAG + 1];
    let scores = &mut scores[..=max_lag];
    kernel.vectorized(
        #[inline(always)]
        || {
            for (lag, score) in scores.iter_mut().enumerate() {
                *score = total_distance(input, max_lag, lag, PROBES);
            }
        },
    );
    let closely = |lag: usize| {
        kernel.vectorized(
            #[inline(always)]
            || total_distance(input, max_lag, lag, CLOSE_PROBES),
        )
    };
    // The scores of multiples differ by noise, so the best is a multiple of the period.
    let best = (1..=max_lag).min_by_key(|&lag| scores[lag])?;
    let usual = (max_lag / 2..=max_lag).map(|lag| scores[lag]).sum::<u32>()
        / (max_lag - max_lag / 2 + 1) as u32;
    if usual.saturating_sub(scores[best]) <= usual / 16 {
        return None;
    }
    // Primes, which few periods divide.
    let far = if max_lag >= 257 { [251, 257] } else { [11, 13] };
    let usual = far.map(closely).into_iter().max()?;
    let gain = |lag: usize| usual.saturating_sub(closely(lag));
    let mut gains = [(0, 0); 32];
    let divisors = (1..=best).filter(|&lag| best.is_multiple_of(lag) || lag <= 4 || lag == 8);
    gains.iter_mut().zip(divisors).for_each(|(slot, lag)| *slot = (lag, gain(lag)));
    let most = gains.iter().map(|&(_, gain)| gain).max()?;
    let first_with = |percent: u32| {
        gains.iter().find(|&&(_, gain)| 100 * gain >= percent * most).map(|&(lag, _)| lag)
    };
    let (narrow_bytes, wide_bytes) = (first_with(70)?, first_with(92)?);
    // The threshold is low for multiples of four, since in random doubles only one byte in eight
    // shows the period. It is high for lag 1, since adjacent bytes are alike in much other data.
    let least_percent = match narrow_bytes {
        1 => 25,
        _ if narrow_bytes.is_multiple_of(4) => 9,
        _ => 16,
    };
    (100 * most > least_percent * usual).then_some(Period { narrow_bytes, wide_bytes })
}

/// The total distance between bytes `lag` apart over `probes` probes, with a penalty for each
/// unequal pair.
#[inline(always)]
fn total_distance(input: &[u8], max_lag: usize, lag: usize, probes: usize) -> u32 {
    let stride = (input.len() - max_lag - PROBE_BYTES) / probes;
    // An odd stride aliases with few periods.
    let stride = stride - usize::from(stride.is_multiple_of(2) && stride > 0);
    let mut sums = [0_u16; PROBE_BYTES];
    for four in 0..probes / 4 {
        let mut narrow = [0_u8; PROBE_BYTES];
        for probe in 4 * four..4 * four + 4 {
            let bytes = &input[probe * stride + stride / 2..][..lag + PROBE_BYTES];
            for (sum, (&a, &b)) in
                narrow.iter_mut().zip(bytes[..PROBE_BYTES].iter().zip(&bytes[lag..]))
            {
                *sum += distance(a, b).min(24) + if a == b { 0 } else { 8 };
            }
        }
        sums.iter_mut().zip(narrow).for_each(|(sum, narrow)| *sum += u16::from(narrow));
    }
    sums.into_iter().map(u32::from).sum()
}
