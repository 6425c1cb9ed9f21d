//! Taking out a value that fills much of a column.
//!
//! A prefix code spends at least a bit on each value. A mask has eight values in a symbol.

use crate::method::records::word::{put, words, words_mut};

/// Sets a bit of `mask` for each value that is not `fill`, and moves those to the front of
/// `column`. Returns their size in bytes. `mask` has room for whole groups of 64 bits.
#[inline(always)]
pub fn compact<const N: usize>(column: &mut [u8], fill: u64, mask: &mut [u8]) -> usize {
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

/// The ones in `mask`.
#[inline(always)]
pub fn count_others(mask: &[[u8; 8]]) -> usize {
    mask.iter().map(|&bits| u64::from_le_bytes(bits).count_ones() as usize).sum()
}

/// Undoes [`compact`]. `others` has a value for each bit, and no bit is beyond `column`.
#[inline(always)]
pub fn expand<const N: usize>(mask: &[[u8; 8]], others: &[u8], fill: u64, column: &mut [u8]) {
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
