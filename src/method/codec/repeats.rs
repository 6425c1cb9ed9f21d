//! The share of repeats in a buffer, estimated from a sample.
//!
//! One position in every stride is indexed, and each probe looks up a whole stride of positions. So
//! it finds a repeat at any offset and in any alphabet. A probe counts if any of its positions
//! repeats, so the estimate errs high.

use super::texture::Texture;

/// The usual number of probes.
pub const PROBES: usize = 32;

const TABLE_BITS: u32 = 14;
/// Longer keys than this would miss repeats that are worth a match.
pub const MAX_KEY_BYTES: usize = 128;

/// What counts as a repeat.
#[derive(Clone, Copy)]
pub struct Repeat {
    /// How many bytes must have occurred before.
    pub key_bytes: usize,
    /// They must have occurred more than this far back.
    pub min_offset: usize,
    /// Whether a key counts even if it is mostly runs of one byte.
    pub may_be_run: bool,
    /// At how many places they are looked for.
    pub probes: usize,
}

impl Repeat {
    /// A string that is too long to repeat by chance in bytes of this `texture`.
    pub fn unlikely_in(texture: Texture, may_be_run: bool) -> Self {
        Self {
            key_bytes: texture.bytes_for(34).min(MAX_KEY_BYTES),
            min_offset: 0,
            may_be_run,
            probes: PROBES,
        }
    }
}

/// The percentage of `bytes[start..]` that is a `repeat` of earlier `bytes`.
#[inline(never)] // Callers that do not need it should not pay for its stack frame.
pub fn percent(bytes: &[u8], start: usize, repeat: Repeat) -> usize {
    let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("a word"));
    match repeat.key_bytes {
        key_bytes @ ..=8 => {
            let factor = FACTOR << (64 - 8 * key_bytes);
            probe(bytes, start, repeat, |at| word(at).wrapping_mul(factor))
        }
        key_bytes => probe(bytes, start, Repeat { key_bytes, ..repeat }, |at| {
            let middle = word(at + key_bytes / 2 - 4).rotate_left(21);
            (word(at).wrapping_add(middle) ^ word(at + key_bytes - 8).rotate_left(43))
                .wrapping_mul(FACTOR)
        }),
    }
}

const FACTOR: u64 = 0x9E37_79B1_85EB_CA87;

#[inline(always)]
fn probe(bytes: &[u8], start: usize, repeat: Repeat, hash_at: impl Fn(usize) -> u64) -> usize {
    let Repeat { key_bytes, min_offset, may_be_run, probes } = repeat;
    // Primes, so as to alias with no record width.
    let is_wide = |stride: &usize| 2 * probes * stride * stride > bytes.len();
    let stride = [13, 31, 61, 127, 251, 509].into_iter().find(is_wide).unwrap_or(1021);
    let Some(span) = (bytes.len() - start).checked_sub(stride + key_bytes.max(8)) else { return 0 };
    // Each slot has a tag from the key's hash, and the key's position in strides.
    let mut table = [(0_u16, 0_u16); 1 << TABLE_BITS];
    let slot_and_tag = |at: usize| {
        let hash = hash_at(at) >> (u64::BITS - TABLE_BITS - u16::BITS);
        ((hash >> u16::BITS) as usize, hash as u16)
    };
    let (mut indexed, mut hits) = (0, 0);
    for probe in (1..=probes).map(|index| start + span * index / probes) {
        while indexed * stride < probe {
            let (slot, tag) = slot_and_tag(indexed * stride);
            table[slot] = (tag, indexed as u16);
            indexed += 1;
        }
        let is_repeat = |at: usize| {
            let (slot, tag) = slot_and_tag(at);
            table[slot].0 == tag && {
                let (before, key) =
                    (usize::from(table[slot].1) * stride, &bytes[at..][..key_bytes]);
                let changes = || key.iter().zip(&key[1..]).filter(|(a, b)| a != b).take(8).count();
                at - before > min_offset
                    && bytes[before..].starts_with(key)
                    && (may_be_run || changes() >= key_bytes.min(16) / 2)
            }
        };
        hits += usize::from((probe..probe + stride).any(is_repeat));
    }
    100 * hits / probes
}
