//! Disks, annuli, balls and spheres.
//!
//! Each is a few blocks with a grid in each. A map that is smooth on each block places all the
//! nodes, not only those on the boundary, so that curved cells keep their full order of accuracy.

use std::{
    array::from_fn,
    collections::HashMap,
    f64::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, TAU},
};

use super::{grid, refuse};
use crate::mesh::{
    CellList, Mesh, MeshError,
    data::{Source, check_size},
    geometry::{Vec3, add_scaled, combine, cross, dot, max_norm, pad},
    groups::facet_element,
};
use crate::reference::{CellShape, CellType};

impl Mesh<2> {
    /// A disk of triangles or quadrilaterals, with about `divisions` cells along a radius and the
    /// facet group `boundary`, all of whose nodes lie on the circle.
    pub fn disk(
        centre: [f64; 2],
        radius: f64,
        divisions: usize,
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::from_source(solid(pad(centre), radius, divisions, cell_type, 2)?)
    }

    /// A ring of triangles or quadrilaterals between an inner and an outer radius, with the facet
    /// groups `inner` and `outer`.
    ///
    /// It has at least `divisions` cells across and eight times as many round, and more of either
    /// as needed for cells about as long as wide. Cells grow in proportion to the radius.
    pub fn annulus(
        centre: [f64; 2],
        radii: [f64; 2],
        divisions: usize,
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::from_source(annulus(pad(centre), radii, divisions, cell_type)?)
    }
}

impl Mesh<3> {
    /// A ball of tetrahedra or hexahedra, with about `divisions` cells along a radius and the
    /// facet group `boundary`, all of whose nodes lie on the sphere.
    pub fn ball(
        centre: [f64; 3],
        radius: f64,
        divisions: usize,
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::from_source(solid(centre, radius, divisions, cell_type, 3)?)
    }

    /// The surface of a ball: an icosahedron of triangles or a cube of quadrilaterals, with
    /// `divisions` cells along each edge and every node on the sphere. Cells run counterclockwise
    /// when seen from outside.
    pub fn sphere(
        centre: [f64; 3],
        radius: f64,
        divisions: usize,
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::from_source(sphere(centre, radius, divisions, cell_type)?)
    }
}

fn check(
    centre: Vec3,
    radius: f64,
    divisions: usize,
    cell_type: CellType,
    dim: usize,
) -> Result<(), MeshError> {
    let shape = cell_type.shape();
    if shape.dim() != dim || matches!(shape, CellShape::Prism | CellShape::Pyramid) {
        let allowed = ["triangles or quadrilaterals", "tetrahedra or hexahedra"][dim - 2];
        return refuse(format!(
            "{cell_type:?} cells do not fill this shape; use {allowed}"
        ));
    }
    if !(radius > 0.0 && radius.is_finite()) {
        return refuse(format!(
            "the radius is {radius:?}; it must be positive and finite"
        ));
    }
    if let Some(x) = centre.iter().find(|x| !x.is_finite()) {
        return refuse(format!(
            "a coordinate of the centre is {x}; each must be finite"
        ));
    }
    if divisions == 0 {
        return refuse("the number of divisions is 0; it must be at least 1".to_owned());
    }
    Ok(())
}

fn normalised(x: Vec3) -> Vec3 {
    x.map(|c| c / dot(x, x).sqrt())
}

