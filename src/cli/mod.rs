//! The command line: which command runs, and what its outcome means for the exit status.

mod batch;
mod compare;
mod compat;
mod compress;
mod convert;
mod decode;
mod decompress;
mod explain;
mod find;
mod flags;
mod input;
mod list;
mod manual;
mod memory;
mod message;
mod os;
mod output;
mod pass;
mod pipe;
mod print;
mod progress;
mod protected;
mod remove;
mod resources;
mod signals;
mod signatures;
mod suffix;
mod tables;
mod test;
mod tips;
mod train;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use message::{Name, Reported, UsageError, usage_error};

const EXAMPLES: &str = "\
Examples:
  huff compress notes.txt          write notes.txt.huf
  huff decompress notes.txt.huf    write notes.txt
  tar -I huff -cf src.tar.huf src  compress for another program
  huff -dc log.huf | grep error    gzip's -c, -d, -t and -l need no command

With no arguments, huff compresses standard input to standard output.
The exit status is 0, 1 for any failure, or 2 for wrong usage.

Environment:
  HUFF_KERNEL   force the kernel scalar, avx2, avx512 or neon
  HUFF_THREADS  the default for -T
  NO_COLOR      no colour
  TMPDIR        where a temporary copy of a pipe goes";

/// A fast Huffman compressor that finds the structure in tables, logs and numbers
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version, after_help = EXAMPLES)]
#[command(args_override_self = true, max_term_width = 100, defer = true)]
enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    Test(test::Args),
    List(list::Args),
    Explain(explain::Args),
    Compare(compare::Args),
    Train(train::Args),
    Tables(tables::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    /// The rarer commands are never inlined, as their stack frames would cost each run page faults.
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Compress(args) => compress::run(args),
            Self::Decompress(args) => decompress::run(args),
            Self::Test(args) => test::run(args),
            Self::List(args) => list::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Train(args) => train::run(args),
            Self::Tables(args) => tables::run(args),
            Self::Completions(args) => manual::completions(args),
            Self::Man(_) => manual::man(),
        }
    }
}

/// Runs the command that the process was given.
pub fn run() -> ExitCode {
    signals::prepare();
    let outcome = compat::normalize(os::arguments())
        .and_then(|args| parse(&args).map_or_else(|error| not_parsed(&error, &args), Command::run));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if message::is_broken_pipe(&error) {
        if let Some(signal) = os::BROKEN_PIPE {
            signals::die_of(signal);
        }
    } else if !error.is::<Reported>() {
        message::say(&error);
    }
    ExitCode::from(if error.is::<UsageError>() { 2 } else { 1 })
}

/// Builds only the chosen subcommand's argument definitions, since building them all takes longer
/// than compressing a small file. Help and hints need them all.
fn parse(args: &[OsString]) -> Result<Command, clap::Error> {
    let mut definitions = Command::command();
    if !args[1].to_str().is_some_and(Command::has_subcommand) {
        definitions.build();
    }
    Command::from_arg_matches_mut(&mut definitions.try_get_matches_from_mut(args)?)
}

/// Prints the help or version that was asked for, or describes the mistake.
fn not_parsed(error: &clap::Error, args: &[OsString]) -> anyhow::Result<()> {
    if !error.use_stderr() {
        // `std::io::stdout` reports success for a write to a closed descriptor.
        let help = error.render();
        let is_styled = io::stdout().is_terminal();
        return if is_styled {
            Ok(error.print()?)
        } else {
            output::print(help.to_string().as_bytes())
        };
    }
    let word = Path::new(&args[1]);
    let is_file = word.symlink_metadata().is_ok();
    if error.kind() == ErrorKind::InvalidSubcommand
        && word != Path::new("help")
        && (is_file || error.get(ContextKind::SuggestedSubcommand).is_none())
    {
        let command = if suffix::is_compressed(word) { "decompress" } else { "compress" };
        return Err(usage_error(format_args!(
            "{0} is not a command\nfor a file, try `huff {command} {0}`; `huff --help` lists the commands",
            Name(word)
        )));
    }
    if error.kind() == ErrorKind::UnknownArgument
        && ["compress", "decompress", "test", "list"].iter().any(|command| args[1] == *command)
        && let Some(flag) = error.get(ContextKind::InvalidArg).map(ToString::to_string)
        && let Some(tip) = tips::for_flag(&flag)
    {
        return Err(usage_error(format_args!("unexpected argument '{flag}' found\n{tip}")));
    }
    let text = error.render().to_string();
    Err(usage_error(text.strip_prefix("error: ").unwrap_or(&text).replace("\n\n", "\n")))
}
