//! The match stage with NEON.

use std::arch::aarch64::*;

use super::descent::{self, Descent, Reach};
use super::fields::{self, LengthField, Packer, RECENT_OFFSETS, Sequence};
use super::parse::{self, Candidates, HitPrices, LANES, Parse};
use super::search::{self, BATCH_BYTES, Batch, Hits, Lookups, RUN_DISTANCES, RUN_PICKS, Sampling};
use super::{Lane, Primitives, SET_LANES, copy, measure};

// NEON is part of every 64-bit Arm target, so `look_up` and `copy` are compiled for it as they are.
pub const PRIMITIVES: Primitives = Primitives {
    pick,
    look_up: search::look_up,
    sift,
    measure,
    keep,
    route,
    follow,
    descend,
    pack,
    lengths,
    offsets,
    copy: copy::copy,
};

#[target_feature(enable = "neon")]
fn pick(batch: &Batch, sampling: Sampling, lookups: &mut Lookups) {
    let (mut len, mut first) = (0, vdupq_n_u16(0));
    for (_, bytes) in batch.steps::<32>() {
        let at = |start: usize, distance: usize| load(&bytes[start + distance..]);
        let is_least = mask_of::<32>(|start| {
            let least = sampling.least(
                vdupq_n_u8(255),
                |distance| at(start, distance),
                |a, b| vminq_u8(a, b),
            );
            vcleq_u8(at(start, 0), vqsubq_u8(least, vdupq_n_u8(sampling.margin)))
        });
        let is_run = mask_of::<32>(|start| {
            let is_same = |distance: usize| vceqq_u8(at(start, 0), at(start, distance));
            vandq_u8(is_same(RUN_DISTANCES[0]), is_same(RUN_DISTANCES[1]))
        });
        for mask in ((is_least & (!is_run | RUN_PICKS)) as u32).to_le_bytes() {
            let positions = vaddw_u8(first, set_lanes(mask));
            store(&mut lookups.positions[len..], vreinterpretq_u8_u16(positions));
            len += mask.count_ones() as usize;
            first = vaddq_u16(first, vdupq_n_u16(8));
        }
    }
    lookups.len = len;
}

#[target_feature(enable = "neon")]
fn sift(lookups: &Lookups, base: u32, max_offset: u32, key_bytes: u32, hits: &mut Hits) {
    let (mut len, mut previous) = (0, vdupq_n_u32(0));
    for start in (0..lookups.len.min(BATCH_BYTES)).step_by(4) {
        let (before, distances) =
            (load_u32(&lookups.distances[start..]), load_u32(&lookups.distances[start + 1..]));
        let near = vcltq_u32(vsubq_u32(distances, vdupq_n_u32(1)), vdupq_n_u32(max_offset));
        let present = (1 << (lookups.len - start).min(4)) - 1;
        let positions = vget_low_u16(load_u16(&lookups.positions[start..]));
        let positions = vaddw_u16(vdupq_n_u32(base), positions);
        let gaps = vsubq_u32(positions, vextq_u32::<3>(previous, positions));
        let touches = vcleq_u32(gaps, vdupq_n_u32(key_bytes));
        let is_repeat = vandq_u32(touches, vceqq_u32(distances, before));
        let mask = mask_of_u32(vbicq_u32(near, is_repeat)) & present;
        previous = positions;
        store_kept(&mut hits.positions[len..], positions, mask);
        store_kept(&mut hits.offsets[len..], distances, mask);
        len += mask.count_ones() as usize;
    }
    hits.len = len;
}

#[target_feature(enable = "neon")]
fn measure(hits: &mut Hits, window: &[u8]) {
    measure::measure(hits, window, |a, b| {
        !mask_of::<64>(|start| vceqq_u8(load(&a[start..]), load(&b[start..])))
    });
}

#[target_feature(enable = "neon")]
fn keep(hits: &Hits, min_len: u32, candidates: &mut Candidates) {
    let (zero, mut len) = (vdupq_n_u32(0), candidates.len);
    let mut furthest = vdupq_n_u32(candidates.ends[0]);
    for at in (0..hits.len.min(BATCH_BYTES)).step_by(4) {
        let (starts, ends, offsets) = (
            load_u32(&hits.starts[at..]),
            load_u32(&hits.ends[at..]),
            load_u32(&hits.offsets[at..]),
        );
        let mut most = vandq_u32(ends, vcgeq_u32(vsubq_u32(ends, starts), vdupq_n_u32(min_len)));
        most = vmaxq_u32(most, vextq_u32::<3>(zero, most));
        most = vmaxq_u32(most, vextq_u32::<2>(zero, most));
        most = vmaxq_u32(most, furthest);
        let mask = mask_of_u32(vcgtq_u32(most, vextq_u32::<3>(furthest, most)));
        furthest = vdupq_laneq_u32::<3>(most);
        for (list, lanes) in [
            (&mut candidates.starts, starts),
            (&mut candidates.ends, ends),
            (&mut candidates.offsets, offsets),
        ] {
            store_kept(&mut list[len..], lanes, mask);
        }
        len += mask.count_ones() as usize;
    }
    candidates.len = len;
}

