//! Taking out the values that are the same as the one before, which a mask then marks.
//!
//! Most columns of a log seldom change, and every later step works only on the changes.

use super::super::list::List;
use super::{Reader, Writer};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::{LOG_BITS, log2};

/// Runs are taken out if they have this many values on average.
const MIN_RUN_LEN: usize = 3;

/// The runs of a column.
#[derive(Debug, Default)]
pub struct Runs {
    /// Has a one for each value but the first that starts a run. It is empty if there is no step.
    mask: Buffer,
}

impl Runs {
    /// Leaves only the first value of each run in `ids`, if that is worth it. Returns the estimated
    /// size of the mask, in bits.
    #[inline(always)]
    pub fn take_out(&mut self, ids: &mut List<u32>) -> u64 {
        let (len, pairs) = (ids.len(), ids.iter().zip(&ids[1..]));
        let changes = pairs.fold(0, |sum, (before, id)| sum + u32::from(before != id)) as usize;
        self.clear();
        if MIN_RUN_LEN * (changes + 1) > len {
            return 0;
        }
        let (mut count, words) = (1, self.mask.room(len / 8).as_chunks_mut::<8>().0);
        for (start, word) in (1..len).step_by(64).zip(words) {
            let changed = |group: &[u32]| {
                let mut bits = 0;
                for index in 0..group.len() - 1 {
                    bits |= u64::from(group[index] != group[index + 1]) << index;
                }
                bits
            };
            // What is moved to the front lands before this group, or on itself.
            let group = &ids[start - 1..];
            let mut bits =
                group.first_chunk::<65>().map_or_else(|| changed(group), |it| changed(it));
            *word = bits.to_le_bytes();
            while bits != 0 {
                ids[count] = ids[start + bits.trailing_zeros() as usize];
                (count, bits) = (count + 1, bits & (bits - 1));
            }
        }
        self.mask.advance((len - 1).div_ceil(8));
        ids.set_len(count);
        let weight = |count: usize| count as u64 * u64::from(log2(count as u32));
        weight(len).saturating_sub(weight(count) + weight(len - count)) >> LOG_BITS
    }

    pub fn clear(&mut self) {
        self.mask.clear();
    }

    pub fn is_taken_out(&self) -> bool {
        !self.mask.is_empty()
    }

    /// Codes the mask, if there is one.
    pub fn write(&self, writer: &mut Writer) {
        if self.is_taken_out() {
            writer.symbols(&self.mask);
        }
    }

    /// Reads the mask for `len` values, and returns the number of runs.
    pub fn read(&mut self, reader: &mut Reader, len: usize) -> Result<usize, Damage> {
        Ok(1 + reader.mask(len - 1, 0, &mut self.mask)?)
    }

    /// Fills `out` with the value of each run, which are the `heads`.
    #[inline(always)]
    pub fn repeat(&self, heads: &[u32], out: &mut [u32]) {
        let mut run = 0;
        out[0] = heads[0];
        for (group, &word) in out[1..].chunks_mut(64).zip(self.mask.as_chunks::<8>().0) {
            let mut bits = u64::from_le_bytes(word);
            if bits == 0 {
                group.fill(heads[run]);
                continue;
            }
            for pick in group {
                (run, bits) = (run + (bits & 1) as usize, bits >> 1);
                *pick = heads[run];
            }
        }
    }
}