/// The corners, on the unit sphere, and the outward faces of a hexagon or an icosahedron.
fn polytope(dim: usize) -> (Vec<Vec3>, Vec<Vec<usize>>) {
    if dim == 2 {
        let corner = |k: i32| (f64::from(k) * FRAC_PI_3).sin_cos();
        let corners = (0..6).map(corner).map(|(y, x)| [x, y, 0.0]);
        return (
            corners.collect(),
            (0..6).map(|k| vec![k, (k + 1) % 6]).collect(),
        );
    }
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let corner = |k: usize| {
        let x = [0.0, [1.0, -1.0][k % 2], [golden, -golden][k / 2 % 2]];
        normalised(from_fn(|i| x[(i + k / 4) % 3]))
    };
    let x: Vec<_> = (0..12).map(corner).collect();
    let adjacent = |a: usize, b: usize| dot(x[a], x[b]) > 0.0;
    let triples =
        (0..12).flat_map(|a| (a + 1..12).flat_map(move |b| (a + 1..12).map(move |c| [a, b, c])));
    let faces = triples.filter(|&[a, b, c]| {
        adjacent(a, b) && adjacent(b, c) && adjacent(c, a) && dot(x[a], cross(x[b], x[c])) > 0.1
    });
    let faces = faces.map(Vec::from).collect();
    (x, faces)
}

/// The corners, at ±1, and the outward faces of a square or a cube.
fn cube(dim: usize) -> (Vec<Vec3>, Vec<Vec<usize>>) {
    let shape = [CellShape::Quadrilateral, CellShape::Hexahedron][dim - 2];
    let corner = |x: &Vec3| from_fn(|i| if i < dim { 2.0 * x[i] - 1.0 } else { 0.0 });
    let face = |face: &&[u8]| face.iter().map(|&v| usize::from(v)).collect();
    (
        shape.vertices().iter().map(corner).collect(),
        shape.facets().iter().map(face).collect(),
    )
}

/// From a face of a [`polytope`] to the unit sphere, at even steps of angle along its edges.
fn from_polytope(weights: &[f64], corners: &[Vec3]) -> Vec3 {
    let (angle, sum) = (
        dot(corners[0], corners[1]).acos(),
        weights.iter().sum::<f64>(),
    );
    let weights: Vec<_> = weights.iter().map(|w| (angle * w / sum).sin()).collect();
    normalised(combine(&weights, corners))
}

/// From the surface of a [`cube`] to the unit sphere, at even steps of angle.
fn from_cube(x: Vec3) -> Vec3 {
    normalised(x.map(|c| (FRAC_PI_4 * c).tan()))
}

fn sphere(centre: Vec3, radius: f64, n: usize, cell_type: CellType) -> Result<Source, MeshError> {
    check(centre, radius, n, cell_type, 2)?;
    let is_simplex = cell_type.shape().is_simplex();
    let (corners, faces) = if is_simplex { polytope(3) } else { cube(3) };
    let blocks = faces.into_iter().map(|face| (face, vec![n; 2])).collect();
    let place = |weights: &[f64], corners: &[Vec3]| match is_simplex {
        true => add_scaled(centre, radius, from_polytope(weights, corners)),
        false => add_scaled(centre, radius, from_cube(combine(weights, corners))),
    };
    Blocks {
        corners,
        blocks,
        sides: Vec::new(),
    }
    .fill(cell_type, &place)
}

