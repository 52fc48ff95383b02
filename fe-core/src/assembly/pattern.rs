//! The sparsity pattern of a matrix.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use sprs::CsMatI;

use super::domain;
use super::error::{AssemblyError, Result};
use super::graph::{Graph, Lists};
use super::integrand::{check_mesh, unknown_count};
use super::multipliers::is_ordinary;
use super::{Domain, Term};
use crate::dofs::{ABSENT, Field};
use crate::kernel::{Kind, Measure};
use crate::memory;
use crate::mesh::{InteriorFacets, MeshData};

/// Where a matrix has entries, and where each cell adds to them.
///
/// It depends on the spaces and on which interior facets are coupled, but not on integrands or
/// coefficients: every test field is coupled to every trial field, and a square pattern has its
/// diagonal. Rows belong to test functions.
pub struct Pattern {
    pub(super) test: Vec<Field>,
    pub(super) trial: Vec<Field>,
    columns: usize,
    row_starts: Vec<u32>,
    /// Indexed by test field, then by trial field.
    couplings: Vec<Coupling>,
    /// For each position, the cells that it is coupled to across a facet.
    neighbours: Lists,
    /// For each chunk of the mesh's schedule, the entries of the rows that it reaches first.
    pub(super) first_reached: Vec<Vec<Range<usize>>>,
}

/// The block of one test field and one trial field.
pub(super) struct Coupling {
    pub(super) graph: Arc<Graph>,
    /// For each test node, the block's first entry in the row of component 0, and the length of
    /// that whole row. The rows of the other components follow, and are as long.
    pub(super) rows: Vec<[u32; 2]>,
}

impl Pattern {
    /// The pattern that `terms` need on these spaces.
    pub fn new(test: &[Field], trial: &[Field], terms: &[Term]) -> Result<Self> {
        let (rows, columns) = (unknown_count(test)?, unknown_count(trial)?);
        let mesh = test[0].dofs.mesh();
        check_mesh(mesh, trial[0].dofs.mesh(), || "the trial space".into())?;
        check_size(rows.max(columns) as u128)?;

        let mut pairs = Vec::new();
        for term in terms {
            if let Some(facets) = coupled_facets(term, mesh, test, trial)? {
                let cells = facets.pairs().iter().map(|[a, b]| (a.position, b.position));
                pairs.extend(cells.flat_map(|(a, b)| [(a, b), (b, a)]));
            }
        }
        let cells = if pairs.is_empty() {
            0
        } else {
            mesh.cell_count()
        };
        let neighbours = Lists::collect(cells, || pairs.iter().copied());
        drop(pairs);

        check_size(least_size(mesh, test, trial))?;
        let graphs = graphs(test, trial, &neighbours, rows == columns);
        let sizes = graphs.iter().enumerate().map(|(index, graph)| {
            let (f, g) = (&test[index / trial.len()], &trial[index % trial.len()]);
            graph.len() as u128 * f.components as u128 * g.components as u128
        });
        check_size(sizes.sum())?;

        let mut couplings: Vec<_> = graphs
            .into_iter()
            .map(|graph| Coupling {
                graph,
                rows: Vec::new(),
            })
            .collect();
        let mut row_starts = Vec::with_capacity(rows + 1);
        let mut next = 0;
        for (field, couplings) in test.iter().zip(couplings.chunks_mut(trial.len())) {
            for coupling in couplings.iter_mut() {
                coupling.rows.reserve_exact(field.dofs.len());
            }
            for node in 0..field.dofs.len() {
                let width = |coupling: &Coupling, g: &Field| {
                    (coupling.graph.row(node).len() * g.components) as u32
                };
                let length = couplings.iter().zip(trial).map(|(c, g)| width(c, g)).sum();
                let mut start = next;
                for (coupling, g) in couplings.iter_mut().zip(trial) {
                    coupling.rows.push([start, length]);
                    start += width(coupling, g);
                }
                for _ in 0..field.components {
                    row_starts.push(next);
                    next += length;
                }
            }
        }
        row_starts.push(next);
        Ok(Self {
            first_reached: first_reached(test, &row_starts),
            test: test.to_vec(),
            trial: trial.to_vec(),
            columns,
            row_starts,
            couplings,
            neighbours,
        })
    }

