//! Decompressing as a [`Write`].

use std::fmt;
use std::io::{self, ErrorKind, Read, Write};
use std::panic::AssertUnwindSafe;

use super::{already_finished, write_some};
use crate::api::content::ContentReader;
use crate::error::Error;
use crate::method::Options;
use crate::parallel::source::Blocking;

/// The most input that one write takes, which bounds what is held while the output blocks.
const MAX_WRITE_BYTES: usize = 256 << 10;

/// Decompresses the frames that are written to it, on the calling thread.
///
/// Content goes to the output as soon as it has passed its checksum. Only
/// [`finish`](Self::finish) or [`try_finish`](Self::try_finish) can tell that the input was
/// truncated. Any error other than the inner writer's own wraps an [`Error`], and is final.
///
/// ```
/// use std::io::Write;
///
/// let mut decoder = huff::write::Decoder::new(Vec::new());
/// for piece in huff::compress(b"abracadabra").chunks(5) {
///     decoder.write_all(piece)?;
/// }
/// assert_eq!(decoder.finish()?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<W: Write> {
    content: ContentReader<Blocking<Starved>>,
    out: W,
    total_in: u64,
    /// A failure of the output during a write that had already taken its bytes.
    deferred: Option<AssertUnwindSafe<io::Error>>,
}

/// The frame reader's stream, which has no bytes of its own: all are pushed into its source. A read
/// blocks until the input has ended.
struct Starved {
    has_ended: bool,
}

impl Read for Starved {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if self.has_ended { Ok(0) } else { Err(ErrorKind::WouldBlock.into()) }
    }
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default options.
    pub fn new(out: W) -> Self {
        Self::with_options(out, &Options::new())
    }

    /// A decoder with the table, base and size limit of `options`.
    pub fn with_options(out: W, options: &Options) -> Self {
        let content = ContentReader::new(Blocking(Starved { has_ended: false }), options);
        Self { content, out, total_in: 0, deferred: None }
    }

    /// The output.
    pub fn get_ref(&self) -> &W {
        &self.out
    }

    /// The output.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    /// The compressed bytes that were written to it.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes of content that the output has taken.
    pub fn total_out(&self) -> u64 {
        self.content.total_out
    }

    /// Ends the input, checks that its last frame is whole, and flushes the output. After an error
    /// of the output it may be called again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.content.stream_mut().0.has_ended = true;
        self.flush()
    }

    /// Like [`try_finish`](Self::try_finish), and gives the output back.
    pub fn finish(mut self) -> Result<W, Error> {
        let outcome = self.try_finish();
        outcome.map(|()| self.out).map_err(|error| error.downcast().unwrap_or_else(Error::Write))
    }

    /// Writes all content that the input so far holds.
    fn drain(&mut self) -> io::Result<()> {
        self.deferred.take().map_or(Ok(()), |error| Err(error.0))?;
        loop {
            match self.content.fill() {
                Ok(true) => {}
                Err(error) if self.content.has_failed => return Err(error.into()),
                // The input has ended, or more of it is needed.
                _ => return Ok(()),
            }
            let len = write_some(&mut self.out, self.content.fill_buf()?)?;
            self.content.consume(len);
        }
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.content.stream().0.has_ended {
            return Err(already_finished());
        }
        self.drain()?;
        let len = bytes.len().min(MAX_WRITE_BYTES);
        self.content.reader.source_mut().push(&bytes[..len]);
        self.total_in += len as u64;
        match self.drain() {
            Err(error) if self.content.has_failed => return Err(error),
            // By the next call the output may be ready, so that call asks it again.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => self.deferred = outcome.err().map(AssertUnwindSafe),
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain().and_then(|()| self.out.flush())
    }
}

impl<W: Write> fmt::Debug for Decoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("total_in", &self.total_in).finish_non_exhaustive()
    }
}
