//! Curved cells, second derivatives, curves and surfaces, and the default quadrature.

use std::f64::consts::PI;

use weakform::prelude::*;

use super::meshes::{Random, bent, shear, turned};
use super::{assert_close, mass, product, value};

#[functional]
fn hessian(w: Point, f: Scalar) -> Matrix {
    hess(f)
}

#[functional]
fn gradient(w: Point, f: Scalar) -> Vector {
    grad(f)
}

#[bilinear_form]
fn weighted_hessian(u: Scalar, v: Scalar, w: Point, weights: Matrix) -> f64 {
    inner(hess(u), weights) * v
}

/// A quadratic lies in the space of twice the geometry's degree. Its Hessian is right only with
/// the term for the curvature of the map.
fn check_hessian<const D: usize>(mesh: &Mesh<D>, degree: usize) {
    let case = mesh.cell_type(0).unwrap();
    let entry = |a: usize, b: usize| 1.0 + (a + b) as f64 + (a * b) as f64;
    let pairs = || (0..D).flat_map(|a| (0..D).map(move |b| (a, b)));
    let space = Space::scalar(mesh, Lagrange(degree)).unwrap();
    let quadratic = |x: [f64; D]| {
        3.0 * x[0]
            + pairs()
                .map(|(a, b)| 0.5 * entry(a, b) * x[a] * x[b])
                .sum::<f64>()
    };
    let f = space.interpolate(quadratic).unwrap();
    let volume = value::<D>(1.0).integrate(mesh).unwrap();
    let found = hessian::<D>(&f).integrate(mesh).unwrap();
    pairs().for_each(|(a, b)| assert_close(found[(a, b)], entry(a, b) * volume, (case, a, b)));

    let weights: [[f64; D]; D] =
        std::array::from_fn(|a| std::array::from_fn(|b| (1 + a + 3 * b) as f64));
    let matrix = weighted_hessian::<D>(weights).assemble(&space).unwrap();
    let expected: f64 = pairs()
        .map(|(a, b)| weights[a][b] * entry(a, b) * volume)
        .sum();
    assert_close(
        product(&vec![1.0; space.len()], &matrix, f.values()),
        expected,
        case,
    );
}

#[test]
fn hessians_of_quadratics() {
    use CellType::*;
    check_hessian(&bent::<1>(Segment3, 3), 4);
    check_hessian(&bent::<2>(Triangle3, 5), 2);
    check_hessian(&bent::<2>(Triangle6, 3), 4);
    check_hessian(&bent::<2>(Quadrilateral4, 3), 2);
    check_hessian(&bent::<2>(Quadrilateral9, 3), 4);
    check_hessian(&bent::<3>(Tetrahedron4, 2), 2);
    check_hessian(&bent::<3>(Tetrahedron10, 2), 4);
    check_hessian(&bent::<3>(Hexahedron8, 2), 2);
    check_hessian(&turned(Hexahedron8, 4, shear::<3>), 2);
}

#[functional]
fn conormal_flux(w: FacetPoint) -> Scalar {
    dot(w.x, w.n)
}

#[bilinear_form]
fn stiffness(u: Scalar, v: Scalar, w: Point) -> f64 {
    dot(grad(u), grad(v))
}

#[test]
fn a_plane_in_space_is_like_the_plane() {
    // An isometry onto the plane with the normal (2, -2, 1) / 3.
    let lift = |x| {
        let [s, t] = super::meshes::bend(x);
        [
            (2.0 * s - t) / 3.0 + 1.0,
            (s - 2.0 * t) / 3.0,
            (-2.0 * s - 2.0 * t) / 3.0,
        ]
    };
    for cell_type in [
        CellType::Triangle3,
        CellType::Triangle6,
        CellType::Quadrilateral4,
    ] {
        let mesh = turned(cell_type, 5, lift);
        assert_close(value::<3>(1.0).integrate(&mesh).unwrap(), 1.0, cell_type);
        assert_close(
            conormal_flux::<3>().integrate(&mesh).unwrap(),
            2.0,
            cell_type,
        );
        let space = Space::scalar(&mesh, Lagrange(4)).unwrap();
        let f = space.interpolate(|x: [f64; 3]| x[2]).unwrap();
        let tangential = gradient::<3>(&f).integrate(&mesh).unwrap();
        for (found, expected) in tangential.iter().zip([-2.0, 2.0, 8.0]) {
            assert_close(*found, expected / 9.0, cell_type);
        }
        let matrix = stiffness::<3>().assemble(&space).unwrap();
        assert_close(
            product(f.values(), &matrix, f.values()),
            8.0 / 9.0,
            cell_type,
        );
        let g = space.interpolate(|x: [f64; 3]| x[2] * x[2]).unwrap();
        assert_close(
            hessian::<3>(&g).integrate(&mesh).unwrap().trace(),
            16.0 / 9.0,
            cell_type,
        );
    }
}

