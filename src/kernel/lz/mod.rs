//! The primitives of the match stage. Each architecture has a file of the same shape.
//!
//! The search works on a batch of positions at a time, in passes with almost no branch on the data:
//! `pick`, `look_up`, `sift`, `measure`, `keep`, `route` and `follow`. Decoding unpacks the lengths
//! and offsets of a batch of sequences in vectors, which leaves a loop that only copies.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(super) mod avx512;
mod copy;
mod descent;
mod fields;
mod lists;
mod measure;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
mod parse;
pub(super) mod scalar;
mod search;
#[cfg(test)]
mod tests;

pub use copy::{COPY_SLACK_BYTES, Copier, Unpacked};
pub use descent::{Descent, MAX_COMPARED_BYTES, MAX_MATCHES, Match, NO_NODE, Reach, TREE_LANES};
pub use fields::{
    LITERAL_FIELD, LONG_LENGTH, LengthField, MATCH_FIELD, MAX_OFFSET_CODE, MIN_MATCH_BYTES,
    OffsetCode, Packer, RECENT_OFFSETS, SEQUENCE_BATCH, Sequence,
};
pub use lists::Lists;
pub use parse::{Candidates, HitPrices, Parse};
#[cfg(feature = "cli")]
pub use search::RUN_STEP_BYTES;
pub use search::{
    BATCH_BYTES, Batch, Hits, Lookups, MAX_KEY_BYTES, MAX_SPAN, MAX_TABLE_BITS, MAX_WINDOW_BYTES,
    Sampling, common_prefix,
};

use super::Kernel;
use crate::error::Damage;

/// The only precondition of these functions is a CPU that supports their kernel.
pub(super) struct Primitives {
    pick: unsafe fn(batch: &Batch, sampling: Sampling, lookups: &mut Lookups),
    look_up: unsafe fn(batch: &Batch, key_bytes: usize, table: &mut [u32], lookups: &mut Lookups),
    sift: unsafe fn(lookups: &Lookups, base: u32, max_offset: u32, key_bytes: u32, hits: &mut Hits),
    measure: unsafe fn(hits: &mut Hits, window: &[u8]),
    /// Adds the hits of at least `min_len` bytes that end further on than all before them.
    keep: unsafe fn(hits: &Hits, min_len: u32, candidates: &mut Candidates),
    route: unsafe fn(base: usize, prices: HitPrices, candidates: &mut Candidates),
    follow: unsafe fn(candidates: &mut Candidates, parse: &mut Parse),
    descend: unsafe fn(window: &[u8], links: &mut [i32], lanes: &mut [Descent], reach: Reach),
    pack: unsafe fn(packer: &mut Packer, sequences: &[Sequence]),
    lengths: unsafe fn(field: LengthField, tokens: &[u8], extras: &[u8], out: &mut [u8]) -> usize,
    offsets: unsafe fn(codes: &[u8], bits: &[u8], position_bits: usize, out: &mut [u32]) -> usize,
    copy: unsafe fn(copier: &mut Copier, unpacked: &Unpacked) -> Result<(), Damage>,
}

impl Kernel {
    /// Chooses the positions of `batch` that are looked up.
    pub fn pick(self, batch: &Batch, sampling: Sampling, lookups: &mut Lookups) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.pick)(batch, sampling, lookups) };
        lookups.keep_below(batch.len);
    }

    /// Inserts each picked position into the hash `table`, whose size is a power of two up to
    /// 2^[`MAX_TABLE_BITS`], and records the distance to the entry that it replaces.
    pub fn look_up(
        self,
        batch: &Batch,
        key_bytes: usize,
        table: &mut [u32],
        lookups: &mut Lookups,
    ) {
        assert!(table.len() <= 1 << MAX_TABLE_BITS);
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.look_up)(batch, key_bytes, table, lookups) }
    }

    /// Keeps the lookups that found an offset up to `max_offset`. `base` is the position of their
    /// batch. One that found the same offset as the previous lookup is part of the same match, and
    /// is dropped, unless there is a gap between their keys, in which the match may have ended.
    pub fn sift(
        self,
        lookups: &Lookups,
        base: usize,
        max_offset: usize,
        key_bytes: usize,
        hits: &mut Hits,
    ) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.sift)(lookups, base as u32, max_offset as u32, key_bytes as u32, hits) }
    }

    /// Adds to `parse` the cheapest path through the `hits` of the batch at `base`.
    pub fn parse(
        self,
        hits: &mut Hits,
        base: usize,
        candidates: &mut Candidates,
        parse: &mut Parse,
    ) {
        // SAFETY: the CPU supports this kernel.
        unsafe {
            (self.0.lz.measure)(hits, parse.window);
            candidates.open(parse);
            (self.0.lz.keep)(hits, parse.min_len, candidates);
            candidates.close();
            (self.0.lz.route)(base, parse.prices, candidates);
            (self.0.lz.follow)(candidates, parse);
        }
    }

    /// Makes each of at most [`TREE_LANES`] positions the root of its tree, and finds its matches.
    pub fn descend(self, window: &[u8], links: &mut [i32], lanes: &mut [Descent], reach: Reach) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.descend)(window, links, lanes, reach) }
    }

    /// Adds at most [`SEQUENCE_BATCH`] sequences to the streams of `packer`.
    pub fn pack_sequences(self, packer: &mut Packer, sequences: &[Sequence]) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.pack)(packer, sequences) }
    }

    /// Writes one length of each token to `out`: its `field`, or the next of `extras` where that is
    /// full. Returns how many extras that took. The length of `tokens` is a multiple of 64, and
    /// `extras` has slack.
    pub fn unpack_lengths(
        self,
        field: LengthField,
        tokens: &[u8],
        extras: &[u8],
        out: &mut [u8],
    ) -> usize {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.lengths)(field, tokens, extras, out) }
    }

    /// Writes the offset of each code to `out`, after the [`RECENT_OFFSETS`] that it starts with.
    /// The length of `codes` is a multiple of 64, and no code is above [`MAX_OFFSET_CODE`]. Returns
    /// the new position in `bits`, which has slack.
    pub fn unpack_offsets(
        self,
        codes: &[u8],
        bits: &[u8],
        position_bits: usize,
        out: &mut [u32],
    ) -> usize {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.offsets)(codes, bits, position_bits, out) }
    }

    /// Copies the literals and matches of a batch of sequences.
    pub fn copy_sequences(self, copier: &mut Copier, unpacked: &Unpacked) -> Result<(), Damage> {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.lz.copy)(copier, unpacked) }
    }
}

/// For each mask of eight lanes, the indices of its set bits.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
static SET_LANES: [[u8; 8]; 256] = {
    let (mut table, mut mask) = ([[0; 8]; 256], 0);
    while mask < 256 {
        let (mut rest, mut found) = (mask, 0);
        while rest != 0 {
            table[mask][found] = rest.trailing_zeros() as u8;
            (rest, found) = (rest & (rest - 1), found + 1);
        }
        mask += 1;
    }
    table
};

/// An integer type for the lanes of a vector. Every bit pattern is valid.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
trait Lane {}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
const _: () = {
    impl Lane for u8 {}
    impl Lane for u16 {}
    impl Lane for u32 {}
};
