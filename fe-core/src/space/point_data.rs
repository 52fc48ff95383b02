//! Functions from values at the nodes of a mesh.

use super::{Function, Sites, Space, by_functionals};
use crate::dofs::{ABSENT, Field};
use crate::mesh::MeshError;
use crate::shape::Shape;

impl<const D: usize, K: Shape> Function<D, K> {
    /// The function of a space that the mesh's point data of this name describe.
    ///
    /// The data are interpolated in each cell as its coordinates are, so a space of the mesh's
    /// degree or higher holds them exactly. The zeros with which files pad a vector or a tensor of
    /// the plane are dropped. Every node of the space's region needs a finite value.
    pub fn from_point_data(space: &Space<D, K>, name: &str) -> Result<Self, MeshError> {
        let values = interpolate(&space.fields()[0], name)?;
        Ok(Self::with(space.clone(), values))
    }
}

fn interpolate(field: &Field, name: &str) -> Result<Vec<f64>, MeshError> {
    let (dofs, width) = (&field.dofs, field.value_components());
    let (mesh, layout) = (dofs.mesh(), dofs.mesh().layout());
    if dofs.is_global() || dofs.on_facets().is_some() {
        return Err(MeshError::InvalidData {
            name: name.to_owned(),
            reason: "point data describe a field on cells, not one on facets or a global one"
                .into(),
        });
    }
    let data = mesh.point_data(name)?.with_width(width)?;
    let missing = |node: usize| MeshError::InvalidData {
        name: name.to_owned(),
        reason: format!(
            "node {} has no finite value; use a space on the region where the array has values",
            mesh.label_of_node(node)
        ),
    };
    let mut values = vec![0.0; field.len()];
    if !dofs.is_nodal() {
        let mut bad_node = None;
        let mut read = |Sites { position, xi, .. }: Sites, out: &mut [f64]| {
            let cell_type = layout.blocks[layout.block_of(position)].cell_type;
            let table = cell_type.basis().tabulate(xi, 0);
            out.fill(0.0);
            for (site, sums) in out.chunks_exact_mut(width).enumerate() {
                for (&point, weight) in layout.nodes(position).iter().zip(table.row(site, 0)) {
                    let node = layout.node_at[point as usize] as usize;
                    for (sum, value) in sums.iter_mut().zip(&data[node * width..]) {
                        *sum += weight * value;
                        bad_node = bad_node.or((!sum.is_finite()).then_some(node));
                    }
                }
            }
        };
        by_functionals(field, 1, &mut read, &mut values);
        return bad_node.map_or(Ok(values), |node| Err(missing(node)));
    }
    let mut is_done = vec![false; dofs.len()];
    for (b, block) in layout.blocks.iter().enumerate() {
        let table = (block.cell_type.basis()).tabulate(dofs.element(b).points(), 0);
        for position in block.positions.clone() {
            for (local, &dof) in dofs.cell_nodes(position).iter().enumerate() {
                if dof == ABSENT || std::mem::replace(&mut is_done[dof as usize], true) {
                    continue;
                }
                let sum = &mut values[dof as usize * width..][..width];
                for (&point, weight) in layout.nodes(position).iter().zip(table.row(local, 0)) {
                    let node = layout.node_at[point as usize] as usize;
                    for (sum, value) in sum.iter_mut().zip(&data[node * width..]) {
                        *sum += weight * value;
                        if !sum.is_finite() {
                            return Err(missing(node));
                        }
                    }
                }
            }
        }
    }
    Ok(values)
}
