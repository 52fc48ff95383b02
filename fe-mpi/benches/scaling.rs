//! Times Poisson's equation on a cube of N³ boxes of quadratic tetrahedra, on the ranks that
//! `mpirun` gives it: `mpirun -n 2 scaling N [PETSc's options]`. The results are in
//! `docs/distributed.md`.

use std::time::Instant;

use fe_mpi::{Error, prelude::*};
use weakform::forms::{laplace, source};

/// The most memory that the process has held so far, in MB; zero where there is no `/proc`.
fn peak() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status
        .split_once("VmHWM:")
        .and_then(|(_, rest)| rest.split_whitespace().next());
    kilobytes.and_then(|text| text.parse().ok()).unwrap_or(0) * 1024 / 1_000_000
}

fn main() {
    fe_mpi::run(|| {
        // Cargo runs benchmarks without a size, to see that they start.
        let arguments = fe_mpi::arguments();
        let Some(n) = arguments.iter().find(|argument| *argument != "--bench") else {
            return Ok(());
        };
        let n = n.to_string_lossy().parse().map_err(Error::other)?;
        let (idle, start) = (peak(), Instant::now());
        let mesh = Mesh::cuboid([0.0; 3], [1.0; 3], [n; 3], CellType::Tetrahedron4)?;
        let space = Space::scalar(&mesh, Lagrange(2))?;
        let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
        let setup = start.elapsed().as_secs_f64();
        let (u, report) = solve_with(&laplace(), &source(1.0), &fixed, "-ksp_rtol 1e-8")?;
        let whole = start.elapsed().as_secs_f64();
        let (rank, owned, shared) = (fe_mpi::rank(), space.owned_count(), space.shared_count());
        println!(
            "rank {rank}: {owned} owned, {shared} shared, {} MB, {idle} at the start",
            peak()
        );
        print_once!(
            "{} unknowns, mesh and space {setup:.2} s, whole {whole:.2} s, {} iterations of {}, integral {:.9}",
            space.len(),
            report.iterations,
            report.method,
            u.integral()?
        );
        Ok(())
    })
}
