//! One pass over real input, in bounded memory: its symbols are counted as it is compressed.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};

use super::Invalid;
use super::breakdown::Breakdown;
use super::label::Label;
use super::tally::{Tally, check_symbol_count};
use crate::Encoder;
use crate::buffer::Buffer;
use crate::code::{Counts, Symbol};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::method::{Method, Options};
use crate::parallel::BUFFER_BYTES;
use crate::parallel::source::{Blocking, Input, Source};
use crate::text::Grouped;

/// The number of byte pairs. An odd last byte gets this plus its value as its symbol.
const PAIR_COUNT: Symbol = 1 << 16;

/// What one symbol of the input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolUnit {
    /// Bytes.
    Byte,
    /// The code points of UTF-8 text.
    Char,
    /// Two bytes. An odd one at the end is a symbol of its own.
    BytePair,
    /// Two code points, likewise. Only the first chunk is counted, which any argument fits in.
    CharPair,
}

/// What is kept of real input, besides its counts.
#[derive(Debug)]
pub struct InputScan {
    pub(super) unit: SymbolUnit,
    /// The start of the input, enough for any trace: a chunk, or for lz and bwt a window.
    pub(super) head: Vec<u8>,
    pub(super) size_bytes: u64,
    /// The parts of the whole `.huf` output.
    pub(super) breakdown: Breakdown,
    /// The command that writes that output.
    pub(super) command: String,
}

impl InputScan {
    /// Reads all of `input`, and compresses it with `options`, which are those of `command`.
    pub fn read(
        input: Input,
        unit: SymbolUnit,
        options: &Options,
        command: String,
    ) -> Result<(Self, Tally), Invalid> {
        let head_bytes = match options.method {
            Method::Lz | Method::Bwt => options.budget().window_bytes,
            _ => BUFFER_BYTES,
        };
        let (mut source, mut buffer) = (Source::new(input), Buffer::default());
        let mut encoder = Some(Encoder::with_options(Vec::new(), options)?);
        let (mut counter, mut head) = (Counter::new(unit, options.kernel), Vec::new());
        let compress_more = || {
            let Some(open) = encoder.as_mut().filter(|_| !source.has_ended()) else {
                return Ok(encoder.take().map(Encoder::finish).transpose()?);
            };
            let chunk = Source::take(&mut source, BUFFER_BYTES, &mut buffer)?.fetch(&mut buffer)?;
            counter.add(chunk, source.has_ended())?;
            head.extend_from_slice(&chunk[..chunk.len().min(head_bytes - head.len())]);
            open.write_all(chunk).map_err(Error::Write)?;
            Ok(Some(std::mem::take(open.get_mut())))
        };
        let mut output =
            Blocking(Pieces { next: compress_more, last: Cursor::default(), failure: None });
        let breakdown = Breakdown::of(Input::Stream(&mut output), options);
        let breakdown = output.0.failure.map_or(breakdown.map_err(Invalid::from), Err)?;
        let scan = Self { unit, head, size_bytes: source.offset(), breakdown, command };
        let tally =
            if unit == SymbolUnit::CharPair { scan.count_head() } else { counter.finish()? };
        Ok((scan, tally))
    }

    /// The symbols that the input starts with.
    pub(super) fn symbols(&self) -> impl Iterator<Item = Label> {
        let mut rest = &self.head[..];
        std::iter::from_fn(move || {
            let is_start = |&index: &usize| match self.unit {
                SymbolUnit::Byte | SymbolUnit::BytePair => true,
                SymbolUnit::Char | SymbolUnit::CharPair => rest[index] & 0xC0 != 0x80,
            };
            let parts =
                if matches!(self.unit, SymbolUnit::Byte | SymbolUnit::Char) { 1 } else { 2 };
            let len = (0..rest.len()).filter(is_start).nth(parts).unwrap_or(rest.len());
            rest.split_off(..len).filter(|_| len > 0).map(|bytes| Label(bytes.to_vec()))
        })
    }

