//! Stepping in time. Most solutions lie in the space, so that all error is that of the steps.

mod failures;
mod lumping;
mod orders;
mod singular_mass;
mod stepping;

use weakform::{Result, prelude::*};

#[residual_form]
fn cubic(u: Scalar, v: Scalar, w: Point) -> f64 {
    u.powi(3) * v
}

fn line(cells: usize, degree: usize) -> Result<Space<1>> {
    let mesh = Mesh::interval(0.0, 1.0, cells)?;
    Ok(Space::scalar(&mesh, Lagrange(degree))?)
}

fn held(space: &Space<1>) -> Result<Constraints<1>> {
    Ok(Constraints::new(space).fix(space.mesh().boundary(), 0.0)?)
}

fn arch(space: &Space<1>) -> Result<Function<1>> {
    Ok(space.interpolate(|[x]| (std::f64::consts::PI * x).sin())?)
}

/// Asserts that each error falls at this order when `steps` is doubled.
#[track_caller]
fn assert_order<const N: usize>(
    method: Method,
    order: f64,
    steps: usize,
    errors: impl Fn(f64) -> Result<[f64; N]>,
) {
    let [coarse, fine] = [steps, 2 * steps].map(|n| errors(1.0 / n as f64).unwrap());
    for (i, (coarse, fine)) in coarse.into_iter().zip(fine).enumerate() {
        let found = (coarse / fine).log2();
        assert!(
            (order - 0.2..order + 0.4).contains(&found),
            "error {i} of {method:?} falls from {coarse:e} to {fine:e}, at order {found}"
        );
    }
}
