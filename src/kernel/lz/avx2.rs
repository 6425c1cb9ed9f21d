//! The match stage with AVX2.

use std::arch::x86_64::*;

use super::descent::{self, Descent, Reach};
use super::fields::{self, LengthField, Packer, RECENT_OFFSETS, Sequence};
use super::parse::{self, Candidates, HitPrices, LANES, Parse};
use super::search::{self, BATCH_BYTES, Batch, Hits, Lookups, RUN_DISTANCES, RUN_PICKS, Sampling};
use super::{Copier, Lane, Primitives, SET_LANES, Unpacked, copy, measure};
use crate::error::Damage;

pub const PRIMITIVES: Primitives = Primitives {
    pick,
    look_up,
    sift,
    measure,
    keep,
    route,
    follow,
    descend,
    pack,
    lengths,
    offsets,
    copy,
};

#[target_feature(enable = "avx2,popcnt")]
fn pick(batch: &Batch, sampling: Sampling, lookups: &mut Lookups) {
    let (mut len, mut first) = (0, _mm_setzero_si128());
    for (_, bytes) in batch.steps::<32>() {
        let at = |distance: usize| load(&bytes[distance..]);
        let least = sampling.least(_mm256_set1_epi8(-1), at, |a, b| _mm256_min_epu8(a, b));
        let bound = _mm256_subs_epu8(least, _mm256_set1_epi8(sampling.margin as i8));
        let is_least =
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(at(0), bound), at(0)));
        let is_same = |distance: usize| _mm256_cmpeq_epi8(at(0), at(distance));
        let is_run = _mm256_movemask_epi8(_mm256_and_si256(
            is_same(RUN_DISTANCES[0]),
            is_same(RUN_DISTANCES[1]),
        ));
        for mask in (is_least & (!is_run | RUN_PICKS as i32)).to_le_bytes() {
            store_half(
                &mut lookups.positions[len..],
                _mm_add_epi16(first, _mm_cvtepu8_epi16(set_lanes(mask))),
            );
            len += mask.count_ones() as usize;
            first = _mm_add_epi16(first, _mm_set1_epi16(8));
        }
    }
    lookups.len = len;
}

#[target_feature(enable = "bmi2")]
fn look_up(batch: &Batch, key_bytes: usize, table: &mut [u32], lookups: &mut Lookups) {
    search::look_up(batch, key_bytes, table, lookups);
}

