//! Where input comes from: memory, a file that threads read in parallel, or a stream.

use std::fs::File;
use std::io::{self, Read};
use std::time::Duration;

/// Bytes that can be read at any offset, by several threads at once.
pub trait ReadAt: Sync {
    /// Reads some bytes from `offset` on. Returns 0 at the end.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Whether all `len` bytes from `offset` on are known to be zeros, without reading them.
    #[doc(hidden)]
    fn is_hole(&self, _offset: u64, _len: usize) -> io::Result<bool> {
        Ok(false)
    }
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

/// Bytes that come in order, from a reader that can tell whether it has any: a pipe or a socket.
pub trait Stream: Read {
    /// Waits for at most `timeout` until a read would not block. Returns false on a timeout.
    fn wait(&mut self, timeout: Duration) -> io::Result<bool>;

    /// Whether the next read may block even though `wait` has returned true.
    #[doc(hidden)]
    fn may_block(&self) -> bool {
        false
    }

    /// Skips `len` bytes without reading them. Returns false if the stream cannot seek.
    #[doc(hidden)]
    fn skip(&mut self, _len: usize) -> io::Result<bool> {
        Ok(false)
    }

    /// Fills `buffer` from `distance` bytes back, and then returns to where it was. Returns false if
    /// the stream cannot seek.
    #[doc(hidden)]
    fn read_back(&mut self, _buffer: &mut [u8], _distance: u64) -> io::Result<bool> {
        Ok(false)
    }
}

impl<S: Stream + ?Sized> Stream for &mut S {
    fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        (**self).wait(timeout)
    }

    fn may_block(&self) -> bool {
        (**self).may_block()
    }

    fn skip(&mut self, len: usize) -> io::Result<bool> {
        (**self).skip(len)
    }
}

/// An input that offers more than [`Read`] does: threads read a file in parallel,
/// [`summarize`](Self::summarize) and [`decompress_range`](Self::decompress_range) skip what they
/// do not need, and a stream can be [flushed after a timeout](crate::Options::flush_after). The
/// `huff` command reads its inputs this way.
///
/// ```
/// use huff::{Input, Options};
///
/// let (options, mut file) = (Options::new().threads(4), tempfile::tempfile()?);
/// let size_bytes = Input::Memory(b"abracadabra").compress(&mut file, &options)?.written_bytes;
///
/// let mut part = Vec::new();
/// Input::File { file: &file, size_bytes }.decompress_range(4..7, &mut part, &options)?;
/// assert_eq!(part, b"cad");
/// assert_eq!(Input::File { file: &file, size_bytes }.summarize()?.content_bytes, 11);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
pub enum Input<'a, S = &'a mut (dyn Stream + Send)> {
    /// The whole input, in memory.
    Memory(&'a [u8]),
    /// A file, read to its real end.
    File {
        /// Its bytes.
        file: &'a dyn ReadAt,
        /// A lower bound on its size. A file in `/proc` reports 0, and a log grows.
        size_bytes: u64,
    },
    /// A pipe or the like.
    Stream(S),
}

impl<'a> Input<'a> {
    /// The same input once more from its start, unless it is a stream.
    pub(crate) fn again(&self) -> Option<Self> {
        match *self {
            Self::Memory(bytes) => Some(Self::Memory(bytes)),
            Self::File { file, size_bytes } => Some(Self::File { file, size_bytes }),
            Self::Stream(_) => None,
        }
    }
}
