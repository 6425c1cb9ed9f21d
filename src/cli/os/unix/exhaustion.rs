//! Running out of memory without leaving a temporary file.
//!
//! Rust aborts when an allocation fails, and stable Rust has no hook for that but the allocator.

use std::alloc::{GlobalAlloc, Layout};
use std::collections::LinkedList;
use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

const MESSAGE: &str =
    "huff: out of memory\n      fewer threads (-T) or, for compressing, a lower level take less\n";

/// The temporary files, each with the line that reports its removal. Nothing allocates while this is
/// locked, which is why it is a linked list.
static FILES: Mutex<LinkedList<(CString, String)>> = Mutex::new(LinkedList::new());

fn files() -> MutexGuard<'static, LinkedList<(CString, String)>> {
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it exists, a failed allocation removes a file.
pub struct RemovedOnExhaustion(CString);

impl RemovedOnExhaustion {
    /// For the file at `path`. Its removal prints `line`.
    pub fn new(path: &Path, line: String) -> Self {
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        let mut entry = LinkedList::from([(path.clone(), line)]);
        files().append(&mut entry);
        Self(path)
    }
}

impl Drop for RemovedOnExhaustion {
    fn drop(&mut self) {
        files().extract_if(|(path, _)| *path == self.0).next();
    }
}

/// Returns `memory` if its allocation has succeeded, and otherwise ends the process with status 1.
#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { exit_exhausted() } else { memory }
}

#[cold]
fn exit_exhausted() -> ! {
    // The lock is never released, so no other thread starts a file or reports this again.
    let files = files();
    let say = |line: &str| _ = rustix::io::write(std::io::stderr(), line.as_bytes());
    say(MESSAGE);
    for (path, line) in files.iter() {
        if rustix::fs::unlink(path.as_c_str()).is_ok() {
            say(line);
        }
    }
    signal_hook::low_level::exit(1)
}

#[cfg(target_os = "linux")]
static HEAP: super::arena::Arena = super::arena::Arena::new();
#[cfg(not(target_os = "linux"))]
static HEAP: std::alloc::System = std::alloc::System;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each call goes to `HEAP` with the caller's own arguments, and returns its result or does
// not return. Nothing unwinds.
#[allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "an allocator is an unsafe trait")]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(HEAP.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(HEAP.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size_bytes: usize) -> *mut u8 {
        checked(HEAP.realloc(memory, layout, size_bytes))
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        HEAP.dealloc(memory, layout);
    }
}
