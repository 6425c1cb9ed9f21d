//! Tables of byte shuffles, for kernels that have no instruction to compress or expand bytes.
//!
//! Sixteen symbols are handled as two halves, each under one byte of the mask.

/// Rows of `N` control bytes, none of which straddles a cache line if `N` is a power of two.
#[repr(align(64))]
pub struct ShuffleTable<const N: usize, const ROWS: usize>(pub [[u8; N]; ROWS]);

/// Builds a table from an expression for each byte.
macro_rules! table {
    (|$row:ident, $index:ident| $byte:expr) => {{
        let mut table = ShuffleTable([[0; _]; _]);
        let (width, mut position) = (table.0[0].len(), 0);
        while position < width * table.0.len() {
            let ($row, $index): (usize, usize) = (position / width, position % width);
            table.0[$row][$index] = ($byte) as u8;
            position += 1;
        }
        table
    }};
}

/// A control byte that selects nothing.
const NOTHING: usize = 0x80;

/// The first step of a split, for each mask byte. The low half gets its right symbols, then its
/// left ones; the high half its left symbols, then its right ones backwards. So what remains to
/// be done depends on the number of ones in the low half alone.
pub static PARTITION_LOW: ShuffleTable<8, 256> =
    table!(|mask, index| match index.checked_sub(ones(mask, 8)) {
        None => nth_one(mask, index),
        Some(nth) => nth_one(!mask, nth),
    });
pub static PARTITION_HIGH: ShuffleTable<8, 256> = table!(|mask, index| 8
    + if index < ones(!mask, 8) { nth_one(!mask, index) } else { nth_one(mask, 7 - index) });

/// The second step, for each number of ones in the low half: bytes 16 to 31 of a row gather one
/// side's symbols. Read from `n` bytes earlier, the row puts them `n` places higher, above bytes
/// that select nothing.
pub static GATHER_LEFT: ShuffleTable<64, 9> = table!(|low_ones, index| match index {
    ..16 => NOTHING,
    _ => (index + low_ones) % 16,
});
pub static GATHER_RIGHT: ShuffleTable<64, 9> = table!(|low_ones, index| match index {
    ..16 => NOTHING,
    _ if index - 16 < low_ones => index - 16,
    _ => (63 + low_ones - index) % 16,
});

/// The halves of a shuffle that spreads the right child over a mask's ones. Its complement
/// spreads the left child over the zeros, and each selects nothing where the other has a symbol.
///
/// A child is loaded so that what the low half takes ends at byte 8, where what the high half
/// takes begins. That way neither half's shuffle depends on the other's mask.
pub static MERGE_LOW: ShuffleTable<8, 256> = table!(|mask, index| match mask >> index & 1 {
    1 => 8 - ones(mask >> index, 8),
    _ => !(8 - ones(!mask >> index, 8 - index)),
});
pub static MERGE_HIGH: ShuffleTable<8, 256> = table!(|mask, index| match mask >> index & 1 {
    1 => 8 + ones(mask, index),
    _ => !(8 + ones(!mask, index)),
});

/// For each index width: from words that hold eight packed indices each, gathers the bytes that
/// hold them.
pub static COMPACT: ShuffleTable<64, 8> =
    table!(|bits, index| if index < 8 * bits { index / bits * 8 + index % bits } else { 0 });

/// For each index width, and for even and for odd places: gives each 16-bit lane the two bytes that
/// hold its index, out of sixteen packed ones.
pub static SPREAD: ShuffleTable<16, 16> =
    table!(|row, index| first_bit(row, index) / 8 + index % 2);

/// For the same rows, the 16-bit factor that moves the index to the bottom of the lane's high byte.
pub static ALIGN: ShuffleTable<16, 16> =
    table!(|row, index| (256 >> (first_bit(row, index) % 8)) >> (8 * (index % 2)));

const fn first_bit(row: usize, index: usize) -> usize {
    row / 2 * (index / 2 * 2 + row % 2)
}

/// The ones below bit `index`.
const fn ones(mask: usize, index: usize) -> usize {
    (mask & ((1 << index) - 1)).count_ones() as usize
}

/// The position of the mask's `n`th set bit, counted from 0.
const fn nth_one(mask: usize, n: usize) -> usize {
    let mut index = 0;
    while ones(mask, index + 1) <= n {
        index += 1;
    }
    index
}
