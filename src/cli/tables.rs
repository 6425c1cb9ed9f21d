//! `huff tables`, and the table that `--table` means.

use std::ffi::{OsStr, OsString};
use std::fmt::Write as _;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use huff::Table;
use huff::internal::limits::MAX_TABLE_FILE_BYTES;
use huff::internal::{Grouped, TABLES, symbol_count};

use super::message::Name;
use super::output;

const EXAMPLES: &str = "\
Examples:
  huff tables            list the built-in tables
  huff tables *.table    check table files, and find the one that an error asks for";

/// List the built-in tables for short messages, or describe table files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Tables to describe in place of the built-in ones
    #[arg(value_name = "NAME|FILE", value_hint = clap::ValueHint::FilePath)]
    tables: Vec<OsString>,
}

pub fn run(mut args: Args) -> Result<()> {
    if args.tables.is_empty() {
        args.tables.extend(TABLES.iter().map(|table| table.name.into()));
    }
    let mut text = String::from("identity  symbols  name\n");
    for name in &args.tables {
        let table = load(name)?;
        let symbols = Grouped(symbol_count(&table) as u64);
        write!(text, "{:08x}  {symbols:>7}  ", table.identity())?;
        match TABLES.iter().rfind(|built_in| name == built_in.name) {
            Some(built_in) => writeln!(text, "{:4}  {}", built_in.name, built_in.purpose),
            None => writeln!(text, "{}", Name(Path::new(name))),
        }?;
    }
    output::print(text.as_bytes())
}

/// The table that `--table NAME|FILE` means.
pub fn load(name: &OsStr) -> Result<Table> {
    let path = Path::new(name);
    built_in(name).map_or_else(|| read(path).with_context(|| Name(path).to_string()), Ok)
}

/// The built-in table of that name. It wins over a file, so a file called `en` is `./en`.
pub fn built_in(name: &OsStr) -> Option<Table> {
    name.to_str().and_then(Table::built_in)
}

fn read(path: &Path) -> Result<Table> {
    let file = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let names = TABLES.each_ref().map(|table| table.name).join(", ");
            bail!("no such table file\nthe built-in tables are {names}; `huff train` makes others")
        }
        file => file?,
    };
    // One byte past the limit is enough to be refused for it.
    let mut text = Vec::new();
    file.take(MAX_TABLE_FILE_BYTES as u64 + 1).read_to_end(&mut text)?;
    Ok(Table::parse(text)?)
}
