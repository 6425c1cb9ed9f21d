//! Tables of byte shuffles, for kernels that have no instruction to compress or expand bytes.

/// The control bytes of a 16-byte shuffle.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Shuffle(pub [u8; 16]);

/// Builds a table of `$count` shuffles from an expression for each byte.
macro_rules! shuffles {
    ($count:expr, |$entry:ident, $index:ident| $byte:expr) => {{
        let mut table = [Shuffle([0; 16]); $count];
        let mut position = 0;
        while position < $count * 16 {
            let ($entry, $index): (usize, usize) = (position / 16, position % 16);
            table[$entry].0[$index] = ($byte) as u8;
            position += 1;
        }
        table
    }};
}

/// For each mask: in its low half, gathers those of eight bytes whose bit is zero; in its high
/// half, those whose bit is one.
pub static PART: [Shuffle; 256] =
    shuffles!(256, |mask, index| nth_one(if index < 8 { !mask } else { mask }, index % 8));

/// The entries of these two tables for the low and the high byte of a mask add up to a shuffle
/// that spreads the right child over the mask's ones. Its complement spreads the left child over
/// the zeros, and each gives zero where the other gives a symbol.
pub static MERGE_LOW: [Shuffle; 256] =
    shuffles!(256, |mask, index| if index < 8 { source(mask, index) } else { ones(mask, 8) });
pub static MERGE_HIGH: [Shuffle; 256] =
    shuffles!(256, |mask, index| if index < 8 { 0 } else { source(mask << 8, index) });

/// For each index width: from two words of eight packed indices, gathers the bytes in use.
pub static CLOSE_UP: [Shuffle; 8] =
    shuffles!(8, |bits, index| if index < bits { index } else { (8 + index - bits) % 16 });

/// For each index width, and for even and for odd places: gives each 16-bit lane the two bytes
/// that hold its one of sixteen packed indices.
pub static SPREAD: [Shuffle; 16] =
    shuffles!(16, |entry, index| first_bit(entry, index) / 8 + index % 2);

/// Likewise, the 16-bit factor that moves the index to the bottom of the lane's high byte.
pub static ALIGN: [Shuffle; 16] =
    shuffles!(16, |entry, index| (256 >> (first_bit(entry, index) % 8)) >> (8 * (index % 2)));

const fn first_bit(entry: usize, index: usize) -> usize {
    entry / 2 * (index / 2 * 2 + entry % 2)
}

/// The ones below bit `index`.
const fn ones(mask: usize, index: usize) -> usize {
    (mask & ((1 << index) - 1)).count_ones() as usize
}

/// The place of the symbol at `index` in the right child, or the complement of that in the left.
const fn source(mask: usize, index: usize) -> usize {
    if mask >> index & 1 == 1 { ones(mask, index) } else { !(index - ones(mask, index)) }
}

/// Where the low eight bits have their `n`th one, or 7 if they have too few.
const fn nth_one(mask: usize, n: usize) -> usize {
    let mut index = 0;
    while index < 7 && ones(mask, index + 1) <= n {
        index += 1;
    }
    index
}
