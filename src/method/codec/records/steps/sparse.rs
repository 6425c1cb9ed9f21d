//! Taking out a value that fills much of a column.
//!
//! A prefix code spends at least a bit on each value. A mask has eight values in a symbol.

use crate::buffer::Buffer;
use crate::kernel::{Bitmap, Child, Kernel, LEAD_BYTES, Partition, Prefetch, SLACK_BYTES};
use crate::method::codec::word::{Size, for_words, put, words, words_mut};

/// Sets a bit of `mask` for each value that is not `fill`, and moves those values to the front of
/// `column`. Returns their size in bytes. `mask` has room for whole groups of 64 bits.
pub fn compact(kernel: Kernel, size: Size, column: &mut [u8], fill: u64, mask: &mut [u8]) -> usize {
    const PART_BYTES: usize = 2048;
    if size > Size::One {
        return for_words!(kernel, size, compact_words(column, fill, mask));
    }
    // For bytes this is the sliced coder's split, once `fill` is turned into the lowest rank.
    let toggle = |from: &[u8], to: &mut [u8]| {
        to.iter_mut().zip(from).for_each(|(to, from)| *to = from ^ fill as u8);
    };
    let ([mut ranks, mut others], mut kept) = ([[0; PART_BYTES + SLACK_BYTES]; 2], 0);
    for start in (0..column.len()).step_by(PART_BYTES) {
        let (len, bits) = (PART_BYTES.min(column.len() - start), &mut mask[start / 8..]);
        let partition = Partition { first_right_rank: 1, keep_left: false };
        toggle(&column[start..][..len], &mut ranks);
        let count =
            kernel.split(&mut ranks, len, partition, &mut others, bits, Prefetch::default());
        toggle(&others[..count], &mut column[kept..]);
        kept += count;
    }
    kept
}

#[inline(always)]
fn compact_words<const N: usize>(column: &mut [u8], fill: u64, mask: &mut [u8]) -> usize {
    let (column, fill, mut kept) = (words_mut::<N>(column), put::<N>(fill), 0);
    for (start, mask) in (0..column.len()).step_by(64).zip(words_mut::<8>(mask)) {
        let others = |group: &[[u8; N]]| {
            let bits = group.iter().enumerate().map(|(at, word)| u64::from(*word != fill) << at);
            bits.fold(0, |all, bit| all | bit)
        };
        let mut bits = match column[start..].first_chunk::<64>() {
            Some(group) => others(group),
            None => others(&column[start..]),
        };
        *mask = bits.to_le_bytes();
        if bits == u64::MAX {
            column.copy_within(start..start + 64, kept);
            kept += 64;
            continue;
        }
        while bits != 0 {
            column[kept] = column[start + bits.trailing_zeros() as usize];
            kept += 1;
            bits &= bits - 1;
        }
    }
    kept * N
}

/// Undoes [`compact`], and appends the column. `others` has a value for each one in `mask`.
pub fn expand(
    kernel: Kernel,
    size: Size,
    mask: Bitmap,
    others: &[u8],
    fill: u64,
    out: &mut Buffer,
) {
    let count = mask.zeros() + mask.ones();
    if size > Size::One {
        let (mask, column) = (words::<8>(mask.bytes()), out.grow_by(count * size.bytes()));
        return for_words!(kernel, size, expand_words(mask, others, fill, column));
    }
    // For bytes this is the sliced coder's merge, at a fork with a leaf.
    let (room, others_start) = (out.room(count + LEAD_BYTES), mask.zeros() + LEAD_BYTES);
    room[others_start..][..others.len()].copy_from_slice(others);
    kernel.merge(mask, Child::Leaf(fill as u8), room, others_start, Prefetch::default());
    out.advance(count);
}

#[inline(always)]
fn expand_words<const N: usize>(mask: &[[u8; 8]], others: &[u8], fill: u64, column: &mut [u8]) {
    let (others, mut taken) = (words::<N>(others), 0);
    let column = words_mut::<N>(column);
    column.fill(put(fill));
    for (group, &bits) in column.chunks_mut(64).zip(mask) {
        let mut bits = u64::from_le_bytes(bits);
        if bits == u64::MAX {
            group[..64].copy_from_slice(&others[taken..][..64]);
            taken += 64;
            continue;
        }
        while bits != 0 {
            group[bits.trailing_zeros() as usize] = others[taken];
            taken += 1;
            bits &= bits - 1;
        }
    }
}
