//! Families other than Lagrange's in forms, in functions and in solves.

mod forms;
mod functions;
mod solves;

use crate::assembly::meshes::Random;
use crate::elements::{Entry, list};
use weakform::element::{Continuity, Family};
use weakform::prelude::*;

/// The product of H(div), of H(curl) or of H1, as `weights` picks the terms with derivatives.
#[bilinear_form]
pub fn product(u: Vector, v: Vector, w: Point, weights: [f64; 3]) -> f64 {
    dot(u, v)
        + weights[0] * div(u) * div(v)
        + weights[1] * inner(skew(grad(u)), grad(v))
        + weights[2] * inner(grad(u), grad(v))
}

#[functional]
fn gradient(w: Point, u: Vector) -> Matrix {
    grad(u)
}

fn random<const D: usize, K>(space: &Space<D, K>, seed: u64) -> Function<D, K> {
    space.function(Random(seed).numbers(space.len())).unwrap()
}

/// vᵀ A u.
pub fn sandwich(v: &[f64], a: &CsrMatrix, u: &[f64]) -> f64 {
    let term = |(value, (i, j)): (&f64, (u32, u32))| v[i as usize] * value * u[j as usize];
    a.iter().map(term).sum()
}

/// The vector-valued families of degree 1 and 2 that a mesh of one type of cell has. The flag
/// tells H(div) from H(curl).
fn vector_spaces<const D: usize>(mesh: &Mesh<D>) -> Vec<(Space<D, Vector>, bool)> {
    let shape = mesh.cell_type(0).unwrap().shape();
    let is_low = |entry: &Entry| {
        entry.element(shape).unwrap().degree() <= 1 + usize::from(shape.is_simplex())
    };
    let space = |entry: Entry| {
        let is_div = entry.continuity == Continuity::Normal;
        (Space::vector(mesh, entry).unwrap(), is_div)
    };
    let fitting = (list().into_iter()).filter(|entry| entry.is_vector() && entry.fits(mesh));
    fitting.filter(is_low).map(space).collect()
}
