//! The kinds of geometry that a cell can have.

use std::fmt;
use std::sync::OnceLock;

use super::lattice::{self, Spacing};
use super::{Basis, CellShape};

macro_rules! cell_types {
    ($($name:ident: $shape:ident, $nodes:literal, $degree:literal, $doc:literal;)*) => {
        /// A shape with the nodes that define its geometry, in Gmsh's order: vertices first, then
        /// equally spaced nodes on each edge, on each face and inside.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum CellType {
            $(#[doc = $doc] $name,)*
        }

        impl CellType {
            /// Every cell type.
            pub const ALL: &'static [Self] = &[$(Self::$name),*];

            /// The reference cell.
            pub const fn shape(self) -> CellShape {
                match self {
                    $(Self::$name => CellShape::$shape,)*
                }
            }

            /// The number of nodes.
            pub const fn node_count(self) -> usize {
                match self {
                    $(Self::$name => $nodes,)*
                }
            }

            /// The polynomial degree of the geometry along an edge; 1 for a vertex.
            pub const fn degree(self) -> usize {
                match self {
                    $(Self::$name => $degree,)*
                }
            }
        }
    };
}

cell_types! {
    Vertex: Vertex, 1, 1, "A point.";
    Segment2: Segment, 2, 1, "A straight segment.";
    Segment3: Segment, 3, 2, "A quadratic segment.";
    Segment4: Segment, 4, 3, "A cubic segment.";
    Triangle3: Triangle, 3, 1, "A straight triangle.";
    Triangle6: Triangle, 6, 2, "A quadratic triangle.";
    Triangle9: Triangle, 9, 3, "A cubic triangle without its centre node.";
    Triangle10: Triangle, 10, 3, "A cubic triangle.";
    Quadrilateral4: Quadrilateral, 4, 1, "A bilinear quadrilateral.";
    Quadrilateral8: Quadrilateral, 8, 2, "A quadratic quadrilateral with nodes on its edges only.";
    Quadrilateral9: Quadrilateral, 9, 2, "A biquadratic quadrilateral.";
    Quadrilateral12: Quadrilateral, 12, 3, "A cubic quadrilateral with nodes on its edges only.";
    Quadrilateral16: Quadrilateral, 16, 3, "A bicubic quadrilateral.";
    Tetrahedron4: Tetrahedron, 4, 1, "A straight tetrahedron.";
    Tetrahedron10: Tetrahedron, 10, 2, "A quadratic tetrahedron.";
    Tetrahedron20: Tetrahedron, 20, 3, "A cubic tetrahedron.";
    Hexahedron8: Hexahedron, 8, 1, "A trilinear hexahedron.";
    Hexahedron20: Hexahedron, 20, 2, "A quadratic hexahedron with nodes on its edges only.";
    Hexahedron27: Hexahedron, 27, 2, "A triquadratic hexahedron.";
    Hexahedron64: Hexahedron, 64, 3, "A tricubic hexahedron.";
    Prism6: Prism, 6, 1, "A prism with straight edges.";
    Prism15: Prism, 15, 2, "A quadratic prism with nodes on its edges only.";
    Prism18: Prism, 18, 2, "A quadratic prism.";
    Pyramid5: Pyramid, 5, 1, "A pyramid with straight edges.";
    Pyramid13: Pyramid, 13, 2, "A quadratic pyramid with nodes on its edges only.";
    Pyramid14: Pyramid, 14, 2, "A quadratic pyramid.";
}

impl CellType {
    /// The type of the same shape whose only nodes are the vertices.
    pub const fn linear(self) -> Self {
        match self.shape() {
            CellShape::Vertex => Self::Vertex,
            CellShape::Segment => Self::Segment2,
            CellShape::Triangle => Self::Triangle3,
            CellShape::Quadrilateral => Self::Quadrilateral4,
            CellShape::Tetrahedron => Self::Tetrahedron4,
            CellShape::Hexahedron => Self::Hexahedron8,
            CellShape::Prism => Self::Prism6,
            CellShape::Pyramid => Self::Pyramid5,
        }
    }

    /// The reference coordinates of the nodes.
    pub fn nodes(self) -> &'static [[f64; 3]] {
        &self.geometry().nodes
    }

    /// The functions that map the reference cell to a physical one, one for each node.
    pub fn basis(self) -> &'static Basis {
        &self.geometry().basis
    }

    fn geometry(self) -> &'static Geometry {
        static CACHE: [OnceLock<Geometry>; CellType::ALL.len()] =
            [const { OnceLock::new() }; CellType::ALL.len()];
        CACHE[self as usize].get_or_init(|| {
            let (shape, degree) = (self.shape(), self.degree());
            let mut nodes = lattice::nodes(shape, degree, Spacing::Uniform);
            let complete = nodes.len() == self.node_count();
            nodes.truncate(self.node_count());
            let basis = if complete {
                Basis::lagrange(shape, degree, Spacing::Uniform)
            } else {
                Basis::serendipity(shape, degree, &nodes)
            };
            Geometry { nodes, basis }
        })
    }
}

struct Geometry {
    nodes: Vec<[f64; 3]>,
    basis: Basis,
}

impl fmt::Display for CellType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-node {}", self.node_count(), self.shape())
    }
}

impl CellType {
    /// The number of this type in Gmsh's files, whose order of nodes it has too.
    pub const fn gmsh_code(self) -> usize {
        use CellType::*;
        match self {
            Segment2 => 1,
            Triangle3 => 2,
            Quadrilateral4 => 3,
            Tetrahedron4 => 4,
            Hexahedron8 => 5,
            Prism6 => 6,
            Pyramid5 => 7,
            Segment3 => 8,
            Triangle6 => 9,
            Quadrilateral9 => 10,
            Tetrahedron10 => 11,
            Hexahedron27 => 12,
            Prism18 => 13,
            Pyramid14 => 14,
            Vertex => 15,
            Quadrilateral8 => 16,
            Hexahedron20 => 17,
            Prism15 => 18,
            Pyramid13 => 19,
            Triangle9 => 20,
            Triangle10 => 21,
            Segment4 => 26,
            Tetrahedron20 => 29,
            Quadrilateral16 => 36,
            Quadrilateral12 => 39,
            Hexahedron64 => 92,
        }
    }
}
