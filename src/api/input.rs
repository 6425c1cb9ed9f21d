//! The operations on an [`Input`].

use std::io::Write;
use std::ops::Range;

use crate::error::Error;
use crate::frame::{self, ALL, Summary};
use crate::method::Options;
use crate::parallel::Totals;
use crate::parallel::source::Input;

impl Input<'_> {
    /// Compresses the whole input to `out` as one frame, in bounded memory.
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

    /// Reads its headers and decodes nothing, so damage inside a payload goes unnoticed.
    pub fn summarize(self) -> Result<Summary, Error> {
        frame::summarize(self, false)
    }
}
