//! A mesh without its dimension in the type, and the steps that make one.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{collections::BTreeMap, fmt, sync::OnceLock};

use rayon::prelude::*;

use super::Schedule;
use super::attributes::{Attributes, LabelOrder};
use super::{
    CellList, Entities, FacetSides, Group, Layout, MeshError, Side, StoredMarkers, curve,
    duplicates, geometry::Bounds, locate::BoxTree, scan, validate,
};
use crate::reference::CellType;

/// The twelve edges of every cell can be counted in a `u32`.
pub(super) const MAX_CELLS: usize = (u32::MAX / 12) as usize;
/// `u32::MAX` itself stands for "no node".
pub(super) const MAX_NODES: usize = u32::MAX as usize;

/// The nodes that a thread takes at once.
const CHUNK: usize = 1 << 15;

/// A mesh as the user gave it. Node indices are in range; nothing else is known.
#[derive(Clone, Debug, Default)]
pub(super) struct Source {
    pub points: Vec<[f64; 3]>,
    /// Empty if each node's label is its index.
    pub node_labels: Vec<u64>,
    pub cells: CellList,
    /// By dimension, the elements below the cells' dimension that groups refer to.
    pub tagged: [CellList; 3],
    /// The cell from which a tagged facet is seen, where that was chosen.
    pub seen_from: BTreeMap<u32, u32>,
    /// How each cell will be bisected, if the mesh came from bisection; else empty.
    pub bisections: Vec<super::refine::Bisection>,
    pub groups: Vec<Group>,
    pub attributes: Attributes,
    pub markers: Vec<StoredMarkers>,
}

impl Source {
    pub fn from_arrays(
        points: Vec<[f64; 3]>,
        cell_type: CellType,
        nodes: &[usize],
    ) -> Result<Self, MeshError> {
        let (len, count) = (nodes.len(), points.len());
        if !len.is_multiple_of(cell_type.node_count()) {
            return Err(MeshError::ArrayLength { len, cell_type });
        }
        if let Some(at) = nodes.iter().position(|&node| node >= count) {
            return Err(MeshError::MissingNode {
                element: (at / cell_type.node_count()) as u64,
                index: nodes[at],
                count,
            });
        }
        Ok(Self {
            points,
            cells: CellList::uniform(cell_type, nodes.iter().map(|&node| node as u32).collect()),
            ..Self::default()
        })
    }

    pub fn node_label(&self, node: usize) -> u64 {
        self.node_labels.get(node).copied().unwrap_or(node as u64)
    }

    pub fn labels_of(&self, nodes: &[u32]) -> Vec<u64> {
        nodes.iter().map(|&n| self.node_label(n as usize)).collect()
    }

    /// Makes the checks that all later steps rely on, and returns the dimension of the cells.
    pub fn check(&self) -> Result<usize, MeshError> {
        check_size(self.points.len(), self.cells.len())?;
        if self.cells.len() == 0 || self.cells.cell_type(0) == CellType::Vertex {
            return Err(MeshError::NoCells);
        }
        let coordinates = self.points.as_flattened();
        let is_finite = |part: &[f64]| part.iter().fold(true, |all, x| all & x.is_finite());
        let part = coordinates
            .par_chunks(CHUNK)
            .position_first(|part| !is_finite(part));
        let mut rest = part.map_or(0..0, |part| part * CHUNK..coordinates.len());
        match rest.find(|&at| !coordinates[at].is_finite()) {
            Some(at) => Err(MeshError::NonFiniteCoordinate {
                node: self.node_label(at / 3),
                value: coordinates[at],
            }),
            None => Ok(self.cells.cell_type(0).shape().dim()),
        }
    }

    /// The box round the nodes that are in a cell.
    pub fn bounds(&self) -> Bounds {
        // Mostly the outermost nodes are in cells, and looking for six is faster than marking all.
        let parts = self.points.par_chunks(CHUNK);
        let boxes: Vec<_> = parts.map(|part| Bounds::of(part.iter().copied())).collect();
        let all = Bounds::round(boxes.iter().copied());
        let outermost = |axis: usize, value: f64| {
            let touches = |part: &Bounds| part.lower[axis] == value || part.upper[axis] == value;
            let first = boxes.iter().position(touches)? * CHUNK;
            let within = self.points[first..].iter().position(|x| x[axis] == value)?;
            Some(((first + within) as u32, AtomicBool::new(false)))
        };
        let sides =
            (0..3).flat_map(|axis| [all.lower, all.upper].map(|x| outermost(axis, x[axis])));
        let Some(sides) = sides.collect::<Option<Vec<_>>>() else {
            return self.bounds_by_marking();
        };
        self.cells
            .all_nodes()
            .par_chunks(CHUNK / 8)
            .for_each(|nodes| {
                for (node, is_used) in sides.iter().filter(|side| !side.1.load(Relaxed)) {
                    if scan::contains(nodes, *node) {
                        is_used.store(true, Relaxed);
                    }
                }
            });
        match sides.iter().all(|side| side.1.load(Relaxed)) {
            true => all,
            false => self.bounds_by_marking(),
        }
    }

