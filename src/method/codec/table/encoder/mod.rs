//! The optimal parse: the sequence of symbols that codes an input in the fewest bits.
//!
//! It is a shortest path, found backwards by dynamic programming. Each symbol that starts at a
//! position is an edge whose cost is its code length. Those symbols are the longest one and its
//! prefixes. A [`BinarySearch`] finds them with almost no set-up; an [`Automaton`] is several times
//! faster, and is built once enough input has come to pay for it. Both find the same symbols, so
//! the output does not depend on which one ran.

mod automaton;
mod search;
mod transitions;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use automaton::Automaton;
use search::BinarySearch;
use smallvec::SmallVec;

use super::vocabulary::{MAX_TABLE_BITS, Vocabulary};
use crate::bits::BitWriter;
use crate::buffer::Buffer;
use crate::code::{CodeTable, Symbol};
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_SYMBOLS};

/// Input is parsed in pieces of this size, which keeps the working memory in cache.
const PIECE_BYTES: usize = 32 << 10;

/// The paths that fit on the stack, so that a short message needs no allocation.
const STACK_PATHS: usize = SHORT_PIECE_BYTES + MAX_SYMBOL_BYTES;
const SHORT_PIECE_BYTES: usize = 4 << 10;

/// Building an automaton takes as long as searching this many times the size of all symbols.
const WARM_UP_FACTOR: usize = 2;

/// One symbol as an edge of the parse graph: its code length, its number and its size, from the
/// highest bits to the lowest.
#[derive(Clone, Copy, Debug)]
struct Edge(u32);

const _: () = assert!(MAX_TABLE_SYMBOLS <= 1 << 16);

/// A path from a position to the end: its cost in bits, and below that its first symbol and size,
/// packed as in an [`Edge`]. So adding an edge extends a path, and the least number is the cheapest
/// path.
type Path = u64;

/// The paths from a position, and from each position that one edge can reach.
type Reachable = [Path; MAX_SYMBOL_BYTES + 1];

impl Edge {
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

    /// The path that takes this edge and then `rest`.
    #[inline(always)]
    fn before(self, rest: Path) -> Path {
        (rest & !0 << Self::COST_SHIFT) + Path::from(self.0)
    }

    /// The cheapest path that starts with this edge.
    #[inline(always)]
    fn path(self, reachable: &Reachable) -> Path {
        self.before(reachable[self.size_bytes()])
    }
}

#[inline(always)]
fn reachable(paths: &mut [Path], position: usize) -> &mut Reachable {
    paths[position..].first_chunk_mut().expect("the paths have room for the longest edge")
}

/// The cheapest path that starts with one of `edges`.
#[inline(always)]
fn cheapest(edges: impl Iterator<Item = Edge>, reachable: &Reachable) -> Path {
    edges.fold(Path::MAX, |best, edge| best.min(edge.path(reachable)))
}

/// Visits the symbols of the path from the first position to the end.
#[inline(always)]
fn follow(paths: &[Path], mut visit: impl FnMut(Symbol)) {
    let mut position = 0;
    while let Some(&path) = paths.get(position) {
        let first = Edge(path as u32);
        visit(first.symbol());
        position += first.size_bytes();
    }
}

pub struct Encoder {
    codes: CodeTable,
    search: BinarySearch,
    searched_bytes: AtomicUsize,
    /// Holds `None` if the automaton would be too large.
    automaton: OnceLock<Option<Automaton>>,
}

impl Encoder {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            codes: CodeTable::canonical(&vocabulary.code),
            search: BinarySearch::new(vocabulary),
            searched_bytes: AtomicUsize::new(0),
            automaton: OnceLock::new(),
        }
    }

    /// Appends the codewords for `input`, and padding.
    pub fn encode(&self, vocabulary: &Vocabulary, input: &[u8], out: &mut Buffer) {
        let max_bytes = input.len() * usize::from(MAX_TABLE_BITS.div_ceil(8));
        let mut writer = BitWriter::new(out.room(max_bytes));
        // All that the levels code with a built-in table is parsed on the stack.
        let is_short = input.len() <= 4 * SHORT_PIECE_BYTES;
        for piece in input.chunks(if is_short { SHORT_PIECE_BYTES } else { input.len() }) {
            self.tokenize(vocabulary, piece, |symbol| self.codes.write(symbol, &mut writer));
        }
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }

    /// Visits the symbols that code `input` in the fewest bits.
    #[inline]
    pub fn tokenize(&self, vocabulary: &Vocabulary, input: &[u8], mut visit: impl FnMut(Symbol)) {
        let automaton = self.automaton_for(vocabulary, input.len());
        let mut paths = SmallVec::<[_; STACK_PATHS]>::new();
        for piece in input.chunks(PIECE_BYTES) {
            paths.clear();
            paths.resize(piece.len() + MAX_SYMBOL_BYTES, 0);
            let paths = &mut paths[..];
            match automaton {
                Some(automaton) => automaton.find_paths(piece, paths),
                None => self.search.find_paths(&vocabulary.strings, piece, paths),
            }
            follow(&paths[..piece.len()], &mut visit);
        }
    }

    /// The cheapest parse of a `symbol` of two or more bytes without that symbol.
    pub fn parts_of(&self, vocabulary: &Vocabulary, symbol: Symbol) -> Vec<Symbol> {
        let string = vocabulary.strings.get(symbol);
        let (mut paths, mut parts) = (vec![0; string.len() + MAX_SYMBOL_BYTES], Vec::new());
        self.search.find_paths(&vocabulary.strings, string, &mut paths);
        paths[0] = cheapest(self.search.prefixes(symbol).skip(1), reachable(&mut paths, 0));
        follow(&paths[..string.len()], |part| parts.push(part));
        parts
    }

    /// Builds the automaton now if that pays for `size_bytes` of input that will come in pieces.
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
