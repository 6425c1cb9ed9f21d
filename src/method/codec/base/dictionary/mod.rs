//! The dictionary method: matches that reach into a small base, or into some pages of a large one.
//!
//! Spans suit long copies. Where the likeness is fine-grained, or the input is one short message,
//! the matches of the lz method are cheaper.

mod head;
mod search;

use std::ops::Range;

use head::{Head, MAX_BYTES, PAGE_BYTES, max_paged_bytes};
pub use head::{MAX_SIZE_BYTES, needed_bytes};
use search::Tables;

use super::Base;
use super::spans::{BaseSpan, hash};
use crate::buffer::Buffer;
use crate::entropy::Search;
use crate::error::{Damage, Error};
use crate::kernel::Kernel;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::nest::{self, PartCoder};
use crate::method::codec::{Coding, lz};

/// The method byte.
pub const CODING: Coding = Coding(14);

/// How far the base is taken to continue as the input does, before and after a span.
const MARGIN_BYTES: usize = 32 << 10;

/// One thread's working memory for coding with a dictionary.
#[derive(Debug, Default)]
pub struct Encoder {
    head: Head,
    /// The dictionary. An input is appended while it is searched.
    window: Buffer,
    /// The base, if the dictionary is all of it.
    whole: Option<Base>,
    tables: Tables,
    lz: lz::Encoder,
}

/// Whether all of `base` is worth indexing for a window of `window_bytes`.
pub fn is_small(base: &Base, window_bytes: usize) -> bool {
    base.size_bytes() <= (2 * window_bytes).clamp(MAX_CHUNK_BYTES, MAX_BYTES) as u64
}

impl Encoder {
    /// Takes all of a [small](is_small) base as the dictionary, unless that is done already.
    pub fn select_whole(&mut self, base: &Base) -> Result<(), Error> {
        if !self.whole.as_ref().is_some_and(|whole| whole.is_same(base)) {
            self.head.runs.clear();
            self.load(base)?;
            self.whole = Some(base.clone());
        }
        Ok(())
    }

    /// Takes the pages of `base` around the sources of `spans`, for a chunk of `len` bytes.
    pub fn select_pages(
        &mut self,
        base: &Base,
        spans: &[BaseSpan],
        len: usize,
    ) -> Result<(), Error> {
        let mut pages = std::collections::BTreeSet::new();
        let max_pages = max_paged_bytes(len).min(2 * len + MARGIN_BYTES) / PAGE_BYTES as usize;
        for (index, span) in spans.iter().enumerate() {
            let before = span.start - spans[..index].last().map_or(0, BaseSpan::end);
            let after = spans.get(index + 1).map_or(len, |next| next.start) - span.end();
            let start = span.source.saturating_sub(before.min(MARGIN_BYTES) as u64);
            let end = span.source + (span.len + after.min(MARGIN_BYTES)) as u64;
            let near = start / PAGE_BYTES..end.min(base.size_bytes()).div_ceil(PAGE_BYTES);
            let room = max_pages - pages.len();
            pages.extend(near.take(room));
        }
        self.head.runs.clear();
        for page in pages {
            match self.head.runs.last_mut() {
                Some(run) if run.end == page => run.end += 1,
                _ => self.head.runs.push(page..page + 1),
            }
        }
        self.load(base)
    }

    fn load(&mut self, base: &Base) -> Result<(), Error> {
        (self.head.base_bytes, self.whole) = (base.size_bytes(), None);
        self.head.hash = read(base, &self.head, &mut self.window)?;
        self.tables.index(&self.window);
        Ok(())
    }

    /// Replaces `out` with the payload for `input`, by a quick search. Returns how many bytes its
    /// matches take from the dictionary.
    pub fn encode(&mut self, kernel: Kernel, input: &[u8], out: &mut Buffer) -> usize {
        let start = self.window.len();
        self.window.extend(input);
        let taken_bytes = self.tables.parse(&self.window, start, &mut self.lz.sequences);
        self.window.truncate(start);
        out.clear();
        self.head.write(false, out);
        self.lz.write(kernel, input, Search::quick(input.len()), out);
        taken_bytes
    }

    /// The same with the level's own search, which must index the dictionary again. Returns false,
    /// and does nothing, if that would take too long for so little input.
    pub fn encode_thoroughly(
        &mut self,
        coder: &mut dyn PartCoder,
        input: &[u8],
        out: &mut Buffer,
    ) -> bool {
        let start = self.window.len();
        let is_worthwhile = start <= 3 * input.len();
        if is_worthwhile {
            out.clear();
            self.head.write(true, out);
            self.window.extend(input);
            coder.parts(&self.window, start, out);
            self.window.truncate(start);
        }
        is_worthwhile
    }
}

/// Replaces `out` with the bytes that `head` takes from `base`, and returns their hash.
fn read(base: &Base, head: &Head, out: &mut Buffer) -> Result<u32, Error> {
    let size_bytes: u64 = head.ranges().map(|range| range.end - range.start).sum();
    out.clear();
    out.reserve(size_bytes as usize + MAX_CHUNK_BYTES.min(size_bytes as usize));
    for Range { start, end } in head.ranges() {
        base.read(out.grow_by((end - start) as usize), start)?;
    }
    Ok(hash(out) as u32)
}

/// One thread's working memory for decoding with a dictionary.
#[derive(Debug, Default)]
pub struct Decoder {
    head: Head,
    /// The base that `whole` starts with, and its hash. Messages then cost no copy of it.
    loaded: Option<(Base, u32)>,
    whole: Buffer,
    paged: Buffer,
    lz: lz::Decoder,
}

impl Decoder {
    /// Appends the `len` bytes that the payload `bytes` codes. Errors name the input `offset`.
    pub fn decode(
        &mut self,
        decoder: &mut dyn nest::Decoder,
        base: Option<&Base>,
        mut bytes: &[u8],
        len: usize,
        offset: u64,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let Self { head, loaded, whole, paged, lz } = self;
        let damaged = |damage: Damage| damage.at(offset);
        let has_parts = head.read(&mut bytes, len).map_err(damaged)?;
        let (base, wrong_base) = Base::of_size(base, head.base_bytes, offset)?;
        let (hash, window) = match loaded {
            _ if !head.runs.is_empty() => (read(base, head, paged)?, paged),
            Some((known, hash)) if known.is_same(base) => (*hash, whole),
            _ => {
                *loaded = None;
                (loaded.insert((base.clone(), read(base, head, whole)?)).1, whole)
            }
        };
        base.check_unchanged()?;
        if hash != head.hash {
            return Err(wrong_base);
        }
        let start = window.len();
        let outcome = match has_parts {
            true => decoder.parts(&mut bytes, len, start, window),
            false => lz
                .decode(decoder.kernel(), std::mem::take(&mut bytes), len, start, window)
                .map_err(damaged),
        };
        out.extend(&window[start..]);
        window.truncate(start);
        outcome.and(if bytes.is_empty() { Ok(()) } else { Err(damaged(Damage::LongPayload)) })
    }
}
