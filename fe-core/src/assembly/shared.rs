//! Writing to one slice from several threads.

use std::marker::PhantomData;

/// A slice of which several threads write different parts.
pub(super) struct Shared<'a, T> {
    first: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: the elements are reached only by unsafe code, which keeps threads apart.
unsafe impl<T: Send> Sync for Shared<'_, T> {}

impl<'a, T> Shared<'a, T> {
    pub(super) fn new(slice: &'a mut [T]) -> Self {
        Self {
            first: slice.as_mut_ptr(),
            len: slice.len(),
            borrow: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The first element, for loops that cannot afford [`part`](Self::part)'s check.
    #[inline(always)]
    pub(super) fn pointer(&self) -> *mut T {
        self.first
    }

    /// The `len` elements from `start`, which are checked to lie in the slice.
    ///
    /// # Safety
    ///
    /// Nothing else may use these elements while the result lives.
    #[inline(always)]
    #[allow(clippy::mut_from_ref, reason = "the caller vouches for exclusive use")]
    pub(super) unsafe fn part(&self, start: usize, len: usize) -> &mut [T] {
        assert!(start <= self.len && len <= self.len - start);
        // SAFETY: the range lies in the borrowed slice, and the caller has it to itself.
        unsafe { std::slice::from_raw_parts_mut(self.first.add(start), len) }
    }
}
