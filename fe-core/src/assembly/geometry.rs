//! The map from the reference cell to a batch of cells.
//!
//! With J the Jacobian, K is its inverse, or its pseudo-inverse on a curve or surface, so that
//! derivatives there are tangential. At each point the map yields a row of *factors*.

use super::product::{Panels, Product, reserve};
use super::tables::Tables;
use crate::mesh::{Block, MeshData};
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};

/// The factor that turns a reference weight into a length, an area or a volume.
pub(super) const MEASURE: usize = 0;
/// The components of the outward unit normal follow from here.
pub(super) const NORMAL: usize = 1;
/// `K[r][a]` is at `INVERSE + 3r + a`.
const INVERSE: usize = 4;
/// For each of [`PAIRS`] in space, the factors of the three first reference derivatives, then
/// those of the second ones.
const SECOND: usize = 13;
const PER_PAIR: usize = 3 + PAIRS.len();

/// The axes of second derivatives. Those of fewer dimensions come first.
const PAIRS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];

const fn pair_count(dim: usize) -> usize {
    dim * (dim + 1) / 2
}

const fn second_derivative((a, b): (usize, usize)) -> usize {
    4 + 3 * a + b
}

/// What is computed besides the measure, the normal and K.
#[derive(Clone, Copy, Default)]
pub(super) struct Wants {
    pub position: bool,
    pub diameter: bool,
    pub second_derivatives: bool,
}

impl Wants {
    pub const POSITION: Self = Self {
        position: true,
        diameter: false,
        second_derivatives: false,
    };
}

/// The geometry of one batch.
#[derive(Default)]
pub(super) struct Geometry {
    /// By axis and node, relative to `origin`: a mesh far from zero then loses no more digits.
    coordinates: Vec<Batch>,
    origin: [Batch; 3],
    /// The reference derivatives of x, by axis, derivative and point.
    derivatives: Vec<Batch>,
    /// By point and factor.
    factors: Vec<Batch>,
    /// By axis and point.
    pub positions: Vec<Batch>,
    /// The greatest distance between two vertices.
    pub diameter: Batch,
}

/// The map of the cells of one block, at some reference points.
pub(super) struct Map<'a> {
    block: &'a Block,
    points: &'a [[f64; 3]],
    pub xi: Vec<[f64; 3]>,
    dim: usize,
    space_dim: usize,
    /// The reference normal, scaled as [`CellShape::facet_normal`](crate::reference::CellShape).
    normal: Option<[f64; 3]>,
    wants: Wants,
    /// The nodes that are read, starting with the origin. On an affine cell the ends of the axes
    /// come next.
    nodes: Vec<usize>,
    /// Gives first derivatives, then any second ones, then any values. Empty on affine cells.
    basis: Panels,
    /// The points at which the factors differ: one on affine cells.
    distinct: usize,
    /// The factors at each point.
    stride: usize,
}

impl<'a> Map<'a> {
    pub fn new(
        mesh: &'a MeshData,
        block: usize,
        facet: Option<u8>,
        xi: &[[f64; 3]],
        wants: Wants,
        tables: &mut Tables,
    ) -> Self {
        let block = &mesh.layout().blocks[block];
        let shape = block.cell_type.shape();
        let dim = shape.dim();
        let mut nodes: Vec<_> = (0..block.cell_type.node_count()).collect();
        let mut basis = Panels::default();
        if block.affine {
            let vertices = shape.vertices();
            nodes.truncate(vertices.len());
            let is_axis = |v: &[f64; 3]| v.iter().sum::<f64>() <= 1.0;
            nodes.sort_by_key(|&k| {
                (
                    !is_axis(&vertices[k]),
                    vertices[k].iter().position(|&x| x > 0.0),
                )
            });
            nodes.truncate(if wants.diameter {
                vertices.len()
            } else {
                dim + 1
            });
        } else {
            let mut derivatives: Vec<_> = (1..=dim).collect();
            if wants.second_derivatives {
                derivatives.extend(
                    PAIRS[..pair_count(dim)]
                        .iter()
                        .map(|&p| second_derivative(p)),
                );
            }
            derivatives.extend(wants.position.then_some(0));
            let order = 1 + usize::from(wants.second_derivatives);
            basis = tables
                .get(block.cell_type.basis(), xi, order)
                .by_point(&derivatives, xi.len());
        }
        Self {
            block,
            points: &mesh.layout().points,
            xi: xi.to_vec(),
            dim,
            space_dim: mesh.space_dim(),
            normal: facet.map(|facet| shape.facet_normal(facet.into())),
            wants,
            nodes,
            basis,
            distinct: if block.affine { 1 } else { xi.len() },
            stride: SECOND
                + if wants.second_derivatives {
                    PAIRS.len() * PER_PAIR
                } else {
                    0
                },
        }
    }

