//! Decompressing: no byte leaves here before its chunk or segment has passed its check.

use std::io::Write;
use std::ops::Range;

use super::reader::{ALL, Coded, Piece, Reader};
use super::walker::{Chunk, Record, Segment};
use crate::bits::Buffer;
use crate::error::Error;
use crate::kernel::crc;
use crate::method::{ChunkDecoder, LiveDecoder, Options, Payload};
use crate::parallel::Totals;
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Input, Source};

/// The most memory that decompressing takes for each thread, whatever a file declares.
pub const MAX_THREAD_BYTES: usize = 112 << 20;

/// From this much content on, a job pays for starting a thread.
const LARGE_JOB_BYTES: usize = 256 << 10;

/// One thread's working memory.
#[derive(Debug, Default)]
pub struct Workspace {
    /// What the walker reads into.
    pub(super) payload: Buffer,
    pub(super) decoder: ChunkDecoder,
}

/// Appends the chunk's content to `out` if it passes its check. Its matches may reach
/// `history_bytes` back into `out`.
pub(super) fn decode_chunk(
    decoder: &mut ChunkDecoder,
    chunk: &mut Chunk,
    buffer: &mut Buffer,
    history_bytes: usize,
    options: &Options,
    out: &mut Buffer,
) -> Result<(), Error> {
    let &mut Chunk { coding, len, at, check, .. } = chunk;
    let (bytes, start) = (chunk.payload.fetch(buffer)?, out.len());
    decoder
        .decode_with_crc(
            Payload { coding, bytes, len, history_bytes, options, at },
            check.seed,
            out,
        )
        .and_then(|continued| check.verify(continued).map_err(|damage| damage.at(at)))
        .inspect_err(|_| out.truncate(start))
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
    let continued = crc(segment.check.seed, &[described, &out[start..]]);
    segment.check.verify(continued).map_err(|damage| damage.at(segment.at))
}

impl Piece<'_> {
    /// Appends its content to `out`, as far as that is wanted and passes its checks.
    pub fn decode(
        &mut self,
        decoder: &mut ChunkDecoder,
        buffer: &mut Buffer,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (group, chunks) = match &mut self.coded {
            Coded::Chunk(chunk) => return decode_chunk(decoder, chunk, buffer, 0, options, out),
            Coded::Group(group, chunks) => (group, chunks.fetch(buffer)?),
            Coded::Segment => return Ok(()),
        };
        let (mut walker, start, unused) = (group.walker(chunks), out.len(), &mut Buffer::default());
        // Untouched memory costs nothing, and growing would move the window.
        out.reserve(self.wanted.end);
        while walker.is_in_group() && out.len() - start < self.wanted.end {
            let Some(Record::Chunk(mut chunk)) = walker.next(unused)? else {
                unreachable!("a group has only chunks")
            };
            decode_chunk(decoder, &mut chunk, unused, out.len() - start, options, out)?;
        }
        Ok(())
    }
}

/// A piece, and then how decoding it went: a damaged group still has content to give.
struct Decoding<'a>(Piece<'a>, Result<(), Error>);

impl Job for Decoding<'_> {
    fn is_large(&self) -> bool {
        !matches!(self.0.coded, Coded::Segment) && self.0.wanted.end >= LARGE_JOB_BYTES
    }

    fn thread_bytes(&self) -> usize {
        match &self.0.coded {
            Coded::Chunk(chunk) => chunk.coding.decoding_bytes(),
            Coded::Group(group, _) => 4 * group.content_bytes(),
            Coded::Segment => 0,
        }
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
            Ok(reader.next(payload, options, content)?.map(|piece| Decoding(piece, Ok(()))))
        },
        |decoder: &mut ChunkDecoder, (payload, content), Decoding(piece, outcome)| {
            *outcome = piece.decode(decoder, payload, options, content);
            Ok(())
        },
        |(_, content), Decoding(Piece { wanted, .. }, outcome)| {
            let checked =
                content.get(wanted.start..wanted.end.min(content.len())).unwrap_or_default();
            out.write_all(checked).and_then(|()| out.flush()).map_err(Error::Write).and(outcome)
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
