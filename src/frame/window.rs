//! Coding one window as chunks: the loop that all compression goes through.

use smallvec::SmallVec;

use super::layout::{Header, crc};
use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::far::Reach;
use crate::method::{ChunkEncoder, Coded, Coding, Options, lz};

/// A chunk that is coded and checksummed, but has no header yet.
#[derive(Clone, Copy, Debug)]
pub struct CodedChunk {
    pub coding: Coding,
    pub len: usize,
    pub payload_bytes: usize,
    pub checksum: u32,
}

/// The coded chunks of one window.
#[derive(Debug, Default)]
pub struct CodedWindow {
    /// The chunks of a window of up to 8 MiB fit inline, without an allocation.
    pub(super) chunks: SmallVec<[CodedChunk; 32]>,
    /// Whether the chunks form a group, as they must if matches may reach from one into another.
    pub(super) is_group: bool,
    /// How far back spans may reach, if the chunks form a far group.
    pub(super) reach: Option<Reach>,
    /// The payloads of the chunks.
    pub(super) bytes: Buffer,
    /// Whether `bytes` is the frame itself. If so, a gap is left for each header, and stored
    /// content is copied in too.
    pub(super) is_in_place: bool,
    /// The offset in `bytes` at which this window starts.
    first_byte: usize,
}

impl CodedWindow {
    /// Makes one that codes in place, at the end of `frame`.
    pub(super) fn in_place(frame: Buffer) -> Self {
        Self { bytes: frame, is_in_place: true, ..Self::default() }
    }

    /// Codes `content`, which is at most a window and lies at `offset` in the input. Empty content
    /// makes one empty chunk. Only a base can make it fail.
    pub fn encode(
        &mut self,
        encoder: &mut ChunkEncoder,
        content: &[u8],
        offset: u64,
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) -> Result<(), Error> {
        self.chunks.clear();
        if !self.is_in_place {
            self.bytes.clear();
        }
        (self.first_byte, self.is_group, self.reach) = (self.bytes.len(), false, None);
        let mut done = 0;
        if let Some(base) = &options.base {
            let mut against = encoder.base.take().unwrap_or_default();
            against.reset(offset, content.len(), options.base_effort());
            for (chunk, start) in
                content.chunks(MAX_CHUNK_BYTES).zip((0..).step_by(MAX_CHUNK_BYTES))
            {
                let coded = against.encode(
                    &mut encoder.for_parts(options),
                    base,
                    chunk,
                    offset + start as u64,
                )?;
                let Some((coding, payload)) = coded else { continue };
                if done < start {
                    self.add_alone(encoder, &content[done..start], options, whole_code);
                }
                self.bytes.grow_by(self.gap_bytes());
                self.bytes.extend(payload);
                let (len, payload_bytes) = (chunk.len(), payload.len());
                self.chunks.push(CodedChunk {
                    coding,
                    len,
                    payload_bytes,
                    checksum: crc(0, &[payload, chunk]),
                });
                done = start + chunk.len();
            }
            encoder.base = Some(against);
        }
        if done < content.len() || self.chunks.is_empty() {
            self.add_alone(encoder, &content[done..], options, whole_code);
        }
        self.store_if_smaller(content);
        Ok(())
    }

    /// Stores `content` if its chunks saved less than their extra headers take. That makes
    /// [`compress_bound`](crate::compress_bound) hold, however short the chunks are.
    fn store_if_smaller(&mut self, content: &[u8]) {
        let stored = content.chunks(MAX_CHUNK_BYTES);
        let headers = self.chunks.len() + usize::from(self.is_group);
        let extra_bytes = headers.saturating_sub(stored.len().max(1)) * Header::BYTES;
        let payload_bytes: usize = self.chunks.iter().map(|chunk| chunk.payload_bytes).sum();
        if payload_bytes + extra_bytes > content.len() {
            self.chunks.clear();
            self.bytes.truncate(self.first_byte);
            self.is_group = false;
            for chunk in stored {
                if self.is_in_place {
                    self.bytes.grow_by(Header::BYTES);
                    self.bytes.extend(chunk);
                }
                let (coding, len, checksum) = (Coding::STORED, chunk.len(), crc(0, &[chunk]));
                self.chunks.push(CodedChunk { coding, len, payload_bytes: len, checksum });
            }
        }
    }

    /// Adds chunks for `window`, coded without the base.
    pub(super) fn add_alone(
        &mut self,
        encoder: &mut ChunkEncoder,
        window: &[u8],
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) {
        let (gap_bytes, was_group) = (self.gap_bytes(), self.is_group);
        let Self { chunks, is_group, bytes, .. } = self;
        encoder.encode(window, options, whole_code, gap_bytes, bytes, |coded, content, payload| {
            let Coded { coding, len, payload_bytes, checked_prefix_bytes } = coded;
            let checksum = crc(0, &[&payload[..checked_prefix_bytes], content]);
            chunks.push(CodedChunk { coding, len, payload_bytes, checksum });
            *is_group |= coding == lz::CODING && len < window.len();
        });
        if self.is_group && !was_group && self.is_in_place {
            self.bytes.insert_gap(self.first_byte, Header::BYTES);
        }
    }

    /// The room that is left before each payload.
    fn gap_bytes(&self) -> usize {
        if self.is_in_place { Header::BYTES } else { 0 }
    }
}
