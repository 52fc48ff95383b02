//! Matrices on either side of the line between singular and ill-conditioned.

use super::{DIRECT, on_boundary};
use crate::testing::*;
use crate::*;

#[track_caller]
fn refusal<T: Number>(
    solver: &dyn LinearSolver<T>,
    matrix: &CsrMatrix<T>,
) -> (usize, SingularCause) {
    match solver
        .solve(matrix, &vec![T::zero(); matrix.rows()])
        .map(|solution| solution.report)
    {
        Err(SolveError::Singular { row, cause }) => (row, cause),
        other => panic!(
            "{} unknowns: expected a singular matrix, got {other:?}",
            matrix.rows()
        ),
    }
}

#[test]
fn four_triangles_without_a_boundary_condition_are_singular() {
    let of_corner = |i| [(i, i, 1.0), (i, 4, -1.0), (4, i, -1.0), (4, 4, 1.0)];
    let matrix = sparse(5, (0..4).flat_map(of_corner));
    for solver in DIRECT {
        assert_eq!(refusal(solver, &matrix).1, SingularCause::Constant);
        for rhs in [[1.0; 5], [1.0, -1.0, 0.0, 0.0, 0.0]] {
            let message = solver.solve(&matrix, &rhs).unwrap_err().to_string();
            assert!(message.contains("singular") && message.contains("boundary condition"));
        }
    }
}

#[test]
fn pure_neumann_problems_are_singular_however_they_round() {
    for case in 0..200 {
        let size = [1.0 + 0.9 * scatter(case), 1.0].map(|x| x * 1e9_f64.powf(scatter(case + 300)));
        let grid = Grid::new(
            [1 + case % 7, 1 + case % 5],
            size,
            &[1 + case % 2],
            |_, _| false,
        );
        let matrix = grid.matrix(|u, v, _| laplace(u, v));
        for solver in DIRECT {
            assert_eq!(refusal(solver, &matrix).1, SingularCause::Constant);
        }
        let advected = grid.matrix(|u, v, _| laplace(u, v) + 3.0 / size[0] * u.grad[0] * v.value);
        refusal(&Direct, &advected);
        refusal(
            &Direct,
            &advected.map(|&a| a * num_complex::Complex64::new(0.3, 0.7)),
        );
    }
}

#[test]
fn a_large_neumann_problem_is_singular() {
    let grid = Grid::new([450, 450], [1.0, 0.7], &[1], |_, _| false);
    let matrix = grid.matrix(|u, v, _| laplace(u, v));
    assert_eq!(refusal(&Direct, &matrix).1, SingularCause::Constant);
}

#[test]
fn the_row_lies_in_the_part_that_floats() {
    let held =
        Grid::new([30, 30], [1.0; 2], &[1], |_, x| on_boundary(x)).matrix(|u, v, _| laplace(u, v));
    let loose = Grid::new([1, 2], [0.3; 2], &[1], |_, _| false).matrix(|u, v, _| laplace(u, v));
    let n = held.rows();
    let both = sparse(
        n + 6,
        entries(&held).chain(entries(&loose).map(|(i, j, a)| (n + i, n + j, 1e-20 * a))),
    );
    let unused = sparse(n + 1, entries(&held).chain([(n, n, 0.0)]));
    for solver in DIRECT {
        assert!(refusal(solver, &both).0 >= n);
        assert_eq!(refusal(solver, &unused), (n, SingularCause::Empty));
    }
}

#[test]
fn a_body_that_can_move_rigidly_is_singular() {
    let supports: [fn(usize, [f64; 2]) -> bool; 3] = [
        |_, _| false,
        |_, x| x == [0.0; 2],
        |field, x| field == 0 && x[0] == 0.0,
    ];
    for support in supports {
        for (cells, size) in [
            ([1, 1], [1.0, 1.3]),
            ([20, 20], [1e-9, 1e-9]),
            ([200, 2], [100.0, 1.0]),
        ] {
            let matrix = Grid::new(cells, size, &[2, 2], support)
                .matrix(|u, v, _| 2.1e11 * elasticity(u, v));
            for solver in DIRECT {
                refusal(solver, &matrix);
            }
        }
    }
}

#[test]
fn enclosed_flow_without_a_pressure_level_is_singular() {
    for (cells, viscosity, side) in [
        (2, 1.0, 1.0),
        (7, 8e10, 1e-9),
        (7, 1e-6, 3.0),
        (40, 1.0, 1.0),
    ] {
        let grid = Grid::new([cells; 2], [side; 2], &[2, 2, 1], |field, x| {
            field < 2 && on_boundary(x)
        });
        for solver in [&Ldlt as &dyn LinearSolver, &Lu] {
            let (row, cause) = refusal(solver, &grid.matrix(|u, v, _| stokes(viscosity, u, v)));
            assert_eq!(
                (grid.unknowns[row].0, cause),
                (2, SingularCause::Multiplier)
            );
        }
    }
}

#[test]
fn more_constraints_than_unknowns_are_singular() {
    refusal(
        &Direct,
        &dense([[1.0, 0.3, 0.7], [0.3, 0.0, 0.0], [0.7, 0.0, 0.0]]),
    );
    let grid = Grid::new([6, 6], [1.0; 2], &[1, 1, 2], |field, x| {
        field < 2 && on_boundary(x)
    });
    refusal(&Direct, &grid.matrix(|u, v, _| stokes(1.0, u, v)));
}

