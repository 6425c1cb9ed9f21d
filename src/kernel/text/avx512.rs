//! The text primitives for AVX-512. A number fits a narrower vector, so it is parsed and printed as
//! with AVX2.

use std::arch::x86_64::*;

use super::avx2::{load_twice, parse, print};
use super::{ByteSet, Primitives, ROW_BITS};

pub(in crate::kernel) const PRIMITIVES: Primitives = Primitives { mark, positions, parse, print };

#[target_feature(enable = "avx512vbmi")]
fn mark(blocks: &[[u8; 64]], set: ByteSet, masks: &mut [u64]) {
    let rows = _mm512_broadcast_i64x4(load_twice(&set.0));
    let row_bits = _mm512_broadcast_i64x4(load_twice(&ROW_BITS));
    for (block, mask) in blocks.iter().zip(masks) {
        let bytes = load(block);
        // The table repeats every 16 bytes, so the bits that the shift brings in do not matter.
        let bit = _mm512_permutexvar_epi8(_mm512_srli_epi16::<4>(bytes), row_bits);
        *mask = _mm512_test_epi8_mask(_mm512_shuffle_epi8(rows, bytes), bit);
    }
}

#[target_feature(enable = "avx512vbmi,avx512vbmi2,popcnt")]
fn positions(masks: &[u64], base: u32, out: &mut [u32]) -> usize {
    let offsets = load(&std::array::from_fn(|offset| offset as u8));
    let (mut base, mut count) = (_mm512_set1_epi32(base as i32), 0);
    for &mask in masks {
        let mut rest = _mm512_mask_compress_epi8(offsets, mask, offsets);
        let ones = mask.count_ones() as usize;
        for (index, group) in out[count..count + 64].as_chunks_mut::<16>().0.iter_mut().enumerate()
        {
            let positions =
                _mm512_add_epi32(_mm512_cvtepu8_epi32(_mm512_castsi512_si128(rest)), base);
            // SAFETY: the group has 64 bytes.
            unsafe { _mm512_storeu_si512(group.as_mut_ptr().cast(), positions) };
            if ones <= 16 * (index + 1) {
                break;
            }
            rest = _mm512_alignr_epi32::<4>(rest, rest);
        }
        count += ones;
        base = _mm512_add_epi32(base, _mm512_set1_epi32(64));
    }
    count
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: the array has 64 bytes.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}
