mod cg;

use std::sync::Arc;

use num_complex::Complex64;

use crate::testing::*;
use crate::*;

/// CG, MINRES, GMRES and BiCGStab.
fn methods<T: Number>() -> [Box<dyn LinearSolver<T>>; 4] {
    [
        Box::new(ConjugateGradient::new()),
        Box::new(Minres::new()),
        Box::new(Gmres::new()),
        Box::new(BiCgStab::new()),
    ]
}

fn square(cells: usize) -> Grid {
    Grid::new([cells; 2], [1.0; 2], &[1], |_, x| x[0] == 0.0)
}

fn stiffness(cells: usize) -> CsrMatrix {
    square(cells).matrix(|u, v, _| laplace(u, v))
}

#[track_caller]
fn assert_recovers<T: Number>(solver: &dyn LinearSolver<T>, matrix: &CsrMatrix<T>, exact: &[T]) {
    let Solution { x, report } = solver.solve(matrix, &times(matrix, exact)).unwrap();
    assert_close(&x, exact, 1e-7);
    assert_eq!(report.history.len(), report.iterations + 1);
    assert_eq!(report.history[0], 1.0);
    assert_eq!(report.history.last(), Some(&report.residual));
    assert!(report.residual <= 1e-10);
}

#[test]
fn each_method_solves_the_real_systems_that_it_takes() {
    let grid = square(10);
    let exact = scattered(grid.unknowns.len());
    // Definite, indefinite and unsymmetric.
    for (first, wave, wind) in [(0, 0.0, 0.0), (1, 7.0, 0.0), (2, 0.0, 20.0)] {
        let matrix =
            grid.matrix(|u, v, _| laplace(u, v) + (wind * u.grad[0] - wave * u.value) * v.value);
        for solver in &methods()[first..] {
            assert_recovers(&**solver, &matrix, &exact);
        }
    }
}

#[test]
fn each_method_solves_the_complex_systems_that_it_takes() {
    let real = stiffness(8);
    let phase = |i: usize| Complex64::cis(3.0 * scatter(i));
    let exact: Vec<_> = (0..real.rows()).map(|i| phase(7 * i + 1)).collect();
    for (first, shift) in [
        (0, 0.0.into()),
        (1, (-0.15).into()),
        (2, Complex64::new(-0.3, 0.5)),
    ] {
        let turned = entries(&real).map(|(i, j, a)| (i, j, phase(i) * a * phase(j).conj()));
        let matrix = sparse(
            real.rows(),
            turned.chain((0..real.rows()).map(|i| (i, i, shift))),
        );
        for solver in &methods()[first..] {
            assert_recovers(&**solver, &matrix, &exact);
        }
    }
}

#[test]
fn minimal_residuals_end_after_as_many_steps_as_eigenvalues() {
    let matrix = sparse(30, (0..30).map(|i| (i, i, [-2.0, 1.0, 5.0][i % 3])));
    let solvers: [&dyn LinearSolver; 2] = [
        &Minres::new().preconditioner(Identity),
        &Gmres::new().preconditioner(Identity),
    ];
    for solver in solvers {
        let report = solver.solve(&matrix, &scattered(30)).unwrap().report;
        assert_eq!(report.iterations, 3);
    }
}

#[test]
fn rows_in_other_units_do_not_change_the_solution() {
    let matrix = stiffness(8);
    let unit = |i: usize| if 2 * i < matrix.rows() { 2e11 } else { 1e-9 };
    let scaled = sparse(
        matrix.rows(),
        entries(&matrix).map(|(i, j, a)| (i, j, a * unit(i))),
    );
    for solver in &methods()[2..] {
        assert_recovers(&**solver, &scaled, &scattered(matrix.rows()));
    }
}

#[test]
fn a_penalty_does_not_hide_the_other_equations() {
    let grid = Grid::new([10, 10], [1.0; 2], &[1], |_, _| false);
    let exact = grid.interpolate(|_, [x, y]| 1.0 + x * y);
    let (size, stiffness) = (exact.len(), grid.matrix(|u, v, _| laplace(u, v)));
    for penalty in [1e12, 1e30, 1e100] {
        let on_edge = |i: usize| grid.unknowns[i].1.iter().any(|&x| x == 0.0 || x == 1.0);
        let weights = (0..size).map(|i| (i, i, f64::from(on_edge(i)) * penalty));
        let matrix = sparse(size, entries(&stiffness).chain(weights));
        for solver in methods() {
            assert_recovers(&*solver, &matrix, &exact);
        }
    }
}

#[test]
fn a_field_with_small_values_is_solved_as_well_as_the_others() {
    let grid = Grid::new([8, 8], [1.0; 2], &[1, 2], |_, x| x[0] == 0.0);
    let matrix = grid.matrix(|u, v, _| f64::from(u.field == v.field) * laplace(u, v));
    let size = |field: usize| [1.0, 1e-13][field];
    let load = grid.vector(|v, _| size(v.field) * v.value);
    let fields = InFields(grid.unknowns.iter().map(|u| u.0 as u32).collect());
    for solver in methods() {
        let x = solver.solve_with(&matrix, &load, &fields).unwrap().x;
        let x: Vec<_> = x
            .iter()
            .zip(&grid.unknowns)
            .map(|(x, u)| x / size(u.0))
            .collect();
        assert_close(&x, &grid.interpolate(|_, [x, _]| x * (1.0 - 0.5 * x)), 1e-8);
    }
}

