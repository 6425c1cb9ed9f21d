//! Where input comes from: memory, a file that threads read side by side, or a stream.

use std::fs::File;
use std::io::{self, Read};
use std::time::Duration;

/// Bytes that can be read at any offset, by several threads at once.
pub trait ReadAt: Sync {
    /// Reads some bytes from `offset` on. Returns 0 at the end.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;
}

impl ReadAt for File {
    #[cfg(unix)]
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(self, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(self, buffer, offset)
    }
}

/// Bytes that come in order.
pub trait Stream: Read {
    /// Waits for at most `timeout` until a read would not block, and says whether that is so.
    fn wait(&mut self, timeout: Duration) -> io::Result<bool>;
}

impl<S: Stream + ?Sized> Stream for &mut S {
    fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        (**self).wait(timeout)
    }
}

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

/// The input of a job.
pub enum Input<'a, S = &'a mut (dyn Stream + Send)> {
    /// All of it, in memory.
    Memory(&'a [u8]),
    /// A file, read to its real end.
    File {
        /// Its bytes.
        file: &'a dyn ReadAt,
        /// What it has at least. A file in `/proc` says 0, and a log grows.
        size_bytes: u64,
    },
    /// A pipe or the like.
    Stream(S),
}

impl<'a> Input<'a> {
    /// The same input once more from its start, unless it is a stream.
    pub fn again(&self) -> Option<Self> {
        match *self {
            Self::Memory(bytes) => Some(Self::Memory(bytes)),
            Self::File { file, size_bytes } => Some(Self::File { file, size_bytes }),
            Self::Stream(_) => None,
        }
    }
}
