//! The coders that a comparison runs, with one interface.

use std::io::Write;

use flate2::write::{GzDecoder, GzEncoder};

use super::subject::{Store, Subject};
use crate::error::Error;
use crate::method::Options;
use crate::parallel::passes::for_each_chunk;
use crate::parallel::source::Input;

pub enum Coder {
    Huff(Options),
    /// Deflate at its usual level.
    Gzip,
}

impl Coder {
    pub fn compress(&self, input: Input, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        match self {
            Self::Huff(options) => input.compress(out, options).map(drop),
            Self::Gzip => {
                let mut encoder = GzEncoder::new(out, flate2::Compression::default());
                copy(input, &mut encoder)?;
                encoder.try_finish().map_err(Error::Write)
            }
        }
    }

    pub fn decompress(&self, input: Input, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        match self {
            Self::Huff(options) => input.decompress(out, options).map(drop),
            Self::Gzip => {
                let mut decoder = GzDecoder::new(out);
                copy(input, &mut decoder)?;
                decoder.try_finish().map_err(Error::Write)
            }
        }
    }

    /// The size of its output for `subject`.
    pub fn size_of(&self, subject: &Subject) -> Result<u64, Error> {
        let mut packed = Store::default();
        subject.pass(&|_| (), |content| self.compress(content.input(), &mut packed))?;
        Ok(packed.size_bytes())
    }
}

fn copy(input: Input, out: &mut impl Write) -> Result<(), Error> {
    for_each_chunk(input, |chunk| out.write_all(chunk).map_err(Error::Write))
}
