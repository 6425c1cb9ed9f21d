//! Telling the input's own frames from those that were only stored in a damaged chunk.
//!
//! Frames that follow each other without a gap form a run, and are judged together. A stored run
//! lies within one chunk, and more of its outer frame follows. So a run is the input's own if it
//! is longer than a chunk, reaches the end of the input, or starts where an own frame ends. Any
//! other is taken too, unless there is a sign of a frame around it.

use std::ops::Range;

use super::live::break_in_coded;
use super::probe::Probe;
use super::survey::{Form, Found};
use crate::error::Error;
use crate::frame::layout::{Header, MAGIC, kind};
use crate::frame::walker::{Record, Resume};
use crate::limits::MAX_CHUNK_BYTES;

/// The most input that a frame can take up while it is stored in one chunk of another.
const MAX_NESTED_BYTES: u64 = MAX_CHUNK_BYTES as u64;
const HEADER_BYTES: u64 = Header::BYTES as u64;

/// The run from some frame on.
#[derive(Clone, Copy)]
struct Run {
    /// Its last frame.
    last: usize,
    /// Where the stretch of unbroken headers ends that it starts with.
    unbroken_until: u64,
    is_certain: bool,
}

/// An own frame, as one that may hold those that start behind its last header.
struct Outer<'f> {
    frame: &'f Found,
    /// What [`break_in_coded`] says of its last chunk, once that was asked.
    live_break: Option<Option<u64>>,
}

impl Outer<'_> {
    /// Whether `stretch` fits in its last chunk, or in one behind that whose header is lost.
    fn may_hold(&mut self, stretch: Range<u64>, probe: &mut Probe) -> Result<bool, Error> {
        if let Some(last) = self.frame.marks().last().filter(|last| last.header.kind == kind::LIVE)
        {
            if self.live_break.is_none() {
                self.live_break = Some(break_in_coded(last, probe)?);
            }
            if let Some(Some(at)) = self.live_break {
                return Ok(stretch.start < at);
            }
        }
        let end = self.frame.extent.end;
        let fits_next = stretch.start > end && stretch.end < end + HEADER_BYTES + MAX_NESTED_BYTES;
        Ok(stretch.end < end || self.frame.may_go_on() && fits_next)
    }
}

/// Keeps those of `frames`, which are in order of their starts, that are the input's own.
pub fn own_frames(mut frames: Vec<Found>, probe: &mut Probe) -> Result<Vec<Found>, Error> {
    let runs = runs(&frames, probe.size_bytes);
    let is_in_lost_start = in_lost_starts(&frames);
    let mut is_enclosed = vec![None; frames.len()];
    let mut is_own = vec![false; frames.len()];
    // All before the last header of an own frame is that frame's.
    let mut owned_until = 0;
    let mut previous: Option<Outer> = None;
    for (index, (frame, run)) in frames.iter().zip(&runs).enumerate() {
        let start = frame.extent.start;
        is_own[index] |= start == 0 || run.is_certain;
        if !is_own[index]
            && start >= owned_until
            && !is_in_lost_start[index]
            && !previous
                .as_mut()
                .map_or(Ok(false), |outer| outer.may_hold(start..run.unbroken_until, probe))?
        {
            is_own[index] = !match is_enclosed[run.last] {
                Some(known) => known,
                None => {
                    *is_enclosed[run.last].insert(ends_inside_something(&frames[run.last], probe)?)
                }
            };
        }
        if is_own[index] {
            owned_until = owned_until.max(frame.last_header_at());
            previous = Some(Outer { frame, live_break: None });
            if let Some(next) = successor(&frames, index) {
                is_own[next] = true;
            }
        }
    }
    let mut is_own = is_own.into_iter();
    frames.retain(|_| is_own.next() == Some(true));
    Ok(frames)
}

/// The frame that starts where the one at `index` ends, or behind its damaged end header.
fn successor(frames: &[Found], index: usize) -> Option<usize> {
    let starting_at = |at: u64| {
        let next = frames.binary_search_by_key(&at, |frame| frame.extent.start).ok();
        next.filter(|&next| frames[next].lost_start_bytes() == 0)
    };
    let frame = &frames[index];
    let has_damaged_end = !frame.has_end() && !frame.may_go_on();
    starting_at(frame.extent.end)
        .or_else(|| starting_at(frame.extent.end + HEADER_BYTES).filter(|_| has_damaged_end))
}

fn runs(frames: &[Found], size_bytes: u64) -> Vec<Run> {
    let mut runs = vec![Run { last: 0, unbroken_until: 0, is_certain: false }; frames.len()];
    for (index, frame) in frames.iter().enumerate().rev() {
        let next = successor(frames, index).map(|next| runs[next]);
        let mut until = next.map_or(frame.last_header_at(), |next| next.unbroken_until);
        let mut is_long = false;
        for pair in frame.marks().windows(2).rev() {
            until = if pair[0].end == pair[1].at { until } else { pair[0].at };
            is_long |= until - pair[0].at > MAX_NESTED_BYTES;
        }
        runs[index] = Run {
            last: next.map_or(index, |next| next.last),
            unbroken_until: until,
            is_certain: is_long
                || until - frame.extent.start > MAX_NESTED_BYTES
                || frame.extent.end == size_bytes
                || next.is_some_and(|next| next.is_certain),
        };
    }
    runs
}

/// For each frame, whether it lies where a later one, which outlasts it, has lost its first chunks.
fn in_lost_starts(frames: &[Found]) -> Vec<bool> {
    let mut verdicts = vec![false; frames.len()];
    // Of the frame whose lost start may reach furthest back: from where, and its last header.
    let mut outer = (u64::MAX, 0);
    for (verdict, frame) in verdicts.iter_mut().zip(frames).rev() {
        *verdict = frame.extent.start >= outer.0 && frame.last_header_at() < outer.1;
        let lost_bytes = frame.lost_start_bytes();
        let from = frame.extent.start.saturating_sub(lost_bytes.saturating_add(lost_bytes / 64));
        if lost_bytes > 0 && (from < outer.0 || frame.last_header_at() > outer.1) {
            outer = (from, frame.last_header_at());
        }
    }
    verdicts
}

/// Whether the run that ends with `last` ends soundly, but before something that is neither a
/// frame nor padding. Damage seldom starts right where a frame does; stored frames always end so.
fn ends_inside_something(last: &Found, probe: &mut Probe) -> Result<bool, Error> {
    let end = last.extent.end;
    if !last.has_end() || end >= probe.padding_at || probe.bytes(end)? == Some(MAGIC) {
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
        is_sound => is_sound,
    }
}
