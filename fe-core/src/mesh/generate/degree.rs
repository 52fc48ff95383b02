//! Changing the degree of a mesh's geometry, and moving it by a function.

use std::collections::{BTreeMap, HashMap};

use super::refuse;
use crate::mesh::{
    CellList, Mesh, MeshData, MeshError,
    data::Source,
    geometry::{Vec3, add_scaled, combine, sub},
    validate::check_untangled,
};
use crate::reference::{CellShape, CellType, Table};

impl<const D: usize> Mesh<D> {
    /// A copy whose cells have a geometry of degree 1, 2 or 3, with all their inner nodes. Raise
    /// the degree before [`map_points`](Self::map_points) to get curved cells.
    ///
    /// Cells, groups and the existing nodes keep their numbers; new nodes come last, and nodes
    /// that are no longer needed stay, in no cell. Prisms and pyramids go up to degree 2.
    pub fn with_degree(&self, degree: usize) -> Result<Self, MeshError> {
        Self::from_source(with_degree(self, degree)?)
    }

    /// A copy moved by a continuous field of some degree.
    pub(crate) fn displaced(&self, degree: usize, sampler: &Sampling) -> Result<Self, MeshError> {
        let moved = Self::from_source(displace(self, degree, sampler)?)?;
        check_untangled(self, &moved)?;
        Ok(moved)
    }
}

/// Takes a block and points in its reference cell. Gives the vectors at those points, one after
/// another, in the cell at any position of the block.
type Sampling<'a> = dyn Fn(usize, &[Vec3]) -> Box<dyn Fn(usize) -> Vec<f64> + 'a> + 'a;

/// The type of a shape and a degree that has all its inner nodes.
pub(in crate::mesh) fn complete_type(shape: CellShape, degree: usize) -> Option<CellType> {
    let fits =
        |t: &CellType| t.shape() == shape && (t.degree() == degree || shape == CellShape::Vertex);
    CellType::ALL
        .iter()
        .copied()
        .filter(fits)
        .max_by_key(|t| t.node_count())
}

/// The highest degree among the cells.
pub(super) fn geometry_degree(mesh: &MeshData) -> usize {
    let blocks = mesh.layout().blocks.iter();
    blocks
        .map(|block| block.cell_type.degree())
        .fold(1, usize::max)
}

/// Gives elements that share an edge or a face the same nodes on it. A node is known by its
/// weights on the vertices, which do not depend on the element from which it is seen.
#[derive(Default)]
pub(super) struct SharedNodes {
    weights: BTreeMap<CellType, Table>,
    numbers: HashMap<Vec<(u32, u8)>, u32>,
}

impl SharedNodes {
    /// The nodes of an element. `create` makes one that is not known yet, given its local index
    /// and its weights.
    pub fn nodes(
        &mut self,
        cell_type: CellType,
        vertices: &[u32],
        mut create: impl FnMut(usize, &[f64]) -> u32,
    ) -> Vec<u32> {
        let tabulate = || cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
        let table = self.weights.entry(cell_type).or_insert_with(tabulate);
        let mut nodes = vertices.to_vec();
        for local in vertices.len()..cell_type.node_count() {
            let weights = table.row(local, 0);
            // Products of three halves or three thirds are multiples of 1/216.
            let exact = weights.iter().map(|weight| (216.0 * weight).round() as u8);
            let mut key: Vec<_> = vertices
                .iter()
                .copied()
                .zip(exact)
                .filter(|entry| entry.1 > 0)
                .collect();
            key.sort_unstable();
            nodes.push(
                *self
                    .numbers
                    .entry(key)
                    .or_insert_with(|| create(local, weights)),
            );
        }
        nodes
    }
}

pub(super) fn with_degree(mesh: &MeshData, degree: usize) -> Result<Source, MeshError> {
    let old = &mesh.source;
    let mut source = old.clone();
    let mut shared = SharedNodes::default();
    for cell in 0..old.cells.len() {
        let nodes = old.cells.nodes(cell);
        shared.nodes(
            old.cells.cell_type(cell),
            old.cells.vertices(cell),
            |local, _| nodes[local],
        );
    }
    let mut tables = BTreeMap::new();
    let mut convert = |list: &CellList| {
        let mut converted = CellList::default();
        for element in 0..list.len() {
            let from = list.cell_type(element);
            let Some(to) = complete_type(from.shape(), degree) else {
                return refuse(format!(
                    "a {} has no geometry of degree {degree}; use 1 or 2, or 3 without prisms and pyramids",
                    from.shape()
                ));
            };
            let table = tables
                .entry((from, to))
                .or_insert_with(|| from.basis().tabulate(to.nodes(), 0));
            let point = |&node: &u32| old.points[node as usize];
            let origin = point(&list.nodes(element)[0]);
            let x: Vec<Vec3> = list
                .nodes(element)
                .iter()
                .map(|node| sub(point(node), origin))
                .collect();
            let nodes = shared.nodes(to, list.vertices(element), |local, _| {
                source
                    .points
                    .push(add_scaled(origin, 1.0, combine(table.row(local, 0), &x)));
                source.points.len() as u32 - 1
            });
            converted.push(list.label(element), to, &nodes);
        }
        Ok(converted)
    };
    source.cells = convert(&old.cells)?;
    for dim in 1..mesh.cell_dim() {
        source.tagged[dim] = convert(&old.tagged[dim])?;
    }
    source.attributes.extend_nodes(source.points.len());
    if let Some(&last) = old.node_labels.iter().max() {
        let added = 1..=(source.points.len() - old.points.len()) as u64;
        source
            .node_labels
            .extend(added.map(|k| last.saturating_add(k)));
    }
    Ok(source)
}

fn displace(mesh: &MeshData, degree: usize, sampler: &Sampling) -> Result<Source, MeshError> {
    let (layout, dim) = (mesh.layout(), mesh.space_dim());
    let is_cubic = |block: &crate::mesh::Block| complete_type(block.cell_type.shape(), 3).is_some();
    let limit = if layout.blocks.iter().all(is_cubic) {
        3
    } else {
        2
    };
    let mut source = match degree {
        0 | 1 => mesh.source.clone(),
        degree => with_degree(mesh, degree.max(geometry_degree(mesh)).min(limit))?,
    };
    let mut moved = vec![false; source.points.len()];
    for (index, block) in layout.blocks.iter().enumerate() {
        let cell_type = source
            .cells
            .cell_type(layout.cell_at[block.positions.start] as usize);
        let sample = sampler(index, cell_type.nodes());
        for position in block.positions.clone() {
            let u = sample(position);
            for (local, &node) in source
                .cells
                .nodes(layout.cell_at[position] as usize)
                .iter()
                .enumerate()
            {
                if std::mem::replace(&mut moved[node as usize], true) {
                    continue;
                }
                for axis in 0..dim {
                    source.points[node as usize][axis] += u[local * dim + axis];
                }
            }
        }
    }
    Ok(source)
}
