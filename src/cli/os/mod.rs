//! What differs between operating systems. Both modules have the same public items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// The RAM of a system that is not asked for it.
#[cfg(not(target_os = "linux"))]
const ASSUMED_MEMORY_BYTES: u64 = 8 << 30;
