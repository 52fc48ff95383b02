//! The forces that constraints exert on the solution of a nonlinear problem.

use super::kind::Nonlinear;
use super::{Form, FormError};
use crate::space::{Constraints, Fits, Function, Number, Reactions};

impl<const D: usize, K> Constraints<D, K> {
    /// The reactions at a solution `u` of a residual form or an energy. For a linear problem the
    /// form is `a.to_residual() - &l`.
    pub fn reactions_of<const E: usize, A: Nonlinear, W, T: Number>(
        &self,
        form: &Form<E, A, W, T>,
        u: &Function<D, K, T>,
    ) -> Result<Reactions<D, K, T>, FormError>
    where
        K: Fits<D, A::Trial, E> + Fits<D, A::Test, E>,
    {
        self.check_solution(u)?;
        Ok(self.supported(form.residual(u)?)?)
    }
}
