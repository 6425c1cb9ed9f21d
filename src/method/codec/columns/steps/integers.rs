//! Coding integers as tokens and raw bits.
//!
//! A token is like a small float: it has a number's sign, its length in bits and its leading bits.
//! Small numbers are thus tokens of their own, and the low bits of large ones, which are noise, go
//! uncoded. A whole column needs just one stream and one table.

use super::{Reader, Writer};
use crate::bits::{BitReader, BitWriter};
use crate::error::Damage;
use crate::kernel::{LOG_BITS, log2};

/// A sample is runs of this many neighbours.
const RUN_LEN: usize = 16;
const MIN_RUNS: usize = 8;
const MAX_RUNS: usize = 1024;

/// With this many leading bits after the first, 256 tokens are the numbers 0 to 255.
const MAX_MANTISSA_BITS: u32 = 7;

/// What a table costs for each token in it.
const TABLE_BITS: u64 = 4;

/// What is coded of each integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Plain,
    /// Its difference from the one before.
    Delta,
}

/// How integers become tokens.
#[derive(Clone, Copy)]
struct Scale {
    /// What is taken from each first.
    centre: i64,
    mantissa_bits: u32,
    /// The token of the centre.
    zero: i64,
}

impl Scale {
    /// A scale for `count` integers like `sample`, which is not empty.
    #[inline(always)]
    fn fit(sample: &[i64], count: usize) -> Self {
        let (mut min, mut max) = (i64::MAX, i64::MIN);
        for &value in sample {
            (min, max) = (min.min(value), max.max(value));
        }
        // Tokens are finest near the centre. That is zero, unless most integers lie far from there.
        let mut few: [i64; 7] =
            std::array::from_fn(|index| sample[(2 * index + 1) * sample.len() / 14]);
        few.sort_unstable();
        let centre = if few[3].abs() > 2 * (few[5] - few[1]) { few[3] } else { 0 };
        let max_bits = (count.ilog2().saturating_sub(4)).clamp(2, MAX_MANTISSA_BITS);
        let centre = if max - min < 2 << max_bits { min } else { centre };
        let mut scale = Self { centre, mantissa_bits: max_bits, zero: 0 };
        while scale.split(max).0 - scale.split(min).0 > 255 {
            scale.mantissa_bits -= 1;
        }
        Self { zero: -scale.split(min).0, ..scale }
    }

    /// The token of `value`, and how many raw bits it leaves.
    #[inline(always)]
    fn split(self, value: i64) -> (i64, u32) {
        let value = value - self.centre;
        let sign = value >> 63;
        let raw_bits = (63 - self.mantissa_bits).saturating_sub((value ^ sign).leading_zeros());
        let step = i64::from(raw_bits << self.mantissa_bits);
        (self.zero + (value >> raw_bits) + ((step ^ sign) - sign), raw_bits)
    }

    /// The least integer that has `token`, less the centre, and how many raw bits add to it.
    #[inline(always)]
    fn join(self, token: u8) -> (i64, u32) {
        let token = i64::from(token) - self.zero;
        let sign = token >> 63;
        let raw_bits =
            (((token ^ sign) >> self.mantissa_bits).max(1) - 1).min(BitWriter::MAX_BITS.into());
        ((token - ((raw_bits << self.mantissa_bits ^ sign) - sign)) << raw_bits, raw_bits as u32)
    }
}

