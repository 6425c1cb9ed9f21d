//! The `.huf` container: frames of checked chunks.
//!
//! `docs/format.md` specifies the bytes.

mod batch;
mod compress;
mod decompress;
mod framing;
mod layout;
mod message;
mod reader;
pub mod recover;
mod walker;
mod writer;

pub use batch::Batch;
pub use compress::{compress, compress_slice, whole_code};
pub use decompress::{MAX_THREAD_BYTES, Workspace, decompress_range, decompress_slice};
pub use layout::MAGIC;
pub use reader::{ALL, Reader};
#[cfg(feature = "cli")]
pub use walker::{Record, Walker};
pub use writer::FrameWriter;
