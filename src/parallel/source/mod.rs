//! Reading any [`Input`] in order, from several threads in turn.

mod blocking;
mod claim;
mod cut;
mod input;

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

pub use blocking::{Blocking, Cautious};
pub use claim::Claim;
pub use input::{Input, ReadAt, Stream};

use super::pipeline::Status;
use crate::buffer::Buffer;
use crate::error::Error;

/// The default read-ahead, for parsing headers.
const LOOKAHEAD_BYTES: usize = 4096;

/// How often a thread that waits for input checks whether the pipeline has failed.
const STOP_POLL: Duration = Duration::from_millis(200);

/// An input with a position, from which threads take turns to take bytes.
pub struct Source<'a, S = &'a mut (dyn Stream + Send)> {
    input: Input<'a, S>,
    offset: u64,
    /// The offset of the first byte of an input in memory.
    origin: u64,
    /// Bytes read ahead for [`peek`](Self::peek). Those from `ahead_start` on are not yet consumed.
    ahead: Buffer,
    ahead_start: usize,
    has_ended: bool,
    /// The most that is read beyond what is asked for.
    lookahead_bytes: usize,
    status: Option<Status>,
}

impl<'a, S: Stream> Source<'a, S> {
    /// Starts at the input's first byte.
    pub fn new(input: Input<'a, S>) -> Self {
        Self::starting_at(input, 0)
    }

    /// Starts at `offset`. A stream must already be positioned there.
    pub fn starting_at(input: Input<'a, S>, offset: u64) -> Self {
        Self {
            input,
            offset,
            origin: 0,
            ahead: Buffer::default(),
            ahead_start: 0,
            has_ended: false,
            lookahead_bytes: LOOKAHEAD_BYTES,
            status: None,
        }
    }

    /// For `bytes` that lie at `offset` in a larger input.
    pub fn of_part(bytes: &'a [u8], offset: u64) -> Self {
        Self { origin: offset, ..Self::starting_at(Input::Memory(bytes), offset) }
    }

    /// The status for the pipeline that this source feeds. A failure there ends any wait for a
    /// stream.
    pub fn status(&mut self) -> Status {
        self.status.get_or_insert_default().clone()
    }

    /// From now on, reads no byte that is not asked for.
    pub fn stop_reading_ahead(&mut self) {
        self.lookahead_bytes = 0;
    }

    /// Continues at `offset`. A stream must already be positioned there.
    pub fn restart_at(&mut self, offset: u64) {
        self.ahead.clear();
        (self.offset, self.ahead_start, self.has_ended) = (offset, 0, false);
    }

    /// The input.
    pub fn input(&self) -> &Input<'a, S> {
        &self.input
    }

    /// The input.
    pub fn input_mut(&mut self) -> &mut Input<'a, S> {
        &mut self.input
    }

    /// Returns the input. Bytes that were read ahead are lost.
    pub fn into_input(self) -> Input<'a, S> {
        self.input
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
            return Ok(&bytes[(self.offset - self.origin) as usize..]);
        }
        if self.ahead.len() - self.ahead_start < len {
            self.read_ahead(len)?;
        }
        Ok(&self.ahead[self.ahead_start..])
    }

    /// Consumes `len` of the bytes that [`peek`](Self::peek) returned.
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

    /// Skips the next `len` bytes if the input is a stream that can seek. Returns whether it did.
    pub fn skip(&mut self, len: usize) -> Result<bool, Error> {
        let unread_bytes = len.saturating_sub(self.ahead.len() - self.ahead_start);
        let Input::Stream(stream) = &mut self.input else { return Ok(false) };
        let has_skipped = unread_bytes > 0 && stream.skip(unread_bytes).map_err(Error::Read)?;
        if has_skipped {
            self.consume(len);
        }
        Ok(has_skipped)
    }

    /// Skips the next `len` bytes if they lie in a hole of a sparse file. Returns whether it did.
    pub fn skip_hole(&mut self, len: usize) -> Result<bool, Error> {
        let Input::File { file, .. } = self.input else { return Ok(false) };
        let is_hole = file.is_hole(self.offset, len).map_err(Error::Read)?;
        if is_hole {
            self.consume(len);
        }
        Ok(is_hole)
    }

    /// Like [`take`](Self::take), but returns fewer bytes once `timeout` has passed since the
    /// first.
    pub fn take_within(
        &mut self,
        len: usize,
        timeout: Option<Duration>,
        buffer: &mut Buffer,
    ) -> Result<Claim<'a>, Error> {
        let (offset, ahead) = (self.offset, &self.ahead[self.ahead_start..]);
        let claim = match self.input {
            Input::Memory(bytes) => {
                let rest = &bytes[(offset - self.origin) as usize..];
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
                self.fill(len, timeout, buffer)?;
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
            self.read((len - ahead.len()).max(self.lookahead_bytes), None, &mut ahead)?;
        }
        self.ahead = ahead;
        Ok(())
    }

    fn fill(
        &mut self,
        len: usize,
        timeout: Option<Duration>,
        buffer: &mut Buffer,
    ) -> Result<(), Error> {
        let mut deadline = None;
        while buffer.len() < len && !self.has_ended {
            if !buffer.is_empty() && deadline.is_none() {
                deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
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
                if let Some(status) = &self.status {
                    if stream.may_block() {
                        status.wait_for_pending_jobs();
                    }
                    if status.has_failed() {
                        return Err(Error::Read(io::Error::other("the job has failed")));
                    }
                }
                if retry(|| stream.wait(left.unwrap_or(STOP_POLL).min(STOP_POLL)))? {
                    break retry(|| stream.read(room))?;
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

/// Repeats `attempt` while a signal interrupts it.
fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> Result<T, Error> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map_err(Error::Read),
        }
    }
}
