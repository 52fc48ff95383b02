//! Regular grids on an interval, a rectangle or a box.

use std::array::from_fn;

use super::{
    CellList, Mesh, MeshError,
    data::{Source, check_size},
    geometry::{Vec3, combine, pad},
    groups::facet_element,
};
use crate::reference::{CellShape, CellType};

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
        Self::from_source(grid(pad(lower), pad(upper), &divisions, cell_type)?)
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

fn check_grid(
    lower: Vec3,
    upper: Vec3,
    divisions: &[usize],
    cell_type: CellType,
) -> Result<(), MeshError> {
    let (dim, shape) = (divisions.len(), cell_type.shape());
    let is_increasing = |i: usize| lower[i] < upper[i] && (upper[i] - lower[i]).is_finite();
    let reason = if shape.dim() != dim || pieces(shape).is_empty() {
        let allowed = match dim {
            1 => "segments",
            2 => "triangles or quadrilaterals",
            _ => "tetrahedra, hexahedra or prisms",
        };
        format!("{cell_type:?} cells do not fill a grid of dimension {dim}; use {allowed}")
    } else if divisions.contains(&0) {
        format!("the divisions are {divisions:?}; each must be at least 1")
    } else if !(0..dim).all(is_increasing) {
        let (lower, upper) = (&lower[..dim], &upper[..dim]);
        format!("it runs from {lower:?} to {upper:?}; each coordinate must be finite and increase")
    } else {
        let along = |n: &usize| n.saturating_mul(cell_type.degree()).saturating_add(1);
        let nodes = divisions.iter().map(along).fold(1, usize::saturating_mul);
        let cells = divisions
            .iter()
            .copied()
            .fold(pieces(shape).len(), usize::saturating_mul);
        return check_size(nodes, cells);
    };
    Err(MeshError::InvalidGrid { reason })
}

/// The multi-indices below `counts`, the first varying fastest.
fn multi_indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

fn grid(
    lower: Vec3,
    upper: Vec3,
    divisions: &[usize],
    cell_type: CellType,
) -> Result<Source, MeshError> {
    check_grid(lower, upper, divisions, cell_type)?;
    let (dim, shape, degree) = (divisions.len(), cell_type.shape(), cell_type.degree());
    let boxes: [usize; 3] = from_fn(|i| divisions.get(i).copied().unwrap_or(1));
    // All nodes lie on a lattice with `degree` steps along each side of a box.
    let lattice: [usize; 3] = from_fn(|i| if i < dim { degree * boxes[i] + 1 } else { 1 });
    let flatten = |[i, j, k]: [usize; 3]| i + lattice[0] * (j + lattice[1] * k);

    let weights = cell_type.linear().basis().tabulate(cell_type.nodes(), 0);
    let mut offsets = Vec::new();
    for piece in pieces(shape) {
        let corner = |&bits: &u8| from_fn(|i| f64::from(bits >> i & 1) * degree as f64);
        let corners: Vec<Vec3> = piece.iter().map(corner).collect();
        let place = |node| combine(weights.row(node, 0), &corners).map(|x| x.round() as usize);
        offsets.extend((0..cell_type.node_count()).map(place).map(flatten));
    }
    let mut nodes = Vec::with_capacity(boxes.iter().product::<usize>() * offsets.len());
    for index in multi_indices(boxes) {
        nodes.extend(
            offsets
                .iter()
                .map(|offset| (degree * flatten(index) + offset) as u32),
        );
    }

    // Serendipity cells leave some of the lattice unused.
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
        points.push(from_fn(|i| match lattice[i] - 1 {
            last if index[i] == last => upper[i],
            last => lower[i] + (upper[i] - lower[i]) * (index[i] as f64 / last as f64),
        }));
    }
    for node in &mut nodes {
        *node = numbers[*node as usize];
    }
    let mut source = Source {
        points,
        cells: CellList::uniform(cell_type, nodes),
        ..Source::default()
    };
    tag_sides(&mut source, boxes, cell_type);
    Ok(source)
}

fn tag_sides(source: &mut Source, boxes: [usize; 3], cell_type: CellType) {
    let shape = cell_type.shape();
    let names: &[&str] = match shape.dim() {
        1 => &["left", "right"],
        2 => &["left", "right", "bottom", "top"],
        _ => &["left", "right", "front", "back", "bottom", "top"],
    };
    for (side, name) in names.iter().enumerate() {
        let (axis, end) = (side / 2, side % 2);
        let mut members = Vec::new();
        for (piece, corners) in pieces(shape).iter().enumerate() {
            let on_side = |&v: &u8| usize::from(corners[usize::from(v)] >> axis & 1) == end;
            let Some(facet) = shape.facets().iter().position(|f| f.iter().all(on_side)) else {
                continue;
            };
            let element = facet_element(cell_type, facet);
            for mut index in multi_indices(from_fn(|i| if i == axis { 1 } else { boxes[i] })) {
                index[axis] = end * (boxes[axis] - 1);
                let first =
                    (index[0] + boxes[0] * (index[1] + boxes[1] * index[2])) * pieces(shape).len();
                members.push(source.tag_facet(first + piece, &element));
            }
        }
        source.add_group(shape.dim() - 1, name, members);
    }
}
