//! Decompressing as a [`Read`].

use std::fmt;
use std::io::{self, BufRead, Read};

use crate::api::content::ContentReader;
use crate::method::Options;
use crate::parallel::source::Blocking;

/// Decompresses all frames of a reader, on the calling thread.
///
/// It returns only bytes that have passed their checksum. Any error other than the inner reader's
/// own wraps an [`Error`](crate::Error), and is final. After one of the reader's, such as
/// `WouldBlock`, the next read continues.
///
/// ```
/// use std::io::Read;
///
/// let packed = huff::compress(b"abracadabra");
/// let mut text = String::new();
/// huff::Decoder::new(&packed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R: Read>(ContentReader<Blocking<R>>);

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new())
    }

    /// A decoder with the table, base and size limit of `options`.
    pub fn with_options(input: R, options: &Options) -> Self {
        Self(ContentReader::new(Blocking(input), options))
    }

    /// Ends with the first frame, or the first series of [rsyncable](Options::rsyncable) frames, and
    /// reads no byte after it. That takes many small reads, so give it a buffered reader.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let stream = [&huff::compress(b"abracadabra")[..], b"something else"].concat();
    /// let (mut decoder, mut text) = (huff::Decoder::new(&stream[..]).single_frame(), String::new());
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "abracadabra");
    /// assert_eq!(decoder.into_inner(), b"something else");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.0.reader.stop_after_frame();
        self
    }

    /// The compressed bytes that were decoded. A few more may have been read.
    pub fn total_in(&self) -> u64 {
        self.0.reader.source().offset()
    }

    /// The bytes of content that were given out.
    pub fn total_out(&self) -> u64 {
        self.0.total_out
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.0.stream().0
    }

    /// The inner reader. Reading from it corrupts the stream for this decoder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.stream_mut().0
    }

    /// Returns the inner reader. Unless [`single_frame`](Self::single_frame) is set, more may have
    /// been read from it than was decoded.
    pub fn into_inner(self) -> R {
        self.0.into_stream().0
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.0.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(out).inspect(|&len| self.consume(len))
    }
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("total_in", &self.total_in()).finish_non_exhaustive()
    }
}
