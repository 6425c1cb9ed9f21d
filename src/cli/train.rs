//! `huff train`.

use std::fs::Metadata;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::builder::RangedU64ValueParser;
use huff::internal::limits::MAX_TABLE_SYMBOLS;
use huff::internal::train::{self, MAX_MESSAGE_BYTES, Reservoir};
use huff::internal::{Grouped, count_of, symbol_count};
use huff::{Options, ReadAt, Table};
use walkdir::WalkDir;

use super::input::{self, InputFile};
use super::message::{self, Name, percent};
use super::output::{self, OutputFile};
use super::progress::ProgressMeter;
use super::signals;

const EXAMPLES: &str = "\
Examples:
  huff train --lines app.log -o log.table    learn from each line of a log
  huff train events/ -o events.table         learn from each file below a directory
  huff compress --table log.table line.txt   use it; decompress needs it too";

/// If the samples total more than this, about this much is read, in evenly spaced windows.
const MAX_READ_BYTES: u64 = 64 << 20;
const WINDOW_BYTES: usize = 64 << 10;

/// Learn a table for short messages from samples of them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files that are one message each, directories of them, or - for standard input
    #[arg(value_name = "SAMPLE", required = true, value_hint = clap::ValueHint::AnyPath)]
    samples: Vec<PathBuf>,

    /// Write the table to this file, or to standard output for -
    #[arg(short, long, value_name = "TABLE", value_hint = clap::ValueHint::FilePath)]
    output: PathBuf,

    /// Treat each line as a message
    #[arg(long)]
    lines: bool,

    /// Learn up to N symbols, the 256 single bytes included
    #[arg(long, value_name = "N", default_value_t = train::DEFAULT_SYMBOLS)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(256..=MAX_TABLE_SYMBOLS as u64))]
    symbols: usize,

    /// Overwrite TABLE, without which nothing compressed with it can be read
    #[arg(short, long)]
    force: bool,

    /// Show no progress and no report
    #[arg(short, long)]
    quiet: bool,
}

#[inline(never)]
pub fn run(args: Args) -> Result<()> {
    let (paths, metadata) = find_files(&args.samples)?;
    let mut output = OutputFile::create(
        &args.output,
        args.force,
        &metadata.iter().flatten().collect::<Vec<_>>(),
    )?;
    let sample = read_sample(&args, &paths, &metadata)?;
    let (training, held_out) = sample.split();
    if training.is_empty() {
        bail!("nothing to learn from: the samples are empty");
    }
    let progress = args.progress(Some(size_of_all(&training)));
    let table = train::train(&training, args.symbols, || {
        progress.advance(size_of_all(&training).div_ceil(train::ROUNDS as u64));
        signals::check()
    })?;
    drop(progress);
    let name = output::name_of(&args.output);
    output
        .write_all(table.to_text().as_bytes())
        .with_context(|| format!("{name}: cannot write"))?;
    // Compressed data will depend on this file, so it must survive a crash.
    if output.is_new_file() { output.commit_durably(None) } else { output.commit(None) }?;
    if !args.quiet {
        message::say_verbatim(&report(name, table, &training, &held_out)?);
    }
    Ok(())
}

impl Args {
    fn progress(&self, total_bytes: Option<u64>) -> ProgressMeter {
        if self.quiet { ProgressMeter::default() } else { ProgressMeter::new(total_bytes) }
    }
}

/// Each sample, or the regular files below it in order of name, with its metadata.
fn find_files(samples: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Option<Metadata>>)> {
    let mut files = Vec::new();
    for sample in samples {
        let metadata =
            input::metadata_of(sample).with_context(|| input::name_of(sample).to_string())?;
        if !metadata.as_ref().is_some_and(Metadata::is_dir) || input::is_standard(sample) {
            files.push((sample.clone(), metadata));
            continue;
        }
        for entry in WalkDir::new(sample).sort_by_file_name() {
            let found = entry.and_then(|entry| Ok((entry.metadata()?, entry.into_path())));
            let (metadata, path) = found.map_err(|error| {
                let name = Name(error.path().unwrap_or(sample)).to_string();
                let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                anyhow::Error::new(cause).context(name)
            })?;
            let is_sample = metadata.is_file() && !output::is_temporary(&path);
            files.extend(is_sample.then_some((path, Some(metadata))));
        }
    }
    Ok(files.into_iter().unzip())
}

