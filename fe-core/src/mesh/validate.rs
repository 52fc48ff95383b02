//! Finding flat and folded cells, and blocks whose cells are all affine.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::{
    Block, Layout, MeshData, MeshError,
    bernstein::Bernstein,
    data::Source,
    geometry::{Jacobian, Vec3, add_scaled, dot, larger, max_norm, recentre, rounding, sub},
};
use crate::reference::{CellShape, CellType, Table};
use crate::simd::{InstructionSet, Job, Lanes};

/// A node this close to its affine place, relative to the cell's height, is taken to be there.
/// It covers cells near the origin whose coordinates were rounded before a translation.
const AFFINE: f64 = 1e-12;

/// How far det J may fall below zero, relative to its value at the centroid. A straight angle at
/// a corner and a quarter-point cell make it zero there, and the file's digits blur that zero.
const BELOW_ZERO: f64 = 1e-6;

/// The number of cells that a thread takes at once.
const CHUNK: usize = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// The place in the cell of a node that it has listed before.
    Repeated(usize),
    Flat,
    Folded,
}

/// What is known of one cell, or of several.
#[derive(Clone, Copy)]
struct Verdict {
    affine: bool,
    thinnest: f64,
    /// The first faulty cell in the user's order, whatever the number of threads.
    fault: Option<(u32, Fault)>,
}

impl Verdict {
    const EMPTY: Self = Self {
        affine: true,
        thinnest: f64::INFINITY,
        fault: None,
    };

    fn and(self, other: Self) -> Self {
        Self {
            affine: self.affine && other.affine,
            thinnest: self.thinnest.min(other.thinnest),
            fault: self.fault.into_iter().chain(other.fault).min(),
        }
    }
}

/// Checks every cell and sets each block's `affine`. Returns the height of the thinnest cell.
pub(super) fn check_cells(source: &Source, layout: &mut Layout) -> Result<f64, MeshError> {
    let mut all = Verdict::EMPTY;
    for block in &mut layout.blocks {
        let verdict = check_block(block, &layout.points, &layout.cell_at);
        block.affine = verdict.affine;
        all = all.and(verdict);
    }
    conclude(source, all)
}

/// Checks every cell in the user's order. Returns the height of the thinnest cell, and the types
/// of which some cell is not affine.
pub(super) fn check_source(source: &Source) -> Result<(f64, Vec<CellType>), MeshError> {
    let checkers: Vec<_> = CellType::ALL.iter().map(|_| OnceLock::new()).collect();
    let runs: Vec<_> = source.cells.runs(CHUNK).collect();
    let verdicts = runs.into_par_iter().map(|(cell_type, first, nodes)| {
        let checker = checkers[cell_type as usize].get_or_init(|| Checker::new(cell_type));
        let verdict = checker.check_chunk(&source.points, nodes, &|k| (first + k) as u32);
        (verdict, u64::from(!verdict.affine) << cell_type as u8)
    });
    let (all, curved) = verdicts.reduce(|| (Verdict::EMPTY, 0), |a, b| (a.0.and(b.0), a.1 | b.1));
    let types = CellType::ALL.iter().copied();
    let curved = types.filter(|&cell_type| curved >> cell_type as u8 & 1 == 1);
    Ok((conclude(source, all)?, curved.collect()))
}

fn conclude(source: &Source, all: Verdict) -> Result<f64, MeshError> {
    let Some((index, fault)) = all.fault else {
        return Ok(all.thinnest);
    };
    let cell = source.cells.label(index as usize);
    let nodes = source.labels_of(source.cells.nodes(index as usize));
    let dim = source.cells.cell_type(0).shape().dim();
    Err(match fault {
        Fault::Repeated(local) => MeshError::RepeatedNode {
            cell,
            node: nodes[local],
        },
        Fault::Flat => MeshError::FlatCell { cell, dim, nodes },
        Fault::Folded => MeshError::FoldedCell { cell, nodes },
    })
}

