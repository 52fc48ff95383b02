//! Symmetric matrices that need pivoting.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::on_boundary;
use crate::direct::negative_eigenvalues;
use crate::testing::*;
use crate::*;

/// Each unknown is in a unit of its own, up to `spread` times larger or smaller.
#[track_caller]
fn assert_solves<T: Number>(matrix: &CsrMatrix<T>, spread: f64, tolerance: f64) {
    let size = matrix.rows();
    let unit = |i: usize| spread.powf(scatter(i + 77));
    let scaled = sparse(
        size,
        entries(matrix).map(|(i, j, a)| (i, j, a * (unit(i) * unit(j)))),
    );
    let exact: Vec<T> = (0..size).map(|i| scatter(i).into()).collect();
    let rhs: Vec<T> = (times(matrix, &exact).iter().enumerate())
        .map(|(i, &b)| b * unit(i))
        .collect();
    let Solution { x, report } = Ldlt.solve(&scaled, &rhs).unwrap();
    let x: Vec<T> = (0..size).map(|i| x[i] * unit(i)).collect();
    assert_close(&x, &exact, tolerance);
    assert!(report.iterations <= 3, "{report:?}");
}

/// Lowest-order Raviart-Thomas fluxes and constant pressures on squares. The pressures come last.
pub fn mixed_poisson(cells: usize, resistance: f64) -> CsrMatrix {
    let edges = cells * (cells + 1);
    let mut all = Vec::new();
    for (x, y) in (0..cells * cells).map(|c| (c % cells, c / cells)) {
        let p = 2 * edges + y * cells + x;
        for a in [y * (cells + 1) + x, edges + x * (cells + 1) + y] {
            let (b, third, sixth) = (a + 1, resistance / 3.0, resistance / 6.0);
            all.extend([(a, a, third), (b, b, third), (a, b, sixth), (b, a, sixth)]);
            all.extend([(a, p, 1.0), (p, a, 1.0), (b, p, -1.0), (p, b, -1.0)]);
        }
    }
    sparse(2 * edges + cells * cells, all)
}

#[test]
fn a_saddle_point_has_a_negative_eigenvalue_for_each_multiplier() {
    for (cells, resistance) in [(1, 1.0), (7, 1e-18), (20, 1e15), (50, 1.0)] {
        let matrix = mixed_poisson(cells, resistance);
        assert_eq!(negative_eigenvalues(&matrix).unwrap(), cells * cells);
    }
    let grid = Grid::new([20, 15], [1e-9; 2], &[2, 2, 1], |field, x| {
        field < 2 && x[1] == 0.0
    });
    let matrix = grid.matrix(|u, v, _| stokes(8e10, u, v));
    assert_eq!(negative_eigenvalues(&matrix).unwrap(), 21 * 16);
}

#[test]
fn shifts_count_the_eigenvalues_below_them() {
    let cells = 41;
    let grid = Grid::new([cells; 2], [1.0; 2], &[1], |_, x| on_boundary(x));
    let of_line = |k: usize| {
        let cosine = (k as f64 * PI / cells as f64).cos();
        6.0 * (cells * cells) as f64 * (1.0 - cosine) / (2.0 + cosine)
    };
    let pairs = (1..cells).flat_map(|i| (1..cells).map(move |j| (i, j)));
    let spectrum: Vec<f64> = pairs.map(|(i, j)| of_line(i) + of_line(j)).collect();
    let double = of_line(1) + of_line(2);
    let near = [1.0 - 1e-9, 1.0 + 1e-9].map(|factor| factor * double);
    // At 6 / h² = 10086 the diagonal is rounding error.
    for shift in [0.0, 25.0, 777.0, 10086.0, 20e3, 1e5]
        .into_iter()
        .chain(near)
    {
        let matrix = grid.matrix(|u, v, _| laplace(u, v) - shift * u.value * v.value);
        let below = spectrum.iter().filter(|&&value| value < shift).count();
        assert_eq!(negative_eigenvalues(&matrix).unwrap(), below, "{shift}");
    }
    let error = negative_eigenvalues(&dense([[1.0, 2.0], [2.0, 4.0]])).unwrap_err();
    assert!(matches!(error, SolveError::Singular { .. }));
}

