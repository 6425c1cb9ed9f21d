//! Finding the symbols at a position by binary search in their dictionary order.

use std::iter::successors;

use super::super::vocabulary::{Strings, Vocabulary};
use super::{Step, Way, ahead, cheapest};
use crate::code::Symbol;

const KEY_BYTES: usize = size_of::<u64>();

pub struct Search {
    /// Each symbol's first bytes as a number that sorts as they do.
    keys: Vec<u64>,
    steps: Vec<Step>,
    /// Each symbol's longest prefix that is a symbol too. A single byte names itself.
    shorter: Vec<u16>,
}

impl Search {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let (strings, count) = (&vocabulary.strings, vocabulary.strings.len());
        let mut search = Self {
            keys: Vec::with_capacity(count),
            steps: Vec::with_capacity(count),
            shorter: Vec::with_capacity(count),
        };
        for (symbol, len_bits) in vocabulary.code.iter() {
            let span = strings.span(symbol);
            let (head, size_bytes) = (strings.head(span), span.size_bytes());
            let key = key_of(head) & !0 << (8 * KEY_BYTES.saturating_sub(size_bytes));
            let shorter = if size_bytes == 1 {
                symbol
            } else {
                search.longest_prefix(strings, symbol - 1, strings.at(span), key)
            };
            search.keys.push(key);
            search.steps.push(Step::new(symbol, size_bytes, len_bits));
            search.shorter.push(shorter as u16);
        }
        search
    }

    /// Fills in the cheapest way on from each position of `input`.
    pub(super) fn find_ways(&self, strings: &Strings, input: &[u8], ways: &mut [Way]) {
        // These searches have no branches, and in a loop of their own many are under way at once.
        for (position, way) in ways[..input.len()].iter_mut().enumerate() {
            let key = key_of(&input[position..]);
            *way = self.keys.partition_point(|&other| other <= key) as Way;
        }
        for position in (0..input.len()).rev() {
            let ahead = ahead(ways, position);
            let steps =
                self.prefixes(self.longest_at(strings, &input[position..], ahead[0] as usize));
            ahead[0] = cheapest(steps, ahead);
        }
    }

    /// The steps of `symbol` and of its ever shorter prefixes, down to a single byte.
    pub(super) fn prefixes(&self, symbol: Symbol) -> impl Iterator<Item = Step> {
        successors(Some(self.steps[symbol as usize]), |step| {
            let shorter = || self.steps[usize::from(self.shorter[step.symbol() as usize])];
            (step.size_bytes() > 1).then(shorter)
        })
    }

    /// The longest symbol that `text` starts with, given the first whose key is `after` its own.
    fn longest_at(&self, strings: &Strings, text: &[u8], mut after: usize) -> Symbol {
        let key = key_of(text);
        if self.keys[after - 1] == key {
            // The keys leave the order open among these.
            let equal = self.keys[..after].partition_point(|&other| other < key);
            let steps = &self.steps[equal..after];
            after = equal + steps.partition_point(|step| strings.get(step.symbol()) <= text);
        }
        self.longest_prefix(strings, after as Symbol - 1, text, key)
    }

    /// The longest symbol that `text` starts with, given the `last` that does not sort after it.
    /// Whatever sorts between a prefix and its text has that prefix too, so it is one of `last`.
    #[inline(always)]
    fn longest_prefix(&self, strings: &Strings, last: Symbol, text: &[u8], key: u64) -> Symbol {
        let mut shared = (self.keys[last as usize] ^ key).leading_zeros() as usize / 8;
        if shared == KEY_BYTES {
            shared = strings.get(last).iter().zip(text).take_while(|(a, b)| a == b).count();
        }
        let mut symbol = last as usize;
        while self.steps[symbol].size_bytes() > shared.min(text.len()) {
            symbol = self.shorter[symbol].into();
        }
        symbol as Symbol
    }
}

/// The first bytes of `text`, filled up with zeros, with the first one highest.
#[inline(always)]
fn key_of(text: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|index| text.get(index).copied().unwrap_or(0));
    u64::from_be_bytes(text.first_chunk().copied().unwrap_or_else(padded))
}
