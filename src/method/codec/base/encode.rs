//! Writing a payload: the searches for numbers and for copies, and the test of whether the base
//! gains anything.

use std::ops::Range;

use super::dictionary;
use super::differences::Sections;
use super::index::Index;
use super::near::{self, Region};
use super::pages::{Cache, Pages};
use super::spans::{BaseSpan, Diagonal, PayloadHead, SpanKind, hash};
use super::{Base, equal};
use crate::buffer::Buffer;
use crate::entropy;
use crate::error::Error;
use crate::kernel::Width;
use crate::kernel::lz::common_prefix;
use crate::limits::{MAX_CHUNK_BYTES, MAX_SPANS};
use crate::method::codec::Coding;
use crate::method::codec::nest::PartCoder;

/// The shortest run of equal bytes among differences that is cheaper as a copy.
const MIN_EQUAL_BYTES: usize = 128;

/// A chunk up to this size is coded in every way. Of a larger one, a sample decides what is tried.
const MAX_UNSAMPLED_BYTES: usize = 64 << 10;
const SAMPLE_RUNS: usize = 4;

/// Input up to this size is taken for a message, for which the dictionary is tried first.
const MAX_MESSAGE_BYTES: usize = 16 << 10;

/// How hard the level or method looks for matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// The method has no matches, so the base is not tried as a dictionary.
    #[default]
    NoMatches,
    Quick,
    Thorough,
}

const _: () = assert!(MAX_CHUNK_BYTES / equal::MIN_COPY_BYTES <= MAX_SPANS);

/// One thread's working memory for coding against a base.
#[derive(Debug, Default)]
pub struct Encoder {
    /// The diagonal that continues the previous chunk of this window.
    next_diagonal: Diagonal,
    effort: Effort,
    window_bytes: usize,
    matcher: dictionary::Encoder,
    cache: Cache,
    dense: Index,
    regions: Vec<Region>,
    head: PayloadHead,
    /// The base's bytes for the differences, then the copies, then the rest.
    sorted: Buffer,
    /// The chunk's bytes for the differences.
    numbers: Buffer,
    /// For each region, its element width and its range in `numbers`.
    arrays: Vec<(Width, Range<usize>)>,
    stage: entropy::Encoder,
    sections: Sections,
    sample: Buffer,
    payload: Buffer,
    other_payload: Buffer,
}

impl Encoder {
    /// Starts a window of `window_bytes` that lies at `offset` in the input.
    pub fn reset(&mut self, offset: u64, window_bytes: usize, effort: Effort) {
        self.next_diagonal = Diagonal::through(0, offset);
        (self.window_bytes, self.effort) = (window_bytes, effort);
    }

    /// The method and payload for the window's next chunk, which lies at `offset` in the input, or
    /// `None` if the chunk is better coded without the base.
    pub fn encode(
        &mut self,
        coder: &mut dyn PartCoder,
        base: &Base,
        input: &[u8],
        offset: u64,
    ) -> Result<Option<(Coding, &[u8])>, Error> {
        // A run takes a few bytes anyway, and must come out the same from a hole in a sparse file.
        if input[1..] == input[..input.len() - 1] {
            self.next_diagonal = Diagonal::through(0, self.next_diagonal.source(input.len()));
            return Ok(None);
        }
        let coding = self.choose(coder, base, input, offset)?;
        base.check_unchanged()?;
        Ok(coding.map(|coding| (coding, &self.payload[..])))
    }

