//! The files that a command needs beside the input at hand: the other inputs, their outputs, and
//! the table.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, ensure};

use super::flags::Inputs;
use super::message::Name;
use super::os;
use super::output::directory_of;

/// What not even `-f` may overwrite.
pub struct Needed<'a> {
    /// The inputs, by file name.
    inputs: HashMap<&'a OsStr, Vec<&'a Path>>,
    /// `None` for an only input, which is guarded as its output is opened.
    claims: Option<Mutex<Claims>>,
    table: Option<Metadata>,
}

#[derive(Default)]
struct Claims {
    /// The input of each output so far.
    outputs: HashMap<PathBuf, PathBuf>,
    /// The canonical path of each directory so far.
    directories: HashMap<PathBuf, PathBuf>,
}

impl Claims {
    /// One spelling for all paths to a name in a directory.
    fn entry_of(&mut self, path: &Path) -> PathBuf {
        let canonical = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let directory = self.directories.entry(directory_of(path).to_owned());
        directory.or_insert_with_key(canonical).join(path.file_name().unwrap_or_default())
    }
}

impl<'a> Needed<'a> {
    /// For a command with these `flags`, which works on `inputs`.
    pub fn new(flags: &Inputs, inputs: impl ExactSizeIterator<Item = &'a Path>) -> Self {
        let table = flags.table_file().and_then(|table| table.metadata().ok());
        let claims = (inputs.len() > 1).then(Mutex::default);
        let mut by_name = HashMap::<_, Vec<_>>::new();
        // Without -f nothing is overwritten.
        for input in inputs.filter(|_| flags.force) {
            by_name.entry(input.file_name().unwrap_or_default()).or_default().push(input);
        }
        Self { inputs: by_name, claims, table }
    }

    /// Whether `file` is the table, without which no output of this command can be read.
    pub fn is_table(&self, file: &Metadata) -> bool {
        self.table.as_ref().is_some_and(|table| os::is_same_file(table, file))
    }

    /// Reserves `path` for the output of `input`. Fails if that would take the place of a needed
    /// file, as for `a.gz` after `a.huf`.
    pub fn claim_output(&self, path: &Path, input: &Path) -> Result<()> {
        let is_table = self.table.is_some() && path.metadata().is_ok_and(|old| self.is_table(&old));
        ensure!(!is_table, "{}: the output is the table in use", Name(path));
        let Some(claims) = &self.claims else { return Ok(()) };
        let mut claims = claims.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = claims.entry_of(path);
        let namesakes = path.file_name().and_then(|name| self.inputs.get(name));
        let is_input = namesakes.into_iter().flatten().any(|other| claims.entry_of(other) == entry);
        ensure!(!is_input || !path.exists(), "{}: the output is another input", Name(path));
        let first = claims.outputs.entry(entry).or_insert_with(|| input.to_owned()).clone();
        ensure!(
            first == input || claims.entry_of(&first) == claims.entry_of(input),
            "{}: is the output of another input, {}",
            Name(path),
            Name(&first)
        );
        Ok(())
    }
}