    /// Whether the factors are the same at every point.
    pub fn is_constant(&self) -> bool {
        self.distinct == 1
    }

    /// The chain rule: a physical derivative as a sum of reference derivatives, each times a
    /// factor or, with `None`, times 1. An element with a Piola map would have its own.
    pub fn chain(&self, derivative: usize) -> Vec<(usize, Option<usize>)> {
        let firsts =
            |factor: usize, step| (0..self.dim).map(move |r| (1 + r, Some(factor + step * r)));
        match derivative {
            0 => vec![(0, None)],
            1..=3 => firsts(INVERSE + derivative - 1, 3).collect(),
            _ => {
                let (a, b) = ((derivative - 4) / 3, (derivative - 4) % 3);
                let row = SECOND + PER_PAIR * (pair_count(a.max(b)) + a.min(b));
                let seconds = (0..pair_count(self.dim))
                    .map(|k| (second_derivative(PAIRS[k]), Some(row + 3 + k)));
                firsts(row, 1)
                    .filter(|_| !self.block.affine)
                    .chain(seconds)
                    .collect()
            }
        }
    }

    /// The factors at a point.
    #[inline(always)]
    pub fn factors<'g>(&self, geometry: &'g Geometry, point: usize) -> &'g [Batch] {
        &geometry.factors[point.min(self.distinct - 1) * self.stride..][..self.stride]
    }

    /// The position of a point in one lane.
    #[inline]
    pub fn position(&self, geometry: &Geometry, point: usize, lane: usize) -> [f64; 3] {
        let mut x = [0.0; 3];
        for a in 0..self.space_dim {
            x[a] = geometry.positions[a * self.xi.len() + point].0[lane];
        }
        x
    }

    pub fn reserve(&self, geometry: &mut Geometry) {
        reserve(&mut geometry.coordinates, 3 * self.nodes.len());
        reserve(&mut geometry.derivatives, 3 * self.basis.rows);
        reserve(&mut geometry.factors, self.distinct * self.stride);
        reserve(&mut geometry.positions, 3 * self.xi.len());
    }

    /// Evaluates the map of the cells at these positions.
    pub fn evaluate(
        &self,
        instructions: InstructionSet,
        cells: &[u32; LANES],
        geometry: &mut Geometry,
    ) {
        macro_rules! dimensions {
            ($(($t:literal, $s:literal)),*) => {
                match (self.dim, self.space_dim) {
                    $(($t, $s) => instructions.run(Evaluation::<$t, $s>(self, cells, geometry)),)*
                    _ => unreachable!("cells have from one dimension to as many as space"),
                }
            };
        }
        dimensions!((1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3));
    }
}

/// The evaluation of a map from `T` dimensions into `S`.
struct Evaluation<'a, const T: usize, const S: usize>(
    &'a Map<'a>,
    &'a [u32; LANES],
    &'a mut Geometry,
);

