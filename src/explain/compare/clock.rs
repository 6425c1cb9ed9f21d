//! Thread CPU time, which the load on the machine does not inflate.

use std::time::Duration;

/// The CPU time of the calling thread, from some fixed start.
#[cfg(unix)]
pub fn now() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::try_from(time).unwrap_or_default()
}

/// Other systems count CPU time too coarsely, so this is wall-clock time.
#[cfg(not(unix))]
pub fn now() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}
