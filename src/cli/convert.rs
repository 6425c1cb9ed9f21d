//! What compressing and decompressing share: naming, creating and committing an output.

use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use anyhow::Result;

use super::batch::FileJob;
use super::flags::{Inputs, Outputs, Partial};
use super::input::{self, InputFile};
use super::message::{self, with_temporary_folder};
use super::output::{self, Folder, OutputFile};
use super::remove::{Direction, Removal};
use super::usage_error;

/// Where the outputs of one command go.
pub struct Destination<'a> {
    /// The one output of all inputs, if there is one.
    shared: Option<&'a Path>,
    folder: Option<Folder<'a>>,
    removal: Option<Removal>,
}

impl<'a> Destination<'a> {
    /// Checks that the options agree.
    pub fn new(inputs: &Inputs, outputs: &'a Outputs, partial: Option<Partial>) -> Result<Self> {
        let ends_in_slash = |path: &Path| path.to_string_lossy().ends_with(path::is_separator);
        let (named, folder) = match outputs.output.as_deref() {
            Some(path) if ends_in_slash(path) => (None, Some(path)),
            named => (named, outputs.output_dir.as_deref()),
        };
        if named.is_some_and(|path| !input::is_standard(path)) && inputs.may_be_several() {
            return Err(usage_error(
                "-o takes one input\n-o DIR/ writes several in a directory, and -c joins them",
            ));
        } else if folder.is_some() && uses_standard_input(inputs) {
            return Err(usage_error(
                "standard input has no name to give an output in a directory\n-o FILE names one",
            ));
        }
        let is_stdout = outputs.stdout || (partial == Some(Partial::Range) && folder.is_none());
        Ok(Self {
            shared: named.or(is_stdout.then_some(Path::new("-"))),
            folder: folder.map(|path| Folder::new(path, outputs.rm)),
            removal: outputs.rm.then_some(Removal { partial }),
        })
    }

    /// Whether all inputs go to one output.
    pub fn is_shared(&self) -> bool {
        self.shared.is_some()
    }

    /// Whether the outputs go to `--output-dir`.
    pub fn has_folder(&self) -> bool {
        self.folder.is_some()
    }

    /// The output for `input`, or `None` if its name is derived from the input's.
    pub fn given_for(&self, input: &Path) -> Option<&'a Path> {
        self.shared.or(input::is_standard(input).then_some(Path::new("-")))
    }

    /// Whether some output goes to standard output, and that is a terminal.
    pub fn is_terminal(&self, inputs: &Inputs) -> bool {
        self.shared.map_or_else(|| uses_standard_input(inputs), input::is_standard)
            && io::stdout().is_terminal()
    }

    /// Moves the default output path `beside` into `--output-dir`, if that was given, and creates
    /// its directory.
    pub fn place(&self, beside: PathBuf, job: &FileJob) -> Result<PathBuf> {
        match &self.folder {
            Some(folder) => folder.place(&beside, job.tree),
            None => Ok(beside),
        }
    }

    /// Opens the output for `input` at `path`.
    pub fn create<'p>(
        &self,
        path: &'p Path,
        input: &InputFile,
        job: &FileJob,
    ) -> Result<OutputFile<'p>> {
        if !input::is_standard(path) {
            job.protected.claim_output(path, input.path())?;
        }
        let inputs =
            Vec::from_iter(input.metadata().into_iter().chain(job.protected.dependencies()));
        OutputFile::create(path, job.flags.force, &inputs)
    }

    /// Commits `output`, and then removes `input` if `--rm` was given and that is safe.
    pub fn finish(
        &self,
        input: &InputFile,
        output: OutputFile,
        direction: Direction,
        job: &FileJob,
    ) -> Result<()> {
        match &self.removal {
            Some(removal) => removal.commit_and_remove(input, output, direction, job),
            None => output.commit(input.named_file()),
        }
    }
}

fn uses_standard_input(inputs: &Inputs) -> bool {
    let is_implied = inputs.files.is_empty() && inputs.files_from.is_none();
    is_implied || inputs.files.iter().any(|file| input::is_standard(file))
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
