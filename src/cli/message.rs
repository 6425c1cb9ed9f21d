//! Messages on standard error, and the escaping of file names.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;

use anyhow::anyhow;
use huff::internal::foreign;

/// A mistake in the arguments, which means exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

/// A [`UsageError`] with `message`.
pub fn usage_error(message: impl Display) -> anyhow::Error {
    UsageError(message.to_string()).into()
}

/// A failure whose causes have been reported already.
#[derive(Debug, thiserror::Error)]
#[error("some files failed")]
pub struct Reported;

/// Displays a file name in full, with escapes for invalid UTF-8 and terminal controls.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a>(pub &'a Path);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&escape(self.0.as_os_str().as_encoded_bytes(), is_terminal_control))
    }
}

/// `bytes` as text, with escapes for invalid UTF-8 and for the characters that `is_escaped` picks.
pub fn escape(bytes: &[u8], is_escaped: impl Fn(char) -> bool) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_escaped(character) {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}

/// Control characters, line separators, and bidirectional overrides.
pub fn is_terminal_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes a message to standard error. Lines after the first are hints, and are indented.
pub fn say(message: impl Display) {
    let text = without_error_numbers(&format!("{message:#}")).replace('\n', "\n      ");
    say_verbatim(&format!("huff: {text}\n"));
}

/// Writes lines to standard error, in one call so that other processes' output does not interleave.
pub fn say_verbatim(lines: &str) {
    let text = escape(lines.as_bytes(), |c| c != '\n' && is_terminal_control(c));
    // There is nowhere to report that reporting has failed.
    _ = io::stderr().write_all(text.as_bytes());
}

/// Drops the " (os error 2)" that ends the text of a system's error.
fn without_error_numbers(text: &str) -> String {
    let lines = text.lines().map(|line| match line.rsplit_once(" (os error ") {
        Some((words, rest)) if rest.strip_suffix(')').is_some_and(|n| n.parse::<i32>().is_ok()) => {
            words
        }
        _ => line,
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The library's error in `error`, whichever format it came from.
pub fn library_error(error: &anyhow::Error) -> Option<&huff::Error> {
    match error.downcast_ref() {
        Some(foreign::Error::Common(error)) => Some(error),
        _ => error.downcast_ref(),
    }
}

/// Adds a hint about `TMPDIR` to the error from a temporary file.
pub fn with_temporary_folder(error: impl Display) -> anyhow::Error {
    anyhow!("{error:#}\nit goes in {}; TMPDIR names another folder", Name(&std::env::temp_dir()))
}

/// Whether `error` is EPIPE: the reader of our output has exited.
pub fn is_broken_pipe(error: &anyhow::Error) -> bool {
    let kind = match library_error(error) {
        Some(huff::Error::Write(cause)) => Some(cause.kind()),
        _ => error.chain().find_map(|cause| cause.downcast_ref().map(io::Error::kind)),
    };
    kind == Some(io::ErrorKind::BrokenPipe)
}

/// `part` as a share of `whole`, such as "57.6 %".
pub fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".into(),
        _ => format!("{:.1} %", 100.0 * part as f64 / whole as f64),
    }
}
