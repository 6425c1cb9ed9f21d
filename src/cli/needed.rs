//! The files that a command needs beside the input at hand: the other inputs, and the table.

use std::collections::HashSet;
use std::fs::Metadata;
use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};

use super::flags::Inputs;
use super::message::Name;
use super::os;

/// What not even `-f` may overwrite.
pub struct Needed {
    inputs: HashSet<PathBuf>,
    table: Option<Metadata>,
}

impl Needed {
    /// For a command with these `flags`, which works on `inputs`.
    pub fn new<'a>(flags: &Inputs, inputs: impl ExactSizeIterator<Item = &'a Path>) -> Self {
        // Without -f nothing is overwritten, and an only input is guarded as it is opened.
        let at_risk = if flags.force && inputs.len() > 1 { inputs.len() } else { 0 };
        Self {
            inputs: inputs.take(at_risk).filter_map(|input| path::absolute(input).ok()).collect(),
            table: flags.table_file().and_then(|table| table.metadata().ok()),
        }
    }

    /// Whether `file` is the table, without which no output of this command can be read.
    pub fn is_table(&self, file: &Metadata) -> bool {
        self.table.as_ref().is_some_and(|table| os::is_same_file(table, file))
    }

    /// Fails if an output at `path` would take the place of a needed file.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        if self.table.is_none() && self.inputs.is_empty() {
            return Ok(());
        }
        let Ok(existing) = path.metadata() else { return Ok(()) };
        ensure!(!self.is_table(&existing), "{}: the output is the table in use", Name(path));
        let is_input = path::absolute(path).is_ok_and(|path| self.inputs.contains(&path));
        ensure!(!is_input, "{}: the output is another input", Name(path));
        Ok(())
    }
}
