//! What can be done on Windows. `unix.rs` says what each function is for.

use std::ffi::c_int;
use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::cli::resources::Limits;

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// The standard library gives no file number here, so this errs on the side of "the same".
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    let marks = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
    a.is_file() && b.is_file() && marks(a) == marks(b)
}

pub fn is_disk(_: &Metadata) -> bool {
    false
}

pub fn is_pipe(_: &Metadata) -> bool {
    false
}

pub fn may_append(_: &File) -> bool {
    true
}

pub fn was_touched(before: &Metadata, after: &Metadata) -> bool {
    !is_same_file(before, after)
}

pub fn enlarge_pipe(_: &File) {}

pub fn wait_readable(_: &File, _: Duration) -> io::Result<bool> {
    Ok(true)
}

pub fn wait_writable(_: &File) -> io::Result<()> {
    Ok(())
}

pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).open(path)
}

pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

pub fn copy_access(file: &File, source: &Metadata) {
    _ = file.set_permissions(source.permissions());
}

pub fn grant_default_access(_: &File) {}

pub fn rename_if_free(_: &Path, _: &Path) -> Option<io::Result<()>> {
    None
}

pub fn forget_cached(_: &File) {}

pub fn sync_directory(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn ending_signals() -> impl Iterator<Item = c_int> {
    [SIGINT, SIGTERM].into_iter()
}

pub fn survive_file_size_limit() {}

pub fn limits() -> Limits {
    Limits {
        memory_bytes: super::ASSUMED_MEMORY_BYTES,
        address_bytes: u64::MAX,
        descriptors: u64::MAX,
    }
}

pub fn die_of_broken_pipe() {}
