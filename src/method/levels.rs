//! The levels: what each tries, on how much input at a time, and in how much memory.

use std::ops::RangeInclusive;

use super::lz::{HashSearch, HashTable, TreeSearch};
use super::{Contest, auto, best};
use crate::entropy::Search;
use crate::limits::{MAX_CHUNK_BYTES, MAX_GROUP_BYTES};

const MIB: usize = 1 << 20;

/// The valid levels.
pub const LEVEL_RANGE: RangeInclusive<u8> = 1..=LEVELS.len() as u8;

/// The level unless another is chosen.
pub const DEFAULT_LEVEL: u8 = 3;

/// The highest level that searches with hash tables.
pub const LAST_HASHING_LEVEL: u8 = 6;

/// What one thread works on at a time, and what that takes.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The input of one job. Nothing in it refers to anything outside.
    pub window_bytes: usize,
    /// The most memory that compressing takes for each thread.
    pub thread_bytes: usize,
}

impl Budget {
    /// For the entropy stage alone, or planes.
    pub const LIGHT: Self = Self { window_bytes: MAX_CHUNK_BYTES, thread_bytes: 8 * MIB };
    /// For the methods with large tables.
    pub const HEAVY: Self = Self { window_bytes: MAX_CHUNK_BYTES, thread_bytes: 24 * MIB };
    /// For block sorting, and for the binary-tree match finder.
    pub const WIDEST: Self = Self { window_bytes: MAX_GROUP_BYTES, thread_bytes: 192 * MIB };
}

/// A row of [`LEVELS`].
pub struct Level {
    /// Tries its candidates on a chunk.
    pub(super) enter: fn(&mut Contest),
    pub budget: Budget,
    /// The match search with hash tables.
    pub(super) search: HashSearch,
    /// The binary-tree search for the price-based parse, which replaces `search`.
    pub(super) tree: Option<TreeSearch>,
    /// How the lz streams are split into blocks.
    pub(super) boundaries: Search,
}

/// Shorthand for a [`HashTable`].
pub const fn table(key_bytes: usize, span: usize, size_bits: u32) -> HashTable {
    HashTable { key_bytes, span, size_bits }
}

/// A level that chooses methods as the default does, and finds matches with the hash `tables`.
const fn hashing(
    window_mib: usize,
    thread_mib: usize,
    granule_kib: usize,
    max_extra_span: usize,
    tables: &'static [HashTable],
) -> Level {
    Level {
        enter: auto::enter_default,
        budget: Budget { window_bytes: window_mib * MIB, thread_bytes: thread_mib * MIB },
        search: HashSearch { tables, max_extra_span, max_offset: MAX_GROUP_BYTES - 1 },
        tree: None,
        boundaries: Search { granule_bytes: granule_kib << 10, penalty_bits: 12, ..Search::CLOSE },
    }
}

/// The hardest search with hash tables, which is also the limit for live streams.
const HARDEST: Level = hashing(8, 48, 8, 0, &[table(6, 1, 18), table(10, 2, 18), table(32, 3, 17)]);

/// A level with the price-based parse.
const fn parsing(enter: fn(&mut Contest), tree: TreeSearch) -> Level {
    let boundaries = Search { granule_bytes: 1024, penalty_bits: 1, ..Search::THOROUGH };
    Level { enter, budget: Budget::WIDEST, tree: Some(tree), boundaries, ..HARDEST }
}

const HASTY: TreeSearch =
    TreeSearch { text_key_bytes: 7, depth: 14, nice_len: 128, passes: 1, is_hasty: true };
const THOROUGH: TreeSearch =
    TreeSearch { text_key_bytes: 6, depth: 64, nice_len: 255, passes: 2, is_hasty: false };

/// The levels, from 1 up.
pub static LEVELS: [Level; 9] = [
    Level { enter: auto::enter_fastest, ..hashing(1, 8, 0, 0, &[]) },
    hashing(2, 16, 64, 1, &[table(8, 4, 14)]),
    hashing(4, 16, 32, 2, &[table(7, 2, 16)]),
    hashing(4, 24, 16, 0, &[table(6, 1, 18)]),
    hashing(4, 32, 8, 0, &[table(6, 1, 17), table(14, 3, 18)]),
    HARDEST,
    parsing(auto::enter_default, HASTY),
    parsing(auto::enter_default, THOROUGH),
    parsing(best::enter, THOROUGH),
];
