//! The searches of the lz method, within Deflate's limits.

use super::tokens::{MAX_MATCH_BYTES, MAX_OFFSET};
use crate::kernel::Kernel;
use crate::kernel::lz::{
    HitPrices, MIN_MATCH_BYTES, Parse, RUN_STEP_BYTES, Reach, Sequence, common_prefix,
};
use crate::method::Texture;
use crate::method::lz::finder::Finder;
use crate::method::lz::tree::{Matches, TreeFinder};
use crate::method::lz::{HashSearch, HashTable};

/// What a match costs in the hash search, in half bits, without the logarithm of its offset.
const MATCH_PRICE: u16 = 16;

/// The number of bytes hashed to select a tree. Three-byte matches come from a separate table.
const TREE_KEY_BYTES: usize = 4;

/// A piece of the input, preceded by the history that its matches may refer to.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub bytes: &'a [u8],
    /// Where the piece starts.
    pub start: usize,
}

impl<'a> Window<'a> {
    /// The piece.
    pub fn content(self) -> &'a [u8] {
        &self.bytes[self.start..]
    }
}

/// Working memory for both searches.
#[derive(Debug, Default)]
pub struct Searcher {
    finder: Finder,
    found: Vec<Sequence>,
    tree: TreeFinder,
    links: Vec<i32>,
    matches: Matches,
}

impl Searcher {
    /// Replaces `sequences` with those of the hash search.
    pub fn find_sequences(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: Window,
        texture: Texture,
        sequences: &mut Vec<Sequence>,
    ) {
        // Short matches pay in binary data, where literals are expensive.
        let tables = search.tables.iter().enumerate().map(|(index, &table)| {
            let key_bytes = table.key_bytes - usize::from(index == 0 && !texture.is_text);
            HashTable { key_bytes, ..table }
        });
        self.finder.set_up(tables, window.bytes.len(), texture);
        self.finder.index(kernel, search, window.bytes, window.start, 0);
        self.found.clear();
        let mut parse = Parse {
            window: window.bytes,
            end: window.start,
            prices: HitPrices {
                literal: texture.literal_price(),
                new_offset: MATCH_PRICE,
                same_offset: None,
            },
            min_len: texture.min_match_bytes().max(MIN_MATCH_BYTES as u32),
            fills_gaps: false,
            sequences: &mut self.found,
        };
        self.finder.search(kernel, search, window.bytes, &mut parse);
        tighten_runs(window, &self.found, sequences);
    }

    /// The matches of every position, from trees that are searched to `depth`.
    pub fn find_matches(&mut self, kernel: Kernel, depth: usize, window: Window) -> &Matches {
        let (len, reach) = (window.bytes.len(), Reach { depth, max_offset: MAX_OFFSET });
        self.tree.reset();
        self.tree.prepare(len, TREE_KEY_BYTES, reach, &mut self.links);
        self.tree.find(kernel, window.bytes, window.start..len, &mut self.links, &mut self.matches);
        &self.matches
    }
}

/// Copies `sequences` to `out`, with each run of one byte at the offset 1, which has no extra bits.
/// The search finds a run at the offset [`RUN_STEP_BYTES`], or within a match at any offset, which
/// Deflate would repeat for every [`MAX_MATCH_BYTES`].
fn tighten_runs(window: Window, sequences: &[Sequence], out: &mut Vec<Sequence>) {
    let (bytes, mut done, mut end) = (window.bytes, window.start, window.start);
    // How many bytes from `at` to `limit` repeat the one before.
    let run_at = |at: usize, limit: usize| common_prefix(&bytes[at..limit], &bytes[at - 1..]);
    out.clear();
    for &Sequence { literals, len, offset } in sequences {
        let mut start = end + literals as usize;
        end = start + len as usize;
        if offset as usize != RUN_STEP_BYTES && (len as usize) < 2 * RUN_STEP_BYTES {
            out.push(Sequence { literals: (start - done) as u32, len, offset });
            done = end;
            continue;
        }
        while start + MIN_MATCH_BYTES <= end {
            let rest = end - start;
            let mut piece_end = if rest > MAX_MATCH_BYTES {
                start + MAX_MATCH_BYTES.min(rest - MIN_MATCH_BYTES)
            } else {
                end
            };
            let run_end = start + 1 + run_at(start + 1, end);
            let is_run = run_end >= piece_end
                && (piece_end - start > MIN_MATCH_BYTES || bytes[start - 1] == bytes[start]);
            if is_run {
                // The run's first byte is a literal, unless the last match has written it.
                start += 1;
                while start > done.max(1)
                    && bytes[start - 1] == bytes[start]
                    && start > 1
                    && bytes[start - 2] == bytes[start]
                {
                    start -= 1;
                }
                piece_end = if run_end == end { end } else { run_end.min(end - MIN_MATCH_BYTES) };
            }
            let [literals, len] = [start - done, piece_end - start].map(|len| len as u32);
            out.push(Sequence { literals, len, offset: if is_run { 1 } else { offset } });
            (start, done) = (piece_end, piece_end);
        }
    }
}
