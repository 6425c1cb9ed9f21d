//! Compressing a whole input into a frame.

use std::io::Write;
use std::sync::OnceLock;

use super::framing::Framing;
use super::hurry;
use super::layout::{Header, LONG_FORM, frame_start};
use super::window::CodedWindow;
use super::writer::FrameWriter;
use crate::buffer::Buffer;
use crate::code::{CodeLengths, Counts, MAX_CODE_BITS, Tree};
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::far::{Cut, MIN_DISTANCE_BYTES};
use crate::method::levels::Budget;
use crate::method::{ChunkEncoder, Method, Options};
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Claim, Input, Source};
use crate::parallel::{Totals, passes};

/// Up to a window of input. It is shorter at the end of the input, at an rsyncable cut, or after a
/// flush timeout.
struct EncodeJob<'a> {
    content: JobInput<'a>,
    /// The input offset of the content.
    offset: u64,
    cut: Cut,
    budget: Budget,
    is_last: bool,
}

enum JobInput<'a> {
    /// To be coded as chunks.
    Window(Claim<'a>),
    /// Part of a live chunk, whose segments are coded in order.
    Segment(Claim<'a>),
    /// A whole window in a hole of a sparse file. It is coded once, and reused for all holes.
    Hole,
}

impl Job for EncodeJob<'_> {
    fn is_large(&self) -> bool {
        matches!(self.content, JobInput::Window(_)) && !self.is_last
    }

    fn thread_bytes(&self) -> usize {
        self.budget.thread_bytes
    }

    fn is_heavy(&self) -> bool {
        // A buffer holds a window and its payload.
        self.thread_bytes() <= 4 * self.budget.window_bytes
            || self.thread_bytes() >= pipeline::HEAVY_JOB_BYTES
    }
}

