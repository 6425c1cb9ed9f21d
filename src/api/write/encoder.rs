//! Compressing as a [`Write`].

use std::io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
use std::io::{self, Read, Write};
use std::{fmt, mem};

use super::already_finished;
use super::backlog::Backlog;
use super::workers::Workers;
use crate::error::Error;
use crate::frame::{FrameWriter, max_window_bytes, whole_code};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Method, Options};
use crate::parallel::passes::Spool;
use crate::parallel::source::{Source, len_to_cut};

/// Compresses what is written to it into one frame.
///
/// With [`Options::threads`], other threads do the coding while the caller goes on writing. The
/// output is written by the calling thread alone.
///
/// [`finish`](Self::finish) ends the frame. Dropping the encoder leaves the frame open, so that a
/// reader sees it as truncated and not as complete.
///
/// [`flush`](Write::flush) sends what was written so far, ready to decode, with at most 7 bytes of
/// framing. With [`Method::Static`], nothing can be sent before `finish`. With
/// [`Options::rsyncable`], a flush ends a piece, which takes about 100 bytes.
///
/// After `WouldBlock`, `Interrupted` or `TimedOut`, any call may be repeated: the encoder keeps what
/// the output has not taken. Use [`try_finish`](Self::try_finish) on such an output. Any other error
/// is final, so that a frame which lacks content never ends.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff::Encoder::new(Vec::new());
/// encoder.write_all(b"abracadabra")?;
/// let packed = encoder.finish()?;
/// assert_eq!(huff::decompress(&packed)?, b"abracadabra");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Encoder<W: Write> {
    writer: FrameWriter<Backlog<W>>,
    workers: Workers,
    stage: Stage,
    total_in: u64,
    /// Set during each step, so it stays set after a panic.
    is_broken: bool,
}

enum Stage {
    Open,
    /// Open, for the static method, which must see all content before it codes any.
    Spooling(Spool),
    /// Ending, with the windows that the spool has left.
    Replaying(Spool),
    /// Ending, with the rest of the window.
    Ending,
    Ended,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(out: W) -> Self {
        Self::with_options(out, &Options::new()).expect("the default options agree")
    }

