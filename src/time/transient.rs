//! The forms of a problem in time.

use std::fmt;

use fe_core::form::kind::Nonlinear;
use fe_core::form::{BilinearForm, Form, LinearForm};
use fe_core::internal::*;
use fe_core::shape::Scalar;
use fe_core::space::{Constraints, CsrMatrix, Fits, Function, Space};
use fe_solvers::{Evolution, LinearSolver, Newton};

use super::terms::{Residual, scaled_load, values_in};
use super::{Lumping, Method, State, Stepper, TimeError, lumping};
use crate::{Result, structure};

/// A real problem of first or second order in time. For every `v` that the constraints leave free,
///
/// ```text
/// m(u′, v)            + k(u, v) + r(t, u; v) = l(t; v)
/// m(u″, v) + c(u′, v) + k(u, v) + r(t, u; v) = l(t; v)
/// ```
///
/// Every term but the mass m is optional. Without a residual r the problem is linear, and its
/// matrix is factorised once for each size of step.
#[must_use = "a problem does nothing until it is started"]
pub struct Transient<'a, const D: usize, K = Scalar> {
    evolution: Evolution<'a>,
    constraints: Constraints<D, K>,
    has_residual: bool,
    moving: Vec<Moving<'a, D, K>>,
}

/// Conditions with the values of a time.
type Moving<'a, const D: usize, K> =
    Box<dyn FnMut(f64) -> Result<Constraints<D, K>> + Send + Sync + 'a>;

