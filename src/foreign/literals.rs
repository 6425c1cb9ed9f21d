//! Writing the codewords of many bytes in serial order: where gzip and pack spend their time.

use crate::bits::BitWriter;
use crate::code::{CodeTable, Symbol};

/// The length of a byte without a codeword: too long for any write.
const MISSING_BITS: u32 = BitWriter::MAX_BITS + 1;

/// The bytes' part of a [`CodeTable`], laid out for long runs of bytes.
pub struct Literals {
    /// A codeword in the highest bits, and its length in the low half. As in Huff0, the same word
    /// then serves as shift count, as bits to add and as length to sum.
    entries: [u64; 256],
    /// Whether the codewords that are likely to come are short.
    is_short: bool,
}

impl Literals {
    /// For a table in which the bytes are the symbols from `first` on.
    pub fn new(table: &CodeTable, first: Symbol) -> Self {
        // A codeword of n bits has a share of about 2^-n.
        let mut mean_bits = 0;
        let entries = std::array::from_fn(|byte| match table.field(first + byte as Symbol) {
            (_, 0) => MISSING_BITS.into(),
            (bits, len_bits) => {
                mean_bits += u64::from(len_bits) << (32 - len_bits);
                bits << (u64::BITS - len_bits) | u64::from(len_bits)
            }
        });
        Self { entries, is_short: mean_bits < 11 << 31 }
    }

    /// Writes the codewords of `bytes`. Returns false at the first that has none.
    pub fn write(&self, bytes: &[u8], writer: &mut BitWriter) -> bool {
        // As many at a time as nearly always fit one write: of up to 5.5 bits, or of up to 8.
        if self.is_short {
            self.write_groups::<8>(bytes, writer)
        } else {
            self.write_groups::<6>(bytes, writer)
        }
    }

    #[inline(never)]
    fn write_groups<const N: usize>(&self, bytes: &[u8], writer: &mut BitWriter) -> bool {
        let (mut groups, rest) = bytes.as_chunks::<N>();
        // The inner loop calls nothing, so the writer can stay in registers.
        while let Some(index) = groups.iter().position(|group| !self.try_write(group, writer)) {
            if !self.write_singly(&groups[index], writer) {
                return false;
            }
            groups = &groups[index + 1..];
        }
        self.write_singly(rest, writer)
    }

    #[inline(never)]
    fn write_singly(&self, bytes: &[u8], writer: &mut BitWriter) -> bool {
        bytes.iter().all(|&byte| self.try_write(&[byte], writer))
    }

    /// Writes the codewords of `group` if they fit one write, and says whether they did.
    #[inline(always)]
    fn try_write<const N: usize>(&self, group: &[u8; N], writer: &mut BitWriter) -> bool {
        let (bits, len_bits) = group.iter().fold((0_u64, 0), |(earlier, earlier_bits), &byte| {
            let entry = self.entries[usize::from(byte)];
            (earlier.wrapping_shr(entry as u32) | entry, earlier_bits + entry as u32)
        });
        let fits = len_bits <= BitWriter::MAX_BITS;
        if fits {
            // The lengths have spoilt only the lowest six bits.
            writer.write(bits >> (u64::BITS - len_bits), len_bits);
        }
        fits
    }
}
