//! Grids on an interval, a rectangle or a box.

use std::array::from_fn;

use super::{check_increasing, refuse, subdivide};
use crate::mesh::{
    CellList, Mesh, MeshError,
    data::{Source, check_size},
    geometry::{Vec3, combine},
    groups::facet_element,
};
use crate::reference::{CellShape, CellType};

/// How a grid's boxes are cut into triangles, prisms or tetrahedra. Other cells are not cut.
///
/// ```text
///  Right    Left    Alternating   Crossed
///  +---+    +---+    +---+---+     +---+
///  | / |    | \ |    | / | \ |     | X |
///  +---+    +---+    +---+---+     +---+
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Diagonal {
    /// From the lowest to the highest corner: two triangles or prisms, or six tetrahedra.
    #[default]
    Right,
    /// The mirror image in x of `Right`.
    Left,
    /// `Right` in the first box, and each box the mirror image of its neighbours.
    Alternating,
    /// Four triangles or prisms round the centre, or 24 tetrahedra, each between the centres of
    /// the box and of a face, and an edge.
    Crossed,
}

impl Mesh<1> {
    /// `cells` equal segments from `lower` to `upper`, with the facet groups `left` and `right`.
    pub fn interval(lower: f64, upper: f64, cells: usize) -> Result<Self, MeshError> {
        Self::grid([lower], [upper], [cells], CellType::Segment2)
    }
}

impl Mesh<2> {
    /// A grid of `divisions` rectangles between two corners, with the facet groups `left` and
    /// `right` (x), `bottom` and `top` (y). For triangles, each rectangle is cut from its lower
    /// left to its upper right corner.
    pub fn rectangle(
        lower: [f64; 2],
        upper: [f64; 2],
        divisions: [usize; 2],
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::grid(lower, upper, divisions, cell_type)
    }
}

impl Mesh<3> {
    /// A grid of `divisions` boxes between two corners, with the facet groups `left` and `right`
    /// (x), `front` and `back` (y), `bottom` and `top` (z). Each box is one hexahedron, two prisms
    /// along z, or six tetrahedra round its diagonal from `lower` to `upper`.
    pub fn cuboid(
        lower: [f64; 3],
        upper: [f64; 3],
        divisions: [usize; 3],
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::grid(lower, upper, divisions, cell_type)
    }
}

impl<const D: usize> Mesh<D> {
    /// What [`interval`](Mesh::interval), [`rectangle`](Mesh::rectangle) and
    /// [`cuboid`](Mesh::cuboid) make, for any dimension and any cell type but pyramids.
    /// Nodes and cells are numbered with x varying fastest.
    pub fn grid(
        lower: [f64; D],
        upper: [f64; D],
        divisions: [usize; D],
        cell_type: CellType,
    ) -> Result<Self, MeshError> {
        Self::from_source(uniform(&lower, &upper, &divisions, cell_type)?)
    }

    /// A grid whose lines lie at the given increasing coordinates along each axis, with the
    /// groups and the numbering of [`grid`](Mesh::grid).
    pub fn rectilinear(
        coordinates: [&[f64]; D],
        cell_type: CellType,
        diagonal: Diagonal,
    ) -> Result<Self, MeshError> {
        Self::from_source(rectilinear(&coordinates, cell_type, diagonal)?)
    }
}

/// The cells that fill the unit box, positively oriented. Bit `i` of a vertex is its coordinate `i`.
fn pieces(shape: CellShape) -> &'static [&'static [u8]] {
    match shape {
        CellShape::Segment => &[&[0, 1]],
        CellShape::Triangle => &[&[0, 1, 3], &[0, 3, 2]],
        CellShape::Quadrilateral => &[&[0, 1, 3, 2]],
        CellShape::Tetrahedron => &[
            &[0, 1, 3, 7],
            &[0, 3, 2, 7],
            &[0, 2, 6, 7],
            &[0, 6, 4, 7],
            &[0, 4, 5, 7],
            &[0, 5, 1, 7],
        ],
        CellShape::Hexahedron => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
        CellShape::Prism => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
        CellShape::Vertex | CellShape::Pyramid => &[],
    }
}

/// The vertices of a cell in the unit box.
type Piece = Vec<Vec3>;

