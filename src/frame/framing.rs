//! The headers and checksums around the payloads of a frame that is being written.

use super::layout::{Head, Header, SHORT_FORM, crc, extend_chain, frame_start, kind, live_seed};
use super::window::{CodedChunk, CodedWindow};
use crate::bits::varint;
use crate::method::Coding;

/// A lone chunk with less content than this is written as a short frame.
const SHORT_FRAME_BYTES: usize = 1 << 20;

/// The state of a frame that is being written.
#[derive(Debug, Default)]
pub struct Framing {
    /// `None` until the first header is made.
    tag: Option<u32>,
    /// The content offset of the current chunk.
    start: u64,
    /// The CRC-32 over the checksums of all chunks so far.
    chain: u32,
}

impl Framing {
    /// Whether a header has been made, so that the frame is a long one.
    pub fn has_begun(&self) -> bool {
        self.tag.is_some()
    }

    /// The bytes before and after the payload, if `coded` is to be a whole short frame.
    pub fn short_frame(&self, coded: &CodedWindow, is_last: bool) -> Option<[Head; 2]> {
        let [CodedChunk { coding, len, payload_bytes, checksum }] = coded.chunks[..] else {
            return None;
        };
        if !is_last || self.has_begun() || len >= SHORT_FRAME_BYTES || coded.reach.is_some() {
            return None;
        }
        let [mut before, mut after] = [Head::default(); 2];
        before.extend(&frame_start(SHORT_FORM));
        before.push(coding.to_byte());
        varint::write(len, |byte| before.push(byte));
        if coding != Coding::STORED {
            varint::write(payload_bytes, |byte| before.push(byte));
        }
        after.extend(&crc(checksum, &[before.bytes()]).to_le_bytes());
        Some([before, after])
    }

    /// A link or a seal, for the frame that starts with `coded`.
    pub fn series_header(
        &mut self,
        kind: u8,
        checksum: u32,
        coded: &CodedWindow,
    ) -> [u8; Header::BYTES] {
        self.tag.get_or_insert(coded.chunks[0].checksum);
        self.placed(Header { kind, checksum, ..Header::default() })
    }

    /// The checksum of the end header, if the frame ended here.
    pub fn chain(&self) -> u32 {
        self.chain
    }

    /// The group header, if the chunks of `coded` form a group.
    pub fn group_header(&mut self, coded: &CodedWindow) -> Option<[u8; Header::BYTES]> {
        let first = coded.chunks.first().filter(|_| coded.is_group)?;
        self.tag.get_or_insert(first.checksum);
        let (kind, method) =
            coded.reach.map_or((kind::GROUP, 0), |reach| (kind::FAR_GROUP, reach.to_byte()));
        let mut header = Header { kind, method, checksum: self.chain, ..Header::default() };
        for chunk in &coded.chunks {
            header.len += chunk.len as u32;
            header.payload_bytes += (Header::BYTES + chunk.payload_bytes) as u32;
            header.checksum = extend_chain(header.checksum, chunk.checksum);
        }
        Some(self.placed(header))
    }

    /// Makes the header of the next chunk, and moves past that chunk.
    pub fn chunk_header(&mut self, chunk: CodedChunk) -> [u8; Header::BYTES] {
        self.tag.get_or_insert(chunk.checksum);
        let header = self.placed(Header {
            kind: kind::CHUNK,
            method: chunk.coding.to_byte(),
            len: chunk.len as u32,
            payload_bytes: chunk.payload_bytes as u32,
            checksum: chunk.checksum,
            ..Header::default()
        });
        self.close_chunk(chunk.len, chunk.checksum);
        header
    }

    /// The header of a live chunk, and the seed for the checksum of its first segment.
    pub fn live_header(
        &mut self,
        coding: Coding,
        preamble: &[u8],
        first_content: &[u8],
    ) -> ([u8; Header::BYTES], u32) {
        let header = Header {
            kind: kind::LIVE,
            method: coding.to_byte(),
            payload_bytes: preamble.len() as u32,
            checksum: crc(0, &[preamble]),
            ..Header::default()
        };
        let tag = *self.tag.get_or_insert_with(|| crc(0, &[first_content]));
        (self.placed(header), live_seed(tag, self.start))
    }

    /// Moves past a chunk.
    pub fn close_chunk(&mut self, len: usize, checksum: u32) {
        self.start += len as u64;
        self.chain = extend_chain(self.chain, checksum);
    }

    /// The end header of a long frame.
    pub fn end(&self) -> [u8; Header::BYTES] {
        self.placed(Header { kind: kind::END, checksum: self.chain, ..Header::default() })
    }

    /// Serializes `header` with the frame's tag and the current content offset.
    fn placed(&self, header: Header) -> [u8; Header::BYTES] {
        Header { tag: self.tag.unwrap_or_default(), start: self.start, ..header }.to_bytes()
    }
}
