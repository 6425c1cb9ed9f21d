//! Decompressing a whole input, or a range of its content. No byte is written before its chunk or
//! segment has passed its checksum.

use std::io::Write;
use std::ops::Range;
use std::sync::Mutex;

use super::decode::Workspace;
use super::reader::{ALL, CodedPiece, FrameReader, PieceKind};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::method::{ChunkDecoder, Options};
use crate::parallel::Totals;
use crate::parallel::pipeline::{self, Job, lock};
use crate::parallel::source::{Input, Source};

/// The most memory that decompressing takes for each thread, whatever a file declares.
pub const MAX_THREAD_BYTES: usize = 112 << 20;

/// The least content for which a job justifies starting a thread.
const LARGE_JOB_BYTES: usize = 256 << 10;

/// A piece and the result of decoding it. The error is kept with the job because the valid chunks
/// of a damaged group are still written.
struct DecodeJob<'a>(CodedPiece<'a>, Result<(), Error>);

impl Job for DecodeJob<'_> {
    fn is_large(&self) -> bool {
        !matches!(self.0.kind, PieceKind::Segment) && self.0.wanted.end >= LARGE_JOB_BYTES
    }

    fn thread_bytes(&self) -> usize {
        match &self.0.kind {
            PieceKind::Chunk(chunk) => chunk.coding.decoding_bytes(chunk.len),
            PieceKind::Group(group, _) => 4 * group.content_bytes(),
            PieceKind::Far(far, _) => 9 * far.group.content_bytes(),
            PieceKind::Segment => 0,
        }
    }
}

/// Decompresses `range` of the concatenated content of all frames to `out`, on many threads. `out`
/// is flushed after each job.
///
/// Nothing after the range is read. Before the range, only parts whose size has no checksum are
/// decoded: short frames, and live chunks that start less than a chunk's size before the range.
pub fn decompress_range(
    input: Input,
    out: &mut (dyn Write + Send),
    range: Range<u64>,
    options: &Options,
) -> Result<Totals, Error> {
    let again = Mutex::new(input.again());
    let read_back = |buffer: &mut [u8], at: u64| {
        let again =
            lock(&again).as_ref().and_then(Input::again).expect("a stream is not read back");
        Source::new(again).read_back(buffer, at).map(drop)
    };
    let mut source = Source::new(input);
    let status = source.status();
    let mut reader = FrameReader::new(source, range);
    pipeline::run(
        &options.crew,
        &status,
        |(payload, content): &mut (Buffer, Buffer)| {
            content.clear();
            Ok(reader.next(payload, options, content)?.map(|piece| DecodeJob(piece, Ok(()))))
        },
        |decoder: &mut ChunkDecoder, (payload, content), DecodeJob(piece, outcome)| {
            *outcome = piece.decode(decoder, payload, (options, &mut &read_back), content);
            Ok(())
        },
        |(_, content), DecodeJob(CodedPiece { kind, wanted }, outcome)| {
            let mut content = &content[..];
            if let PieceKind::Far(far, _) = &kind {
                content = far.shared().unwrap_or(content);
                far.finish();
            }
            let verified =
                content.get(wanted.start..wanted.end.min(content.len())).unwrap_or_default();
            out.write_all(verified).and_then(|()| out.flush()).map_err(Error::Write).and(outcome)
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
    let mut reader: FrameReader = FrameReader::new(Source::new(Input::Memory(input)), ALL);
    while reader.decode_next(workspace, options, out)?.is_some() {}
    Ok(())
}
