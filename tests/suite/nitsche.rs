//! Dirichlet conditions by a penalty and by Nitsche's method.

use crate::common::{square, within};
use weakform::forms::*;
use weakform::{Result, prelude::*, solve_with};

/// It is harmonic.
fn exact([x, y]: [f64; 2]) -> f64 {
    x.exp() * y.sin()
}

#[test]
fn nitsche_is_definite_and_converges_at_the_optimal_rate() -> Result<()> {
    for p in 1..=3 {
        let gamma = 20.0 * (p * p) as f64;
        let error = |n| -> Result<f64> {
            let free = Constraints::new(&Space::scalar(&square(n), Lagrange(p))?);
            let a = diffusion(3.0) + nitsche(3.0, gamma);
            let (u, _) = solve_with(&a, &nitsche_load(3.0, gamma, exact), &free, &Cholesky)?;
            Ok(u.l2_error(exact)?)
        };
        within((error(8)? / error(16)?).log2(), p as f64 + 1.0, 0.1);
    }
    Ok(())
}

#[test]
fn elastic_nitsche_is_consistent_and_definite_for_any_material() -> Result<()> {
    // Its divergence is constant and its components are harmonic, so it needs no body force.
    let g = |[x, y]: [f64; 2]| [x * x - y * y + x, 0.5 * y - 2.0 * x * y];
    let free = Constraints::new(&Space::vector(&square(3), Lagrange(2))?);
    for lambda in [0.0, 2.0, 1e4] {
        let a = elasticity(lambda, 1.5) + elastic_nitsche(lambda, 1.5, 80.0);
        let l = elastic_nitsche_load(lambda, 1.5, 80.0, g);
        within(
            solve_with(&a, &l, &free, &Cholesky)?.0.l2_error(g)?,
            0.0,
            1e-10,
        );
    }
    let a = elasticity(2.0, 1.5) + vector_penalty(1e8);
    within(
        solve(&a, &vector_penalty_load(1e8, g), &free)?.l2_error(g)?,
        0.0,
        1e-6,
    );
    Ok(())
}

#[test]
fn the_error_of_a_penalty_is_inverse_to_it() -> Result<()> {
    let g = |[x, y]: [f64; 2]| x * x - y * y;
    let free = Constraints::new(&Space::scalar(&square(4), Lagrange(2))?);
    let error = |kappa: f64| -> Result<f64> {
        let u = solve(
            &(laplace() + penalty(kappa)),
            &penalty_load(kappa, g),
            &free,
        )?;
        Ok(u.l2_error(g)?)
    };
    within(error(1e6)? / error(1e8)?, 100.0, 0.1);
    Ok(())
}
