//! These go past the test of size, so that small matrices take the path of large ones.

use num_complex::Complex64;
use rayon::prelude::*;

use super::*;
use crate::testing::{
    Grid, assert_close, elasticity, entries, laplace, scatter, scattered, sparse, stokes, times,
};
use crate::{PreparedSolver, SingularCause, SolveReport};

const CG: &str = "CG with multigrid";
const GMRES: &str = "GMRES with multigrid";

fn clamped(cells: usize, degrees: &[usize]) -> Grid {
    Grid::new([cells; 2], [1.0; 2], degrees, |_, x| x[0] == 0.0)
}

fn switching<T: Number>(
    matrix: &CsrMatrix<T>,
    structure: &dyn Structure,
) -> Result<Switching<T>, SolveError> {
    Switching::new(matrix, Record::new(structure, matrix.rows()), TOLERANCE)
}

/// Solves for a known solution.
#[track_caller]
fn recover<T: Number>(solver: &dyn PreparedSolver<T>, matrix: &CsrMatrix<T>) -> SolveReport {
    let x: Vec<T> = (0..matrix.rows()).map(|i| scatter(i).into()).collect();
    let solution = solver.solve(&times(matrix, &x)).unwrap();
    assert_close(&solution.x, &x, 1e-8);
    solution.report
}

#[track_caller]
fn method<T: Number>(matrix: &CsrMatrix<T>) -> &'static str {
    recover(&switching(matrix, &()).unwrap(), matrix).method
}

#[test]
fn the_method_follows_the_matrix() {
    let grid = clamped(30, &[1]);
    let with_mass = |m: f64| grid.matrix(|u, v, _| laplace(u, v) + m * u.value * v.value);
    let with_wind = |b: f64| grid.matrix(|u, v, _| laplace(u, v) + b * u.grad[0] * v.value);
    assert_eq!(method(&with_mass(0.0)), CG);
    assert_eq!(method(&with_mass(0.0).to_other_storage()), CG);
    assert_eq!(method(&with_mass(-200.0)), "LDLT");
    assert_eq!(method(&with_wind(2.0)), GMRES);
    assert_eq!(method(&with_wind(1e4)), "LU");

    let (stiffness, mass) = (with_mass(0.0), grid.matrix(|u, v, _| u.value * v.value));
    let damped = entries(&stiffness).zip(entries(&mass));
    let damped = damped.map(|((i, j, k), (.., m))| (i, j, Complex64::new(k, 100.0 * m)));
    assert_eq!(method(&sparse(mass.rows(), damped)), GMRES);

    let flow = Grid::new([8; 2], [1.0; 2], &[2, 2, 1], |f, x| f < 2 && x[0] == 0.0);
    assert_eq!(method(&flow.matrix(|u, v, _| stokes(1.0, u, v))), "LDLT");
}

#[test]
fn a_slow_iteration_gives_way_to_a_factorisation() {
    let matrix = clamped(16, &[2, 2])
        .matrix(|u, v, _| elasticity(u, v) + 1e4 * u.grad[u.field] * v.grad[v.field]);
    assert_eq!(method(&matrix), "Cholesky");
}

#[test]
fn free_modes_are_found_before_any_load() {
    let cause = |matrix: &CsrMatrix| match switching(matrix, &()) {
        Err(SolveError::Singular { cause, .. }) => cause,
        other => panic!("{:?}", other.err()),
    };
    let floating = Grid::new([30; 2], [1.0; 2], &[1], |_, _| false);
    let neumann = floating.matrix(|u, v, _| laplace(u, v));
    assert_eq!(cause(&neumann), SingularCause::Constant);
    cause(&floating.matrix(|u, v, _| laplace(u, v) + u.value * v.grad[0]));

    // Beside a body that is held: a large one that floats, and a speck.
    let held = clamped(30, &[1]).matrix(|u, v, _| laplace(u, v));
    let speck = Grid::new([1; 2], [1.0; 2], &[1], |_, _| false).matrix(|u, v, _| laplace(u, v));
    for loose in [&neumann, &speck] {
        let moved = entries(loose).map(|(i, j, a)| (held.rows() + i, held.rows() + j, a));
        let both = sparse(held.rows() + loose.rows(), entries(&held).chain(moved));
        assert_eq!(cause(&both), SingularCause::Constant);
    }

    // Multigrid knows nothing of this rotation, nor of the hourglass mode.
    let pinned = Grid::new([20; 2], [1.0; 2], &[1, 1], |_, x| x == [0.0; 2]);
    cause(&pinned.matrix(|u, v, _| elasticity(u, v)));
    let mut hourglass = Grid::new([30; 2], [1.0; 2], &[1], |_, x| x == [0.0; 2]);
    hourglass.gauss = 1;
    cause(&hourglass.matrix(|u, v, _| laplace(u, v)));
}

