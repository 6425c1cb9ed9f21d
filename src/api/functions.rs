//! Compressing and decompressing in one call.

use std::io::{Read, Write};

use super::contexts;
use crate::error::Error;
use crate::frame::{self, Workspace};
use crate::method::{ChunkEncoder, Options};
use crate::parallel::source::{Blocking, Cautious, Input};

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

/// Compresses `input`. It fails only if the options contradict each other or are out of range, or
/// if their base cannot be read.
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
/// A [`Compressor`](crate::Compressor) reuses its working memory too.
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
    frame::compress_slice(&mut ChunkEncoder::default(), input, out, options)
}

/// The most that `len` bytes can compress to, with any options. Each flush may add to it.
///
/// ```
/// assert_eq!(huff::compress_bound(1 << 20), (1 << 20) + 512);
/// assert!(huff::compress(b"abc").len() <= huff::compress_bound(3));
/// ```
pub const fn compress_bound(len: usize) -> usize {
    // No window is larger than it is stored, with a header of 32 bytes for each MiB or part of one.
    // Rsyncable output adds 68 bytes to each window, and all but the first and last have 512 KiB.
    len.saturating_add(len / 4096 + 256)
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
    out: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    Ok(Input::Stream(&mut Blocking(input) as _).compress(out, options)?.written_bytes)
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
    contexts::decompress_into(&mut Workspace::default(), input, out, options)
}

/// Decompresses all of `input` to `out`, in bounded memory. Returns the number of bytes written.
///
/// After an error, `out` has the verified content that came before the damage.
///
/// A read cannot be interrupted. So that an idle reader does not hold up an error, the threads
/// finish their work after each short read. To keep them busy on a pipe or a socket, make it a
/// [`Stream`](crate::Stream) and call [`Input::decompress`].
///
/// ```
/// // Checks the data, and keeps nothing.
/// let packed = huff::compress(b"abracadabra");
/// assert_eq!(huff::decompress_stream(&packed[..], std::io::sink(), &huff::Options::new())?, 11);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn decompress_stream(
    input: impl Read + Send,
    out: impl Write + Send,
    options: &Options,
) -> Result<u64, Error> {
    Ok(Input::Stream(&mut Cautious::new(input) as _).decompress(out, options)?.written_bytes)
}

/// The size of the content of one or more frames, from their headers alone.
///
/// Nothing is decoded, so for data that is not trusted it is only a claim.
///
/// ```
/// assert_eq!(huff::content_size(&huff::compress(&[0; 100_000]))?, 100_000);
/// # Ok::<(), huff::Error>(())
/// ```
pub fn content_size(input: &[u8]) -> Result<u64, Error> {
    Ok(Input::Memory(input).summarize()?.content_bytes)
}
