//! Pipes, terminals and the descriptors that the process was started with.

use std::fs::{File, Metadata};
use std::io::{self, IoSlice, Write};
use std::os::fd::{AsFd, AsRawFd, FromRawFd, RawFd};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::Duration;

use rustix::event::{FdSetElement, PollFd, PollFlags, Timespec};
use rustix::fs::{Mode, OFlags};

/// How many symbolic links Linux follows in one path.
const MAX_LINKS: usize = 40;

// Before `main`, Rust's runtime opens /dev/null in place of a closed standard stream, and the data
// would vanish with status 0. This runs earlier still, and opens /dev/null in the wrong direction,
// so that each use fails with EBADF.
// SAFETY: it makes only system calls, which need no runtime, and it cannot panic.
ctor::declarative::ctor! {
    #[ctor(unsafe)]
    fn keep_closed_streams_closed() {
        for (number, wrong_direction) in [(0, OFlags::WRONLY), (1, OFlags::RDONLY)] {
            // A new file gets the lowest free number.
            let null = rustix::fs::open(c"/dev/null", wrong_direction, Mode::empty());
            std::mem::forget(null.ok().filter(|null| null.as_raw_fd() == number));
        }
    }
}

/// A standard stream as a file, without the standard library's buffer.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// A copy of the inherited descriptor that `path` leads to, as `/dev/fd/3` does.
#[allow(unsafe_code, reason = "no crate makes a file of a bare number safely")]
pub fn inherited(path: &Path) -> Option<File> {
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let number: RawFd =
        std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS).find_map(|path| {
            let number = path.file_name()?.to_str()?.parse().ok()?;
            let directory = path.parent()?.canonicalize().ok()?;
            let lists = ["/proc/self/fd", "/dev/fd"].map(|list| Path::new(list).canonicalize());
            lists.into_iter().flatten().any(|list| list == directory).then_some(number)
        })?;
    // SAFETY: these commands of `fcntl` touch no memory, and fail for a number that is not open.
    // The copy is a new descriptor, which nothing else owns.
    unsafe {
        // What this process has opened for itself has `FD_CLOEXEC` set.
        let is_inherited = libc::fcntl(number, libc::F_GETFD) == 0;
        let copy = is_inherited.then(|| libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0))?;
        (copy >= 0).then(|| File::from_raw_fd(copy))
    }
}

/// Whether this is a pipe, with or without a name.
pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo()
}

/// Lets a pipe hold at least `_size_bytes`, if the system allows it.
pub fn enlarge_pipe(_pipe: &File, _size_bytes: usize) {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(_pipe).is_ok_and(|now| now < _size_bytes) {
        _ = rustix::pipe::fcntl_setpipe_size(_pipe, _size_bytes);
    }
}

/// Waits for at most `timeout`, and returns whether `file` is readable.
pub fn wait_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    let timeout = Timespec::try_from(timeout).ok();
    // On macOS `poll` misses the end of a named FIFO, and does not work on devices.
    if cfg!(target_vendor = "apple") {
        return select_readable(file, timeout.as_ref());
    }
    Ok(rustix::event::poll(&mut [PollFd::new(file, PollFlags::IN)], timeout.as_ref())? > 0)
}

/// How much a write can take without blocking, once [`wait_writable`] has returned true.
pub const READY_WRITE_BYTES: usize = libc::PIPE_BUF;

/// Waits for at most `timeout`, and returns whether `file` is writable.
pub fn wait_writable(file: &File, timeout: Duration) -> io::Result<bool> {
    let timeout = Timespec::try_from(timeout).ok();
    Ok(rustix::event::poll(&mut [PollFd::new(file, PollFlags::OUT)], timeout.as_ref())? > 0)
}

#[allow(unsafe_code, reason = "`select` takes bare numbers")]
fn select_readable(file: &File, timeout: Option<&Timespec>) -> io::Result<bool> {
    let number = file.as_raw_fd();
    let len = rustix::event::fd_set_num_elements(1, number + 1);
    let mut set = vec![FdSetElement::default(); len];
    rustix::event::fd_set_insert(&mut set, number);
    // SAFETY: the set holds one descriptor, which `file` keeps open.
    Ok(unsafe { rustix::event::select(number + 1, Some(&mut set), None, None, timeout) }? > 0)
}

/// Writes some of `parts`, and waits for room even if whoever shares the pipe has made it
/// non-blocking.
pub fn write(mut file: &File, parts: &[IoSlice]) -> io::Result<usize> {
    loop {
        match file.write_vectored(parts) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                rustix::event::poll(&mut [PollFd::new(file, PollFlags::OUT)], None)?;
            }
            result => return result,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;

    use super::*;

    #[test]
    fn select_tells_silence_from_data_and_from_the_end() {
        let is_readable = |reader: io::PipeReader, timeout| {
            let timeout = Timespec::try_from(Duration::from_millis(timeout)).unwrap();
            select_readable(&OwnedFd::from(reader).into(), Some(&timeout)).unwrap()
        };
        let (reader, mut writer) = io::pipe().unwrap();
        assert!(!is_readable(reader.try_clone().unwrap(), 1));
        writer.write_all(b"x").unwrap();
        assert!(is_readable(reader, 1));
        let (ended, _) = io::pipe().unwrap();
        assert!(is_readable(ended, 60_000));
    }
}
