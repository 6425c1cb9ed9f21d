//! Files, pipes and signals on Unix.

use std::ffi::c_int;
use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;
use std::sync::{Arc, LazyLock, Once};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Resource, getrlimit};
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};

use crate::cli::resources::Limits;

// Before `main`, Rust's runtime opens /dev/null in place of a closed standard stream, and the data
// would vanish with status 0. This runs earlier still, and opens it for the wrong direction, so that
// each use fails as on a closed file. It makes only system calls, which need no runtime.
ctor::declarative::ctor! {
    #[ctor]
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

/// Whether both describe one file, by whatever names.
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether writing to this replaces what it holds.
pub fn is_disk(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// Whether this is a pipe, with or without a name.
pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo()
}

/// Whether writes may go to the end of `file` wherever its position is, as after `>>`.
pub fn may_append(file: &File) -> bool {
    rustix::fs::fcntl_getfl(file).map_or(true, |flags| flags.contains(OFlags::APPEND))
}

/// Whether a file was touched in a way that its size and modification time need not show.
pub fn was_touched(before: &Metadata, after: &Metadata) -> bool {
    // Removing another of its names moves the change time too.
    let changed = |metadata: &Metadata| (metadata.ctime(), metadata.ctime_nsec());
    !is_same_file(before, after) || (before.nlink() == 1 && changed(before) != changed(after))
}

/// Lets a pipe hold a whole chunk, if the system allows it.
pub fn enlarge_pipe(_pipe: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_pipe, huff::internal::BUFFER_BYTES);
}

/// Waits for at most `timeout` until a read would not block, and says whether that is so.
pub fn wait_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    let timeout = Timespec::try_from(timeout).ok();
    Ok(rustix::event::poll(&mut [PollFd::new(file, PollFlags::IN)], timeout.as_ref())? > 0)
}

/// Waits until a write would not block.
pub fn wait_writable(file: &File) -> io::Result<()> {
    Ok(rustix::event::poll(&mut [PollFd::new(file, PollFlags::OUT)], None).map(drop)?)
}

/// Creates a file that must not exist, and that only its owner can open.
pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// Closes a file. Some file systems, such as NFS, tell only then that the disk is full.
pub fn close(file: File) -> io::Result<()> {
    io_close::Close::close(file)
}

/// Gives `file` the mode of `source` and, as far as allowed, its owner and group.
pub fn copy_access(file: &File, source: &Metadata) {
    let mut mode = source.mode() & 0o7777;
    if fchown(file, Some(source.uid()), Some(source.gid())).is_err() {
        // Set-user-ID and set-group-ID would now grant somebody else's rights.
        mode &= 0o777;
        if fchown(file, None, Some(source.gid())).is_err() {
            // Another group gets only what the source grants to both its group and the world.
            mode &= 0o707 | mode << 3;
        }
    }
    // Some file systems have no modes.
    _ = file.set_permissions(Permissions::from_mode(mode));
}

/// Gives `file` the mode that the umask leaves to a new file.
pub fn grant_default_access(file: &File) {
    static UMASK: LazyLock<Mode> = LazyLock::new(|| {
        // It can be read only by setting it.
        let umask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
        rustix::process::umask(umask);
        umask
    });
    _ = rustix::fs::fchmod(file, Mode::from_raw_mode(0o666) - *UMASK);
}

/// Renames `from` in one step with the check that `to` is free. `None` if the system cannot.
pub fn rename_if_free(from: &Path, to: &Path) -> Option<io::Result<()>> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;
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

/// Puts the names in `directory` on the disk.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    File::open(directory)?.sync_all()
}

/// The signals that ask a process to end, less those that it was started to ignore, as by `nohup`.
pub fn ending_signals() -> impl Iterator<Item = c_int> {
    let listed = fs::read("/proc/self/status").ok().and_then(|status| {
        let mask = status.split(|&b| b == b'\n').find_map(|line| line.strip_prefix(b"SigIgn:"))?;
        u128::from_str_radix(str::from_utf8(mask).ok()?.trim(), 16).ok()
    });
    // Without that list, go by the fact that `nohup` takes standard error off the terminal.
    let guessed = || u128::from(!io::stderr().is_terminal()) << (SIGHUP - 1);
    let ignored = listed.unwrap_or_else(guessed);
    [SIGINT, SIGTERM, SIGHUP, SIGXCPU].into_iter().filter(move |n| ignored >> (n - 1) & 1 == 0)
}

/// Makes a write past `ulimit -f` fail like one to a full disk, where it would kill the process.
pub fn survive_file_size_limit() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = signal_hook::flag::register(SIGXFSZ, Arc::default()));
}

/// What the process may use.
pub fn limits() -> Limits {
    let limit = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
    Limits {
        memory_bytes: memory_bytes(),
        address_bytes: limit(Resource::As).min(limit(Resource::Data)),
        descriptors: limit(Resource::Nofile),
    }
}

#[cfg(target_os = "linux")]
fn memory_bytes() -> u64 {
    let system = rustix::system::sysinfo();
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    // A limit on any group above ours holds too. In a container, ours is mounted as the root.
    let limits = groups.lines().filter_map(|line| {
        let (root, name, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(Path::new(root).join(group).join(name)).ok();
        Path::new(group).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
    });
    #[allow(clippy::useless_conversion, reason = "it has 32 bits on some systems")]
    limits.fold(u64::from(system.totalram) * u64::from(system.mem_unit), u64::min)
}

#[cfg(not(target_os = "linux"))]
fn memory_bytes() -> u64 {
    super::ASSUMED_MEMORY_BYTES
}

/// Ends the process in the way that shells and `tar` take for "the reader had enough".
pub fn die_of_broken_pipe() {
    _ = signal_hook::low_level::emulate_default_handler(SIGPIPE);
}
