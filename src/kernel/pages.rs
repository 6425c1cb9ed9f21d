//! Large buffers on huge pages.
//!
//! A window that is read at random misses the TLB at nearly every step, and a fresh one takes a
//! page fault for each 4 KiB. Where Linux gives huge pages only on request, this asks for them.

/// A vector of zeros, which costs nothing until it is touched.
pub fn zeroed<T: Clone + Default>(len: usize) -> Vec<T> {
    let items = vec![T::default(); len];
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE_BYTES: usize = 2 << 20;
        let range = items.as_ptr_range();
        let start = range.start.addr().next_multiple_of(HUGE_PAGE_BYTES);
        let size_bytes = range.end.addr().saturating_sub(start) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
        if size_bytes > 0 {
            let (start, advice) =
                (range.start.with_addr(start).cast_mut(), rustix::mm::Advice::LinuxHugepage);
            // SAFETY: the range lies within the vector, and this advice changes none of its bytes.
            _ = unsafe { rustix::mm::madvise(start.cast(), size_bytes, advice) };
        }
    }
    items
}
