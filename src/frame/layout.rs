//! The fixed parts of the container, and what each check covers.

pub use crate::kernel::crc;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::Coding;

/// How every frame starts. The first byte occurs in no UTF-8 text.
pub const MAGIC: [u8; 3] = [0xF9, b'H', b'F'];

/// The high half of the byte after the magic number. The low half is the form.
pub const VERSION: u8 = 1;

/// A frame of one chunk, with the least around it.
pub const SHORT_FORM: u8 = 0;
/// A frame of chunks with headers, and an end.
pub const LONG_FORM: u8 = 1;

/// The magic number and the byte after it.
pub const FRAME_START_BYTES: usize = 4;

/// A CRC-32, little-endian.
pub const CHECK_BYTES: usize = 4;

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
}

/// The header of a chunk of a long frame, or the frame's end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// One of [`kind`].
    pub kind: u8,
    /// The method byte.
    pub method: u8,
    /// The same in all headers of a frame, to tell them from those of a frame stored inside it.
    pub tag: u32,
    /// How much content the frame has before this.
    pub start: u64,
    /// The size of the chunk's or group's content.
    pub len: u32,
    /// The size of the payload, the preamble, or a group's chunks.
    pub payload_bytes: u32,
    /// The check of the chunk, of the preamble, or of all checks up to the group's or frame's end.
    pub check: u32,
}

impl Header {
    /// Its size.
    pub const BYTES: usize = 32;
    /// What it starts with, for a reader that has lost its place.
    pub const MARKER: [u8; 2] = [0xF9, b'c'];

    /// The most content that the chunk after it may have, whatever `len` says.
    pub fn max_len(&self) -> u64 {
        match self.kind {
            kind::GROUP => 0,
            _ => Coding::from_byte(self.method).map_or(MAX_CHUNK_BYTES, Coding::max_len) as u64,
        }
    }

    /// The header with its own check.
    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        bytes[..2].copy_from_slice(&Self::MARKER);
        bytes[2..4].copy_from_slice(&[self.kind, self.method]);
        bytes[4..8].copy_from_slice(&self.tag.to_le_bytes());
        bytes[8..16].copy_from_slice(&self.start.to_le_bytes());
        bytes[16..20].copy_from_slice(&self.len.to_le_bytes());
        bytes[20..24].copy_from_slice(&self.payload_bytes.to_le_bytes());
        bytes[24..28].copy_from_slice(&self.check.to_le_bytes());
        let own_check = crc(0, &[&bytes[..28]]);
        bytes[28..].copy_from_slice(&own_check.to_le_bytes());
        bytes
    }

    /// The header in `bytes`, if it has its marker and passes its own check.
    pub fn parse(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        (bytes[..2] == Self::MARKER && word(7) == crc(0, &[&bytes[..28]])).then(|| Self {
            kind: bytes[2],
            method: bytes[3],
            tag: word(1),
            start: u64::from(word(2)) | u64::from(word(3)) << 32,
            len: word(4),
            payload_bytes: word(5),
            check: word(6),
        })
    }
}

/// What the checks of a live chunk's segments start from, so that they fit no other chunk.
pub fn live_seed(tag: u32, start: u64) -> u32 {
    crc(0, &[&tag.to_le_bytes(), &start.to_le_bytes()])
}

/// The few bytes that stand before or after the payload of a short frame or a segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    bytes: [u8; 16],
    len: u8,
}

impl Head {
    /// Appends `bytes`.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.bytes[self.len.into()..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len() as u8;
    }

    /// Appends a byte.
    pub fn push(&mut self, byte: u8) {
        self.bytes[usize::from(self.len)] = byte;
        self.len += 1;
    }

    /// The bytes so far.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}
