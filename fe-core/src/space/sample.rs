//! Values and gradients of one field at points, free of type parameters.

use nalgebra::Vector3;
use num_complex::Complex64;

use super::geometry::Frame;
use super::{Position, SpaceError};
use crate::dofs::DofMap;
use crate::mesh::MeshData;
use crate::reference::Table;

/// The unknowns of one field, real or complex, as real numbers.
///
/// Each node has [`width`](Self::width) of them: `[component][real, imaginary]`. Results lie
/// likewise, and gradients as `[component][axis of space][real, imaginary]`.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    pub(super) dofs: &'a DofMap,
    pub(super) components: usize,
    /// 1 for real values, 2 for complex ones.
    pub(super) parts: usize,
    pub(super) values: &'a [f64],
}

impl View<'_> {
    pub(super) fn width(&self) -> usize {
        self.components * self.parts
    }

    /// The value in a cell, at a point where its element is tabulated.
    pub(super) fn value(&self, position: usize, table: &Table, point: usize, out: &mut [f64]) {
        let width = self.width();
        out.fill(0.0);
        for (&node, basis) in self
            .dofs
            .cell_nodes(position)
            .iter()
            .zip(table.row(point, 0))
        {
            for (out, value) in out.iter_mut().zip(&self.values[node as usize * width..]) {
                *out += basis * value;
            }
        }
    }

    /// The gradient in a cell, at a point where its element is tabulated with first derivatives.
    pub(super) fn gradient(
        &self,
        position: usize,
        table: &Table,
        point: usize,
        frame: &Frame,
        out: &mut [f64],
    ) {
        let (width, dim) = (self.width(), self.dofs.mesh().space_dim());
        let nodes = self.dofs.cell_nodes(position);
        let map = frame.gradient_map();
        for k in 0..width {
            let along = |a: usize| {
                let terms = nodes.iter().zip(table.row(point, 1 + a));
                terms
                    .map(|(&node, basis)| basis * self.values[node as usize * width + k])
                    .sum()
            };
            let gradient = map * Vector3::new(along(0), along(1), along(2));
            for a in 0..dim {
                out[(k / self.parts * dim + a) * self.parts + k % self.parts] = gradient[a];
            }
        }
    }

    /// The value at reference coordinates of a cell of the support.
    pub(super) fn value_in(&self, position: usize, xi: [f64; 3]) -> Vec<f64> {
        let mut value = vec![0.0; self.width()];
        self.value(position, &self.tabulate(position, xi, 0), 0, &mut value);
        value
    }

    pub(super) fn value_at(&self, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        let (position, xi) = self.locate(x)?;
        self.finite(self.value_in(position, xi), x)
    }

    pub(super) fn gradient_at(&self, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        let (position, xi) = self.locate(x)?;
        let mesh = self.dofs.mesh();
        let block = &mesh.layout().blocks[mesh.layout().block_of(position)];
        let frame = Frame::new(
            mesh,
            position,
            &block.cell_type.basis().tabulate(&[xi], 1),
            0,
        );
        let mut gradient = vec![0.0; self.width() * mesh.space_dim()];
        self.gradient(
            position,
            &self.tabulate(position, xi, 1),
            0,
            &frame,
            &mut gradient,
        );
        self.finite(gradient, x)
    }

    /// The value at each node of the mesh, in the user's order, and whether the field reaches it.
    pub(super) fn at_nodes(&self) -> (Vec<f64>, Vec<bool>) {
        let (mesh, width) = (self.dofs.mesh(), self.width());
        let layout = mesh.layout();
        let mut values = vec![0.0; mesh.node_count() * width];
        let mut reached = vec![false; mesh.node_count()];
        for (b, block) in layout.blocks.iter().enumerate() {
            let table = self
                .dofs
                .element(b)
                .basis()
                .tabulate(block.cell_type.nodes(), 0);
            for position in block.positions.clone().filter(|&p| self.covers(p)) {
                for (local, &point) in layout.nodes(position).iter().enumerate() {
                    let node = layout.node_at[point as usize] as usize;
                    if !std::mem::replace(&mut reached[node], true) {
                        self.value(
                            position,
                            &table,
                            local,
                            &mut values[node * width..][..width],
                        );
                    }
                }
            }
        }
        (values, reached)
    }

    pub(super) fn covers(&self, position: usize) -> bool {
        self.dofs.support().contains(position)
    }

    /// Pairs up real and imaginary parts.
    pub(super) fn widen(&self, values: &[f64]) -> Vec<Complex64> {
        let number = |parts: &[f64]| Complex64::new(parts[0], parts.get(1).copied().unwrap_or(0.0));
        values.chunks_exact(self.parts).map(number).collect()
    }

    fn tabulate(&self, position: usize, xi: [f64; 3], order: usize) -> Table {
        let block = self.dofs.mesh().layout().block_of(position);
        self.dofs.element(block).basis().tabulate(&[xi], order)
    }

    fn locate(&self, x: [f64; 3]) -> Result<(usize, [f64; 3]), SpaceError> {
        locate(self.dofs.mesh(), x, &|position| self.covers(position))
    }

    fn finite(&self, values: Vec<f64>, x: [f64; 3]) -> Result<Vec<f64>, SpaceError> {
        if values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        let at = Position::new(x, self.dofs.mesh().space_dim());
        Err(SpaceError::NonFinite {
            what: "the function",
            at,
        })
    }
}

/// The position of a cell that holds `x` and that `accept` allows, and the reference coordinates.
pub(crate) fn locate(
    mesh: &MeshData,
    x: [f64; 3],
    accept: &dyn Fn(usize) -> bool,
) -> Result<(usize, [f64; 3]), SpaceError> {
    mesh.locate_among(x, accept).ok_or_else(|| {
        let at = Position::new(x, mesh.space_dim());
        match mesh.locate(x) {
            None => SpaceError::OutsideMesh { at },
            Some((position, _)) => {
                let cell = mesh.label_at(position);
                SpaceError::OutsideRegion { at, cell }
            }
        }
    })
}
