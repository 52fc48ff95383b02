//! What the analysis finds: the couplings that are computed, and the degree of quadrature.

use super::*;
use fe_core::internal::*;
use fe_core::kernel::{Input, Plan, Rank};
use weakform::form::Form;

fn plan<A, W>(form: &Form<3, A, W>, rank: Rank) -> Plan {
    form.terms()[0].kernel.plan(rank).unwrap()
}

/// On affine simplices with elements of degree `p`, and coefficients that are no polynomials.
fn degree(plan: &Plan, p: usize) -> usize {
    plan.degree(p, &|input| match input {
        Input::Position(_) => Some(1),
        Input::Trial(slot) | Input::Test(slot) => Some(p - slot.derivative.min(1)),
        Input::Coefficient(_) => None,
        Input::Diameter | Input::Normal(_) => Some(0),
    })
}

#[bilinear_form]
fn elasticity(u: Vector, v: Vector, w: Point, lambda: f64) -> f64 {
    inner(2.0 * sym(grad(u)) + lambda * div(u) * identity(), grad(v))
}

#[energy_form]
fn volumetric(u: Vector, w: Point) -> f64 {
    det(identity() + grad(u))
}

#[test]
fn structural_zeros_are_left_out() {
    // Three entries for each pair of a shear with itself or its transpose; the normal strains couple by λ.
    assert_eq!(plan(&elasticity(1.0), Rank::Matrix).outputs.len(), 12 + 9);
    assert_eq!(plan(&elasticity(0.0), Rank::Matrix).outputs.len(), 12 + 3);
    assert!(plan(&elasticity(1.0), Rank::Matrix).inputs.is_empty());
    // Each entry of F meets the four outside its row and column.
    assert_eq!(plan(&volumetric(), Rank::Matrix).outputs.len(), 9 * 4);
}

#[test]
fn a_polynomial_gets_its_own_degree_at_every_rank() {
    #[bilinear_form]
    fn weighted(u: Scalar, v: Scalar, w: Point) -> f64 {
        (w.x[0].powi(3) + w.x[1].powf(2.0)) / w.h.sqrt() * u * grad(v)[0]
    }
    assert_eq!(degree(&plan(&elasticity(1.0), Rank::Matrix), 3), 4);
    assert_eq!(degree(&plan(&weighted(), Rank::Matrix), 2), 3 + 2 + 1);
    for rank in [Rank::Value, Rank::Vector, Rank::Matrix] {
        assert_eq!(degree(&plan(&volumetric(), rank), 2), 3);
    }
}

#[test]
fn anything_else_gets_a_margin() {
    #[linear_form]
    fn source(v: Scalar, w: Point, f: Scalar, power: i32) -> f64 {
        f * w.x[0].powi(power) * v
    }
    #[energy_form]
    fn area(u: Scalar, w: Point) -> f64 {
        (1.0 + dot(grad(u), grad(u))).sqrt()
    }
    assert_eq!(degree(&plan(&source(1.0, 0), Rank::Vector), 3), 2 * 3 + 2);
    assert_eq!(degree(&plan(&source(1.0, 6), Rank::Vector), 1), 6 + 1 + 2);
    assert_eq!(degree(&plan(&area(), Rank::Matrix), 1), 0);
    assert_eq!(degree(&plan(&area(), Rank::Matrix), 2), 6);
}

#[test]
fn an_undefined_energy_has_no_residual_and_no_tangent() {
    #[energy_form]
    fn barrier(u: Scalar, w: Point) -> f64 {
        if u > 5.0 { f64::NAN } else { -u.ln() }
    }
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 3).unwrap(), Lagrange(1)).unwrap();
    for (state, defined) in [(-1.0, false), (1.0, true), (6.0, false)] {
        let u = space.interpolate(|_| state).unwrap();
        assert_eq!(barrier().residual(&u).is_ok(), defined);
        assert_eq!(barrier().tangent(&u).is_ok(), defined);
    }
}
