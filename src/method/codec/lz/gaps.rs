//! A second look at the literals between the matches of a hash search.
//!
//! The search sees only the last occurrence of each key that it picks, and looks only a few bytes
//! back from there. So it enters a long repeat late, and at each changed byte loses it or turns to
//! another copy.

use std::ops::Range;

use crate::kernel::lz::{HitPrices, MIN_MATCH_BYTES, Sequence, common_prefix};

/// Only a chunk with at least this many bytes for each sequence is worth the time.
const SPARSE_BYTES: usize = 128;

/// A repeat has ended if it does not resume within this many bytes.
const MAX_GAP_BYTES: usize = 256;

/// A new offset costs about as much as to resume the last one this many times.
const MAX_BRIDGED_CHANGES: usize = 4;

/// Working memory, and the offset of the last match in the window.
#[derive(Debug, Default)]
pub struct GapFiller {
    pub last_offset: usize,
    /// Where the last match ends.
    end: usize,
    filled: Vec<Sequence>,
}

impl GapFiller {
    /// Extends each of `sequences` backwards, and resumes its offset in the literals after it. They
    /// are those of the chunk from `start` to the end of `window`.
    pub fn fill(
        &mut self,
        window: &[u8],
        start: usize,
        prices: HitPrices,
        sequences: &mut Vec<Sequence>,
    ) {
        if SPARSE_BYTES * sequences.len() > window.len() - start {
            self.last_offset = 0;
            return;
        }
        // Far more than a match costs, so that it is no chance match.
        let min_len = usize::from(2 * prices.new_offset / prices.literal).max(8);
        self.filled.clear();
        self.end = start;
        let mut end = start;
        for sequence in &*sequences {
            let (mut start, offset) = (end + sequence.literals as usize, sequence.offset as usize);
            end = start + sequence.len as usize;
            if offset != self.last_offset && self.bridge(window, end, min_len) {
                continue;
            }
            if end < self.end + MIN_MATCH_BYTES {
                continue;
            }
            start = start.max(self.end);
            while start > self.end.max(offset) && window[start - 1] == window[start - 1 - offset] {
                start -= 1;
            }
            self.resume(&window[..start], min_len);
            self.push(start..end, offset);
        }
        self.resume(window, min_len);
        sequences.clone_from(&self.filled);
    }

    /// Goes on at the last offset to `end` or beyond, if that takes so few matches that they cost less
    /// than one with a new offset. Returns whether it did.
    fn bridge(&mut self, window: &[u8], end: usize, min_len: usize) -> bool {
        let (offset, before, count) = (self.last_offset, self.end, self.filled.len());
        let mut at = self.end;
        for _ in 0..MAX_BRIDGED_CHANGES {
            if offset == 0 || at >= window.len() || self.end >= end {
                break;
            }
            let len = common_prefix(&window[at..], &window[at - offset..]);
            if len >= min_len {
                self.push(at..at + len, offset);
            }
            at += len + 1;
        }
        let is_bridged = self.end >= end;
        if !is_bridged {
            self.filled.truncate(count);
            self.end = before;
        }
        is_bridged
    }

    /// Adds the matches of at least `min_len` at the last offset, up to the end of `window`.
    fn resume(&mut self, window: &[u8], min_len: usize) {
        let (offset, mut at) = (self.last_offset, self.end);
        while offset > 0 && at + min_len <= window.len() && at < self.end + MAX_GAP_BYTES {
            let len = common_prefix(&window[at..], &window[at - offset..]);
            if len >= min_len {
                self.push(at..at + len, offset);
            }
            at += len + 1;
        }
    }

    fn push(&mut self, range: Range<usize>, offset: usize) {
        let [literals, len] = [range.start - self.end, range.len()].map(|len| len as u32);
        self.filled.push(Sequence { literals, len, offset: offset as u32 });
        (self.last_offset, self.end) = (offset, range.end);
    }
}
