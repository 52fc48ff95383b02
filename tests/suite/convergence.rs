//! Rates of convergence on distorted, renumbered meshes with cells of both orientations.
//!
//! The exact solutions are plane waves. They are prescribed where x < 0.2, and the rest of the
//! boundary has a Robin condition, so that facets and their normals count too.

use std::array::from_fn;
use weakform::form::Form;
use weakform::prelude::*;
use weakform::{Result, forms};

use crate::distortion::distorted;

const NORMAL: [f64; 3] = [0.8, -0.5, 0.6];
const AMPLITUDE: [f64; 3] = [1.0, 0.7, -0.4];
const LAMBDA: f64 = 1.5;
const MU: f64 = 0.8;

#[linear_form]
fn robin_load(v: Scalar, w: FacetPoint, value: Scalar, gradient: Vector) -> f64 {
    (dot(gradient, w.n) + value) * v
}

#[linear_form]
fn spring_load(v: Vector, w: FacetPoint, value: Vector, gradient: Matrix) -> f64 {
    let stress = 2.0 * MU * sym(gradient) + LAMBDA * trace(gradient) * identity();
    dot(stress * w.n + value, v)
}

/// A function of the distance along `NORMAL`.
#[derive(Clone, Copy, Debug)]
enum Profile {
    Sine,
    Power(usize),
}

impl Profile {
    /// No rule is exact on a warped facet. With one rule on both sides of the Robin condition its
    /// errors cancel, and a polynomial comes out to rounding.
    fn on_facets<const D: usize, A>(
        self,
        degree: usize,
        form: Form<D, A, FacetPoint>,
    ) -> Form<D, A, FacetPoint> {
        match self {
            Self::Sine => form,
            Self::Power(_) => form.degree(2 * degree + 4),
        }
    }

    fn derivative<const D: usize>(self, order: usize, x: [f64; D]) -> f64 {
        let s = 0.3 + (0..D).map(|a| NORMAL[a] * x[a]).sum::<f64>();
        match self {
            Self::Sine => {
                3f64.powi(order as i32)
                    * (3.0 * s + order as f64 * std::f64::consts::FRAC_PI_2).sin()
            }
            Self::Power(k) if order > k => 0.0,
            Self::Power(k) => {
                (k - order + 1..=k).product::<usize>() as f64 * s.powi((k - order) as i32)
            }
        }
    }
}

/// The errors in the L2 norm and in the H1 seminorm.
type Errors = [f64; 2];
type Problem<const D: usize> = fn(&Mesh<D>, usize, Profile) -> Result<Errors>;

fn problems<const D: usize>() -> [(&'static str, Problem<D>); 2] {
    [("Poisson", poisson), ("elasticity", elasticity)]
}

fn product<const D: usize>(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

fn poisson<const D: usize>(mesh: &Mesh<D>, degree: usize, profile: Profile) -> Result<Errors> {
    let value = move |x: [f64; D]| profile.derivative(0, x);
    let gradient =
        move |x: [f64; D]| -> [f64; D] { from_fn(|a| NORMAL[a] * profile.derivative(1, x)) };
    let source = move |x: [f64; D]| -product::<D>(NORMAL, NORMAL) * profile.derivative(2, x);

    let space = Space::scalar(mesh, Lagrange(degree))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 0.2)?, value)?;
    let a = forms::laplace() + profile.on_facets(degree, forms::facet_mass(1.0));
    let l = forms::source(source) + profile.on_facets(degree, robin_load(value, gradient));
    let u = solve(&a, &l, &fixed)?;
    Ok([u.l2_error(value)?, u.h1_seminorm_error(gradient)?])
}

