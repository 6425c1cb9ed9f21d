//! Compressing a whole input into a frame.

use std::io::Write;

use super::batch::Batch;
use super::framing::Framing;
use super::layout::{Header, LONG_FORM, frame_start};
use super::writer::FrameWriter;
use crate::bits::Buffer;
use crate::code::{CodeLengths, Counts, MAX_CODE_BITS, Tree};
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::levels::Budget;
use crate::method::{ChunkEncoder, Method, Options};
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Claim, Input, Source};
use crate::parallel::{Totals, passes};

/// A window of input, or less at the end or when it has waited long enough.
struct Piece<'a> {
    content: Claim<'a>,
    budget: Budget,
    /// Whether it belongs to a live chunk, whose segments are coded in order.
    is_segment: bool,
    is_last: bool,
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        self.content.size_bytes() == self.budget.window_bytes
    }

    fn thread_bytes(&self) -> usize {
        self.budget.thread_bytes
    }
}

/// Compresses `input` to `out` as one frame, on many threads.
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
pub fn compress_slice(
    encoder: &mut ChunkEncoder,
    input: &[u8],
    out: &mut Vec<u8>,
    options: &Options,
) -> Result<(), Error> {
    let window_bytes = options.budget().window_bytes;
    if options.crew.threads > 1 && input.len() > window_bytes {
        out.clear();
        return compress(Input::Memory(input), out, options).map(drop);
    }
    options.check().inspect_err(|_| out.clear())?;
    let is_static = options.method == Method::Static;
    let code = is_static.then(|| whole_code(Input::Memory(input), options)).transpose()?;
    let bytes = Buffer::reusing(std::mem::take(out));
    let (mut batch, mut framing) =
        (Batch { bytes, is_in_place: true, ..Batch::default() }, Framing::default());
    batch.bytes.extend(&frame_start(LONG_FORM));
    let mut is_short = false;
    for window in input.chunks(window_bytes).chain(input.is_empty().then_some(input)) {
        let mut at = batch.bytes.len();
        batch.encode(encoder, window, options, code.as_ref());
        if let Some([head, check]) = framing.short_frame(&batch, window.len() == input.len()) {
            batch.bytes.replace(0..at + Header::BYTES, head.bytes());
            batch.bytes.extend(check.bytes());
            is_short = true;
            break;
        }
        if let Some(header) = framing.group_header(&batch) {
            batch.bytes[at..][..Header::BYTES].copy_from_slice(&header);
            at += Header::BYTES;
        }
        for &chunk in &batch.chunks {
            batch.bytes[at..][..Header::BYTES].copy_from_slice(&framing.chunk_header(chunk));
            at += Header::BYTES + chunk.payload_bytes;
        }
    }
    if !is_short {
        batch.bytes.extend(&framing.end());
    }
    *out = batch.bytes.into_vec();
    Ok(())
}

/// The optimal code for all bytes of `input`.
pub fn whole_code(input: Input, options: &Options) -> Result<CodeLengths, Error> {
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
    let (budget, mut live_len) = (options.budget(), 0);
    pipeline::run(
        &options.crew,
        &source.status(),
        |(buffer, _): &mut (Buffer, Batch)| {
            if source.has_ended() {
                return Ok(None);
            }
            let room = if live_len > 0 { MAX_CHUNK_BYTES - live_len } else { budget.window_bytes };
            let content = source.take_within(room, options.flush_after, buffer)?;
            let (len, is_last) = (content.size_bytes(), source.has_ended());
            let is_segment = live_len > 0 || (len < MAX_CHUNK_BYTES && !is_last);
            live_len = if is_segment { (live_len + len) % MAX_CHUNK_BYTES } else { 0 };
            Ok(Some(Piece { content, budget, is_segment, is_last }))
        },
        |encoder: &mut ChunkEncoder, (buffer, batch), piece| {
            let content = piece.content.fetch(buffer)?;
            if !piece.is_segment {
                batch.encode(encoder, content, options, whole_code);
            }
            Ok(())
        },
        |(buffer, batch), mut piece| {
            let content = piece.content.fetch(buffer)?;
            if piece.is_segment {
                writer.write_segment(content, options, piece.is_last)?;
            } else {
                writer.write_batch(batch, content, piece.is_last)?;
            }
            writer.flush()
        },
    )?;
    Ok(Totals::new(source.offset(), writer.written_bytes()))
}
