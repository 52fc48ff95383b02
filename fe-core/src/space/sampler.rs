//! The evaluation of a field at the same reference points of many cells.

use nalgebra::Vector3;

use crate::assembly::frame::{Frame, curvature};
use crate::dofs::DofMap;
use crate::element::Mapping;
use crate::reference::Table;

/// The element and the map of one block of cells, tabulated at some points.
#[derive(Debug)]
pub struct Sampler<'a> {
    dofs: &'a DofMap,
    /// One for each reference component.
    tables: Vec<Table>,
    geometry: Table,
    /// Whether the gradient takes in the derivative of a Piola map.
    is_bent: bool,
}

/// A field on one cell, as a combination of the element's mapped functions.
#[derive(Debug, Default)]
pub(super) struct Local {
    position: usize,
    /// The reals of each function: `[unknown of a node][real, imaginary]`.
    width: usize,
    parts: usize,
    coefficients: Vec<f64>,
}

impl Local {
    /// Takes a cell of the support from `values`, which has `width` reals for each node.
    pub fn load(
        &mut self,
        dofs: &DofMap,
        position: usize,
        values: &[f64],
        [width, parts]: [usize; 2],
    ) {
        (self.position, self.width, self.parts) = (position, width, parts);
        let nodes = dofs.cell_nodes(position);
        let of = |i: usize| &values[nodes[i] as usize * width..][..width];
        self.coefficients.clear();
        let Some(matrix) = dofs.transformation(position) else {
            return self.coefficients.extend((0..nodes.len()).flat_map(of));
        };
        self.coefficients.resize(nodes.len() * width, 0.0);
        for i in 0..nodes.len() {
            for &(j, weight) in matrix.row(i) {
                for (sum, value) in self.coefficients[j as usize * width..]
                    .iter_mut()
                    .zip(of(i))
                {
                    *sum += weight * value;
                }
            }
        }
    }

    /// Real `k` of the combination of a table's row.
    fn combine(&self, row: &[f64], k: usize) -> f64 {
        let coefficients = self.coefficients[k..].iter().step_by(self.width);
        (row.iter().zip(coefficients)).fold(0.0, |sum, (basis, value)| sum + basis * value)
    }

    /// The place of real `k` in a result that has `count` entries for each unknown of a node.
    fn place(&self, k: usize, count: usize, entry: usize) -> usize {
        (k / self.parts * count + entry) * self.parts + k % self.parts
    }
}

impl<'a> Sampler<'a> {
    /// Prepares for values at reference points of the cells of a block.
    pub fn new(dofs: &'a DofMap, block: usize, xi: &[[f64; 3]]) -> Self {
        Self::up_to(0, dofs, block, xi)
    }

    /// Prepares for values and, if `order` is 1, for gradients.
    pub(super) fn up_to(order: usize, dofs: &'a DofMap, block: usize, xi: &[[f64; 3]]) -> Self {
        let (element, block) = (dofs.element(block), &dofs.mesh().layout().blocks[block]);
        let is_bent = order > 0 && !block.affine && element.mapping() != Mapping::Identity;
        let bases = element.components().iter();
        Self {
            dofs,
            tables: bases.map(|basis| basis.tabulate(xi, order)).collect(),
            geometry: (block.cell_type.basis()).tabulate(xi, 1 + usize::from(is_bent)),
            is_bent,
        }
    }

    /// The number of components that each unknown of a node has in a value.
    pub fn directions(dofs: &DofMap) -> usize {
        match dofs.mapping() {
            Mapping::Identity => 1,
            _ => dofs.mesh().space_dim(),
        }
    }

    /// The values in a cell of the support, by point and component, of the real field that has
    /// `components` of `values` for each node.
    pub fn values(&self, position: usize, values: &[f64], components: usize) -> Vec<f64> {
        let mut local = Local::default();
        local.load(self.dofs, position, values, [components, 1]);
        let width = components * Self::directions(self.dofs);
        let mut out = vec![0.0; self.geometry.point_count() * width];
        for (point, out) in out.chunks_exact_mut(width).enumerate() {
            self.value(&local, point, out);
        }
        out
    }

    pub(super) fn frame(&self, position: usize, point: usize) -> Frame {
        Frame::new(self.dofs.mesh(), position, &self.geometry, point)
    }

    /// Writes `[component][real, imaginary]`.
    pub(super) fn value(&self, local: &Local, point: usize, out: &mut [f64]) {
        let mapping = self.dofs.mapping();
        if mapping == Mapping::Identity {
            for (k, out) in out.iter_mut().enumerate() {
                *out = local.combine(self.tables[0].row(point, 0), k);
            }
            return;
        }
        let piola = self.frame(local.position, point).piola();
        let matrix = piola.matrix(mapping);
        for k in 0..local.width {
            let value = self.reference(local, point, 0, k);
            for a in 0..piola.space_dim {
                out[local.place(k, piola.space_dim, a)] = value.dot(&Vector3::from(matrix[a]));
            }
        }
    }

    /// Writes `[component][axis of space][real, imaginary]`.
    pub(super) fn gradient(&self, local: &Local, point: usize, frame: &Frame, out: &mut [f64]) {
        let (mesh, mapping) = (self.dofs.mesh(), self.dofs.mapping());
        let (dim, map) = (mesh.space_dim(), frame.gradient_map());
        if mapping == Mapping::Identity {
            for k in 0..local.width {
                let along = |r: usize, _| local.combine(self.tables[0].row(point, 1 + r), k);
                let gradient = map * Vector3::from_fn(along);
                (0..dim).for_each(|b| out[local.place(k, dim, b)] = gradient[b]);
            }
            return;
        }
        let piola = frame.piola();
        let matrix = piola.matrix(mapping);
        let mut bend = [[[0.0; 3]; 3]; 3];
        if self.is_bent {
            let curvature = curvature(mesh, local.position, &self.geometry, point);
            bend = piola.gradient(mapping, &curvature);
        }
        for k in 0..local.width {
            let [value, slopes @ ..] = [0, 1, 2, 3].map(|d| self.reference(local, point, d, k));
            for a in 0..dim {
                let gradient =
                    map * Vector3::from_fn(|r, _| slopes[r].dot(&Vector3::from(matrix[a])));
                for b in 0..dim {
                    let place = local.place(k, dim * dim, a * dim + b);
                    out[place] = gradient[b] + value.dot(&Vector3::from(bend[b][a]));
                }
            }
        }
    }

    /// The function of each node of a cell of the support, by point, node and direction.
    pub fn functions(&self, position: usize) -> Vec<f64> {
        let count = self.dofs.cell_nodes(position).len();
        let mut coefficients = vec![0.0; count * count];
        for i in 0..count {
            let own = [(i as u32, 1.0)];
            let matrix = self.dofs.transformation(position);
            for &(j, weight) in matrix.map_or(&own[..], |matrix| matrix.row(i)) {
                coefficients[j as usize * count + i] = weight;
            }
        }
        let local = Local {
            position,
            width: count,
            parts: 1,
            coefficients,
        };
        let width = count * Self::directions(self.dofs);
        let mut out = vec![0.0; self.geometry.point_count() * width];
        for (point, out) in out.chunks_exact_mut(width).enumerate() {
            self.value(&local, point, out);
        }
        out
    }

    /// A derivative of real `k` of the vector on the reference cell.
    fn reference(&self, local: &Local, point: usize, derivative: usize, k: usize) -> Vector3<f64> {
        let component = |table: &Table| local.combine(table.row(point, derivative), k);
        Vector3::from_fn(|c, _| self.tables.get(c).map_or(0.0, component))
    }
}
