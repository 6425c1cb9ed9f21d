//! Code lengths, and the canonical codewords that follow from them.

#[cfg(feature = "cli")]
use bitvec::prelude::{BitVec, Msb0};
#[cfg(feature = "cli")]
use bitvec::view::BitView;

use super::{Counts, PerSymbol, Symbol};

/// The length of each codeword of a prefix code: all that a decoder needs to know of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeLengths {
    alphabet_size: usize,
    symbols: PerSymbol<Symbol>,
    lengths: PerSymbol<u8>,
}

/// A string of bits, of which the first is the highest of `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codeword {
    /// The bits as a number.
    pub value: u64,
    /// The number of bits.
    pub len_bits: u8,
}

impl CodeLengths {
    /// The longest codeword that a [`Codeword`] holds.
    pub const MAX_BITS: u8 = 63;

    /// Pairs ascending `symbols` with their `lengths`, from 1 to [`MAX_BITS`](Self::MAX_BITS),
    /// which the caller knows to fit a prefix code.
    #[inline]
    pub fn new(
        alphabet_size: usize,
        symbols: impl Into<PerSymbol<Symbol>>,
        lengths: impl Into<PerSymbol<u8>>,
    ) -> Self {
        let (symbols, lengths) = (symbols.into(), lengths.into());
        debug_assert!(symbols.is_sorted() && symbols.len() == lengths.len());
        debug_assert!(lengths.iter().all(|len| (1..=Self::MAX_BITS).contains(len)));
        Self { alphabet_size, symbols, lengths }
    }

    /// The code in which every symbol has a codeword: symbol `i` one of `lengths[i]` bits.
    pub fn dense(lengths: Vec<u8>) -> Self {
        Self::new(lengths.len(), (0..lengths.len() as Symbol).collect::<Vec<_>>(), lengths)
    }

    /// The number of symbols in the alphabet, with a codeword or without.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    /// The symbols that have a codeword, in order.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The length of the codeword of each of [`symbols`](Self::symbols).
    pub fn lengths(&self) -> &[u8] {
        &self.lengths
    }

    /// Each symbol that has a codeword, with its length.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, u8)> {
        self.symbols.iter().copied().zip(self.lengths.iter().copied())
    }

    /// The length of the longest codeword.
    pub fn longest_bits(&self) -> u8 {
        self.lengths.iter().fold(0, |longest, &len| len.max(longest))
    }

    /// The bits that it takes to code `counts`, if every symbol in them has a codeword.
    pub fn cost_bits(&self, counts: &Counts) -> Option<u64> {
        let (mut covered, mut cost_bits, weights) = (0, 0, &counts[..]);
        for (symbol, len) in self.iter() {
            covered += weights[symbol as usize];
            cost_bits += weights[symbol as usize] * u64::from(len);
        }
        (covered == counts.total()).then_some(cost_bits)
    }

    /// The canonical code, in symbol order: shorter codewords come first, and those of one
    /// length count up with their symbols.
    pub fn codewords(&self) -> impl Iterator<Item = (Symbol, Codeword)> {
        let mut next_value = [0_u64; Self::MAX_BITS as usize + 2];
        for &len in &self.lengths {
            next_value[usize::from(len) + 1] += 1;
        }
        for len in 1..=usize::from(self.longest_bits()) {
            next_value[len] = (next_value[len - 1] + next_value[len]) << 1;
        }
        self.iter().map(move |(symbol, len_bits)| {
            let value = next_value[usize::from(len_bits)];
            next_value[usize::from(len_bits)] += 1;
            (symbol, Codeword { value, len_bits })
        })
    }
}

impl Codeword {
    /// The bits with the first one lowest, the order of the bit writer and reader.
    #[inline]
    pub fn reversed(self) -> u64 {
        self.value.reverse_bits() >> (64 - self.len_bits)
    }

    /// The bits, first to last.
    #[cfg(feature = "cli")]
    pub fn bits(self) -> BitVec {
        self.value.to_be_bytes().view_bits::<Msb0>()[64 - usize::from(self.len_bits)..]
            .iter()
            .by_vals()
            .collect()
    }
}
