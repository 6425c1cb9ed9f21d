//! Compressing as a [`Read`].

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, BufRead, Read};

use crate::api::write;
use crate::error::Error;
use crate::method::Options;

/// The size of the first read. Later ones grow with the input, up to a window.
const FIRST_READ_BYTES: u64 = 4096;

/// Gives the compressed form of all that its inner reader has.
///
/// The bytes are those of [`write::Encoder`], and come a window at a time.
///
/// ```
/// use std::io::Read;
///
/// let mut packed = Vec::new();
/// huff::read::Encoder::new(&b"abracadabra"[..]).read_to_end(&mut packed)?;
/// assert_eq!(huff::decompress(&packed)?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<R: Read> {
    input: R,
    has_input_ended: bool,
    encoder: write::Encoder<VecDeque<u8>>,
}

impl<R: Read> Encoder<R> {
    /// An encoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new()).expect("the default options agree")
    }

    /// An encoder with `options`, unless they contradict each other.
    pub fn with_options(input: R, options: &Options) -> Result<Self, Error> {
        let encoder = write::Encoder::with_options(VecDeque::new(), options)?;
        Ok(Self { input, has_input_ended: false, encoder })
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.input
    }

    /// The inner reader. What is read from it is not compressed.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input
    }

    /// Returns the inner reader. What was read from it and not yet given out is lost.
    pub fn into_inner(self) -> R {
        self.input
    }

    /// The bytes that were read from the inner reader.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// The compressed bytes that were given out.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out() - self.encoder.get_ref().len() as u64
    }
}

impl<R: Read> BufRead for Encoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Self { input, has_input_ended, encoder } = self;
        while encoder.get_ref().is_empty() && !encoder.has_ended() {
            if *has_input_ended {
                encoder.step_to_end()?;
            } else if !encoder.make_room()? {
                let len = encoder.total_in().clamp(FIRST_READ_BYTES, u32::MAX.into()) as usize;
                *has_input_ended = encoder.write_with(len, |room| input.read(room))? == 0;
            }
        }
        encoder.get_mut().fill_buf()
    }

    fn consume(&mut self, len: usize) {
        let packed = self.encoder.get_mut();
        packed.consume(len.min(packed.len()));
    }
}

impl<R: Read> Read for Encoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(out).inspect(|&len| self.consume(len))
    }
}

impl<R: Read> fmt::Debug for Encoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("total_in", &self.total_in()).finish_non_exhaustive()
    }
}
