//! A decoder that follows `docs/format.md` a bit at a time, and shares no code with the library.
//!
//! Each file is a section of that page. Nothing here is meant to be fast.

mod adaptive;
mod base;
mod block;
mod bwt;
mod code;
mod columns;
pub mod crc;
mod dictionary;
mod far;
mod frames;
mod huffman_tree;
mod live;
mod live_lz;
mod long_lz;
pub mod lz;
mod lzw;
mod methods;
mod pair;
mod planes;
mod reader;
mod records;
mod refusal;
mod sliced;
pub mod table;
mod table_file;
pub mod xxh64;

use std::collections::BTreeSet;

pub use refusal::{Refusal, Rule};
use table::Table;

/// The most content that a chunk has, with most methods.
pub const CHUNK_BYTES: usize = 1_048_576;

/// The most content that a group has, or a chunk of bwt or long-lz.
pub const WINDOW_BYTES: usize = 16_777_216;

/// A part of the format that a stream can use. The tests assert their coverage with these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    ShortFrame { method: u8 },
    LongFrame,
    Chunk { method: u8 },
    ChunkInGroup { method: u8 },
    StoredSegment { method: u8 },
    CodedSegment { method: u8 },
    LaterFrame,
    Series,
    TrailingZeros,
    Block(BlockForm),
    StreamBlock(BlockForm),
    LaterStreamBlock,
    LaterSlice,
    LongestCodeword { bits: usize },
    Planes { width: usize, step: usize },
    Lead,
    Tail,
    Rescale,
    OddByte,
    Reset,
    FullDictionary,
    EntryNamesItself,
    Preset { stream: usize },
    RecentOffset { code: usize },
    LongLiteralRun,
    LongMatch,
    MatchIntoEarlierPayload,
    LzSegment { is_long: bool, is_stored: bool },
    GammaLength,
    LaterWalk,
    LongerWalks,
    LaterPart,
    TokenStreams { count: usize },
    LongRun,
    RankExtra,
    MoveInList { to: usize },
    Filter { filter: u8 },
    LaterPiece,
    Span { is_copy: bool },
    Jump { is_backward: bool },
    LaterSpanByte,
    Section { width: usize },
    Zeros,
    EqualElement,
    Escape,
    Difference { is_flipped: bool },
    BaseAsDictionary { is_whole: bool, has_parts: bool },
    FarSpan { is_in_own_group: bool },
    FarRest { method: u8 },
    RestPart { method: u8 },
    Field { width: usize, big_endian: bool },
    LaterField,
    RecordsLead,
    RecordsTail,
    Step { tag: u8 },
    Dictionary { index_bytes: usize },
    Decimal { w: usize },
    Lag { up_to_two: usize },
    Kind { kind: u8 },
    String { method: u8 },
    Picking { picking: usize },
    Runs,
    Relation { with_k_of_1: usize },
    Partners { are_by_row: bool },
    Symbols { tag: u8 },
    Integers { are_differences: bool },
    Factor,
    RawBits { is_negative: bool },
    Texts { is_terminated: bool, is_in_directory: bool },
    Variant { up_to_two: u8 },
    DroppedDigits,
    Senary,
}

/// A block's kind and, if it is coded, the order of its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlockForm {
    Stored,
    Run,
    Serial { kind: usize },
    Sliced { kind: usize },
}

impl BlockForm {
    pub const ALL: [Self; 6] = [
        Self::Stored,
        Self::Run,
        Self::Serial { kind: 2 },
        Self::Serial { kind: 3 },
        Self::Sliced { kind: 2 },
        Self::Sliced { kind: 3 },
    ];
}

pub type Features = BTreeSet<Feature>;

/// Decodes streams, and records the features that they use.
pub struct Decoder<'a> {
    /// The table for method 6.
    table: Option<&'a Table>,
    /// The base for method 11.
    pub base: Option<&'a [u8]>,
    pub seen: Features,
}

impl<'a> Decoder<'a> {
    pub fn new(table: Option<&'a Table>) -> Self {
        Self { table, base: None, seen: Features::new() }
    }
}
