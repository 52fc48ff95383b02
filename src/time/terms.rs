//! Forms as the steppers on matrices take them.

use fe_core::form::{Assembler, ResidualForm};
use fe_core::space::{CsrMatrix, Function, Space, SpaceError};
use fe_solvers::{InternalForce, ProblemError, SolveError, TimeError};

use crate::{Error, Result};

/// A residual form for each time.
pub struct Residual<'a, const D: usize, K> {
    form: Box<dyn FnMut(f64) -> ResidualForm<D, K> + Send + Sync + 'a>,
    space: Space<D, K>,
    assembler: Assembler<D, K>,
}

impl<'a, const D: usize, K> Residual<'a, D, K> {
    pub fn new(
        space: &Space<D, K>,
        form: impl FnMut(f64) -> ResidualForm<D, K> + Send + Sync + 'a,
    ) -> Self {
        Self {
            form: Box::new(form),
            space: space.clone(),
            assembler: Assembler::new(space),
        }
    }
}

impl<const D: usize, K> InternalForce for Residual<'_, D, K> {
    fn force(&mut self, time: f64, u: &[f64]) -> Result<Vec<f64>, ProblemError> {
        let u = self.space.function(u.to_vec())?;
        Ok(self.assembler.residual(&(self.form)(time), &u)?)
    }

    fn tangent(&mut self, time: f64, u: &[f64]) -> Result<&CsrMatrix, ProblemError> {
        let u = self.space.function(u.to_vec())?;
        Ok(self.assembler.tangent(&(self.form)(time), &u)?)
    }

    fn is_inadmissible(&self, error: &ProblemError) -> bool {
        (error.downcast_ref()).is_some_and(fe_core::form::FormError::is_non_finite)
    }
}

/// A vector times a function of time.
pub fn scaled_load(
    vector: Vec<f64>,
    mut amplitude: impl FnMut(f64) -> f64,
) -> impl FnMut(f64, &mut [f64]) -> Result<(), ProblemError> {
    move |time, load| {
        let factor = amplitude(time);
        (load.iter_mut().zip(&vector)).for_each(|(load, entry)| *load = factor * entry);
        Ok(())
    }
}

/// The values of a function, which must lie in `space`.
pub fn values_in<'f, const D: usize, K>(
    space: &Space<D, K>,
    function: &'f Function<D, K>,
    what: &'static str,
) -> Result<&'f [f64]> {
    match function.space() == space {
        true => Ok(function.values()),
        false => Err(SpaceError::OtherSpace { what }.into()),
    }
}

/// Names the unknown that a singular step leaves free.
pub fn explain<const D: usize, K>(error: TimeError, space: &Space<D, K>) -> Error {
    if let TimeError::Linear {
        source: SolveError::Singular { row, cause },
        ..
    } = error
        && let Ok(unknown) = space.unknown(row)
    {
        return Error::Singular { unknown, cause };
    }
    error.into()
}
