//! Where input comes from: memory, a file that threads read side by side, or a stream.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

use super::pipeline::Stop;
use crate::bits::Buffer;
use crate::error::Error;

/// How much is read to see a header.
const LOOKAHEAD_BYTES: usize = 4096;

/// How soon a thread that waits for input notices that the job has failed.
const STOP_POLL: Duration = Duration::from_millis(200);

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

/// Bytes that a thread has taken from a [`Source`], and can get without it.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// They are the input's own.
    Borrowed(&'a [u8]),
    /// So many are in the buffer that was given to [`Source::take`].
    Buffered(usize),
    /// They are still in the file.
    Unread {
        /// The input.
        file: &'a dyn ReadAt,
        /// Where they start.
        offset: u64,
        /// How many there are.
        len: usize,
    },
}

impl<'a> Claim<'a> {
    /// How many bytes were taken.
    pub fn size_bytes(&self) -> usize {
        match *self {
            Self::Borrowed(bytes) => bytes.len(),
            Self::Buffered(len) | Self::Unread { len, .. } => len,
        }
    }

    /// The bytes, read into `buffer` if they are still in the file.
    pub fn fetch<'b>(&mut self, buffer: &'b mut Buffer) -> Result<&'b [u8], Error>
    where
        'a: 'b,
    {
        match *self {
            Self::Borrowed(bytes) => return Ok(bytes),
            Self::Buffered(_) => {}
            Self::Unread { file, offset, len } => {
                buffer.clear();
                while buffer.len() < len {
                    let (done, rest) = (buffer.len() as u64, len - buffer.len());
                    match retry(|| file.read_at(&mut buffer.room(rest)[..rest], offset + done))? {
                        0 => {
                            return Err(Error::Read(io::Error::other(
                                "the file shrank while it was read",
                            )));
                        }
                        size_bytes => buffer.advance(size_bytes),
                    }
                }
                *self = Self::Buffered(len);
            }
        }
        Ok(buffer)
    }
}

/// An input with a position, from which threads take turns to take bytes.
pub struct Source<'a, S = &'a mut (dyn Stream + Send)> {
    input: Input<'a, S>,
    offset: u64,
    /// Bytes that were read for [`peek`](Self::peek); those from `ahead_start` on are not taken.
    ahead: Buffer,
    ahead_start: usize,
    has_ended: bool,
    stop: Option<Stop>,
}

impl<'a, S: Stream> Source<'a, S> {
    /// Starts at the input's first byte.
    pub fn new(input: Input<'a, S>) -> Self {
        Self::starting_at(input, 0)
    }

    /// Starts at `offset`, where a stream must already stand.
    pub fn starting_at(input: Input<'a, S>, offset: u64) -> Self {
        Self {
            input,
            offset,
            ahead: Buffer::default(),
            ahead_start: 0,
            has_ended: false,
            stop: None,
        }
    }

    /// The signal that makes this give up waiting for a stream.
    pub fn stop(&mut self) -> Stop {
        self.stop.get_or_insert_default().clone()
    }

