//! Finding spans. Windows are searched one after another, so threads cannot change the result.
//!
//! Each block of a stride has one *anchor*: the position with the least hash. Two copies of a
//! string then share at least two thirds of their anchors, however the blocks fall. Only anchors
//! are indexed and looked up, and a hit is extended in both directions.

use super::earlier::{Again, Earlier};
use super::{Reach, gaps};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::kernel::lz::common_prefix;
use crate::limits::MAX_SPANS;
use crate::method::codec::base::{BaseSpan, Diagonal, Index, SpanKind, mix};

/// The bytes from an anchor on that the index hashes.
const KEY_BYTES: usize = 64;

const MIN_STRIDE_BYTES: usize = 256;

/// The index has at most this many entries. Once half as many anchors are kept, the stride grows.
const MAX_ENTRIES: u64 = 1 << 23;

/// The index holds offsets modulo this.
const OFFSET_MODULUS: u64 = 1 << 43;

/// The anchors whose entries are prefetched together.
const BATCH_ANCHORS: usize = 32;

/// Nearer repeats are left to the matches of the window.
pub const MIN_DISTANCE_BYTES: u64 = 128 << 10;

/// Spans that cover less than one part in this many of a window are not worth copying its rest.
const MIN_COVERED_SHARE: usize = 128;

/// How a level looks for spans.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub reach_bytes: u64,
    /// The shortest span from an earlier window, and from the same one.
    pub min_bytes: [usize; 2],
}

/// The spans of a window, and the reach that its group declares.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    /// `None` if the window has no spans and none will copy from it.
    pub reach: Option<Reach>,
    pub spans: Vec<BaseSpan>,
}

/// The search in one frame.
pub struct Finder {
    kernel: Kernel,
    search: Search,
    /// Allocated for the first window.
    index: Option<Index>,
    earlier: Earlier,
}

/// A window, and the spans that were found in it so far.
struct Window<'a, 'b> {
    input: Again<'a, 'b>,
    bytes: &'a [u8],
    offset: u64,
    spans: Vec<BaseSpan>,
}

impl Window<'_, '_> {
    /// The end of the last span.
    fn done(&self) -> usize {
        self.spans.last().map_or(0, BaseSpan::end)
    }

    /// The gap between spans that holds `at`, split there. Both parts are empty within a span.
    fn around(&self, at: usize) -> (&[u8], &[u8]) {
        let (before, after) = self.spans.split_at(self.spans.partition_point(|it| it.end() <= at));
        let start = before.last().map_or(0, BaseSpan::end);
        let end = after.first().map_or(self.bytes.len(), |span| span.start);
        self.bytes[start..end].split_at_checked(at - start).unwrap_or_default()
    }
}

impl Finder {
    /// Content that cannot be read again is kept in `memory_bytes`, and then in a temporary file.
    pub fn new(kernel: Kernel, search: Search, memory_bytes: u64) -> Self {
        Self { kernel, search, index: None, earlier: Earlier::new(memory_bytes) }
    }

    /// Finds the spans of the next window, which lies at `offset` in the input.
    pub fn cut(
        &mut self,
        bytes: &[u8],
        offset: u64,
        is_last: bool,
        input: Again,
    ) -> Result<Cut, Error> {
        let is_alone = is_last && self.index.is_none();
        // A run takes a few bytes anyway, and must come out the same from a hole in a sparse file.
        if bytes.len() < if is_alone { MIN_DISTANCE_BYTES as usize } else { KEY_BYTES }
            || bytes[1..] == bytes[..bytes.len() - 1]
        {
            return Ok(Cut::default());
        }
        let reach_bytes = self.search.reach_bytes;
        let mut index = self.index.take().unwrap_or_else(|| {
            let indexed_bytes = if is_alone { bytes.len() as u64 } else { reach_bytes };
            Index::new(MAX_ENTRIES.min(2 * indexed_bytes / MIN_STRIDE_BYTES as u64) as usize)
        });
        let reach = Reach::at_least(self.earlier.keep(reach_bytes, offset).max(reach_bytes));
        let fitting_bytes = (2 * self.earlier.size_bytes / MAX_ENTRIES).next_power_of_two();
        let stride_bytes = MIN_STRIDE_BYTES.max(fitting_bytes as usize);

        let mut window = Window { input, bytes, offset, spans: Vec::new() };
        self.find(&mut window, &mut index, stride_bytes)?;
        self.index = Some(index);
        let Window { mut spans, input, .. } = window;
        if spans.iter().map(|span| span.len).sum::<usize>() < bytes.len() / MIN_COVERED_SHARE {
            spans.clear();
        }
        let page_bytes = (16 * stride_bytes).max(8 << 10);
        for gap in gaps(&spans, bytes.len()).filter(|gap| gap.len() >= stride_bytes && !is_last) {
            for start in gap.clone().step_by(page_bytes) {
                let page = &bytes[start..gap.end.min(start + page_bytes)];
                self.earlier.push(page, offset + start as u64, &input)?;
            }
        }
        Ok(Cut { reach: (!is_last || !spans.is_empty()).then_some(reach), spans })
    }