fn crossed_pieces(shape: CellShape) -> Vec<Piece> {
    let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let fan = (0..4).map(|i| [square[i], square[(i + 1) % 4], [0.5, 0.5]]);
    let at = |triangle: [[f64; 2]; 3], z: f64| triangle.map(|[x, y]| [x, y, z]);
    match shape {
        CellShape::Triangle => fan.map(|t| at(t, 0.0).to_vec()).collect(),
        CellShape::Prism => fan.map(|t| [at(t, 0.0), at(t, 1.0)].concat()).collect(),
        _ => {
            let bases = fan.flat_map(|[a, b, c]| [at([a, b, c], 0.0), at([b, a, c], 1.0)]);
            let turned = |base: [Vec3; 3], turn: usize| {
                let base = base.map(|x| from_fn(|i| x[(i + turn) % 3]));
                [&base[..], &[[0.5; 3]]].concat()
            };
            bases
                .flat_map(|base| (0..3).map(move |turn| turned(base, turn)))
                .collect()
        }
    }
}

/// The cells of a box, positively oriented. Bit `i` of `parity` is that of its index along axis `i`.
fn cut(shape: CellShape, diagonal: Diagonal, parity: usize) -> Vec<Piece> {
    let mirrors = match diagonal {
        _ if pieces(shape).len() == 1 => 0,
        Diagonal::Right => 0,
        Diagonal::Left => 1,
        Diagonal::Alternating if shape == CellShape::Tetrahedron => parity as u8,
        Diagonal::Alternating => parity as u8 & 3,
        Diagonal::Crossed => return crossed_pieces(shape),
    };
    let piece = |corners: &&[u8]| {
        let corner = |&bits: &u8| from_fn(|i| f64::from((bits ^ mirrors) >> i & 1));
        let mut piece: Piece = corners.iter().map(corner).collect();
        if mirrors.count_ones() % 2 == 1 {
            piece.swap(1, 2);
            if shape == CellShape::Prism {
                piece.swap(4, 5);
            }
        }
        piece
    };
    pieces(shape).iter().map(piece).collect()
}

/// The nodes of a grid lie on a lattice with this many steps along each side of a box.
fn steps(cell_type: CellType, diagonal: Diagonal) -> usize {
    let has_centres = diagonal == Diagonal::Crossed && pieces(cell_type.shape()).len() > 1;
    cell_type.degree() * (1 + usize::from(has_centres))
}

fn check_grid(
    divisions: &[usize],
    cell_type: CellType,
    diagonal: Diagonal,
) -> Result<(), MeshError> {
    let (dim, shape) = (divisions.len(), cell_type.shape());
    if shape.dim() != dim || pieces(shape).is_empty() {
        let allowed = match dim {
            1 => "segments",
            2 => "triangles or quadrilaterals",
            _ => "tetrahedra, hexahedra or prisms",
        };
        return refuse(format!(
            "{cell_type:?} cells do not fill a grid of dimension {dim}; use {allowed}"
        ));
    }
    if divisions.contains(&0) {
        return refuse(format!(
            "the divisions are {divisions:?}; each must be at least 1"
        ));
    }
    let along = |n: &usize| {
        n.saturating_mul(steps(cell_type, diagonal))
            .saturating_add(1)
    };
    let nodes = divisions.iter().map(along).fold(1, usize::saturating_mul);
    let in_box = cut(shape, diagonal, 0).len();
    check_size(
        nodes,
        divisions
            .iter()
            .copied()
            .fold(in_box, usize::saturating_mul),
    )
}

pub(super) fn uniform(
    lower: &[f64],
    upper: &[f64],
    divisions: &[usize],
    cell_type: CellType,
) -> Result<Source, MeshError> {
    check_grid(divisions, cell_type, Diagonal::Right)?;
    let axes = 0..divisions.len();
    if !axes
        .clone()
        .all(|i| lower[i] < upper[i] && (upper[i] - lower[i]).is_finite())
    {
        return refuse(format!(
            "it runs from {lower:?} to {upper:?}; each coordinate must be finite and increase"
        ));
    }
    let lines = axes.map(|i| subdivide(&[lower[i], upper[i]], divisions[i] * cell_type.degree()));
    Ok(fill(&Vec::from_iter(lines), cell_type, Diagonal::Right))
}

