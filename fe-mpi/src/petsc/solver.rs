//! Linear solves.

use std::ffi::CString;
use std::ptr::{null, null_mut};

use super::{Handle, Index, Matrix, Scope, Vector, call, ffi, options, text};
use crate::{Error, Result};

/// A true residual up to this passes whatever the tolerance, since rounding may allow no less.
const ROUNDING_LIMIT: f64 = 1e-6;

/// MUMPS guesses its memory before it pivots, and saddle points need more than its usual margin.
const DIRECT: &str =
    "-ksp_type preonly -pc_type lu -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 200";

/// How a system was solved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// PETSc's names of the methods, such as `"cg with gamg"`.
    pub method: String,
    /// The iterations of the Krylov method, or the steps of Newton's.
    pub iterations: usize,
    /// The Euclidean norm of the true residual, relative to that at the start.
    pub residual: f64,
}

/// What decides the default method. It must be the same on all ranks, but for the unknowns.
#[derive(Clone, Debug)]
pub(crate) struct Character {
    pub is_symmetric: bool,
    /// If there are several fields, this rank's unknowns in each.
    pub fields: Vec<Vec<Index>>,
}

impl Character {
    /// The options to try in turn. Whoever names a method gets that one alone.
    pub(super) fn attempts(&self, own: &str) -> Result<Vec<String>> {
        let given = format!("{own} {}", options::global()?);
        let names = |option| given.split_whitespace().any(|word| word == option);
        let is_single = self.fields.is_empty();
        let krylov = match (names("-ksp_type"), self.is_symmetric && is_single) {
            (true, _) => "",
            (_, true) => "-ksp_type cg -ksp_norm_type unpreconditioned",
            (_, false) => "-ksp_type fgmres",
        };
        let iterative = format!("{krylov} -ksp_rtol 1e-12 -pc_type gamg");
        let defaults = match (names("-ksp_type") || names("-pc_type"), is_single) {
            (true, _) => vec![iterative],
            (_, true) => vec![format!("{iterative} -ksp_max_it 300"), DIRECT.into()],
            (_, false) => vec![DIRECT.into()],
        };
        Ok(defaults.iter().map(|d| format!("{d} {given}")).collect())
    }

    /// Names the fields to `-pc_type fieldsplit`. Any other preconditioner ignores them.
    ///
    /// # Safety
    ///
    /// `ksp` must be a solver.
    pub(super) unsafe fn split(&self, scope: Scope, ksp: ffi::KSP) -> Result<()> {
        let mut pc = null_mut();
        for (field, unknowns) in self.fields.iter().enumerate() {
            let name = CString::new(field.to_string()).map_err(Error::other)?;
            let (count, first) = (unknowns.len() as Index, unknowns.as_ptr());
            // SAFETY: `count` numbers are copied, and the preconditioner belongs to the solver.
            unsafe {
                let set = Handle::new(|s| {
                    call!(ISCreateGeneral(
                        scope.comm(),
                        count,
                        first,
                        ffi::PETSC_COPY_VALUES,
                        s
                    ))
                })?;
                call!(KSPGetPC(ksp, &raw mut pc))?;
                call!(PCFieldSplitSetIS(pc, name.as_ptr(), set.0))?;
            }
        }
        Ok(())
    }
}

/// A matrix with its Krylov method and preconditioner.
#[derive(Debug)]
pub(crate) struct Solver {
    scope: Scope,
    character: Character,
    /// The options in force, then those to fall back on.
    attempts: Vec<String>,
    ksp: Option<Handle<ffi::_p_KSP>>,
}

impl Solver {
    pub fn new(scope: Scope, character: Character, options: &str) -> Result<Self> {
        Ok(Self {
            scope,
            attempts: character.attempts(options)?,
            character,
            ksp: None,
        })
    }

