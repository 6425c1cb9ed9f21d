//! Adaptors from a plain reader, which cannot tell whether a read would block, to a [`Stream`].

use std::io::{self, BufReader, Read};
use std::time::Duration;

use super::Stream;

/// A [`Stream`] that always claims to be ready, so that its reads block without a timeout.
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

/// Like [`Blocking`], but predicts when a read may block. No thread then starts such a read while
/// another thread may still fail, because a read cannot be interrupted.
///
/// The sign is that the previous read was short. To provoke a short read, this always asks for more
/// than is needed: the last byte of any request comes through the buffer.
pub struct Cautious<R>(BufReader<ShortReadDetector<R>>);

struct ShortReadDetector<R> {
    reader: R,
    was_short: bool,
}

impl<R: Read> Cautious<R> {
    /// A prime, so that input which pauses at a round size does not fill a read exactly.
    const BUFFER_BYTES: usize = 8191;

    pub fn new(reader: R) -> Self {
        Self(BufReader::with_capacity(
            Self::BUFFER_BYTES,
            ShortReadDetector { reader, was_short: false },
        ))
    }
}

impl<R: Read> Read for ShortReadDetector<R> {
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
