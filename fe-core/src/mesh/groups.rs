//! Named groups, and finding their elements among the cells' entities.

use std::fmt;

use super::{
    LocalEntity, MeshData, MeshError, Side,
    cell_list::vertex_set,
    data::Source,
    geometry::{Jacobian, cross, dot, max_norm, recentre, sub},
};
use crate::reference::{CellShape, CellType};

/// A set of elements of one dimension, with a number and a name.
#[derive(Clone)]
pub struct Group {
    pub(super) dim: usize,
    pub(super) number: i64,
    pub(super) name: String,
    /// Increasing indices into the cells, or into the tagged elements of this dimension.
    pub(super) members: Vec<u32>,
}

impl Group {
    /// The dimension of its elements.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// Its number, unique among the groups of its dimension.
    pub fn number(&self) -> i64 {
        self.number
    }

    /// Its name, or its number in decimal if it was given none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of its elements.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether it has a name but no elements.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    fn title(&self) -> String {
        if self.name == self.number.to_string() {
            self.name.clone()
        } else {
            format!("\"{}\" ({})", self.name, self.number)
        }
    }
}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} of dimension {}",
            self.title(),
            self.len(),
            self.dim
        )
    }
}

/// The name or the number of a group. Strings and integers convert to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroupId<'a> {
    /// A name; letter case matters.
    Name(&'a str),
    /// A number.
    Number(i64),
}

impl GroupId<'_> {
    fn matches(self, group: &Group) -> bool {
        match self {
            Self::Name(name) => group.name == name,
            Self::Number(number) => group.number == number,
        }
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for GroupId<'a> {
    fn from(name: &'a T) -> Self {
        Self::Name(name.as_ref())
    }
}

macro_rules! group_numbers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for GroupId<'_> {
            fn from(number: $integer) -> Self {
                Self::Number(number as i64)
            }
        }
    )*};
}
group_numbers!(i32, i64, u32, usize);

impl fmt::Display for GroupId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "\"{name}\""),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

/// An entity of a cell that coincides with an element of a group.
pub(super) struct Occurrence {
    /// The element's index among the tagged elements of its dimension.
    pub element: u32,
    pub entity: LocalEntity,
}

impl MeshData {
    /// The type and the node indices of each element of one of this mesh's groups.
    pub fn group_elements(
        &self,
        group: &Group,
    ) -> Result<impl Iterator<Item = (CellType, &[u32])>, MeshError> {
        let group = self.own_group(group)?;
        let list = match self.source.tagged.get(group.dim) {
            Some(list) if group.dim < self.cell_dim() => list,
            _ => &self.source.cells,
        };
        let members = group.members.iter();
        Ok(members.map(|&element| {
            (
                list.cell_type(element as usize),
                list.nodes(element as usize),
            )
        }))
    }

    /// The group, if it is one of this mesh's. The members of another mesh's mean nothing here.
    pub(super) fn own_group(&self, group: &Group) -> Result<&Group, MeshError> {
        let own = self.groups().iter().find(|&own| std::ptr::eq(own, group));
        own.ok_or(MeshError::DifferentMeshes)
    }

