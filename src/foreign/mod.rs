//! The formats of other tools: gzip, compress and pack.
//!
//! Each has a folder, with a file that writes it and one that reads it.

mod compress;
mod error;
mod format;
mod gzip;
mod members;
mod pack;
mod reader;
mod serial;
mod sink;
#[cfg(test)]
mod tests;

use std::io::Write;

pub use error::{Error, Fault};
pub use format::Format;
pub use members::Trailing;
use reader::MemberReader;
use sink::Sink;

use crate::method::Options;
use crate::parallel::Totals;
use crate::parallel::source::Input;

/// Compresses `input` to `out`. Only gzip uses more than one thread.
pub fn compress(
    format: Format,
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    format.check(options)?;
    let mut sink = Sink::new(out);
    let read_bytes = match format {
        Format::Gzip => gzip::write(input, &mut sink, options)?,
        Format::Compress => compress::write(input, &mut sink)?,
        Format::Pack => pack::write(input, &mut sink, options)?,
    };
    Ok(Totals { read_bytes, written_bytes: sink.written_bytes() })
}

/// Decompresses `input`, from its magic number on, to `out`. Members after the first may be in any
/// of the formats, as for gzip.
///
/// None of these formats can be checked before its end. So after an error `out` has all that was
/// decoded before the fault was detected, which may be wrong.
pub fn decompress(
    format: Format,
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals, Error> {
    let (totals, trailing) = decompress_members(format, input, out, options)?;
    trailing.map_or(Ok(totals), |trailing| Err(trailing.error))
}

/// Like [`decompress`], but returns any bytes after the last member, to be read on.
pub fn decompress_members<'a>(
    format: Format,
    input: Input<'a>,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<(Totals, Option<Trailing<'a>>), Error> {
    members::decode(MemberReader::new(format, input), Sink::new(out), options)
}
