//! The command line: which command runs, and what its outcome means for the exit status.

mod batch;
mod compare;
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
mod message;
mod needed;
mod os;
mod output;
mod pipe;
mod print;
mod progress;
mod remove;
mod resources;
mod signals;
mod signatures;
mod suffix;
mod tables;
mod test;
mod train;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
pub use message::Usage;
use message::{Name, Reported};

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

/// A very fast Huffman compressor for files, pipes, numbers and short messages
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
    let outcome = with_command(os::arguments())
        .and_then(|args| parse(&args).map_or_else(|error| not_parsed(&error, &args), Command::run));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if message::is_broken_pipe(&error) {
        if let Some(signal) = os::BROKEN_PIPE {
            signals::die_of(signal);
        }
    } else if !error.is::<Reported>() {
        message::say(&error);
    }
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// Defines only the arguments of the command that is run, since a small file takes less time to
/// compress than all of them take to define. Help and hints need them all.
fn parse(args: &[OsString]) -> Result<Command, clap::Error> {
    let mut definitions = Command::command();
    if !args[1].to_str().is_some_and(Command::has_subcommand) {
        definitions.build();
    }
    Command::from_arg_matches_mut(&mut definitions.try_get_matches_from_mut(args)?)
}

/// Puts in the command that gzip's way of calling leaves out.
fn with_command(mut args: Vec<OsString>) -> anyhow::Result<Vec<OsString>> {
    args.resize(args.len().max(1), OsString::new());
    let is_named = |name| Path::new(&args[0]).file_stem().is_some_and(|own| own == name);
    let implied: &[&str] = match args.get(1).map(|first| first.as_encoded_bytes()) {
        Some(b"-V" | b"--version") => &[],
        _ if is_named("huffcat") => &["decompress", "-cf"],
        _ if is_named("unhuff") => &["decompress"],
        Some(b"-h" | b"--help") => &[],
        None | Some([b'-', ..]) => {
            refuse_late_command(&args[1..])?;
            &["compress"]
        }
        Some(_) => &[],
    };
    args.splice(1..1, implied.iter().map(OsString::from));
    if args[1] == "compress" || args[1] == "decompress" {
        let mut is_value = false;
        for arg in args.iter_mut().take_while(|arg| *arg != "--") {
            if !is_value && let Some(lowered) = arg.to_str().and_then(without_high_level) {
                *arg = lowered.into();
            }
            // Their values may start with a hyphen.
            is_value = arg.to_str().is_some_and(|arg| {
                let is_short = arg.starts_with('-') && !arg.starts_with("--");
                matches!(arg, "--range" | "--suffix") || (is_short && arg.ends_with('S'))
            });
        }
    }
    Ok(args)
}

/// Short flags such as `-12c` with 9 in place of their level. To zstd that is a high level, and as
/// two flags it would be one of our lowest.
fn without_high_level(arg: &str) -> Option<String> {
    let flags = arg.strip_prefix('-')?;
    // What follows any other letter is a value.
    let level = flags.trim_start_matches(['c', 'd', 'f', 'k', 'l', 'n', 'q', 'r', 't', 'v']);
    let after = level.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_high = level.len() - after.len() == 2 && !level.starts_with('0');
    is_high.then(|| format!("{}9{after}", &arg[..arg.len() - level.len()]))
}

/// In `huff -f decompress a`, the command must not pass for a file, which would compress `a`.
/// Nor in `huff -v test a.huf` where there is a file of that name, which would seem to pass `a.huf`.
fn refuse_late_command(args: &[OsString]) -> anyhow::Result<()> {
    let mut words = args.iter().filter_map(|arg| arg.to_str()).take_while(|&word| word != "--");
    let Some(word) = words.find(|word| Command::has_subcommand(word)) else { return Ok(()) };
    let parsed = Command::try_parse_from(["huff".into(), "compress".into()].iter().chain(args));
    let is_late = match parsed.as_ref() {
        Ok(Command::Compress(args)) => match args.files() {
            [first, others @ ..] if first.as_os_str() == word => {
                !others.is_empty() || !first.exists()
            }
            _ => false,
        },
        _ => !Path::new(word).exists(),
    };
    if is_late {
        return Err(Usage::error(format!(
            "options go after the command: huff {word} ...\nfor a file of that name, write ./{word}"
        )));
    }
    Ok(())
}

/// Prints the help or version that was asked for, or describes the mistake.
fn not_parsed(error: &clap::Error, args: &[OsString]) -> anyhow::Result<()> {
    if !error.use_stderr() {
        // Rust's own standard output takes a closed file for a success.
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
        return Err(Usage::error(format_args!(
            "{0} is not a command\nfor a file, try `huff {command} {0}`; `huff --help` lists the commands",
            Name(word)
        )));
    }
    let text = error.render().to_string();
    Err(Usage::error(text.strip_prefix("error: ").unwrap_or(&text).replace("\n\n", "\n")))
}
