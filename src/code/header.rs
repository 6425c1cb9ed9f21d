//! The serialized form of a code: delta-coded lengths, for runs of symbols that have a codeword.
//!
//! The table ends where its code is complete, so it needs no count of symbols.

use smallvec::smallvec;

use super::{CodeLengths, PerSymbol, Symbol};
use crate::bits::{BitReader, BitWriter};
use crate::error::Damage;

/// The value from which the first length is delta-coded.
const INITIAL_LENGTH: u8 = 8;

/// The width of the field that holds the Rice parameter.
const RICE_FIELD_BITS: u32 = 2;

impl CodeLengths {
    /// Writes a complete code of two or more symbols.
    pub fn write(&self, writer: &mut BitWriter) {
        let differences = self.differences();
        let (low_bits, _) = cheapest_rice_code(&differences);
        writer.write(low_bits.into(), RICE_FIELD_BITS);
        let mut rest = &differences[..];
        for (gap, run) in self.runs() {
            writer.write_gamma(gap);
            writer.write_gamma(run);
            let of_run;
            (of_run, rest) = rest.split_at(run as usize);
            for &difference in of_run {
                let (high, low) = (difference >> low_bits, difference & ((1 << low_bits) - 1));
                writer.write(u64::from(low << 1 | 1) << high, u32::from(high) + 1 + low_bits);
            }
        }
    }

    /// The bits that [`write`](Self::write) writes.
    pub fn header_bits(&self) -> u64 {
        let run_bits: u32 = self.runs().map(|(gap, run)| 2 * (gap.ilog2() + run.ilog2() + 1)).sum();
        u64::from(RICE_FIELD_BITS + run_bits + cheapest_rice_code(&self.differences()).1)
    }

    /// Reads a complete code for symbols below `alphabet_size` with no length above `max_bits`.
    #[inline(always)]
    pub fn read(
        reader: &mut BitReader,
        alphabet_size: usize,
        max_bits: u8,
    ) -> Result<Self, Damage> {
        let low_bits = reader.read(RICE_FIELD_BITS) as u32;
        let (mut symbols, mut lengths) = (PerSymbol::new(), PerSymbol::new());
        // The unused code space (1 less the Kraft sum), in units of 2^-max_bits.
        let mut room: i64 = 1 << max_bits;
        let mut len = u32::from(INITIAL_LENGTH);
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
                // No valid difference has 52 zeros, so the cap only keeps the shift in range.
                let high = (word | 1 << 52).trailing_zeros();
                let low = (word >> (high + 1)) as u32 % (1 << low_bits);
                let difference = high << low_bits | low;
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
        let symbols = self.symbols();
        // Branchless, as the ends of runs are unpredictable.
        let mut ends: PerSymbol<u32> = smallvec![0; symbols.len() + 1];
        let (mut runs, places) = (0, &mut ends[..]);
        for (end, pair) in (1..).zip(symbols.windows(2)) {
            places[runs] = end;
            runs += usize::from(pair[0] + 1 != pair[1]);
        }
        places[runs] = symbols.len() as u32;
        let (mut start, mut first_unsent) = (0, Symbol::MAX);
        (0..=runs).map(move |run| {
            let end = ends[run] as usize;
            let run = (symbols[start].wrapping_sub(first_unsent), (end - start) as u32);
            (start, first_unsent) = (end, symbols[end - 1] + 1);
            run
        })
    }

    /// The zigzagged difference of each length from the previous one.
    fn differences(&self) -> PerSymbol<u8> {
        let zigzag = |len: u8, before: u8| {
            let difference = len as i8 - before as i8;
            (difference << 1 ^ difference >> 7) as u8
        };
        let lengths = self.lengths();
        let mut differences =
            PerSymbol::from_elem(zigzag(lengths[0], INITIAL_LENGTH), lengths.len());
        for ((difference, &len), &before) in
            differences[1..].iter_mut().zip(&lengths[1..]).zip(lengths)
        {
            *difference = zigzag(len, before);
        }
        differences
    }
}

/// The best Rice parameter for `differences`, and their total size in bits with it.
fn cheapest_rice_code(differences: &[u8]) -> (u32, u32) {
    let total_bits = |low_bits: u32| -> u32 {
        differences.iter().map(|&difference| u32::from(difference >> low_bits) + 1 + low_bits).sum()
    };
    let codes = (0..1 << RICE_FIELD_BITS).map(|low_bits| (low_bits, total_bits(low_bits)));
    codes.min_by_key(|&(_, total)| total).unwrap_or_default()
}
