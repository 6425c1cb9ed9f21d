//! The Windows implementation. The module `unix` documents each item.

use std::ffi::{OsString, c_int};
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IoSlice, IsTerminal, Write};
use std::ops::Range;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::Limits;

pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).open(path)
}

pub fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn copy_access(file: &File, _: &File, metadata: &Metadata) {
    _ = file.set_permissions(metadata.permissions());
}

pub fn path_from(bytes: &[u8]) -> Option<PathBuf> {
    str::from_utf8(bytes).ok().map(PathBuf::from)
}

/// For a pipe or a console, the standard library either fails or describes a regular file. Wine
/// also fails for a file that a Unix shell has opened, which then passes for a stream.
pub fn metadata(file: &File) -> io::Result<Option<Metadata>> {
    Ok(winapi_util::file::typ(file)?.is_disk().then(|| file.metadata().ok()).flatten())
}

/// The standard library gives no file number here, so this errs on the side of "the same".
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    let marks = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
    a.is_file() && b.is_file() && marks(a) == marks(b)
}

pub fn is_disk(_: &Metadata) -> bool {
    false
}

pub fn link_count(_: &Metadata) -> u64 {
    1
}

pub fn may_append(_: &File) -> bool {
    true
}

pub fn was_touched(before: &Metadata, after: &Metadata) -> bool {
    !is_same_file(before, after)
}

pub fn is_hole(_: &File, _: &Metadata, _: Range<u64>) -> bool {
    false
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn rename_if_free(_: &Path, _: &Path) -> Option<io::Result<()>> {
    None
}

pub fn forget_cached(_: &File) {}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn sync_directory(_: &Path, _: impl FnOnce() -> io::Result<File>) -> io::Result<()> {
    Ok(())
}

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Opens the reserved device names `NUL` and `CON`.
pub fn inherited(path: &Path) -> Option<File> {
    let is_device = ["NUL", "CON"].iter().any(|name| path.as_os_str().eq_ignore_ascii_case(name));
    is_device.then(|| OpenOptions::new().write(true).open(path).ok())?
}

pub fn is_pipe(_: &Metadata) -> bool {
    false
}

pub fn enlarge_pipe(_: &File, _: usize) {}

pub fn wait_readable(_: &File, _: Duration) -> io::Result<bool> {
    Ok(true)
}

pub const READY_WRITE_BYTES: usize = 4096;

pub fn wait_writable(_: &File, _: Duration) -> io::Result<bool> {
    Ok(true)
}

/// A console reads bytes in its own code page, so text goes through the standard library, which
/// sends UTF-16. The library refuses invalid UTF-8, so such bytes are written raw.
pub fn write(mut file: &File, parts: &[IoSlice]) -> io::Result<usize> {
    let bytes = parts.iter().find(|part| !part.is_empty()).map_or(&[][..], |part| part);
    if !file.is_terminal() || !io::stdout().is_terminal() {
        return file.write(bytes);
    }
    let Some(chunk) = bytes[..bytes.len().min(64 << 10)].utf8_chunks().next() else { return Ok(0) };
    if chunk.valid().is_empty() {
        return file.write(chunk.invalid());
    }
    let mut console = io::stdout().lock();
    console.write_all(chunk.valid().as_bytes())?;
    console.flush().map(|()| chunk.valid().len())
}

pub const BROKEN_PIPE: Option<c_int> = None;

pub fn arguments() -> Vec<OsString> {
    wild::args_os().collect()
}

pub fn ending_signals() -> impl Iterator<Item = c_int> {
    [SIGINT, SIGTERM].into_iter()
}

pub fn survive_file_size_limit() {}

pub fn release_freed_buffers() {}

pub struct RemovedOnExhaustion;

impl RemovedOnExhaustion {
    pub fn new(_: &Path, _: String) -> Self {
        Self
    }
}

pub fn limits() -> Limits {
    Limits {
        memory_bytes: super::ASSUMED_MEMORY_BYTES,
        address_bytes: u64::MAX,
        descriptors: u64::MAX,
    }
}
