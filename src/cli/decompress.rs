//! `huff decompress`, `huff -d`, `unhuff` and `huffcat`.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use huff::internal::{BUFFER_BYTES, ContentEnd, Grouped, MAX_THREAD_BYTES, foreign};
use huff::{Input, Loss, Options, Totals};

use super::batch::{self, FileJob, TaskConfig};
use super::convert::{Destination, blame};
use super::decode::{self, Detected};
use super::flags::{DecodeFlags, Inputs, LevelFlag, Outputs, Partial, Range, base};
use super::input::{self, InputFile};
use super::message::Reported;
use super::output::{self, OutputFile};
use super::remove::Direction;
use super::{pass, suffix};

const EXAMPLES: &str = "\
Examples:
  huff decompress notes.txt.huf              write notes.txt
  huff decompress -cf a.huf b.gz c.txt       print all three; so does a link named huffcat
  huff decompress --range 1G:4M disk.huf     print 4 MiB from the middle
  huff decompress --range=-1M: log.huf       print the last MiB
  huff decompress --salvage damaged.huf      recover the undamaged chunks
  huff decompress --max-size 100M mail.huf   stop if it holds more";

/// Decompress each FILE.huf, .gz, .Z or .z to FILE
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("1", |arg| arg.hide(true)), mut_arg("9", |arg| arg.hide(true)))]
#[command(mut_arg("force", |arg| arg.help("Overwrite files; with -c, pass plain files through")))]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    outputs: Outputs,

    // Scripts pass one set of options in both directions.
    #[arg(short, long, alias = "uncompress", hide = true)]
    decompress: bool,

    #[command(flatten)]
    _level: LevelFlag,

    #[command(flatten)]
    decoding: DecodeFlags,
}

pub fn run(args: Args) -> Result<()> {
    decompress(&args.inputs, &args.outputs, &args.decoding)
}

/// Decompresses the files that `inputs` names.
pub fn decompress(inputs: &Inputs, outputs: &Outputs, decoding: &DecodeFlags) -> Result<()> {
    let destination = Destination::new(inputs, outputs, decoding.partial())?;
    let open_base = if decoding.salvage { base::open_damaged } else { base::open };
    let options = inputs.options_with(open_base)?.max_size(decoding.limit.size_bytes());
    let takes_plain_files = inputs.force && outputs.stdout && inputs.suffix.is_none();
    // Allocating a second thread's buffers costs more than decoding a second chunk.
    let is_short = decoding.range.is_some_and(|range| range.is_within(BUFFER_BYTES as u64));
    let config = TaskConfig {
        is_wanted: &|path| takes_plain_files || inputs.has_compressed_name(path),
        is_ordered: destination.is_shared(),
        uses_terminal: destination.is_terminal(inputs),
        thread_bytes: (!is_short).then_some(MAX_THREAD_BYTES),
    };
    batch::run(inputs, &config, |input, job| {
        let options = job.with_threads(&options);
        decompress_file(input, &destination, decoding, &options, job)
    })
}

fn decompress_file(
    mut input: InputFile,
    destination: &Destination,
    decoding: &DecodeFlags,
    options: &Options,
    job: &FileJob,
) -> Result<()> {
    let (name, started) = (input.name(), Instant::now());
    let detected = Detected::of(&mut input, job.flags.force)?;
    let given = destination.given_for(input.path());
    let copies_plain =
        job.flags.force && given.is_some_and(input::is_standard) && decoding.partial().is_none();
    let is_passed_through = copies_plain && detected.is_plain();
    let format = if is_passed_through { None } else { detected.format(&input)? };
    if let (Some(format), Some(option)) = (format, decoding.partial().map(Partial::flag)) {
        bail!("{name}: {option} needs a .huf file, and this is {format} data");
    }
    let path: &Path = &match (given, suffix::remove(input.path(), job.flags.suffix.as_ref())) {
        (Some(path), _) => path.to_owned(),
        (None, Some(beside)) => destination.place(beside, job)?,
        (None, None) => {
            bail!("{name}: unknown suffix\nname the output with -o, or use -c for standard output")
        }
    };

    let mut output = destination.create(path, &input, job)?;
    output.allow_holes();
    let (mut losses, limit) = (Vec::new(), decoding.limit.size_bytes());
    let totals = if is_passed_through {
        pass::plain(input.input(), &mut output, limit)
    } else if let Some(format) = format.filter(|_| copies_plain) {
        pass::after_members(format, input.input(), &mut output, options, limit)
    } else if let Some(range) = decoding.range {
        decode_range(input.input(), range, &mut output, options).map_err(Into::into)
    } else if decoding.salvage {
        input.input().salvage(&mut output, options).map_err(Into::into).map(|salvaged| {
            losses = salvaged.losses;
            salvaged.totals
        })
    } else {
        decode::whole(format, input.input(), &mut output, options)
    };
    // Standard output gets all the content that came before an error.
    let ended = output.end_holes().map_err(|cause| huff::Error::Write(cause).into());
    let totals = match totals {
        // As in gzip, trailing garbage is an error, but both the output and the input are kept.
        Err(error) if matches!(error.downcast_ref(), Some(foreign::Error::TrailingData { .. })) => {
            ended.map_err(|error| blame(error, &input, path))?;
            output.commit(input.named_file())?;
            bail!("{name}: {error}\nall that comes before it was written");
        }
        totals => totals.and_then(|totals| ended.map(|()| totals)),
    };
    let totals = totals.map_err(|error| blame(decode::with_hint(error), &input, path))?;
    if losses.is_empty() || totals.written_bytes > losses.iter().map(Loss::zeroed_bytes).sum() {
        let direction = Direction { is_compressing: false, format, options };
        destination.finish(&input, output, direction, job)?;
    } else if output.is_new_file() {
        // A file of zeros must not replace an older one.
        bail!("{name}: every chunk is damaged or lost, so {} was not made", output::name_of(path));
    }
    job.detail(|| {
        let figures = match decoding.range {
            Some(_) => format!("{} bytes", Grouped(totals.written_bytes)),
            None => batch::figures(totals.read_bytes, totals.written_bytes, started.elapsed()),
        };
        format!("{name} -> {}: {figures}", output::name_of(path))
    });
    losses.iter().for_each(|loss| job.say(format_args!("{name}: {loss}")));
    if losses.is_empty() { Ok(()) } else { Err(Reported.into()) }
}

/// Decodes `range`. A range from the end needs a first pass over the headers, so a stream is
/// spooled to a temporary file. If the input is cut, the range counts from the end of its verified
/// content, and the error comes after it.
fn decode_range(
    input: Input,
    range: Range,
    output: &mut OutputFile,
    options: &Options,
) -> Result<Totals, huff::Error> {
    if !range.is_from_end() {
        return input.decompress_range(range.offsets(u64::MAX), output, options);
    }
    input.rereadable(|again| {
        let ContentEnd { offset, truncation } = ContentEnd::find(again, options)?;
        let wanted = range.offsets(offset);
        // A file that is still being written may have grown meanwhile.
        let wanted = wanted.start..wanted.end.min(offset);
        let totals = again().decompress_range(wanted, output, options)?;
        truncation.map_or(Ok(totals), Err)
    })
}
