//! Coding a series of bytes of which one may be far the commonest.
//!
//! A prefix code spends at least a bit on each byte. A mask of the bytes that are not the commonest
//! has eight of them in a symbol, and its own commonest byte can be taken out in turn.

use super::{Reader, Writer};
use crate::buffer::Buffer;
use crate::entropy::boundaries::cost_bits;
use crate::error::Damage;
use crate::kernel::{ByteCounts, Kernel};
use crate::method::codec::records::{compact, expand};
use crate::method::codec::word::Size;

/// How deep masks may nest.
pub const MAX_MASKS: usize = 3;

const CONSTANT: u8 = 0;
const STREAM: u8 = 1;
const SPARSE: u8 = 2;
const STRING: u8 = 3;

/// Fewer symbols cannot pay for a mask, or for the streams of matches.
const MIN_MASKED_SYMBOLS: usize = 64;
const MIN_SEARCHED_SYMBOLS: usize = 256;

/// What a second stream must save, for the time that it takes.
const STREAM_PENALTY_BITS: u64 = 64;

impl Writer<'_> {
    /// Codes `symbols`, of which there is at least one.
    pub fn symbols(&mut self, symbols: &[u8]) {
        let starts = (self.out.directory.len(), self.out.bodies.len());
        self.out.trial.clear();
        if symbols.len() >= MIN_SEARCHED_SYMBOLS && self.effort.is_thorough {
            self.coder.strings(symbols, &[symbols.len()], &mut self.out.trial);
        }
        self.masked(symbols, 0);
        let plain = self.out.directory.len() - starts.0 + self.out.bodies.len() - starts.1;
        if !self.out.trial.is_empty() && self.out.trial.len() + 1 < plain {
            self.out.directory.truncate(starts.0);
            self.out.bodies.truncate(starts.1);
            self.bytes(&[STRING]);
            self.out.bodies.extend(&self.out.trial);
        }
    }

    fn masked(&mut self, symbols: &[u8], depth: usize) {
        let len = symbols.len();
        if symbols[1..] == symbols[..len - 1] {
            return self.bytes(&[CONSTANT, symbols[0]]);
        }
        if depth < MAX_MASKS && len >= MIN_MASKED_SYMBOLS {
            let [mut mask, mut others] = std::mem::take(&mut self.out.masks[depth]);
            let fill = take_out_commonest(self.kernel, symbols, &mut mask, &mut others);
            if let Some(fill) = fill {
                self.bytes(&[SPARSE, fill]);
                self.masked(&mask, depth + 1);
                self.masked(&others, depth + 1);
            }
            self.out.masks[depth] = [mask, others];
            if fill.is_some() {
                return;
            }
        }
        self.bytes(&[STREAM]);
        self.coder.stream(symbols, &mut self.out.bodies);
    }
}

/// Splits `symbols` into a `mask` and the `others`. Returns the commonest if that makes them smaller.
fn take_out_commonest(
    kernel: Kernel,
    symbols: &[u8],
    mask: &mut Buffer,
    others: &mut Buffer,
) -> Option<u8> {
    let (mut counts, len) = (kernel.count(symbols), symbols.len());
    let most = counts.iter().fold(0, |most, &count| count.max(most));
    let fill =
        counts.iter().position(|&count| count == most).filter(|_| 3 * most as usize > len)?;
    let bits = |len: usize, counts: &ByteCounts| cost_bits(len, kernel.estimate(counts));
    let plain_bits = bits(len, &counts);
    counts[fill] = 0;
    mask.clear();
    others.clear();
    others.extend(symbols);
    let count = compact(kernel, Size::One, others, fill as u64, mask.room(len / 8));
    mask.advance(len.div_ceil(8));
    others.truncate(count);
    let masked_bits = bits(mask.len(), &kernel.count(mask)) + bits(count, &counts);
    (masked_bits + STREAM_PENALTY_BITS < plain_bits).then_some(fill as u8)
}

impl Reader<'_> {
    /// Replaces `out` with `count` symbols.
    pub fn symbols(&mut self, count: usize, out: &mut Buffer) -> Result<(), Damage> {
        self.masked(count, 0, out)
    }

    /// Replaces `out` with a mask of `count` bits and a word of zeros. Returns the number of ones.
    pub(super) fn mask(
        &mut self,
        count: usize,
        depth: usize,
        out: &mut Buffer,
    ) -> Result<usize, Damage> {
        self.masked(count.div_ceil(8), depth, out)?;
        if out.last().is_some_and(|&last| last >> ((count - 1) % 8) > 1) {
            return Err(Damage::Columns);
        }
        out.extend(&[0; 8]);
        Ok(self.kernel.bitmap(out, count).ones())
    }

    fn masked(&mut self, count: usize, depth: usize, out: &mut Buffer) -> Result<(), Damage> {
        out.clear();
        match self.byte()? {
            CONSTANT => out.grow_by(count).fill(self.byte()?),
            STREAM => self.decoder.stream(&mut self.bodies, count, out)?,
            STRING if depth == 0 => {
                self.decoder.string(&mut self.bodies, 0, count..=count, out)?;
            }
            SPARSE if depth < MAX_MASKS => {
                let fill = self.byte()?;
                let [mut mask, mut others] = std::mem::take(&mut self.memory.masks[depth]);
                let ones = self.mask(count, depth + 1, &mut mask)?;
                self.masked(ones, depth + 1, &mut others)?;
                expand(
                    self.kernel,
                    Size::One,
                    self.kernel.bitmap(&mask, count),
                    &others,
                    fill.into(),
                    out,
                );
                self.memory.masks[depth] = [mask, others];
            }
            _ => return Err(Damage::Columns),
        }
        Ok(())
    }
}
