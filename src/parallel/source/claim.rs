//! Claiming ranges of the input in order, and reading them in parallel.

use super::{ReadAt, read_exact_at};
use crate::buffer::Buffer;
use crate::error::Error;

/// Bytes that a thread has taken from a [`Source`](super::Source), and can fetch without holding
/// the source.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// A slice of an input in memory.
    Borrowed(&'a [u8]),
    /// The number of bytes in the buffer that was given to [`take`](super::Source::take).
    Buffered(usize),
    /// A range of a file that has not been read yet.
    Unread { file: &'a dyn ReadAt, offset: u64, len: usize },
}

impl<'a> Claim<'a> {
    /// How many bytes were taken.
    pub fn size_bytes(&self) -> usize {
        match *self {
            Self::Borrowed(bytes) => bytes.len(),
            Self::Buffered(len) | Self::Unread { len, .. } => len,
        }
    }

    /// Shortens an unread claim to `max_len` bytes. Bytes already in memory are not cut.
    pub fn prefix(self, max_len: usize) -> Self {
        match self {
            Self::Unread { file, offset, len } => {
                Self::Unread { file, offset, len: len.min(max_len) }
            }
            in_memory => in_memory,
        }
    }

    /// The bytes, read into `buffer` if they are still in the file.
    pub fn fetch<'b>(&mut self, buffer: &'b mut Buffer) -> Result<&'b [u8], Error>
    where
        'a: 'b,
    {
        match *self {
            Self::Borrowed(bytes) => return Ok(bytes),
            Self::Buffered(_) => {}
            Self::Unread { file, offset, len } => {
                buffer.clear();
                read_exact_at(file, buffer.grow_by(len), offset)?;
                *self = Self::Buffered(len);
            }
        }
        Ok(buffer)
    }
}
