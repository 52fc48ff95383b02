//! The terms of a problem as the free unknowns feel them. The residual is
//! r(u, t) = Rᵀ(K u + n(u, t) − f(t)).

use super::error::check_matrix;
use super::evolution::Source;
use super::{Evolution, InternalForce, ProblemError, TimeError, add, is_zero, plus};
use crate::matrix::{self, by_rows};
use crate::{CsrMatrix, vector};

/// The factors of M, C and the tangent of the residual in the matrix of a stage.
pub type Weights = [f64; 3];

/// A mass or damping this far below the others is the square of a rounding error: that of a basis
/// function on a facet where it vanishes.
const NOISE: f64 = 1e-24;

impl Evolution<'_> {
    /// g(t)
    pub(super) fn offset_at(&mut self, time: f64) -> Result<Vec<f64>, TimeError> {
        let size = self.size();
        let Some(source) = &mut self.offset else {
            return Ok(vec![0.0; size]);
        };
        let offset = read("prescribed value", source, time, size)?;
        if self.reduction.free.iter().any(|&i| offset[i] != 0.0) {
            return Err(TimeError::Unsuitable(
                "a value is prescribed for an unknown that is free; list it in `fixed`",
            ));
        }
        Ok(offset)
    }

    /// The vector that has the free unknowns of `u`, and obeys the constraints at this time.
    pub(super) fn impose(&mut self, time: f64, u: &[f64]) -> Result<Vec<f64>, TimeError> {
        let offset = self.offset_at(time)?;
        Ok(self.reduction.lift(&self.reduction.pick(u), &offset))
    }

    /// Rᵀf(t)
    pub(super) fn load_at(&mut self, time: f64) -> Result<Vec<f64>, TimeError> {
        let size = self.size();
        let mut total = vec![0.0; size];
        for load in &mut self.loads {
            add(&mut total, 1.0, &read("load", load, time, size)?);
        }
        Ok(self.reduction.restrict(&total))
    }

    pub(super) fn residual(&mut self, time: f64, u: &[f64]) -> Result<Vec<f64>, TimeError> {
        let load = self.load_at(time)?;
        self.residual_under(&load, time, u)
    }

    /// The residual, when the load of that time is at hand.
    pub(super) fn residual_under(
        &mut self,
        load: &[f64],
        time: f64,
        u: &[f64],
    ) -> Result<Vec<f64>, TimeError> {
        check_finite(time, u)?;
        let mut residual = match &self.stiffness {
            Some(stiffness) => self.reduction.force(stiffness, u),
            None => vec![0.0; load.len()],
        };
        add(&mut residual, -1.0, load);
        if let Some(force) = &mut self.force {
            let values = (force.force(time, u)).map_err(|error| failure(&**force, time, error))?;
            let what = "internal force";
            vector::check_length(what, &values, u.len())
                .map_err(|source| TimeError::Input { what, source })?;
            vector::check(what, &values, u.len()).map_err(|error| TimeError::Inadmissible {
                time,
                source: error.into(),
            })?;
            add(&mut residual, 1.0, &self.reduction.restrict(&values));
        }
        Ok(residual)
    }

    /// Rᵀ(M a + C v)
    pub(super) fn inertia(&self, a: &[f64], v: &[f64]) -> Vec<f64> {
        let force = self.reduction.force(&self.mass, a);
        match &self.damping {
            Some(damping) => plus(&force, 1.0, &self.reduction.force(damping, v)),
            None => force,
        }
    }

    /// Rᵀ(m M + c C) R x
    pub(super) fn weighted_inertia(&self, [m, c]: [f64; 2], x: &[f64]) -> Vec<f64> {
        let u = self.reduction.expand(x);
        self.inertia(&super::scaled(m, &u), &super::scaled(c, &u))
    }

    /// The weighted sum of the matrices, with the tangent taken at `u`.
    pub(super) fn matrix(
        &mut self,
        [m, c, k]: Weights,
        time: f64,
        u: &[f64],
    ) -> Result<CsrMatrix, TimeError> {
        let size = self.size();
        let mut terms = vec![(m, &self.mass)];
        terms.extend(self.damping.iter().map(|damping| (c, damping)));
        terms.extend(self.stiffness.iter().map(|stiffness| (k, stiffness)));
        terms.retain(|term| term.0 != 0.0);
        let Some(force) = self.force.as_mut().filter(|_| k != 0.0) else {
            return Ok(self.reduction.project(&terms));
        };
        match force.tangent(time, u) {
            Ok(tangent) => {
                let tangent = by_rows(tangent);
                check_matrix("tangent", &tangent, size)?;
                terms.push((k, &tangent));
                Ok(self.reduction.project(&terms))
            }
            Err(error) => Err(failure(&**force, time, error)),
        }
    }

    /// For each free unknown, the order of its highest derivative in the equations.
    pub(super) fn orders(&mut self, time: f64, u: &[f64]) -> Result<Vec<usize>, TimeError> {
        let mut orders = vec![0; self.reduction.free.len()];
        for (order, weights) in [(1, [0.0, 1.0, 0.0]), (self.order, [1.0, 0.0, 0.0])] {
            let matrix = self.matrix(weights, time, u)?;
            let noise = self.noise(&matrix::diagonal(&matrix), time, u)?;
            for (&value, (i, j)) in &matrix {
                let (i, j) = (i as usize, j as usize);
                if value != 0.0 && !noise[i] && !noise[j] {
                    (orders[i], orders[j]) = (order, order);
                }
            }
        }
        Ok(orders)
    }

    /// Which entries of a diagonal are rounding error. Being small is not enough, since unknowns
    /// have units; they must be small for their stiffness too.
    fn noise(&mut self, diagonal: &[f64], time: f64, u: &[f64]) -> Result<Vec<bool>, TimeError> {
        let tiny = |values: &[f64]| -> Vec<bool> {
            let limit = NOISE * vector::largest(values.iter().copied());
            (values.iter().map(|&x| x != 0.0 && x.abs() < limit)).collect()
        };
        let suspects = tiny(diagonal);
        if !suspects.contains(&true) {
            return Ok(suspects);
        }
        let stiffness = matrix::diagonal(&self.matrix([0.0, 0.0, 1.0], time, u)?);
        let ratio = |(m, &k): (&f64, &f64)| if k == 0.0 { 0.0 } else { m / k };
        let ratios: Vec<f64> = diagonal.iter().zip(&stiffness).map(ratio).collect();
        let both = suspects.iter().zip(tiny(&ratios));
        Ok(both.map(|(&a, b)| a && b).collect())
    }

    /// Refuses a step of a conditionally stable method that has excited a growing mode.
    ///
    /// The method is stable if M + c C − k K is positive definite. The change `dx` of the step is a
    /// ready witness, since a growing mode soon dominates it. The change `dr` of the residual
    /// stands for K dx at no cost, but includes that of the loads, so it only raises suspicion.
    pub(super) fn check_stability(
        &mut self,
        [c, k]: [f64; 2],
        (time, step): (f64, f64),
        u: &[f64],
        [dx, dr]: [&[f64]; 2],
    ) -> Result<(), TimeError> {
        if is_zero(dx) {
            return Ok(());
        }
        let inertia = vector::dot(dx, &self.weighted_inertia([1.0, c], dx));
        if inertia < f64::MIN_POSITIVE || k * vector::dot(dx, dr) <= inertia {
            return Ok(());
        }
        let tangent = self.matrix([0.0, 0.0, k], time, u)?;
        let excess = vector::dot(dx, &matrix::product(&tangent, dx)) / inertia;
        // A step exactly at the limit is exact for waves on a uniform line.
        if excess > 1.0 + 1e-9 {
            let limit = step / excess.powf(1.0 / self.order as f64);
            return Err(TimeError::Unstable { time, step, limit });
        }
        Ok(())
    }
}

pub fn check_finite(time: f64, values: &[f64]) -> Result<(), TimeError> {
    match values.iter().all(|x| x.is_finite()) {
        true => Ok(()),
        false => Err(TimeError::BlowUp { time }),
    }
}

fn read(
    what: &'static str,
    source: &mut Source,
    time: f64,
    size: usize,
) -> Result<Vec<f64>, TimeError> {
    let mut values = vec![0.0; size];
    source(time, &mut values)
        .and_then(|()| Ok(vector::check(what, &values, size)?))
        .map_err(|source| TimeError::Problem { what, time, source })?;
    Ok(values)
}

fn failure(force: &dyn InternalForce, time: f64, source: ProblemError) -> TimeError {
    let what = "residual";
    match force.is_inadmissible(&source) {
        true => TimeError::Inadmissible { time, source },
        false => TimeError::Problem { what, time, source },
    }
}
