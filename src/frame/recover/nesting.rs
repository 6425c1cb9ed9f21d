//! Telling top-level frames from nested ones, which are the stored content of a damaged chunk.
//!
//! Adjacent frames form a *run*, and are judged together. A nested run fits in one chunk, and more
//! of its outer frame follows it. So a run is top-level if it is longer than a chunk, reaches the
//! end of the input, or starts where a top-level frame ends. Any other run is top-level unless
//! there is evidence of a frame around it.

use std::ops::Range;

use super::candidate::{Candidate, Form};
use super::live::end_of_valid_segments;
use super::probe::Probe;
use crate::error::Error;
use crate::frame::layout::{Header, MAGIC, kind};
use crate::frame::walker::{Record, Resume};
use crate::limits::MAX_CHUNK_BYTES;

/// The most input that a frame can take up while it is stored in one chunk of another.
const MAX_NESTED_BYTES: u64 = MAX_CHUNK_BYTES as u64;
const HEADER_BYTES: u64 = Header::BYTES as u64;

/// The rest of a run, from one of its frames on.
#[derive(Clone, Copy)]
struct Run {
    /// The index of its last frame.
    last: usize,
    /// The input offset of the last header before the first break in its chain of headers.
    chain_end: u64,
    /// Whether it is too long to be nested, or reaches the end of the input.
    cannot_be_nested: bool,
}

/// The latest top-level frame, in whose last chunks later candidates may be nested.
struct Outer<'f> {
    frame: &'f Candidate,
    /// The cached result of [`end_of_valid_segments`] for its last chunk.
    segments_end: Option<Option<u64>>,
}

impl Outer<'_> {
    /// Whether `extent` fits in its last chunk, or in a next chunk whose header is lost.
    fn may_hold(&mut self, extent: Range<u64>, probe: &mut Probe) -> Result<bool, Error> {
        if let Some(last) =
            self.frame.headers().last().filter(|last| last.header.kind == kind::LIVE)
        {
            if self.segments_end.is_none() {
                self.segments_end = Some(end_of_valid_segments(last, probe)?);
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

/// For each of `frames`, which are in order of their starts, whether it is top-level. One that
/// starts at `known_start` is.
pub fn top_level(
    frames: &[Candidate],
    known_start: u64,
    probe: &mut Probe,
) -> Result<Vec<bool>, Error> {
    let runs = runs(frames, probe.size_bytes);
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
                .map_or(Ok(false), |outer| outer.may_hold(start..run.chain_end, probe))?
        {
            is_top_level[index] = !match has_junk_after[run.last] {
                Some(known) => known,
                None => {
                    *has_junk_after[run.last].insert(is_followed_by_junk(&frames[run.last], probe)?)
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

/// The frame that starts where the one at `index` ends.
fn successor(frames: &[Candidate], index: usize) -> Option<usize> {
    let next = frames.binary_search_by_key(&frames[index].extent.end, |frame| frame.extent.start);
    next.ok().filter(|&next| frames[next].lost_prefix_bytes() == 0)
}

fn runs(frames: &[Candidate], size_bytes: u64) -> Vec<Run> {
    let mut runs = vec![Run { last: 0, chain_end: 0, cannot_be_nested: false }; frames.len()];
    for (index, frame) in frames.iter().enumerate().rev() {
        let next = successor(frames, index).map(|next| runs[next]);
        let mut until = next.map_or(frame.last_header_at(), |next| next.chain_end);
        let mut is_long = false;
        for pair in frame.headers().windows(2).rev() {
            until = if pair[0].end == pair[1].at { until } else { pair[0].at };
            is_long |= until - pair[0].at > MAX_NESTED_BYTES;
        }
        runs[index] = Run {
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

/// For each frame, whether it lies in the input that a later frame's lost first chunks took up.
fn in_lost_prefixes(frames: &[Candidate]) -> Vec<bool> {
    let mut verdicts = vec![false; frames.len()];
    // From the earliest input offset at which such a frame may have started, to its last header.
    let mut outer = (u64::MAX, 0);
    for (verdict, frame) in verdicts.iter_mut().zip(frames).rev() {
        *verdict = frame.extent.start >= outer.0 && frame.last_header_at() < outer.1;
        let lost_bytes = frame.lost_prefix_bytes();
        let from = frame.extent.start.saturating_sub(lost_bytes);
        if lost_bytes > 0 && from < outer.0 {
            outer = (from, frame.last_header_at());
        }
    }
    verdicts
}

/// Whether the run that ends with `last` ends validly, and is followed by neither a frame nor
/// padding. That is always so for a nested run, while damage seldom starts exactly between frames.
fn is_followed_by_junk(last: &Candidate, probe: &mut Probe) -> Result<bool, Error> {
    let end = last.extent.end;
    if !last.has_end() || end >= probe.trailing_zeros_at || probe.bytes(end)? == Some(MAGIC) {
        return Ok(false);
    }
    let Form::Short { .. } = last.form else { return Ok(true) };
    let Some(Record::Chunk(mut chunk)) = probe.record(last.extent.start, Resume::ShortFrame)?
    else {
        return Ok(false);
    };
    match probe.decode(&mut chunk) {
        Err(
            Error::MissingTable { .. }
            | Error::WrongTable { .. }
            | Error::MissingBase { .. }
            | Error::WrongBase { .. },
        ) => Ok(true),
        is_valid => is_valid,
    }
}
