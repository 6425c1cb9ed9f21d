//! How many threads a pipeline may use.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The limits on the threads of one pipeline.
#[derive(Clone, Debug)]
pub struct Crew {
    /// The most threads, the calling one included.
    pub threads: usize,
    /// The memory budget of all threads together. One thread always runs, whatever it needs.
    pub memory_bytes: u64,
    /// The pool that all but the calling thread come from, if several pipelines share one.
    pub spare: Option<SpareThreads>,
}

impl Crew {
    /// Up to `threads` threads, with no other limit.
    pub fn of(threads: usize) -> Self {
        Self { threads, memory_bytes: u64::MAX, spare: None }
    }

    /// How many threads fit if each takes `thread_bytes`.
    pub fn threads_for(&self, thread_bytes: usize) -> usize {
        (self.memory_bytes / thread_bytes.max(1) as u64).clamp(1, self.threads as u64) as usize
    }
}

/// A count of idle cores, shared by pipelines that run side by side.
#[derive(Clone, Debug, Default)]
pub struct SpareThreads(Arc<AtomicUsize>);

impl SpareThreads {
    /// Adds `threads` to the pool.
    pub fn give(&self, threads: usize) {
        self.0.fetch_add(threads, Relaxed);
    }

    /// Takes one thread. Returns false if the pool is empty.
    pub fn take(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |threads| threads.checked_sub(1)).is_ok()
    }
}
