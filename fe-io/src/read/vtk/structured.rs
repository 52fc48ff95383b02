//! The points and cells that a structured data set implies.

use super::cells::{PIXEL, POLY_LINE, POLY_VERTEX, VOXEL};
use super::grid::{CellArray, Types};
use super::numbers::Numbers;

/// The index along each axis of every point, with the first axis varying fastest.
fn lattice([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nx * ny * nz).map(move |n| [n % nx, n / nx % ny, n / (nx * ny)])
}

pub(super) fn points(size: [usize; 3], point: impl Fn([usize; 3]) -> [f64; 3]) -> Vec<f64> {
    lattice(size).flat_map(point).collect()
}

/// An axis with one point adds no dimension to the cells.
pub(super) fn cells(size: [usize; 3], offset: usize) -> CellArray<'static> {
    let strides = [1, size[0], size[0] * size[1]];
    let mut corners = vec![0];
    for axis in (0..3).filter(|&axis| size[axis] > 1) {
        corners.extend(
            corners
                .clone()
                .into_iter()
                .map(|corner| corner + strides[axis]),
        );
    }
    let counts = size.map(|n| n - usize::from(n > 1));
    let mut connectivity = Vec::new();
    for index in lattice(counts) {
        let first: usize = (0..3).map(|axis| index[axis] * strides[axis]).sum();
        connectivity.push(corners.len() as f64);
        connectivity.extend(corners.iter().map(|corner| (first + corner) as f64));
    }
    CellArray {
        count: counts.iter().product(),
        connectivity: Numbers::parsed(connectivity, offset),
        offsets: None,
        types: Types::All([POLY_VERTEX, POLY_LINE, PIXEL, VOXEL][corners.len().ilog2() as usize]),
    }
}
