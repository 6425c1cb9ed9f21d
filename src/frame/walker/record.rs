//! What a walker yields.

use super::sequence::FrameState;
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::frame::layout::{Head, Header, crc, kind};
use crate::method::Coding;
use crate::method::far::{self, Reach};
use crate::parallel::source::Claim;

/// One part of the input. Each `at` is an input offset.
pub enum Record<'a> {
    /// A chunk, which decodes alone unless it is part of a group.
    Chunk(Chunk<'a>),
    /// The start of a group. Its chunks come next, unless the caller takes them all with
    /// [`take_group`](super::Walker::take_group).
    Group(Group),
    /// The start of a live chunk, at the frame's content offset `start`. Its preamble has passed
    /// its checksum.
    Live { at: u64, start: u64, coding: Coding, preamble: Claim<'a> },
    /// A segment of the last live chunk.
    Segment(Segment<'a>),
    /// The end of a frame with `len` bytes of content.
    FrameEnd { len: u64 },
}

/// A chunk whose header is valid, as far as can be told without decoding.
pub struct Chunk<'a> {
    pub at: u64,
    /// The size of the frame's content before the chunk.
    pub start: u64,
    pub coding: Coding,
    /// The size of its content, within the limit of its method.
    pub len: usize,
    pub payload: Claim<'a>,
    pub checksum: Checksum,
}

impl Chunk<'_> {
    /// The method that codes its bytes, and where that method's payload starts: a far chunk's are
    /// those of its rest.
    pub fn inner(&self, buffer: &mut Buffer) -> Result<(Coding, usize), Error> {
        if self.coding != far::CODING {
            return Ok((self.coding, 0));
        }
        let method = self.payload.prefix(1).fetch(buffer)?.first().copied();
        Ok((method.and_then(Coding::from_byte).unwrap_or(self.coding), far::INNER_OFFSET))
    }

    /// Whether `len` can be trusted without decoding. A short frame has no header checksum, but a
    /// wrong `len` in a stored one would miss the start of the next frame.
    pub fn is_len_certain(&self) -> bool {
        self.checksum.head.bytes().is_empty() || self.coding == Coding::STORED
    }
}

/// A group whose header is valid.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub(super) at: u64,
    pub(super) header: Header,
    /// The frame's state before the group's first chunk.
    pub(super) frame: FrameState,
}

impl Group {
    /// The size of the frame's content before the group.
    pub fn start(&self) -> u64 {
        self.header.start
    }

    /// The size of the content, at most [`MAX_GROUP_BYTES`](crate::limits::MAX_GROUP_BYTES).
    pub fn content_bytes(&self) -> usize {
        self.header.len as usize
    }

    /// `None` unless it is a far group.
    pub fn reach(&self) -> Option<Reach> {
        Reach::from_byte(self.header.method).filter(|_| self.header.kind == kind::FAR_GROUP)
    }

    /// The input offset of its first chunk.
    pub fn chunks_at(&self) -> u64 {
        self.at + Header::BYTES as u64
    }

    /// The size of its chunks, with their headers.
    pub fn chunks_bytes(&self) -> usize {
        self.header.payload_bytes as usize
    }

    /// The input offset after its last chunk.
    pub(super) fn end(&self) -> u64 {
        self.chunks_at() + self.chunks_bytes() as u64
    }
}

/// A segment of a live chunk.
pub struct Segment<'a> {
    pub at: u64,
    pub is_stored: bool,
    pub payload: Claim<'a>,
    pub checksum: Checksum,
}

/// A recorded checksum, and what it covers besides the payload and the content.
#[derive(Clone, Copy, Debug)]
pub struct Checksum {
    /// The initial CRC: 0 for a chunk, and the previous checksum for a segment.
    pub seed: u32,
    /// The head of a short frame or segment, which the CRC covers last.
    pub(super) head: Head,
    pub recorded: u32,
}

impl Checksum {
    /// Verifies the checksum. `continued` is `seed` continued over the checksummed prefix of the
    /// payload and over the content.
    pub fn verify(&self, continued: u32) -> Result<(), Damage> {
        compare(self.recorded, crc(continued, &[self.head.bytes()]))
    }
}

pub(super) fn compare(recorded: u32, computed: u32) -> Result<(), Damage> {
    if recorded == computed { Ok(()) } else { Err(Damage::Checksum { recorded, computed }) }
}
