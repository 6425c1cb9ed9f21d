//! What the match stage makes of an input, for `huff explain`.

use super::ChunkEncoder;
use crate::buffer::Buffer;
use crate::kernel::lz::Sequence;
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
        let (mut encoder, mut payload) = (ChunkEncoder::default(), Buffer::default());
        let len = encoder.encode(window, 0, options, None, &mut payload).len;
        payload.clear();
        encoder.lz.write(
            options.kernel,
            &window[..len],
            options.effort().lz.boundaries,
            &mut payload,
        );
        Self { len, sequences: encoder.lz.sequences, payload }
    }
}
