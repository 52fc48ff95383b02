//! Markers as a mesh holds them: like groups, on cells and on tagged elements, with text as values.

use std::{collections::HashMap, sync::Arc};

use super::{MarkedEntity, MarkerValue, Markers, key, occurrences};
use crate::mesh::{
    Mesh, MeshData, MeshError, Side,
    data::Source,
    geometry::{max_norm, sub},
};
use crate::reference::CellType;

/// Markers that are attached to a mesh, without the type of their values.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredMarkers {
    pub(in crate::mesh) name: String,
    pub(in crate::mesh) dim: usize,
    pub(in crate::mesh) values: Vec<String>,
    /// Pairs of an index into the cells, or into the tagged elements of this dimension, and an
    /// index into `values`. The first of each pair increases.
    pub(in crate::mesh) entries: Vec<(u32, u32)>,
}

impl StoredMarkers {
    /// The name under which they are attached.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The dimension of the marked entities.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The distinct values, as [`MarkerValue::to_text`] gave them.
    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// For writers: pairs of the index of an element and that of its value.
    #[doc(hidden)]
    pub fn entries(&self) -> &[(u32, u32)] {
        &self.entries
    }
}

impl<const D: usize> Mesh<D> {
    /// A copy of the mesh with these markers attached, in place of any of the same name.
    ///
    /// The markers may belong to any mesh with the same cells, so that calls can be chained.
    pub fn with_markers<T: MarkerValue>(
        &self,
        name: &str,
        markers: &Markers<T>,
    ) -> Result<Self, MeshError> {
        let mut texts = markers.iter().map(|(e, value)| (*e, value.to_text()));
        Self::from_source(self.source_with_markers(name, &markers.mesh, markers.dim, &mut texts)?)
    }

    /// The markers that are attached under a name, with values of type `T`.
    pub fn markers<T: MarkerValue>(&self, name: &str) -> Result<Markers<T>, MeshError> {
        let stored = self.markers_named(name)?;
        let parse = |text: &String| {
            let value = T::from_text(text).ok_or_else(|| MeshError::MarkerType {
                name: name.to_owned(),
                value: text.clone(),
                asked: std::any::type_name::<T>(),
            });
            value.map(Arc::new)
        };
        let values: Vec<_> = stored.values.iter().map(parse).collect::<Result<_, _>>()?;
        let mut markers = Markers::new(self.data(), stored.dim);
        for (entity, &(_, value)) in self.entities_of(stored)?.into_iter().zip(&stored.entries) {
            markers.insert(entity, values[value as usize].clone());
        }
        Ok(markers)
    }
}

impl MeshData {
    /// All the markers that are attached to the mesh.
    pub(crate) fn stored_markers(&self) -> &[StoredMarkers] {
        &self.source.markers
    }

    fn markers_named(&self, name: &str) -> Result<&StoredMarkers, MeshError> {
        let all = self.stored_markers();
        let unknown = || MeshError::UnknownMarkers {
            name: name.to_owned(),
            known: all.iter().map(|markers| markers.name.clone()).collect(),
        };
        all.iter().find(|m| m.name == name).ok_or_else(unknown)
    }

    /// The entity of each entry.
    fn entities_of(&self, stored: &StoredMarkers) -> Result<Vec<MarkedEntity>, MeshError> {
        let (dim, elements) = (stored.dim, stored.entries.iter().map(|entry| entry.0));
        if dim == self.cell_dim() {
            let whole = |cell: u32| {
                let position = self.layout().position_of[cell as usize];
                MarkedEntity::new(self, dim, super::LocalEntity { position, index: 0 })
            };
            return Ok(elements.map(whole).collect());
        }
        let list = &self.source.tagged[dim];
        let key_of = |element: u32| key(list.vertices(element as usize).iter().copied());
        let found = occurrences(self, dim, elements.clone().map(key_of));
        let is_detached = |&element: &u32| found[&key_of(element)].is_empty();
        if let Some(element) = elements.clone().find(is_detached) {
            return Err(MeshError::DetachedElement {
                group: format!("of markers \"{}\"", stored.name),
                kind: "entities",
                element: list.label(element as usize),
                vertices: self.source.labels_of(list.vertices(element as usize)),
                count: elements.filter(is_detached).count(),
            });
        }
        let choose = |element| self.view_of(dim, element, &found[&key_of(element)]);
        Ok(elements.map(choose).collect())
    }