    /// What entities of a dimension are called here, which is also the method that selects them.
    pub(super) fn kind(&self, dim: usize) -> &'static str {
        match dim {
            _ if dim == self.cell_dim() => "cells",
            _ if dim + 1 == self.cell_dim() => "facets",
            0 => "vertices",
            1 => "edges",
            _ => "elements of a higher dimension than the cells",
        }
    }

    /// The members of all groups of a dimension that have this name or number; never empty.
    pub(super) fn members(&self, dim: usize, id: GroupId) -> Result<Vec<u32>, MeshError> {
        let matching = || {
            self.groups()
                .iter()
                .filter(|g| g.dim == dim && id.matches(g))
        };
        if matching().next().is_none() {
            return Err(self.unknown_group(dim, id));
        }
        let mut members: Vec<u32> = matching().flat_map(|g| &g.members).copied().collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() {
            let reason = format!(
                "group {id} has no elements; check it in the mesh generator (Gmsh empties every \
                 group when it saves MSH 2 with Mesh.SaveAll: save MSH 4.1 instead)"
            );
            return Err(MeshError::EmptySelection { reason });
        }
        Ok(members)
    }

    fn unknown_group(&self, dim: usize, id: GroupId) -> MeshError {
        let kind = self.kind(dim);
        let mut hints = Vec::new();
        for group in self.groups().iter().filter(|group| id.matches(group)) {
            let other = self.kind(group.dim);
            hints.push(if group.dim <= self.cell_dim() {
                format!("{id} is a group of {other}: select it with `{other}({id})`")
            } else {
                format!("{id} is an empty group of {other}: was the domain meshed?")
            });
        }
        for groups in self.groups().chunk_by(|a, b| a.dim == b.dim) {
            let titles: Vec<_> = groups.iter().map(Group::title).collect();
            let kind = self.kind(groups[0].dim);
            hints.push(format!("its groups of {kind} are {}", titles.join(", ")));
        }
        if hints.is_empty() {
            hints.push("it has no groups at all, so select by position".to_owned());
        }
        MeshError::UnknownGroup {
            group: id.to_string(),
            kind,
            hint: hints.join("; "),
        }
    }

    /// Every entity of a cell that is in a group of a dimension below the cells', in layout order.
    ///
    /// This takes one pass over the cells, and needs no connectivity.
    pub(super) fn occurrences(
        &self,
        dim: usize,
        id: GroupId,
    ) -> Result<Vec<Occurrence>, MeshError> {
        let (list, layout) = (&self.source.tagged[dim], self.layout());
        let members = self.members(dim, id)?.into_iter();
        let mut wanted: Vec<_> = members.map(|e| (list.vertex_set(e as usize), e)).collect();
        wanted.sort_unstable();
        wanted.dedup_by_key(|entry| entry.0);
        let mut marked = vec![false; self.node_count()];
        for &vertex in wanted
            .iter()
            .flat_map(|entry| list.vertices(entry.1 as usize))
        {
            marked[vertex as usize] = true;
        }
        let marked: Vec<_> = layout.node_at.iter().map(|&n| marked[n as usize]).collect();

        let mut found = vec![false; wanted.len()];
        let mut occurrences = Vec::new();
        for entity in self.entities_within(dim, &marked) {
            let key = vertex_set(self.entity_vertices(dim, entity));
            if let Ok(at) = wanted.binary_search_by_key(&key, |entry| entry.0) {
                found[at] = true;
                occurrences.push(Occurrence {
                    element: wanted[at].1,
                    entity,
                });
            }
        }
        let detached = wanted.iter().zip(&found).filter(|(_, found)| !**found);
        match detached.clone().map(|(entry, _)| entry.1 as usize).min() {
            None => Ok(occurrences),
            Some(element) => Err(MeshError::DetachedElement {
                group: id.to_string(),
                kind: self.kind(dim),
                element: list.label(element),
                vertices: self.source.labels_of(list.vertices(element)),
                count: detached.count(),
            }),
        }
    }

    /// Every entity of a cell whose vertices are all marked, by index into the layout's points.
    pub(super) fn entities_within(&self, dim: usize, marked: &[bool]) -> Vec<LocalEntity> {
        let mut within = Vec::new();
        for block in &self.layout().blocks {
            let shape = block.cell_type.shape();
            let (entities, vertex_count) = (shape.entities(dim), shape.vertices().len());
            for (position, nodes) in (block.positions.start as u32..).zip(block.cells()) {
                let is_marked = |node: &u32| marked[*node as usize];
                if !nodes[..vertex_count].iter().any(is_marked) {
                    continue;
                }
                for (local, index) in entities.iter().zip(0..) {
                    if local.iter().all(|&v| is_marked(&nodes[usize::from(v)])) {
                        within.push(LocalEntity { position, index });
                    }
                }
            }
        }
        within
    }

    /// The user's indices of an entity's vertices.
    pub(super) fn entity_vertices(
        &self,
        dim: usize,
        entity: LocalEntity,
    ) -> impl Iterator<Item = u32> {
        let (layout, position) = (self.layout(), entity.position as usize);
        let nodes = layout.nodes(position);
        let local = layout.shape(position).entities(dim)[usize::from(entity.index)];
        local
            .iter()
            .map(|&v| layout.node_at[nodes[usize::from(v)] as usize])
    }

    /// Whether the normal of a facet with these vertices, in this order, points out of the side's
    /// cell. On a curve or a surface, the cell's own node order stands in for that of space.
    pub(super) fn points_outward(&self, side: Side, vertices: &[u32]) -> bool {
        let (layout, position) = (self.layout(), side.position as usize);
        let nodes = self.nodes_of(layout.cell_at[position] as usize);
        let is_at = |vertex| nodes.iter().position(|node| node == vertex);
        let local: Vec<u8> = vertices.iter().filter_map(is_at).map(|v| v as u8).collect();
        let mut x: Vec<_> = layout.coordinates(position).collect();
        recentre(&mut x);
        let positive = self.cell_dim() < self.space_dim()
            || Jacobian::at_centroid(layout.cell_type(position), &x).det() > 0.0;
        is_outward(layout.shape(position), side.facet.into(), &local) == positive
    }
}

