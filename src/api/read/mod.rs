//! Adaptors that are read from, and that read from an inner reader.
//!
//! An error of the inner reader, such as [`WouldBlock`](std::io::ErrorKind::WouldBlock), is passed
//! on and loses nothing: the next call continues where that one stopped.

mod decoder;
mod encoder;
mod seek;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use seek::SeekDecoder;
