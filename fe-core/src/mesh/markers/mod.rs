//! Sparse maps from cells, facets, edges or vertices to values.

mod stored;
#[cfg(test)]
mod tests;
mod value;

use std::{collections::BTreeMap, fmt, sync::Arc};

pub use stored::StoredMarkers;
pub use value::MarkerValue;

use super::{
    Cells, EntitySet, Facets, InteriorFacets, LocalEntity, Mesh, MeshData, MeshError, Side,
    regions::same_mesh,
};

/// A cell's index, or a lower entity's vertices in increasing order; padded with `u32::MAX`.
type Key = [u32; 4];

fn key(indices: impl IntoIterator<Item = u32>) -> Key {
    let mut key = [u32::MAX; 4];
    key.iter_mut().zip(indices).for_each(|(to, i)| *to = i);
    key.sort_unstable();
    key
}

/// A cell, facet, edge or vertex that has a marker, in the user's numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MarkedEntity {
    cell: u32,
    /// Among the entities of this dimension of the cell's shape.
    index: u8,
    vertex_count: u8,
    vertices: [u32; 8],
}

impl MarkedEntity {
    fn new(mesh: &MeshData, dim: usize, entity: LocalEntity) -> Self {
        let (mut vertices, mut vertex_count) = ([0; 8], 0);
        for (to, vertex) in vertices.iter_mut().zip(mesh.entity_vertices(dim, entity)) {
            *to = vertex;
            vertex_count += 1;
        }
        Self {
            cell: mesh.layout().cell_at[entity.position as usize],
            index: entity.index,
            vertex_count,
            vertices,
        }
    }

    /// The index of the cell itself, of the cell from which a facet is seen, or of one of the
    /// cells that have an edge or a vertex.
    pub fn cell(&self) -> usize {
        self.cell as usize
    }

    /// The node indices of its vertices.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices[..self.vertex_count.into()]
    }

    fn key(&self, mesh: &MeshData, dim: usize) -> Key {
        if dim == mesh.cell_dim() {
            key([self.cell])
        } else {
            key(self.vertices().iter().copied())
        }
    }

    fn local(&self, mesh: &MeshData) -> LocalEntity {
        LocalEntity {
            position: mesh.layout().position_of[self.cell()],
            index: self.index,
        }
    }
}

/// A region whose entities can be marked: [`Cells`], [`Facets`], [`InteriorFacets`] or
/// [`EntitySet`].
pub trait Markable {
    /// The mesh, the dimension, and each entity at least once.
    #[doc(hidden)]
    fn marked_entities(&self) -> Result<(&Arc<MeshData>, usize, Vec<LocalEntity>), MeshError>;
}

impl Markable for Cells {
    fn marked_entities(&self) -> Result<(&Arc<MeshData>, usize, Vec<LocalEntity>), MeshError> {
        let whole = |&position| LocalEntity { position, index: 0 };
        let entities = self.positions().iter().map(whole).collect();
        Ok((self.mesh(), self.mesh().cell_dim(), entities))
    }
}

fn facet_entity(side: &Side) -> LocalEntity {
    LocalEntity {
        position: side.position,
        index: side.facet,
    }
}

impl Markable for Facets {
    fn marked_entities(&self) -> Result<(&Arc<MeshData>, usize, Vec<LocalEntity>), MeshError> {
        let entities = self.sides().iter().map(facet_entity).collect();
        Ok((self.mesh(), self.mesh().cell_dim() - 1, entities))
    }
}

impl Markable for InteriorFacets {
    fn marked_entities(&self) -> Result<(&Arc<MeshData>, usize, Vec<LocalEntity>), MeshError> {
        let entities = self.pairs().iter().map(|[plus, _]| facet_entity(plus));
        Ok((self.mesh(), self.mesh().cell_dim() - 1, entities.collect()))
    }
}

