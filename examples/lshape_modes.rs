//! The lowest mode of an L-shaped membrane: (−1, 1)² without one quadrant.
//!
//! ```text
//! −Δu = λ u,   u = 0 on the boundary
//!
//! ∫ ∇u·∇v = λ ∫ u v
//! ```
//!
//! The mode is singular at the re-entrant corner, towards which the mesh is graded. Conforming
//! elements approach the exact eigenvalue from above. The reference values are those of GetFEM and
//! scikit-fem on the same mesh.

mod common;

use common::{Tolerance::Relative, check, picture, reference_mesh};
use weakform::forms::{laplace, mass};
use weakform::prelude::*;

/// From Trefethen and Betcke, "Computed eigenmodes of planar regions".
const EXACT: f64 = 9.6397238440219;

fn main() -> weakform::Result<()> {
    let mesh: Mesh<2> = reference_mesh("lshape.msh")?;
    for (degree, reference) in [(1, 9.730061556), (2, 9.639980527), (3, 9.639764716)] {
        let space = Space::scalar(&mesh, Lagrange(degree))?;
        let fixed = Constraints::new(&space).fix(mesh.facets("boundary")?, 0.0)?;
        let spectrum = solve_eigen(&laplace(), &mass(1.0), &fixed, Eigen::smallest(1))?;

        let lowest = spectrum.values[0];
        println!("P{degree}, {:.2e} above the exact value", lowest - EXACT);
        check("λ1", lowest, reference, Relative(1e-8))?;
        if lowest <= EXACT {
            return Err(weakform::Error::other("λ1 must exceed the exact value"));
        }
        let (mode, path) = (
            &spectrum.modes[0],
            picture(&format!("lshape_mode_p{degree}.png"))?,
        );
        mode.plot()
            .warp(mode)
            .contours(10)
            .title("The lowest mode")
            .write(path)?;
        spectrum.modes[0].write(format!("lshape_mode_p{degree}.vtu"))?;
    }
    Ok(())
}
