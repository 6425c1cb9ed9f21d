//! Finding the symbols at a position by binary search in their dictionary order.

use std::iter::successors;

use super::super::vocabulary::{StringPool, Vocabulary};
use super::{Edge, Path, cheapest, reachable};
use crate::code::Symbol;

const KEY_BYTES: usize = size_of::<u64>();

pub struct BinarySearch {
    /// Each symbol's first eight bytes as a big-endian number, which sorts as they do.
    keys: Vec<u64>,
    edges: Vec<Edge>,
    /// Each symbol's longest prefix that is a symbol too. For a single byte it is the byte itself.
    shorter: Vec<u16>,
}

impl BinarySearch {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let (strings, count) = (&vocabulary.strings, vocabulary.strings.len());
        let mut search = Self {
            keys: Vec::with_capacity(count),
            edges: Vec::with_capacity(count),
            shorter: Vec::with_capacity(count),
        };
        for (symbol, len_bits) in vocabulary.code.iter() {
            let string_ref = strings.string_ref(symbol);
            let (head, size_bytes) = (strings.head(string_ref), string_ref.size_bytes());
            let key = key_of(head) & !0 << (8 * KEY_BYTES.saturating_sub(size_bytes));
            let shorter = if size_bytes == 1 {
                symbol
            } else {
                search.longest_prefix(strings, symbol - 1, strings.at(string_ref), key)
            };
            search.keys.push(key);
            search.edges.push(Edge::new(symbol, size_bytes, len_bits));
            search.shorter.push(shorter as u16);
        }
        search
    }

    /// Fills in the cheapest path from each position of `input`.
    pub(super) fn find_paths(&self, strings: &StringPool, input: &[u8], paths: &mut [Path]) {
        // These searches are branchless, and in a loop of their own they overlap in the CPU.
        for (position, path) in paths[..input.len()].iter_mut().enumerate() {
            let key = key_of(&input[position..]);
            *path = self.keys.partition_point(|&other| other <= key) as Path;
        }
        for position in (0..input.len()).rev() {
            let reachable = reachable(paths, position);
            let edges =
                self.prefixes(self.longest_at(strings, &input[position..], reachable[0] as usize));
            reachable[0] = cheapest(edges, reachable);
        }
    }

    /// The edges of `symbol` and of its ever shorter prefixes, down to a single byte.
    pub(super) fn prefixes(&self, symbol: Symbol) -> impl Iterator<Item = Edge> {
        successors(Some(self.edges[symbol as usize]), |edge| {
            let shorter = || self.edges[usize::from(self.shorter[edge.symbol() as usize])];
            (edge.size_bytes() > 1).then(shorter)
        })
    }

    /// The longest symbol that `text` starts with, where `after` is the first symbol whose key is
    /// greater than that of `text`.
    fn longest_at(&self, strings: &StringPool, text: &[u8], mut after: usize) -> Symbol {
        let key = key_of(text);
        if self.keys[after - 1] == key {
            // Symbols with the same key need a full comparison.
            let equal = self.keys[..after].partition_point(|&other| other < key);
            let edges = &self.edges[equal..after];
            after = equal + edges.partition_point(|edge| strings.get(edge.symbol()) <= text);
        }
        self.longest_prefix(strings, after as Symbol - 1, text, key)
    }

    /// The longest symbol that `text` starts with, where `last` is the last symbol that does not
    /// sort after `text`. Whatever sorts between a string and its prefix has that prefix too, so
    /// the result is a prefix of `last`.
    #[inline(always)]
    fn longest_prefix(&self, strings: &StringPool, last: Symbol, text: &[u8], key: u64) -> Symbol {
        let mut shared = (self.keys[last as usize] ^ key).leading_zeros() as usize / 8;
        if shared == KEY_BYTES {
            shared = strings.get(last).iter().zip(text).take_while(|(a, b)| a == b).count();
        }
        let mut symbol = last as usize;
        while self.edges[symbol].size_bytes() > shared.min(text.len()) {
            symbol = self.shorter[symbol].into();
        }
        symbol as Symbol
    }
}

/// The first bytes of `text`, padded with zeros, as a big-endian number.
#[inline(always)]
fn key_of(text: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|index| text.get(index).copied().unwrap_or(0));
    u64::from_be_bytes(text.first_chunk().copied().unwrap_or_else(padded))
}
