//! `huff tables`.

use std::ffi::OsString;
use std::fmt::Write as _;
use std::path::Path;

use anyhow::Result;
use huff::internal::{Grouped, TABLES, symbol_count};

use super::flags::table;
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

#[inline(never)]
pub fn run(mut args: Args) -> Result<()> {
    if args.tables.is_empty() {
        args.tables.extend(TABLES.iter().map(|table| table.name.into()));
    }
    let mut text = String::from("identity  symbols  name\n");
    for name in &args.tables {
        let table = table::load(name)?;
        let symbols = Grouped(symbol_count(&table) as u64);
        write!(text, "{:08x}  {symbols:>7}  ", table.identity())?;
        match TABLES.iter().rfind(|built_in| name == built_in.name) {
            Some(built_in) => writeln!(text, "{:4}  {}", built_in.name, built_in.purpose),
            None => writeln!(text, "{}", Name(Path::new(name))),
        }?;
    }
    output::print(text.as_bytes())
}