    /// Which of the views of an entity a tagged element stands for, by the rule for groups.
    fn view_of(&self, dim: usize, element: u32, views: &[MarkedEntity]) -> MarkedEntity {
        if dim + 1 < self.cell_dim() || views.len() == 1 {
            return views[0];
        }
        let vertices = self.source.tagged[dim].vertices(element as usize);
        let suits = |view: &&MarkedEntity| match self.source.seen_from.get(&element) {
            Some(&cell) => view.cell == cell,
            None => {
                let (position, facet) = (view.local(self).position, view.index);
                self.points_outward(Side { position, facet }, vertices)
            }
        };
        *views.iter().find(suits).unwrap_or(&views[0])
    }

    fn source_with_markers(
        &self,
        name: &str,
        own: &MeshData,
        dim: usize,
        marked: &mut dyn Iterator<Item = (MarkedEntity, String)>,
    ) -> Result<Source, MeshError> {
        let same_cell =
            |c| self.type_of(c) == own.type_of(c) && self.nodes_of(c) == own.nodes_of(c);
        if self.cell_count() != own.cell_count() || !(0..self.cell_count()).all(same_cell) {
            return Err(MeshError::DifferentMeshes);
        }
        let (mut values, mut index_of) = (Vec::new(), HashMap::new());
        let intern = |(entity, text): (MarkedEntity, String)| {
            let index = index_of.entry(text).or_insert_with_key(|text| {
                values.push(text.clone());
                values.len() as u32 - 1
            });
            (entity, *index)
        };
        let (entities, indices): (Vec<_>, Vec<_>) = marked.map(intern).unzip();
        let mut source = self.source.clone();
        let elements = if dim == self.cell_dim() {
            entities.iter().map(|entity| entity.cell).collect()
        } else {
            self.tag_entities(&mut source, dim, &entities)
        };
        let mut entries: Vec<_> = elements.into_iter().zip(indices).collect();
        entries.sort_unstable();
        source.markers.retain(|markers| markers.name != name);
        source.markers.push(StoredMarkers {
            name: name.to_owned(),
            dim,
            values,
            entries,
        });
        Ok(source)
    }

    /// A tagged element for each entity: one that the mesh has, or else a new one in `source`.
    fn tag_entities(&self, source: &mut Source, dim: usize, entities: &[MarkedEntity]) -> Vec<u32> {
        let is_facet = dim + 1 == self.cell_dim();
        let found = occurrences(self, dim, entities.iter().map(|e| e.key(self, dim)));
        let list = &self.source.tagged[dim];
        let mut existing = HashMap::new();
        for element in 0..list.len() as u32 {
            let key = key(list.vertices(element as usize).iter().copied());
            if let Some(views) = found.get(&key) {
                let side = is_facet.then(|| self.view_of(dim, element, views).cell);
                existing.entry((key, side)).or_insert(element);
            }
        }
        let mut patterns = HashMap::new();
        let tag = |entity: &MarkedEntity| {
            let side = is_facet.then_some(entity.cell);
            if let Some(&element) = existing.get(&(entity.key(self, dim), side)) {
                return element;
            }
            let cell_type = self.type_of(entity.cell());
            let (own_type, local) = patterns
                .entry((cell_type, entity.index))
                .or_insert_with(|| entity_element(cell_type, dim, entity.index.into()));
            let nodes = self.nodes_of(entity.cell());
            let nodes: Vec<_> = local.iter().map(|&node| nodes[node]).collect();
            let element = source.tagged[dim].len() as u32;
            source.tagged[dim].push(element.into(), *own_type, &nodes);
            source.seen_from.extend(side.map(|cell| (element, cell)));
            element
        };
        entities.iter().map(tag).collect()
    }
}

/// An entity of a reference cell as an element: its type and its local nodes.
fn entity_element(cell_type: CellType, dim: usize, index: usize) -> (CellType, Vec<usize>) {
    let shape = cell_type.shape();
    let local_node = |&xi: &[f64; 3]| {
        let xi = shape.embed(shape.entities(dim)[index], xi);
        let mut nodes = cell_type.nodes().iter();
        nodes.position(|&node| max_norm(sub(node, xi)) < 1e-9)
    };
    let local_nodes = |t: CellType| t.nodes().iter().map(local_node).collect::<Option<Vec<_>>>();
    let candidates = CellType::ALL.iter().copied();
    candidates
        .filter(|t| t.shape() == shape.entity_shape(dim, index))
        .filter_map(|t| Some((t, local_nodes(t)?)))
        .max_by_key(|(_, nodes)| nodes.len())
        .expect("the vertices of an entity are nodes of its cell")
}
