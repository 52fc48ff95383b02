//! Whether a family fits the cells of a support.

use std::sync::Arc;

use nalgebra::Vector3;

use crate::element::{Element, ElementError, Family};
use crate::mesh::{Block, Cells};
use crate::reference::CellShape;

/// The element of each block, and the blocks that have a cell in the support.
pub(super) fn elements(
    support: &Cells,
    family: &dyn Family,
) -> Result<(Vec<Arc<Element>>, Vec<usize>), ElementError> {
    let blocks = &support.mesh().layout().blocks;
    let mut found: Vec<(usize, Arc<Element>)> = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        if positions(support, block).next().is_none() {
            continue;
        }
        let shape = block.cell_type.shape();
        let element = family.element(shape)?;
        if element.shape() != shape {
            return Err(ElementError::InvalidDefinition {
                family: format!("{family:?}"),
                shape,
                reason: format!("it gives an element on a {} instead", element.shape()),
            });
        }
        if let Some((_, other)) = found.iter().find(|(_, other)| !join(other, &element)) {
            return Err(ElementError::MismatchedShapes {
                family: format!("{family:?}"),
                shapes: [other.shape(), shape],
            });
        }
        if element.dof_order() > 0 {
            check_flat(support, block, &element)?;
        }
        found.push((index, element));
    }
    let element = |(index, block): (usize, &Block)| match found.iter().find(|f| f.0 == index) {
        Some((_, element)) => Ok(Arc::clone(element)),
        None => found[0].1.stand_in(block.cell_type.shape()),
    };
    let elements: Result<_, _> = blocks.iter().enumerate().map(element).collect();
    Ok((elements?, found.iter().map(|f| f.0).collect()))
}

/// The cells of a block that are in the support.
pub(super) fn positions<'a>(
    support: &'a Cells,
    block: &Block,
) -> impl Iterator<Item = usize> + use<'a> {
    let all = support.is_all();
    (block.positions.clone()).filter(move |&position| all || support.contains(position))
}

/// Whether two elements agree on every kind of entity that both have.
fn join(a: &Element, b: &Element) -> bool {
    let has = |element: &Element, entity: CellShape| {
        let (cell, dim) = (element.shape(), entity.dim());
        dim < cell.dim()
            && (0..cell.entities(dim).len()).any(|i| cell.entity_shape(dim, i) == entity)
    };
    let agree = |&entity| !has(a, entity) || !has(b, entity) || a.dofs(entity) == b.dofs(entity);
    a.mapping() == b.mapping() && CellShape::ALL.iter().all(agree)
}

/// Derivatives along the axes need cells that fill space, and are affine.
fn check_flat(support: &Cells, block: &Block, element: &Element) -> Result<(), ElementError> {
    let (mesh, shape, family) = (support.mesh(), element.shape(), element.name().to_owned());
    if shape.dim() != mesh.space_dim() {
        return Err(ElementError::EmbeddedMesh {
            family,
            shape,
            space_dim: mesh.space_dim(),
        });
    }
    if block.affine {
        return Ok(());
    }
    let (layout, reference) = (mesh.layout(), block.cell_type.nodes());
    let is_curved = |&position: &usize| {
        let nodes = layout.nodes(position);
        let x = |k: usize| Vector3::from(layout.points[nodes[k] as usize]);
        let mut axes = [Vector3::zeros(); 3];
        for (k, vertex) in shape.vertices().iter().enumerate() {
            if let Some(axis) = (0..3).find(|&a| Vector3::from(*vertex) == Vector3::ith(a, 1.0)) {
                axes[axis] = x(k) - x(0);
            }
        }
        // Mesh generators place the middle nodes of a straight edge to about twelve digits.
        let size = axes.iter().map(Vector3::amax).fold(0.0, f64::max);
        let tolerance = 1e-9 * size + 16.0 * f64::EPSILON * x(0).amax();
        reference.iter().enumerate().any(|(k, xi)| {
            let straight = axes[0] * xi[0] + axes[1] * xi[1] + axes[2] * xi[2];
            (x(k) - x(0) - straight).amax() > tolerance
        })
    };
    match positions(support, block).find(is_curved) {
        Some(position) => Err(ElementError::CurvedCell {
            family,
            shape,
            cell: mesh.label_of(layout.cell_at[position] as usize),
        }),
        None => Ok(()),
    }
}

/// For each position, a bit for each facet that an earlier cell of the support also has.
///
/// A facet's normal points out of the first cell to visit it. Unlike a rule based on the order of
/// its vertices, this needs no orientation of the cells, which a surface may not even have.
pub(super) fn inward_normals(
    support: &Cells,
    elements: &[Arc<Element>],
) -> Result<Vec<u8>, ElementError> {
    let Some(element) = elements.iter().find(|e| e.arrangement().has_normals) else {
        return Ok(Vec::new());
    };
    let (mesh, layout) = (support.mesh(), support.mesh().layout());
    let facets = mesh.entities(mesh.cell_dim() - 1);
    let mut visits = vec![0_u8; facets.len()];
    let mut inward = vec![0; mesh.cell_count()];
    for block in &layout.blocks {
        for position in positions(support, block) {
            for (local, &facet) in facets.of_cell(position).iter().enumerate() {
                let visits = &mut visits[facet as usize];
                if *visits == 2 {
                    return Err(ElementError::BranchingMesh {
                        family: element.name().to_owned(),
                        shape: block.cell_type.shape(),
                        cell: mesh.label_of(layout.cell_at[position] as usize),
                    });
                }
                inward[position] |= *visits << local;
                *visits += 1;
            }
        }
    }
    Ok(inward)
}
