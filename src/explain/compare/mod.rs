//! Every level and method run on one input, each verified and timed.

mod advice;
mod clock;
mod coder;
mod outcome;
mod plan;
mod subject;

use coder::Coder;
use outcome::Outcome;
use plan::Entrant;
use serde::Serialize;
use subject::OnProgress;
pub use subject::Subject;

use super::layout::{self, paragraph, sections, size_cells};
use super::report::to_json;
use super::{Charset, Invalid, tally};
use crate::error::Error;
use crate::method::levels::LEVEL_RANGE;
use crate::method::{METHODS, Options};
use crate::parallel::passes;
use crate::text::count_of;

const BAR_WIDTH: usize = 12;

/// The size and speed of every level and method on one input.
#[derive(Debug, Serialize)]
pub struct Comparison {
    input_bytes: u64,
    entropy: f64,
    methods: Vec<Outcome>,
    levels: Vec<Outcome>,
    /// A familiar baseline.
    gzip: Outcome,
    advice: String,
}

impl Comparison {
    /// Runs every coder on one thread. Unless `is_exact`, the slow ones get a sample of a large
    /// input. The byte counts given to `on_progress` add up to the subject's size.
    pub fn run(
        subject: &Subject,
        options: &Options,
        is_exact: bool,
        on_progress: OnProgress,
    ) -> Result<Self, Invalid> {
        let (entrants, input_bytes) = (plan::entrants(options), subject.size_bytes());
        let pass_count = 1 + 2 * entrants.len() as u64;
        let on_progress = |done_bytes: u64| on_progress(done_bytes / pass_count);
        let counts = subject.pass(&on_progress, |content| {
            passes::count::<Error>(content.input(), options.kernel, |_| Ok(()))
        })?;
        let mut methods: Vec<Outcome> = Vec::new();
        for entrant in &entrants {
            methods.push(if is_exact || input_bytes <= entrant.max_bytes {
                entrant.measure(subject, &on_progress)?
            } else {
                estimate(entrant, subject, (&entrants[0].coder, &methods[0]))
                    .inspect(|_| on_progress(2 * input_bytes))?
            });
        }
        let mut others = methods.split_off(METHODS.len()).into_iter();
        let mut of_level = |level| match plan::method_of(level) {
            Some(method) => Some(Outcome { level: Some(level), ..methods[method as usize] }),
            None => others.next(),
        };
        let levels: Vec<_> = LEVEL_RANGE.filter_map(&mut of_level).collect();
        let gzip = others.next().expect("it follows the levels");
        let advice = advice::of(input_bytes, &methods, &levels);
        Ok(Self { input_bytes, entropy: tally::entropy(&counts), methods, levels, gzip, advice })
    }

    /// A table with a bar for each size, and the advice.
    pub fn text(&self, charset: Charset) -> String {
        let Self { input_bytes, entropy, .. } = *self;
        let entropy_bytes = (entropy * input_bytes as f64 / 8.0).ceil() as u64;
        let outcomes = || self.levels.iter().chain(&self.methods).chain([&self.gzip]);
        let largest = outcomes().map(|it| it.compressed_bytes).fold(input_bytes, u64::max);
        let row = |name: &str, size_bytes: u64, speeds: [u64; 2]| -> Vec<String> {
            let cells = [name.to_owned()].into_iter().chain(size_cells(size_bytes, input_bytes));
            let bar = charset.bar(size_bytes as f64 / largest as f64, BAR_WIDTH);
            cells.chain(speeds.map(megabytes_per_second)).chain([bar]).collect()
        };
        let measured = |outcome: &Outcome| {
            let name = match outcome {
                Outcome { level: Some(level), .. } => format!("-{level}"),
                Outcome { method: "gzip", .. } => "(gzip)".to_owned(),
                Outcome { method, .. } => (*method).to_owned(),
            };
            let speeds = [outcome.compress_bytes_per_second, outcome.decompress_bytes_per_second];
            let mut cells = row(&name, outcome.compressed_bytes, speeds);
            cells[1].insert_str(0, if outcome.sampled_bytes.is_some() { "~" } else { "" });
            cells
        };
        let bounds = [row("(input)", input_bytes, [0; 2]), row("(entropy)", entropy_bytes, [0; 2])];
        let size = count_of(input_bytes, "byte");
        let heading = format!("{size} with an order-0 entropy of {entropy:.4} bits a byte");
        let headings = ["method", ">bytes", ">ratio", ">saving", ">compress", ">decompress", ""];
        let table = layout::table(&headings, bounds.into_iter().chain(outcomes().map(measured)));
        let sampled = outcomes().filter_map(|outcome| outcome.sampled_bytes).min().map(|least| {
            paragraph(&format!(
                "A size with ~ is estimated from a sample of at least {} MiB, as that coder is \
                 slow. --exact runs each on the whole input.",
                least >> 20
            ))
        });
        sections([paragraph(&heading), table, sampled.unwrap_or_default(), self.advice.clone()])
    }

    /// One object, on one line.
    pub fn json(&self) -> String {
        to_json(self)
    }
}

/// The outcome for `subject`, estimated from a sample. `default` is the default coder with its
/// outcome on the whole subject.
fn estimate(
    entrant: &Entrant,
    subject: &Subject,
    default: (&Coder, &Outcome),
) -> Result<Outcome, Invalid> {
    let sample = subject.sample(entrant.max_bytes)?;
    let outcome = entrant.measure(&sample, &|_| ())?;
    let scale = match entrant.finds_repeats {
        true => default.1.compressed_bytes as f64 / default.0.size_of(&sample)? as f64,
        false => subject.size_bytes() as f64 / sample.size_bytes() as f64,
    };
    let compressed_bytes = (outcome.compressed_bytes as f64 * scale).ceil() as u64;
    let ratio = subject.size_bytes() as f64 / compressed_bytes as f64;
    Ok(Outcome { compressed_bytes, ratio, sampled_bytes: Some(sample.size_bytes()), ..outcome })
}

fn megabytes_per_second(bytes_per_second: u64) -> String {
    match bytes_per_second as f64 / 1e6 {
        0.0 => String::new(),
        speed @ ..0.1 => format!("{speed:.3} MB/s"),
        speed @ ..10.0 => format!("{speed:.1} MB/s"),
        speed => format!("{speed:.0} MB/s"),
    }
}
