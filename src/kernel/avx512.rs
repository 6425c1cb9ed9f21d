//! The kernel for x86-64 with AVX-512 VBMI2 (Ice Lake, Zen 4 and later), 64 symbols a step.
//!
//! Each unsafe primitive relies on what the method of the same name in `checked.rs` asserts.

use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::crc::{FOLD_FACTORS, FOLDED_BYTES};
use super::prefetch::prefetch_l2;
use super::shuffles::COMPACT;
use super::{ByteCounts, Estimate, LEAD_BYTES, Lanes, Prefetch, Primitives, planes, portable};

pub static PRIMITIVES: Primitives = Primitives {
    name: "avx512",
    is_supported: || {
        is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512bitalg")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("gfni")
            && is_x86_feature_detected!("vpclmulqdq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512cd")
            && (super::avx2::PRIMITIVES.is_supported)()
    },
    count,
    estimate,
    map,
    split: [split::<false>, split::<true>],
    pack,
    unpack,
    ones,
    merge: [merge::<false>, merge::<true>],
    merge_and_fold: Some([merge_and_fold::<false>, merge_and_fold::<true>]),
    split_planes,
    join_planes,
    lz: super::lz::avx512::PRIMITIVES,
    text: super::text::avx512::PRIMITIVES,
};

#[target_feature(enable = "avx512vbmi,avx512vl,avx512dq,avx512cd,bmi1,bmi2,lzcnt,popcnt")]
pub fn run<R>(job: impl FnOnce() -> R) -> R {
    job()
}

/// How many steps are sorted into bins before the bins are counted. The bins then fit in L1.
const BATCH_STEPS: usize = 128;

/// Room for a batch and the last store's excess. Only what is written gets read.
type Bin = MaybeUninit<[__m512i; BATCH_STEPS + 1]>;

#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count(bytes: &[u8]) -> ByteCounts {
    // The bins take eight pages of stack, which a short message should not have to wait for.
    if bytes.len() < 2048 { portable::count(bytes) } else { count_in_bins(bytes) }
}

/// Counts by Harold Aptroot's method: bytes are sorted into four bins by their top two bits, each
/// becomes a 64-bit word with a single one, and the ones in each bit position are counted.
#[inline(never)]
#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count_in_bins(bytes: &[u8]) -> ByteCounts {
    let mut counts = [0; 256];
    let (steps, rest) = bytes.as_chunks::<64>();
    let mut bins = [const { Bin::uninit() }; 4];
    for batch in steps.chunks(BATCH_STEPS) {
        // ASCII needs only two bins. Sampling every eighth step spares other data a failed attempt.
        let sample = batch
            .iter()
            .step_by(8)
            .fold(load(&batch[0]), |any, step| _mm512_or_si512(any, load(step)));
        let is_done =
            _mm512_movepi8_mask(sample) == 0 && count_batch::<2>(batch, &mut bins, &mut counts);
        if !is_done {
            count_batch::<4>(batch, &mut bins, &mut counts);
        }
    }
    rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// Counts up to [`BATCH_STEPS`] steps. Returns false, with nothing counted, if a byte belongs to
/// none of the first `BINS` bins.
#[inline]
#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count_batch<const BINS: usize>(
    batch: &[[u8; 64]],
    bins: &mut [Bin; 4],
    counts: &mut ByteCounts,
) -> bool {
    let starts = bins.each_mut().map(|bin| bin.as_mut_ptr().cast::<u8>());
    let (mut ends, mut any) = (starts, _mm512_setzero_si512());
    for step in &batch[..batch.len().min(BATCH_STEPS)] {
        let vector = load(step);
        let tops = _mm512_and_si512(vector, _mm512_set1_epi8(0xC0_u8 as i8));
        any = _mm512_or_si512(any, vector);
        for (bin, end) in ends[..BINS].iter_mut().enumerate() {
            let mask = _mm512_cmpeq_epi8_mask(tops, _mm512_set1_epi8((bin << 6) as i8));
            // SAFETY: a bin holds at most the steps before this one, and has room for all.
            unsafe {
                _mm512_storeu_si512(end.cast(), compress(mask, vector));
                *end = end.add(mask.count_ones() as usize);
            }
        }
    }
    if BINS == 2 && _mm512_movepi8_mask(any) != 0 {
        return false;
    }
    // Counting the bins leaves memory idle, so it prefetches what follows the batch.
    let mut next_line = batch.as_ptr_range().end.addr();
    for (bin, counts) in counts.as_chunks_mut::<64>().0[..BINS].iter_mut().enumerate() {
        let len = ends[bin].addr() - starts[bin].addr();
        // SAFETY: the bin has room for this store, after which all its steps are initialised.
        let steps = unsafe {
            _mm512_storeu_si512(ends[bin].cast(), _mm512_setzero_si512());
            std::slice::from_raw_parts(starts[bin].cast::<[u8; 64]>(), len.div_ceil(64))
        };
        count_bin(steps, counts, next_line);
        next_line += len;
        counts[0] -= (64 * steps.len() - len) as u32;
    }
    true
}

