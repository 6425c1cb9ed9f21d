//! The histogram of symbols.

use std::ops::Deref;

use smallvec::smallvec;

use super::{PerSymbol, Symbol};
use crate::kernel::{ByteCounts, Kernel};

/// How often each symbol of an alphabet occurs, indexed by symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(PerSymbol<u64>);

impl Counts {
    /// All counts are zero.
    pub fn new(alphabet_size: usize) -> Self {
        Self(smallvec![0; alphabet_size])
    }

    /// Counts the bytes of `block`.
    pub fn of(block: &[u8]) -> Self {
        let mut counts = Self::new(256);
        counts.add_bytes(Kernel::best(), block);
        counts
    }

    /// Adds the counts of `bytes`, as the symbols 0 to 255.
    pub fn add_bytes(&mut self, kernel: Kernel, bytes: &[u8]) {
        // The kernel counts in 32 bits.
        for part in bytes.chunks(1 << 30) {
            for (total, count) in self.0[..256].iter_mut().zip(kernel.count(part)) {
                *total += u64::from(count);
            }
        }
    }

    /// Counts `times` more occurrences of `symbol`.
    #[inline]
    pub fn add(&mut self, symbol: Symbol, times: u64) {
        self.0[symbol as usize] += times;
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// The symbols that occur, in order.
    pub fn present(&self) -> PerSymbol<Symbol> {
        // Branchless: whether the next symbol occurs is unpredictable.
        let mut symbols = smallvec![0; self.0.len()];
        let (mut found, places) = (0, &mut symbols[..]);
        for (symbol, &count) in (0..).zip(&self.0) {
            places[found] = symbol;
            found += usize::from(count > 0);
        }
        symbols.truncate(found);
        symbols
    }
}

impl Deref for Counts {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl FromIterator<u64> for Counts {
    fn from_iter<I: IntoIterator<Item = u64>>(counts: I) -> Self {
        Self(counts.into_iter().collect())
    }
}

impl From<&ByteCounts> for Counts {
    fn from(counts: &ByteCounts) -> Self {
        let mut wide = Self::new(counts.len());
        wide.0.iter_mut().zip(counts).for_each(|(wide, &count)| *wide = count.into());
        wide
    }
}
