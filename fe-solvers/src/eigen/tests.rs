use std::f64::consts::PI;

use num_complex::Complex64;

use super::*;
use crate::testing::{self, Grid, Shape, dense, entries, scatter, sparse, times};
use crate::{ConjugateGradient, SolveError, vector};

fn product(u: Shape, v: Shape) -> f64 {
    f64::from(u.field == v.field && u.field < 2) * u.value * v.value
}

/// K and M of bilinear elements on the unit square, and all their eigenvalues in closed form.
fn membrane(cells: usize, fixed: bool) -> (CsrMatrix, CsrMatrix, Vec<f64>) {
    let on_edge = |_, x: [f64; 2]| fixed && x.iter().any(|&x| x == 0.0 || x == 1.0);
    let grid = Grid::new([cells; 2], [1.0; 2], &[1], on_edge);
    let n = cells as f64;
    let line = (usize::from(fixed)..=cells - usize::from(fixed)).map(|k| {
        let cos = (k as f64 * PI / n).cos();
        6.0 * n * n * (1.0 - cos) / (2.0 + cos)
    });
    let sums = line.clone().flat_map(|a| line.clone().map(move |b| a + b));
    let stiffness = grid.matrix(|u, v, _| testing::laplace(u, v));
    (
        stiffness,
        grid.matrix(|u, v, _| product(u, v)),
        sorted(sums),
    )
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

fn nearest(all: &[f64], shift: f64, count: usize) -> Vec<f64> {
    let mut all = all.to_vec();
    all.sort_by(|a, b| (a - shift).abs().total_cmp(&(b - shift).abs()));
    sorted(all[..count].iter().copied())
}

fn diagonal(values: impl IntoIterator<Item = f64>) -> CsrMatrix {
    let entries: Vec<_> = values
        .into_iter()
        .enumerate()
        .map(|(i, a)| (i, i, a))
        .collect();
    sparse(entries.len(), entries)
}

/// Checks the values, and that the vectors are orthonormal and solve the equations.
#[track_caller]
fn check<T: Number>(which: Eigen, k: &CsrMatrix<T>, m: &CsrMatrix<T>, expected: &[f64]) {
    let pairs = which.solve(k, m).unwrap();
    testing::assert_close(&pairs.values, expected, 1e-9);
    let largest = expected.iter().fold(0.0, |m, x| x.abs().max(m));
    for (i, x) in pairs.vectors.iter().enumerate() {
        let (mut residual, momentum) = (times(k, x), times(m, x));
        vector::subtract_multiple(&mut residual, pairs.values[i].into(), &momentum);
        assert!(vector::norm(&residual) < 1e-7 * largest * vector::norm(&momentum));
        for (j, y) in pairs.vectors.iter().enumerate() {
            let identity: T = f64::from(i == j).into();
            assert!((vector::dot(y, &momentum) - identity).abs() < 1e-11);
        }
    }
}

#[test]
fn finds_the_smallest_with_their_multiplicity() {
    for fixed in [true, false] {
        let (k, m, exact) = membrane(16, fixed);
        for count in [2, 3, 6, 13, 60] {
            for sturm in [true, false] {
                check(
                    Eigen::smallest(count).sturm_check(sturm),
                    &k,
                    &m,
                    &exact[..count],
                );
            }
        }
    }
}

#[test]
fn a_shift_may_lie_anywhere() {
    let (k, m, exact) = membrane(12, false);
    for at in [0, 1, 3, 40, 168] {
        for offset in [0.0, 1e-13, -1e-11, 1e-9, -1e-6, 1e-3, 0.3, -2.0, 50.0] {
            let shift = exact[at] + offset * exact[at].max(1.0);
            check(Eigen::nearest(shift, 5), &k, &m, &nearest(&exact, shift, 5));
        }
    }
    for at in [0, 2, 3, 40] {
        let next = exact
            .iter()
            .position(|&value| value > exact[at] + 1e-6)
            .unwrap();
        check(Eigen::above(exact[at], 4), &k, &m, &exact[next..next + 4]);
    }
    check(Eigen::above(-1e7, 4), &k, &m, &exact[..4]);
}

#[test]
fn finds_every_copy_among_identical_bodies() {
    let (k, m, exact) = membrane(4, false);
    let copies = |a: &CsrMatrix| {
        let copy = |c: usize| entries(a).map(move |(i, j, a)| (25 * c + i, 25 * c + j, a));
        sparse(25 * 9, (0..9).flat_map(copy))
    };
    let (k, m) = (copies(&k), copies(&m));
    let exact = sorted(exact.repeat(9));
    for sturm in [true, false] {
        check(Eigen::smallest(30).sturm_check(sturm), &k, &m, &exact[..30]);
        check(
            Eigen::above(1.0, 20).sturm_check(sturm),
            &k,
            &m,
            &exact[9..29],
        );
    }
    check(Eigen::above(0.0, 20), &k, &m, &exact[9..29]);
}

#[test]
fn the_stiffness_may_be_indefinite_or_clustered() {
    let (k, m, exact) = membrane(12, true);
    for offset in [-30.0, -1e3, -1e6, 1e6] {
        let moved = entries(&m).map(|(i, j, a)| (i, j, offset * a));
        let k = sparse(m.rows(), entries(&k).chain(moved));
        let exact: Vec<f64> = exact[..6].iter().map(|value| value + offset).collect();
        check(Eigen::smallest(6), &k, &m, &exact);
    }
}

#[test]
fn units_do_not_matter() {
    let (k, m, exact) = membrane(10, false);
    let unit = |i: usize| 10_f64.powf(8.0 * scatter(i));
    for (stiffness, mass) in [(1e20, 1e-25), (1e-30, 1e12), (1e-40, 1e-40)] {
        let scaled = |a: &CsrMatrix, factor: f64| {
            let entry = |(i, j, a)| (i, j, a * factor * unit(i) * unit(j));
            sparse(a.rows(), entries(a).map(entry))
        };
        let pairs = Eigen::smallest(6).solve(&scaled(&k, stiffness), &scaled(&m, mass));
        let values = pairs
            .unwrap()
            .values
            .into_iter()
            .map(|v| v * mass / stiffness);
        testing::assert_close(&values.collect::<Vec<_>>(), &exact[..6], 1e-10);
    }
}

#[test]
fn a_penalty_acts_as_a_support() {
    let (k, m, _) = membrane(10, false);
    let edge = (0..121).filter(|i| i % 11 % 10 == 0 || i / 11 % 10 == 0);
    let k = sparse(121, entries(&k).chain(edge.map(|i| (i, i, 1e30))));
    for which in [Eigen::smallest(4), Eigen::above(0.0, 4)] {
        let values = which.solve(&k, &m).unwrap().values;
        testing::assert_close(&values, &membrane(10, true).2[..4], 1e-10);
    }
}

#[test]
fn tiny_systems_give_all_that_they_have() {
    check(Eigen::smallest(1), &dense([[6.0]]), &dense([[2.0]]), &[3.0]);
    check(
        Eigen::nearest(3.0, 1),
        &dense([[6.0]]),
        &dense([[2.0]]),
        &[3.0],
    );
    let (k, m) = (diagonal([0.0, -1.0, 2.0, 2.0]), diagonal([1.0; 4]));
    check(Eigen::smallest(4), &k, &m, &[-1.0, 0.0, 2.0, 2.0]);
    check(Eigen::above(0.0, 2), &k, &m, &[2.0, 2.0]);
    check(Eigen::smallest(3), &m, &m, &[1.0; 3]);
    let none = Eigen::smallest(0).solve(&diagonal([]), &diagonal([]));
    assert!(none.unwrap().values.is_empty());
    let loose = Eigen::smallest(2).solve(&diagonal([0.0; 4]), &m).unwrap();
    assert_eq!(loose.values, [0.0; 2]);
    let (k, m, exact) = membrane(5, false);
    check(Eigen::smallest(36), &k, &m, &exact);
}

/// A chain of unit springs, held at one end, with a unit mass at every `step`th node.
fn beads(count: usize, step: usize) -> (CsrMatrix, CsrMatrix, Vec<f64>) {
    let size = count * step;
    let k = testing::bar(size).map(|a| a / size as f64);
    let m = diagonal((1..=size).map(|node| f64::from(node % step == 0)));
    let angle = |j: usize| (2 * j + 1) as f64 * PI / (4 * count + 2) as f64;
    let exact = (0..count).map(|j| 4.0 * angle(j).sin().powi(2) / step as f64);
    (k, m, exact.collect())
}

#[test]
fn the_mass_may_be_singular() {
    let (k, m, exact) = beads(80, 2);
    // In these coordinates the kernel of M has no zero rows to show it.
    let turn = |i: usize| {
        [
            (i, i, 0.6),
            (i, i ^ 1, if i.is_multiple_of(2) { 0.8 } else { -0.8 }),
        ]
    };
    let q = sparse(160, (0..160).flat_map(turn));
    let turned = |a: &CsrMatrix| &(&q * a) * &q.transpose_view().to_csr();
    for (k, m) in [(turned(&k), turned(&m)), (k, m)] {
        for count in [3, 40, 80] {
            check(Eigen::smallest(count), &k, &m, &exact[..count]);
        }
        check(Eigen::nearest(1.0, 9), &k, &m, &nearest(&exact, 1.0, 9));
        let error = Eigen::smallest(81).solve(&k, &m).unwrap_err();
        assert!(
            matches!(error, EigenError::TooFew { available: 80, .. }),
            "{error}"
        );
    }
}

#[test]
fn a_saddle_point_has_one_eigenvalue_for_each_free_motion() {
    let stokes = |cells, pinned: bool| {
        let grid = Grid::new([cells; 2], [1.0; 2], &[2, 2, 1], |field, x| match field {
            2 => pinned && x == [0.0; 2],
            _ => x.iter().any(|&x| x == 0.0 || x == 1.0),
        });
        let stiffness = grid.matrix(|u, v, _| testing::stokes(1.0, u, v));
        (stiffness, grid.matrix(|u, v, _| product(u, v)))
    };
    let (k, m) = stokes(12, true);
    let values = Eigen::smallest(3).solve(&k, &m).unwrap().values;
    // The buckling loads of a clamped square plate (Bjørstad and Tjøstheim).
    testing::assert_close(&values, &[52.344691, 92.124394, 92.124394], 1e-3);
    check(Eigen::nearest(0.0, 3), &k, &m, &values);

    // There are 50 velocities and 15 pressures.
    let (k, m) = stokes(3, true);
    assert!(Eigen::smallest(35).solve(&k, &m).is_ok());
    for sturm in [true, false] {
        let error = Eigen::smallest(36)
            .sturm_check(sturm)
            .solve(&k, &m)
            .unwrap_err();
        assert!(
            matches!(error, EigenError::TooFew { available: 35, .. }),
            "{error}"
        );
    }
    let (k, m) = stokes(3, false);
    let error = Eigen::smallest(1).solve(&k, &m).unwrap_err();
    assert!(
        matches!(error, EigenError::Linear(SolveError::Singular { .. })),
        "{error}"
    );
}

#[test]
fn solves_a_hermitian_ring() {
    let (size, phase) = (50, 0.02);
    let link = |i: usize| {
        let (j, hop) = ((i + 1) % size, -Complex64::cis(phase));
        [(i, i, 2.0.into()), (i, j, hop), (j, i, hop.conj())]
    };
    let k = sparse(size, (0..size).flat_map(link));
    let wave = |j: usize| 2.0 - 2.0 * (phase + 2.0 * PI * j as f64 / size as f64).cos();
    let exact = sorted((0..size).map(wave));
    check(Eigen::smallest(5), &k, &CsrMatrix::eye(size), &exact[..5]);
}

#[test]
fn takes_an_iterative_solver() {
    for fixed in [true, false] {
        let (k, m, exact) = membrane(16, fixed);
        let which = Eigen::smallest(4).tolerance(1e-8).sturm_check(false);
        let pairs = which
            .solve_with(&k, &m, &ConjugateGradient::default(), &())
            .unwrap();
        testing::assert_close(&pairs.values, &exact[..4], 1e-9);
        assert_eq!(pairs.report.sturm_counts, 0);
    }
}

#[test]
fn the_sign_does_not_depend_on_the_shift() {
    let (k, m, exact) = beads(30, 1);
    let first = Eigen::smallest(4).solve(&k, &m).unwrap();
    let second = Eigen::nearest(exact[1], 4).solve(&k, &m).unwrap();
    for (x, y) in first.vectors.iter().zip(&second.vectors) {
        testing::assert_close(x, y, 1e-8);
    }
    assert!(first.vectors[0].iter().all(|&x| x > 0.0));
}

#[test]
fn refuses_bad_input() {
    let (good, one) = (dense([[2.0, 1.0], [1.0, 2.0]]), Eigen::smallest(1));
    let lopsided = dense([[2.0, 1.0], [0.0, 2.0]]);
    let (k, m, _) = membrane(12, true);
    let indefinite = sparse(
        121,
        entries(&k).chain(entries(&m).map(|(i, j, a)| (i, j, -30.0 * a))),
    );
    for (result, words) in [
        (one.solve(&lopsided, &good), "Hermitian) stiffness"),
        (one.solve(&good, &lopsided), "Hermitian) mass"),
        (one.solve(&good, &diagonal([1.0])), "2 rows"),
        (one.solve(&good, &diagonal([1.0, f64::NAN])), "not finite"),
        (
            one.solve(&good, &diagonal([1.0, -1.0])),
            "not positive semidefinite",
        ),
        (
            one.solve(&good, &dense([[1.0, 2.0], [2.0, 1.0]])),
            "not positive semidefinite",
        ),
        (one.solve(&k, &indefinite), "not positive semidefinite"),
        (one.solve(&good, &diagonal([0.0; 2])), "at most 0"),
        (
            one.solve(&diagonal([1.0, 0.0]), &diagonal([1.0, 0.0])),
            "singular",
        ),
        (one.tolerance(0.0).solve(&good, &good), "tolerance"),
        (one.max_solves(3).solve(&k, &m), "not converged"),
        (
            one.sturm_check(false).solve(&indefinite, &m),
            "negative eigenvalue",
        ),
        (Eigen::smallest(3).solve(&good, &good), "at most 2"),
        (Eigen::above(1e5, 1).solve(&k, &m), "at most 0"),
        (Eigen::above(f64::NAN, 1).solve(&k, &m), "must be finite"),
    ] {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message} lacks {words}");
    }
}
