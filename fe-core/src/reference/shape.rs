//! The reference cells and their sub-entities.

use std::array::from_fn;
use std::fmt;

/// The shape of a cell, whatever the degree of its geometry.
///
/// Vertices, edges and faces are numbered as in Gmsh, but every cell lies in the unit cube, with
/// vertex 0 at the origin and an edge along each axis.
///
/// ```text
///             2          3-----2
///             | \        |     |     y
///             |   \      |     |     |
/// 0-----1     0-----1    0-----1     +--x
/// ```
///
/// The tetrahedron and the pyramid add a vertex at (0, 0, 1) to the triangle and the
/// quadrilateral. The prism and the hexahedron add a copy of them at z = 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CellShape {
    /// A point.
    Vertex,
    /// The interval from 0 to 1.
    Segment,
    /// x, y ≥ 0 and x + y ≤ 1.
    Triangle,
    /// The unit square.
    Quadrilateral,
    /// x, y, z ≥ 0 and x + y + z ≤ 1.
    Tetrahedron,
    /// The unit cube.
    Hexahedron,
    /// The triangle times the segment.
    Prism,
    /// x, y, z ≥ 0 and max(x, y) + z ≤ 1.
    Pyramid,
}

use CellShape::*;

impl CellShape {
    /// Every shape.
    pub const ALL: &'static [Self] = &Self::EACH;

    /// As an array, whose length is no part of the API.
    pub(crate) const EACH: [Self; 8] = [
        Vertex,
        Segment,
        Triangle,
        Quadrilateral,
        Tetrahedron,
        Hexahedron,
        Prism,
        Pyramid,
    ];

    /// The topological dimension.
    pub const fn dim(self) -> usize {
        match self {
            Vertex => 0,
            Segment => 1,
            Triangle | Quadrilateral => 2,
            Tetrahedron | Hexahedron | Prism | Pyramid => 3,
        }
    }

    /// Whether this is a vertex, a segment, a triangle or a tetrahedron.
    pub const fn is_simplex(self) -> bool {
        matches!(self, Vertex | Segment | Triangle | Tetrahedron)
    }

    /// The length, area or volume of the reference cell; 1 for a vertex.
    pub const fn measure(self) -> f64 {
        match self {
            Vertex | Segment | Quadrilateral | Hexahedron => 1.0,
            Triangle | Prism => 0.5,
            Tetrahedron => 1.0 / 6.0,
            Pyramid => 1.0 / 3.0,
        }
    }

