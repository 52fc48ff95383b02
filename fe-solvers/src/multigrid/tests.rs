use std::sync::Arc;

use num_complex::Complex64;

use super::*;
use crate::testing::{Grid, assert_close, elasticity, entries, laplace, scatter, sparse, times};
use crate::{CoarseSpace, ConjugateGradient, CsrMatrix, Direct, LinearSolver, matrix, vector};

fn clamped(cells: usize, degrees: &[usize]) -> Grid {
    Grid::new([cells; 2], [1.0; 2], degrees, |_, x| x[0] == 0.0)
}

fn random(len: usize, seed: usize) -> Vec<f64> {
    (seed * len..(seed + 1) * len).map(scatter).collect()
}

fn cycle<T: Number>(
    matrix: &CsrMatrix<T>,
    structure: &dyn Structure,
) -> Result<Box<dyn Operator<T>>, SolveError> {
    Multigrid::new().build(&(Arc::new(matrix.clone()) as SharedOperator<T>), structure)
}

fn image(operator: &dyn Operator, x: &[f64]) -> Vec<f64> {
    let mut y = x.to_vec();
    operator.apply(x, &mut y).unwrap();
    y
}

/// Solves for a known solution.
fn iterations<T: Number>(operator: SharedOperator<T>, structure: &dyn Structure) -> usize {
    let x: Vec<T> = random(operator.size(), 0)
        .into_iter()
        .map(Into::into)
        .collect();
    let mut b = x.clone();
    operator.apply(&x, &mut b).unwrap();
    let solver = ConjugateGradient::new().preconditioner(Multigrid::new());
    let solution = solver
        .prepare_operator(operator, structure)
        .unwrap()
        .solve(&b)
        .unwrap();
    assert_close(&solution.x, &x, 1e-6);
    solution.report.iterations
}

/// Nodes and rigid-body modes of a plane body.
struct Body(Vec<(usize, [f64; 2])>);

impl Structure for Body {
    fn nodes(&self) -> Option<Vec<u32>> {
        // Far apart, and in no order.
        let label = |x: [f64; 2]| (x[1] * 6e4) as u32 * 65536 + (x[0] * 6e4) as u32;
        Some(self.0.iter().map(|&(_, x)| !label(x)).collect())
    }

    fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
        let modes = |&(c, x): &(usize, [f64; 2])| [1.0 - c as f64, c as f64, [-x[1], x[0]][c]];
        Some(
            (0..3)
                .map(|k| self.0.iter().map(|u| modes(u)[k]).collect())
                .collect(),
        )
    }
}

#[test]
fn the_cycle_is_symmetric_definite_and_the_same_on_any_threads() {
    // Rollers leave nodes half empty, and there are enough nodes for two parts.
    let grid = Grid::new([96; 2], [1.0; 2], &[1, 1], |field, x| x[field] == 0.0);
    let matrix = grid.matrix(|u, v, _| elasticity(u, v));
    let body = Body(grid.unknowns.clone());
    let (x, y) = (random(matrix.rows(), 0), random(matrix.rows(), 1));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| {
            let cycle = cycle(&matrix, &body).unwrap();
            [&x, &y, &x].map(|x| image(&*cycle, x))
        })
    };
    let [mx, my, again] = on(1);
    assert!(mx == again && on(3) == [mx.clone(), my.clone(), again]);
    let (xx, yy) = (vector::dot(&x, &mx), vector::dot(&y, &my));
    assert!(xx > 0.0 && yy > 0.0);
    assert!((vector::dot(&x, &my) - vector::dot(&y, &mx)).abs() < 1e-11 * (xx * yy).sqrt());
    assert!(iterations(Arc::new(matrix), &body) <= 15);
}

#[test]
fn misleading_structures_do_no_harm() {
    struct Wrong(usize);
    impl Structure for Wrong {
        fn nodes(&self) -> Option<Vec<u32>> {
            Some(vec![7; self.0])
        }
        fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
            let mut vectors = vec![vec![f64::NAN; self.0], vec![0.0; self.0], vec![1.0]];
            vectors.resize(30, vec![1e300; self.0]);
            Some(vectors)
        }
        fn coarse_space(&self) -> Option<CoarseSpace> {
            Some(CoarseSpace::new(CsrMatrix::zero((3, 2)), ()))
        }
    }
    let matrix = Arc::new(clamped(30, &[1]).matrix(|u, v, _| laplace(u, v)));
    for len in [5, matrix.rows()] {
        iterations(matrix.clone(), &Wrong(len));
    }
}

