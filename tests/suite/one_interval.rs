//! Matrices and vectors of one linear element on [0, 1], against closed forms and GetFEM.

use weakform::Result;
use weakform::forms::{self, Isotropic};
use weakform::prelude::*;

use crate::common::within;

#[energy_form]
fn dirichlet_energy(u: Scalar, w: Point) -> f64 {
    0.5 * dot(grad(u), grad(u))
}

#[linear_form]
fn sine(v: Scalar, w: Point) -> f64 {
    w.x[0].sin() * v
}

fn scalar_space() -> Result<Space<1>> {
    Ok(Space::scalar(&Mesh::interval(0.0, 1.0, 1)?, Lagrange(1))?)
}

fn steel() -> Result<Isotropic> {
    Ok(Isotropic::from_young_poisson(21e6, 0.3)?)
}

/// The unknowns field after field, and within a field from left to right.
fn order<K>(space: &Space<1, K>) -> Result<Vec<usize>> {
    let mut order = Vec::new();
    for range in space.ranges() {
        let x = |index| Ok::<_, weakform::Error>(space.unknown(index)?.position.coordinates()[0]);
        let (a, b) = (range.start, range.start + 1);
        order.extend(if x(a)? < x(b)? { [a, b] } else { [b, a] });
    }
    Ok(order)
}

#[track_caller]
fn assert_matrix<const N: usize>(found: &CsrMatrix, order: &[usize], expected: [[f64; N]; N]) {
    assert_eq!(found.shape(), (N, N));
    for i in 0..N {
        for j in 0..N {
            let entry = found.get(order[i], order[j]).copied().unwrap_or(0.0);
            let tolerance = if expected[i][j] == 0.0 { 1e-10 } else { 1e-8 };
            within(entry, expected[i][j], tolerance);
        }
    }
}

#[test]
fn second_derivative_of_a_potential() -> Result<()> {
    let space = scalar_space()?;
    let tangent = dirichlet_energy().tangent(&space.zero())?;
    assert_matrix(&tangent, &order(&space)?, [[1.0, -1.0], [-1.0, 1.0]]);
    Ok(())
}

#[test]
fn mixed_matrix() -> Result<()> {
    let pressure = scalar_space()?;
    let space = Space::mixed((&Space::vector(pressure.mesh(), Lagrange(1))?, &pressure))?;
    let matrix = forms::stokes(2.0 * steel()?.mu()).assemble(&space)?;
    let a = 16153846.15;
    #[rustfmt::skip]
    let expected = [
        [  a,   -a,  0.5,  0.5],
        [ -a,    a, -0.5, -0.5],
        [0.5, -0.5,  0.0,  0.0],
        [0.5, -0.5,  0.0,  0.0],
    ];
    assert_matrix(&matrix, &order(&space)?, expected);
    Ok(())
}

#[test]
fn load_vectors() -> Result<()> {
    let space = scalar_space()?;
    let (sin, cos) = 1f64.sin_cos();
    for (form, expected) in [
        (forms::source(1.0), [0.5, 0.5]),
        (sine().degree(3), [0.1576735228, 0.3019142896]),
        (sine().degree(12), [1.0 - sin, sin - cos]),
    ] {
        let vector = form.assemble(&space)?;
        for (index, expected) in order(&space)?.into_iter().zip(expected) {
            within(vector[index], expected, 1e-8);
        }
    }
    Ok(())
}

#[test]
fn saint_venant_kirchhoff_bar() -> Result<()> {
    let space = Space::vector(scalar_space()?.mesh(), Lagrange(1))?;
    let (u, end) = (space.interpolate(|[x]| [0.1 * x])?, order(&space)?[1]);
    let energy = forms::saint_venant_kirchhoff(steel()?.lambda(), steel()?.mu());
    within(energy.value(&u)?, 155834.1346, 1e-8);
    within(energy.residual(&u)?[end], 3265096.154, 1e-8);
    within(
        *energy.tangent(&u)?.get(end, end).unwrap(),
        37174038.46,
        1e-8,
    );
    Ok(())
}
