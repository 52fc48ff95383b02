//! The orders in which other programs list the nodes of a cell.

use std::sync::OnceLock;

use fe_core::internal::*;
use fe_core::reference::{CellShape, CellType};

use crate::vtu::cell::indices;

/// For each node in Gmsh's order, its place in a file's list.
pub(super) type Order = Vec<usize>;

fn position(nodes: &[[f64; 3]], xi: [f64; 3]) -> Option<usize> {
    (nodes.iter()).position(|node| (0..3).all(|a| (node[a] - xi[a]).abs() < 1e-9))
}

/// VTK's order, which Abaqus and Medit share for most cells.
pub(super) fn vtk(cell_type: CellType) -> &'static [usize] {
    const PYRAMID: [[usize; 3]; 14] = [
        [0, 0, 0],
        [2, 0, 0],
        [2, 2, 0],
        [0, 2, 0],
        [0, 0, 2],
        [1, 0, 0],
        [2, 1, 0],
        [1, 2, 0],
        [0, 1, 0],
        [0, 0, 1],
        [1, 0, 1],
        [1, 1, 1],
        [0, 1, 1],
        [1, 1, 0],
    ];
    static ORDERS: [OnceLock<Order>; CellType::ALL.len()] =
        [const { OnceLock::new() }; CellType::ALL.len()];
    ORDERS[cell_type as usize].get_or_init(|| {
        let degree = cell_type.degree();
        let listed = match cell_type.shape() {
            _ if degree == 1 => return (0..cell_type.node_count()).collect(),
            CellShape::Pyramid => PYRAMID.to_vec(),
            shape => indices(shape, degree),
        };
        let scale = |index: &[usize; 3]| index.map(|i| i as f64 / degree as f64);
        let listed: Vec<_> = listed.iter().map(scale).collect();
        let place = |&xi| position(&listed, xi).expect("both orders list the same nodes");
        cell_type.nodes().iter().map(place).collect()
    })
}

/// The type of a shape that has so many nodes.
pub(super) fn with_nodes(shape: CellShape, count: usize) -> Option<CellType> {
    (CellType::ALL.iter().copied()).find(|t| t.shape() == shape && t.node_count() == count)
}

/// The type and the local nodes of the side of a cell that has these vertices, in this order.
pub(super) fn side(cell_type: CellType, vertices: &[u8]) -> (CellType, Vec<usize>) {
    let local = |&xi: &[f64; 3]| position(cell_type.nodes(), cell_type.shape().embed(vertices, xi));
    (CellType::ALL.iter().copied())
        .filter(|t| t.shape().dim() + 1 == cell_type.shape().dim())
        .filter(|t| t.shape().vertices().len() == vertices.len())
        .filter(|t| t.degree() <= cell_type.degree())
        .filter_map(|t| Some((t, t.nodes().iter().map(local).collect::<Option<Vec<_>>>()?)))
        .max_by_key(|(_, nodes)| nodes.len())
        .expect("the vertices of a side are nodes of its cell")
}

pub(super) fn distance_squared(x: [f64; 3], y: [f64; 3]) -> f64 {
    (0..3).map(|a| (x[a] - y[a]).powi(2)).sum()
}
