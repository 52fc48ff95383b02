mod indefinite;
mod ordering;
mod singular;
mod update;

use num_complex::Complex64;

use crate::testing::*;
use crate::*;

const DIRECT: [&dyn LinearSolver; 4] = [&Direct, &Cholesky, &Ldlt, &Lu];

fn on_boundary(x: [f64; 2]) -> bool {
    x.iter().any(|&x| x == 0.0 || x == 1.0)
}

#[test]
fn factors_serve_many_right_hand_sides() {
    let grid = Grid::new([9, 7], [1.0, 1.0], &[2], |_, x| x[0] == 0.0);
    for solver in DIRECT {
        let prepared = solver
            .prepare(&grid.matrix(|u, v, _| laplace(u, v)))
            .unwrap();
        for load in [1.0, -1e200, 1e-200, 0.0] {
            let solution = prepared.solve(&grid.vector(|v, _| load * v.value)).unwrap();
            let exact = grid.interpolate(|_, [x, _]| load * x * (1.0 - 0.5 * x));
            assert_close(&solution.x, &exact, 1e-12);
            assert!(solution.report.residual < 1e-14);
        }
    }
}

#[test]
fn each_method_is_used_only_where_it_applies() {
    let cases = [
        ([[2.0, 1.0], [1.0, 2.0]], "Cholesky"),
        ([[2.0, 1.0 + 4.0 * f64::EPSILON], [1.0, 2.0]], "Cholesky"),
        ([[2.0, 1.0 + 1e-10], [1.0, 2.0]], "LU"),
        ([[2.0, 0.0], [1.0, 2.0]], "LU"),
        ([[2.0, 1.0], [0.0, 2.0]], "LU"),
        ([[1.0, 2.0], [2.0, 1.0]], "LDLT"),
        ([[-2.0, 1.0], [1.0, -2.0]], "LDLT"),
        ([[0.0, 1.0], [1.0, 0.0]], "LDLT"),
    ];
    for (rows, method) in cases {
        let matrix = dense(rows);
        let solution = Direct
            .solve(&matrix, &times(&matrix, &[3.0, -5.0]))
            .unwrap();
        assert_eq!(solution.report.method, method, "{rows:?}");
        assert_close(&solution.x, &[3.0, -5.0], 1e-14);
    }
}

#[test]
fn cholesky_refuses_what_it_cannot_factorise() {
    for rows in [
        [[2.0, 0.0], [1.0, 2.0]],
        [[2.0, 1.0], [0.0, 2.0]],
        [[2e-30, 1e-30], [0.0, 2e-30]],
    ] {
        let error = Cholesky.prepare(&dense(rows)).unwrap_err();
        assert!(matches!(error, SolveError::NotSymmetric { .. }), "{error}");
    }
    for rows in [[[1.0, 2.0], [2.0, 1.0]], [[1.0, 1.0], [1.0, 0.0]]] {
        let error = Cholesky.prepare(&dense(rows)).unwrap_err();
        assert!(
            matches!(error, SolveError::NotPositiveDefinite { .. }),
            "{error}"
        );
    }
}

#[test]
fn cholesky_names_an_unknown_of_the_indefinite_part() {
    for first in 0..4 {
        let diagonal = (0..5).map(|i| (i, i, 1.0));
        let matrix = sparse(
            5,
            diagonal.chain([(first, first + 1, 2.0), (first + 1, first, 2.0)]),
        );
        let row = Cholesky.prepare(&matrix).unwrap_err().row().unwrap();
        assert!(row == first || row == first + 1);
    }
}

#[test]
fn complex_matrices_are_neither_conjugated_nor_transposed() {
    for cells in [3, 60] {
        let grid = Grid::new([cells; 2], [1.0; 2], &[2], |_, x| on_boundary(x));
        let stiffness = grid.matrix(|u, v, _| laplace(u, v));
        let skew = grid.matrix(|u, v, _| u.grad[0] * v.value - v.grad[0] * u.value);
        let mass = grid.matrix(|u, v, _| u.value * v.value);
        let size = stiffness.rows();
        let exact: Vec<_> = (0..size)
            .map(|i| Complex64::new(scatter(i), scatter(i + size)))
            .collect();
        for (other, factor, method) in [
            (&skew, Complex64::I, "Cholesky"),
            (&skew, Complex64::new(3.0, 1.0), "LU"),
            (&mass, Complex64::new(-300.0, 10.0), "LDLT"),
        ] {
            let real = entries(&stiffness).map(|(i, j, a)| (i, j, a.into()));
            let matrix = sparse(
                size,
                real.chain(entries(other).map(|(i, j, a)| (i, j, factor * a))),
            );
            let solution = Direct.solve(&matrix, &times(&matrix, &exact)).unwrap();
            assert_eq!(solution.report.method, method);
            assert!(solution.report.iterations <= 2);
            assert_close(&solution.x, &exact, 1e-11);
        }
    }
}

