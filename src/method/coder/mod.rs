//! The table of codecs, and the re-entrant coder and decoder that a nesting codec is handed.

mod codecs;
mod decode;
mod encode;
mod strings;
#[cfg(test)]
mod tests;

pub use codecs::Carry;
pub use decode::{ChunkDecoder, Payload};
pub use encode::{Effort, Memory, Writer};
