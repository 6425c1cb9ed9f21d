//! The public interface, in the shapes that flate2 and the zstd crate have.

mod base;
mod content;
mod contexts;
mod functions;
mod input;
pub mod read;
pub mod write;

pub use contexts::{Compressor, Decompressor};
pub use functions::*;
pub use read::{Decoder, SeekDecoder};
pub use write::Encoder;
