//! Reads and writes that are short, interrupted or fail, at every position of a small job.

use std::io::{self, ErrorKind, Read, Write};

use huff::internal::Blocking;
use huff::internal::foreign::{self, Format};
use huff::{Decoder, Encoder, Error, Input, Method, Options, ReadAt};

use crate::common::samples::{Sample, flushed, small_files, text};

const CAUSE: &str = "the device broke";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    /// A call stops short at the position, and the next is interrupted.
    Interrupt,
    /// A call stops short at the position, and the next fails. Later ones would work again.
    Failure,
    /// Writes take nothing more.
    Full,
}

/// A reader or writer with one fault.
struct Device<T> {
    inner: T,
    fault: Fault,
    /// The number of bytes before the fault, or `None` once it has happened.
    valid_bytes: Option<usize>,
}

impl<T> Device<T> {
    fn new(inner: T, fault: Fault, position: usize) -> Self {
        Self { inner, fault, valid_bytes: Some(position) }
    }

    /// Lets `call` move as many of `len` bytes as the fault allows.
    fn transfer(
        &mut self,
        len: usize,
        call: impl FnOnce(&mut T, usize) -> io::Result<usize>,
    ) -> io::Result<usize> {
        if self.fault != Fault::Full && self.valid_bytes.take_if(|bytes| *bytes == 0).is_some() {
            let is_interrupt = self.fault == Fault::Interrupt;
            return Err(if is_interrupt {
                ErrorKind::Interrupted.into()
            } else {
                io::Error::other(CAUSE)
            });
        }
        let done = call(&mut self.inner, len.min(self.valid_bytes.unwrap_or(len)))?;
        self.valid_bytes = self.valid_bytes.map(|bytes| bytes - done);
        Ok(done)
    }
}

impl<R: Read> Read for Device<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.transfer(out.len(), |inner, len| inner.read(&mut out[..len]))
    }
}

