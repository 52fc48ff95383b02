use num_complex::Complex64;

use crate::testing::*;
use crate::*;

/// `-Δu = 1` with one side fixed: the matrix, the load and the solution.
fn poisson() -> (CsrMatrix, Vec<f64>, Vec<f64>) {
    let grid = Grid::new([15, 12], [1.0; 2], &[2], |_, x| x[0] == 0.0);
    let exact = grid.interpolate(|_, [x, _]| x * (1.0 - 0.5 * x));
    (
        grid.matrix(|u, v, _| laplace(u, v)),
        grid.vector(|v, _| v.value),
        exact,
    )
}

#[test]
fn solves_at_any_scale() {
    let (matrix, load, exact) = poisson();
    for (stiffness, size) in [(1.0, 1.0), (2e11, 1e-200), (1e-30, 1e200), (1.0, 0.0)] {
        let scaled = |x: &[f64], factor: f64| x.iter().map(|x| x * factor).collect::<Vec<_>>();
        let solution = ConjugateGradient::new()
            .solve(
                &matrix.map(|a| a * stiffness),
                &scaled(&load, stiffness * size),
            )
            .unwrap();
        assert_close(&solution.x, &scaled(&exact, size), 1e-9);
        assert!(solution.report.residual <= 1e-10);
    }
}

#[test]
fn starts_from_the_vector_it_is_given() {
    let (matrix, load, mut exact) = poisson();
    let prepared = ConjugateGradient::new().prepare(&matrix).unwrap();
    assert_eq!(
        prepared.solve_into(&load, &mut exact).unwrap().iterations,
        0
    );
}

#[test]
fn stops_at_rounding_if_the_tolerance_is_out_of_reach() {
    let (matrix, load, exact) = poisson();
    let solution = ConjugateGradient::new()
        .tolerance(1e-15)
        .solve(&matrix, &load)
        .unwrap();
    assert_close(&solution.x, &exact, 1e-12);
}

#[test]
fn solves_a_hermitian_system_in_as_many_steps_as_unknowns() {
    let c = Complex64::new;
    let matrix = dense([[c(2.0, 0.0), c(0.0, 1.0)], [c(0.0, -1.0), c(3.0, 0.0)]]);
    let exact = [c(1.0, 2.0), c(-3.0, 0.5)];
    let solution = ConjugateGradient::new()
        .max_iterations(2)
        .solve(&matrix, &times(&matrix, &exact));
    assert_close(&solution.unwrap().x, &exact, 1e-14);
}

#[test]
fn one_iteration_is_an_error_with_the_residual() {
    // The step from zero is (1/2, 0), which leaves the residual (0, 1/2).
    let matrix = dense([[2.0, -1.0], [-1.0, 2.0]]);
    let error = ConjugateGradient::new()
        .max_iterations(1)
        .solve(&matrix, &[1.0, 0.0])
        .unwrap_err();
    assert!(matches!(
        error,
        SolveError::NotConverged {
            iterations: 1,
            residual: 0.5,
            ..
        }
    ));
    assert!(error.to_string().contains("5.000e-1"));
}

#[test]
fn refuses_matrices_that_are_not_positive_definite() {
    let refusal = |rows| {
        ConjugateGradient::new()
            .solve(&dense(rows), &[1.0, 0.0])
            .unwrap_err()
    };
    assert!(matches!(
        refusal([[1.0, 2.0], [2.0, 1.0]]),
        SolveError::Breakdown { iteration: 2, .. }
    ));
    assert!(matches!(
        refusal([[1.0, 2.0], [2.0, 0.0]]),
        SolveError::NotPositiveDefinite { row: 1, .. }
    ));
    assert!(matches!(
        refusal([[2.0, 1.0], [0.0, 2.0]]),
        SolveError::NotSymmetric { .. }
    ));
    assert!(matches!(
        refusal([[1.0, -1.0], [-1.0, 1.0]]),
        SolveError::Singular { .. }
    ));
}

#[test]
fn a_body_that_its_load_turns_has_no_solution() {
    let grid = Grid::new([8, 8], [1.0; 2], &[1, 1], |_, x| x == [0.0; 2]);
    let load = grid.vector(|v, _| f64::from(v.field == 1) * v.value);
    let error = ConjugateGradient::new()
        .solve(&grid.matrix(|u, v, _| elasticity(u, v)), &load)
        .unwrap_err();
    assert!(matches!(
        error,
        SolveError::Breakdown { .. } | SolveError::NotConverged { .. }
    ));
}

#[test]
fn refuses_a_meaningless_tolerance() {
    for tolerance in [0.0, -1.0, 1.0, f64::NAN] {
        let error = ConjugateGradient::new()
            .tolerance(tolerance)
            .prepare(&bar(2))
            .unwrap_err();
        assert!(matches!(error, SolveError::InvalidTolerance(_)));
    }
}
