//! Counts the iterations of CG with multigrid: `cargo bench --bench multigrid -- [MESH...]`.
//!
//! Solves Poisson's equation and elasticity, of degree 1 and 2, on each 3D mesh and its uniform
//! refinements, or without a file on Delaunay meshes of a square with a hole. The side x = 0 is
//! fixed. The results are in `docs/multigrid.md`.

use std::ops::Range;
use std::time::Instant;

use weakform::forms::{elasticity, laplace, source, vector_source};
use weakform::{Result, prelude::*};

/// Systems of other sizes are skipped.
const SIZES: Range<usize> = 8_000..1_300_000;

fn count<const D: usize, K>(
    problem: &str,
    fixed: &Constraints<D, K>,
    assemble: impl FnOnce() -> Result<(CsrMatrix, Vec<f64>)>,
) -> Result<()> {
    let size = fixed.space().len();
    if !SIZES.contains(&size) {
        return Ok(());
    }
    let (matrix, load) = assemble()?;
    let (matrix, load) = fixed.reduce(&matrix, &load)?;
    let solver = ConjugateGradient::new().preconditioner(Multigrid::new());
    let start = Instant::now();
    let prepared = (solver.tolerance(1e-8)).prepare_with(&matrix, &weakform::structure(fixed))?;
    let setup = start.elapsed().as_secs_f64();
    let iterations = prepared.solve(&load)?.report.iterations;
    let rest = start.elapsed().as_secs_f64() - setup;
    println!(
        "{D}D {problem:14} {size:8} unknowns {iterations:3} iterations, set-up {setup:.2} s, solve {rest:.2} s"
    );
    Ok(())
}

fn problems<const D: usize>(mesh: &Mesh<D>) -> Result<()> {
    let wall = mesh.facets_where(|x| x[0] < 1e-9)?;
    // Degree 2 has about 2^D nodes for each of the mesh.
    let highest = if mesh.node_count() << D < 2 * SIZES.end {
        2
    } else {
        1
    };
    for degree in 1..=highest {
        let space = Space::scalar(mesh, Lagrange(degree))?;
        let fixed = Constraints::new(&space).fix(&wall, 0.0)?;
        count(&format!("Poisson P{degree}"), &fixed, || {
            Ok((laplace().assemble(&space)?, source(1.0).assemble(&space)?))
        })?;
        let space = Space::vector(mesh, Lagrange(degree))?;
        let fixed = Constraints::new(&space).fix(&wall, [0.0; D])?;
        let weight: [f64; D] = std::array::from_fn(|axis| -f64::from(axis == D - 1));
        count(&format!("elasticity P{degree}"), &fixed, || {
            Ok((
                elasticity(2.0, 1.0).assemble(&space)?,
                vector_source(weight).assemble(&space)?,
            ))
        })?;
    }
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs benchmarks without `--bench`, to see that they start.
    if std::env::args().len() == 1 {
        return Ok(());
    }
    let files: Vec<_> = std::env::args()
        .skip(1)
        .filter(|a| a != "--bench")
        .collect();
    if files.is_empty() {
        for size in [0.02, 0.01, 0.0045, 0.002, 0.0014, 0.001] {
            let square = Mesher::new(Outline::rectangle([0.0; 2], [1.0; 2]), size);
            problems(&square.hole(Outline::circle([0.5; 2], 0.2)).build()?)?;
        }
    }
    for file in files {
        println!("{file}");
        let mut mesh: Mesh<3> = read_mesh(&file)?;
        problems(&mesh)?;
        while 8 * mesh.node_count() < SIZES.end {
            println!("{file}, refined");
            mesh = mesh.refine()?.into_mesh();
            problems(&mesh)?;
        }
    }
    Ok(())
}
