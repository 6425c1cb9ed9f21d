//! The methods that code one chunk, and the choice among them. None knows of frames.
//!
//! Imports point down this list:
//!
//! - `live` codes the segments of a live chunk.
//! - `choose` decides which codec gets which part of a window, by the level or the method.
//! - `coder` has the table of codecs, and codes the byte strings that a codec nests.
//! - `options` is what a caller can ask for.
//! - `codec` has each kind of payload. A codec knows no level and makes no choice of method.

mod choose;
mod codec;
mod coder;
mod live;
mod options;

#[cfg(feature = "cli")]
pub use choose::LzTrace;
pub use choose::{ChunkEncoder, Coded, METHODS, levels};
#[cfg(feature = "cli")]
pub use codec::texture::Texture;
pub use codec::{
    Coding, Element, adaptive, base, bwt, columns, far, lz, lzw, planes, records, table,
};
pub use coder::{ChunkDecoder, Payload};
pub use live::{LiveDecoder, LiveEncoder};
pub use options::{DEFAULT_REACH_BYTES, Method, Options};
