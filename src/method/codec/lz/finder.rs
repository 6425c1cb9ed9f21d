//! The search of levels 2 to 6: hash tables that each hold the last occurrence of a key.
//!
//! A table with a longer key finds matches that are longer and further back, so more tables stand
//! in for the chains and buckets of other searches, with no loop whose length depends on the data.

use std::ops::Range;

use super::gaps::GapFiller;
use crate::kernel::Kernel;
use crate::kernel::lz::{
    BATCH_BYTES, Batch, HitPrices, Lists, MAX_KEY_BYTES, MAX_SPAN, MAX_WINDOW_BYTES, Parse,
    Sampling, Sequence,
};
use crate::method::codec::texture::Texture;

/// After this many batches without a match, only a few positions are looked up, as the data is
/// likely noise.
const THIN_AFTER_BATCHES: usize = 4;
/// One batch in this many is still searched in full, to notice when the data changes.
const FULL_BATCH_PERIOD: usize = 16;

/// The smaller a window, the shorter its keys: it has fewer long matches to find, and fewer
/// collisions among short ones.
const SMALL_WINDOW_BYTES: usize = 128 << 10;

const MEDIUM_WINDOW_BYTES: usize = 1 << 20;

/// The prices of the parse, in half bits. Literals cost more than the chunk's entropy, as matches
/// take the common strings out of them. A match is charged a few bits more for its decoding time.
const LITERAL_PREMIUM: u16 = 3;
const NEW_OFFSET_PRICE: u16 = 24;
const SAME_OFFSET_PRICE: u16 = 14;

/// A hash table of a search.
#[derive(Clone, Copy, Debug)]
pub struct HashTable {
    /// How many bytes are hashed, for text. At most 16, or 32.
    pub key_bytes: usize,
    /// About one position in this many is looked up.
    pub span: usize,
    /// The base-2 logarithm of the largest number of entries.
    pub size_bits: u32,
}

/// How hard to search.
#[derive(Clone, Copy, Debug)]
pub struct HashSearch {
    /// Shortest key first.
    pub tables: &'static [HashTable],
    /// By how much the spans may grow where matches are long, as those are found anyway.
    pub max_extra_span: usize,
    /// The largest offset.
    pub max_offset: usize,
}

impl Texture {
    /// The estimated cost of a literal, in half bits.
    pub fn literal_price(self) -> u16 {
        ((self.millibits / 500) as u16 + LITERAL_PREMIUM).min(16)
    }

    /// The length at which a match begins to pay: that of 20 bits of literals.
    pub fn min_match_bytes(self) -> u32 {
        40 / u32::from(self.literal_price())
    }
}

/// The state of the search in one window.
#[derive(Debug, Default)]
pub struct Finder {
    /// All tables, one after another.
    entries: Vec<u32>,
    /// The tables as they are fitted to this window. Empty before its first search.
    tables: Vec<HashTable>,
    /// The first position that has not been indexed.
    indexed: usize,
    batches_without_match: usize,
    /// What is added to the span of each table, where matches are long.
    extra_span: usize,
    /// The margin by which positions are picked where few are wanted.
    thin_margin: u8,
    gaps: GapFiller,
    lists: Option<Box<Lists>>,
}

