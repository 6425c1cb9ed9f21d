//! The records method: arrays of numbers of any shape.
//!
//! A chunk is records of one width, each cut into fields. The values of a field form a column,
//! which a chain of [steps](step::Step) turns into byte streams for the entropy stage. The payload
//! is a directory with the layout and all steps, and then the streams.
//!
//! To encode, the tests in `find` give the layout, and `write` codes each column
//! with the steps that `choose` picks from a `sample`. To decode, `read` undoes the steps.

mod choose;
mod describe;
pub mod find;
mod layout;
mod read;
mod sample;
mod step;
mod steps;
mod weights;
mod write;

pub use choose::common_byte;
pub use describe::{DESCRIBED_BYTES, describe};
pub use layout::{Field, Layout};
pub use sample::{BIT, Cost};
pub use steps::sparse::{compact, expand};
pub use weights::are_weights;
pub use write::Encoder;

use super::Coding;
use crate::buffer::Buffer;

/// The method byte.
pub const CODING: Coding = Coding(10);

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
        if self.size_bytes < len + len / 3 {
            self.size_bytes = len + len / 3;
            self.buffers.iter_mut().for_each(|buffer| buffer.reserve(self.size_bytes));
        }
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
