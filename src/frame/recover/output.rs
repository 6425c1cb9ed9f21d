//! The output of salvage, and the list of losses.

use std::fmt;
use std::io::Write;
use std::ops::Range;

use crate::error::Error;
use crate::parallel::Totals;
use crate::text::{Grouped, count_of};

/// A header checksum is easily forged, so the zeros of all losses together are limited to this
/// constant plus a multiple of the input's size.
const MAX_ZEROS: u64 = 256 << 20;
const MAX_ZEROS_PER_INPUT_BYTE: u64 = 64;

/// How many losses are listed one by one.
const MAX_LISTED_LOSSES: usize = 100_000;

/// The result of [`Input::salvage`](crate::Input::salvage).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Salvaged {
    /// The sizes of input and output.
    pub totals: Totals,
    /// The losses in output order. Empty if all content was recovered.
    pub losses: Vec<Loss>,
}

/// Content that could not be recovered. Offsets count bytes of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// A range that was filled with zeros.
    Zeroed(Range<u64>),
    /// A loss whose declared size exceeds the limit on zeros, and that was left out.
    Unfilled {
        /// The output offset of the loss.
        offset: u64,
        /// The declared size.
        size_bytes: u64,
    },
    /// A loss of unknown size, which may be 0.
    Unknown {
        /// The output offset of the loss.
        offset: u64,
        /// Where the input becomes unreadable.
        input_offset: u64,
    },
    /// Every chunk here is valid, but the end header shows that some belong to another frame.
    Mixed(Range<u64>),
    /// Some of the listed losses are due to the base, which is damaged or has changed.
    Base {
        /// How many chunks need bytes that it no longer has.
        chunks: u64,
    },
    /// All further losses, once the list is full.
    Unlisted {
        /// The number of these losses.
        count: u64,
        /// The zeros that were written for them.
        zeroed_bytes: u64,
    },
}

impl Loss {
    /// The number of zeros written for this loss.
    pub fn zeroed_bytes(&self) -> u64 {
        match *self {
            Self::Zeroed(ref range) => range.end - range.start,
            Self::Unlisted { zeroed_bytes, .. } => zeroed_bytes,
            _ => 0,
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let span = |range: &Range<u64>| {
            format!("{} bytes at offset {}", Grouped(range.end - range.start), Grouped(range.start))
        };
        match self {
            Self::Zeroed(range) => write!(f, "lost {}, filled with zeros", span(range)),
            &Self::Unfilled { offset, size_bytes } => write!(
                f,
                "lost {} bytes at offset {}, too many to fill with zeros: later offsets do not hold",
                Grouped(size_bytes),
                Grouped(offset)
            ),
            &Self::Unknown { offset, input_offset } => write!(
                f,
                "lost an unknown amount at offset {}: the input is damaged or cut at byte {}",
                Grouped(offset),
                Grouped(input_offset)
            ),
            Self::Mixed(range) => write!(f, "the {} mix chunks of several files", span(range)),
            &Self::Base { chunks } => write!(
                f,
                "the base is damaged or has changed, which has cost {}",
                count_of(chunks, "chunk")
            ),
            &Self::Unlisted { count, zeroed_bytes } => write!(
                f,
                "{} more losses are not listed; {} bytes of them were filled with zeros",
                Grouped(count),
                Grouped(zeroed_bytes)
            ),
        }
    }
}

/// Writes content and zeros within their limits, and records the losses.
pub struct SalvageOutput<'a> {
    out: &'a mut dyn Write,
    max_size: u64,
    zeros_left: u64,
    pub written_bytes: u64,
    losses: Vec<Loss>,
    /// How many losses were noted, before any were merged.
    pub noted_losses: u64,
}

impl<'a> SalvageOutput<'a> {
    pub fn new(out: &'a mut dyn Write, input_bytes: u64, max_size: u64) -> Self {
        let zeros_left = input_bytes.saturating_mul(MAX_ZEROS_PER_INPUT_BYTE) + MAX_ZEROS;
        Self { out, max_size, zeros_left, written_bytes: 0, losses: Vec::new(), noted_losses: 0 }
    }

    pub fn write(&mut self, content: &[u8]) -> Result<(), Error> {
        self.check_room(content.len() as u64)?;
        self.written_bytes += content.len() as u64;
        self.out.write_all(content).map_err(Error::Write)
    }

    /// Writes zeros for `size_bytes` of lost content.
    pub fn fill(&mut self, size_bytes: u64) -> Result<(), Error> {
        static ZEROS: [u8; 64 << 10] = [0; 64 << 10];
        let offset = self.written_bytes;
        let Some(zeros_left) = self.zeros_left.checked_sub(size_bytes) else {
            self.note(Loss::Unfilled { offset, size_bytes });
            return Ok(());
        };
        self.zeros_left = zeros_left;
        self.check_room(size_bytes)?;
        let end = offset + size_bytes;
        while self.written_bytes < end {
            self.write(&ZEROS[..(end - self.written_bytes).min(ZEROS.len() as u64) as usize])?;
        }
        if size_bytes > 0 {
            self.note(Loss::Zeroed(offset..end));
        }
        Ok(())
    }

    /// Notes that content of unknown size was lost at `input_offset`.
    pub fn note_unknown(&mut self, input_offset: u64) {
        self.note(Loss::Unknown { offset: self.written_bytes, input_offset });
    }

    /// Lists `loss`, or merges it into the previous one.
    pub fn note(&mut self, loss: Loss) {
        self.noted_losses += 1;
        let is_full = self.losses.len() == MAX_LISTED_LOSSES;
        match (self.losses.last_mut(), &loss) {
            (Some(Loss::Zeroed(last)), Loss::Zeroed(next)) if last.end == next.start => {
                last.end = next.end;
            }
            (Some(Loss::Unknown { offset: last, .. }), Loss::Unknown { offset, .. })
                if last == offset => {}
            (Some(Loss::Unlisted { count, zeroed_bytes }), _) => {
                *count += 1;
                *zeroed_bytes += loss.zeroed_bytes();
            }
            _ if is_full => {
                self.losses.push(Loss::Unlisted { count: 1, zeroed_bytes: loss.zeroed_bytes() });
            }
            _ => self.losses.push(loss),
        }
    }

    pub fn finish(self, read_bytes: u64) -> Result<Salvaged, Error> {
        self.out.flush().map_err(Error::Write)?;
        let totals = Totals { read_bytes, written_bytes: self.written_bytes };
        Ok(Salvaged { totals, losses: self.losses })
    }

    fn check_room(&self, size_bytes: u64) -> Result<(), Error> {
        let fits = size_bytes <= self.max_size - self.written_bytes;
        if fits { Ok(()) } else { Err(Error::TooLarge { limit: self.max_size }) }
    }
}
