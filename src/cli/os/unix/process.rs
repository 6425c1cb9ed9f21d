//! The process: its arguments, signals and limits.

use std::ffi::{OsString, c_int};
use std::mem::MaybeUninit;
use std::sync::Arc;

use rustix::process::{Resource, getrlimit};
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};

use crate::cli::os::Limits;

/// The signal that tells shells and `tar` that the reader closed the pipe.
pub const BROKEN_PIPE: Option<c_int> = Some(SIGPIPE);

/// The command line, with wildcards expanded where no shell does that.
pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}

/// The termination signals, except those that were ignored at startup, as under `nohup`.
pub fn ending_signals() -> impl Iterator<Item = c_int> {
    [SIGINT, SIGTERM, SIGHUP, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal))
}

#[allow(unsafe_code, reason = "no crate reads a signal's action without setting it")]
fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action, the call only stores the present one, in memory of the right
    // type. All zeros are a valid `sigaction`, should it fail.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// Makes a write past `ulimit -f` fail like one to a full disk, where it would kill the process.
pub fn survive_file_size_limit() {
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Makes the allocator give each large buffer back to the system when it is freed.
///
/// Once glibc has freed such a buffer, it takes others of up to that size from its heap, where they
/// stay resident when they are outgrown. Setting the threshold, even to its default, stops that.
#[allow(unsafe_code, reason = "no crate wraps `mallopt`")]
pub fn release_freed_buffers() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes two numbers, and holds the allocator's lock while it stores one.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}

/// The resource limits of the process.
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
    use std::fs;
    use std::path::Path;

    let system = rustix::system::sysinfo();
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    // The limits of ancestor cgroups apply too. In a container, our cgroup is mounted as the root.
    let limits = groups.lines().filter_map(|line| {
        // Past `memory.high` a process is not killed, but throttled almost to a halt.
        let (root, names, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", &["memory.max", "memory.high"][..], group),
            ("memory", group) => ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"][..], group),
            _ => return None,
        };
        let files = Path::new(group)
            .ancestors()
            .flat_map(|group| names.iter().map(move |name| Path::new(root).join(group).join(name)));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    });
    #[allow(clippy::useless_conversion, reason = "it has 32 bits on some systems")]
    limits.fold(u64::from(system.totalram) * u64::from(system.mem_unit), u64::min)
}

#[cfg(not(target_os = "linux"))]
fn memory_bytes() -> u64 {
    crate::cli::os::ASSUMED_MEMORY_BYTES
}
