//! The public interface, in the shapes that flate2 and the zstd crate have.

mod base;
mod contexts;
mod decoder;
mod encoder;
mod functions;
mod input;
mod seek;
mod workers;

pub use contexts::{Compressor, Decompressor};
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use functions::*;
pub use seek::SeekDecoder;
