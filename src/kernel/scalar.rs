//! The kernel for any CPU, eight symbols a step, in safe code.

use super::portable::ONES;
use super::{LEAD_BYTES, Prefetch, Primitives, planes, portable};

pub static PRIMITIVES: Primitives = Primitives {
    name: "scalar",
    is_supported: || true,
    count: portable::count,
    estimate: portable::estimate,
    map,
    split: [split::<false>, split::<true>],
    pack,
    unpack,
    ones: portable::ones,
    merge: [merge::<false>, merge::<true>],
    merge_and_fold: None,
    split_planes: planes::split,
    join_planes: planes::join,
    lz: super::lz::scalar::PRIMITIVES,
    text: super::text::scalar::PRIMITIVES,
};

fn map(bytes: &[[u8; 64]], table: &[u8; 256], out: &mut [[u8; 64]]) {
    for (mapped, &byte) in out.as_flattened_mut().iter_mut().zip(bytes.as_flattened()) {
        *mapped = table[usize::from(byte)];
    }
}

fn split<const KEEP_LEFT: bool>(
    ranks: &mut [u8],
    len: usize,
    first_right_rank: u8,
    right: &mut [u8],
    bits: &mut [u8],
    _: Prefetch,
) -> usize {
    const TOPS: u64 = u64::from_le_bytes([0x80; 8]);
    let threshold = u64::from_le_bytes([first_right_rank; 8]);
    let mut right_len = 0;
    for (step, bits) in bits[..len.div_ceil(8)].iter_mut().enumerate() {
        let word = word_at(ranks, 8 * step);
        // A SWAR compare: the low seven bits by a borrow from the top bit, which decides if it
        // differs.
        let low_is_enough = (word | TOPS) - (threshold & !TOPS);
        let goes_right = (word & low_is_enough | (word | low_is_enough) & !threshold) & TOPS;
        *bits = (goes_right.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8;
        if KEEP_LEFT {
            ranks[8 * step - right_len..][..8].copy_from_slice(&gather(word, !*bits).to_le_bytes());
        }
        right[right_len..][..8].copy_from_slice(&gather(word, *bits).to_le_bytes());
        right_len += usize::from(ONES[usize::from(*bits)]);
    }
    right_len
}

/// The bytes of `word` whose bit in `mask` is set, packed at its low end.
#[inline(always)]
fn gather(word: u64, mask: u8) -> u64 {
    /// For each mask: the bytes that stay, and those that move down by one, two and four places.
    static MOVES: [[u64; 4]; 256] = {
        let mut table = [[0; 4]; 256];
        let mut entry = 0;
        while entry < 256 * 8 {
            let (mask, index) = (entry / 8, entry % 8);
            let distance = index - ONES[mask & ((1 << index) - 1)] as usize;
            let byte = (mask as u64 >> index & 1) * 0xFF;
            table[mask][0] |= byte << (8 * index);
            table[mask][1] |= (distance as u64 & 1) * (byte << (8 * index));
            table[mask][2] |= (distance as u64 >> 1 & 1) * (byte << (8 * (index - distance % 2)));
            table[mask][3] |= (distance as u64 >> 2) * (byte << (8 * (index - distance % 4)));
            entry += 1;
        }
        table
    };
    let [kept, moves @ ..] = MOVES[usize::from(mask)];
    moves
        .into_iter()
        .zip([8, 16, 32])
        .fold(word & kept, |word, (moving, shift)| word ^ word & moving | (word & moving) >> shift)
}

fn pack(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]) {
    for step in 0..len.div_ceil(8) {
        let mut word = word_at(ranks, 8 * step) - u64::from_le_bytes([first_rank; 8]);
        // Packs adjacent indices together: bytes, then pairs, then fours.
        for (width, low) in [(1, 0x00FF_00FF_00FF_00FF), (2, 0xFFFF_0000_FFFF), (4, 0xFFFF_FFFF)] {
            word = word & low | (word & !low) >> (width * (8 - index_bits));
        }
        out[step * index_bits..][..8].copy_from_slice(&word.to_le_bytes());
    }
}

fn unpack(packed: &[u8], len: usize, index_bits: usize, symbols: &[u8], out: &mut [u8]) {
    let mask = (1 << index_bits) - 1;
    let symbols = &symbols[..=mask];
    for (step, out) in out.as_chunks_mut::<8>().0[..len.div_ceil(8)].iter_mut().enumerate() {
        let word = word_at(packed, step * index_bits);
        *out = std::array::from_fn(|index| symbols[(word >> (index * index_bits)) as usize & mask]);
    }
}

/// For each mask, where each output comes from among eight left symbols and eight right ones.
static SOURCES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, index) = (entry / 8, entry % 8);
        let ones = (mask & ((1 << index) - 1_usize)).count_ones() as u8;
        table[mask][index] = if mask >> index & 1 == 1 { 8 + ones } else { index as u8 - ones };
        entry += 1;
    }
    table
};

fn merge<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    mut right_start: usize,
    _: Prefetch,
) {
    // 256 bytes, so that a `u8` index needs no bounds check.
    let mut window = [left[0]; 256];
    let mut left_start = LEAD_BYTES;
    for (step, &mask) in bits[..len.div_ceil(8)].iter().enumerate() {
        if !LEAF {
            window[..8].copy_from_slice(&left[left_start..][..8]);
        }
        window[8..16].copy_from_slice(&out[right_start..][..8]);
        for (symbol, &source) in out[8 * step..][..8].iter_mut().zip(&SOURCES[usize::from(mask)]) {
            *symbol = window[usize::from(source)];
        }
        let ones = usize::from(ONES[usize::from(mask)]);
        left_start += 8 - ones;
        right_start += ones;
    }
}

#[inline(always)]
fn word_at(bytes: &[u8], start: usize) -> u64 {
    u64::from_le_bytes(bytes[start..][..8].try_into().expect("eight bytes"))
}
