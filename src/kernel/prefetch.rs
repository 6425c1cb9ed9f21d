//! Fetching the next slice's memory while this one is worked on.
//!
//! Coding a slice is a series of loops that each run faster than memory does. Left to itself, the
//! CPU would wait for memory in the first of them and leave it idle in the others.

use super::CACHE_LINE_BYTES;

/// Two places in memory that will be needed soon. They are never read, so they need not exist.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prefetch([usize; 2]);

impl Prefetch {
    /// The bytes of each place that are fetched for so many symbols. A symbol passes about two
    /// forks, so a slice fetches about its own size.
    const SYMBOLS_PER_BYTE: usize = 2;

    /// Each place is so many bytes past the start of its buffer.
    pub fn new(places: [(&[u8], usize); 2]) -> Self {
        Self(places.map(|(buffer, distance)| buffer.as_ptr().addr() + distance))
    }

    /// The places for a loop over `len` symbols. These then move on.
    pub fn take(&mut self, len: usize) -> Self {
        std::mem::replace(self, Self(self.0.map(|place| place + len / Self::SYMBOLS_PER_BYTE)))
    }

    /// Runs the loop: `step` with the number of each step of `STEP` symbols that `len` take.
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

/// Asks for the cache line at `address` to be brought to L2.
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

/// Asks for the cache line at `address` to be brought to L1.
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

/// Asks for `item` to be brought to L1.
#[inline(always)]
pub fn prefetch_item<T>(item: &T) {
    prefetch_l1(std::ptr::from_ref(item).addr());
}
