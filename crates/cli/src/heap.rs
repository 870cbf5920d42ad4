//! Asks the C library for a heap that suits a short run.
//!
//! By default glibc returns memory to the kernel at once and maps every large block anew, and each fresh page of
//! 4 KB is a fault. In a virtual machine those faults were a sixth of the time of `cycles`, and a quarter of the
//! cost of a point on a curve.

/// Keeps freed memory, maps the first pages in one call, and asks for huge pages after them. The smallest runs
/// never reach those, which is as well: the host of a virtual machine may take milliseconds to supply one.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn prepare() {
    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    /// What every analysis uses.
    const FIRST: usize = 1 << 20;
    /// Just under the largest block that glibc will take from its heap rather than map.
    const RESERVE: usize = 15 * HUGE_PAGE;
    // SAFETY: `mallopt` only sets thresholds, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (RESERVE + HUGE_PAGE) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * RESERVE as i32);
        // Small blocks would wait in bins that every large request has to empty.
        libc::mallopt(libc::M_MXFAST, 0);
        libc::mallopt(libc::M_TOP_PAD, HUGE_PAGE as i32);
    }
    // Once this is freed, later blocks are cut from it. What is never touched costs addresses and no memory.
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(RESERVE).is_ok() {
        let start = block.as_mut_ptr().wrapping_add(block.as_ptr().align_offset(PAGE));
        // SAFETY: both ranges lie within the block, and neither advice changes a byte. A kernel may refuse them.
        unsafe {
            libc::madvise(start.cast(), FIRST, libc::MADV_POPULATE_WRITE);
            libc::madvise(start.add(HUGE_PAGE).cast(), RESERVE - 2 * HUGE_PAGE, libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
