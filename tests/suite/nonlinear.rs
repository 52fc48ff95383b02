//! Sums with residuals and energies, and Newton's method under constraints.

use crate::common::*;
use weakform::solvers::NewtonError;
use weakform::{Error, Result, prelude::*};

#[energy_form]
fn dirichlet(u: Scalar, w: Point) -> f64 {
    0.5 * dot(grad(u), grad(u))
}

#[residual_form]
fn cubic(u: Scalar, v: Scalar, w: Point) -> f64 {
    u.powi(3) * v
}

#[residual_form]
fn porous(u: Scalar, v: Scalar, w: Point) -> f64 {
    u * dot(grad(u), grad(v))
}

/// A compressible neo-Hookean material with λ = 0.
#[energy_form]
fn rubber(u: Vector, w: Point) -> f64 {
    let f = identity() + grad(u);
    0.5 * (inner(f, f) - 2.0) - det(f).ln()
}

#[test]
fn an_energy_less_a_load_has_a_value_and_a_minimum() -> Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 3)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    for energy in [dirichlet() - source(1.0), -source(1.0) + dirichlet()] {
        let u = solve_nonlinear(&energy, &space.zero(), &fixed)?;
        close(u.l2_error(|[x]| 0.5 * x * (1.0 - x))?, 0.0);
        close(energy.value(&u)?, -1.0 / 24.0);
        let reactions = energy.residual(&u)?;
        fixed
            .constrained_unknowns()
            .for_each(|unknown| close(reactions[unknown], -0.5));
    }
    Ok(())
}

#[test]
fn terms_of_all_kinds_add_in_any_order() -> Result<()> {
    // u = x solves −2Δu + u³ = x³.
    let mesh = square(3);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), |x: [f64; 2]| x[0])?;
    let load = source(|x: [f64; 2]| x[0].powi(3)).degree(4);
    for residual in [
        cubic() + laplace() + dirichlet() - &load,
        laplace() + dirichlet() - &load + cubic(),
        -&load + cubic() + dirichlet() + laplace(),
        dirichlet() - &load + laplace() + cubic(),
        laplace() - &load + dirichlet() + cubic(),
    ] {
        let u = solve_nonlinear(&residual, &space.zero(), &fixed)?;
        close(u.l2_error(|x| x[0])?, 0.0);
        // ∫ 2 ∇x·∇x, and ∫ 3x² as the derivative along a constant.
        close(residual.evaluate(&u, &u)?, 2.0);
        close(residual.tangent(&u)?.data().iter().sum(), 1.0);
    }
    Ok(())
}

#[test]
fn a_linear_problem_takes_one_step() -> Result<()> {
    let mesh = square(3);
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), |x: [f64; 2]| x[0] * x[0])?;
    let energy = dirichlet() + source(2.0);
    let (u, report) = solve_nonlinear_with(&energy, &space.zero(), &fixed, &Newton::new())?;
    close(u.l2_error(|x| x[0] * x[0])?, 0.0);
    assert_eq!(
        (
            report.iterations,
            report.residuals.len(),
            report.step_lengths
        ),
        (1, 2, vec![1.0])
    );
    assert!(report.residuals[1] < 1e-13 * report.residuals[0]);
    Ok(())
}

#[test]
fn a_prescribed_displacement_does_not_fold_the_first_cells() -> Result<()> {
    let mesh = square(10);
    let space = Space::vector(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space)
        .fix(mesh.facets("left")?, [0.0, 0.0])?
        .fix(mesh.facets("right")?, [-0.25, 0.0])?;
    fails(
        rubber().value(&fixed.impose(&space.zero())?),
        &["`rubber`", "not finite"],
    );
    fails(
        rubber().residual(&fixed.impose(&space.zero())?),
        &["`rubber`", "not finite"],
    );
    let u = solve_nonlinear(&rubber(), &space.zero(), &fixed)?;
    within(u.l2_error(|x| [-0.25 * x[0], 0.0])?, 0.0, 1e-10);
    Ok(())
}

