//! Probes, their tables, and transfer between meshes.

mod paths;
mod points;
mod tables;
mod transfer;

use crate::common::*;
use weakform::{Result, prelude::*};

/// The unit square without the cells of [1/4, 3/4]².
fn frame(mesh: &Mesh<2>) -> Result<Cells> {
    Ok(mesh.cells_where(|x| x.iter().any(|x| (x - 0.5).abs() > 0.25))?)
}

/// A function that is 1 where x < 1/2, and 3 elsewhere.
fn step(mesh: &Mesh<2>) -> Result<Function<2>> {
    let space = Space::scalar(mesh, Discontinuous(0))?;
    Ok(space.interpolate(|[x, _]| if x < 0.5 { 1.0 } else { 3.0 })?)
}
