//! The limits on what `huff` accepts, except those private to one method, format or command.
//! `docs/limits.md` lists them all.

use std::ops::RangeInclusive;

/// The most content that one chunk holds, unless it is a whole window.
pub const MAX_CHUNK_BYTES: usize = 1 << 20;

/// The most content that one group holds, and so the furthest that a match reaches.
pub const MAX_GROUP_BYTES: usize = 16 << 20;

/// The most content of a bwt or long-lz chunk, which is a whole window.
pub const MAX_WINDOW_BYTES: usize = MAX_GROUP_BYTES;

/// The most spans that one chunk takes from a base.
pub const MAX_SPANS: usize = 1 << 17;

/// How far back the spans of far repeats may reach.
pub const REACH_RANGE: RangeInclusive<u64> = 1 << 20..=64 << 30;

/// The most far groups before its own that a span may reach.
pub const MAX_FAR_GROUPS: usize = 1 << 16;

/// The most memory that holds earlier content for far repeats: the default reach, and two windows.
pub const MAX_HISTORY_BYTES: u64 = 160 << 20;

/// The widest record of the records method.
pub const MAX_RECORD_BYTES: usize = 4096;

/// The most threads that one job uses.
pub const MAX_THREADS: usize = 256;

/// The valid adaptive windows: the root weights at which the tree is rescaled.
pub const WINDOW_RANGE: RangeInclusive<u32> = 512..=1 << 24;

/// The largest table file.
pub const MAX_TABLE_FILE_BYTES: usize = 16 << 20;

/// The most symbols in a table, the 256 single bytes included.
pub const MAX_TABLE_SYMBOLS: usize = 1 << 16;

/// The longest symbol of a table.
pub const MAX_SYMBOL_BYTES: usize = 255;

/// The largest file of counts that `huff explain` reads.
pub const MAX_COUNTS_FILE_BYTES: usize = 4 << 20;

/// The most distinct symbols that `huff explain` builds a tree for.
pub const MAX_EXPLAINED_SYMBOLS: usize = 1 << 17;

/// The most steps that a trace shows.
pub const MAX_TRACE_STEPS: usize = 1000;

/// The most symbols whose coded bits are shown.
pub const MAX_TRACE_SYMBOLS: usize = 10_000;

/// The most leaves of a tree that is drawn as a picture.
pub const MAX_DRAWN_LEAVES: usize = 1024;

/// The largest input or output that `huff compare` keeps in memory and not in a file.
pub const MAX_COMPARED_IN_MEMORY_BYTES: usize = 32 << 20;

/// The sample that `huff compare`, without `--exact`, gives to coders slower than the default
/// level.
pub const COMPARED_SAMPLE_BYTES: usize = 16 << 20;

/// The sample for the slowest coders.
pub const COMPARED_SLOW_SAMPLE_BYTES: usize = 2 << 20;