/// The tip deflection of a beam of unit height under a unit end load, over Euler and Bernoulli's.
fn cantilever(
    cells: [usize; 2],
    length: f64,
    degree: usize,
    gauss: usize,
) -> Result<f64, SolveError> {
    let mut grid = Grid::new(cells, [length, 1.0], &[degree; 2], |_, x| x[0] == 0.0);
    grid.gauss = gauss;
    let matrix = grid.matrix(|u, v, _| 1e4 * elasticity(u, v));
    // By the divergence theorem, this is the integral of `v` over the free end.
    let load = grid.vector(|v, _| f64::from(v.field == 1) * v.grad[0]);
    let x = Direct.solve(&matrix, &load)?.x;
    Ok(x[x.len() - 1] / (4e-4 * length.powi(3)))
}

/// The values are those of GetFEM and scikit-fem.
#[test]
fn hourglass_modes_are_singular_only_where_they_are_free() {
    let error = cantilever([4, 1], 10.0, 1, 1).unwrap_err();
    assert!(
        matches!(error, SolveError::Singular { .. }) && error.to_string().contains("quadrature")
    );
    assert_close(&[cantilever([4, 2], 10.0, 1, 1).unwrap()], &[1.3175], 1e-6);
    assert_close(
        &[cantilever([16, 8], 10.0, 1, 1).unwrap()],
        &[1.020923],
        1e-6,
    );
}

#[test]
fn a_slender_cantilever_is_not_singular() {
    assert_close(&[cantilever([400, 4], 100.0, 2, 3).unwrap()], &[1.0], 1e-4);
    assert_close(
        &[cantilever([1000, 2], 1000.0, 2, 3).unwrap()],
        &[1.0],
        1e-2,
    );
}

#[test]
fn a_million_cells_in_a_line_are_not_singular() {
    let cells = 1_000_000;
    let mut load = vec![0.0; cells];
    load[cells - 1] = 1.0;
    let exact: Vec<f64> = (1..=cells).map(|i| i as f64 / cells as f64).collect();
    let matrix = bar(cells);
    for solver in [&Cholesky as &dyn LinearSolver, &Lu] {
        let solution = solver.solve(&matrix, &load).unwrap();
        assert_close(&solution.x, &exact, 2e-4);
        // The extreme eigenvalues are 4 and (π / 2n)², times 1 / h.
        let ratio =
            solution.report.condition.unwrap() / (4.0 * (2e6 / std::f64::consts::PI).powi(2));
        assert!((0.5..2.0).contains(&ratio), "{ratio}");
    }
}

/// Two layers in series under a unit flux. The stiff one floats on the soft one, or holds it.
#[test]
fn a_contrast_of_a_billion_is_not_singular() {
    let grid = Grid::new([100, 100], [1.0; 2], &[1], |_, x| x[0] == 0.0);
    for (outer, tolerance) in [(1e9, 1e-2), (1e-9, 1e-10)] {
        let matrix = grid.matrix(|u, v, [x, _]| if x < 0.5 { 1.0 } else { outer } * laplace(u, v));
        let exact = grid.interpolate(|_, [x, _]| x.min(0.5) + (x - 0.5).max(0.0) / outer);
        for solver in DIRECT {
            assert_close(
                &solver
                    .solve(&matrix, &grid.vector(|v, _| v.grad[0]))
                    .unwrap()
                    .x,
                &exact,
                tolerance,
            );
        }
    }
}

#[test]
fn a_penalty_is_not_singular() {
    let grid = Grid::new([20, 20], [1.0; 2], &[1], |_, _| false);
    let exact = grid.interpolate(|_, [x, y]| 1.0 + x * y);
    let (size, stiffness) = (exact.len(), grid.matrix(|u, v, _| laplace(u, v)));
    for penalty in [1e12, 1e20, 1e30, 1e100] {
        let weight = |i: usize| f64::from(on_boundary(grid.unknowns[i].1)) * penalty;
        let matrix = sparse(
            size,
            entries(&stiffness).chain((0..size).map(|i| (i, i, weight(i)))),
        );
        let rhs: Vec<f64> = (0..size).map(|i| weight(i) * exact[i]).collect();
        for solver in DIRECT {
            assert_close(&solver.solve(&matrix, &rhs).unwrap().x, &exact, 1e-12);
        }
        assert_close(
            &ConjugateGradient::new().solve(&matrix, &rhs).unwrap().x,
            &exact,
            1e-8,
        );
    }
}

#[test]
fn strong_advection_is_not_singular() {
    let grid = Grid::new([41, 40], [1.0; 2], &[2], |_, x| x[0] == 0.0);
    for diffusion in [1e-2, 1e-6, 0.0] {
        let matrix = grid.matrix(|u, v, _| diffusion * laplace(u, v) + u.grad[0] * v.value);
        let rhs = grid.vector(|v, [x, _]| (diffusion + 1.0 - x) * v.value);
        let exact = grid.interpolate(|_, [x, _]| x * (1.0 - 0.5 * x));
        assert_close(&Direct.solve(&matrix, &rhs).unwrap().x, &exact, 1e-10);
    }
}
