//! The text primitives for AVX2.

use std::arch::x86_64::*;

use super::{ByteSet, Digits, Parse, Primitives, Print, ROW_BITS, SHORT_BYTES, positions_by_eight};

pub(in crate::kernel) const PRIMITIVES: Primitives = Primitives { mark, positions, parse, print };

#[target_feature(enable = "avx2")]
fn mark(blocks: &[[u8; 64]], set: ByteSet, masks: &mut [u64]) {
    let (rows, row_bits) = (load_twice(&set.0), load_twice(&ROW_BITS));
    for (block, mask) in blocks.iter().zip(masks) {
        let mut others = 0;
        for (index, half) in block.as_chunks().0.iter().enumerate() {
            let bytes = load(half);
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
            let bits = _mm256_and_si256(
                _mm256_shuffle_epi8(rows, bytes),
                _mm256_shuffle_epi8(row_bits, high),
            );
            let is_other = _mm256_cmpeq_epi8(bits, _mm256_setzero_si256());
            others |= u64::from(_mm256_movemask_epi8(is_other) as u32) << (32 * index);
        }
        *mask = !others;
    }
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
fn positions(masks: &[u64], base: u32, out: &mut [u32]) -> usize {
    positions_by_eight(masks, base, out)
}

#[target_feature(enable = "avx2")]
pub(super) fn parse(Parse { text, values, shapes, offsets, numbers, nonzero }: Parse) -> Digits {
    let mut largest = _mm_setzero_si128();
    for (((value, &shape), number), nonzero) in values.iter().zip(shapes).zip(numbers).zip(nonzero)
    {
        let bytes = load(text.load(value.start));
        // Each half answers the offsets that lie in it. Saturation gives all others the top bit.
        let halves = _mm256_set_m128i(_mm_set1_epi8(16), _mm_setzero_si128());
        let offsets = _mm256_xor_si256(load_twice(&offsets[usize::from(shape)]), halves);
        let picked = _mm256_shuffle_epi8(bytes, _mm256_adds_epu8(offsets, _mm256_set1_epi8(0x70)));
        let both =
            _mm_or_si128(_mm256_castsi256_si128(picked), _mm256_extracti128_si256::<1>(picked));
        let digits = _mm_and_si128(both, _mm_set1_epi8(15));
        largest = _mm_max_epu8(largest, digits);
        *nonzero = _mm_movemask_epi8(_mm_cmpgt_epi8(digits, _mm_setzero_si128())) as u16;
        let twos = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
        let fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
        let eights =
            _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
        let eights = _mm_cvtsi128_si64(eights);
        *number = i64::from(eights as u32) * 100_000_000 + (eights >> 32);
    }
    // SAFETY: both are 16 bytes, of any value.
    unsafe { std::mem::transmute(largest) }
}

#[target_feature(enable = "avx2")]
pub(super) fn print(Print { digits, shapes, stencils, places }: Print, out: &mut [u8]) {
    for ((digits, &shape), place) in digits.iter().zip(shapes).zip(places) {
        let (stencil, start) = (&stencils[usize::from(shape)], place.start as usize);
        let placed = _mm256_shuffle_epi8(load_twice(digits), load(&stencil.digits));
        let room = &mut out[start..start + SHORT_BYTES];
        // SAFETY: `room` has 32 bytes.
        unsafe {
            _mm256_storeu_si256(
                room.as_mut_ptr().cast(),
                _mm256_or_si256(placed, load(&stencil.text)),
            );
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the array has 32 bytes.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load_twice(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: the array has 16 bytes.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}
