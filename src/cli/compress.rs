//! `huff compress`, which is also what `huff` does without a command.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use huff::internal::foreign;
use huff::{Options, Totals};

use super::batch::{self, FileJob, TaskConfig};
use super::convert::{Destination, blame};
use super::flags::{self, DecodeFlags, EncodeFlags, Inputs, Outputs, Partial, everyday_first};
use super::input::{self, InputFile};
use super::message::with_temporary_folder;
use super::output::{self, OutputFile};
use super::remove::Direction;
use super::signals::{self, Finishing};
use super::signatures::Signature;
use super::{decompress, list, memory, message, suffix, test, usage_error};

const EXAMPLES: &str = "\
Examples:
  huff compress model.safetensors      write model.safetensors.huf
  huff compress --best --rm -r logs    replace each file below logs
  huff compress --format gzip a.csv    write a.csv.gz, which any gzip reads
  huff compress --base v1.sql v2.sql   store only what has changed
  tail -f log | huff compress --method adaptive --flush 100 > log.huf";

/// Compress each FILE to FILE.huf
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args(everyday_first))]
#[command(mut_arg("table", |arg| arg.help_heading("Compressing")))]
#[command(mut_arg("base", |arg| arg.help_heading("Compressing")))]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    outputs: Outputs,

    /// Same as `huff decompress`; the options for compressing are ignored
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,

    /// Same as `huff test`
    #[arg(short, long)]
    test: bool,

    /// Same as `huff list`
    #[arg(short, long, conflicts_with = "test")]
    list: bool,

    #[arg(long, hide = true, requires = "list")]
    json: bool,

    #[command(flatten)]
    encoding: EncodeFlags,

    #[command(flatten)]
    decoding: DecodeFlags,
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
    let decompress_only = partial
        .or(outputs.output.as_ref().map(|_| "-o"))
        .or(outputs.output_dir.as_ref().map(|_| "--output-dir"));
    let limit = decoding.limit.max_size.map(|_| "--max-size");
    if args.test {
        refuse("-t", decompress_only).and_then(|()| test::check(inputs, &decoding.limit))
    } else if args.list {
        refuse("-l", decompress_only).and_then(|()| list::list(inputs, &decoding.limit, args.json))
    } else if args.decompress {
        decompress::decompress(inputs, outputs, decoding)
    } else {
        refuse("compressing", partial.or(limit))?;
        compress(inputs, outputs, encoding)
    }
}

fn compress(inputs: &Inputs, outputs: &Outputs, encoding: &EncodeFlags) -> Result<()> {
    let destination = Destination::new(inputs, outputs, None)?;
    let options = encoding.apply(inputs.options()?)?;
    inputs
        .base
        .iter()
        .filter(|_| !inputs.quiet)
        .for_each(|path| flags::base::warn_if_compressed(path));
    let is_joined = destination.is_shared() && inputs.may_be_several();
    if let Some(format) = encoding.format.filter(|&f| is_joined && f != foreign::Format::Gzip) {
        return Err(usage_error(format!("the {format} format cannot join several inputs")));
    }
    let config = TaskConfig {
        is_wanted: &|path| !suffix::has(path, None) && !has_output_suffix(path, encoding, inputs),
        is_ordered: destination.is_shared(),
        uses_terminal: destination.is_terminal(inputs),
        thread_bytes: Some(
            encoding
                .format
                .map_or(options.budget().thread_bytes, |_| foreign::Format::THREAD_BYTES),
        ),
    };
    batch::run(inputs, &config, |input, job| {
        let options = job.with_threads(&options);
        compress_file(input, &destination, encoding, &options, job)
    })
}

fn has_output_suffix(path: &Path, encoding: &EncodeFlags, inputs: &Inputs) -> bool {
    match &inputs.suffix {
        Some(custom) => custom.strip(path).is_some(),
        None => suffix::has(path, encoding.format),
    }
}

fn refuse(mode: &str, option: Option<&str>) -> Result<()> {
    option.map_or(Ok(()), |option| Err(usage_error(format!("{option} does not go with {mode}"))))
}

