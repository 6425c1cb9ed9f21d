//! The searches of the lz method, within Deflate's limits.

use super::tokens::MAX_OFFSET;
use crate::kernel::Kernel;
use crate::kernel::lz::{HitPrices, MIN_MATCH_BYTES, Parse, RUN_STEP_BYTES, Reach, Sequence};
use crate::method::lz::finder::{Finder, Texture};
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
        self.finder.set_up(tables, window.bytes.len());
        self.finder.index(kernel, search, window.bytes, window.start, 0);
        sequences.clear();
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
            sequences,
        };
        self.finder.search(kernel, search, window.bytes, &mut parse);
        tighten_runs(window, sequences);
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

/// The hash search finds a run of one byte at the offset [`RUN_STEP_BYTES`]. At the offset 1, the
/// match starts sooner and has no extra bits.
fn tighten_runs(window: Window, sequences: &mut [Sequence]) {
    let mut end = window.start;
    for sequence in sequences {
        let start = end + sequence.literals as usize;
        end = start + sequence.len as usize;
        if sequence.offset as usize == RUN_STEP_BYTES {
            let (before, byte) = (&window.bytes[..start], window.bytes[start]);
            let looked_at = RUN_STEP_BYTES.max(sequence.literals as usize + 1);
            let run = before.iter().rev().take(looked_at).take_while(|&&b| b == byte).count();
            if run >= RUN_STEP_BYTES {
                let gain = sequence.literals.min(run as u32 - 1);
                *sequence = Sequence {
                    literals: sequence.literals - gain,
                    len: sequence.len + gain,
                    offset: 1,
                };
            }
        }
    }
}