fn check_block(block: &Block, points: &[Vec3], cell_at: &[u32]) -> Verdict {
    let count = block.cell_type.node_count();
    let checker = Checker::new(block.cell_type);
    let cells = cell_at[block.positions.clone()].par_chunks(CHUNK);
    let chunks = block.nodes.par_chunks(CHUNK * count).zip(cells);
    let verdicts = chunks.map(|(nodes, cells)| checker.check_chunk(points, nodes, &|k| cells[k]));
    verdicts.reduce(|| Verdict::EMPTY, Verdict::and)
}

/// The height of the thinnest of some straight simplices, unless one of them is flat. This is
/// [`Checker::check`] for the most common cells, without its loops and branches.
fn thinnest_simplex<const N: usize>(points: &[Vec3], nodes: &[u32]) -> Option<f64> {
    InstructionSet::best().run(Simplices::<N>(points, nodes.as_chunks().0))
}

struct Simplices<'a, const N: usize>(&'a [Vec3], &'a [[u32; N]]);

impl<const N: usize> Job for Simplices<'_, N> {
    type Output = Option<f64>;

    /// Coordinates are gathered by axis first, so that the optimiser vectorises the second loop.
    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<f64> {
        const GROUP: usize = 32;
        let (mut x, mut least) = ([[[0.0; GROUP]; 3]; 4], [f64::INFINITY; GROUP]);
        for cells in self.1.chunks(GROUP) {
            for (k, nodes) in cells.iter().enumerate() {
                for (x, &node) in x.iter_mut().zip(nodes) {
                    [x[0][k], x[1][k], x[2][k]] = self.0[node as usize];
                }
            }
            for k in 0..cells.len().min(GROUP) {
                let point = |n: usize| [x[n][0][k], x[n][1][k], x[n][2][k]];
                let edge = |n| {
                    if n < N {
                        sub(point(n), point(0))
                    } else {
                        [0.0; 3]
                    }
                };
                let columns @ [a, b, c] = [edge(1), edge(2), edge(3)];
                let size = larger(larger(max_norm(a), max_norm(b)), max_norm(c));
                let height = Jacobian {
                    dim: N - 1,
                    columns,
                }
                .height();
                let is_sound = height > rounding(max_norm(point(0)) + size);
                let height = if is_sound { height } else { 0.0 };
                least[k] = if height < least[k] { height } else { least[k] };
            }
        }
        Some(least.into_iter().fold(f64::INFINITY, f64::min)).filter(|&height| height > 0.0)
    }
}

fn check_chunk<const DIM: usize>(
    checker: &Checker,
    points: &[Vec3],
    nodes: &[u32],
    cell: &dyn Fn(usize) -> u32,
) -> Verdict {
    let count = checker.cell_type.node_count();
    let mut verdict = Verdict::EMPTY;
    let mut x = vec![[0.0; 3]; count];
    for (k, nodes) in nodes.chunks_exact(count).enumerate() {
        let origin = points[nodes[0] as usize];
        for (x, &node) in x.iter_mut().zip(nodes) {
            *x = sub(points[node as usize], origin);
        }
        let outcome = checker.check::<DIM>(origin, &mut x);
        // The nodes of a sound affine cell are distinct points.
        let repeated = match outcome {
            Ok((true, _)) => None,
            _ => (1..count).find(|&i| nodes[..i].contains(&nodes[i])),
        };
        match repeated.map_or(outcome, |i| Err(Fault::Repeated(i))) {
            Ok((affine, height)) => {
                verdict.affine &= affine;
                if height < verdict.thinnest {
                    verdict.thinnest = height;
                }
            }
            Err(fault) => {
                let fault = Some((cell(k), fault));
                verdict = verdict.and(Verdict {
                    fault,
                    ..Verdict::EMPTY
                });
            }
        }
    }
    verdict
}

/// The checks of one type of cell, from the cheapest to the most thorough.
struct Checker {
    cell_type: CellType,
    /// The vertex at the end of the reference edge from the origin along each axis, or the apex.
    axes: Vec<usize>,
    /// Each node that is not the origin or in `axes`, with its coordinates along those edges.
    others: Vec<(usize, Vec3)>,
    curved: OnceLock<CurvedChecker>,
}

