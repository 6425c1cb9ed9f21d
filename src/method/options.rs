//! What a caller can choose.

use std::time::Duration;

use super::adaptive::DEFAULT_WINDOW;
use super::table::Table;
use crate::error::Error;
use crate::kernel::Kernel;
use crate::limits::{MAX_THREADS, WINDOW_RANGE};

/// How the input is modelled. Decompressing needs no method: the data names its own.
///
/// ```
/// use huff::{Method, Options};
///
/// let text = b"to be, or not to be, ".repeat(100);
/// let best = huff::compress_with(&text, &Options::new().method(Method::Best))?;
/// assert!(best.len() <= huff::compress(&text).len());
/// assert_eq!(huff::decompress(&best)?, text);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// [`Block`](Self::Block), or planes for arrays of numbers, or a built-in table for a short
    /// message.
    #[default]
    Auto,
    /// A table for each stretch of like data.
    Block,
    /// One table for the whole input, in two passes. A stream is copied to a temporary file.
    Static,
    /// A table for each block, from a sample of it. The fastest.
    Sampled,
    /// A tree that changes after every byte, so that no table is sent.
    Adaptive,
    /// Two bytes as one symbol.
    Pair,
    /// A dictionary of repeated strings.
    Lzw,
    /// Arrays of numbers, with a plane for each byte of an element.
    Planes,
    /// The smallest of several methods for each chunk.
    Best,
}

/// The type of the numbers in an array, little-endian.
///
/// ```
/// let counter: Vec<u8> = (0..100_000_u32).flat_map(u32::to_le_bytes).collect();
/// let packed = huff::compress_with(&counter, &huff::Options::new().element(huff::Element::I32))?;
/// assert!(packed.len() < counter.len() / 100);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Element {
    /// bfloat16.
    Bf16,
    /// IEEE half precision.
    F16,
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
    /// 16-bit integers, signed or not.
    I16,
    /// 32-bit integers, signed or not.
    I32,
    /// 64-bit integers, signed or not.
    I64,
}

/// Choices for compressing and decompressing. Each direction ignores those of the other.
///
/// ```
/// use huff::{Method, Options};
///
/// let options = Options::new().method(Method::Adaptive).window(4096);
/// let packed = huff::compress_with(b"abracadabra", &options)?;
/// assert!(huff::decompress_with(&packed, &Options::new().max_size(10)).is_err());
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) threads: usize,
    pub(crate) window: Option<u32>,
    pub(crate) element: Option<Element>,
    pub(crate) table: Option<Table>,
    pub(crate) max_size: u64,
    pub(crate) kernel: Kernel,
    pub(crate) flush_after: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// [`Method::Auto`] on the calling thread, with no limit on the output.
    pub fn new() -> Self {
        Self {
            method: Method::Auto,
            threads: 1,
            window: None,
            element: None,
            table: None,
            max_size: u64::MAX,
            kernel: Kernel::best(),
            flush_after: None,
        }
    }

    /// Compresses with `method`.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Works on up to `threads` threads, from 1 to 256. The output is the same for any number.
    ///
    /// [`Encoder`](crate::Encoder) and [`Decoder`](crate::Decoder) use the calling thread alone.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, MAX_THREADS), ..self }
    }

    /// Lets [`Method::Adaptive`] halve its weights when they add up to `window`, from 512 to 2^24.
    #[must_use]
    pub fn window(self, window: u32) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Compresses the input as planes of this type, and does not guess one.
    #[must_use]
    pub fn element(self, element: Element) -> Self {
        Self { element: Some(element), ..self }
    }

    /// Compresses with `table` in place of a method, or decompresses data that needs it.
    #[must_use]
    pub fn table(self, table: Table) -> Self {
        Self { table: Some(table), ..self }
    }

    /// Stops decompressing with [`Error::TooLarge`] before the output passes `size_bytes`.
    /// Set it for untrusted data: a few bytes can stand for a mebibyte.
    #[must_use]
    pub fn max_size(self, size_bytes: u64) -> Self {
        Self { max_size: size_bytes, ..self }
    }

    /// Uses `kernel`, not the best that the CPU has.
    #[doc(hidden)]
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sends what was read from a stream once it has waited so long.
    #[doc(hidden)]
    #[must_use]
    pub fn flush_after(self, wait: Duration) -> Self {
        Self { flush_after: Some(wait), ..self }
    }

    /// Checks that the method can honour the other choices for compressing.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let method = self.method;
        let conflict = if self.window.is_some() && method != Method::Adaptive {
            "only the adaptive method has a window"
        } else if !WINDOW_RANGE.contains(&self.window_or_default()) {
            "the window must be from 512 to 16,777,216"
        } else if self.element.is_some()
            && !matches!(method, Method::Auto | Method::Planes | Method::Best)
        {
            "only the planes method has an element type"
        } else if self.table.is_some()
            && (self.element.is_some() || !matches!(method, Method::Auto | Method::Best))
        {
            "a table takes the place of a method and an element type"
        } else if self.flush_after.is_some() && method == Method::Static {
            "the static method must see all its input first, so it cannot flush"
        } else {
            return Ok(());
        };
        Err(Error::Options(conflict))
    }

    pub(crate) fn window_or_default(&self) -> u32 {
        self.window.unwrap_or(DEFAULT_WINDOW)
    }
}