fn solid(
    centre: Vec3,
    radius: f64,
    n: usize,
    cell_type: CellType,
    dim: usize,
) -> Result<Source, MeshError> {
    check(centre, radius, n, cell_type, dim)?;
    if cell_type.shape().is_simplex() {
        let (mut corners, faces) = polytope(dim);
        let middle = corners.len();
        corners.push([0.0; 3]);
        let cone = |face: Vec<usize>| ([vec![middle], face].concat(), vec![n; dim]);
        let blocks = faces.into_iter().map(cone).collect();
        let sides = vec![("boundary", 0..middle)];
        return Blocks {
            corners,
            blocks,
            sides,
        }
        .fill(cell_type, &|weights, corners| {
            let r = 1.0 - weights[0];
            if r == 0.0 {
                return centre;
            }
            // The rounding fades towards the centre, where it would not be smooth.
            let round = from_polytope(&weights[1..], &corners[1..]);
            let flat = combine(weights, corners).map(|c| c * (1.0 - r * r));
            add_scaled(centre, radius, add_scaled(flat, r.powi(3), round))
        });
    }
    // A core, and a block on each of its faces. Its corners are at two thirds of the radius.
    let core = 0.65 / (dim as f64).sqrt();
    let (mut corners, faces) = cube(dim);
    let count = corners.len();
    corners.extend(corners.clone().iter().map(|x| x.map(|c| c * core)));
    let mut blocks = vec![((count..2 * count).collect(), vec![n; dim])];
    for face in faces {
        let inner: Vec<_> = face.iter().map(|v| v + count).collect();
        blocks.push(match dim {
            2 => (
                vec![face[0], face[1], inner[1], inner[0]],
                vec![n, n.div_ceil(2)],
            ),
            _ => ([inner, face].concat(), vec![n, n, n.div_ceil(2)]),
        });
    }
    let sides = vec![("boundary", 0..count)];
    Blocks {
        corners,
        blocks,
        sides,
    }
    .fill(cell_type, &|weights, corners| {
        let mut x = combine(weights, corners);
        let r = max_norm(x);
        if r > core {
            let (t, on_cube) = ((r - core) / (1.0 - core), x.map(|c| c / r));
            x = add_scaled(on_cube.map(|c| c * core * (1.0 - t)), t, from_cube(on_cube));
        }
        add_scaled(centre, radius, x)
    })
}

fn annulus(
    centre: Vec3,
    [inner, outer]: [f64; 2],
    n: usize,
    cell_type: CellType,
) -> Result<Source, MeshError> {
    check(centre, outer, n, cell_type, 2)?;
    let width = (outer / inner).ln();
    if !(width > 0.0 && width.is_finite()) {
        return refuse(format!(
            "the radii are {inner:?} and {outer:?}; give the inner one first, and above zero"
        ));
    }
    // In the logarithm of the radius and the angle, squares stay squares.
    let across = ((8.0 * width / TAU).round() as usize)
        .max(1)
        .saturating_mul(n);
    let round = ((FRAC_PI_2 / width).round() as usize)
        .max(2)
        .saturating_mul(n);
    // A corner holds the fraction of the width, and the number of right angles.
    let corners = (0..8)
        .map(|k| [f64::from(k / 4), f64::from(k % 4), 0.0])
        .collect();
    let quarter = |k: usize| {
        (
            vec![k, 4 + k, 4 + (k + 1) % 4, (k + 1) % 4],
            vec![across, round],
        )
    };
    let blocks = (0..4).map(quarter).collect();
    let sides = vec![("inner", 0..4), ("outer", 4..8)];
    Blocks {
        corners,
        blocks,
        sides,
    }
    .fill(cell_type, &|weights, corners| {
        let (sin, cos) = (FRAC_PI_2 * (corners[0][1] + weights[2] + weights[3])).sin_cos();
        let radius = inner * (width * (weights[1] + weights[2])).exp();
        add_scaled(centre, radius, [cos, sin, 0.0])
    })
}

