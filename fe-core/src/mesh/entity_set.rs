//! Sets of edges, and of vertices and other nodes.

use std::sync::Arc;

use super::{
    Cells, Facets, InteriorFacets, MeshData, MeshError, Side, algebra::non_empty,
    cell_list::vertex_set, groups::entity_element, regions::sorted_set, select::forward,
};

/// A vertex or an edge as seen from one of its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalEntity {
    /// The position of the cell.
    pub position: u32,
    /// The index among the entities of that dimension of the cell's shape.
    pub index: u8,
}

impl Side {
    pub(super) fn entity(self) -> LocalEntity {
        LocalEntity {
            position: self.position,
            index: self.facet,
        }
    }
}

/// A set of edges or of vertices, never empty. A set of vertices may also hold other nodes of
/// curved cells, such as those in the middle of a side.
#[derive(Clone)]
pub struct EntitySet {
    pub(super) mesh: Arc<MeshData>,
    dim: usize,
    occurrences: Arc<[LocalEntity]>,
    /// The user's indices of the nodes that are no vertices, in increasing order.
    other_nodes: Arc<[u32]>,
    len: usize,
}

impl EntitySet {
    pub(super) fn new(mesh: &Arc<MeshData>, dim: usize, occurrences: Vec<LocalEntity>) -> Self {
        let key = |&entity: &LocalEntity| vertex_set(mesh.entity_vertices(dim, entity));
        let len = sorted_set(occurrences.iter().map(key).collect()).len();
        Self {
            mesh: mesh.clone(),
            dim,
            occurrences: sorted_set(occurrences),
            other_nodes: Arc::default(),
            len,
        }
    }

    /// Those of the user's nodes that are in a cell.
    pub(super) fn of_nodes(mesh: &Arc<MeshData>, nodes: impl IntoIterator<Item = u32>) -> Self {
        let mut wanted = vec![false; mesh.node_count()];
        nodes
            .into_iter()
            .for_each(|node| wanted[node as usize] = true);
        let used = &mesh.layout().node_at;
        let marked: Vec<_> = used.iter().map(|&node| wanted[node as usize]).collect();
        let mut set = Self::new(mesh, 0, mesh.entities_within(0, &marked));
        set.node_indices()
            .into_iter()
            .for_each(|node| wanted[node] = false);
        set.other_nodes = sorted_set(
            used.iter()
                .copied()
                .filter(|&n| wanted[n as usize])
                .collect(),
        );
        set.len += set.other_nodes.len();
        set
    }

    /// The entities with these numbers in [`MeshData::entities`].
    pub(super) fn of_numbers(mesh: &Arc<MeshData>, dim: usize, numbers: &[u32]) -> Self {
        let entities = mesh.entities(dim);
        let mut wanted = vec![false; entities.len()];
        numbers
            .iter()
            .for_each(|&number| wanted[number as usize] = true);
        let sides = (0..mesh.cell_count() as u32).flat_map(|position| entities.sides(position));
        let found = sides.filter(|&(_, number)| wanted[number]);
        Self::new(mesh, dim, found.map(|(side, _)| side.entity()).collect())
    }

    /// 0 for vertices, 1 for edges.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The number of edges, or of vertices and other nodes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Each edge or vertex as seen from every cell that has it, in increasing order. A field that
    /// lives on only some of those cells still finds its unknowns there.
    pub(crate) fn occurrences(&self) -> &[LocalEntity] {
        &self.occurrences
    }

    /// Whether the set holds nodes that are no vertices.
    pub(super) fn has_other_nodes(&self) -> bool {
        !self.other_nodes.is_empty()
    }

    /// The user's indices of the nodes in the set, or on its edges, in increasing order.
    pub fn node_indices(&self) -> Vec<usize> {
        let mut nodes = self.mesh.nodes_on(self.dim, &self.occurrences);
        nodes.extend_from_slice(&self.other_nodes);
        sorted_set(nodes)
            .iter()
            .map(|&node| node as usize)
            .collect()
    }

