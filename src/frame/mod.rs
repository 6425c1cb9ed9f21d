//! The `.huf` container: frames of checksummed chunks.
//!
//! `docs/format.md` specifies the bytes.

mod compress;
mod decode;
mod decompress;
mod end;
mod far;
mod framing;
mod hurry;
mod layout;
mod message;
mod reader;
mod recover;
mod summary;
mod walker;
mod window;
mod writer;

pub use compress::{compress, compress_slice, max_window_bytes, whole_code};
pub use decode::Workspace;
pub use decompress::{MAX_THREAD_BYTES, decompress_range, decompress_slice};
pub use end::ContentEnd;
pub use layout::MAGIC;
pub use reader::{ALL, FrameReader};
pub use recover::{Loss, Salvaged, salvage};
pub use summary::{ChunkLayout, Summary, summarize};
#[cfg(feature = "cli")]
pub use walker::{Record, Walker};
pub use window::CodedWindow;
pub use writer::FrameWriter;
