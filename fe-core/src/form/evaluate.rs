//! The value of a form on functions.

use super::assemble::vector;
use super::{BilinearForm, EnergyForm, FormError, LinearForm, ResidualForm};
use crate::assembly::{self, Given, Options, Term};
use crate::space::{Fits, Function, Number, Promote};

impl<const D: usize, U, V, W, T> BilinearForm<D, U, V, W, T> {
    /// a(u, v) = vᴴA u, without forming the matrix. The functions may lie in different spaces.
    pub fn evaluate<const E: usize, K, L, N: Number>(
        &self,
        u: &Function<E, K, N>,
        v: &Function<E, L, N>,
    ) -> Result<T::Output, FormError>
    where
        K: Fits<E, U, D>,
        L: Fits<E, V, E>,
        T: Promote<N>,
    {
        value(&self.terms, Some(u.given()), v.conj().given())
    }
}

impl<const D: usize, V, W, T> LinearForm<D, V, W, T> {
    /// l(v) = vᴴb, without forming the vector.
    pub fn evaluate<const E: usize, K, N: Number>(
        &self,
        v: &Function<E, K, N>,
    ) -> Result<T::Output, FormError>
    where
        K: Fits<E, V, D>,
        T: Promote<N>,
    {
        value(&self.terms, None, v.conj().given())
    }
}

impl<const D: usize, U, V, W, T: Number> ResidualForm<D, U, V, W, T> {
    /// r(u; v) = vᴴr(u). With a `v` that is 1 on a wall and 0 at all other nodes, this is the
    /// reaction there.
    pub fn evaluate<const E: usize, K, L>(
        &self,
        u: &Function<E, K, T>,
        v: &Function<E, L, T>,
    ) -> Result<T, FormError>
    where
        K: Fits<E, U, D>,
        L: Fits<E, V, E>,
    {
        // An energy among the terms has no test argument to put `v` into, but it has a residual.
        let test = v.space().numbering();
        test.check_finite(v.given().values, "the test function")?;
        let residual = vector::<T>(&self.terms, test, Some(u.given()), Options::default())?;
        let terms = residual.iter().zip(v.values());
        Ok(terms.fold(T::default(), |sum, (&r, &v)| sum + v.conjugate() * r))
    }
}

impl<const D: usize, U, W, T: Number> EnergyForm<D, U, W, T> {
    /// The energy at the state `u`. A linear term l counts as l(u), with nothing conjugated.
    pub fn value<const E: usize, K>(&self, u: &Function<E, K, T>) -> Result<T, FormError>
    where
        K: Fits<E, U, D>,
    {
        value(&self.terms, Some(u.given()), u.given())
    }
}

fn value<T: Number>(terms: &[Term], trial: Option<Given>, test: Given) -> Result<T, FormError> {
    let mesh = test.fields[0].dofs.mesh();
    Ok(T::narrow(
        assembly::integral(terms, mesh, trial, Some(test), Options::default())?[0],
    ))
}
