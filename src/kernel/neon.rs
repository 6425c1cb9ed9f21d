//! The kernel for 64-bit Arm, 16 symbols a step.

use std::arch::aarch64::*;

use super::portable::ONES;
use super::shuffles::{
    ALIGN, COMPACT, GATHER_LEFT, GATHER_RIGHT, MERGE_HIGH, MERGE_LOW, PARTITION_HIGH,
    PARTITION_LOW, SPREAD, ShuffleTable,
};
use super::{LEAD_BYTES, Prefetch, Primitives, planes, portable};

// NEON is part of every 64-bit Arm target, so the portable primitives are compiled for it as they
// are.
pub static PRIMITIVES: Primitives = Primitives {
    name: "neon",
    is_supported: || {
        std::arch::is_aarch64_feature_detected!("neon") && cfg!(target_endian = "little")
    },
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
    lz: super::lz::neon::PRIMITIVES,
    text: super::text::neon::PRIMITIVES,
};

#[target_feature(enable = "neon")]
fn map(bytes: &[[u8; 64]], table: &[u8; 256], out: &mut [[u8; 64]]) {
    let quarters = [0, 64, 128, 192].map(|start| load_four(&table[start..]));
    for (bytes, out) in
        bytes.as_flattened().chunks_exact(16).zip(out.as_flattened_mut().chunks_exact_mut(16))
    {
        store(out, look_up(&quarters, load(bytes)));
    }
}

#[target_feature(enable = "neon")]
fn split<const KEEP_LEFT: bool>(
    ranks: &mut [u8],
    len: usize,
    first_right_rank: u8,
    right: &mut [u8],
    bits: &mut [u8],
    _: Prefetch,
) -> usize {
    let threshold = vdupq_n_u8(first_right_rank);
    let bit_of_each = load(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let mut right_len = 0;
    for (step, masks) in bits.as_chunks_mut::<2>().0[..len.div_ceil(16)].iter_mut().enumerate() {
        let step_ranks = load(&ranks[16 * step..]);
        let goes_right = vandq_u8(vcgeq_u8(step_ranks, threshold), bit_of_each);
        *masks = [vaddv_u8(vget_low_u8(goes_right)), vaddv_u8(vget_high_u8(goes_right))];
        let partitioned = vqtbl1q_u8(step_ranks, controls(&PARTITION_LOW, &PARTITION_HIGH, *masks));
        let [low_ones, high_ones] = masks.map(|mask| usize::from(ONES[usize::from(mask)]));
        let gather =
            |table: &ShuffleTable<64, 9>| vqtbl1q_u8(partitioned, load(&table.0[low_ones][16..]));
        if KEEP_LEFT {
            store(&mut ranks[16 * step - right_len..], gather(&GATHER_LEFT));
        }
        store(&mut right[right_len..], gather(&GATHER_RIGHT));
        right_len += low_ones + high_ones;
    }
    right_len
}

#[target_feature(enable = "neon")]
fn pack(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]) {
    let bits = index_bits as i16;
    let compact = load(&COMPACT.0[index_bits]);
    for (step, ranks) in ranks.as_chunks::<16>().0[..len.div_ceil(16)].iter().enumerate() {
        // Packs adjacent indices together: bytes, then pairs, then fours.
        let ones = vreinterpretq_u16_u8(vsubq_u8(load(ranks), vdupq_n_u8(first_rank)));
        let twos = vorrq_u16(
            vandq_u16(ones, vdupq_n_u16(0xFF)),
            vshlq_u16(vshrq_n_u16::<8>(ones), vdupq_n_s16(bits)),
        );
        let twos = vreinterpretq_u32_u16(twos);
        let high = vshlq_u32(vshrq_n_u32::<16>(twos), vdupq_n_s32((2 * bits).into()));
        let fours = vreinterpretq_u64_u32(vorrq_u32(vandq_u32(twos, vdupq_n_u32(0xFFFF)), high));
        let high = vshlq_u64(vshrq_n_u64::<32>(fours), vdupq_n_s64((4 * bits).into()));
        let eights = vorrq_u64(vandq_u64(fours, vdupq_n_u64(0xFFFF_FFFF)), high);
        store(&mut out[2 * index_bits * step..], vqtbl1q_u8(vreinterpretq_u8_u64(eights), compact));
    }
}

