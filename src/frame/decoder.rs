//! Decompressing as a [`Read`].

use std::fmt;
use std::io::{self, BufRead, Read};

use super::decompress::{Reader, Workspace};
use super::source::{Blocking, Input, Source};
use super::walker::Walker;
use crate::bits::Buffer;
use crate::method::Options;

/// Decompresses all frames of a reader, on the calling thread.
///
/// It gives out only bytes that have passed their check. An error that is not the inner reader's
/// own holds an [`Error`](crate::Error), and after any error all reads fail.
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
pub struct Decoder<R: Read> {
    reader: Reader<'static, Blocking<R>>,
    options: Options,
    workspace: Workspace,
    content: Buffer,
    given_bytes: usize,
    has_failed: bool,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new())
    }

    /// A decoder with the table and size limit of `options`.
    pub fn with_options(input: R, options: &Options) -> Self {
        Self {
            reader: Reader::new(Walker::new(Source::new(Input::Stream(Blocking(input))))),
            options: options.clone(),
            workspace: Workspace::default(),
            content: Buffer::default(),
            given_bytes: 0,
            has_failed: false,
        }
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.has_failed {
            return Err(io::Error::other("an earlier read has failed"));
        }
        while self.given_bytes == self.content.len() {
            self.content.clear();
            self.given_bytes = 0;
            let outcome =
                self.reader.decode_next(&mut self.workspace, &self.options, &mut self.content);
            self.has_failed = outcome.is_err();
            if !outcome? {
                break;
            }
        }
        Ok(&self.content[self.given_bytes..])
    }

    fn consume(&mut self, len: usize) {
        self.given_bytes = self.content.len().min(self.given_bytes + len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("offset", &self.reader.walker.offset())
            .finish_non_exhaustive()
    }
}
