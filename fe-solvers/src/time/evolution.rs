//! The description of a problem in time.

use std::fmt;

use super::error::{check_matrix, check_vector};
use super::reduction::{Reduction, by_summed_rows};
use super::{Lumping, Method, ProblemError, State, Stepper, TimeError};
use crate::matrix::{by_rows, row};
use crate::{CsrMatrix, LinearSolver, Newton, Structure};

/// Writes data for a time into a vector that arrives filled with zeros.
pub(super) type Source<'a> =
    Box<dyn FnMut(f64, &mut [f64]) -> Result<(), ProblemError> + Send + Sync + 'a>;

/// The part n(u, t) of an [`Evolution`] that is not a constant matrix times u.
pub trait InternalForce: Send + Sync {
    /// n(u, t), with an entry for every unknown.
    fn force(&mut self, time: f64, u: &[f64]) -> Result<Vec<f64>, ProblemError>;

    /// The derivative of n with respect to u.
    fn tangent(&mut self, time: f64, u: &[f64]) -> Result<&CsrMatrix, ProblemError>;

    /// Whether `error` only says that n is not defined at a state, which a shorter step may avoid.
    fn is_inadmissible(&self, error: &ProblemError) -> bool {
        let _ = error;
        false
    }
}

/// A system of differential equations, of first or second order in time:
///
/// ```text
/// M u′        + K u + n(u, t) = f(t)
/// M u″ + C u′ + K u + n(u, t) = f(t)
/// ```
///
/// Matrices and vectors cover all unknowns, the constrained ones too. M may be singular, by rows
/// and columns of zeros, if the method is stable for any step.
///
/// ```
/// use fe_solvers::{CsrMatrix, Evolution, Method};
///
/// // u″ + u = 0
/// let mut stepper = Evolution::second_order(CsrMatrix::eye(1))?
///     .stiffness(CsrMatrix::eye(1))?
///     .start(Method::average_acceleration(), &[1.0], 0.01)?;
/// stepper.advance_to(1.0)?;
/// assert!((stepper.solution()[0] - 1.0_f64.cos()).abs() < 1e-5);
/// # Ok::<(), fe_solvers::TimeError>(())
/// ```
#[must_use = "a problem does nothing until it is started"]
pub struct Evolution<'a> {
    pub(super) order: usize,
    pub(super) mass: CsrMatrix,
    pub(super) damping: Option<CsrMatrix>,
    pub(super) stiffness: Option<CsrMatrix>,
    pub(super) force: Option<Box<dyn InternalForce + 'a>>,
    pub(super) loads: Vec<Source<'a>>,
    pub(super) reduction: Reduction,
    pub(super) offset: Option<Source<'a>>,
    pub(super) newton: Newton,
    pub(super) linear_solver: Option<Box<dyn LinearSolver>>,
    pub(super) structure: Box<dyn Structure>,
    pub(super) time: f64,
    pub(super) velocity: Option<Vec<f64>>,
    pub(super) acceleration: Option<Vec<f64>>,
    pub(super) max_step: f64,
}

impl<'a> Evolution<'a> {
    /// M u′ = 0, to which the other methods add terms.
    pub fn first_order(mass: CsrMatrix) -> Result<Self, TimeError> {
        Self::new(1, mass)
    }

    /// M u″ = 0, to which the other methods add terms.
    pub fn second_order(mass: CsrMatrix) -> Result<Self, TimeError> {
        Self::new(2, mass)
    }

    fn new(order: usize, mass: CsrMatrix) -> Result<Self, TimeError> {
        let size = mass.rows();
        Ok(Self {
            order,
            mass: sum("mass matrix", None, mass, size)?,
            damping: None,
            stiffness: None,
            force: None,
            loads: Vec::new(),
            reduction: Reduction::selection(size, (0..size).collect()),
            offset: None,
            newton: Newton::new(),
            linear_solver: None,
            structure: Box::new(()),
            time: 0.0,
            velocity: None,
            acceleration: None,
            max_step: f64::MAX,
        })
    }

    pub(super) fn size(&self) -> usize {
        self.mass.rows()
    }

    /// Adds to K.
    pub fn stiffness(mut self, matrix: CsrMatrix) -> Result<Self, TimeError> {
        let old = self.stiffness.take();
        self.stiffness = Some(sum("stiffness matrix", old, matrix, self.size())?);
        Ok(self)
    }

    /// Adds to C.
    pub fn damping(mut self, matrix: CsrMatrix) -> Result<Self, TimeError> {
        self.require_second_order()?;
        let old = self.damping.take();
        self.damping = Some(sum("damping matrix", old, matrix, self.size())?);
        Ok(self)
    }

    /// Replaces M by a diagonal matrix.
    pub fn lumped(mut self, lumping: Lumping) -> Result<Self, TimeError> {
        self.mass = lumping.apply(&self.mass)?;
        Ok(self)
    }

    /// Sets n, in place of an earlier one. Implicit methods then use Newton's method in each step.
    pub fn internal_force(mut self, force: impl InternalForce + 'a) -> Self {
        self.force = Some(Box::new(force));
        self
    }

