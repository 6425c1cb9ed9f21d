//! Compressing a whole input into a frame, on many threads.

use std::io::Write;

use super::framing::{Framing, Sealed};
use super::pipeline::{self, Job};
use super::source::{Claim, Input, Source};
use super::writer::FrameWriter;
use super::{Totals, passes};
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

/// Replaces the content of `out` with the frame for `input`. On one thread, each payload is coded
/// in its final place.
pub fn compress_slice(input: &[u8], out: &mut Vec<u8>, options: &Options) -> Result<(), Error> {
    if options.method == Method::Static || (options.threads > 1 && input.len() > CHUNK_BYTES) {
        out.clear();
        return compress(Input::Memory(input), out, options).map(drop);
    }
    options.check().inspect_err(|_| out.clear())?;
    let mut buffer = Buffer::reusing(std::mem::take(out));
    let (mut encoder, mut framing) = (ChunkEncoder::default(), Framing::default());
    let (full, last) = input.split_at(input.len() / CHUNK_BYTES * CHUNK_BYTES);
    for content in full.chunks(CHUNK_BYTES).chain([last]) {
        let (start, head_bytes) = (buffer.len(), framing.head_bytes());
        buffer.room(head_bytes);
        buffer.advance(head_bytes);
        let coded = encoder.encode_onto(content, options, &mut buffer);
        let payload = &buffer[start + head_bytes..];
        let [before, behind] =
            framing.around_chunk(Sealed::new(coded, payload, content), payload.len());
        buffer.replace(start..start + head_bytes, before.bytes());
        buffer.extend(behind.bytes());
    }
    *out = buffer.into_vec();
    Ok(())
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
            piece.sealed = (!piece.is_segment).then(|| {
                let coded = encoder.encode(content, options, whole_code);
                Sealed::new(coded, encoder.payload(content), content)
            });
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
