//! A sample of a column, and the statistics that are estimated from it.

use smallvec::SmallVec;

use super::step::MAX_DIGITS;
use super::steps::dictionary::hash;
use super::steps::scale::{Decimals, Multiples, Unit};
use crate::bits::zigzag;
use crate::entropy::run_starts;
use crate::kernel::{Kernel, LOG_BITS, log2};
use crate::method::codec::word::{Size, get_slice};

/// A sample is made of runs of this many consecutive values.
pub const RUN_LEN: usize = 16;
pub const MAX_RUNS: usize = 64;

/// This many values at the start of each run only predict later ones, and are not priced.
const CONTEXT: usize = 3;

/// The cost of a value, in 256ths of a bit.
pub type Cost = u32;
pub const BIT: Cost = 256;

/// Runs of values from a column. Each word is in the top bits of a `u64`, so that all sizes wrap
/// and compare alike.
#[derive(Clone)]
pub struct Sample {
    pub size: Size,
    len: usize,
    values: [u64; RUN_LEN * MAX_RUNS],
}

/// How often the values of a sample occur.
#[derive(Clone, Copy, Debug)]
pub struct Census {
    /// The commonest value, as a word.
    pub mode: u64,
    pub mode_count: usize,
    /// The count of the next commonest.
    pub second_count: usize,
    /// The estimated number of distinct values in the column, if enough of them recur to tell.
    pub distinct: Option<usize>,
    /// The estimated entropy of a value. It errs high.
    pub cost: Cost,
}

/// `count` times the logarithm of `total / count`: what a symbol adds to the entropy.
#[inline(always)]
pub fn information(count: u32, total: u32) -> Cost {
    (count * log2(total).saturating_sub(log2(count.max(1)))) >> (LOG_BITS - BIT.ilog2())
}

/// The entropy per symbol of a source, estimated from the histogram of a sample.
#[inline(always)]
fn entropy(counts: &[u32]) -> Cost {
    let total = counts.iter().sum();
    let symbols: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    let sum: Cost = counts.iter().map(|&count| information(count, total)).sum();
    // The Miller-Madow correction: a sample seems to have less entropy than its source.
    (sum + (symbols - 1) * BIT * 3 / 4) / total
}

impl Sample {
    pub const EMPTY: Self = Self { size: Size::One, len: 0, values: [0; _] };

    /// Samples a run at each of `starts`. `word` gives the value at an index, in its low bits.
    #[inline(always)]
    pub fn refill(
        &mut self,
        size: Size,
        starts: impl Iterator<Item = usize>,
        word: impl Fn(usize) -> u64,
    ) {
        (self.size, self.len) = (size, 0);
        for (run, start) in self.values.as_chunks_mut::<RUN_LEN>().0.iter_mut().zip(starts) {
            *run = std::array::from_fn(|index| word(start + index) << size.unused_bits());
            self.len += RUN_LEN;
        }
    }

    /// A sample of `column`, which has at least a run of words.
    pub fn of(column: &[u8], size: Size) -> Self {
        Self::with_runs(column, size, (column.len() / size.bytes() / 256).clamp(16, MAX_RUNS))
    }

    pub fn with_runs(column: &[u8], size: Size, runs: usize) -> Self {
        let (count, mut sample) = (column.len() / size.bytes(), Self::EMPTY);
        sample.refill(size, run_starts(count, runs.min(count / RUN_LEN), RUN_LEN), |index| {
            let bytes = &column[index * size.bytes()..];
            bytes.first_chunk().map_or_else(|| get_slice(bytes), |&word| u64::from_le_bytes(word))
        });
        sample
    }

    pub fn values(&self) -> &[u64] {
        &self.values[..self.len]
    }

    pub fn values_mut(&mut self) -> &mut [u64] {
        &mut self.values[..self.len]
    }

    pub fn runs(&self) -> &[[u64; RUN_LEN]] {
        self.values().as_chunks().0
    }

    /// Applies `step` to each value, and keeps the unused bits zero.
    #[inline(always)]
    pub fn map(&mut self, step: impl Fn(u64) -> u64) {
        let used = u64::MAX << self.size.unused_bits();
        self.values_mut().iter_mut().for_each(|value| *value = step(*value) & used);
    }

