//! Newton's method, by PETSc's SNES.

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use super::solver::{Character, Report, method};
use super::{Handle, Matrix, Scope, Vector, call, ffi, options, text};
use crate::{Error, Result};

const DEFAULTS: &str = "-snes_rtol 1e-11 -snes_stol 1e-10";

/// A system F(x) = 0. Both methods are collective, and fail on all ranks or on none.
pub(crate) trait Equations {
    /// Overwrites `residual` with F(x), or with infinities where F is not defined.
    fn residual(&mut self, x: &Vector, residual: &mut Vector) -> Result<()>;
    /// Fills the matrix that [`newton`] was given with the derivative of F at `x`.
    fn tangent(&mut self, x: &Vector) -> Result<()>;
}

struct Context<'a> {
    equations: &'a mut dyn Equations,
    /// What made a callback fail.
    error: Option<Error>,
    /// The norm of the first residual.
    first: Option<f64>,
}

/// Solves from `start`.
pub(crate) fn newton(
    scope: Scope,
    (matrix, character): (&Matrix, &Character),
    equations: &mut dyn Equations,
    start: &Vector,
    own_options: &str,
) -> Result<(Vector, Report)> {
    let mut attempts = character.attempts(&format!("{DEFAULTS} {own_options}"))?;
    loop {
        let mut context = Context {
            equations,
            error: None,
            first: None,
        };
        let run = || attempt(scope, (matrix, character), &mut context, start);
        let outcome = options::with(&attempts.remove(0), run);
        match context.error.map_or(outcome, Err) {
            Err(Error::NotSolved { reason, .. })
                if reason == "DIVERGED_LINEAR_SOLVE" && !attempts.is_empty() => {}
            outcome => return outcome,
        }
    }
}

fn attempt(
    scope: Scope,
    (matrix, character): (&Matrix, &Character),
    context: &mut Context,
    start: &Vector,
) -> Result<(Vector, Report)> {
    let (x, residual) = (start.like()?, start.like()?);
    let (mut reason, mut iterations, mut name, mut ksp) = (0, 0, null(), null_mut());
    // SAFETY: only the callbacks use the context while the solver lives, which ends with this
    // block. The Krylov solver and the names belong to it. PETSc checks the sizes.
    let (method, name) = unsafe {
        let context = std::ptr::from_mut(context).cast();
        let snes = Handle::new(|s| call!(SNESCreate(scope.comm(), s)))?;
        call!(SNESSetFunction(
            snes.0,
            residual.raw(),
            Some(on_residual),
            context
        ))?;
        call!(SNESSetJacobian(
            snes.0,
            matrix.raw(),
            matrix.raw(),
            Some(on_tangent),
            context
        ))?;
        call!(SNESSetFromOptions(snes.0))?;
        call!(SNESGetKSP(snes.0, &raw mut ksp))?;
        character.split(scope, ksp)?;
        call!(VecCopy(start.raw(), x.raw()))?;
        call!(SNESSolve(snes.0, null_mut(), x.raw()))?;
        call!(SNESGetConvergedReason(snes.0, &raw mut reason))?;
        call!(SNESGetConvergedReasonString(snes.0, &raw mut name))?;
        call!(SNESGetIterationNumber(snes.0, &raw mut iterations))?;
        (method(ksp)?, text(name))
    };
    let report = Report {
        method: format!("Newton's method on {method}"),
        iterations: iterations as usize,
        residual: residual.norm()? / context.first.unwrap_or(1.0).max(f64::MIN_POSITIVE),
    };
    match reason > 0 {
        true => Ok((x, report)),
        false => Err(report.failure(name)),
    }
}

/// Runs a callback on its context, and keeps its error.
///
/// # Safety
///
/// `context` must be the one of [`attempt`].
unsafe fn callback(
    context: *mut c_void,
    work: impl FnOnce(&mut Context) -> Result<()>,
) -> ffi::PetscErrorCode {
    // SAFETY: the caller vouches for it, and callbacks do not nest.
    let context = unsafe { &mut *context.cast::<Context>() };
    context.error = work(context).err();
    context.error.is_some().into()
}

unsafe extern "C" fn on_residual(
    _: ffi::SNES,
    x: ffi::Vec,
    residual: ffi::Vec,
    context: *mut c_void,
) -> ffi::PetscErrorCode {
    // SAFETY: PETSc passes two vectors, and the context that it was given.
    unsafe {
        callback(context, |context| {
            let mut residual = Vector::lent(residual)?;
            (context.equations).residual(&Vector::lent(x)?, &mut residual)?;
            if context.first.is_none() {
                context.first = Some(residual.norm()?);
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn on_tangent(
    _: ffi::SNES,
    x: ffi::Vec,
    _: ffi::Mat,
    _: ffi::Mat,
    context: *mut c_void,
) -> ffi::PetscErrorCode {
    // SAFETY: PETSc passes a vector, and the context that it was given.
    unsafe {
        callback(context, |context| {
            context.equations.tangent(&Vector::lent(x)?)
        })
    }
}
