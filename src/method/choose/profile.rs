//! What is measured of a range, once, for all candidates.

use std::ops::Range;

use crate::method::codec::columns::Rows;
use crate::method::codec::planes::Guess;
use crate::method::codec::records::Layout;
use crate::method::codec::texture::Texture;

/// A repeat from further back is unlikely to show in a sample of a range.
pub const NEAR_BYTES: usize = 4 << 10;

/// A range of the window, and what samples say of it.
#[derive(Debug)]
pub struct Profile {
    pub range: Range<usize>,
    pub texture: Texture,
    pub shape: Shape,
}

/// Whether a range is rows of text or an array of numbers. Only text is ever longer than a chunk.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a profile must not allocate")]
pub enum Shape {
    /// Text, and all else that is none of the others.
    Bytes,
    /// Text in rows of fields, which is already cut.
    Rows(Rows),
    /// One byte, repeated.
    Run,
    /// Bytes on which no code gains.
    Noise,
    /// Numbers on which planes gain, and no step of the records method does, such as model weights.
    Planes(Guess),
    Records {
        layout: Layout,
        /// The estimated size of their payload.
        likely_bytes: usize,
        /// How much of the range repeats from further back than [`NEAR_BYTES`], in percent.
        far_repeats: usize,
    },
}