impl Writer<'_> {
    /// The estimated size in bits of the integers that `integer` gives for the indices below `count`.
    #[inline(always)]
    pub fn estimate(
        &mut self,
        count: usize,
        mode: Mode,
        integer: impl Fn(usize) -> Option<i64>,
    ) -> u64 {
        let runs = (count / self.effort.sample_one_in / RUN_LEN).clamp(MIN_RUNS, MAX_RUNS);
        let (runs, run_len) = if runs * RUN_LEN < count { (runs, RUN_LEN) } else { (1, count) };
        let (sample, mut len) = (self.out.sample.resized(runs * run_len), 0);
        for run in 0..runs {
            let start = (count - run_len) * (2 * run + 1) / (2 * runs);
            let mut before =
                if mode == Mode::Delta { integer(start.saturating_sub(1)) } else { Some(0) };
            for index in start..start + run_len {
                let Some(value) = integer(index) else { continue };
                sample[len] = value - before.unwrap_or(value);
                len += 1;
                if mode == Mode::Delta {
                    before = Some(value);
                }
            }
        }
        self.out.sample.set_len(len);
        self.sample_bits(runs * run_len, count)
    }

    /// The better mode for those integers, and their estimated size.
    #[inline(always)]
    pub fn best_mode(
        &mut self,
        count: usize,
        integer: impl Fn(usize) -> Option<i64>,
    ) -> (Mode, u64) {
        let (plain, delta) = (
            self.estimate(count, Mode::Plain, &integer),
            self.estimate(count, Mode::Delta, &integer),
        );
        if delta < plain { (Mode::Delta, delta) } else { (Mode::Plain, plain) }
    }

    /// The size of the sample, scaled from `sampled` integers to `count`.
    fn sample_bits(&mut self, sampled: usize, count: usize) -> u64 {
        let (sample, tokens) = (&*self.out.sample, &mut self.out.tokens);
        if sample.is_empty() {
            return 0;
        }
        self.kernel.vectorized(
            #[inline(always)]
            || {
                let (scale, mut raw_bits, mut last) = (Scale::fit(sample, count), 0, 0);
                let tokens = &mut tokens.room(sample.len())[..sample.len()];
                for (token, &value) in tokens.iter_mut().zip(sample) {
                    let (number, bits) = scale.split(value);
                    (*token, raw_bits, last) =
                        (number as u8, raw_bits + bits, last.max(number as u8));
                }
                let mut counts = [0_u32; 256];
                tokens.iter().for_each(|&token| counts[usize::from(token)] += 1);
                let (mut logs, mut distinct) = (0, 0);
                for &count in &counts[..(usize::from(last) | 15) + 1] {
                    logs += u64::from(count) * u64::from(log2(count));
                    distinct += u64::from(count > 0);
                }
                let entropy = (sample.len() as u64 * u64::from(log2(sample.len() as u32)))
                    .saturating_sub(logs)
                    >> LOG_BITS;
                // A sample seems to have less entropy than its source (Miller and Madow).
                let bias = if sampled < count { distinct } else { 0 };
                (entropy + bias + u64::from(raw_bits)) * count as u64 / sampled as u64
                    + TABLE_BITS * distinct
            },
        )
    }

    /// Codes `values`, which are less than 2^55 in magnitude, and overwrites them.
    pub fn integers(&mut self, values: &mut [i64], mode: Mode) {
        let Some(&first) = values.first() else { return };
        let (mut tokens, out) = (std::mem::take(&mut self.out.tokens), &mut *self.out);
        tokens.clear();
        out.raw_bits.clear();
        let (scale, factor, start) = self.kernel.vectorized(
            #[inline(always)]
            || {
                let mut start = 0;
                if mode == Mode::Delta {
                    for index in (1..values.len()).rev() {
                        values[index] -= values[index - 1];
                    }
                    // The first difference is free to choose.
                    values[0] = values.get(1).copied().unwrap_or(0);
                    start = first - values[0];
                }
                let (offset, factor) = divide(values);
                let (scale, mut any_bits) = (Scale::fit(values, values.len()), 0);
                let lens = &mut out.bit_lens.room(values.len())[..values.len()];
                for ((token, len), value) in
                    tokens.grow_by(values.len()).iter_mut().zip(&mut *lens).zip(&mut *values)
                {
                    let (number, raw_bits) = scale.split(*value);
                    (*token, *len, any_bits) = (number as u8, raw_bits as u8, any_bits | raw_bits);
                    *value = (*value - scale.centre) & ((1 << raw_bits) - 1);
                }
                if any_bits > 0 {
                    let mut writer = BitWriter::new(out.raw_bits.room(7 * values.len()));
                    values
                        .iter()
                        .zip(&*lens)
                        .for_each(|(&bits, &len)| writer.write(bits as u64, len.into()));
                    let size_bytes = writer.finish();
                    out.raw_bits.advance(size_bytes);
                }
                (Scale { centre: offset + factor * scale.centre, ..scale }, factor, start)
            },
        );
        self.bytes(&[mode as u8 | (scale.mantissa_bits as u8) << 1]);
        [scale.zero, factor, scale.centre].into_iter().for_each(|it| self.signed(it));
        if mode == Mode::Delta {
            self.signed(start);
        }
        self.symbols(&tokens);
        self.out.bodies.extend(&self.out.raw_bits);
        self.out.tokens = tokens;
    }
}