impl Markable for EntitySet {
    fn marked_entities(&self) -> Result<(&Arc<MeshData>, usize, Vec<LocalEntity>), MeshError> {
        if self.has_other_nodes() {
            let reason = "the set holds nodes that are no vertices, and those take no marker; \
                          mark its `vertices()`"
                .to_owned();
            return Err(MeshError::InvalidSelection { reason });
        }
        Ok((self.mesh(), self.dim(), self.occurrences().to_vec()))
    }
}

/// A value of any type on some of a mesh's cells, facets, edges or vertices.
///
/// An entity without a marker has no value, not a zero. A facet remembers the side from which it
/// was marked. [`Mesh::with_markers`] attaches markers to the mesh, which is then saved with them.
///
/// ```
/// use fe_core::{mesh::{Markers, Mesh}, reference::CellType};
///
/// let mesh = Mesh::rectangle([0.0, 0.0], [2.0, 1.0], [4, 2], CellType::Triangle3)?;
/// let mut pressure = Markers::on_facets(&mesh);
/// pressure.set(&mesh.facets("top")?, -1.5)?;
/// pressure.set(&mesh.facets("left")?, 0.0)?;
/// assert_eq!(pressure.facets_where(|&p| p < 0.0)?.len(), 4);
///
/// let mesh = mesh.with_markers("pressure", &pressure)?;
/// assert_eq!(mesh.markers::<f64>("pressure")?.facets(&0.0)?.len(), 2);
/// # Ok::<(), fe_core::mesh::MeshError>(())
/// ```
pub struct Markers<T> {
    mesh: Arc<MeshData>,
    dim: usize,
    entries: BTreeMap<Key, (MarkedEntity, Arc<T>)>,
}

impl<T> Markers<T> {
    fn new(mesh: &Arc<MeshData>, dim: usize) -> Self {
        Self {
            mesh: mesh.clone(),
            dim,
            entries: BTreeMap::new(),
        }
    }

    /// Markers for cells, none of which is marked yet.
    pub fn on_cells<const D: usize>(mesh: &Mesh<D>) -> Self {
        Self::new(mesh.data(), mesh.cell_dim())
    }

    /// Markers for facets, none of which is marked yet.
    pub fn on_facets<const D: usize>(mesh: &Mesh<D>) -> Self {
        Self::new(mesh.data(), mesh.cell_dim() - 1)
    }

    /// Markers for edges, none of which is marked yet.
    pub fn on_edges<const D: usize>(mesh: &Mesh<D>) -> Self {
        Self::new(mesh.data(), 1)
    }

    /// Markers for vertices, none of which is marked yet.
    pub fn on_vertices<const D: usize>(mesh: &Mesh<D>) -> Self {
        Self::new(mesh.data(), 0)
    }

    /// The mesh that the markers belong to.
    pub(crate) fn mesh(&self) -> &Arc<MeshData> {
        &self.mesh
    }

    /// The dimension of the marked entities.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The number of marked entities.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether nothing is marked.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Gives every entity of a region this value, in place of any that it had.
    pub fn set(&mut self, region: &impl Markable, value: T) -> Result<(), MeshError> {
        let value = Arc::new(value);
        for entity in entities_of(&self.mesh, self.dim, region)? {
            self.insert(entity, value.clone());
        }
        Ok(())
    }

    /// Gives every entity of a region a value of its own.
    pub fn set_with(
        &mut self,
        region: &impl Markable,
        mut value: impl FnMut(&MarkedEntity) -> T,
    ) -> Result<(), MeshError> {
        for entity in entities_of(&self.mesh, self.dim, region)? {
            self.insert(entity, Arc::new(value(&entity)));
        }
        Ok(())
    }

    fn insert(&mut self, entity: MarkedEntity, value: Arc<T>) {
        let key = entity.key(&self.mesh, self.dim);
        self.entries.insert(key, (entity, value));
    }

