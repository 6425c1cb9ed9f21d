//! The gzip format (RFC 1952) around Deflate (RFC 1951).
//!
//! `write.rs` cuts the input into pieces, and `deflate.rs` codes one: `search.rs` finds its
//! sequences, `tokens.rs` turns those into symbols, and `block.rs` writes them.

mod block;
mod deflate;
mod header;
mod levels;
mod optimal;
mod read;
mod search;
#[cfg(test)]
mod tests;
mod tokens;
mod write;

pub use read::Decoder;
pub use write::write;
