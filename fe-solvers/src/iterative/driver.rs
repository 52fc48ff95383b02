//! What the Krylov methods share: the set-up, and the restarts on the true residual.

use std::sync::Arc;

use super::measure::Measure;
use super::methods::{Method, Options};
use super::monitor::Monitor;
use super::system::{Fields, System, Weights};
use super::{bicgstab, cg, gmres, minres};
use crate::linear::Prepared;
use crate::{
    CsrMatrix, Number, Preconditioner, PreparedSolver, SharedOperator, SolveError, SolveReport,
    Structure, matrix, vector,
};

pub struct Krylov<T: Number> {
    pub(super) system: System<T>,
    pub options: Options,
}

pub fn prepare<T: Number>(
    matrix: &CsrMatrix<T>,
    structure: &dyn Structure,
    preconditioner: &dyn Preconditioner<T>,
    options: Options,
) -> Prepared<T> {
    let krylov = Krylov::new(matrix, structure, preconditioner, options)?;
    Ok(Box::new(krylov))
}

pub fn prepare_operator<T: Number>(
    operator: SharedOperator<T>,
    structure: &dyn Structure,
    preconditioner: &dyn Preconditioner<T>,
    options: Options,
) -> Prepared<T> {
    options.check()?;
    let fields = Fields::new(structure, operator.size());
    let weights = Weights::of_operator(&*operator, &fields, &options)?;
    let krylov = finish(
        operator,
        weights,
        fields,
        structure,
        preconditioner,
        options,
    )?;
    Ok(Box::new(krylov))
}

/// Both steps are mostly serial, so they run side by side.
fn check_and_copy<T: Number>(
    matrix: &CsrMatrix<T>,
    fields: &Fields,
    options: &Options,
) -> Result<(SharedOperator<T>, Weights), SolveError> {
    let (copy, weights) = rayon::join(
        || matrix::by_rows(matrix).into_owned(),
        || Weights::of_matrix(matrix, fields, options),
    );
    Ok((Arc::new(copy), weights?))
}

fn finish<T: Number>(
    operator: SharedOperator<T>,
    weights: Weights,
    fields: Fields,
    structure: &dyn Structure,
    preconditioner: &dyn Preconditioner<T>,
    options: Options,
) -> Result<Krylov<T>, SolveError> {
    let preconditioner = crate::precondition::build_checked(preconditioner, &operator, structure)?;
    let system = System {
        operator,
        preconditioner,
        weights,
        fields,
    };
    Ok(Krylov { system, options })
}

impl<T: Number> Krylov<T> {
    pub fn new(
        matrix: &CsrMatrix<T>,
        structure: &dyn Structure,
        preconditioner: &dyn Preconditioner<T>,
        options: Options,
    ) -> Result<Self, SolveError> {
        options.check()?;
        let fields = Fields::new(structure, matrix.rows());
        let (operator, weights) = check_and_copy(matrix, &fields, &options)?;
        finish(
            operator,
            weights,
            fields,
            structure,
            preconditioner,
            options,
        )
    }

    pub fn matrix(&self) -> Option<&CsrMatrix<T>> {
        self.system.operator.matrix()
    }

    pub fn has_pattern_of(&self, matrix: &CsrMatrix<T>) -> bool {
        self.matrix().is_some_and(|old| {
            (old.shape(), old.storage()) == (matrix.shape(), matrix.storage())
                && old.proper_indptr() == matrix.proper_indptr()
                && old.indices() == matrix.indices()
        })
    }

    /// Solves with these options, whose method must be the one that was set up.
    pub fn iterate(
        &self,
        options: &Options,
        rhs: &[T],
        x: &mut [T],
    ) -> Result<SolveReport, SolveError> {
        let system = &self.system;
        let size = system.operator.size();
        vector::check("right-hand side", rhs, size)?;
        vector::check("starting vector", x, size)?;
        if rhs.iter().all(|b| b.is_zero()) {
            x.fill(T::zero());
            let mut report = SolveReport::new(options.method.name(), 0, 0.0);
            report.history.push(0.0);
            return Ok(report);
        }
        let mut measure = Measure::new(system, rhs, options);
        let mut monitor = Monitor::new(options, size);
        let mut r = vec![T::zero(); size];
        loop {
            let verdict = measure.judge(x, &mut r)?;
            if let Some(report) = monitor.review(&verdict)? {
                return Ok(report);
            }
            // Each run starts from zero and a residual of norm 1, so its squares stay in range.
            let scale = verdict.remainder;
            let root = scale.sqrt().recip();
            vector::assign(&mut r, |_, r| r * root * root);
            let correction = match options.method {
                Method::Cg => cg::run(system, &mut r, &mut monitor),
                Method::Minres => minres::run(system, &mut r, &mut monitor),
                Method::Gmres { restart } => gmres::run(system, &r, restart, &mut monitor),
                Method::BiCgStab => bicgstab::run(system, &mut r, &mut monitor),
            }?;
            vector::subtract_multiple(x, (-scale).into(), &correction);
            vector::check("solution", x, size)?;
        }
    }
}

impl<T: Number> PreparedSolver<T> for Krylov<T> {
    fn solve_into(&self, rhs: &[T], x: &mut [T]) -> Result<SolveReport, SolveError> {
        self.iterate(&self.options, rhs, x)
    }

    fn update(&mut self, matrix: &CsrMatrix<T>) -> Result<bool, SolveError> {
        if !self.has_pattern_of(matrix) {
            return Ok(false);
        }
        let system = &mut self.system;
        let (operator, weights) = check_and_copy(matrix, &system.fields, &self.options)?;
        let updated = system.preconditioner.update(&operator)?;
        if updated {
            (system.operator, system.weights) = (operator, weights);
        }
        Ok(updated)
    }
}
