//! Carrying regions and markers to the fine mesh.

use super::{RefineError, Refinement, Relation, pattern::Embedding};
use crate::mesh::{
    Cells, EntitySet, Facets, InteriorFacets, LocalEntity, Markers, Side, cell_list::vertex_set,
};

/// What [`Refinement::carry`] takes from the coarse mesh to the fine one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be carried to a refined mesh",
    note = "functions, spaces, regions, markers, `ByCell` and `ByRegion` can; for a vector with \
            one value for each cell use `carry_by_cell`"
)]
pub trait Carry<const D: usize>: Sized {
    /// [`RefineError`], or for spaces and functions the error of those.
    type Error: std::error::Error + Send + Sync + 'static;

    #[doc(hidden)]
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, Self::Error>;
}

impl<const D: usize> Carry<D> for Cells {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.cells(self, "the region")
    }
}

impl<const D: usize> Carry<D> for Facets {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.facets(self)
    }
}

impl<const D: usize> Carry<D> for InteriorFacets {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.interior_facets(self)
    }
}

impl<const D: usize> Carry<D> for EntitySet {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.entity_set(self)
    }
}

impl<const D: usize, T> Carry<D> for Markers<T> {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        let relation = &refinement.relation;
        relation.check(self.mesh(), "the set of markers")?;
        Ok(self.on_pieces(&relation.fine, |entity| relation.pieces(self.dim(), entity)))
    }
}

impl Relation {
    /// The coarse position of the parent of the cell at a fine position.
    pub(crate) fn parent_at(&self, position: usize) -> usize {
        let parent = self.plan.parents[self.fine.layout().cell_at[position] as usize];
        self.coarse.layout().position_of[parent] as usize
    }

    /// How the cell at a fine position lies in its parent.
    pub(crate) fn embedding_at(&self, position: usize) -> &Embedding {
        &self
            .plan
            .child(self.fine.layout().cell_at[position] as usize)
            .embedding
    }

    fn pieces(&self, dim: usize, entity: LocalEntity) -> impl Iterator<Item = LocalEntity> {
        let parent = self.coarse.layout().cell_at[entity.position as usize] as usize;
        let pieces = self.plan.pieces(parent, dim, entity.index);
        pieces.map(|(cell, index)| LocalEntity {
            position: self.fine.layout().position_of[cell],
            index,
        })
    }

    fn sides(&self, Side { position, facet }: Side) -> impl Iterator<Item = Side> {
        let entity = LocalEntity {
            position,
            index: facet,
        };
        let pieces = self.pieces(self.fine.cell_dim() - 1, entity);
        pieces.map(|piece| Side {
            position: piece.position,
            facet: piece.index,
        })
    }

    pub(crate) fn cells(&self, cells: &Cells, what: &'static str) -> Result<Cells, RefineError> {
        self.check(cells.mesh(), what)?;
        if cells.is_all() {
            return Ok(Cells::all(&self.fine));
        }
        let children = cells.indices().flat_map(|cell| self.plan.children(cell));
        let positions = children.map(|cell| self.fine.layout().position_of[cell]);
        Ok(Cells::new(&self.fine, positions.collect()))
    }

    pub(super) fn facets(&self, facets: &Facets) -> Result<Facets, RefineError> {
        self.check(facets.mesh(), "the region")?;
        let sides = facets.sides().iter().flat_map(|&side| self.sides(side));
        Ok(Facets::new(&self.fine, sides.collect()))
    }

    fn interior_facets(&self, facets: &InteriorFacets) -> Result<InteriorFacets, RefineError> {
        self.check(facets.mesh(), "the region")?;
        let mut pairs = Vec::new();
        for pair in facets.pairs() {
            let [plus, minus] = pair.map(|side| {
                let mut sides: Vec<_> = self.sides(side).collect();
                sides.sort_by_key(|&side| vertex_set(self.fine.side_vertices(side)));
                sides
            });
            pairs.extend(plus.into_iter().zip(minus).map(<[Side; 2]>::from));
        }
        Ok(InteriorFacets::new(&self.fine, pairs))
    }

    fn entity_set(&self, set: &EntitySet) -> Result<EntitySet, RefineError> {
        self.check(set.mesh(), "the region")?;
        if set.has_other_nodes() {
            // Nodes keep their indices.
            let nodes = set.node_indices().into_iter().map(|node| node as u32);
            return Ok(EntitySet::of_nodes(&self.fine, nodes));
        }
        let occurrences = set.occurrences().iter();
        let pieces = occurrences.flat_map(|&entity| self.pieces(set.dim(), entity));
        Ok(EntitySet::new(&self.fine, set.dim(), pieces.collect()))
    }
}
