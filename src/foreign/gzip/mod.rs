//! The gzip format (RFC 1952) around Deflate (RFC 1951).

mod deflate;
mod read;
mod write;

pub use read::Decoder;
pub use write::write;
