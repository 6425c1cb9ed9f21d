//! Salvage of far chunks: a span is lost only if the content that it copies was.

use std::collections::VecDeque;
use std::ops::Range;

use super::output::SalvageOutput;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::far::assemble;
use crate::frame::layout::{Header, kind};
use crate::limits::REACH_RANGE;
use crate::method::base::BaseSpan;
use crate::method::far::{self, Reach};
use crate::parallel::tape::Tape;

/// Bounds the memory of the list of runs. Each follows a span or a loss.
const MAX_RUNS: usize = 1 << 21;

/// The rests of one frame that were recovered, as far back as its spans may reach.
pub struct Recovered {
    /// `None` in a frame without far repeats.
    reach_bytes: Option<u64>,
    tape: Tape,
    /// Each unbroken range of the frame's content, and its offset on the tape.
    runs: VecDeque<(Range<u64>, u64)>,
    content: Buffer,
}

impl Recovered {
    pub fn new(memory_bytes: u64) -> Self {
        let (reach_bytes, runs, content) = Default::default();
        Self { reach_bytes, tape: Tape::new(memory_bytes), runs, content }
    }

    /// Starts a frame, or continues one, whose next chunks have `headers`. Any of them may be the
    /// only one that is left to show far repeats.
    pub fn expect(&mut self, headers: impl Iterator<Item = Header> + Clone, is_new_frame: bool) {
        if is_new_frame {
            self.reach_bytes = None;
            self.runs.clear();
        }
        let groups = headers.clone().filter(|header| header.kind == kind::FAR_GROUP);
        let stated = groups.filter_map(|header| Reach::from_byte(header.method));
        let has_spans = headers.into_iter().any(|header| header.method == far::CODING.to_byte());
        let reach_bytes = stated.map(Reach::size_bytes).max().max(self.reach_bytes);
        self.reach_bytes = reach_bytes.or(has_spans.then_some(*REACH_RANGE.end()));
    }

    /// Forgets what no span of a group at `start` may copy.
    pub fn start_group(&mut self, start: u64) {
        let horizon = start.saturating_sub(self.reach_bytes.unwrap_or(0));
        while let Some((range, at)) = self.runs.front_mut() {
            let skipped_bytes = horizon.clamp(range.start, range.end) - range.start;
            (range.start, *at) = (range.start + skipped_bytes, *at + skipped_bytes);
            self.tape.forget_before(*at);
            if !range.is_empty() {
                break;
            }
            self.runs.pop_front();
        }
    }

    /// Writes the valid chunk that has `len` bytes at the content offset `start`, with zeros for
    /// each of its `spans` that is lost. Returns false, and writes nothing, if all are there but
    /// fail their checksum.
    pub fn write(
        &mut self,
        (start, len): (u64, usize),
        rest: &[u8],
        spans: (&[BaseSpan], u32),
        output: &mut SalvageOutput,
    ) -> Result<bool, Error> {
        if spans.0.is_empty() {
            return self.keep(rest, start).and_then(|()| output.write(rest)).map(|()| true);
        }
        let (mut content, mut lost) = (std::mem::take(&mut self.content), Vec::new());
        content.clear();
        // A span may copy from the rest of its own chunk, so that is kept first.
        let mut left = rest;
        for gap in far::gaps(spans.0, len) {
            let bytes = left.split_off(..gap.len()).expect("the rest fills the gaps");
            self.keep(bytes, start + gap.start as u64)?;
        }
        let outcome = assemble(content.grow_by(len), rest, spans, 0, |span, copy| {
            self.read(span, copy, &mut lost)
        });
        match outcome {
            Err(Error::Damaged { .. }) if lost.is_empty() => return Ok(false),
            Err(Error::Damaged { .. }) => {}
            // The checksum shows that zeros were right.
            Ok(()) => lost.clear(),
            Err(error) => return Err(error),
        }
        let mut done = 0;
        for range in lost {
            output.write(&content[std::mem::replace(&mut done, range.end)..range.start])?;
            output.fill(range.len() as u64)?;
        }
        output.write(&content[done..])?;
        self.content = content;
        Ok(true)
    }

    fn keep(&mut self, bytes: &[u8], start: u64) -> Result<(), Error> {
        if self.reach_bytes.is_none() || bytes.is_empty() {
            return Ok(());
        }
        let end = start + bytes.len() as u64;
        // After a chunk that has failed, another may claim its offsets.
        while self.runs.back().is_some_and(|last| last.0.end > start) {
            self.runs.pop_back();
        }
        match self.runs.back_mut() {
            Some((last, at))
                if last.end == start && *at + (start - last.start) == self.tape.end() =>
            {
                last.end = end
            }
            _ => self.runs.push_back((start..end, self.tape.end())),
        }
        if self.runs.len() > MAX_RUNS {
            self.runs.pop_front();
        }
        self.tape.append(bytes)
    }

    /// Fills `copy` with what is left of the source of `span`, and adds the other ranges to `lost`.
    fn read(
        &mut self,
        span: &BaseSpan,
        copy: &mut [u8],
        lost: &mut Vec<Range<usize>>,
    ) -> Result<(), Error> {
        let within = |offset: u64| offset.saturating_sub(span.source).min(span.len as u64) as usize;
        let (first, mut done) = (self.runs.partition_point(|run| run.0.end <= span.source), 0);
        copy.fill(0);
        for (range, at) in self.runs.range(first..).take_while(|run| within(run.0.start) < span.len)
        {
            let part = within(range.start)..within(range.end);
            lost.extend((done < part.start).then_some(span.start + done..span.start + part.start));
            done = part.end;
            self.tape.read(
                &mut copy[part.clone()],
                at + (span.source + part.start as u64 - range.start),
            )?;
        }
        lost.extend((done < span.len).then_some(span.start + done..span.end()));
        Ok(())
    }
}