    /// The number of test functions.
    pub fn rows(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of trial functions.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of stored entries.
    pub fn nnz(&self) -> usize {
        self.row_starts[self.rows()] as usize
    }

    /// A CSR matrix with this pattern and sorted columns, whose entries are `T`'s default: zero.
    pub fn matrix<T: Clone + Default + Send>(&self) -> CsMatI<T, u32> {
        let (starts, columns) = (self.row_starts.clone(), self.column_indices());
        let values = memory::mapped(self.nnz());
        let shape = (self.rows(), self.columns);
        // SAFETY: the rows of a graph are sorted and without repeats, and the trial fields follow
        // one another, so these arrays are a valid CSR structure. Checking it would take as long
        // as building it.
        unsafe { CsMatI::new_unchecked(sprs::CSR, shape, starts, columns, values) }
    }

    /// Whether `terms` can be assembled into this pattern.
    pub fn fits(&self, terms: &[Term]) -> bool {
        self.check(terms).is_ok()
    }

    pub(super) fn check(&self, terms: &[Term]) -> Result<()> {
        for term in terms {
            let Some(facets) = coupled_facets(term, self.mesh(), &self.test, &self.trial)? else {
                continue;
            };
            let mut cells = facets.pairs().iter().map(|[a, b]| (a.position, b.position));
            if !cells.all(|(a, b)| self.neighbours.of(a as usize).contains(&b)) {
                let form = term.kernel.signature().name;
                return Err(AssemblyError::PatternTooSmall { form });
            }
        }
        Ok(())
    }

    pub(super) fn mesh(&self) -> &Arc<MeshData> {
        self.test[0].dofs.mesh()
    }

    pub(super) fn coupling(&self, test: usize, trial: usize) -> &Coupling {
        &self.couplings[test * self.trial.len() + trial]
    }

    /// The entries in the rows of a test field.
    pub(super) fn entries_of(&self, field: &Field) -> Range<usize> {
        self.row_starts[field.offset] as usize..self.row_starts[field.offset + field.len()] as usize
    }

    fn column_indices(&self) -> Vec<u32> {
        /// The nodes that a thread takes at once.
        const NODES: usize = 2048;
        let mut columns = memory::mapped(self.nnz());
        let (mut rest, mut parts) = (&mut columns[..], Vec::new());
        for (field, couplings) in self
            .test
            .iter()
            .zip(self.couplings.chunks(self.trial.len()))
        {
            let start = |node| self.row_starts[field.offset + node * field.components] as usize;
            for first in (0..field.dofs.len()).step_by(NODES) {
                let nodes = first..field.dofs.len().min(first + NODES);
                let part = rest.split_off_mut(..start(nodes.end) - start(first));
                parts.extend(part.map(|part| (field.components, couplings, nodes, part)));
            }
        }
        parts
            .into_par_iter()
            .for_each(|(height, couplings, nodes, part)| {
                let mut end = 0;
                for node in nodes {
                    let start = end;
                    for (coupling, g) in couplings.iter().zip(&self.trial) {
                        end += spread(coupling.graph.row(node), g, &mut part[end..]);
                    }
                    let row = start..end;
                    for _ in 1..height {
                        part.copy_within(row.clone(), end);
                        end += row.len();
                    }
                }
            });
        columns
    }
}

/// Writes the unknowns of some nodes of a field, and counts them.
#[inline]
fn spread(nodes: &[u32], field: &Field, unknowns: &mut [u32]) -> usize {
    let mut write = |components: usize| {
        for (unknowns, node) in unknowns.chunks_exact_mut(components).zip(nodes) {
            let first = field.offset as u32 + node * components as u32;
            (unknowns.iter_mut().zip(first..)).for_each(|(place, unknown)| *place = unknown);
        }
    };
    // A constant unrolls the inner loop.
    match field.components {
        1 => write(1),
        2 => write(2),
        3 => write(3),
        components => write(components),
    }
    nodes.len() * field.components
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pattern")
            .field("rows", &self.rows())
            .field("columns", &self.columns)
            .field("nnz", &self.nnz())
            .finish_non_exhaustive()
    }
}

