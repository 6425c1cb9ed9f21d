//! Every method run on one input, each verified and timed.

mod advice;
mod sample;

use std::io::Read;
use std::time::{Duration, Instant};

use flate2::bufread::GzEncoder;
pub use sample::Sample;
use serde::Serialize;

use super::layout::{self, bar, count_of, paragraph, sections, size_cells};
use super::report::to_json;
use super::{Invalid, tally};
use crate::code::Counts;
use crate::error::Error;
use crate::frame;
use crate::frame::source::Input;
use crate::method::{Method, Options};

/// The methods, by the names that the command line has for them.
const METHODS: [(&str, Method); 9] = [
    ("auto", Method::Auto),
    ("block", Method::Block),
    ("static", Method::Static),
    ("sampled", Method::Sampled),
    ("adaptive", Method::Adaptive),
    ("pair", Method::Pair),
    ("lzw", Method::Lzw),
    ("planes", Method::Planes),
    ("best", Method::Best),
];

/// A job is repeated for so long, and its fastest run counts: the first also pays for its memory.
const TIMING: Duration = Duration::from_millis(25);

const BAR_WIDTH: usize = 16;

/// The size and speed of every method on one input.
#[derive(Debug, Default, Serialize)]
pub struct Comparison {
    /// Unknown for a stream that was not read to its end.
    input_bytes: Option<u64>,
    compared_bytes: u64,
    entropy: f64,
    methods: Vec<Outcome>,
    /// What gzip's algorithm at its usual level makes of it, which shows whether there are repeats.
    gzip_bytes: u64,
    advice: String,
}

#[derive(Debug, Serialize)]
struct Outcome {
    method: &'static str,
    compressed_bytes: u64,
    ratio: f64,
    compress_bytes_per_second: u64,
    decompress_bytes_per_second: u64,
}

impl Comparison {
    /// How many times [`run`](Self::run) reports the sample's size as done.
    pub const PASSES: u64 = METHODS.len() as u64 + 1;

    /// Runs the methods on one thread, and calls `on_pass` after each.
    pub fn run(sample: &Sample, options: &Options, on_pass: impl Fn()) -> Result<Self, Invalid> {
        let content = &sample.content[..];
        // Room for any output, so that no vector is copied while it grows.
        let mut buffers = [(); 2].map(|()| Vec::with_capacity(content.len() + (1 << 16)));
        let mut methods = Vec::new();
        for (name, method) in METHODS {
            let options = options.clone().method(method).threads(1);
            methods.push(Outcome::measure(name, content, &options, &mut buffers)?);
            on_pass();
        }
        let mut gzip = GzEncoder::new(content, flate2::Compression::default());
        buffers[0].clear();
        let gzip_bytes = gzip.read_to_end(&mut buffers[0]).map_err(Error::Read)? as u64;
        on_pass();
        let mut comparison = Self {
            input_bytes: sample.input_bytes,
            compared_bytes: content.len() as u64,
            entropy: tally::entropy(&Counts::of(content)),
            methods,
            gzip_bytes,
            ..Self::default()
        };
        comparison.advice = advice::of(&comparison);
        Ok(comparison)
    }

    /// A table with a bar for each size, and the advice.
    pub fn text(&self) -> String {
        let entropy_bytes = (self.entropy * self.compared_bytes as f64 / 8.0).ceil() as u64;
        let sizes = self.methods.iter().map(|outcome| outcome.compressed_bytes);
        let largest = sizes.chain([self.compared_bytes, self.gzip_bytes]).max().unwrap_or(1);
        let row = |name: &str, size_bytes: u64, speeds: [String; 2]| {
            let cells =
                [name.to_owned()].into_iter().chain(size_cells(size_bytes, self.compared_bytes));
            cells
                .chain(speeds)
                .chain([bar(size_bytes as f64 / largest as f64, BAR_WIDTH)])
                .collect()
        };
        let mut rows = vec![row("(input)", self.compared_bytes, Default::default())];
        rows.push(row("(entropy)", entropy_bytes, Default::default()));
        rows.extend(self.methods.iter().map(|outcome| {
            let speeds = [outcome.compress_bytes_per_second, outcome.decompress_bytes_per_second];
            row(outcome.method, outcome.compressed_bytes, speeds.map(megabytes_per_second))
        }));
        rows.push(row("(gzip)", self.gzip_bytes, Default::default()));
        let headings = ["method", ">bytes", ">ratio", ">saving", ">compress", ">decompress", ""];
        sections([self.heading(), layout::table(&headings, rows), self.advice.clone()])
    }

    /// One object, on one line.
    pub fn json(&self) -> String {
        to_json(self)
    }

    fn heading(&self) -> String {
        let compared = count_of(self.compared_bytes, "byte");
        let what = match self.input_bytes {
            Some(size_bytes) if size_bytes == self.compared_bytes => compared,
            Some(size_bytes) => format!(
                "A sample only: {compared}, taken evenly from all {},",
                count_of(size_bytes, "byte")
            ),
            None => format!("The start only: the first {compared},"),
        };
        paragraph(&format!("{what} with an order-0 entropy of {:.4} bits a byte", self.entropy))
    }
}

impl Outcome {
    fn measure(
        method: &'static str,
        content: &[u8],
        options: &Options,
        [packed, unpacked]: &mut [Vec<u8>; 2],
    ) -> Result<Self, Invalid> {
        let compress_bytes_per_second = speed(content.len(), || {
            packed.clear();
            frame::compress(Input::Memory(content), packed, options)
        })?;
        let decompress_bytes_per_second = speed(content.len(), || {
            unpacked.clear();
            frame::decompress(Input::Memory(packed), unpacked, options)
        })?;
        if unpacked != content {
            return Err(Invalid::new(format!("the {method} method did not give the input back")));
        }
        Ok(Self {
            method,
            compressed_bytes: packed.len() as u64,
            ratio: content.len() as f64 / packed.len() as f64,
            compress_bytes_per_second,
            decompress_bytes_per_second,
        })
    }
}

/// The bytes a second of the fastest of some runs of `job`.
fn speed<T>(size_bytes: usize, mut job: impl FnMut() -> Result<T, Error>) -> Result<u64, Error> {
    let (mut fastest, mut spent) = (Duration::MAX, Duration::ZERO);
    for run in 0.. {
        // A second run is worth its time unless the first was long.
        if spent > TIMING * if run == 1 { 8 } else { 1 } {
            break;
        }
        let start = Instant::now();
        job()?;
        let time = start.elapsed().max(Duration::from_nanos(1));
        (fastest, spent) = (fastest.min(time), spent + time);
    }
    Ok((size_bytes as f64 / fastest.as_secs_f64()) as u64)
}

fn megabytes_per_second(bytes_per_second: u64) -> String {
    match bytes_per_second as f64 / 1e6 {
        speed if speed < 10.0 => format!("{speed:.1} MB/s"),
        speed => format!("{speed:.0} MB/s"),
    }
}
