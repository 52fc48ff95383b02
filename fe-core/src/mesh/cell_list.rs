//! Compact storage for cells and for the lower-dimensional elements that carry groups.

use rayon::prelude::*;

use crate::memory;
use crate::reference::CellType;

/// See [`MeshBuilder::decode_elements`](super::MeshBuilder::decode_elements).
pub(super) type Decoder<'a> = dyn Fn(usize, &mut [u64], &mut [u32]) -> usize + Sync + 'a;

/// The labels of some cells in a row.
struct Labels {
    first: u64,
    count: usize,
    /// Empty if they count up from `first`.
    listed: Vec<u64>,
}

impl Labels {
    #[inline]
    fn new(labels: &[u64]) -> Self {
        let first = labels.first().copied().unwrap_or(0);
        let differs = |bits, (k, label): (usize, &u64)| bits | label ^ first.wrapping_add(k as u64);
        let is_counted = labels.iter().enumerate().fold(0, differs) == 0;
        Self {
            first,
            count: labels.len(),
            listed: if is_counted {
                Vec::new()
            } else {
                labels.to_vec()
            },
        }
    }
}

/// The vertices of a cell in increasing order, padded with `u32::MAX`: the same for every way of
/// listing the cell.
pub(super) type VertexSet = [u32; 8];

pub(super) fn vertex_set(vertices: impl IntoIterator<Item = u32>) -> VertexSet {
    let mut set = [u32::MAX; 8];
    for (entry, vertex) in set.iter_mut().zip(vertices) {
        *entry = vertex;
    }
    set.sort_unstable();
    set
}

/// Cells in the user's order, with the user's node indices.
#[derive(Clone, Debug, Default)]
pub(super) struct CellList {
    /// One entry if all cells have the same type, else one a cell.
    types: Vec<CellType>,
    /// Where each cell starts in `nodes`; empty if all cells have the same type.
    starts: Vec<usize>,
    /// The node count of the first cell.
    stride: usize,
    nodes: Vec<u32>,
    /// Empty if the labels count up from `first_label`.
    labels: Vec<u64>,
    first_label: u64,
    len: usize,
}

impl CellList {
    pub fn uniform(cell_type: CellType, nodes: Vec<u32>) -> Self {
        Self {
            types: vec![cell_type],
            stride: cell_type.node_count(),
            len: nodes.len() / cell_type.node_count(),
            nodes,
            ..Self::default()
        }
    }

    /// Appends a cell.
    pub fn push(&mut self, label: u64, cell_type: CellType, nodes: &[u32]) {
        self.extend(&[label], cell_type, nodes);
    }

    /// Appends one or more cells of one type.
    #[inline]
    pub fn extend(&mut self, labels: &[u64], cell_type: CellType, nodes: &[u32]) {
        self.describe(&Labels::new(labels), cell_type, self.nodes.len());
        self.nodes.extend_from_slice(nodes);
    }

    /// Appends the cells that `decode` gives, `most` at most, and returns their number.
    pub fn decode(&mut self, cell_type: CellType, most: usize, decode: &Decoder) -> usize {
        /// The cells that a thread takes at once, and that are tried at once at most.
        const BATCH: usize = 1 << 11;
        const ROUND: usize = 1 << 20;
        let (width, mut done) = (cell_type.node_count(), 0);
        while done < most {
            // Trying a multiple of what has succeeded wastes little where runs are short.
            let (tried, mut end) = (
                (3 * done).clamp(1, ROUND).min(most - done),
                self.nodes.len(),
            );
            if done >= BATCH {
                memory::reserve(&mut self.nodes, (most - done) * width);
            }
            memory::grow(&mut self.nodes, tried * width, 0);
            let batches = self.nodes[end..].par_chunks_mut(BATCH * width).enumerate();
            let batches = batches.map(|(batch, nodes)| {
                let mut labels = vec![0; nodes.len() / width];
                let count = decode(done + batch * BATCH, &mut labels, nodes).min(labels.len());
                (Labels::new(&labels[..count]), count < labels.len())
            });
            for (labels, is_last) in batches.collect::<Vec<_>>() {
                if labels.count > 0 {
                    self.describe(&labels, cell_type, end);
                }
                (done, end) = (done + labels.count, end + labels.count * width);
                if is_last {
                    self.nodes.truncate(end);
                    return done;
                }
            }
        }
        done
    }

    /// Records the type and the labels of one or more new cells, whose nodes begin at `start`.
    #[inline]
    fn describe(&mut self, labels: &Labels, cell_type: CellType, start: usize) {
        if self.len == 0 {
            self.types = vec![cell_type];
            self.stride = cell_type.node_count();
            self.first_label = labels.first;
        } else if self.only_type() != Some(cell_type) {
            if self.starts.is_empty() {
                self.types.resize(self.len, self.types[0]);
                self.starts = (0..self.len).map(|cell| cell * self.stride).collect();
            }
            self.types.resize(self.len + labels.count, cell_type);
            let start = |k| start + k * cell_type.node_count();
            self.starts.extend((0..labels.count).map(start));
        }
        let counted = |cell: usize| self.first_label.wrapping_add(cell as u64);
        let is_counted = labels.listed.is_empty() && labels.first == counted(self.len);
        if !(is_counted && self.labels.is_empty()) {
            self.labels
                .extend((self.labels.len()..self.len).map(counted));
            let next = |k: usize| labels.first.wrapping_add(k as u64);
            let label = |k| labels.listed.get(k).copied().unwrap_or(next(k));
            self.labels.extend((0..labels.count).map(label));
        }
        self.len += labels.count;
    }

    /// The cells in runs of one type and at most `limit` cells: the type, the first cell, and the
    /// nodes.
    pub fn runs(&self, limit: usize) -> impl Iterator<Item = (CellType, usize, &[u32])> {
        let (mut first, mut nodes) = (0, &self.nodes[..]);
        std::iter::from_fn(move || {
            let cell_type = (first < self.len).then(|| self.cell_type(first))?;
            let mut count = limit.min(self.len - first);
            if self.only_type().is_none() {
                let types = self.types[first..][..count].iter();
                count = types.take_while(|&&other| other == cell_type).count();
            }
            let run = nodes.split_off(..count * cell_type.node_count())?;
            first += count;
            Some((cell_type, first - count, run))
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The type of all the cells, if they have the same.
    pub fn only_type(&self) -> Option<CellType> {
        match self.types[..] {
            [cell_type] => Some(cell_type),
            _ => None,
        }
    }

    #[inline]
    pub fn cell_type(&self, cell: usize) -> CellType {
        assert!(cell < self.len, "there is no cell of index {cell}");
        self.types[if self.starts.is_empty() { 0 } else { cell }]
    }

    #[inline]
    pub fn nodes(&self, cell: usize) -> &[u32] {
        if self.starts.is_empty() {
            &self.nodes[cell * self.stride..][..self.stride]
        } else {
            &self.nodes[self.starts[cell]..][..self.types[cell].node_count()]
        }
    }

    #[inline]
    pub fn vertices(&self, cell: usize) -> &[u32] {
        &self.nodes(cell)[..self.cell_type(cell).shape().vertices().len()]
    }

    pub fn vertex_set(&self, cell: usize) -> VertexSet {
        vertex_set(self.vertices(cell).iter().copied())
    }

    pub fn all_nodes(&self) -> &[u32] {
        &self.nodes
    }

    pub fn label(&self, cell: usize) -> u64 {
        let counted = self.first_label.wrapping_add(cell as u64);
        self.labels.get(cell).copied().unwrap_or(counted)
    }
}
