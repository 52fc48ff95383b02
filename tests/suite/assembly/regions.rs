//! Fields on part of a mesh, mixed and complex forms, and each kind of coefficient.

use weakform::prelude::*;

use super::meshes::{Random, bent, turned};
use super::{assert_close, jumps, mass, product, value};

/// The unit square, and its parts left and right of x = 0.25.
pub fn split() -> (Mesh<2>, Cells, Cells) {
    let mesh = turned(CellType::Triangle3, 12, |x: [f64; 2]| x);
    let left = mesh.cells_where(|[x, _]| x < 0.251).unwrap();
    let right = mesh.cells_where(|[x, _]| x > 0.249).unwrap();
    (mesh, left, right)
}

fn total(matrix: CsrMatrix) -> f64 {
    matrix.data().iter().sum()
}

#[bilinear_form]
fn normal_mass(u: Scalar, v: Scalar, w: FacetPoint) -> f64 {
    w.n[0] * w.x[0] * u * v
}

#[bilinear_form]
fn across(u: Scalar, v: Scalar, w: InteriorFacetPoint) -> f64 {
    avg(u) * avg(v)
}

#[test]
fn defaults_are_those_of_the_region() {
    let (mesh, left, right) = split();
    let [on_left, on_right] =
        [&left, &right].map(|cells| Space::<2, Scalar>::new_on(&mesh, cells, Lagrange(2)).unwrap());
    // The coefficient is not needed where the field does not live.
    let c = ByRegion::new([(&right, 2.0)]).unwrap();
    assert_close(
        total(mass::<2>(&c).assemble(&on_right).unwrap()),
        1.5,
        "cells",
    );
    assert_close(
        total(normal_mass::<2>().assemble(&on_right).unwrap()),
        0.75,
        "boundary",
    );
    // Two vertical lines, eleven horizontal ones and 36 diagonals.
    let length = 2.0 + 11.0 / 4.0 + 3.0 * 2_f64.sqrt();
    assert_close(
        total(across::<2>().assemble(&on_left).unwrap()),
        length,
        "interior",
    );

    // Of the other part's boundary only the cut is left, and it is seen from the field's side.
    for (space, other, expected) in [(&on_left, &right, 0.25), (&on_right, &left, -0.25)] {
        let form = normal_mass::<2>().on(other.boundary());
        assert_close(total(form.assemble(space).unwrap()), expected, "the cut");
    }
    let coupling = across::<2>().on(left.interface(&right).unwrap());
    assert_close(
        total(coupling.assemble_between(&on_left, &on_right).unwrap()),
        0.25,
        "between",
    );
}

#[residual_form]
fn coupled((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point) -> f64 {
    (1.0 + p * p) * dot(u, v) + (div(u) + p) * q
}

#[test]
fn a_field_is_zero_outside_its_region() {
    let (mesh, left, _) = split();
    let pressures = Space::<2, Scalar>::new_on(&mesh, &left, Lagrange(1)).unwrap();
    let space = Space::mixed((&Space::vector(&mesh, Lagrange(2)).unwrap(), &pressures)).unwrap();
    let state = space
        .interpolate(|[x, _]: [f64; 2]| ([x, 0.0], 2.0))
        .unwrap();
    let (residual, ones) = (
        coupled::<2>().residual(&state).unwrap(),
        vec![1.0; space.len()],
    );
    assert_close(residual.iter().sum(), 0.5 + 4.0 / 32.0 + 0.75, "residual");
    // Along (1, 1, 1): 2 (1 + p²) + 2 p x, and 1 for q.
    let tangent = coupled::<2>().tangent(&state).unwrap();
    assert_close(
        product(&ones, &tangent, &ones),
        2.0 + 2.0 + 4.0 / 32.0 + 0.25,
        "tangent",
    );
}

#[bilinear_form(complex)]
fn complex_drift(u: Scalar, v: Scalar, w: Point, c: Scalar) -> Complex64 {
    c * grad(u)[0] * v
}

#[bilinear_form]
fn real_drift(u: Scalar, v: Scalar, w: Point, c: Scalar) -> f64 {
    c * grad(u)[0] * v
}

#[test]
fn a_complex_sum_is_the_sum_of_its_parts() {
    let mesh = bent::<2>(CellType::Triangle3, 5);
    let space = Space::scalar(&mesh, Lagrange(2)).unwrap();
    let c = |x: [f64; 2]| Complex64::new(x[0], 2.0 * x[1]);
    let (a, b) = (Complex64::new(0.5, -2.0), Complex64::new(0.0, 3.0));
    let matrix = |form: BilinearForm<2>| (form + 0.0 * jumps::<2>()).assemble(&space).unwrap();
    let parts = [
        (a, matrix(real_drift(|x: [f64; 2]| x[0]).placed())),
        (
            a * Complex64::I,
            matrix(real_drift(|x: [f64; 2]| 2.0 * x[1]).placed()),
        ),
        (b, matrix(jumps().placed())),
        (Complex64::ONE, matrix(mass(1.0).placed())),
    ];
    let function = space.interpolate(c).unwrap();
    for drift in [complex_drift::<2>(c), complex_drift::<2>(&function)] {
        let form = a * drift + b * jumps::<2>() + mass::<2>(1.0);
        for (k, found) in form.assemble(&space).unwrap().data().iter().enumerate() {
            let expected: Complex64 = parts
                .iter()
                .map(|(factor, part)| factor * part.data()[k])
                .sum();
            assert_close((found - expected).norm(), 0.0, k);
        }
    }
}

#[functional]
fn slope(w: Point, f: Scalar) -> Scalar {
    grad(f)[0] + f
}

#[test]
fn piecewise_constants_have_no_gradient() {
    let mesh = bent::<2>(CellType::Quadrilateral4, 5);
    let values = Random(2).numbers(25);
    let found = slope::<2>(&ByCell::new(&mesh, &values).unwrap())
        .average_by_cell(&mesh)
        .unwrap();
    found
        .iter()
        .zip(&values)
        .for_each(|(&a, &b)| assert_close(a, b, "by cell"));
    assert_close(slope::<2>(3.0).integrate(&mesh).unwrap(), 3.0, "constant");
}

#[functional]
fn accumulate(w: Point, old: Scalar) -> Scalar {
    old + w.x[1] * w.x[1]
}

#[test]
fn state_at_points_is_updated_and_read() {
    let (mesh, _, right) = split();
    let on_cells = QuadratureState::<2>::zeros_on(&mesh, &right, 2).unwrap();
    let on_facets = QuadratureState::<2>::zeros_on(&mesh, mesh.boundary(), 3).unwrap();
    for (mut state, of_cells, expected) in [(on_cells, true, 0.5), (on_facets, false, 10.0 / 3.0)] {
        for _ in 0..2 {
            state.update(&accumulate::<2>(&state)).unwrap();
        }
        for ([_, y], &found) in state.positions().iter().zip(state.values()) {
            assert_close(found, 2.0 * y * y, "value");
        }
        let by_hand = state
            .weights()
            .iter()
            .zip(state.values())
            .map(|(w, f)| w * f)
            .sum();
        assert_close(by_hand, expected, "weights");
        let form = if of_cells {
            value::<2>(&state).on(&right)
        } else {
            value::<2>(&state).on(mesh.boundary())
        };
        assert_close(form.integrate(&mesh).unwrap(), expected, "integral");
    }
}