/// The entries between functions inside one cell. At a high degree these alone are too many, and
/// finding the others would exhaust the memory first.
fn least_size(mesh: &MeshData, test: &[Field], trial: &[Field]) -> u128 {
    let inside = |fields: &[Field], block: usize| -> u128 {
        let is_everywhere = |field: &&Field| {
            let dofs = &field.dofs;
            dofs.on_facets().is_none() && !dofs.is_global() && dofs.support().is_all()
        };
        let count = |field: &Field| {
            let inner = field.dofs.element(block).entity_dofs(mesh.cell_dim(), 0);
            (inner.len() * field.components) as u128
        };
        fields.iter().filter(is_everywhere).map(count).sum()
    };
    let blocks = mesh.layout().blocks.iter().enumerate();
    blocks
        .map(|(index, block)| {
            block.positions.len() as u128 * inside(test, index) * inside(trial, index)
        })
        .sum()
}

pub(super) fn check_size(size: u128) -> Result<()> {
    if size > u128::from(u32::MAX) {
        return Err(AssemblyError::TooManyEntries { size });
    }
    Ok(())
}

/// The facets across which a term's matrix has entries.
fn coupled_facets(
    term: &Term,
    mesh: &Arc<MeshData>,
    test: &[Field],
    trial: &[Field],
) -> Result<Option<InteriorFacets>> {
    let signature = term.kernel.signature();
    if signature.measure != Measure::InteriorFacet
        || matches!(signature.kind, Kind::Linear | Kind::Functional)
    {
        return Ok(None);
    }
    Ok(match domain::resolve(term, mesh, test, trial)? {
        Domain::InteriorFacets(facets) => Some(facets),
        _ => None,
    })
}

/// The graph of each pair of fields. Pairs with the same numberings share one.
fn graphs(test: &[Field], trial: &[Field], neighbours: &Lists, square: bool) -> Vec<Arc<Graph>> {
    let mut graphs = Vec::new();
    let mut shared: Vec<(&Field, &Field, Arc<Graph>)> = Vec::new();
    for f in test {
        for g in trial {
            let diagonal = f.offset.max(g.offset)..(f.offset + f.len()).min(g.offset + g.len());
            let aligned =
                (f.offset, f.components) == (g.offset, g.components) && f.dofs.same_as(&g.dofs);
            if square && !aligned && !diagonal.is_empty() {
                let node = |field: &Field, i| ((i - field.offset) / field.components) as u32;
                let pairs = || diagonal.clone().map(|i| (node(f, i), node(g, i)));
                let extra = Lists::collect(f.dofs.len(), pairs);
                graphs.push(Arc::new(Graph::new(&f.dofs, &g.dofs, neighbours, &extra)));
                continue;
            }
            let known = shared
                .iter()
                .position(|(a, b, _)| a.dofs.same_as(&f.dofs) && b.dofs.same_as(&g.dofs));
            let index = known.unwrap_or_else(|| {
                let graph = Graph::new(&f.dofs, &g.dofs, neighbours, &Lists::default());
                shared.push((f, g, Arc::new(graph)));
                shared.len() - 1
            });
            graphs.push(Arc::clone(&shared[index].2));
        }
    }
    graphs
}

/// Gives each row to the first chunk that adds to it. That chunk zeroes it, and so finds it in
/// the cache; zeroing the matrix beforehand would fetch it from memory twice.
fn first_reached(test: &[Field], row_starts: &[u32]) -> Vec<Vec<Range<usize>>> {
    let mesh = test[0].dofs.mesh();
    let schedule = mesh.schedule();
    let mut entries = vec![Vec::new(); schedule.order().len()];
    for field in test.iter().filter(|field| is_ordinary(field)) {
        let mut owners = vec![0_u32; field.dofs.len()];
        for &chunk in schedule.order().iter().rev() {
            let positions = schedule.positions(chunk);
            for (index, block) in mesh.layout().blocks.iter().enumerate() {
                let Range { start, end } = block.positions;
                let functions = field.dofs.element(index).len();
                let slot = |position: usize| (position.clamp(start, end) - start) * functions;
                let nodes =
                    &field.dofs.block_nodes(index)[slot(positions.start)..slot(positions.end)];
                for &node in nodes.iter().filter(|&&node| node != ABSENT) {
                    owners[node as usize] = chunk as u32;
                }
            }
        }
        let mut row = field.offset;
        for run in owners.chunk_by(|a, b| a == b) {
            let end = row + run.len() * field.components;
            entries[run[0] as usize].push(row_starts[row] as usize..row_starts[end] as usize);
            row = end;
        }
    }
    entries
}
