//! Decompressing: no byte leaves here before its chunk or segment has passed its check.

use std::io::Write;
use std::ops::Range;

use super::reader::{ALL, Piece, Reader};
use super::walker::{Chunk, Segment};
use crate::bits::Buffer;
use crate::error::Error;
use crate::method::{ChunkDecoder, LiveDecoder, Options};
use crate::parallel::Totals;
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Input, Source};

/// The most memory that decompressing takes for each thread, whatever a file declares.
pub const MAX_THREAD_BYTES: usize = 24 << 20;

/// From this much content on, a job pays for starting a thread.
const LARGE_JOB_BYTES: usize = 256 << 10;

/// One thread's working memory.
#[derive(Debug, Default)]
pub struct Workspace {
    /// What the walker reads into.
    pub(super) payload: Buffer,
    decoder: ChunkDecoder,
}

impl Workspace {
    /// Appends the chunk's content to `out`, and checks it.
    pub(super) fn decode(
        &mut self,
        chunk: &mut Chunk,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        decode_chunk(&mut self.decoder, chunk, &mut self.payload, options, out)
    }
}

fn decode_chunk(
    decoder: &mut ChunkDecoder,
    chunk: &mut Chunk,
    buffer: &mut Buffer,
    options: &Options,
    out: &mut Buffer,
) -> Result<(), Error> {
    let (payload, start) = (chunk.payload.fetch(buffer)?, out.len());
    let described = decoder.decode(chunk.coding, payload, chunk.len, options, chunk.at, out)?;
    chunk.check.verify(&payload[..described], &out[start..]).map_err(|damage| damage.at(chunk.at))
}

/// Appends the content of a segment to `out`, and checks it.
pub(super) fn decode_segment(
    live: &mut LiveDecoder,
    segment: &mut Segment,
    buffer: &mut Buffer,
    options: &Options,
    out: &mut Buffer,
) -> Result<(), Error> {
    let (payload, start) = (segment.payload.fetch(buffer)?, out.len());
    live.decode(payload, segment.is_stored, options, segment.at, out)?;
    let described = if segment.is_stored { &[] } else { payload };
    segment.check.verify(described, &out[start..]).map_err(|damage| damage.at(segment.at))
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        self.chunk.as_ref().is_some_and(|chunk| chunk.len >= LARGE_JOB_BYTES)
    }

    fn thread_bytes(&self) -> usize {
        self.chunk.as_ref().map_or(0, |chunk| chunk.coding.decoding_bytes())
    }
}

/// Decompresses to `out` what the content of all frames together has of `range`, on many threads.
/// `out` is flushed after each job.
///
/// It reads nothing after the range. Before it, it decodes only what has no checked size: short
/// frames, and live chunks that start less than a chunk's size before the range.
pub fn decompress_range(
    input: Input,
    out: &mut (dyn Write + Send),
    range: Range<u64>,
    options: &Options,
) -> Result<Totals, Error> {
    let mut source = Source::new(input);
    let status = source.status();
    let mut reader = Reader::new(source, range);
    pipeline::run(
        &options.crew,
        &status,
        |(payload, content): &mut (Buffer, Buffer)| {
            content.clear();
            reader.next(payload, options, content)
        },
        |decoder: &mut ChunkDecoder, (payload, content), piece| match &mut piece.chunk {
            Some(chunk) => decode_chunk(decoder, chunk, payload, options, content),
            None => Ok(()),
        },
        |(_, content), piece| {
            out.write_all(&content[piece.wanted]).and_then(|()| out.flush()).map_err(Error::Write)
        },
    )?;
    Ok(Totals::new(reader.source().offset(), reader.wanted_bytes()))
}

/// Decompresses all frames of `input` straight into `out`, on the calling thread.
pub fn decompress_slice(
    workspace: &mut Workspace,
    input: &[u8],
    out: &mut Buffer,
    options: &Options,
) -> Result<(), Error> {
    if super::message::decompress(input, out, options).is_some() {
        return Ok(());
    }
    out.clear();
    let mut reader: Reader = Reader::new(Source::new(Input::Memory(input)), ALL);
    while reader.decode_next(workspace, options, out)?.is_some() {}
    Ok(())
}
