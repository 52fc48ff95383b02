//! Large arrays without a fault for each page.
//!
//! The first write to each 4 KiB page of a fresh array is a fault, and the faults take longer than
//! decoding a binary mesh into that array does (`benches/read.rs`). Most Linux systems give pages
//! of 2 MiB only to memory that asks for them.

use rayon::prelude::*;

/// Other systems are given no advice.
const IS_LINUX: bool = cfg!(target_os = "linux");

/// Smaller arrays hold at most one whole huge page.
const LARGE: usize = 4 << 20;

/// The fewest fresh bytes that are worth a thread.
const SHARE: usize = 128 << 10;

/// Makes room for `additional` more items. It is a hint: if memory is short, nothing happens.
pub fn reserve<T>(items: &mut Vec<T>, additional: usize) {
    if items.capacity() - items.len() < additional && items.try_reserve(additional).is_ok() {
        advise(items.spare_capacity_mut());
    }
}

/// Appends `item(0)`, `item(1)` and so on, on several threads if they are many.
pub fn extend<T: Send>(items: &mut Vec<T>, additional: usize, item: impl Fn(usize) -> T + Sync) {
    reserve(items, additional);
    if additional * size_of::<T>() < 2 * SHARE {
        return items.extend((0..additional).map(item));
    }
    let share = SHARE / size_of::<T>();
    if IS_LINUX && let Some(room) = items.spare_capacity_mut().get_mut(..additional) {
        room.par_chunks_mut(share).for_each(populate);
    }
    let indices = (0..additional).into_par_iter().with_min_len(share);
    items.par_extend(indices.map(&item));
}

/// Appends copies of `value`.
pub fn grow<T: Copy + Send + Sync>(items: &mut Vec<T>, additional: usize, value: T) {
    extend(items, additional, move |_| value);
}

/// `vec![value; len]`.
pub fn filled<T: Copy + Send + Sync>(len: usize, value: T) -> Vec<T> {
    let mut items = Vec::new();
    grow(&mut items, len, value);
    items
}

/// `vec![T::default(); len]`, on ordinary pages that threads ask for many at a time, which is
/// faster than a fault for each. For a first matrix, huge pages were often slower than either on a
/// virtual machine (`benches/cases`).
pub fn mapped<T: Clone + Default + Send>(len: usize) -> Vec<T> {
    let mut items = vec![T::default(); len];
    if IS_LINUX && size_of_val(&items[..]) >= LARGE {
        let parts = items.par_chunks_mut(LARGE / size_of::<T>());
        parts.for_each(populate);
    }
    items
}

/// Has all the pages of an array mapped in one call.
#[cfg(target_os = "linux")]
fn populate<T>(items: &mut [T]) {
    advise_pages(items, 4 << 10, libc::MADV_POPULATE_WRITE);
}

#[cfg(target_os = "linux")]
fn advise<T>(items: &mut [T]) {
    if size_of_val(items) >= LARGE {
        advise_pages(items, 2 << 20, libc::MADV_HUGEPAGE);
    }
}

/// Gives advice, which must change neither contents nor access, on the whole pages of an array.
#[cfg(target_os = "linux")]
fn advise_pages<T>(items: &mut [T], page: usize, advice: libc::c_int) {
    let (start, len) = (items.as_mut_ptr().cast::<u8>(), size_of_val(items));
    let skipped = start.addr().next_multiple_of(page) - start.addr();
    let whole = len.saturating_sub(skipped) / page * page;
    // SAFETY: the range is empty or lies within `items`, and the advice is harmless, as it is for
    // a kernel to decline it.
    unsafe { libc::madvise(start.wrapping_add(skipped).cast(), whole, advice) };
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T]) {}

#[cfg(not(target_os = "linux"))]
fn populate<T>(_: &mut [T]) {}
