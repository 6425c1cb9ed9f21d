//! The bit writer.

/// Writes bit fields into a slice, lowest bit first.
///
/// Every store is eight bytes wide, so the slice must be eight bytes longer than what is written
/// into it. [`Buffer::room`](crate::buffer::Buffer::room) gives such a slice.
#[derive(Debug)]
pub struct BitWriter<'a> {
    out: &'a mut [u8],
    whole_bytes: usize,
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    /// The most bits in one write.
    pub const MAX_BITS: u32 = 56;

    /// Starts at the first bit of `out`.
    #[inline]
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, whole_bytes: 0, pending: 0, pending_bits: 0 }
    }

    /// Writes `value`, which fits in `len_bits` bits, at most [`MAX_BITS`](Self::MAX_BITS).
    #[inline(always)]
    pub fn write(&mut self, value: u64, len_bits: u32) {
        debug_assert!(value >> len_bits == 0 && self.pending_bits + len_bits < u64::BITS);
        self.pending |= value << self.pending_bits;
        self.pending_bits += len_bits;
        self.commit();
    }

    /// Stores the pending bits, and keeps those that fill no byte.
    #[inline(always)]
    fn commit(&mut self) {
        self.out[self.whole_bytes..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.whole_bytes += (self.pending_bits / 8) as usize;
        self.pending >>= self.pending_bits & 56;
        self.pending_bits %= 8;
    }

    /// Writes a number from 1 to 2^28 - 1 in Elias gamma code: as many zeros as there are bits
    /// below its highest, a one, then those bits.
    #[inline]
    pub fn write_gamma(&mut self, value: u32) {
        let low_bits = value.ilog2();
        let low = u64::from(value) ^ 1 << low_bits;
        self.write((low << 1 | 1) << low_bits, 2 * low_bits + 1);
    }

    /// The bits written so far.
    #[inline]
    pub fn len_bits(&self) -> usize {
        self.whole_bytes * 8 + self.pending_bits as usize
    }

    /// The number of bits up to the next byte boundary.
    #[inline]
    pub fn padding_bits(&self) -> u32 {
        (self.len_bits().wrapping_neg() % 8) as u32
    }

    /// Pads with zeros to a byte, and returns the number of bytes written.
    #[inline]
    pub fn finish(mut self) -> usize {
        self.commit();
        self.len_bits().div_ceil(8)
    }
}
