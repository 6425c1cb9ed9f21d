//! The options that several commands share.

pub mod base;
mod encoding;
mod size;
pub mod table;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Arg;
use clap::builder::RangedU64ValueParser;
pub use encoding::{EncodeFlags, LevelFlag};
use huff::internal::Kernel;
use huff::internal::limits::MAX_THREADS;
use huff::{Base, Options};
pub use size::{Range, parse_size};

use super::{suffix, usage_error};

/// The help of `-f` for a command that writes no file.
pub const FORCE_READING: &str = "Read compressed data from a terminal";

/// The ids of the options that the help of `compress` shows first, in that order.
const EVERYDAY: [&str; 14] = [
    "1",
    "9",
    "stdout",
    "output",
    "keep",
    "rm",
    "force",
    "recursive",
    "threads",
    "decompress",
    "test",
    "list",
    "quiet",
    "verbose",
];

/// Moves an everyday option to the top of the help, and gives any other a heading.
pub fn everyday_first(arg: Arg) -> Arg {
    match EVERYDAY.iter().position(|&id| arg.get_id() == id) {
        Some(place) => arg.help_heading(None).display_order(place),
        None if arg.is_positional() || arg.get_help_heading().is_some() => arg,
        None => arg.help_heading("Files"),
    }
}

// What is read, and how.
#[derive(clap::Args)]
pub struct Inputs {
    /// The files to read; none, or -, means standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Walk directories, skipping symbolic links
    #[arg(short, long)]
    pub recursive: bool,

    /// Also read file names from LIST, one per line; - is standard input
    #[arg(long, value_name = "LIST")]
    pub files_from: Option<PathBuf>,

    /// The names in LIST end in NUL, as from `find -print0`
    #[arg(long, requires = "files_from")]
    pub null: bool,

    /// The suffix of compressed files; when reading them, -r takes no other
    #[arg(short = 'S', long, allow_hyphen_values = true)]
    pub suffix: Option<suffix::Custom>,

    /// Overwrite files, and allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,

    /// Print only errors, and no progress bar
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,

    /// Print details for each file
    #[arg(short, long)]
    pub verbose: bool,

    /// Use N threads [default, or 0: the cores, within a quarter of the memory]
    #[arg(short = 'T', long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(0..=MAX_THREADS as u64))]
    threads: Option<usize>,

    /// Use a built-in table for short messages, or one from `huff train`
    #[arg(long, value_name = "NAME|FILE", value_hint = clap::ValueHint::FilePath)]
    table: Option<OsString>,

    /// The file that the input is stored as a difference from, such as an older version; both directions need it
    #[arg(long, value_name = "FILE")]
    pub base: Option<PathBuf>,
}

impl Inputs {
    /// Whether there may be more than one input.
    pub fn may_be_several(&self) -> bool {
        self.files.len() > 1 || self.recursive || self.files_from.is_some()
    }

    /// Whether `-r` takes `path` for a compressed file.
    pub fn has_compressed_name(&self, path: &Path) -> bool {
        match &self.suffix {
            Some(custom) => custom.strip(path).is_some(),
            None => suffix::is_compressed(path),
        }
    }

    /// The number of threads, if `-T` or else `HUFF_THREADS` asks for one.
    pub fn threads(&self) -> Result<Option<usize>> {
        let variable = std::env::var_os("HUFF_THREADS").filter(|text| !text.is_empty());
        let threads = match (self.threads, variable) {
            (None, Some(text)) => {
                let text = text.to_string_lossy();
                text.parse().ok().filter(|&threads| threads <= MAX_THREADS).ok_or_else(|| {
                    usage_error(format!(
                        "HUFF_THREADS={text}: not a number from 0 to {MAX_THREADS}"
                    ))
                })?
            }
            (threads, _) => threads.unwrap_or(0),
        };
        Ok((threads > 0).then_some(threads))
    }

    /// The file that `--table` names, unless it names a built-in table.
    pub fn table_file(&self) -> Option<&Path> {
        let name = self.table.as_deref()?;
        table::built_in(name).is_none().then_some(Path::new(name))
    }

    /// The library's options, with the table, the base and the kernel.
    pub fn options(&self) -> Result<Options> {
        self.options_with(base::open)
    }

    /// Like [`options`](Self::options), with the base as `open_base` opens it.
    pub fn options_with(&self, open_base: fn(&Path) -> Result<Base>) -> Result<Options> {
        let mut options = options_from_environment()?;
        if let Some(table) = &self.table {
            options = options.table(table::load(table)?);
        }
        if let Some(path) = &self.base {
            options = options.base(open_base(path)?);
        }
        Ok(options)
    }
}

/// The default options, with the kernel that `HUFF_KERNEL` names.
pub fn options_from_environment() -> Result<Options> {
    let Some(name) = std::env::var_os("HUFF_KERNEL").filter(|name| !name.is_empty()) else {
        return Ok(Options::new());
    };
    let name = name.to_string_lossy();
    Ok(Options::new().kernel(Kernel::named(&name).with_context(|| format!("HUFF_KERNEL={name}"))?))
}

// Where the output goes, and what becomes of the input.
#[derive(clap::Args)]
pub struct Outputs {
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,

    /// Write one input to PATH; PATH/ is the same as --output-dir
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,

    /// Write the outputs in DIR, which is created; -r keeps the tree, as cp -r does
    #[arg(long, value_name = "DIR", conflicts_with_all = ["stdout", "output"])]
    pub output_dir: Option<PathBuf>,

    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,

    // gzip's flag for storing no name or time. huff never stores them.
    #[arg(short, long, hide = true)]
    no_name: bool,

    /// Remove the input once the output is on disk and verified
    #[arg(long)]
    pub rm: bool,
}

// How much of the content is decoded.
#[derive(clap::Args)]
#[command(next_help_heading = "Decompressing")]
pub struct DecodeFlags {
    /// Decode only these bytes of the content, such as 1G:4M, 100K: or -1M:, to standard output or -o
    #[arg(
        long,
        value_name = "START:LENGTH",
        allow_hyphen_values = true,
        conflicts_with = "salvage"
    )]
    pub range: Option<Range>,

    /// Recover the valid chunks of a damaged file, with zeros for what is lost
    #[arg(long)]
    pub salvage: bool,

    #[command(flatten)]
    pub limit: SizeLimit,
}

// The guard against decompression bombs.
#[derive(clap::Args)]
pub struct SizeLimit {
    /// Fail if a file's content exceeds SIZE; K, M, G and T are powers of 1024
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_size: Option<u64>,
}

/// An option whose output may be only part of the content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partial {
    Range,
    Salvage,
}

impl Partial {
    /// The option as it is written on the command line.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Range => "--range",
            Self::Salvage => "--salvage",
        }
    }
}

impl DecodeFlags {
    /// `--range` or `--salvage`, if either was given.
    pub fn partial(&self) -> Option<Partial> {
        self.range.map(|_| Partial::Range).or(self.salvage.then_some(Partial::Salvage))
    }
}

impl SizeLimit {
    /// The most content to decode from one file.
    pub fn size_bytes(&self) -> u64 {
        self.max_size.unwrap_or(u64::MAX)
    }
}
