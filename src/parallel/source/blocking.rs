//! Plain readers as streams. They cannot say whether a read would block.

use std::io::{self, BufReader, Read};
use std::time::Duration;

use super::Stream;

/// A reader as a [`Stream`] that waits by reading, and so for as long as that takes.
#[derive(Debug)]
pub struct Blocking<R>(pub R);

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read> Stream for Blocking<R> {
    fn wait(&mut self, _: Duration) -> io::Result<bool> {
        Ok(true)
    }
}

/// Like [`Blocking`], but notices when its reader has run dry, so that no thread starts a read
/// that may never return while another thread may still fail.
///
/// A read cannot be interrupted, so the sign is a short read. To get one, it always asks for more
/// than is needed: the last byte of any request comes through the buffer.
pub struct Cautious<R>(BufReader<Gauged<R>>);

struct Gauged<R> {
    reader: R,
    was_short: bool,
}

impl<R: Read> Cautious<R> {
    /// A prime, so that input which pauses at a round number does not end just where a read does.
    const BUFFER_BYTES: usize = 8191;

    pub fn new(reader: R) -> Self {
        Self(BufReader::with_capacity(Self::BUFFER_BYTES, Gauged { reader, was_short: false }))
    }
}

impl<R: Read> Read for Gauged<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&len| self.was_short = len < buffer.len())
    }
}

impl<R: Read> Read for Cautious<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len() - usize::from(buffer.len() >= Self::BUFFER_BYTES);
        self.0.read(&mut buffer[..len])
    }
}

impl<R: Read> Stream for Cautious<R> {
    fn wait(&mut self, _: Duration) -> io::Result<bool> {
        Ok(true)
    }

    fn may_block(&self) -> bool {
        self.0.buffer().is_empty() && self.0.get_ref().was_short
    }
}
