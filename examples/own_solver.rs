//! An operator, a preconditioner and a linear solver of one's own, on (0, 1) with u = 0 at the ends.
//!
//! ```text
//! −u″ + ∫ u = 1        u(½) = 3/26           the operator, whose matrix would be full
//! −u″ = 1              u(½) = 1/8            `solve_with`
//! −((1 + u) u′)′ = 1   u(½) = √5/2 − 1       Newton's method
//! −u″ = λ u            λ = π²                the eigensolver
//! ∂u/∂t = u″           u = exp(−π² t) sin πx  a time stepper
//! ```
//!
//! The last four are solved twice: by the linear solver, and by GMRES with the preconditioner.

mod common;

use std::f64::consts::PI;
use std::sync::Arc;

use common::Tolerance::Relative;
use common::check;
use weakform::forms::{laplace, mass, source};
use weakform::nalgebra::{DMatrix, DVector, Dyn, LU};
use weakform::prelude::*;
use weakform::solvers::{
    Identity, Operator, Preconditioner, SharedOperator, SolveError, SolveReport, Structure,
};

/// `K + w wᵀ`, known only by its action.
struct Nonlocal {
    stiffness: CsrMatrix,
    weights: Vec<f64>,
}

impl Operator for Nonlocal {
    fn size(&self) -> usize {
        self.weights.len()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) -> Result<(), SolveError> {
        self.stiffness.apply(x, y)?;
        let integral: f64 = self.weights.iter().zip(x).map(|(w, x)| w * x).sum();
        for (y, w) in y.iter_mut().zip(&self.weights) {
            *y += integral * w;
        }
        Ok(())
    }
}

/// A sweep of Gauss–Seidel forwards and one backwards.
#[derive(Clone, Copy)]
struct GaussSeidel;

/// What [`GaussSeidel`] builds: an operator that approximates the inverse.
struct Sweeps(CsrMatrix);

impl Preconditioner for GaussSeidel {
    fn build(
        &self,
        operator: &SharedOperator,
        _: &dyn Structure,
    ) -> Result<Box<dyn Operator>, SolveError> {
        match operator.matrix() {
            Some(matrix) => Ok(Box::new(Sweeps(matrix.to_csr()))),
            None => Err(SolveError::Other("Gauss–Seidel needs a matrix".into())),
        }
    }
}

impl Operator for Sweeps {
    fn size(&self) -> usize {
        self.0.rows()
    }

    fn apply(&self, b: &[f64], x: &mut [f64]) -> Result<(), SolveError> {
        x.fill(0.0);
        let rows = || self.0.outer_iterator().enumerate();
        for (i, row) in rows().chain(rows().rev()) {
            let product: f64 = row.iter().map(|(j, a)| a * x[j]).sum();
            let missing = || SolveError::Other("Gauss–Seidel needs a diagonal".into());
            x[i] += (b[i] - product) / row.get(i).ok_or_else(missing)?;
        }
        Ok(())
    }
}

/// Gaussian elimination on a full matrix, by nalgebra.
#[derive(Clone, Copy)]
struct Dense;

/// What [`Dense`] prepares.
struct DenseFactors {
    matrix: DMatrix<f64>,
    factors: LU<f64, Dyn, Dyn>,
}

impl LinearSolver for Dense {
    fn prepare(&self, sparse: &CsrMatrix) -> Result<Box<dyn PreparedSolver>, SolveError> {
        let entry = |i, j| sparse.get(i, j).copied().unwrap_or(0.0);
        let matrix = DMatrix::from_fn(sparse.rows(), sparse.cols(), entry);
        let factors = matrix.clone().lu();
        Ok(Box::new(DenseFactors { matrix, factors }))
    }
}

impl PreparedSolver for DenseFactors {
    fn solve_into(&self, rhs: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        let b = DVector::from_column_slice(rhs);
        let singular = || SolveError::Other("the dense matrix is singular".into());
        let solution = self.factors.solve(&b).ok_or_else(singular)?;
        x.copy_from_slice(solution.as_slice());
        let residual = (&self.matrix * solution - &b).norm() / b.norm().max(f64::MIN_POSITIVE);
        Ok(SolveReport::new("dense LU", 0, residual))
    }
}

#[residual_form]
fn conduction(u: Scalar, v: Scalar, w: Point) -> f64 {
    (1.0 + u) * dot(grad(u), grad(v)) - v
}

fn with_operator(fixed: &Constraints<1>) -> weakform::Result<()> {
    let space = fixed.space();
    let (stiffness, load) =
        fixed.reduce(&laplace().assemble(space)?, &source(1.0).assemble(space)?)?;
    let weights = load.clone();
    let solver = ConjugateGradient::new().preconditioner(Identity);
    let prepared = solver.prepare_operator(Arc::new(Nonlocal { stiffness, weights }), &())?;
    let u = fixed.expand(&prepared.solve(&load)?.x)?;
    check("nonlocal", u.at([0.5])?, 3.0 / 26.0, Relative(1e-9))
}

fn with_solver(
    fixed: &Constraints<1>,
    solver: impl LinearSolver + Copy + 'static,
) -> weakform::Result<()> {
    let space = fixed.space();
    let (u, report) = solve_with(&laplace(), &source(1.0), fixed, &solver)?;
    println!("{}, {} iteration(s)", report.method, report.iterations);
    check("linear", u.at([0.5])?, 0.125, Relative(1e-9))?;

    let newton = Newton::new().linear_solver(solver);
    let (u, _) = solve_nonlinear_with(&conduction(), &space.zero(), fixed, &newton)?;
    check(
        "nonlinear",
        u.at([0.5])?,
        1.25_f64.sqrt() - 1.0,
        Relative(1e-9),
    )?;

    // The error of quadratic elements is (π h)⁴/720, or 1.3e-7.
    let lowest = Eigen::smallest(1);
    let spectrum = weakform::solve_eigen_with(&laplace(), &mass(1.0), fixed, lowest, &solver)?;
    check("eigenvalue", spectrum.values[0], PI * PI, Relative(2e-7))?;

    // The error of Crank–Nicolson is π⁶ t Δt²/12, or 8.0e-6.
    let start = space.interpolate(|[x]: [f64; 1]| (PI * x).sin())?;
    let mut stepper = Transient::first_order(&mass(1.0), fixed)?
        .stiffness(&laplace())?
        .linear_solver(solver)
        .start(Method::crank_nicolson(), &start, 1e-3)?;
    stepper.advance_to(0.1)?;
    let middle = stepper.solution().at([0.5])?;
    check("transient", middle, (-0.1 * PI * PI).exp(), Relative(1e-5))
}

fn main() -> weakform::Result<()> {
    let mesh = Mesh::interval(0.0, 1.0, 32)?;
    let space = Space::scalar(&mesh, Lagrange(2))?;
    let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
    with_operator(&fixed)?;
    with_solver(&fixed, Dense)?;
    let gmres = Gmres::new().tolerance(1e-12);
    with_solver(&fixed, gmres.preconditioner(GaussSeidel))
}
