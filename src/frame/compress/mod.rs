//! Compressing a whole input into a frame, on many threads.

mod passes;

use std::io::Write;

pub(crate) use passes::{Spool, for_each_chunk};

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
    input.in_two_passes(
        options.kernel,
        |_| Ok(()),
        |counts, input| write_frame(input, out, options, Some(&optimal_code(counts))),
    )
}

/// The optimal code for all bytes of `input`.
pub(super) fn whole_code(input: Input, options: &Options) -> Result<CodeLengths, Error> {
    passes::count(input, options.kernel, |_| Ok(())).map(|counts| optimal_code(&counts))
}

fn optimal_code(counts: &Counts) -> CodeLengths {
    Tree::build(counts).lengths(MAX_CODE_BITS)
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
