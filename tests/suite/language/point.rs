//! What a form's `integrand` method takes and refuses, and the mistakes that only analysis finds.

use super::*;
use std::fmt::Debug;

#[track_caller]
fn assert_refused(result: Result<impl Debug, impl ToString>, words: &[&str]) {
    let message = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[bilinear_form]
fn stokes((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point, nu: Scalar) -> f64 {
    nu * inner(grad(u), grad(v)) - p * div(v) - q * div(u)
}

#[energy_form]
fn entropy(u: Scalar, w: Point) -> f64 {
    u * u.ln()
}

#[linear_form]
fn source(v: Scalar, w: Point, f: Scalar) -> f64 {
    w.h * f * v
}

#[test]
fn mixed_fields_closures_and_sums() {
    let (trial, test) = (
        (Jet::new(B).grad(M), Jet::new(U)),
        (Jet::new(C).grad(N), Jet::new(V)),
    );
    let form = 2.0 * stokes(|x: [f64; 3]| x[1]) - stokes(0.0);
    let wanted = 2.0 * X[1] * M.dot(&N) - U * N.trace() - V * M.trace();
    assert_close(form.integrand(&trial, &test, Point::at(X)).unwrap(), wanted);
    let energy = (entropy() - source(3.0))
        .integrand(&Jet::new(U), Point::at(X).h(0.5))
        .unwrap();
    assert_close(energy, U * U.ln() - 1.5 * U);
}

#[test]
fn what_is_not_given_is_not_taken_as_zero() {
    let bare = (Jet::new(B), Jet::new(U));
    assert_refused(
        stokes(1.0).integrand(&bare, &bare, Point::at(X)),
        &["stokes", "grad(u)"],
    );
    assert_refused(
        source(1.0).integrand(&Jet::new(V), Point::at(X)),
        &["source", "w.h"],
    );
    assert_refused(
        entropy().integrand(&Jet::new(-1.0), Point::at(X)),
        &["entropy", "NaN"],
    );
}

#[test]
fn a_jet_is_no_coefficient_on_a_mesh_and_a_function_none_at_a_point() {
    let space = Space::scalar(&Mesh::interval(0.0, 1.0, 2).unwrap(), Lagrange(1)).unwrap();
    assert_refused(source(Jet::new(1.0)).assemble(&space), &["`f`", "Jet"]);
    let f = space.interpolate(|x| x[0]).unwrap();
    assert_refused(
        source(&f).integrand(&Jet::new(V), Point::at([0.5]).h(1.0)),
        &["`f`", "mesh"],
    );
}

#[test]
fn an_index_past_the_dimension_of_the_mesh_is_an_error() {
    #[functional]
    fn height(w: Point) -> f64 {
        w.x[2]
    }
    assert_eq!(height().integrand(Point::at(X)).unwrap(), X[2]);
    assert_refused(
        height().integrand(Point::at([0.0; 2])),
        &["height", "index 2 of 2"],
    );
}

#[test]
fn mistakes_within_helpers_are_errors() {
    #[form_fn]
    fn slope(a: Scalar) -> Scalar {
        grad(a)[0]
    }
    #[form_fn]
    fn twice(a: Linear<Scalar>) -> Linear<Scalar> {
        2.0 * a
    }
    #[form_fn]
    fn step(a: Scalar) -> Scalar {
        jump(a)
    }
    #[form_fn(dim = 2)]
    fn plane(a: Scalar) -> Scalar {
        curl(a)[0]
    }
    #[form_fn]
    fn turned(a: Scalar) -> Scalar {
        Complex64::I * a
    }
    #[functional]
    fn form(w: Point, a: Scalar, mistake: u8) -> f64 {
        match mistake {
            0 => slope(a * a),
            1 => step(a),
            2 => plane(a),
            3 => turned(a),
            _ => hess(grad(a)[0])[0][0],
        }
    }
    for (mistake, word) in (0..).zip([
        "computed value",
        "InteriorFacetPoint",
        "2 dimensions",
        "complex",
        "third derivative",
    ]) {
        assert_refused(form(Jet::new(U), mistake).integrand(Point::at(X)), &[word]);
    }

    #[linear_form]
    fn sideless(v: Scalar, w: InteriorFacetPoint) -> f64 {
        twice(v)
    }
    let w = InteriorFacetPoint::at([0.0], [1.0]);
    assert_refused(
        sideless().integrand(&Jet::new(V), w),
        &["`v` has two values"],
    );
}

#[test]
fn a_coefficient_that_jumps_needs_a_side() {
    #[functional]
    fn form(w: InteriorFacetPoint, k: Scalar) -> f64 {
        k
    }
    let mesh = Mesh::interval(0.0, 1.0, 2).unwrap();
    assert_eq!(form(|x: [f64; 1]| x[0]).integrate(&mesh).unwrap(), 0.5);
    let by_cell = ByCell::new(&mesh, &[1.0, 2.0]).unwrap();
    assert_refused(form(&by_cell).integrate(&mesh), &["`k`", "avg"]);
    let jumping = Jet::sides(Jet::new(1.0), Jet::new(2.0));
    assert_refused(
        form(jumping).integrand(InteriorFacetPoint::at([0.0], [1.0])),
        &["`k`", "avg"],
    );
}
