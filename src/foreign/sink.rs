//! Where output goes, a piece at a time.

use std::io::Write;

use crate::bits::{BitWriter, Buffer};
use crate::error::Error;

/// An output that counts its bytes.
pub struct Sink<'a> {
    out: &'a mut (dyn Write + Send),
    written_bytes: u64,
}

impl<'a> Sink<'a> {
    pub fn new(out: &'a mut (dyn Write + Send)) -> Self {
        Self { out, written_bytes: 0 }
    }

    pub fn written_bytes(&self) -> u64 {
        self.written_bytes
    }

    /// Writes and flushes `bytes`.
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written_bytes += bytes.len() as u64;
        self.out.write_all(bytes).and_then(|()| self.out.flush()).map_err(Error::Write)
    }
}

/// One long bit string, made in pieces that need not end with a byte.
#[derive(Debug, Default)]
pub struct BitPieces {
    buffer: Buffer,
    /// The bits behind the last whole byte, and their number.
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

/// The bits that `writer` lacks to a whole byte.
pub fn padding_bits(writer: &BitWriter) -> u32 {
    (writer.len_bits().wrapping_neg() % 8) as u32
}
