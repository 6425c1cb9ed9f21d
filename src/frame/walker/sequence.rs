//! Verifying that the headers of a long frame, and the frames of a series, follow one another.

use crate::error::Damage;
use crate::frame::layout::{Header, Series, kind};
use crate::limits::MAX_CHUNK_BYTES;

/// The largest content offset at which a walker resumes: beyond any real content, and low enough
/// that no sum of offsets overflows.
const MAX_RESUMED_START: u64 = 1 << 62;

/// What the headers so far say about a long frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameState {
    pub tag: Option<u32>,
    /// The content offset of the last header.
    pub start: u64,
    /// The content offset after the last chunk. For a live chunk it is known only by decoding.
    pub end: Option<u64>,
    /// The CRC-32 over the checksums of all chunks so far.
    pub chain: u32,
    /// Whether the walker started in the middle of the frame, and has seen no header yet.
    pub is_resumed: bool,
    /// The series that a later frame must continue. It outlasts the frame.
    pub series: Option<Series>,
}

impl FrameState {
    /// Checks that `header` has the expected tag and content offset, and moves on to it.
    pub fn admit(&mut self, header: &Header) -> Result<(), Damage> {
        let is_first = self.tag.is_none();
        if header.tag != *self.tag.get_or_insert(header.tag) {
            return Err(Damage::ForeignChunk);
        }
        let expected =
            self.end.map_or(self.start + 1..=self.start + MAX_CHUNK_BYTES as u64, |end| end..=end);
        let is_resumed = std::mem::take(&mut self.is_resumed) && header.start <= MAX_RESUMED_START;
        if !is_resumed && !expected.contains(&header.start) {
            return Err(Damage::Sequence { expected: *expected.start(), found: header.start });
        }
        self.start = header.start;
        self.follow_series(header, is_first)
    }

    /// Checks that a series has a link and a seal where they are due, and none elsewhere.
    fn follow_series(&mut self, header: &Header, is_first: bool) -> Result<(), Damage> {
        let is_valid = match header.kind {
            kind::LINK => is_first && header.checksum == self.series.get_or_insert_default().link,
            _ if is_first && self.series.is_some() => false,
            kind::SEAL => {
                let series = self.series.take();
                header.start == 0 && series.is_some_and(|series| header.checksum == series.seal)
            }
            _ => true,
        };
        if is_valid { Ok(()) } else { Err(Damage::Series) }
    }
}
