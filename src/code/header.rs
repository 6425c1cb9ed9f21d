//! How a table is sent: code lengths only, as differences, for runs of symbols that have one.
//!
//! The table ends where its code is complete, so it needs no count of symbols.

use super::{CodeLengths, Symbol};
use crate::bits::{BitReader, BitWriter};
use crate::error::Damage;

/// What the first length is a difference from.
const FIRST_GUESS: u8 = 8;

/// The bits of the field that says how many low bits of each difference are sent as they are.
const RICE_FIELD_BITS: u32 = 2;

impl CodeLengths {
    /// Writes a complete code of two or more symbols.
    pub fn write(&self, writer: &mut BitWriter) {
        let (low_bits, _) = self.cheapest_rice_code();
        writer.write(low_bits.into(), RICE_FIELD_BITS);
        let mut differences = self.differences();
        for (gap, run) in self.runs() {
            writer.write_gamma(gap);
            writer.write_gamma(run);
            for difference in differences.by_ref().take(run as usize) {
                let (high, low) = (difference >> low_bits, difference % (1 << low_bits));
                writer.write(u64::from(low << 1 | 1) << high, high + 1 + low_bits);
            }
        }
    }

    /// The bits that [`write`](Self::write) writes.
    pub fn header_bits(&self) -> u64 {
        let run_bits: u32 = self.runs().map(|(gap, run)| 2 * (gap.ilog2() + run.ilog2() + 1)).sum();
        u64::from(RICE_FIELD_BITS + run_bits + self.cheapest_rice_code().1)
    }

    /// Reads a complete code for symbols below `alphabet_size` with no length above `max_bits`.
    pub fn read(
        reader: &mut BitReader,
        alphabet_size: usize,
        max_bits: u8,
    ) -> Result<Self, Damage> {
        let low_bits = reader.read(RICE_FIELD_BITS) as u32;
        let (mut symbols, mut lengths) = (Vec::with_capacity(256), Vec::with_capacity(256));
        // In units of the share that the longest possible codeword takes.
        let mut room: i64 = 1 << max_bits;
        let mut len = u32::from(FIRST_GUESS);
        let mut end = 0;
        while room > 0 {
            let gap = reader.read_gamma().ok_or(Damage::IncompleteTable)?;
            let start = if symbols.is_empty() { gap - 1 } else { end + gap };
            end = start + reader.read_gamma().ok_or(Damage::IncompleteTable)?;
            if end as usize > alphabet_size {
                return Err(Damage::IncompleteTable);
            }
            for _ in start..end {
                let word = reader.peek();
                // No valid difference has as many zeros, so the cap only keeps the shift in range.
                let high = (word | 1 << 52).trailing_zeros();
                let difference = high << low_bits | (word >> (high + 1)) as u32 % (1 << low_bits);
                reader.skip(high + 1 + low_bits);
                len = len.wrapping_add(difference >> 1 ^ (difference & 1).wrapping_neg());
                if !(1..=max_bits.into()).contains(&len) {
                    return Err(Damage::CodeLength);
                }
                room -= 1 << (u32::from(max_bits) - len);
                lengths.push(len as u8);
            }
            symbols.extend(start..end);
        }
        if room < 0 {
            return Err(Damage::OverfullTable);
        }
        Ok(Self::new(alphabet_size, symbols, lengths))
    }

    /// Each run of consecutive symbols: the symbols left out before it (plus one for the first
    /// run, where there may be none), and its length.
    fn runs(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut end = Symbol::MAX;
        self.symbols().chunk_by(|a, b| a + 1 == *b).map(move |run| {
            let gap = run[0].wrapping_sub(end);
            end = run[0] + run.len() as u32;
            (gap, run.len() as u32)
        })
    }

    /// Each length less the one before it, with 0, -1, 1, -2... numbered 0, 1, 2, 3...
    fn differences(&self) -> impl Iterator<Item = u32> {
        let mut previous = FIRST_GUESS;
        self.lengths().iter().map(move |&len| {
            let difference = i32::from(len) - i32::from(std::mem::replace(&mut previous, len));
            (difference << 1 ^ difference >> 31) as u32
        })
    }

    /// The number of low bits that makes the differences shortest, and their bits in all.
    fn cheapest_rice_code(&self) -> (u32, u32) {
        let mut totals = [0; 1 << RICE_FIELD_BITS];
        for difference in self.differences() {
            for (low_bits, total) in (0..).zip(&mut totals) {
                *total += (difference >> low_bits) + 1 + low_bits;
            }
        }
        (0..).zip(totals).min_by_key(|&(_, total)| total).unwrap_or_default()
    }
}