fn elasticity<const D: usize>(mesh: &Mesh<D>, degree: usize, profile: Profile) -> Result<Errors> {
    let value =
        move |x: [f64; D]| -> [f64; D] { from_fn(|i| AMPLITUDE[i] * profile.derivative(0, x)) };
    let gradient = move |x: [f64; D]| -> [[f64; D]; D] {
        let slope = profile.derivative(1, x);
        from_fn(|i| from_fn(|j| AMPLITUDE[i] * NORMAL[j] * slope))
    };
    let shear = MU * product::<D>(NORMAL, NORMAL);
    let dilation = (LAMBDA + MU) * product::<D>(NORMAL, AMPLITUDE);
    let source = move |x: [f64; D]| -> [f64; D] {
        from_fn(|i| -(shear * AMPLITUDE[i] + dilation * NORMAL[i]) * profile.derivative(2, x))
    };

    let space = Space::vector(mesh, Lagrange(degree))?;
    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 0.2)?, value)?;
    let a =
        forms::elasticity(LAMBDA, MU) + profile.on_facets(degree, forms::facet_vector_mass(1.0));
    let l = forms::vector_source(source) + profile.on_facets(degree, spring_load(value, gradient));
    let u = solve(&a, &l, &fixed)?;
    Ok([u.l2_error(value)?, u.h1_seminorm_error(gradient)?])
}

/// Each case is a degree and the divisions of two meshes.
fn check_rates<const D: usize>(cell_type: CellType, cases: &[(usize, [usize; 2])]) -> Result<()> {
    for &(degree, [n, m]) in cases {
        let meshes = [distorted::<D>(cell_type, n)?, distorted(cell_type, m)?];
        for (name, errors) in problems() {
            let coarse = errors(&meshes[0], degree, Profile::Sine)?;
            let fine = errors(&meshes[1], degree, Profile::Sine)?;
            for (k, norm, expected) in [(0, "L2", degree + 1), (1, "H1", degree)] {
                let rate = (coarse[k] / fine[k]).ln() / (m as f64 / n as f64).ln();
                let case = format!("{name}, {cell_type:?}, degree {degree}, {norm}");
                println!("{case}: error {:.2e}, rate {rate:.2}", fine[k]);
                // Meshes this coarse miss the limit a little. A fault costs half an order or more.
                assert!(
                    (rate - expected as f64).abs() < 0.3,
                    "{case}: the rate is {rate}"
                );
            }
        }
    }
    Ok(())
}

/// A space of degree k on cells of degree g holds the polynomials of degree k / g.
fn check_polynomials<const D: usize>(cell_type: CellType, divisions: usize) -> Result<()> {
    let mesh = distorted::<D>(cell_type, divisions)?;
    for degree in cell_type.degree()..=6 {
        for (name, errors) in problems() {
            let errors = errors(&mesh, degree, Profile::Power(degree / cell_type.degree()))?;
            let case = format!("{name}, {cell_type:?}, degree {degree}");
            println!("{case}: errors {:.2e}, {:.2e}", errors[0], errors[1]);
            assert!(
                errors.iter().all(|&error| error < 1e-11),
                "{case}: the errors are {errors:?}"
            );
        }
    }
    Ok(())
}

const LINES: [(usize, [usize; 2]); 6] = [
    (1, [8, 16]),
    (2, [8, 16]),
    (3, [8, 16]),
    (4, [8, 16]),
    (5, [8, 16]),
    (6, [8, 12]),
];
const PLANES: [(usize, [usize; 2]); 6] = [
    (1, [8, 16]),
    (2, [8, 16]),
    (3, [4, 8]),
    (4, [4, 8]),
    (5, [4, 8]),
    (6, [4, 8]),
];
const SOLIDS: [(usize, [usize; 2]); 3] = [(1, [6, 8]), (2, [4, 6]), (3, [2, 4])];

macro_rules! cases {
    ($($name:ident: $cell_type:ident, $dim:literal, $rates:ident;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn converge_at_the_full_rate() -> Result<()> {
                check_rates::<$dim>(CellType::$cell_type, &$rates)
            }

            #[test]
            fn reproduce_polynomials() -> Result<()> {
                check_polynomials::<$dim>(CellType::$cell_type, 2)
            }
        }
    )*};
}

cases! {
    segments: Segment2, 1, LINES;
    quadratic_segments: Segment3, 1, LINES;
    triangles: Triangle3, 2, PLANES;
    quadratic_triangles: Triangle6, 2, PLANES;
    quadrilaterals: Quadrilateral4, 2, PLANES;
    quadratic_quadrilaterals: Quadrilateral9, 2, PLANES;
    tetrahedra: Tetrahedron4, 3, SOLIDS;
    quadratic_tetrahedra: Tetrahedron10, 3, SOLIDS;
    hexahedra: Hexahedron8, 3, SOLIDS;
    quadratic_hexahedra: Hexahedron27, 3, SOLIDS;
}
