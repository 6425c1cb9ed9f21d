//! Finding earlier occurrences: from a batch of positions to those that have a likely match.

use super::super::prefetch::prefetch_l1;

/// The most positions in a batch. All passes over one stay in L1.
pub const BATCH_BYTES: usize = 2048;

/// The most bytes that are hashed at a position.
pub const MAX_KEY_BYTES: usize = 32;

/// The largest span of a [`Sampling`].
pub const MAX_SPAN: usize = 8;

/// A table entry has a position in this many low bits, and above it a tag of further hash bits.
pub(super) const POSITION_BITS: u32 = 24;
pub(super) const TAG_BITS: u32 = u32::BITS - POSITION_BITS;

/// The base-2 logarithm of the largest hash table.
pub const MAX_TABLE_BITS: u32 = 24;

/// The largest window that can be searched.
pub const MAX_WINDOW_BYTES: usize = 1 << POSITION_BITS;

/// The size of a list with an entry for each position, and for the excess of a vector store.
pub(super) const LIST_LEN: usize = BATCH_BYTES + 64;

/// Positions that are searched together.
pub struct Batch<'a> {
    /// The bytes from the first position on. What follows the window's end has no effect.
    pub bytes: &'a [u8; BATCH_BYTES + 64],
    /// The first position's offset in the window.
    pub base: usize,
    /// The number of positions.
    pub len: usize,
}

/// Which positions are looked up. Their own bytes decide, so equal strings are picked alike.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// A position is picked if its byte is the minimum of the `span` bytes that start there, which
    /// holds for about one position in `span`. At most [`MAX_SPAN`].
    pub span: usize,
    /// How far the byte must be below the others, unless it is zero. A large margin picks few
    /// positions in noise.
    pub margin: u8,
}

/// A position whose byte recurs at these distances counts as part of a run. All positions of a run
/// have one key, so only every eighth is picked.
pub(super) const RUN_DISTANCES: [usize; 2] = [1, 7];
pub(super) const RUN_PICKS: u64 = 0x0101_0101_0101_0101;

/// The distance between the positions of a run that are picked.
#[cfg(feature = "cli")]
pub const RUN_STEP_BYTES: usize = (u64::BITS / RUN_PICKS.count_ones()) as usize;

/// Positions within a batch, and what a hash table had for them.
#[derive(Debug)]
pub struct Lookups {
    pub(super) len: usize,
    pub(super) positions: [u16; LIST_LEN],
    /// A zero, and then each new table entry minus the one it replaced: an offset if their tags are
    /// equal.
    pub(super) distances: [u32; 1 + LIST_LEN],
}

/// Positions within the window, in order, each with the offset of a likely match.
#[derive(Debug)]
pub struct Hits {
    pub(super) len: usize,
    pub(super) positions: [u32; LIST_LEN],
    pub(super) offsets: [u32; LIST_LEN],
    /// Where each match starts and ends, once it is measured.
    pub(super) starts: [u32; LIST_LEN],
    pub(super) ends: [u32; LIST_LEN],
    /// For each hit, a bit for each of the 64 bytes around it that differs from its source.
    pub(super) masks: [u64; BATCH_BYTES],
    /// Whether the match needs more than that one compare.
    pub(super) is_unfinished: [u8; BATCH_BYTES],
}

impl Default for Lookups {
    fn default() -> Self {
        Self { len: 0, positions: [0; _], distances: [0; _] }
    }
}

impl Default for Hits {
    fn default() -> Self {
        Self {
            len: 0,
            positions: [0; _],
            offsets: [0; _],
            starts: [0; _],
            ends: [0; _],
            masks: [0; _],
            is_unfinished: [0; _],
        }
    }
}

impl Lookups {
    /// Drops what the last vector step has picked past the batch's end.
    pub(super) fn keep_below(&mut self, end: usize) {
        while self.len > 0 && usize::from(self.positions[self.len - 1]) >= end {
            self.len -= 1;
        }
    }

    /// Makes these the first `len` positions, none with an offset.
    pub fn reset(&mut self, len: usize) {
        self.len = len.min(BATCH_BYTES);
        self.positions[..self.len]
            .iter_mut()
            .zip(0..)
            .for_each(|(position, index)| *position = index);
        self.distances[..=len].fill(0);
    }

    /// After a [`reset`](Self::reset), gives each position of `hits` its offset.
    pub fn overlay(&mut self, hits: &Hits, base: usize) {
        for (&position, &offset) in hits.positions[..hits.len].iter().zip(&hits.offsets) {
            self.distances[1 + position as usize - base] = offset;
        }
    }
}

