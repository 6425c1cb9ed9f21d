//! Reading any [`Input`] in order, from several threads in turn.

mod blocking;
mod claim;
mod cut;
mod input;

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

pub use blocking::{Blocking, Cautious};
pub use claim::Claim;
pub use cut::len_to_cut;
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
    /// The index in `ahead` to which [`rewind`](Self::rewind) returns.
    mark: Option<usize>,
    /// Whether a read has failed within a `take`. From then on, bytes gather in `ahead` until a take
    /// is whole, so that an attempt does not copy them all again.
    has_blocked: bool,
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
            mark: None,
            has_blocked: false,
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

    /// Keeps what is consumed of a stream from here on, so that a failed read can be tried again.
    /// A [`take`](Self::take) that succeeds keeps nothing, so no read may follow it under one mark.
    #[inline]
    pub fn mark(&mut self) {
        self.mark = matches!(self.input, Input::Stream(_)).then_some(self.ahead_start);
    }

    /// Lets go of what was consumed since the mark.
    #[inline]
    pub fn unmark(&mut self) {
        self.mark = None;
    }

    /// Returns to the mark, and removes it. Returns false if there is none.
    pub fn rewind(&mut self) -> bool {
        let Some(mark) = self.mark.take() else { return false };
        self.offset -= (self.ahead_start - mark) as u64;
        self.ahead_start = mark;
        true
    }

    /// If a [`mark`](Self::mark) is set, reads `len` bytes ahead, so that taking them cannot fail.
    #[inline]
    pub fn gather(&mut self, len: usize) -> Result<(), Error> {
        if self.mark.is_some() { self.peek(len).map(drop) } else { Ok(()) }
    }

    /// Adds `bytes` as if the stream had just given them.
    pub fn push(&mut self, bytes: &[u8]) {
        self.ahead.extend(bytes);
    }

    /// The input.
    pub fn input(&self) -> &Input<'a, S> {
        &self.input
    }

    /// The input. Reading from it bypasses the bytes that were read ahead.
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

    /// Takes the next `len` bytes, or all that are left. After an error it has taken none.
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

    /// Fills `buffer` with bytes from `offset` on that were taken before. Returns false if the
    /// input is a stream that cannot seek.
    pub fn read_back(&mut self, buffer: &mut [u8], offset: u64) -> Result<bool, Error> {
        match &mut self.input {
            Input::Memory(bytes) => {
                buffer.copy_from_slice(&bytes[offset as usize..][..buffer.len()])
            }
            Input::File { file, .. } => read_exact_at(*file, buffer, offset)?,
            Input::Stream(stream) => {
                let read_until = self.offset + (self.ahead.len() - self.ahead_start) as u64;
                return stream.read_back(buffer, read_until - offset).map_err(Error::Read);
            }
        }
        Ok(true)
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
        if self.has_blocked {
            self.peek(len)?;
        }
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
                self.fill(len, timeout, buffer).inspect_err(|_| {
                    self.ahead.extend(&buffer[self.ahead.len() - self.ahead_start..]);
                    self.has_blocked = true;
                })?;
                Claim::Buffered(buffer.len())
            }
        };
        self.consume(claim.size_bytes());
        Ok(claim)
    }

    fn read_ahead(&mut self, len: usize) -> Result<(), Error> {
        let mut ahead = std::mem::take(&mut self.ahead);
        let unused_bytes = self.mark.as_mut().map_or(self.ahead_start, std::mem::take);
        ahead.replace(0..unused_bytes, &[]);
        self.ahead_start -= unused_bytes;
        let (end, mut outcome) = (self.ahead_start + len, Ok(true));
        while ahead.len() < end && !self.has_ended && outcome.is_ok() {
            let len = (end - ahead.len()).min(self.likely_bytes(ahead.len()));
            outcome = self.read(len.max(self.lookahead_bytes), None, &mut ahead);
        }
        self.ahead = ahead;
        outcome.map(drop)
    }

    /// The most to ask for after `held_bytes`. Reads grow with what is known to exist, so a small
    /// input needs only a small buffer.
    fn likely_bytes(&self, held_bytes: usize) -> usize {
        let seen_bytes = self.offset + held_bytes as u64;
        let known_bytes = match self.input {
            Input::File { size_bytes, .. } => size_bytes.saturating_sub(seen_bytes),
            _ => 0,
        };
        usize::try_from(known_bytes.max(seen_bytes) + LOOKAHEAD_BYTES as u64).unwrap_or(usize::MAX)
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
            let len = (len - buffer.len()).min(self.likely_bytes(buffer.len()));
            if !self.read(len, deadline, buffer)? {
                break;
            }
        }
        Ok(())
    }

    /// Appends up to `len` bytes to `buffer`, which for a file holds those from `self.offset` on.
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

fn read_exact_at(file: &dyn ReadAt, mut buffer: &mut [u8], mut offset: u64) -> Result<(), Error> {
    while !buffer.is_empty() {
        match retry(|| file.read_at(buffer, offset))? {
            0 => return Err(Error::Read(io::Error::other("the file shrank while it was read"))),
            len => (buffer, offset) = (&mut buffer[len..], offset + len as u64),
        }
    }
    Ok(())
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
