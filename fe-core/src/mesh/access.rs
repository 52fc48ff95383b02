//! Nodes and cells by their indices, which count from 0 in the user's order.

use super::{Mesh, MeshData, MeshError, geometry::truncate};
use crate::reference::CellType;

pub(super) fn check_index(
    what: &'static str,
    index: usize,
    count: usize,
) -> Result<usize, MeshError> {
    match index < count {
        true => Ok(index),
        false => Err(MeshError::OutOfRange { what, index, count }),
    }
}

impl MeshData {
    /// The type of a cell.
    pub fn cell_type(&self, cell: usize) -> Result<CellType, MeshError> {
        Ok(self.type_of(check_index("cell", cell, self.cell_count())?))
    }

    /// The indices of a cell's nodes, in Gmsh's order.
    pub fn cell_nodes(&self, cell: usize) -> Result<&[u32], MeshError> {
        Ok(self.nodes_of(check_index("cell", cell, self.cell_count())?))
    }

    /// A cell's number in the file, or its index if the mesh came from arrays.
    pub fn cell_label(&self, cell: usize) -> Result<u64, MeshError> {
        Ok(self.label_of(check_index("cell", cell, self.cell_count())?))
    }

    /// A node's number in the file, or its index if the mesh came from arrays.
    pub fn node_label(&self, node: usize) -> Result<u64, MeshError> {
        Ok(self.label_of_node(check_index("node", node, self.node_count())?))
    }
}

impl<const D: usize> Mesh<D> {
    /// The coordinates of a node.
    pub fn point(&self, node: usize) -> Result<[f64; D], MeshError> {
        Ok(truncate(
            self.points()[check_index("node", node, self.node_count())?],
        ))
    }
}
