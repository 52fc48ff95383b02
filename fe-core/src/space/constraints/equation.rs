//! One linear condition on the unknowns.

use num_complex::Complex64;
use std::cmp::Ordering;

/// Multiples of unknowns.
pub(super) type Terms = Vec<(usize, Complex64)>;

/// Σ coefficient × unknown = value.
#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// In ascending order, each unknown once, and none with a zero.
    pub terms: Terms,
    pub value: Complex64,
    /// The error of a value that is only an estimate.
    pub slack: f64,
    /// The unknown to eliminate, if it is still there when the equation's turn comes.
    pub subject: Option<usize>,
    /// Whether the coefficients come from the mesh, and so carry the rounding of its coordinates.
    pub is_geometric: bool,
}

impl Equation {
    /// An equation with the user's coefficients, which are taken as exact.
    pub fn exact(subject: Option<usize>, terms: Terms, value: Complex64) -> Self {
        Self {
            terms: collect(terms, 4.0 * f64::EPSILON),
            value,
            slack: 0.0,
            subject,
            is_geometric: false,
        }
    }

    /// An equation with coefficients from the mesh, from which the caller has removed the noise.
    pub fn geometric(subject: Option<usize>, terms: Terms, value: Complex64) -> Self {
        Self {
            terms: collect(terms, 1e-9),
            value,
            slack: 0.0,
            subject,
            is_geometric: true,
        }
    }

    /// The same equation for a field that starts at `offset`.
    pub fn shifted(mut self, offset: usize) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 += offset);
        self.subject = self.subject.map(|subject| subject + offset);
        self
    }

    /// A total order of left-hand sides, which makes the result independent of the order in which
    /// conditions are given. Exact equations come first, so that they never pivot on the noise of
    /// geometric ones; then those with a subject, so that they keep it.
    pub fn compare(&self, other: &Self) -> Ordering {
        let head = |e: &Self| (e.is_geometric, e.subject.is_none(), e.subject);
        // Adding zero removes the sign of a zero.
        let bits =
            |&(i, c): &(usize, Complex64)| (i, (c.re + 0.0).to_bits(), (c.im + 0.0).to_bits());
        head(self).cmp(&head(other)).then_with(|| {
            self.terms
                .iter()
                .map(bits)
                .cmp(other.terms.iter().map(bits))
        })
    }
}

/// Adds up the terms of each unknown. A sum has cancelled, and is dropped, if it is no more than
/// `tolerance` times the sizes of its terms.
pub(super) fn collect(mut terms: Terms, tolerance: f64) -> Terms {
    terms.sort_by_key(|term| term.0);
    let sums = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|like| {
        let sum: Complex64 = like.iter().map(|term| term.1).sum();
        let size: f64 = like.iter().map(|term| term.1.l1_norm()).sum();
        (sum.l1_norm() > tolerance * size).then_some((like[0].0, sum))
    });
    sums.collect()
}

/// Removes the rounding from a coefficient of order one that is meant to be a whole number.
pub(super) fn snap(value: f64) -> f64 {
    match value.round() {
        whole if (value - whole).abs() <= 1e-12 => whole,
        _ => value,
    }
}
