//! Sampling a mesh and its fields at the nodes of VTK's cells.

use std::array::from_fn;

use fe_core::element::Mapping;
use fe_core::internal::*;
use fe_core::mesh::MeshData;
use fe_core::reference::{Basis, CellType};
use rustc_hash::FxHashMap;

use super::NodalField;
use super::cell::VtkCell;

/// An unstructured grid as VTK stores it.
#[derive(Default)]
pub(super) struct Grid {
    pub points: Vec<[f64; 3]>,
    pub connectivity: Vec<i64>,
    /// Where each cell ends in `connectivity`.
    pub offsets: Vec<i64>,
    pub types: Vec<u8>,
    /// The mesh's index of each cell.
    pub cells: Vec<u32>,
    /// For each field, its components at each point, or on each cell if it is constant there.
    pub values: Vec<Vec<f64>>,
}

impl Grid {
    /// All cells get one degree, the highest of the geometry and the fields, so that nothing is
    /// lost and neighbours share their nodes.
    pub fn new(mesh: &MeshData, fields: &[NodalField]) -> Self {
        let layout = mesh.layout();
        let mut degree = 1;
        let constant: Vec<_> = fields.iter().map(NodalField::is_constant).collect();
        let continuous = (fields.iter()).all(|f| f.is_constant() || f.dofs.is_continuous());
        let components: Vec<_> = fields.iter().map(NodalField::node_components).collect();
        for (index, block) in layout.blocks.iter().enumerate() {
            degree = degree.max(block.cell_type.degree());
            for element in fields.iter().map(|field| field.dofs.element(index)) {
                degree = degree.max(element.degree());
            }
        }
        let samplers: Vec<_> = (0..layout.blocks.len())
            .map(|block| BlockSampler::new(mesh, block, fields, degree))
            .collect();

        let mut grid = Self {
            values: vec![Vec::new(); fields.len()],
            ..Self::default()
        };
        let mut numbering = Numbering::new(layout.points.len());
        let mut patches = FxHashMap::default();
        let mut present = Vec::new();
        for (cell, &position) in layout.position_of.iter().enumerate() {
            let position = position as usize;
            present.clear();
            present.extend(
                fields
                    .iter()
                    .map(|field| field.dofs.support().contains(position)),
            );
            if !fields.is_empty() && !present.contains(&true) {
                continue;
            }
            for (f, field) in fields.iter().enumerate().filter(|&(f, _)| constant[f]) {
                let (node, width) = (field.dofs.cell_nodes(position)[0] as usize, components[f]);
                if std::mem::take(&mut present[f]) {
                    let basis = samplers[layout.block_of(position)].constants[f];
                    let values = field.values[node * width..][..width].iter();
                    grid.values[f].extend(values.map(|value| basis * value));
                } else {
                    grid.values[f].extend(std::iter::repeat_n(f64::NAN, width));
                }
            }
            let patch = match patches.get(&present) {
                _ if !continuous => cell,
                Some(&patch) => patch,
                None => {
                    patches.insert(present.clone(), patches.len());
                    patches.len() - 1
                }
            };
            let nodes = layout.nodes(position);
            let node = |k: usize| layout.points[nodes[k] as usize];
            let sampler = &samplers[layout.block_of(position)];
            let Samples { samples, mapped } = sampler.oriented(node);
            let mapped: Vec<_> = (fields.iter().zip(mapped).zip(&present))
                .map(|((field, sampler), &is_present)| {
                    let sampler = sampler.as_ref().filter(|_| is_present)?;
                    Some(sampler.values(position, field.values, field.node_components()))
                })
                .collect();
            for (index, sample) in samples.iter().enumerate() {
                let next = grid.points.len();
                let point = numbering.number(patch, &sample.vertices, nodes, next);
                grid.connectivity.push(point as i64);
                if point != next {
                    continue;
                }
                grid.points
                    .push(from_fn(|a| combine(&sample.geometry, |k| node(k)[a])));
                for (f, field) in fields.iter().enumerate().filter(|&(f, _)| !constant[f]) {
                    let dofs = field.dofs.cell_nodes(position);
                    let width = field.value_components();
                    grid.values[f].extend((0..width).map(|c| {
                        let value = |k: usize| field.values[dofs[k] as usize * components[f] + c];
                        match &mapped[f] {
                            Some(values) => values[index * width + c],
                            None if present[f] => combine(&sample.fields[f], value),
                            None => f64::NAN,
                        }
                    }));
                }
            }
            grid.offsets.push(grid.connectivity.len() as i64);
            grid.types.push(sampler.code);
            grid.cells.push(cell as u32);
        }
        grid
    }
}

/// The functions of a basis that do not vanish at a point, with their values.
type Weights = Vec<(usize, f64)>;

fn weights(basis: &Basis, points: &[[f64; 3]]) -> Vec<Weights> {
    /// Above the rounding error of a basis at its own nodes. Values there are then copied exactly.
    const NOISE: f64 = 1e-13;
    let table = basis.tabulate(points, 0);
    let at = |point| {
        let row = table.row(point, 0).iter().copied().enumerate();
        let weights: Weights = row.filter(|(_, weight)| weight.abs() > NOISE).collect();
        match weights[..] {
            [(only, weight)] if (weight - 1.0).abs() <= NOISE => vec![(only, 1.0)],
            _ => weights,
        }
    };
    (0..points.len()).map(at).collect()
}

fn combine(weights: &Weights, value: impl Fn(usize) -> f64) -> f64 {
    weights.iter().map(|&(k, weight)| weight * value(k)).sum()
}

