use std::sync::Arc;

use num_complex::Complex64;

use super::restricted::Restricted;
use crate::testing::*;
use crate::*;

/// The iterations in which a known solution is recovered.
#[track_caller]
fn count(solver: &dyn LinearSolver, matrix: &CsrMatrix, structure: &dyn Structure) -> usize {
    let exact = scattered(matrix.rows());
    let solution = solver
        .solve_with(matrix, &times(matrix, &exact), structure)
        .unwrap();
    assert_close(&solution.x, &exact, 1e-6);
    solution.report.iterations
}

fn cg<P>(preconditioner: P) -> ConjugateGradient<P> {
    ConjugateGradient::new().preconditioner(preconditioner)
}

fn gmres<P>(preconditioner: P) -> Gmres<P> {
    Gmres::new().preconditioner(preconditioner)
}

/// Inverts a small positive definite block to rounding.
fn exact() -> impl Preconditioner {
    Inverse(cg(IncompleteCholesky::new().fill(2)).tolerance(1e-13))
}

fn transport(wind: f64) -> CsrMatrix {
    let grid = Grid::new([16, 16], [1.0; 2], &[1], |_, x| x[0] == 0.0);
    grid.matrix(|u, v, _| laplace(u, v) + wind * u.grad[0] * v.value)
}

#[test]
fn stronger_preconditioners_need_fewer_iterations() {
    let matrix = transport(0.0);
    let plain = count(&cg(Jacobi), &matrix, &());
    assert!(2 * count(&cg(Chebyshev::new()), &matrix, &()) < plain);
    let counts = [0, 2, 99].map(|k| count(&cg(IncompleteCholesky::new().fill(k)), &matrix, &()));
    assert!(2 * counts[0] < plain && counts[1] < counts[0] && counts[2] == 1);

    let matrix = transport(25.0);
    let plain = count(&gmres(Jacobi), &matrix, &());
    let counts = [0, 2, 99].map(|k| count(&gmres(IncompleteLu::new().fill(k)), &matrix, &()));
    assert!(2 * counts[0] < plain && counts[1] < counts[0] && counts[2] == 1);
}

#[test]
fn chebyshev_leaves_the_residual_that_its_polynomial_predicts() {
    // The scaled operator is the identity, so the interval is [0.55, 1.1], and 1 maps to -7/11.
    let operator: SharedOperator = Arc::new(MatrixFree(dense([[4.0, 0.0], [0.0, 0.5]]), true));
    let built = Chebyshev::new().degree(3).range(2.0).build(&operator, &());
    let mut x = [0.0; 2];
    built.unwrap().apply(&[4.0, 0.5], &mut x).unwrap();
    let cubic = |t: f64| 4.0 * t.powi(3) - 3.0 * t;
    assert_close(&x, &[1.0 - cubic(-7.0 / 11.0) / cubic(3.0); 2], 1e-10);
}

#[test]
fn incomplete_factors_of_a_complex_tridiagonal_matrix_are_exact() {
    let c = Complex64::new;
    let link = |i: usize| {
        [
            (i, i + 1, c(1.0, i as f64)),
            (i + 1, i, c(1.0, -(i as f64))),
        ]
    };
    let diagonal = (0..6).map(|i| (i, i, c(9.0, 0.0)));
    let matrix = sparse(6, (0..5).flat_map(link).chain(diagonal));
    let solvers: [&dyn LinearSolver<Complex64>; 2] =
        [&cg(IncompleteCholesky::new()), &gmres(IncompleteLu::new())];
    for solver in solvers {
        let solution = solver.solve(&matrix, &[c(1.0, 2.0); 6]).unwrap();
        assert_eq!(solution.report.iterations, 1);
    }
}

#[test]
fn a_shift_repairs_a_bad_pivot() {
    // Kershaw's matrix is positive definite, and its last incomplete pivot is -5.
    let kershaw = dense([
        [3.0, -2.0, 0.0, 2.0],
        [-2.0, 3.0, -2.0, 0.0],
        [0.0, -2.0, 3.0, -2.0],
        [2.0, 0.0, -2.0, 3.0],
    ]);
    assert!(count(&cg(IncompleteCholesky::new()), &kershaw, &()) <= 4);
    let saddle = dense([[0.0, 1.0], [2.0, 1.0]]);
    assert!(count(&gmres(IncompleteLu::new()), &saddle, &()) <= 2);
}

