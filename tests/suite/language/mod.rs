//! The form language, evaluated at one point and held against the same formula in plain Rust.

mod control;
mod habits;
mod helpers;
mod kernels;
mod operators;
mod point;

use weakform::nalgebra::{Matrix3, Vector3};
use weakform::prelude::*;

const X: [f64; 3] = [0.3, 0.7, -0.4];
/// The values and gradients of a scalar trial and test function.
const U: f64 = 1.3;
const V: f64 = -0.6;
const GRAD_U: Vector3<f64> = Vector3::new(0.5, -1.5, 2.0);
const GRAD_V: Vector3<f64> = Vector3::new(1.1, 0.4, -0.9);
/// Two vectors and two matrices with no symmetry.
const B: Vector3<f64> = Vector3::new(0.2, -1.0, 0.8);
const C: Vector3<f64> = Vector3::new(-0.7, 0.1, 1.9);
const M: Matrix3<f64> = Matrix3::new(2.0, 0.3, -0.5, 1.1, 1.7, 0.2, -0.4, 0.9, 3.0);
const N: Matrix3<f64> = Matrix3::new(0.6, -1.2, 0.1, 0.8, 0.5, -2.0, 1.4, 0.3, 0.7);

#[track_caller]
fn assert_close(found: f64, wanted: f64) {
    assert!(
        (found - wanted).abs() <= 1e-13 * (1.0 + wanted.abs()),
        "{found} is not {wanted}"
    );
}

fn scalar_form_at(x: [f64; 3], form: BilinearForm<3, Scalar, Scalar, Point>) -> f64 {
    let (u, v) = (Jet::new(U).grad(GRAD_U), Jet::new(V).grad(GRAD_V));
    form.integrand(&u, &v, Point::at(x)).unwrap()
}

fn scalar_form(form: BilinearForm<3, Scalar, Scalar, Point>) -> f64 {
    scalar_form_at(X, form)
}

/// With `u` = B, its gradient M, `v` = C and its gradient N.
fn vector_form(form: BilinearForm<3, Vector, Vector, Point>) -> f64 {
    form.integrand(&Jet::new(B).grad(M), &Jet::new(C).grad(N), Point::at(X))
        .unwrap()
}
