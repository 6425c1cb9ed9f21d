//! The bound on the work that salvage does.

use std::ops::Range;

/// Keeps the time linear in the input and output, even if forged headers claim the same bytes many
/// times, or much content for a few bytes.
///
/// A decoding attempt is free if its cost is proportional to its input, and no earlier attempt has
/// failed on that input. All other attempts share one allowance, which grows with the output.
pub struct WorkBudget {
    /// The input offset up to which attempts have failed.
    failed_until: u64,
    allowance_bytes: u64,
    spent_bytes: u64,
    /// The size of the output so far, which adds to the allowance.
    pub written_bytes: u64,
}

impl WorkBudget {
    /// The bytes of work that a free attempt may cost for each byte of its input.
    pub const PER_INPUT_BYTE: u64 = 16;

    pub fn new(input_bytes: u64) -> Self {
        let allowance_bytes = input_bytes.saturating_mul(Self::PER_INPUT_BYTE) + (256 << 20);
        Self { failed_until: 0, allowance_bytes, spent_bytes: 0, written_bytes: 0 }
    }

    /// Whether an attempt on this `part` of the input may cost `cost_bytes`. If so, charges it.
    pub fn admit(&mut self, part: Range<u64>, cost_bytes: u64) -> bool {
        let free_bytes = Self::PER_INPUT_BYTE * part.end.saturating_sub(part.start);
        if part.start >= self.failed_until && cost_bytes <= free_bytes {
            return true;
        }
        let is_allowed = self.spent_bytes + cost_bytes <= self.allowance_bytes + self.written_bytes;
        self.spent_bytes += if is_allowed { cost_bytes } else { 0 };
        is_allowed
    }

    /// Notes that an attempt has failed on the input up to `end`.
    pub fn note_failure(&mut self, end: u64) {
        self.failed_until = self.failed_until.max(end);
    }
}