#[target_feature(enable = "neon")]
fn unpack(packed: &[u8], len: usize, index_bits: usize, symbols: &[u8], out: &mut [u8]) {
    let spread = [0, 1].map(|odd| load(&SPREAD.0[2 * index_bits + odd]));
    let align = [0, 1].map(|odd| vreinterpretq_u16_u8(load(&ALIGN.0[2 * index_bits + odd])));
    let mask = vdupq_n_u8((1 << index_bits) - 1);
    let quarters = [load_four(symbols), load_four(&symbols[64 * (index_bits / 7)..])];
    for (step, out) in out.as_chunks_mut::<16>().0[..len.div_ceil(16)].iter_mut().enumerate() {
        let bytes = load(&packed[2 * index_bits * step..]);
        let aligned = |odd: usize| {
            vreinterpretq_u8_u16(vmulq_u16(
                vreinterpretq_u16_u8(vqtbl1q_u8(bytes, spread[odd])),
                align[odd],
            ))
        };
        let indices = vandq_u8(vtrn2q_u8(aligned(0), aligned(1)), mask);
        match index_bits {
            ..=4 => store(out, vqtbl1q_u8(quarters[0].0, indices)),
            5 | 6 => store(out, vqtbl4q_u8(quarters[0], indices)),
            _ => store(out, look_up(&quarters, indices)),
        }
    }
}

#[target_feature(enable = "neon")]
fn merge<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    _: Prefetch,
) {
    let leaf = vdupq_n_u8(left[0]);
    let (mut left_taken, mut right_taken) = (0, right_start - LEAD_BYTES);
    let masks = &bits.as_chunks::<2>().0[..len.div_ceil(16)];
    for (step, &masks) in masks.iter().enumerate() {
        let control = controls(&MERGE_LOW, &MERGE_HIGH, masks);
        let [low_ones, high_ones] = masks.map(|mask| usize::from(ONES[usize::from(mask)]));
        // Each child starts with eight bytes of lead, so a load has the high half's first symbol at
        // byte 8.
        let lefts = if LEAF {
            leaf
        } else {
            vqtbl1q_u8(load(&left[left_taken + 8 - low_ones..]), vmvnq_u8(control))
        };
        let rights = load(&out[right_taken + low_ones..]);
        store(&mut out[16 * step..], vqtbx1q_u8(lefts, rights, control));
        left_taken += 16 - low_ones - high_ones;
        right_taken += low_ones + high_ones;
    }
}

/// The shuffle control for 16 symbols, from the table rows of two mask bytes.
#[inline]
#[target_feature(enable = "neon")]
fn controls(low: &ShuffleTable<8, 256>, high: &ShuffleTable<8, 256>, masks: [u8; 2]) -> uint8x16_t {
    let row = |table: &ShuffleTable<8, 256>, mask: u8| {
        vcreate_u8(u64::from_le_bytes(table.0[usize::from(mask)]))
    };
    vcombine_u8(row(low, masks[0]), row(high, masks[1]))
}

/// Looks up in a table of `64 * N` bytes.
#[inline]
#[target_feature(enable = "neon")]
fn look_up<const N: usize>(quarters: &[uint8x16x4_t; N], mut indices: uint8x16_t) -> uint8x16_t {
    let mut found = vqtbl4q_u8(quarters[0], indices);
    // An index outside a quarter leaves what was found before.
    for &quarter in &quarters[1..] {
        indices = vsubq_u8(indices, vdupq_n_u8(64));
        found = vqtbx4q_u8(found, quarter, indices);
    }
    found
}

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the slice has the 16 bytes that are read.
    unsafe { vld1q_u8(bytes[..16].as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn load_four(bytes: &[u8]) -> uint8x16x4_t {
    // SAFETY: the slice has the 64 bytes that are read.
    unsafe { vld1q_u8_x4(bytes[..64].as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn store(out: &mut [u8], vector: uint8x16_t) {
    // SAFETY: the slice has the 16 bytes that are written.
    unsafe { vst1q_u8(out[..16].as_mut_ptr(), vector) }
}