    /// The coordinates of the vertices.
    #[rustfmt::skip]
    pub const fn vertices(self) -> &'static [[f64; 3]] {
        match self {
            Vertex => &[[0., 0., 0.]],
            Segment => &[[0., 0., 0.], [1., 0., 0.]],
            Triangle => &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]],
            Quadrilateral => &[[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]],
            Tetrahedron => &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]],
            Hexahedron => &[
                [0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.],
                [0., 0., 1.], [1., 0., 1.], [1., 1., 1.], [0., 1., 1.],
            ],
            Prism => &[
                [0., 0., 0.], [1., 0., 0.], [0., 1., 0.],
                [0., 0., 1.], [1., 0., 1.], [0., 1., 1.],
            ],
            Pyramid => &[[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [0., 0., 1.]],
        }
    }

    /// The local vertices of each sub-entity of a dimension.
    ///
    /// The cell's own dimension gives the cell, and a higher one nothing. The vertices of a face
    /// run counterclockwise when seen from outside.
    #[rustfmt::skip]
    pub fn entities(self, dim: usize) -> &'static [&'static [u8]] {
        const VERTICES: &[&[u8]] = &[&[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7]];
        match (self, dim) {
            (_, 0) => &VERTICES[..self.vertices().len()],
            (Segment, 1) => &[&[0, 1]],
            (Triangle, 1) => &[&[0, 1], &[1, 2], &[2, 0]],
            (Triangle, 2) => &[&[0, 1, 2]],
            (Quadrilateral, 1) => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            (Quadrilateral, 2) | (Tetrahedron, 3) => &[&[0, 1, 2, 3]],
            (Tetrahedron, 1) => &[&[0, 1], &[1, 2], &[2, 0], &[3, 0], &[3, 2], &[3, 1]],
            (Tetrahedron, 2) => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            (Hexahedron, 1) => &[
                &[0, 1], &[0, 3], &[0, 4], &[1, 2], &[1, 5], &[2, 3],
                &[2, 6], &[3, 7], &[4, 5], &[4, 7], &[5, 6], &[6, 7],
            ],
            (Hexahedron, 2) => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3],
                &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            ],
            (Hexahedron, 3) => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
            (Prism, 1) => &[
                &[0, 1], &[0, 2], &[0, 3], &[1, 2], &[1, 4], &[2, 5], &[3, 4], &[3, 5], &[4, 5],
            ],
            (Prism, 2) => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            (Prism, 3) => &[&[0, 1, 2, 3, 4, 5]],
            (Pyramid, 1) => &[
                &[0, 1], &[0, 3], &[0, 4], &[1, 2], &[1, 4], &[2, 3], &[2, 4], &[3, 4],
            ],
            (Pyramid, 2) => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
            (Pyramid, 3) => &[&[0, 1, 2, 3, 4]],
            _ => &[],
        }
    }

    /// The shape of one of [`entities(dim)`](Self::entities).
    pub(crate) fn entity_shape(self, dim: usize, index: usize) -> Self {
        self.spanned_by(self.entities(dim)[index])
    }

    /// The sub-entities of codimension one. A vertex has none.
    pub fn facets(self) -> &'static [&'static [u8]] {
        match self {
            Vertex => &[],
            _ => self.entities(self.dim() - 1),
        }
    }

    /// Maps a point of a sub-entity's own reference cell into this cell.
    ///
    /// Vertex `k` of the sub-entity goes to `local_vertices[k]`, so two neighbours reach the same
    /// physical point if they list a shared facet's vertices in the same order. The order must be
    /// a rotation or a reflection of the one in [`entities`](Self::entities).
    pub(crate) fn embed(self, local_vertices: &[u8], xi: [f64; 3]) -> [f64; 3] {
        let origin = self.vertices()[usize::from(local_vertices[0])];
        let [s, t, u] = self.tangents(local_vertices);
        from_fn(|a| origin[a] + xi[0] * s[a] + xi[1] * t[a] + xi[2] * u[a])
    }

    /// The outward normal of a facet. Its length is the measure of the facet over the measure of
    /// the facet's own reference cell.
    pub(crate) fn facet_normal(self, facet: usize) -> [f64; 3] {
        let [s, t, _] = self.tangents(self.facets()[facet]);
        match self.dim() {
            1 => [if facet == 0 { -1.0 } else { 1.0 }, 0.0, 0.0],
            2 => [s[1], -s[0], 0.0],
            _ => from_fn(|a| s[(a + 1) % 3] * t[(a + 2) % 3] - s[(a + 2) % 3] * t[(a + 1) % 3]),
        }
    }

    /// The centre of mass.
    pub const fn centroid(self) -> [f64; 3] {
        match self {
            Vertex => [0.0; 3],
            Segment => [0.5, 0.0, 0.0],
            Triangle => [1.0 / 3.0, 1.0 / 3.0, 0.0],
            Quadrilateral => [0.5, 0.5, 0.0],
            Tetrahedron => [0.25; 3],
            Hexahedron => [0.5; 3],
            Prism => [1.0 / 3.0, 1.0 / 3.0, 0.5],
            Pyramid => [0.375, 0.375, 0.25],
        }
    }

    /// The greatest distance by which `xi` lies beyond the plane of a facet: zero in the cell,
    /// and infinite for a point that is not finite.
    pub(crate) fn distance_outside(self, xi: [f64; 3]) -> f64 {
        if !xi.iter().all(|x| x.is_finite()) {
            return f64::INFINITY;
        }
        let beyond = |(facet, vertices): (usize, &&[u8])| {
            let n = self.facet_normal(facet);
            let origin = self.vertices()[usize::from(vertices[0])];
            let height: f64 = (0..3).map(|a| n[a] * (xi[a] - origin[a])).sum();
            height / n.iter().map(|n| n * n).sum::<f64>().sqrt()
        };
        self.facets()
            .iter()
            .enumerate()
            .map(beyond)
            .fold(0.0, f64::max)
    }

    /// The shape whose product with a segment, along the last axis, is this one.
    pub(super) fn extruded_from(self) -> Option<Self> {
        match self {
            Quadrilateral => Some(Segment),
            Hexahedron => Some(Quadrilateral),
            Prism => Some(Triangle),
            _ => None,
        }
    }

    fn spanned_by(self, local_vertices: &[u8]) -> Self {
        match local_vertices.len() {
            1 => Vertex,
            2 => Segment,
            3 => Triangle,
            4 if self != Tetrahedron => Quadrilateral,
            _ => self,
        }
    }

    /// The images of a sub-entity's axes. Every reference face is a triangle or a parallelogram,
    /// so they determine the whole map.
    fn tangents(self, local_vertices: &[u8]) -> [[f64; 3]; 3] {
        let shape = self.spanned_by(local_vertices);
        let axis_ends = match shape {
            Quadrilateral | Hexahedron | Pyramid => [1, 3, 4],
            _ => [1, 2, 3],
        };
        let vertex = |k: usize| self.vertices()[usize::from(local_vertices[k])];
        let mut tangents = [[0.0; 3]; 3];
        for axis in 0..shape.dim() {
            tangents[axis] = from_fn(|a| vertex(axis_ends[axis])[a] - vertex(0)[a]);
        }
        tangents
    }
}

impl fmt::Display for CellShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Vertex => "vertex",
            Segment => "segment",
            Triangle => "triangle",
            Quadrilateral => "quadrilateral",
            Tetrahedron => "tetrahedron",
            Hexahedron => "hexahedron",
            Prism => "prism",
            Pyramid => "pyramid",
        })
    }
}
