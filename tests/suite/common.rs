//! Meshes, forms and checks that several topics use.

use std::path::PathBuf;
use weakform::prelude::*;

#[bilinear_form]
pub fn laplace(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[bilinear_form]
pub fn mass(u: Scalar, v: Scalar, w: Point, density: Scalar) -> f64 {
    density * u * v
}

#[linear_form]
pub fn source(v: Scalar, w: Point, f: Scalar) -> f64 {
    f * v
}

#[functional]
pub fn total(w: Point, f: Scalar) -> f64 {
    f
}

/// The unit square as `n` by `n` pairs of triangles.
pub fn square(n: usize) -> Mesh<2> {
    Mesh::rectangle([0.0; 2], [1.0; 2], [n; 2], CellType::Triangle3).unwrap()
}

/// A mesh of `tests/data/reference`.
pub fn reference<const D: usize>(name: &str) -> Mesh<D> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/reference");
    read_mesh(format!("{folder}/{name}.msh")).unwrap()
}

/// A place for a file that a test writes.
pub fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Asserts agreement to `tolerance`, which is relative unless zero is expected.
#[track_caller]
pub fn within(found: f64, expected: f64, tolerance: f64) {
    let scale = if expected == 0.0 { 1.0 } else { expected.abs() };
    assert!(
        (found - expected).abs() <= tolerance * scale,
        "{found} is not {expected}"
    );
}

/// Asserts agreement to rounding.
#[track_caller]
pub fn close(found: f64, expected: f64) {
    within(found, expected, 1e-11);
}

/// Asserts that a result is an error whose message holds all of these words.
#[track_caller]
pub fn fails<T, E: ToString>(result: Result<T, E>, words: &[&str]) {
    let message = result.err().expect("this should fail").to_string();
    assert!(
        words.iter().all(|word| message.contains(word)),
        "{words:?} in: {message}"
    );
}