    fn bounds_by_marking(&self) -> Bounds {
        let used: Vec<_> = self.points.iter().map(|_| AtomicBool::new(false)).collect();
        self.cells.all_nodes().par_chunks(CHUNK).for_each(|nodes| {
            let used = &used[..];
            for &node in nodes {
                used[node as usize].store(true, Relaxed);
            }
        });
        let parts = self.points.par_chunks(CHUNK).zip(used.par_chunks(CHUNK));
        let boxes = parts.map(|(points, used)| {
            let points = points.iter().zip(used);
            Bounds::of(points.filter_map(|(&x, used)| used.load(Relaxed).then_some(x)))
        });
        boxes.reduce(|| Bounds::of([]), Bounds::union)
    }

    /// The error for the first of these pairs of cells with the same vertices, if there is one.
    fn refuse<'a>(&self, pairs: impl Iterator<Item = &'a [u32; 2]>) -> Result<(), MeshError> {
        pairs.min().map_or(Ok(()), |pair| {
            let [first, second] = pair.map(|cell| self.cells.label(cell as usize));
            Err(MeshError::DuplicateCell { first, second })
        })
    }

    fn have_same_nodes(&self, cells: [u32; 2]) -> bool {
        let [first, second] = cells.map(|cell| self.cells.nodes(cell as usize));
        first.len() == second.len()
            && first.iter().all(|node| second.contains(node))
            && second.iter().all(|node| first.contains(node))
    }

    /// Drops the second cell of each pair, and gives its groups to the first.
    fn merge_cells(&mut self, pairs: &[[u32; 2]]) {
        let old = std::mem::take(&mut self.cells);
        let mut original: Vec<u32> = (0..old.len() as u32).collect();
        for &[first, second] in pairs {
            original[second as usize] = first;
        }
        let mut new = vec![0; old.len()];
        for cell in 0..old.len() {
            if original[cell] as usize == cell {
                new[cell] = self.cells.len() as u32;
                self.cells
                    .push(old.label(cell), old.cell_type(cell), old.nodes(cell));
            } else {
                new[cell] = new[original[cell] as usize];
            }
        }
        let dim = old.cell_type(0).shape().dim();
        self.attributes.merge(dim, &original);
        for group in self.groups.iter_mut().filter(|group| group.dim == dim) {
            for cell in &mut group.members {
                *cell = new[*cell as usize];
            }
            group.members.sort_unstable();
            group.members.dedup();
        }
        for markers in self.markers.iter_mut().filter(|markers| markers.dim == dim) {
            for (cell, _) in &mut markers.entries {
                *cell = new[*cell as usize];
            }
            markers.entries.sort_by_key(|entry| entry.0);
            markers.entries.dedup_by_key(|entry| entry.0);
        }
        for cell in self.seen_from.values_mut() {
            *cell = new[*cell as usize];
        }
    }
}

pub(super) fn check_size(nodes: usize, cells: usize) -> Result<(), MeshError> {
    for (what, count, limit) in [("nodes", nodes, MAX_NODES), ("cells", cells, MAX_CELLS)] {
        if count > limit {
            return Err(MeshError::TooLarge { what, limit });
        }
    }
    Ok(())
}

/// What a [`Mesh`](super::Mesh) refers to: everything that does not need its dimension in a type.
pub struct MeshData {
    pub(super) source: Source,
    space_dim: usize,
    cell_dim: usize,
    layout: OnceLock<Layout>,
    /// The types of which some cell is not affine, for a layout that is yet to be built.
    curved: Vec<CellType>,
    pub(super) bounds: Bounds,
    tolerance: f64,
    entities: [OnceLock<Entities>; 4],
    facet_sides: OnceLock<FacetSides>,
    schedule: OnceLock<Schedule>,
    pub(super) all_positions: OnceLock<Vec<u32>>,
    pub(super) boundary: OnceLock<Vec<Side>>,
    pub(super) tree: OnceLock<BoxTree>,
    pub(super) label_order: LabelOrder,
}

impl MeshData {
    /// Validates a mesh and lays it out, which finds repeated cells at no cost. They are refused.
    pub(super) fn new(space_dim: usize, source: Source) -> Result<Self, MeshError> {
        let cell_dim = source.check()?;
        if cell_dim > space_dim {
            return Err(MeshError::Dimension {
                asked: space_dim,
                needed: cell_dim,
                reason: format!("it has {:?} cells", source.cells.cell_type(0)),
            });
        }
        let bounds = source.bounds();
        let (order, repeated) = curve::sort_cells(&source, &bounds, space_dim);
        source.refuse(repeated.iter())?;
        let mut layout = Layout::new(&source, order);
        let thinnest = validate::check_cells(&source, &mut layout)?;
        Ok(Self {
            layout: layout.into(),
            ..Self::valid(space_dim, source, bounds, thinnest)
        })
    }