    /// The offset of the next byte.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether a read has met the end of the input.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// At least the next `len` bytes, or all that are left, without taking them.
    /// It waits for no more than that, so a live stream is not held up.
    #[inline]
    pub fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        if let Input::Memory(bytes) = self.input {
            return Ok(&bytes[self.offset as usize..]);
        }
        if self.ahead.len() - self.ahead_start < len {
            self.read_ahead(len)?;
        }
        Ok(&self.ahead[self.ahead_start..])
    }

    /// Passes over `len` of the bytes that [`peek`](Self::peek) gave.
    #[inline]
    pub fn consume(&mut self, len: usize) {
        self.offset += len as u64;
        self.ahead_start = self.ahead.len().min(self.ahead_start + len);
    }

    /// Takes the next `len` bytes, or all that are left.
    #[inline]
    pub fn take(&mut self, len: usize, buffer: &mut Buffer) -> Result<Claim<'a>, Error> {
        self.take_within(len, None, buffer)
    }

    /// Like [`take`](Self::take), but makes do with fewer once the first has waited `patience`.
    pub fn take_within(
        &mut self,
        len: usize,
        patience: Option<Duration>,
        buffer: &mut Buffer,
    ) -> Result<Claim<'a>, Error> {
        let (offset, ahead) = (self.offset, &self.ahead[self.ahead_start..]);
        let claim = match self.input {
            Input::Memory(bytes) => {
                let rest = &bytes[offset as usize..];
                self.has_ended = rest.len() < len;
                Claim::Borrowed(&rest[..len.min(rest.len())])
            }
            Input::File { file, size_bytes }
                if ahead.len() < len && offset + len as u64 <= size_bytes =>
            {
                Claim::Unread { file, offset, len }
            }
            _ => {
                buffer.clear();
                buffer.extend(&ahead[..len.min(ahead.len())]);
                self.fill(len, patience, buffer)?;
                Claim::Buffered(buffer.len())
            }
        };
        self.consume(claim.size_bytes());
        Ok(claim)
    }

    fn read_ahead(&mut self, len: usize) -> Result<(), Error> {
        let mut ahead = std::mem::take(&mut self.ahead);
        ahead.copy_within(self.ahead_start.., 0);
        ahead.truncate(ahead.len() - std::mem::take(&mut self.ahead_start));
        while ahead.len() < len && !self.has_ended {
            self.read(len.max(LOOKAHEAD_BYTES), None, &mut ahead)?;
        }
        self.ahead = ahead;
        Ok(())
    }

    fn fill(
        &mut self,
        len: usize,
        patience: Option<Duration>,
        buffer: &mut Buffer,
    ) -> Result<(), Error> {
        let mut deadline = None;
        while buffer.len() < len && !self.has_ended {
            if !buffer.is_empty() && deadline.is_none() {
                deadline = patience.and_then(|patience| Instant::now().checked_add(patience));
            }
            // Reads grow with what is known to exist, so a small input needs only a small buffer.
            let known_bytes = match self.input {
                Input::File { size_bytes, .. } => {
                    size_bytes.saturating_sub(self.offset + buffer.len() as u64)
                }
                _ => 0,
            };
            let likely_bytes =
                known_bytes.max(self.offset + buffer.len() as u64) + LOOKAHEAD_BYTES as u64;
            if !self.read(
                likely_bytes.min((len - buffer.len()) as u64) as usize,
                deadline,
                buffer,
            )? {
                break;
            }
        }
        Ok(())
    }

    /// Appends up to `len` bytes to `buffer`, which holds those from `self.offset` on.
    /// Returns false once the deadline has passed.
    fn read(
        &mut self,
        len: usize,
        deadline: Option<Instant>,
        buffer: &mut Buffer,
    ) -> Result<bool, Error> {
        let offset = self.offset + buffer.len() as u64;
        let room = &mut buffer.room(len)[..len];
        let size_bytes = match &mut self.input {
            Input::Memory(_) => 0,
            Input::File { file, .. } => retry(|| file.read_at(room, offset))?,
            Input::Stream(stream) => loop {
                let left =
                    deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
                if left == Some(Duration::ZERO) {
                    return Ok(false);
                }
                if retry(|| stream.wait(left.unwrap_or(STOP_POLL).min(STOP_POLL)))? {
                    break retry(|| stream.read(room))?;
                }
                if self.stop.as_ref().is_some_and(Stop::is_set) {
                    return Err(Error::Read(io::Error::other("the job has failed")));
                }
            },
        };
        buffer.advance(size_bytes);
        self.has_ended = size_bytes == 0;
        Ok(true)
    }
}

impl<S: Stream> Read for Source<'_, S> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ahead.len() == self.ahead_start
            && !self.has_ended
            && !matches!(self.input, Input::Memory(_))
        {
            let mut ahead = std::mem::take(&mut self.ahead);
            ahead.clear();
            self.ahead_start = 0;
            self.read(out.len().max(LOOKAHEAD_BYTES), None, &mut ahead)?;
            self.ahead = ahead;
        }
        let len = self.peek(0)?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

/// Tries again after a signal.
fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> Result<T, Error> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map_err(Error::Read),
        }
    }
}