#[test]
fn prescribed_values_are_approached_in_shorter_steps_if_need_be() -> Result<()> {
    #[energy_form]
    fn spring(u: Scalar, w: Point, stiffness: Scalar) -> f64 {
        let stretch = 1.0 + grad(u)[0];
        stiffness * (stretch - stretch.ln())
    }
    // The linearised step would invert the soft half. The force 1 − 1/s is −9 there at s = 1/10,
    // as is 9 (1 − 1/s) in the stiff half at s = 1/2.
    let mesh = Mesh::interval(0.0, 2.0, 2)?;
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix([0.0], 0.0)?.fix([2.0], -1.4)?;
    let energy = spring(ByCell::new(&mesh, &[1.0, 9.0])?);
    let (u, report) = solve_nonlinear_with(&energy, &space.zero(), &fixed, &Newton::new())?;
    within(u.at([1.0])?, -0.9, 1e-10);
    assert_eq!(report.step_lengths[0], 0.5);
    assert_eq!(report.residuals.len(), report.iterations + 1);
    Ok(())
}

#[test]
fn failures_tell_their_history() -> Result<()> {
    let mesh = square(3);
    let space = Space::scalar(&mesh, Lagrange(1))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;

    let residual = cubic() + laplace() - source(1e4);
    let result = solve_nonlinear_with(
        &residual,
        &space.zero(),
        &fixed,
        &Newton::new().max_iterations(2),
    );
    let Err(Error::Newton(NewtonError::NotConverged {
        iterations: 2,
        residuals,
        ..
    })) = result
    else {
        panic!("two steps cannot suffice: {result:?}");
    };
    assert_eq!(residuals.len(), 3);

    let result = solve_nonlinear(&(porous() - source(1.0)), &space.zero(), &fixed);
    fails(
        result,
        &["tangent is singular", "the value at (0.", "Residuals"],
    );

    let other = Space::scalar(&mesh, Lagrange(2))?.zero();
    fails(
        solve_nonlinear(&residual, &other, &fixed),
        &["starting function", "another space"],
    );
    Ok(())
}

#[test]
fn newton_tells_its_solver_the_structure_and_prepares_it_once() -> Result<()> {
    use std::sync::{Arc, Mutex};
    use weakform::solvers::{SolveError, SolveReport, Structure};

    type Calls = Arc<Mutex<Vec<&'static str>>>;
    type Prepared = Result<Box<dyn PreparedSolver>, SolveError>;
    struct Watched(Calls);
    struct Factors(Calls, Box<dyn PreparedSolver>);

    impl LinearSolver for Watched {
        fn prepare(&self, matrix: &CsrMatrix) -> Prepared {
            self.prepare_with(matrix, &())
        }

        fn prepare_with(&self, matrix: &CsrMatrix, structure: &dyn Structure) -> Prepared {
            assert_eq!(structure.dimension(), Some(2));
            self.0.lock().unwrap().push("prepare");
            Ok(Box::new(Factors(self.0.clone(), Lu.prepare(matrix)?)))
        }
    }

    impl PreparedSolver for Factors {
        fn solve_into(&self, rhs: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
            self.1.solve_into(rhs, x)
        }

        fn update(&mut self, matrix: &CsrMatrix) -> Result<bool, SolveError> {
            self.0.lock().unwrap().push("update");
            self.1 = Lu.prepare(matrix)?;
            Ok(true)
        }
    }

    let space = Space::scalar(&square(3), Lagrange(1))?;
    let calls = Calls::default();
    let newton = Newton::new().linear_solver(Watched(calls.clone()));
    let (form, start) = (
        laplace() + cubic() - source(8.0),
        space.interpolate(|_| 1.0)?,
    );
    let (u, _) = solve_nonlinear_with(&form, &start, &Constraints::new(&space), &newton)?;
    close(u.at([0.4, 0.4])?, 2.0);
    let calls = calls.lock().unwrap();
    assert!(calls.len() > 3 && calls[1..].iter().all(|&call| call == "update"));
    Ok(())
}
