use std::array::from_fn;

use super::*;
use crate::element::Lagrange;
use crate::mesh::{Mesh, MeshBuilder};
use crate::reference::tests::samples;
use crate::reference::{CellShape, CellType};

type Point = [f64; 3];

fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

fn distance(a: Point, b: Point) -> f64 {
    let difference = from_fn(|k| a[k] - b[k]);
    dot(difference, difference).sqrt()
}

/// A mesh in space from the positions of each cell's nodes. Equal positions become one node.
fn glue(cells: &[(CellType, Vec<Point>)]) -> Mesh<3> {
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
    builder.build().unwrap()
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
fn pairs_of_cells() -> Vec<(String, Mesh<3>)> {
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

fn whole<const D: usize>(mesh: &Mesh<D>, degree: usize) -> DofMap {
    DofMap::new(&mesh.all_cells(), &Lagrange(degree)).unwrap()
}

/// Checks that every cell of the support finds each of its nodes where the others do, and that
/// every node is used.
fn check_positions(name: &str, dofs: &DofMap) {
    let layout = dofs.mesh().layout();
    let mut used = vec![false; dofs.len()];
    for (index, block) in layout.blocks.iter().enumerate() {
        let geometry = block
            .cell_type
            .basis()
            .tabulate(dofs.element(index).points(), 0);
        for position in block
            .positions
            .clone()
            .filter(|&p| dofs.support().contains(p))
        {
            for (i, &node) in dofs.cell_nodes(position).iter().enumerate() {
                let terms = || layout.nodes(position).iter().zip(geometry.row(i, 0));
                let x = from_fn(|a| {
                    terms()
                        .map(|(&p, w)| w * layout.points[p as usize][a])
                        .sum()
                });
                assert!(
                    distance(x, dofs.points()[node as usize]) < 1e-13,
                    "{name}: {x:?}"
                );
                used[node as usize] = true;
            }
        }
    }
    assert!(used.iter().all(|&used| used), "{name}");
}

/// An arbitrary function of the space at points of a facet, laid out from its sorted vertices.
fn trace(dofs: &DofMap, side: Side) -> Vec<f64> {
    let position = side.position as usize;
    let (element, nodes) = dofs.cell(position);
    let shape = element.shape();
    let mut vertices = shape.facets()[usize::from(side.facet)].to_vec();
    let number = |v: &u8| dofs.mesh().layout().nodes(position)[usize::from(*v)];
    let mut orders = Vec::new();
    for _ in 0..vertices.len() {
        vertices.rotate_left(1);
        orders.extend([vertices.clone(), vertices.iter().rev().copied().collect()]);
    }
    let order = orders
        .iter()
        .min_by_key(|order| order.iter().map(number).collect::<Vec<_>>())
        .unwrap();
    let own = samples(shape.entity_shape(shape.dim() - 1, side.facet.into()), 2);
    let points: Vec<_> = own.into_iter().map(|xi| shape.embed(order, xi)).collect();
    let table = element.basis().tabulate(&points, 0);
    let value = |q| {
        nodes
            .iter()
            .zip(table.row(q, 0))
            .map(|(&n, v)| f64::from(n * n).sin() * v)
            .sum()
    };
    (0..points.len()).map(value).collect()
}

#[test]
fn functions_are_continuous_under_every_orientation() {
    for (name, mesh) in pairs_of_cells() {
        let [plus, minus] = mesh.interior_facets().unwrap().pairs()[0];
        for degree in 1..=6 {
            let name = format!("degree {degree} on {name}");
            let dofs = whole(&mesh, degree);
            check_positions(&name, &dofs);
            let [a, b] = [plus, minus].map(|side| {
                let mut nodes: Vec<_> = dofs.facet_nodes(side).collect();
                nodes.sort_unstable();
                nodes
            });
            assert_eq!(a, b, "{name}");
            assert_eq!(
                dofs.len() + a.len(),
                dofs.cell_nodes(0).len() + dofs.cell_nodes(1).len(),
                "{name}"
            );
            for (a, b) in trace(&dofs, plus).into_iter().zip(trace(&dofs, minus)) {
                assert!((a - b).abs() < 1e-12, "{name}: {a} and {b}");
            }
        }
    }
}

/// A curved grid of 3 x 3 x 3 hexahedra, each with its axes permuted and flipped differently.
fn curved_block(cell_type: CellType) -> Mesh<3> {
    let cell = |n: usize| {
        let origin = [n % 3, n / 3 % 3, n / 9];
        let axes = [
            [0, 1, 2],
            [1, 0, 2],
            [2, 0, 1],
            [0, 2, 1],
            [1, 2, 0],
            [2, 1, 0],
        ][n * 5 / 2 % 6];
        let node = |xi: &Point| {
            let local = |a: usize| {
                if (n * 3) >> a & 1 == 1 {
                    1.0 - xi[axes[a]]
                } else {
                    xi[axes[a]]
                }
            };
            let [x, y, z] = from_fn(|a| origin[a] as f64 + local(a));
            [
                0.3 + x * (1.0 + 0.1 * (y + z).sin()),
                y + 0.1 * (x * z).sin(),
                z + 0.1 * y.cos(),
            ]
        };
        (cell_type, cell_type.nodes().iter().map(node).collect())
    };
    glue(&(0..27).map(cell).collect::<Vec<_>>())
}

#[test]
fn the_count_of_nodes_does_not_depend_on_the_geometry() {
    for cell_type in CellType::ALL
        .into_iter()
        .filter(|t| t.shape() == CellShape::Hexahedron)
    {
        let mesh = curved_block(cell_type);
        for degree in 1..=5 {
            let dofs = whole(&mesh, degree);
            assert_eq!(dofs.len(), (3 * degree + 1).pow(3));
            check_positions(&format!("degree {degree} on {cell_type}"), &dofs);
            let on_the_plane = dofs.points().iter().filter(|x| x[0] == 0.3).count();
            assert_eq!(
                on_the_plane,
                (3 * degree + 1).pow(2),
                "{cell_type} {degree}"
            );
        }
    }
}

/// The unit square in four triangles around its centre, and a node that no cell uses.
fn square_with_a_spare_node() -> Mesh<2> {
    let points = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 1.0],
        [0.0, 1.0],
        [0.5, 0.5],
        [0.3, 0.7],
    ];
    Mesh::new(
        &points,
        CellType::Triangle3,
        &[0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4],
    )
    .unwrap()
}