fn read_sample(args: &Args, paths: &[PathBuf], metadata: &[Option<Metadata>]) -> Result<Reservoir> {
    let total_bytes =
        metadata.iter().flatten().fold(0, |total, file| file.len().saturating_add(total));
    let one_in = total_bytes.div_ceil(MAX_READ_BYTES).max(1);
    let are_files = metadata.iter().all(|file| file.as_ref().is_some_and(Metadata::is_file));
    let progress = args.progress(are_files.then_some(total_bytes / one_in));
    let mut sampler =
        Sampler { sample: Reservoir::default(), by_lines: args.lines, one_in, next_window: 0 };
    for path in paths {
        let file = InputFile::open(path)?.with_progress(&progress);
        match file.size_bytes() {
            Some(size_bytes) if one_in > 1 => sampler.read_windows(&file, size_bytes),
            _ => sampler.read_messages(BufReader::new(file)),
        }
        .with_context(|| format!("{}: cannot read", input::name_of(path)))?;
    }
    Ok(sampler.sample)
}

/// Cuts files into messages for the sample.
struct Sampler {
    sample: Reservoir,
    by_lines: bool,
    /// The sampling rate: one byte in `one_in` is read.
    one_in: u64,
    /// The offset of the next window, relative to the start of the next file.
    next_window: u64,
}

impl Sampler {
    fn read_messages(&mut self, mut input: impl BufRead) -> io::Result<()> {
        let mut message = Vec::new();
        loop {
            message.clear();
            let mut piece = input.by_ref().take(MAX_MESSAGE_BYTES as u64);
            if self.by_lines && piece.read_until(b'\n', &mut message)? > 0 {
                self.sample.add_line(&message);
            } else if !self.by_lines && piece.read_to_end(&mut message)? > 0 {
                self.sample.add(&message);
            } else {
                return Ok(());
            }
        }
    }

    fn read_windows(&mut self, file: &InputFile, size_bytes: u64) -> io::Result<()> {
        while self.next_window < size_bytes {
            // A small file is one message or a few, and is read whole.
            let start = if size_bytes <= WINDOW_BYTES as u64 { 0 } else { self.next_window };
            let mut window = vec![0; (size_bytes - start).min(WINDOW_BYTES as u64) as usize];
            self.next_window = self.next_window.saturating_add(window.len() as u64 * self.one_in);
            let read_bytes = file.read_at(&mut window, start)?;
            let window = &window[..read_bytes];
            self.read_messages(if self.by_lines {
                whole_lines(window, start == 0)
            } else {
                window
            })?;
        }
        self.next_window -= size_bytes;
        Ok(())
    }
}

/// `window` without the lines that its edges cut, if that leaves any.
fn whole_lines(window: &[u8], starts_file: bool) -> &[u8] {
    let is_end = |&byte: &u8| byte == b'\n';
    let start = if starts_file { Some(0) } else { window.iter().position(is_end).map(|at| at + 1) };
    match (start, window.iter().rposition(is_end)) {
        (Some(start), Some(last)) if start <= last => &window[start..=last],
        _ => window,
    }
}

fn size_of_all(messages: &[&[u8]]) -> u64 {
    messages.iter().map(|message| message.len() as u64).sum()
}

/// What was learned, and how well it does on messages that it has not seen.
fn report(name: Name, table: Table, training: &[&[u8]], held_out: &[&[u8]]) -> Result<String> {
    let amount = |messages: &[&[u8]]| {
        format!(
            "{} bytes in {}",
            Grouped(size_of_all(messages)),
            count_of(messages.len(), "message")
        )
    };
    let (symbols, identity) = (Grouped(symbol_count(&table) as u64), table.identity());
    let learned =
        format!("{name}: {symbols} symbols, identity {identity:08x}, from {}", amount(training));
    if held_out.is_empty() {
        return Ok(format!("{learned}\ntoo few messages to hold any out and measure the table\n"));
    }
    let (options, mut frame, mut packed_bytes) = (Options::new().table(table), Vec::new(), 0);
    for message in held_out {
        huff::compress_into(message, &mut frame, &options)?;
        packed_bytes += frame.len() as u64;
    }
    let ratio = percent(packed_bytes, size_of_all(held_out));
    Ok(format!(
        "{learned}\nheld out: {}, compressed to {ratio} with a frame each\n",
        amount(held_out)
    ))
}
