//! Regions made from others, by direction and by distance, and sets of nodes.

use std::f64::consts::PI;

use super::*;
use crate::{
    element::Lagrange,
    space::{Constraints, Space},
};

#[test]
fn set_operations_count_as_sets_do() {
    let mesh = shuffled(&unit_grid::<3>(4, Hexahedron8));
    let [a, b] = [0, 1].map(|i| mesh.cells_where(|x| x[i] < 0.5).unwrap());
    assert_close(volume(&a.intersection(&b).unwrap()), 0.25);
    assert_close(
        volume(&mesh.all_cells().difference(&a.union(&b).unwrap()).unwrap()),
        0.25,
    );
    assert_refused(a.difference(&a), &["empty", "difference"]);
    let rest = mesh.all_cells().difference(&a).unwrap();
    assert_refused(a.intersection(&rest), &["nothing in common"]);

    // A facet is the same from either side.
    let wall = a.interface(&rest).unwrap();
    assert_eq!(
        a.boundary().intersection(&rest.boundary()).unwrap().sides(),
        wall.plus().sides()
    );
    assert_eq!(
        rest.boundary()
            .difference(&mesh.boundary())
            .unwrap()
            .sides(),
        wall.minus().sides()
    );
    assert_eq!(
        wall.intersection(&b.interior_facets().unwrap())
            .unwrap()
            .len(),
        8
    );
    assert_eq!(
        mesh.interior_facets()
            .unwrap()
            .difference(&wall)
            .unwrap()
            .len(),
        128
    );
    assert_eq!(
        (wall.cells().unwrap().len(), wall.boundary().unwrap().len()),
        (32, 16)
    );

    let (edges, vertices) = (wall.edges().unwrap(), wall.vertices().unwrap());
    assert_eq!((edges.len(), vertices.len()), (40, 25));
    assert_eq!(
        edges.difference(&wall.boundary().unwrap()).unwrap().len(),
        24
    );
    assert_eq!(
        vertices.intersection(&b.vertices().unwrap()).unwrap().len(),
        15
    );
    assert_eq!(vertices.union(&b.vertices().unwrap()).unwrap().len(), 85);
    assert_refused(edges.union(&vertices), &["edges and the other vertices"]);
    let other = unit_grid::<3>(4, Hexahedron8);
    assert_refused(a.difference(&other.all_cells()), &["another mesh"]);
    assert_refused(wall.plus().interface(&other.boundary()), &["another mesh"]);
    assert_refused(
        edges.union(&other.boundary().edges().unwrap()),
        &["another mesh"],
    );
}

#[test]
fn rims_and_seams_become_groups() {
    for cell_type in grid_types(3) {
        let mesh = unit_grid::<3>(2, cell_type);
        let [top, left, right] = ["top", "left", "right"].map(|name| mesh.facets(name).unwrap());
        let seam = top.interface(&left).unwrap();
        assert_eq!((top.boundary().unwrap().len(), seam.len()), (8, 2));
        assert_eq!(seam.boundary().unwrap().len(), 2);
        assert_refused(mesh.boundary().boundary(), &["closed"]);
        assert_refused(left.interface(&right), &["do not meet"]);
        assert_refused(left.interface(&left), &["overlap"]);

        let named = mesh.with_entity_group("seam", &seam).unwrap();
        assert_eq!(
            named.edges("seam").unwrap().occurrences(),
            seam.occurrences()
        );
        let named = mesh
            .with_entity_group("seam", &seam.nodes().unwrap())
            .unwrap();
        assert_eq!(
            named.vertices("seam").unwrap().len(),
            2 * cell_type.degree() + 1
        );
    }
}

