//! Prefetching the next slice's input and output while this slice is coded.
//!
//! Coding a slice is a series of loops that each run faster than memory does. Without prefetching,
//! the CPU would wait for memory in the first of them and leave it idle in the others.

use super::CACHE_LINE_BYTES;

/// Two addresses to prefetch from. They are never dereferenced, so they need not be valid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prefetch([usize; 2]);

impl Prefetch {
    /// How many symbols a loop handles for each byte that it prefetches at each address. A symbol
    /// passes about two forks, so a slice prefetches about its own size.
    const SYMBOLS_PER_BYTE: usize = 2;

    /// Each address is given as a buffer and a byte offset from its start.
    pub fn new(addresses: [(&[u8], usize); 2]) -> Self {
        Self(addresses.map(|(buffer, distance)| buffer.as_ptr().addr() + distance))
    }

    /// Returns the addresses for a loop over `len` symbols, and advances past what it will
    /// prefetch.
    pub fn take(&mut self, len: usize) -> Self {
        std::mem::replace(self, Self(self.0.map(|address| address + len / Self::SYMBOLS_PER_BYTE)))
    }

    /// Calls `step` with the index of each step of `STEP` symbols in `len`, prefetching as it goes.
    #[inline(always)]
    pub(super) fn steps<const STEP: usize>(self, len: usize, mut step: impl FnMut(usize)) {
        let per_line = CACHE_LINE_BYTES * Self::SYMBOLS_PER_BYTE / STEP;
        let (steps, lines) = (len.div_ceil(STEP), len.div_ceil(STEP) / per_line);
        for line in 0..lines {
            prefetch_l2(self.0[0] + line * CACHE_LINE_BYTES);
            prefetch_l2(self.0[1] + line * CACHE_LINE_BYTES);
            for index in 0..per_line {
                step(line * per_line + index);
            }
        }
        for index in lines * per_line..steps {
            step(index);
        }
    }
}

/// Prefetches the cache line at `address` into L2.
#[inline(always)]
pub(super) fn prefetch_l2(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Prefetches the cache line at `address` into L1.
#[inline(always)]
pub(super) fn prefetch_l1(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(address));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Prefetches `item` into L1.
#[inline(always)]
pub fn prefetch_item<T>(item: &T) {
    prefetch_l1(std::ptr::from_ref(item).addr());
}

/// Prefetches the item at `index`, which may be past the end, into L1.
#[inline(always)]
pub fn prefetch_at<T>(items: &[T], index: usize) {
    prefetch_l1(items.as_ptr().wrapping_add(index).addr());
}