    /// The facets of the boundary that the set covers: those with all their vertices in it, and,
    /// if it holds any node but vertices, all their other nodes too.
    ///
    /// This turns a node set into a place for a load, or for a condition on a field of higher
    /// degree than the mesh.
    pub fn covered_facets(&self) -> Result<Facets, MeshError> {
        let covers = self.covers();
        let mut sides = Facets::boundary_of(&self.mesh).sides().to_vec();
        sides.retain(|&side| covers(side));
        let reason = "the set holds all the nodes of no facet of the boundary";
        Ok(Facets::new(&self.mesh, non_empty(sides, reason)?))
    }

    /// As [`covered_facets`](Self::covered_facets), for interior facets. Their normals have their
    /// largest component positive.
    pub fn covered_interior_facets(&self) -> Result<InteriorFacets, MeshError> {
        let facets = InteriorFacets::matching(&self.mesh, self.covers())?;
        non_empty(
            facets.pairs(),
            "the set holds all the nodes of no interior facet",
        )?;
        forward(&facets)
    }

    fn marks(&self) -> Vec<bool> {
        let mut marks = vec![false; self.mesh.node_count()];
        self.node_indices()
            .into_iter()
            .for_each(|node| marks[node] = true);
        marks
    }

    fn covers(&self) -> impl Fn(Side) -> bool {
        let (mesh, marks) = (&self.mesh, self.marks());
        let all_nodes = self.dim > 0 || !self.other_nodes.is_empty();
        move |side| {
            let marked = |node: u32| marks[node as usize];
            let nodes = || {
                mesh.nodes_on(mesh.cell_dim() - 1, &[side.entity()])
                    .into_iter()
            };
            mesh.side_vertices(side).all(marked) && (!all_nodes || nodes().all(marked))
        }
    }

    /// The edges, faces and cells, with their dimensions, that the nodes other than vertices stand
    /// for: those with all such nodes of theirs in the set. The face of a serendipity cell has no
    /// node of its own, and counts if those of its edges do.
    pub(crate) fn held_between_vertices(&self) -> Vec<(usize, LocalEntity)> {
        let mut held = Vec::new();
        if self.other_nodes.is_empty() {
            return held;
        }
        let (layout, marks) = (self.mesh.layout(), self.marks());
        for block in &layout.blocks {
            let shape = block.cell_type.shape();
            for dim in 1..=shape.dim() {
                for (index, vertices) in shape.entities(dim).iter().enumerate() {
                    let local = entity_element(block.cell_type, dim, index)
                        .1
                        .split_off(vertices.len());
                    for (position, nodes) in (block.positions.start as u32..).zip(block.cells()) {
                        let marked = |&n: &usize| marks[layout.node_at[nodes[n] as usize] as usize];
                        if !local.is_empty() && local.iter().all(marked) {
                            held.push((
                                dim,
                                LocalEntity {
                                    position,
                                    index: index as u8,
                                },
                            ));
                        }
                    }
                }
            }
        }
        held
    }

    /// The cells that have one of these edges, vertices or nodes.
    pub fn cells(&self) -> Result<Cells, MeshError> {
        let mut positions: Vec<_> = self.occurrences.iter().map(|e| e.position).collect();
        if !self.other_nodes.is_empty() {
            let (layout, marks) = (self.mesh.layout(), self.marks());
            let marked = |&point: &u32| marks[layout.node_at[point as usize] as usize];
            let all = 0..self.mesh.cell_count() as u32;
            positions.extend(all.filter(|&p| layout.nodes(p as usize).iter().any(marked)));
        }
        Ok(Cells::new(&self.mesh, positions))
    }
}

impl MeshData {
    /// The user's indices of all the nodes on some entities, with repeats.
    pub(super) fn nodes_on(&self, dim: usize, entities: &[LocalEntity]) -> Vec<u32> {
        let (mut elements, mut found) = (std::collections::BTreeMap::new(), Vec::new());
        for entity in entities {
            let cell = self.layout().cell_at[entity.position as usize] as usize;
            let key = (self.type_of(cell), usize::from(entity.index));
            let (_, local) = elements
                .entry(key)
                .or_insert_with(|| entity_element(key.0, dim, key.1));
            found.extend(local.iter().map(|&n| self.nodes_of(cell)[n]));
        }
        found
    }
}