#[target_feature(enable = "neon")]
fn route(base: usize, prices: HitPrices, candidates: &mut Candidates) {
    parse::price(base, prices, candidates);
    let same_offset = prices.same_offset.unwrap_or_default();
    let (mut costs, all) = (vdupq_n_u16(0), |cost: u16| vdupq_n_u16(cost));
    for index in LANES..candidates.len.min(candidates.lanes.len()) {
        let literals = vqsubq_u16(
            all(candidates.start_costs[index]),
            load_u16(&candidates.end_costs[index - LANES..]),
        );
        let is_same = vceqq_u16(
            all(candidates.low_offsets[index]),
            load_u16(&candidates.low_offsets[index - LANES..]),
        );
        let of_match = vbslq_u16(is_same, all(same_offset), all(candidates.match_costs[index]));
        let totals = vqaddq_u16(costs, vqaddq_u16(literals, of_match));
        let least = all(vminvq_u16(totals));
        let is_least = vget_lane_u64::<0>(vreinterpret_u64_u8(vmovn_u16(vceqq_u16(totals, least))));
        candidates.lanes[index] = (is_least.trailing_zeros() / 8) as u8;
        costs = vextq_u16::<1>(costs, least);
    }
}

#[target_feature(enable = "neon")]
fn follow(candidates: &mut Candidates, parse: &mut Parse) {
    parse::follow(candidates, parse, |a, b| {
        !mask_of::<32>(|start| vceqq_u8(load(&a[start..]), load(&b[start..]))) as u32
    });
}

#[target_feature(enable = "neon")]
fn descend(window: &[u8], links: &mut [i32], lanes: &mut [Descent], reach: Reach) {
    descent::descend(window, links, lanes, reach, |a, b| {
        !mask_of::<32>(|start| vceqq_u8(load(&a[start..]), load(&b[start..]))) as u32
    });
}

#[target_feature(enable = "neon")]
fn pack(packer: &mut Packer, sequences: &[Sequence]) {
    fields::pack(packer, sequences, |lengths, least, extras| {
        let is_extra = mask_of::<64>(|start| vcgeq_u8(load(&lengths[start..]), vdupq_n_u8(least)));
        lengths.as_chunks().0.iter().zip(is_extra.to_le_bytes()).fold(0, |len, (lengths, mask)| {
            let kept = vtbl1_u8(vcreate_u8(u64::from_le_bytes(*lengths)), set_lanes(mask));
            let kept = vget_lane_u64::<0>(vreinterpret_u64_u8(kept));
            extras[len..][..8].copy_from_slice(&kept.to_le_bytes());
            len + mask.count_ones() as usize
        })
    });
}

#[target_feature(enable = "neon")]
fn lengths(field: LengthField, tokens: &[u8], extras: &[u8], out: &mut [u8]) -> usize {
    let (zero, full, mut taken) = (vdupq_n_u8(0), vdupq_n_u8(field.full), 0);
    for (tokens, out) in tokens.chunks_exact(16).zip(out.chunks_exact_mut(16)) {
        let short = vandq_u8(vshlq_u8(load(tokens), vdupq_n_s8(-(field.shift as i8))), full);
        let is_full = vceqq_u8(short, full);
        // The negated prefix count of full lanes.
        let mut counts = vaddq_u8(is_full, vextq_u8::<15>(zero, is_full));
        counts = vaddq_u8(counts, vextq_u8::<14>(zero, counts));
        counts = vaddq_u8(counts, vextq_u8::<12>(zero, counts));
        counts = vaddq_u8(counts, vextq_u8::<8>(zero, counts));
        let long = vqtbl1q_u8(load(&extras[taken..]), vsubq_u8(is_full, counts));
        store(out, vbslq_u8(is_full, long, short));
        taken += usize::from(vgetq_lane_u8::<15>(counts).wrapping_neg());
    }
    taken
}

