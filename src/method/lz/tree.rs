//! The search of levels 7 to 9: a binary tree of the earlier positions for each hash, as in LZMA.
//!
//! A position becomes the root of its tree, and on its way down meets the nearest match of each
//! length. Every step misses the cache, so several positions go down side by side.

use std::ops::Range;

use crate::kernel::lz::{MIN_MATCH_BYTES, common_prefix};
use crate::kernel::prefetch;

/// How many positions go down together.
const LANES: usize = 16;

/// The bytes that choose a tree. Shorter matches come from a table of their last occurrences.
const KEY_BYTES: usize = 4;
const MAX_ROOT_BITS: u32 = 21;
const SHORT_BITS: u32 = 14;

/// The most matches that are kept for a position: the longest, and the nearest of the others.
const MAX_MATCHES: usize = 8;

/// No position. The links are signed because they share their memory with the suffix sort.
const NONE: i32 = -1;

/// How hard to search, and to parse.
#[derive(Clone, Copy, Debug)]
pub struct TreeSearch {
    /// The most nodes that a position visits.
    pub depth: usize,
    /// A match of this length, at most 255, ends the search and is taken.
    pub nice_len: usize,
    /// How often a chunk is parsed, each time with the prices of the parse before.
    pub passes: usize,
}

/// A length above an offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match(u32);

impl Match {
    fn new(len: usize, offset: usize) -> Self {
        Self((len << 24 | offset) as u32)
    }

    /// Its length, up to the nice one.
    pub fn len(self) -> usize {
        (self.0 >> 24) as usize
    }

    pub fn offset(self) -> u32 {
        self.0 % (1 << 24)
    }
}

/// The matches of each position of a chunk, shortest first.
#[derive(Debug, Default)]
pub struct Matches {
    all: Vec<Match>,
    /// Where those of each position start, and then where the last end.
    starts: Vec<u32>,
}

impl Matches {
    /// Those of the position at `index` in the chunk.
    #[inline(always)]
    pub fn at(&self, index: usize) -> &[Match] {
        &self.all[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// The state of the search in one window.
#[derive(Debug, Default)]
pub struct Tree {
    /// Empty before the first search in a window.
    roots: Vec<i32>,
    short: Vec<i32>,
    /// No position from here on is in a tree.
    indexed: usize,
}

/// A position on its way down.
#[derive(Clone, Copy, Default)]
struct Descent {
    position: usize,
    node: i32,
    /// For the strings below and above its own: the link to set next, and their common length.
    links: [usize; 2],
    common: [usize; 2],
    found: usize,
    longest: usize,
    matches: [Match; MAX_MATCHES],
}

impl Tree {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        self.roots.clear();
        self.indexed = 0;
    }

    /// Finds the matches of `chunk`, which lies in `window` after all that was searched so far.
    /// `links` holds the trees, and is left alone between the chunks of a window.
    pub fn find(
        &mut self,
        search: &TreeSearch,
        window: &[u8],
        chunk: Range<usize>,
        links: &mut Vec<i32>,
        matches: &mut Matches,
    ) {
        if self.roots.is_empty() {
            self.roots
                .resize(window.len().next_power_of_two().clamp(256, 1 << MAX_ROOT_BITS), NONE);
            self.short.clear();
            self.short.resize(self.roots.len().min(1 << SHORT_BITS), NONE);
            if links.len() < 2 * window.len() {
                *links = Vec::new();
                *links = vec![0; 2 * window.len()];
            }
        }
        matches.all.clear();
        matches.starts.clear();
        let end = chunk.end.min(window.len().saturating_sub(KEY_BYTES - 1));
        let mut lanes = [Descent::default(); LANES];
        while self.indexed < end {
            let lanes = self.start(window, self.indexed..end, &mut lanes);
            descend(search, window, links, lanes);
            self.indexed += lanes.len();
            for lane in lanes.iter().filter(|lane| lane.position >= chunk.start) {
                matches.starts.resize(lane.position - chunk.start + 1, matches.all.len() as u32);
                matches.all.extend_from_slice(&lane.matches[..lane.found]);
            }
            // The inside of a long match is not worth its place in a tree.
            let last = &lanes[lanes.len() - 1];
            if last.longest == search.nice_len {
                let source = last.position - last.matches[last.found - 1].offset() as usize;
                let limit = if last.position < chunk.start { chunk.start } else { chunk.end };
                let len = common_prefix(&window[last.position..limit], &window[source..]);
                self.indexed =
                    self.indexed.max(last.position + len.saturating_sub(search.nice_len));
            }
        }
        matches.starts.resize(chunk.len() + 1, matches.all.len() as u32);
    }

    /// Makes the first of `positions` the roots of their trees, for as long as those differ.
    fn start<'l>(
        &mut self,
        window: &[u8],
        positions: Range<usize>,
        lanes: &'l mut [Descent; LANES],
    ) -> &'l mut [Descent] {
        let key_at = |position: usize| {
            window
                .get(position..)
                .and_then(<[u8]>::first_chunk)
                .map_or(0, |key| u32::from_le_bytes(*key))
        };
        let slot = |key: u32, table: &[i32]| {
            (key.wrapping_mul(0x9E37_79B1) >> (32 - table.len().ilog2())) as usize
        };
        let (first, mut count) = (positions.start, 0);
        for (position, lane) in positions.zip(&mut *lanes) {
            prefetch(&self.roots[slot(key_at(position + LANES), &self.roots)]);
            let (key, root) = (key_at(position), slot(key_at(position), &self.roots));
            if self.roots[root] >= first as i32 {
                break;
            }
            let node = std::mem::replace(&mut self.roots[root], position as i32);
            (lane.position, lane.node, lane.links) =
                (position, node, [2 * position, 2 * position + 1]);
            (lane.common, lane.found, lane.longest) = ([0; 2], 0, MIN_MATCH_BYTES);
            let short = slot(key << 8, &self.short);
            let short = std::mem::replace(&mut self.short[short], position as i32);
            if short != NONE && (key_at(short as usize) ^ key).trailing_zeros() / 8 == 3 {
                (lane.matches[0], lane.found) =
                    (Match::new(MIN_MATCH_BYTES, position - short as usize), 1);
            }
            count += 1;
        }
        &mut lanes[..count]
    }
}