#[target_feature(enable = "avx2,popcnt,bmi2")]
fn sift(lookups: &Lookups, base: u32, max_offset: u32, key_bytes: u32, hits: &mut Hits) {
    let (mut len, mut previous) = (0, _mm_setzero_si128());
    for start in (0..lookups.len.min(BATCH_BYTES)).step_by(8) {
        let (before, distances) =
            (load(&lookups.distances[start..]), load(&lookups.distances[start + 1..]));
        let less_one = _mm256_sub_epi32(distances, _mm256_set1_epi32(1));
        let near = _mm256_cmpeq_epi32(
            _mm256_min_epu32(less_one, _mm256_set1_epi32(max_offset as i32 - 1)),
            less_one,
        );
        let positions = load_half(&lookups.positions[start..]);
        let gaps = _mm_sub_epi16(positions, _mm_alignr_epi8::<14>(positions, previous));
        let touches = _mm_cmpgt_epi16(_mm_set1_epi16(key_bytes as i16 + 1), gaps);
        let is_same = _mm256_cmpeq_epi32(distances, before);
        let kept =
            _mm256_andnot_si256(_mm256_and_si256(is_same, _mm256_cvtepi16_epi32(touches)), near);
        previous = positions;
        let present = (1 << (lookups.len - start).min(8)) - 1;
        let mask = (_mm256_movemask_ps(_mm256_castsi256_ps(kept)) & present) as u8;
        let lanes = _mm256_cvtepu8_epi32(set_lanes(mask));
        let positions =
            _mm256_add_epi32(_mm256_cvtepu16_epi32(positions), _mm256_set1_epi32(base as i32));
        store(&mut hits.positions[len..], _mm256_permutevar8x32_epi32(positions, lanes));
        store(&mut hits.offsets[len..], _mm256_permutevar8x32_epi32(distances, lanes));
        len += mask.count_ones() as usize;
    }
    hits.len = len;
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
fn measure(hits: &mut Hits, window: &[u8]) {
    measure::measure(hits, window, |a, b| {
        !mask_of([
            _mm256_cmpeq_epi8(load(a), load(b)),
            _mm256_cmpeq_epi8(load(&a[32..]), load(&b[32..])),
        ])
    });
}

#[target_feature(enable = "avx2,popcnt")]
fn keep(hits: &Hits, min_len: u32, candidates: &mut Candidates) {
    let (mut len, mut furthest) = (candidates.len, _mm256_set1_epi32(candidates.ends[0] as i32));
    for at in (0..hits.len.min(BATCH_BYTES)).step_by(8) {
        let (starts, ends, offsets) =
            (load(&hits.starts[at..]), load(&hits.ends[at..]), load(&hits.offsets[at..]));
        let is_short =
            _mm256_cmpgt_epi32(_mm256_set1_epi32(min_len as i32), _mm256_sub_epi32(ends, starts));
        let mut most = _mm256_andnot_si256(is_short, ends);
        most = _mm256_max_epu32(most, _mm256_bslli_epi128::<4>(most));
        most = _mm256_max_epu32(most, _mm256_bslli_epi128::<8>(most));
        most = _mm256_max_epu32(
            most,
            _mm256_permutevar8x32_epi32(most, _mm256_set_epi32(3, 3, 3, 3, 0, 0, 0, 0)),
        );
        most = _mm256_max_epu32(most, furthest);
        let before = _mm256_permutevar8x32_epi32(most, _mm256_set_epi32(6, 5, 4, 3, 2, 1, 0, 0));
        let is_further = _mm256_cmpgt_epi32(most, _mm256_blend_epi32::<1>(before, furthest));
        furthest = _mm256_permutevar8x32_epi32(most, _mm256_set1_epi32(7));
        let mask = _mm256_movemask_ps(_mm256_castsi256_ps(is_further)) as u8;
        let kept = _mm256_cvtepu8_epi32(set_lanes(mask));
        for (list, lanes) in [
            (&mut candidates.starts, starts),
            (&mut candidates.ends, ends),
            (&mut candidates.offsets, offsets),
        ] {
            store(&mut list[len..], _mm256_permutevar8x32_epi32(lanes, kept));
        }
        len += mask.count_ones() as usize;
    }
    candidates.len = len;
}

#[target_feature(enable = "avx2")]
fn route(base: usize, prices: HitPrices, candidates: &mut Candidates) {
    parse::price(base, prices, candidates);
    let same_offset = prices.same_offset.unwrap_or_default();
    let (mut costs, all) = (_mm_setzero_si128(), |cost: u16| _mm_set1_epi16(cost as i16));
    for index in LANES..candidates.len.min(candidates.lanes.len()) {
        let literals = _mm_subs_epu16(
            all(candidates.start_costs[index]),
            load_half(&candidates.end_costs[index - LANES..]),
        );
        let is_same = _mm_cmpeq_epi16(
            all(candidates.low_offsets[index]),
            load_half(&candidates.low_offsets[index - LANES..]),
        );
        let of_match =
            _mm_blendv_epi8(all(candidates.match_costs[index]), all(same_offset), is_same);
        // The least cost in lane 0, and in lane 1 the index of the first lane that has it.
        let least = _mm_minpos_epu16(_mm_adds_epu16(costs, _mm_adds_epu16(literals, of_match)));
        candidates.lanes[index] = _mm_extract_epi8::<2>(least) as u8;
        costs = _mm_alignr_epi8::<2>(least, costs);
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn follow(candidates: &mut Candidates, parse: &mut Parse) {
    parse::follow(candidates, parse, |a, b| {
        !_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) as u32
    });
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn descend(window: &[u8], links: &mut [i32], lanes: &mut [Descent], reach: Reach) {
    descent::descend(window, links, lanes, reach, |a, b| {
        !_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) as u32
    });
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn pack(packer: &mut Packer, sequences: &[Sequence]) {
    fields::pack(packer, sequences, |lengths, least, extras| {
        let is_extra = |half: __m256i| {
            _mm256_cmpeq_epi8(_mm256_max_epu8(half, _mm256_set1_epi8(least as i8)), half)
        };
        let masks =
            mask_of([is_extra(load(lengths)), is_extra(load(&lengths[32..]))]).to_le_bytes();
        lengths.as_chunks().0.iter().zip(masks).fold(0, |len, (lengths, mask)| {
            let kept =
                _mm_shuffle_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(*lengths)), set_lanes(mask));
            extras[len..][..8].copy_from_slice(&_mm_cvtsi128_si64(kept).to_le_bytes());
            len + mask.count_ones() as usize
        })
    });
}

#[target_feature(enable = "avx2,popcnt")]
fn lengths(field: LengthField, tokens: &[u8], extras: &[u8], out: &mut [u8]) -> usize {
    let (full, mut taken) = (_mm256_set1_epi8(field.full as i8), 0);
    for (tokens, out) in tokens.chunks_exact(32).zip(out.chunks_exact_mut(32)) {
        let short = _mm256_and_si256(
            _mm256_srl_epi16(load(tokens), _mm_cvtsi32_si128(field.shift as i32)),
            full,
        );
        let is_full = _mm256_cmpeq_epi8(short, full);
        // Within each half, the negated prefix count of full lanes.
        let mut counts = _mm256_add_epi8(is_full, _mm256_bslli_epi128::<1>(is_full));
        counts = _mm256_add_epi8(counts, _mm256_bslli_epi128::<2>(counts));
        counts = _mm256_add_epi8(counts, _mm256_bslli_epi128::<4>(counts));
        counts = _mm256_add_epi8(counts, _mm256_bslli_epi128::<8>(counts));
        let mask = _mm256_movemask_epi8(is_full);
        let middle = taken + (mask as u16).count_ones() as usize;
        let next = _mm256_set_m128i(load_half(&extras[middle..]), load_half(&extras[taken..]));
        let long = _mm256_shuffle_epi8(next, _mm256_sub_epi8(is_full, counts));
        store(out, _mm256_blendv_epi8(short, long, is_full));
        taken += mask.count_ones() as usize;
    }
    taken
}

#[target_feature(enable = "avx2,bmi1")]
fn offsets(codes: &[u8], bits: &[u8], mut position_bits: usize, out: &mut [u32]) -> usize {
    let all = |value: i32| _mm256_set1_epi32(value);
    let first_byte =
        _mm256_broadcastsi128_si256(_mm_set_epi32(0x0C0C_0C0C, 0x0808_0808, 0x0404_0404, 0));
    for (codes, out) in codes.as_chunks().0.iter().zip(out[RECENT_OFFSETS..].chunks_exact_mut(8)) {
        let codes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*codes)));
        let widths = _mm256_subs_epu8(_mm256_srli_epi32::<3>(codes), all(2));
        // Each half has four fields, which lie within 16 bytes.
        let mut ends = _mm256_add_epi32(widths, _mm256_bslli_epi128::<4>(widths));
        ends = _mm256_add_epi32(ends, _mm256_bslli_epi128::<8>(ends));
        let middle_bits = position_bits + _mm256_extract_epi32::<3>(ends) as usize;
        let firsts = _mm256_set_m128i(
            _mm_set1_epi32(middle_bits as i32),
            _mm_set1_epi32(position_bits as i32),
        );
        let starts =
            _mm256_add_epi32(_mm256_sub_epi32(ends, widths), _mm256_and_si256(firsts, all(7)));
        let bytes = _mm256_add_epi32(
            _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), first_byte),
            all(0x0302_0100),
        );
        let halves = _mm256_set_m128i(
            load_half(&bits[middle_bits / 8..]),
            load_half(&bits[position_bits / 8..]),
        );
        let fields =
            _mm256_srlv_epi32(_mm256_shuffle_epi8(halves, bytes), _mm256_and_si256(starts, all(7)));
        let top = _mm256_sllv_epi32(all(1), widths);
        let high = _mm256_or_si256(_mm256_and_si256(fields, _mm256_sub_epi32(top, all(1))), top);
        let high =
            _mm256_and_si256(_mm256_slli_epi32::<3>(high), _mm256_cmpgt_epi32(codes, all(15)));
        store(out, _mm256_or_si256(high, _mm256_and_si256(codes, all(7))));
        position_bits = middle_bits + _mm256_extract_epi32::<7>(ends) as usize;
    }
    fields::resolve_recent(codes, out, |codes| {
        let is_recent = |half: &[u8]| {
            _mm256_cmpeq_epi8(_mm256_and_si256(load(half), _mm256_set1_epi8(!7)), all(0))
        };
        mask_of([is_recent(codes), is_recent(&codes[32..])])
    });
    position_bits
}