#[test]
fn an_update_takes_new_entries_in_the_same_pattern() {
    let grid = Grid::new([6, 6], [1.0; 2], &[1], |_, x| x[0] == 0.0);
    let [old, new] = [0.0, 50.0].map(|k| grid.matrix(|u, v, x| (1.0 + k * x[1]) * laplace(u, v)));
    let rhs = scattered(old.rows());
    let preconditioners: [Box<dyn Preconditioner>; 4] = [
        Box::new(Jacobi),
        Box::new(Chebyshev::new()),
        Box::new(IncompleteCholesky::new()),
        Box::new(exact()),
    ];
    for solver in preconditioners.map(cg) {
        let mut prepared = solver.prepare(&old).unwrap();
        assert!(!prepared.update(&bar(old.rows())).unwrap());
        assert!(prepared.update(&new).unwrap());
        assert_eq!(
            prepared.solve(&rhs).unwrap().x,
            solver.solve(&new, &rhs).unwrap().x
        );
    }
}

/// Flow in a channel with an open end.
struct Flow {
    matrix: CsrMatrix,
    fields: InFields,
    /// The pressure's mass matrix over the viscosity.
    mass: CsrMatrix,
    load: Vec<f64>,
}

impl Flow {
    /// `sign` multiplies the continuity equation.
    fn new(cells: usize, viscosity: f64, sign: f64) -> Self {
        let wall = |field, x: [f64; 2]| field < 2 && (x[0] == 0.0 || x[1] == 0.0 || x[1] == 1.0);
        let grid = Grid::new([cells; 2], [1.0; 2], &[2, 2, 1], wall);
        let pressure = Grid::new([cells; 2], [1.0; 2], &[1], |_, _| false);
        Self {
            matrix: grid.matrix(|u, v, _| [1.0, 1.0, sign][v.field] * stokes(viscosity, u, v)),
            fields: InFields(grid.unknowns.iter().map(|u| u.0 as u32).collect()),
            mass: pressure.matrix(|p, q, _| p.value * q.value / viscosity),
            load: grid.vector(|v, x| f64::from(v.field == 1) * (3.0 * x[0]).sin() * v.value),
        }
    }

    fn block(&self, shape: Block) -> Block {
        (shape.parts([0, 1], exact())).schur_with([2], self.mass.clone(), exact())
    }

    fn solve(&self, solver: &dyn LinearSolver) -> Result<Solution, SolveError> {
        solver.solve_with(&self.matrix, &self.load, &self.fields)
    }

    /// Of MINRES, and of GMRES with each triangle.
    fn counts(&self) -> [usize; 3] {
        let solvers: [&dyn LinearSolver; 3] = [
            &Minres::new().preconditioner(self.block(Block::diagonal())),
            &gmres(self.block(Block::lower_triangular())),
            &gmres(self.block(Block::upper_triangular())),
        ];
        solvers.map(|solver| self.solve(solver).unwrap().report.iterations)
    }
}

#[test]
fn counts_for_stokes_do_not_depend_on_the_viscosity() {
    let plain = Flow::new(6, 1.0, 1.0).counts();
    for viscosity in [1e21, 1e-12] {
        let counts = Flow::new(6, viscosity, 1.0).counts();
        let alike = (0..3).all(|k| 4 * counts[k] <= 5 * plain[k]);
        assert!(
            alike,
            "viscosity {viscosity:e}: {counts:?} against {plain:?}"
        );
    }
}

