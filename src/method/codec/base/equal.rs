//! Finding copies: bytes that also occur in the base.
//!
//! After an edit, the input most often resumes at or near the end of the last copy in the base, and
//! such an offset is also the cheapest to code. So the search probes there first, then a dense
//! index of that part of the base, and only then the sparse index of the whole base.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::bit_len;
use super::index::{Index, Keys, mix};
use super::pages::{Pages, VIEW_BYTES};
use super::spans::{BaseSpan, Diagonal, SpanKind};
use crate::bits::zigzag;
use crate::error::Error;
use crate::kernel::lz::common_prefix;

const KEY_BYTES: usize = 24;

/// The shortest copy that pays for its span on the same diagonal...
pub const MIN_COPY_BYTES: usize = 8;
/// ...and how much longer it must be for each bit of a jump.
const BYTES_PER_JUMP_BIT: usize = 2;

/// For this many input bytes after a copy, the search probes near the copy's end in the base...
const EDIT_BYTES: usize = 64;
/// ...up to this far on either side.
const NEARBY_BYTES: usize = 160;
const MAX_NEARBY_CANDIDATES: usize = 8;

/// Lazy matching: a copy of this length is taken at once...
const NICE_BYTES: usize = 64;
/// ...and a shorter one waits this many positions for a better one.
const LAZY_BYTES: usize = 16;

/// How far a copy may be extended backwards over earlier copies, which it replaces.
const MAX_REPLACED_BYTES: usize = 1024;

/// How far ahead the sparse index is prefetched.
const PREFETCH_BYTES: usize = 16;

const DENSE_ENTRIES: usize = 1 << 15;
const DENSE_STRIDE_BYTES: usize = 4;

/// A smaller gap between other spans is not worth indexing the whole base for.
const MIN_INDEXED_GAP_BYTES: usize = 4096;

/// A fast level searches one position in this many. That keeps its time near that of coding without
/// a base, where the likeness is fine-grained.
const HASTY_STEP_BYTES: usize = 32;
/// The search has a budget of *steps*, each the work of testing one position. A long copy saves
/// coding time, so it earns a step for every this many bytes.
const EARNED_STEP_BYTES: usize = 2;
/// The budget at the start of a chunk, before its share by size.
const FREE_STEPS: usize = 4096;
/// The steps that reading a page of the base takes.
const PAGE_STEPS: usize = 32;
/// How far the search jumps when it is over budget. A prime, so that it aliases with no stride.
const SKIPPED_BYTES: usize = 4093;

/// The hash of the first [`KEY_BYTES`]. `None` if there are fewer, or they repeat one 8-byte word.
#[inline]
pub fn key(bytes: &[u8]) -> Option<u64> {
    let words = bytes.first_chunk::<KEY_BYTES>()?.as_chunks().0;
    let [a, b, c] = [0, 1, 2].map(|index| u64::from_le_bytes(words[index]));
    (a != b || b != c).then(|| mix(mix(0, a) ^ mix(u64::MAX, b), c))
}

/// The search for copies in one chunk.
pub struct CopySearch<'a, 'b> {
    input: &'a [u8],
    pages: &'a mut Pages<'b>,
    /// The diagonal of the last copy.
    pub diagonal: Diagonal,
    dense: &'a mut Index,
    /// The range of the base that was last inserted into `dense`.
    dense_range: Range<u64>,
    keys: Keys,
    sparse: Option<Arc<Index>>,
    stride_bytes: usize,
    /// The work that the search has done, in positions, less what its copies have earned.
    steps: isize,
    /// The budget grows by one step for every this many bytes of input.
    step_bytes: usize,
}

/// A match, measured only as far as it takes to choose one.
#[derive(Clone, Copy)]
struct CopyCandidate {
    at: usize,
    diagonal: Diagonal,
    len: usize,
    gain_bytes: usize,
}

impl<'a, 'b> CopySearch<'a, 'b> {
    pub fn new(
        input: &'a [u8],
        pages: &'a mut Pages<'b>,
        dense: &'a mut Index,
        diagonal: Diagonal,
        is_hasty: bool,
    ) -> Self {
        dense.reset(DENSE_ENTRIES.min(input.len() + 1));
        let keys = if is_hasty { Keys::FewerBytes } else { Keys::Bytes };
        let stride_bytes = keys.stride_bytes(pages.base);
        Self {
            input,
            pages,
            diagonal,
            dense,
            dense_range: 0..0,
            keys,
            sparse: None,
            stride_bytes,
            steps: -((FREE_STEPS + input.len() / 256) as isize),
            step_bytes: if is_hasty { HASTY_STEP_BYTES } else { 1 },
        }
    }

