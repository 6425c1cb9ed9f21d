//! Compressing a whole input into a frame, on many threads.

use std::fs::File;
use std::io::Write;

use super::Totals;
use super::pipeline::{self, Job};
use super::source::{Claim, Input, Source};
use super::writer::{FrameWriter, Sealed};
use crate::bits::Buffer;
use crate::code::{CodeLengths, Counts, MAX_CODE_BITS, Tree};
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkEncoder, Method, Options};

/// A chunk's worth of input, or less at the end or when it has waited long enough.
struct Piece<'a> {
    content: Claim<'a>,
    /// Whether it belongs to a live chunk, whose segments are coded in order.
    is_segment: bool,
    is_last: bool,
    sealed: Option<Sealed>,
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        self.content.size_bytes() == CHUNK_BYTES
    }
}

/// Compresses `input` to `out` as one frame.
pub fn compress(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    options.check()?;
    if options.method != Method::Static {
        return write_frame(input, out, options, None);
    }
    let Some(again) = input.again() else {
        let mut spool = Spool::new()?;
        for_each_chunk(input, |chunk| spool.append(chunk))?;
        return compress(spool.input(), out, options);
    };
    write_frame(again, out, options, Some(&whole_code(input, options)?))
}

/// The optimal code for all bytes of `input`.
pub(super) fn whole_code(input: Input, options: &Options) -> Result<CodeLengths, Error> {
    let mut counts = Counts::new(256);
    for_each_chunk(input, |chunk| {
        counts.add_bytes(options.kernel, chunk);
        Ok(())
    })?;
    Ok(Tree::build(&counts).lengths(MAX_CODE_BITS))
}

/// Visits each chunk's worth of `input`. The last is short, or empty.
pub(super) fn for_each_chunk(
    input: Input,
    mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut source, mut buffer) = (Source::new(input), Buffer::default());
    while !source.has_ended() {
        visit(source.take(CHUNK_BYTES, &mut buffer)?.fetch(&mut buffer)?)?;
    }
    Ok(())
}

fn write_frame(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
    whole_code: Option<&CodeLengths>,
) -> Result<Totals, Error> {
    let (mut source, mut writer) = (Source::new(input), FrameWriter::new(out));
    let mut live_len = 0;
    pipeline::run(
        options.threads,
        &source.stop(),
        |(buffer, _): &mut (Buffer, ChunkEncoder)| {
            if source.has_ended() {
                return Ok(None);
            }
            let content =
                source.take_within(CHUNK_BYTES - live_len, options.flush_after, buffer)?;
            let (len, is_last) = (content.size_bytes(), source.has_ended());
            let is_segment = live_len > 0 || (len < CHUNK_BYTES && !is_last);
            live_len = (live_len + len) % CHUNK_BYTES;
            Ok(Some(Piece { content, is_segment, is_last, sealed: None }))
        },
        |(buffer, encoder), piece| {
            let content = piece.content.fetch(buffer)?;
            piece.sealed =
                (!piece.is_segment).then(|| Sealed::new(encoder, content, options, whole_code));
            Ok(())
        },
        |(buffer, encoder), mut piece| {
            let content = piece.content.fetch(buffer)?;
            match piece.sealed {
                Some(chunk) => writer.write_chunk(chunk, encoder.payload(content))?,
                None => writer.write_segment(content, options)?,
            }
            if piece.is_segment && piece.is_last {
                writer.end()?;
            }
            writer.flush()
        },
    )?;
    Ok(Totals { read_bytes: source.offset(), written_bytes: writer.written_bytes() })
}

/// A private copy of a stream, for a second pass. It has no name, so nothing is left behind.
#[derive(Debug)]
pub(super) struct Spool {
    file: File,
    size_bytes: u64,
}

impl Spool {
    pub fn new() -> Result<Self, Error> {
        Ok(Self { file: tempfile::tempfile().map_err(Error::Spool)?, size_bytes: 0 })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.size_bytes += bytes.len() as u64;
        self.file.write_all(bytes).map_err(Error::Spool)
    }

    pub fn input(&self) -> Input<'_> {
        Input::File { file: &self.file, size_bytes: self.size_bytes }
    }
}
