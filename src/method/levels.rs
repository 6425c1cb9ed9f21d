//! The levels: what each tries, on how much input at a time, and in how much memory.

use std::ops::RangeInclusive;

use super::{Contest, auto, block};
use crate::limits::MAX_CHUNK_BYTES;

const MIB: usize = 1 << 20;

/// The levels that there are.
pub const LEVEL_RANGE: RangeInclusive<u8> = 1..=LEVELS.len() as u8;

/// The level unless another is chosen.
pub const DEFAULT_LEVEL: u8 = 3;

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
}

/// A row of [`LEVELS`].
pub struct Level {
    /// Tries its candidates on a chunk.
    pub(super) enter: fn(&mut Contest),
    pub budget: Budget,
}

const DEFAULT: Level = Level { enter: auto::enter_default, budget: Budget::LIGHT };
const BEST: Level = Level { enter: auto::enter_best, budget: Budget::HEAVY };

/// The levels, from 1 up.
pub static LEVELS: [Level; 9] = [
    Level { enter: block::enter_sampled, budget: Budget::LIGHT },
    DEFAULT,
    DEFAULT,
    DEFAULT,
    DEFAULT,
    DEFAULT,
    BEST,
    BEST,
    BEST,
];
