//! What compressing and decompressing share: from an open input to an output that is in place.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, anyhow};

use super::Usage;
use super::batch::Turn;
use super::flags::{Inputs, Outputs, Partial};
use super::input::{self, InputFile};
use super::message::{self, Name};
use super::output::{self, Output};
use super::remove::{Direction, Removal};

/// Where the outputs of one command go.
pub struct Destination<'a> {
    /// The one output of all inputs, if there is one.
    shared: Option<&'a Path>,
    removal: Option<Removal>,
}

impl<'a> Destination<'a> {
    /// Checks that the options agree.
    pub fn new(inputs: &Inputs, outputs: &'a Outputs, partial: Option<Partial>) -> Result<Self> {
        let named = outputs.output.as_deref();
        if named.is_some_and(|path| !input::is_standard(path))
            && (inputs.files.len() > 1 || inputs.recursive)
        {
            return Err(Usage::error("-o takes one input\n-c joins several on standard output"));
        }
        let is_stdout = outputs.stdout || partial == Some(Partial::Range);
        Ok(Self {
            shared: named.or(is_stdout.then_some(Path::new("-"))),
            removal: outputs.rm.then(|| Removal::new(partial)),
        })
    }

    /// Whether all inputs go to one output.
    pub fn is_shared(&self) -> bool {
        self.shared.is_some()
    }

    /// The output for `input`, unless its name must follow from that of the input.
    pub fn given_for(&self, input: &Path) -> Option<&'a Path> {
        self.shared.or(input::is_standard(input).then_some(Path::new("-")))
    }

    /// Whether some output goes to standard output, and that is a terminal.
    pub fn is_terminal(&self, inputs: &Inputs) -> bool {
        let is_stdout = |input: &Path| self.given_for(input).is_some_and(input::is_standard);
        let is_used = match inputs.files.as_slice() {
            [] => is_stdout(Path::new("-")),
            files => files.iter().any(|file| is_stdout(file)),
        };
        is_used && io::stdout().is_terminal()
    }

    /// Opens the output for `input` at `path`.
    pub fn create<'p>(&self, path: &'p Path, input: &InputFile, turn: &Turn) -> Result<Output<'p>> {
        if !input::is_standard(path) {
            turn.needed.check_output(path)?;
        }
        if let Some(removal) = &self.removal {
            removal.claim(path)?;
        }
        Output::create(path, turn.flags.force, &[input.metadata()])
    }

    /// Puts `output` in place, and then removes `input` if that was asked for and is safe.
    pub fn finish(
        &self,
        input: &InputFile,
        output: Output,
        direction: Direction,
        turn: &Turn,
    ) -> Result<()> {
        match &self.removal {
            Some(removal) => removal.commit_and_remove(input, output, direction, turn),
            None => output.commit(input.named_file()),
        }
    }
}

/// Names the file that a job's error is about: the output if writing failed, or else the input.
pub fn blame(error: anyhow::Error, input: &InputFile, output: &Path) -> anyhow::Error {
    let error = match message::library_error(&error) {
        Some(huff::Error::Spool(_)) => with_temporary_folder(&error),
        _ => error,
    };
    let is_write = matches!(message::library_error(&error), Some(huff::Error::Write(_)));
    error.context(if is_write { output::name_of(output) } else { input.name() }.to_string())
}

/// Adds the way out to a failure of a temporary copy.
pub fn with_temporary_folder(error: impl Display) -> anyhow::Error {
    anyhow!("{error:#}\nit goes in {}; TMPDIR names another folder", Name(&std::env::temp_dir()))
}