fn rectilinear(
    coordinates: &[&[f64]],
    cell_type: CellType,
    diagonal: Diagonal,
) -> Result<Source, MeshError> {
    for (axis, list) in ["x", "y", "z"].iter().zip(coordinates) {
        check_increasing(&format!("the coordinates along {axis}"), list)?;
    }
    let divisions: Vec<_> = coordinates.iter().map(|list| list.len() - 1).collect();
    check_grid(&divisions, cell_type, diagonal)?;
    let lines = coordinates
        .iter()
        .map(|list| subdivide(list, steps(cell_type, diagonal)));
    Ok(fill(&Vec::from_iter(lines), cell_type, diagonal))
}

/// The multi-indices below `counts`, the first varying fastest.
fn multi_indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

fn parity([i, j, k]: [usize; 3]) -> usize {
    i % 2 + 2 * (j % 2) + 4 * (k % 2)
}

/// The grid on a lattice with these coordinates along each axis.
fn fill(lines: &[Vec<f64>], cell_type: CellType, diagonal: Diagonal) -> Source {
    let steps = steps(cell_type, diagonal);
    let lattice: [usize; 3] = from_fn(|i| lines.get(i).map_or(1, Vec::len));
    let boxes = lattice.map(|count| ((count - 1) / steps).max(1));
    let flatten = |[i, j, k]: [usize; 3]| i + lattice[0] * (j + lattice[1] * k);

    let cuts: [_; 8] = from_fn(|parity| cut(cell_type.shape(), diagonal, parity));
    let weights = cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
    let offsets = cuts.each_ref().map(|pieces| {
        let mut offsets = Vec::new();
        for piece in pieces {
            let place = |node| {
                combine(weights.row(node, 0), piece).map(|x| (x * steps as f64).round() as usize)
            };
            offsets.extend((0..cell_type.node_count()).map(place).map(flatten));
        }
        offsets
    });
    let mut nodes = Vec::with_capacity(boxes.iter().product::<usize>() * offsets[0].len());
    for index in multi_indices(boxes) {
        let offsets = offsets[parity(index)].iter();
        nodes.extend(offsets.map(|offset| (steps * flatten(index) + offset) as u32));
    }

    // Serendipity cells and crossed diagonals leave some of the lattice unused.
    let mut numbers = vec![u32::MAX; lattice.iter().product()];
    for &node in &nodes {
        numbers[node as usize] = 0;
    }
    let mut points = Vec::with_capacity(numbers.len());
    for (index, number) in multi_indices(lattice)
        .zip(&mut numbers)
        .filter(|(_, n)| **n == 0)
    {
        *number = points.len() as u32;
        points.push(from_fn(|i| lines.get(i).map_or(0.0, |line| line[index[i]])));
    }
    for node in &mut nodes {
        *node = numbers[*node as usize];
    }
    let mut source = Source {
        points,
        cells: CellList::uniform(cell_type, nodes),
        ..Source::default()
    };
    tag_sides(&mut source, boxes, cell_type, &cuts);
    source
}

fn tag_sides(source: &mut Source, boxes: [usize; 3], cell_type: CellType, cuts: &[Vec<Piece>; 8]) {
    let shape = cell_type.shape();
    let names: &[&str] = match shape.dim() {
        1 => &["left", "right"],
        2 => &["left", "right", "bottom", "top"],
        _ => &["left", "right", "front", "back", "bottom", "top"],
    };
    let elements =
        Vec::from_iter((0..shape.facets().len()).map(|facet| facet_element(cell_type, facet)));
    for (side, name) in names.iter().enumerate() {
        let (axis, end) = (side / 2, side % 2);
        let mut members = Vec::new();
        for mut index in multi_indices(from_fn(|i| if i == axis { 1 } else { boxes[i] })) {
            index[axis] = end * (boxes[axis] - 1);
            let pieces = &cuts[parity(index)];
            let first = (index[0] + boxes[0] * (index[1] + boxes[1] * index[2])) * pieces.len();
            for (cell, corners) in (first..).zip(pieces) {
                let on_side = |&v: &u8| corners[usize::from(v)][axis] == end as f64;
                if let Some(facet) = shape.facets().iter().position(|f| f.iter().all(on_side)) {
                    members.push(source.tag_facet(cell, &elements[facet]));
                }
            }
        }
        source.add_group(shape.dim() - 1, name, members);
    }
}
