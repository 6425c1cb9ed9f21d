//! The compressed input as each format's decoder sees it, and the interface of those decoders.

use super::{Error, Fault, Format};
use crate::buffer::Buffer;
use crate::parallel::BUFFER_BYTES;
use crate::parallel::source::{Input, Source};

/// How much input a decoder works on at a time.
pub const WINDOW_BYTES: usize = 256 << 10;

/// The decoder for a member: what one run of a compressor writes. A file may hold several.
pub trait Member: Send {
    /// Reads the header. `reader` is positioned at its magic number.
    fn start(reader: &mut MemberReader) -> Result<Self, Error>
    where
        Self: Sized;

    /// Puts the next content, up to about a chunk, into the empty `out`, even if an error
    /// follows. Returns whether the member has ended.
    fn decode(&mut self, reader: &mut MemberReader, out: &mut Buffer) -> Result<bool, Error>;
}

/// Compressed input.
pub struct MemberReader<'a> {
    /// The format of the current member.
    pub format: Format,
    is_stream: bool,
    pub source: Source<'a>,
}

impl<'a> MemberReader<'a> {
    pub fn new(format: Format, input: Input<'a>) -> Self {
        Self { format, is_stream: matches!(input, Input::Stream(_)), source: Source::new(input) }
    }

    /// Peeks at the buffered bytes, which are empty only at EOF. A live stream is not waited on for
    /// more than one.
    pub fn ready(&mut self) -> Result<&[u8], Error> {
        let is_drained = self.source.peek(0)?.is_empty();
        let ahead =
            self.source.peek(if is_drained && !self.is_stream { WINDOW_BYTES } else { 1 })?;
        Ok(&ahead[..ahead.len().min(BUFFER_BYTES)])
    }

    /// The next `len` bytes, or all that are left, without taking them.
    pub fn window(&mut self, len: usize) -> Result<&[u8], Error> {
        let ahead = self.source.peek(len)?;
        Ok(&ahead[..ahead.len().min(len)])
    }

    /// Takes the next `len` bytes, which belong to `part`.
    pub fn take(&mut self, len: usize, part: &'static str) -> Result<Vec<u8>, Error> {
        let bytes = self.window(len)?.to_vec();
        self.source.consume(bytes.len());
        if bytes.len() < len { Err(self.truncated(0, part)) } else { Ok(bytes) }
    }

    /// The error for an input that ends in `part`, `ahead_bytes` from here.
    pub fn truncated(&self, ahead_bytes: usize, part: &'static str) -> Error {
        let offset = self.source.offset() + ahead_bytes as u64;
        Error::Truncated { format: self.format, part, offset }
    }

    /// The error for a fault that shows at `offset`.
    pub fn damaged(&self, offset: u64, fault: impl Into<Fault>) -> Error {
        Error::Damaged { format: self.format, offset, fault: fault.into() }
    }
}
