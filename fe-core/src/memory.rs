//! Large arrays on huge pages.
//!
//! The first write to each 4 KiB page of a fresh array is a fault, and the faults take longer than
//! decoding a binary mesh into that array does (`benches/read.rs`). Most Linux systems give pages
//! of 2 MiB only to memory that asks for them.

use rayon::prelude::*;

/// Smaller arrays hold at most one whole huge page, and are not worth a thread.
const LARGE: usize = 4 << 20;

/// Makes room for `additional` more items. It is a hint: if memory is short, nothing happens.
pub fn reserve<T>(items: &mut Vec<T>, additional: usize) {
    if items.capacity() - items.len() < additional && items.try_reserve(additional).is_ok() {
        advise(items.spare_capacity_mut());
    }
}

/// Appends copies of `value`, on several threads if they are many.
pub fn grow<T: Copy + Send>(items: &mut Vec<T>, additional: usize, value: T) {
    reserve(items, additional);
    if additional * size_of::<T>() < LARGE {
        items.resize(items.len() + additional, value);
    } else {
        items.par_extend(rayon::iter::repeat_n(value, additional));
    }
}

/// `vec![value; len]`.
pub fn filled<T: Copy + Send>(len: usize, value: T) -> Vec<T> {
    let mut items = Vec::new();
    grow(&mut items, len, value);
    items
}

#[cfg(target_os = "linux")]
fn advise<T>(items: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, len) = (items.as_mut_ptr().cast::<u8>(), size_of_val(items));
    if len >= LARGE {
        let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
        let whole = (len - skipped) / HUGE_PAGE * HUGE_PAGE;
        let first = start.wrapping_add(skipped).cast();
        // SAFETY: the range lies within `items`, and this advice changes neither contents nor
        // access. A kernel may decline it, which is harmless.
        unsafe { libc::madvise(first, whole, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T]) {}
