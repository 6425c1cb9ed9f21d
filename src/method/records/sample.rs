//! A sample of a column, and what it says of the whole.

use super::step::MAX_DIGITS;
use super::steps::dictionary::hash;
use super::steps::scale::{Decimals, Multiples, Unit};
use super::word::Size;
use crate::bits::zigzag;
use crate::kernel::{Kernel, LOG_BITS, log2};

/// A sample is stretches of so many neighbours.
pub const STRETCH: usize = 16;
pub const MAX_STRETCHES: usize = 64;

/// The first values of a stretch are only what later ones are predicted from.
const CONTEXT: usize = 3;

/// The cost of a value, in 256ths of a bit.
pub type Cost = u32;
pub const BIT: Cost = 256;

/// Values have their word in the top bits, so that all sizes wrap and compare alike.
#[derive(Clone)]
pub struct Sample {
    pub size: Size,
    len: usize,
    values: [u64; STRETCH * MAX_STRETCHES],
}

/// How often the values of a sample occur.
#[derive(Clone, Copy, Debug)]
pub struct Census {
    /// The commonest value, as a word.
    pub mode: u64,
    pub mode_count: usize,
    /// The count of the next commonest.
    pub second_count: usize,
    /// About how many distinct values the column has, if values come again at all.
    pub distinct: Option<usize>,
    /// About their entropy, on the high side.
    pub cost: Cost,
}

/// Where each of so many stretches starts among `count` values, which are enough for all. As in
/// [`sample_of`](crate::entropy::sample_of), the places are in step with no period.
pub fn starts(count: usize, stretches: usize) -> impl Iterator<Item = usize> {
    let stride = count / stretches;
    (0..stretches).map(move |index| {
        index * stride + (((index + 1) * 40_503 % 65_536 * (stride - STRETCH)) >> 16)
    })
}

/// `count` times the logarithm of `total / count`: what a symbol adds to the entropy.
#[inline(always)]
pub fn information(count: u32, total: u32) -> Cost {
    (count * log2(total).saturating_sub(log2(count.max(1)))) >> (LOG_BITS - BIT.ilog2())
}

/// The entropy of a symbol of the source of which `counts` are a sample.
#[inline(always)]
fn entropy(counts: &[u32]) -> Cost {
    let total = counts.iter().sum();
    let symbols: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    let sum: Cost = counts.iter().map(|&count| information(count, total)).sum();
    // A sample seems to have less entropy than its source (Miller and Madow).
    (sum + (symbols - 1) * BIT * 3 / 4) / total
}

impl Sample {
    /// The sample whose values `word` gives, in its low bits.
    #[inline(always)]
    pub fn new(
        size: Size,
        starts: impl Iterator<Item = usize>,
        word: impl Fn(usize) -> u64,
    ) -> Self {
        let mut sample = Self { size, len: 0, values: [0; _] };
        for (stretch, start) in sample.values.as_chunks_mut::<STRETCH>().0.iter_mut().zip(starts) {
            *stretch = std::array::from_fn(|index| word(start + index) << size.unused_bits());
            sample.len += STRETCH;
        }
        sample
    }

    /// A sample of `column`, which has at least a stretch of words.
    pub fn of(column: &[u8], size: Size) -> Self {
        Self::with_stretches(
            column,
            size,
            (column.len() / size.bytes() / 256).clamp(16, MAX_STRETCHES),
        )
    }

    pub fn with_stretches(column: &[u8], size: Size, stretches: usize) -> Self {
        let count = column.len() / size.bytes();
        Self::new(size, starts(count, stretches.min(count / STRETCH)), |index| {
            let bytes = &column[index * size.bytes()..];
            let padded = || bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            bytes.first_chunk().map_or_else(padded, |&word| u64::from_le_bytes(word))
        })
    }

    pub fn values(&self) -> &[u64] {
        &self.values[..self.len]
    }

    pub fn values_mut(&mut self) -> &mut [u64] {
        &mut self.values[..self.len]
    }

    pub fn stretches(&self) -> &[[u64; STRETCH]] {
        self.values().as_chunks().0
    }

    /// Changes each value, whose unused bits stay zero.
    #[inline(always)]
    pub fn map(&mut self, step: impl Fn(u64) -> u64) {
        let used = u64::MAX << self.size.unused_bits();
        self.values_mut().iter_mut().for_each(|value| *value = step(*value) & used);
    }

