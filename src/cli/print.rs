//! Where a report goes, and what it is drawn with: the options of `explain` and `compare`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use huff::internal::explain::Charset;

use super::input;
use super::output::{self, OutputFile};

#[derive(clap::Args)]
pub struct Printing {
    /// Write to PATH, in the form that a suffix such as .json names
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Overwrite PATH
    #[arg(short, long, requires = "output")]
    force: bool,
    /// Draw with ASCII in place of box characters
    #[arg(long)]
    ascii: bool,
}

impl Printing {
    pub fn charset(&self) -> Charset {
        if self.ascii { Charset::Ascii } else { Charset::Unicode }
    }

    /// Whether the output's name ends with `.extension`.
    pub fn has_extension(&self, extension: &str) -> bool {
        let own = self.output.as_deref().and_then(Path::extension);
        own.is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Writes `report` and a line end, but never over one of `inputs`.
    pub fn print<'a>(&self, report: String, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let report = report + "\n";
        let Some(path) = &self.output else { return output::print(report.as_bytes()) };
        let inputs: Vec<_> = inputs.filter_map(|path| input::metadata_of(path).ok()?).collect();
        let mut output = OutputFile::create(path, self.force, &inputs.iter().collect::<Vec<_>>())?;
        let written = output.write_all(report.as_bytes());
        written.with_context(|| format!("{}: cannot write", output::name_of(path)))?;
        output.commit(None)
    }
}
