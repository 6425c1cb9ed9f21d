//! Decoding one chunk or segment, and verifying its checksum.

use super::layout::crc;
use super::walker::{Chunk, Segment};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::method::{ChunkDecoder, LiveDecoder, Options, Payload};

/// One thread's working memory for decoding.
#[derive(Debug, Default)]
pub struct Workspace {
    /// The buffer that the walker reads payloads into.
    pub(super) payload: Buffer,
    pub(super) decoder: ChunkDecoder,
}

/// Appends the chunk's content to `out` if it passes its checksum. Matches may reach
/// `history_bytes` back into `out`.
pub(super) fn decode_chunk(
    decoder: &mut ChunkDecoder,
    chunk: &mut Chunk,
    buffer: &mut Buffer,
    history_bytes: usize,
    options: &Options,
    out: &mut Buffer,
) -> Result<(), Error> {
    let &mut Chunk { coding, len, at, checksum, .. } = chunk;
    let (bytes, start) = (chunk.payload.fetch(buffer)?, out.len());
    decoder
        .decode_with_crc(
            Payload { coding, bytes, len, history_bytes, options, at },
            checksum.seed,
            out,
        )
        .and_then(|continued| checksum.verify(continued).map_err(|damage| damage.at(at)))
        .inspect_err(|_| out.truncate(start))
}

/// Appends the segment's content to `out`, and verifies its checksum. After an error, the caller
/// must truncate `out`.
pub(super) fn decode_segment(
    live: &mut LiveDecoder,
    segment: &mut Segment,
    buffer: &mut Buffer,
    options: &Options,
    out: &mut Buffer,
) -> Result<(), Error> {
    let (payload, start) = (segment.payload.fetch(buffer)?, out.len());
    live.decode(payload, segment.is_stored, options, segment.at, out)?;
    let prefix = if segment.is_stored { &[] } else { payload };
    let continued = crc(segment.checksum.seed, &[prefix, &out[start..]]);
    segment.checksum.verify(continued).map_err(|damage| damage.at(segment.at))
}