    /// Replaces each value with its difference from the one before. Each call spoils one more value
    /// at the start of each run, so there may be at most [`CONTEXT`] calls.
    #[inline(always)]
    pub fn subtract_neighbours(&mut self) {
        let mut before = 0;
        for value in self.values_mut() {
            *value = value.wrapping_sub(std::mem::replace(&mut before, *value));
        }
    }

    /// The quantile `sixteenths` / 16 of the values as signed numbers, from a subsample.
    pub fn quantile(&self, sixteenths: usize) -> u64 {
        let mut some = [0; 2 * MAX_RUNS];
        let (step, len) = (self.len.div_ceil(some.len()), self.len / self.len.div_ceil(some.len()));
        some.iter_mut()
            .zip(self.values().iter().step_by(step))
            .for_each(|(to, &from)| *to = from as i64);
        *some[..len].select_nth_unstable(len * sixteenths / 16).1 as u64
    }

    /// The range of the middle three quarters of the values.
    pub fn spread(&self) -> u64 {
        self.quantile(14).wrapping_sub(self.quantile(2)) >> self.size.unused_bits()
    }

    /// The cost of a value with a code for each byte.
    pub fn planes_cost(&self, kernel: Kernel) -> Cost {
        let varying = self.values().iter().fold(0, |any, value| any | value ^ self.values[CONTEXT]);
        let plane_cost = |shift: u32| {
            let mut counts = [0; 256];
            for run in self.runs() {
                run[CONTEXT..]
                    .iter()
                    .for_each(|value| counts[usize::from((value >> shift) as u8)] += 1);
            }
            kernel.vectorized(
                #[inline(always)]
                || entropy(&counts),
            )
        };
        (self.size.unused_bits()..64)
            .step_by(8)
            .filter(|shift| (varying >> shift) as u8 != 0)
            .map(plane_cost)
            .sum()
    }

    /// The cost of a signed value as a coded bit length and raw bits. It is quicker to compute than
    /// [`planes_cost`](Self::planes_cost).
    pub fn magnitude_cost(&self) -> Cost {
        let (mut counts, mut bits) = ([0; 65], 0);
        for run in self.runs() {
            for &value in &run[CONTEXT..] {
                let len = 64 - zigzag(value as i64 >> self.size.unused_bits()).leading_zeros();
                counts[len as usize] += 1;
                bits += len.saturating_sub(1);
            }
        }
        entropy(&counts[..=8 * self.size.bytes()])
            + bits * BIT / (self.runs().len() * (RUN_LEN - CONTEXT)) as u32
    }

    /// Counts the distinct values, in a hash table with linear probing.
    pub fn census(&self) -> Census {
        /// A value's count and first index, the number of runs that have it, and the last such run.
        #[derive(Clone, Copy, Default)]
        struct Occurrences {
            count: u16,
            place: u16,
            runs: u8,
            last_run: u8,
        }
        let size_bits = (8 * self.len).ilog2();
        let mut slots = SmallVec::<[u16; 8 * RUN_LEN * MAX_RUNS]>::new();
        let mut seen_values = SmallVec::<[Occurrences; RUN_LEN * MAX_RUNS + 1]>::new();
        slots.resize(1 << size_bits, 0);
        seen_values.resize(self.len + 1, Occurrences::default());
        let (slots, seen_values, mut seen) = (&mut slots[..], &mut seen_values[..], 0);
        for (place, &value) in self.values().iter().enumerate() {
            let (mut slot, run) = (hash(value, size_bits), (place / RUN_LEN + 1) as u8);
            while slots[slot] != 0
                && self.values[usize::from(seen_values[usize::from(slots[slot])].place)] != value
            {
                slot = (slot + 1) & ((1 << size_bits) - 1);
            }
            if slots[slot] == 0 {
                seen += 1;
                (slots[slot], seen_values[seen].place) = (seen as u16, place as u16);
            }
            let entry = &mut seen_values[usize::from(slots[slot])];
            entry.count += 1;
            entry.runs += u8::from(std::mem::replace(&mut entry.last_run, run) != run);
        }
        let (mut first, mut second_count, total) = (Occurrences::default(), 0, self.len as u32);
        let (mut once, mut twice, mut rare_count, mut sum) = (0, 0, 0, 0);
        for &entry in &seen_values[1..=seen] {
            second_count = second_count.max(entry.count.min(first.count));
            first = if entry.count > first.count { entry } else { first };
            twice += u32::from(entry.runs == 2);
            if entry.runs == 1 {
                once += 1;
                rare_count += u32::from(entry.count);
            } else {
                sum += information(entry.count.into(), total);
            }
        }
        // Chao's estimator of the unseen values, from those seen in exactly one run and in two.
        let rare = once + once * once / (2 * twice + 2);
        // That is a lower bound, and a poor one where few values recur.
        let rare_bits =
            (log2(rare.max(1)) >> (LOG_BITS - BIT.ilog2())) + 4 * BIT * rare_count / total;
        Census {
            mode: self.values[usize::from(first.place)] >> self.size.unused_bits(),
            mode_count: first.count.into(),
            second_count: second_count.into(),
            distinct: (twice >= 6 || 4 * rare_count < total)
                .then_some(seen + (rare - once) as usize),
            cost: (sum + information(rare_count, total) + rare_count * rare_bits) / total,
        }
    }