#[target_feature(enable = "neon")]
fn offsets(codes: &[u8], bits: &[u8], mut position_bits: usize, out: &mut [u32]) -> usize {
    let all = |value: u32| vdupq_n_u32(value);
    for (codes, out) in codes.as_chunks().0.iter().zip(out[RECENT_OFFSETS..].chunks_exact_mut(4)) {
        let codes = widen(vcreate_u8(u32::from_le_bytes(*codes).into()));
        let widths = vqsubq_u32(vshrq_n_u32::<3>(codes), all(2));
        // The four fields lie within 16 bytes.
        let mut ends = vaddq_u32(widths, vextq_u32::<3>(all(0), widths));
        ends = vaddq_u32(ends, vextq_u32::<2>(all(0), ends));
        let starts = vaddq_u32(vsubq_u32(ends, widths), all(position_bits as u32 % 8));
        let words = words_at(load(&bits[position_bits / 8..]), vshrq_n_u32::<3>(starts));
        let fields = vshlq_u32(words, vnegq_s32(vreinterpretq_s32_u32(vandq_u32(starts, all(7)))));
        let top = vshlq_u32(all(1), vreinterpretq_s32_u32(widths));
        let high = vbslq_u32(vsubq_u32(top, all(1)), fields, top);
        let high = vandq_u32(high, vcgeq_u32(codes, all(16)));
        store(out, vreinterpretq_u8_u32(vsliq_n_u32::<3>(codes, high)));
        position_bits += vgetq_lane_u32::<3>(ends) as usize;
    }
    fields::resolve_recent(codes, out, |codes| {
        mask_of::<64>(|start| vcltq_u8(load(&codes[start..]), vdupq_n_u8(RECENT_OFFSETS as u8)))
    });
    position_bits
}

/// A movemask of `N` bytes, 32 or 64. `is_set` gives the 16 bytes at an offset, each 0 or 255.
#[inline]
#[target_feature(enable = "neon")]
fn mask_of<const N: usize>(is_set: impl Fn(usize) -> uint8x16_t) -> u64 {
    let bit_of_each = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let bits = |start: usize| vandq_u8(is_set(start), bit_of_each);
    let high = if N == 64 { vpaddq_u8(bits(32), bits(48)) } else { vdupq_n_u8(0) };
    let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), high);
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
fn mask_of_u32(is_set: uint32x4_t) -> u8 {
    vaddvq_u32(vandq_u32(is_set, load_u32(&[1, 2, 4, 8]))) as u8
}

#[inline]
#[target_feature(enable = "neon")]
fn set_lanes(mask: u8) -> uint8x8_t {
    vcreate_u8(u64::from_le_bytes(SET_LANES[usize::from(mask)]))
}

/// The first four of `bytes`, each in a lane.
#[inline]
#[target_feature(enable = "neon")]
fn widen(bytes: uint8x8_t) -> uint32x4_t {
    vmovl_u16(vget_low_u16(vmovl_u8(bytes)))
}

/// The four bytes from each of `starts` on.
#[inline]
#[target_feature(enable = "neon")]
fn words_at(bytes: uint8x16_t, starts: uint32x4_t) -> uint32x4_t {
    let indices = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), starts, 0x0101_0101);
    vreinterpretq_u32_u8(vqtbl1q_u8(bytes, vreinterpretq_u8_u32(indices)))
}

/// Writes four lanes, with those selected by `mask` packed at the front.
#[inline]
#[target_feature(enable = "neon")]
fn store_kept(list: &mut [u32], lanes: uint32x4_t, mask: u8) {
    let kept = words_at(vreinterpretq_u8_u32(lanes), vshlq_n_u32::<2>(widen(set_lanes(mask))));
    store(list, vreinterpretq_u8_u32(kept));
}

#[inline]
#[target_feature(enable = "neon")]
fn load<T: Lane>(lanes: &[T]) -> uint8x16_t {
    // SAFETY: the slice has the 16 bytes that are read, all parts of integers.
    unsafe { vld1q_u8(lanes[..16 / size_of::<T>()].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn load_u16(lanes: &[u16]) -> uint16x8_t {
    vreinterpretq_u16_u8(load(lanes))
}

#[inline]
#[target_feature(enable = "neon")]
fn load_u32(lanes: &[u32]) -> uint32x4_t {
    vreinterpretq_u32_u8(load(lanes))
}

#[inline]
#[target_feature(enable = "neon")]
fn store<T: Lane>(lanes: &mut [T], vector: uint8x16_t) {
    // SAFETY: the slice has the 16 bytes that are written, and integers take any bits.
    unsafe { vst1q_u8(lanes[..16 / size_of::<T>()].as_mut_ptr().cast(), vector) }
}
