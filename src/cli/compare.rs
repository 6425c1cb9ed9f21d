//! `huff compare`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use huff::Input;
use huff::internal::explain::{Comparison, Subject};

use super::input::InputFile;
use super::print::Printing;
use super::progress::ProgressMeter;
use super::{flags, usage_error};

const EXAMPLES: &str = "\
Examples:
  huff compare data.bin             which level or method suits this file?
  tar -c src | huff compare --json  the same for a pipe, as JSON

On a large input the slow levels and methods run on a sample, and the table says so.";

/// Try every level and method on a file, and advise
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The input; standard input if it is `-` or left out
    file: Option<PathBuf>,
    /// Compare them on this text
    #[arg(long, conflicts_with = "file", value_name = "STRING", allow_hyphen_values = true)]
    text: Option<OsString>,
    /// Run even the slow ones on the whole input
    #[arg(long)]
    exact: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    printing: Printing,
}

#[inline(never)]
pub fn run(args: Args) -> Result<()> {
    let options = flags::options_from_environment()?;
    let compare = |subject: Result<Subject, huff::Error>| -> Result<Comparison> {
        let subject = subject?;
        let progress = ProgressMeter::new(Some(subject.size_bytes()));
        Ok(Comparison::run(&subject, &options, args.exact, &|done| progress.advance(done))?)
    };
    let path = args.file.as_deref().unwrap_or(Path::new("-"));
    let comparison = if let Some(text) = &args.text {
        compare(Subject::of(Input::Memory(text.as_encoded_bytes()))).context("--text")?
    } else {
        let mut file = InputFile::open(path)?;
        if args.file.is_none() && file.is_terminal() {
            return Err(usage_error("give a file or --text to compare the methods on"));
        }
        let name = file.name();
        let subject = if file.size_bytes().is_some() {
            Subject::of(file.input())
        } else {
            let progress = ProgressMeter::new(None);
            Subject::copy_of(file.with_progress(&progress).input())
        };
        compare(subject).with_context(|| name.to_string())?
    };
    let report = match args.json || args.printing.has_extension("json") {
        true => comparison.json(),
        false => comparison.text(args.printing.charset()),
    };
    args.printing.print(report, args.text.is_none().then_some(path).into_iter())
}
