//! A steel beam, clamped at x = 0, bends under its own weight and a pressure on its top. The weak
//! form is ∫ σ(u):∇v = ∫ f·v − ∫_top p n·v, with σ = 2μ ε(u) + λ tr ε(u) I.
//!
//! `mpirun -n 2 elasticity_mpi [N] [PETSc's options]` uses 4N by N by N boxes of six quadratic
//! tetrahedra, of which each rank makes its own, and writes `beam.pvtu`. Up to N = 4, rank 0 then
//! solves the whole problem alone, and the run fails if the results differ.

use fe_mpi::{Error, Result, prelude::*};
use weakform::forms::{pressure, vector_source};

const LAMBDA: f64 = 121e9;
const MU: f64 = 81e9;
const WEIGHT: [f64; 3] = [0.0, 0.0, -77e3];
const PRESSURE: f64 = 1e5;
const CORNER: [f64; 3] = [4.0, 1.0, 1.0];

#[bilinear_form]
fn elasticity(u: Vector, v: Vector, w: Point, lambda: f64, mu: f64) -> f64 {
    let strain = sym(grad(u));
    inner(
        2.0 * mu * strain + lambda * trace(strain) * identity(),
        grad(v),
    )
}

/// The serial program differs only in where its names come from.
macro_rules! bend {
    ($n:expr) => {{
        let mesh = Mesh::cuboid([0.0; 3], CORNER, [4 * $n, $n, $n], CellType::Tetrahedron4)?;
        let space = Space::vector(&mesh, Lagrange(2))?;
        let clamped = Constraints::new(&space).fix(mesh.facets("left")?, [0.0; 3])?;
        let load = vector_source(WEIGHT) + pressure(PRESSURE).on(mesh.facets("top")?);
        solve(&elasticity(LAMBDA, MU), &load, &clamped)?
    }};
}

fn serial(n: usize) -> weakform::Result<[f64; 2]> {
    use weakform::prelude::{Constraints, Mesh, Space, solve};
    let u = bend!(n);
    Ok([u.at(CORNER)?[2], u.l2_norm()?])
}

fn main() {
    fe_mpi::run(program)
}

fn program() -> Result<()> {
    let n: usize = match &fe_mpi::arguments()[..] {
        [] => 3,
        [n] => n.to_string_lossy().parse().map_err(Error::other)?,
        _ => return Err(Error::other("usage: elasticity_mpi [N]")),
    };
    let u = bend!(n);
    let [deflection, norm] = [u.at(CORNER)?[2], u.l2_norm()?];
    print_once!(
        "dofs: {}\ndeflection: {deflection:.9e}\nnorm: {norm:.9e}",
        u.space().len()
    );
    u.write_named("beam.pvtu", &["displacement"])?;
    if n <= 4 && fe_mpi::rank() == 0 {
        for (found, expected) in [deflection, norm].into_iter().zip(serial(n)?) {
            if (found - expected).abs() > 1e-8 * expected.abs() {
                return Err(Error::other(format!(
                    "{found} is {expected} in a serial run"
                )));
            }
        }
    }
    Ok(())
}
