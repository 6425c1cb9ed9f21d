//! How many threads the process can afford.

use std::num::NonZero;

use huff::internal::limits::MAX_THREADS;

use super::os::{self, Limits};

/// The address space that a thread may reserve besides its buffers: a stack, and glibc's arena of
/// 64 MiB, which is cut from a mapping of twice that size.
const THREAD_ADDRESS_BYTES: u64 = 130 << 20;

/// The most descriptors that one file's job has open, and those that the process has anyway.
const DESCRIPTORS_PER_FILE: u64 = 5;
const OTHER_DESCRIPTORS: u64 = 16;

/// The threads, memory and open files that a command may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowance {
    pub threads: usize,
    /// For the buffers of all threads.
    pub memory_bytes: u64,
    /// How many files may be worked on at once.
    pub files: usize,
}

impl Allowance {
    /// For a job too short to be worth querying the system. Its memory only bounds the history of
    /// far repeats, since one thread always runs.
    pub const ONE_THREAD: Self = Self { threads: 1, memory_bytes: 32 << 20, files: 1 };

    /// For the number of threads that the user asked for, or else for the cores.
    pub fn new(asked: Option<usize>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        Self::within(os::limits(), asked.unwrap_or_else(cores).min(MAX_THREADS), asked.is_some())
    }

    /// Buffers get a quarter of the memory, or half if the threads were asked for. Stacks and
    /// arenas get another quarter of the address space.
    fn within(limits: Limits, threads: usize, was_asked: bool) -> Self {
        let fitting = |count: u64| count.clamp(1, threads as u64) as usize;
        let threads = fitting(1 + limits.address_bytes / 4 / THREAD_ADDRESS_BYTES);
        let memory_bytes = limits.memory_bytes.min(limits.address_bytes);
        let files = limits.descriptors.saturating_sub(OTHER_DESCRIPTORS) / DESCRIPTORS_PER_FILE;
        Self {
            threads,
            memory_bytes: memory_bytes / if was_asked { 2 } else { 4 },
            files: fitting(files).min(threads),
        }
    }

    /// This allowance, reduced to the threads that fit its memory at `thread_bytes` each.
    pub fn for_threads_of(self, thread_bytes: usize) -> Self {
        let threads =
            (self.memory_bytes / thread_bytes as u64).clamp(1, self.threads as u64) as usize;
        Self { threads, files: self.files.min(threads), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;
    const LARGE: Limits =
        Limits { memory_bytes: 64 * GIB, address_bytes: u64::MAX, descriptors: 1024 };

    #[test]
    fn every_core_is_used_until_memory_addresses_or_descriptors_run_out() {
        let allowed = |limits: Limits, was_asked: bool| {
            let allowance = Allowance::within(limits, 64, was_asked).for_threads_of(16 << 20);
            (allowance.threads, allowance.files)
        };
        assert_eq!(allowed(LARGE, false), (64, 64));
        assert_eq!(allowed(Limits { memory_bytes: GIB, ..LARGE }, false), (16, 16));
        assert_eq!(allowed(Limits { memory_bytes: GIB, ..LARGE }, true), (32, 32));
        assert_eq!(allowed(Limits { address_bytes: GIB, ..LARGE }, true), (2, 2));
        assert_eq!(allowed(Limits { descriptors: 256, ..LARGE }, true), (64, 48));
        assert_eq!(
            allowed(Limits { memory_bytes: 1, address_bytes: 1, descriptors: 1 }, true),
            (1, 1)
        );
    }
}