impl<const T: usize, const S: usize> Job for Evaluation<'_, T, S> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self(map, cells, geometry) = self;
        let (nodes, count, rows) = (map.nodes.len(), map.xi.len(), map.basis.rows);
        gather::<L, S>(map, cells, geometry);
        if !map.block.affine {
            let product = Product {
                matrix: &map.basis,
                columns: S,
                data: &geometry.coordinates,
                result: &mut geometry.derivatives,
            };
            product.run::<L>();
        }
        for part in 0..LANES / L::WIDTH {
            let mut tangents = [[L::splat(0.0); 3]; 3];
            for point in 0..map.distinct {
                for r in 0..T {
                    for a in 0..S {
                        let tangent = match map.block.affine {
                            true => &geometry.coordinates[a * nodes + 1 + r],
                            false => &geometry.derivatives[a * rows + r * count + point],
                        };
                        tangents[r][a] = L::load(tangent, part);
                    }
                }
                let factors = &mut geometry.factors[point * map.stride..][..map.stride];
                let inverse = first_order::<L, T, S>(&tangents, map.normal, factors, part);
                if map.wants.second_derivatives {
                    let mut curvature = [[L::splat(0.0); 3]; PAIRS.len()];
                    for k in 0..if map.block.affine { 0 } else { pair_count(T) } {
                        for a in 0..S {
                            let row = a * rows + (T + k) * count + point;
                            curvature[k][a] = L::load(&geometry.derivatives[row], part);
                        }
                    }
                    second_order::<L, T, S>(&inverse, &curvature, factors, part);
                }
            }
            if map.wants.position {
                for a in 0..S {
                    let origin = L::load(&geometry.origin[a], part);
                    for (point, xi) in map.xi.iter().enumerate() {
                        let mut x = L::splat(0.0);
                        if map.block.affine {
                            for r in 0..T {
                                x = tangents[r][a].mul_add(L::splat(xi[r]), x);
                            }
                        } else {
                            x = L::load(
                                &geometry.derivatives[(a + 1) * rows - count + point],
                                part,
                            );
                        }
                        (origin + x).store(&mut geometry.positions[a * count + point], part);
                    }
                }
            }
            if map.wants.diameter {
                let vertices = map.block.cell_type.shape().vertices().len();
                diameter::<L, S>(&geometry.coordinates, nodes, vertices, part)
                    .store(&mut geometry.diameter, part);
            }
        }
    }
}

#[inline(always)]
fn gather<L: Lanes, const S: usize>(map: &Map, cells: &[u32; LANES], geometry: &mut Geometry) {
    let (count, per_cell) = (map.nodes.len(), map.block.cell_type.node_count());
    let mut starts = [0; LANES];
    for lane in 0..LANES {
        starts[lane] = (cells[lane] as usize - map.block.positions.start) * per_cell;
    }
    for (k, &node) in map.nodes.iter().enumerate() {
        let mut x = [Batch::default(); S];
        for lane in 0..LANES {
            let point = &map.points[map.block.nodes[starts[lane] + node] as usize];
            for a in 0..S {
                x[a].0[lane] = point[a];
            }
        }
        for a in 0..S {
            if k == 0 {
                geometry.origin[a] = x[a];
            }
            for part in 0..LANES / L::WIDTH {
                let relative = L::load(&x[a], part) - L::load(&geometry.origin[a], part);
                relative.store(&mut geometry.coordinates[a * count + k], part);
            }
        }
    }
}

