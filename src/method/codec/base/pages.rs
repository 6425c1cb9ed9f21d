//! A cache of small pages of the base, for the searches' scattered reads.

use super::Base;
use crate::error::Error;

/// The fewest bytes that a view has, unless the base ends sooner.
pub const VIEW_BYTES: usize = 512;

const PAGE_BYTES: usize = 4096;
const SLOTS: usize = 128;

/// A page is held with the start of the next, so that no view is cut short.
const SLOT_BYTES: usize = PAGE_BYTES + VIEW_BYTES;

/// The memory of [`Pages`].
#[derive(Debug, Default)]
pub struct Cache(Vec<u8>);

/// A base, and the pages of it that were last read.
pub struct Pages<'a> {
    pub base: &'a Base,
    /// How many pages were read from the base since the caller last cleared this.
    pub reads: usize,
    size_bytes: u64,
    /// The number of the page in each slot.
    numbers: [u64; SLOTS],
    bytes: &'a mut [u8],
}

impl<'a> Pages<'a> {
    pub fn new(base: &'a Base, Cache(bytes): &'a mut Cache) -> Self {
        bytes.resize(SLOTS * SLOT_BYTES, 0);
        Self { base, reads: 0, size_bytes: base.size_bytes(), numbers: [u64::MAX; SLOTS], bytes }
    }

    /// At least [`VIEW_BYTES`] from `offset` on, or all that the base has from there.
    #[inline]
    pub fn view(&mut self, offset: u64) -> Result<&[u8], Error> {
        if offset >= self.size_bytes {
            return Ok(&[]);
        }
        let number = offset / PAGE_BYTES as u64;
        let (slot, start) = (number as usize % SLOTS, number * PAGE_BYTES as u64);
        let len = (self.size_bytes - start).min(SLOT_BYTES as u64) as usize;
        let page = &mut self.bytes[slot * SLOT_BYTES..][..len];
        if self.numbers[slot] != number {
            self.base.read(page, start)?;
            self.numbers[slot] = number;
            self.reads += 1;
        }
        Ok(&page[(offset - start) as usize..])
    }
}
