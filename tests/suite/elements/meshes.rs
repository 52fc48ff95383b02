//! The meshes that elements are checked on.

use fe_core::internal::*;
use std::array::from_fn;
use weakform::mesh::MeshBuilder;
use weakform::prelude::*;
use weakform::reference::CellShape;

use crate::assembly::meshes::{bend, bent, file, shear, turned};

type Point = [f64; 3];

fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).abs()).sum()
}

/// The cell type of a shape and a degree that has all the Lagrange nodes.
fn cell_type(shape: CellShape, degree: usize) -> CellType {
    let fits = |t: &CellType| t.shape() == shape && t.degree() == degree;
    CellType::ALL.iter().copied().rfind(fits).unwrap()
}

/// The shapes that fill a grid.
pub const GRIDS: [CellShape; 6] = {
    use CellShape::*;
    [
        Segment,
        Triangle,
        Quadrilateral,
        Tetrahedron,
        Hexahedron,
        Prism,
    ]
};

/// Affine cells in a sheared box of about this size, each turned or mirrored at random.
pub fn affine(shape: CellShape, size: f64) -> AnyMesh {
    let cells = cell_type(shape, 1);
    match shape.dim() {
        1 => AnyMesh::D1(turned(cells, 5, |x: [f64; 1]| bend(x).map(|x| x * size))),
        2 => AnyMesh::D2(turned(cells, 3, |x: [f64; 2]| shear(x).map(|x| x * size))),
        _ => AnyMesh::D3(turned(cells, 2, |x: [f64; 3]| shear(x).map(|x| x * size))),
    }
}

/// The unit box with a bent grid inside, each cell turned or mirrored at random. From degree 2 the
/// cells are curved.
pub fn distorted(shape: CellShape, degree: usize, divisions: usize) -> AnyMesh {
    let cells = cell_type(shape, degree);
    match shape.dim() {
        1 => AnyMesh::D1(bent(cells, divisions)),
        2 => AnyMesh::D2(bent(cells, divisions)),
        _ => AnyMesh::D3(bent(cells, divisions)),
    }
}

/// A surface that has no orientation.
fn moebius_strip(cell_type: CellType) -> AnyMesh {
    let flat = turned(cell_type, 5, |x: [f64; 2]| x);
    let place = |&node: &u32| {
        let [s, t] = flat.point(node as usize).unwrap();
        let (angle, width) = (s * std::f64::consts::TAU, 0.6 * (t - 0.5));
        let radius = 1.0 + width * (angle / 2.0).cos();
        [
            radius * angle.cos(),
            radius * angle.sin(),
            width * (angle / 2.0).sin(),
        ]
    };
    let cell = |cell| {
        (
            cell_type,
            flat.cell_nodes(cell).unwrap().iter().map(place).collect(),
        )
    };
    glue(&(0..flat.cell_count()).map(cell).collect::<Vec<_>>())
}

/// Small meshes of every kind: affine, distorted, curved, refined, mixed and embedded.
pub fn assortment() -> Vec<(String, AnyMesh)> {
    let mut meshes = Vec::new();
    for shape in GRIDS {
        let divisions = if shape.dim() == 3 { 2 } else { 3 };
        meshes.extend([
            (format!("affine {shape} cells"), affine(shape, 1.0)),
            (
                format!("distorted {shape} cells"),
                distorted(shape, 1, divisions),
            ),
            (
                format!("curved {shape} cells"),
                distorted(shape, 2, divisions),
            ),
        ]);
    }
    let triangles = bent::<2>(CellType::Triangle3, 2).refine().unwrap();
    let triangles = triangles.mesh().refine_cells(&[0, 7, 20][..]).unwrap();
    let tetrahedra = bent::<3>(CellType::Tetrahedron4, 1).refine().unwrap();
    let tetrahedra = tetrahedra.mesh().refine_cells(&[3][..]).unwrap();
    let others = [
        ("refined triangles", AnyMesh::D2(triangles.into_mesh())),
        ("refined tetrahedra", AnyMesh::D3(tetrahedra.into_mesh())),
        (
            "two shapes",
            AnyMesh::D2(file("duo_tri_quad_offset_v41.msh")),
        ),
        ("an arch", AnyMesh::D2(file("arch_line3_v22.msh"))),
        ("a strip of triangles", moebius_strip(CellType::Triangle6)),
        (
            "a strip of quadrilaterals",
            moebius_strip(CellType::Quadrilateral4),
        ),
    ];
    meshes.extend(others.map(|(name, mesh)| (name.to_owned(), mesh)));
    meshes
}

