//! Decoding a chunk by the method that it names.

use super::{Payload, base, bwt, lz, lzw, pair, records};
use crate::bits::Buffer;
use crate::error::Error;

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
}
