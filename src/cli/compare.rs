//! `huff compare`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use huff::internal::explain::{Comparison, Subject};

use super::input::InputFile;
use super::progress::Progress;
use super::{Usage, flags, output};

const EXAMPLES: &str = "\
Examples:
  huff compare data.bin             which method suits this file?
  tar -c src | huff compare --json  the same for a pipe, as JSON

Every method runs on the whole input. For a quick look at a large file, pipe in its start.";

/// Try every method on a file, and advise
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The input; standard input if it is `-` or left out
    file: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let options = flags::options_from_environment()?;
    let mut file = InputFile::open(args.file.as_deref().unwrap_or("-".as_ref()))?;
    if args.file.is_none() && file.is_terminal() {
        return Err(Usage::error("give a file to compare the methods on"));
    }
    let name = file.name();
    let subject = if file.size_bytes().is_some() {
        Subject::of(file.input())
    } else {
        let progress = Progress::new(None);
        Subject::copy_of(file.with_progress(&progress).input())
    };
    let subject = subject.with_context(|| name.to_string())?;
    let progress = Progress::new(Some(subject.size_bytes()));
    let advance = |done_bytes: u64| progress.advance(done_bytes / Comparison::PASSES);
    let comparison =
        Comparison::run(&subject, &options, &advance).with_context(|| name.to_string())?;
    drop(progress);
    let text = if args.json { comparison.json() } else { comparison.text() };
    output::print((text + "\n").as_bytes())
}
