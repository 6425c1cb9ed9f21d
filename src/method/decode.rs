//! Decoding a chunk by the method that it names.

use super::{Coding, Options, Payload, lzw, pair};
use crate::bits::Buffer;
use crate::error::Error;

/// One thread's working memory for decoding chunks.
#[derive(Debug, Default)]
pub struct ChunkDecoder {
    /// For the entropy stage.
    pub(super) scratch: Buffer,
    /// What the entropy stage gives to the stage before it.
    pub(super) streams: Buffer,
    pub(super) pair: pair::Decoder,
    pub(super) lzw: lzw::Decoder,
}

impl ChunkDecoder {
    /// Appends the `len` bytes that `payload` codes, unchecked. Returns how much of the payload's
    /// start the chunk's check covers. Errors name the offset `at`.
    pub fn decode(
        &mut self,
        coding: Coding,
        payload: &[u8],
        len: usize,
        options: &Options,
        at: u64,
        out: &mut Buffer,
    ) -> Result<usize, Error> {
        (coding.codec().decode)(self, Payload { coding, bytes: payload, len, options, at }, out)
    }
}