    /// Leaves the payload in `self.payload`, if it returns a method.
    fn choose(
        &mut self,
        coder: &mut dyn PartCoder,
        base: &Base,
        input: &[u8],
        offset: u64,
    ) -> Result<Option<Coding>, Error> {
        let (kernel, len, has_matches) =
            (coder.kernel(), input.len(), self.effort != Effort::NoMatches);
        let is_small = has_matches && dictionary::is_small(base, self.window_bytes);
        if is_small && self.effort == Effort::Quick && len <= MAX_MESSAGE_BYTES {
            self.matcher.select_whole(base)?;
            let taken_bytes = self.matcher.encode(kernel, input, &mut self.payload);
            if taken_bytes > len / 8 && self.payload.len() < len / 3 {
                return Ok(Some(dictionary::CODING));
            }
        }

        let first = self.next_diagonal;
        self.find(base, input, first, Some(Diagonal::through(0, offset)))?;
        let spans = &self.head.list.spans;
        let (count, covered_bytes) = (spans.len(), spans.iter().map(|it| it.len).sum::<usize>());
        let is_numbers = 2 * self.numbers.len() > len;
        let likely_bytes = self.estimate(input, |sample, out| coder.quick_parts(sample, out));
        let spans_bytes =
            likely_bytes.map(|alone| share(alone, len - covered_bytes, len) + 4 * count);

        // Long spans that leave little are as good as matches would be.
        let is_settled = is_numbers
            || spans_bytes.zip(likely_bytes).is_some_and(|(spans, alone)| spans < alone / 8);
        let is_related = covered_bytes > len / 256;
        let has_dictionary = has_matches && !is_settled && (is_related || is_small);
        let mut matcher = std::mem::take(&mut self.matcher);
        let mut matched_bytes = None;
        if has_dictionary {
            match is_small {
                true => matcher.select_whole(base)?,
                false => matcher.select_pages(base, &self.head.list.spans, len)?,
            }
            matched_bytes =
                self.estimate(input, |sample, out| _ = matcher.encode(kernel, sample, out));
        }
        let best_bytes = spans_bytes.into_iter().chain(matched_bytes).min().unwrap_or(0);
        let is_promising = |size_bytes: Option<usize>| {
            size_bytes
                .zip(likely_bytes)
                .is_none_or(|(size, alone)| size <= best_bytes * 3 / 2 && beats(size, alone, len))
        };

        let mut best = None;
        // A sample may miss all that long spans cover, as in a file that is mostly zeros.
        let is_long = covered_bytes > (len / 4).max(1024 * count);
        if is_long || is_related && is_promising(spans_bytes) {
            self.write_spans(coder, base, input, first)?;
            best = Some(super::CODING);
        }
        let is_thorough = self.effort == Effort::Thorough;
        // A sample has little history of its own, which flatters the dictionary.
        if has_dictionary && is_promising(matched_bytes.map(|size| size + size / 8)) {
            let (out, mut is_used) = (&mut self.other_payload, true);
            if !is_thorough || !matcher.encode_thoroughly(coder, input, out) {
                is_used = matcher.encode(kernel, input, out) > len / 64;
            }
            if is_used && (best.is_none() || out.len() < self.payload.len()) {
                std::mem::swap(&mut self.payload, out);
                best = Some(dictionary::CODING);
            }
        }
        self.matcher = matcher;

        // Below this many eighths of the estimate, the chunk is not coded without the base to
        // compare. The estimate is close for numbers. For other bytes it misses long repeats within
        // the chunk, which the quick search of a dictionary finds too, and spans do not.
        let eighths = if is_numbers {
            7
        } else if best == Some(dictionary::CODING) && !is_thorough {
            4
        } else {
            1
        };
        let is_sure = likely_bytes.is_some_and(|alone| 8 * self.payload.len() < eighths * alone);
        Ok(best.filter(|_| is_sure || self.beats_alone(coder, input)))
    }

    /// The size of `input` as `encode` would code it, going by a sample, unless it is short.
    fn estimate(&mut self, input: &[u8], encode: impl FnOnce(&[u8], &mut Buffer)) -> Option<usize> {
        let period = (input.len() > MAX_UNSAMPLED_BYTES).then_some(input.len() / SAMPLE_RUNS)?;
        let run_bytes = (period / if self.numbers.is_empty() { 16 } else { 64 }).max(4 << 10);
        self.sample.clear();
        for part in input.chunks_exact(period) {
            self.sample.extend(&part[(period - run_bytes) / 2..][..run_bytes]);
        }
        self.other_payload.clear();
        encode(&self.sample, &mut self.other_payload);
        Some(share(self.other_payload.len().min(self.sample.len()), input.len(), self.sample.len()))
    }

    /// Writes `self.payload` with the spans that were found from the diagonal `first` on.
    fn write_spans(
        &mut self,
        coder: &mut dyn PartCoder,
        base: &Base,
        input: &[u8],
        first: Diagonal,
    ) -> Result<(), Error> {
        let escaped_bytes = self.write(coder, input);
        if !self.numbers.is_empty()
            && (16 * escaped_bytes > self.numbers.len() || !near::are_floats(&self.numbers))
        {
            // Records that have moved, as in the pages of a database, can pass for numbers. So try
            // again with copies alone.
            std::mem::swap(&mut self.payload, &mut self.other_payload);
            self.find(base, input, first, None)?;
            self.write(coder, input);
            if self.head.list.spans.is_empty() || self.other_payload.len() < self.payload.len() {
                std::mem::swap(&mut self.payload, &mut self.other_payload);
            }
        }
        Ok(())
    }

