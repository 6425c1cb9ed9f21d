//! What an output must not replace: the other inputs, their outputs, the table and the base.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail, ensure};

use super::flags::Inputs;
use super::message::Name;
use super::os;
use super::output::directory_of;

/// The files that not even `-f` may overwrite.
pub struct Protected<'a> {
    /// The inputs, by file name.
    inputs: HashMap<&'a OsStr, Vec<&'a Path>>,
    /// `None` if there is a single input, which is checked when its output is opened.
    claims: Option<Mutex<Claims>>,
    /// The table and the base, which decompression depends on, each with its name in messages.
    dependencies: Vec<(&'static str, Metadata)>,
}

#[derive(Default)]
struct Claims {
    /// The input of each output so far.
    outputs: HashMap<PathBuf, PathBuf>,
    /// The canonical path of each directory so far.
    directories: HashMap<PathBuf, PathBuf>,
}

impl Claims {
    /// The canonical path of a directory entry. A symbolic link in the last component is kept.
    fn entry_of(&mut self, path: &Path) -> PathBuf {
        let canonical = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let directory = self.directories.entry(directory_of(path).to_owned());
        directory.or_insert_with_key(canonical).join(path.file_name().unwrap_or_default())
    }
}

impl<'a> Protected<'a> {
    /// For a command with these `flags`, which works on `inputs`.
    pub fn new(flags: &Inputs, inputs: impl ExactSizeIterator<Item = &'a Path>) -> Self {
        let dependencies =
            [("the table in use", flags.table_file()), ("the base", flags.base.as_deref())];
        let dependencies = dependencies
            .into_iter()
            .filter_map(|(role, path)| Some((role, path?.metadata().ok()?)));
        let claims = (inputs.len() > 1).then(Mutex::default);
        let mut by_name = HashMap::<_, Vec<_>>::new();
        // Without -f nothing is overwritten.
        for input in inputs.filter(|_| flags.force) {
            by_name.entry(input.file_name().unwrap_or_default()).or_default().push(input);
        }
        Self { inputs: by_name, claims, dependencies: dependencies.collect() }
    }

    /// The table file and the base, if they were given.
    pub fn dependencies(&self) -> impl Iterator<Item = &Metadata> {
        self.dependencies.iter().map(|(_, metadata)| metadata)
    }

    /// "the table in use" or "the base", if `file` is one of them.
    pub fn role_of(&self, file: &Metadata) -> Option<&'static str> {
        self.dependencies
            .iter()
            .find(|(_, metadata)| os::is_same_file(metadata, file))
            .map(|&(role, _)| role)
    }

    /// Reserves `path` for the output of `input`. Fails if that would replace a protected file, as
    /// for `a.gz` after `a.huf`.
    pub fn claim_output(&self, path: &Path, input: &Path) -> Result<()> {
        if !self.dependencies.is_empty()
            && let Some(role) = path.metadata().ok().and_then(|old| self.role_of(&old))
        {
            bail!("{}: the output is {role}", Name(path));
        }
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