impl<'a, const D: usize, K: 'a> Transient<'a, D, K> {
    /// A problem in u′, such as diffusion or flow. The space is that of the constraints.
    pub fn first_order<const E: usize, U, V, W>(
        mass: &BilinearForm<E, U, V, W>,
        constraints: &Constraints<D, K>,
    ) -> Result<Self>
    where
        K: Fits<D, U, E> + Fits<D, V, E>,
    {
        Self::new(
            Evolution::first_order,
            mass.assemble(constraints.space())?,
            constraints,
        )
    }

    /// A problem in u″, such as vibration or waves. The space is that of the constraints.
    pub fn second_order<const E: usize, U, V, W>(
        mass: &BilinearForm<E, U, V, W>,
        constraints: &Constraints<D, K>,
    ) -> Result<Self>
    where
        K: Fits<D, U, E> + Fits<D, V, E>,
    {
        Self::new(
            Evolution::second_order,
            mass.assemble(constraints.space())?,
            constraints,
        )
    }

    fn new(
        order: fn(CsrMatrix) -> Result<Evolution<'a>, TimeError>,
        mass: CsrMatrix,
        constraints: &Constraints<D, K>,
    ) -> Result<Self> {
        let free = constraints.free_unknowns().collect();
        let evolution = order(mass)?
            .constrained(&constraints.operator()?, free)?
            .prescribed(scaled_load(constraints.offset()?, |_| 1.0))
            .structure(structure(constraints));
        Ok(Self {
            evolution,
            constraints: constraints.clone(),
            has_residual: false,
            moving: Vec::new(),
        })
    }

    fn space(&self) -> &Space<D, K> {
        self.constraints.space()
    }

    fn with(mut self, change: impl FnOnce(Evolution<'a>) -> Evolution<'a>) -> Self {
        self.evolution = change(self.evolution);
        self
    }

    fn try_with(
        mut self,
        change: impl FnOnce(Evolution<'a>) -> Result<Evolution<'a>, TimeError>,
    ) -> Result<Self> {
        self.evolution = change(self.evolution)?;
        Ok(self)
    }

    /// Adds to k.
    pub fn stiffness<const E: usize, U, V, W>(self, form: &BilinearForm<E, U, V, W>) -> Result<Self>
    where
        K: Fits<D, U, E> + Fits<D, V, E>,
    {
        let matrix = form.assemble(self.space())?;
        self.try_with(|evolution| evolution.stiffness(matrix))
    }

    /// Adds to c. Rayleigh's damping is `&(a * &mass + b * &stiffness)`.
    pub fn damping<const E: usize, U, V, W>(self, form: &BilinearForm<E, U, V, W>) -> Result<Self>
    where
        K: Fits<D, U, E> + Fits<D, V, E>,
    {
        let matrix = form.assemble(self.space())?;
        self.try_with(|evolution| evolution.damping(matrix))
    }

    /// Makes the mass diagonal, as [`lumped_mass`](super::lumped_mass) does.
    pub fn lumped(self, lumping: Lumping) -> Result<Self> {
        lumping::check(self.space(), lumping)?;
        self.try_with(|evolution| evolution.lumped(lumping))
    }

    /// Adds a constant load.
    pub fn load<const E: usize, V, W>(self, form: &LinearForm<E, V, W>) -> Result<Self>
    where
        K: Fits<D, V, E>,
    {
        self.scaled_load(form, |_| 1.0)
    }

    /// Adds a load that is assembled once, and multiplied by a function of time.
    pub fn scaled_load<const E: usize, V, W>(
        self,
        form: &LinearForm<E, V, W>,
        amplitude: impl FnMut(f64) -> f64 + Send + Sync + 'a,
    ) -> Result<Self>
    where
        K: Fits<D, V, E>,
    {
        let load = scaled_load(form.assemble(self.space())?, amplitude);
        Ok(self.with(|evolution| evolution.load(load)))
    }

    /// Adds a load that is assembled anew for each time.
    pub fn load_at<V, W>(
        self,
        mut form: impl FnMut(f64) -> LinearForm<D, V, W> + Send + Sync + 'a,
    ) -> Self
    where
        K: Fits<D, V, D>,
    {
        let space = self.space().clone();
        self.with(|evolution| {
            evolution.load(move |time, load| {
                let form: LinearForm<D, K> = form(time).cast();
                load.copy_from_slice(&form.assemble(&space)?);
                Ok(())
            })
        })
    }

    /// Sets r, which is a residual form or an energy. There is only one, so give a sum at once.
    pub fn residual<const E: usize, A, W>(self, form: &Form<E, A, W>) -> Result<Self>
    where
        A: Nonlinear,
        K: Fits<D, A::Trial, E> + Fits<D, A::Test, E>,
    {
        let form = form.clone().cast();
        let residual = Residual::new(self.space(), move |_| Form::clone(&form));
        self.with_residual(residual)
    }

    /// Sets an r that depends on time. A stiffness that does is `|t| k(t).to_residual()`.
    pub fn residual_at<A, W>(
        self,
        mut form: impl FnMut(f64) -> Form<D, A, W> + Send + Sync + 'a,
    ) -> Result<Self>
    where
        A: Nonlinear,
        K: Fits<D, A::Trial, D> + Fits<D, A::Test, D>,
    {
        let residual = Residual::new(self.space(), move |time| form(time).cast());
        self.with_residual(residual)
    }

    fn with_residual(mut self, residual: Residual<'a, D, K>) -> Result<Self> {
        if std::mem::replace(&mut self.has_residual, true) {
            let reason = "the problem has a residual already; add the forms, and give their sum";
            return Err(TimeError::Unsuitable(reason).into());
        }
        Ok(self.with(|evolution| evolution.internal_force(residual)))
    }

    /// Lets prescribed values depend on time. For each time, the closure repeats some or all of
    /// the problem's conditions with new values; the others keep theirs. Of several closures,
    /// the last that repeats a condition counts.
    ///
    /// A second-order problem asks for the values up to one step ahead.
    pub fn constraints_at(
        mut self,
        constraints: impl FnMut(f64) -> Result<Constraints<D, K>> + Send + Sync + 'a,
    ) -> Self {
        self.moving.push(Box::new(constraints));
        self
    }

    /// The whole problem on matrices.
    fn into_evolution(self) -> Evolution<'a> {
        let (fixed, mut moving) = (self.constraints, self.moving);
        if moving.is_empty() {
            return self.evolution;
        }
        self.evolution.prescribed(move |time, values| {
            let mut now = fixed.clone();
            for constraints in &mut moving {
                now = now.update(&constraints(time)?)?;
            }
            values.copy_from_slice(&now.offset()?);
            Ok(())
        })
    }

    /// The solver for the linear systems, those of Newton's method too.
    pub fn linear_solver(self, solver: impl LinearSolver + 'static) -> Self {
        self.with(|evolution| evolution.linear_solver(solver))
    }

    /// The options of Newton's method.
    pub fn newton(self, newton: Newton) -> Self {
        self.with(|evolution| evolution.newton(newton))
    }

    /// The longest step that an adaptive method may take, lest it step over a short pulse.
    pub fn max_step(self, step: f64) -> Self {
        self.with(|evolution| evolution.max_step(step))
    }

    /// The time of the start. The default is 0.
    pub fn initial_time(self, time: f64) -> Self {
        self.with(|evolution| evolution.initial_time(time))
    }

    /// u′ at the start of a second-order problem. The default is 0.
    pub fn initial_velocity(self, velocity: &Function<D, K>) -> Result<Self> {
        let values = values_in(self.space(), velocity, "the initial velocity")?;
        self.try_with(|evolution| evolution.initial_velocity(values))
    }

    /// u″ at the start, in place of the one that satisfies the equations. Any other costs an
    /// order of accuracy.
    pub fn initial_acceleration(self, acceleration: &Function<D, K>) -> Result<Self> {
        let values = values_in(self.space(), acceleration, "the initial acceleration")?;
        self.try_with(|evolution| evolution.initial_acceleration(values))
    }

    /// Starts from `initial`, on which the constraints are imposed. `step` is the size of the
    /// steps; an adaptive method only tries it first.
    pub fn start(
        self,
        method: Method,
        initial: &Function<D, K>,
        step: f64,
    ) -> Result<Stepper<'a, D, K>> {
        let space = &self.space().clone();
        let initial = values_in(space, initial, "the initial function")?;
        Ok(Stepper::new(
            self.into_evolution().start(method, initial, step)?,
            space,
        ))
    }

    /// Goes on from the [`state`](Stepper::state) of a stepper for the same problem and method.
    pub fn resume(
        self,
        method: Method,
        state: &State<Function<D, K>>,
    ) -> Result<Stepper<'a, D, K>> {
        let space = &self.space().clone();
        let state = state.try_map(|field| {
            values_in(space, field, "a field of the state").map(<[f64]>::to_vec)
        })?;
        Ok(Stepper::new(
            self.into_evolution().resume(method, &state)?,
            space,
        ))
    }
}

impl<const D: usize, K> fmt::Debug for Transient<'_, D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transient")
            .field("evolution", &self.evolution)
            .field("constraints", &self.constraints)
            .finish_non_exhaustive()
    }
}
