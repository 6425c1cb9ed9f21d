//! The first large allocations, side by side on huge pages.
//!
//! A job on a few megabytes touches each page of its buffers about once, and the faults take a third
//! of its time. Few of those buffers cover a huge page by themselves, but together they do, and one
//! huge page faults in the time of some forty small ones. A long job reuses its buffers, so what does
//! not fit here is left to the system's allocator.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustix::mm::{self, Advice, MapFlags, ProtFlags};
use rustix::param::page_size;
use rustix::process::{Resource, getrlimit};

const ARENA_BYTES: usize = 16 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// A smaller block would waste too much of its last page.
const MIN_BLOCK_BYTES: usize = 8 << 10;

/// The arena is mapped for the first block of this size, so a short input takes no huge page.
const FIRST_BLOCK_BYTES: usize = 256 << 10;

/// Blocks are never reused. Once this much has been freed, their pages go back to the system.
const MAX_WASTED_BYTES: usize = 1 << 20;

/// An allocator that hands out each page of one mapping at most once, and otherwise is [`System`].
pub struct Arena {
    /// The address of the mapping, whose provenance is exposed, unless there can be none.
    start: OnceLock<Option<usize>>,
    used_bytes: AtomicUsize,
    freed_bytes: AtomicUsize,
}

impl Arena {
    pub const fn new() -> Self {
        let [used_bytes, freed_bytes] = [const { AtomicUsize::new(0) }; 2];
        Self { start: OnceLock::new(), used_bytes, freed_bytes }
    }

    /// A block of whole pages, all zero, unless `layout` is left to the system.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        let start = match layout.size() {
            ..MIN_BLOCK_BYTES => None,
            _ if layout.align() > page_size() => None,
            MIN_BLOCK_BYTES..FIRST_BLOCK_BYTES => *self.start.get()?,
            _ => *self.start.get_or_init(map),
        }?;
        let add = |used: usize| Some(used + block_bytes(layout)).filter(|&end| end <= ARENA_BYTES);
        let offset = self.used_bytes.fetch_update(Relaxed, Relaxed, add).ok()?;
        Some(ptr::with_exposed_provenance_mut(start + offset))
    }

    #[inline]
    fn holds(&self, block: *mut u8) -> bool {
        let start = self.start.get().copied().flatten();
        start.is_some_and(|start| block.addr().wrapping_sub(start) < ARENA_BYTES)
    }
}

fn block_bytes(layout: Layout) -> usize {
    layout.size().next_multiple_of(page_size())
}

#[cold]
fn map() -> Option<usize> {
    // Freed blocks keep their addresses, which would count against these limits.
    if [Resource::As, Resource::Data].into_iter().any(|it| getrlimit(it).current.is_some()) {
        return None;
    }
    let (size_bytes, access) = (ARENA_BYTES + HUGE_PAGE_BYTES, ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: the system picks the address, and the advice changes no byte of the new mapping.
    unsafe {
        let pages = mm::mmap_anonymous(ptr::null_mut(), size_bytes, access, MapFlags::PRIVATE);
        let start = pages.ok()?.map_addr(|address| address.next_multiple_of(HUGE_PAGE_BYTES));
        _ = mm::madvise(start, ARENA_BYTES, Advice::LinuxHugepage);
        Some(start.expose_provenance())
    }
}

// SAFETY: a block of the arena is large and aligned enough, is zero, and shares no page with any
// other. Every other block comes from `System`, and goes back to it. Nothing unwinds.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe impl GlobalAlloc for Arena {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.take(layout).unwrap_or_else(|| System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.take(layout).unwrap_or_else(|| System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size_bytes: usize) -> *mut u8 {
        let resized = Layout::from_size_align_unchecked(size_bytes, layout.align());
        let moved = match self.take(resized) {
            Some(moved) => moved,
            None if self.holds(block) => System.alloc(resized),
            None => return System.realloc(block, layout, size_bytes),
        };
        if !moved.is_null() {
            moved.copy_from_nonoverlapping(block, layout.size().min(size_bytes));
            self.dealloc(block, layout);
        }
        moved
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.holds(block) {
            return System.dealloc(block, layout);
        }
        let size_bytes = block_bytes(layout);
        if self.freed_bytes.fetch_add(size_bytes, Relaxed) + size_bytes > MAX_WASTED_BYTES {
            // Without the first, Linux would in time fill the gap to make a huge page again.
            for advice in [Advice::LinuxNoHugepage, Advice::LinuxDontNeed] {
                _ = mm::madvise(block.cast(), size_bytes, advice);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::slice;

    use super::*;

    #[test]
    fn blocks_start_as_zeros_and_keep_their_bytes_while_others_move_and_are_freed() {
        let (arena, mut live, mut held) = (Arena::new(), Vec::new(), 0);
        let layout = |size_bytes| Layout::from_size_align(size_bytes, 64).unwrap();
        for round in 1..=250_u8 {
            let size_bytes = 1 + usize::from(round).pow(3) * 7919 % (400 << 10);
            // SAFETY: each block is used within the size that it last had, and is freed once.
            unsafe {
                let block = arena.alloc_zeroed(layout(size_bytes));
                let bytes = slice::from_raw_parts_mut(block, size_bytes);
                assert!(block.addr() % 64 == 0 && bytes.iter().all(|&byte| byte == 0));
                bytes.fill(round);
                held += usize::from(arena.holds(block));
                live.push((block, size_bytes, round));
                if live.len() > 5 {
                    let (block, old_bytes, byte) = live.remove(usize::from(round % 5));
                    let block = arena.realloc(block, layout(old_bytes), size_bytes);
                    let kept = slice::from_raw_parts(block, old_bytes.min(size_bytes));
                    assert!(kept.iter().all(|&kept| kept == byte));
                    arena.dealloc(block, layout(size_bytes));
                }
            }
        }
        assert!((20..200).contains(&held), "the arena is used, and then is full: {held}");
    }
}
