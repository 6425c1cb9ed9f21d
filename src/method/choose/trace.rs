//! What the match stage makes of an input, for `huff explain`.

use crate::buffer::Buffer;
use crate::kernel::lz::Sequence;
use crate::method::codec::lz;
use crate::method::codec::texture::Texture;
use crate::method::options::Options;

/// The first chunk of the lz method.
#[derive(Debug)]
pub struct LzTrace {
    /// The size of its content.
    pub len: usize,
    pub sequences: Vec<Sequence>,
    /// Its payload, even if the chunk would be stored instead.
    pub payload: Buffer,
}

impl LzTrace {
    /// Codes the start of `window`, which is not empty, with `options` that name the lz method.
    pub fn of(window: &[u8], options: &Options) -> Self {
        let (mut encoder, mut payload) = (lz::Encoder::default(), Buffer::default());
        let (kernel, effort, len) =
            (options.kernel, &options.effort().lz, window.len().min(lz::CHUNK_BYTES));
        let texture = Texture::of(kernel, &window[..len], &mut Vec::new());
        encoder.find(kernel, effort, window, 0..len, texture);
        encoder.write(kernel, &window[..len], effort.boundaries, &mut payload);
        Self { len, sequences: encoder.sequences, payload }
    }
}
