//! Making a mesh piece by piece, as a file gives it.

mod stored;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{
    AnyMesh, CellList, Group, Mesh, MeshData, MeshError, attributes::Attributes, data::Source,
    geometry::rounding, scan, values::Values,
};
use crate::memory;
use crate::reference::CellType;

/// Collects nodes, elements of any dimension, and groups.
///
/// The elements of the highest dimension become the cells; the others only carry groups. An
/// element given twice is one element, in the groups of both. Faults are reported by `build`.
///
/// ```
/// use fe_core::{mesh::MeshBuilder, reference::CellType};
///
/// let mut builder = MeshBuilder::new();
/// for (label, [x, y]) in (1..).zip([[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.]]) {
///     builder.add_node(label, [x, y, 0.0]);
/// }
/// builder.add_element(1, CellType::Quadrilateral4, &[0, 1, 2, 3], &[]);
/// builder.add_element(2, CellType::Triangle3, &[1, 4, 2], &[]);
/// builder.add_element(3, CellType::Segment2, &[3, 0], &[7]);
/// builder.name_group(1, 7, "wall");
/// let mesh = builder.build::<2>()?;
/// assert_eq!((mesh.cell_count(), mesh.facets("wall")?.len()), (2, 1));
/// # Ok::<(), fe_core::mesh::MeshError>(())
/// ```
#[derive(Debug, Default)]
pub struct MeshBuilder {
    points: Vec<[f64; 3]>,
    /// Empty if each node's label is its index.
    node_labels: Vec<u64>,
    /// By dimension.
    elements: [CellList; 4],
    /// By dimension and number.
    groups: BTreeMap<(usize, i64), Group>,
    attributes: Attributes,
    stored: stored::Stored,
    fault: Option<MeshError>,
}

impl MeshBuilder {
    /// An empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node and returns its index, which counts from 0. Messages use the label.
    #[inline]
    pub fn add_node(&mut self, label: u64, x: [f64; 3]) -> u32 {
        if self.node_labels.is_empty() {
            self.node_labels.extend(0..self.points.len() as u64);
        }
        self.points.push(x);
        self.node_labels.push(label);
        (self.points.len() - 1) as u32
    }

    /// Makes room for more nodes, which speeds up the adding of many.
    pub fn reserve_nodes(&mut self, count: usize) {
        memory::reserve(&mut self.points, count);
        memory::reserve(&mut self.node_labels, count);
    }

    /// Adds `count` nodes, whose labels count up from `label`, unless a coordinate is not finite.
    /// Several threads call `decode(first, points)`, which fills in those from `first` on.
    pub(crate) fn decode_nodes(
        &mut self,
        count: usize,
        label: u64,
        decode: impl Fn(usize, &mut [[f64; 3]]) + Sync,
    ) -> bool {
        const BATCH: usize = 1 << 12;
        let start = self.points.len();
        memory::grow(&mut self.points, count, [0.0; 3]);
        let batches = self.points[start..].par_chunks_mut(BATCH);
        let is_finite = batches.enumerate().all(|(batch, points)| {
            decode(batch * BATCH, points);
            (points.as_flattened().iter()).fold(true, |all, x| all & x.is_finite())
        });
        let labels = &mut self.node_labels;
        if !is_finite {
            self.points.truncate(start);
        } else if !labels.is_empty() || label != start as u64 {
            labels.extend(labels.len() as u64..start as u64);
            memory::extend(labels, count, |k| label.wrapping_add(k as u64));
        }
        is_finite
    }

    /// The position of the node with this index, if there is one.
    pub fn point(&self, node: u32) -> Option<[f64; 3]> {
        self.points.get(node as usize).copied()
    }

    /// Adds an element, given the indices of its nodes in Gmsh's order and the numbers of its
    /// groups. Each dimension numbers its groups on its own.
    pub fn add_element(&mut self, label: u64, cell_type: CellType, nodes: &[u32], groups: &[i64]) {
        if nodes.len() != cell_type.node_count() {
            self.fault.get_or_insert(MeshError::NodeCount {
                element: label,
                cell_type,
                found: nodes.len(),
            });
            return;
        }
        let dim = cell_type.shape().dim();
        let index = self.elements[dim].len() as u32;
        self.elements[dim].push(label, cell_type, nodes);
        for &number in groups {
            let members = &mut self.group(dim, number).members;
            if members.last() != Some(&index) {
                members.push(index);
            }
        }
    }

