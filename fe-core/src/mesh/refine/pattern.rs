//! The ways to cut a reference cell. A refinement uses few of them, each for many cells.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use crate::mesh::geometry::{Jacobian, Vec3, add_scaled, sub};
use crate::reference::Stencil;
use crate::reference::{CellShape, CellType};

/// A coordinate or a bilinear weight of a node, as an integer. Cuts halve edges and cubic cells
/// have nodes at thirds, so the product is whole but for rounding.
pub(super) fn whole(fraction: f64) -> u32 {
    (fraction * f64::from(9 << 24)).round() as u32
}

/// The pairs of opposite edges of a tetrahedron. The midpoints of each span a diagonal of the
/// octahedron that is left when the corners are cut off.
pub(super) const DIAGONALS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]];

/// The vertices of each child, in the parent's reference coordinates and with its orientation.
pub(super) type Cut = Vec<Vec<Vec3>>;

pub(super) fn midpoint(a: Vec3, b: Vec3) -> Vec3 {
    from_fn(|i| 0.5 * (a[i] + b[i]))
}

/// Halves every edge. Only a tetrahedron reads `diagonal`, an index into [`DIAGONALS`].
pub(super) fn uniform_cut(shape: CellShape, diagonal: usize) -> Cut {
    let vertices = shape.vertices();
    let mid = |a: usize, b: usize| midpoint(vertices[a], vertices[b]);
    let corner = |a| (0..vertices.len()).map(|b| mid(a, b)).collect();
    let mut cut: Cut = (0..vertices.len()).map(corner).collect();
    let inner_triangle = |z| [mid(1, 2), mid(2, 0), mid(0, 1)].map(|[x, y, _]| [x, y, z]);
    match shape {
        CellShape::Triangle => cut.push(inner_triangle(0.0).to_vec()),
        CellShape::Prism => {
            cut.extend([0.0, 0.5].map(|z| [inner_triangle(z), inner_triangle(z + 0.5)].concat()));
        }
        CellShape::Tetrahedron => {
            let [a, b, c, d] = DIAGONALS[diagonal];
            let ring = [mid(a, c), mid(a, d), mid(b, d), mid(b, c)];
            for i in 0..4 {
                let mut child = vec![mid(a, b), mid(c, d), ring[i], ring[(i + 1) % 4]];
                if Embedding::new(shape, &child).jacobian.det() < 0.0 {
                    child.swap(2, 3);
                }
                cut.push(child);
            }
        }
        _ => {}
    }
    cut
}

/// The affine map from a child's reference cell into its parent's.
#[derive(Clone, Copy)]
pub(crate) struct Embedding {
    origin: Vec3,
    jacobian: Jacobian,
}

impl Embedding {
    fn new(shape: CellShape, vertices: &[Vec3]) -> Self {
        let axis_ends = match shape {
            CellShape::Quadrilateral | CellShape::Hexahedron => [1, 3, 4],
            _ => [1, 2, 3],
        };
        let (origin, dim) = (vertices[0], shape.dim());
        let mut columns = [[0.0; 3]; 3];
        for axis in 0..dim {
            columns[axis] = sub(vertices[axis_ends[axis]], origin);
        }
        let jacobian = Jacobian { dim, columns };
        Self { origin, jacobian }
    }

    pub fn apply(&self, xi: Vec3) -> Vec3 {
        add_scaled(self.origin, 1.0, self.jacobian.apply(xi))
    }

    /// The same for equal maps.
    pub fn key(&self) -> [[u64; 3]; 4] {
        let [a, b, c] = self.jacobian.columns;
        [self.origin, a, b, c].map(|x| x.map(f64::to_bits))
    }
}

/// A place in the parent where one or more children have a node.
pub(super) struct Site {
    pub xi: Vec3,
    /// The parent's own node there.
    pub node: Option<usize>,
    /// Bit `v` is set if vertex `v` belongs to the lowest entity of the parent that holds the site.
    pub support: u8,
    /// For a site inside an edge or a face, the [`whole`] linear weight of each vertex of that
    /// entity, by which neighbours recognise it. Empty for any other.
    pub weights: Vec<(usize, u32)>,
    /// The parent's map at the site.
    pub stencil: Stencil,
}

pub(super) struct Child {
    pub embedding: Embedding,
    /// The site of each node.
    pub sites: Vec<usize>,
}

/// One type of cell, cut in one way.
pub(super) struct Pattern {
    pub child_type: CellType,
    pub children: Vec<Child>,
    pub sites: Vec<Site>,
}

impl Pattern {
    pub fn new(parent: CellType, child_type: CellType, cut: &Cut) -> Self {
        let shape = parent.shape();
        let (mut points, mut known) = (Vec::new(), FxHashMap::default());
        let mut site_at = |xi: Vec3| {
            *known.entry(xi.map(whole)).or_insert_with(|| {
                points.push(xi);
                points.len() - 1
            })
        };
        let child = |vertices: &Vec<Vec3>| {
            let embedding = Embedding::new(shape, vertices);
            let nodes = child_type.nodes().iter();
            let sites = nodes.map(|&xi| site_at(embedding.apply(xi))).collect();
            Child { embedding, sites }
        };
        let children = cut.iter().map(child).collect();
        let [linear, map] = [parent.linear(), parent].map(|t| t.basis().tabulate(&points, 0));
        let site = |(point, &xi): (usize, &Vec3)| {
            let weights = linear.row(point, 0).iter().map(|&w| whole(w)).enumerate();
            let mut weights: Vec<_> = weights.filter(|&(_, weight)| weight > 0).collect();
            let support = weights.iter().fold(0, |bits, &(v, _)| bits | 1 << v);
            if weights.len() == 1 || weights.len() == shape.vertices().len() {
                weights.clear();
            }
            Site {
                xi,
                node: node_at(parent, xi),
                support,
                weights,
                stencil: Stencil::new(map.row(point, 0)),
            }
        };
        Self {
            child_type,
            children,
            sites: points.iter().enumerate().map(site).collect(),
        }
    }

    /// The cell left as it is.
    pub fn uncut(cell_type: CellType) -> Self {
        let cut = vec![cell_type.shape().vertices().to_vec()];
        Self::new(cell_type, cell_type, &cut)
    }

    /// Each entity of a child that is part of an entity of the parent, both of dimension `dim`:
    /// the index of the child, and that of the entity in it.
    pub fn pieces(&self, dim: usize, entity: u8) -> impl Iterator<Item = (usize, u8)> {
        let entities = self.child_type.shape().entities(dim);
        let vertices = entities[usize::from(entity)].iter();
        let outside = !vertices.fold(0u8, |bits, v| bits | 1 << v);
        let children = self.children.iter().enumerate();
        children.flat_map(move |(index, child)| {
            let inside = move |&v: &u8| self.site(child, v).support & outside == 0;
            let entities = entities.iter().zip(0..);
            entities.filter_map(move |(local, e)| local.iter().all(inside).then_some((index, e)))
        })
    }

    pub fn site(&self, child: &Child, node: u8) -> &Site {
        &self.sites[child.sites[usize::from(node)]]
    }
}

/// The node of a type of cell at these reference coordinates.
pub(super) fn node_at(cell_type: CellType, xi: Vec3) -> Option<usize> {
    let is_there = |node: &Vec3| (0..3).all(|a| (node[a] - xi[a]).abs() < 1e-9);
    cell_type.nodes().iter().position(is_there)
}
