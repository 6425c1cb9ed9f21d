//! What the `huff` command, the tests, the benchmarks and the fuzzers need beyond the public
//! interface. Nothing here is stable.

pub use crate::bits::varint;
pub use crate::buffer::Buffer;
pub use crate::code::{Counts, MAX_CODE_BITS, SLICE_BYTES, SlicedCode, Tree};
pub use crate::frame::{ChunkLayout, ContentEnd, MAGIC, MAX_THREAD_BYTES, summarize};
pub use crate::kernel::Kernel;
pub use crate::method::adaptive::DEFAULT_WINDOW;
pub use crate::method::levels::DEFAULT_LEVEL;
pub use crate::method::table::built_in::TABLES;
pub use crate::method::table::symbol_count;
pub use crate::method::{
    ChunkDecoder, ChunkEncoder, Coding, DEFAULT_REACH_BYTES, LiveDecoder, LiveEncoder, METHODS,
    Payload,
};
pub use crate::parallel::source::{Blocking, Source};
pub use crate::parallel::{BUFFER_BYTES, SpareThreads};
pub use crate::text::{Grouped, count_of, escape_json};

/// Every limit on what is accepted.
pub mod limits {
    pub use crate::limits::*;
}

/// For the benchmark of threads.
pub mod pipeline {
    pub use crate::parallel::Crew;
    pub use crate::parallel::pipeline::{Job, Status, run};
}

/// For `huff train`, which shows its progress and measures its table.
pub mod train {
    pub use crate::method::table::train::{
        DEFAULT_SYMBOLS, MAX_MESSAGE_BYTES, ROUNDS, Reservoir, train,
    };
}

/// For `huff explain` and `huff compare`.
#[cfg(feature = "cli")]
pub mod explain {
    pub use crate::explain::{
        AdaptiveReport, BwtReport, Charset, ColumnsReport, Comparison, Detail, InputScan, Invalid,
        LzReport, LzwReport, OwnCodeReport, Report, StaticReport, Subject, SymbolUnit, TableReport,
        Tally, given,
    };
}

/// gzip, compress and pack.
#[cfg(feature = "cli")]
pub mod foreign {
    pub use crate::foreign::{
        Error, Fault, Format, Trailing, compress, decompress, decompress_members,
    };
}