    /// Takes each value's difference from the one before, which is right at most [`CONTEXT`] times.
    #[inline(always)]
    pub fn subtract_neighbours(&mut self) {
        let mut before = 0;
        for value in self.values_mut() {
            *value = value.wrapping_sub(std::mem::replace(&mut before, *value));
        }
    }

    /// The value at the share `sixteenths` of the signed order, from a part of the sample.
    pub fn quantile(&self, sixteenths: usize) -> u64 {
        let mut some = [0; 2 * MAX_STRETCHES];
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
            for stretch in self.stretches() {
                stretch[CONTEXT..]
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

    /// The cost of a signed value as its length and its bits, which is quicker to find.
    pub fn magnitude_cost(&self) -> Cost {
        let (mut counts, mut bits) = ([0; 65], 0);
        for stretch in self.stretches() {
            for &value in &stretch[CONTEXT..] {
                let len = 64 - zigzag(value as i64 >> self.size.unused_bits()).leading_zeros();
                counts[len as usize] += 1;
                bits += len.saturating_sub(1);
            }
        }
        entropy(&counts) + bits * BIT / (self.stretches().len() * (STRETCH - CONTEXT)) as u32
    }

    pub fn census(&self) -> Census {
        /// A value's count, its first place, and how many stretches have it up to which.
        #[derive(Clone, Copy, Default)]
        struct Occurrences {
            count: u16,
            place: u16,
            stretches: u8,
            last_stretch: u8,
        }
        let mut slots = [0_u16; 8 * STRETCH * MAX_STRETCHES];
        let size_bits = (8 * self.len).ilog2();
        let (mut seen_values, mut seen) =
            ([Occurrences::default(); STRETCH * MAX_STRETCHES + 1], 0);
        for (place, &value) in self.values().iter().enumerate() {
            let (mut slot, stretch) = (hash(value, size_bits), (place / STRETCH + 1) as u8);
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
            entry.stretches +=
                u8::from(std::mem::replace(&mut entry.last_stretch, stretch) != stretch);
        }
        let (mut first, mut second_count, total) = (Occurrences::default(), 0, self.len as u32);
        let (mut once, mut twice, mut rare_count, mut sum) = (0, 0, 0, 0);
        for &entry in &seen_values[1..=seen] {
            second_count = second_count.max(entry.count.min(first.count));
            first = if entry.count > first.count { entry } else { first };
            twice += u32::from(entry.stretches == 2);
            if entry.stretches == 1 {
                once += 1;
                rare_count += u32::from(entry.count);
            } else {
                sum += information(entry.count.into(), total);
            }
        }
        // Chao's estimate of the unseen, from the values that one stretch has and those that two have.
        let rare = once + once * once / (2 * twice + 2);
        // That is a lower bound, and a poor one where few values come again.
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

    /// The integers of decimal fractions.
    pub fn scale(&mut self, digits: u8) {
        let unit = Decimals::new(digits);
        match self.size {
            Size::Eight => self.map(|value| unit.divide::<8>(value).0),
            _ => self.map(|value| unit.divide::<4>(value >> 32).0 << 32),
        }
    }

    /// The factor above 1 that the differences of nearly all values have in common.
    pub fn multiples(&self) -> Option<Multiples> {
        let (unused_bits, stretches) = (self.size.unused_bits(), self.stretches());
        let distance = |a: u64, b: u64| (a.wrapping_sub(b) as i64 >> unused_bits).unsigned_abs();
        // A stretch with an outlier is left out, as it brings the factor down to next to nothing.
        let (mut factor, mut base, mut misses) = (0, 0, 0);
        for stretch in stretches {
            let from = if factor == 0 { stretch[0] } else { base };
            let common = stretch.iter().try_fold(factor, |common, &value| {
                Some(gcd(common, distance(value, from))).filter(|&common| common != 1)
            });
            match common {
                Some(common) if common == 0 || factor / common < 1024 || misses >= 2 => {
                    (factor, base) = (common, from)
                }
                _ => misses += 1,
            }
            if misses > 2 + stretches.len() / 4 || (factor == 0 && misses > 2) {
                return None;
            }
        }
        (factor > 1 && 2 * misses < stretches.len())
            .then(|| Multiples::new(factor, base >> unused_bits))
    }

    /// Whether the values look like floats of everyday magnitudes.
    pub fn looks_like_floats(&self) -> bool {
        self.size > Size::One && self.has_usual_exponents(self.size == Size::Eight)
    }

    /// Whether the top bytes that are not zero are those of such floats.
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
