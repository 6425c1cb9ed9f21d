//! The operations on an [`Input`].

use std::io::Write;
use std::ops::Range;

use crate::error::Error;
use crate::frame::{self, ALL, Salvaged, Summary};
use crate::method::Options;
use crate::parallel::Totals;
use crate::parallel::source::Input;

impl Input<'_> {
    /// Compresses the whole input to `out`, in bounded memory.
    pub fn compress(self, mut out: impl Write + Send, options: &Options) -> Result<Totals, Error> {
        frame::compress(self, &mut out, options)
    }

    /// Decompresses all its frames to `out`, in bounded memory.
    ///
    /// After an error, `out` has the verified content that came before the damage.
    pub fn decompress(self, out: impl Write + Send, options: &Options) -> Result<Totals, Error> {
        self.decompress_range(ALL, out, options)
    }

    /// Like [`decompress`](Self::decompress), but writes only the content within `range`. It
    /// decodes only the windows that hold the range, and any short frames before it.
    pub fn decompress_range(
        self,
        range: Range<u64>,
        mut out: impl Write + Send,
        options: &Options,
    ) -> Result<Totals, Error> {
        frame::decompress_range(self, &mut out, range, options)
    }

    /// Decompresses every chunk that is still valid to `out`, with zeros for what is lost between
    /// them, and lists the losses. A stream is first copied to a temporary file.
    ///
    /// Damage is not an error. Input without a trace of a frame is one, and so is a missing or wrong
    /// table or base.
    ///
    /// ```
    /// use huff::{Input, Loss, Options};
    ///
    /// let (options, mut saved) = (Options::new().level(1), Vec::new());
    /// let content = b"abracadabra".repeat(300_000);
    /// let mut packed = huff::compress_with(&content, &options)?;
    /// packed[1000] ^= 1;
    /// let salvaged = Input::Memory(&packed).salvage(&mut saved, &options)?;
    /// assert_eq!(salvaged.losses, [Loss::Zeroed(0..1 << 20)]);
    /// assert_eq!(saved[1 << 20..], content[1 << 20..]);
    /// # Ok::<(), huff::Error>(())
    /// ```
    pub fn salvage(self, mut out: impl Write + Send, options: &Options) -> Result<Salvaged, Error> {
        frame::salvage(self, &mut out, options)
    }

    /// Reads its headers and decodes nothing, so damage inside a payload goes unnoticed.
    pub fn summarize(self) -> Result<Summary, Error> {
        frame::summarize(self, false)
    }
}
