//! Steps for M u′ + r(u, t) = 0.
//!
//! Differences in time are taken of all unknowns, so prescribed values that move act through the
//! mass without being differentiated.

use super::stage::{Stage, System};
use super::state::Level;
use super::{TimeError, add, plus, scaled};

/// A diagonally implicit Runge–Kutta method whose last stage is its result.
pub struct Tableau {
    pub diagonal: f64,
    /// For each implicit stage, the weights of the stages before it. If the first row is not
    /// empty, the old solution counts as a stage.
    pub rows: &'static [&'static [f64]],
}

/// Starts BDF2 with the matrix of BDF2, so that one factorisation serves both. It is L-stable and
/// of order 2, and the second node, 20/21, gives that order to multipliers too.
const STARTER: Tableau = Tableau {
    diagonal: 2.0 / 3.0,
    rows: &[&[], &[2.0 / 7.0], &[61.0 / 36.0, -49.0 / 36.0]],
};

/// BDF2 is stable while steps grow by less than 1 + √2. After more growth it starts afresh.
const MAX_GROWTH: f64 = 2.0;

impl System<'_> {
    /// Solves M (u − predicted) / step + weight r(u, time) + known = 0 for u.
    pub fn euler(
        &mut self,
        (time, step): (f64, f64),
        weight: f64,
        [predicted, guess]: [&[f64]; 2],
        known: Option<&[f64]>,
    ) -> Result<Vec<f64>, TimeError> {
        let base = self.problem.impose(time, predicted)?;
        let rate = scaled(1.0 / step, &plus(&base, -1.0, predicted));
        let mut forces = self.problem.reduction.force(&self.problem.mass, &rate);
        if let Some(known) = known {
            add(&mut forces, 1.0, known);
        }
        let change = self.solve(&Stage {
            time,
            weights: [1.0 / step, 0.0, weight],
            base: &base,
            known: &forces,
            guess,
        })?;
        Ok(self.problem.reduction.lift(&change, &base))
    }

    pub fn theta(&mut self, theta: f64, old: &Level, new: &mut Level) -> Result<(), TimeError> {
        let span = (new.time, new.step);
        let known =
            (theta < 1.0).then(|| scaled(1.0 - theta, &self.differential_part(&old.residual)));
        new.u = self.euler(span, theta, [&old.u, &old.u], known.as_deref())?;
        if theta < 1.0 {
            new.residual = self.problem.residual(new.time, &new.u)?;
        }
        if theta < 0.5 {
            let dx = self.problem.reduction.pick(&plus(&new.u, -1.0, &old.u));
            let dr = plus(&new.residual, -1.0, &old.residual);
            let weights = [0.0, (0.5 - theta) * new.step];
            (self.problem).check_stability(weights, span, &new.u, [&dx, &dr])?;
        }
        Ok(())
    }

    pub fn bdf2(&mut self, old: &Level, new: &mut Level) -> Result<(), TimeError> {
        if new.step > MAX_GROWTH * old.step {
            return self.runge_kutta(&STARTER, old, new).map(drop);
        }
        let ratio = new.step / old.step;
        let change = plus(&old.u, -1.0, &old.previous);
        let predicted = plus(&old.u, ratio * ratio / (1.0 + 2.0 * ratio), &change);
        let step = (1.0 + ratio) / (1.0 + 2.0 * ratio) * new.step;
        new.u = self.euler((new.time, step), 1.0, [&predicted, &old.u], None)?;
        Ok(())
    }

    /// Takes a step, and returns the residuals of its stages.
    pub fn runge_kutta(
        &mut self,
        tableau: &Tableau,
        old: &Level,
        new: &mut Level,
    ) -> Result<Vec<Vec<f64>>, TimeError> {
        let step = tableau.diagonal * new.step;
        let mut residuals = Vec::new();
        if !tableau.rows[0].is_empty() {
            let first = self.problem.residual(old.time, &old.u)?;
            residuals.push(self.differential_part(&first));
        }
        new.u.clone_from(&old.u);
        for row in tableau.rows {
            let time = stage_time(row.iter().sum::<f64>() + tableau.diagonal, old, new);
            let sum = combination(row, &residuals, self.orders.len());
            let known = scaled(1.0 / tableau.diagonal, &sum);
            new.u = self.euler((time, step), 1.0, [&old.u, &new.u], Some(&known))?;
            // Evaluating the residual instead would multiply the solver's error by the stiffness.
            let rate = scaled(-1.0 / step, &plus(&new.u, -1.0, &old.u));
            let inertia = self.problem.reduction.force(&self.problem.mass, &rate);
            residuals.push(plus(&inertia, -1.0, &known));
        }
        Ok(residuals)
    }
}

/// The time at a fraction of a step. The end is met exactly, since a load may switch there.
pub fn stage_time(node: f64, old: &Level, new: &Level) -> f64 {
    match node > 1.0 - 1e-12 {
        true => new.time,
        false => old.time + node * new.step,
    }
}

pub fn combination(weights: &[f64], vectors: &[Vec<f64>], size: usize) -> Vec<f64> {
    let mut sum = vec![0.0; size];
    for (&weight, vector) in weights.iter().zip(vectors) {
        add(&mut sum, weight, vector);
    }
    sum
}
