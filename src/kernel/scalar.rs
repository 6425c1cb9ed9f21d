//! The kernel for any CPU, eight symbols a step, in safe code.

use super::{Primitives, portable};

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
) -> usize {
    let mut right_len = 0;
    for (start, bits) in (0..len).step_by(8).zip(bits) {
        let step = word_at(ranks, start).to_le_bytes();
        let (left, right) = (&mut ranks[start - right_len..][..8], &mut right[right_len..][..8]);
        let (mut mask, mut ones) = (0, 0);
        // Each rank is stored on both sides, and kept on the side whose count goes up.
        for (index, rank) in step.into_iter().enumerate() {
            if KEEP_LEFT {
                left[index - ones] = rank;
            }
            right[ones] = rank;
            mask |= u8::from(rank >= first_right_rank) << index;
            ones += usize::from(rank >= first_right_rank);
        }
        *bits = mask;
        right_len += ones;
    }
    right_len
}

fn pack(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]) {
    for step in 0..len.div_ceil(8) {
        let mut word = word_at(ranks, 8 * step) - u64::from_le_bytes([first_rank; 8]);
        // Neighbours close ranks: bytes, then pairs, then fours.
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

fn merge<const LEAF: bool>(bits: &[u8], len: usize, left: &[u8], right: &[u8], out: &mut [u8]) {
    // As long as any `u8` can index, so that no index needs a check.
    let mut window = [left[0]; 256];
    let mut right_len = 0;
    let steps = out.as_chunks_mut::<8>().0.iter_mut().zip(&bits[..len.div_ceil(8)]);
    for (step, (out, &mask)) in steps.enumerate() {
        if !LEAF {
            window[..8].copy_from_slice(&left[8 * step - right_len..][..8]);
        }
        window[8..16].copy_from_slice(&right[right_len..][..8]);
        for (symbol, &source) in out.iter_mut().zip(&SOURCES[usize::from(mask)]) {
            *symbol = window[usize::from(source)];
        }
        right_len += mask.count_ones() as usize;
    }
}

#[inline(always)]
fn word_at(bytes: &[u8], start: usize) -> u64 {
    u64::from_le_bytes(bytes[start..][..8].try_into().expect("eight bytes"))
}