/// A channel driven by a unit pressure at its inlet: Taylor-Hood elements hold the exact solution.
#[test]
fn poiseuille_flow_is_exact_in_any_units() {
    let units = [
        (1.0, 1.0),
        (8e10, 1.0),
        (8e10, 1e-9),
        (1e-3, 1e-9),
        (1e21, 1e6),
        (1e-20, 1.0),
    ];
    for (viscosity, side) in units {
        let wall = |field, [_, y]: [f64; 2]| field < 2 && (y == 0.0 || y == 1.0);
        let grid = Grid::new([12, 10], [side; 2], &[2, 2, 1], wall);
        let stored = grid.matrix(|u, v, _| stokes(viscosity, u, v));
        let size = stored.rows();
        let pruned = sparse(size, entries(&stored).filter(|entry| entry.2 != 0.0));
        let is_pressure = |i: usize| grid.unknowns[i].0 == 2;
        let flipped = sparse(
            size,
            entries(&stored).map(|(i, j, a)| (i, j, if is_pressure(i) { -1e9 * a } else { a })),
        );
        let compressible = grid.matrix(|u, v, _| match (u.field, v.field) {
            (2, 2) => -1e-20 / viscosity * u.value * v.value,
            _ => stokes(viscosity, u, v),
        });
        let rhs = grid.vector(|v, [x, _]| {
            f64::from(v.field == 0) * (v.value / side - (1.0 - x / side) * v.grad[0])
        });
        let speed = side / viscosity;
        let exact = grid.interpolate(|field, [x, y]| {
            [0.5 * (y / side) * (1.0 - y / side), 0.0, 1.0 - x / side][field]
        });
        let cases: [(&dyn LinearSolver, _); 7] = [
            (&Ldlt, &stored),
            (&Ldlt, &pruned),
            (&Ldlt, &compressible),
            (&Lu, &stored),
            (&Lu, &pruned),
            (&Lu, &compressible),
            (&Direct, &flipped),
        ];
        for (solver, matrix) in cases {
            let x = solver.solve(matrix, &rhs).unwrap().x;
            let scaled: Vec<f64> = (0..size)
                .map(|i| if is_pressure(i) { x[i] } else { x[i] / speed })
                .collect();
            assert_close(&scaled, &exact, 1e-11);
        }
    }
}

/// Water at rest, whose velocity is all rounding error, with a dense row for the mean pressure.
#[test]
fn a_multiplier_fixes_the_pressure_level() {
    let grid = Grid::new([40, 40], [1.0; 2], &[2, 2, 1], |field, x| {
        field < 2 && on_boundary(x)
    });
    let size = grid.unknowns.len();
    let mean = grid.vector(|v, _| f64::from(v.field == 2) * v.value);
    let border = (0..size)
        .filter(|&i| mean[i] != 0.0)
        .flat_map(|i| [(i, size, mean[i]), (size, i, mean[i])]);
    let matrix = sparse(
        size + 1,
        entries(&grid.matrix(|u, v, _| stokes(1.0, u, v))).chain(border),
    );
    let mut rhs = grid.vector(|v, _| -f64::from(v.field == 1) * v.value);
    let mut exact = grid.interpolate(|field, [_, y]| f64::from(field == 2) * (0.5 - y));
    rhs.push(0.0);
    exact.push(0.0);
    for solver in [&Ldlt as &dyn LinearSolver, &Lu] {
        assert_close(&solver.solve(&matrix, &rhs).unwrap().x, &exact, 1e-11);
    }
}

/// Shuffled rows leave nothing on the diagonal, so that most pivots are delayed.
#[test]
fn lu_solves_unstructured_matrices_in_wild_scales() {
    for (case, size) in [1, 2, 3, 10, 47, 101, 400, 401].into_iter().enumerate() {
        let random = |k: usize| scatter(k + 10_000 * case);
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&i, &j| random(i).total_cmp(&random(j)));
        let scale = |k: usize| 1e8_f64.powf(random(k + 5000) * (case % 2) as f64);
        let of_row = |i: usize| {
            let column = move |k| (random(7 * i + k).abs() * size as f64) as usize;
            (0..3)
                .map(move |k| (i, column(k), random(7 * i + k + 3)))
                .chain([(i, i, 4.0)])
        };
        let shuffled = (0..size)
            .flat_map(of_row)
            .map(|(i, j, a)| (order[i], j, scale(size + i) * a * scale(j)));
        let matrix = sparse(size, shuffled);
        let exact: Vec<f64> = (0..size).map(|j| 1.0 / scale(j)).collect();
        let x = Lu.solve(&matrix, &times(&matrix, &exact)).unwrap().x;
        let ratios: Vec<f64> = x.iter().zip(&exact).map(|(x, exact)| x / exact).collect();
        assert_close(&ratios, &vec![1.0; size], 1e-12);
    }
}