    /// Finds the spans, and gathers the bytes for the differences. `first` is the diagonal to try
    /// first. `in_place` is the diagonal on which base and input have equal offsets; if it is
    /// `None`, only copies are searched for.
    fn find(
        &mut self,
        base: &Base,
        input: &[u8],
        first: Diagonal,
        in_place: Option<Diagonal>,
    ) -> Result<(), Error> {
        let is_hasty = self.effort != Effort::Thorough;
        let Self { next_diagonal, cache, dense, regions, head, sorted, numbers, arrays, .. } = self;
        let mut pages = Pages::new(base, cache);
        regions.clear();
        if let Some(in_place) = in_place {
            near::find(input, &mut pages, [first, in_place], regions)?;
        }
        let mut copies = equal::CopySearch::new(input, &mut pages, dense, first, is_hasty);
        head.base_bytes = base.size_bytes();
        head.list.spans.clear();
        sorted.clear();
        numbers.clear();
        arrays.clear();
        let mut done = 0;
        for region in &*regions {
            copies.find(done..region.range.start, &mut head.list.spans)?;
            let first = numbers.len();
            split_region(base, input, region, &mut head.list.spans, [numbers, sorted])?;
            arrays.push((region.width, first..numbers.len()));
            (done, copies.diagonal) = (region.range.end, region.diagonal);
        }
        copies.find(done..input.len(), &mut head.list.spans)?;
        *next_diagonal = Diagonal::through(0, copies.diagonal.source(input.len()));
        Ok(())
    }

    /// Writes `self.payload`. Returns the size in bytes of the escaped numbers.
    fn write(&mut self, coder: &mut dyn PartCoder, input: &[u8]) -> usize {
        let Self { head, sorted, numbers, arrays, stage, sections, payload, .. } = self;
        for span in head.list.spans.iter().filter(|span| span.kind == SpanKind::Copy) {
            sorted.extend(&input[span.start..span.end()]);
        }
        head.hash = hash(sorted);
        let (copied_bytes, mut end) = (sorted.len() - numbers.len(), 0);
        for span in &head.list.spans {
            sorted.extend(&input[std::mem::replace(&mut end, span.end())..span.start]);
        }
        sorted.extend(&input[end..]);

        payload.clear();
        head.write(coder.kernel(), stage, payload);
        let mut escaped_bytes = 0;
        for (width, range) in &*arrays {
            let pair = [&numbers[range.clone()], &sorted[range.clone()]];
            escaped_bytes += sections.write(coder.kernel(), *width, pair, stage, payload);
        }
        coder.parts(&sorted[numbers.len()..], copied_bytes, payload);
        escaped_bytes
    }

    /// Whether the payload is smaller than `input` would be without the base.
    fn beats_alone(&mut self, coder: &mut dyn PartCoder, input: &[u8]) -> bool {
        self.sorted.clear();
        coder.parts(input, 0, &mut self.sorted);
        beats(self.payload.len(), self.sorted.len().min(input.len()), input.len())
    }
}

/// Whether `size_bytes` with the base beats `alone_bytes` for a chunk of `len`. Without the base, the
/// chunk could also match the rest of its window. The better it compresses, the larger the margin
/// for that.
fn beats(size_bytes: usize, alone_bytes: usize, len: usize) -> bool {
    size_bytes + share(alone_bytes, len - alone_bytes, 8 * len) + 4 < alone_bytes
}

/// `size_bytes` times `part / whole`.
fn share(size_bytes: usize, part: usize, whole: usize) -> usize {
    (size_bytes as u64 * part as u64 / whole as u64) as usize
}

/// Appends the spans of a region: copies where it equals the base, and differences between those.
/// The bytes for the differences are appended to `new` and `old`.
fn split_region(
    base: &Base,
    input: &[u8],
    Region { range, diagonal, width }: &Region,
    spans: &mut Vec<BaseSpan>,
    [new, old]: [&mut Buffer; 2],
) -> Result<(), Error> {
    const PROBE_STEP_BYTES: usize = MIN_EQUAL_BYTES / 2;
    let (input, len, width_bytes) = (&input[range.clone()], range.len(), width.bytes());
    let read = &mut old.room(len)[..len];
    base.read(read, diagonal.source(range.start))?;
    let mut push = |kind, part: Range<usize>| {
        let (start, len) = (range.start + part.start, part.len());
        spans.extend((len > 0).then_some(BaseSpan {
            kind,
            start,
            len,
            source: diagonal.source(start),
        }));
    };
    let (mut done, mut kept, mut at) = (0, 0, 0);
    while done < len {
        let mut run = len..len;
        while at + PROBE_STEP_BYTES <= len {
            if input[at..][..8] == read[at..][..8] {
                let before = input[done..at].iter().rev().zip(read[..at].iter().rev());
                let start =
                    (at - before.take_while(|(a, b)| a == b).count()).next_multiple_of(width_bytes);
                at += common_prefix(&input[at..], &read[at..]) / width_bytes * width_bytes;
                if at - start >= MIN_EQUAL_BYTES {
                    run = start..at;
                    break;
                }
            }
            at += PROBE_STEP_BYTES;
        }
        push(SpanKind::Differences, done..run.start);
        push(SpanKind::Copy, run.clone());
        new.extend(&input[done..run.start]);
        if kept < done {
            read.copy_within(done..run.start, kept);
        }
        (kept, done) = (kept + run.start - done, run.end);
    }
    old.advance(kept);
    Ok(())
}
