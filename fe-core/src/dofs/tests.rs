use std::array::from_fn;

use super::*;
use crate::element::Lagrange;
use crate::mesh::{Mesh, MeshBuilder};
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
        .iter()
        .copied()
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
