//! A reusable byte buffer that is written in place.

mod pieces;

use std::ops::{Deref, DerefMut, Range};

pub use pieces::BitPieces;

use crate::bits::varint;
use crate::kernel::{SLACK_BYTES, zeroed};

/// A growable byte string with initialised spare *room* after its end.
///
/// A `Vec` would zero that room again for every chunk; this keeps it from one use to the next.
#[derive(Debug, Default)]
pub struct Buffer {
    storage: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// An empty buffer that uses the bytes of `storage` as its room.
    pub fn reusing(storage: Vec<u8>) -> Self {
        Self { storage, len: 0 }
    }

    /// The bytes written.
    pub fn into_vec(mut self) -> Vec<u8> {
        self.storage.truncate(self.len);
        self.storage
    }

    /// The `size_bytes + SLACK_BYTES` bytes after the end, with unspecified content.
    /// [`advance`](Self::advance) keeps what was written there.
    #[inline]
    pub fn room(&mut self, size_bytes: usize) -> &mut [u8] {
        let end = self.len + size_bytes + SLACK_BYTES;
        if self.storage.len() < end {
            self.grow(end);
        }
        &mut self.storage[self.len..end]
    }

    /// The last `tail_bytes` of the content, and then the [`room`](Self::room).
    #[inline]
    pub fn tail_and_room(&mut self, tail_bytes: usize, size_bytes: usize) -> &mut [u8] {
        let room_bytes = self.room(size_bytes).len();
        &mut self.storage[self.len - tail_bytes..self.len + room_bytes]
    }

    /// Makes sure that `size_bytes` more can be added without moving the content.
    pub fn reserve(&mut self, size_bytes: usize) {
        // The sliced decoder works a little past its output.
        let end = self.len + size_bytes + 4096;
        match self.len {
            _ if end <= self.storage.capacity() => {}
            0 => self.grow(end),
            _ => self.storage.reserve(end - self.storage.len()),
        }
    }

    /// The memory that it holds.
    pub fn capacity(&self) -> usize {
        self.storage.capacity()
    }

    /// Inserts `size_bytes` of unspecified content at `offset`.
    pub fn insert_gap(&mut self, offset: usize, size_bytes: usize) {
        let moved_bytes = self.len - offset;
        self.tail_and_room(moved_bytes, size_bytes).copy_within(..moved_bytes, size_bytes);
        self.advance(size_bytes);
    }

    #[cold]
    fn grow(&mut self, size_bytes: usize) {
        if self.len == 0 && self.storage.capacity() < size_bytes {
            // Zeroed memory from the allocator costs nothing until it is touched.
            self.storage = Vec::new();
            self.storage = zeroed(size_bytes);
        } else {
            self.storage.resize(size_bytes, 0);
        }
    }

    /// Appends the first `size_bytes` of the room to the content.
    #[inline]
    pub fn advance(&mut self, size_bytes: usize) {
        self.len += size_bytes;
        debug_assert!(self.len <= self.storage.len());
    }

    /// Appends `size_bytes` of unspecified content, and returns them.
    #[inline]
    pub fn grow_by(&mut self, size_bytes: usize) -> &mut [u8] {
        self.room(size_bytes);
        self.len += size_bytes;
        &mut self.storage[self.len - size_bytes..self.len]
    }

    /// Appends `bytes`.
    #[inline]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    /// Replaces `range` with `bytes`, which must not be longer.
    pub fn replace(&mut self, range: Range<usize>, bytes: &[u8]) {
        let end = range.start + bytes.len();
        self[range.clone()][..bytes.len()].copy_from_slice(bytes);
        if end < range.end {
            self.copy_within(range.end.., end);
            self.len -= range.end - end;
        }
    }

    /// Appends a variable-length integer.
    pub fn push_varint(&mut self, value: usize) {
        varint::write(value, |byte| self.extend(&[byte]));
    }

    /// Inserts at `offset` the size of what follows it, as a variable-length integer.
    pub fn insert_size(&mut self, mut offset: usize) {
        let size_bytes = self.len - offset;
        self.insert_gap(offset, varint::size_bytes(size_bytes));
        varint::write(size_bytes, |byte| {
            self.storage[offset] = byte;
            offset += 1;
        });
    }

    /// Keeps only the shorter of the bytes from `first` to `second` and those after them, or else
    /// the earlier. No bytes at all do not count.
    pub fn keep_shorter(&mut self, first: usize, second: usize) {
        if second == self.len || (1..=self.len - second).contains(&(second - first)) {
            self.truncate(second);
        } else {
            self.replace(first..second, &[]);
        }
    }

    /// Keeps the first `len` bytes.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Empties the buffer, and keeps its memory.
    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.len]
    }
}
