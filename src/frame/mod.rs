//! The `.huf` container: frames of checked chunks, read and written on many threads.
//!
//! `docs/format.md` specifies the bytes.

mod compress;
mod decoder;
mod decompress;
mod encoder;
mod framing;
mod layout;
mod message;
pub(crate) mod passes;
pub mod pipeline;
pub mod recover;
pub mod source;
mod walker;
mod writer;

pub use compress::{compress, compress_slice};
pub use decoder::Decoder;
pub use decompress::{decompress, decompress_slice};
pub use encoder::Encoder;
pub use layout::MAGIC;

/// How many bytes a job read and wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// From the input.
    pub read_bytes: u64,
    /// To the output.
    pub written_bytes: u64,
}
