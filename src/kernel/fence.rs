//! Test buffers that touch an inaccessible page, so that a stray load or store is a crash.

#[cfg(unix)]
pub use guarded::Fenced;
#[cfg(not(unix))]
pub type Fenced = Vec<u8>;

#[cfg(unix)]
mod guarded {
    use std::ops::{Deref, DerefMut};

    use rustix::mm::{MapFlags, MprotectFlags, ProtFlags, mmap_anonymous, mprotect, munmap};

    /// A multiple of every page size in use.
    const GUARD_BYTES: usize = 64 << 10;

    /// Bytes between two guard regions. The value of the last byte decides which guard they touch.
    pub struct Fenced {
        mapping: *mut u8,
        mapped_bytes: usize,
        start: usize,
        len: usize,
    }

    impl From<Vec<u8>> for Fenced {
        fn from(bytes: Vec<u8>) -> Self {
            let (len, open_bytes) = (bytes.len(), bytes.len().max(1).next_multiple_of(GUARD_BYTES));
            let mapped_bytes = open_bytes + 2 * GUARD_BYTES;
            let at_start = bytes.last().is_some_and(|noise| noise % 4 == 0);
            // SAFETY: a new private mapping aliases nothing, and only its middle is made
            // accessible.
            let mapping = unsafe {
                let null = std::ptr::null_mut();
                let mapping =
                    mmap_anonymous(null, mapped_bytes, ProtFlags::empty(), MapFlags::PRIVATE)
                        .unwrap();
                mprotect(
                    mapping.byte_add(GUARD_BYTES),
                    open_bytes,
                    MprotectFlags::READ | MprotectFlags::WRITE,
                )
                .unwrap();
                mapping.cast()
            };
            let start = GUARD_BYTES + if at_start { 0 } else { open_bytes - len };
            let mut fenced = Self { mapping, mapped_bytes, start, len };
            fenced.copy_from_slice(&bytes);
            fenced
        }
    }

    impl Deref for Fenced {
        type Target = [u8];

        fn deref(&self) -> &[u8] {
            // SAFETY: the range lies in the accessible part of a mapping that lives as long as
            // `self`.
            unsafe { std::slice::from_raw_parts(self.mapping.add(self.start), self.len) }
        }
    }

    impl DerefMut for Fenced {
        fn deref_mut(&mut self) -> &mut [u8] {
            // SAFETY: as in `deref`, and `self` is borrowed exclusively.
            unsafe { std::slice::from_raw_parts_mut(self.mapping.add(self.start), self.len) }
        }
    }

    impl Drop for Fenced {
        fn drop(&mut self) {
            // SAFETY: this is the whole mapping, and no borrow of it outlives `self`.
            unsafe { munmap(self.mapping.cast(), self.mapped_bytes).unwrap() }
        }
    }
}