fn compress_file(
    mut input: InputFile,
    destination: &Destination,
    encoding: &EncodeFlags,
    options: &Options,
    job: &FileJob,
) -> Result<()> {
    let (name, format, started) = (input.name(), encoding.format, Instant::now());
    let given = destination.given_for(input.path());
    if given.is_none() && !job.flags.force && has_output_suffix(input.path(), encoding, job.flags) {
        job.warn(format_args!(
            "{name}: skipped, since it already has that suffix\n-f compresses it again"
        ));
        return Ok(());
    }
    // The base compressed against itself would look like a backup, but be unreadable without it.
    let role = input.metadata().and_then(|file| job.protected.role_of(file));
    if let Some(role) = role
        && !input::is_standard(input.path())
        && (job.flags.recursive || given.is_none_or(output::is_file_name))
    {
        job.warn(format_args!("{name}: skipped, since it is {role}"));
        return Ok(());
    }
    // Only a named file can be skipped: a stream cannot be read again, and a script would take a
    // filter's empty output for its input.
    if encoding.exclude_compressed
        && input.named_file().is_some()
        && Signature::of_input(&mut input).with_context(|| name.to_string())?.is_some()
    {
        let why = format!("{name}: skipped, since it is compressed already");
        // A warning is due only where the outputs are collected elsewhere, and will lack this file.
        if given.is_some() || destination.has_folder() {
            job.warn(why)
        } else {
            job.detail(|| why)
        }
        return Ok(());
    }
    let is_live = encoding.flush.is_some() && !input.is_regular();
    if encoding.format.is_none() {
        memory::check(options, &mut input, is_live).with_context(|| name.to_string())?;
    }
    let path: &Path = &match given {
        Some(path) => path.to_owned(),
        None => {
            destination.place(suffix::add(input.path(), format, job.flags.suffix.as_ref()), job)?
        }
    };
    let mut output = destination.create(path, &input, job)?;
    if !job.flags.force && output.is_terminal() {
        bail!(
            "{}: compressed data is not written to a terminal\n\
             redirect it, or use -f; `huff --help` lists the commands",
            output::name_of(path)
        );
    }
    if suffix::names_other_format(path, format) {
        job.warn(format_args!(
            "{}: the suffix does not match the format\nthe format comes from --format, not from the suffix",
            output::name_of(path)
        ));
    }
    // Skipping the base or table would leave a redirected output empty, so it is coded without
    // itself.
    let mut options = match role.filter(|_| output.is_regular()) {
        Some(role) => {
            job.warn(format_args!("{name}: compressed on its own, since it is {role}"));
            job.with_threads(&encoding.apply(flags::options_from_environment()?)?)
        }
        None => options.clone(),
    };
    let _finishing = is_live.then(Finishing::new).transpose()?;
    if is_live {
        output.make_live()?;
        options = options.hurry_when(signals::is_pending);
    }
    let options = &options;
    let totals = encode_to(&mut output, &mut input, encoding, options)
        .map_err(|error| blame(error, &input, path))?;
    let figures = || batch::figures(totals.written_bytes, totals.read_bytes, started.elapsed());
    if encoding.if_smaller && !has_shrunk(totals) {
        if !input.is_regular() {
            bail!(
                "{name}: nothing was written, since it does not shrink, and it cannot be read again"
            );
        } else if input::is_standard(input.path()) && !output.is_new_file() && totals.read_bytes > 0
        {
            // Whoever runs a filter, as logrotate does, removes the input after a success.
            bail!("{name}: nothing was written, since it does not shrink");
        } else if !output.is_new_file() {
            job.warn(format_args!("{name}: left out, since it does not shrink"));
        }
        job.detail(|| format!("{name}: left alone, since it does not shrink: {}", figures()));
        return Ok(());
    }
    destination.finish(&input, output, Direction { is_compressing: true, format, options }, job)?;
    job.detail(|| format!("{name} -> {}: {}", output::name_of(path), figures()));
    Ok(())
}

fn has_shrunk(totals: Totals) -> bool {
    totals.written_bytes < totals.read_bytes
}

fn encode_to(
    output: &mut OutputFile,
    input: &mut InputFile,
    encoding: &EncodeFlags,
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
    // A write to a pipe cannot be undone, so spool the output to an unnamed temporary file.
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