    fn find(&mut self, window: &mut Window, index: &mut Index, stride: usize) -> Result<(), Error> {
        let (bytes, mut next) = (window.bytes, 0);
        // The last match that was too short, which the anchors within it would measure again.
        let mut rejected = (Diagonal::default(), 0);
        while next + stride + KEY_BYTES <= bytes.len()
            && window.spans.len() < MAX_SPANS - BATCH_ANCHORS
        {
            let mut batch = [(0, 0); BATCH_ANCHORS];
            let count = BATCH_ANCHORS.min((bytes.len() - KEY_BYTES - next) / stride);
            self.kernel.vectorized(
                #[inline(always)]
                || {
                    for (at, _) in &mut batch[..count] {
                        *at = next + anchor(&bytes[next..][..stride + KEY_BYTES]);
                        next += stride;
                    }
                },
            );
            for (at, hash) in &mut batch[..count] {
                *hash = key(bytes[*at..].first_chunk().expect("a key follows each block"));
                index.prefetch(*hash);
            }
            for &(at, hash) in &batch[..count] {
                let offset = window.offset + at as u64;
                if at < window.done() {
                    continue;
                }
                let distance = index.get(hash).map(|old| offset.wrapping_sub(old) % OFFSET_MODULUS);
                if let Some(distance) = distance.filter(|&distance| distance >= MIN_DISTANCE_BYTES)
                    && let diagonal = Diagonal::through(at, offset - distance)
                    && (diagonal != rejected.0 || at >= rejected.1)
                {
                    let span = self.measure(window, at, diagonal)?;
                    if span.len >= self.search.min_bytes[usize::from(span.source >= window.offset)]
                    {
                        window.spans.push(span);
                        continue;
                    }
                    rejected = (diagonal, span.end());
                }
                index.insert(hash, offset % OFFSET_MODULUS);
            }
            next = next.max(window.done());
        }
        Ok(())
    }

    /// The longest span on `diagonal` that passes through `at`. It may be empty.
    fn measure(
        &mut self,
        window: &mut Window,
        at: usize,
        diagonal: Diagonal,
    ) -> Result<BaseSpan, Error> {
        let (bytes, done) = (window.bytes, window.done());
        let (mut start, mut end) = (at, at);
        if let Some(own) = diagonal.source(at).checked_sub(window.offset) {
            let (before, after) = window.around(own as usize);
            start -= common_suffix(&bytes[done..at], before);
            // A span must not copy from itself.
            end = (at + common_prefix(&bytes[at..], after)).min(start + at - own as usize);
        } else {
            while start > done && diagonal.source(start) > 0 {
                let (before, after) =
                    self.earlier.around(diagonal.source(start) - 1, &mut window.input)?;
                if after.first() != Some(&bytes[start - 1]) {
                    break;
                }
                start -= 1 + common_suffix(&bytes[done..start - 1], before);
            }
            while let len @ 1.. = common_prefix(
                &bytes[end..],
                self.earlier.around(diagonal.source(end), &mut window.input)?.1,
            ) {
                end += len;
            }
        }
        Ok(BaseSpan {
            kind: SpanKind::Copy,
            start,
            len: end - start,
            source: diagonal.source(start),
        })
    }
}

/// The anchor of `bytes`, which are a block and the key of its last position.
#[inline(always)]
fn anchor(bytes: &[u8]) -> usize {
    const POSITION_MASK: u32 = (1 << 15) - 1;
    let words = |phase: usize| bytes[phase..][..bytes.len() - KEY_BYTES].as_chunks::<4>().0;
    let [a, b, c, d] = [words(0), words(1), words(2), words(3)];
    let [e, f, g, h] = [words(4), words(5), words(6), words(7)];
    let mut least = u32::MAX;
    for index in 0..a.len() {
        let hash = |low: &[[u8; 4]], high: &[[u8; 4]], phase: u32| {
            let [low, high] = [u32::from_le_bytes(low[index]), u32::from_le_bytes(high[index])];
            // The constant keeps zeros from being the least.
            let hash = (low ^ high.rotate_left(13) ^ 0x5BD1_E995).wrapping_mul(0x9E37_79B1);
            hash & !POSITION_MASK | (4 * index as u32 + phase)
        };
        least = least.min(hash(a, e, 0)).min(hash(b, f, 1)).min(hash(c, g, 2)).min(hash(d, h, 3));
    }
    (least & POSITION_MASK) as usize
}

fn key(bytes: &[u8; KEY_BYTES]) -> u64 {
    let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    words.fold(0, mix)
}

fn common_suffix(first: &[u8], second: &[u8]) -> usize {
    first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count()
}