impl Finder {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        self.tables.clear();
        (self.indexed, self.batches_without_match, self.extra_span) = (0, 0, 0);
        self.gaps.last_offset = 0;
    }

    /// Sets the tables up for a window of at most `window_bytes`, unless that is already done.
    pub fn prepare(&mut self, search: &HashSearch, window_bytes: usize, texture: Texture) {
        if !self.tables.is_empty() {
            return;
        }
        self.set_up(search.tables.iter().copied(), window_bytes, texture);
        let shortest = &mut self.tables[0];
        let is_small = window_bytes <= SMALL_WINDOW_BYTES;
        shortest.key_bytes = match texture {
            // DNA sequences, where any short string has just occurred.
            Texture { millibits: ..3000, is_text: true, .. } => 8,
            // Columns of digits, where long strings seldom repeat.
            Texture { millibits: ..4000, is_text: true, .. } => 5,
            Texture { is_text, .. } if is_small => 5 - usize::from(!is_text),
            Texture { is_text: false, .. } if window_bytes <= MEDIUM_WINDOW_BYTES => {
                (shortest.key_bytes - 3).max(4)
            }
            Texture { is_text: false, .. } => (shortest.key_bytes - 2).min(5),
            _ if window_bytes <= MEDIUM_WINDOW_BYTES => shortest.key_bytes.min(6),
            _ => shortest.key_bytes,
        };
        if is_small {
            shortest.span = shortest.span.min(2);
        }
        // In a small alphabet every short key is common, and would evict the entries of long
        // repeats.
        if texture.has_small_alphabet() {
            for table in &mut self.tables {
                table.key_bytes = if texture.bytes_for(24) > 16 {
                    MAX_KEY_BYTES
                } else {
                    table.key_bytes.max(16)
                };
            }
        }
    }

    /// Starts a window of at most `window_bytes`, with empty tables whose keys are as given.
    pub fn set_up(
        &mut self,
        tables: impl Iterator<Item = HashTable>,
        window_bytes: usize,
        texture: Texture,
    ) {
        assert!(window_bytes <= MAX_WINDOW_BYTES);
        self.reset();
        self.thin_margin = texture.spread;
        self.tables.extend(tables.map(|table| {
            let needed_bits = (window_bytes / table.span).max(64).ilog2() + 1;
            HashTable { size_bits: table.size_bits.min(needed_bits), ..table }
        }));
        self.entries.clear();
        self.entries.resize(self.tables.iter().map(|table| 1 << table.size_bits).sum(), 0);
    }

    /// Replaces `sequences` with those of `chunk`, which lies in `window` after all that was
    /// searched so far.
    pub fn find(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: &[u8],
        chunk: Range<usize>,
        texture: Texture,
        sequences: &mut Vec<Sequence>,
    ) {
        sequences.clear();
        self.thin_margin = texture.spread;
        let mut parse = Parse {
            window: &window[..chunk.end],
            end: chunk.start,
            prices: HitPrices {
                literal: texture.literal_price(),
                new_offset: NEW_OFFSET_PRICE,
                same_offset: Some(SAME_OFFSET_PRICE),
            },
            min_len: texture.min_match_bytes().max(4),
            fills_gaps: !texture.is_text || self.tables.len() > 1,
            sequences,
        };
        // Chunks that were coded without a search may still be the source of matches.
        self.index(kernel, search, window, chunk.start, self.thin_margin);
        self.search(kernel, search, window, &mut parse);
        self.gaps.fill(parse.window, chunk.start, parse.prices, parse.sequences);
    }

    /// Puts the whole batches of `window` before `end` into the tables, picked with this `margin`.
    pub fn index(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: &[u8],
        end: usize,
        margin: u8,
    ) {
        while self.indexed + BATCH_BYTES <= end {
            self.look_up(kernel, search, window, self.indexed..self.indexed + BATCH_BYTES, margin);
        }
    }

    /// Extends `parse` to the end of `parse.window`, which is a prefix of `window`.
    pub fn search(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: &[u8],
        parse: &mut Parse,
    ) {
        let end =
            parse.window.len().min((window.len() + 1).saturating_sub(self.tables[0].key_bytes));
        let max_extra_span = match window.len() {
            len if len <= SMALL_WINDOW_BYTES / 4 => 0,
            len if len <= SMALL_WINDOW_BYTES => search.max_extra_span.min(1),
            _ => search.max_extra_span,
        };
        loop {
            // The inside of a long match is not worth indexing.
            let base = self.indexed.max(parse.end.saturating_sub(64));
            if base >= end {
                break;
            }
            let idle = self.batches_without_match;
            let is_thin = idle >= THIN_AFTER_BATCHES && !idle.is_multiple_of(FULL_BATCH_PERIOD);
            let margin = if is_thin { self.thin_margin } else { 0 };
            let Lists { hits, candidates, .. } =
                self.look_up(kernel, search, window, base..end.min(base + BATCH_BYTES), margin);
            let (found, covered) = (parse.sequences.len(), parse.end);
            if !hits.is_empty() {
                kernel.parse(hits, base, candidates, parse);
            }
            if let Some(mean_bytes) =
                (parse.end - covered).checked_div(parse.sequences.len() - found)
            {
                self.extra_span = (mean_bytes.saturating_sub(4 * self.tables[0].span.max(2)) / 6)
                    .min(max_extra_span);
            }
            self.batches_without_match = if parse.sequences.len() > found { 0 } else { idle + 1 };
        }
    }

    /// Puts `positions` into every table, and leaves their hits in the lists. Where several tables
    /// have a hit at a position, the longest key wins.
    fn look_up(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: &[u8],
        positions: Range<usize>,
        margin: u8,
    ) -> &mut Lists {
        let (base, len, mut padded) = (positions.start, positions.len(), None);
        let bytes = window[base..].first_chunk().unwrap_or_else(|| {
            let padded = padded.insert([0; _]);
            padded[..window.len() - base].copy_from_slice(&window[base..]);
            padded
        });
        let (batch, lists) =
            (Batch { bytes, base, len }, &mut **self.lists.get_or_insert_with(Lists::new));
        let (mut entries, is_merged) = (&mut self.entries[..], self.tables.len() > 1);
        if is_merged {
            lists.merged.reset(len);
        }
        for &HashTable { key_bytes, span, size_bits } in &self.tables {
            let table = entries.split_off_mut(..1 << size_bits).expect("entries for each table");
            kernel.pick(
                &batch,
                Sampling { span: (span + self.extra_span).min(MAX_SPAN), margin },
                &mut lists.lookups,
            );
            kernel.look_up(&batch, key_bytes, table, &mut lists.lookups);
            kernel.sift(&lists.lookups, base, search.max_offset, key_bytes, &mut lists.hits);
            if is_merged {
                lists.merged.overlay(&lists.hits, base);
            }
        }
        if is_merged {
            kernel.sift(&lists.merged, base, search.max_offset, 1, &mut lists.hits);
        }
        self.indexed = positions.end;
        lists
    }
}
