//! The core of every decoder that is a `Read` or a `Write`.

use std::io;

use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::{ALL, FrameReader, Workspace};
use crate::method::Options;
use crate::parallel::source::{Input, Source, Stream};

/// The content of a stream, decoded a piece at a time.
pub(super) struct ContentReader<S> {
    pub reader: FrameReader<'static, S>,
    options: Options,
    workspace: Workspace,
    /// The content of the last piece, which ends at the reader's position.
    pub piece: Buffer,
    pub consumed_bytes: usize,
    /// All content that was ever consumed.
    pub total_out: u64,
    /// Set by any error but the stream's own, after which reading continues.
    pub has_failed: bool,
}

impl<S: Stream> ContentReader<S> {
    pub fn new(stream: S, options: &Options) -> Self {
        Self {
            reader: FrameReader::new(Source::new(Input::Stream(stream)), ALL),
            options: options.clone(),
            workspace: Workspace::default(),
            piece: Buffer::default(),
            consumed_bytes: 0,
            total_out: 0,
            has_failed: false,
        }
    }

    /// Decodes a piece if the last is used up. Returns false at the end of the content.
    pub fn fill(&mut self) -> Result<bool, Error> {
        if self.has_failed {
            return Err(Error::Read(io::Error::other("decoding has failed earlier")));
        }
        while self.consumed_bytes == self.piece.len() {
            self.piece.clear();
            self.consumed_bytes = 0;
            let outcome =
                self.reader.decode_next(&mut self.workspace, &self.options, &mut self.piece);
            self.has_failed = !matches!(outcome, Ok(_) | Err(Error::Read(_)));
            let Some(wanted) = outcome? else { return Ok(false) };
            self.consumed_bytes = wanted.start;
        }
        Ok(true)
    }

    pub fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill()?;
        Ok(&self.piece[self.consumed_bytes..])
    }

    pub fn consume(&mut self, len: usize) {
        let len = len.min(self.piece.len() - self.consumed_bytes);
        self.consumed_bytes += len;
        self.total_out += len as u64;
    }

    pub fn stream(&self) -> &S {
        let Input::Stream(stream) = self.reader.source().input() else { unreachable!() };
        stream
    }

    pub fn stream_mut(&mut self) -> &mut S {
        let Input::Stream(stream) = self.reader.source_mut().input_mut() else { unreachable!() };
        stream
    }

    pub fn into_stream(self) -> S {
        let Input::Stream(stream) = self.reader.into_source().into_input() else { unreachable!() };
        stream
    }
}