/// Compresses `input` to `out` on many threads, as one frame. Rsyncable output is a series with a
/// frame for each window instead, because a header depends on all that precedes it in its frame.
pub fn compress(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    options.check()?;
    if options.method != Method::Static {
        return write_frames(input, out, options, None);
    }
    input.in_two_passes(
        options.kernel,
        |_| Ok(()),
        |counts, input| write_frames(input, out, options, Some(&optimal_code(counts))),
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
    if (options.crew.threads > 1 && input.len() > window_bytes)
        || (options.far_search().is_some() && input.len() as u64 >= MIN_DISTANCE_BYTES)
        || (options.is_rsyncable && input.len() >= max_window_bytes(options, 0))
    {
        out.clear();
        return compress(Input::Memory(input), out, options).map(drop);
    }
    options.check().inspect_err(|_| out.clear())?;
    let is_static = options.method == Method::Static;
    let code = is_static.then(|| whole_code(Input::Memory(input), options)).transpose()?;
    let bytes = Buffer::reusing(std::mem::take(out));
    let (mut coded, mut framing) = (CodedWindow::in_place(bytes), Framing::default());
    coded.bytes.extend(&frame_start(LONG_FORM));
    let mut is_short = false;
    let windows = input.chunks(window_bytes).chain(input.is_empty().then_some(input));
    for (window, offset) in windows.zip((0..).step_by(window_bytes)) {
        let mut at = coded.bytes.len();
        coded.encode(encoder, window, offset, options, code.as_ref())?;
        if let Some([head, checksum]) = framing.short_frame(&coded, window.len() == input.len()) {
            coded.bytes.replace(0..at + Header::BYTES, head.bytes());
            coded.bytes.extend(checksum.bytes());
            is_short = true;
            break;
        }
        if let Some(header) = framing.group_header(&coded) {
            coded.bytes[at..][..Header::BYTES].copy_from_slice(&header);
            at += Header::BYTES;
        }
        for &chunk in &coded.chunks {
            coded.bytes[at..][..Header::BYTES].copy_from_slice(&framing.chunk_header(chunk));
            at += Header::BYTES + chunk.payload_bytes;
        }
    }
    if !is_short {
        coded.bytes.extend(&framing.end());
    }
    *out = coded.bytes.into_vec();
    Ok(())
}

/// The most content of the window at `offset` in the input. The first of rsyncable output is short:
/// an edit changes the rest of its window, and dumps start with a date.
pub fn max_window_bytes(options: &Options, offset: u64) -> usize {
    options.budget().window_bytes / if options.is_rsyncable && offset == 0 { 4 } else { 1 }
}

/// The optimal code for all bytes of `input`.
pub fn whole_code(input: Input, options: &Options) -> Result<CodeLengths, Error> {
    passes::count(input, options.kernel, |_| Ok(())).map(|counts| optimal_code(&counts))
}

fn optimal_code(counts: &Counts) -> CodeLengths {
    Tree::build(counts).lengths(MAX_CODE_BITS)
}

fn write_frames(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
    whole_code: Option<&CodeLengths>,
) -> Result<Totals, Error> {
    let (mut finder, mut again) = (options.far_finder(), input.again().map(Source::new));
    let (mut source, mut writer) = (Source::new(input), FrameWriter::new(out));
    let (budget, mut live_len) = (options.budget(), 0);
    let max_len = budget.window_bytes;
    let hole = OnceLock::<(Vec<u8>, CodedWindow)>::new();
    let is_hurried =
        options.is_hurried.filter(|_| budget.thread_bytes >= pipeline::HEAVY_JOB_BYTES);
    let write_window =
        if options.is_rsyncable { FrameWriter::write_in_series } else { FrameWriter::write_window };
    pipeline::run(
        &options.crew,
        &source.status(),
        |(buffer, _): &mut (Buffer, CodedWindow)| {
            let offset = source.offset();
            let mut content = if source.has_ended() {
                return Ok(None);
            } else if options.is_rsyncable && offset == 0 {
                JobInput::Window(source.take_to_cut(max_window_bytes(options, 0), buffer)?)
            } else if source.skip_hole(max_len)? {
                JobInput::Hole
            } else if options.is_rsyncable {
                JobInput::Window(source.take_to_cut(max_len, buffer)?)
            } else {
                let room = if live_len > 0 { MAX_CHUNK_BYTES - live_len } else { max_len };
                let claim = source.take_within(room, options.flush_after, buffer)?;
                let len = claim.size_bytes();
                if live_len > 0 || (len < MAX_CHUNK_BYTES && !source.has_ended()) {
                    live_len = (live_len + len) % MAX_CHUNK_BYTES;
                    JobInput::Segment(claim)
                } else {
                    JobInput::Window(claim)
                }
            };
            let is_last = source.has_ended();
            let cut = match (&mut finder, &mut content) {
                (Some(finder), JobInput::Window(claim)) => {
                    finder.cut(claim.fetch(buffer)?, offset, is_last, again.as_mut())?
                }
                _ => Cut::default(),
            };
            Ok(Some(EncodeJob { content, offset, cut, budget, is_last }))
        },
        |encoder: &mut ChunkEncoder, (buffer, coded), job| {
            match (&mut job.content, is_hurried) {
                (JobInput::Window(Claim::Buffered(_)), Some(is_hurried)) => {
                    hurry::encode(
                        coded, encoder, buffer, job.offset, options, &job.cut, is_hurried,
                    )?;
                }
                (JobInput::Window(claim), _) => {
                    let window = claim.fetch(buffer)?;
                    coded.encode_cut(encoder, window, job.offset, options, whole_code, &job.cut)?;
                }
                (JobInput::Segment(_), _) => {}
                (JobInput::Hole, _) => {
                    hole.get_or_init(|| {
                        let (zeros, mut coded) = (vec![0; max_len], CodedWindow::default());
                        coded.add_alone(encoder, &zeros, options, whole_code);
                        (zeros, coded)
                    });
                }
            }
            Ok(())
        },
        |(buffer, coded), EncodeJob { content, is_last, .. }| {
            match content {
                JobInput::Window(mut claim) => {
                    write_window(&mut writer, coded, claim.fetch(buffer)?, is_last)?;
                }
                JobInput::Segment(mut claim) => {
                    writer.write_segment(claim.fetch(buffer)?, options, is_last)?;
                }
                JobInput::Hole => {
                    let (zeros, coded) = hole.get().expect("the job has coded it");
                    write_window(&mut writer, coded, zeros, is_last)?;
                }
            }
            writer.flush()
        },
    )?;
    Ok(Totals::new(source.offset(), writer.written_bytes()))
}
