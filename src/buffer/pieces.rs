//! A bit string that is written out piece by piece, and never held whole.

use super::Buffer;
use crate::bits::BitWriter;

/// One long bit string, made in pieces that need not end at a byte boundary.
#[derive(Debug, Default)]
pub struct BitPieces {
    buffer: Buffer,
    /// The bits after the last whole byte, and their number.
    carry: (u64, u32),
}

impl BitPieces {
    /// Lets `write` add up to `max_bytes`, and returns the bytes that are now complete.
    #[inline(always)]
    pub fn add(&mut self, max_bytes: usize, write: impl FnOnce(&mut BitWriter)) -> &mut [u8] {
        let room = self.buffer.room(max_bytes + 1);
        let mut writer = BitWriter::new(room);
        writer.write(self.carry.0, self.carry.1);
        write(&mut writer);
        let (whole_bytes, odd_bits) = (writer.len_bits() / 8, writer.len_bits() % 8);
        writer.finish();
        self.carry = (u64::from(room[whole_bytes]) % (1 << odd_bits), odd_bits as u32);
        &mut room[..whole_bytes]
    }
}
