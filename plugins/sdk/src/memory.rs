//! Large arrays. The first touch of a small page costs several times more than filling it, and reading an array at
//! random costs a page walk each time, so these ask for huge pages where the system gives them only on request.

use bytemuck::Zeroable;

/// `count` records of zeros, for threads to fill in parts. It is the quickest way to a large output.
pub fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    with_huge_pages(bytemuck::zeroed_vec(count))
}

/// `items`, whose capacity is about to be filled.
#[allow(unsafe_code)]
pub(crate) fn with_huge_pages<T>(items: Vec<T>) -> Vec<T> {
    #[cfg(target_os = "linux")]
    {
        const HUGE: usize = 2 << 20;
        // From the start of its page: advice on only a part of a mapping would split it, and `realloc` would then copy.
        let (before, bytes) = (items.as_ptr().addr() % 4096, items.capacity() * size_of::<T>());
        if bytes >= HUGE {
            let start = items.as_ptr().cast::<libc::c_void>().wrapping_byte_sub(before).cast_mut();
            // SAFETY: this advice changes no content, whoever owns the pages, and a refusal does no harm.
            unsafe { libc::madvise(start, before + bytes, libc::MADV_HUGEPAGE) };
        }
    }
    items
}
