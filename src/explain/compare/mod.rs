//! Every method run on one input, each verified and timed.

mod advice;
mod outcome;
mod subject;

use outcome::{Coder, Outcome};
use serde::Serialize;
use subject::OnProgress;
pub use subject::Subject;

use super::layout::{self, bar, paragraph, sections, size_cells};
use super::report::to_json;
use super::{Invalid, tally};
use crate::error::Error;
use crate::method::{METHODS, Options};
use crate::parallel::passes;
use crate::text::count_of;

const BAR_WIDTH: usize = 16;

/// The size and speed of every method on one input.
#[derive(Debug, Serialize)]
pub struct Comparison {
    input_bytes: u64,
    entropy: f64,
    methods: Vec<Outcome>,
    /// A familiar yardstick.
    gzip: Outcome,
    advice: String,
}

impl Comparison {
    /// How many times [`run`](Self::run) reports the subject's size as done.
    pub const PASSES: u64 = 1 + 2 * (METHODS.len() as u64 + 1);

    /// Runs the methods, on one thread.
    pub fn run(
        subject: &Subject,
        options: &Options,
        on_progress: OnProgress,
    ) -> Result<Self, Invalid> {
        let counts = subject.pass(on_progress, |content| {
            passes::count::<Error>(content.input(), options.kernel, |_| Ok(()))
        })?;
        let measure = |(name, method)| {
            let coder = Coder::Huff(options.clone().method(method).threads(1));
            coder.measure(name, subject, on_progress)
        };
        let methods: Vec<_> =
            METHODS.iter().map(|row| measure((row.name, row.method))).collect::<Result<_, _>>()?;
        let gzip = Coder::Gzip.measure("gzip", subject, on_progress)?;
        let input_bytes = subject.size_bytes();
        let advice = advice::of(input_bytes, &methods);
        Ok(Self { input_bytes, entropy: tally::entropy(&counts), methods, gzip, advice })
    }

    /// A table with a bar for each size, and the advice.
    pub fn text(&self) -> String {
        let Self { input_bytes, entropy, .. } = *self;
        let entropy_bytes = (entropy * input_bytes as f64 / 8.0).ceil() as u64;
        let sizes = self.methods.iter().chain([&self.gzip]).map(|it| it.compressed_bytes);
        let largest = sizes.fold(input_bytes, u64::max);
        let row = |name: &str, size_bytes: u64, speeds: [u64; 2]| {
            let cells = [name.to_owned()].into_iter().chain(size_cells(size_bytes, input_bytes));
            let bar = bar(size_bytes as f64 / largest as f64, BAR_WIDTH);
            cells.chain(speeds.map(megabytes_per_second)).chain([bar]).collect()
        };
        let measured = |name: &str, outcome: &Outcome| {
            let speeds = [outcome.compress_bytes_per_second, outcome.decompress_bytes_per_second];
            row(name, outcome.compressed_bytes, speeds)
        };
        let mut rows =
            vec![row("(input)", input_bytes, [0; 2]), row("(entropy)", entropy_bytes, [0; 2])];
        rows.extend(self.methods.iter().map(|outcome| measured(outcome.method, outcome)));
        rows.push(measured("(gzip)", &self.gzip));
        let size = count_of(input_bytes, "byte");
        let heading = format!("{size} with an order-0 entropy of {entropy:.4} bits a byte");
        let headings = ["method", ">bytes", ">ratio", ">saving", ">compress", ">decompress", ""];
        sections([paragraph(&heading), layout::table(&headings, rows), self.advice.clone()])
    }

    /// One object, on one line.
    pub fn json(&self) -> String {
        to_json(self)
    }
}

fn megabytes_per_second(bytes_per_second: u64) -> String {
    match bytes_per_second as f64 / 1e6 {
        0.0 => String::new(),
        speed @ ..0.1 => format!("{speed:.3} MB/s"),
        speed @ ..10.0 => format!("{speed:.1} MB/s"),
        speed => format!("{speed:.0} MB/s"),
    }
}