#[test]
fn matrices_without_strong_couplings_need_no_levels() {
    let mass = clamped(30, &[1]).matrix(|u, v, _| u.value * v.value);
    assert!(iterations(Arc::new(mass), &()) <= 10);
    assert_eq!(iterations(Arc::new(CsrMatrix::<f64>::eye(1000)), &()), 1);
    assert_eq!(
        cycle(&CsrMatrix::<f64>::zero((0, 0)), &()).unwrap().size(),
        0
    );
}

#[test]
fn a_hermitian_matrix_takes_the_cycle_of_its_real_part() {
    let grid = clamped(40, &[1]);
    let real = grid.matrix(|u, v, _| laplace(u, v));
    let skew = grid.matrix(|u, v, _| 0.3 * (u.grad[0] * v.value - v.grad[0] * u.value));
    let complex = entries(&real).zip(entries(&skew));
    let complex = complex.map(|((i, j, re), (.., im))| (i, j, Complex64::new(re, im)));
    assert!(iterations(Arc::new(sparse(real.rows(), complex)), &()) <= 20);

    let x = random(real.rows(), 0);
    let [symmetric, unsymmetric] =
        [&real, &(&real + &skew)].map(|a| image(&*cycle(a, &()).unwrap(), &x));
    // Rounding breaks ties between couplings, so the two are only as close as both are to exact.
    let exact = Direct.solve(&real, &x).unwrap().x;
    assert_close(&symmetric, &exact, 0.3);
    assert_close(&unsymmetric, &exact, 0.3);
}

#[test]
fn the_finest_level_needs_no_entries() {
    struct Action(CsrMatrix);
    impl Operator for Action {
        fn size(&self) -> usize {
            self.0.rows()
        }
        fn apply(&self, x: &[f64], y: &mut [f64]) -> Result<(), SolveError> {
            y.copy_from_slice(&times(&self.0, x));
            Ok(())
        }
        fn diagonal(&self) -> Option<Vec<f64>> {
            Some(matrix::diagonal(&self.0))
        }
        fn project(&self, p: &CsrMatrix) -> Option<CsrMatrix> {
            (p.cols() < p.rows()).then(|| &p.transpose_view().to_csr() * &(&self.0 * p))
        }
    }
    const CELLS: usize = 24;
    struct Linear;
    impl Structure for Linear {
        fn coarse_space(&self) -> Option<CoarseSpace> {
            let (fine, coarse) = (clamped(CELLS, &[2]), clamped(CELLS, &[1]));
            let mut weights = sprs::TriMatI::new((fine.unknowns.len(), coarse.unknowns.len()));
            for (i, (_, x)) in fine.unknowns.iter().enumerate() {
                for (j, (_, y)) in coarse.unknowns.iter().enumerate() {
                    let hat = |k: usize| (1.0 - (x[k] - y[k]).abs() * CELLS as f64).max(0.0);
                    if hat(0) * hat(1) > 0.1 {
                        weights.add_triplet(i, j, hat(0) * hat(1));
                    }
                }
            }
            Some(CoarseSpace::new(weights.to_csr(), ()))
        }
    }
    let action: SharedOperator =
        Arc::new(Action(clamped(CELLS, &[2]).matrix(|u, v, _| laplace(u, v))));
    assert!(iterations(action.clone(), &Linear) <= 15);
    let error = Multigrid::new().build(&action, &()).unwrap_err();
    assert!(error.to_string().contains("coarse space"), "{error}");
}

#[test]
fn bad_input_is_refused() {
    let grid = clamped(30, &[1]);
    for shift in [100.0, 1e6] {
        let waves = grid.matrix(|u, v, _| laplace(u, v) - shift * u.value * v.value);
        assert!(matches!(
            cycle(&waves, &()),
            Err(SolveError::NotPositiveDefinite { .. })
        ));
    }
    let broken = grid.matrix(|_, _, _| f64::NAN);
    assert!(matches!(
        cycle(&broken, &()),
        Err(SolveError::NonFiniteMatrix { .. })
    ));
    let identity: SharedOperator = Arc::new(CsrMatrix::eye(3));
    for options in [
        Multigrid::new().sweeps(0),
        Multigrid::new().threshold(f64::NAN),
    ] {
        assert!(options.build(&identity, &()).is_err());
    }
    let cycle = Multigrid::new().build(&identity, &()).unwrap();
    assert!(matches!(
        cycle.apply(&[1.0], &mut [0.0; 3]),
        Err(SolveError::WrongSize { .. })
    ));
}
