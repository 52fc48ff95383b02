//! The map from the reference cell to a batch of cells.

use super::jacobian::{
    INVERSE, PAIRS, PER_PAIR, SECOND, diameter, first_order, pair_count, second_derivative,
    second_order,
};
use super::piola::{self, Piola};
use super::product::{Panels, Product, reserve};
use super::tables::Tables;
use crate::element::Mapping;
use crate::kernel::DERIVATIVES;
use crate::mesh::{Block, MeshData};
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};

/// The maps of vector-valued elements, whose factors come last.
pub(super) const PIOLA: [Mapping; 2] = [Mapping::Covariant, Mapping::Contravariant];

/// What is computed besides the measure, the normal and K.
#[derive(Clone, Copy, Default)]
pub(super) struct Wants {
    pub position: bool,
    pub diameter: bool,
    pub second_derivatives: bool,
    /// For each of [`PIOLA`] that is used, the highest order of derivative.
    pub piola: [Option<usize>; 2],
}

impl Wants {
    pub const POSITION: Self = Self {
        position: true,
        diameter: false,
        second_derivatives: false,
        piola: [None; 2],
    };
}

/// The geometry of one batch.
#[derive(Default)]
pub(super) struct Geometry {
    /// The coordinates of each node that is read.
    nodes: Vec<[Batch; 3]>,
    /// By axis and node, relative to the first: a mesh far from zero then loses no more digits.
    coordinates: Vec<Batch>,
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
    /// Where those of each of [`PIOLA`] start.
    piola: [usize; 2],
}

impl<'a> Map<'a> {
    pub fn new(
        mesh: &'a MeshData,
        block: usize,
        facet: Option<u8>,
        xi: &[[f64; 3]],
        mut wants: Wants,
        tables: &mut Tables,
    ) -> Self {
        let block = &mesh.layout().blocks[block];
        let shape = block.cell_type.shape();
        let dim = shape.dim();
        // The derivative of a Piola map takes second derivatives of x.
        wants.second_derivatives |= !block.affine && wants.piola.contains(&Some(1));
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
                .get(std::slice::from_ref(block.cell_type.basis()), xi, order)
                .by_point(&derivatives, xi.len());
        }
        let mut stride = SECOND + usize::from(wants.second_derivatives) * PAIRS.len() * PER_PAIR;
        let piola = wants.piola.map(|order| {
            let start = stride;
            stride += order.map_or(0, piola::factor_count);
            start
        });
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
            stride,
            piola,
        }
    }

    /// Whether the factors are the same at every point.
    pub fn is_constant(&self) -> bool {
        self.distinct == 1
    }

    /// The chain rule: a physical derivative as a sum of reference derivatives, each times a
    /// factor or, with `None`, times 1. With a Piola map both are [rows](super::tables::row).
    pub fn chain(&self, mapping: Mapping, derivative: usize) -> Vec<(usize, Option<usize>)> {
        if let Some(kind) = PIOLA.iter().position(|&known| known == mapping) {
            let (component, derivative) = (derivative / DERIVATIVES, derivative % DERIVATIVES);
            let chain = piola::chain(component, derivative, self.dim, self.block.affine);
            let placed = |(row, factor)| (row, Some(self.piola[kind] + factor));
            return chain.into_iter().map(placed).collect();
        }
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
        reserve(&mut geometry.nodes, self.nodes.len());
        reserve(&mut geometry.coordinates, 3 * self.nodes.len());
        reserve(&mut geometry.derivatives, 3 * self.basis.rows);
        reserve(&mut geometry.factors, self.distinct * self.stride);
        reserve(&mut geometry.positions, 3 * self.xi.len());
    }

    /// Evaluates the map on each batch of cells, given by their positions.
    pub fn evaluate(
        &self,
        instructions: InstructionSet,
        cells: &[[u32; LANES]],
        geometry: &mut [Geometry],
    ) {
        macro_rules! dimensions {
            ($(($t:literal, $s:literal)),*) => {
                match (self.dim, self.space_dim) {
                    $(($t, $s) => {
                        instructions.run(Evaluation::<$t, $s>(self, cells, geometry));
                        if self.wants.piola != [None; 2] {
                            let geometry = &mut geometry[..cells.len()];
                            instructions.run(PiolaFactors::<$t, $s>(self, geometry));
                        }
                    })*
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
    &'a [[u32; LANES]],
    &'a mut [Geometry],
);

impl<const T: usize, const S: usize> Job for Evaluation<'_, T, S> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self(map, cells, geometry) = self;
        let geometry = &mut geometry[..cells.len()];
        // Numbers stored one by one cannot be loaded as a register at once, so all are gathered first.
        for (cells, geometry) in cells.iter().zip(geometry.iter_mut()) {
            if map.block.cell_type.shape().is_simplex() && map.block.affine {
                gather::<S>(map, &[0, 1, 2, 3][..=T], cells, &mut geometry.nodes);
            } else {
                gather::<S>(map, &map.nodes, cells, &mut geometry.nodes);
            }
        }
        for geometry in geometry {
            if map.block.affine {
                affine::<L, T, S>(map, geometry);
            } else {
                curved::<L, T, S>(map, geometry);
            }
            if map.wants.diameter {
                let vertices = &geometry.nodes[..map.block.cell_type.shape().vertices().len()];
                for part in 0..LANES / L::WIDTH {
                    diameter::<L, S>(vertices, part).store(&mut geometry.diameter, part);
                }
            }
        }
    }
}

/// The factors of the Piola maps, from what an [`Evaluation`] left.
struct PiolaFactors<'a, const T: usize, const S: usize>(&'a Map<'a>, &'a mut [Geometry]);