    /// An encoder with `options`, unless they contradict each other.
    ///
    /// ```
    /// use std::io::{Read, Write};
    ///
    /// let options = huff::Options::new().method(huff::Method::Adaptive);
    /// let mut sent = Vec::new();
    /// let mut encoder = huff::Encoder::with_options(&mut sent, &options)?;
    /// encoder.write_all(b"one line\n")?;
    /// encoder.flush()?;
    ///
    /// // The other side can read the line before the frame has ended.
    /// let mut line = [0; 9];
    /// huff::Decoder::new(&sent[..]).read_exact(&mut line)?;
    /// assert_eq!(&line, b"one line\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_options(out: W, options: &Options) -> Result<Self, Error> {
        options.check()?;
        let is_static = options.method == Method::Static;
        let stage = if is_static { Stage::Spooling(Spool::new()?) } else { Stage::Open };
        let (writer, workers) = (FrameWriter::new(Backlog::new(out)), Workers::new(options));
        Ok(Self { writer, workers, stage, total_in: 0, is_broken: false })
    }

    /// The output.
    pub fn get_ref(&self) -> &W {
        &self.writer.get_ref().out
    }

    /// The output. Writing to it corrupts the frame, but the bytes already written may be removed.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = huff::Encoder::new(Vec::new());
    /// encoder.write_all(b"abra")?;
    /// encoder.flush()?;
    /// let sent = std::mem::take(encoder.get_mut());
    /// assert!(encoder.get_ref().is_empty());
    /// assert_eq!(huff::decompress(&[sent, encoder.finish()?].concat())?, b"abra");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer.get_mut().out
    }

    /// The same as [`finish`](Self::finish), under the name that `BufWriter` has for it.
    pub fn into_inner(self) -> Result<W, Error> {
        self.finish()
    }

    /// The bytes of content that were written to it.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The compressed bytes that the output has taken.
    pub fn total_out(&self) -> u64 {
        self.writer.written_bytes() - self.writer.get_ref().kept_bytes() as u64
    }

    /// Ends the frame and flushes the output. After `WouldBlock` it may be called again. Nothing can
    /// be written after it.
    pub fn try_finish(&mut self) -> io::Result<()> {
        Ok(self.end()?)
    }

    /// Like [`try_finish`](Self::try_finish), and gives the output back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.end().map(|()| self.writer.into_inner().out)
    }

    /// Like `write`, but `fill` puts up to `max_len` bytes straight into the window, and returns
    /// their number.
    #[doc(hidden)]
    pub fn write_with(
        &mut self,
        max_len: usize,
        fill: impl FnOnce(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        if !matches!(self.stage, Stage::Open | Stage::Spooling(_)) {
            return Err(already_finished());
        }
        self.make_room()?;
        let len = max_len.min(self.room());
        let content = &mut self.workers.next.content;
        // Growing by powers of two ends at the size of the window, and not beyond it.
        let room = content.room((content.len() + len).next_power_of_two() - content.len());
        let len = fill(&mut room[..len])?.min(len);
        content.advance(len);
        self.total_in += len as u64;
        Ok(len)
    }

    /// Sends the window if it is full, and returns whether it was.
    pub(crate) fn make_room(&mut self) -> Result<bool, Error> {
        let is_full = self.room() == 0;
        self.step(|this| if is_full { this.send(false) } else { Ok(()) }).map(|()| is_full)
    }

    /// Whether the last byte of the frame has been made.
    pub(crate) fn has_ended(&self) -> bool {
        matches!(self.stage, Stage::Ended)
    }

    /// Sends one of the windows that are left.
    pub(crate) fn step_to_end(&mut self) -> Result<(), Error> {
        self.step(|this| {
            let Workers { options, whole_code: code, next, .. } = &mut this.workers;
            let (stage, is_last) = match mem::replace(&mut this.stage, Stage::Ending) {
                Stage::Spooling(mut spool) => {
                    spool.append(&next.content)?;
                    *code = Some(whole_code(spool.input(), options)?);
                    this.stage = Stage::Replaying(spool);
                    return Ok(());
                }
                Stage::Replaying(spool) => {
                    let mut source = Source::starting_at(spool.input(), next.offset);
                    let window_bytes = options.budget().window_bytes;
                    Source::take(&mut source, window_bytes, &mut next.content)?
                        .fetch(&mut next.content)?;
                    (Stage::Replaying(spool), next.content.len() < window_bytes)
                }
                _ => (Stage::Ending, !options.is_rsyncable || this.room() > 0),
            };
            this.stage = if is_last { Stage::Ended } else { stage };
            this.send(is_last)
        })
    }

    fn end(&mut self) -> Result<(), Error> {
        while !self.has_ended() {
            self.step_to_end()?;
        }
        self.step(|this| this.writer.flush())
    }

    /// Sends the window, or with rsyncable output a full one up to its cut.
    fn send(&mut self, is_last: bool) -> Result<(), Error> {
        let is_full = self.room() == 0;
        let Self { writer, workers, stage, .. } = self;
        let len = workers.next.content.len();
        if let Stage::Spooling(spool) = stage {
            spool.append(&workers.next.content)?;
        } else if workers.options.is_rsyncable {
            let len = if is_full { len_to_cut(&workers.next.content) } else { len };
            return workers.start(len, is_last, writer);
        } else if writer.live_len() > 0 || (len < MAX_CHUNK_BYTES && !is_last) {
            workers.write_until(0, writer)?;
            writer.write_segment(&workers.next.content, &workers.options, is_last)?;
            workers.next.offset += len as u64;
        } else {
            return workers.start(len, is_last, writer);
        }
        workers.next.content.clear();
        Ok(())
    }

    /// How many more bytes fit the window or the live chunk.
    fn room(&self) -> usize {
        let Workers { options, next, .. } = &self.workers;
        match self.writer.live_len() {
            0 => max_window_bytes(options, next.offset) - next.content.len(),
            live_len => MAX_CHUNK_BYTES - live_len - next.content.len(),
        }
    }

    /// Runs `step` once the output has taken all earlier bytes, and reports if it does not take the
    /// new ones. After any error but a stall, the caller may have given up some content, so the frame
    /// must never end.
    fn step(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if mem::replace(&mut self.is_broken, true) {
            return Err(Error::Write(io::Error::other("an earlier write has failed")));
        }
        let drain = |this: &mut Self| this.writer.get_mut().drain().map_err(Error::Write);
        let outcome = drain(self).and_then(|()| step(self)).and_then(|()| drain(self));
        self.is_broken = match &outcome {
            Err(Error::Write(error)) => {
                !matches!(error.kind(), WouldBlock | Interrupted | TimedOut)
            }
            outcome => outcome.is_err(),
        };
        outcome
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, mut bytes: &[u8]) -> io::Result<usize> {
        self.write_with(bytes.len(), |room| bytes.read(room))
    }

    fn flush(&mut self) -> io::Result<()> {
        while matches!(self.stage, Stage::Open) && !self.workers.next.content.is_empty() {
            self.step(|this| this.send(false))?;
        }
        self.step(|this| this.workers.write_until(0, &mut this.writer))?;
        Ok(self.step(|this| this.writer.flush())?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("total_in", &self.total_in).finish_non_exhaustive()
    }
}