/// Adds the counts of the low six bits of each byte.
#[inline]
#[target_feature(enable = "avx512vbmi,avx512bitalg,gfni")]
fn count_bin(steps: &[[u8; 64]], counts: &mut [u32; 64], mut next_line: usize) {
    if steps.is_empty() {
        return;
    }
    // A carry-save adder: updates `sum`, and returns the carry into the next weight.
    let add = |sum: &mut __m512i, a: __m512i, b: __m512i| {
        let carry = _mm512_ternarylogic_epi64::<0xE8>(*sum, a, b);
        *sum = _mm512_ternarylogic_epi64::<0x96>(*sum, a, b);
        carry
    };
    // For each bit position, the ones among the eight words: two transposes and a popcount.
    let by_byte = load(&const { bytes_from(8, 1) });
    let by_position = |words: __m512i| {
        let bit_of_each = _mm512_set1_epi64(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
        _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(
            bit_of_each,
            _mm512_permutexvar_epi8(by_byte, words),
        ))
    };
    let mut flush = |tally: __m512i, weight: u32| {
        let mut bytes = [0; 64];
        store(&mut bytes, tally);
        counts.iter_mut().zip(bytes).for_each(|(count, byte)| *count += weight * u32::from(byte));
    };

    let [mut ones, mut twos, mut fours] = [_mm512_setzero_si512(); 3];
    // A step adds at most 8 to a byte of the tally.
    for part in steps.chunks(255 / 8) {
        let mut eights = _mm512_setzero_si512();
        for step in part {
            prefetch_l2(next_line);
            next_line += 64;
            let mut rest = load(step);
            let mut one_hot = || {
                let words = _mm512_rolv_epi64(_mm512_set1_epi64(1), rest);
                rest = _mm512_srli_epi64::<8>(rest);
                words
            };
            let mut two = || add(&mut ones, one_hot(), one_hot());
            let mut four = || add(&mut twos, two(), two());
            eights = _mm512_add_epi8(eights, by_position(add(&mut fours, four(), four())));
        }
        flush(eights, 8);
    }
    let double_and_add = |tally: __m512i, words: __m512i| {
        _mm512_add_epi8(_mm512_add_epi8(tally, tally), by_position(words))
    };
    flush(double_and_add(double_and_add(by_position(fours), twos), ones), 1);
}

#[target_feature(enable = "avx512bw")]
fn estimate(counts: &ByteCounts) -> Estimate {
    portable::estimate(counts)
}

#[target_feature(enable = "avx512vbmi")]
fn map(bytes: &[[u8; 64]], table: &[u8; 256], out: &mut [[u8; 64]]) {
    let quarters = [0, 64, 128, 192].map(|start| load(&table[start..]));
    for (bytes, out) in bytes.iter().zip(out) {
        let vector = load(bytes);
        let low = _mm512_permutex2var_epi8(quarters[0], vector, quarters[1]);
        let high = _mm512_permutex2var_epi8(quarters[2], vector, quarters[3]);
        store(out, _mm512_mask_blend_epi8(_mm512_movepi8_mask(vector), low, high));
    }
}

#[target_feature(enable = "avx512vbmi2,popcnt")]
unsafe fn split<const KEEP_LEFT: bool>(
    ranks: &mut [u8],
    len: usize,
    first_right_rank: u8,
    right: &mut [u8],
    bits: &mut [u8],
    prefetch: Prefetch,
) -> usize {
    let threshold = _mm512_set1_epi8(first_right_rank as i8);
    let (ranks, bits) = (ranks.as_mut_ptr(), bits.as_mut_ptr());
    let (mut left_end, mut right_end) = (ranks, right.as_mut_ptr());
    prefetch.steps::<64>(len, |step| {
        // SAFETY: `bits` has a word for each step. The last step ends less than 64 bytes past
        // `len`, inside the slack. Neither side holds more than the steps before this one had,
        // so no store ends later than this step.
        unsafe {
            let step_ranks = _mm512_loadu_si512(ranks.add(64 * step).cast());
            let mask = _mm512_cmpge_epu8_mask(step_ranks, threshold);
            bits.add(8 * step).cast::<u64>().write_unaligned(mask);
            if KEEP_LEFT {
                _mm512_storeu_si512(left_end.cast(), compress(!mask, step_ranks));
            }
            _mm512_storeu_si512(right_end.cast(), compress(mask, step_ranks));
            left_end = left_end.wrapping_add(64).wrapping_sub(mask.count_ones() as usize);
            right_end = right_end.add(mask.count_ones() as usize);
        }
    });
    right_end.addr() - right.as_ptr().addr()
}

