//! Initial values that satisfy the equations.
//!
//! The equations at the start determine the highest derivative of each unknown: an acceleration
//! where there is mass, a velocity where there is only damping, and else the value itself. An
//! equation that holds none of these, such as div u = 0, is a *restraint*. The initial values are
//! projected on it, and its derivative takes its place.

use super::first_order::combination;
use super::method::Scheme;
use super::reduction::by_summed_rows;
use super::stage::System;
use super::state::Level;
use super::{TimeError, add, is_zero, plus, scaled};
use crate::matrix::row;
use crate::{
    ConjugateGradient, CsrMatrix, LinearSolver, PreparedSolver, SolveError, linear, vector,
};

/// Newton's method for the unknowns without mass.
const MAX_ITERATIONS: usize = 30;
const TOLERANCE: f64 = 1e-10;

impl System<'_> {
    /// The level from which `scheme` takes its first step. `u` obeys the constraints.
    pub fn first_level(
        &mut self,
        scheme: Scheme,
        u: Vec<f64>,
        step: f64,
    ) -> Result<Level, TimeError> {
        let (time, size) = (self.problem.time, u.len());
        let mut level = Level {
            time,
            u,
            ..Level::default()
        };
        let mut support = vec![0.0; self.orders.len()];
        if self.problem.order == 2 {
            let [g1, g2] = derivatives(step, |delay| self.problem.offset_at(time + delay))?;
            support = self.problem.inertia(&g2, &g1);
            let given = [
                self.problem.velocity.take(),
                self.problem.acceleration.take(),
            ];
            let is_given = given[1].is_some();
            let reduction = &self.problem.reduction;
            let [v, a] = given.map(|x| reduction.pick(&x.unwrap_or_else(|| vec![0.0; size])));
            (level.velocity, level.acceleration) =
                (reduction.lift(&v, &g1), reduction.lift(&a, &g2));
            if !is_given {
                self.settle(&mut level, step)?;
            }
        } else if scheme.keeps_residual() && self.orders.contains(&0) {
            self.settle(&mut level, step)?;
        }
        if scheme.keeps_residual() {
            level.residual = plus(&self.problem.residual(time, &level.u)?, 1.0, &support);
        }
        if scheme.keeps_previous() {
            level.previous = level.u.clone();
        }
        Ok(level)
    }

    fn settle(&mut self, level: &mut Level, step: f64) -> Result<(), TimeError> {
        for _ in 0..MAX_ITERATIONS {
            let before = level.u.clone();
            self.correct(level, step)?;
            let change = vector::norm(&plus(&level.u, -1.0, &before));
            if self.problem.force.is_none() || change <= TOLERANCE * vector::norm(&level.u) {
                return Ok(());
            }
        }
        let source = "Newton's method has not converged for the unknowns without mass".into();
        Err(TimeError::Start { source })
    }

    /// One step of Newton's method, which is exact for a linear problem.
    fn correct(&mut self, level: &mut Level, step: f64) -> Result<(), TimeError> {
        let (time, top) = (level.time, self.problem.order);
        let mut leading = self.leading(level)?;
        let restraints = leading.restraints.clone();
        let on_restraints = |values: &[f64], mut rest: Vec<f64>| {
            restraints.iter().for_each(|&i| rest[i] = values[i]);
            rest
        };
        let mut rates = None;
        if !restraints.is_empty() {
            let zeros = vec![0.0; self.orders.len()];
            let gap = on_restraints(&self.problem.residual(time, &level.u)?, zeros.clone());
            self.subtract(&leading.solve(self, &gap)?, top, &mut level.u);
            if top == 2 {
                let gap = on_restraints(&self.drift(level, step)?[0], zeros);
                self.subtract(&leading.solve(self, &gap)?, top, &mut level.velocity);
            }
            rates = Some(self.drift(level, step)?);
        }
        let mut forces = self.problem.residual(time, &level.u)?;
        if top == 2 {
            let inertia = self.problem.inertia(&level.acceleration, &level.velocity);
            add(&mut forces, 1.0, &inertia);
        } else {
            let [g1, _] = derivatives(step, |delay| self.problem.offset_at(time + delay))?;
            add(&mut forces, 1.0, &self.problem.inertia(&g1, &[]));
        }
        if let Some(rates) = rates {
            forces = on_restraints(&rates[top - 1], forces);
        }
        let correction = leading.solve(self, &forces)?;
        self.subtract(&correction, 0, &mut level.u);
        if top == 2 {
            self.subtract(&correction, 1, &mut level.velocity);
            self.subtract(&correction, 2, &mut level.acceleration);
        }
        Ok(())
    }

    /// Subtracts from `target` the entries of `correction` for the unknowns of one order.
    fn subtract(&self, correction: &[f64], order: usize, target: &mut [f64]) {
        let keep = |(&z, &own): (&f64, &usize)| if own == order { z } else { 0.0 };
        let part: Vec<f64> = correction.iter().zip(&self.orders).map(keep).collect();
        add(target, -1.0, &self.problem.reduction.expand(&part));
    }

    /// The first two derivatives of the residual, as the level goes on with the motion that it has.
    fn drift(&mut self, level: &Level, step: f64) -> Result<[Vec<f64>; 2], TimeError> {
        derivatives(step, |delay| {
            let mut u = level.u.clone();
            add(&mut u, delay, &level.velocity);
            add(&mut u, 0.5 * delay * delay, &level.acceleration);
            let u = self.problem.impose(level.time + delay, &u)?;
            self.problem.residual(level.time + delay, &u)
        })
    }

    fn leading(&mut self, level: &Level) -> Result<Leading, TimeError> {
        let (orders, top) = (&self.orders, self.problem.order);
        let mut matrix = |weights| self.problem.matrix(weights, level.time, &level.u);
        let mass = matrix([1.0, 0.0, 0.0])?;
        if orders.iter().all(|&order| order == top) {
            return Ok(Leading::new(mass, Vec::new(), true));
        }
        let mut by_order = vec![matrix([0.0, 0.0, 1.0])?];
        if top == 2 {
            by_order.push(matrix([0.0, 1.0, 0.0])?);
        }
        by_order.push(mass);
        let entries_of = |i, of_matrix: usize, of_column| {
            row(&by_order[of_matrix], i).filter(move |&(j, a)| orders[j] == of_column && a != 0.0)
        };
        let is_restraint = |&i: &usize| orders[i] == 0 && entries_of(i, 0, 0).next().is_none();
        let matrix = by_summed_rows(orders.len(), |i, entries| match is_restraint(&i) {
            true => entries.extend(entries_of(i, 0, top)),
            false => entries.extend((0..=orders[i]).flat_map(|order| entries_of(i, order, order))),
        });
        let restraints = (0..orders.len()).filter(is_restraint).collect();
        Ok(Leading::new(matrix, restraints, false))
    }
}

