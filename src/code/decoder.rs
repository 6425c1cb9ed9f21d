//! Decoding in serial order: from the next bits to a symbol.

use smallvec::{SmallVec, smallvec};

use super::{CodeLengths, MAX_SERIAL_BITS, PerNode, PerSymbol, Symbol};

/// The low bits of an entry, which hold the codeword's length. The symbol is in the high bits.
const LEN_BITS: u32 = 8;

/// Decodes a complete canonical code: short codewords by one look-up, long ones by their length.
#[derive(Clone, Debug)]
pub struct SymbolDecoder {
    /// Indexed by the next `lookup_bits` bits; zero where the codeword is longer.
    lookup: PerNode<u32>,
    lookup_bits: u8,
    /// The symbols of the longer codewords, in code order.
    long_symbols: PerSymbol<Symbol>,
    /// An entry for each length above `lookup_bits`.
    long_lengths: LongLengths,
}

type LongLengths = SmallVec<[LongLength; MAX_SERIAL_BITS as usize]>;

#[derive(Clone, Copy, Debug, Default)]
struct LongLength {
    /// One past the last codeword of this length or a shorter one, left-aligned in 32 bits.
    end: u64,
    /// Added to a codeword, gives its index in `long_symbols`.
    index_base: u32,
}

impl SymbolDecoder {
    /// The decoder for a complete code with no length above [`MAX_SERIAL_BITS`]. Its table has
    /// at most `2^lookup_bits` entries, and takes that long to fill.
    #[inline(always)]
    pub fn new(lengths: &CodeLengths, lookup_bits: u8) -> Self {
        let longest_bits = lengths.longest_bits();
        assert!(longest_bits <= MAX_SERIAL_BITS);
        let lookup_bits = lookup_bits.min(longest_bits);
        let mut lookup: PerNode<u32> = smallvec![0; 1 << lookup_bits];
        let mut long_codewords = PerSymbol::new();
        for (symbol, codeword) in lengths.codewords() {
            if codeword.len_bits > lookup_bits {
                long_codewords.push((codeword.len_bits, codeword.value as u32, symbol));
                continue;
            }
            let entry = symbol << LEN_BITS | u32::from(codeword.len_bits);
            let slots = lookup[codeword.reversed() as usize..].iter_mut();
            slots.step_by(1 << codeword.len_bits).for_each(|slot| *slot = entry);
        }

        long_codewords.sort_unstable_by_key(|&(_, value, _)| value);
        let mut long_lengths: LongLengths =
            smallvec![LongLength::default(); usize::from(longest_bits - lookup_bits)];
        for (rank, &(len_bits, value, _)) in (0_u32..).zip(&long_codewords) {
            long_lengths[usize::from(len_bits - lookup_bits - 1)] = LongLength {
                end: u64::from(value + 1) << (32 - len_bits),
                index_base: rank.wrapping_sub(value),
            };
        }
        let long_symbols = long_codewords.iter().map(|&(_, _, symbol)| symbol).collect();
        Self { lookup, lookup_bits, long_symbols, long_lengths }
    }

    /// The symbol whose codeword starts at the lowest of `bits`, and that codeword's length.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> (Symbol, u32) {
        match self.lookup[bits as usize & (self.lookup.len() - 1)] {
            0 => self.decode_long(bits),
            entry => (entry >> LEN_BITS, entry % (1 << LEN_BITS)),
        }
    }

    fn decode_long(&self, bits: u64) -> (Symbol, u32) {
        let aligned = (bits as u32).reverse_bits();
        // In a complete code the last length ends at 2^32, so one is found.
        let index = self.long_lengths.iter().take_while(|len| len.end <= aligned.into()).count();
        let len_bits = u32::from(self.lookup_bits) + 1 + index as u32;
        let value = aligned >> (32 - len_bits);
        let rank = value.wrapping_add(self.long_lengths[index].index_base);
        (self.long_symbols[rank as usize], len_bits)
    }
}
