//! Enlarging a pipe's buffer when its throughput is high.
//!
//! Linux charges pipe buffers to a quota for each user, 64 MiB by default. Past it, all of that
//! user's new pipes get 8 KiB. So a slow filter leaves its pipes alone, and a fast one enlarges
//! them only a little.

use std::fs::{File, Metadata};
use std::time::{Duration, Instant};

use super::os;

const ENLARGED_BYTES: usize = 256 << 10;

/// A pipe is fast if this many bytes pass within [`FAST_TIME`].
const SAMPLE_BYTES: usize = 16 << 20;
const FAST_TIME: Duration = Duration::from_millis(200);

/// Measures the throughput of a file.
pub struct Throughput {
    /// When the present sample began. `None` unless it is a pipe that is still to be enlarged.
    since: Option<Instant>,
    size_bytes: usize,
}

impl Throughput {
    /// For the file that `metadata` describes.
    pub fn new(metadata: Option<&Metadata>) -> Self {
        Self { since: metadata.is_some_and(os::is_pipe).then(Instant::now), size_bytes: 0 }
    }

    /// Counts bytes that have passed through `file`, and enlarges it if they come fast.
    pub fn count(&mut self, file: &File, size_bytes: usize) {
        let Some(since) = self.since else { return };
        self.size_bytes += size_bytes;
        if self.size_bytes >= SAMPLE_BYTES {
            let is_fast = since.elapsed() <= FAST_TIME;
            if is_fast {
                os::enlarge_pipe(file, ENLARGED_BYTES);
            }
            *self = Self { since: (!is_fast).then(Instant::now), size_bytes: 0 };
        }
    }
}