#[test]
fn curved_surfaces_and_curves() {
    let near = |found: f64, expected: f64, what: &str| {
        // The error of the cubic geometry, not of the rule.
        assert!(
            (found - expected).abs() < 1e-4 * expected.abs(),
            "{what}: {found} is not {expected}"
        );
    };
    let half_pipe = |[s, z]: [f64; 2]| [(PI * s).cos(), (PI * s).sin(), z];
    for cell_type in [CellType::Triangle10, CellType::Quadrilateral16] {
        let mesh = turned(cell_type, 20, half_pipe);
        near(value::<3>(1.0).integrate(&mesh).unwrap(), PI, "area");
        // Only the top edge contributes: elsewhere the conormal is perpendicular to x.
        near(
            conormal_flux::<3>().integrate(&mesh).unwrap(),
            PI,
            "conormal",
        );
        // The Laplace-Beltrami operator takes y to -y. The curvature of cubic cells has an error of
        // second order, which extrapolation removes.
        let [coarse, fine] = [turned(cell_type, 10, half_pipe), mesh].map(|mesh| {
            let y = Space::scalar(&mesh, Lagrange(3))
                .unwrap()
                .interpolate(|x: [f64; 3]| x[1])
                .unwrap();
            hessian::<3>(&y).integrate(&mesh).unwrap().trace()
        });
        near((4.0 * fine - coarse) / 3.0, -2.0, "Laplace-Beltrami");
    }
    let helix = turned(CellType::Segment4, 40, |[t]| {
        [(4.0 * t).cos(), (4.0 * t).sin(), 3.0 * t]
    });
    near(value::<3>(1.0).integrate(&helix).unwrap(), 5.0, "length");
    near(
        conormal_flux::<3>().integrate(&helix).unwrap(),
        9.0 / 5.0,
        "ends",
    );
    let arc = turned(CellType::Segment4, 9, |[t]| [t.cos(), t.sin()]);
    let x = Space::scalar(&arc, Lagrange(3))
        .unwrap()
        .interpolate(|x: [f64; 2]| x[0])
        .unwrap();
    near(
        gradient::<2>(&x).integrate(&arc).unwrap()[0],
        0.5 - 0.25 * 2_f64.sin(),
        "sin²",
    );
}

#[functional]
fn moment(w: Point) -> Scalar {
    w.x[0].powi(3) * w.x[1] * w.x[1]
}

#[bilinear_form]
fn mostly_mass(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * v + 1e-20 * dot(grad(u), grad(v))
}

fn check_default_degree<const D: usize>(mesh: &Mesh<D>) {
    let case = mesh.cell_type(0).unwrap();
    assert_close(moment::<D>().integrate(mesh).unwrap(), 1.0 / 12.0, case);
    let space = Space::scalar(mesh, Lagrange(2)).unwrap();
    let u = Random(7).numbers(space.len());
    let square = |form: BilinearForm<D, Scalar, Scalar, Point>| {
        product(&u, &form.assemble(&space).unwrap(), &u)
    };
    let exact = square(mass(1.0).degree(14));
    assert_close(square(mass(1.0)), exact, case);
    assert_close(square(mostly_mass()), exact, case);
}

#[test]
fn polynomials_are_exact_on_curved_cells() {
    use CellType::*;
    for cell_type in [
        Triangle6,
        Triangle10,
        Quadrilateral4,
        Quadrilateral8,
        Quadrilateral16,
    ] {
        check_default_degree(&bent::<2>(cell_type, 2));
    }
    for cell_type in [Tetrahedron10, Hexahedron8, Hexahedron27, Prism6, Prism18] {
        check_default_degree(&bent::<3>(cell_type, 2));
    }
}

#[test]
fn laplace_on_distorted_hexahedra_gets_the_usual_rule() {
    let mesh = bent::<3>(CellType::Hexahedron8, 2);
    for degree in [1, 2] {
        let space = Space::scalar(&mesh, Lagrange(degree)).unwrap();
        let usual = stiffness::<3>()
            .degree(2 * degree + 1)
            .assemble(&space)
            .unwrap();
        assert_eq!(stiffness::<3>().assemble(&space).unwrap(), usual);
    }
}

#[test]
fn a_far_or_tiny_mesh_keeps_its_digits() {
    for (shift, scale) in [(2_f64.powi(30), 1.0), (0.0, 1e-9), (0.0, 1e9)] {
        let mesh = turned(CellType::Quadrilateral4, 2, |[x, y]| {
            [shift + scale * x * (1.0 + y), scale * y]
        });
        let area = value::<2>(1.0).integrate(&mesh).unwrap();
        assert_close(area / (scale * scale), 1.5, (shift, scale));
    }
}