#[test]
fn units_and_contrasts_are_not_singular() {
    let grid = clamped(30, &[1]);
    for unit in [1e-150, 1e150] {
        assert_eq!(method(&grid.matrix(|u, v, _| unit * laplace(u, v))), CG);
    }
    let conductivity = |x: [f64; 2]| if x[0] < 0.5 { 1e9 } else { 1.0 };
    let layers = grid.matrix(|u, v, x| conductivity(x) * laplace(u, v));
    assert_eq!(method(&layers), CG);
}

#[test]
fn rounding_alone_does_not_lead_to_a_factorisation() {
    // A stiff half, held by a soft one: the rounding of its equations exceeds 1e-6 of the load.
    let grid = clamped(30, &[1]);
    let conductivity = |x: [f64; 2]| if x[0] < 0.5 { 1.0 } else { 1e9 };
    let matrix = grid.matrix(|u, v, x| conductivity(x) * laplace(u, v));
    let load = grid.vector(|v, x| f64::from(x[0] > 0.5) * v.value);
    let solution = switching(&matrix, &()).unwrap().solve(&load).unwrap();
    assert_eq!(solution.report.method, CG);
    // The condition number is about 1e13, so the entries settle about three digits.
    assert_close(
        &solution.x,
        &grid.interpolate(|_, x| 0.5 * x[0].min(0.5)),
        1e-2,
    );
}

#[test]
fn many_solves_lead_to_a_factorisation() {
    let matrix = clamped(30, &[1]).matrix(|u, v, _| laplace(u, v));
    let solver = switching(&matrix, &()).unwrap();
    assert_eq!(recover(&solver, &matrix).method, CG);
    (0..16).into_par_iter().for_each(|_| {
        recover(&solver, &matrix);
    });
    assert_eq!(recover(&solver, &matrix).method, "Cholesky");
}

#[test]
fn updates_choose_again() {
    let grid = clamped(30, &[1]);
    let with_mass = |m: f64| grid.matrix(|u, v, _| laplace(u, v) + m * u.value * v.value);
    let mut solver = switching(&with_mass(0.0), &()).unwrap();
    assert!(!solver.update(&CsrMatrix::eye(3)).unwrap());
    for (m, method) in [(50.0, CG), (-200.0, "LDLT"), (-300.0, "LDLT")] {
        let matrix = with_mass(m);
        assert!(solver.update(&matrix).unwrap());
        assert_eq!(recover(&solver, &matrix).method, method);
    }

    let mut solver = switching(&with_mass(0.0), &()).unwrap();
    assert!(solver.update(&with_mass(f64::NAN)).is_err());
    let error = solver.solve(&scattered(grid.unknowns.len())).unwrap_err();
    assert!(error.to_string().contains("anew"), "{error}");
}

#[test]
fn bad_input_is_refused_as_by_a_factorisation() {
    let matrix = clamped(30, &[1]).matrix(|u, v, _| laplace(u, v));
    let solver = switching(&matrix, &()).unwrap();
    let (b, mut x) = (scattered(matrix.rows()), vec![f64::NAN; matrix.rows()]);
    let error = solver.solve(&x).unwrap_err();
    assert!(matches!(error, SolveError::NonFiniteVector { .. }));
    let error = solver.solve(&b[1..]).unwrap_err();
    assert!(matches!(error, SolveError::WrongSize { .. }));
    assert_eq!(solver.solve_into(&b, &mut x).unwrap().method, CG);
    for tolerance in [0.0, 1.0, f64::NAN] {
        let error = Auto.tolerance(tolerance).prepare(&matrix).unwrap_err();
        assert!(matches!(error, SolveError::InvalidTolerance(_)));
    }
}