/// The matrix of the highest derivatives. It is factorised only if need be.
struct Leading {
    matrix: CsrMatrix,
    restraints: Vec<usize>,
    is_mass: bool,
    solver: Option<Box<dyn PreparedSolver>>,
}

impl Leading {
    fn new(matrix: CsrMatrix, restraints: Vec<usize>, is_mass: bool) -> Self {
        Self {
            matrix,
            restraints,
            is_mass,
            solver: None,
        }
    }

    fn solve(&mut self, system: &System, rhs: &[f64]) -> Result<Vec<f64>, TimeError> {
        if is_zero(rhs) {
            return Ok(rhs.to_vec());
        }
        // A mass matrix is well conditioned on any mesh, so a few iterations spare a factorisation.
        let iteration = ConjugateGradient::new()
            .tolerance(1e-13)
            .max_iterations(500);
        if self.is_mass
            && let Ok(solution) = iteration.solve(&self.matrix, rhs)
        {
            return Ok(solution.x);
        }
        self.factorise_and_solve(system, rhs)
            .map_err(|error| TimeError::Start {
                source: system.renumbered(error).into(),
            })
    }

    fn factorise_and_solve(
        &mut self,
        system: &System,
        rhs: &[f64],
    ) -> Result<Vec<f64>, SolveError> {
        let solver = (self.solver.take()).map_or_else(|| system.prepare(&self.matrix), Ok)?;
        let solution = self.solver.insert(solver).solve(rhs)?;
        linear::check_solution(&self.matrix, rhs, &solution)?;
        Ok(solution.x)
    }
}

/// The first two derivatives of a function at 0, from the cubic through its values in the first step.
fn derivatives(
    step: f64,
    mut function: impl FnMut(f64) -> Result<Vec<f64>, TimeError>,
) -> Result<[Vec<f64>; 2], TimeError> {
    let (h, first) = (step / 3.0, function(0.0)?);
    let changes = [h, 2.0 * h, step].map(|delay| Ok(plus(&function(delay)?, -1.0, &first)));
    let changes = changes.into_iter().collect::<Result<Vec<_>, TimeError>>()?;
    let sum = |weights: [f64; 3]| combination(&weights, &changes, first.len());
    Ok([
        scaled(1.0 / (6.0 * h), &sum([18.0, -9.0, 2.0])),
        scaled(1.0 / (h * h), &sum([-5.0, 4.0, -1.0])),
    ])
}
