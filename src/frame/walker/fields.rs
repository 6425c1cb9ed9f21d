//! Reading single fields. Each function takes the name and input offset of the `part` that it
//! reads, for [`Error::Truncated`].

use super::Walker;
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::layout::{CHECKSUM_BYTES, Head};
use crate::parallel::source::{Claim, Stream};

impl<'a, S: Stream> Walker<'a, S> {
    pub(super) fn payload_and_checksum(
        &mut self,
        at: u64,
        part: &'static str,
        len: usize,
        buffer: &mut Buffer,
    ) -> Result<(Claim<'a>, u32), Error> {
        self.source.gather(len + CHECKSUM_BYTES)?;
        let payload = self.payload(at, part, len, CHECKSUM_BYTES, buffer)?;
        Ok((payload, u32::from_le_bytes(self.array(at, part)?)))
    }

    /// The next `len` bytes. The part needs `after_bytes` more after them.
    pub(super) fn payload(
        &mut self,
        at: u64,
        part: &'static str,
        len: usize,
        after_bytes: usize,
        buffer: &mut Buffer,
    ) -> Result<Claim<'a>, Error> {
        let before_bytes = self.offset() - at;
        let claim = self.source.take(len, buffer)?;
        if claim.size_bytes() < len {
            let needed = before_bytes + (len + after_bytes) as u64;
            return Err(Error::Truncated {
                offset: at,
                part,
                needed,
                remaining: self.offset() - at,
            });
        }
        Ok(claim)
    }

    #[inline]
    pub(super) fn array<const N: usize>(
        &mut self,
        at: u64,
        part: &'static str,
    ) -> Result<[u8; N], Error> {
        let before_bytes = self.offset() - at;
        let ahead = self.source.peek(N)?;
        let Some(&bytes) = ahead.first_chunk() else {
            let (needed, remaining) = (before_bytes + N as u64, before_bytes + ahead.len() as u64);
            return Err(Error::Truncated { offset: at, part, needed, remaining });
        };
        self.source.consume(N);
        Ok(bytes)
    }

    /// Reads a varint, and appends its bytes to `head`.
    pub(super) fn varint(
        &mut self,
        at: u64,
        part: &'static str,
        head: &mut Head,
    ) -> Result<usize, Error> {
        let start = head.bytes().len();
        for _ in 0..varint::MAX_BYTES {
            let [byte] = self.array(at, part)?;
            head.push(byte);
            if byte < 0x80 {
                break;
            }
        }
        varint::take(&mut &head.bytes()[start..]).map_err(|damage| damage.at(at))
    }
}
