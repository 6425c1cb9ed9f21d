//! `huff compress`, which is also what `huff` does without a command.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use huff::internal::foreign;
use huff::{Options, Totals};

use super::batch::{self, Plan, Turn};
use super::convert::{Destination, blame, with_temporary_folder};
use super::flags::{Decoding, Encoding, Inputs, Outputs, Partial};
use super::input::InputFile;
use super::output::{self, Output};
use super::remove::Direction;
use super::{Usage, decompress, list, message, suffix, test};

const EXAMPLES: &str = "\
Examples:
  huff compress model.safetensors      write model.safetensors.huf
  huff compress --best --rm -r logs    replace each file below logs
  huff compress --format gzip a.csv    write a.csv.gz, which any gzip reads
  tail -f log | huff compress --method adaptive --flush 100 > log.huf";

/// Compress each FILE to FILE.huf
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    outputs: Outputs,

    /// Do as `huff decompress`, ignoring the options for compressing
    #[arg(short, long)]
    decompress: bool,

    /// Do as `huff test`
    #[arg(short, long)]
    test: bool,

    /// Do as `huff list`
    #[arg(short, long, conflicts_with = "test")]
    list: bool,

    #[arg(long, hide = true, requires = "list")]
    json: bool,

    #[command(flatten)]
    encoding: Encoding,

    #[command(flatten)]
    decoding: Decoding,
}

impl Args {
    /// The FILE arguments.
    pub fn files(&self) -> &[PathBuf] {
        &self.inputs.files
    }
}

pub fn run(args: Args) -> Result<()> {
    let Args { inputs, outputs, encoding, decoding, .. } = &args;
    let partial = decoding.partial().map(Partial::flag);
    let of_decompressing = partial.or(outputs.output.as_ref().map(|_| "-o"));
    let limit = decoding.limit.max_size.map(|_| "--max-size");
    if args.test {
        refuse("-t", of_decompressing).and_then(|()| test::check(inputs, &decoding.limit))
    } else if args.list {
        refuse("-l", of_decompressing.or(limit)).and_then(|()| list::list(inputs, args.json))
    } else if args.decompress {
        decompress::decompress(inputs, outputs, decoding)
    } else {
        refuse("compressing", partial.or(limit))?;
        compress(inputs, outputs, encoding)
    }
}

fn compress(inputs: &Inputs, outputs: &Outputs, encoding: &Encoding) -> Result<()> {
    let destination = Destination::new(inputs, outputs, None)?;
    let options = encoding.apply(inputs.options()?)?;
    let is_joined = destination.is_shared() && (inputs.files.len() > 1 || inputs.recursive);
    if let Some(format) = encoding.format.filter(|&f| is_joined && f != foreign::Format::Gzip) {
        return Err(Usage::error(format!("the {format} format cannot join several inputs")));
    }
    let plan = Plan {
        is_wanted: &|path| !suffix::has(path, None) && !suffix::has(path, encoding.format),
        is_ordered: destination.is_shared(),
        uses_terminal: destination.is_terminal(inputs),
        thread_bytes: Some(options.budget().thread_bytes),
    };
    batch::run(inputs, &plan, |input, turn| {
        let options = turn.with_threads(&options);
        compress_file(input, &destination, encoding, &options, turn)
    })
}

fn refuse(mode: &str, option: Option<&str>) -> Result<()> {
    option.map_or(Ok(()), |option| Err(Usage::error(format!("{option} does not go with {mode}"))))
}

fn compress_file(
    mut input: InputFile,
    destination: &Destination,
    encoding: &Encoding,
    options: &Options,
    turn: &Turn,
) -> Result<()> {
    let (name, format, started) = (input.name(), encoding.format, Instant::now());
    let (given, derived) = (destination.given_for(input.path()), suffix::add(input.path(), format));
    if given.is_none() && !turn.flags.force && suffix::has(input.path(), format) {
        turn.warn(format_args!(
            "{name}: skipped, since it already has that suffix\n-f compresses it again"
        ));
        return Ok(());
    }
    let path: &Path = given.unwrap_or(&derived);
    let mut output = destination.create(path, &input, turn)?;
    if !turn.flags.force && output.is_terminal() {
        bail!(
            "{}: compressed data is not written to a terminal\n\
             redirect it, or use -f; `huff --help` lists the commands",
            output::name_of(path)
        );
    }
    if suffix::names_other_format(path, format) {
        turn.warn(format_args!(
            "{}: the suffix does not match the format\n--format chooses that",
            output::name_of(path)
        ));
    }
    let totals = encode_to(&mut output, &mut input, encoding, options)
        .map_err(|error| blame(error, &input, path))?;
    let figures = || batch::figures(totals.written_bytes, totals.read_bytes, started.elapsed());
    if encoding.if_smaller && !has_shrunk(totals) {
        if input.size_bytes().is_none() {
            bail!(
                "{name}: nothing was written, since it does not shrink, and it cannot be read again"
            );
        } else if !output.is_new_file() {
            turn.warn(format_args!("{name}: left out, since it does not shrink"));
        }
        turn.detail(|| format!("{name}: left alone, since it does not shrink: {}", figures()));
        return Ok(());
    }
    destination.finish(
        &input,
        output,
        Direction { is_compressing: true, format, options },
        turn,
    )?;
    turn.detail(|| format!("{name} -> {}: {}", output::name_of(path), figures()));
    Ok(())
}

fn has_shrunk(totals: Totals) -> bool {
    totals.written_bytes < totals.read_bytes
}

fn encode_to(
    output: &mut Output,
    input: &mut InputFile,
    encoding: &Encoding,
    options: &Options,
) -> Result<Totals> {
    let mut encode = |out: &mut (dyn Write + Send)| -> Result<Totals> {
        Ok(match encoding.format {
            Some(format) => foreign::compress(format, input.input(), out, options)?,
            None => input.input().compress(out, options)?,
        })
    };
    if !encoding.if_smaller || output.is_new_file() {
        return encode(output);
    }
    // What goes into a pipe cannot be taken back, so it waits in a file that has no name.
    let cannot_spool = |cause: &io::Error| {
        with_temporary_folder(format_args!("cannot keep a temporary copy of the output: {cause}"))
    };
    let mut spool = tempfile::tempfile().map_err(|cause| cannot_spool(&cause))?;
    let totals = encode(&mut spool).map_err(|error| match message::library_error(&error) {
        Some(huff::Error::Write(cause)) => cannot_spool(cause),
        _ => error,
    })?;
    if has_shrunk(totals) {
        spool.rewind().and_then(|()| io::copy(&mut spool, output)).map_err(huff::Error::Write)?;
    }
    Ok(totals)
}
