//! Separating top-level frames from nested ones, which are the stored content of a damaged chunk.
//!
//! Adjacent frames form a *run*, and are judged together. A nested run fits in one chunk, and more
//! of its outer frame follows it. So a run is top-level if it is longer than a chunk, reaches the
//! end of the input, or starts where a top-level frame ends.
//!
//! Any other run is top-level too, unless there is evidence of an outer frame: the run lies where a
//! later frame's lost first chunks were, fits in the last or next chunk of the previous top-level
//! frame, or is followed by junk.

use std::ops::Range;

use super::candidate::{Candidate, Form};
use super::input::DamagedInput;
use super::live::end_of_valid_segments;
use crate::error::Error;
use crate::frame::layout::{Header, MAGIC, kind};
use crate::frame::walker::{Record, Resume};
use crate::limits::MAX_CHUNK_BYTES;

/// The most input that a frame can take up while it is stored in one chunk of another.
const MAX_NESTED_BYTES: u64 = MAX_CHUNK_BYTES as u64;
const HEADER_BYTES: u64 = Header::BYTES as u64;

/// The part of a run from a given frame to the run's end.
#[derive(Clone, Copy)]
struct FrameRun {
    /// The index of the run's last frame.
    last: usize,
    /// The input offset of the last header that is reached by hopping from header to header,
    /// starting at the given frame.
    chain_end: u64,
    /// Whether this part is too long to be nested, or reaches the end of the input.
    cannot_be_nested: bool,
}

/// The latest top-level frame, in whose last chunks later candidates may be nested.
struct Outer<'f> {
    frame: &'f Candidate,
    /// The cached result of [`end_of_valid_segments`] for the frame's last chunk.
    segments_end: Option<Option<u64>>,
}

impl Outer<'_> {
    /// Whether `extent` fits in the frame's last chunk, or in a next chunk whose header is lost.
    fn may_hold(&mut self, extent: Range<u64>, input: &mut DamagedInput) -> Result<bool, Error> {
        if let Some(last) =
            self.frame.headers().last().filter(|last| last.header.kind == kind::LIVE)
        {
            if self.segments_end.is_none() {
                self.segments_end = Some(end_of_valid_segments(last, input)?);
            }
            if let Some(Some(end)) = self.segments_end {
                return Ok(extent.start < end);
            }
        }
        let end = self.frame.extent.end;
        let fits_next = extent.start > end && extent.end < end + HEADER_BYTES + MAX_NESTED_BYTES;
        Ok(extent.end < end || self.frame.may_continue() && fits_next)
    }
}

/// Whether each of `frames` is top-level. They are sorted by start, and a frame that starts at
/// `known_start` is known to be top-level.
pub fn top_level(
    frames: &[Candidate],
    known_start: u64,
    input: &mut DamagedInput,
) -> Result<Vec<bool>, Error> {
    let runs = runs(frames, input.size_bytes);
    let is_in_lost_prefix = in_lost_prefixes(frames);
    let mut has_junk_after = vec![None; frames.len()];
    let mut is_top_level = vec![false; frames.len()];
    let mut previous: Option<Outer> = None;
    for (index, (frame, run)) in frames.iter().zip(&runs).enumerate() {
        let start = frame.extent.start;
        is_top_level[index] |= start == known_start || run.cannot_be_nested;
        if !is_top_level[index]
            && !is_in_lost_prefix[index]
            && !previous
                .as_mut()
                .map_or(Ok(false), |outer| outer.may_hold(start..run.chain_end, input))?
        {
            is_top_level[index] = !match has_junk_after[run.last] {
                Some(known) => known,
                None => {
                    *has_junk_after[run.last].insert(is_followed_by_junk(&frames[run.last], input)?)
                }
            };
        }
        if is_top_level[index] {
            previous = Some(Outer { frame, segments_end: None });
            if let Some(next) = successor(frames, index) {
                is_top_level[next] = true;
            }
        }
    }
    Ok(is_top_level)
}

/// The index of the frame that starts where frame `index` ends, unless its first chunks are lost.
fn successor(frames: &[Candidate], index: usize) -> Option<usize> {
    let next = frames.binary_search_by_key(&frames[index].extent.end, |frame| frame.extent.start);
    next.ok().filter(|&next| frames[next].lost_prefix_bytes() == 0)
}

/// For each frame, the rest of its run. The input has `size_bytes`.
fn runs(frames: &[Candidate], size_bytes: u64) -> Vec<FrameRun> {
    let mut runs = vec![FrameRun { last: 0, chain_end: 0, cannot_be_nested: false }; frames.len()];
    for (index, frame) in frames.iter().enumerate().rev() {
        let next = successor(frames, index).map(|next| runs[next]);
        let mut until = next.map_or(frame.last_header_at(), |next| next.chain_end);
        let mut is_long = false;
        for pair in frame.headers().windows(2).rev() {
            until = if pair[0].end == pair[1].at { until } else { pair[0].at };
            is_long |= until - pair[0].at > MAX_NESTED_BYTES;
        }
        runs[index] = FrameRun {
            last: next.map_or(index, |next| next.last),
            chain_end: until,
            cannot_be_nested: is_long
                || until - frame.extent.start > MAX_NESTED_BYTES
                || frame.extent.end == size_bytes
                || next.is_some_and(|next| next.cannot_be_nested),
        };
    }
    runs
}

/// For each frame, whether it lies where a later frame's lost first chunks were.
fn in_lost_prefixes(frames: &[Candidate]) -> Vec<bool> {
    let mut flags = vec![false; frames.len()];
    // The input range of that later frame: from its earliest possible start to its last header.
    let mut outer = (u64::MAX, 0);
    for (is_inside, frame) in flags.iter_mut().zip(frames).rev() {
        *is_inside = frame.extent.start >= outer.0 && frame.last_header_at() < outer.1;
        let lost_bytes = frame.lost_prefix_bytes();
        let from = frame.extent.start.saturating_sub(lost_bytes);
        if lost_bytes > 0 && from < outer.0 {
            outer = (from, frame.last_header_at());
        }
    }
    flags
}

/// Whether `last`, the last frame of a run, ends validly and is followed by neither a frame nor
/// padding. That always holds for a nested run, but seldom for a top-level one, as damage seldom
/// starts exactly between frames.
fn is_followed_by_junk(last: &Candidate, input: &mut DamagedInput) -> Result<bool, Error> {
    let end = last.extent.end;
    if !last.has_end() || end >= input.trailing_zeros_at || input.bytes(end)? == Some(MAGIC) {
        return Ok(false);
    }
    let Form::Short { .. } = last.form else { return Ok(true) };
    let Some(Record::Chunk(mut chunk)) = input.record(last.extent.start, Resume::ShortFrame)?
    else {
        return Ok(false);
    };
    match input.decode(&mut chunk) {
        Err(
            Error::MissingTable { .. }
            | Error::WrongTable { .. }
            | Error::MissingBase { .. }
            | Error::WrongBase { .. }
            | Error::Base(_),
        ) => Ok(true),
        is_valid => is_valid,
    }
}
