//! What stands around each payload of a frame that is being written.

use super::layout::{
    FRAME_START_BYTES, Head, Header, LONG_FORM, SHORT_FORM, crc, frame_start, kind, live_seed,
};
use crate::bits::varint;
use crate::limits::CHUNK_BYTES;
use crate::method::{Coded, Coding};

/// A chunk that is coded and checked, but has no place in a frame yet.
#[derive(Clone, Copy, Debug)]
pub struct Sealed {
    coding: Coding,
    len: usize,
    check: u32,
}

impl Sealed {
    /// Works out the check of `content`, which was coded as `payload`.
    pub fn new(coded: Coded, payload: &[u8], content: &[u8]) -> Self {
        let check = crc(0, &[&payload[..coded.described_bytes], content]);
        Self { coding: coded.coding, len: content.len(), check }
    }
}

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
    /// The most that can come before the next payload, as it does if the chunk is full.
    pub fn head_bytes(&self) -> usize {
        Header::BYTES + self.tag.map_or(FRAME_START_BYTES, |_| 0)
    }

    /// What comes before and behind the payload of the next chunk. One that is not full is the
    /// last, and ends the frame.
    pub fn around_chunk(&mut self, chunk: Sealed, payload_bytes: usize) -> [Head; 2] {
        let [mut before, mut behind] = [Head::default(); 2];
        let (Sealed { coding, len, check }, is_last) = (chunk, chunk.len < CHUNK_BYTES);
        if is_last && self.tag.is_none() {
            before.extend(&frame_start(SHORT_FORM));
            before.push(coding.to_byte());
            varint::write(len, |byte| before.push(byte));
            if coding != Coding::Stored {
                varint::write(payload_bytes, |byte| before.push(byte));
            }
            behind.extend(&crc(check, &[before.bytes()]).to_le_bytes());
            return [before, behind];
        }
        if len > 0 {
            let header = Header {
                kind: kind::CHUNK,
                method: coding.to_byte(),
                len: len as u32,
                payload_bytes: payload_bytes as u32,
                check,
                ..Header::default()
            };
            before = self.begin(header, check);
            self.close_chunk(len, check);
        }
        if is_last {
            behind.extend(&self.end());
        }
        [before, behind]
    }

    /// What comes before a live chunk's preamble, and what the checks of its segments start from.
    pub fn open_live(
        &mut self,
        coding: Coding,
        preamble: &[u8],
        first_content: &[u8],
    ) -> (Head, u32) {
        let header = Header {
            kind: kind::LIVE,
            method: coding.to_byte(),
            payload_bytes: preamble.len() as u32,
            check: crc(0, &[preamble]),
            ..Header::default()
        };
        let tag = self.tag.unwrap_or_else(|| crc(0, &[first_content]));
        (self.begin(header, tag), live_seed(tag, self.start))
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

    /// A chunk's header. The first one starts a long frame, which gets the tag `first_tag`.
    fn begin(&mut self, header: Header, first_tag: u32) -> Head {
        let mut before = Head::default();
        if self.tag.is_none() {
            self.tag = Some(first_tag);
            before.extend(&frame_start(LONG_FORM));
        }
        before.extend(&self.placed(header));
        before
    }

    fn placed(&self, header: Header) -> [u8; Header::BYTES] {
        Header { tag: self.tag.unwrap_or_default(), start: self.start, ..header }.to_bytes()
    }
}
