//! The fixed parts of the container, and what each checksum covers.

pub use crate::kernel::crc;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::Coding;

/// How every frame starts. The first byte occurs in no UTF-8 text.
pub const MAGIC: [u8; 3] = [0xF9, b'H', b'F'];

/// The high half of the byte after the magic number. The low half is the form.
pub const VERSION: u8 = 1;

/// A frame of one chunk, with minimal overhead.
pub const SHORT_FORM: u8 = 0;
/// A frame of chunks with headers, and an end header.
pub const LONG_FORM: u8 = 1;

/// The magic number and the byte after it.
pub const FRAME_START_BYTES: usize = 4;

/// A CRC-32, little-endian.
pub const CHECKSUM_BYTES: usize = 4;

/// The bytes that a frame of this form starts with.
pub const fn frame_start(form: u8) -> [u8; FRAME_START_BYTES] {
    [MAGIC[0], MAGIC[1], MAGIC[2], VERSION << 4 | form]
}

/// What follows a [`Header`].
pub mod kind {
    /// A payload.
    pub const CHUNK: u8 = 0;
    /// A preamble, then segments, then a zero byte.
    pub const LIVE: u8 = 1;
    /// Nothing: the frame ends.
    pub const END: u8 = 2;
    /// Chunks whose matches may reach into those before them.
    pub const GROUP: u8 = 3;
    /// The rest of a frame that is part of a [series](super::Series).
    pub const LINK: u8 = 4;
    /// The rest of the last frame of a series.
    pub const SEAL: u8 = 5;
    /// A group whose chunks may copy spans from earlier far groups. Its method byte is its reach.
    pub const FAR_GROUP: u8 = 6;
}

/// The header of a chunk of a long frame, or the frame's end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// One of [`kind`].
    pub kind: u8,
    /// The method byte.
    pub method: u8,
    /// The same in all headers of a frame. It distinguishes them from the headers of a frame that
    /// is stored inside it.
    pub tag: u32,
    /// The size of the frame's content before this header.
    pub start: u64,
    /// The size of the chunk's or group's content.
    pub len: u32,
    /// The size of the payload, the preamble, or a group's chunks.
    pub payload_bytes: u32,
    /// The checksum of the chunk or preamble. For a group or the end, the CRC-32 over all chunk
    /// checksums up to the end of the group or frame. For a link or a seal, see [`Series`].
    pub checksum: u32,
}

impl Header {
    /// The size of a header.
    pub const BYTES: usize = 32;
    /// The first bytes of a header, which salvage searches for.
    pub const MARKER: [u8; 2] = [0xF9, b'c'];

    pub fn is_group(&self) -> bool {
        matches!(self.kind, kind::GROUP | kind::FAR_GROUP)
    }

    /// The most content that this header's chunk may have, whatever `len` says.
    pub fn max_len(&self) -> u64 {
        match self.kind {
            kind::GROUP | kind::FAR_GROUP | kind::LINK | kind::SEAL => 0,
            _ => Coding::from_byte(self.method).map_or(MAX_CHUNK_BYTES, Coding::max_len) as u64,
        }
    }

    /// Serializes the header, with its header checksum.
    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        bytes[..2].copy_from_slice(&Self::MARKER);
        bytes[2..4].copy_from_slice(&[self.kind, self.method]);
        bytes[4..8].copy_from_slice(&self.tag.to_le_bytes());
        bytes[8..16].copy_from_slice(&self.start.to_le_bytes());
        bytes[16..20].copy_from_slice(&self.len.to_le_bytes());
        bytes[20..24].copy_from_slice(&self.payload_bytes.to_le_bytes());
        bytes[24..28].copy_from_slice(&self.checksum.to_le_bytes());
        let header_checksum = crc(0, &[&bytes[..28]]);
        bytes[28..].copy_from_slice(&header_checksum.to_le_bytes());
        bytes
    }

    /// The header in `bytes`, if it has the marker and passes its header checksum.
    pub fn parse(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        (bytes[..2] == Self::MARKER && word(7) == crc(0, &[&bytes[..28]])).then(|| Self {
            kind: bytes[2],
            method: bytes[3],
            tag: word(1),
            start: u64::from(word(2)) | u64::from(word(3)) << 32,
            len: word(4),
            payload_bytes: word(5),
            checksum: word(6),
        })
    }
}

/// What the frames so far require of the next frame of a series.
///
/// Rsyncable output is a series: each frame starts with a link, and the last also has a seal. A link
/// depends on one frame only, so an edit changes no frame but its own, the next link and the seal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Series {
    /// The checksum of the next link: that of the previous frame's end header, or 0.
    pub link: u32,
    /// The checksum of a seal: the CRC-32 over those of all end headers so far.
    pub seal: u32,
}

impl Series {
    /// The series after one more frame, whose end header has `checksum`.
    pub fn after(self, checksum: u32) -> Self {
        Self { link: checksum, seal: extend_chain(self.seal, checksum) }
    }
}

/// The seed for the checksum of a live chunk's first segment. It ties the segments to their chunk.
pub fn live_seed(tag: u32, start: u64) -> u32 {
    crc(0, &[&tag.to_le_bytes(), &start.to_le_bytes()])
}

/// Continues `chain`, the CRC-32 over the checksums of a frame's chunks, with one more chunk.
pub fn extend_chain(chain: u32, checksum: u32) -> u32 {
    crc(chain, &[&checksum.to_le_bytes()])
}

/// An inline buffer for the bytes before or after the payload of a short frame or a segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    bytes: [u8; 16],
    len: u8,
}

impl Head {
    pub fn extend(&mut self, bytes: &[u8]) {
        self.bytes[self.len.into()..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len() as u8;
    }

    pub fn push(&mut self, byte: u8) {
        self.bytes[usize::from(self.len)] = byte;
        self.len += 1;
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}
