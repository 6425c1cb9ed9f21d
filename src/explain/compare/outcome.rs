//! One coder's round trip: its size, its speeds, and the verification.

use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

use super::clock;
use super::plan::Entrant;
use super::subject::{OnProgress, Store, Subject};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::explain::Invalid;
use crate::parallel::BUFFER_BYTES;
use crate::parallel::source::{Input, Source};

/// A job is repeated for this long, and its fastest run counts, since the first also allocates
/// memory.
const TIMING: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Outcome {
    pub method: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<u8>,
    pub compressed_bytes: u64,
    pub ratio: f64,
    pub compress_bytes_per_second: u64,
    pub decompress_bytes_per_second: u64,
    /// How much of the input was coded, if the size is an estimate from that.
    pub sampled_bytes: Option<u64>,
}

impl Entrant {
    /// Takes two passes over `subject`.
    pub fn measure(&self, subject: &Subject, on_progress: OnProgress) -> Result<Outcome, Invalid> {
        let &Self { method, level, ref coder, .. } = self;
        let (size_bytes, mut packed) = (subject.size_bytes(), Store::default());
        let compress_time = subject.pass(on_progress, |content| {
            fastest(|| {
                packed.clear();
                Ok(time_without_writes(&mut packed, |out| coder.compress(content.input(), out))?)
            })
        })?;
        let decompress_time = subject.pass(on_progress, |content| {
            fastest(|| {
                let mut checker = Checker::new(content.input());
                let time =
                    time_without_writes(&mut checker, |out| coder.decompress(packed.input(), out))?;
                if checker.equal_bytes != Some(size_bytes) {
                    return Err(Invalid::new(format!(
                        "the {method} method did not give the input back; has the input changed?"
                    )));
                }
                Ok(time)
            })
        })?;
        let speed = |time: Duration| (size_bytes as f64 / time.as_secs_f64().max(1e-9)) as u64;
        Ok(Outcome {
            method,
            level,
            compressed_bytes: packed.size_bytes(),
            ratio: size_bytes as f64 / packed.size_bytes() as f64,
            compress_bytes_per_second: speed(compress_time),
            decompress_bytes_per_second: speed(decompress_time),
            sampled_bytes: None,
        })
    }
}

/// The least of the times that some runs of `job` return.
fn fastest(mut job: impl FnMut() -> Result<Duration, Invalid>) -> Result<Duration, Invalid> {
    let start = clock::now();
    let mut least = job()?;
    // A second run is worth its time unless the first was long.
    let mut timeout = 8 * TIMING;
    while clock::now() - start < timeout {
        (least, timeout) = (least.min(job()?), TIMING);
    }
    Ok(least)
}

/// How long `job` takes, less the time spent writing to `out`.
fn time_without_writes(
    out: &mut (dyn Write + Send),
    job: impl FnOnce(&mut Timed) -> Result<(), Error>,
) -> Result<Duration, Error> {
    let (mut timed, start) = (Timed { out, spent: Duration::ZERO }, clock::now());
    job(&mut timed)?;
    Ok((clock::now() - start).saturating_sub(timed.spent))
}

struct Timed<'a> {
    out: &'a mut (dyn Write + Send),
    spent: Duration,
}

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let start = clock::now();
        self.out.write(bytes).inspect(|_| self.spent += clock::now() - start)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A writer that compares its input with `expected`, and keeps nothing.
struct Checker<'a> {
    expected: Source<'a>,
    buffer: Buffer,
    /// How much was written, unless any of it was wrong.
    equal_bytes: Option<u64>,
}

impl<'a> Checker<'a> {
    fn new(expected: Input<'a>) -> Self {
        Self { expected: Source::new(expected), buffer: Buffer::default(), equal_bytes: Some(0) }
    }
}

impl Write for Checker<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(BUFFER_BYTES);
        let expected = self.expected.take(len, &mut self.buffer)?.fetch(&mut self.buffer)?;
        let is_equal = expected == &bytes[..len];
        self.equal_bytes = self.equal_bytes.filter(|_| is_equal).map(|done| done + len as u64);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_that_differs_or_goes_on_is_noticed() {
        for (output, equal_bytes) in
            [("abcd", Some(4)), ("abc", Some(3)), ("axcd", None), ("abcde", None)]
        {
            let mut checker = Checker::new(Input::Memory(b"abcd"));
            output.as_bytes().chunks(2).for_each(|part| checker.write_all(part).unwrap());
            assert_eq!(checker.equal_bytes, equal_bytes, "{output}");
        }
    }
}
