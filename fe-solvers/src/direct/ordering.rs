//! The order of elimination: approximate minimum degree, or nested dissection where that pays.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use feral_metis::{CscPattern, MetisOptions, metis_order_full};

use crate::matrix::row;
use crate::{CsrMatrix, Number, SolveError};

/// Multiplications for each edge of the graph, from which on dissection saves more than it takes.
const DISSECTION_COST: f64 = 1e4;

/// A square pattern by columns. The indices are `usize` because faer counts the entries of the
/// factor in the same type.
pub struct Pattern {
    starts: Vec<usize>,
    indices: Vec<usize>,
}

impl Pattern {
    /// `append(j, indices)` pushes the rows of column `j`, in rising order.
    pub fn new(size: usize, mut append: impl FnMut(usize, &mut Vec<usize>)) -> Self {
        let (mut starts, mut indices) = (vec![0], Vec::new());
        for j in 0..size {
            append(j, &mut indices);
            starts.push(indices.len());
        }
        Self { starts, indices }
    }

    /// The pattern of `A + Aᵀ + I`.
    pub fn graph<T: Number>(matrix: &CsrMatrix<T>) -> Self {
        let transpose = matrix.transpose_view().to_other_storage();
        Self::from_unsorted(matrix.rows(), |j, column| {
            column.extend(row(matrix, j).map(|(i, _)| i));
            if !row(&transpose, j).map(|e| e.0).eq(column.iter().copied()) {
                column.extend(row(&transpose, j).map(|(i, _)| i));
            }
            column.push(j);
        })
    }

    fn from_unsorted(size: usize, mut fill: impl FnMut(usize, &mut Vec<usize>)) -> Self {
        let mut column = Vec::new();
        Self::new(size, |j, indices| {
            fill(j, &mut column);
            column.sort();
            column.dedup();
            indices.append(&mut column);
        })
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn column(&self, j: usize) -> &[usize] {
        &self.indices[self.starts[j]..self.starts[j + 1]]
    }

    pub fn as_faer(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.size();
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.indices)
    }
}

/// An order of elimination that keeps the fill low.
pub struct Ordering {
    /// The unknown that is eliminated at each step.
    pub order: Vec<usize>,
    /// The step at which each unknown is eliminated.
    pub position: Vec<usize>,
    /// What a symmetric factorisation without pivoting takes.
    pub multiplications: f64,
}

impl Ordering {
    pub fn new(graph: &Pattern) -> Result<Self, SolveError> {
        let by_degree = Self::minimum_degree(graph)?;
        let work = by_degree.multiplications;
        let pays = |graph: &Pattern| work > DISSECTION_COST * graph.indices.len() as f64;
        // Merging the unknowns of a node seldom removes more than 15 edges in 16.
        if 16.0 * work > DISSECTION_COST * graph.indices.len() as f64 {
            let nodes = Nodes::new(graph);
            if pays(&nodes.graph)
                && let Some(dissected) = nodes.dissect(graph)
            {
                let other = dissected.multiplications;
                log::debug!(
                    "multiplications: {work:.1e} by minimum degree, {other:.1e} by nested dissection"
                );
                if other < work {
                    return Ok(dissected);
                }
            }
        }
        Ok(by_degree)
    }

    pub fn minimum_degree(graph: &Pattern) -> Result<Self, SolveError> {
        let size = graph.size();
        let (mut order, mut position) = (vec![0; size], vec![0; size]);
        let scratch = amd::order_scratch::<usize>(size, graph.indices.len());
        let mut scratch = MemBuffer::try_new(scratch).or(Err(SolveError::OutOfMemory { size }))?;
        let count = amd::order(
            &mut order,
            &mut position,
            graph.as_faer(),
            Default::default(),
            MemStack::new(&mut scratch),
        )
        .or(Err(SolveError::OutOfMemory { size }))?;
        Ok(Self {
            order,
            position,
            multiplications: count.n_mult_subs_ldl,
        })
    }

    /// Counts the work of an order, and rearranges it, with the same fill, so that every subtree
    /// of the elimination tree is contiguous. Supernodes are found only in such an order.
    fn postordered(graph: &Pattern, order: &[usize]) -> Self {
        let (size, position) = (order.len(), inverse(order));
        // The roots hang from a further vertex, `size`.
        let (mut parent, mut visited) = (vec![size; size], vec![size; size]);
        let mut counts = vec![0_u32; size];
        for (k, &unknown) in order.iter().enumerate() {
            for &neighbour in graph.column(unknown) {
                let mut i = position[neighbour];
                while i < k && visited[i] != k {
                    visited[i] = k;
                    counts[i] += 1;
                    parent[i] = parent[i].min(k);
                    i = parent[i];
                }
            }
        }
        let mut subtree = vec![1; size + 1];
        for k in 0..size {
            subtree[parent[k]] += subtree[k];
        }
        // Each vertex takes the last place of its range, and deals the rest out to its children.
        let (mut free_end, mut rearranged) = (vec![size; size + 1], vec![0; size]);
        for k in (0..size).rev() {
            free_end[k] = free_end[parent[k]] - 1;
            free_end[parent[k]] -= subtree[k];
            rearranged[free_end[k]] = order[k];
        }
        let work = |&count: &u32| 0.5 * f64::from(count) * (f64::from(count) + 1.0);
        Self {
            position: inverse(&rearranged),
            order: rearranged,
            multiplications: counts.iter().map(work).sum(),
        }
    }
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    for (k, &unknown) in order.iter().enumerate() {
        position[unknown] = k;
    }
    position
}

/// The graph in which unknowns with the same neighbours, such as the components of a
/// displacement, are one vertex.
pub struct Nodes {
    graph: Pattern,
    of_unknown: Vec<usize>,
}

impl Nodes {
    pub fn new(graph: &Pattern) -> Self {
        let size = graph.size();
        let sums: Vec<usize> = (0..size).map(|j| graph.column(j).iter().sum()).collect();
        let (mut of_unknown, mut firsts) = (Vec::with_capacity(size), Vec::new());
        for j in 0..size {
            let mut earlier = graph.column(j).iter().take_while(|&&i| i < j);
            let twin = earlier.find(|&&i| sums[i] == sums[j] && graph.column(i) == graph.column(j));
            of_unknown.push(twin.map_or(firsts.len(), |&i| of_unknown[i]));
            if twin.is_none() {
                firsts.push(j);
            }
        }
        let graph = Pattern::from_unsorted(firsts.len(), |node, column| {
            column.extend(graph.column(firsts[node]).iter().map(|&i| of_unknown[i]));
        });
        Self { graph, of_unknown }
    }

    /// Orders the unknowns by nested dissection. `None` if the graph is too large for that.
    pub fn dissect(&self, unknowns: &Pattern) -> Option<Ordering> {
        let narrow = |wide: &[usize]| -> Option<Vec<i32>> {
            wide.iter().map(|&i| i32::try_from(i).ok()).collect()
        };
        let (starts, indices) = (narrow(&self.graph.starts)?, narrow(&self.graph.indices)?);
        let options = MetisOptions {
            // A dense row, as for a mean pressure, would lie in every separator.
            dense_quotient_enabled: true,
            ..Default::default()
        };
        let pattern = CscPattern::new(self.graph.size(), &starts, &indices)?;
        let (nodes, ..) = metis_order_full(&pattern, &options).ok()?;
        let position = inverse(&nodes.iter().map(|&i| i as usize).collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..unknowns.size()).collect();
        order.sort_by_key(|&i| position[self.of_unknown[i]]);
        Some(Ordering::postordered(unknowns, &order))
    }
}
