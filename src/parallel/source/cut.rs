//! Content-defined cuts, for output that rsync can match after the input was edited.
//!
//! A window is cut where a rolling hash of the last 64 bytes is greatest, within the second half of
//! its largest size. An edit shifts that range, but seldom by enough to change its maximum, so
//! later cuts stay at the same content. The hash is the Gear hash of Xia et al. (Ddelta, 2014).

use super::{Claim, Input, Source, Stream};
use crate::buffer::Buffer;
use crate::error::Error;

/// A pseudo-random word for each byte value. Changing them moves every cut.
static GEAR: [u64; 256] = {
    let (mut words, mut state, mut byte) = ([0; 256], 1_u64, 0);
    while byte < words.len() {
        state = (state ^ state >> 29).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        words[byte] = state;
        byte += 1;
    }
    words
};

impl<'a, S: Stream> Source<'a, S> {
    /// Takes between `max_len / 2` and `max_len` bytes, up to a content-defined cut. If fewer than
    /// `max_len` are left, takes them all.
    pub fn take_to_cut(&mut self, max_len: usize, buffer: &mut Buffer) -> Result<Claim<'a>, Error> {
        let mut claim = self.take(max_len, buffer)?;
        let bytes = claim.fetch(buffer)?;
        if bytes.len() < max_len {
            return Ok(claim);
        }
        let len = len_to_cut(bytes);
        self.give_back(&bytes[len..], max_len / 2);
        buffer.truncate(len);
        Ok(match claim {
            Claim::Borrowed(bytes) => Claim::Borrowed(&bytes[..len]),
            _ => Claim::Buffered(len),
        })
    }

    /// Undoes the taking of `bytes`, which are at most `max_len`. Only a stream needs a copy of them.
    fn give_back(&mut self, bytes: &[u8], max_len: usize) {
        self.offset -= bytes.len() as u64;
        self.ahead.replace(0..std::mem::take(&mut self.ahead_start), &[]);
        if let Input::Stream(_) = self.input {
            self.ahead.reserve(max_len);
            self.ahead.insert_gap(0, bytes.len());
            self.ahead[..bytes.len()].copy_from_slice(bytes);
        } else {
            self.ahead.clear();
        }
    }
}

/// Where to cut a full window. The last of equal hashes wins, so a run of one byte is not cut short.
pub fn len_to_cut(bytes: &[u8]) -> usize {
    let roll = |hash: u64, byte: &u8| (hash << 1).wrapping_add(GEAR[usize::from(*byte)]);
    let min_len = bytes.len() / 2;
    let mut hash = bytes[min_len.saturating_sub(64)..min_len].iter().fold(0, roll);
    let (mut greatest, mut len) = (0, 0);
    for (index, byte) in bytes.iter().enumerate().skip(min_len) {
        hash = roll(hash, byte);
        if hash >= greatest {
            (greatest, len) = (hash, index + 1);
        }
    }
    len
}
