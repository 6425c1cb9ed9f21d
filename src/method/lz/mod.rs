//! The lz method: LZ77 matches, whose fields go through the entropy stage as byte streams.
//!
//! zstd reads its fields one sequence at a time. Here every stream is decoded whole, the fields are
//! unpacked in vectors, and the last loop only copies, as in Oodle's Kraken.

mod decode;
mod encode;
pub mod finder;
mod live;
pub(super) mod long;
mod optimal;
pub mod prices;
mod probe;
mod streams;
pub mod tree;

pub use decode::Decoder;
pub use encode::Encoder;
pub use finder::{HashSearch, HashTable};
pub use live::{LiveDecoder, LiveEncoder};
#[cfg(feature = "cli")]
pub use streams::Stream;
pub use tree::TreeSearch;

use super::{Carry, Codec, Coding, Contest, Payload};
use crate::limits::MAX_CHUNK_BYTES;

/// The method byte.
pub const CODING: Coding = Coding(7);

/// The content size of an lz chunk, which is the most that truncation loses.
pub const CHUNK_BYTES: usize = 256 << 10;

pub(super) static CODEC: Codec = Codec {
    coding: CODING,
    name: "lz",
    decode: |context, Payload { bytes, len, history_bytes, options, at, .. }, out| {
        let decoded = context.lz.decode(options.kernel, bytes, len, history_bytes, out);
        decoded.map(|()| bytes.len()).map_err(|damage| damage.at(at))
    },
    max_len: MAX_CHUNK_BYTES,
    thread_bytes: 8 << 20,
    carry: Some(Carry::Window),
};

/// Codes the next [`CHUNK_BYTES`] with matches.
pub(super) fn enter(contest: &mut Contest) {
    contest.resize(CHUNK_BYTES);
    find(contest);
    enter_found(contest);
}

/// Searches the chunk, and says whether it has matches.
pub(super) fn find(contest: &mut Contest) -> bool {
    let (window, options) = (contest.window, contest.options);
    let chunk = contest.start..contest.start + contest.input.len();
    contest.context.lz.find(
        options.kernel,
        options.effort(),
        window,
        chunk,
        &mut contest.context.positions,
    )
}

/// Codes the chunk with the matches that [`find`] has found.
pub(super) fn enter_found(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    let boundaries = contest.options.effort().boundaries;
    contest.attempt_whole(CODING, |context, out| context.lz.write(kernel, input, boundaries, out));
}