#[target_feature(enable = "avx512vbmi")]
unsafe fn pack(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]) {
    let first_rank = _mm512_set1_epi8(first_rank as i8);
    let byte_factors = _mm512_set1_epi16((1 | 256_u16 << index_bits) as i16);
    let pair_factors = _mm512_set1_epi32(1 | 65_536 << (2 * index_bits));
    let gap = _mm512_set1_epi64(32 - 4 * index_bits as i64);
    let low_bits = _mm512_set1_epi64((1 << (4 * index_bits)) - 1);
    let compact = load(&COMPACT.0[index_bits]);
    for (step, ranks) in ranks.as_chunks::<64>().0[..len.div_ceil(64)].iter().enumerate() {
        let indices = _mm512_sub_epi8(load(ranks), first_rank);
        let fours = _mm512_madd_epi16(_mm512_maddubs_epi16(byte_factors, indices), pair_factors);
        // A bit select: the low bits from `fours`, and the rest from the shifted word.
        let eights =
            _mm512_ternarylogic_epi64::<0xCA>(low_bits, fours, _mm512_srlv_epi64(fours, gap));
        let packed = _mm512_permutexvar_epi8(compact, eights);
        // SAFETY: a step starts within the indices, and writes no more than their slack.
        unsafe { _mm512_storeu_si512(out.as_mut_ptr().add(8 * index_bits * step).cast(), packed) };
    }
}

#[target_feature(enable = "avx512vbmi")]
unsafe fn unpack(packed: &[u8], len: usize, index_bits: usize, symbols: &[u8], out: &mut [u8]) {
    static SPREAD: [[u8; 64]; 8] = {
        let (mut rows, mut bits) = ([[0; 64]; 8], 0);
        while bits < 8 {
            rows[bits] = bytes_from(1, bits);
            bits += 1;
        }
        rows
    };
    let spread = load(&SPREAD[index_bits]);
    let shifts = _mm512_set1_epi64(0x0706_0504_0302_0100 * index_bits as i64);
    // A narrow table is repeated, so that the bits above an index do not matter.
    let index_mask = _mm512_set1_epi8(((1 << index_bits) - 1) as i8);
    let low = _mm512_permutexvar_epi8(
        _mm512_and_si512(load(&const { bytes_from(1, 8) }), index_mask),
        load(symbols),
    );
    let high = load(&symbols[64 * (index_bits / 7)..]);
    for (step, out) in out.as_chunks_mut::<64>().0[..len.div_ceil(64)].iter_mut().enumerate() {
        // SAFETY: a step starts within the indices, and reads no more than their slack.
        let bytes =
            unsafe { _mm512_loadu_si512(packed.as_ptr().add(8 * index_bits * step).cast()) };
        let words = _mm512_permutexvar_epi8(spread, bytes);
        let indices = _mm512_multishift_epi64_epi8(shifts, words);
        match index_bits {
            7 => store(out, _mm512_permutex2var_epi8(low, indices, high)),
            _ => store(out, _mm512_permutexvar_epi8(indices, low)),
        }
    }
}

#[target_feature(enable = "avx512vpopcntdq,popcnt")]
fn ones(words: &[[u8; 8]]) -> usize {
    portable::ones(words)
}

#[target_feature(enable = "avx512vbmi2,popcnt,vpclmulqdq")]
unsafe fn merge<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
) {
    // SAFETY: the callee has the same preconditions.
    unsafe { merge_with::<LEAF>(bits, len, left, out, right_start, prefetch, |_| {}) }
}