#[test]
fn the_unit_of_each_unknown_is_arbitrary() {
    let grid = Grid::new([14, 11], [1.0; 2], &[2, 2, 1], |field, x| {
        field < 2 && x[1] == 0.0
    });
    let waves = Grid::new([20, 21], [1.0; 2], &[2], |_, _| false);
    for matrix in [
        mixed_poisson(30, 1.0),
        grid.matrix(|u, v, _| stokes(1.0, u, v)),
        waves.matrix(|u, v, _| laplace(u, v) - 900.0 * u.value * v.value),
    ] {
        for spread in [1.0, 1e20] {
            assert_solves(&matrix, spread, 1e-9);
        }
    }
}

/// Strong couplings in pairs, weak ones at random, and little or nothing on the diagonal.
fn paired<T: Number>(
    pairs: usize,
    diagonal: f64,
    value: impl Fn(usize) -> T,
    mirror: fn(T) -> T,
) -> CsrMatrix<T> {
    let size = 2 * pairs;
    let anywhere = |k: usize| (scatter(k).abs() * size as f64) as usize;
    let strong = (0..pairs).map(|i| (i, size - 1 - i, value(i) + 12.0.into()));
    let weak = (0..2 * size).map(|k| (k / 2, anywhere(k), value(k + size)));
    let both = strong
        .chain(weak.filter(|&(i, j, _)| i != j))
        .flat_map(|(i, j, a)| [(i, j, a), (j, i, mirror(a))]);
    let own = (0..size).map(|i| (i, i, (value(3 * i) + mirror(value(3 * i))) * diagonal));
    sparse(size, both.chain(own))
}

#[test]
fn pivots_of_two_rows_take_the_place_of_a_diagonal() {
    let complex = |k: usize| Complex64::new(scatter(k), scatter(k + 5555));
    for pairs in [1, 2, 5, 17, 60, 300] {
        for diagonal in [0.0, 1e-3, 0.2] {
            let real = paired(pairs, diagonal, scatter, |a| a);
            assert_solves(&real, 1.0, 1e-13);
            assert_eq!(negative_eigenvalues(&real).unwrap(), pairs);
            assert_solves(&paired(pairs, diagonal, complex, |a| a), 1.0, 1e-13);
            assert_solves(&paired(pairs, diagonal, complex, |a| a.conj()), 1.0, 1e-13);
        }
    }
}

#[test]
fn a_singular_complex_symmetric_matrix_is_refused() {
    let grid = Grid::new([9, 8], [1.0; 2], &[2], |_, _| false);
    let [left, all] =
        [0.5, 1.0].map(|end| grid.matrix(|u, v, x| f64::from(x[0] < end) * laplace(u, v)));
    let damping = entries(&left).map(|(i, j, a)| (i, j, Complex64::I * a));
    let stiffness = entries(&all).map(|(i, j, a)| (i, j, a.into()));
    let error = Ldlt.prepare(&sparse(all.rows(), stiffness.chain(damping)));
    let cause = SingularCause::Constant;
    assert!(matches!(error, Err(SolveError::Singular { cause: found, .. }) if found == cause));
}

#[test]
fn an_unsymmetric_matrix_is_refused_in_any_units() {
    for unit in [1.0, 1e-30, 1e30] {
        for rows in [
            [[1.0, unit], [-unit, 0.0]],
            [[-1.0, unit], [0.0, unit * unit]],
        ] {
            let error = Ldlt.prepare(&dense(rows)).unwrap_err();
            assert!(matches!(error, SolveError::NotSymmetric { .. }), "{error}");
        }
    }
}
