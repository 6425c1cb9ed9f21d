//! Which steps suit a column, from a sample of it.

use smallvec::{SmallVec, smallvec};

use super::sample::{BIT, Census, Cost, Sample};
use super::step::{MAX_ENTRIES, Step};
use crate::bits::zigzag;
use crate::kernel::Kernel;
use crate::method::codec::word::{Size, ordered};

/// The steps that map values one to one, which come last before planes.
pub type Chain = SmallVec<[Step; 6]>;

/// A step takes time, so it must save at least this much on each value.
const STEP_PENALTY: Cost = BIT / 32;

/// The fill value for a sparse step, if the column has one scattered through it, such as zero in
/// pruned weights or NaN in measurements. A fill value in long runs is better left to differences.
pub fn scattered_fill(sample: &Sample, census: &Census) -> Option<u64> {
    let (len, fill) = (sample.values().len(), census.mode << sample.size.unused_bits());
    if sample.size == Size::One || 64 * census.mode_count < len {
        return None;
    }
    let is_edge = |pair: &&[u64]| (pair[0] == fill) != (pair[1] == fill);
    let edges = sample.runs().iter().flat_map(|run| run.windows(2)).filter(is_edge).count();
    let [low, high] = [3, 13].map(|share| i128::from(sample.quantile(share) as i64));
    let is_outlier = (i128::from(fill as i64) - (low + high) / 2).abs() > 8 * (high - low);
    let is_common = 8 * census.mode_count >= len && census.mode_count >= 8 * census.second_count;
    (64 * edges >= len && (is_outlier || is_common)).then_some(census.mode)
}

/// The largest dictionary that pays for a column of `count` values, or `None` if none is likely to.
pub fn max_entries(sample: &Sample, census: &Census, count: usize) -> Option<usize> {
    let len = sample.values().len();
    let max_entries = ((count - count * census.mode_count / len) / 2).clamp(32, MAX_ENTRIES);
    let distinct = census.distinct.filter(|&distinct| distinct <= max_entries / 2)?;
    // Ranks gain nothing where the values have no gaps between them.
    let is_float = sample.looks_like_floats();
    let gaps = || {
        let mut magnitudes = sample.clone();
        magnitudes.map(|value| value & u64::MAX >> u8::from(is_float));
        let factor = magnitudes.multiples().map_or(1, |multiples| multiples.factor());
        magnitudes.spread() / factor > 2 * distinct as u64
    };
    let has_few_floats = is_float && distinct <= 256;
    (sample.size > Size::One && (has_few_floats || gaps())).then_some(max_entries)
}

/// The cheapest chain and its cost. `first` is the first value of the column.
pub fn chain(kernel: Kernel, sample: &Sample, first: u64) -> (Chain, Cost) {
    let unused_bits = sample.size.unused_bits();
    let mut best = (Chain::new(), sample.planes_cost(kernel));
    let mut consider = |chain: Chain, residuals: &Sample| {
        let cost = residuals.planes_cost(kernel) + STEP_PENALTY * chain.len() as Cost;
        if cost < best.1 {
            best = (chain, cost);
        }
        best.1
    };
    let folded = |mut residuals: Sample| {
        residuals.map(|value| zigzag(value as i64 >> unused_bits) << unused_bits);
        residuals
    };
    let is_float = sample.looks_like_floats();
    let mut other = sample.clone();
    let cost = if is_float {
        other.map(|value| value << 1 | value >> 63 << unused_bits);
        consider(smallvec![Step::Rotate], &other)
    } else if sample.size > Size::One {
        let median = sample.quantile(8);
        other.map(|value| value.wrapping_sub(median));
        let center = Step::Difference { lag: 0, start: median >> unused_bits };
        consider(smallvec![center, Step::Zigzag], &folded(other))
    } else {
        Cost::MAX / 2
    };

    let (mut chain, mut residuals, mut start) = (Chain::new(), sample.clone(), first);
    if is_float && sample.values().iter().any(|&value| (value as i64) < 0) {
        chain.push(Step::Order);
        residuals.map(ordered::<8>);
        start = ordered::<8>(first << unused_bits) >> unused_bits;
    }
    residuals.subtract_neighbours();
    chain.push(Step::Difference { lag: 1, start });
    let mut magnitude = residuals.magnitude_cost();
    // Differences that take few values cost far less than their magnitude says. Floats' seldom do.
    if is_float && magnitude >= cost + 4 * BIT {
        return best;
    }
    let mut consider_folded = |chain: &Chain, residuals: &Sample| {
        consider(chain.iter().copied().chain([Step::Zigzag]).collect(), &folded(residuals.clone()));
    };
    consider_folded(&chain, &residuals);
    // Differences of differences follow a slope, and then a curve.
    for _ in 0..2 {
        residuals.subtract_neighbours();
        if std::mem::replace(&mut magnitude, residuals.magnitude_cost()) <= magnitude + STEP_PENALTY
        {
            break;
        }
        chain.push(Step::Difference { lag: 1, start: 0 });
        consider_folded(&chain, &residuals);
    }
    best
}

/// A chain that starts with the differences from the row above, `lag` values before, if it beats
/// the others on the same sample.
pub fn raster_chain(
    kernel: Kernel,
    column: &[u8],
    size: Size,
    lag: usize,
    first: u64,
) -> Option<Chain> {
    let row_bytes = lag * size.bytes();
    let mut sample = Sample::of(&column[row_bytes..], size);
    let (above, (_, plain_cost)) =
        (Sample::of(&column[..column.len() - row_bytes], size), chain(kernel, &sample, first));
    sample
        .values_mut()
        .iter_mut()
        .zip(above.values())
        .for_each(|(value, above)| *value = value.wrapping_sub(*above));
    let (mut chain, cost) = chain(kernel, &sample, 0);
    if chain.is_empty() {
        chain.push(Step::Zigzag);
    }
    chain.insert(0, Step::Difference { lag, start: first });
    (cost < plain_cost).then_some(chain)
}

/// The byte that fills whole groups of eight bytes, if it fills at least one group in `one_in`.
pub fn common_byte(bytes: &[u8], one_in: usize) -> Option<u8> {
    const PROBES: usize = 128;
    let groups = bytes.as_chunks::<8>().0;
    if groups.len() < 32 {
        return None;
    }
    let (mut counts, step) = ([0_u8; 256], groups.len().div_ceil(PROBES) | 1);
    for group in groups.iter().step_by(step) {
        counts[usize::from(group[0])] += u8::from(*group == [group[0]; 8]);
    }
    let (byte, count) = (0..=255).zip(counts).max_by_key(|&(_, count)| count)?;
    (one_in * usize::from(count) * step >= groups.len()).then_some(byte)
}

/// A word that makes up half of the column, if several planes would each pay to code its positions.
pub fn common_word(sample: &Sample) -> Option<u64> {
    let values = sample.values();
    // A majority value is also the median.
    let median = sample.quantile(8);
    let count = values.iter().filter(|&&value| value == median).count();
    let planes =
        values.iter().filter(|&&value| (value ^ median) >> sample.size.unused_bits() > 255);
    (2 * count >= values.len() && 16 * planes.count() >= values.len() - count)
        .then_some(median >> sample.size.unused_bits())
}
