//! Where the statistics change enough to pay for a new table.

use crate::kernel::{ByteCounts, Estimate, Kernel, MAX_ESTIMATED_BYTES};

/// From this length on, the quick search takes wider steps.
const WIDE_SEARCH_BYTES: usize = 1 << 20;

/// How hard to look for boundaries.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// Boundaries fall on multiples of this.
    pub granule_bytes: usize,
    /// What a boundary must save for each symbol beyond its table, as tables take time.
    pub penalty_bits: u64,
    /// Whether a long block may give up a little size for a code that is quicker in sliced order.
    pub may_flatten: bool,
}

impl Search {
    /// For size alone.
    pub const THOROUGH: Self = Self { granule_bytes: 512, penalty_bits: 0, may_flatten: false };

    /// For short input, which is soon done anyway.
    pub const CLOSE: Self = Self { granule_bytes: 4096, penalty_bits: 4, may_flatten: true };

    /// Takes a small part of the time that counting `len` bytes does.
    pub fn quick(len: usize) -> Self {
        let wide = Self { granule_bytes: 8192, penalty_bits: 12, ..Self::CLOSE };
        if len < WIDE_SEARCH_BYTES { Self::CLOSE } else { wide }
    }
}

/// A stretch of the input that one table serves well.
#[derive(Clone, Debug)]
pub struct Span {
    /// Its length in bytes.
    pub len: usize,
    /// How often each byte occurs in it.
    pub counts: ByteCounts,
    /// About what it takes to code, with its table.
    pub cost_bits: u64,
}

/// Replaces `spans` with those of `input`, which has at most [`MAX_ESTIMATED_BYTES`].
///
/// Each half of a range is cut first. Then the range becomes one span if that is cheaper than
/// all its pieces, and otherwise the two pieces that meet in its middle get the chance to join.
/// So a slow drift shows as well as a sudden change, at about two estimates a granule.
pub fn find_spans(kernel: Kernel, input: &[u8], search: Search, spans: &mut Vec<Span>) {
    assert!(input.len() <= MAX_ESTIMATED_BYTES);
    spans.clear();
    if !input.is_empty() {
        Cutter { kernel, search, spans }.cut(input);
    }
}

struct Cutter<'a> {
    kernel: Kernel,
    search: Search,
    spans: &'a mut Vec<Span>,
}

impl Cutter<'_> {
    /// Appends the spans of `range`. Returns its counts, and the cost of those spans.
    fn cut(&mut self, range: &[u8]) -> Span {
        let granules = range.len().div_ceil(self.search.granule_bytes);
        if granules == 1 {
            let span = self.span(range.len(), self.kernel.count(range));
            self.spans.push(span.clone());
            return span;
        }
        let (left, right) =
            range.split_at(granules.next_power_of_two() / 2 * self.search.granule_bytes);
        let first = self.spans.len();
        let left = self.cut(left);
        let middle = self.spans.len();
        let right = self.cut(right);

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

    fn join(&self, left: &Span, right: &Span) -> Span {
        let counts = std::array::from_fn(|byte| left.counts[byte] + right.counts[byte]);
        self.span(left.len + right.len, counts)
    }

    fn span(&self, len: usize, counts: ByteCounts) -> Span {
        let estimate = self.kernel.estimate(&counts);
        let cost_bits =
            cost_bits(len, estimate) + self.search.penalty_bits * u64::from(estimate.symbols);
        Span { len, counts, cost_bits }
    }
}

/// About what the cheapest kind of block takes for `len` bytes.
pub fn cost_bits(len: usize, estimate: Estimate) -> u64 {
    const ENTRY_BITS: u64 = 16;
    let Estimate { payload_bits, symbols } = estimate;
    if symbols == 1 {
        return ENTRY_BITS + 8;
    }
    // Lengths, runs and the nodes' padding. Beyond the letters, symbols come in longer runs.
    let table_bits = u64::from(3 * symbols + 3 * symbols.min(80));
    ENTRY_BITS + (payload_bits + table_bits).min(8 * len as u64)
}
