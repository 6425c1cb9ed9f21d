//! What salvage writes, and its account of what is missing there.

use std::fmt;
use std::io::Write;
use std::ops::Range;

use crate::error::{Error, Grouped};
use crate::parallel::Totals;

/// A header's own check is easily forged, so all zeros together are bounded: by so many, and so
/// many more for each byte of input.
const MAX_ZEROS: u64 = 256 << 20;
const MAX_ZEROS_PER_INPUT_BYTE: u64 = 64;

/// What salvage did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Salvaged {
    /// The sizes of input and output.
    pub totals: Totals,
    /// What the output lacks, in order. If nothing, it is all of the content.
    pub losses: Vec<Loss>,
}

/// Content that could not be recovered. Offsets count bytes of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Zeros stand in for it.
    Zeroed(Range<u64>),
    /// A header claims more than an input of this size is believed for, so nothing stands in.
    Unfilled {
        /// Where it is missing.
        offset: u64,
        /// How much is claimed.
        size_bytes: u64,
    },
    /// Nothing tells its size, which may be 0.
    Unknown {
        /// Where it is missing.
        offset: u64,
        /// Where the input becomes unreadable.
        input_offset: u64,
    },
    /// Every chunk here is sound, but the frame's end shows that some are of another frame.
    Mixed(Range<u64>),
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
                "lost an unknown amount at offset {}: the input is unreadable at byte {}",
                Grouped(offset),
                Grouped(input_offset)
            ),
            Self::Mixed(range) => write!(f, "the {} mix chunks of several files", span(range)),
        }
    }
}

/// The output of salvage.
pub struct Output<'a> {
    out: &'a mut dyn Write,
    max_size: u64,
    zeros_left: u64,
    pub written_bytes: u64,
    pub losses: Vec<Loss>,
}

impl<'a> Output<'a> {
    pub fn new(out: &'a mut dyn Write, input_bytes: u64, max_size: u64) -> Self {
        let zeros_left = input_bytes.saturating_mul(MAX_ZEROS_PER_INPUT_BYTE) + MAX_ZEROS;
        Self { out, max_size, zeros_left, written_bytes: 0, losses: Vec::new() }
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
            self.losses.push(Loss::Unfilled { offset, size_bytes });
            return Ok(());
        };
        self.zeros_left = zeros_left;
        self.check_room(size_bytes)?;
        let end = offset + size_bytes;
        while self.written_bytes < end {
            self.write(&ZEROS[..(end - self.written_bytes).min(ZEROS.len() as u64) as usize])?;
        }
        match self.losses.last_mut() {
            Some(Loss::Zeroed(last)) if last.end == offset => last.end = end,
            _ if size_bytes > 0 => self.losses.push(Loss::Zeroed(offset..end)),
            _ => {}
        }
        Ok(())
    }

    /// Notes that the input is unreadable at `input_offset`, and what it held there unknown.
    pub fn note_unknown(&mut self, input_offset: u64) {
        let now = self.written_bytes;
        if !matches!(self.losses.last(), Some(&Loss::Unknown { offset, .. }) if offset == now) {
            self.losses.push(Loss::Unknown { offset: now, input_offset });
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