/// A coarse mesh of simplices, squares or cubes.
struct Blocks {
    corners: Vec<Vec3>,
    /// The corners of each block, and its divisions along each of its axes.
    blocks: Vec<(Vec<usize>, Vec<usize>)>,
    /// The name of each group of facets, and the corners that span it.
    sides: Vec<(&'static str, std::ops::Range<usize>)>,
}

/// The position of a node, from its weights on the corners of its block, and those corners.
type Place<'a> = &'a dyn Fn(&[f64], &[Vec3]) -> Vec3;

impl Blocks {
    fn fill(&self, cell_type: CellType, place: Place) -> Result<Source, MeshError> {
        let dim = cell_type.shape().dim();
        let is_simplex = self.blocks[0].0.len() == dim + 1;
        let boxes = |(_, n): &(_, Vec<usize>)| n.iter().copied().fold(1, usize::saturating_mul);
        let boxes = self.blocks.iter().map(boxes).fold(0, usize::saturating_add);
        check_size(
            boxes.saturating_mul(cell_type.degree().pow(dim as u32)),
            boxes,
        )?;
        // Every node lies at a multiple of one over this, along each axis of its block.
        let last = &self.blocks[self.blocks.len() - 1].1;
        let steps = (last[0] * last[dim - 1] * cell_type.degree()) as i128;
        let whole = steps.pow(if is_simplex { 1 } else { dim as u32 });

        let (mut points, mut side_of, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
        let mut shared = HashMap::new();
        let mut grid = Source::default();
        for (index, (block, divisions)) in self.blocks.iter().enumerate() {
            if index == 0 || *divisions != self.blocks[index - 1].1 {
                grid = grid::uniform(&[0.0; 3], &[1.0; 3], divisions, cell_type)?;
            }
            let corners: Vec<_> = block.iter().map(|&corner| self.corners[corner]).collect();
            let mut number = |xi: &Vec3| {
                let at = xi.map(|xi| (xi * steps as f64).round() as i128);
                let weights = corner_weights(&at[..dim], steps, is_simplex)?;
                let mut key: Vec<_> = block
                    .iter()
                    .copied()
                    .zip(weights.iter().copied())
                    .filter(|entry| entry.1 > 0)
                    .collect();
                key.sort_unstable();
                let side = self
                    .sides
                    .iter()
                    .position(|(_, span)| key.iter().all(|entry| span.contains(&entry.0)));
                let mut add = || {
                    let weights: Vec<_> =
                        weights.iter().map(|&w| w as f64 / whole as f64).collect();
                    points.push(place(&weights, &corners));
                    side_of.push(side);
                    points.len() as u32 - 1
                };
                Some(if key.len() == block.len() {
                    add()
                } else {
                    *shared.entry(key).or_insert_with(add)
                })
            };
            let numbers: Vec<Option<u32>> = grid.points.iter().map(&mut number).collect();
            for cell in 0..grid.cells.len() {
                let cell = grid
                    .cells
                    .nodes(cell)
                    .iter()
                    .map(|&node| numbers[node as usize]);
                if cell.clone().all(|number| number.is_some()) {
                    nodes.extend(cell.flatten());
                }
            }
        }
        let mut source = Source {
            points,
            cells: CellList::uniform(cell_type, nodes),
            ..Source::default()
        };
        for (side, (name, _)) in self.sides.iter().enumerate() {
            let mut members = Vec::new();
            for (facet, vertices) in cell_type.shape().facets().iter().enumerate() {
                let element = facet_element(cell_type, facet);
                for cell in 0..source.cells.len() {
                    let nodes = source.cells.nodes(cell);
                    if vertices
                        .iter()
                        .all(|&v| side_of[nodes[usize::from(v)] as usize] == Some(side))
                    {
                        members.push(source.tag_facet(cell, &element));
                    }
                }
            }
            source.add_group(dim - 1, name, members);
        }
        Ok(source)
    }
}

/// The exact weights on a block's corners of the point `at / steps` of the unit box. A simplex is
/// the part x ≥ y ≥ z of the box, which the cells of a grid fill; a point outside it has none.
fn corner_weights(at: &[i128], steps: i128, is_simplex: bool) -> Option<Vec<i128>> {
    if is_simplex {
        let chain = [&[steps], at, &[0]].concat();
        let weights: Vec<_> = chain.windows(2).map(|pair| pair[0] - pair[1]).collect();
        return weights.iter().all(|&weight| weight >= 0).then_some(weights);
    }
    let weight = |corner: &Vec3| {
        let factors = at.iter().zip(corner);
        factors
            .map(|(&at, &end)| if end == 0.0 { steps - at } else { at })
            .product()
    };
    Some(
        CellShape::Hexahedron.vertices()[..1 << at.len()]
            .iter()
            .map(weight)
            .collect(),
    )
}
