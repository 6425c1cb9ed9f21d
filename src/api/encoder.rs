//! Compressing as a [`Write`].

use std::fmt;
use std::io::{self, Write};

use super::workers::Workers;
use crate::error::Error;
use crate::frame::{FrameWriter, whole_code};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Method, Options};
use crate::parallel::passes::{Spool, for_each_chunk};

/// Compresses what is written to it into one frame.
///
/// With [`Options::threads`], other threads do the coding while the caller goes on writing. The
/// output is written by the calling thread alone.
///
/// [`finish`](Self::finish) ends the frame. Dropping the encoder leaves the frame open, so that a
/// reader sees it as truncated and not as complete.
///
/// [`flush`](Write::flush) sends what was written so far, ready to decode, with at most 7 bytes of
/// framing. With [`Method::Static`], nothing can be sent before `finish`.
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
    writer: FrameWriter<W>,
    workers: Workers,
    pending: Vec<u8>,
    spool: Option<Spool>,
    /// Set during each write to the frame, so it stays set after a failure.
    is_broken: bool,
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
        let spool = (options.method == Method::Static).then(Spool::new).transpose()?;
        let (writer, workers) = (FrameWriter::new(out), Workers::new(options));
        Ok(Self { writer, workers, pending: Vec::new(), spool, is_broken: false })
    }

    /// The output.
    pub fn get_ref(&self) -> &W {
        self.writer.get_ref()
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
        self.writer.get_mut()
    }

    /// The same as [`finish`](Self::finish), under the name that `BufWriter` has for it.
    pub fn into_inner(self) -> Result<W, Error> {
        self.finish()
    }

    /// Ends the frame, flushes the output and gives it back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.guarded(|this| {
            if let Some(mut spool) = this.spool.take() {
                spool.append(&this.pending)?;
                this.pending.clear();
                this.workers.use_code(whole_code(spool.input(), &this.workers.options)?);
                for_each_chunk(spool.input(), |bytes| this.append_all(bytes))?;
            }
            this.send_pending(true)?;
            this.writer.flush()
        })?;
        Ok(self.writer.into_inner())
    }

    /// Buffers as many of `bytes` as fit the window or the live chunk, and returns their number.
    fn append(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        if self.room() == 0 {
            self.send_pending(false)?;
        }
        let len = bytes.len().min(self.room());
        self.pending.extend_from_slice(&bytes[..len]);
        Ok(len)
    }

    fn append_all(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            bytes = &bytes[self.append(bytes)?..];
        }
        Ok(())
    }

    fn send_pending(&mut self, is_last: bool) -> Result<(), Error> {
        let is_segment =
            self.writer.live_len() > 0 || (self.pending.len() < MAX_CHUNK_BYTES && !is_last);
        if let Some(spool) = &mut self.spool {
            spool.append(&self.pending)?;
        } else if is_segment {
            self.workers.write_all_started(&mut self.writer)?;
            self.writer.write_segment(&self.pending, &self.workers.options, is_last)?;
        } else {
            self.workers.start(&mut self.pending, is_last, &mut self.writer)?;
        }
        self.pending.clear();
        Ok(())
    }

    fn room(&self) -> usize {
        match self.writer.live_len() {
            0 => self.workers.options.budget().window_bytes - self.pending.len(),
            live_len => MAX_CHUNK_BYTES - live_len - self.pending.len(),
        }
    }

    /// Runs `step`, unless an earlier step has failed and may have left part of a chunk in the
    /// output.
    fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if std::mem::replace(&mut self.is_broken, true) {
            return Err(Error::Write(io::Error::other("an earlier write has failed")));
        }
        step(self).inspect(|_| self.is_broken = false)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.guarded(|this| this.append(bytes))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|this| {
            this.send_pending(false)?;
            this.workers.write_all_started(&mut this.writer)?;
            this.writer.flush()
        })?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("written_bytes", &self.writer.written_bytes())
            .finish_non_exhaustive()
    }
}