/// Takes each lane down its tree, one step of each in turn, and splits the tree around it.
fn descend(search: &TreeSearch, window: &[u8], links: &mut [i32], lanes: &mut [Descent]) {
    let (mut active, mut count) = ([0; LANES], 0);
    let go_on = |index: usize,
                 lane: &Descent,
                 links: &[i32],
                 active: &mut [usize; LANES],
                 count: &mut usize| {
        let node = lane.node.max(0) as usize;
        prefetch(&links[2 * node]);
        prefetch(&window[node + lane.common[0].min(lane.common[1])]);
        active[*count % LANES] = index;
        *count += usize::from(lane.node != NONE);
    };
    for (index, lane) in lanes.iter().enumerate() {
        go_on(index, lane, links, &mut active, &mut count);
    }
    let mut is_replaced = [false; LANES];
    for _ in 0..search.depth {
        for turn in 0..std::mem::take(&mut count) {
            let index = active[turn];
            let lane = &mut lanes[index];
            let (node, known) = (lane.node as usize, lane.common[0].min(lane.common[1]));
            let own = &window[lane.position..window.len().min(lane.position + search.nice_len)];
            let len = known + common_prefix(&own[known..], &window[node + known..]);
            let place = lane.found.min(MAX_MATCHES - 1);
            let is_longer = len > lane.longest;
            lane.matches[place] = std::hint::select_unpredictable(
                is_longer,
                Match::new(len, lane.position - node),
                lane.matches[place],
            );
            lane.found = (lane.found + usize::from(is_longer)).min(MAX_MATCHES);
            lane.longest = lane.longest.max(len);
            let Some(&byte) = own.get(len) else {
                // They are equal as far as they are ordered, so the new one takes the old one's place.
                (links[lane.links[0]], links[lane.links[1]]) =
                    (links[2 * node], links[2 * node + 1]);
                is_replaced[index] = true;
                continue;
            };
            let side = usize::from(window[node + len] > byte);
            links[lane.links[side]] = lane.node;
            (lane.links[side], lane.common[side]) = (2 * node + 1 - side, len);
            lane.node = links[2 * node + 1 - side];
            go_on(index, lane, links, &mut active, &mut count);
        }
        if count == 0 {
            break;
        }
    }
    for (lane, _) in lanes.iter().zip(is_replaced).filter(|&(_, is_replaced)| !is_replaced) {
        (links[lane.links[0]], links[lane.links[1]]) = (NONE, NONE);
    }
}
