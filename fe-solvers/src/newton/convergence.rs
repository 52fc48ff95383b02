//! The measures by which Newton's method stops. None has a unit.

use crate::CsrMatrix;
use crate::matrix::row;
use crate::scaling::Scaling;
use crate::vector::{self, weighted_norm};

/// Norms in which fields of different units are comparable, from the first tangent.
pub struct Norms {
    equations: Vec<f64>,
    unknowns: Vec<f64>,
}

impl Norms {
    pub fn new(tangent: &CsrMatrix) -> Self {
        let Scaling { rows, columns } = Scaling::balanced(tangent);
        Self {
            equations: rows,
            unknowns: columns.iter().map(|c| c.recip()).collect(),
        }
    }

    pub fn residual(&self, residual: &[f64]) -> f64 {
        weighted_norm(residual, &self.equations)
    }

    /// The norm of `a - factor * b`, for two residuals.
    pub fn misfit(&self, a: &[f64], factor: f64, b: &[f64]) -> f64 {
        vector::norm_of((0..a.len()).map(|i| (a[i] - factor * b[i]) * self.equations[i]))
    }

    pub fn step(&self, step: &[f64]) -> f64 {
        weighted_norm(step, &self.unknowns)
    }

    /// Whether `step` is within `tolerance` of `x`. A solution of zero has no size to compare
    /// with, so the rounding error of the starting point counts as negligible too. The test is
    /// also made without weights, which a penalty would dominate.
    pub fn is_negligible(&self, step: &[f64], x: &[f64], start: &[f64], tolerance: f64) -> bool {
        let within = |norm: &dyn Fn(&[f64]) -> f64| {
            norm(step) <= (tolerance * norm(x)).max(f64::EPSILON * norm(start))
        };
        within(&|v| self.step(v)) && within(&vector::norm)
    }
}

/// `|J| (|x| + |step|)`: the size of the terms that cancel in each equation.
pub fn terms(tangent: &CsrMatrix, x: &[f64], step: &[f64]) -> Vec<f64> {
    let sum = |i| {
        row(tangent, i)
            .map(|(j, a)| a.abs() * (x[j].abs() + step[j].abs()))
            .sum()
    };
    (0..x.len()).map(sum).collect()
}

/// Whether some equation is far from converged on its own scale, as those of a field that is too
/// small to show in a norm may be. `bend` is the change of the tangent over the last step, times
/// that step: where it vanishes the equation was linear, and its residual is rounding error.
pub fn has_unsettled_equation(
    residual: &[f64],
    bend: Option<&[f64]>,
    terms: &[f64],
    tolerance: f64,
) -> bool {
    // The last correction, which is still to come, squares this error.
    let limit = (0.1 * tolerance.sqrt()).max(tolerance);
    (0..residual.len()).any(|i| {
        let exceeds = |values: &[f64]| values[i].abs() > limit * terms[i];
        exceeds(residual) && bend.is_none_or(exceeds)
    })
}
