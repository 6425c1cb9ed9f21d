//! The formats that people already have: gzip, compress and pack.

mod error;
mod format;

use std::io::Write;

pub use error::{Error, Fault};
pub use format::{Format, SNIFF_BYTES, sniff};

use crate::frame::Totals;
use crate::frame::source::Input;
use crate::method::Options;

/// Compresses `input` to `out`. Outline only.
pub fn compress(
    format: Format,
    _input: Input,
    _out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    format.check(options)?;
    Err(crate::Error::Options("not built yet").into())
}

/// Decompresses `input`, from its magic number on, to `out`. Outline only.
pub fn decompress(
    _format: Format,
    _input: Input,
    _out: &mut (dyn Write + Send),
    _options: &Options,
) -> Result<Totals, Error> {
    Err(crate::Error::Options("not built yet").into())
}
