//! A set of facets as a mesh of its own, of one dimension less.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::data::Source;
use super::generate::complete_type;
use super::{Cells, Facets, MeshData, MeshError, Side};
use crate::reference::Stencil;

impl Facets {
    /// The mesh whose cell `i` is the facet of side `i`, with its vertices in that side's order and
    /// the label of that side's cell. Its cells share their vertices, but no other nodes.
    pub(crate) fn to_mesh(&self) -> Result<Arc<MeshData>, MeshError> {
        let (mesh, layout) = (self.mesh(), self.mesh().layout());
        let mut source = Source::default();
        let (mut vertices, mut kinds) = (FxHashMap::default(), FxHashMap::default());
        for side in self.sides() {
            let (position, facet) = (side.position as usize, usize::from(side.facet));
            let index = layout.block_of(position);
            let block = &layout.blocks[index];
            let shape = block.cell_type.shape();
            let corners = shape.facets()[facet];
            let (cell_type, stencils) = kinds.entry((index, facet)).or_insert_with(|| {
                let degree = if block.affine {
                    1
                } else {
                    block.cell_type.degree()
                };
                let cell_type = complete_type(shape.entity_shape(shape.dim() - 1, facet), degree)
                    .expect("facets have a type of every degree that cells have");
                let inner = cell_type.nodes()[corners.len()..].iter();
                let xi: Vec<_> = inner.map(|&xi| shape.embed(corners, xi)).collect();
                let table = block.cell_type.basis().tabulate(&xi, 0);
                let stencils = (0..xi.len()).map(|node| Stencil::new(table.row(node, 0)));
                (cell_type, stencils.collect::<Vec<_>>())
            });
            let points = layout.nodes(position);
            let x = |local: usize| layout.points[points[local] as usize];
            let mut add = |x| {
                source.points.push(x);
                source.points.len() as u32 - 1
            };
            let mut nodes = Vec::with_capacity(cell_type.node_count());
            for corner in corners.iter().map(|&corner| usize::from(corner)) {
                nodes.push(
                    *vertices
                        .entry(points[corner])
                        .or_insert_with(|| add(x(corner))),
                );
            }
            nodes.extend(stencils.iter().map(|stencil| add(stencil.apply(x))));
            source
                .cells
                .push(mesh.label_at(position), *cell_type, &nodes);
        }
        Ok(Arc::new(if mesh.cell_dim() == 1 {
            // Points have no shape to validate.
            let bounds = source.bounds();
            MeshData::valid(mesh.space_dim(), source, bounds, f64::INFINITY)
        } else {
            MeshData::new(mesh.space_dim(), source)?
        }))
    }

    /// Every side of the facet that has this one.
    pub(crate) fn all_sides(&self, side: Side) -> &[Side] {
        self.mesh().sides_with(side)
    }
}

impl Cells {
    /// The cells of some sides. Unlike any set that a user gets, it is empty if they are none.
    pub(crate) fn of_sides(mesh: &Arc<MeshData>, sides: &[Side]) -> Self {
        Self::new(mesh, sides.iter().map(|side| side.position).collect())
    }
}
