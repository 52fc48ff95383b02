//! A matrix that is refilled.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::assemble::{check_space, vector};
use super::kind::Nonlinear;
use super::{BilinearForm, Form, FormError, LinearForm};
use crate::assembly::{self, Given, Options, Pattern, Term};
use crate::kernel::Measure;
use crate::shape::Scalar;
use crate::simd::InstructionSet;
use crate::space::{CsrMatrix, Function, Number, Numbering, Space, Suits};

/// Owns a sparsity pattern and a matrix, and refills them from any form on its spaces.
///
/// The first matrix builds the pattern, which couples every trial field to every test field within
/// each cell. It then stays the same, so that the entries of successive matrices correspond, unless
/// a form couples interior facets that no earlier one did: then it grows.
///
/// `T`, real or complex, is inferred from the forms. [`Form::to_complex`] lets a real form into a
/// complex assembler.
pub struct Assembler<const D: usize, U = Scalar, V = U, T = f64> {
    trial: Arc<Numbering>,
    test: Arc<Numbering>,
    options: Options,
    storage: Option<(Pattern, CsrMatrix<T>)>,
    /// The terms over interior facets that the pattern has room for.
    coupling: Vec<Term>,
    shapes: PhantomData<fn(U, V)>,
}

impl<const D: usize, U, T: Number> Assembler<D, U, U, T> {
    /// For forms whose trial and test functions lie in one space.
    pub fn new(space: &Space<D, U>) -> Self {
        Self::between(space, space)
    }
}

impl<const D: usize, U, V, T: Number> Assembler<D, U, V, T> {
    /// For matrices with a column for each unknown of `trial`, and a row for each of `test`.
    pub fn between(trial: &Space<D, U>, test: &Space<D, V>) -> Self {
        Self {
            trial: trial.numbering().clone(),
            test: test.numbering().clone(),
            options: Options::default(),
            storage: None,
            coupling: Vec::new(),
            shapes: PhantomData,
        }
    }

    /// Runs on these instructions instead of the processor's widest. One that the processor lacks
    /// gives way to plain numbers.
    #[must_use]
    pub fn instructions(mut self, instructions: InstructionSet) -> Self {
        self.options.instructions = Some(instructions);
        self
    }

    /// Overwrites the matrix with that of a bilinear form.
    pub fn assemble<const E: usize, FormU, FormV, W>(
        &mut self,
        form: &BilinearForm<E, FormU, FormV, W, T>,
    ) -> Result<&CsrMatrix<T>, FormError>
    where
        FormU: Suits<E, U, D>,
        FormV: Suits<E, V, D>,
    {
        self.fill(&form.terms, None)
    }

    /// Overwrites the matrix with the derivative of a residual at the state `u`.
    pub fn tangent<const E: usize, A: Nonlinear, W>(
        &mut self,
        form: &Form<E, A, W, T>,
        u: &Function<D, U, T>,
    ) -> Result<&CsrMatrix<T>, FormError>
    where
        A::Trial: Suits<E, U, D>,
        A::Test: Suits<E, V, D>,
    {
        check_space(&self.trial, u.space().numbering())?;
        self.fill(&form.terms, Some(u.given()))
    }

    /// The vector of a linear form on the test space.
    pub fn vector<const E: usize, FormV, W>(
        &self,
        form: &LinearForm<E, FormV, W, T>,
    ) -> Result<Vec<T>, FormError>
    where
        FormV: Suits<E, V, D>,
    {
        vector(&form.terms, &self.test, None, self.options)
    }

    /// The residual at the state `u`, on the test space.
    pub fn residual<const E: usize, A: Nonlinear, W>(
        &self,
        form: &Form<E, A, W, T>,
        u: &Function<D, U, T>,
    ) -> Result<Vec<T>, FormError>
    where
        A::Trial: Suits<E, U, D>,
        A::Test: Suits<E, V, D>,
    {
        check_space(&self.trial, u.space().numbering())?;
        vector(&form.terms, &self.test, Some(u.given()), self.options)
    }

    fn fill(&mut self, terms: &[Term], state: Option<Given>) -> Result<&CsrMatrix<T>, FormError> {
        let (pattern, matrix) = match self.storage.take() {
            Some(storage) if storage.0.fits(terms) => self.storage.insert(storage),
            _ => {
                let couples =
                    |term: &&Term| term.kernel.signature().measure == Measure::InteriorFacet;
                let mut coupling = self.coupling.clone();
                coupling.extend(terms.iter().filter(couples).cloned());
                let pattern = Pattern::new(&self.test.fields, &self.trial.fields, &coupling)?;
                self.coupling = coupling;
                let matrix = pattern.matrix();
                self.storage.insert((pattern, matrix))
            }
        };
        let values = bytemuck::cast_slice_mut(matrix.data_mut());
        assembly::matrix(terms, pattern, state, values, T::COMPLEX, self.options)?;
        Ok(matrix)
    }
}

impl<const D: usize, U, V, T> fmt::Debug for Assembler<D, U, V, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Assembler")
            .field("rows", &self.test.len())
            .field("columns", &self.trial.len())
            .field(
                "entries",
                &self.storage.as_ref().map(|(pattern, _)| pattern.nnz()),
            )
            .finish_non_exhaustive()
    }
}