    fn count_head(&self) -> Tally {
        let mut counts = BTreeMap::new();
        self.symbols().for_each(|label| *counts.entry(label).or_insert(0) += 1);
        let (labels, counts): (_, Vec<u64>) = counts.into_iter().unzip();
        Tally::of_counts(labels, counts.into_iter().collect(), Tally::PAIR)
    }
}

/// Counts symbols by their numbers, a chunk at a time.
struct Counter {
    unit: SymbolUnit,
    kernel: Kernel,
    counts: Counts,
    /// Text that is not counted yet: between chunks, the start of a character.
    pending: Vec<u8>,
    counted_bytes: u64,
}

impl Counter {
    fn new(unit: SymbolUnit, kernel: Kernel) -> Self {
        let alphabet_size = match unit {
            SymbolUnit::Byte => 256,
            SymbolUnit::BytePair => PAIR_COUNT as usize + 256,
            SymbolUnit::Char | SymbolUnit::CharPair => char::MAX as usize + 1,
        };
        Self {
            unit,
            kernel,
            counts: Counts::new(alphabet_size),
            pending: Vec::new(),
            counted_bytes: 0,
        }
    }

    fn add(&mut self, chunk: &[u8], is_last: bool) -> Result<(), Invalid> {
        match self.unit {
            SymbolUnit::Byte => self.counts.add_bytes(self.kernel, chunk),
            SymbolUnit::BytePair => {
                // All chunks but the last have an even size.
                let (pairs, odd) = chunk.as_chunks();
                pairs.iter().for_each(|&pair| self.counts.add(u16::from_be_bytes(pair).into(), 1));
                odd.iter().for_each(|&byte| self.counts.add(PAIR_COUNT + Symbol::from(byte), 1));
            }
            SymbolUnit::Char | SymbolUnit::CharPair => return self.add_text(chunk, is_last),
        }
        Ok(())
    }

    fn add_text(&mut self, chunk: &[u8], is_last: bool) -> Result<(), Invalid> {
        self.pending.extend_from_slice(chunk);
        let text = self.pending.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        text.chars().for_each(|character| self.counts.add(character.into(), 1));
        self.counted_bytes += text.len() as u64;
        self.pending.drain(..text.len());
        match str::from_utf8(&self.pending) {
            Err(error) if is_last || error.error_len().is_some() => Err(Invalid::new(format!(
                "not UTF-8 at byte {}, so it has no characters to count; `--unit byte` takes any input",
                Grouped(self.counted_bytes)
            ))),
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<Tally, Invalid> {
        let numbers = self.counts.present();
        check_symbol_count(numbers.len())?;
        let label = |&number: &Symbol| {
            Label(match self.unit {
                SymbolUnit::BytePair if number < PAIR_COUNT => {
                    (number as u16).to_be_bytes().to_vec()
                }
                SymbolUnit::Byte | SymbolUnit::BytePair => vec![number as u8],
                _ => String::from_iter(char::from_u32(number)).into_bytes(),
            })
        };
        let noun = match self.unit {
            SymbolUnit::Byte => "byte",
            SymbolUnit::Char => "character",
            SymbolUnit::BytePair | SymbolUnit::CharPair => Tally::PAIR,
        };
        let counts = numbers.iter().map(|&number| self.counts[number as usize]).collect();
        let tally = Tally::of_counts(numbers.iter().map(label).collect(), counts, noun);
        Ok(Tally { numbers: Some(numbers.to_vec()), ..tally })
    }
}

/// A reader of the pieces that `next` makes. A failure ends it.
struct Pieces<F> {
    next: F,
    last: Cursor<Vec<u8>>,
    failure: Option<Invalid>,
}

impl<F: FnMut() -> Result<Option<Vec<u8>>, Invalid>> Read for Pieces<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.last.position() == self.last.get_ref().len() as u64 && self.failure.is_none() {
            match (self.next)() {
                Ok(Some(piece)) => self.last = Cursor::new(piece),
                Ok(None) => break,
                Err(failure) => self.failure = Some(failure),
            }
        }
        self.last.read(buffer)
    }
}
