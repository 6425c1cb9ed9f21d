//! The chunks that were written for a range. Each trial is appended after the best so far, and is
//! then dropped or moved into its place.

use smallvec::SmallVec;

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::{Coding, columns, lz};

/// The size of each header in a long frame.
const HEADER_BYTES: usize = 32;

/// What a chunk was coded as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded {
    /// The payload's method.
    pub coding: Coding,
    /// The size of its content.
    pub len: usize,
    /// The size of its payload. That of a stored chunk is its content.
    pub payload_bytes: usize,
    /// The size of the payload's checksummed prefix. Any change to the rest of the payload changes
    /// the content, which the checksum covers too.
    pub checked_prefix_bytes: usize,
}

/// A place in an [`Output`], between two chunks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark {
    bytes: usize,
    chunks: usize,
}

/// Chunks, and their payloads.
pub struct Output<'a> {
    bytes: &'a mut Buffer,
    chunks: SmallVec<[Coded; 32]>,
    /// The room for a header before each payload. Only if there is any is stored content copied.
    gap_bytes: usize,
}

impl<'a> Output<'a> {
    pub fn new(bytes: &'a mut Buffer, gap_bytes: usize) -> Self {
        Self { bytes, chunks: SmallVec::new(), gap_bytes }
    }

    /// The end.
    pub fn mark(&self) -> Mark {
        Mark { bytes: self.bytes.len(), chunks: self.chunks.len() }
    }

    /// Drops what follows `mark`.
    pub fn truncate(&mut self, mark: Mark) {
        self.bytes.truncate(mark.bytes);
        self.chunks.truncate(mark.chunks);
    }

    /// Adds a chunk with the payload that `encode` appends, all of which is checksummed.
    pub fn push(&mut self, coding: Coding, content: &[u8], encode: impl FnOnce(&mut Buffer)) {
        self.try_push(coding, content, |bytes| {
            let start = bytes.len();
            encode(bytes);
            Some(bytes.len() - start)
        });
    }

    /// Adds a chunk with the payload that `encode` appends. `encode` returns the size of the
    /// checksummed prefix. If it fails or gains nothing, the content is stored.
    pub fn try_push(
        &mut self,
        coding: Coding,
        content: &[u8],
        encode: impl FnOnce(&mut Buffer) -> Option<usize>,
    ) {
        let mark = self.mark();
        self.bytes.grow_by(self.gap_bytes);
        let encoded = encode(self.bytes);
        let (len, payload_bytes) = (content.len(), self.bytes.len() - mark.bytes - self.gap_bytes);
        // In a short frame a coded payload needs a size field, which a stored one does not.
        match encoded.filter(|_| payload_bytes + varint::size_bytes(payload_bytes) < len) {
            Some(checked_prefix_bytes) => {
                self.chunks.push(Coded { coding, len, payload_bytes, checked_prefix_bytes });
            }
            None => {
                self.truncate(mark);
                self.store(content);
            }
        }
    }

    /// Adds `content` as it is. No content is one empty chunk.
    pub fn store(&mut self, content: &[u8]) {
        for chunk in content.chunks(MAX_CHUNK_BYTES).chain(content.is_empty().then_some(content)) {
            if self.gap_bytes > 0 {
                self.bytes.grow_by(self.gap_bytes);
                self.bytes.extend(chunk);
            }
            let (coding, len) = (Coding::STORED, chunk.len());
            self.chunks.push(Coded { coding, len, payload_bytes: len, checked_prefix_bytes: 0 });
        }
    }

    /// The chunks after `mark`.
    pub fn since(&self, mark: Mark) -> &[Coded] {
        &self.chunks[mark.chunks..]
    }

    /// The size of the payloads after `mark`.
    pub fn payload_bytes(&self, mark: Mark) -> usize {
        self.since(mark).iter().map(|chunk| chunk.payload_bytes).sum()
    }

    /// Each chunk after `mark`, which lie at the start of `content`, with its content and payload.
    pub fn payloads<'s>(
        &'s self,
        mark: Mark,
        mut content: &'s [u8],
    ) -> impl Iterator<Item = (Coded, &'s [u8], &'s [u8])> {
        let mut bytes = &self.bytes[mark.bytes..];
        self.since(mark).iter().map(move |&chunk| {
            let own = content.split_off(..chunk.len).expect("the chunks are of this content");
            if chunk.coding == Coding::STORED && self.gap_bytes == 0 {
                return (chunk, own, own);
            }
            let written = bytes.split_off(..self.gap_bytes + chunk.payload_bytes);
            (chunk, own, &written.expect("each chunk was written")[self.gap_bytes..])
        })
    }

    /// Forgets the chunks, and leaves their bytes.
    pub fn release(&mut self) {
        self.chunks.clear();
    }

    /// Of the chunks from `first` to `second` and those after them, which have the same content,
    /// keeps the smaller. Either may be missing. Columns count as
    /// `margin_percent` larger. Returns whether it kept the later ones.
    pub fn keep_smaller(&mut self, first: Mark, second: Mark, margin_percent: usize) -> bool {
        let (earlier, later) = self.since(first).split_at(second.chunks - first.chunks);
        let weight = |chunks: &[Coded]| {
            let columns = chunks.iter().filter(|chunk| chunk.coding == columns::CODING);
            framed_bytes(chunks)
                + columns.map(|chunk| chunk.payload_bytes * margin_percent / 100).sum::<usize>()
        };
        let is_later_smaller =
            !later.is_empty() && (earlier.is_empty() || weight(later) < weight(earlier));
        if is_later_smaller {
            self.bytes.replace(first.bytes..second.bytes, &[]);
            self.chunks.drain(first.chunks..second.chunks);
        } else {
            self.truncate(second);
        }
        is_later_smaller
    }
}

/// The size of a frame of these `chunks`, without its first bytes, which every frame has.
fn framed_bytes(chunks: &[Coded]) -> usize {
    let payload_bytes = chunks.iter().map(|chunk| chunk.payload_bytes).sum();
    match chunks {
        [only] if only.len < MAX_CHUNK_BYTES => {
            let sizes = [only.len, payload_bytes].map(varint::size_bytes);
            let size_field_bytes = if only.coding == Coding::STORED { 0 } else { sizes[1] };
            1 + sizes[0] + size_field_bytes + payload_bytes + size_of::<u32>()
        }
        _ => {
            let is_group = chunks.iter().any(|chunk| chunk.coding == lz::CODING);
            payload_bytes + HEADER_BYTES * (chunks.len() + usize::from(is_group) + 1)
        }
    }
}
