//! Writing the codewords of many symbols in serial order: where gzip and pack spend their time.

use crate::bits::BitWriter;
use crate::code::{CodeTable, Symbol};

/// The length of a byte without a codeword: too long for any write.
const MISSING_BITS: u32 = BitWriter::MAX_BITS + 1;

/// The entries of a [`CodeTable`] for the 256 bytes, laid out for bulk encoding.
pub struct Literals {
    /// The [`entry`] of each byte.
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
                entry(bits, len_bits)
            }
        });
        Self { entries, is_short: mean_bits < 11 << 31 }
    }

    /// Writes the codewords of `bytes`. Returns false at the first that has none.
    pub fn write(&self, bytes: &[u8], writer: &mut BitWriter) -> bool {
        let entry_of = |byte: u8| self.entries[usize::from(byte)];
        // As many at a time as nearly always fit one write: of up to 5.5 bits, or of up to 8.
        if self.is_short {
            write::<8, _>(bytes, entry_of, writer)
        } else {
            write::<6, _>(bytes, entry_of, writer)
        }
    }
}

/// Packs 1 to 32 bits into the top of a word, and their length into its low half. As in Huff0, one
/// word then serves as shift count, as bits to add and as length to sum.
pub fn entry(bits: u64, len_bits: u32) -> u64 {
    bits << (u64::BITS - len_bits) | u64::from(len_bits)
}

/// Writes the [`entry`] of each of `items`, `N` at a time where they fit one write. Returns false
/// at the first that does not fit one alone.
#[inline(never)]
pub fn write<const N: usize, T: Copy>(
    items: &[T],
    entry_of: impl Fn(T) -> u64,
    writer: &mut BitWriter,
) -> bool {
    let (mut groups, rest) = items.as_chunks::<N>();
    // The inner loop calls nothing, so the writer can stay in registers.
    while let Some(index) = groups.iter().position(|group| !try_write(group, &entry_of, writer)) {
        if !write_singly(&groups[index], &entry_of, writer) {
            return false;
        }
        groups = &groups[index + 1..];
    }
    write_singly(rest, &entry_of, writer)
}

#[inline(never)]
fn write_singly<T: Copy>(
    items: &[T],
    entry_of: &impl Fn(T) -> u64,
    writer: &mut BitWriter,
) -> bool {
    items.iter().all(|&item| try_write(&[item], entry_of, writer))
}

/// Writes the fields of `group` if they fit one write, and says whether they did.
#[inline(always)]
fn try_write<const N: usize, T: Copy>(
    group: &[T; N],
    entry_of: &impl Fn(T) -> u64,
    writer: &mut BitWriter,
) -> bool {
    let (bits, len_bits) = group.iter().fold((0_u64, 0), |(earlier, earlier_bits), &item| {
        let entry = entry_of(item);
        (earlier.wrapping_shr(entry as u32) | entry, earlier_bits + entry as u32)
    });
    let fits = len_bits <= BitWriter::MAX_BITS;
    if fits {
        // The lengths have overwritten only the lowest six bits.
        writer.write(bits >> (u64::BITS - len_bits), len_bits);
    }
    fits
}
