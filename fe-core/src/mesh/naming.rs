//! Making a group of a region.

use std::collections::BTreeMap;

use super::{
    Cells, EntitySet, Facets, LocalEntity, Mesh, MeshData, MeshError, algebra::non_empty,
    data::Source, groups::entity_element, regions::same_mesh,
};
use crate::reference::CellType;

impl<const D: usize> Mesh<D> {
    /// A copy of the mesh in which these cells form a new group.
    pub fn with_cell_group(&self, name: &str, cells: &Cells) -> Result<Self, MeshError> {
        same_mesh(self.data(), cells.mesh())?;
        let mut source = self.source_for_group(self.cell_dim(), name)?;
        let mut members: Vec<u32> = cells.indices().map(|cell| cell as u32).collect();
        members.sort_unstable();
        source.add_group(self.cell_dim(), name, members);
        Self::from_source(source)
    }

    /// A copy of the mesh in which these facets, seen from the same sides, form a new group.
    /// For interior facets, give their [`plus`](super::InteriorFacets::plus) sides.
    pub fn with_facet_group(&self, name: &str, facets: &Facets) -> Result<Self, MeshError> {
        same_mesh(self.data(), facets.mesh())?;
        let sides = non_empty(facets.sides(), "there are no facets to make a group of")?;
        let entities: Vec<_> = sides.iter().map(|side| side.entity()).collect();
        Self::from_source(self.source_with_entities(name, self.cell_dim() - 1, &entities)?)
    }

    /// A copy of the mesh in which these edges, or these vertices and nodes, form a new group.
    pub fn with_entity_group(&self, name: &str, set: &EntitySet) -> Result<Self, MeshError> {
        same_mesh(self.data(), set.mesh())?;
        match set.dim() {
            0 => Self::from_source(self.source_with_nodes(name, &set.node_indices())?),
            dim if dim == self.cell_dim() => self.with_cell_group(name, &set.cells()?),
            dim => {
                Self::from_source(self.source_with_entities(name, dim, &set.members().entities)?)
            }
        }
    }
}

impl MeshData {
    fn source_for_group(&self, dim: usize, name: &str) -> Result<Source, MeshError> {
        if self
            .groups()
            .iter()
            .any(|group| group.dim == dim && group.name == name)
        {
            return Err(MeshError::GroupExists {
                name: name.to_owned(),
                kind: self.kind(dim),
            });
        }
        Ok(self.source.clone())
    }

    fn source_with_entities(
        &self,
        name: &str,
        dim: usize,
        entities: &[LocalEntity],
    ) -> Result<Source, MeshError> {
        let mut source = self.source_for_group(dim, name)?;
        let mut elements = BTreeMap::new();
        let tag = |entity: &LocalEntity| {
            let cell = self.layout().cell_at[entity.position as usize] as usize;
            let key = (self.type_of(cell), usize::from(entity.index));
            let local = elements
                .entry(key)
                .or_insert_with(|| entity_element(key.0, dim, key.1));
            let element = source.tag_facet(cell, local);
            if dim + 1 == self.cell_dim() {
                source.seen_from.insert(element, cell as u32);
            }
            element
        };
        let members = entities.iter().map(tag).collect();
        source.add_group(dim, name, members);
        Ok(source)
    }

    fn source_with_nodes(&self, name: &str, nodes: &[usize]) -> Result<Source, MeshError> {
        let mut source = self.source_for_group(0, name)?;
        let members = nodes
            .iter()
            .map(|&node| source.tag(CellType::Vertex, &[node as u32]))
            .collect();
        source.add_group(0, name, members);
        Ok(source)
    }
}