impl<W: Write> Write for Device<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(bytes.len(), |inner, len| inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type Job<'a> = &'a dyn Fn(&mut (dyn Read + Send), &mut (dyn Write + Send)) -> Result<(), String>;

/// Runs `job` with each fault at each position. An interrupt changes nothing. Any other fault is
/// reported with its cause, and leaves a part of the right output.
fn try_every_position(name: &str, input: &[u8], job: Job) {
    let mut expected = Vec::new();
    job(&mut &input[..], &mut expected).unwrap();
    let reads = [Fault::Interrupt, Fault::Failure].map(|fault| (fault, true, input.len() + 1));
    let writes =
        [Fault::Interrupt, Fault::Failure, Fault::Full].map(|f| (f, false, expected.len()));
    for (fault, is_in_read, positions) in reads.into_iter().chain(writes) {
        for position in 0..positions {
            let mut out = Vec::new();
            let outcome = if is_in_read {
                job(&mut Device::new(input, fault, position), &mut out)
            } else {
                job(&mut &input[..], &mut Device::new(&mut out, fault, position))
            };
            let is_right = match (fault, &outcome) {
                (Fault::Interrupt, Ok(())) => out == expected,
                (Fault::Failure, Err(error)) => error.contains(CAUSE) && expected.starts_with(&out),
                (Fault::Full, Err(_)) => out == expected[..position],
                _ => false,
            };
            assert!(
                is_right,
                "{name}: {fault:?} at {position}, reading: {is_in_read}: {outcome:?}"
            );
        }
    }
}

/// Drops the value, and turns the error into its message.
fn erased<T>(outcome: Result<T, impl ToString>) -> Result<(), String> {
    outcome.map(drop).map_err(|error| error.to_string())
}

/// A short frame, a live one and padding.
fn small_stream() -> Vec<u8> {
    [huff::compress(&text(1, 100)), flushed(&text(2, 90), 30, &Options::new()), vec![0; 3]].concat()
}

#[test]
fn compressing_survives_short_calls_and_reports_failed_ones() {
    for method in [Method::Auto, Method::Static] {
        let options = Options::new().method(method).threads(2);
        try_every_position("a stream", &text(1, 200), &|input, out| {
            erased(huff::compress_stream(input, out, &options))
        });
        try_every_position("an encoder", &text(1, 200), &|input, out| {
            let mut encoder = Encoder::with_options(out, &options).unwrap();
            for _ in 0..3 {
                erased(io::copy(&mut input.take(90), &mut encoder).and_then(|_| encoder.flush()))?;
            }
            erased(encoder.finish())
        });
    }
}

#[test]
fn decompressing_survives_short_calls_and_reports_failed_ones() {
    let options = Sample::options().threads(2);
    for file in small_files().iter().filter(|file| file.content.len() < 1000) {
        try_every_position(&file.name, &file.packed, &|input, out| {
            erased(huff::decompress_stream(input, out, &options))
        });
    }
    try_every_position("a decoder", &small_stream(), &|input, out| {
        erased(io::copy(&mut Decoder::new(input), out))
    });
}

#[test]
fn ranges_summaries_and_salvage_survive_short_calls_and_report_failed_ones() {
    let options = Options::new();
    try_every_position("a range", &small_stream(), &|input, out| {
        erased(Input::Stream(&mut Blocking(input) as _).decompress_range(50..999, out, &options))
    });
    try_every_position("a summary", &small_stream(), &|input, _| {
        erased(huff::internal::summarize(Input::Stream(&mut Blocking(input)), true))
    });
    try_every_position("salvage", &small_stream()[9..], &|input, out| {
        erased(Input::Stream(&mut Blocking(input) as _).salvage(out, &options))
    });
}

#[test]
fn the_other_formats_survive_short_calls_and_report_failed_ones() {
    let (content, options) = (text(1, 200), Options::new());
    for format in Format::ALL {
        let compress: Job = &|input, out| {
            erased(foreign::compress(format, Input::Stream(&mut Blocking(input)), out, &options))
        };
        try_every_position(format.suffix(), &content, compress);
        let mut packed = Vec::new();
        compress(&mut &content[..], &mut packed).unwrap();
        try_every_position(format.suffix(), &packed, &|input, out| {
            erased(foreign::decompress(format, Input::Stream(&mut Blocking(input)), out, &options))
        });
    }
}

#[test]
fn an_encoder_whose_output_has_failed_never_ends_its_frame() {
    let mut out = Vec::new();
    let mut encoder = Encoder::new(Device::new(&mut out, Fault::Failure, 40));
    encoder.write_all(b"some words").unwrap();
    assert_eq!(encoder.flush().unwrap_err().to_string(), CAUSE);
    assert!(encoder.write(b"more").is_err() && encoder.flush().is_err());
    assert!(matches!(encoder.finish(), Err(Error::Write(_))) && out.len() == 40);
}

/// A disk that returns a few bytes at a time, and has one unreadable byte.
struct Disk<'a> {
    bytes: &'a [u8],
    bad_offset: usize,
}

impl ReadAt for Disk<'_> {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut rest = self.bytes.get(offset as usize..).unwrap_or_default();
        let len = match self.bad_offset.checked_sub(offset as usize) {
            Some(0) => return Err(io::Error::other(CAUSE)),
            valid_bytes => valid_bytes.unwrap_or(7).min(7).min(out.len()),
        };
        rest.read(&mut out[..len])
    }
}

#[test]
fn a_file_that_cannot_be_read_at_any_one_offset_is_a_read_error() {
    type Job = fn(Input, &mut Vec<u8>, &Options) -> Result<huff::Totals, Error>;
    let compress: Job = |input, out, options| input.compress(out, options);
    let decompress: Job = |input, out, options| input.decompress(out, options);
    let (packed, options) = (small_stream(), Options::new().threads(2));
    for job in [compress, decompress] {
        let run = |bad_offset: usize| {
            let (file, mut out) = (&Disk { bytes: &packed, bad_offset }, Vec::new());
            let input = Input::File { file, size_bytes: packed.len() as u64 };
            (job(input, &mut out, &options), out)
        };
        let mut expected = Vec::new();
        job(Input::Memory(&packed), &mut expected, &options).unwrap();
        assert!(matches!(run(usize::MAX), (Ok(_), out) if out == expected));
        for offset in 0..packed.len() {
            assert!(
                matches!(run(offset), (Err(Error::Read(_)), out) if expected.starts_with(&out))
            );
        }
    }
}
