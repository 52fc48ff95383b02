//! A solver in the place of a preconditioner.

use super::entries_of;
use crate::operator::{Built, check_lengths};
use crate::{
    LinearSolver, Number, Operator, Preconditioner, PreparedSolver, SharedOperator, SolveError,
    Structure,
};

/// Any [`LinearSolver`] as a preconditioner, mostly for one part of a [`Block`](crate::Block).
///
/// An inner iteration with a loose tolerance is not a linear map, and belongs inside
/// [`Gmres`](crate::Gmres). If it fails, so does the outer solve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inverse<S>(pub S);

impl<T: Number, S: LinearSolver<T>> Preconditioner<T> for Inverse<S> {
    fn build(&self, operator: &SharedOperator<T>, structure: &dyn Structure) -> Built<T> {
        super::compiled::build_inverse(operator, structure, &self.0)
    }
}

pub fn build<T: Number>(
    operator: &SharedOperator<T>,
    structure: &dyn Structure,
    solver: &dyn LinearSolver<T>,
) -> Built<T> {
    let matrix = entries_of(&**operator, "Inverse")?;
    Ok(Box::new(Solves {
        size: matrix.rows(),
        solver: solver.prepare_with(&matrix, structure)?,
    }))
}

struct Solves<T: Number> {
    size: usize,
    solver: Box<dyn PreparedSolver<T>>,
}

impl<T: Number> Operator<T> for Solves<T> {
    fn size(&self) -> usize {
        self.size
    }

    fn apply(&self, x: &[T], y: &mut [T]) -> Result<(), SolveError> {
        check_lengths(self.size, x, y)?;
        y.fill(T::zero());
        self.solver.solve_into(x, y).map(drop)
    }

    fn update(&mut self, operator: &SharedOperator<T>) -> Result<bool, SolveError> {
        self.solver.update(&*entries_of(&**operator, "Inverse")?)
    }
}
