//! The bit reader.

use crate::error::Damage;

/// Reads bit fields from a slice, lowest bit first.
///
/// Past the end it reads zeros, so a decoding loop needs no bounds check of its own:
/// [`finish`](Self::finish) reports an overrun.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position_bits: usize,
}

impl<'a> BitReader<'a> {
    /// The bits of [`peek`](Self::peek) that are always valid.
    pub const PEEK_BITS: u32 = 57;

    /// Starts at the first bit of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position_bits: 0 }
    }

    /// At least the next [`PEEK_BITS`](Self::PEEK_BITS) bits, the first of them lowest.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let start = self.position_bits / 8;
        let word = match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(word) => u64::from_le_bytes(*word),
            None => last_word(self.bytes, start),
        };
        word >> (self.position_bits % 8)
    }

    /// Skips `len_bits` bits.
    #[inline(always)]
    pub fn skip(&mut self, len_bits: u32) {
        self.position_bits += len_bits as usize;
    }

    /// Reads a field of at most [`PEEK_BITS`](Self::PEEK_BITS) bits.
    #[inline(always)]
    pub fn read(&mut self, len_bits: u32) -> u64 {
        let value = self.peek() & ((1 << len_bits) - 1);
        self.skip(len_bits);
        value
    }

    /// Reads an Elias gamma code. `None` if the value is 2^28 or more.
    #[inline]
    pub fn read_gamma(&mut self) -> Option<u32> {
        let word = self.peek();
        let low_bits = word.trailing_zeros();
        (low_bits < 28).then(|| {
            self.skip(2 * low_bits + 1);
            1 << low_bits | (word >> (low_bits + 1)) as u32 & ((1 << low_bits) - 1)
        })
    }

    /// The bits read so far.
    #[inline]
    pub fn position_bits(&self) -> usize {
        self.position_bits
    }

    /// Checks that no bit was read past the end and that the padding is zero. Returns the number of
    /// bytes read.
    #[inline]
    pub fn finish(mut self) -> Result<usize, Damage> {
        let size_bytes = self.position_bits.div_ceil(8);
        if size_bytes > self.bytes.len() {
            return Err(Damage::ShortPayload);
        }
        match self.read((size_bytes * 8 - self.position_bits) as u32) {
            0 => Ok(size_bytes),
            _ => Err(Damage::Padding),
        }
    }

    /// Like [`finish`](Self::finish), and checks that no byte is left.
    #[inline]
    pub fn finish_exactly(self) -> Result<(), Damage> {
        let size_bytes = self.bytes.len();
        if self.finish()? < size_bytes { Err(Damage::LongPayload) } else { Ok(()) }
    }
}

/// The last bytes, from `start` on, zero-extended to a word. There are fewer than eight.
#[inline]
fn last_word(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    match bytes.last_chunk() {
        Some(last) if !rest.is_empty() => u64::from_le_bytes(*last) >> (64 - 8 * rest.len()),
        _ => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
