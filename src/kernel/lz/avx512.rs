//! The match stage with AVX-512.

use std::arch::x86_64::*;

use super::fields::{self, LengthField, Packer, RECENT_OFFSETS, Sequence};
use super::parse::Candidates;
use super::search::{
    self, BATCH_BYTES, Batch, Hits, LEADING_FACTOR, LEADING_ROTATION, Lookups, MAX_KEY_BYTES,
    POSITION_BITS, RUN_DISTANCES, RUN_PICKS, Sampling, TAG_BITS,
};
use super::{Copier, Lane, Primitives, Unpacked, avx2, copy, measure};
use crate::error::Damage;

pub const PRIMITIVES: Primitives = Primitives {
    pick,
    look_up,
    sift,
    measure,
    keep,
    pack,
    lengths,
    offsets,
    copy,
    ..avx2::PRIMITIVES
};

#[target_feature(enable = "avx512vbmi2,popcnt")]
fn pick(batch: &Batch, sampling: Sampling, lookups: &mut Lookups) {
    let (mut len, lanes) = (0, load(&std::array::from_fn::<_, 64, _>(|lane| lane as u8)));
    for (start, bytes) in batch.steps::<64>() {
        let least = sampling.least(
            _mm512_set1_epi8(-1),
            |distance| load(&bytes[distance..]),
            |a, b| _mm512_min_epu8(a, b),
        );
        let is_least = _mm512_cmple_epu8_mask(
            load(bytes),
            _mm512_subs_epu8(least, _mm512_set1_epi8(sampling.margin as i8)),
        );
        let is_run = |mask: u64, distance: usize| {
            _mm512_mask_cmpeq_epi8_mask(mask, load(bytes), load(&bytes[distance..]))
        };
        let mask = is_least & !is_run(is_run(!RUN_PICKS, RUN_DISTANCES[0]), RUN_DISTANCES[1]);
        let picked = _mm512_mask_compress_epi8(lanes, mask, lanes);
        let widened = |half: __m256i| {
            _mm512_add_epi16(_mm512_cvtepu8_epi16(half), _mm512_set1_epi16(start as i16))
        };
        let positions = &mut lookups.positions[len..][..64];
        store(positions, widened(_mm512_castsi512_si256(picked)));
        store(&mut positions[32..], widened(_mm512_extracti64x4_epi64::<1>(picked)));
        len += mask.count_ones() as usize;
    }
    lookups.len = len;
}

#[target_feature(enable = "avx512vbmi,avx512vl,avx512dq")]
fn look_up(batch: &Batch, key_bytes: usize, table: &mut [u32], lookups: &mut Lookups) {
    match key_bytes.div_ceil(8) {
        1 => look_up_words::<1>(batch, key_bytes, table, lookups),
        2 => look_up_words::<2>(batch, key_bytes, table, lookups),
        _ => look_up_words::<{ MAX_KEY_BYTES / 8 }>(batch, MAX_KEY_BYTES, table, lookups),
    }
}

