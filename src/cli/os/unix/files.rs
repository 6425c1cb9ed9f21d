//! Files: their names, identity and holes, and syncing.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;
use rustix::io::Errno;

/// `bytes` as a path, if the system's encoding allows it.
pub fn path_from(bytes: &[u8]) -> Option<PathBuf> {
    Some(OsStr::from_bytes(bytes).into())
}

/// The metadata of an open file. On Windows a stream has none.
pub fn metadata(file: &File) -> io::Result<Option<Metadata>> {
    file.metadata().map(Some)
}

/// Whether both describe one file, by whatever names.
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether this is a block device, whose content a write destroys.
pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// The number of hard links.
pub fn link_count(metadata: &Metadata) -> u64 {
    metadata.nlink()
}

/// Whether writes may go to the end of `file` wherever its position is, as after `>>`.
pub fn may_append(file: &File) -> bool {
    rustix::fs::fcntl_getfl(file).map_or(true, |flags| flags.contains(OFlags::APPEND))
}

/// Whether a file was touched in a way that its size and modification time need not show.
pub fn was_touched(before: &Metadata, after: &Metadata) -> bool {
    // Removing another hard link changes the ctime too.
    let changed = |metadata: &Metadata| (metadata.ctime(), metadata.ctime_nsec());
    !is_same_file(before, after) || (before.nlink() == 1 && changed(before) != changed(after))
}

/// Whether all of `range` is certain to lie in a hole of `file`. It may move the file's position.
///
/// A false hole would be coded as zeros under a valid checksum, while reading a hole only costs time.
#[cfg(target_os = "linux")]
pub fn is_hole(file: &File, metadata: &Metadata, range: Range<u64>) -> bool {
    use rustix::fs::{SeekFrom, fstatfs, seek};

    /// OpenZFS has reported holes where data was still being written (its issues 11900 and 15526).
    /// Both kinds of seek agree on those.
    const ZFS_MAGIC: rustix::fs::FsWord = 0x2FC1_2FC1;

    // Like GNU cp, ask only about a file that has fewer blocks than its size needs.
    metadata.blocks().saturating_mul(512) < metadata.len()
        && range.end <= metadata.len()
        && match seek(file, SeekFrom::Data(range.start)) {
            Ok(next_data) => next_data >= range.end,
            // No data follows: the file ends in a hole, or has shrunk.
            Err(Errno::NXIO) => file.metadata().is_ok_and(|now| now.len() >= range.end),
            Err(_) => false,
        }
        && seek(file, SeekFrom::Hole(range.start)) == Ok(range.start)
        && fstatfs(file).is_ok_and(|system| system.f_type != ZFS_MAGIC)
}

/// On macOS and FreeBSD `SEEK_DATA` can pass over the data that it starts in, so holes are read.
#[cfg(not(target_os = "linux"))]
pub fn is_hole(_: &File, _: &Metadata, _: Range<u64>) -> bool {
    false
}

/// Closes a file. Some file systems, such as NFS, tell only then that the disk is full.
pub fn close(file: File) -> io::Result<()> {
    io_close::Close::close(file)
}

/// Renames `from` atomically, unless `to` exists. `None` if the system cannot do that.
pub fn rename_if_free(from: &Path, to: &Path) -> Option<io::Result<()>> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            result => return Some(result.map_err(Into::into)),
        }
    }
    match fs::hard_link(from, to) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => None,
        linked => Some(linked.and_then(|()| fs::remove_file(from))),
    }
}

/// Makes the next read of a synced file come from the disk, if the system allows it.
pub fn forget_cached(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::DontNeed);
}

/// Syncs a file to disk. A file system that does not support syncing is no error.
pub fn sync(file: &File) -> io::Result<()> {
    let is_unsupported = |error: &io::Error| {
        let refusals = [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::NOSYS];
        Errno::from_io_error(error).is_some_and(|errno| refusals.contains(&errno))
    };
    let mut outcome = file.sync_all();
    if cfg!(target_vendor = "apple") && outcome.as_ref().is_err_and(is_unsupported) {
        // That was `F_FULLFSYNC`, which SMB lacks.
        outcome = rustix::fs::fsync(file).map_err(Into::into);
    }
    outcome.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Syncs `directory`. If it cannot be opened, Linux syncs the file system of the file that
/// `_open_inside` opens.
pub fn sync_directory(
    directory: &Path,
    _open_inside: impl FnOnce() -> io::Result<File>,
) -> io::Result<()> {
    match File::open(directory) {
        // A directory that may not be listed cannot be opened.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            #[cfg(target_os = "linux")]
            rustix::fs::syncfs(_open_inside()?)?;
            Ok(())
        }
        opened => sync(&opened?),
    }
}
