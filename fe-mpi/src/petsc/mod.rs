//! The thin layer over PETSc. All `unsafe` code of the crate is in this module.
//!
//! Every call goes through [`call!`], which holds a lock, because PETSc is not thread-safe, and
//! checks the return code. A [`Handle`] owns one reference to an object.

mod algebra;
mod newton;
mod options;
mod partition;
mod solver;

use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::{Mutex, ReentrantMutex};

pub(crate) use algebra::{Matrix, Scatter, Scope, Vector};
pub(crate) use newton::{Equations, newton};
pub(crate) use partition::partition;
pub use solver::Report;
pub(crate) use solver::{Alone, Character, Solver};

use crate::{Error, Result};

#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks)]
mod ffi {
    pub use mpi::ffi::MPI_Comm;
    include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
}

/// An index of PETSc's.
pub(crate) type Index = ffi::PetscInt;

const _: () = {
    assert!(
        size_of::<ffi::PetscScalar>() == 8 && size_of::<ffi::PetscReal>() == 8,
        "fe-mpi needs a PETSc with real scalars of double precision"
    );
    assert!(
        size_of::<Index>() == 4 || size_of::<Index>() == 8,
        "fe-mpi needs a PETSc with indices of 32 or 64 bits"
    );
};

static LOCK: ReentrantMutex<()> = ReentrantMutex::new(());

/// What PETSc said of its last error.
static MESSAGE: Mutex<String> = Mutex::new(String::new());

/// Whether a call on several ranks has failed. Objects are then left alone, since destroying one
/// could wait for a rank that has not failed.
static IS_BROKEN: AtomicBool = AtomicBool::new(false);

/// Calls a function of PETSc, and gives a `Result<()>`. It must stand in an `unsafe` block.
macro_rules! call {
    ($function:ident($($argument:expr),*)) => {{
        let _lock = $crate::petsc::LOCK.lock();
        let code = $crate::petsc::ffi::$function($($argument),*);
        $crate::petsc::check(stringify!($function), code.into())
    }};
}
use call;

fn check(function: &'static str, code: i64) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    IS_BROKEN.store(crate::ranks() > 1, Relaxed);
    Err(Error::Petsc {
        function,
        code,
        message: std::mem::take(&mut MESSAGE.lock()),
    })
}

/// A count or a global number as an index.
pub(crate) fn index(count: u64) -> Result<Index> {
    let bits = Index::BITS as usize;
    Index::try_from(count).map_err(|_| Error::TooLarge { count, bits })
}

/// A reference to an object of PETSc's, which is given up on drop.
#[derive(Debug)]
struct Handle<T>(*mut T);

impl<T> Handle<T> {
    /// Takes what `create` writes to its argument, which must be an object of PETSc's.
    fn new(create: impl FnOnce(*mut *mut T) -> Result<()>) -> Result<Self> {
        let mut handle = Self(null_mut());
        create(&raw mut handle.0)?;
        Ok(handle)
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        if !IS_BROKEN.load(Relaxed) {
            // SAFETY: the pointer is null or an object, and every object starts as a `PetscObject`.
            let result = unsafe { call!(PetscObjectDestroy((&raw mut self.0).cast())) };
            result.unwrap_or_else(|error| log::warn!("{error}"));
        }
    }
}

/// Copies a string of PETSc's.
///
/// # Safety
///
/// It must be null, or end with a zero.
unsafe fn text(string: *const c_char) -> String {
    if string.is_null() {
        return String::new();
    }
    // SAFETY: the caller vouches for it.
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into()
}

/// Keeps the message where an error begins, in place of a trace on standard error.
unsafe extern "C" fn remember(
    _: ffi::MPI_Comm,
    _line: c_int,
    _function: *const c_char,
    _file: *const c_char,
    code: ffi::PetscErrorCode,
    kind: ffi::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> ffi::PetscErrorCode {
    if kind == ffi::PETSC_ERROR_INITIAL {
        // SAFETY: PETSc passes a string or null.
        *MESSAGE.lock() = unsafe { text(message) };
    }
    code
}

/// Starts PETSc with a command line, unless it is running.
pub(crate) fn start(arguments: impl Iterator<Item = OsString>) -> Result<()> {
    let _lock = LOCK.lock();
    let mut is_running = ffi::PETSC_FALSE;
    // SAFETY: this may be asked at any time.
    unsafe { call!(PetscInitialized(&raw mut is_running))? };
    if is_running != ffi::PETSC_FALSE {
        return Ok(());
    }
    // PETSc keeps these pointers. Its signal handlers would displace the program's.
    let words = arguments.map(OsString::into_encoded_bytes);
    let words = words.chain([b"-no_signal_handler".to_vec()]);
    let words = words.filter_map(|word| Some(CString::new(word).ok()?.into_raw()));
    let words = Vec::from_iter(words.chain([null_mut()])).leak();
    let (mut count, mut words) = (words.len() as c_int - 1, words.as_mut_ptr());
    // SAFETY: `count` strings are followed by null and never freed, and `remember` uses no context.
    unsafe {
        call!(PetscInitialize(
            &raw mut count,
            &raw mut words,
            null(),
            null()
        ))?;
        call!(PetscPushErrorHandler(Some(remember), null_mut()))
    }
}

/// Ends PETSc, which prints what `-log_view` asked for.
pub(crate) fn finish() -> Result<()> {
    // SAFETY: the only caller ends the process next, and objects that are left are not destroyed.
    let result = unsafe { call!(PetscFinalize()) };
    IS_BROKEN.store(true, Relaxed);
    result
}