    /// Adds to f. The closure writes the load for a time into a vector of zeros.
    pub fn load(
        mut self,
        load: impl FnMut(f64, &mut [f64]) -> Result<(), ProblemError> + Send + Sync + 'a,
    ) -> Self {
        self.loads.push(Box::new(load));
        self
    }

    /// Holds these unknowns at zero, or at the values of [`prescribed`](Self::prescribed). It
    /// replaces earlier constraints.
    pub fn fixed(mut self, unknowns: &[usize]) -> Result<Self, TimeError> {
        let mut is_free = vec![true; self.size()];
        for &unknown in unknowns {
            *is_free.get_mut(unknown).ok_or(TimeError::Parameter {
                name: "a fixed unknown",
                value: unknown as f64,
                allowed: "below the size of the mass matrix",
            })? = false;
        }
        let free = (0..self.size()).filter(|&i| is_free[i]).collect();
        self.reduction = Reduction::selection(self.size(), free);
        Ok(self)
    }

    /// Confines the solution to u = R x + g(t), in place of earlier constraints. R is `operator`,
    /// and x consists of the unknowns listed in `free`.
    pub fn constrained(
        mut self,
        operator: &CsrMatrix,
        free: Vec<usize>,
    ) -> Result<Self, TimeError> {
        self.reduction = Reduction::new(self.size(), operator, free)?;
        Ok(self)
    }

    /// Sets g, in place of an earlier one. The closure writes the values of the constrained unknowns
    /// for a time into a vector of zeros, and leaves those of the free ones.
    ///
    /// Second-order problems take the velocity and acceleration of g from central differences, and
    /// so ask for it up to one step ahead.
    pub fn prescribed(
        mut self,
        values: impl FnMut(f64, &mut [f64]) -> Result<(), ProblemError> + Send + Sync + 'a,
    ) -> Self {
        self.offset = Some(Box::new(values));
        self
    }

    /// The solver for the linear systems, those of Newton's method too.
    pub fn linear_solver(mut self, solver: impl LinearSolver + 'static) -> Self {
        self.linear_solver = Some(Box::new(solver));
        self
    }

    /// The options of Newton's method.
    pub fn newton(self, newton: Newton) -> Self {
        Self { newton, ..self }
    }

    /// What the linear solver may know of the free unknowns.
    pub fn structure(mut self, structure: impl Structure + 'static) -> Self {
        self.structure = Box::new(structure);
        self
    }

    /// The longest step that an adaptive method may take, lest it step over a short pulse.
    pub fn max_step(self, max_step: f64) -> Self {
        Self { max_step, ..self }
    }

    /// The time of the start. The default is 0.
    pub fn initial_time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// u′ at the start of a second-order problem. The default is 0.
    pub fn initial_velocity(mut self, velocity: &[f64]) -> Result<Self, TimeError> {
        self.require_second_order()?;
        check_vector("initial velocity", velocity, self.size())?;
        self.velocity = Some(velocity.to_vec());
        Ok(self)
    }

    /// u″ at the start, in place of the one that satisfies the equations. Any other costs an
    /// order of accuracy.
    pub fn initial_acceleration(mut self, acceleration: &[f64]) -> Result<Self, TimeError> {
        self.require_second_order()?;
        check_vector("initial acceleration", acceleration, self.size())?;
        self.acceleration = Some(acceleration.to_vec());
        Ok(self)
    }

    /// Starts from the values `initial`, on which the constraints are imposed. `step` is the size
    /// of the steps; an adaptive method only tries it first.
    pub fn start(
        self,
        method: Method,
        initial: &[f64],
        step: f64,
    ) -> Result<Stepper<'a>, TimeError> {
        Stepper::start(self, method.0, initial, step)
    }

    /// Goes on from the [`state`](Stepper::state) of a stepper for the same problem and method.
    pub fn resume(self, method: Method, state: &State<Vec<f64>>) -> Result<Stepper<'a>, TimeError> {
        Stepper::resume(self, method.0, state)
    }

    fn require_second_order(&self) -> Result<(), TimeError> {
        match self.order {
            2 => Ok(()),
            _ => Err(TimeError::Unsuitable(
                "a first-order problem has no damping, initial velocity or initial acceleration; \
                 begin with `second_order`",
            )),
        }
    }
}

/// Checks a matrix, and adds it to an old one. Zeros are dropped, as each step multiplies by it.
fn sum(
    what: &'static str,
    old: Option<CsrMatrix>,
    new: CsrMatrix,
    size: usize,
) -> Result<CsrMatrix, TimeError> {
    let new = by_rows(&new);
    check_matrix(what, &new, size)?;
    Ok(by_summed_rows(size, |i, entries| {
        let both = old.iter().chain([&*new]).flat_map(|matrix| row(matrix, i));
        entries.extend(both.filter(|entry| entry.1 != 0.0));
    }))
}

impl fmt::Debug for Evolution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evolution")
            .field("order", &self.order)
            .field("size", &self.size())
            .field("linear", &self.force.is_none())
            .finish_non_exhaustive()
    }
}