    /// Solves, and checks the true residual. Every call must pass the same matrix.
    pub fn solve(&mut self, matrix: &Matrix, rhs: &Vector) -> Result<(Vector, Report)> {
        loop {
            let attempt = self.attempts[0].clone();
            match options::with(&attempt, || self.attempt(matrix, rhs)) {
                Err(error @ Error::NotSolved { .. }) if self.attempts.len() > 1 => {
                    log::info!("factorising, because {error}");
                    self.attempts.remove(0);
                    self.ksp = None;
                }
                outcome => return outcome,
            }
        }
    }

    fn attempt(&mut self, matrix: &Matrix, rhs: &Vector) -> Result<(Vector, Report)> {
        let x = rhs.like()?;
        let (mut reason, mut iterations, mut tolerance, mut name) = (0, 0, 0.0, null());
        // SAFETY: the solver is created before it is used, and keeps its own reference to the
        // matrix. PETSc checks the sizes, and takes null for a result that is not wanted.
        let (method, name, image) = unsafe {
            let ksp = match &self.ksp {
                Some(ksp) => ksp.0,
                None => {
                    let ksp = Handle::new(|k| call!(KSPCreate(self.scope.comm(), k)))?;
                    call!(KSPSetOperators(ksp.0, matrix.raw(), matrix.raw()))?;
                    call!(KSPSetFromOptions(ksp.0))?;
                    self.character.split(self.scope, ksp.0)?;
                    self.ksp.insert(ksp).0
                }
            };
            call!(KSPSolve(ksp, rhs.raw(), x.raw()))?;
            call!(KSPGetConvergedReason(ksp, &raw mut reason))?;
            call!(KSPGetConvergedReasonString(ksp, &raw mut name))?;
            call!(KSPGetIterationNumber(ksp, &raw mut iterations))?;
            call!(KSPGetTolerances(
                ksp,
                &raw mut tolerance,
                null_mut(),
                null_mut(),
                null_mut()
            ))?;
            let image = matrix.times(&x)?;
            call!(VecAXPY(image.raw(), -1.0, rhs.raw()))?;
            (method(ksp)?, text(name), image)
        };
        let report = Report {
            method,
            iterations: iterations as usize,
            residual: image.norm()? / rhs.norm()?.max(f64::MIN_POSITIVE),
        };
        // Most methods measure the residual after the preconditioner, hence the margin.
        let passes = report.residual <= (1e3 * tolerance).clamp(ROUNDING_LIMIT, 0.5);
        match (reason > 0, passes) {
            (true, true) => Ok((x, report)),
            (true, false) => Err(report.failure("the matrix seems singular".into())),
            (false, _) => Err(report.failure(name)),
        }
    }
}

/// A matrix and its solver on this process alone, which any thread may use.
pub(crate) struct Alone(Matrix, Solver);

// SAFETY: every call to PETSc holds one lock, and objects of one process wait for no other.
unsafe impl Send for Alone {}

impl Alone {
    pub fn new(matrix: Matrix, solver: Solver) -> Self {
        assert!(matches!(solver.scope, Scope::Own));
        Self(matrix, solver)
    }

    pub fn solve(&mut self, rhs: &[f64]) -> Result<(Vec<f64>, Report)> {
        let (x, report) = self.1.solve(&self.0, &Vector::new(Scope::Own, rhs, 1)?)?;
        Ok((x.values()?, report))
    }
}

impl Report {
    pub(super) fn failure(self, reason: String) -> Error {
        Error::NotSolved {
            method: self.method,
            reason,
            iterations: self.iterations,
            residual: self.residual,
        }
    }
}

/// The names of a Krylov method and its preconditioner.
///
/// # Safety
///
/// `ksp` must be a solver.
pub(super) unsafe fn method(ksp: ffi::KSP) -> Result<String> {
    let (mut pc, mut outer, mut inner) = (null_mut(), null(), null());
    // SAFETY: the preconditioner and both names belong to the solver.
    unsafe {
        call!(KSPGetType(ksp, &raw mut outer))?;
        call!(KSPGetPC(ksp, &raw mut pc))?;
        call!(PCGetType(pc, &raw mut inner))?;
        Ok(format!("{} with {}", text(outer), text(inner)))
    }
}
