//! The table of codecs, and the re-entrant coder and decoder that a nesting codec is handed.
//!
//! A nested byte string is a method byte and then, for `stored`, the bytes; for `block`, a stream;
//! for `lz`, a payload for every 256 KiB; and for `bwt`, one payload. Each payload follows its size.
//! Nested numbers are a column of the records method: the size of its steps, the steps, and its
//! streams.

mod codecs;
mod decode;
mod encode;
mod strings;
#[cfg(test)]
mod tests;

pub use codecs::Carry;
pub use decode::{ChunkDecoder, Payload};
pub use encode::{Effort, Memory, Writer};
