//! `huff test` and `huff -t`.

use std::io;
use std::time::Instant;

use anyhow::Result;
use huff::internal::MAX_THREAD_BYTES;

use super::batch::{self, TaskConfig};
use super::decode::{self, Detected};
use super::flags::{FORCE_READING, Inputs, SizeLimit};

const EXAMPLES: &str = "\
Examples:
  huff test backup.tar.huf && echo whole
  huff test -rv archive    check each compressed file below archive, and name it";

/// Check that each FILE decodes, and write nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("force", |arg| arg.help(FORCE_READING)))]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    limit: SizeLimit,
}

pub fn run(args: Args) -> Result<()> {
    check(&args.inputs, &args.limit)
}

/// Decodes the files that `inputs` names.
pub fn check(inputs: &Inputs, limit: &SizeLimit) -> Result<()> {
    let options = inputs.options()?.max_size(limit.size_bytes());
    let config = TaskConfig {
        is_wanted: &|path| inputs.has_compressed_name(path),
        is_ordered: false,
        uses_terminal: false,
        thread_bytes: Some(MAX_THREAD_BYTES),
    };
    batch::run(inputs, &config, |mut input, job| {
        let (name, started) = (input.name(), Instant::now());
        let format = Detected::of(&mut input, inputs.force)?.format(&input)?;
        let options = job.with_threads(&options);
        let totals = decode::whole(format, input.input(), &mut io::sink(), &options)
            .map_err(|error| decode::with_hint(error).context(name.to_string()))?;
        job.detail(|| {
            let figures =
                batch::figures(totals.read_bytes, totals.written_bytes, started.elapsed());
            format!("{name}: OK, {figures}")
        });
        Ok(())
    })
}
