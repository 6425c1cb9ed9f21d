//! `--rm`: an input is removed only once its output is synced and verified.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};

use anyhow::{Context, Result, bail, ensure};
use huff::internal::count_of;
use huff::internal::foreign::Format;
use huff::{Input, Options, ReadAt};

use super::batch::FileJob;
use super::flags::{Partial, base};
use super::input::{self, InputFile};
use super::message::Name;
use super::output::{self, OutputFile};
use super::{decode, os, signals};

/// Which of a job's two files is the compressed one, and how to decode that.
#[derive(Clone, Copy)]
pub struct Direction<'a> {
    pub is_compressing: bool,
    pub format: Option<Format>,
    pub options: &'a Options,
}

/// `--rm`, for one command.
pub struct Removal {
    pub partial: Option<Partial>,
}

impl Removal {
    /// Commits `output`, and removes `input` if that is safe.
    pub fn commit_and_remove(
        &self,
        input: &InputFile,
        mut output: OutputFile,
        direction: Direction,
        job: &FileJob,
    ) -> Result<()> {
        let (name, output_path) = (input.name(), output.path());
        if let Some(reason) = self.reason_to_keep(input, &output, job) {
            output.commit(input.named_file())?;
            if !input::is_standard(input.path()) {
                job.warn(format_args!("{name}: kept, since {reason}"));
            }
            return Ok(());
        }
        let in_output = |what: &str| format!("{}: {what}", Name(output_path));
        let written = output.sync().with_context(|| in_output("cannot write"))?;
        let base = job.flags.base.as_deref().map(base::reopen_durably).transpose()?;
        let options = &base.into_iter().fold(direction.options.clone(), Options::base);
        let verified = verify(input.file(), written, Direction { options, ..direction });
        // If the input has changed, the output is still a true copy of what was read, and is kept.
        let is_unchanged = is_unchanged(input);
        if is_unchanged {
            verified.with_context(|| in_output("does not read back as it was written"))?;
        }
        output.commit_durably(input.named_file())?;
        if !is_unchanged || !self::is_unchanged(input) {
            bail!("{name}: kept, since it changed while it was read");
        }
        fs::remove_file(input.path()).with_context(|| format!("{name}: cannot remove"))?;
        let other_links = input.metadata().map_or(1, os::link_count).saturating_sub(1);
        if other_links > 0 {
            let others = count_of(other_links, "other hard link");
            job.warn(format_args!("{name}: removed, but its content stays under {others}"));
        }
        Ok(())
    }

    fn reason_to_keep(
        &self,
        input: &InputFile,
        output: &OutputFile,
        job: &FileJob,
    ) -> Option<String> {
        Some(if let Some(option) = self.partial.map(Partial::flag) {
            format!("{option} never removes its input")
        } else if !output.is_new_file() {
            "the output is not a file that can be verified".into()
        } else if input.path().is_symlink() {
            "it is a symbolic link".into()
        } else if output::is_temporary(input.path()) {
            "another huff may be writing it".into()
        } else if let Some(role) = input.metadata().and_then(|file| job.protected.role_of(file)) {
            format!("it is {role}")
        } else if input.named_file().is_none() {
            "it is not a regular file".into()
        } else {
            return None;
        })
    }
}

/// Whether the input's name still leads to the file as it was opened.
fn is_unchanged(input: &InputFile) -> bool {
    let marks = |file: &Metadata| (file.len(), file.modified().ok());
    let states = input.metadata().zip(fs::symlink_metadata(input.path()).ok());
    states.is_some_and(|(then, now)| marks(&now) == marks(then) && !os::was_touched(then, &now))
}

/// Decodes the compressed one of the two files, and compares the result with the other.
fn verify(input: &File, output: &File, direction: Direction) -> Result<()> {
    let (compressed, plain) =
        if direction.is_compressing { (output, input) } else { (input, output) };
    let mut verifier = Verifier { file: plain, offset: 0, buffer: Vec::new() };
    let source = Input::File { file: compressed, size_bytes: compressed.metadata()?.len() };
    decode::whole(direction.format, source, &mut verifier, direction.options).map_err(|error| {
        match error.downcast() {
            Ok(huff::Error::Write(cause)) => cause.into(),
            Ok(other) => other.into(),
            Err(other) => other,
        }
    })?;
    ensure!(plain.read_at(&mut [0], verifier.offset)? == 0, "the sizes differ");
    Ok(())
}

/// A writer that compares its input with `file`, and fails at the first difference.
struct Verifier<'a> {
    file: &'a File,
    offset: u64,
    buffer: Vec<u8>,
}

impl Write for Verifier<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        signals::check()?;
        // Small enough to stay in the cache between the read and the comparison.
        self.buffer.resize(bytes.len().min(128 << 10), 0);
        let len = self.file.read_at(&mut self.buffer, self.offset)?;
        if self.buffer[..len] != bytes[..len] || (len == 0 && !bytes.is_empty()) {
            return Err(io::Error::other("the contents differ"));
        }
        self.offset += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file_of(bytes: &[u8]) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        file
    }

    #[test]
    fn only_the_very_same_content_is_verified() {
        let packed = file_of(&huff::compress(b"abracadabra"));
        let options = &Options::new();
        let is_verified = |plain: &[u8]| {
            let direction = |is_compressing| Direction { is_compressing, format: None, options };
            let forward = verify(&file_of(plain), &packed, direction(true)).is_ok();
            assert_eq!(verify(&packed, &file_of(plain), direction(false)).is_ok(), forward);
            forward
        };
        assert!(is_verified(b"abracadabra"));
        for other in ["", "abracadabr", "abracadabra!", "abracadabrA"] {
            assert!(!is_verified(other.as_bytes()), "{other}");
        }
    }
}