#[test]
fn the_sign_of_the_continuity_equation_does_not_matter() {
    let [plus, minus] = [1.0, -1.0].map(|sign| {
        let flow = Flow::new(4, 1.0, sign);
        let default = Block::upper_triangular()
            .parts([0, 1], exact())
            .schur([2], exact());
        [flow.block(Block::upper_triangular()), default].map(|b| flow.solve(&gmres(b)).unwrap())
    });
    for k in 0..2 {
        assert_eq!(plus[k].report.iterations, minus[k].report.iterations);
        assert_close(&minus[k].x, &plus[0].x, 1e-7);
    }
}

#[test]
fn an_exact_schur_complement_leaves_two_or_three_steps() {
    // Murphy, Golub and Wathen. The first block is diagonal, so the default complement is exact.
    let link = |i: usize| [(12 + i / 2, i, 1.0), (12 + (i / 2 + 1) % 6, i, scatter(i))];
    let couplings = (0..12)
        .flat_map(link)
        .flat_map(|(i, j, a)| [(i, j, a), (j, i, a)]);
    let matrix = sparse(18, couplings.chain((0..12).map(|i| (i, i, 1.0 + i as f64))));
    let fields = InFields((0..18).map(|i| i / 12).collect());
    let block = |shape: Block| shape.parts([0], Jacobi).schur([1], exact());
    let minres = Minres::new().preconditioner(block(Block::diagonal()));
    assert_eq!(count(&minres, &matrix, &fields), 3);
    for shape in [Block::lower_triangular(), Block::upper_triangular()] {
        assert_eq!(count(&gmres(block(shape)), &matrix, &fields), 2);
    }
}

#[test]
fn flexible_gmres_takes_a_loose_inner_iteration() {
    let inner = Inverse(BiCgStab::new().tolerance(0.1));
    assert!(count(&gmres(inner), &transport(25.0), &()) <= 12);
}

#[test]
fn a_wrong_grouping_is_explained() {
    let flow = Flow::new(2, 1.0, 1.0);
    let velocity = || Block::diagonal().parts([0, 1], Jacobi);
    for (block, words) in [
        (velocity(), "field 2 is in no group"),
        (velocity().schur([1, 2], Jacobi), "field 1 is in several"),
        (velocity().parts([2], Jacobi), "is zero"),
        (
            velocity().schur_with([2], bar(4), Jacobi),
            "4 by 4, but they have 9",
        ),
    ] {
        let error = flow.solve(&gmres(block)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let error = gmres(velocity()).prepare(&flow.matrix).unwrap_err();
    assert!(error.to_string().contains("not known"));
}

#[test]
fn a_block_learns_the_structure_of_its_own_unknowns() {
    /// Three quadratic unknowns of field 1, between two linear ones of field 0.
    struct Mixed;
    impl Structure for Mixed {
        fn nodes(&self) -> Option<Vec<u32>> {
            Some(vec![0, 2, 3, 4, 1])
        }

        fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
            Some(vec![
                vec![1.0, 0.0, 0.0, 0.0, 1.0],
                vec![0.0, 1.0, 2.0, 3.0, 0.0],
            ])
        }

        fn coarse_space(&self) -> Option<CoarseSpace> {
            let (starts, columns) = (vec![0, 1, 2, 4, 5, 6], vec![0, 1, 1, 2, 2, 3]);
            let weights = vec![1.0, 1.0, 0.5, 0.5, 1.0, 1.0];
            let prolongation = CsrMatrix::new((5, 4), starts, columns, weights);
            Some(CoarseSpace::new(prolongation, InFields(vec![0, 1, 1, 0])))
        }
    }
    let part = |unknowns| Restricted {
        whole: &Mixed,
        size: 5,
        unknowns,
    };
    let quadratic = part(vec![1, 2, 3]);
    assert_eq!(quadratic.nodes().unwrap(), [0, 1, 2]);
    assert_eq!(quadratic.near_null_space().unwrap(), [[1.0, 2.0, 3.0]]);
    let coarse = quadratic.coarse_space().unwrap();
    assert_eq!(
        matrix::product(&coarse.prolongation, &[2.0, 4.0]),
        [2.0, 3.0, 4.0]
    );
    assert_eq!(coarse.structure.parts().unwrap(), [0, 0]);
    assert!(part(vec![0, 4]).coarse_space().is_none());
}
