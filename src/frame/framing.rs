//! What stands around each payload of a frame that is being written.

use super::batch::{Batch, Sealed};
use super::layout::{Head, Header, SHORT_FORM, crc, frame_start, kind, live_seed};
use crate::bits::varint;
use crate::method::Coding;

/// A lone chunk with less content than this is written as a short frame.
const SHORT_FRAME_BYTES: usize = 1 << 20;

/// How far a frame has come.
#[derive(Debug, Default)]
pub struct Framing {
    /// Known from the first header on.
    tag: Option<u32>,
    /// The content before the open chunk.
    start: u64,
    /// The CRC-32 of all chunks' checks.
    chain: u32,
}

impl Framing {
    /// Whether a header was given out, so that the frame is a long one.
    pub fn has_begun(&self) -> bool {
        self.tag.is_some()
    }

    /// What comes before and after the payload, if `batch` is the whole of a short frame.
    pub fn short_frame(&self, batch: &Batch, is_last: bool) -> Option<[Head; 2]> {
        let [Sealed { coding, len, payload_bytes, check }] = batch.chunks[..] else { return None };
        if !is_last || self.has_begun() || len >= SHORT_FRAME_BYTES {
            return None;
        }
        let [mut before, mut after] = [Head::default(); 2];
        before.extend(&frame_start(SHORT_FORM));
        before.push(coding.to_byte());
        varint::write(len, |byte| before.push(byte));
        if coding != Coding::STORED {
            varint::write(payload_bytes, |byte| before.push(byte));
        }
        after.extend(&crc(check, &[before.bytes()]).to_le_bytes());
        Some([before, after])
    }

    /// The header that stands before the chunks of `batch`, if they form a group.
    pub fn group_header(&mut self, batch: &Batch) -> Option<[u8; Header::BYTES]> {
        let first = batch.chunks.first().filter(|_| batch.is_group)?;
        self.tag.get_or_insert(first.check);
        let mut header = Header { kind: kind::GROUP, check: self.chain, ..Header::default() };
        for chunk in &batch.chunks {
            header.len += chunk.len as u32;
            header.payload_bytes += (Header::BYTES + chunk.payload_bytes) as u32;
            header.check = crc(header.check, &[&chunk.check.to_le_bytes()]);
        }
        Some(self.placed(header))
    }

    /// The header of the next chunk, which it then moves past.
    pub fn chunk_header(&mut self, chunk: Sealed) -> [u8; Header::BYTES] {
        self.tag.get_or_insert(chunk.check);
        let header = self.placed(Header {
            kind: kind::CHUNK,
            method: chunk.coding.to_byte(),
            len: chunk.len as u32,
            payload_bytes: chunk.payload_bytes as u32,
            check: chunk.check,
            ..Header::default()
        });
        self.close_chunk(chunk.len, chunk.check);
        header
    }

    /// The header of a live chunk, and what the checks of its segments start from.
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
            check: crc(0, &[preamble]),
            ..Header::default()
        };
        let tag = *self.tag.get_or_insert_with(|| crc(0, &[first_content]));
        (self.placed(header), live_seed(tag, self.start))
    }

    /// Moves past a chunk.
    pub fn close_chunk(&mut self, len: usize, check: u32) {
        self.start += len as u64;
        self.chain = crc(self.chain, &[&check.to_le_bytes()]);
    }

    /// The end of a long frame.
    pub fn end(&self) -> [u8; Header::BYTES] {
        self.placed(Header { kind: kind::END, check: self.chain, ..Header::default() })
    }

    fn placed(&self, header: Header) -> [u8; Header::BYTES] {
        Header { tag: self.tag.unwrap_or_default(), start: self.start, ..header }.to_bytes()
    }
}
