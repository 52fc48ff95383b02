//! The assembly engine, reached through the macros.

mod errors;
mod facets;
mod geometry;
pub mod meshes;
mod plain_loop;
mod regions;
mod threads;

use weakform::prelude::*;

/// Rounding in sums of some thousand terms, with tables of high degree.
const TOLERANCE: f64 = 1e-11;

#[track_caller]
fn assert_close(found: f64, expected: f64, what: impl std::fmt::Debug) {
    let bound = TOLERANCE * expected.abs().max(1.0);
    assert!(
        (found - expected).abs() <= bound,
        "{what:?}: {found} is not {expected}"
    );
}

/// v'Au.
fn product(v: &[f64], matrix: &CsrMatrix, u: &[f64]) -> f64 {
    matrix
        .iter()
        .map(|(a, (i, j))| v[i as usize] * a * u[j as usize])
        .sum()
}

#[bilinear_form]
fn mass(u: Scalar, v: Scalar, w: Point, c: Scalar) -> f64 {
    c * u * v
}

#[functional]
fn value(w: Point, f: Scalar) -> Scalar {
    f
}

#[bilinear_form]
fn jumps(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    dot(jump(grad(u)), w.n) * dot(jump(grad(v)), w.n)
}
