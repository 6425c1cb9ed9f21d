//! What a caller can choose.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::codec::Element;
use super::codec::adaptive::DEFAULT_WINDOW;
use super::codec::base::{self, Base};
use super::codec::far;
use super::codec::table::Table;
use crate::error::Error;
use crate::kernel::Kernel;
use crate::limits::{MAX_HISTORY_BYTES, MAX_RECORD_BYTES, MAX_THREADS, REACH_RANGE, WINDOW_RANGE};
use crate::parallel::{Crew, SpareThreads};

/// The valid levels.
pub const LEVEL_RANGE: RangeInclusive<u8> = 1..=9;

/// The level unless another is chosen.
pub const DEFAULT_LEVEL: u8 = 3;

/// The reach of far repeats unless another is chosen.
pub const DEFAULT_REACH_BYTES: u64 = 128 << 20;

/// The lowest level that finds far repeats without being asked, and searches all of a base.
const FIRST_HIGH_LEVEL: u8 = 7;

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
    /// What suits each part of the input, with the effort that the
    /// [level](crate::Options::level) sets.
    #[default]
    Auto,
    /// A table for each region of similar data.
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
    /// [`Auto`](Self::Auto) at level 9: the smallest of several methods for each chunk.
    Best,
    /// Matches of repeated strings (LZ77), with the effort that the
    /// [level](crate::Options::level) sets.
    Lz,
    /// Block sorting (the Burrows-Wheeler transform), on up to 16 MiB at a time.
    Bwt,
    /// Tables, JSON and logs as templates and columns, with the effort that the
    /// [level](crate::Options::level) sets. Other input gets matches.
    Columns,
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
    level: u8,
    pub(crate) crew: Crew,
    pub(crate) window: Option<u32>,
    pub(crate) element: Option<Element>,
    pub(crate) record_bytes: Option<usize>,
    pub(crate) table: Option<Table>,
    pub(crate) base: Option<Base>,
    pub(crate) reach_bytes: Option<u64>,
    pub(crate) max_size: u64,
    pub(crate) kernel: Kernel,
    pub(crate) flush_after: Option<Duration>,
    pub(crate) is_rsyncable: bool,
    pub(crate) is_hurried: Option<fn() -> bool>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// [`Method::Auto`] at level 3, on the calling thread, with no limit on the output.
    pub fn new() -> Self {
        Self {
            method: Method::Auto,
            level: DEFAULT_LEVEL,
            crew: Crew::of(1),
            window: None,
            element: None,
            record_bytes: None,
            table: None,
            base: None,
            reach_bytes: None,
            max_size: u64::MAX,
            kernel: Kernel::best(),
            flush_after: None,
            is_rsyncable: false,
            is_hurried: None,
        }
    }

    /// Compresses with `method`.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Compresses with the effort of `level`, from 1 (the fastest) to 9 (the smallest). Others
    /// count as the nearest of these. The default is 3. Most named methods have only one effort.
    ///
    /// ```
    /// let text = b"to be, or not to be, ".repeat(100);
    /// let size = |level| huff::compress_with(&text, &huff::Options::new().level(level)).map(|packed| packed.len());
    /// assert!(size(9)? < size(1)?);
    /// # Ok::<(), huff::Error>(())
    /// ```
    #[must_use]
    pub fn level(self, level: u8) -> Self {
        Self { level: level.clamp(*LEVEL_RANGE.start(), *LEVEL_RANGE.end()), ..self }
    }

    /// Works on up to `threads` threads, from 1 to 256. The output is the same for any number.
    ///
    /// [`Decoder`](crate::Decoder) and [`SeekDecoder`](crate::SeekDecoder) use the calling thread
    /// alone.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.crew.threads = threads.clamp(1, MAX_THREADS);
        self
    }

    /// Uses no more of the [threads](Self::threads) than fit in `size_bytes`, going by the level
    /// when compressing and by what the data declares when decompressing. One thread always runs.
    #[must_use]
    pub fn thread_memory(mut self, size_bytes: u64) -> Self {
        self.crew.memory_bytes = size_bytes;
        self
    }

    /// Starts a thread only when `spare` has one available.
    #[doc(hidden)]
    #[must_use]
    pub fn spare_threads(mut self, spare: SpareThreads) -> Self {
        self.crew.spare = Some(spare);
        self
    }

    /// Lets [`Method::Adaptive`] halve its weights when they add up to `window`, from 512 to 2^24.
    #[must_use]
    pub fn window(self, window: u32) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Also tries the input as an array of this type, and keeps that where it beats the guess.
    #[must_use]
    pub fn element(self, element: Element) -> Self {
        Self { element: Some(element), ..self }
    }

    /// Also tries the input as records of `size_bytes`, from 1 to 4,096, and keeps that where it
    /// beats the guess. Their fields are still found, unless [`element`](Self::element) states
    /// them.
    #[must_use]
    pub fn record(self, size_bytes: usize) -> Self {
        Self { record_bytes: Some(size_bytes), ..self }
    }

    /// Compresses with `table` in place of a method, or decompresses data that needs it.
    #[must_use]
    pub fn table(self, table: Table) -> Self {
        Self { table: Some(table), ..self }
    }

    /// Compresses the input as its difference from `base`, or decompresses data that needs it.
    /// What [`Encoder`](crate::Encoder) sends on a `flush` does not use it.
    #[must_use]
    pub fn base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Finds long repeats up to `size_bytes` back, from 1 MiB to 64 GiB, at any level from 2 up.
    /// Levels 7 to 9 otherwise reach 128 MiB. Decompressing needs no option.
    ///
    /// Earlier content is read back from a slice or a [file](crate::Input::File). That of a stream
    /// is kept in up to 160 MiB, or in half the [`thread_memory`](Self::thread_memory) if that is
    /// less, and beyond that in a temporary file. What [`Encoder`](crate::Encoder) sends on a
    /// `flush` has no far repeats.
    ///
    /// ```
    /// let backup: Vec<u8> = (0..1_500_000_u64).flat_map(|n| n.pow(3).to_le_bytes()).collect();
    /// let twice = huff::compress_with(&backup.repeat(2), &huff::Options::new().long(128 << 20))?;
    /// assert!(twice.len() < huff::compress(&backup).len() + 2000);
    /// # Ok::<(), huff::Error>(())
    /// ```
    #[must_use]
    pub fn long(self, size_bytes: u64) -> Self {
        Self { reach_bytes: Some(size_bytes), ..self }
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

    /// Sends what was read from an [`Input::Stream`](crate::Input::Stream) after at most
    /// `wait`, as [`Encoder`](crate::Encoder)'s `flush` does.
    #[must_use]
    pub fn flush_after(self, wait: Duration) -> Self {
        Self { flush_after: Some(wait), ..self }
    }

    /// Cuts the input at content-defined points, and codes each piece as a frame of its own, so that
    /// an edit changes only the output near it. A missing piece is still an error.
    #[must_use]
    pub fn rsyncable(self, is_rsyncable: bool) -> Self {
        Self { is_rsyncable, ..self }
    }

    /// Once `is_hurried` returns true, the slow levels give up their work on a stream, and finish it
    /// at a fast one. That work goes on in the background, so the process should end soon after.
    #[doc(hidden)]
    #[must_use]
    pub fn hurry_when(self, is_hurried: fn() -> bool) -> Self {
        Self { is_hurried: Some(is_hurried), ..self }
    }

    /// Checks that the method can honour the other choices for compressing.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let method = self.method;
        let conflict = if self.window.is_some() && method != Method::Adaptive {
            "only the adaptive method has a window"
        } else if !WINDOW_RANGE.contains(&self.window_or_default()) {
            "the window must be from 512 to 16,777,216"
        } else if self.record_bytes.is_some_and(|width| !(1..=MAX_RECORD_BYTES).contains(&width)) {
            "a record must have from 1 to 4,096 bytes"
        } else if self
            .record_bytes
            .zip(self.element)
            .is_some_and(|(width, element)| !width.is_multiple_of(element.width_bytes().into()))
        {
            "a record must be a whole number of elements"
        } else if self.states_shape()
            && !matches!(method, Method::Auto | Method::Planes | Method::Best)
        {
            "only the levels and the planes method take an element type or a record width"
        } else if method == Method::Planes
            && (self.record_bytes.is_some() || self.element.is_some_and(|it| !it.has_planes()))
        {
            "the planes method takes only little-endian elements of 2, 4 or 8 bytes; the levels take any shape"
        } else if self.table.is_some()
            && (self.states_shape() || !matches!(method, Method::Auto | Method::Best))
        {
            "a table cannot be used with a method, an element type or a record width"
        } else if self.base.is_some() && self.table.is_some() {
            "a table cannot be used with a base"
        } else if self.base.is_some() && self.flush_after.is_some() {
            "a base cannot be used with flushing"
        } else if self.flush_after.is_some() && method == Method::Static {
            "the static method must see all its input first, so it cannot flush"
        } else if self.is_rsyncable && method == Method::Static {
            "the static method has one table for all its input, so it cannot be rsyncable"
        } else if self.is_rsyncable && self.flush_after.is_some() {
            "a flush cuts by time and not by content, so it cannot be rsyncable"
        } else if self.reach_bytes.is_some_and(|reach| !REACH_RANGE.contains(&reach)) {
            "the reach of far repeats must be from 1 MiB to 64 GiB"
        } else if let Some(conflict) = self.reach_bytes.and(self.far_conflict()) {
            conflict
        } else {
            return Ok(());
        };
        Err(Error::Options(conflict))
    }

    pub(crate) fn base_effort(&self) -> base::Effort {
        match (self.method, self.level_number()) {
            (Method::Auto | Method::Lz | Method::Best, FIRST_HIGH_LEVEL..) => {
                base::Effort::Thorough
            }
            (Method::Auto, 2..) | (Method::Lz, _) => base::Effort::Quick,
            _ => base::Effort::NoMatches,
        }
    }

    /// Why far repeats cannot be used, if they cannot.
    fn far_conflict(&self) -> Option<&'static str> {
        Some(match self.method {
            _ if self.is_rsyncable => {
                "far repeats (--long) tie the output together, so it cannot be rsyncable"
            }
            _ if self.flush_after.is_some() => "far repeats (--long) cannot be used with flushing",
            _ if self.table.is_some() => "far repeats (--long) cannot be used with a table",
            Method::Auto if self.level > 1 => return None,
            Method::Best | Method::Lz | Method::Bwt => return None,
            _ => "far repeats (--long) need a level from 2 up, or the lz or bwt method",
        })
    }

    /// The search for far repeats, if there is to be one.
    pub(crate) fn far_search(&self) -> Option<far::Search> {
        let is_high = self.level_number() >= FIRST_HIGH_LEVEL;
        let is_implied = is_high && matches!(self.method, Method::Auto | Method::Best);
        let reach_bytes = self.reach_bytes.or(is_implied.then_some(DEFAULT_REACH_BYTES))?;
        // The trees of the high levels find all but the longest repeats within a window cheaper.
        let min_bytes = if is_high { [512, 64 << 10] } else { [256, 1024] };
        self.far_conflict().is_none().then_some(far::Search { reach_bytes, min_bytes })
    }

    /// These options with the default level raised by one, for the rest of a window with many far
    /// repeats. The default's hash table keeps only the end of a window, and the next level's more.
    pub(crate) fn deeper(&self) -> Self {
        self.clone().level(self.level + u8::from(self.level == DEFAULT_LEVEL))
    }

    pub(crate) fn far_finder(&self) -> Option<far::Finder> {
        self.far_search().map(|search| far::Finder::new(self.kernel, search, self.history_bytes()))
    }

    /// The memory that may hold earlier content for far repeats.
    pub(crate) fn history_bytes(&self) -> u64 {
        MAX_HISTORY_BYTES.min(self.crew.memory_bytes / 2)
    }

    /// The level, which [`Method::Best`] overrides.
    pub(crate) fn level_number(&self) -> u8 {
        if self.method == Method::Best { *LEVEL_RANGE.end() } else { self.level }
    }

    /// Whether the options state the type of the input's numbers, or the width of its records.
    pub(crate) fn states_shape(&self) -> bool {
        self.element.is_some() || self.record_bytes.is_some()
    }

    pub(crate) fn window_or_default(&self) -> u32 {
        self.window.unwrap_or(DEFAULT_WINDOW)
    }
}