#[test]
fn the_adjoint_solve_inverts_the_adjoint() {
    use super::Factors;
    let size = 150;
    let value = |k: usize| Complex64::new(scatter(k), scatter(k + 999));
    let of_row = |i: usize| {
        [
            (i, (7 * i + 3) % size, value(i) + 4.0),
            (i, (i + 1) % size, value(i + size)),
        ]
    };
    let matrix = sparse(size, (0..size).flat_map(of_row));
    let adjoint = sparse(size, entries(&matrix).map(|(i, j, a)| (j, i, a.conj())));
    let exact: Vec<_> = (0..size).map(|i| value(i + 500)).collect();
    let mut analysis = super::analysis::Analysis::new(&matrix).unwrap();
    let factors = super::lu::LuFactors::new(&matrix, &mut analysis).unwrap();
    let (mut x, mut y) = (times(&matrix, &exact), times(&adjoint, &exact));
    factors.solve(&mut x);
    factors.solve_adjoint(&mut y);
    assert_close(&x, &exact, 1e-11);
    assert_close(&y, &exact, 1e-11);
}

#[test]
fn compressed_columns_are_not_read_as_rows() {
    let matrix = dense([[1.0, 2.0], [0.0, 1.0]]).to_csc();
    assert_close(
        &Direct.solve(&matrix, &[5.0, 2.0]).unwrap().x,
        &[1.0, 2.0],
        1e-15,
    );
}

#[test]
fn empty_and_diagonal_systems_solve() {
    for solver in DIRECT
        .into_iter()
        .chain([&ConjugateGradient::new() as &dyn LinearSolver])
    {
        assert!(
            solver
                .solve(&CsrMatrix::zero((0, 0)), &[])
                .unwrap()
                .x
                .is_empty()
        );
        let x = solver
            .solve(&dense([[1e-100, 0.0], [0.0, 1e100]]), &[2e-100, 3e100])
            .unwrap()
            .x;
        assert_close(&x, &[2.0, 3.0], 1e-15);
    }
}

#[test]
fn bad_input_is_named() {
    use SolveError::*;
    let good = dense([[2.0, 1.0], [1.0, 2.0]]);
    for solver in DIRECT
        .into_iter()
        .chain([&ConjugateGradient::new() as &dyn LinearSolver])
    {
        let refusal = |matrix: &CsrMatrix| solver.prepare(matrix).unwrap_err();
        assert!(matches!(
            refusal(&CsrMatrix::zero((2, 3))),
            NotSquare {
                rows: 2,
                columns: 3
            }
        ));
        for bad in [f64::NAN, f64::INFINITY] {
            let error = refusal(&dense([[2.0, 1.0], [bad, 2.0]])).renumbered(|i| i + 10);
            assert!(matches!(
                error,
                NonFiniteMatrix {
                    row: 11,
                    column: 10
                }
            ));
            let error = solver
                .prepare(&good)
                .unwrap()
                .solve(&[0.0, bad])
                .unwrap_err();
            assert!(matches!(error, NonFiniteVector { row: 1, .. }));
        }
        let prepared = solver.prepare(&good).unwrap();
        assert!(matches!(
            prepared.solve(&[1.0]),
            Err(WrongSize {
                expected: 2,
                found: 1,
                ..
            })
        ));
        assert!(matches!(
            prepared.solve_into(&[1.0; 2], &mut [0.0; 3]),
            Err(WrongSize { found: 3, .. })
        ));
        assert!(solver.solve(&dense([[1e-200]]), &[1e200]).is_err());
    }
}

/// Divides by the diagonal, and claims that this is exact.
struct Diagonal(Vec<f64>);

impl LinearSolver for Diagonal {
    fn prepare(&self, matrix: &CsrMatrix) -> Result<Box<dyn PreparedSolver>, SolveError> {
        Ok(Box::new(Diagonal(matrix::diagonal(matrix))))
    }
}

impl PreparedSolver for Diagonal {
    fn solve_into(&self, rhs: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        (0..x.len()).for_each(|i| x[i] = rhs[i] / self.0[i]);
        Ok(SolveReport::new("diagonal", 1, 0.0))
    }
}

#[test]
fn the_result_of_a_users_solver_is_checked() {
    let solver: &dyn LinearSolver = &Diagonal(Vec::new());
    assert_eq!(
        solver
            .solve(&dense([[2.0, 0.0], [0.0, 4.0]]), &[2.0, 2.0])
            .unwrap()
            .x,
        [1.0, 0.5]
    );
    let error = solver
        .solve(&dense([[2.0, 1.0], [1.0, 4.0]]), &[2.0, 2.0])
        .unwrap_err();
    assert!(matches!(
        error,
        SolveError::Inaccurate {
            method: "diagonal",
            ..
        }
    ));
}
