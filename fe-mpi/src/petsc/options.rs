//! The options of one solve: defaults, under the program's, under those of the command line.

use std::ffi::CString;
use std::ptr::null_mut;

use super::{LOCK, call, ffi, text};
use crate::{Error, Result};

/// The options of the command line and of `PETSC_OPTIONS`.
pub(super) fn global() -> Result<String> {
    let mut all = null_mut();
    // SAFETY: PETSc allocates a string, which its own allocator frees after the copy.
    unsafe {
        call!(PetscOptionsGetAll(null_mut(), &raw mut all))?;
        let copy = text(all);
        let _lock = LOCK.lock();
        let free = ffi::PetscTrFree.expect("PETSc has an allocator");
        super::check(
            "PetscFree",
            free(all.cast(), 0, c"".as_ptr(), c"".as_ptr()).into(),
        )?;
        Ok(copy)
    }
}

/// Does some work with only these options in force. Of two settings, the later one holds.
pub(super) fn with<T>(options: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let options = CString::new(options).map_err(Error::other)?;
    let (_lock, mut table) = (LOCK.lock(), null_mut());
    // SAFETY: the table lives from before it is pushed until after it is popped, and the lock
    // keeps other threads from seeing it.
    unsafe {
        call!(PetscOptionsCreate(&raw mut table))?;
        call!(PetscOptionsInsertString(table, options.as_ptr()))?;
        call!(PetscOptionsPush(table))?;
        let result = work();
        call!(PetscOptionsPop())?;
        call!(PetscOptionsDestroy(&raw mut table))?;
        result
    }
}