impl Checker {
    fn new(cell_type: CellType) -> Self {
        let (shape, nodes) = (cell_type.shape(), cell_type.nodes());
        let dim = shape.dim();
        let axes = match shape {
            CellShape::Quadrilateral | CellShape::Hexahedron | CellShape::Pyramid => [1, 3, 4],
            _ => [1, 2, 3],
        };
        let axes = axes[..dim].to_vec();
        let inverse = edges(&axes, nodes).inverse();
        let others = (1..nodes.len())
            .filter(|node| !axes.contains(node))
            .map(|node| (node, inverse.map(|row| dot(row, nodes[node]))))
            .collect();
        Self {
            cell_type,
            axes,
            others,
            curved: OnceLock::new(),
        }
    }

    /// Checks the cells with these nodes; `cell` gives the user's index of each.
    fn check_chunk(&self, points: &[Vec3], nodes: &[u32], cell: &dyn Fn(usize) -> u32) -> Verdict {
        let thinnest = match self.cell_type {
            CellType::Triangle3 => thinnest_simplex::<3>(points, nodes),
            CellType::Tetrahedron4 => thinnest_simplex::<4>(points, nodes),
            _ => None,
        };
        match (thinnest, self.axes.len()) {
            (Some(thinnest), _) => Verdict {
                thinnest,
                ..Verdict::EMPTY
            },
            (_, 1) => check_chunk::<1>(self, points, nodes, cell),
            (_, 2) => check_chunk::<2>(self, points, nodes, cell),
            _ => check_chunk::<3>(self, points, nodes, cell),
        }
    }

    /// Whether the cell with nodes at `origin + x` is affine, and its height. Overwrites `x`.
    #[inline(always)]
    fn check<const DIM: usize>(&self, origin: Vec3, x: &mut [Vec3]) -> Result<(bool, f64), Fault> {
        let edges = edges(&self.axes[..DIM], x);
        let [a, b, c] = edges.columns;
        let size = larger(larger(max_norm(a), max_norm(b)), max_norm(c));
        let rounding = rounding(max_norm(origin) + size);
        let height = edges.height();
        let slack = rounding + AFFINE * height;
        let in_place =
            |&(node, xi): &(usize, Vec3)| max_norm(sub(x[node], edges.apply(xi))) <= slack;
        if !self.others.iter().all(in_place) {
            let curved = self
                .curved
                .get_or_init(|| CurvedChecker::new(self.cell_type));
            Ok((false, curved.check::<DIM>(x, rounding)?))
        } else if height > rounding {
            Ok((true, height))
        } else {
            Err(Fault::Flat)
        }
    }
}

/// The edges from a cell's first node, at the origin, to the nodes `axes`.
#[inline(always)]
fn edges(axes: &[usize], x: &[Vec3]) -> Jacobian {
    Jacobian {
        dim: axes.len(),
        columns: std::array::from_fn(|a| axes.get(a).map_or([0.0; 3], |&node| x[node])),
    }
}

/// Decides whether det J keeps its sign on a cell that is not affine.
///
/// The cell is first mapped by the inverse of its Jacobian at the centroid, which makes the test
/// independent of size, aspect and orientation, and projects a curve or a surface on its tangent.
struct CurvedChecker {
    centroid: Table,
    /// The column of J along an axis stays within the convex hull of its Bernstein coefficients.
    /// Here is each distinct one: its axis, and its weights on the nodes.
    hull: Vec<(usize, Vec<(usize, f64)>)>,
    det: Bernstein,
    at_det_points: Table,
}

impl CurvedChecker {
    fn new(cell_type: CellType) -> Self {
        let (shape, basis) = (cell_type.shape(), cell_type.basis());
        let (dim, p) = (shape.dim(), cell_type.degree());
        let (column_degree, det_degree) = match shape {
            _ if shape.is_simplex() => (p - 1, dim * (p - 1)),
            CellShape::Pyramid => (p, dim * p),
            _ => (p, dim * p - 1),
        };
        let column = Bernstein::new(shape, column_degree);
        let table = basis.tabulate(&column.points, 1);
        let mut hull = Vec::new();
        for axis in 0..dim {
            let coefficients = |node: usize| {
                let values = (0..column.points.len()).map(|point| table.row(point, 1 + axis)[node]);
                column.coefficients(values.collect())
            };
            let by_node: Vec<_> = (0..basis.len()).map(coefficients).collect();
            for k in 0..column.points.len() {
                // Rounded, so that zeros and repeats are exact.
                let weights = by_node.iter().map(|c| (c[k] * 1e9).round() / 1e9);
                let entry = (axis, weights.enumerate().filter(|w| w.1 != 0.0).collect());
                if !hull.contains(&entry) {
                    hull.push(entry);
                }
            }
        }
        let det = Bernstein::new(shape, det_degree);
        Self {
            centroid: basis.tabulate(&[shape.centroid()], 1),
            hull,
            at_det_points: basis.tabulate(&det.points, 1),
            det,
        }
    }

