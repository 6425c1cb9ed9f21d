//! What differs between operating systems. Both modules have the same public items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// The RAM that is assumed where it is not queried.
#[cfg(not(target_os = "linux"))]
const ASSUMED_MEMORY_BYTES: u64 = 8 << 30;

/// The resource limits of the process. `u64::MAX` stands for no limit.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The RAM, or the cgroup's share of it.
    pub memory_bytes: u64,
    /// `ulimit -v`, or `ulimit -d` if that is less.
    pub address_bytes: u64,
    /// `ulimit -n`.
    pub descriptors: u64,
}
