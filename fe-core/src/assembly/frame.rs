//! The map of one cell at one point, in plain numbers.

use nalgebra::{Matrix3, Vector3};

use super::Piola;
use crate::mesh::{Block, MeshData};
use crate::reference::{Rule, Table};

/// The map from a reference cell at one point.
pub(crate) struct Frame {
    pub x: [f64; 3],
    /// Column `a` is the derivative of x along reference axis `a`; zero past the cell's dimension.
    jacobian: Matrix3<f64>,
    cell_dim: usize,
    space_dim: usize,
}

impl Frame {
    /// `table` holds the geometric basis of the cell with its first derivatives.
    pub fn new(mesh: &MeshData, position: usize, table: &Table, point: usize) -> Self {
        let layout = mesh.layout();
        let nodes = layout.nodes(position);
        let cell_dim = mesh.cell_dim();
        // Differences keep their digits on a mesh that lies far from the origin.
        let origin = Vector3::from(layout.points[nodes[0] as usize]);
        let combine = |derivative| -> Vector3<f64> {
            let terms = nodes.iter().zip(table.row(point, derivative));
            terms
                .map(|(&n, &w)| (Vector3::from(layout.points[n as usize]) - origin) * w)
                .sum()
        };
        let mut jacobian = Matrix3::zeros();
        for a in 0..cell_dim {
            jacobian.set_column(a, &combine(1 + a));
        }
        let x = (origin + combine(0)).into();
        Self {
            x,
            jacobian,
            cell_dim,
            space_dim: mesh.space_dim(),
        }
    }

    /// The ratio of physical to reference measure.
    pub fn measure(&self) -> f64 {
        let determinant = self.square().determinant().abs();
        if self.is_embedded() {
            determinant.sqrt()
        } else {
            determinant
        }
    }

    /// Takes a reference gradient to the physical one, which is tangential on a curve or a surface.
    pub fn gradient_map(&self) -> Matrix3<f64> {
        let inverse = self
            .square()
            .try_inverse()
            .unwrap_or(Matrix3::repeat(f64::NAN));
        if self.is_embedded() {
            self.jacobian * inverse
        } else {
            inverse.transpose()
        }
    }

    /// What the Piola maps are made from.
    pub fn piola(&self) -> Piola<f64> {
        let mut inverse: [[f64; 3]; 3] = self.gradient_map().into();
        inverse[self.cell_dim..].fill([0.0; 3]);
        Piola {
            dim: self.cell_dim,
            space_dim: self.space_dim,
            tangents: self.jacobian.into(),
            inverse,
        }
    }

    fn is_embedded(&self) -> bool {
        self.cell_dim < self.space_dim
    }

    /// The Jacobian, or on a curve or a surface the metric, completed by the identity.
    fn square(&self) -> Matrix3<f64> {
        let mut square = match self.is_embedded() {
            true => self.jacobian.tr_mul(&self.jacobian),
            false => self.jacobian,
        };
        for a in self.cell_dim..3 {
            square[(a, a)] = 1.0;
        }
        square
    }
}

/// The derivative of `x[a]` along `xi[r]` and `xi[s]`, at `[r][s][a]`. `table` holds the geometric
/// basis of the cell with its second derivatives.
pub(crate) fn curvature(
    mesh: &MeshData,
    position: usize,
    table: &Table,
    point: usize,
) -> [[[f64; 3]; 3]; 3] {
    let (layout, nodes) = (mesh.layout(), mesh.layout().nodes(position));
    let x = |node: u32| Vector3::from(layout.points[node as usize]);
    let combine = |derivative| -> Vector3<f64> {
        let terms = nodes.iter().zip(table.row(point, derivative));
        terms.map(|(&n, &w)| (x(n) - x(nodes[0])) * w).sum()
    };
    [0, 1, 2].map(|r| [0, 1, 2].map(|s| combine(4 + 3 * r + s).into()))
}

/// The degree of quadrature that the measure of a block's cells adds to an integrand's.
pub(crate) fn measure_degree(mesh: &MeshData, block: &Block) -> usize {
    let polynomial = mesh.cell_dim() * block.cell_type.degree();
    match (block.affine, mesh.cell_dim() < mesh.space_dim()) {
        (true, _) => 0,
        (false, false) => polynomial,
        // A square root, which no rule integrates exactly.
        (false, true) => polynomial + 6,
    }
}

/// The ratio of physical to reference measure at a point of a cell.
pub(crate) fn measure_at(mesh: &MeshData, position: usize, xi: [f64; 3]) -> f64 {
    let block = &mesh.layout().blocks[mesh.layout().block_of(position)];
    let table = block.cell_type.basis().tabulate(&[xi], 1);
    Frame::new(mesh, position, &table, 0).measure()
}

/// The length, area or volume of each cell, in the user's order.
pub(crate) fn cell_measures(mesh: &MeshData) -> Vec<f64> {
    let layout = mesh.layout();
    let mut measures = vec![0.0; mesh.cell_count()];
    for block in &layout.blocks {
        let rule = Rule::new(block.cell_type.shape(), measure_degree(mesh, block));
        let table = block.cell_type.basis().tabulate(&rule.points, 1);
        for position in block.positions.clone() {
            let term = |q| rule.weights[q] * Frame::new(mesh, position, &table, q).measure();
            measures[layout.cell_at[position] as usize] = (0..rule.len()).map(term).sum();
        }
    }
    measures
}