    /// Adds elements of one type that are all in the same groups, faster than one by one. `nodes`
    /// lists them element after element.
    pub fn add_elements(
        &mut self,
        labels: &[u64],
        cell_type: CellType,
        nodes: &[u32],
        groups: &[i64],
    ) {
        if nodes.len() != labels.len() * cell_type.node_count() {
            let len = nodes.len();
            self.fault
                .get_or_insert(MeshError::ArrayLength { len, cell_type });
        } else if !labels.is_empty() {
            let dim = cell_type.shape().dim();
            self.elements[dim].extend(labels, cell_type, nodes);
            self.join_groups(dim, labels.len(), groups);
        }
    }

    /// Like [`add_elements`](Self::add_elements), for up to `most` elements that several threads
    /// decode into place. Returns their number.
    ///
    /// `decode(first, labels, nodes)` fills the slices from element `first` on, and returns how
    /// many elements it wrote. The first call that leaves some out ends the run.
    pub(crate) fn decode_elements(
        &mut self,
        cell_type: CellType,
        most: usize,
        groups: &[i64],
        decode: impl Fn(usize, &mut [u64], &mut [u32]) -> usize + Sync,
    ) -> usize {
        let dim = cell_type.shape().dim();
        let count = self.elements[dim].decode(cell_type, most, &decode);
        self.join_groups(dim, count, groups);
        count
    }

    /// Puts the last `count` elements of a dimension into groups.
    fn join_groups(&mut self, dim: usize, count: usize, groups: &[i64]) {
        let end = self.elements[dim].len();
        let first = (end - count) as u32;
        for &number in groups.iter().filter(|_| count > 0) {
            let members = &mut self.group(dim, number).members;
            if members.last() < Some(&first) {
                memory::extend(members, count, |k| first + k as u32);
            }
        }
    }

    /// Names a group, before or after its elements are added.
    pub fn name_group(&mut self, dim: usize, number: i64, name: &str) {
        if !name.is_empty() {
            self.group(dim, number).name = name.to_owned();
        }
    }

    /// How many nodes have been added, which is the index of the next.
    pub fn node_count(&self) -> usize {
        self.points.len()
    }

    /// How many elements of a dimension have been added, which is the index of the next.
    pub fn element_count(&self, dim: usize) -> usize {
        self.elements.get(dim).map_or(0, CellList::len)
    }

    /// Adds point data: `components` numbers for each node, in the order of their indices.
    ///
    /// NaN stands for no value. A later array replaces an earlier one of the same name.
    pub fn add_point_data(&mut self, name: &str, components: usize, values: Vec<f64>) {
        self.attributes.add(None, name, components, values.into());
    }

    /// Like [`add_point_data`](Self::add_point_data), for the elements of one dimension in the
    /// order in which they are added.
    pub fn add_element_data(
        &mut self,
        dim: usize,
        name: &str,
        components: usize,
        values: Vec<f64>,
    ) {
        if dim > 3 {
            self.fault.get_or_insert(MeshError::InvalidData {
                name: name.to_owned(),
                reason: format!("it is for elements of dimension {dim}, but the highest is 3"),
            });
            return;
        }
        self.attributes
            .add(Some(dim), name, components, values.into());
    }

    /// Element data of one component, as values and how often each is repeated.
    pub(crate) fn add_element_runs(&mut self, dim: usize, name: &str, runs: Vec<(f64, usize)>) {
        self.attributes
            .add(Some(dim), name, 1, Values::of_runs(runs));
    }

    fn group(&mut self, dim: usize, number: i64) -> &mut Group {
        self.groups.entry((dim, number)).or_insert_with(|| Group {
            dim,
            number,
            name: number.to_string(),
            members: Vec::new(),
        })
    }

