//! Decoding a chunk by the method that it names.

use super::{Payload, base, block, bwt, lz, lzw, pair, records};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::kernel::crc;

/// One thread's working memory for decoding chunks.
#[derive(Debug, Default)]
pub struct ChunkDecoder {
    /// For the entropy stage.
    pub(super) scratch: Buffer,
    /// The byte streams that the entropy stage decodes for a method.
    pub(super) streams: Buffer,
    pub(super) lz: lz::Decoder,
    pub(super) bwt: bwt::Decoder,
    pub(super) records: records::Pool,
    pub(super) pair: pair::Decoder,
    pub(super) lzw: lzw::Decoder,
    /// Moved out while in use, since it calls this decoder for the bytes that the base lacks.
    pub(super) base: Option<Box<base::Decoder>>,
}

impl ChunkDecoder {
    /// Appends the content of `payload`, unverified. Returns the size of the payload's checksummed
    /// prefix.
    pub fn decode(&mut self, payload: Payload, out: &mut Buffer) -> Result<usize, Error> {
        (payload.coding.codec().decode)(self, payload, out)
    }

    /// Appends the content of `payload`. Returns the CRC-32 `checksum`, updated with the payload's
    /// checksummed prefix and then with the content.
    pub fn decode_with_crc(
        &mut self,
        payload: Payload,
        mut checksum: u32,
        out: &mut Buffer,
    ) -> Result<u32, Error> {
        // Only here does the entropy stage write the content itself, so it can fuse in the CRC.
        if payload.coding == block::CODEC.coding {
            return block::decode(self, payload, out, Some(&mut checksum)).map(|_| checksum);
        }
        let start = out.len();
        let checked_prefix_bytes = self.decode(payload, out)?;
        Ok(crc(checksum, &[&payload.bytes[..checked_prefix_bytes], &out[start..]]))
    }
}
