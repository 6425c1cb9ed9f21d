//! Numbers that are a smaller integer in other units: multiples of a factor, and decimal fractions.
//!
//! Each value is what its integer stands for plus a remainder, so an outlier costs only itself.
//! The idea is that of pcodec's "mult" modes.

use crate::method::codec::word::{get, put, signed, words, words_mut};

/// How integers stand for values.
pub trait Unit: Copy {
    /// The integer for `value`, and whether there is one that comes close.
    fn divide<const N: usize>(self, value: u64) -> (u64, bool);

    /// What `integer` stands for.
    fn multiply<const N: usize>(self, integer: u64) -> u64;
}

/// Multiples of a factor, counted from a base. The base ends up in the remainders.
#[derive(Clone, Copy, Debug)]
pub struct Multiples {
    factor: u64,
    base: u64,
    /// The inverse of the factor's odd part modulo 2^64. Multiplying by it is an exact division.
    inverse: u64,
    /// The largest quotient that a word has room for, or about that.
    max_quotient: u64,
}

impl Multiples {
    pub fn new(factor: u64, base: u64) -> Self {
        let odd = factor >> factor.trailing_zeros();
        // Newton's method doubles the number of correct bits each time, from three.
        let refine =
            |inverse: u64, _| inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)));
        Self {
            factor,
            base,
            inverse: (0..5).fold(odd, refine),
            max_quotient: i64::MAX as u64 / factor,
        }
    }

    pub fn factor(self) -> u64 {
        self.factor
    }
}

impl Unit for Multiples {
    #[inline(always)]
    fn divide<const N: usize>(self, value: u64) -> (u64, bool) {
        let (distance, twos) =
            (signed::<N>(value.wrapping_sub(self.base)), self.factor.trailing_zeros());
        let quotient = ((distance >> twos) as u64).wrapping_mul(self.inverse);
        let is_small = signed::<N>(quotient).unsigned_abs() <= self.max_quotient >> (64 - 8 * N);
        (quotient, is_small & (distance as u64 & !(u64::MAX << twos) == 0))
    }

    #[inline(always)]
    fn multiply<const N: usize>(self, integer: u64) -> u64 {
        integer.wrapping_mul(self.factor)
    }
}

/// Floats that are an integer divided by this power of ten.
#[derive(Clone, Copy, Debug)]
pub struct Decimals(f64);

impl Decimals {
    pub fn new(digits: u8) -> Self {
        Self(10_u64.pow(digits.into()) as f64)
    }
}

impl Unit for Decimals {
    #[inline(always)]
    fn divide<const N: usize>(self, value: u64) -> (u64, bool) {
        /// Adding this rounds to an integer, and leaves that integer in the low bits of the
        /// mantissa.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let (float, limit) = match N {
            8 => (f64::from_bits(value), (1_u64 << 50) as f64),
            _ => (f32::from_bits(value as u32).into(), f64::from(1 << 30)),
        };
        // No NaN gets through, so every CPU gives the same bits.
        let is_small = (float * self.0).abs() < limit;
        let scaled = if is_small { float * self.0 } else { 0.0 };
        ((scaled + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()), is_small)
    }

    #[inline(always)]
    fn multiply<const N: usize>(self, integer: u64) -> u64 {
        match N {
            8 => (integer as i64 as f64 / self.0).to_bits(),
            _ => ((f64::from(integer as i32) / self.0) as f32).to_bits().into(),
        }
    }
}

/// Replaces the values of `column` with their integers, and fills `remainders`. An outlier repeats
/// the integer before it, which keeps differences small.
#[inline(always)]
pub fn split<const N: usize>(column: &mut [u8], unit: impl Unit, remainders: &mut [u8]) {
    const TILE: usize = 128;
    let mut before = 0;
    let remainders = words_mut::<N>(remainders).chunks_mut(TILE);
    for (tile, remainders) in words_mut::<N>(column).chunks_mut(TILE).zip(remainders) {
        let mut has_outlier = false;
        for (word, remainder) in tile.iter_mut().zip(&mut *remainders) {
            let (value, (integer, is_close)) = (get(word), unit.divide::<N>(get(word)));
            (*word, *remainder) =
                (put(integer), put(value.wrapping_sub(unit.multiply::<N>(integer))));
            has_outlier |= !is_close;
        }
        if has_outlier {
            for (word, remainder) in tile.iter_mut().zip(remainders) {
                let value = get(remainder).wrapping_add(unit.multiply::<N>(get(word)));
                before = if unit.divide::<N>(value).1 { get(word) } else { before };
                (*word, *remainder) =
                    (put(before), put(value.wrapping_sub(unit.multiply::<N>(before))));
            }
        }
        before = get(&tile[tile.len() - 1]);
    }
}

/// Undoes [`split`].
#[inline(always)]
pub fn join<const N: usize>(column: &mut [u8], unit: impl Unit, remainders: &[u8]) {
    for (word, remainder) in words_mut::<N>(column).iter_mut().zip(words::<N>(remainders)) {
        *word = put(unit.multiply::<N>(get(word)).wrapping_add(get(remainder)));
    }
}
