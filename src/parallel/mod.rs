//! The ordered thread pipeline, and the inputs that feed it. It knows nothing of frames.

mod crew;
pub mod passes;
pub mod pipeline;
pub mod source;
pub mod tape;

pub use crew::{Crew, SpareThreads};

/// The size of a read or write where no format sets it.
pub const BUFFER_BYTES: usize = 1 << 20;

/// How many bytes a job read and wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// From the input.
    pub read_bytes: u64,
    /// To the output.
    pub written_bytes: u64,
}

impl Totals {
    #[doc(hidden)]
    pub fn new(read_bytes: u64, written_bytes: u64) -> Self {
        Self { read_bytes, written_bytes }
    }
}
