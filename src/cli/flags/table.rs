//! `--table`: finding a built-in table, or loading a table file.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use huff::Table;
use huff::internal::TABLES;
use huff::internal::limits::MAX_TABLE_FILE_BYTES;

use crate::cli::message::Name;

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
    // One byte past the limit is enough for the parser to refuse the file.
    let mut text = Vec::new();
    file.take(MAX_TABLE_FILE_BYTES as u64 + 1).read_to_end(&mut text)?;
    Ok(Table::parse(text)?)
}
