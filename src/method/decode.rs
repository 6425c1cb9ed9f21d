//! Decoding a chunk by the method that it names.

use super::{Payload, base, block, bwt, lz, lzw, pair, records};
use crate::bits::Buffer;
use crate::error::Error;
use crate::kernel::crc;

/// One thread's working memory for decoding chunks.
#[derive(Debug, Default)]
pub struct ChunkDecoder {
    /// For the entropy stage.
    pub(super) scratch: Buffer,
    /// What the entropy stage gives to the stage before it.
    pub(super) streams: Buffer,
    pub(super) lz: lz::Decoder,
    pub(super) bwt: bwt::Decoder,
    pub(super) records: records::Pool,
    pub(super) pair: pair::Decoder,
    pub(super) lzw: lzw::Decoder,
    /// Taken out while it works, since it has the others decode what the base lacks.
    pub(super) base: Option<Box<base::Decoder>>,
}

impl ChunkDecoder {
    /// Appends the content of `payload`, unchecked. Returns how much of the payload's start the
    /// chunk's check covers.
    pub fn decode(&mut self, payload: Payload, out: &mut Buffer) -> Result<usize, Error> {
        (payload.coding.codec().decode)(self, payload, out)
    }

    /// Appends the content of `payload`. Returns the CRC-32 `check`, continued over the part of the
    /// payload that a check covers and then over the content.
    pub fn decode_with_crc(
        &mut self,
        payload: Payload,
        mut check: u32,
        out: &mut Buffer,
    ) -> Result<u32, Error> {
        // Only here does the entropy stage write the content itself, and so can check it meanwhile.
        if payload.coding == block::CODEC.coding {
            return block::decode(self, payload, out, Some(&mut check)).map(|_| check);
        }
        let start = out.len();
        let checked_prefix_bytes = self.decode(payload, out)?;
        Ok(crc(check, &[&payload.bytes[..checked_prefix_bytes], &out[start..]]))
    }
}
