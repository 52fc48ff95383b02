//! A stepper whose state is made of functions.

use std::fmt;

use fe_core::form::kind::Nonlinear;
use fe_core::form::{Form, LinearForm};
use fe_core::internal::*;
use fe_core::shape::Scalar;
use fe_core::space::{Fits, Function, Space};

use super::terms::{Residual, explain, scaled_load};
use super::{State, StepReport};
use crate::Result;

/// Advances a [`Transient`](super::Transient). After an error it is as it was, so a shorter step
/// can be tried.
pub struct Stepper<'a, const D: usize, K = Scalar> {
    inner: fe_solvers::Stepper<'a>,
    space: Space<D, K>,
}

impl<'a, const D: usize, K: 'a> Stepper<'a, D, K> {
    pub(super) fn new(inner: fe_solvers::Stepper<'a>, space: &Space<D, K>) -> Self {
        Self {
            inner,
            space: space.clone(),
        }
    }

    /// Takes one step.
    pub fn step(&mut self) -> Result<StepReport> {
        (self.inner.step()).map_err(|error| explain(error, &self.space))
    }

    /// Takes one of the equal steps, none longer than [`step_size`](Self::step_size), that end
    /// exactly at `end`. Returns `None` once the stepper is there.
    pub fn step_towards(&mut self, end: f64) -> Result<Option<StepReport>> {
        (self.inner.step_towards(end)).map_err(|error| explain(error, &self.space))
    }

    /// Steps until `end`, and reports on each step. An error leaves the stepper at the last time
    /// that it reached.
    pub fn advance_to(&mut self, end: f64) -> Result<Vec<StepReport>> {
        (self.inner.advance_to(end)).map_err(|error| explain(error, &self.space))
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.inner.time()
    }

    /// u at that time.
    pub fn solution(&self) -> Function<D, K> {
        let function = self.space.function(self.inner.solution().to_vec());
        function.expect("a stepper keeps a finite value for each unknown")
    }

    /// u′, which only a second-order problem has.
    pub fn velocity(&self) -> Result<Function<D, K>> {
        Ok(self.space.function(self.inner.velocity()?.to_vec())?)
    }

    /// u″, which only a second-order problem has.
    pub fn acceleration(&self) -> Result<Function<D, K>> {
        Ok(self.space.function(self.inner.acceleration()?.to_vec())?)
    }

    /// The size of the next step.
    pub fn step_size(&self) -> f64 {
        self.inner.step_size()
    }

    /// Changes the size of the steps to come.
    pub fn set_step_size(&mut self, step: f64) -> Result<()> {
        Ok(self.inner.set_step_size(step)?)
    }

    /// Replaces the residual from the next step on. A form holds a snapshot of its coefficients,
    /// so this is how a [`QuadratureState`](crate::coefficient::QuadratureState) that has been
    /// updated takes effect.
    ///
    /// The new term holds at the end of the next step. A method that also weighs the start of a
    /// step, as Crank-Nicolson and Newmark's do, keeps the old one there.
    pub fn set_residual<const E: usize, A, W>(&mut self, form: &Form<E, A, W>)
    where
        A: Nonlinear,
        K: Fits<D, A::Trial, E> + Fits<D, A::Test, E>,
    {
        let form = form.clone().cast();
        let residual = Residual::new(&self.space, move |_| Form::clone(&form));
        self.inner.set_internal_force(residual);
    }

    /// Like [`set_residual`](Self::set_residual), for one that depends on time.
    pub fn set_residual_at<A, W>(
        &mut self,
        mut form: impl FnMut(f64) -> Form<D, A, W> + Send + Sync + 'a,
    ) where
        A: Nonlinear,
        K: Fits<D, A::Trial, D> + Fits<D, A::Test, D>,
    {
        let residual = Residual::new(&self.space, move |time| form(time).cast());
        self.inner.set_internal_force(residual);
    }

    /// Replaces all loads by this one from the next step on, as when another problem supplies it.
    ///
    /// The new term holds at the end of the next step. A method that also weighs the start of a
    /// step, as Crank-Nicolson and Newmark's do, keeps the old one there.
    pub fn set_load<const E: usize, V, W>(&mut self, form: &LinearForm<E, V, W>) -> Result<()>
    where
        K: Fits<D, V, E>,
    {
        let load = scaled_load(form.assemble(&self.space)?, |_| 1.0);
        self.inner.set_load(load);
        Ok(())
    }

    /// All that [`Transient::resume`](super::Transient::resume) needs to go on from here.
    pub fn state(&self) -> State<Function<D, K>> {
        let state = (self.inner.state()).try_map(|values| self.space.function(values.clone()));
        state.expect("a stepper keeps a finite value for each unknown")
    }
}

impl<const D: usize, K> fmt::Debug for Stepper<'_, D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
