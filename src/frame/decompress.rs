//! Decompressing: no byte leaves here before its chunk or segment has passed its check.

use std::io::Write;

use super::Totals;
use super::pipeline::{self, Job};
use super::source::{Input, Source, Stream};
use super::walker::{Chunk, Record, Walker};
use crate::bits::Buffer;
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkDecoder, LiveDecoder, Options};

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

/// The next content of the input.
pub(super) enum Piece<'a> {
    /// A chunk, which any thread can decode.
    Chunk(Chunk<'a>),
    /// A segment, which depends on those before it and so is decoded already.
    Decoded,
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        matches!(self, Self::Chunk(chunk) if chunk.len >= CHUNK_BYTES / 4)
    }
}

/// The part of decompressing that goes in order.
pub(super) struct Reader<'a, S = &'a mut (dyn Stream + Send)> {
    pub walker: Walker<'a, S>,
    live: Option<Box<LiveDecoder>>,
    /// The size of all pieces so far.
    pub content_bytes: u64,
}

impl<'a, S: Stream> Reader<'a, S> {
    pub fn new(walker: Walker<'a, S>) -> Self {
        Self { walker, live: None, content_bytes: 0 }
    }

    /// The next piece, or `None` after the last frame. A segment's content is appended to `out`.
    pub fn next(
        &mut self,
        workspace: &mut Workspace,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<Option<Piece<'a>>, Error> {
        let buffer = &mut workspace.payload;
        let (piece, len) = loop {
            match self.walker.next(buffer)? {
                None => return Ok(None),
                Some(Record::FrameEnd { .. }) => {}
                Some(Record::Chunk(chunk)) => {
                    let len = chunk.len;
                    break (Piece::Chunk(chunk), len);
                }
                Some(Record::Live { at, coding, mut preamble }) => {
                    self.live = Some(Box::new(LiveDecoder::new(
                        coding,
                        preamble.fetch(buffer)?,
                        options,
                        at,
                    )?));
                }
                Some(Record::Segment { at, is_stored, mut payload, check }) => {
                    let live =
                        self.live.as_mut().expect("segments follow the start of their chunk");
                    let (payload, start) = (payload.fetch(buffer)?, out.len());
                    live.decode(payload, is_stored, options, at, out)?;
                    let described = if is_stored { &[] } else { payload };
                    check.verify(described, &out[start..]).map_err(|damage| damage.at(at))?;
                    self.walker.segment_decoded(out.len() - start);
                    break (Piece::Decoded, out.len() - start);
                }
            }
        };
        self.content_bytes += len as u64;
        if self.content_bytes > options.max_size {
            return Err(Error::TooLarge { limit: options.max_size });
        }
        Ok(Some(piece))
    }

    /// Appends the next piece's content to `out`. Returns false after the last frame.
    pub fn decode_next(
        &mut self,
        workspace: &mut Workspace,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<bool, Error> {
        match self.next(workspace, options, out)? {
            Some(Piece::Chunk(mut chunk)) => {
                workspace.decode(&mut chunk, options, out).map(|()| true)
            }
            piece => Ok(piece.is_some()),
        }
    }
}

/// Decompresses all frames of `input` to `out`, which is flushed after each chunk and segment.
pub fn decompress(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    let mut source = Source::new(input);
    let stop = source.stop();
    let mut reader = Reader::new(Walker::new(source));
    pipeline::run(
        options.threads,
        &stop,
        |(workspace, content): &mut (Workspace, Buffer)| {
            content.clear();
            reader.next(workspace, options, content)
        },
        |(workspace, content), piece| match piece {
            Piece::Chunk(chunk) => workspace.decode(chunk, options, content),
            Piece::Decoded => Ok(()),
        },
        |(_, content), _| out.write_all(content).and_then(|()| out.flush()).map_err(Error::Write),
    )?;
    Ok(Totals { read_bytes: reader.walker.offset(), written_bytes: reader.content_bytes })
}

/// Decompresses all frames of `input` straight into `out`, on the calling thread.
pub fn decompress_slice(input: &[u8], out: &mut Buffer, options: &Options) -> Result<(), Error> {
    let mut reader: Reader = Reader::new(Walker::new(Source::new(Input::Memory(input))));
    let mut workspace = Workspace::default();
    while reader.decode_next(&mut workspace, options, out)? {}
    Ok(())
}
