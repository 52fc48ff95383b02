//! Krylov methods and their preconditioners.

use weakform::forms::{mass, stokes};
use weakform::prelude::*;
use weakform::solvers::{Block, Chebyshev, IncompleteLu, Inverse, Jacobi};

#[bilinear_form]
fn darcy((u, p): (Vector, Scalar), (v, q): (Vector, Scalar), w: Point) -> f64 {
    dot(u, v) - p * div(v) - q * div(u)
}

#[linear_form]
fn well((v, q): (Vector, Scalar), w: Point) -> f64 {
    -q
}

fn square(cells: usize) -> weakform::Result<Mesh<2>> {
    Ok(Mesh::rectangle(
        [0.0; 2],
        [1.0; 2],
        [cells; 2],
        CellType::Triangle3,
    )?)
}

/// The iterations that each solver needs for Poiseuille's flow, which the elements hold exactly.
fn channel(cells: usize, viscosity: f64) -> weakform::Result<[usize; 2]> {
    let mesh = square(cells)?;
    let pressure = Space::scalar(&mesh, Lagrange(1))?;
    let space = Space::mixed((&Space::vector(&mesh, Lagrange(2))?, &pressure))?;
    let parabola = |[_, y]: [f64; 2]| [4.0 * y * (1.0 - y), 0.0];
    let mut fixed = Constraints::new(&space);
    for side in ["left", "top", "bottom"] {
        fixed = fixed.fix_part::<0>(mesh.facets(side)?, parabola)?;
    }
    let schur = mass(1.0 / viscosity).assemble(&pressure)?;
    let block = |shape: Block| {
        (shape.parts([0], Inverse(Cholesky))).schur_with(
            [1],
            schur.clone(),
            Chebyshev::new().range(5.0),
        )
    };
    let count = |solver: &dyn LinearSolver| -> weakform::Result<usize> {
        let (flow, report) = solve_with(&stokes(viscosity), &LinearForm::zero(), &fixed, solver)?;
        let (u, p) = flow.split();
        assert!((u.at([0.7, 0.5])?.x - 1.0).abs() < 1e-7);
        assert!((p.at([0.25, 0.4])? / viscosity - 6.0).abs() < 1e-6);
        Ok(report.iterations)
    };
    Ok([
        count(&Minres::new().preconditioner(block(Block::diagonal())))?,
        count(&Gmres::new().preconditioner(block(Block::upper_triangular())))?,
    ])
}

/// No count may exceed that on the coarsest mesh by more than a quarter.
#[track_caller]
fn assert_flat(counts: &[[usize; 2]]) {
    println!("{counts:?}");
    for count in counts {
        assert!((0..2).all(|k| 4 * count[k] <= 5 * counts[0][k]));
    }
}

#[test]
fn counts_for_stokes_stay_flat() -> weakform::Result<()> {
    let cases = [(16, 1.0), (32, 1.0), (64, 1.0), (16, 1e21), (16, 1e-9)];
    let counts = cases.map(|(cells, viscosity)| channel(cells, viscosity));
    assert_flat(&counts.into_iter().collect::<Result<Vec<_>, _>>()?);
    Ok(())
}

#[test]
fn counts_for_darcy_stay_flat_with_the_default_schur_complement() -> weakform::Result<()> {
    let mut counts = Vec::new();
    for cells in [16, 32, 64] {
        let mesh = square(cells)?;
        let flux = Space::vector(&mesh, RaviartThomas(1))?;
        let space = Space::mixed((&flux, &Space::scalar(&mesh, Discontinuous(0))?))?;
        let free = Constraints::new(&space);
        let direct = solve_with(&darcy(), &well(), &free, &Lu)?.0;
        let count = |solver: &dyn LinearSolver| -> weakform::Result<usize> {
            let (found, report) = solve_with(&darcy(), &well(), &free, solver)?;
            let mut pairs = found.values().iter().zip(direct.values());
            assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-8));
            Ok(report.iterations)
        };
        let block = |shape: Block| shape.parts([0], Jacobi).schur([1], Inverse(Cholesky));
        counts.push([
            count(&Minres::new().preconditioner(block(Block::diagonal())))?,
            count(&Gmres::new().preconditioner(block(Block::lower_triangular())))?,
        ]);
        count(&BiCgStab::new().preconditioner(IncompleteLu::new().fill(1)))?;
    }
    assert_flat(&counts);
    Ok(())
}