    /// Takes the markers off a region.
    pub fn remove(&mut self, region: &impl Markable) -> Result<(), MeshError> {
        for entity in entities_of(&self.mesh, self.dim, region)? {
            self.entries.remove(&entity.key(&self.mesh, self.dim));
        }
        Ok(())
    }

    /// The value on the cell with this index, if these are markers of cells and it has one.
    pub fn get_cell(&self, cell: usize) -> Option<&T> {
        let entry = self.entries.get(&key([u32::try_from(cell).ok()?]))?;
        (self.dim == self.mesh.cell_dim()).then_some(&entry.1)
    }

    /// The value on the facet, edge or vertex with these node indices as its vertices, in any
    /// order, if it has one. For cells there is [`get_cell`](Self::get_cell).
    pub fn get(&self, vertices: &[u32]) -> Option<&T> {
        let (entity, value) = self.entries.get(&key(vertices.iter().copied()))?;
        let fits = self.dim < self.mesh.cell_dim() && entity.vertices().len() == vertices.len();
        fits.then_some(value)
    }

    /// The marked entities with their values: cells by index, others by their lowest vertices.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&MarkedEntity, &T)> {
        let entries = self.entries.values();
        entries.map(|(entity, value)| (entity, &**value))
    }

    /// Markers on the same entities with other values, such as a property of each material.
    pub fn map<U>(&self, mut map: impl FnMut(&T) -> U) -> Markers<U> {
        let mut mapped = Markers::new(&self.mesh, self.dim);
        for (entity, value) in self.iter() {
            mapped.insert(*entity, Arc::new(map(value)));
        }
        mapped
    }

    /// Markers on a finer mesh, in which the pieces of each entity share its value.
    pub(super) fn on_pieces<I: Iterator<Item = LocalEntity>>(
        &self,
        fine: &Arc<MeshData>,
        pieces: impl Fn(LocalEntity) -> I,
    ) -> Self {
        let mut markers = Self::new(fine, self.dim);
        for (entity, value) in self.entries.values() {
            for piece in pieces(entity.local(&self.mesh)) {
                markers.insert(MarkedEntity::new(fine, self.dim, piece), value.clone());
            }
        }
        markers
    }

    /// The entities whose value satisfies the condition; never none.
    fn matching(
        &self,
        dim: usize,
        condition: impl Fn(&T) -> bool,
    ) -> Result<Vec<MarkedEntity>, MeshError> {
        check_dim(self.dim, dim)?;
        let matching = self.iter().filter(|(_, value)| condition(value));
        let entities: Vec<_> = matching.map(|(entity, _)| *entity).collect();
        if entities.is_empty() {
            let reason = format!("none of the {} markers has such a value", self.len());
            return Err(MeshError::EmptySelection { reason });
        }
        Ok(entities)
    }

    /// The cells whose value satisfies the condition.
    pub fn cells_where(&self, condition: impl Fn(&T) -> bool) -> Result<Cells, MeshError> {
        let entities = self.matching(self.mesh.cell_dim(), condition)?;
        let positions = entities.iter().map(|e| e.local(&self.mesh).position);
        Ok(Cells::new(&self.mesh, positions.collect()))
    }

    /// The facets whose value satisfies the condition, seen from the side that was marked.
    pub fn facets_where(&self, condition: impl Fn(&T) -> bool) -> Result<Facets, MeshError> {
        let entities = self.matching(self.mesh.cell_dim() - 1, condition)?;
        let sides = entities.iter().map(|entity| Side {
            position: entity.local(&self.mesh).position,
            facet: entity.index,
        });
        Ok(Facets::new(&self.mesh, sides.collect()))
    }

    /// The edges whose value satisfies the condition.
    pub fn edges_where(&self, condition: impl Fn(&T) -> bool) -> Result<EntitySet, MeshError> {
        Ok(entity_set(&self.mesh, 1, &self.matching(1, condition)?))
    }

    /// The vertices whose value satisfies the condition.
    pub fn vertices_where(&self, condition: impl Fn(&T) -> bool) -> Result<EntitySet, MeshError> {
        Ok(entity_set(&self.mesh, 0, &self.matching(0, condition)?))
    }
}