    /// The mesh in a space of dimension `D`. Its cells' further coordinates must be zero.
    pub fn build<const D: usize>(self) -> Result<Mesh<D>, MeshError> {
        self.finish(Some(D)).map(Mesh::wrap)
    }

    /// The mesh in the least dimension that holds it: a mesh with z = 0 is planar.
    pub fn build_any(self) -> Result<AnyMesh, MeshError> {
        let data = self.finish(None)?;
        Ok(match data.space_dim() {
            1 => AnyMesh::D1(Mesh::wrap(data)),
            2 => AnyMesh::D2(Mesh::wrap(data)),
            _ => AnyMesh::D3(Mesh::wrap(data)),
        })
    }

    fn finish(self, space_dim: Option<usize>) -> Result<MeshData, MeshError> {
        let least_dim = self.stored.space_dim;
        let mut source = self.into_source()?;
        let cell_dim = source.check()?;
        let mut bounds = source.bounds();
        // A geometry that was rotated into the plane keeps a trace of the other coordinate.
        let zero = 1e-12 * bounds.size() + rounding(bounds.magnitude());
        let is_used = |&axis: &usize| bounds.lower[axis] < -zero || bounds.upper[axis] > zero;
        let needed = (cell_dim..3)
            .rfind(is_used)
            .map_or(cell_dim, |axis| axis + 1);
        let asked = space_dim.unwrap_or(needed.max(least_dim));
        if asked < needed {
            let axis = needed - 1;
            let mut nodes = source.cells.all_nodes().iter().map(|&node| node as usize);
            let reason = match nodes.find(|&node| source.points[node][axis].abs() > zero) {
                Some(node) if cell_dim < needed => format!(
                    "node {} has {} = {:?}",
                    source.node_label(node),
                    ["x", "y", "z"][axis],
                    source.points[node][axis]
                ),
                _ => format!("it has {:?} cells", source.cells.cell_type(0)),
            };
            return Err(MeshError::Dimension {
                asked,
                needed,
                reason,
            });
        }
        if asked < 3 {
            source.points.iter_mut().for_each(|x| x[asked..].fill(0.0));
        }
        for corner in [&mut bounds.lower, &mut bounds.upper] {
            corner[asked.min(3)..].fill(0.0);
        }
        MeshData::merging(asked, source, bounds)
    }

    fn into_source(mut self) -> Result<Source, MeshError> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let count = self.points.len();
        let is_missing = |nodes: &[u32]| scan::greatest(nodes) as usize >= count;
        let has_missing = |list: &&CellList| list.all_nodes().par_chunks(1 << 16).any(is_missing);
        for list in self.elements.iter().filter(has_missing) {
            for element in 0..list.len() {
                if let Some(&index) = list.nodes(element).iter().find(|&&n| n as usize >= count) {
                    return Err(MeshError::MissingNode {
                        element: list.label(element),
                        index: index as usize,
                        count,
                    });
                }
            }
        }
        let cell_dim = (1..4).rfind(|&dim| self.elements[dim].len() > 0);
        let cell_dim = cell_dim.ok_or(MeshError::NoCells)?;
        self.stored
            .markers
            .retain(|markers| markers.dim <= cell_dim);
        let counts = self.elements.each_ref().map(CellList::len);
        self.attributes
            .finish(self.points.len(), counts, self.stored.pads_data)?;
        let cells = std::mem::take(&mut self.elements[cell_dim]);
        let [vertices, edges, faces, _] = self.elements;
        let tagged = [vertices, edges, faces];
        let mut groups: Vec<_> = self.groups.into_values().collect();
        for group in groups.iter_mut().filter(|group| group.dim < cell_dim) {
            let list = &tagged[group.dim];
            let members = &mut group.members;
            members.sort_by_cached_key(|&element| list.vertex_set(element as usize));
            members.dedup_by_key(|element| list.vertex_set(*element as usize));
            members.sort_unstable();
        }
        Ok(Source {
            points: self.points,
            node_labels: self.node_labels,
            cells,
            tagged,
            seen_from: self.stored.seen_from,
            bisections: self.stored.bisections,
            groups,
            attributes: self.attributes,
            markers: self.stored.markers,
        })
    }
}