#[target_feature(enable = "avx2")]
fn copy(copier: &mut Copier, unpacked: &Unpacked) -> Result<(), Damage> {
    copy::copy(copier, unpacked)
}

/// The top bit of each of 64 bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn mask_of([low, high]: [__m256i; 2]) -> u64 {
    u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
}

#[inline]
#[target_feature(enable = "avx2")]
fn set_lanes(mask: u8) -> __m128i {
    _mm_cvtsi64_si128(i64::from_le_bytes(SET_LANES[usize::from(mask)]))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load<T: Lane>(lanes: &[T]) -> __m256i {
    // SAFETY: the slice has the 32 bytes that are read, all parts of integers.
    unsafe { _mm256_loadu_si256(lanes[..32 / size_of::<T>()].as_ptr().cast()) }
}

#[inline]
pub(super) fn load_half<T: Lane>(lanes: &[T]) -> __m128i {
    // SAFETY: the slice has the 16 bytes that are read, all parts of integers.
    unsafe { _mm_loadu_si128(lanes[..16 / size_of::<T>()].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn store<T: Lane>(lanes: &mut [T], vector: __m256i) {
    // SAFETY: the slice has the 32 bytes that are written, and integers take any bits.
    unsafe { _mm256_storeu_si256(lanes[..32 / size_of::<T>()].as_mut_ptr().cast(), vector) }
}

#[inline]
fn store_half<T: Lane>(lanes: &mut [T], vector: __m128i) {
    // SAFETY: the slice has the 16 bytes that are written, and integers take any bits.
    unsafe { _mm_storeu_si128(lanes[..16 / size_of::<T>()].as_mut_ptr().cast(), vector) }
}
