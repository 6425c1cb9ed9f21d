//! The levels: what each tries, on how much input at a time, and in how much memory.

use super::candidates::{
    BLOCKS, COLUMNS, Candidate, GIVEN_TABLE, LIKELIEST_TABLE, LONG_SHOTS, MATCHES, PAIRS, PLANES,
    RECORDS, SHORT_RECORDS, STATED_RECORDS,
};
use super::contest;
use super::job::Job;
use super::profile::Shape;
use super::segment::{Arrays, Segmenter};
use crate::entropy::Search;
use crate::kernel::lz::MAX_TABLE_BITS;
use crate::limits::{MAX_CHUNK_BYTES, MAX_GROUP_BYTES};
use crate::method::codec::lz::{self, HashSearch, HashTable, TreeSearch};
use crate::method::codec::{base, columns};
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
    pub budget: Budget,
    pub(super) arrays: Arrays,
    /// Whether text is cut into rows, for columns.
    pub(super) finds_rows: bool,
    pub(super) candidates: &'static [Candidate],
    /// How much of its doubt an estimate is given, in percent. See [`contest::run`].
    pub(super) caution: usize,
    pub(super) effort: Effort,
}

impl Level {
    /// Codes the next range of the window. Returns false if there is none.
    pub(super) fn code_range(&self, job: &mut Job, segmenter: &mut Segmenter) -> bool {
        let Some(profile) = segmenter.next(job, self.arrays, self.finds_rows) else { return false };
        let start = job.out.mark();
        contest::run(job, &profile, self.candidates, self.caution);
        if matches!(profile.shape, Shape::Rows(_))
            && job.out.since(start)[0].coding != columns::CODING
        {
            segmenter.skip_rows();
        }
        true
    }

    /// Codes the job's window at this level, in windows of this level's size.
    pub(super) fn code_all(&'static self, job: &mut Job) {
        for window in job.window.chunks(self.budget.window_bytes) {
            let (mut job, mut segmenter) = (job.afresh(window, &self.effort), Segmenter::default());
            while self.code_range(&mut job, &mut segmenter) {}
        }
    }
}

/// The candidates of levels 2 to 8.
const USUAL: &[Candidate] =
    &[GIVEN_TABLE, COLUMNS, MATCHES, RECORDS, PLANES, BLOCKS, LIKELIEST_TABLE, STATED_RECORDS];

/// Shorthand for a [`HashTable`]. In a constant, one that is too large does not compile.
pub const fn table(key_bytes: usize, span: usize, size_bits: u32) -> HashTable {
    assert!(size_bits <= MAX_TABLE_BITS);
    HashTable { key_bytes, span, size_bits }
}

/// Shorthand for the effort on columns: chunks of so many MiB and 65,536s of values.
const fn columns(
    mib: usize,
    values: usize,
    [sample_one_in, sources, trials]: [usize; 3],
) -> columns::Effort {
    columns::Effort {
        max_bytes: mib * MIB,
        max_values: values << 16,
        sample_one_in,
        sources,
        trials,
        margin_percent: if mib == 1 { 10 } else { 2 },
        is_thorough: trials > 1,
    }
}

/// A level up to the default, which finds matches with the hash `tables`.
const fn quick(
    [window_mib, thread_mib]: [usize; 2],
    granule_kib: usize,
    max_extra_span: usize,
    tables: &'static [HashTable],
) -> Level {
    let search = HashSearch { tables, max_extra_span, max_offset: MAX_GROUP_BYTES - 1 };
    let boundaries = Search { granule_bytes: granule_kib << 10, penalty_bits: 12, ..Search::CLOSE };
    Level {
        budget: Budget { window_bytes: window_mib * MIB, thread_bytes: thread_mib * MIB },
        arrays: Arrays::Found { min_bytes: 4 << 10, min_pair_bytes: 64 << 10 },
        finds_rows: false,
        candidates: USUAL,
        caution: 100,
        effort: Effort {
            lz: lz::Effort { search, tree: None, boundaries },
            plainer: None,
            is_thorough: false,
            columns: columns(1, 4, [32, 12, 1]),
        },
    }
}

const DEFAULT: Level = Level { finds_rows: true, ..quick([4, 24], 32, 2, &[table(7, 2, 16)]) };