#[inline(always)]
fn cross<L: Lanes>(a: &[L; 3], b: &[L; 3]) -> [L; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

#[inline(always)]
fn dot<L: Lanes, const S: usize>(a: &[L; 3], b: &[L; 3]) -> L {
    let mut sum = a[0] * b[0];
    for k in 1..S {
        sum = a[k].mul_add(b[k], sum);
    }
    sum
}

/// Stores the measure, the normal and K, and returns K.
#[inline(always)]
fn first_order<L: Lanes, const T: usize, const S: usize>(
    tangents: &[[L; 3]; 3],
    normal: Option<[f64; 3]>,
    factors: &mut [Batch],
    part: usize,
) -> [[L; 3]; 3] {
    let factors = &mut factors[..SECOND];
    let zero = L::splat(0.0);
    let [s, t, u] = tangents;
    let (mut inverse, divisor) = match (T, S) {
        (1, 1) => ([[L::splat(1.0); 3]; 3], s[0]),
        (1, _) => ([*s; 3], dot::<L, S>(s, s)),
        (2, 2) => {
            let adjugate = [[t[1], -t[0], zero], [-s[1], s[0], zero], [zero; 3]];
            (adjugate, s[0] * t[1] - s[1] * t[0])
        }
        (2, _) => {
            let n = cross(s, t);
            ([cross(t, &n), cross(&n, s), [zero; 3]], dot::<L, 3>(&n, &n))
        }
        _ => {
            let adjugate = [cross(t, u), cross(u, s), cross(s, t)];
            (adjugate, dot::<L, 3>(s, &adjugate[0]))
        }
    };
    let mut measure = if T == S {
        divisor.abs()
    } else {
        divisor.sqrt()
    };
    let reciprocal = L::splat(1.0) / divisor;
    for r in 0..T {
        for a in 0..S {
            inverse[r][a] = inverse[r][a] * reciprocal;
            inverse[r][a].store(&mut factors[INVERSE + 3 * r + a], part);
        }
    }
    if let Some(reference) = normal {
        // Nanson's formula. K'N is the gradient of a function that grows outwards, whichever way
        // the cell is oriented.
        let mut n = [zero; 3];
        for a in 0..S {
            for r in 0..T {
                n[a] = inverse[r][a].mul_add(L::splat(reference[r]), n[a]);
            }
        }
        let length = dot::<L, S>(&n, &n).sqrt();
        for a in 0..S {
            (n[a] / length).store(&mut factors[NORMAL + a], part);
        }
        measure = if T == 1 {
            L::splat(1.0)
        } else {
            measure * length
        };
    }
    measure.store(&mut factors[MEASURE], part);
    inverse
}

/// Stores the factors of `u,ab = K[r][a] K[s][b] (u,rs - K[t][c] x[c],rs u,t)`. On a curve or
/// surface this is the covariant Hessian.
#[inline(always)]
fn second_order<L: Lanes, const T: usize, const S: usize>(
    inverse: &[[L; 3]; 3],
    curvature: &[[L; 3]; PAIRS.len()],
    factors: &mut [Batch],
    part: usize,
) {
    for (row, &(a, b)) in PAIRS[..pair_count(S)].iter().enumerate() {
        let factors = &mut factors[SECOND + PER_PAIR * row..][..PER_PAIR];
        let mut bend = [L::splat(0.0); 3];
        for (k, &(r, s)) in PAIRS[..pair_count(T)].iter().enumerate() {
            let mut factor = inverse[r][a] * inverse[s][b];
            if r != s {
                factor = inverse[s][a].mul_add(inverse[r][b], factor);
            }
            factor.store(&mut factors[3 + k], part);
            for c in 0..S {
                bend[c] = factor.mul_add(curvature[k][c], bend[c]);
            }
        }
        for t in 0..T {
            (-dot::<L, S>(&inverse[t], &bend)).store(&mut factors[t], part);
        }
    }
}

#[inline(always)]
fn diameter<L: Lanes, const S: usize>(
    coordinates: &[Batch],
    nodes: usize,
    vertices: usize,
    part: usize,
) -> L {
    let mut greatest = L::splat(0.0);
    for i in 1..vertices {
        for j in 0..i {
            let mut edge = [L::splat(0.0); 3];
            for a in 0..S {
                let axis = &coordinates[a * nodes..];
                edge[a] = L::load(&axis[i], part) - L::load(&axis[j], part);
            }
            let square = dot::<L, S>(&edge, &edge);
            greatest = L::select(greatest.less(square), square, greatest);
        }
    }
    greatest.sqrt()
}
