//! Decompressing as a [`Read`] that can [`Seek`].

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::time::Duration;

use crate::api::content::ContentReader;
use crate::method::Options;
use crate::parallel::source::Stream;

/// Reads any part of the content, and decodes only the windows that hold it.
///
/// The format has no index. The first seek to a far offset hops from header to header, and later
/// seeks reuse the positions found. A seek clears an earlier error, and restarts the count for
/// [`Options::max_size`].
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let mut decoder = huff::SeekDecoder::new(Cursor::new(huff::compress(b"abracadabra")))?;
/// assert_eq!(decoder.seek(SeekFrom::End(-4))?, 7);
/// let mut end = String::new();
/// decoder.read_to_string(&mut end)?;
/// assert_eq!(end, "abra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekDecoder<R: Read + Seek> {
    content: ContentReader<Seeking<R>>,
    /// Where the compressed data starts in the inner reader.
    origin: u64,
    /// The content offset of the next byte, which may lie past the end.
    position: u64,
    /// Whether `content` is at `position`. Moving it is deferred until the next read.
    is_positioned: bool,
    size_bytes: Option<u64>,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// A decoder with the default options, for the data from the current position of `input` to its
    /// end.
    pub fn new(input: R) -> io::Result<Self> {
        Self::with_options(input, &Options::new())
    }

    /// A decoder with the table, base and size limit of `options`.
    pub fn with_options(mut input: R, options: &Options) -> io::Result<Self> {
        let origin = input.stream_position()?;
        let content = ContentReader::new(Seeking { inner: input, is_displaced: false }, options);
        Ok(Self { content, origin, position: 0, is_positioned: false, size_bytes: None })
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.content.stream().inner
    }

    /// The inner reader. The caller may seek it freely.
    pub fn get_mut(&mut self) -> &mut R {
        self.is_positioned = false;
        &mut self.content.stream_mut().inner
    }

    /// Gives the inner reader back.
    pub fn into_inner(self) -> R {
        self.content.into_stream().inner
    }

    fn move_content_to(&mut self, offset: u64) -> io::Result<()> {
        let at = self.origin + self.content.reader.seek(offset);
        self.content.piece.clear();
        (self.content.consumed_bytes, self.content.has_failed) = (0, false);
        self.get_mut().seek(SeekFrom::Start(at)).map(drop)
    }

    fn size_bytes(&mut self) -> io::Result<u64> {
        if let Some(size_bytes) = self.size_bytes {
            return Ok(size_bytes);
        }
        self.move_content_to(u64::MAX)?;
        self.content.fill_buf()?;
        Ok(*self.size_bytes.insert(self.content.reader.position()))
    }
}

impl<R: Read + Seek> Seek for SeekDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.size_bytes()?.checked_add_signed(distance),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "seek to an impossible offset")
        })?;
        let ContentReader { reader, piece, consumed_bytes, has_failed, .. } = &mut self.content;
        match reader.position().checked_sub(self.position) {
            Some(left) if left <= piece.len() as u64 && !piece.is_empty() && !*has_failed => {
                *consumed_bytes = piece.len() - left as usize;
            }
            _ => self.is_positioned = false,
        }
        Ok(self.position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if std::mem::take(&mut self.content.stream_mut().is_displaced) || !self.is_positioned {
            self.move_content_to(self.position)?;
            self.is_positioned = true;
        }
        self.content.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.content.consume(len);
        self.position += len as u64;
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(out).inspect(|&len| self.consume(len))
    }
}

impl<R: Read + Seek> fmt::Debug for SeekDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekDecoder").field("position", &self.position).finish_non_exhaustive()
    }
}

/// A stream that skips by seeking.
struct Seeking<R> {
    inner: R,
    /// Whether a failure to read back has left `inner` at the wrong position.
    is_displaced: bool,
}

impl<R: Read> Read for Seeking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer)
    }
}

impl<R: Read + Seek> Stream for Seeking<R> {
    fn wait(&mut self, _: Duration) -> io::Result<bool> {
        Ok(true)
    }

    fn skip(&mut self, len: usize) -> io::Result<bool> {
        self.inner.seek_relative(len as i64).map(|()| true)
    }

    fn read_back(&mut self, buffer: &mut [u8], distance: u64) -> io::Result<bool> {
        if buffer.is_empty() {
            return Ok(true);
        }
        self.is_displaced = true;
        let position = self.inner.stream_position()?;
        self.inner.seek(SeekFrom::Start(position.saturating_sub(distance)))?;
        self.inner.read_exact(buffer)?;
        self.inner.seek(SeekFrom::Start(position))?;
        self.is_displaced = false;
        Ok(true)
    }
}
