//! Spelling an input with the symbols that take the fewest bits.
//!
//! Going from the end to the start, the cheapest way on from each position is the least, over the
//! symbols that start there, of a codeword plus the cheapest way on from that symbol's end. Those
//! symbols are the longest one and its prefixes. A [`Search`] finds them with almost nothing set
//! up; an [`Automaton`] is several times faster, and is built once enough input has come to pay
//! for it. Both find the same symbols, so the output does not depend on which one ran.

mod automaton;
mod search;
mod transitions;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use automaton::Automaton;
use search::Search;
use smallvec::SmallVec;

use super::vocabulary::{MAX_TABLE_BITS, Vocabulary};
use crate::bits::{BitWriter, Buffer};
use crate::code::{CodeTable, Symbol};
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_SYMBOLS};

/// Input is spelled in stretches of this size, which keeps the working memory in cache.
const STRETCH_BYTES: usize = 32 << 10;

/// The working memory that a short message gets without an allocation.
const STACK_WAYS: usize = 4096 + MAX_SYMBOL_BYTES;

/// The input, for each byte of the symbols, that takes as long to search as an automaton to build.
const WARM_UP_FACTOR: usize = 2;

/// One symbol as a move through the input: its code length, its number and its size, from the
/// highest bits to the lowest.
#[derive(Clone, Copy, Debug)]
struct Step(u32);

const _: () = assert!(MAX_TABLE_SYMBOLS <= 1 << 16);

/// The bits from a position to the end, above the first symbol and its size as in a [`Step`].
/// So adding a step extends a way, and the least number is the cheapest way.
type Way = u64;

/// The ways on from a position and from those that one step can reach.
type Ahead = [Way; MAX_SYMBOL_BYTES + 1];

impl Step {
    const COST_SHIFT: u32 = 24;

    const fn new(symbol: Symbol, size_bytes: usize, len_bits: u8) -> Self {
        Self((len_bits as u32) << Self::COST_SHIFT | symbol << 8 | size_bytes as u32)
    }

    #[inline(always)]
    fn symbol(self) -> Symbol {
        self.0 >> 8 & 0xFFFF
    }

    #[inline(always)]
    fn size_bytes(self) -> usize {
        self.0 as usize & 0xFF
    }

    /// The way that takes this step and then `rest`.
    #[inline(always)]
    fn before(self, rest: Way) -> Way {
        (rest & !0 << Self::COST_SHIFT) + Way::from(self.0)
    }

    /// The cheapest way that starts with this step.
    #[inline(always)]
    fn way(self, ahead: &Ahead) -> Way {
        self.before(ahead[self.size_bytes()])
    }
}

#[inline(always)]
fn ahead(ways: &mut [Way], position: usize) -> &mut Ahead {
    ways[position..].first_chunk_mut().expect("a step's reach is added to the ways")
}

/// The cheapest way that starts with one of `steps`.
#[inline(always)]
fn cheapest(steps: impl Iterator<Item = Step>, ahead: &Ahead) -> Way {
    steps.fold(Way::MAX, |best, step| best.min(step.way(ahead)))
}

/// Visits the symbols of the way from the first position to the end.
#[inline(always)]
fn follow(ways: &[Way], mut visit: impl FnMut(Symbol)) {
    let mut position = 0;
    while let Some(&way) = ways.get(position) {
        let first = Step(way as u32);
        visit(first.symbol());
        position += first.size_bytes();
    }
}

pub struct Encoder {
    codes: CodeTable,
    search: Search,
    searched_bytes: AtomicUsize,
    /// `None` inside if it would be too large.
    automaton: OnceLock<Option<Automaton>>,
}

impl Encoder {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            codes: CodeTable::canonical(&vocabulary.code),
            search: Search::new(vocabulary),
            searched_bytes: AtomicUsize::new(0),
            automaton: OnceLock::new(),
        }
    }

    /// Appends the codewords for `input`, and padding.
    pub fn encode(&self, vocabulary: &Vocabulary, input: &[u8], out: &mut Buffer) {
        let max_bytes = input.len() * usize::from(MAX_TABLE_BITS.div_ceil(8));
        let mut writer = BitWriter::new(out.room(max_bytes));
        self.spell(vocabulary, input, |symbol| self.codes.write(symbol, &mut writer));
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }

    /// Visits the symbols that spell `input` in the fewest bits.
    #[inline]
    pub fn spell(&self, vocabulary: &Vocabulary, input: &[u8], mut visit: impl FnMut(Symbol)) {
        let automaton = self.automaton_for(vocabulary, input.len());
        let mut ways = SmallVec::<[_; STACK_WAYS]>::new();
        for stretch in input.chunks(STRETCH_BYTES) {
            ways.clear();
            ways.resize(stretch.len() + MAX_SYMBOL_BYTES, 0);
            let ways = &mut ways[..];
            match automaton {
                Some(automaton) => automaton.find_ways(stretch, ways),
                None => self.search.find_ways(&vocabulary.strings, stretch, ways),
            }
            follow(&ways[..stretch.len()], &mut visit);
        }
    }

    /// The cheapest spelling of a `symbol` of two or more bytes without that symbol.
    pub fn parts_of(&self, vocabulary: &Vocabulary, symbol: Symbol) -> Vec<Symbol> {
        let string = vocabulary.strings.get(symbol);
        let (mut ways, mut parts) = (vec![0; string.len() + MAX_SYMBOL_BYTES], Vec::new());
        self.search.find_ways(&vocabulary.strings, string, &mut ways);
        ways[0] = cheapest(self.search.prefixes(symbol).skip(1), ahead(&mut ways, 0));
        follow(&ways[..string.len()], |part| parts.push(part));
        parts
    }

    /// Gets ready for `size_bytes` of input that will come in pieces.
    pub fn prepare_for(&self, vocabulary: &Vocabulary, size_bytes: usize) {
        self.automaton_for(vocabulary, size_bytes);
    }

    /// The automaton, if the input so far and `size_bytes` more are worth one.
    fn automaton_for(&self, vocabulary: &Vocabulary, size_bytes: usize) -> Option<&Automaton> {
        let is_worth_it = self.automaton.get().is_some()
            || self.searched_bytes.fetch_add(size_bytes, Relaxed) + size_bytes
                > WARM_UP_FACTOR * vocabulary.strings.size_bytes();
        let build = || Automaton::new(&vocabulary.strings, &self.search);
        is_worth_it.then(|| self.automaton.get_or_init(build).as_ref())?
    }
}
