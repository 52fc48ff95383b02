//! Problems with known solutions.

use std::array::from_fn;
use std::f64::consts::PI;

use super::*;
use crate::assembly::meshes::{bent, turned};
use crate::common::{reference, within};
use weakform::{Result, forms};

const DIV: [f64; 3] = [1.0, 0.0, 0.0];
const CURL: [f64; 3] = [0.0, 1.0, 0.0];

#[linear_form]
fn load(v: Vector, w: Point, f: Vector, slope: Matrix, weights: [f64; 3]) -> f64 {
    dot(f, v) + weights[0] * trace(slope) * div(v) + weights[1] * inner(skew(slope), grad(v))
}

/// The L2 error of the best approximation of a smooth field in H(div) or H(curl).
fn error<const D: usize>(space: &Space<D, Vector>, is_div: bool) -> Result<f64> {
    let wave = |a: usize, b: usize| [1.0, -0.8, 0.5, 0.6][(a + 2 * b) % 4];
    let phase = move |x: [f64; D], a| (0..D).map(|b| wave(a, b) * x[b]).sum::<f64>() + a as f64;
    let f = move |x: [f64; D]| -> [f64; D] { from_fn(|a| phase(x, a).sin()) };
    let slope = move |x: [f64; D]| -> [[f64; D]; D] {
        from_fn(|a| from_fn(|b| wave(a, b) * phase(x, a).cos()))
    };
    let weights = if is_div { DIV } else { CURL };
    let u = solve(
        &product(weights),
        &load(f, slope, weights),
        &Constraints::new(space),
    )?;
    Ok(u.l2_error(f)?)
}

fn check_rates<const D: usize>(coarse: Mesh<D>, fine: Option<Mesh<D>>) -> Result<()> {
    let fine = match fine {
        Some(fine) => fine,
        None => coarse.refine()?.into_mesh(),
    };
    let pairs = vector_spaces(&coarse).into_iter().zip(vector_spaces(&fine));
    for (((coarse, is_div), (fine, _)), expected) in pairs.zip([1.0, 1.0, 2.0, 2.0, 2.0]) {
        let rate = (error(&coarse, is_div)? / error(&fine, is_div)?).log2();
        assert!((rate - expected).abs() < 0.2, "rate {rate} of {fine:?}");
    }
    Ok(())
}

#[test]
fn vector_elements_converge_in_the_plane() -> Result<()> {
    use CellType::*;
    for cell_type in [Triangle3, Triangle6, Quadrilateral4, Quadrilateral9] {
        check_rates::<2>(bent(cell_type, 6), None)?;
        check_rates::<2>(bent(cell_type, 6), Some(bent(cell_type, 12)))?;
    }
    Ok(())
}

#[test]
fn vector_elements_converge_in_space() -> Result<()> {
    use CellType::*;
    check_rates::<3>(bent(Tetrahedron10, 3), Some(bent(Tetrahedron10, 6)))?;
    check_rates::<3>(bent(Hexahedron8, 3), None)
}

/// The counts are those of scikit-fem and NGSolve.
#[test]
fn a_cavity_has_one_free_unknown_for_each_interior_edge() -> Result<()> {
    fn free<const D: usize>(mesh: Mesh<D>) -> Result<usize> {
        let space = Space::vector(&mesh, Nedelec(1))?;
        Ok(Constraints::new(&space)
            .fix(mesh.boundary(), [0.0; D])?
            .free_count())
    }
    assert_eq!(free::<2>(reference("square"))?, 346);
    assert_eq!(free::<3>(reference("cube"))?, 264);
    Ok(())
}

#[test]
fn stable_pairs_solve_stokes_flow() -> Result<()> {
    // Nothing flows through the boundary, so that the interpolated data conserve mass too.
    let velocity = |[x, y]: [f64; 2]| {
        [
            (PI * x).sin() * (PI * y).cos(),
            -(PI * x).cos() * (PI * y).sin(),
        ]
    };
    let pressure = |[x, y]: [f64; 2]| x * y - 0.25;
    let force =
        move |x: [f64; 2]| -> [f64; 2] { from_fn(|a| 2.0 * PI * PI * velocity(x)[a] + x[1 - a]) };
    let errors = |n: usize, is_mini: bool| -> Result<[f64; 2]> {
        let mesh: Mesh<2> = bent(CellType::Triangle3, n);
        let (v, q, pin) = if is_mini {
            (
                Space::vector(&mesh, Mini)?,
                Space::scalar(&mesh, Lagrange(1))?,
                0,
            )
        } else {
            (
                Space::vector(&mesh, CrouzeixRaviart)?,
                Space::scalar(&mesh, Discontinuous(0))?,
                1,
            )
        };
        let pin: [f64; 2] = q.unknown(pin)?.position.coordinates().try_into().unwrap();
        let fixed = Constraints::new(&Space::mixed((&v, &q))?)
            .fix_part::<0>(mesh.boundary(), velocity)?
            .fix_part::<1>(pin, 0.0)?;
        let (u, p) = solve(
            &forms::stokes(1.0),
            &forms::vector_source(force).in_part::<0>(),
            &fixed,
        )?
        .split();
        let mean = p.integral()?;
        Ok([u.l2_error(velocity)?, p.l2_error(|x| pressure(x) + mean)?])
    };
    for is_mini in [true, false] {
        let (coarse, fine) = (errors(8, is_mini)?, errors(16, is_mini)?);
        let [u_rate, p_rate] = [0, 1].map(|k| (coarse[k] / fine[k]).log2());
        assert!(
            (u_rate - 2.0).abs() < 0.15 && p_rate > 0.9,
            "{u_rate}, {p_rate}"
        );
    }
    Ok(())
}

/// Under a uniform load the deflection is x (1 − 2x² + x³) / 24, and cubics are exact at the nodes.
#[test]
fn a_simply_supported_beam_is_exact_at_its_nodes() -> Result<()> {
    #[bilinear_form]
    fn bending(u: Scalar, v: Scalar, w: Point) -> f64 {
        inner(hess(u), hess(v))
    }
    let mesh = turned(
        CellType::Segment2,
        40,
        |[x]: [f64; 1]| [x * (1.0 + x) / 2.0],
    );
    let fixed = Constraints::new(&Space::scalar(&mesh, Hermite)?).fix(mesh.boundary(), 0.0)?;
    let u = solve(&bending(), &forms::source(1.0), &fixed)?;
    for node in 1..40 {
        let [x] = mesh.point(node).unwrap();
        within(u.at([x])?, x * (1.0 - 2.0 * x * x + x.powi(3)) / 24.0, 1e-8);
    }
    within(u.gradient_at([0.0])?.x, 1.0 / 24.0, 1e-8);
    Ok(())
}
