//! The match stage in plain Rust, for any CPU.

use super::fields::{self, LengthField, OffsetCode, Packer, RECENT_OFFSETS, Sequence};
use super::parse::{self, Candidates, HitPrices, LANES};
use super::search::{self, Batch, Hits, Lookups, RUN_DISTANCES, RUN_PICKS, Sampling};
use super::{Primitives, copy, descent, measure};

pub const PRIMITIVES: Primitives = Primitives {
    pick,
    look_up: search::look_up,
    sift,
    measure: |hits, window| measure::measure(hits, window, differences),
    keep,
    route,
    follow: |candidates, parse| parse::follow(candidates, parse, |a, b| differences(a, b) as u32),
    descend: |window, links, lanes, reach| {
        descent::descend(window, links, lanes, reach, |a, b| differences(a, b) as u32)
    },
    pack,
    lengths,
    offsets,
    copy: copy::copy,
};

fn pick(batch: &Batch, sampling: Sampling, lookups: &mut Lookups) {
    let mut len = 0;
    for (start, bytes) in batch.steps::<16>() {
        let at =
            |distance: usize| -> [u8; 16] { *bytes[distance..].first_chunk().expect("a step") };
        let least = sampling
            .least([u8::MAX; 16], at, |a, b| std::array::from_fn(|lane| a[lane].min(b[lane])));
        for lane in 0..16 {
            lookups.positions[len] = (start + lane) as u16;
            let is_run = RUN_DISTANCES.map(|distance| bytes[lane + distance]) == [bytes[lane]; 2];
            let is_least = bytes[lane] <= least[lane].saturating_sub(sampling.margin);
            len += usize::from(is_least & (!is_run | (RUN_PICKS >> lane & 1 == 1)));
        }
    }
    lookups.len = len;
}

fn sift(lookups: &Lookups, base: u32, max_offset: u32, key_bytes: u32, hits: &mut Hits) {
    let (mut len, mut previous) = (0, 0);
    for (&position, pair) in
        lookups.positions[..lookups.len].iter().zip(lookups.distances.windows(2))
    {
        let position = base + u32::from(position);
        let is_new = (pair[1] != pair[0]) | (position - previous > key_bytes);
        (hits.positions[len], hits.offsets[len], previous) = (position, pair[1], position);
        len += usize::from((pair[1].wrapping_sub(1) < max_offset) & is_new);
    }
    hits.len = len;
}

fn keep(hits: &Hits, min_len: u32, candidates: &mut Candidates) {
    let Candidates { starts, ends, offsets, .. } = candidates;
    let (mut len, mut furthest) = (LANES, ends[0]);
    for index in 0..hits.len {
        let (start, end) = (hits.starts[index], hits.ends[index]);
        (starts[len], ends[len], offsets[len]) = (start, end, hits.offsets[index]);
        let end = std::hint::select_unpredictable(end - start >= min_len, end, 0);
        len += usize::from(end > furthest);
        furthest = furthest.max(end);
    }
    candidates.len = len;
}

fn route(base: usize, prices: HitPrices, candidates: &mut Candidates) {
    parse::price(base, prices, candidates);
    let same_offset = prices.same_offset.unwrap_or_default();
    let mut costs = [0_u16; LANES];
    for index in LANES..candidates.len {
        let cost = |lane: usize| {
            let before = index - LANES + lane;
            let literals =
                candidates.start_costs[index].saturating_sub(candidates.end_costs[before]);
            let is_same = candidates.low_offsets[before] == candidates.low_offsets[index];
            let of_match = if is_same { same_offset } else { candidates.match_costs[index] };
            u32::from(costs[lane].saturating_add(literals.saturating_add(of_match))) << 16
                | lane as u32
        };
        let least = (0..LANES).map(cost).fold(u32::MAX, u32::min);
        candidates.lanes[index] = least as u8;
        costs.copy_within(1.., 0);
        costs[LANES - 1] = (least >> 16) as u16;
    }
}

fn pack(packer: &mut Packer, sequences: &[Sequence]) {
    fields::pack(packer, sequences, |lengths, least, extras| {
        lengths.iter().fold(0, |len, &length| {
            extras[len] = length;
            len + usize::from(length >= least)
        })
    });
}

fn lengths(field: LengthField, tokens: &[u8], extras: &[u8], out: &mut [u8]) -> usize {
    let mut taken = 0;
    for (&token, length) in tokens.iter().zip(out) {
        let is_full = field.of(token) == field.full;
        *length = std::hint::select_unpredictable(is_full, extras[taken], field.of(token));
        taken += usize::from(is_full);
    }
    taken
}

fn offsets(codes: &[u8], bits: &[u8], mut position_bits: usize, out: &mut [u32]) -> usize {
    for (&code, offset) in codes.iter().zip(&mut out[RECENT_OFFSETS..]) {
        let (code, word) =
            (OffsetCode(code), bits[position_bits / 8..].first_chunk().expect("slack"));
        *offset = code.offset(
            u32::from_le_bytes(*word) >> (position_bits % 8) & ((1 << code.extra_bits()) - 1),
        );
        position_bits += code.extra_bits() as usize;
    }
    fields::resolve_recent(codes, out, |codes| !differences(&codes.map(|code| code / 8), &[0; 64]));
    position_bits
}

/// A mask with a bit set for each byte in which the arrays differ.
#[inline(always)]
fn differences<const N: usize>(first: &[u8; N], second: &[u8; N]) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7F; 8]);
    first.as_chunks().0.iter().zip(second.as_chunks().0).rfold(0, |mask, (first, second)| {
        let difference = u64::from_le_bytes(*first) ^ u64::from_le_bytes(*second);
        let top_bits = ((difference & LOW_BITS).wrapping_add(LOW_BITS) | difference) & !LOW_BITS;
        // The product gathers the eight top bits in its highest byte.
        mask << 8 | top_bits.wrapping_mul(0x0002_0408_1020_4081) >> 56
    })
}