/// What is needed at one node of a VTK cell.
struct Sample {
    /// The vertices of the vertex, edge or face that the node lies in, with their weights as whole
    /// numbers. Empty inside the cell.
    vertices: Vec<(usize, u32)>,
    geometry: Weights,
    fields: Vec<Weights>,
}

/// What is needed at all nodes of a VTK cell.
struct Samples<'a> {
    samples: Vec<Sample>,
    /// For each field whose functions differ from cell to cell, what takes the place of weights.
    mapped: Vec<Option<Sampler<'a>>>,
}

struct BlockSampler<'a> {
    code: u8,
    samples: Samples<'a>,
    /// For a solid: the same with two axes exchanged, which turns it inside out.
    mirrored: Option<Samples<'a>>,
    /// The derivatives of the geometry's basis along each axis, at the centroid.
    tangents: [Weights; 3],
    /// The first function of each field at the centroid.
    constants: Vec<f64>,
}

impl<'a> BlockSampler<'a> {
    fn new(mesh: &MeshData, block: usize, fields: &[NodalField<'a>], degree: usize) -> Self {
        let cell_type = mesh.layout().blocks[block].cell_type;
        let shape = cell_type.shape();
        let cell = VtkCell::new(shape, degree);
        let bases: Vec<_> = fields
            .iter()
            .map(|field| &field.dofs.element(block).components()[0])
            .collect();
        let at = |nodes: &[[f64; 3]]| {
            let mapped = fields.iter().map(|&NodalField { dofs, .. }| {
                let is_mapped = dofs.has_transformations() || dofs.mapping() != Mapping::Identity;
                is_mapped.then(|| Sampler::new(dofs, block, nodes))
            });
            Samples {
                samples: samples(cell_type, &bases, nodes, degree),
                mapped: mapped.collect(),
            }
        };
        let mirrored = (shape.dim() == 3).then(|| {
            let nodes: Vec<_> = cell.nodes.iter().map(|&[x, y, z]| [y, x, z]).collect();
            at(&nodes)
        });
        let centre = cell_type.basis().tabulate(&[shape.centroid()], 1);
        let first = |basis: &&Basis| basis.tabulate(&[shape.centroid()], 0).row(0, 0)[0];
        Self {
            constants: bases.iter().map(first).collect(),
            code: cell.code,
            samples: at(&cell.nodes),
            mirrored,
            tangents: from_fn(|a| centre.row(0, 1 + a).iter().copied().enumerate().collect()),
        }
    }

    /// The samples in the order that gives the cell a positive volume: VTK's volumes and
    /// integrals have the sign of the Jacobian.
    fn oriented(&self, node: impl Fn(usize) -> [f64; 3]) -> &Samples<'a> {
        let Some(mirrored) = &self.mirrored else {
            return &self.samples;
        };
        let origin = node(0);
        let tangent = |weights| from_fn(|a| combine(weights, |k| node(k)[a] - origin[a]));
        let [s, t, u]: [[f64; 3]; 3] = self.tangents.each_ref().map(tangent);
        let term = |a: usize, b: usize, c: usize| s[a] * (t[b] * u[c] - t[c] * u[b]);
        if term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1) < 0.0 {
            mirrored
        } else {
            &self.samples
        }
    }
}

fn samples(
    cell_type: CellType,
    bases: &[&Basis],
    nodes: &[[f64; 3]],
    degree: usize,
) -> Vec<Sample> {
    let linear = cell_type.linear();
    // A vertex's function is a product of at most three multiples of 1 / degree.
    let denominator = (degree as f64).powi(3);
    let mut fields: Vec<_> = bases
        .iter()
        .map(|basis| weights(basis, nodes).into_iter())
        .collect();
    let sample = |(vertices, geometry): (Weights, Weights)| {
        let whole = |(k, weight): (usize, f64)| (k, (weight * denominator).round() as u32);
        let mut vertices: Vec<_> = vertices.into_iter().map(whole).collect();
        vertices.retain(|&(_, weight)| weight > 0);
        if vertices.len() == linear.node_count() {
            vertices.clear();
        }
        Sample {
            vertices,
            geometry,
            fields: fields.iter_mut().filter_map(Iterator::next).collect(),
        }
    };
    let pairs = weights(linear.basis(), nodes)
        .into_iter()
        .zip(weights(cell_type.basis(), nodes));
    pairs.map(sample).collect()
}

/// Gives one number to a point that several cells have. A point is known by the mesh's vertices
/// around it and their weights, whichever way a cell is turned.
///
/// Only cells of one *patch*, which carry the same fields, share points. Thus a field ends sharply
/// at the edge of its region. With a discontinuous field, each cell is a patch.
struct Numbering {
    /// The vertices of patch 0, which are most points of most files.
    vertices: Vec<Option<usize>>,
    others: FxHashMap<(usize, [u64; 4]), usize>,
}

impl Numbering {
    fn new(node_count: usize) -> Self {
        Self {
            vertices: vec![None; node_count],
            others: FxHashMap::default(),
        }
    }

    /// The number of a point of the cell with these `nodes`; `next` if the point is new.
    fn number(
        &mut self,
        patch: usize,
        vertices: &[(usize, u32)],
        nodes: &[u32],
        next: usize,
    ) -> usize {
        match (patch, vertices) {
            (_, []) => next,
            (0, &[(k, _)]) => *self.vertices[nodes[k] as usize].get_or_insert(next),
            _ => {
                let mut key = [0; 4];
                for (entry, &(k, weight)) in key.iter_mut().zip(vertices) {
                    *entry = u64::from(nodes[k]) << 32 | u64::from(weight);
                }
                key.sort_unstable();
                *self.others.entry((patch, key)).or_insert(next)
            }
        }
    }
}
