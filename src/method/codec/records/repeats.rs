//! The share of repeats in a buffer, estimated from a sample.
//!
//! The anchors of the [lz probe](crate::method::codec::lz) are too rare in data with few distinct bytes.
//! Here one position in every stride is indexed, and each probe looks up a whole stride of
//! positions, so it finds a repeat at any offset.

use super::steps::dictionary::hash;

const PROBES: usize = 32;
const TABLE_BITS: u32 = 13;

/// The percentage of `bytes[start..]` whose next `key_bytes` last occurred more than `min_offset`
/// before. A key that is just a few runs does not count.
#[inline(never)] // Callers that do not need it should not pay for its stack frame.
pub fn percent(bytes: &[u8], start: usize, key_bytes: usize, min_offset: usize) -> usize {
    // Primes, so as to alias with no record width.
    const STRIDES: [usize; 6] = [13, 31, 61, 127, 251, 509];
    let stride = STRIDES
        .into_iter()
        .find(|stride| 2 * PROBES * stride * stride > bytes.len())
        .unwrap_or(1021);
    let read_bytes = key_bytes.max(8);
    let Some(span) = (bytes.len() - start).checked_sub(stride + read_bytes) else { return 0 };
    let (step, unused_bits) = ((read_bytes - 8) / 2, 8 * (read_bytes - key_bytes));
    let hash_at = |at: usize| {
        let key = &bytes[at..at + read_bytes];
        let word = |offset: usize| {
            u64::from_le_bytes(*key[offset..].first_chunk().expect("a word")) << unused_bits
        };
        hash(word(0).wrapping_add(word(step).rotate_left(21)) ^ word(2 * step).rotate_left(43), 32)
    };
    // Each slot has a tag from the key's hash, and the key's position in strides.
    let mut table = [(0_u16, 0_u16); 1 << TABLE_BITS];
    let (mut indexed, mut hits) = (0, 0);
    for probe in (1..=PROBES).map(|index| start + span * index / PROBES) {
        while indexed * stride < probe {
            let hash = hash_at(indexed * stride);
            table[hash >> (32 - TABLE_BITS)] = (hash as u16, indexed as u16);
            indexed += 1;
        }
        let is_repeat = |at: usize| {
            let hash = hash_at(at);
            let (tag, place) = table[hash >> (32 - TABLE_BITS)];
            let (before, key) = (usize::from(place) * stride, &bytes[at..][..key_bytes]);
            tag == hash as u16
                && at - before > min_offset
                && bytes[before..].starts_with(key)
                && key.iter().zip(&key[1..]).map(|(a, b)| u8::from(a != b)).sum::<u8>()
                    >= key_bytes.min(16) as u8 / 2
        };
        hits += usize::from((probe..probe + stride).any(is_repeat));
    }
    100 * hits / PROBES
}
