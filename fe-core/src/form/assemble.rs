//! Matrices and vectors of forms.

use super::kind::Nonlinear;
use super::{BilinearForm, Form, FormError, LinearForm};
use crate::assembly::{self, Given, Options, Pattern, Term};
use crate::space::{CsrMatrix, Fits, Function, Number, Numbering, Space, SpaceError};

impl<const D: usize, U, V, W, T: Number> BilinearForm<D, U, V, W, T> {
    /// The matrix on a space, without constraints. Rows belong to test functions.
    ///
    /// An [`Assembler`](super::Assembler) is faster from the second matrix on.
    pub fn assemble<const E: usize, K>(
        &self,
        space: &Space<E, K>,
    ) -> Result<CsrMatrix<T>, FormError>
    where
        K: Fits<E, U, D> + Fits<E, V, D>,
    {
        matrix(&self.terms, space.numbering(), space.numbering(), None)
    }

    /// The matrix with a column for each unknown of `trial`, and a row for each of `test`.
    pub fn assemble_between<const E: usize, K, L>(
        &self,
        trial: &Space<E, K>,
        test: &Space<E, L>,
    ) -> Result<CsrMatrix<T>, FormError>
    where
        K: Fits<E, U, D>,
        L: Fits<E, V, E>,
    {
        matrix(&self.terms, trial.numbering(), test.numbering(), None)
    }
}

impl<const D: usize, V, W, T: Number> LinearForm<D, V, W, T> {
    /// The vector on a space, without constraints.
    pub fn assemble<const E: usize, K>(&self, space: &Space<E, K>) -> Result<Vec<T>, FormError>
    where
        K: Fits<E, V, D>,
    {
        vector(&self.terms, space.numbering(), None, Options::default())
    }
}

/// For residual forms and energies. The test functions are those of `u`'s space; for others, use
/// [`Assembler::between`](super::Assembler::between).
impl<const D: usize, A, W, T: Number> Form<D, A, W, T> {
    /// The residual at the state `u`, without constraints. At a solution, the entries of the
    /// constrained unknowns are the reactions.
    pub fn residual<const E: usize, K>(&self, u: &Function<E, K, T>) -> Result<Vec<T>, FormError>
    where
        A: Nonlinear,
        K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
    {
        vector(
            &self.terms,
            u.space().numbering(),
            Some(u.given()),
            Options::default(),
        )
    }

    /// The derivative of the residual at the state `u`, without constraints.
    pub fn tangent<const E: usize, K>(
        &self,
        u: &Function<E, K, T>,
    ) -> Result<CsrMatrix<T>, FormError>
    where
        A: Nonlinear,
        K: Fits<E, A::Trial, D> + Fits<E, A::Test, D>,
    {
        let space = u.space().numbering();
        matrix(&self.terms, space, space, Some(u.given()))
    }
}

fn matrix<T: Number>(
    terms: &[Term],
    trial: &Numbering,
    test: &Numbering,
    state: Option<Given>,
) -> Result<CsrMatrix<T>, FormError> {
    let pattern = Pattern::new(&test.fields, &trial.fields, terms)?;
    let mut matrix = pattern.matrix();
    let values = bytemuck::cast_slice_mut(matrix.data_mut());
    assembly::matrix(
        terms,
        &pattern,
        state,
        values,
        T::COMPLEX,
        Options::default(),
    )?;
    Ok(matrix)
}

pub(super) fn vector<T: Number>(
    terms: &[Term],
    test: &Numbering,
    state: Option<Given>,
    options: Options,
) -> Result<Vec<T>, FormError> {
    let mut vector = vec![T::default(); test.len()];
    let values = bytemuck::cast_slice_mut(&mut vector);
    assembly::vector(terms, &test.fields, state, values, T::COMPLEX, options)?;
    Ok(vector)
}

pub(super) fn check_space(space: &Numbering, state: &Numbering) -> Result<(), SpaceError> {
    if space.same_as(state) {
        Ok(())
    } else {
        Err(SpaceError::OtherSpace { what: "the state" })
    }
}