impl<T> Markers<T> {
    /// The cells that have this value.
    pub fn cells<V: ?Sized>(&self, value: &V) -> Result<Cells, MeshError>
    where
        T: PartialEq<V>,
    {
        self.cells_where(|other| other == value)
    }

    /// The facets that have this value, seen from the side that was marked.
    pub fn facets<V: ?Sized>(&self, value: &V) -> Result<Facets, MeshError>
    where
        T: PartialEq<V>,
    {
        self.facets_where(|other| other == value)
    }

    /// The edges that have this value.
    pub fn edges<V: ?Sized>(&self, value: &V) -> Result<EntitySet, MeshError>
    where
        T: PartialEq<V>,
    {
        self.edges_where(|other| other == value)
    }

    /// The vertices that have this value.
    pub fn vertices<V: ?Sized>(&self, value: &V) -> Result<EntitySet, MeshError>
    where
        T: PartialEq<V>,
    {
        self.vertices_where(|other| other == value)
    }
}

impl<T> Clone for Markers<T> {
    fn clone(&self) -> Self {
        Self {
            entries: self.entries.clone(),
            ..Self::new(&self.mesh, self.dim)
        }
    }
}

impl<T> fmt::Debug for Markers<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Markers");
        f.field("dim", &self.dim).field("len", &self.len()).finish()
    }
}

fn check_dim(markers: usize, region: usize) -> Result<(), MeshError> {
    if markers == region {
        Ok(())
    } else {
        Err(MeshError::MarkerDimension { markers, region })
    }
}

/// Each entity of a region once.
fn entities_of(
    mesh: &Arc<MeshData>,
    dim: usize,
    region: &dyn Markable,
) -> Result<Vec<MarkedEntity>, MeshError> {
    let (own_mesh, own_dim, entities) = region.marked_entities()?;
    same_mesh(mesh, own_mesh)?;
    check_dim(dim, own_dim)?;
    let marked = |entity| MarkedEntity::new(mesh, dim, entity);
    let mut entities: Vec<_> = entities.into_iter().map(marked).collect();
    entities.sort_by_cached_key(|entity| (entity.key(mesh, dim), entity.cell));
    entities.dedup_by_key(|entity| entity.key(mesh, dim));
    Ok(entities)
}

/// The entities with these keys, as seen from every cell that has them, in order of the cells.
fn occurrences(
    mesh: &MeshData,
    dim: usize,
    keys: impl Iterator<Item = Key>,
) -> BTreeMap<Key, Vec<MarkedEntity>> {
    let mut found: BTreeMap<_, _> = keys.map(|key| (key, Vec::new())).collect();
    let mut is_vertex = vec![false; mesh.node_count()];
    for &vertex in found.keys().flatten().filter(|&&v| v != u32::MAX) {
        is_vertex[vertex as usize] = true;
    }
    let nodes = mesh.layout().node_at.iter();
    let is_vertex: Vec<_> = nodes.map(|&node| is_vertex[node as usize]).collect();
    for entity in mesh.entities_within(dim, &is_vertex) {
        let entity = MarkedEntity::new(mesh, dim, entity);
        if let Some(same) = found.get_mut(&key(entity.vertices().iter().copied())) {
            same.push(entity);
        }
    }
    for same in found.values_mut() {
        same.sort_by_key(|entity| entity.cell);
    }
    found
}

fn entity_set(mesh: &Arc<MeshData>, dim: usize, entities: &[MarkedEntity]) -> EntitySet {
    let keys = entities.iter().map(|e| key(e.vertices().iter().copied()));
    let found = occurrences(mesh, dim, keys);
    let local = found.values().flatten().map(|entity| entity.local(mesh));
    EntitySet::new(mesh, dim, local.collect())
}