/// The carry-less multiplier is idle in a merge, so this is much faster than a separate pass for
/// the CRC-32.
#[target_feature(enable = "avx512vbmi2,popcnt,vpclmulqdq")]
unsafe fn merge_and_fold<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
    register: u32,
) -> [u8; FOLDED_BYTES] {
    let [low, high] = FOLD_FACTORS.map(|factor| factor as i64);
    let factors = _mm512_broadcast_i32x4(_mm_set_epi64x(high, low));
    let mut first = _mm512_zextsi128_si512(_mm_cvtsi32_si128(register as i32));
    let [mut older, mut newer] = [_mm512_setzero_si512(); 2];
    let fold = |symbols: __m512i| {
        let folded = _mm512_ternarylogic_epi64::<0x96>(
            _mm512_clmulepi64_epi128::<0x00>(older, factors),
            _mm512_clmulepi64_epi128::<0x11>(older, factors),
            _mm512_xor_si512(symbols, first),
        );
        (older, newer, first) = (newer, folded, _mm512_setzero_si512());
    };
    // SAFETY: the callee has the same preconditions.
    unsafe { merge_with::<LEAF>(bits, len, left, out, right_start, prefetch, fold) };
    let mut folded = [0; _];
    store(&mut folded, older);
    store(&mut folded[64..], newer);
    folded
}

/// Merges, and calls `visit` with each vector of the result.
///
/// Loads and stores bound it, not `vpexpandb`: a step reads each child at an arbitrary offset, and
/// so across two cache lines. Merging two forks in one pass measured slower.
#[inline]
#[target_feature(enable = "avx512vbmi2,popcnt,vpclmulqdq")]
unsafe fn merge_with<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
    mut visit: impl FnMut(__m512i),
) {
    let leaf = _mm512_set1_epi8(left[0] as i8);
    let (out, mut left) = (out.as_mut_ptr(), left.as_ptr().wrapping_add(LEAD_BYTES));
    let mut right = out.wrapping_add(right_start);
    prefetch.steps::<64>(len, |step| {
        // SAFETY: `bits` has a word for each step. The bits before a step are among those that
        // were counted, so it starts within each child's symbols. The 64 bytes that it reads end
        // inside the child's slack, and those that it writes no later.
        unsafe {
            let word = bits.as_ptr().add(8 * step).cast::<u64>();
            let (mask, ones) = (load_mask(word), word.read_unaligned().count_ones() as usize);
            let lefts = if LEAF {
                leaf
            } else {
                let lefts = opaque(_mm512_loadu_si512(left.cast()));
                _mm512_mask_expand_epi8(lefts, !mask, lefts)
            };
            let rights = opaque(_mm512_loadu_si512(right.cast()));
            let merged = _mm512_mask_expand_epi8(lefts, mask, rights);
            _mm512_storeu_si512(out.add(64 * step).cast(), merged);
            visit(merged);
            left = left.wrapping_add(64).wrapping_sub(ones);
            right = right.add(ones);
        }
    });
}

/// Loads straight into a mask register, which is faster than going through a general register.
#[inline]
#[target_feature(enable = "avx512bw")]
unsafe fn load_mask(word: *const u64) -> u64 {
    let mask;
    // SAFETY: the caller guarantees eight readable bytes at `word`.
    unsafe {
        asm!("kmovq {}, [{}]", out(kreg) mask, in(reg) word, options(pure, readonly, nostack, preserves_flags))
    };
    mask
}

#[target_feature(enable = "avx512vbmi")]
fn split_planes(lanes: Lanes, elements: &[u8], planes: &mut [u8]) {
    planes::split(lanes, elements, planes);
}

#[target_feature(enable = "avx512vbmi")]
fn join_planes(lanes: Lanes, planes: &[u8], elements: &mut [u8]) {
    planes::join(lanes, planes, elements);
}

/// The vector whose byte `b` of word `w` is `b * per_byte + w * per_word`.
const fn bytes_from(per_byte: usize, per_word: usize) -> [u8; 64] {
    let (mut bytes, mut index) = ([0; 64], 0);
    while index < 64 {
        bytes[index] = (index % 8 * per_byte + index / 8 * per_word) as u8;
        index += 1;
    }
    bytes
}

/// The merge-masked form, as the zero-masked one has a false dependency on Zen 4 and 5.
#[inline]
#[target_feature(enable = "avx512vbmi2")]
fn compress(mask: u64, vector: __m512i) -> __m512i {
    _mm512_mask_compress_epi8(vector, mask, vector)
}

/// Keeps the compiler from folding the load that made `vector` into a slower instruction.
#[inline]
#[target_feature(enable = "avx512f")]
fn opaque(mut vector: __m512i) -> __m512i {
    // SAFETY: the assembly is empty.
    unsafe {
        asm!("/* {0} */", inout(zmm_reg) vector, options(pure, nomem, nostack, preserves_flags))
    };
    vector
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the slice has the 64 bytes that are read.
    unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn store(out: &mut [u8], vector: __m512i) {
    // SAFETY: the slice has the 64 bytes that are written.
    unsafe { _mm512_storeu_si512(out[..64].as_mut_ptr().cast(), vector) }
}