#[test]
fn an_operator_needs_no_entries() {
    let matrix = stiffness(10).map(|a| a * 2e11);
    let exact = scattered(matrix.rows());
    let free = |diagonal| Arc::new(MatrixFree(matrix.clone(), diagonal));
    let cg = ConjugateGradient::new();
    for prepared in [
        cg.prepare_operator(free(true), &()),
        cg.tolerance(1e-17).prepare_operator(free(true), &()),
        (Gmres::new().preconditioner(Identity)).prepare_operator(free(false), &()),
    ] {
        let x = prepared.unwrap().solve(&times(&matrix, &exact)).unwrap().x;
        assert_close(&x, &exact, 1e-7);
    }
    let error = cg.prepare_operator(free(false), &()).unwrap_err();
    assert!(error.to_string().contains("`Operator::diagonal`"));
}

#[test]
fn a_stall_is_noticed_early() {
    // GMRES gains nothing on a cyclic shift until its last step.
    let shift = sparse(40, (0..40).map(|i| ((i + 1) % 40, i, 1.0)));
    let rhs: Vec<f64> = (0..40).map(|i| f64::from(i == 0)).collect();
    let error = Gmres::new().restart(5).solve(&shift, &rhs).unwrap_err();
    assert!(matches!(error, SolveError::Stalled { iterations: 20, .. }));
    assert_eq!(
        Gmres::new().solve(&shift, &rhs).unwrap().report.iterations,
        40
    );

    let hasty = ConjugateGradient::new().patience(10);
    let error = hasty.solve(&bar(200), &[1.0; 200]).unwrap_err();
    assert!(matches!(error, SolveError::Stalled { iterations: 10, .. }));
}

#[test]
fn a_system_without_a_solution_is_an_error() {
    let grid = Grid::new([4, 4], [1.0; 2], &[1, 1], |_, x| x == [0.0; 2]);
    let matrix = grid.matrix(|u, v, _| elasticity(u, v));
    let load = grid.vector(|v, _| f64::from(v.field == 1) * v.value);
    for solver in methods() {
        assert!(solver.solve(&matrix, &load).is_err());
    }
}

#[test]
fn a_free_pressure_level_is_refused_unless_allowed() {
    let wall = |x: [f64; 2]| x.iter().any(|&x| x == 0.0 || x == 1.0);
    let grid = Grid::new([4, 4], [1.0; 2], &[2, 2, 1], |f, x| f < 2 && wall(x));
    let matrix = grid.matrix(|u, v, _| stokes(1.0, u, v));
    let fields = InFields(grid.unknowns.iter().map(|u| u.0 as u32).collect());
    // The fluid is at rest, and the pressure is `x` and a constant.
    let load = grid.vector(|v, _| f64::from(v.field == 0) * v.value);
    let error = Minres::new()
        .solve_with(&matrix, &load, &fields)
        .unwrap_err();
    assert!(matches!(
        error,
        SolveError::Singular {
            cause: SingularCause::Multiplier,
            ..
        }
    ));
    let solver = Minres::new().allow_singular();
    let x = solver.solve_with(&matrix, &load, &fields).unwrap().x;
    let level = x[x.len() - 1] - 1.0;
    let exact = grid.interpolate(|field, x| f64::from(field == 2) * (x[0] + level));
    assert_close(&x, &exact, 1e-8);
}

#[test]
fn what_does_not_suit_a_method_is_named() {
    let error = Minres::new()
        .prepare(&dense([[2.0, 1.0], [3.0, 0.0]]))
        .unwrap_err();
    assert!(matches!(error, SolveError::NotSymmetric { .. }));
    let signed = Minres::new().preconditioner(Jacobi);
    let error = signed
        .solve(&dense([[1.0, 0.0], [0.0, -1.0]]), &[0.0, 1.0])
        .unwrap_err();
    assert!(matches!(error, SolveError::IndefinitePreconditioner { .. }));
    let error = Gmres::new().restart(0).prepare(&bar(2)).unwrap_err();
    assert!(error.to_string().contains("`restart`"));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let size = 50_000;
    let link = |i: usize| {
        [
            (i, i, 3.0 + scatter(i).abs()),
            (i, (i + 1) % size, -1.0),
            ((i + 1) % size, i, -1.0),
        ]
    };
    let (matrix, rhs) = (sparse(size, (0..size).flat_map(link)), scattered(size));
    for solver in methods() {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap()
                .install(|| solver.solve(&matrix, &rhs).unwrap())
        });
        assert!(one.x == three.x && one.report == three.report);
    }
}
