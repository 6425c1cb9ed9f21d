//! The records method: arrays of numbers of any shape.
//!
//! A chunk is records of one width, each cut into fields. The values of a field form a column,
//! which a chain of [steps](step::Step) turns into byte streams for the entropy stage. The payload
//! is a directory with the layout and all steps, and then the streams.

mod choose;
mod describe;
mod find;
mod layout;
mod read;
mod repeats;
mod sample;
mod step;
mod steps;
mod survey;
mod word;
mod write;

pub use describe::{DESCRIBED_BYTES, describe};
pub(super) use find::{is_column_of_numbers, is_text};
pub use layout::Layout;
pub(super) use survey::{Survey, Surveyor, enter_stated, far_repeats, size_with_matches, survey};
pub use write::{Effort, Encoder};

use super::{Codec, Coding, Contest, Payload};
use crate::bits::Buffer;
use crate::limits::MAX_CHUNK_BYTES;

/// The method byte.
pub const CODING: Coding = Coding(10);

pub(super) static CODEC: Codec = Codec {
    coding: CODING,
    name: "records",
    decode: |context, Payload { bytes, len, options, at, .. }, out| {
        let decoded = read::decode(options.kernel, bytes, len, context, out);
        decoded.map(|()| bytes.len()).map_err(|damage| damage.at(at))
    },
    max_len: MAX_CHUNK_BYTES,
    // For the deepest nesting of columns. What huff writes takes a few MiB.
    thread_bytes: 64 << 20,
    carry: None,
};

/// Buffers for columns. The one that was given back last is taken first, as it is in the cache.
#[derive(Debug, Default)]
pub struct Pool {
    buffers: Vec<Buffer>,
    /// What each has room for, so that none grows when they change roles.
    size_bytes: usize,
}

impl Pool {
    /// Gets ready for the columns of a chunk of `len` bytes. The largest has words for 24-bit fields.
    fn fit(&mut self, len: usize) {
        self.size_bytes = self.size_bytes.max(len + len / 3);
    }

    fn take(&mut self) -> Buffer {
        let mut buffer = self.buffers.pop().unwrap_or_default();
        buffer.reserve(self.size_bytes);
        buffer
    }

    fn give(&mut self, mut buffer: Buffer) {
        buffer.clear();
        self.buffers.push(buffer);
    }
}

/// Tries the chunk in `layout`.
pub(super) fn enter(contest: &mut Contest, layout: &Layout, effort: Effort) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    if input.len() >= layout.lead_bytes + layout.record_bytes() {
        contest.attempt_whole(CODING, |context, out| {
            context.records.encode(kernel, effort, input, layout, out)
        });
    }
}
