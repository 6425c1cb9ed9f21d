//! The head of a payload: which pages of the base are the dictionary, and their hash.

use std::ops::Range;

use crate::buffer::Buffer;
use crate::error::Damage;
use crate::method::codec::base::spans::{field, take};

pub const PAGE_BYTES: u64 = 4096;

/// The largest dictionary.
pub const MAX_BYTES: usize = 4 << 20;

/// The longest form of the field that starts a payload: the size of its base.
pub const MAX_SIZE_BYTES: usize = 9;

/// The most bytes of pages for a chunk of `len` bytes, so that decoding is linear in the output.
pub fn max_paged_bytes(len: usize) -> usize {
    MAX_BYTES.min(4 * len + (32 << 10))
}

/// The size of the base that a payload names.
pub fn needed_bytes(mut payload: &[u8]) -> Option<u64> {
    take_number(&mut payload).ok()
}

#[derive(Debug, Default)]
pub struct Head {
    pub base_bytes: u64,
    /// Runs of pages, in order. Empty if the dictionary is the whole base.
    pub runs: Vec<Range<u64>>,
    pub hash: u32,
}

impl Head {
    /// The ranges of the base that make the dictionary.
    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        let bytes =
            |run: &Range<u64>| run.start * PAGE_BYTES..self.base_bytes.min(run.end * PAGE_BYTES);
        self.runs.iter().map(bytes).chain(self.runs.is_empty().then_some(0..self.base_bytes))
    }

    pub fn write(&self, has_parts: bool, out: &mut Buffer) {
        let (start, mut end) = (out.len(), 0);
        let runs = self.runs.iter().flat_map(|run| {
            [run.start - std::mem::replace(&mut end, run.end), run.end - run.start - 1]
        });
        let count = 2 * self.runs.len() as u64 + u64::from(has_parts);
        for mut number in [self.base_bytes, count].into_iter().chain(runs) {
            while number >= 0x80 {
                out.extend(&[number as u8 | 0x80]);
                number >>= 7;
            }
            out.extend(&[number as u8]);
        }
        out.extend(&self.hash.to_le_bytes());
        let checksum = crc32fast::hash(&out[start..]) as u16;
        out.extend(&checksum.to_le_bytes());
    }

    /// Reads the head of a chunk of `len` bytes from the front of `payload`, and returns whether
    /// parts follow. The head has its own checksum, so that damage is not mistaken for a wrong base.
    pub fn read(&mut self, payload: &mut &[u8], len: usize) -> Result<bool, Damage> {
        let whole = *payload;
        self.base_bytes = take_number(payload)?;
        let (count, mut end, mut pages) = (take_number(payload)?, 0, 0);
        self.runs.clear();
        for _ in 0..count / 2 {
            let (start, run_pages) = (end + take_number(payload)?, take_number(payload)? + 1);
            (end, pages) = (start.saturating_add(run_pages), pages + run_pages);
            if pages > max_paged_bytes(len) as u64 / PAGE_BYTES {
                return Err(Damage::Size);
            } else if end > self.base_bytes.div_ceil(PAGE_BYTES) {
                return Err(Damage::Span);
            }
            self.runs.push(start..end);
        }
        if self.runs.is_empty() && self.base_bytes > MAX_BYTES as u64 {
            return Err(Damage::Size);
        }
        self.hash = u32::from_le_bytes(take(payload)?);
        let computed = crc32fast::hash(&whole[..whole.len() - payload.len()]) as u16;
        let is_valid = u16::from_le_bytes(take(payload)?) == computed;
        if is_valid { Ok(count % 2 == 1) } else { Err(Damage::Header) }
    }
}

fn take_number(payload: &mut &[u8]) -> Result<u64, Damage> {
    let [first] = take(payload)?;
    field(first, payload)
}