    /// Turns decimal fractions with `digits` after the point into integers.
    pub fn scale(&mut self, digits: u8) {
        let unit = Decimals::new(digits);
        match self.size {
            Size::Eight => self.map(|value| unit.divide::<8>(value).0),
            _ => self.map(|value| unit.divide::<4>(value >> 32).0 << 32),
        }
    }

    /// The factor above 1 that the differences of nearly all values have in common.
    pub fn multiples(&self) -> Option<Multiples> {
        let (unused_bits, runs) = (self.size.unused_bits(), self.runs());
        let distance = |a: u64, b: u64| (a.wrapping_sub(b) as i64 >> unused_bits).unsigned_abs();
        // A run with an outlier is skipped, as it would make the common factor collapse.
        let (mut factor, mut base, mut misses) = (0, 0, 0);
        for run in runs {
            let from = if factor == 0 { run[0] } else { base };
            let common = run.iter().try_fold(factor, |common, &value| {
                Some(gcd(common, distance(value, from))).filter(|&common| common != 1)
            });
            match common {
                Some(common) if common == 0 || factor / common < 1024 || misses >= 2 => {
                    (factor, base) = (common, from)
                }
                _ => misses += 1,
            }
            if misses > 2 + runs.len() / 4 || (factor == 0 && misses > 2) {
                return None;
            }
        }
        (factor > 1 && 2 * misses < runs.len()).then(|| Multiples::new(factor, base >> unused_bits))
    }

    /// Whether the values look like floats of everyday magnitudes.
    pub fn looks_like_floats(&self) -> bool {
        self.size > Size::One && self.has_usual_exponents(self.size == Size::Eight)
    }

    /// Whether most non-zero values have the top byte of a float of everyday magnitude.
    pub fn has_usual_exponents(&self, is_double: bool) -> bool {
        let top_bytes = if is_double { 0x3C..0x44 } else { 0x30..0x50 };
        let (mut usual, mut others) = (0, 0);
        for &value in self.values() {
            let is_usual = top_bytes.contains(&(value >> 56 & 0x7F));
            usual += usize::from(is_usual);
            others += usize::from(!is_usual && value != 0);
        }
        usual > 2 * others
    }

    /// The fewest digits after the point with which nearly all values are decimal fractions, but
    /// for rounding errors.
    pub fn decimal_digits(&self) -> Option<u8> {
        fn misses<const N: usize>(values: &[u64], digits: u8, limit: usize) -> usize {
            let (unit, max_error, max_bits) =
                (Decimals::new(digits), if N == 8 { 8 } else { 1 }, if N == 8 { 44 } else { 21 });
            let is_miss = |value: &&u64| {
                let value = **value >> (64 - 8 * N);
                let (integer, is_close) = unit.divide::<N>(value);
                let is_missing = value >> (8 * N - 9) & 0xFF == 0xFF;
                !is_missing
                    && (!is_close
                        || unit.multiply::<N>(integer).abs_diff(value) > max_error
                        || (integer as i64).unsigned_abs() >> max_bits != 0)
            };
            values.iter().step_by(3).filter(is_miss).take(limit).count()
        }
        let limit = 1 + self.len / 96;
        let misses = match self.size {
            Size::Four => misses::<4>,
            Size::Eight => misses::<8>,
            _ => return None,
        };
        let has_digits = |&digits: &u8| misses(self.values(), digits, limit) < limit;
        self.looks_like_floats().then(|| {
            (0..=MAX_DIGITS).take_while(|&digits| digits < 2 * self.size as u8).find(has_digits)
        })?
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while a != 0 {
        (a, b) = (b % a, a);
    }
    b
}