/// Hashes eight keys a step, which leaves only the table updates to the scalar loop.
#[inline]
#[target_feature(enable = "avx512vbmi,avx512vl,avx512dq")]
fn look_up_words<const WORDS: usize>(
    batch: &Batch,
    key_bytes: usize,
    table: &mut [u32],
    lookups: &mut Lookups,
) {
    const PART: usize = 256;
    let (all, mut slots) = (|value: u64| _mm512_set1_epi64(value as i64), [0_u32; PART]);
    // A slot and its tag share a 32-bit lane.
    const { assert!(search::MAX_TABLE_BITS + TAG_BITS <= u32::BITS) };
    let shift = all((u64::BITS - TAG_BITS - table.len().ilog2()).into());
    for start in (0..lookups.len.min(BATCH_BYTES)).step_by(PART) {
        let len = PART.min(lookups.len - start);
        let (positions, entries) =
            (&lookups.positions[start..][..PART], &mut lookups.distances[1 + start..][..PART]);
        for at in (0..len.div_ceil(8)).map(|step| 8 * step) {
            let words = key_words::<WORDS>(batch, &positions[at..]);
            let leading = words[..WORDS - 1].iter().fold(all(0), |hash, &word| {
                let mixed = _mm512_xor_si512(_mm512_rol_epi64::<LEADING_ROTATION>(hash), word);
                _mm512_mullo_epi64(mixed, all(LEADING_FACTOR))
            });
            let last =
                _mm512_mullo_epi64(words[WORDS - 1], all(search::last_factor::<WORDS>(key_bytes)));
            let hashes =
                _mm512_cvtepi64_epi32(_mm512_srlv_epi64(_mm512_xor_si512(last, leading), shift));
            let positions = _mm256_cvtepu16_epi32(avx2::load_half(&positions[at..]));
            let positions = _mm256_add_epi32(positions, _mm256_set1_epi32(batch.base as i32));
            let tags = _mm256_slli_epi32::<{ POSITION_BITS as i32 }>(hashes);
            avx2::store(&mut entries[at..], _mm256_add_epi32(tags, positions));
            avx2::store(&mut slots[at..], _mm256_srli_epi32::<{ TAG_BITS as i32 }>(hashes));
        }
        for (entry, &slot) in entries[..len].iter_mut().zip(&slots) {
            // SAFETY: the shifts leave a number below the largest power of two in the table's size.
            let slot = unsafe { table.get_unchecked_mut(slot as usize) };
            *entry = entry.wrapping_sub(std::mem::replace(slot, *entry));
        }
    }
}

/// Each word of the keys at the first eight of `positions`.
#[inline]
#[target_feature(enable = "avx512vbmi,avx512vl")]
fn key_words<const WORDS: usize>(batch: &Batch, positions: &[u16]) -> [__m512i; WORDS] {
    let first = usize::from(positions[0]).min(batch.bytes.len() - 128 - MAX_KEY_BYTES);
    let positions = avx2::load_half(positions);
    let distances = _mm_sub_epi16(positions, _mm_set1_epi16(first as i16));
    let mut words = [_mm512_setzero_si512(); WORDS];
    // The keys nearly always lie within two vectors, and a permute is much quicker than a gather.
    if _mm_cmpgt_epu16_mask(distances, _mm_set1_epi16(128 - 8)) == 0 {
        let spread = load(&std::array::from_fn::<_, 64, _>(|lane| lane as u8 / 8 * 2));
        let starts = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(distances), spread);
        let lanes = _mm512_add_epi8(starts, _mm512_set1_epi64(0x0706_0504_0302_0100));
        for (index, word) in words.iter_mut().enumerate() {
            let bytes = &batch.bytes[first + 8 * index..];
            *word = _mm512_permutex2var_epi8(load(bytes), lanes, load(&bytes[64..]));
        }
    } else {
        for (index, word) in words.iter_mut().enumerate() {
            let (bytes, positions) =
                (batch.bytes[8 * index..].as_ptr(), _mm256_cvtepu16_epi32(positions));
            // SAFETY: all positions in a list, stale ones too, are below `BATCH_BYTES`, and a batch
            // has room for a key after that.
            *word = unsafe { _mm512_i32gather_epi64::<1>(positions, bytes.cast()) };
        }
    }
    words
}

#[target_feature(enable = "avx512bw,popcnt,bmi2")]
fn sift(lookups: &Lookups, base: u32, max_offset: u32, key_bytes: u32, hits: &mut Hits) {
    let (mut len, mut previous) = (0, _mm512_setzero_si512());
    for start in (0..lookups.len.min(BATCH_BYTES)).step_by(16) {
        let (before, distances) =
            (load(&lookups.distances[start..]), load(&lookups.distances[start + 1..]));
        let present = ((1_u32 << (lookups.len - start).min(16)) - 1) as u16;
        let less_one = _mm512_sub_epi32(distances, _mm512_set1_epi32(1));
        let near =
            _mm512_mask_cmplt_epu32_mask(present, less_one, _mm512_set1_epi32(max_offset as i32));
        let positions = _mm512_cvtepu16_epi32(avx2::load(&lookups.positions[start..]));
        let positions = _mm512_add_epi32(positions, _mm512_set1_epi32(base as i32));
        let gaps = _mm512_sub_epi32(positions, _mm512_alignr_epi32::<15>(positions, previous));
        let touches = _mm512_cmple_epu32_mask(gaps, _mm512_set1_epi32(key_bytes as i32));
        let mask = near & !_mm512_mask_cmpeq_epi32_mask(touches, distances, before);
        previous = positions;
        store(&mut hits.positions[len..], _mm512_mask_compress_epi32(positions, mask, positions));
        store(&mut hits.offsets[len..], _mm512_mask_compress_epi32(distances, mask, distances));
        len += mask.count_ones() as usize;
    }
    hits.len = len;
}

