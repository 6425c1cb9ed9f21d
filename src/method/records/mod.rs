//! The records method: arrays of numbers of any shape.
//!
//! A chunk is records of one width, each cut into fields. The values of a field form a column,
//! which a chain of [steps](step::Step) turns into byte streams for the entropy stage. The payload
//! is a directory with the layout and all steps, and then the streams.
//!
//! To encode, `survey` finds the layout with the tests in `find`, and `write` codes each column
//! with the steps that `choose` picks from a `sample`. To decode, `read` undoes the steps.

mod choose;
mod describe;
mod find;
mod layout;
mod read;
mod repeats;
mod rival;
mod sample;
mod step;
mod steps;
mod survey;
mod weights;
mod word;
mod write;

pub use describe::{DESCRIBED_BYTES, describe};
pub(super) use find::{is_column_of_numbers, is_text};
use layout::Field;
pub use layout::Layout;
pub(super) use rival::{far_repeats, size_with_matches};
pub(super) use survey::{Survey, Surveyor, survey};
pub use write::{Effort, Encoder};

use super::{Codec, Coding, Contest, Options, Payload};
use crate::buffer::Buffer;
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

/// Buffers for columns. They are reused last in, first out, to stay in the cache.
#[derive(Debug, Default)]
pub struct Pool {
    buffers: Vec<Buffer>,
    /// The capacity of every buffer, so that none grows when they change roles.
    size_bytes: usize,
}

impl Pool {
    /// Makes room for any column of a chunk of `len` bytes. A 24-bit field widens to 32-bit words.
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

/// Tries the chunk with the element type or the record width that the options state.
pub(super) fn enter_stated(contest: &mut Contest) {
    let &Options { kernel, element, record_bytes, .. } = contest.options;
    let element = element.map(|element| Field {
        width_bytes: element.width_bytes(),
        is_big_endian: element.is_big_endian(),
    });
    let Some(record_bytes) = record_bytes.or(element.map(Field::bytes)) else { return };
    let finder = &mut contest.context.surveyor.finder;
    if let Some((_, layout)) = finder.find(kernel, contest.input, record_bytes, element) {
        enter(contest, &layout, Effort::of(contest.options.level_number()));
    }
}