    /// Appends the copies found within `gap`, a range of the input.
    pub fn find(&mut self, gap: Range<usize>, spans: &mut Vec<BaseSpan>) -> Result<(), Error> {
        let may_index = gap.len() >= MIN_INDEXED_GAP_BYTES.min(self.input.len());
        let mut done = gap.start;
        while let Some(found) = self.next(done..gap.end, may_index)? {
            let CopyCandidate { at, diagonal, .. } = found;
            let floor = done.saturating_sub(MAX_REPLACED_BYTES).max(gap.start);
            let mut start = at - self.backward(floor..at, diagonal)?;
            while spans.pop_if(|last| last.start >= start).is_some() {}
            start = start.max(spans.last().map_or(0, BaseSpan::end));
            done = at + self.forward(at..gap.end, diagonal)?;
            let source = diagonal.source(start);
            spans.push(BaseSpan { kind: SpanKind::Copy, start, len: done - start, source });
            self.diagonal = diagonal;
            self.steps -= ((done - at).saturating_sub(NICE_BYTES + NICE_BYTES / 2)
                / EARNED_STEP_BYTES) as isize;
        }
        Ok(())
    }

    /// The first copy in `range`. The previous copy ends at `range.start`.
    fn next(
        &mut self,
        range: Range<usize>,
        may_index: bool,
    ) -> Result<Option<CopyCandidate>, Error> {
        let scan_bytes = (4 * self.stride_bytes).max(1024);
        let (mut best, mut at, mut scan_end) = (None::<CopyCandidate>, range.start, 8 * scan_bytes);
        while let Some(word) = self.input[at.min(range.end)..range.end].first_chunk() {
            self.steps += 1 + (PAGE_STEPS * std::mem::take(&mut self.pages.reads)) as isize;
            if best.is_none() && self.steps > (at / self.step_bytes) as isize {
                at += SKIPPED_BYTES;
                continue;
            }
            let unmatched_bytes = at - range.start;
            if unmatched_bytes < EDIT_BYTES || unmatched_bytes.is_multiple_of(EDIT_BYTES) {
                self.consider(&range, at, self.diagonal, &mut best)?;
            }
            // Every fourth position is enough, as a copy is extended backwards.
            if unmatched_bytes < EDIT_BYTES && unmatched_bytes % 4 == 2 {
                self.consider_nearby(&range, at, word, &mut best)?;
            }
            if best.is_some_and(|best| best.len >= NICE_BYTES || at >= best.at + LAZY_BYTES) {
                break;
            }
            if unmatched_bytes == EDIT_BYTES {
                self.index_around(self.diagonal.source(range.start))?;
            }
            if unmatched_bytes >= EDIT_BYTES && may_index && self.sparse.is_none() {
                self.sparse = Some(self.pages.base.index(self.keys)?);
            }
            if let Some(hash) = key(&self.input[at..]) {
                let wants_better = best.is_none_or(|best| best.len < 2 * KEY_BYTES);
                let sparse = self.sparse.as_ref().and_then(|index| {
                    self.input
                        .get(at + PREFETCH_BYTES..)
                        .and_then(key)
                        .inspect(|&ahead| index.prefetch(ahead));
                    wants_better.then(|| index.get(hash))?
                });
                for source in [self.dense.get(hash), sparse].into_iter().flatten() {
                    self.consider(&range, at, Diagonal::through(at, source), &mut best)?;
                }
            }
            at += 1;
            // The longer nothing is found, the more is skipped. Backward extension recovers the
            // skipped part of a copy.
            if unmatched_bytes >= scan_end && best.is_none() {
                at += unmatched_bytes / 8;
                scan_end = at - range.start + scan_bytes;
            }
        }
        Ok(best)
    }