    /// Validates a mesh that has passed [`Source::check`], and merges repeated cells. The layout
    /// waits for its first use: it costs more than reading a binary file (`benches/read.rs`).
    pub(super) fn merging(
        space_dim: usize,
        mut source: Source,
        bounds: Bounds,
    ) -> Result<Self, MeshError> {
        let (repeated, verdict) = rayon::join(
            || duplicates::find(&source),
            || validate::check_source(&source),
        );
        source.refuse(
            repeated
                .iter()
                .filter(|&&pair| !source.have_same_nodes(pair)),
        )?;
        let (thinnest, curved) = if repeated.is_empty() {
            verdict?
        } else {
            source.merge_cells(&repeated);
            validate::check_source(&source)?
        };
        Ok(Self {
            curved,
            ..Self::valid(space_dim, source, bounds, thinnest)
        })
    }

    pub(super) fn valid(space_dim: usize, source: Source, bounds: Bounds, thinnest: f64) -> Self {
        let cell_dim = source.cells.cell_type(0).shape().dim();
        // Wide enough for coordinates saved in single precision, unless that would blur two layers
        // of nodes, and never below the rounding of a coordinate.
        let tolerance = (1e-6 * bounds.size())
            .min(1e-3 * thinnest)
            .max(4.0 * f64::EPSILON * bounds.magnitude());
        Self {
            source,
            space_dim,
            cell_dim,
            layout: OnceLock::new(),
            curved: Vec::new(),
            bounds,
            tolerance,
            entities: Default::default(),
            facet_sides: OnceLock::new(),
            schedule: OnceLock::new(),
            all_positions: OnceLock::new(),
            boundary: OnceLock::new(),
            tree: OnceLock::new(),
            label_order: LabelOrder::default(),
        }
    }

    /// The order in which threads assemble the cells.
    pub(crate) fn schedule(&self) -> &Schedule {
        let layout = self.layout();
        self.schedule.get_or_init(|| Schedule::of_cells(layout))
    }

    /// The number of coordinates of a point.
    #[inline]
    pub fn space_dim(&self) -> usize {
        self.space_dim
    }

    /// The dimension of the cells.
    #[inline]
    pub fn cell_dim(&self) -> usize {
        self.cell_dim
    }

    /// The number of nodes, those in no cell included.
    pub fn node_count(&self) -> usize {
        self.source.points.len()
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.source.cells.len()
    }

    /// The coordinates of all nodes in the user's order, padded with zeros.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.source.points
    }

    #[inline]
    pub(crate) fn type_of(&self, cell: usize) -> CellType {
        self.source.cells.cell_type(cell)
    }

    #[inline]
    pub(crate) fn nodes_of(&self, cell: usize) -> &[u32] {
        self.source.cells.nodes(cell)
    }

    pub(crate) fn label_of(&self, cell: usize) -> u64 {
        self.source.cells.label(cell)
    }

    /// The label of the cell at a position, for messages.
    pub(crate) fn label_at(&self, position: usize) -> u64 {
        self.label_of(self.layout().cell_at[position] as usize)
    }

    pub(crate) fn label_of_node(&self, node: usize) -> u64 {
        self.source.node_label(node)
    }

    /// The groups of every dimension, ordered by dimension and number.
    pub fn groups(&self) -> &[Group] {
        &self.source.groups
    }

    /// Whether two coordinates or lengths are equal at the scale of this mesh.
    ///
    /// The tolerance is a millionth of the mesh's size or a thousandth of the thinnest cell,
    /// whichever is less, but not below the rounding of the coordinates.
    pub fn near(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.tolerance
    }

    /// The greatest distance that is [`near`](Self::near).
    pub(crate) fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The order in which computations visit the cells, built on first use.
    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        get_or_build(&self.layout, || self.lay_out())
    }

    #[cold]
    fn lay_out(&self) -> Layout {
        let (order, _) = curve::sort_cells(&self.source, &self.bounds, self.space_dim);
        let mut layout = Layout::new(&self.source, order);
        for block in &mut layout.blocks {
            block.affine = !self.curved.contains(&block.cell_type);
        }
        layout
    }

    /// The numbering of the entities of a dimension up to 3, built on first use.
    pub(crate) fn entities(&self, dim: usize) -> &Entities {
        get_or_build(&self.entities[dim], || Entities::new(self.layout(), dim))
    }

    /// The cells on each facet, built on first use.
    pub(crate) fn facet_sides(&self) -> &FacetSides {
        let facets = self.entities(self.cell_dim - 1);
        self.facet_sides.get_or_init(|| FacetSides::new(facets))
    }
}

/// `get_or_init` for a `build` that uses rayon. A thread that waits for its parallel work runs
/// other jobs meanwhile; if one of those asked for the same value, a held lock would deadlock.
#[inline]
pub(super) fn get_or_build<T>(cell: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = build();
        cell.get_or_init(|| value)
    })
}

impl fmt::Debug for MeshData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = self.layout().blocks.iter();
        let cells: Vec<_> = blocks.map(|b| (b.cell_type, b.positions.len())).collect();
        f.debug_struct("MeshData")
            .field("space_dim", &self.space_dim)
            .field("nodes", &self.node_count())
            .field("cells", &cells)
            .field("groups", &self.groups())
            .finish()
    }
}
