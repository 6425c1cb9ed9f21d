//! How much of some bytes repeats, from a sample.
//!
//! The anchors of the [lz probe](crate::method::lz) are too rare in data with few distinct bytes.
//! Here one position in every stride is remembered, and each glance looks up a whole stride of
//! positions, so it meets a repeat at any offset.

use super::steps::dictionary::hash;

const GLANCES: usize = 48;
const TABLE_BITS: u32 = 14;

/// The percentage of `bytes[start..]` whose next `key_bytes`, a multiple of 8 or fewer, last
/// occurred more than `min_offset` before. A few runs do not count.
pub fn percent(bytes: &[u8], start: usize, key_bytes: usize, min_offset: usize) -> usize {
    const PRIMES: [usize; 6] = [13, 31, 61, 127, 251, 509];
    let stride =
        PRIMES.into_iter().find(|stride| GLANCES * stride * stride > bytes.len()).unwrap_or(509);
    let Some(span) = (bytes.len() - start).checked_sub(stride + key_bytes + 8) else { return 0 };
    let key = |at: usize| {
        let words = bytes[at..][..key_bytes.max(8)]
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        let key = words.fold(0, |key: u64, word| {
            key.wrapping_mul(0x2545_F491_4F6C_DD1D).rotate_left(23) ^ word
        });
        hash(key << (8 * 8_usize.saturating_sub(key_bytes)), 32)
    };
    // The rest of a key's hash, and its position in strides plus one.
    let mut table = [(0_u16, 0_u16); 1 << TABLE_BITS];
    let (mut known, mut hits) = (0, 0);
    for glance in (1..=GLANCES).map(|index| start + span * index / GLANCES) {
        while known * stride < glance {
            let key = key(known * stride);
            known += 1;
            table[key >> (32 - TABLE_BITS)] = (key as u16, known as u16);
        }
        let is_repeat = |&at: &usize| {
            let key = key(at);
            let (tag, place) = table[key >> (32 - TABLE_BITS)];
            tag == key as u16
                && place > 0
                && at - usize::from(place - 1) * stride > min_offset
                && bytes[at..][..key_bytes].windows(2).filter(|pair| pair[0] != pair[1]).count()
                    >= (key_bytes / 2).min(8)
        };
        hits += usize::from((glance..glance + stride).any(|at| is_repeat(&at)));
    }
    100 * hits / GLANCES
}
