//! The order and the position of Lagrange nodes.
//!
//! A node of degree p is named by its *index*: p times the coordinates that it would have if the
//! nodes were equally spaced.

use super::CellShape::{self, *};
use super::orthonormal::gauss_lobatto;

/// How nodes are spread along an edge. The two agree up to degree 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// Equally, as in mesh files.
    Uniform,
    /// At the Gauss-Lobatto-Legendre points, which keep a high degree well conditioned.
    Lobatto,
}

/// The indices of the nodes strictly inside a shape.
pub(crate) fn interior(shape: CellShape, degree: usize) -> Vec<[usize; 3]> {
    let dim = shape.dim();
    if degree == 3 && matches!(shape, Quadrilateral | Hexahedron) {
        // Gmsh orders these as the vertices of a smaller cell.
        let shrink = |v: &[f64; 3]| std::array::from_fn(|a| v[a] as usize + usize::from(a < dim));
        return shape.vertices().iter().map(shrink).collect();
    }
    let range = |axis| if axis < dim { 1..degree } else { 0..1 };
    let mut indices = Vec::new();
    for k in range(2) {
        for j in range(1) {
            indices.extend(range(0).map(|i| [i, j, k]));
        }
    }
    indices.retain(|&[i, j, k]| match shape {
        Triangle | Tetrahedron => i + j + k < degree,
        Prism => i + j < degree,
        Pyramid => i.max(j) + k < degree,
        _ => true,
    });
    indices
}

/// [`CellShape::embed`] for indices.
pub(crate) fn embed(
    shape: CellShape,
    degree: usize,
    vertices: &[u8],
    index: [usize; 3],
) -> [usize; 3] {
    let p = degree as f64;
    let xi = shape.embed(vertices, index.map(|i| i as f64 / p));
    xi.map(|x| (x * p).round() as usize)
}

/// The indices of all nodes: those of the vertices, then inside each edge, each face and the cell.
pub(super) fn indices(shape: CellShape, degree: usize) -> Vec<[usize; 3]> {
    let mut indices = Vec::new();
    for dim in 0..=shape.dim() {
        for (entity, vertices) in shape.entities(dim).iter().enumerate() {
            let inside = interior(shape.entity_shape(dim, entity), degree);
            indices.extend(
                inside
                    .into_iter()
                    .map(|index| embed(shape, degree, vertices, index)),
            );
        }
    }
    indices
}

/// The coordinates of all nodes, in the order of [`indices`].
///
/// The nodes on an edge or a face are those of that shape, and have all its symmetries, so any
/// two cells agree on what they share.
pub(crate) fn nodes(shape: CellShape, degree: usize, spacing: Spacing) -> Vec<[f64; 3]> {
    let indices = indices(shape, degree).into_iter();
    if spacing == Spacing::Uniform || degree <= 2 {
        return indices
            .map(|index| index.map(|i| i as f64 / degree as f64))
            .collect();
    }
    let lobatto: Vec<_> = (0..=degree).map(gauss_lobatto).collect();
    let line = &lobatto[degree];
    let triangle = |i, j| {
        let b = barycentric(&[i, j, degree - i - j], &lobatto);
        (b[0], b[1])
    };
    let node = |[i, j, k]: [usize; 3]| match shape {
        Vertex | Segment | Quadrilateral | Hexahedron => [line[i], line[j], line[k]],
        Triangle | Prism => {
            let (x, y) = triangle(i, j);
            [x, y, line[k]]
        }
        Tetrahedron => {
            let b = barycentric(&[i, j, k, degree - i - j - k], &lobatto);
            [b[0], b[1], b[2]]
        }
        Pyramid if k == degree => [0.0, 0.0, 1.0],
        Pyramid => {
            // A transfinite blend, in collapsed coordinates, of the nodes on the four triangles.
            let ((x, z_x), (y, z_y)) = (triangle(i, k), triangle(j, k));
            let z = z_x + z_y - line[k];
            [x * (1.0 - z) / (1.0 - z_x), y * (1.0 - z) / (1.0 - z_y), z]
        }
    };
    indices.map(node).collect()
}

/// Isaac's recursive nodes on a simplex: a weighted mean of the nodes that the index names on
/// each facet, with Lobatto points as the weights. `lobatto[n]` holds the points of degree n.
fn barycentric(index: &[usize], lobatto: &[Vec<f64>]) -> Vec<f64> {
    let degree: usize = index.iter().sum();
    if index.len() == 2 {
        return index.iter().map(|&i| lobatto[degree][i]).collect();
    }
    let mut mean = vec![0.0; index.len()];
    let mut total = 0.0;
    for facet in 0..index.len() {
        let weight = lobatto[degree][degree - index[facet]];
        let mut rest = index.to_vec();
        rest.remove(facet);
        let mut on_facet = barycentric(&rest, lobatto);
        on_facet.insert(facet, 0.0);
        for (mean, b) in mean.iter_mut().zip(on_facet) {
            *mean += weight * b;
        }
        total += weight;
    }
    mean.into_iter().map(|b| b / total).collect()
}
