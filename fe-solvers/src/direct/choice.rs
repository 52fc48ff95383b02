//! Picks a factorisation, and repeats it for new values on the same pattern.

use faer::traits::ComplexField;

use super::analysis::Analysis;
use super::cholesky;
use super::compiled::Method;
use super::ldlt::{self, LdltFactors};
use super::lu::{self, LuFactors};
use super::refine::Factorised;
use super::symmetry::Symmetry;
use crate::progress::Progress;
use crate::scaling::Scaling;
use crate::{CsrMatrix, Number, PreparedSolver, SolveError, SolveReport, matrix};

type Attempt<T> = Result<Factorised<T>, SolveError>;

/// From so many entries on, a factorisation takes long enough to be announced.
const LARGE: usize = 1_000_000;

pub struct DirectSolver<T> {
    method: Method,
    analysis: Analysis,
    /// `None` after a failed update, so that the old factors cannot pass for the new.
    factorised: Option<Factorised<T>>,
}

impl<T: Number + ComplexField> DirectSolver<T> {
    pub fn new(matrix: &CsrMatrix<T>, method: Method) -> Result<Self, SolveError> {
        matrix::check(matrix)?;
        let matrix = &*matrix::by_rows(matrix);
        let mut solver = Self {
            method,
            analysis: Analysis::new(matrix)?,
            factorised: None,
        };
        let factorised = solver.factorise(matrix, true)?;
        if let Method::Auto = method {
            log::info!("{} unknowns: using {}", matrix.rows(), factorised.method);
        }
        solver.factorised = Some(factorised);
        Ok(solver)
    }

    /// Known if the method is LDLᵀ and the matrix Hermitian.
    pub fn negative_eigenvalues(&self) -> Option<usize> {
        self.factorised.as_ref()?.factors.negative_eigenvalues()
    }

    fn factorise(&mut self, matrix: &CsrMatrix<T>, maybe_definite: bool) -> Attempt<T> {
        use SolveError::{NotPositiveDefinite, NotSymmetric, Singular};
        matrix::check_occupied(matrix)?;
        let _progress = (matrix.nnz() >= LARGE)
            .then(|| Progress::at_once("factorising", format_args!("{} unknowns", matrix.rows())));
        match self.method {
            Method::Lu => self.by_lu(matrix, Scaling::balanced(matrix)),
            Method::Ldlt => self.by_ldlt(matrix, &Scaling::balanced(matrix)),
            Method::Cholesky => {
                let diagonal = matrix::hermitian_diagonal(matrix, cholesky::NAME)?;
                match self.by_cholesky(matrix, &diagonal) {
                    // The last pivot of a singular matrix has either sign. Only a complete
                    // factorisation tells it from an indefinite one, whose remedy is different.
                    Err(indefinite @ NotPositiveDefinite { .. }) => {
                        match self.by_ldlt(matrix, &Scaling::balanced(matrix)) {
                            Err(singular @ Singular { .. }) => Err(singular),
                            _ => Err(indefinite),
                        }
                    }
                    result => result,
                }
            }
            Method::Auto => {
                if maybe_definite
                    && let Ok(diagonal) = matrix::hermitian_diagonal(matrix, cholesky::NAME)
                {
                    match self.by_cholesky(matrix, &diagonal) {
                        Err(NotPositiveDefinite { .. }) => {}
                        result => return result,
                    }
                }
                let balanced = Scaling::balanced(matrix);
                match self.by_ldlt(matrix, &balanced) {
                    Err(NotSymmetric { .. }) => self.by_lu(matrix, balanced),
                    result => result,
                }
            }
        }
    }

    fn by_cholesky(&mut self, matrix: &CsrMatrix<T>, diagonal: &[f64]) -> Attempt<T> {
        let scaling = Scaling::symmetric(diagonal);
        let scaled = scaling.apply(matrix);
        let factors = cholesky::factorise(&scaled, &mut self.analysis)?;
        Factorised::new(cholesky::NAME, scaled, scaling, factors)
    }

    fn by_ldlt(&mut self, matrix: &CsrMatrix<T>, balanced: &Scaling) -> Attempt<T> {
        let scaling = balanced.symmetrised();
        let scaled = scaling.apply(matrix);
        let symmetry = Symmetry::of(&scaled, ldlt::NAME)?;
        let factors = Box::new(LdltFactors::new(&scaled, symmetry, &mut self.analysis)?);
        Factorised::new(ldlt::NAME, scaled, scaling, factors)
    }

    fn by_lu(&mut self, matrix: &CsrMatrix<T>, scaling: Scaling) -> Attempt<T> {
        let scaled = scaling.apply(matrix);
        let factors = Box::new(LuFactors::new(&scaled, &mut self.analysis)?);
        Factorised::new(lu::NAME, scaled, scaling, factors)
    }
}

impl<T: Number + ComplexField> PreparedSolver<T> for DirectSolver<T> {
    fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        const STALE: &str = "the solver has no factors, as its last update failed; prepare it anew";
        match &self.factorised {
            Some(factorised) => factorised.solve_into(rhs, x),
            None => Err(SolveError::Other(STALE.into())),
        }
    }

    fn update(&mut self, matrix: &CsrMatrix<T>) -> Result<bool, SolveError> {
        let matrix = &*matrix::by_rows(matrix);
        // In a sweep one indefinite matrix follows another, and Cholesky tends to fail late.
        let maybe_definite = self.negative_eigenvalues().unwrap_or(0) == 0;
        let same_pattern = |old: &mut Factorised<T>| {
            old.scaled.shape() == matrix.shape()
                && old.scaled.proper_indptr() == matrix.proper_indptr()
                && old.scaled.indices() == matrix.indices()
        };
        // The old factors go first, so that two sets are never in memory at once.
        if self.factorised.take_if(same_pattern).is_none() {
            return Ok(false);
        }
        matrix::check(matrix)?;
        self.factorised = Some(self.factorise(matrix, maybe_definite)?);
        Ok(true)
    }
}