#[target_feature(enable = "avx512bw,bmi1,bmi2,lzcnt")]
fn measure(hits: &mut Hits, window: &[u8]) {
    measure::measure(hits, window, |a, b| _mm512_cmpneq_epi8_mask(load(a), load(b)));
}

#[target_feature(enable = "avx512bw,popcnt")]
fn keep(hits: &Hits, min_len: u32, candidates: &mut Candidates) {
    let (zero, mut len) = (_mm512_setzero_si512(), candidates.len);
    let mut furthest = _mm512_set1_epi32(candidates.ends[0] as i32);
    for at in (0..hits.len.min(BATCH_BYTES)).step_by(16) {
        let (starts, ends, offsets) =
            (load(&hits.starts[at..]), load(&hits.ends[at..]), load(&hits.offsets[at..]));
        let is_long = _mm512_cmpge_epu32_mask(
            _mm512_sub_epi32(ends, starts),
            _mm512_set1_epi32(min_len as i32),
        );
        let mut most = _mm512_maskz_mov_epi32(is_long, ends);
        most = _mm512_max_epu32(most, _mm512_alignr_epi32::<15>(most, zero));
        most = _mm512_max_epu32(most, _mm512_alignr_epi32::<14>(most, zero));
        most = _mm512_max_epu32(most, _mm512_alignr_epi32::<12>(most, zero));
        most = _mm512_max_epu32(most, _mm512_alignr_epi32::<8>(most, zero));
        most = _mm512_max_epu32(most, furthest);
        let mask = _mm512_cmpgt_epu32_mask(most, _mm512_alignr_epi32::<15>(most, furthest));
        furthest = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), most);
        for (list, lanes) in [
            (&mut candidates.starts, starts),
            (&mut candidates.ends, ends),
            (&mut candidates.offsets, offsets),
        ] {
            store(&mut list[len..], _mm512_mask_compress_epi32(lanes, mask, lanes));
        }
        len += mask.count_ones() as usize;
    }
    candidates.len = len;
}

#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512vl,bmi2,popcnt")]
fn pack(packer: &mut Packer, sequences: &[Sequence]) {
    fields::pack(packer, sequences, |lengths, least, extras| {
        let (lengths, least) = (load(lengths), _mm512_set1_epi8(least as i8));
        let mask = _mm512_cmpge_epu8_mask(lengths, least);
        store(extras, _mm512_mask_compress_epi8(lengths, mask, lengths));
        mask.count_ones() as usize
    });
}

#[target_feature(enable = "avx512vbmi2,popcnt")]
fn lengths(field: LengthField, tokens: &[u8], extras: &[u8], out: &mut [u8]) -> usize {
    let (full, mut taken) = (_mm512_set1_epi8(field.full as i8), 0);
    for (tokens, out) in tokens.chunks_exact(64).zip(out.chunks_exact_mut(64)) {
        let short = _mm512_and_si512(
            _mm512_srl_epi16(load(tokens), _mm_cvtsi32_si128(field.shift as i32)),
            full,
        );
        let mask = _mm512_cmpeq_epi8_mask(short, full);
        store(out, _mm512_mask_expand_epi8(short, mask, load(&extras[taken..])));
        taken += mask.count_ones() as usize;
    }
    taken
}