/// A level above the default that finds matches with the hash `tables`.
const fn hashing(
    mib: [usize; 2],
    granule_kib: usize,
    tables: &'static [HashTable],
    columns: columns::Effort,
) -> Level {
    let arrays = Arrays::Found { min_bytes: 1 << 10, min_pair_bytes: 8 << 10 };
    let candidates = &[
        GIVEN_TABLE,
        COLUMNS,
        MATCHES,
        RECORDS,
        SHORT_RECORDS,
        PLANES,
        BLOCKS,
        LIKELIEST_TABLE,
        STATED_RECORDS,
    ];
    let level = quick(mib, granule_kib, 0, tables);
    let effort = Effort { plainer: Some(&DEFAULT.effort), columns, ..level.effort };
    Level { arrays, finds_rows: true, candidates, caution: 150, effort, ..level }
}

/// The hardest search with hash tables, which is also the limit for live streams.
const HARDEST: Level = hashing(
    [8, 48],
    8,
    &[table(6, 1, 18), table(10, 2, 18), table(32, 3, 17)],
    columns(8, 10, [8, 32, 3]),
);

/// A level with the finest search for boundaries, and the price-based parse if it has a `tree`.
const fn thorough(tree: Option<TreeSearch>) -> Level {
    let boundaries = Search { granule_bytes: 1024, penalty_bits: 1, ..Search::THOROUGH };
    let effort = Effort {
        lz: lz::Effort { tree, boundaries, ..HARDEST.effort.lz },
        plainer: if tree.is_some() { HARDEST.effort.plainer } else { None },
        is_thorough: true,
        columns: columns::Effort { margin_percent: 0, ..columns(8, 16, [2, 32, 6]) },
    };
    Level { budget: Budget::WIDEST, caution: 250, effort, ..HARDEST }
}

const HASTY: TreeSearch =
    TreeSearch { text_key_bytes: 7, depth: 14, nice_len: 128, passes: 1, is_hasty: true };
const THOROUGH: TreeSearch =
    TreeSearch { text_key_bytes: 6, depth: 64, nice_len: 255, passes: 2, is_hasty: false };

/// The levels, from 1 up. Level 9 is level 8 only where `best` finds that worth its time.
pub static LEVELS: [Level; 9] = [
    Level {
        arrays: Arrays::Obvious,
        candidates: &[GIVEN_TABLE, PLANES, BLOCKS, STATED_RECORDS],
        ..quick([1, 8], 0, 0, &[])
    },
    quick([2, 16], 64, 1, &[table(8, 4, 14)]),
    DEFAULT,
    hashing([4, 40], 16, &[table(6, 1, 18)], columns(4, 8, [16, 16, 1])),
    hashing([4, 48], 8, &[table(6, 1, 17), table(14, 3, 18)], columns(4, 8, [16, 24, 2])),
    HARDEST,
    thorough(Some(HASTY)),
    thorough(Some(THOROUGH)),
    thorough(Some(THOROUGH)),
];

/// Every quick candidate, with the search of level 6 on a window of level 9.
pub(super) static WIDE: Level = Level {
    candidates: &[
        GIVEN_TABLE,
        COLUMNS,
        MATCHES,
        RECORDS,
        SHORT_RECORDS,
        PLANES,
        BLOCKS,
        STATED_RECORDS,
        PAIRS,
        LONG_SHOTS,
    ],
    ..thorough(None)
};

/// The row of [`LEVELS`] for `level`.
pub(super) fn numbered(level: u8) -> &'static Level {
    &LEVELS[usize::from(level) - 1]
}

impl Options {
    /// What one thread compresses at a time, and the memory that it takes.
    #[doc(hidden)]
    pub fn budget(&self) -> Budget {
        let level = self.reach_bytes.map_or(self.level_row(), |_| self.deeper().level_row());
        let mut alone = self.method.row().budget.unwrap_or(level.budget);
        if self.table.is_some() {
            alone.thread_bytes = alone.thread_bytes.max(Budget::HEAVY.thread_bytes);
        }
        let base_bytes = self.base.as_ref().map_or(0, |_| base::THREAD_BYTES);
        // The rest of a window, and a second coding of it.
        let far_bytes = self.far_search().map_or(0, |_| 2 * alone.window_bytes);
        Budget { thread_bytes: alone.thread_bytes + base_bytes + far_bytes, ..alone }
    }

    /// The row of [`LEVELS`] for the level.
    pub(super) fn level_row(&self) -> &'static Level {
        // Level 1 has no search, and level 2 no memory for columns.
        let least = match self.method {
            Method::Lz => 2,
            Method::Columns => DEFAULT_LEVEL,
            _ => 1,
        };
        numbered(self.level_number().max(least))
    }

    /// How hard the level tries within a method.
    pub(crate) fn effort(&self) -> &'static Effort {
        &self.level_row().effort
    }
}
