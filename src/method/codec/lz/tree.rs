//! The search of levels 7 to 9: a binary tree of the earlier positions for each hash, as in LZMA.
//!
//! A position becomes the root of its tree, and on its way down meets the nearest match of each
//! length.

use std::ops::Range;

use crate::kernel::lz::{
    Descent, MAX_COMPARED_BYTES, MAX_MATCHES, Match, NO_NODE, Reach, TREE_LANES, common_prefix,
};
use crate::kernel::{Kernel, prefetch_item, zeroed};

const MAX_ROOT_BITS: u32 = 21;
const SHORT_BITS: u32 = 16;

/// How hard to search, and to parse.
#[derive(Clone, Copy, Debug)]
pub struct TreeSearch {
    /// How many bytes are hashed to choose a tree in text. Shorter matches come from a table of
    /// last occurrences.
    pub text_key_bytes: usize,
    /// The most nodes that a position visits.
    pub depth: usize,
    /// A match of this length, at most [`MAX_COMPARED_BYTES`], is taken greedily.
    pub nice_len: usize,
    /// How often a chunk is parsed, each time with the prices of the parse before.
    pub passes: usize,
    /// Whether the parse skips a position if the next is reached as cheaply.
    pub is_hasty: bool,
}

/// The matches of each position of a chunk, shortest first.
#[derive(Debug, Default)]
pub struct Matches {
    all: Vec<Match>,
    /// The index in `all` of each position's first match, and then the length of `all`.
    starts: Vec<u32>,
}

impl Matches {
    /// The matches of the position at `index` in the chunk.
    #[inline(always)]
    pub fn at(&self, index: usize) -> &[Match] {
        &self.all[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Gives the next position the first `count` of `matches`.
    #[inline(always)]
    fn push(&mut self, matches: &[Match; MAX_MATCHES], count: usize) {
        let len = self.all.len();
        self.starts.push(len as u32);
        self.all.extend_from_slice(matches);
        self.all.truncate(len + count);
    }
}

/// The state of the search in one window.
#[derive(Debug, Default)]
pub struct TreeFinder {
    /// Empty before the first search in a window.
    roots: Vec<i32>,
    short: Vec<i32>,
    key_bytes: usize,
    reach: Reach,
    /// The first position that has not been indexed.
    indexed: usize,
}

impl TreeFinder {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        self.roots.clear();
        self.indexed = 0;
    }

    /// Sets the trees up in `links`, unless that is already done. The caller must leave `links`
    /// alone until the window's end.
    pub fn prepare(
        &mut self,
        window_bytes: usize,
        key_bytes: usize,
        reach: Reach,
        links: &mut Vec<i32>,
    ) {
        if !self.roots.is_empty() {
            return;
        }
        (self.key_bytes, self.reach) = (key_bytes, reach);
        let reached_bytes = window_bytes.min(2 * reach.max_offset);
        self.roots
            .resize(reached_bytes.next_power_of_two().clamp(256, 1 << MAX_ROOT_BITS), NO_NODE);
        self.short.clear();
        self.short.resize(self.roots.len().min(1 << SHORT_BITS), NO_NODE);
        if links.len() < 2 * window_bytes {
            *links = Vec::new();
            *links = zeroed(2 * window_bytes);
        }
    }

    /// Finds the matches of `chunk`, which lies in `window` after all that was searched so far.
    pub fn find(
        &mut self,
        kernel: Kernel,
        window: &[u8],
        chunk: Range<usize>,
        links: &mut [i32],
        matches: &mut Matches,
    ) {
        matches.all.clear();
        matches.starts.clear();
        let end = chunk.end.min(window.len().saturating_sub(7));
        let mut lanes = [Descent::default(); TREE_LANES];
        while self.indexed < end {
            let lanes = self.start(window, self.indexed..end, &mut lanes);
            kernel.descend(window, links, lanes, self.reach);
            self.indexed += lanes.len();
            for lane in lanes.iter_mut().filter(|lane| lane.position as usize >= chunk.start) {
                let (found, count) = lane.matches();
                matches.push(found, count);
            }
            // The inside of a long match is not worth indexing, and gets only that match.
            let Descent { position, longest, .. } = lanes[lanes.len() - 1];
            if longest.len() == MAX_COMPARED_BYTES {
                let position = position as usize;
                let limit = if position < chunk.start { chunk.start } else { chunk.end };
                let len = common_prefix(
                    &window[position..limit],
                    &window[position - longest.offset() as usize..],
                );
                while self.indexed + MAX_COMPARED_BYTES < position + len {
                    if position >= chunk.start {
                        matches.push(&[longest; _], 1);
                    }
                    self.indexed += 1;
                }
            }
        }
        matches.starts.resize(chunk.len() + 1, matches.all.len() as u32);
    }

    /// Starts a descent for each of `positions`, up to the first that shares a tree with an earlier
    /// one.
    fn start<'l>(
        &mut self,
        window: &[u8],
        positions: Range<usize>,
        lanes: &'l mut [Descent; TREE_LANES],
    ) -> &'l mut [Descent] {
        let word_at = |position: usize| {
            window
                .get(position..)
                .and_then(<[u8]>::first_chunk)
                .map_or(0, |word| u64::from_le_bytes(*word))
        };
        let slot = |word: u64, key_bytes: usize, table: &[i32]| {
            (word.wrapping_mul(0x9E37_79B1_85EB_CA87 << (64 - 8 * key_bytes))
                >> (64 - table.len().ilog2())) as usize
        };
        let short_bytes = (self.key_bytes - 1).min(4);
        let (first, mut count) = (positions.start, 0);
        for (position, lane) in positions.zip(&mut *lanes) {
            prefetch_item(
                &self.roots[slot(word_at(position + TREE_LANES), self.key_bytes, &self.roots)],
            );
            let word = word_at(position);
            let (root, short) =
                (slot(word, self.key_bytes, &self.roots), slot(word, short_bytes, &self.short));
            if self.roots[root] >= first as i32 {
                break;
            }
            let short = std::mem::replace(&mut self.short[short], position as i32);
            let len = (word_at(short.max(0) as usize) ^ word).trailing_zeros() as usize / 8;
            let is_short_match = (short >= position.saturating_sub(self.reach.max_offset) as i32)
                & (short_bytes..self.key_bytes).contains(&len);
            let known = std::hint::select_unpredictable(
                is_short_match,
                Match::new(len, position - short.max(0) as usize),
                Match::new(short_bytes, 0),
            );
            lane.start(position, std::mem::replace(&mut self.roots[root], position as i32), known);
            count += 1;
        }
        &mut lanes[..count]
    }
}
