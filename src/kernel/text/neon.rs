//! The text primitives for NEON.

use std::arch::aarch64::*;

use super::{ByteSet, Digits, Parse, Primitives, Print, ROW_BITS, SHORT_BYTES, positions_by_eight};

pub(in crate::kernel) const PRIMITIVES: Primitives =
    Primitives { mark, positions: positions_by_eight, parse, print };

/// Each lane's bit in its byte of a mask.
const LANE_BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

#[target_feature(enable = "neon")]
fn mark(blocks: &[[u8; 64]], set: ByteSet, masks: &mut [u64]) {
    let (rows, row_bits) = (load(&set.0), load(&ROW_BITS));
    for (block, mask) in blocks.iter().zip(masks) {
        let mut bits = [vdupq_n_u8(0); 4];
        for (bits, quarter) in bits.iter_mut().zip(block.as_chunks().0) {
            let bytes = load(quarter);
            let row = vqtbl1q_u8(rows, vandq_u8(bytes, vdupq_n_u8(15)));
            let is_member = vtstq_u8(row, vqtbl1q_u8(row_bits, vshrq_n_u8::<4>(bytes)));
            *bits = vandq_u8(is_member, load(&LANE_BITS));
        }
        let sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
        *mask = vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)));
    }
}

#[target_feature(enable = "neon")]
fn parse(Parse { text, values, shapes, offsets, numbers, nonzero }: Parse) -> Digits {
    let mut largest = vdupq_n_u8(0);
    let (tens, hundreds) =
        (vreinterpretq_u8_u16(vdupq_n_u16(1 << 8 | 10)), vdupq_n_u32(1 << 16 | 100));
    let myriads = vreinterpretq_u32_u64(vdupq_n_u64(1 << 32 | 10_000));
    for (((value, &shape), number), nonzero) in values.iter().zip(shapes).zip(numbers).zip(nonzero)
    {
        let bytes = text.load(value.start);
        let halves = bytes.as_chunks().0;
        let table = uint8x16x2_t(load(&halves[0]), load(&halves[1]));
        let digits =
            vandq_u8(vqtbl2q_u8(table, load(&offsets[usize::from(shape)])), vdupq_n_u8(15));
        largest = vmaxq_u8(largest, digits);
        let bits = vandq_u8(vtstq_u8(digits, digits), load(&LANE_BITS));
        *nonzero = u16::from_le_bytes([vaddv_u8(vget_low_u8(bits)), vaddv_u8(vget_high_u8(bits))]);
        let twos = vpaddlq_u8(vmulq_u8(digits, tens));
        let fours = vpaddlq_u16(vmulq_u16(twos, vreinterpretq_u16_u32(hundreds)));
        let eights = vpaddlq_u32(vmulq_u32(fours, myriads));
        *number = (vgetq_lane_u64::<0>(eights) * 100_000_000 + vgetq_lane_u64::<1>(eights)) as i64;
    }
    let mut digits = [0; 16];
    store(&mut digits, largest);
    digits
}

#[target_feature(enable = "neon")]
fn print(Print { digits, shapes, stencils, places }: Print, out: &mut [u8]) {
    for ((digits, &shape), place) in digits.iter().zip(shapes).zip(places) {
        let (stencil, start) = (&stencils[usize::from(shape)], place.start as usize);
        let halves = stencil.text.as_chunks().0.iter().zip(stencil.digits.as_chunks().0);
        for (out, (text, indices)) in
            out[start..start + SHORT_BYTES].as_chunks_mut().0.iter_mut().zip(halves)
        {
            store(out, vorrq_u8(vqtbl1q_u8(load(digits), load(indices)), load(text)));
        }
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the array has 16 bytes.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn store(out: &mut [u8; 16], bytes: uint8x16_t) {
    // SAFETY: the array has 16 bytes.
    unsafe { vst1q_u8(out.as_mut_ptr(), bytes) }
}
