//! Writing a payload: the searches for numbers and for copies, and the test of whether the base
//! gains anything.

use std::ops::Range;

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
use crate::method::codec::nest::PartCoder;

/// The shortest run of equal bytes among differences that is cheaper as a copy.
const MIN_EQUAL_BYTES: usize = 128;

/// The size of the sample that estimates a chunk's size without the base, to avoid coding it twice.
const SAMPLE_BYTES: usize = 16 << 10;

const _: () = assert!(MAX_CHUNK_BYTES / equal::MIN_COPY_BYTES <= MAX_SPANS);

/// One thread's working memory for coding against a base.
#[derive(Debug, Default)]
pub struct Encoder {
    /// The diagonal that continues the previous chunk of this window.
    next_diagonal: Diagonal,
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
    payload: Buffer,
    other_payload: Buffer,
}

impl Encoder {
    /// Starts a window that lies at `offset` in the input.
    pub fn reset(&mut self, offset: u64) {
        self.next_diagonal = Diagonal::through(0, offset);
    }

    /// The payload for the window's next chunk, which lies at `offset` in the input, or `None` if
    /// the chunk is better coded without the base.
    pub fn encode(
        &mut self,
        coder: &mut dyn PartCoder,
        base: &Base,
        input: &[u8],
        offset: u64,
    ) -> Result<Option<&[u8]>, Error> {
        // A run takes a few bytes anyway, and must come out the same from a hole in a sparse file.
        if input[1..] == input[..input.len() - 1] {
            self.reset(self.next_diagonal.source(input.len()));
            return Ok(None);
        }
        let (next_diagonal, in_place) = (self.next_diagonal, Diagonal::through(0, offset));
        self.find(base, input, next_diagonal, Some(in_place))?;
        let is_covered =
            self.head.list.spans.iter().map(|span| span.len).sum::<usize>() > input.len() / 256;
        let escaped_bytes = if is_covered { self.write(coder, input) } else { 0 };
        if is_covered
            && !self.numbers.is_empty()
            && (16 * escaped_bytes > self.numbers.len() || !near::are_floats(&self.numbers))
        {
            // Records that have moved, as in the pages of a database, can pass for numbers. So try
            // again with copies alone.
            std::mem::swap(&mut self.payload, &mut self.other_payload);
            self.find(base, input, next_diagonal, None)?;
            self.write(coder, input);
            if self.head.list.spans.is_empty() || self.other_payload.len() < self.payload.len() {
                std::mem::swap(&mut self.payload, &mut self.other_payload);
            }
        }
        base.check_unchanged()?;
        Ok((is_covered && self.beats_alone(coder, input)).then_some(&self.payload))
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
        let Self { next_diagonal, cache, dense, regions, head, sorted, numbers, arrays, .. } = self;
        let mut pages = Pages::new(base, cache);
        regions.clear();
        if let Some(in_place) = in_place {
            near::find(input, &mut pages, [first, in_place], regions)?;
        }
        let mut copies = equal::CopySearch::new(input, &mut pages, dense, first);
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
        let size_bytes = self.payload.len();
        self.sorted.clear();
        if input.len() > 4 * SAMPLE_BYTES {
            coder.quick_parts(&input[input.len() / 2..][..SAMPLE_BYTES], &mut self.sorted);
            let likely_bytes = self.sorted.len().min(SAMPLE_BYTES) * (input.len() / SAMPLE_BYTES);
            // A sample predicts the size of numbers well, but misses long repeats.
            let eighths = if 2 * self.numbers.len() > input.len() { 7 } else { 1 };
            if 8 * size_bytes < eighths * likely_bytes {
                return true;
            }
        }
        // Without the base, the chunk could also match the rest of its window. The better it
        // compresses, the larger the margin for that.
        self.sorted.clear();
        coder.parts(input, 0, &mut self.sorted);
        let alone_bytes = self.sorted.len().min(input.len()) as u64;
        let margin_bytes =
            alone_bytes * (input.len() as u64 - alone_bytes) / (8 * input.len() as u64);
        size_bytes as u64 + margin_bytes + 4 < alone_bytes
    }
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
