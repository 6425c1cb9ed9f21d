//! The width of the records: the lag at which bytes are most alike.

use crate::kernel::Kernel;

/// The widest record that is found.
const MAX_LAG: usize = 520;

/// Every lag is scored on so many glances of so many bytes, and the likeliest on more.
const GLANCE_BYTES: usize = 64;
const GLANCES: usize = 16;
const CLOSE_GLANCES: usize = 192;

/// A lag at which bytes are far more alike than at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// The smallest that does nearly as well as any.
    pub narrow_bytes: usize,
    /// A multiple of it that does clearly better, or else the same.
    pub wide_bytes: usize,
}

/// How far apart two bytes are, in halves. The top bit is left out, as it may be a sign.
#[inline(always)]
pub fn distance(a: u8, b: u8) -> u8 {
    ((a.wrapping_sub(b) << 1) as i8).unsigned_abs()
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
                *score = unlikeness(input, max_lag, lag, GLANCES);
            }
        },
    );
    let closely = |lag: usize| {
        kernel.vectorized(
            #[inline(always)]
            || unlikeness(input, max_lag, lag, CLOSE_GLANCES),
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
    let lead = |lag: usize| usual.saturating_sub(closely(lag));
    let mut leads = [(0, 0); 32];
    let divisors = (1..=best).filter(|&lag| best.is_multiple_of(lag) || lag <= 4 || lag == 8);
    leads.iter_mut().zip(divisors).for_each(|(slot, lag)| *slot = (lag, lead(lag)));
    let most = leads.iter().map(|&(_, lead)| lead).max()?;
    let first_with = |percent: u32| {
        leads.iter().find(|&&(_, lead)| 100 * lead >= percent * most).map(|&(lag, _)| lag)
    };
    let (narrow_bytes, wide_bytes) = (first_with(70)?, first_with(92)?);
    // In doubles of noise only one byte in eight shows the period. Neighbours are a little alike in
    // much that is no array.
    let least_percent = match narrow_bytes {
        1 => 25,
        _ if narrow_bytes.is_multiple_of(4) => 9,
        _ => 16,
    };
    (100 * most > least_percent * usual).then_some(Period { narrow_bytes, wide_bytes })
}

/// How unlike the bytes `lag` apart are, in so many glances. Being equal counts extra.
#[inline(always)]
fn unlikeness(input: &[u8], max_lag: usize, lag: usize, glances: usize) -> u32 {
    let stride = (input.len() - max_lag - GLANCE_BYTES) / glances;
    // An odd stride is in step with few periods.
    let stride = stride - usize::from(stride.is_multiple_of(2) && stride > 0);
    let mut sums = [0_u16; GLANCE_BYTES];
    for four in 0..glances / 4 {
        let mut narrow = [0_u8; GLANCE_BYTES];
        for glance in 4 * four..4 * four + 4 {
            let bytes = &input[glance * stride + stride / 2..][..lag + GLANCE_BYTES];
            for (sum, (&a, &b)) in
                narrow.iter_mut().zip(bytes[..GLANCE_BYTES].iter().zip(&bytes[lag..]))
            {
                *sum += distance(a, b).min(24) + if a == b { 0 } else { 8 };
            }
        }
        sums.iter_mut().zip(narrow).for_each(|(sum, narrow)| *sum += u16::from(narrow));
    }
    sums.into_iter().map(u32::from).sum()
}
