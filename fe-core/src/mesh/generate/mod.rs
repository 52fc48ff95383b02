//! Making meshes: grids, round shapes, triangulated outlines, extrusions and moved copies.

mod degree;
mod extrude;
mod grid;
mod mesher;
mod round;

pub(super) use degree::complete_type;
pub use extrude::Extrusion;
pub use grid::Diagonal;
pub use mesher::{Mesher, Outline, OutlineError};

use super::MeshError;

fn refuse<T>(reason: String) -> Result<T, MeshError> {
    Err(MeshError::CannotGenerate { reason })
}

/// Checks a list of coordinates between which cells are to lie.
fn check_increasing(what: &str, list: &[f64]) -> Result<(), MeshError> {
    if list.len() < 2 {
        return refuse(format!("{what} are {list:?}; give at least two"));
    }
    let increases = |pair: &[f64]| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite();
    match list.windows(2).position(|pair| !increases(pair)) {
        None => Ok(()),
        Some(at) => refuse(format!(
            "{what} go from {:?} to {:?} at index {at}; they must be finite and increase",
            list[at],
            list[at + 1]
        )),
    }
}

/// The list with each interval cut into equal steps. Its own entries stay exact.
fn subdivide(list: &[f64], steps: usize) -> Vec<f64> {
    let within = |pair: &[f64]| {
        let (start, length) = (pair[0], pair[1] - pair[0]);
        (0..steps).map(move |step| start + length * (step as f64 / steps as f64))
    };
    list.windows(2)
        .flat_map(within)
        .chain(list.last().copied())
        .collect()
}
