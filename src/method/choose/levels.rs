//! The levels: what each tries, on how much input at a time, and in how much memory.

use super::{Contest, auto, best};
use crate::entropy::Search;
use crate::limits::{MAX_CHUNK_BYTES, MAX_GROUP_BYTES};
use crate::method::codec::base;
use crate::method::codec::lz::{self, HashSearch, HashTable, TreeSearch};
use crate::method::coder::Effort;
pub use crate::method::options::{DEFAULT_LEVEL, LEVEL_RANGE};
use crate::method::options::{Method, Options};

const MIB: usize = 1 << 20;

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
    pub(super) effort: Effort,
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
        effort: Effort {
            lz: lz::Effort {
                search: HashSearch { tables, max_extra_span, max_offset: MAX_GROUP_BYTES - 1 },
                tree: None,
                boundaries: Search {
                    granule_bytes: granule_kib << 10,
                    penalty_bits: 12,
                    ..Search::CLOSE
                },
            },
            is_thorough: false,
            columns: crate::method::codec::columns::Effort {
                max_bytes: MIB,
                max_values: 1 << 18,
                sample_one_in: 32,
                sources: 12,
                trials: 1,
                is_thorough: false,
            },
        },
    }
}

/// The hardest search with hash tables, which is also the limit for live streams.
const HARDEST: Level = hashing(8, 48, 8, 0, &[table(6, 1, 18), table(10, 2, 18), table(32, 3, 17)]);

/// A level with the price-based parse.
const fn parsing(enter: fn(&mut Contest), tree: TreeSearch) -> Level {
    let boundaries = Search { granule_bytes: 1024, penalty_bits: 1, ..Search::THOROUGH };
    let lz = lz::Effort { tree: Some(tree), boundaries, ..HARDEST.effort.lz };
    Level {
        enter,
        budget: Budget::WIDEST,
        effort: Effort {
            lz,
            is_thorough: true,
            columns: crate::method::codec::columns::Effort {
                max_bytes: 8 * MIB,
                max_values: 1 << 20,
                sample_one_in: 2,
                sources: 32,
                trials: 6,
                is_thorough: true,
            },
        },
    }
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

impl Options {
    /// What one thread compresses at a time, and the memory that it takes.
    #[doc(hidden)]
    pub fn budget(&self) -> Budget {
        let alone = match self.table {
            Some(_) => Budget::HEAVY,
            None => self.method.row().budget.unwrap_or(self.level_row().budget),
        };
        let base_bytes = self.base.as_ref().map_or(0, |_| base::THREAD_BYTES);
        // The rest of a window, and a second coding of it.
        let far_bytes = self.far_search().map_or(0, |_| 2 * alone.window_bytes);
        Budget { thread_bytes: alone.thread_bytes + base_bytes + far_bytes, ..alone }
    }

    /// The row of [`LEVELS`] for the level.
    pub(super) fn level_row(&self) -> &'static Level {
        // Level 1 has no search, so the lz method starts at level 2.
        let least = if matches!(self.method, Method::Lz | Method::Columns) { 2 } else { 1 };
        &LEVELS[usize::from(self.level_number().max(least)) - 1]
    }

    /// How hard the level tries within a method.
    pub(crate) fn effort(&self) -> &'static Effort {
        &self.level_row().effort
    }
}
