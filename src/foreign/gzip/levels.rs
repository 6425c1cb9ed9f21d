//! What each level does in the gzip format.

use super::tokens::MAX_OFFSET;
use crate::entropy::Search;
use crate::foreign::Format;
use crate::method::levels::table;
use crate::method::lz::{HashSearch, HashTable};
use crate::method::{Method, Options, Texture};

/// How a piece is coded.
#[derive(Clone, Copy, Debug)]
pub enum Strategy {
    /// Huffman coding only, with block boundaries from this search.
    Literals(Search),
    /// At this level, from 2 up.
    Matches(u8),
}

/// The parameters of a level that searches for matches.
#[derive(Debug)]
pub struct MatchLevel {
    pub search: HashSearch,
    /// Blocks end at about multiples of this.
    pub granule_bytes: usize,
    /// The price-based parse, which starts from the result of `search`.
    pub refinement: Option<Refinement>,
}

/// How hard the price-based parse works.
#[derive(Clone, Copy, Debug)]
pub struct Refinement {
    /// The most nodes that a position visits in its tree.
    pub depth: usize,
    /// The number of passes, each with the prices of the previous parse.
    pub passes: usize,
}

const fn hashing(granule_kib: usize, tables: &'static [HashTable]) -> MatchLevel {
    let search = HashSearch { tables, max_extra_span: 0, max_offset: MAX_OFFSET };
    MatchLevel { search, granule_bytes: granule_kib << 10, refinement: None }
}

const fn parsing(depth: usize, passes: usize) -> MatchLevel {
    MatchLevel { refinement: Some(Refinement { depth, passes }), ..hashing(2, DEFAULT_TABLES) }
}

const DEFAULT_TABLES: &[HashTable] = &[table(4, 1, 15), table(8, 2, 13), table(32, 4, 12)];

/// The levels, from 2 up.
static LEVELS: [MatchLevel; 8] = [
    hashing(32, &[table(6, 3, 13)]),
    hashing(32, &[table(5, 2, 14)]),
    hashing(16, &[table(5, 1, 15)]),
    hashing(16, &[table(5, 1, 15), table(16, 3, 13)]),
    hashing(16, DEFAULT_TABLES),
    hashing(
        4,
        &[table(4, 1, 15), table(6, 1, 15), table(9, 1, 15), table(16, 1, 14), table(32, 1, 14)],
    ),
    parsing(12, 1),
    parsing(32, 3),
];

const LAST_HASHING_LEVEL: u8 = 7;

/// In a small alphabet only long keys are rare.
static SMALL_ALPHABET: MatchLevel = hashing(
    16,
    &[table(8, 1, 15), table(11, 1, 15), table(14, 1, 15), table(16, 1, 15), table(32, 1, 14)],
);

impl MatchLevel {
    /// The hash search and the refinement for a window of `len` bytes with this `texture`.
    pub fn of(level: u8, len: usize, texture: Texture) -> (&'static Self, Option<Refinement>) {
        let fitted = match level {
            // Beside starting a process, even the price-based parse takes no time on so little.
            _ if len <= 4 << 10 => level.max(8),
            // Short input has no history, and so needs its short matches.
            _ if len <= 64 << 10 => level.max((level + 3).min(LAST_HASHING_LEVEL)),
            // Binary data has short matches, which sparse tables miss.
            ..=3 if !texture.is_text => level + 1,
            _ => level,
        };
        let row = &LEVELS[usize::from(fitted) - 2];
        (
            if level > 3 && texture.has_small_alphabet() { &SMALL_ALPHABET } else { row },
            row.refinement,
        )
    }
}

impl Strategy {
    pub fn of(options: &Options) -> Self {
        match (options.method, options.level_number()) {
            (Method::Block, _) => Self::Literals(Search::CLOSE),
            // Few boundaries to evaluate, and few tables to build.
            (Method::Sampled, _) | (Method::Auto, 1) => {
                Self::Literals(Search { granule_bytes: 64 << 10, ..Search::CLOSE })
            }
            (_, level) => Self::Matches(level.max(2)),
        }
    }

    /// The most memory that a thread takes, its share of the buffers included.
    pub fn thread_bytes(self) -> usize {
        match self {
            Self::Literals(_) => 2 << 20,
            Self::Matches(..=LAST_HASHING_LEVEL) => 6 << 20,
            Self::Matches(_) => Format::THREAD_BYTES,
        }
    }
}
