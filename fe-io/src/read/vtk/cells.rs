//! VTK's cells as elements of a mesh.

use fe_core::reference::CellShape;
use fe_core::reference::CellType::{self, *};

use crate::read::error::FaultKind;
use crate::read::order::{self, distance_squared, with_nodes};

pub(super) const POLY_VERTEX: usize = 2;
pub(super) const POLY_LINE: usize = 4;
pub(super) const STRIP: usize = 6;
pub(super) const POLYGON: usize = 7;
pub(super) const PIXEL: usize = 8;
pub(super) const VOXEL: usize = 11;
const EMPTY: usize = 0;
const LAGRANGE_HEXAHEDRON: usize = 72;

/// How to make elements of the cells of one type and length.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub code: usize,
    pub len: usize,
    pub cell_type: CellType,
    order: &'static [usize],
}

impl Recipe {
    pub const EMPTY: Self = Self {
        code: EMPTY,
        len: 0,
        cell_type: Vertex,
        order: &[0],
    };

    pub fn new(code: usize, len: usize, label: u64) -> Result<Self, FaultKind> {
        let refuse = |what: &str, remedy: &str| {
            FaultKind::Unsupported(format!(
                "cell {label} is {what} with {len} points (VTK type {code}), which has no reader; \
                 {remedy}"
            ))
        };
        let divide = "divide it first, with ParaView's Tetrahedralize filter for example";
        let lagrange = |shape| {
            let cell_type = with_nodes(shape, len).filter(|&t| is_complete(t));
            cell_type.ok_or_else(|| refuse("a Lagrange cell", "save the mesh with a lower degree"))
        };
        let cell_type = match code {
            EMPTY | 1 | POLY_VERTEX => Vertex,
            3 | POLY_LINE => Segment2,
            5 | STRIP => Triangle3,
            POLYGON if len <= 3 => Triangle3,
            POLYGON if len > 4 => return Err(refuse("a polygon", divide)),
            POLYGON | PIXEL | 9 => Quadrilateral4,
            10 => Tetrahedron4,
            VOXEL | 12 => Hexahedron8,
            13 => Prism6,
            14 => Pyramid5,
            21 => Segment3,
            22 => Triangle6,
            23 => Quadrilateral8,
            24 => Tetrahedron10,
            25 => Hexahedron20,
            26 => Prism15,
            27 => Pyramid13,
            28 => Quadrilateral9,
            29 => Hexahedron27,
            32 => Prism18,
            35 => Segment4,
            68 => lagrange(CellShape::Segment)?,
            69 => lagrange(CellShape::Triangle)?,
            70 => lagrange(CellShape::Quadrilateral)?,
            71 => lagrange(CellShape::Tetrahedron)?,
            LAGRANGE_HEXAHEDRON => lagrange(CellShape::Hexahedron)?,
            73 => lagrange(CellShape::Prism)?,
            15 | 16 | 41 | 42 => return Err(refuse("a polyhedron", divide)),
            75..=81 => return Err(refuse("a Bézier cell", "save Lagrange cells")),
            _ => return Err(refuse("a cell", divide)),
        };
        let needed = cell_type.node_count();
        let fits = match code {
            EMPTY => len == 0,
            POLY_VERTEX | POLY_LINE | STRIP => len >= needed,
            _ => len == needed,
        };
        if !fits {
            return Err(FaultKind::Malformed(format!(
                "cell {label} lists {len} points, but VTK type {code} ({cell_type}) needs \
                 {needed}; correct the type or save the mesh again"
            )));
        }
        let order: &[usize] = match code {
            PIXEL => &[0, 1, 3, 2],
            VOXEL => &[0, 1, 3, 2, 4, 5, 7, 6],
            _ => order::vtk(cell_type),
        };
        Ok(Self {
            code,
            len,
            cell_type,
            order,
        })
    }

    /// The place of each node in the list, if every such cell is one element in one order.
    pub fn fixed_order(&self) -> Option<&'static [usize]> {
        (self.len == self.order.len() && self.code != LAGRANGE_HEXAHEDRON).then_some(self.order)
    }

    /// Gives `add` the nodes of each element of a cell: several for a polyline or a strip.
    #[inline]
    pub fn elements(
        &self,
        listed: &mut [u32],
        point: impl Fn(u32) -> [f64; 3],
        mut add: impl FnMut(&[u32]),
    ) {
        if self.code == LAGRANGE_HEXAHEDRON && self.cell_type.degree() > 1 {
            self.settle_edges(listed, point);
        }
        let mut nodes = [0; Hexahedron64.node_count()];
        for (k, listed) in listed.windows(self.order.len()).enumerate() {
            for (node, &place) in nodes.iter_mut().zip(self.order) {
                *node = listed[place];
            }
            if self.code == STRIP && k % 2 == 1 {
                nodes.swap(0, 1);
            }
            add(&nodes[..listed.len()]);
        }
    }

    /// VTK 9 swapped the last two edges of the Lagrange hexahedron, and converters keep the nodes
    /// but not the file's version. Where the nodes lie tells which order a cell has.
    fn settle_edges(&self, listed: &mut [u32], point: impl Fn(u32) -> [f64; 3]) {
        let inner = self.cell_type.degree() - 1;
        // In Gmsh's order, the edges that rise from vertices 2 and 3 are numbers 6 and 7.
        let [a, b] = [6, 7].map(|edge| self.order[8 + edge * inner]);
        let gap = |place: usize, vertex: usize| {
            distance_squared(point(listed[place]), point(listed[vertex]))
        };
        let cost = |a, b| gap(a, 2) + gap(a + inner - 1, 6) + gap(b, 3) + gap(b + inner - 1, 7);
        if cost(b, a) < cost(a, b) {
            (0..inner).for_each(|k| listed.swap(a + k, b + k));
        }
    }
}

/// A Lagrange cell with the node count of a serendipity type has different degrees along its axes.
fn is_complete(cell_type: CellType) -> bool {
    !matches!(
        cell_type,
        Triangle9 | Quadrilateral8 | Quadrilateral12 | Hexahedron20 | Prism15
    )
}
