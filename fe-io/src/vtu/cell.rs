//! VTK's cell types and the order of their nodes.
//!
//! A node of a cell of degree p is named by p times its reference coordinates. VTK numbers the
//! vertices as the reference cells do, but has its own order of edges and faces.

use std::array::from_fn;

use fe_core::reference::CellShape::{self, *};
use fe_core::reference::CellType;

/// How a shape is written at some degree.
pub(crate) struct VtkCell {
    /// VTK's number for the cell type.
    pub code: u8,
    /// The reference coordinates of the nodes, in VTK's order.
    pub nodes: Vec<[f64; 3]>,
}

impl VtkCell {
    pub fn new(shape: CellShape, degree: usize) -> Self {
        if shape == Pyramid && degree > 1 {
            // VTK has no Lagrange pyramid. A hexahedron whose top is drawn into the apex holds the
            // pyramid's rational functions exactly.
            let mut cell = Self::new(Hexahedron, degree);
            for [x, y, z] in &mut cell.nodes {
                *x *= 1.0 - *z;
                *y *= 1.0 - *z;
            }
            return cell;
        }
        // Linear, quadratic and Lagrange. More programs read the first two.
        let codes = match shape {
            Vertex => [1; 3],
            Segment => [3, 21, 68],
            Triangle => [5, 22, 69],
            Quadrilateral => [9, 28, 70],
            Tetrahedron => [10, 24, 71],
            Hexahedron => [12, 29, 72],
            Prism => [13, 32, 73],
            Pyramid => [14; 3],
            _ => unreachable!("every shape has a code"),
        };
        let scale = |index: [usize; 3]| index.map(|i| i as f64 / degree as f64);
        Self {
            code: codes[degree.min(3) - 1],
            nodes: indices(shape, degree).into_iter().map(scale).collect(),
        }
    }
}

pub(crate) fn indices(shape: CellShape, degree: usize) -> Vec<[usize; 3]> {
    let mut nodes = Vec::new();
    if shape.is_simplex() {
        simplex(&mut nodes, &[0, 1, 2, 3][..=shape.dim()], degree, [0; 4]);
        return nodes;
    }
    let vertex = |k: usize| shape.vertices()[k].map(|x| x as isize);
    nodes.extend((0..shape.vertices().len()).map(|k| vertex(k).map(|x| x as usize * degree)));
    for &frame in frames(shape, degree) {
        let origin = vertex(frame[0]);
        let axes = &frame[1..];
        let is_triangular = shape == Prism && matches!(frame, [0, 1, 2, ..] | [3, 4, 5]);
        let inner = degree - 1;
        for count in 0..inner.pow(axes.len() as u32) {
            let steps: [usize; 3] = from_fn(|axis| 1 + count / inner.pow(axis as u32) % inner);
            if is_triangular && steps[0] + steps[1] >= degree {
                continue;
            }
            nodes.push(from_fn(|a| {
                let along = |(&end, step)| (vertex(end)[a] - origin[a]) * step as isize;
                let offset: isize = axes.iter().zip(steps).map(along).sum();
                (origin[a] * degree as isize + offset) as usize
            }));
        }
    }
    nodes
}

/// The edges, faces and interior of a shape that is not a simplex. Each is given by an origin and
/// the ends of its axes; its nodes vary fastest along the first axis.
#[rustfmt::skip]
fn frames(shape: CellShape, degree: usize) -> &'static [&'static [usize]] {
    match shape {
        Quadrilateral => &[&[0, 1], &[1, 2], &[3, 2], &[0, 3], &[0, 1, 3]],
        Hexahedron if degree == 2 => &[
            &[0, 1], &[1, 2], &[3, 2], &[0, 3], &[4, 5], &[5, 6], &[7, 6], &[4, 7],
            &[0, 4], &[1, 5], &[2, 6], &[3, 7],
            &[0, 3, 4], &[1, 2, 5], &[0, 1, 4], &[3, 2, 7], &[0, 1, 3], &[4, 5, 7],
            &[0, 1, 3, 4],
        ],
        // The last two edges of a Lagrange hexahedron are swapped in files of version 1.0, the
        // version that both VTK and meshio accept. VTK 9 swaps them back as it reads.
        Hexahedron => &[
            &[0, 1], &[1, 2], &[3, 2], &[0, 3], &[4, 5], &[5, 6], &[7, 6], &[4, 7],
            &[0, 4], &[1, 5], &[3, 7], &[2, 6],
            &[0, 3, 4], &[1, 2, 5], &[0, 1, 4], &[3, 2, 7], &[0, 1, 3], &[4, 5, 7],
            &[0, 1, 3, 4],
        ],
        Prism => &[
            &[0, 1], &[1, 2], &[2, 0], &[3, 4], &[4, 5], &[5, 3], &[0, 3], &[1, 4], &[2, 5],
            &[0, 1, 2], &[3, 4, 5], &[0, 1, 3], &[1, 2, 4], &[2, 0, 5],
            &[0, 1, 2, 3],
        ],
        _ => &[],
    }
}

/// Appends the nodes of the simplex on `vertices`, moved by the barycentric index `base`. The
/// nodes inside a face or a cell are those of a smaller simplex.
fn simplex(nodes: &mut Vec<[usize; 3]>, vertices: &[usize], degree: usize, base: [usize; 4]) {
    const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
    const FACES: [[usize; 3]; 4] = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];
    let count = vertices.len();
    let mut push = |[from, to]: [usize; 2], step: usize| {
        let mut index = base;
        index[vertices[from]] += degree - step;
        index[vertices[to]] += step;
        nodes.push([index[1], index[2], index[3]]);
    };
    if degree == 0 {
        return push([0, 0], 0);
    }
    (0..count).for_each(|k| push([k, k], 0));
    for &edge in &EDGES[..count * (count - 1) / 2] {
        (1..degree).for_each(|step| push(edge, step));
    }
    let mut inside = |vertices: &[usize]| {
        if let Some(degree) = degree.checked_sub(vertices.len()) {
            let base = from_fn(|k| base[k] + usize::from(vertices.contains(&k)));
            simplex(nodes, vertices, degree, base);
        }
    };
    if count == 4 {
        FACES
            .iter()
            .for_each(|face| inside(&face.map(|k| vertices[k])));
    }
    if count >= 3 {
        inside(vertices);
    }
}

/// The nearest type that VTK has. The nodes that the two have in common come first in both.
pub(crate) fn complete_type(cell_type: CellType) -> CellType {
    use CellType::*;
    match cell_type {
        Triangle9 => Triangle10,
        Quadrilateral12 => Quadrilateral16,
        Pyramid14 => Pyramid13,
        _ => cell_type,
    }
}

pub(crate) fn node_at(cell_type: CellType, xi: [f64; 3]) -> usize {
    let is_there = |node: &[f64; 3]| (0..3).all(|a| (node[a] - xi[a]).abs() < 1e-9);
    let node = cell_type.nodes().iter().position(is_there);
    node.expect("VTK's nodes are equally spaced too, and a solid is symmetric in two axes")
}

/// The order of nodes that turns a solid inside out. It is its own inverse.
pub(crate) fn mirror(cell_type: CellType) -> Vec<usize> {
    let nodes = cell_type.nodes().iter();
    nodes
        .map(|&[x, y, z]| node_at(cell_type, [y, x, z]))
        .collect()
}
