//! `#[form_fn]`.

use super::*;

mod elastic {
    use weakform::prelude::*;

    #[form_fn]
    pub fn strain(u: Linear<Vector>) -> Linear<Matrix> {
        sym(grad(u))
    }

    #[form_fn]
    pub fn stress(e: Linear<Matrix>, p: Linear<Scalar>, mu: Scalar) -> Linear<Matrix> {
        let mut total = 2.0 * mu * e;
        for i in 0..e.len() {
            total[i][i] -= p;
        }
        total
    }

    #[form_fn]
    pub fn lame(young: Scalar, nu: f64) -> (Scalar, Scalar) {
        (
            young * nu / ((1.0 + nu) * (1.0 - 2.0 * nu)),
            young / (2.0 * (1.0 + nu)),
        )
    }
}

#[test]
fn a_linear_helper_takes_trial_test_and_known_fields() {
    #[bilinear_form]
    fn form(u: Vector, v: Vector, w: Point, young: Scalar, old: Vector) -> f64 {
        let (lambda, mu) = elastic::lame(young, 0.25);
        let stress = elastic::stress(elastic::strain(u), -lambda * div(u), mu);
        inner(stress, elastic::strain(v)) * norm(elastic::strain(old))
    }
    let stress = 2.0 * M.symmetric_part() + M.trace() * Matrix3::identity();
    assert_close(
        vector_form(form(2.5, Jet::new(C).grad(N))),
        stress.dot(&N) * N.symmetric_part().norm(),
    );
}

#[test]
fn helpers_serve_pinned_forms_and_may_be_pinned() {
    #[form_fn(dim = 3)]
    fn spin(u: Linear<Vector>, axis: Vector) -> Linear<Vector> {
        cross(axis, u) + curl(u)
    }
    #[bilinear_form(dim = 3)]
    fn form(u: Vector, v: Vector, w: Point) -> f64 {
        dot(spin(u, vector![0.0, 0.0, 2.0]), v)
            + inner(elastic::stress(grad(u), u[0], 0.5), N) * v[0]
    }
    let curl = Vector3::new(
        M[(2, 1)] - M[(1, 2)],
        M[(0, 2)] - M[(2, 0)],
        M[(1, 0)] - M[(0, 1)],
    );
    let wanted =
        (2.0 * Vector3::z().cross(&B) + curl).dot(&C) + (M.dot(&N) - B[0] * N.trace()) * C[0];
    assert_close(vector_form(form()), wanted);
}

struct Conductor {
    cold: f64,
}

impl Conductor {
    #[form_fn]
    fn conductivity(&self, t: Scalar) -> f64 {
        if t < 0.0 {
            return self.cold;
        }
        self.cold + t * t
    }
}

#[form_fn]
fn is_left(w: Point) -> bool {
    w.x[0] < 0.5
}

#[form_fn]
fn half(a: f64) -> f64 {
    a / 2.0
}

#[test]
fn methods_points_and_conditions() {
    #[residual_form]
    fn form(u: Scalar, v: Scalar, w: Point, conductor: Conductor) -> f64 {
        if is_left(w) {
            half(3.0) * conductor.conductivity(u) * v
        } else {
            0.0
        }
    }
    let form = form(Conductor { cold: 2.0 });
    for (u, x, wanted) in [(3.0, 0.1, 16.5), (-3.0, 0.1, 3.0), (3.0, 0.9, 0.0)] {
        assert_close(
            form.integrand(&Jet::new(u), &Jet::new(1.0), Point::at([x]))
                .unwrap(),
            wanted,
        );
    }
}

#[test]
fn a_helper_chooses_sides() {
    #[form_fn]
    fn upwind(u: Linear<Scalar>, b: Vector, w: InteriorFacetPoint) -> Linear<Scalar> {
        dot(b, w.n) * if dot(b, w.n) > 0.0 { plus(u) } else { minus(u) }
    }
    #[bilinear_form]
    fn form(u: Scalar, v: Scalar, w: InteriorFacetPoint, b: Vector, k: Scalar) -> f64 {
        upwind(u, b, w) * jump(v) + dot(avg(k * grad(u)), grad(minus(v))) / w.h
    }
    let u = Jet::sides(Jet::new(2.0).grad([1.0]), Jet::new(3.0).grad([10.0]));
    let v = Jet::sides(Jet::new(5.0), Jet::new(4.5).grad([7.0]));
    let w = InteriorFacetPoint::at([0.0], [1.0]).h(2.0);
    for (b, upstream) in [(4.0, 2.0), (-4.0, 3.0)] {
        let found = form([b], Jet::sides(Jet::new(1.0), Jet::new(0.2)))
            .integrand(&u, &v, w)
            .unwrap();
        assert_close(found, b * upstream * 0.5 + 1.5 * 7.0 / 2.0);
    }
}