    fn check<const DIM: usize>(&self, x: &mut [Vec3], rounding: f64) -> Result<f64, Fault> {
        let samples = 0..self.det.points.len();
        let centre = Jacobian::at(DIM, &self.centroid, 0, x);
        let height = centre.height();
        if height <= rounding {
            let mut heights =
                samples.map(|p| Jacobian::at(DIM, &self.at_det_points, p, x).height());
            // Derivatives of higher degree magnify the rounding.
            let flat = heights.all(|height| height <= 8.0 * rounding);
            return Err(if flat { Fault::Flat } else { Fault::Folded });
        }
        let [a, b, c] = centre.inverse();
        for x in x.iter_mut() {
            *x = [dot(a, *x), dot(b, *x), dot(c, *x)];
        }
        // J cannot be singular while it differs from the identity by less than 1 in norm.
        let near_identity = self.hull.iter().all(|(axis, weights)| {
            let terms = weights.iter();
            let start = [[-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]][*axis];
            let [a, b, c] = terms.fold(start, |sum, &(n, w)| add_scaled(sum, w, x[n]));
            a.abs() + b.abs() + c.abs() < 0.99
        });
        if near_identity {
            return Ok(height);
        }
        let values = samples.map(|p| Jacobian::at(DIM, &self.at_det_points, p, x).det());
        let coefficients = self.det.coefficients(values.collect());
        let floor = -(BELOW_ZERO + 4.0 * rounding / height);
        if self.det.falls_below(coefficients, floor) {
            return Err(Fault::Folded);
        }
        Ok(height)
    }
}

/// Refuses a moved copy in which one of two neighbours has changed orientation. Each cell of such
/// a mesh is valid, but they overlap. Curves and surfaces have no orientation to compare.
pub(super) fn check_untangled(before: &MeshData, after: &MeshData) -> Result<(), MeshError> {
    if [before, after]
        .iter()
        .any(|mesh| mesh.cell_dim() < mesh.space_dim())
    {
        return Ok(());
    }
    let signs = orientations(before).into_iter().zip(orientations(after));
    let turned: Vec<bool> = signs.map(|(old, new)| old != new).collect();
    if turned.iter().all(|&t| t == turned[0]) {
        return Ok(());
    }
    for sides in after.facet_sides().iter() {
        let cells = sides
            .iter()
            .map(|s| after.layout().cell_at[s.position as usize] as usize);
        let find = |wanted: bool| cells.clone().find(|&cell| turned[cell] == wanted);
        if let (Some(cell), Some(neighbour)) = (find(true), find(false)) {
            return Err(MeshError::Tangled {
                cell: after.label_of(cell),
                neighbour: after.label_of(neighbour),
            });
        }
    }
    Ok(())
}

/// Whether det J is positive, for each of the user's cells.
fn orientations(mesh: &MeshData) -> Vec<bool> {
    let layout = mesh.layout();
    let mut positive = vec![false; mesh.cell_count()];
    let mut x = Vec::new();
    for block in &layout.blocks {
        let centroid = block.cell_type.shape().centroid();
        let table = block.cell_type.basis().tabulate(&[centroid], 1);
        for position in block.positions.clone() {
            x.clear();
            x.extend(layout.coordinates(position));
            recentre(&mut x);
            let det = Jacobian::at(mesh.cell_dim(), &table, 0, &x).det();
            positive[layout.cell_at[position] as usize] = det > 0.0;
        }
    }
    positive
}
