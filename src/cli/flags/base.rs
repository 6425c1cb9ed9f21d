//! `--base`: opening the file that inputs are coded against.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::Base;

use crate::cli::message::Name;
use crate::cli::{os, signals};

/// Opens the base at `path`. Errors name the file.
pub fn open(path: &Path) -> Result<Base> {
    open_after(path, |_| {})
}

/// Reopens the base by name, as a later decompression will, and syncs it to disk.
pub fn reopen_durably(path: &Path) -> Result<Base> {
    // Some systems cannot sync a file that is open only for reading.
    open_after(path, |file| _ = os::sync(file))
}

fn open_after(path: &Path, prepare: impl FnOnce(&File)) -> Result<Base> {
    let open = || -> Result<Base> {
        // Opening a FIFO would wait for a writer.
        let metadata = path.metadata().map_err(huff::Error::Base)?;
        ensure!(!metadata.is_dir(), "cannot use the base: it is a directory");
        ensure!(!os::is_pipe(&metadata), "cannot use the base: it is a pipe, and must be seekable");
        let file = File::open(path).map_err(huff::Error::Base)?;
        prepare(&file);
        Ok(Base::from_file_until(file, signals::check)?)
    };
    open().with_context(|| Name(path).to_string())
}