#[target_feature(enable = "avx512vbmi,bmi1")]
fn offsets(codes: &[u8], bits: &[u8], mut position_bits: usize, out: &mut [u32]) -> usize {
    let (zero, all) = (_mm512_setzero_si512(), |value: i32| _mm512_set1_epi32(value));
    let first_byte =
        _mm512_broadcast_i32x4(_mm_set_epi32(0x0C0C_0C0C, 0x0808_0808, 0x0404_0404, 0));
    let mut before = _mm512_alignr_epi32::<{ RECENT_OFFSETS as i32 }>(load(out), load(out));
    let mut step = |codes: &[u8], sources: &[u8], out: &mut [u32]| {
        let codes = _mm512_cvtepu8_epi32(avx2::load_half(codes));
        let widths = _mm512_subs_epu8(_mm512_srli_epi32::<3>(codes), all(2));
        let mut ends = _mm512_add_epi32(widths, _mm512_alignr_epi32::<15>(widths, zero));
        ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<14>(ends, zero));
        ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<12>(ends, zero));
        ends = _mm512_add_epi32(ends, _mm512_alignr_epi32::<8>(ends, zero));
        let starts =
            _mm512_add_epi32(_mm512_sub_epi32(ends, widths), all(position_bits as i32 % 8));
        let bytes = _mm512_add_epi32(
            _mm512_shuffle_epi8(_mm512_srli_epi32::<3>(starts), first_byte),
            all(0x0302_0100),
        );
        let words = _mm512_permutexvar_epi8(bytes, load(&bits[position_bits / 8..]));
        let fields = _mm512_srlv_epi32(words, _mm512_and_si512(starts, all(7)));
        let top = _mm512_sllv_epi32(all(1), widths);
        // The offset bits, below their implicit leading one.
        let high = _mm512_ternarylogic_epi32::<0xEA>(fields, _mm512_sub_epi32(top, all(1)), top);
        let high = _mm512_maskz_slli_epi32::<3>(_mm512_cmpge_epu32_mask(codes, all(16)), high);
        let explicit = _mm512_ternarylogic_epi32::<0xEA>(codes, all(7), high);
        let sources = _mm512_cvtepu8_epi32(avx2::load_half(sources));
        before = _mm512_permutex2var_epi32(explicit, sources, before);
        store(out, before);
        position_bits += _mm_extract_epi32::<3>(_mm512_extracti32x4_epi32::<3>(ends)) as usize;
    };
    for (codes, out) in codes.as_chunks().0.iter().zip(out[RECENT_OFFSETS..].chunks_exact_mut(64)) {
        let sources = offset_sources(codes);
        for start in [0, 16, 32, 48] {
            step(&codes[start..], &sources[start..], &mut out[start..]);
        }
    }
    position_bits
}

/// For each code, the lane of its step of 16 that has its offset: its own, unless it repeats an
/// earlier one. A negative lane lies in the step before. Pointer jumping follows chains of repeats.
#[inline]
#[target_feature(enable = "avx512bw")]
fn offset_sources(codes: &[u8; 64]) -> [u8; 64] {
    let (codes, lanes) =
        (load(codes), load(&std::array::from_fn::<_, 64, _>(|lane| lane as u8 % 16)));
    let is_recent = _mm512_cmplt_epu8_mask(codes, _mm512_set1_epi8(RECENT_OFFSETS as i8));
    let previous = _mm512_sub_epi8(lanes, _mm512_set1_epi8(1));
    let mut sources = _mm512_mask_sub_epi8(lanes, is_recent, previous, codes);
    for _ in 0..16_u32.ilog2() {
        sources =
            _mm512_mask_shuffle_epi8(sources, !_mm512_movepi8_mask(sources), sources, sources);
    }
    let mut bytes = [0; 64];
    store(&mut bytes, sources);
    bytes
}

#[target_feature(enable = "avx512bw")]
fn copy(copier: &mut Copier, unpacked: &Unpacked) -> Result<(), Damage> {
    copy::copy(copier, unpacked)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load<T: Lane>(lanes: &[T]) -> __m512i {
    // SAFETY: the slice has the 64 bytes that are read, all parts of integers.
    unsafe { _mm512_loadu_si512(lanes[..64 / size_of::<T>()].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn store<T: Lane>(lanes: &mut [T], vector: __m512i) {
    // SAFETY: the slice has the 64 bytes that are written, and integers take any bits.
    unsafe { _mm512_storeu_si512(lanes[..64 / size_of::<T>()].as_mut_ptr().cast(), vector) }
}