impl Hits {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl Sampling {
    /// The minimum of the bytes that a position is compared with. `at` loads the bytes at a
    /// distance.
    #[inline(always)]
    pub(super) fn least<V: Copy>(
        self,
        highest: V,
        at: impl Fn(usize) -> V,
        min: impl Fn(V, V) -> V,
    ) -> V {
        let mut least = highest;
        for distance in 1..MAX_SPAN {
            if distance >= self.span {
                break;
            }
            least = min(least, at(distance));
        }
        least
    }
}

impl Batch<'_> {
    /// The start and the bytes of each step of `STEP` positions.
    #[inline(always)]
    pub(super) fn steps<const STEP: usize>(&self) -> impl Iterator<Item = (usize, &[u8])> {
        (0..self.len.min(BATCH_BYTES).div_ceil(STEP)).map(|step| {
            prefetch_l1(self.bytes.as_ptr().addr() + step * STEP + 2 * BATCH_BYTES);
            (step * STEP, &self.bytes[step * STEP..][..STEP + MAX_SPAN])
        })
    }
}

/// How the words of a key before its last are hashed. With one factor for all, two equal words
/// would cancel, and all runs would share a slot.
pub(super) const LEADING_FACTOR: u64 = 0xBF58_476D_1CE4_E5B9;
pub(super) const LEADING_ROTATION: i32 = 29;

/// The factor for the last word of a key. Its shift drops the bytes that are not part of the key.
#[inline(always)]
pub(super) fn last_factor<const WORDS: usize>(key_bytes: usize) -> u64 {
    0x9E37_79B1_85EB_CA87 << (8 * (8 * WORDS - key_bytes))
}

#[inline(always)]
pub(super) fn look_up(batch: &Batch, key_bytes: usize, table: &mut [u32], lookups: &mut Lookups) {
    match key_bytes.div_ceil(8) {
        1 => look_up_words::<1>(batch, key_bytes, table, lookups),
        2 => look_up_words::<2>(batch, key_bytes, table, lookups),
        _ => look_up_words::<{ MAX_KEY_BYTES / 8 }>(batch, MAX_KEY_BYTES, table, lookups),
    }
}

#[inline(always)]
fn look_up_words<const WORDS: usize>(
    batch: &Batch,
    key_bytes: usize,
    table: &mut [u32],
    lookups: &mut Lookups,
) {
    let last_factor = last_factor::<WORDS>(key_bytes);
    let index_shift = u64::BITS - table.len().ilog2();
    let tag_shift = index_shift - TAG_BITS;
    assert!(table.len() >= 2 && 8 * WORDS <= MAX_KEY_BYTES);
    let (bytes, base, steps) = (batch.bytes.as_ptr(), batch.base as u32, lookups.len / 4);
    let mut swap = |position: u16, distance: &mut u32| {
        let word = |index: usize| {
            // SAFETY: only `pick` and `reset` write positions, all below `BATCH_BYTES`, and a batch
            // has room for a key after that.
            u64::from_le_bytes(unsafe { *bytes.add(usize::from(position) + 8 * index).cast() })
        };
        let leading = (0..WORDS - 1).fold(0, |hash: u64, index| {
            (hash.rotate_left(LEADING_ROTATION as u32) ^ word(index)).wrapping_mul(LEADING_FACTOR)
        });
        let hash = word(WORDS - 1).wrapping_mul(last_factor) ^ leading;
        let entry = (((hash >> tag_shift) as u32) << POSITION_BITS) + base + u32::from(position);
        // SAFETY: the shift leaves a number below the largest power of two in the table's size.
        let slot = unsafe { table.get_unchecked_mut((hash >> index_shift) as usize) };
        // Positions ascend, so unequal tags give 2^24 or more.
        *distance = entry.wrapping_sub(std::mem::replace(slot, entry));
    };
    let (positions, distances) = (&lookups.positions[..lookups.len], &mut lookups.distances[1..]);
    for (positions, distances) in
        positions.as_chunks::<4>().0.iter().zip(distances.as_chunks_mut::<4>().0)
    {
        (0..4).for_each(|index| swap(positions[index], &mut distances[index]));
    }
    positions[4 * steps..]
        .iter()
        .zip(&mut distances[4 * steps..])
        .for_each(|(&position, distance)| swap(position, distance));
}

/// The length of the common prefix.
#[inline(always)]
pub fn common_prefix(first: &[u8], second: &[u8]) -> usize {
    let mut len = 0;
    for (first, second) in first.as_chunks().0.iter().zip(second.as_chunks().0) {
        match u64::from_le_bytes(*first) ^ u64::from_le_bytes(*second) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + first[len..].iter().zip(&second[len..]).take_while(|(a, b)| a == b).count()
}
