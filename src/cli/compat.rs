//! Accepting the command lines of gzip and zstd: no subcommand, links such as `unhuff`, and `-19`.

use std::ffi::OsString;
use std::path::Path;

use clap::{Parser, Subcommand};

use super::{Command, usage_error};

/// Inserts the subcommand that a gzip-style call leaves out, and clamps zstd's high levels.
pub fn normalize(mut args: Vec<OsString>) -> anyhow::Result<Vec<OsString>> {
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
            // The values of `--range`, `--suffix` and `-S` may start with a hyphen, and are not
            // flags.
            is_value = arg.to_str().is_some_and(|arg| {
                let is_short = arg.starts_with('-') && !arg.starts_with("--");
                matches!(arg, "--range" | "--suffix") || (is_short && arg.ends_with('S'))
            });
        }
    }
    Ok(args)
}

/// Rewrites short flags such as `-12c` to `-9c`. To zstd `-12` is a high level, but parsed as `-1
/// -2` it would be one of our lowest.
fn without_high_level(arg: &str) -> Option<String> {
    let flags = arg.strip_prefix('-')?;
    // What follows any other letter is a value.
    let level = flags.trim_start_matches(['c', 'd', 'f', 'k', 'l', 'n', 'q', 'r', 't', 'v']);
    let after = level.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_high = level.len() - after.len() == 2 && !level.starts_with('0');
    is_high.then(|| format!("{}9{after}", &arg[..arg.len() - level.len()]))
}

/// Refuses a subcommand after an option. Taken for a file name, it would make `huff -f decompress
/// a` compress `a`. And if a file `test` exists, `huff -v test a.huf` would succeed without testing
/// `a.huf`.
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
        return Err(usage_error(format!(
            "options go after the command: huff {word} ...\nfor a file of that name, write ./{word}"
        )));
    }
    Ok(())
}