/// If all `values` differ by multiples of a factor, replaces them with those multiples. Returns the
/// offset and the factor that restore them.
#[inline(always)]
fn divide(values: &mut [i64]) -> (i64, i64) {
    let (first, mut factor) = (values[0], 0);
    for pair in values.windows(2) {
        let mut difference = pair[0].abs_diff(pair[1]);
        while difference != 0 {
            (factor, difference) = (difference, factor % difference);
        }
        if factor == 1 {
            break;
        }
    }
    let factor @ 2.. = factor as i64 else { return (0, 1) };
    values.iter_mut().for_each(|value| *value = value.div_euclid(factor));
    (first.rem_euclid(factor), factor)
}

impl Reader<'_> {
    /// Fills `out` with integers.
    pub fn integers(&mut self, out: &mut [i64]) -> Result<Mode, Damage> {
        if out.is_empty() {
            return Ok(Mode::Plain);
        }
        let form = self.count(2 * MAX_MANTISSA_BITS as usize + 1)?;
        let (zero, factor, centre) = (self.signed()?, self.signed()?, self.signed()?);
        let (mode, start) =
            if form % 2 == 1 { (Mode::Delta, self.signed()?) } else { (Mode::Plain, 0) };
        if zero.unsigned_abs() > 1 << 16 {
            return Err(Damage::Columns);
        }
        let (scale, mut tokens) = (
            Scale { centre, mantissa_bits: form as u32 / 2, zero },
            std::mem::take(&mut self.memory.tokens),
        );
        self.symbols(out.len(), &mut tokens)?;
        let mut bits = BitReader::new(self.bodies);
        self.kernel.vectorized(
            #[inline(always)]
            || {
                let (mut first, mut last) = (u8::MAX, 0);
                for &token in tokens.iter() {
                    (first, last) = (first.min(token), last.max(token));
                }
                if scale.join(first).1 == 0 && scale.join(last).1 == 0 {
                    for (value, &token) in out.iter_mut().zip(tokens.iter()) {
                        *value = i64::from(token) - zero;
                    }
                } else {
                    let (mut bases, mut lens) = ([0; 256], [0; 256]);
                    for token in usize::from(first)..usize::from(last) + 1 {
                        (bases[token], lens[token]) = scale.join(token as u8);
                    }
                    for (value, &token) in out.iter_mut().zip(tokens.iter()) {
                        *value =
                            bases[usize::from(token)] | bits.read(lens[usize::from(token)]) as i64;
                    }
                }
                if (factor, centre) != (1, 0) {
                    out.iter_mut()
                        .for_each(|value| *value = value.wrapping_mul(factor).wrapping_add(centre));
                }
                if mode == Mode::Delta {
                    let mut sum = start;
                    for value in out {
                        sum = sum.wrapping_add(*value);
                        *value = sum;
                    }
                }
            },
        );
        self.memory.tokens = tokens;
        self.bodies = &self.bodies[bits.finish()?..];
        Ok(mode)
    }
}
