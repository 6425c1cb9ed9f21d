//! A very fast Huffman compressor.
//!
//! ```
//! let text = b"It was the best of times, it was the worst of times.".repeat(20);
//! let packed = huff::compress(&text);
//! assert!(packed.len() < text.len() * 6 / 10);
//! assert_eq!(huff::decompress(&packed)?, text);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | data | compress | decompress |
//! |---|---|---|
//! | a slice | [`compress`], [`compress_with`] | [`decompress`], [`decompress_with`] |
//! | a slice, into a vector that is used again | [`compress_into`] | [`decompress_into`] |
//! | from a reader to a writer, on many threads | [`compress_stream`] | [`decompress_stream`] |
//! | as a `Write` or a `Read` | [`Encoder`] | [`Decoder`] |
//!
//! [`Options`] chooses the [`Method`], the threads, a [`Table`] for short messages, and a limit
//! on the output. The compressed bytes are those of a `.huf` file.
//!
//! Every later version decodes what this one writes, and keeps every item that is documented here.
//! It may write other bytes for the same input, add variants to the enums and fields to their
//! variants, and reword a message.

mod bits;
mod code;
mod error;
mod explain;
mod foreign;
mod frame;
mod kernel;
mod limits;
mod method;
#[cfg(test)]
mod testing;
mod text;

use std::io::{Read, Write};

use bits::Buffer;
pub use error::{Damage, Error};
use frame::source::{Blocking, Input};
pub use frame::{Decoder, Encoder};
pub use method::table::{Table, TableError};
pub use method::{Element, Method, Options};

/// What the `huff` command, the benchmarks and the fuzzers need beyond the public interface.
/// Nothing here is promised to stay.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::Grouped;

    macro_rules! expose {
        ($($module:ident),*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    expose!(bits, code, explain, foreign, frame, kernel, limits, method, text);
}

/// Compresses `input` with the default options.
///
/// ```
/// let packed = huff::compress(&[0; 100_000]);
/// assert!(packed.len() < 20);
/// ```
pub fn compress(input: &[u8]) -> Vec<u8> {
    compress_with(input, &Options::new())
        .expect("the default options agree, and memory takes any write")
}

/// Compresses `input`. It fails only if the options contradict each other or are out of range.
///
/// ```
/// use huff::{Error, Method, Options};
///
/// let lzw = Options::new().method(Method::Lzw);
/// assert!(huff::compress_with(&b"ABC".repeat(1000), &lzw)?.len() < 200);
/// assert!(matches!(huff::compress_with(b"ABC", &lzw.window(4096)), Err(Error::Options(_))));
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_with(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    compress_into(input, &mut out, options).map(|()| out)
}

/// Like [`compress_with`], but replaces the content of `out`, and so reuses its memory.
///
/// ```
/// let (options, mut packed) = (huff::Options::new(), Vec::new());
/// for record in ["first", "second"] {
///     huff::compress_into(record.as_bytes(), &mut packed, &options)?;
///     assert_eq!(huff::decompress(&packed)?, record.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_into(input: &[u8], out: &mut Vec<u8>, options: &Options) -> Result<(), Error> {
    frame::compress_slice(input, out, options)
}

/// Compresses all of `input` to `out`, in bounded memory. Returns the number of bytes written.
///
/// ```
/// let options = huff::Options::new().threads(4);
/// let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
/// huff::compress_stream(&b"abracadabra"[..], &mut packed, &options)?;
/// huff::decompress_stream(&packed[..], &mut unpacked, &options)?;
/// assert_eq!(unpacked, b"abracadabra");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn compress_stream(
    input: impl Read + Send,
    mut out: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    Ok(frame::compress(Input::Stream(&mut Blocking(input)), &mut out, options)?.written_bytes)
}

/// Decompresses one or more frames, however large their content is. For data that is not
/// trusted, use [`decompress_with`] and [`Options::max_size`].
///
/// ```
/// let packed = [huff::compress(b"abra"), huff::compress(b"cadabra")].concat();
/// assert_eq!(huff::decompress(&packed)?, b"abracadabra");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress(input: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with(input, &Options::new())
}

/// Decompresses one or more frames.
///
/// ```
/// let mut packed = huff::compress(b"abracadabra");
/// packed.pop();
/// let error = huff::decompress_with(&packed, &huff::Options::new().max_size(1 << 20)).unwrap_err();
/// assert!(matches!(error, huff::Error::Truncated { offset: 0, .. }));
/// ```
pub fn decompress_with(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    decompress_into(input, &mut out, options).map(|()| out)
}

/// Like [`decompress_with`], but replaces the content of `out`, and so reuses its memory.
/// After an error, `out` is empty.
///
/// ```
/// let mut content = b"what was here".to_vec();
/// huff::decompress_into(&huff::compress(b"abracadabra"), &mut content, &huff::Options::new())?;
/// assert_eq!(content, b"abracadabra");
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress_into(input: &[u8], out: &mut Vec<u8>, options: &Options) -> Result<(), Error> {
    let outcome = if options.threads > 1 {
        out.clear();
        frame::decompress(Input::Memory(input), out, options).map(drop)
    } else {
        let mut buffer = Buffer::reusing(std::mem::take(out));
        let outcome = frame::decompress_slice(input, &mut buffer, options);
        *out = buffer.into_vec();
        outcome
    };
    outcome.inspect_err(|_| out.clear())
}

/// Decompresses all of `input` to `out`, in bounded memory. Returns the number of bytes written.
///
/// After an error, `out` has the checked content that came before the damage.
///
/// ```
/// // Checks the data, and keeps nothing.
/// let packed = huff::compress(b"abracadabra");
/// assert_eq!(huff::decompress_stream(&packed[..], std::io::sink(), &huff::Options::new())?, 11);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress_stream(
    input: impl Read + Send,
    mut out: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    Ok(frame::decompress(Input::Stream(&mut Blocking(input)), &mut out, options)?.written_bytes)
}