/// A mesh from the positions of each cell's nodes. Equal positions become one node.
pub fn glue(cells: &[(CellType, Vec<Point>)]) -> AnyMesh {
    let mut builder = MeshBuilder::new();
    let mut known: Vec<(Point, u32)> = Vec::new();
    for (label, (cell_type, points)) in (1..).zip(cells) {
        let mut node = |&x: &Point| match known.iter().find(|(y, _)| distance(x, *y) < 1e-9) {
            Some(&(_, node)) => node,
            None => {
                let node = builder.add_node(known.len() as u64 + 1, x);
                known.push((x, node));
                node
            }
        };
        let nodes: Vec<u32> = points.iter().map(&mut node).collect();
        builder.add_element(label, *cell_type, &nodes, &[]);
    }
    builder.build_any().unwrap()
}

/// The affine image of a cell that has `facet` on the given corners and lies on one side of it.
fn attach(cell_type: CellType, facet: usize, corners: &[Point], side: f64) -> Vec<Point> {
    let shape = cell_type.shape();
    let dim = shape.dim();
    let vertices = shape.facets()[facet];
    // Three vertices of the facet at most, and the centroid, determine the map.
    let mut from: Vec<Point> = vertices[..dim]
        .iter()
        .map(|&v| shape.vertices()[usize::from(v)])
        .collect();
    let mut to = corners[..dim].to_vec();
    from.push(shape.centroid());
    to.push(from_fn(|a| {
        if a == dim - 1 {
            side
        } else {
            0.3 * f64::from(a < dim)
        }
    }));
    let homogeneous = |xi: Point, a: usize| if a < dim { xi[a] } else { 1.0 };
    let frame = nalgebra::DMatrix::from_fn(dim + 1, dim + 1, |a, k| homogeneous(from[k], a)).lu();
    let map = |&xi: &Point| {
        let weights = frame
            .solve(&nalgebra::DMatrix::from_fn(dim + 1, 1, |a, _| {
                homogeneous(xi, a)
            }))
            .unwrap();
        from_fn(|a| (0..=dim).map(|k| weights[k] * to[k][a]).sum())
    };
    cell_type.nodes().iter().map(map).collect()
}

/// Two cells that share a facet, for every pair of facets of any two shapes, and every rotation
/// and reflection of one against the other.
pub fn pairs_of_cells() -> Vec<(String, AnyMesh)> {
    let facets: Vec<(CellType, usize, CellShape)> = CellType::ALL[1..]
        .iter()
        .filter(|t| t.degree() == 1)
        .flat_map(|&t| {
            let shape = t.shape();
            (0..shape.facets().len()).map(move |f| (t, f, shape.entity_shape(shape.dim() - 1, f)))
        })
        .collect();
    let mut meshes = Vec::new();
    for (index, &(a, facet_a, shape)) in facets.iter().enumerate() {
        for &(b, facet_b, _) in facets[index..].iter().filter(|other| other.2 == shape) {
            let mut corners = shape.vertices().to_vec();
            let first = (a, attach(a, facet_a, &corners, 0.4));
            for turn in 0..2 * corners.len() {
                corners.rotate_left(1);
                if turn == corners.len() {
                    corners.reverse();
                }
                let second = (b, attach(b, facet_b, &corners, -0.4));
                let name = format!("{a}, facet {facet_a}, with {b}, facet {facet_b}, turn {turn}");
                meshes.push((name, glue(&[first.clone(), second])));
            }
        }
    }
    meshes
}