#[test]
fn a_node_in_no_cell_has_no_unknown() {
    let mesh = square_with_a_spare_node();
    assert_eq!(
        [1, 2, 3].map(|degree| whole(&mesh, degree).len()),
        [5, 13, 25]
    );
    let field = Field {
        dofs: whole(&mesh, 1),
        components: 2,
        offset: 7,
    };
    assert_eq!(field.len(), 10);
}

#[test]
fn the_shortcut_for_degree_one_gives_the_general_numbering() {
    let mesh = curved_block(CellType::Hexahedron8);
    let dofs = whole(&mesh, 1);
    assert!(std::ptr::eq(
        dofs.block_nodes(0),
        &*mesh.layout().blocks[0].nodes
    ));
    let (len, nodes) = numbering::number(dofs.support(), &dofs.0.elements);
    assert_eq!((len, &*nodes[0]), (dofs.len(), dofs.block_nodes(0)));
}

#[test]
fn cells_outside_the_support_have_no_nodes() {
    let mesh = square_with_a_spare_node();
    let half = mesh.cells_where(|[x, y]| y <= x).unwrap();
    for (degree, len) in [(1, 4), (2, 9), (3, 16)] {
        let dofs = DofMap::new(&half, &Lagrange(degree)).unwrap();
        assert_eq!(dofs.len(), len);
        check_positions("half a square", &dofs);
        for position in (0..4).filter(|&position| !half.contains(position)) {
            assert!(dofs.cell_nodes(position).iter().all(|&node| node == ABSENT));
        }
    }
}

#[test]
fn numberings_are_the_same_for_the_same_mesh_cells_and_element() {
    let mesh = square_with_a_spare_node();
    let on = |select: fn([f64; 2]) -> bool| {
        DofMap::new(&mesh.cells_where(select).unwrap(), &Lagrange(2)).unwrap()
    };
    let dofs = whole(&mesh, 2);
    assert!(dofs.same_as(&whole(&mesh, 2)));
    assert!(dofs.same_as(&on(|_| true)));
    assert!(!dofs.same_as(&whole(&mesh, 1)));
    assert!(!dofs.same_as(&whole(&square_with_a_spare_node(), 2)));
    assert!(!on(|[x, y]| y <= x).same_as(&on(|[x, y]| y >= x)));
}
