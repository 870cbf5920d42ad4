//! Asks the C library for a heap that suits a short run.
//!
//! By default it returns memory to the kernel at once and maps every large block anew, and each fresh page of
//! 4 KB is a fault. In a virtual machine those faults were a fifth of the time of `cycles`, and a third of
//! the cost of a point on a curve.

/// Keeps freed memory, and asks for huge pages under the first megabytes. Call it before any thread starts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn prepare() {
    const HUGE_PAGE: usize = 2 << 20;
    /// The largest block that glibc will take from the heap rather than map.
    const RESERVE: usize = 15 * HUGE_PAGE;
    // SAFETY: `mallopt` only sets thresholds.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (RESERVE + HUGE_PAGE) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * RESERVE as i32);
    }
    // The block is never touched, so it costs addresses and no memory.
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(RESERVE).is_ok() {
        let gap = block.as_ptr().align_offset(HUGE_PAGE);
        // SAFETY: the range lies within the block, and the advice changes no byte of it.
        unsafe {
            libc::madvise(block.as_mut_ptr().add(gap).cast(), RESERVE - HUGE_PAGE, libc::MADV_HUGEPAGE)
        };
        // Holding on to the gap makes later blocks begin at the first huge page.
        block.shrink_to(gap);
        std::hint::black_box(block.leak());
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
