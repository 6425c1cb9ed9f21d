//! Decompressing: no byte leaves here before its chunk or segment has passed its check.

use std::io::Write;
use std::ops::Range;

use super::Totals;
use super::pipeline::{self, Job};
use super::source::{Input, Source, Stream};
use super::walker::{Chunk, Record, Segment, Walker};
use crate::bits::Buffer;
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkDecoder, LiveDecoder, Options};

const ALL: Range<u64> = 0..u64::MAX;

/// One thread's working memory.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    /// What [`Walker::next`] reads into.
    pub payload: Buffer,
    decoder: ChunkDecoder,
}

impl Workspace {
    /// Appends the chunk's content to `out`, and checks it.
    pub fn decode(
        &mut self,
        chunk: &mut Chunk,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (payload, start) = (chunk.payload.fetch(&mut self.payload)?, out.len());
        let described =
            self.decoder.decode(chunk.coding, payload, chunk.len, options, chunk.at, out)?;
        chunk
            .check
            .verify(&payload[..described], &out[start..])
            .map_err(|damage| damage.at(chunk.at))
    }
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

/// The next content of the input.
pub(super) struct Piece<'a> {
    /// A chunk, which any thread can decode. A segment depends on those before it, and so is
    /// decoded already.
    chunk: Option<Chunk<'a>>,
    /// The part of its content that the reader wants.
    wanted: Range<usize>,
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        self.chunk.as_ref().is_some_and(|chunk| chunk.len >= CHUNK_BYTES / 4)
    }
}

/// The part of decompressing that goes in order.
pub(super) struct Reader<'a, S = &'a mut (dyn Stream + Send)> {
    pub walker: Walker<'a, S>,
    /// Of the last live chunk, unless that is passed over.
    live: Option<Box<LiveDecoder>>,
    /// Like the next two, in the content of all frames together.
    wanted: Range<u64>,
    frame_start: u64,
    position: u64,
    wanted_bytes: u64,
}

impl<'a, S: Stream> Reader<'a, S> {
    pub fn new(walker: Walker<'a, S>) -> Self {
        Self { walker, live: None, wanted: ALL, frame_start: 0, position: 0, wanted_bytes: 0 }
    }

    /// The next piece that has to be decoded, or `None` after the last. A segment's content is
    /// appended to `out`.
    fn next(
        &mut self,
        buffer: &mut Buffer,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<Option<Piece<'a>>, Error> {
        // Even for an empty range, the input has to start as a frame does.
        while self.position < self.wanted.end || self.walker.offset() == 0 {
            match self.walker.next(buffer)? {
                None => break,
                Some(Record::FrameEnd { len }) => {
                    self.frame_start += len;
                    self.position = self.frame_start;
                }
                Some(Record::Chunk(chunk)) => {
                    let wanted = self.pass(self.frame_start + chunk.start, chunk.len, options)?;
                    if !wanted.is_empty() || chunk.len == 0 || !chunk.is_len_certain() {
                        return Ok(Some(Piece { chunk: Some(chunk), wanted }));
                    }
                }
                Some(Record::Live { at, start, coding, mut preamble }) => {
                    (self.position, self.live) = (self.frame_start + start, None);
                    if self.position + CHUNK_BYTES as u64 > self.wanted.start {
                        let live = LiveDecoder::new(coding, preamble.fetch(buffer)?, options, at)?;
                        self.live = Some(Box::new(live));
                    }
                }
                Some(Record::Segment(mut segment)) => {
                    let Some(live) = &mut self.live else { continue };
                    let start = out.len();
                    decode_segment(live, &mut segment, buffer, options, out)?;
                    self.walker.segment_decoded(out.len() - start);
                    let wanted = self.pass(self.position, out.len() - start, options)?;
                    return Ok(Some(Piece { chunk: None, wanted }));
                }
            }
        }
        Ok(None)
    }

    /// Moves past the `len` bytes of content from `start` on, and says which of them are wanted.
    fn pass(&mut self, start: u64, len: usize, options: &Options) -> Result<Range<usize>, Error> {
        self.position = start + len as u64;
        let within = |offset: u64| (offset.clamp(start, self.position) - start) as usize;
        let wanted = within(self.wanted.start)..within(self.wanted.end.max(self.wanted.start));
        self.wanted_bytes += wanted.len() as u64;
        if self.wanted_bytes > options.max_size {
            return Err(Error::TooLarge { limit: options.max_size });
        }
        Ok(wanted)
    }

    /// Appends the next piece's content to `out`. Returns false after the last frame.
    pub fn decode_next(
        &mut self,
        workspace: &mut Workspace,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<bool, Error> {
        let Some(mut piece) = self.next(&mut workspace.payload, options, out)? else {
            return Ok(false);
        };
        if let Some(chunk) = &mut piece.chunk {
            workspace.decode(chunk, options, out)?;
        }
        Ok(true)
    }
}

/// Decompresses all frames of `input` to `out`, which is flushed after each chunk and segment.
pub fn decompress(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    decompress_range(input, out, ALL, options)
}

/// Like [`decompress`], for what the content of all frames together has of `range`.
///
/// It reads nothing behind the range. Before it, it decodes only what has no checked size: short
/// frames, and live chunks that start less than a chunk's size before the range.
pub fn decompress_range(
    input: Input,
    out: &mut (dyn Write + Send),
    range: Range<u64>,
    options: &Options,
) -> Result<Totals, Error> {
    let mut source = Source::new(input);
    let stop = source.stop();
    let mut reader = Reader { wanted: range, ..Reader::new(Walker::new(source)) };
    pipeline::run(
        options.threads,
        &stop,
        |(workspace, content): &mut (Workspace, Buffer)| {
            content.clear();
            reader.next(&mut workspace.payload, options, content)
        },
        |(workspace, content), piece| {
            piece.chunk.as_mut().map_or(Ok(()), |chunk| workspace.decode(chunk, options, content))
        },
        |(_, content), piece| {
            out.write_all(&content[piece.wanted]).and_then(|()| out.flush()).map_err(Error::Write)
        },
    )?;
    Ok(Totals { read_bytes: reader.walker.offset(), written_bytes: reader.wanted_bytes })
}

/// Decompresses all frames of `input` straight into `out`, on the calling thread.
pub fn decompress_slice(input: &[u8], out: &mut Buffer, options: &Options) -> Result<(), Error> {
    if super::message::decompress(input, out, options).is_some() {
        return Ok(());
    }
    out.clear();
    let mut reader: Reader = Reader::new(Walker::new(Source::new(Input::Memory(input))));
    let mut workspace = Workspace::default();
    while reader.decode_next(&mut workspace, options, out)? {}
    Ok(())
}
