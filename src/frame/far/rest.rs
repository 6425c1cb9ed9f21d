//! The rest of a far group, and the content that its spans make of it.

use std::ops::Range;

use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::frame::decode::decode_chunk;
use crate::frame::walker::{Group, Record, Walker};
use crate::kernel::crc;
use crate::method::base::BaseSpan;
use crate::method::{ChunkDecoder, Options, far};

/// What the chunks of a far group decode to by themselves. All of it has passed its checksum.
#[derive(Debug, Default)]
pub struct Rest {
    pub bytes: Buffer,
    /// The spans of all chunks. Each one's `start` counts from the start of its chunk.
    pub spans: Vec<BaseSpan>,
    pub chunks: Vec<RestChunk>,
    /// For each span, its end in the group's content, and the offset in `bytes` of what follows.
    ends: Vec<(u32, u32)>,
}

#[derive(Debug)]
pub struct RestChunk {
    /// Its offset in the input.
    pub at: u64,
    /// Its ranges in the group's content, in the bytes of the rest, and in the list of spans.
    pub content: Range<usize>,
    pub rest: Range<usize>,
    pub spans: Range<usize>,
    /// The CRC-32 of the bytes that its spans copy.
    pub checksum: u32,
}

impl Rest {
    /// Decodes the `chunks` of `group` until they hold `len` bytes of content, or one is invalid.
    pub fn decode(
        &mut self,
        decoder: &mut ChunkDecoder,
        (group, chunks): (Group, &[u8]),
        len: usize,
        options: &Options,
    ) -> Result<(), Error> {
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.clear();
        bytes.reserve(len);
        *self = Self { bytes, ..Self::default() };
        let (mut walker, unused) = (Walker::in_group(group, chunks), &mut Buffer::default());
        while self.content_bytes() < len {
            let Some(Record::Chunk(mut chunk)) = walker.next(unused)? else {
                unreachable!("a group has only chunks")
            };
            let (start, rest_start) = (self.content_bytes(), self.bytes.len());
            decode_chunk(decoder, &mut chunk, unused, rest_start, options, &mut self.bytes)?;
            let (spans, checksum) = decoder.far_spans(chunk.coding);
            let mut rest_end = rest_start;
            for (gap, span) in far::gaps(spans, chunk.len).zip(spans) {
                rest_end += gap.len();
                self.ends.push(((start + span.end()) as u32, rest_end as u32));
            }
            self.chunks.push(RestChunk {
                at: chunk.at,
                content: start..start + chunk.len,
                rest: rest_start..self.bytes.len(),
                spans: self.spans.len()..self.ends.len(),
                checksum,
            });
            self.spans.extend(spans);
        }
        Ok(())
    }

    /// The size of the content of the valid chunks.
    pub fn content_bytes(&self) -> usize {
        self.chunks.last().map_or(0, |chunk| chunk.content.end)
    }

    pub fn memory_bytes(&self) -> u64 {
        let lists_bytes = size_of_val(&self.spans[..]) + size_of_val(&self.chunks[..]);
        (self.bytes.capacity() + 3 * lists_bytes) as u64
    }

    /// Fills `buffer` with the content from `offset` on, with zeros in place of the spans. That
    /// range must lie within the valid chunks.
    pub fn read(&self, mut buffer: &mut [u8], mut offset: usize) {
        let mut index = self.ends.partition_point(|&(end, _)| end as usize <= offset);
        while !buffer.is_empty() {
            let (start, first) = self.ends.get(index.wrapping_sub(1)).copied().unwrap_or_default();
            let (end, last) =
                self.ends.get(index).copied().unwrap_or((u32::MAX, self.bytes.len() as u32));
            let gap = &self.bytes[first as usize..last as usize];
            let gap = gap.get(offset - start as usize..).unwrap_or_default();
            let part;
            (part, buffer) = buffer.split_at_mut(buffer.len().min(end as usize - offset));
            let (copied, zeros) = part.split_at_mut(gap.len().min(part.len()));
            copied.copy_from_slice(&gap[..copied.len()]);
            zeros.fill(0);
            (offset, index) = (end as usize, index + 1);
        }
    }
}

/// Fills the `content` of a chunk from its `rest`, and with what `copy` gives for each span. Fails
/// unless those bytes have `checksum`. Errors name the input offset `at`.
pub fn assemble(
    content: &mut [u8],
    mut rest: &[u8],
    (spans, recorded): (&[BaseSpan], u32),
    at: u64,
    mut copy: impl FnMut(&BaseSpan, &mut [u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut computed = 0;
    for (index, gap) in far::gaps(spans, content.len()).enumerate() {
        let bytes = rest.split_off(..gap.len()).expect("the rest fills the gaps");
        content[gap].copy_from_slice(bytes);
        if let Some(span) = spans.get(index) {
            copy(span, &mut content[span.start..span.end()])?;
            computed = crc(computed, &[&content[span.start..span.end()]]);
        }
    }
    if computed == recorded { Ok(()) } else { Err(Damage::Checksum { recorded, computed }.at(at)) }
}