/// Whether a reference facet, with its vertices in the order `local`, has its normal outward: by
/// the right-hand rule for a face, to the right of a segment, along the axis for a point.
fn is_outward(shape: CellShape, facet: usize, local: &[u8]) -> bool {
    let vertex = |i: usize| shape.vertices()[usize::from(local[i])];
    let edge = |i: usize| sub(vertex(i), vertex(0));
    let normal = match local.len() {
        1 => [1.0, 0.0, 0.0],
        2 => cross(edge(1), [0.0, 0.0, 1.0]),
        _ => cross(edge(1), edge(2)),
    };
    dot(normal, shape.facet_normal(facet)) > 0.0
}

/// A facet of a reference cell as an element: its type and its local nodes.
pub(super) fn facet_element(cell_type: CellType, facet: usize) -> (CellType, Vec<usize>) {
    entity_element(cell_type, cell_type.shape().dim() - 1, facet)
}

/// An entity of a reference cell as an element: its type and its local nodes.
pub(super) fn entity_element(
    cell_type: CellType,
    dim: usize,
    index: usize,
) -> (CellType, Vec<usize>) {
    let shape = cell_type.shape();
    if dim == shape.dim() {
        return (cell_type, (0..cell_type.node_count()).collect());
    }
    let local_node = |&xi: &[f64; 3]| {
        let xi = shape.embed(shape.entities(dim)[index], xi);
        cell_type
            .nodes()
            .iter()
            .position(|&node| max_norm(sub(node, xi)) < 1e-9)
    };
    let candidates = CellType::ALL.iter().copied();
    candidates
        .filter(|t| t.shape() == shape.entity_shape(dim, index))
        .filter_map(|t| {
            Some((
                t,
                t.nodes()
                    .iter()
                    .map(local_node)
                    .collect::<Option<Vec<_>>>()?,
            ))
        })
        .max_by_key(|(_, nodes)| nodes.len())
        .expect("the vertices of an entity are nodes of its cell")
}

impl Source {
    /// Adds a group with the next free number of its dimension.
    pub(super) fn add_group(&mut self, dim: usize, name: &str, members: Vec<u32>) {
        let at = self.groups.partition_point(|group| group.dim <= dim);
        let last = self.groups[..at].last().filter(|group| group.dim == dim);
        let number = last.map_or(1, |group| group.number.saturating_add(1));
        self.groups.insert(
            at,
            Group {
                dim,
                number,
                name: name.to_owned(),
                members,
            },
        );
    }

    /// Adds an [`entity_element`] of a cell to the tagged elements, and returns its index.
    pub(super) fn tag_facet(
        &mut self,
        cell: usize,
        (facet_type, local): &(CellType, Vec<usize>),
    ) -> u32 {
        let nodes: Vec<u32> = local.iter().map(|&n| self.cells.nodes(cell)[n]).collect();
        self.tag(*facet_type, &nodes)
    }

    /// Adds an element to the tagged ones of its dimension, and returns its index.
    pub(super) fn tag(&mut self, cell_type: CellType, nodes: &[u32]) -> u32 {
        let list = &mut self.tagged[cell_type.shape().dim()];
        list.push(list.len() as u64, cell_type, nodes);
        list.len() as u32 - 1
    }
}
