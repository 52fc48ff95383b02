//! The measures by which Newton's method stops. None has a unit.

use crate::CsrMatrix;
use crate::matrix::{product, row};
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

    fn step(&self, step: &[f64]) -> f64 {
        weighted_norm(step, &self.unknowns)
    }

    /// Whether `step` is within `tolerance` of `x`. A solution of zero has no size to compare
    /// with, so the rounding error of the starting point counts as negligible too. The test is
    /// also made without weights, which a penalty would dominate.
    fn is_negligible(&self, step: &[f64], x: &[f64], start: &[f64], tolerance: f64) -> bool {
        let within = |norm: &dyn Fn(&[f64]) -> f64| {
            norm(step) <= (tolerance * norm(x)).max(f64::EPSILON * norm(start))
        };
        within(&|v| self.step(v)) && within(&vector::norm)
    }
}

/// An iterate with its residual `F` and tangent `J`, and the point where the iteration started.
pub struct State<'a> {
    pub x: &'a [f64],
    pub residual: &'a [f64],
    pub tangent: &'a CsrMatrix,
    pub start: &'a [f64],
}

/// The Newton correction at a point, and what the tangent says about it.
pub struct Correction {
    /// `J⁻¹ F`, to be subtracted.
    pub step: Vec<f64>,
    /// `J step`
    pub image: Vec<f64>,
    /// `|J| (|x| + |step|)`: the size of the terms that cancel in each equation.
    pub terms: Vec<f64>,
    /// The step is within the tolerance.
    pub negligible: bool,
    /// Some equation is far from converged on its own scale, as those of a field that is too
    /// small to show in a norm may be.
    pub unsettled: bool,
    /// The step is not clearly shorter than the last.
    pub no_shorter: bool,
    /// The tangent has not changed over the last step, and yet the step has not even halved.
    pub stagnant: bool,
}

impl Correction {
    /// `last` is the correction that led to this state.
    pub fn new(
        step: Vec<f64>,
        state: &State,
        last: Option<&Self>,
        norms: &Norms,
        tolerance: f64,
    ) -> Self {
        let &State {
            x,
            residual,
            tangent,
            start,
        } = state;
        let sum = |i| {
            row(tangent, i)
                .map(|(j, a)| a.abs() * (x[j].abs() + step[j].abs()))
                .sum()
        };
        let terms: Vec<f64> = (0..x.len()).map(sum).collect();

        // The change of the tangent over the last step, times that step. Where it vanishes the
        // equation was linear, and what is left of its residual is rounding error.
        let mut bend = None;
        let (mut no_shorter, mut stagnant) = (false, false);
        if let Some(last) = last {
            let change = bend.insert(product(tangent, &last.step));
            vector::subtract_multiple(change, 1.0, &last.image);
            let ratio = norms.step(&step) / norms.step(&last.step);
            no_shorter = ratio > 0.9;
            stagnant = ratio > 0.5 && norms.residual(change) <= 1e-3 * norms.residual(&last.image);
        }

        // This correction, which is still to be applied, squares the error.
        let limit = (0.1 * tolerance.sqrt()).max(tolerance);
        let unsettled = (0..x.len()).any(|i| {
            let exceeds = |values: &[f64]| values[i].abs() > limit * terms[i];
            exceeds(residual) && bend.as_deref().is_none_or(exceeds)
        });
        let negligible = norms.is_negligible(&step, x, start, tolerance);
        let image = product(tangent, &step);
        Self {
            step,
            image,
            terms,
            negligible,
            unsettled,
            no_shorter,
            stagnant,
        }
    }
}
