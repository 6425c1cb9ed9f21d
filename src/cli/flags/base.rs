//! `--base`: opening the file that inputs are coded against.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::internal::MAGIC;
use huff::{Base, Input, Options, ReadAt};

use crate::cli::message::{self, Name, with_temporary_folder};
use crate::cli::signatures::Signature;
use crate::cli::{os, signals, suffix};

/// Opens the base at `path`. Errors name the file.
pub fn open(path: &Path) -> Result<Base> {
    open_after(path, Ok)
}

/// Warns if the base at `path` is a compressed stream, which is taken as it is.
pub fn warn_if_compressed(path: &Path) {
    let head = |len: usize| -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        File::open(path)?.take(len as u64).read_to_end(&mut head).map(|_| head)
    };
    if head(MAGIC.len()).is_ok_and(|head| head != MAGIC)
        && let Ok(Some(signature)) = Signature::find(head)
        && signature.is_stream()
    {
        message::say(format_args!(
            "{}: the base is {} data and is taken as it is, so it is unlikely to help\n\
             decompress it first; of the compressed formats, only .huf stands for its content",
            Name(path),
            signature.name
        ));
    }
}

/// Reopens the base by name, as a later decompression will, and syncs it to disk.
pub fn reopen_durably(path: &Path) -> Result<Base> {
    // Some systems cannot sync a file that is open only for reading.
    open_after(path, |file| {
        _ = os::sync(&file);
        Ok(file)
    })
}

/// Opens the base for `--salvage`. A damaged `.huf` base is salvaged itself, to a temporary file.
pub fn open_damaged(path: &Path) -> Result<Base> {
    open_after(path, |file| {
        let (size_bytes, mut start) = (file.metadata()?.len(), [0; MAGIC.len()]);
        let input = || Input::File { file: &file, size_bytes };
        // The name counts too, since the damage may be in the magic number.
        let is_huf =
            (file.read_at(&mut start, 0).is_ok() && start == MAGIC) || suffix::has(path, None);
        if !is_huf || input().decompress(io::sink(), &Options::new()).is_ok() {
            return Ok(file);
        }
        let mut content = tempfile::tempfile().map_err(with_temporary_folder)?;
        match input().salvage(&mut content, &Options::new()) {
            Ok(_) => Ok(content),
            Err(error @ huff::Error::Write(_)) => Err(with_temporary_folder(error)),
            // It is no `.huf` file after all, or opening it will name what else is wrong.
            Err(_) => Ok(file),
        }
    })
}

fn open_after(path: &Path, prepare: impl FnOnce(File) -> Result<File>) -> Result<Base> {
    let open = || -> Result<Base> {
        // Opening a FIFO would wait for a writer.
        let metadata = path.metadata().map_err(huff::Error::Base)?;
        ensure!(!metadata.is_dir(), "cannot use the base: it is a directory");
        ensure!(!os::is_pipe(&metadata), "cannot use the base: it is a pipe, and must be seekable");
        let file = prepare(File::open(path).map_err(huff::Error::Base)?)?;
        Ok(Base::from_file_until(file, signals::check)?)
    };
    open().with_context(|| Name(path).to_string())
}
