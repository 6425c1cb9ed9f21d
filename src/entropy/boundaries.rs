//! Block splitting: finding where the statistics change enough to pay for a new table.

use std::ops::Range;

use crate::kernel::{Estimate, Kernel, MAX_ESTIMATED_BYTES};

/// From this length on, the quick search takes wider steps.
const WIDE_SEARCH_BYTES: usize = 1 << 20;

/// How hard to look for boundaries.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// Boundaries fall on multiples of this.
    pub granule_bytes: usize,
    /// What a boundary must save beyond the size of its table, for each symbol in that table, as
    /// building tables takes time.
    pub penalty_bits: u64,
    /// Whether a long block may give up a little size for a code that is quicker in sliced order.
    pub may_flatten: bool,
}

impl Search {
    /// For size alone.
    pub const THOROUGH: Self = Self { granule_bytes: 512, penalty_bits: 0, may_flatten: false };

    /// For short input, where a finer search takes little time.
    pub const CLOSE: Self = Self { granule_bytes: 4096, penalty_bits: 4, may_flatten: true };

    /// Takes a small part of the time that counting `len` bytes does.
    pub fn quick(len: usize) -> Self {
        let wide = Self { granule_bytes: 16 << 10, penalty_bits: 12, ..Self::CLOSE };
        if len < WIDE_SEARCH_BYTES { Self::CLOSE } else { wide }
    }
}

/// A range of the input that one table serves well.
#[derive(Clone, Debug)]
pub struct Span<const SYMBOLS: usize = 256> {
    /// Its length in bytes.
    pub len: usize,
    /// Its histogram.
    pub counts: [u32; SYMBOLS],
    /// Its estimated coded size, with its table.
    pub cost_bits: u64,
}

/// Replaces `spans` with those of `input`, which has at most [`MAX_ESTIMATED_BYTES`].
pub fn find_spans(kernel: Kernel, input: &[u8], search: Search, spans: &mut Vec<Span>) {
    assert!(input.len() <= MAX_ESTIMATED_BYTES);
    let cost_bits = |len: usize, counts: &_| {
        let estimate = kernel.estimate(counts);
        cost_bits(len, estimate) + search.penalty_bits * u64::from(estimate.symbols)
    };
    partition(
        input.len(),
        search.granule_bytes,
        |range| kernel.count(&input[range]),
        cost_bits,
        spans,
    );
}

/// Replaces `spans` with those of `len` bytes, for any alphabet. `count` gives the histogram of a
/// granule, and `cost_bits` the cost of a span from its length and counts.
///
/// Each half of a range is cut first. Then the range becomes one span if that is cheaper than
/// all its pieces, and otherwise the two pieces that meet in its middle get the chance to join.
/// So a slow drift shows as well as a sudden change, at about two estimates a granule.
pub fn partition<const SYMBOLS: usize>(
    len: usize,
    granule_bytes: usize,
    count: impl Fn(Range<usize>) -> [u32; SYMBOLS],
    cost_bits: impl Fn(usize, &[u32; SYMBOLS]) -> u64,
    spans: &mut Vec<Span<SYMBOLS>>,
) {
    spans.clear();
    if len > 0 {
        Cutter { granule_bytes, count, cost_bits, spans }.cut(0..len);
    }
}

struct Cutter<'a, const SYMBOLS: usize, Count, Cost> {
    granule_bytes: usize,
    count: Count,
    cost_bits: Cost,
    spans: &'a mut Vec<Span<SYMBOLS>>,
}

impl<const SYMBOLS: usize, Count, Cost> Cutter<'_, SYMBOLS, Count, Cost>
where
    Count: Fn(Range<usize>) -> [u32; SYMBOLS],
    Cost: Fn(usize, &[u32; SYMBOLS]) -> u64,
{
    /// Appends the spans of `range`. Returns its counts, and the cost of those spans.
    fn cut(&mut self, range: Range<usize>) -> Span<SYMBOLS> {
        let granules = range.len().div_ceil(self.granule_bytes);
        if granules == 1 {
            let span = self.span(range.len(), (self.count)(range));
            self.spans.push(span.clone());
            return span;
        }
        let split = range.start + granules.next_power_of_two() / 2 * self.granule_bytes;
        let first = self.spans.len();
        let left = self.cut(range.start..split);
        let middle = self.spans.len();
        let right = self.cut(split..range.end);

        let mut whole = self.join(&left, &right);
        let mut pieces_bits = left.cost_bits + right.cost_bits;
        if self.spans.len() - first > 2 {
            let (before, after) = (&self.spans[middle - 1], &self.spans[middle]);
            let joined = self.join(before, after);
            if let Some(saved) = (before.cost_bits + after.cost_bits).checked_sub(joined.cost_bits)
            {
                pieces_bits -= saved;
                self.spans[middle - 1] = joined;
                self.spans.remove(middle);
            }
        }
        if whole.cost_bits <= pieces_bits {
            self.spans.truncate(first);
            self.spans.push(whole.clone());
        } else {
            whole.cost_bits = pieces_bits;
        }
        whole
    }

    fn join(&self, left: &Span<SYMBOLS>, right: &Span<SYMBOLS>) -> Span<SYMBOLS> {
        let counts = std::array::from_fn(|symbol| left.counts[symbol] + right.counts[symbol]);
        self.span(left.len + right.len, counts)
    }

    fn span(&self, len: usize, counts: [u32; SYMBOLS]) -> Span<SYMBOLS> {
        Span { len, cost_bits: (self.cost_bits)(len, &counts), counts }
    }
}

/// The estimated size of the cheapest kind of block for `len` bytes.
pub fn cost_bits(len: usize, estimate: Estimate) -> u64 {
    const ENTRY_BITS: u64 = 16;
    let Estimate { payload_bits, symbols } = estimate;
    if symbols == 1 {
        return ENTRY_BITS + 8;
    }
    // The table's lengths and runs, and the nodes' padding. Symbols beyond the first 80 cost less,
    // as they come in longer runs.
    let table_bits = u64::from(3 * symbols + 3 * symbols.min(80));
    ENTRY_BITS + (payload_bits + table_bits).min(8 * len as u64)
}