#[test]
fn facets_by_direction_at_any_scale() {
    for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1e-2, 1e6)] {
        let turn =
            |[x, y, z]: Vec3| [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z].map(|c| offset + scale * c);
        for cell_type in [Tetrahedron4, Prism6, Hexahedron8] {
            let grid = unit_grid::<3>(2, cell_type);
            let mesh = grid.map_points(turn).unwrap();
            let right = mesh.facets_facing([3.0, 4.0, 0.0], 0.0).unwrap();
            assert_eq!(right.sides(), mesh.facets("right").unwrap().sides());
            assert_eq!(
                mesh.facets_facing([1.0, 0.0, 0.0], 1.0).unwrap().len(),
                2 * right.len()
            );
            assert_eq!(
                shuffled(&mesh)
                    .facets_facing([3.0, 4.0, 0.0], 0.1)
                    .unwrap()
                    .len(),
                right.len()
            );
        }
    }
    assert_eq!(s5().facets_facing([1.0, 0.0], PI / 2.0).unwrap().len(), 3);
    assert_refused(s5().facets_facing([1.0, 1.0], 0.1), &["7.854e-1 radians"]);
    assert_refused(s5().facets_facing([1.0, 0.0], 30.0), &["to_radians"]);
    assert_refused(s5().facets_facing([0.0, 0.0], 0.1), &["not all zero"]);
    assert_refused(
        s5().boundary().facing([0.0, 0.0, 1.0], 0.1),
        &["2 finite components"],
    );
}

#[test]
fn nearest_means_the_nearest_point_and_not_the_nearest_centre() {
    let points = [[0.0, 0.0], [10.0, 0.0], [10.0, 1.0], [0.0, 1.0]];
    let mesh = Mesh::new(&points, Triangle3, &[0, 1, 2, 0, 2, 3]).unwrap();
    let x = [0.5, -0.1];
    assert_eq!(
        mesh.nearest_facet(x)
            .unwrap()
            .vertices()
            .unwrap()
            .node_indices(),
        [0, 1]
    );
    assert_eq!(
        mesh.nearest_edge([5.0, 0.45]).unwrap().node_indices(),
        [0, 2]
    );
    assert_eq!(mesh.nearest_vertex([9.0, 0.6]).unwrap().node_indices(), [2]);
    assert!(mesh.nearest_cell(x).unwrap().indices().eq([0]));
    assert!(mesh.nearest_cell([9.0, 0.95]).unwrap().indices().eq([1]));
    assert_eq!(mesh.nearest_interior_facet(x).unwrap().len(), 1);
    assert_refused(mesh.nearest_cell([f64::NAN, 0.0]), &["finite"]);
    let shell = mesh.map_points(|[x, y]| [x, y, 0.0]).unwrap();
    assert!(
        shell
            .nearest_cell([9.0, 0.95, 3.0])
            .unwrap()
            .indices()
            .eq([1])
    );
}

#[test]
fn a_node_set_with_mid_side_nodes_fixes_a_whole_side() {
    for cell_type in [
        Tetrahedron10,
        Hexahedron20,
        Hexahedron27,
        Prism15,
        Tetrahedron20,
    ] {
        let grid = unit_grid::<3>(2, cell_type);
        let nodes = grid.nodes_where(|[x, _, _]| x == 0.0).unwrap();
        let mesh = grid.with_entity_group("held", &nodes).unwrap();
        let (held, left) = (mesh.vertices("held").unwrap(), mesh.facets("left").unwrap());
        assert_eq!(held.covered_facets().unwrap().sides(), left.sides());
        assert_refused(held.covered_interior_facets(), &["no interior facet"]);
        for degree in 1..=3 {
            let free = Constraints::new(&Space::scalar(&mesh, Lagrange(degree)).unwrap());
            let [a, b] = [free.clone().fix(&held, 0.0), free.fix(&left, 0.0)].map(Result::unwrap);
            assert!(a.constrained_unknowns().eq(b.constrained_unknowns()));
        }
    }
    let mesh = unit_grid::<2>(1, Triangle6);
    let middle = mesh.nodes_where(|x| x == [0.5, 0.0]).unwrap();
    let free = Constraints::new(&Space::scalar(&mesh, Lagrange(2)).unwrap());
    assert_eq!(free.fix(&middle, 0.0).unwrap().constrained_count(), 1);
    assert_eq!(middle.cells().unwrap().len(), 1);
    assert_refused(middle.covered_facets(), &["no facet"]);
}