    /// Considers each offset near the end of the last copy at which the base has `word`.
    fn consider_nearby(
        &mut self,
        range: &Range<usize>,
        at: usize,
        word: &[u8; MIN_COPY_BYTES],
        best: &mut Option<CopyCandidate>,
    ) -> Result<(), Error> {
        const STEP: usize = 32;
        self.steps += 4;
        let first = self.diagonal.source(range.start).saturating_sub(NEARBY_BYTES as u64);
        let (view, mut offsets) =
            (self.pages.view(first)?, SmallVec::<[usize; MAX_NEARBY_CANDIDATES]>::new());
        for start in (0..view.len().min(2 * NEARBY_BYTES)).step_by(STEP) {
            let Some(bytes) = view[start..].first_chunk::<{ STEP + 7 }>() else { break };
            let may_match = |index: usize| {
                (bytes[index] == word[0])
                    & (bytes[index + 3] == word[3])
                    & (bytes[index + 7] == word[7])
            };
            if (0..STEP).fold(0, |count, index| count + u8::from(may_match(index))) > 0 {
                let found = (0..STEP).filter(|&index| bytes[index..].starts_with(word));
                offsets.extend(
                    found.map(|index| start + index).take(MAX_NEARBY_CANDIDATES - offsets.len()),
                );
            }
        }
        for offset in offsets {
            self.consider(range, at, Diagonal::through(at, first + offset as u64), best)?;
        }
        Ok(())
    }

    /// Makes the match through `at` on `diagonal` the `best`, if it gains more.
    #[inline]
    fn consider(
        &mut self,
        range: &Range<usize>,
        at: usize,
        diagonal: Diagonal,
        best: &mut Option<CopyCandidate>,
    ) -> Result<(), Error> {
        if best.is_some_and(|best| best.diagonal == diagonal && at < best.at + best.len) {
            return Ok(());
        }
        let ahead = &self.input[at..range.end.min(at + VIEW_BYTES)];
        let len = common_prefix(ahead, self.pages.view(diagonal.source(at))?);
        if len < MIN_COPY_BYTES {
            return Ok(());
        }
        let back_bytes =
            self.backward(range.start.max(at.saturating_sub(2 * NICE_BYTES))..at, diagonal)?;
        let jump_bits = bit_len(zigzag(diagonal.jump_from(self.diagonal))) as usize;
        if let Some(gain_bytes) =
            (back_bytes + len).checked_sub(MIN_COPY_BYTES + BYTES_PER_JUMP_BIT * jump_bits)
            && best.is_none_or(|best| gain_bytes > best.gain_bytes)
        {
            *best = Some(CopyCandidate { at, diagonal, len, gain_bytes });
        }
        Ok(())
    }

    /// Inserts the part of the base around `source` into the dense index. Further away, the stride
    /// of the sparse index loses little.
    fn index_around(&mut self, source: u64) -> Result<(), Error> {
        let reach_bytes = (8 * self.stride_bytes as u64).max(1024);
        let source = source.min(self.pages.base.size_bytes());
        let (mut start, end) = (source.saturating_sub(reach_bytes / 4), source + reach_bytes);
        if self.dense_range.contains(&start) {
            start = self.dense_range.end;
        } else {
            self.dense_range = start..start;
        }
        self.dense_range.end = start.max(end);
        self.steps += (end.saturating_sub(start) / 16) as isize;
        for offset in (start..end).step_by(DENSE_STRIDE_BYTES) {
            if let Some(hash) = key(self.pages.view(offset)?) {
                self.dense.insert(hash, offset);
            }
        }
        Ok(())
    }

    /// How many bytes at the start of `range` equal the base's.
    fn forward(&mut self, range: Range<usize>, diagonal: Diagonal) -> Result<usize, Error> {
        let mut at = range.start;
        loop {
            let view = self.pages.view(diagonal.source(at))?;
            let len = common_prefix(&self.input[at..range.end], view);
            at += len;
            if len < view.len().max(1) {
                return Ok(at - range.start);
            }
        }
    }

    /// How many bytes at the end of `range` equal the base's.
    fn backward(&mut self, range: Range<usize>, diagonal: Diagonal) -> Result<usize, Error> {
        let mut at = range.end;
        loop {
            let source = diagonal.source(at);
            let step = source.min(VIEW_BYTES.min(at - range.start) as u64) as usize;
            let old = self.pages.view(source - step as u64)?[..step].iter().rev();
            let len = old.zip(self.input[..at].iter().rev()).take_while(|(a, b)| a == b).count();
            at -= len;
            if len < VIEW_BYTES {
                return Ok(range.end - at);
            }
        }
    }
}
