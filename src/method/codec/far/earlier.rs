//! The rests of earlier windows, as the search reads them back.

use std::collections::VecDeque;

use crate::buffer::Buffer;
use crate::error::Error;
use crate::kernel::crc;
use crate::limits::REACH_RANGE;
use crate::parallel::source::Source;
use crate::parallel::tape::Tape;

/// Bounds the memory of the list of pages.
const MAX_PAGES: usize = 1 << 20;

/// The input, if it can be read again.
pub type Again<'a, 'b> = Option<&'a mut Source<'b>>;

/// The content that spans may copy, in *pages*: runs of a rest that are read back as a whole.
pub struct Earlier {
    /// A copy of the pages, unless the input can be read again.
    tape: Tape,
    /// In order of offset.
    pages: VecDeque<Page>,
    /// The size of all pages.
    pub size_bytes: u64,
    /// The page that was read last, and its bytes. They are empty if the input has changed.
    loaded: Page,
    bytes: Buffer,
}

#[derive(Clone, Copy, Default)]
struct Page {
    /// Its offset in the input.
    offset: u64,
    tape_offset: u64,
    len: u32,
    /// A file may be written to while it is compressed, and a span must copy what was coded.
    checksum: u32,
}

impl Earlier {
    pub fn new(memory_bytes: u64) -> Self {
        let (pages, size_bytes, loaded, bytes) = Default::default();
        Self { tape: Tape::new(memory_bytes), pages, size_bytes, loaded, bytes }
    }

    /// Adds `bytes`, which lie at `offset` in the input, as one page.
    pub fn push(&mut self, bytes: &[u8], offset: u64, input: &Again) -> Result<(), Error> {
        let (tape_offset, len) = (self.tape.end(), bytes.len() as u32);
        self.pages.push_back(Page { offset, tape_offset, len, checksum: crc(0, &[bytes]) });
        self.size_bytes += u64::from(len);
        if input.is_none() { self.tape.append(bytes) } else { Ok(()) }
    }

    /// Keeps the last `size_bytes` for a window at `offset`. Returns how far back they start.
    pub fn keep(&mut self, size_bytes: u64, offset: u64) -> u64 {
        self.loaded = Page::default();
        while let Some(&first) = self.pages.front() {
            self.tape.forget_before(first.tape_offset);
            if self.size_bytes <= size_bytes
                && self.pages.len() <= MAX_PAGES
                && offset - first.offset <= *REACH_RANGE.end()
            {
                return offset - first.offset;
            }
            self.pages.pop_front();
            self.size_bytes -= u64::from(first.len);
        }
        0
    }

    /// The page that holds `offset`, split there. Both parts are empty if there is none.
    pub fn around(&mut self, offset: u64, input: &mut Again) -> Result<(&[u8], &[u8]), Error> {
        let holds = |page: &Page| offset.wrapping_sub(page.offset) < page.len.into();
        if !holds(&self.loaded) {
            let after = self.pages.partition_point(|page| page.offset <= offset);
            let Some(&page) = self.pages.get(after.wrapping_sub(1)).filter(|page| holds(page))
            else {
                return Ok((&[], &[]));
            };
            self.bytes.clear();
            let bytes = self.bytes.grow_by(page.len as usize);
            match input {
                Some(input) => _ = input.read_back(bytes, page.offset)?,
                None => self.tape.read(bytes, page.tape_offset)?,
            }
            if crc(0, &[bytes]) != page.checksum {
                self.bytes.clear();
            }
            self.loaded = page;
        }
        Ok(self.bytes.split_at_checked((offset - self.loaded.offset) as usize).unwrap_or_default())
    }
}
