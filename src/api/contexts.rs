//! Compressing and decompressing slices, with memory that is kept between calls.

use std::fmt;

use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::{self, ALL, FrameReader, Workspace};
use crate::method::base::Base;
use crate::method::{ChunkEncoder, Options};
use crate::parallel::source::{Input, Source};

/// Compresses one slice after another, and keeps its working memory between them.
///
/// On one thread, once its buffers and the output have grown to the largest input, it allocates
/// nothing. The exceptions are levels 7 to 9, a base, rsyncable output,
/// [`Method::Pair`](crate::Method::Pair),
/// [`Method::Bwt`](crate::Method::Bwt), a [table](Options::table) on inputs above 4 KiB, and records of
/// more than 520 fields.
///
/// ```
/// let mut compressor = huff::Compressor::new(&huff::Options::new().level(2))?;
/// let mut packed = Vec::new();
/// for record in ["first", "second"] {
///     compressor.compress_into(record.as_bytes(), &mut packed);
///     assert_eq!(huff::decompress(&packed)?, record.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Default)]
pub struct Compressor {
    options: Options,
    encoder: ChunkEncoder,
}

impl Compressor {
    /// A compressor with `options`, unless they contradict each other. As its methods cannot fail,
    /// a base must be [in memory](Base::from_bytes).
    pub fn new(options: &Options) -> Result<Self, Error> {
        if options.base.as_ref().is_some_and(Base::may_fail) {
            return Err(Error::Options("a Compressor takes only a base that is in memory"));
        }
        options.check().map(|()| Self { options: options.clone(), ..Self::default() })
    }

    /// Compresses `input` into a new vector.
    pub fn compress(&mut self, input: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        self.compress_into(input, &mut out);
        out
    }

    /// Replaces the content of `out` with the compressed `input`.
    pub fn compress_into(&mut self, input: &[u8], out: &mut Vec<u8>) {
        frame::compress_slice(&mut self.encoder, input, out, &self.options)
            .expect("the options agree, and memory takes any write");
    }
}

/// Decompresses one slice after another, and keeps its working memory between them.
///
/// On one thread, once its buffers and the output have grown to the largest input, it allocates
/// nothing, except for data that was flushed, coded as pairs, or has records of more than 520 fields.
///
/// ```
/// let (mut decompressor, mut content) = (huff::Decompressor::default(), Vec::new());
/// for record in ["first", "second"] {
///     decompressor.decompress_into(&huff::compress(record.as_bytes()), &mut content)?;
///     assert_eq!(content, record.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Default)]
pub struct Decompressor {
    options: Options,
    workspace: Workspace,
    piece: Buffer,
}

impl Decompressor {
    /// A decompressor with the table, base, threads and size limit of `options`.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// Decompresses one or more frames into a new vector.
    pub fn decompress(&mut self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.decompress_into(input, &mut out).map(|()| out)
    }

    /// Replaces the content of `out` with that of one or more frames. After an error it is empty.
    pub fn decompress_into(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        decompress_into(&mut self.workspace, input, out, &self.options)
    }

    /// Decompresses one or more frames to the start of `out`, on the calling thread, and returns
    /// the size of their content. If that does not fit, the error is [`Error::TooLarge`]. Only
    /// content that has passed its checksum is written.
    ///
    /// ```
    /// let packed = huff::compress(b"abracadabra");
    /// let mut content = vec![0; huff::content_size(&packed)? as usize];
    /// assert_eq!(huff::Decompressor::default().decompress_to_buffer(&packed, &mut content)?, 11);
    /// assert_eq!(content, b"abracadabra");
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn decompress_to_buffer(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let options = self.options.clone().max_size(self.options.max_size.min(out.len() as u64));
        let mut reader: FrameReader = FrameReader::new(Source::new(Input::Memory(input)), ALL);
        let mut len = 0;
        loop {
            self.piece.clear();
            if reader.decode_next(&mut self.workspace, &options, &mut self.piece)?.is_none() {
                return Ok(len);
            }
            out[len..][..self.piece.len()].copy_from_slice(&self.piece);
            len += self.piece.len();
        }
    }
}

pub(super) fn decompress_into(
    workspace: &mut Workspace,
    input: &[u8],
    out: &mut Vec<u8>,
    options: &Options,
) -> Result<(), Error> {
    let outcome = if options.crew.threads > 1 {
        out.clear();
        Input::Memory(input).decompress(&mut *out, options).map(drop)
    } else {
        let mut buffer = Buffer::reusing(std::mem::take(out));
        let outcome = frame::decompress_slice(workspace, input, &mut buffer, options);
        *out = buffer.into_vec();
        outcome
    };
    outcome.inspect_err(|_| out.clear())
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("options", &self.options).finish_non_exhaustive()
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor").field("options", &self.options).finish_non_exhaustive()
    }
}
