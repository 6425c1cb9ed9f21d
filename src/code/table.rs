//! The canonical code table: from a symbol to its bits.

use super::{CodeLengths, MAX_CODE_BITS, MAX_SERIAL_BITS, PerSymbol, Symbol};
use crate::bits::BitWriter;

/// The low bits of an entry, which hold the codeword's length. The codeword is in the high bits.
const LEN_BITS: u32 = 6;
const _: () = assert!(LEN_BITS + MAX_SERIAL_BITS as u32 <= u32::BITS);

/// Each symbol's canonical codeword, ready for the bit writer.
#[derive(Clone, Debug)]
pub struct CodeTable {
    entries: PerSymbol<u32>,
}

impl CodeTable {
    /// The table for `lengths`, none of which is above [`MAX_SERIAL_BITS`].
    pub fn canonical(lengths: &CodeLengths) -> Self {
        assert!(lengths.longest_bits() <= MAX_SERIAL_BITS);
        let mut entries = PerSymbol::from_elem(0, lengths.alphabet_size());
        let places = &mut entries[..];
        for (symbol, codeword) in lengths.codewords() {
            places[symbol as usize] =
                (codeword.reversed() as u32) << LEN_BITS | u32::from(codeword.len_bits);
        }
        Self { entries }
    }

    /// The field for [`BitWriter::write`] that codes `symbol`, and its length: 0 if it has no code.
    #[inline(always)]
    pub fn field(&self, symbol: Symbol) -> (u64, u32) {
        unpack(self.entries[symbol as usize])
    }

    /// Writes the codeword of `symbol`.
    #[inline(always)]
    pub fn write(&self, symbol: Symbol, writer: &mut BitWriter) {
        let (bits, len_bits) = self.field(symbol);
        writer.write(bits, len_bits);
    }

    /// Writes the codewords of `bytes`, none of which is longer than [`MAX_CODE_BITS`].
    #[inline]
    pub fn write_bytes(&self, bytes: &[u8], writer: &mut BitWriter) {
        const AT_ONCE: usize = (BitWriter::MAX_BITS / MAX_CODE_BITS as u32) as usize;
        let entries = &self.entries[..256];
        let (groups, rest) = bytes.as_chunks::<AT_ONCE>();
        for group in groups {
            // Concatenated without touching the writer's state, so that groups do not depend on
            // each other and can run in parallel.
            let (bits, len_bits) = group.iter().rfold((0, 0), |(later, later_bits), &byte| {
                let (bits, len_bits) = unpack(entries[usize::from(byte)]);
                (later << len_bits | bits, later_bits + len_bits)
            });
            writer.write(bits, len_bits);
        }
        for &byte in rest {
            self.write(byte.into(), writer);
        }
    }
}

#[inline(always)]
fn unpack(entry: u32) -> (u64, u32) {
    (u64::from(entry >> LEN_BITS), entry % (1 << LEN_BITS))
}
