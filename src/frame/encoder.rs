//! Compressing as a [`Write`].

use std::fmt;
use std::io::{self, Write};

use super::compress::whole_code;
use super::framing::Sealed;
use super::passes::{Spool, for_each_chunk};
use super::writer::FrameWriter;
use crate::code::CodeLengths;
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkEncoder, Method, Options};

/// Compresses what is written to it into one frame, on the calling thread.
///
/// [`finish`](Self::finish) ends the frame. An encoder that is only dropped leaves it open, so
/// that a reader sees it as truncated and not as all there was.
///
/// [`flush`](Write::flush) sends what was written so far, ready to decode, with at most 7 bytes
/// around it. With [`Method::Static`], nothing can be sent before `finish`.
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
    options: Options,
    chunks: ChunkEncoder,
    pending: Vec<u8>,
    spool: Option<Spool>,
    /// Set while the frame is written to, and so left set by a failure.
    is_broken: bool,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(out: W) -> Self {
        Self {
            writer: FrameWriter::new(out),
            options: Options::new(),
            chunks: ChunkEncoder::default(),
            pending: Vec::new(),
            spool: None,
            is_broken: false,
        }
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
        Ok(Self { options: options.clone(), spool, ..Self::new(out) })
    }

    /// Ends the frame, flushes the output and gives it back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.guarded(|this| {
            if let Some(mut spool) = this.spool.take() {
                spool.append(&this.pending)?;
                let code = whole_code(spool.input(), &this.options)?;
                for_each_chunk(spool.input(), |chunk| this.write_chunk(chunk, Some(&code)))?;
            } else if this.writer.live_len() > 0 {
                this.writer.write_segment(&this.pending, &this.options)?;
                this.writer.end()?;
            } else {
                if this.pending.len() == CHUNK_BYTES {
                    this.send_pending()?;
                }
                this.send_pending()?;
            }
            this.writer.flush()
        })?;
        Ok(self.writer.into_inner())
    }

    /// Passes on the pending bytes, which fill a chunk or are the last.
    fn send_pending(&mut self) -> Result<(), Error> {
        let mut pending = std::mem::take(&mut self.pending);
        match &mut self.spool {
            Some(spool) => spool.append(&pending)?,
            None if self.writer.live_len() > 0 => {
                self.writer.write_segment(&pending, &self.options)?
            }
            None => self.write_chunk(&pending, None)?,
        }
        pending.clear();
        self.pending = pending;
        Ok(())
    }

    fn write_chunk(
        &mut self,
        content: &[u8],
        whole_code: Option<&CodeLengths>,
    ) -> Result<(), Error> {
        let coded = self.chunks.encode(content, &self.options, whole_code);
        let chunk = Sealed::new(coded, self.chunks.payload(content), content);
        self.writer.write_chunk(chunk, self.chunks.payload(content))
    }

    fn room(&self) -> usize {
        CHUNK_BYTES - self.writer.live_len() - self.pending.len()
    }

    /// Runs `step`, unless an earlier one has left part of a chunk in the output.
    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_broken, true) {
            return Err(Error::Write(io::Error::other("an earlier write has failed")));
        }
        step(self)?;
        self.is_broken = false;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.guarded(|this| if this.room() == 0 { this.send_pending() } else { Ok(()) })?;
        let len = bytes.len().min(self.room());
        self.pending.extend_from_slice(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|this| {
            if this.room() == 0 {
                this.send_pending()?;
            } else if this.spool.is_none() {
                this.writer.write_segment(&this.pending, &this.options)?;
                this.pending.clear();
            }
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