impl<const T: usize, const S: usize> Job for PiolaFactors<'_, T, S> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self(map, geometry) = self;
        for geometry in geometry {
            for point in 0..map.distinct {
                for part in 0..LANES / L::WIDTH {
                    piola_factors::<L, T, S>(map, geometry, point, part);
                }
            }
        }
    }
}

#[inline(always)]
fn piola_factors<L: Lanes, const T: usize, const S: usize>(
    map: &Map,
    geometry: &mut Geometry,
    point: usize,
    part: usize,
) {
    let (count, rows, zero) = (map.xi.len(), map.basis.rows, [[L::splat(0.0); 3]; 3]);
    let factors = &mut geometry.factors[point * map.stride..][..map.stride];
    let is_bent = !map.block.affine && map.wants.second_derivatives;
    let (mut tangents, mut inverse, mut curvature) = (zero, zero, [zero; 3]);
    for r in 0..T {
        for a in 0..S {
            inverse[r][a] = L::load(&factors[INVERSE + 3 * r + a], part);
            tangents[r][a] = if map.block.affine {
                L::load(&geometry.nodes[1 + r][a], part) - L::load(&geometry.nodes[0][a], part)
            } else {
                L::load(&geometry.derivatives[a * rows + r * count + point], part)
            };
            for s in 0..if is_bent { T } else { 0 } {
                let row = a * rows + (T + pair_count(r.max(s)) + r.min(s)) * count + point;
                curvature[r][s][a] = L::load(&geometry.derivatives[row], part);
            }
        }
    }
    let frame = Piola {
        dim: T,
        space_dim: S,
        tangents,
        inverse,
    };
    for kind in 0..PIOLA.len() {
        if let Some(order) = map.wants.piola[kind] {
            let (curvature, factors) = (
                is_bent.then_some(&curvature),
                &mut factors[map.piola[kind]..],
            );
            frame.store(PIOLA[kind], order, curvature, factors, part);
        }
    }
}

#[inline(always)]
fn gather<const S: usize>(
    map: &Map,
    locals: &[usize],
    cells: &[u32; LANES],
    nodes: &mut [[Batch; 3]],
) {
    let (per_cell, first) = (map.block.cell_type.node_count(), map.block.positions.start);
    let (indices, points, nodes) = (&map.block.nodes[..], map.points, &mut nodes[..locals.len()]);
    for lane in 0..LANES {
        let indices = &indices[(cells[lane] as usize - first) * per_cell..][..per_cell];
        for k in 0..locals.len() {
            let point = &points[indices[locals[k]] as usize];
            for a in 0..S {
                nodes[k][a].0[lane] = point[a];
            }
        }
    }
}

#[inline(always)]
fn affine<L: Lanes, const T: usize, const S: usize>(map: &Map, geometry: &mut Geometry) {
    let (nodes, zero) = (&geometry.nodes[..=T], L::splat(0.0));
    for part in 0..LANES / L::WIDTH {
        let mut tangents = [[zero; 3]; 3];
        for r in 0..T {
            for a in 0..S {
                tangents[r][a] = L::load(&nodes[1 + r][a], part) - L::load(&nodes[0][a], part);
            }
        }
        let inverse = first_order::<L, T, S>(&tangents, map.normal, &mut geometry.factors, part);
        if map.wants.second_derivatives {
            second_order::<L, T, S>(
                &inverse,
                &[[zero; 3]; PAIRS.len()],
                &mut geometry.factors,
                part,
            );
        }
        if map.wants.position {
            for (point, xi) in map.xi.iter().enumerate() {
                for a in 0..S {
                    let mut x = L::load(&nodes[0][a], part);
                    for r in 0..T {
                        x = tangents[r][a].mul_add(L::splat(xi[r]), x);
                    }
                    x.store(&mut geometry.positions[a * map.xi.len() + point], part);
                }
            }
        }
    }
}

#[inline(always)]
fn curved<L: Lanes, const T: usize, const S: usize>(map: &Map, geometry: &mut Geometry) {
    let (nodes, count, rows) = (
        &geometry.nodes[..map.nodes.len()],
        map.xi.len(),
        map.basis.rows,
    );
    for (k, node) in nodes.iter().enumerate() {
        for a in 0..S {
            for part in 0..LANES / L::WIDTH {
                let relative = L::load(&node[a], part) - L::load(&nodes[0][a], part);
                relative.store(&mut geometry.coordinates[a * nodes.len() + k], part);
            }
        }
    }
    let product = Product {
        matrix: &map.basis,
        columns: S,
        data: &geometry.coordinates,
        result: &mut geometry.derivatives,
    };
    product.run::<L>();
    for point in 0..count {
        let factors = &mut geometry.factors[point * map.stride..][..map.stride];
        let derivatives = &geometry.derivatives[point..];
        for part in 0..LANES / L::WIDTH {
            let mut tangents = [[L::splat(0.0); 3]; 3];
            for r in 0..T {
                for a in 0..S {
                    tangents[r][a] = L::load(&derivatives[a * rows + r * count], part);
                }
            }
            let inverse = first_order::<L, T, S>(&tangents, map.normal, factors, part);
            if map.wants.second_derivatives {
                let mut curvature = [[L::splat(0.0); 3]; PAIRS.len()];
                for k in 0..pair_count(T) {
                    for a in 0..S {
                        curvature[k][a] = L::load(&derivatives[a * rows + (T + k) * count], part);
                    }
                }
                second_order::<L, T, S>(&inverse, &curvature, factors, part);
            }
            if map.wants.position {
                for a in 0..S {
                    let x = L::load(&nodes[0][a], part)
                        + L::load(&derivatives[(a + 1) * rows - count], part);
                    x.store(&mut geometry.positions[a * count + point], part);
                }
            }
        }
    }
}
