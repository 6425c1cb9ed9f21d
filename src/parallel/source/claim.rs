//! Taking bytes in turn, and reading them side by side.

use std::io;

use super::{ReadAt, retry};
use crate::bits::Buffer;
use crate::error::Error;

/// Bytes that a thread has taken from a [`Source`](super::Source), and can get without it.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// They are the input's own.
    Borrowed(&'a [u8]),
    /// So many are in the buffer that was given to [`take`](super::Source::take).
    Buffered(usize),
    /// They are still in the file.
    Unread {
        /// The input.
        file: &'a dyn ReadAt,
        /// Where they start.
        offset: u64,
        /// How many there are.
        len: usize,
    },
}

impl<'a> Claim<'a> {
    /// How many bytes were taken.
    pub fn size_bytes(&self) -> usize {
        match *self {
            Self::Borrowed(bytes) => bytes.len(),
            Self::Buffered(len) | Self::Unread { len, .. } => len,
        }
    }

    /// The same, but no more than `max_len` bytes have to be read.
    pub fn prefix(self, max_len: usize) -> Self {
        match self {
            Self::Unread { file, offset, len } => {
                Self::Unread { file, offset, len: len.min(max_len) }
            }
            at_hand => at_hand,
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
                while buffer.len() < len {
                    let (done, rest) = (buffer.len() as u64, len - buffer.len());
                    match retry(|| file.read_at(&mut buffer.room(rest)[..rest], offset + done))? {
                        0 => {
                            return Err(Error::Read(io::Error::other(
                                "the file shrank while it was read",
                            )));
                        }
                        size_bytes => buffer.advance(size_bytes),
                    }
                }
                *self = Self::Buffered(len);
            }
        }
        Ok(buffer)
    }
}
