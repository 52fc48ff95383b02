//! Times the matrix-free product beside the CSR product, for Laplace's equation on a mesh of a solid:
//! `cargo bench --bench matrix_free -- MESH [DEGREE]`.
//!
//! Prints one line of JSON. The method and the results are in `docs/performance.md`.

use std::hint::black_box;
use std::time::Instant;

use fe_core::internal::*;
use fe_core::simd::{Job, Lanes};
use weakform::forms::{laplace, source};
use weakform::solvers::Operator;
use weakform::{Error, Result, prelude::*};

/// The least of ten times.
fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    let once = |_| timed(|| black_box(work())).0;
    (0..10).map(once).fold(f64::INFINITY, f64::min)
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// Independent fused multiplications that keep every arithmetic unit busy. Gives the operations.
struct Peak;

impl Job for Peak {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self) -> f64 {
        const ROUNDS: usize = 1 << 22;
        let (factor, mut sums) = black_box((L::splat(0.5), [L::splat(1.0); 12]));
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = sum.mul_add(factor, factor);
            }
        }
        (2 * L::WIDTH * black_box(sums).len() * ROUNDS) as f64
    }
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|a| a != "--bench");
    // `cargo test --all-targets` runs benchmarks without arguments, to see that they start.
    let Some(file) = arguments.next() else {
        return Ok(());
    };
    let degree = arguments.next().map_or(Ok(4), |text| text.parse());
    let (mesh, degree): (Mesh<3>, usize) = (read_mesh(file)?, degree.map_err(Error::other)?);
    let space = Space::scalar(&mesh, Lagrange(degree))?;
    let z = space.interpolate(|[x, y, _]: [f64; 3]| x * x + x * y)?;
    let (z, mut y) = (z.values(), vec![0.0; space.len()]);
    let energy = |y: &[f64]| z.iter().zip(y).map(|(z, y)| z * y).sum::<f64>();

    let (setup, operator) = timed(|| MatrixFree::new(&laplace(), &Constraints::new(&space)));
    let operator = operator?;
    operator.apply(z, &mut y)?;
    let (check, product) = (energy(&y), best(|| operator.apply(z, &mut y)));
    let (diagonal, _) = timed(|| operator.diagonal());
    let bytes = operator.bytes();
    drop(operator);

    let (assembly, matrix) = timed(|| laplace().assemble(&space));
    let matrix = matrix?;
    let csr_product = best(|| matrix.apply(z, &mut y));
    if (energy(&y) - check).abs() > 1e-9 * check {
        return Err(Error::other("the two products disagree"));
    }
    let csr_bytes = 12 * matrix.nnz() + 4 * matrix.rows();
    drop(matrix);

    let fixed = Constraints::new(&space).fix(mesh.facets_where(|x| x[0] < 1e-9)?, 0.0)?;
    let solver = ConjugateGradient::new().preconditioner(Multigrid::new());
    let load = source(1.0).assemble(&space)?;
    let (solve, solution) =
        timed(|| MatrixFree::new(&laplace(), &fixed)?.solve(&load, &solver.tolerance(1e-8)));
    let iterations = solution?.1.iterations;

    let peak = InstructionSet::best().run(Peak) / best(|| InstructionSet::best().run(Peak));
    let (cells, dofs) = (mesh.cell_count(), space.len());
    println!(
        r#"{{"cells": {cells}, "dofs": {dofs}, "check": {check}, "first": {setup}, "again": {product}, "bytes": {bytes}, "diagonal": {diagonal}, "csr_first": {assembly}, "csr_again": {csr_product}, "csr_bytes": {csr_bytes}, "solve": {solve}, "iterations": {iterations}, "peak": {peak}}}"#
    );
    Ok(())
}
