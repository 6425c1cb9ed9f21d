//! The kernel for x86-64 with AVX2, 32 symbols a step.
//!
//! Each unsafe primitive relies on what the method of the same name in `checked.rs` asserts.

use std::arch::asm;
use std::arch::x86_64::*;

use super::shuffles::{
    ALIGN, COMPACT, GATHER_LEFT, GATHER_RIGHT, MERGE_HIGH, MERGE_LOW, PARTITION_HIGH,
    PARTITION_LOW, SPREAD, ShuffleTable,
};
use super::{ByteCounts, Estimate, LEAD_BYTES, Lanes, Prefetch, Primitives, planes, portable};

pub static PRIMITIVES: Primitives = Primitives {
    name: "avx2",
    is_supported: || {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    },
    count,
    estimate,
    map,
    split: [split::<false>, split::<true>],
    pack,
    unpack,
    ones,
    merge: [merge::<false>, merge::<true>],
    merge_and_fold: None,
    split_planes,
    join_planes,
    lz: super::lz::avx2::PRIMITIVES,
    text: super::text::avx2::PRIMITIVES,
};

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn run<R>(job: impl FnOnce() -> R) -> R {
    job()
}

/// AVX2 has no vector histogram, so this scalar loop is over a third of the time to encode a block.
#[target_feature(enable = "avx2,bmi2,popcnt")]
fn count(bytes: &[u8]) -> ByteCounts {
    portable::count(bytes)
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn estimate(counts: &ByteCounts) -> Estimate {
    portable::estimate(counts)
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn map(bytes: &[[u8; 64]], table: &[u8; 256], out: &mut [[u8; 64]]) {
    let (low, high) = (Rows::<8>::new(&table[..128]), Rows::<8>::new(&table[128..]));
    for (bytes, out) in bytes.iter().zip(out) {
        let halves = [load(&bytes[..32]), load(&bytes[32..])];
        let mut mapped = [low.look_up(halves[0]), low.look_up(halves[1])];
        if _mm256_movemask_epi8(_mm256_or_si256(halves[0], halves[1])) != 0 {
            for (mapped, half) in mapped.iter_mut().zip(halves) {
                let flipped = _mm256_xor_si256(half, _mm256_set1_epi8(i8::MIN));
                *mapped = _mm256_or_si256(*mapped, high.look_up(flipped));
            }
        }
        store(&mut out[..32], mapped[0]);
        store(&mut out[32..], mapped[1]);
    }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
unsafe fn split<const KEEP_LEFT: bool>(
    ranks: &mut [u8],
    len: usize,
    first_right_rank: u8,
    right: &mut [u8],
    bits: &mut [u8],
    prefetch: Prefetch,
) -> usize {
    let threshold = _mm256_set1_epi8(first_right_rank as i8);
    let with_mask = |ranks: __m256i| {
        let goes_right = _mm256_cmpeq_epi8(_mm256_max_epu8(ranks, threshold), ranks);
        (ranks, _mm256_movemask_epi8(goes_right) as u32)
    };
    let mut next = with_mask(load(ranks));
    let (ranks, right) = (ranks.as_mut_ptr(), right.as_mut_ptr());
    let (mut left_len, mut right_len) = (0, 0);
    let bits = bits.as_mut_ptr().cast::<u32>();
    prefetch.steps::<32>(len, |step| {
        let (step_ranks, mask) = next;
        // Loaded one step ahead, so that the addresses of this step's stores are known early.
        // SAFETY: the last step ends less than 32 bytes past `len`, and the slack holds one more.
        next = with_mask(unsafe { _mm256_loadu_si256(ranks.add(32 * step + 32).cast()) });
        // SAFETY: `bits` has four bytes for each step.
        unsafe { bits.add(step).write_unaligned(mask) };
        let masks = [0, 8, 16, 24].map(|shift| (mask >> shift) as u8);
        let partitioned =
            _mm256_shuffle_epi8(step_ranks, controls(&PARTITION_LOW, &PARTITION_HIGH, masks));
        let upper = _mm256_permute2x128_si256::<0x11>(partitioned, partitioned);
        // One store for each side: on AMD, a store of any width that crosses a 32-byte boundary is
        // slow.
        let gather = |table: &ShuffleTable<64, 9>, lower_len: usize| {
            let row = |index: usize| &table.0[masks[index].count_ones() as usize];
            let lower = _mm_shuffle_epi8(_mm256_castsi256_si128(partitioned), half(&row(0)[16..]));
            let control = load(&row(2)[16 - lower_len..]);
            _mm256_blendv_epi8(
                _mm256_shuffle_epi8(upper, control),
                _mm256_castsi128_si256(lower),
                control,
            )
        };
        let (lower_ones, ones) = ((mask << 16).count_ones() as usize, mask.count_ones() as usize);
        // SAFETY: neither side holds more than the steps before this one had, so a store ends
        // where this step does at the latest: inside the slack, and before any unread rank.
        unsafe {
            if KEEP_LEFT {
                _mm256_storeu_si256(
                    ranks.add(left_len).cast(),
                    gather(&GATHER_LEFT, 16 - lower_ones),
                );
            }
            _mm256_storeu_si256(right.add(right_len).cast(), gather(&GATHER_RIGHT, lower_ones));
        }
        left_len += 32 - ones;
        right_len += ones;
    });
    right_len
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn pack(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]) {
    let first_rank = _mm256_set1_epi8(first_rank as i8);
    let byte_factors = _mm256_set1_epi16((1 | 256_u16 << index_bits) as i16);
    let pair_factors = _mm256_set1_epi32(1 | 65_536 << (2 * index_bits));
    let gap = _mm256_set1_epi64x(32 - 4 * index_bits as i64);
    let compact = twice(&COMPACT.0[index_bits]);
    for (step, ranks) in ranks.as_chunks::<32>().0[..len.div_ceil(32)].iter().enumerate() {
        let indices = _mm256_sub_epi8(load(ranks), first_rank);
        let fours = _mm256_madd_epi16(_mm256_maddubs_epi16(byte_factors, indices), pair_factors);
        let low = _mm256_blend_epi32::<0b1010_1010>(fours, _mm256_setzero_si256());
        let eights = _mm256_or_si256(low, _mm256_srlv_epi64(_mm256_xor_si256(fours, low), gap));
        let packed = _mm256_shuffle_epi8(eights, compact);
        let out = &mut out[4 * index_bits * step..][..32];
        store_half(out, _mm256_castsi256_si128(packed));
        store_half(&mut out[2 * index_bits..], _mm256_extracti128_si256::<1>(packed));
    }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
unsafe fn unpack(packed: &[u8], len: usize, index_bits: usize, symbols: &[u8], out: &mut [u8]) {
    // SAFETY: the callee has the same preconditions.
    unsafe {
        match index_bits {
            ..=4 => unpack_rows(packed, len, index_bits, Rows::<1>::new(symbols), out),
            5 => unpack_rows(packed, len, 5, Rows::<2>::new(symbols), out),
            6 => unpack_rows(packed, len, 6, Rows::<4>::new(symbols), out),
            _ => unpack_rows(packed, len, 7, Rows::<8>::new(symbols), out),
        }
    }
}

#[inline]
#[target_feature(enable = "avx2,bmi2,popcnt")]
unsafe fn unpack_rows<const N: usize>(
    packed: &[u8],
    len: usize,
    index_bits: usize,
    rows: Rows<N>,
    out: &mut [u8],
) {
    let [spread_even, spread_odd] = [0, 1].map(|odd| twice(&SPREAD.0[2 * index_bits + odd]));
    let [align_even, align_odd] = [0, 1].map(|odd| twice(&ALIGN.0[2 * index_bits + odd]));
    let mask = (1 << index_bits) - 1;
    let (even_mask, odd_mask) = (_mm256_set1_epi16(mask), _mm256_set1_epi16(mask << 8));
    for (step, out) in out.as_chunks_mut::<32>().0[..len.div_ceil(32)].iter_mut().enumerate() {
        // SAFETY: a step starts within the indices, and reads less than their slack.
        let bytes = unsafe {
            let packed = packed.as_ptr().add(4 * index_bits * step);
            _mm256_loadu2_m128i(packed.add(2 * index_bits).cast(), packed.cast())
        };
        let even = _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, spread_even), align_even);
        let odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, spread_odd), align_odd);
        let even = _mm256_and_si256(_mm256_srli_epi16::<8>(even), even_mask);
        store(out, rows.look_up(_mm256_or_si256(even, _mm256_and_si256(odd, odd_mask))));
    }
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn ones(words: &[[u8; 8]]) -> usize {
    portable::ones(words)
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
unsafe fn merge<const LEAF: bool>(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
) {
    let leaf = _mm256_set1_epi8(left[0] as i8);
    let (bits, out) = (&bits[..=len.div_ceil(32) * 4], out.as_mut_ptr());
    // Each child has eight bytes of lead, so these point eight bytes before the symbol that the
    // second mask byte takes first. They move on by the mask bytes in between.
    let first_ones = bits[0].count_ones() as usize;
    let mut left = left.as_ptr().wrapping_add(8 - first_ones);
    let mut right = out.wrapping_add(right_start - LEAD_BYTES + first_ones);
    prefetch.steps::<32>(len, |step| {
        // SAFETY: `bits` has a byte more than all steps take. The bits before a step are among
        // those that were counted, so it starts within each child's symbols. It reads less than
        // 8 bytes before that and 32 after, in the child's lead and slack, and writes no later.
        unsafe {
            let masks = bits.as_ptr().add(4 * step);
            // Byte loads, as extracting the bytes from a word takes more instructions.
            let masks_one_by_one = [0, 1, 2, 3].map(|index| masks.add(index).read_volatile());
            let control = controls(&MERGE_LOW, &MERGE_HIGH, masks_one_by_one);
            let later = masks.add(1).cast::<u32>().read_unaligned();
            let (lower_ones, ones) =
                ((later << 16).count_ones() as usize, later.count_ones() as usize);
            let rights = _mm256_loadu2_m128i(right.add(lower_ones).cast(), right.cast());
            let rights = _mm256_shuffle_epi8(rights, control);
            let merged = if LEAF {
                _mm256_blendv_epi8(rights, leaf, control)
            } else {
                let lefts = _mm256_loadu2_m128i(left.add(16 - lower_ones).cast(), left.cast());
                let complement = _mm256_xor_si256(control, _mm256_set1_epi8(-1));
                _mm256_or_si256(rights, _mm256_shuffle_epi8(lefts, complement))
            };
            _mm256_storeu_si256(out.add(32 * step).cast(), merged);
            left = left.wrapping_add(32 - ones);
            right = right.wrapping_add(ones);
        }
    });
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn split_planes(lanes: Lanes, elements: &[u8], planes: &mut [u8]) {
    planes::split(lanes, elements, planes);
}

#[target_feature(enable = "avx2,bmi2,popcnt")]
fn join_planes(lanes: Lanes, planes: &[u8], elements: &mut [u8]) {
    planes::join(lanes, planes, elements);
}

/// The shuffle control for 32 symbols, from the table rows of four mask bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn controls(low: &ShuffleTable<8, 256>, high: &ShuffleTable<8, 256>, masks: [u8; 4]) -> __m256i {
    // Broadcasts from memory and blends keep the shuffle ports free for the symbols.
    let row = |table: &ShuffleTable<8, 256>, index: usize| {
        opaque(_mm256_set1_epi64x(i64::from_le_bytes(table.0[usize::from(masks[index])])))
    };
    let pair =
        |first: usize| _mm256_blend_epi32::<0b1100_1100>(row(low, first), row(high, first + 1));
    _mm256_blend_epi32::<0b1111_0000>(pair(0), pair(2))
}

/// Keeps the compiler from trading the instruction that made `vector` for slower ones.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut vector: __m256i) -> __m256i {
    // SAFETY: the assembly is empty.
    unsafe {
        asm!("/* {0} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags))
    };
    vector
}

/// A table of `16 * N` bytes, at most 128, each row kept as its XOR with the previous row.
struct Rows<const N: usize>([__m256i; N]);

impl<const N: usize> Rows<N> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8]) -> Self {
        let mut rows = [twice(table); N];
        for (before, row) in rows[1..].iter_mut().enumerate() {
            *row =
                _mm256_xor_si256(twice(&table[16 * before..]), twice(&table[16 * before + 16..]));
        }
        Self(rows)
    }

    /// Gives zero for an index of 128 or more.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(&self, mut indices: __m256i) -> __m256i {
        let mut found = _mm256_setzero_si256();
        // An index turns negative after its own row, and a shuffle then gives zero.
        for &row in &self.0 {
            found = _mm256_xor_si256(found, _mm256_shuffle_epi8(row, indices));
            indices = _mm256_subs_epi8(indices, _mm256_set1_epi8(16));
        }
        found
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has the 32 bytes that are read.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn half(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has the 16 bytes that are read.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

/// The first 16 bytes, in both halves.
#[inline]
#[target_feature(enable = "avx2")]
fn twice(bytes: &[u8]) -> __m256i {
    _mm256_broadcastsi128_si256(half(bytes))
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(out: &mut [u8], vector: __m256i) {
    // SAFETY: the slice has the 32 bytes that are written.
    unsafe { _mm256_storeu_si256(out[..32].as_mut_ptr().cast(), vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store_half(out: &mut [u8], vector: __m128i) {
    // SAFETY: the slice has the 16 bytes that are written.
    unsafe { _mm_storeu_si128(out[..16].as_mut_ptr().cast(), vector) }
}
