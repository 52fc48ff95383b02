//! New values on a known pattern.

use super::DIRECT;
use crate::testing::*;
use crate::*;

#[test]
fn an_update_gives_what_a_new_factorisation_gives() {
    let grid = Grid::new([12, 9], [1.0; 2], &[2], |_, x| x[0] == 0.0);
    let matrix = |shift| grid.matrix(|u, v, _| laplace(u, v) + shift * u.value * v.value);
    let rhs = grid.vector(|v, _| v.value);
    for solver in DIRECT {
        let mut prepared = solver.prepare(&matrix(0.0)).unwrap();
        for new in [matrix(1e12), matrix(3.0).to_csc()] {
            assert!(prepared.update(&new).unwrap());
            let fresh = solver.solve(&new, &rhs).unwrap();
            assert_eq!(prepared.solve(&rhs).unwrap().x, fresh.x);
        }
    }
}

#[test]
fn the_method_follows_the_values() {
    let mut prepared = Direct.prepare(&dense([[2.0, 1.0], [1.0, 2.0]])).unwrap();
    for (rows, method) in [
        ([[1.0, 2.0], [2.0, 1.0]], "LDLT"),
        ([[3.0, 2.0], [2.0, 3.0]], "LDLT"),
        ([[4.0, 2.0], [2.0, 3.0]], "Cholesky"),
        ([[4.0, 1.0], [2.0, 3.0]], "LU"),
        ([[4.0, 1.0], [1.0, 3.0]], "Cholesky"),
    ] {
        let matrix = dense(rows);
        assert!(prepared.update(&matrix).unwrap());
        let solution = prepared.solve(&times(&matrix, &[3.0, -5.0])).unwrap();
        assert_eq!(solution.report.method, method);
        assert_close(&solution.x, &[3.0, -5.0], 1e-14);
    }
}

#[test]
fn another_pattern_changes_nothing() {
    for solver in DIRECT {
        let mut prepared = solver.prepare(&dense([[2.0, 0.0], [0.0, 4.0]])).unwrap();
        for other in [
            dense([[2.0, 1.0], [1.0, 2.0]]),
            dense([[0.0, 1.0], [1.0, 0.0]]),
            dense([[1.0]]),
            CsrMatrix::new((2, 3), vec![0, 1, 2], vec![0, 1], vec![1.0; 2]),
        ] {
            assert!(!prepared.update(&other).unwrap());
            assert_close(&prepared.solve(&[2.0; 2]).unwrap().x, &[1.0, 0.5], 1e-15);
        }
    }
}

#[test]
fn a_failed_update_leaves_no_stale_factors() {
    for solver in DIRECT {
        for corner in [1.0, f64::NAN] {
            let mut prepared = solver.prepare(&dense([[2.0, 1.0], [1.0, 1.0]])).unwrap();
            match prepared.update(&dense([[corner, 1.0], [1.0, 1.0]])) {
                Err(SolveError::Singular { .. }) => assert_eq!(corner, 1.0),
                Err(SolveError::NonFiniteMatrix { .. }) => assert!(corner.is_nan()),
                other => panic!("{other:?}"),
            }
            let message = prepared.solve(&[1.0; 2]).unwrap_err().to_string();
            assert!(message.contains("prepare it anew"));
        }
    }
}

#[test]
fn a_zero_stored_on_one_side_only_is_symmetric() {
    for zero in [(0, 2, 0.0), (2, 0, 0.0)] {
        let matrix = sparse(3, entries(&bar(3)).chain([zero]));
        for solver in DIRECT {
            let x = solver.solve(&matrix, &[0.0, 0.0, 3.0]).unwrap().x;
            assert_close(&x, &[1.0, 2.0, 3.0], 1e-14);
        }
    }
}
