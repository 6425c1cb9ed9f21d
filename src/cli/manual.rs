//! `huff completions` and `huff man`, both made from the definitions of the arguments.

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Command;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  huff completions bash > ~/.local/share/bash-completion/completions/huff
  huff completions zsh > ~/.zfunc/_huff
  huff completions fish > ~/.config/fish/completions/huff.fish";

const MAN_EXAMPLES: &str = "\
Examples:
  huff man | man -l -
  huff man > ~/.local/share/man/man1/huff.1";

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct CompletionsArgs {
    /// The shell to complete in
    shell: Shell,
}

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = MAN_EXAMPLES)]
pub struct ManArgs {}

pub fn completions(args: CompletionsArgs) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory first.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Command::command(), "huff", &mut script);
    super::output::print(&script)
}

/// Prints one page, with a section for each command.
pub fn man() -> Result<()> {
    let mut command = Command::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    write_examples(&command, ".SH DESCRIPTION", &mut page)?;
    for command in command.get_subcommands() {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let heading = format!("HUFF {}", command.get_name().to_uppercase());
        Roff::new()
            .control("SH", [heading.as_str()])
            .text([roman(about + ".")])
            .to_writer(&mut page)?;
        let (part, mut sections) = (Man::new(command.clone()), Vec::new());
        part.render_synopsis_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        page.extend(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").bytes());
        write_examples(command, ".PP", &mut page)?;
    }
    super::output::print(&page)
}

/// Writes the examples from the end of the command's `--help`, verbatim.
fn write_examples(command: &clap::Command, opening: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let Some(examples) = command.get_after_help().or(command.get_after_long_help()) else {
        return Ok(());
    };
    writeln!(page, "{opening}")?;
    let lines = [roman(examples.to_string())];
    Roff::new().control("nf", []).text(lines).control("fi", []).to_writer(page)
}
