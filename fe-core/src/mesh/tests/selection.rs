//! Groups and regions.

use super::*;

#[test]
fn an_empty_selection_is_an_error() {
    let mesh = Mesh::rectangle([0.0; 2], [3.0 * 0.1, 1.0], [3, 2], Triangle3).unwrap();
    let parts = ["empty", "0.30000000000000004", "mesh.near"];
    assert_refused(mesh.facets_where(|[x, _]| x == 0.3), &parts);
    assert_eq!(
        mesh.facets_where(|[x, _]| mesh.near(x, 0.3)).unwrap().len(),
        2
    );
    assert_refused(mesh.cells_where(|[x, _]| x > 1.0), &["no cell"]);
    assert_refused(
        mesh.interior_facets_where(|[x, _]| x == 0.0),
        &["no interior facet"],
    );
    assert_refused(mesh.vertices_where(|[x, _]| x == 0.05), &["no vertex"]);
    assert_refused(mesh.edges_where(|x| x == [0.0; 2]), &["no edge"]);

    let mut builder = s5_builder();
    builder.name_group(1, 5, "inlet");
    assert_refused(
        builder.build::<2>().unwrap().facets("inlet"),
        &["\"inlet\" has no elements"],
    );
}

#[test]
fn near_follows_the_scale_of_the_mesh() {
    for (lower, upper) in [
        ([0.0; 2], [1e-9; 2]),
        ([1e6; 2], [1e6 + 1.0; 2]),
        ([0.0; 2], [1e-6, 1.0]),
    ] {
        let mesh = Mesh::rectangle(lower, upper, [10, 4], Quadrilateral4).unwrap();
        let right = mesh
            .facets_where(|[x, _]| mesh.near(x, upper[0].next_up()))
            .unwrap();
        assert_eq!(right.sides(), mesh.facets("right").unwrap().sides());
    }
    assert!(s5().near(f64::from(0.3f32), 0.3));
}

#[test]
fn a_wrong_name_lists_the_right_ones() {
    let mesh = unit_grid::<2>(2, Triangle3);
    assert_refused(
        mesh.facets("lft"),
        &["facets \"lft\"", "\"left\" (1), \"right\" (2)"],
    );
    assert_refused(mesh.facets(9), &["facets 9", "\"top\" (4)"]);
    assert_refused(
        mesh.cells("left"),
        &["is a group of facets", "`facets(\"left\")`"],
    );
    assert_refused(s5().cells("left"), &["no groups at all"]);
    let name = String::from("top");
    assert_eq!(
        mesh.facets(&name).unwrap().sides(),
        mesh.facets(4).unwrap().sides()
    );
}

#[test]
fn a_detached_element_spoils_only_its_own_group() {
    let mut builder = s5_builder();
    let centre = builder.add_node(16, [3.0, 3.0, 0.0]);
    builder.add_element(31, Segment2, &[0, 1], &[1, 2]);
    builder.add_element(32, Segment2, &[0, 2], &[2]);
    builder.add_element(33, Vertex, &[centre], &[3]);
    builder.add_element(34, Vertex, &[4], &[4]);
    let mesh = builder.build::<2>().unwrap();
    assert_eq!(mesh.facets(1).unwrap().len(), 1);
    assert_refused(mesh.facets(2), &["element 32 of group 2", "[11, 13]"]);
    assert_refused(mesh.vertices(3), &["element 33 of group 3", "[16]"]);
    let vertex = mesh.vertices(4).unwrap();
    assert_eq!((vertex.len(), vertex.occurrences().len()), (1, 4));
}

#[test]
fn tagged_interior_facets_follow_their_elements_and_boundary_facets_point_outward() {
    for mirror in [1.0, -1.0] {
        let mut builder = s5_builder();
        builder.add_element(31, Segment2, &[0, 4], &[1]);
        builder.add_element(32, Segment2, &[4, 2], &[1]);
        builder.add_element(33, Segment2, &[4, 0], &[2]);
        builder.add_element(34, Segment2, &[1, 0], &[3]);
        let mesh = builder
            .build::<2>()
            .unwrap()
            .map_points(|[x, y]| [mirror * x, y])
            .unwrap();
        let through = |facets: &Facets, v: Vec3| flux(&mesh, facets.sides(), |_| v);
        let [diagonal, reversed, bottom] = [1, 2, 3].map(|group| mesh.facets(group).unwrap());
        assert_close(through(&diagonal, [1.0, 0.0, 0.0]), 1.0);
        assert_close(through(&reversed, [1.0, 0.0, 0.0]), -0.5);
        assert_close(through(&bottom, [0.0, 1.0, 0.0]), -1.0);
        assert_eq!(diagonal.union(&reversed).unwrap().sides(), diagonal.sides());

        for (&[plus, minus], &side) in diagonal
            .interior()
            .unwrap()
            .pairs()
            .iter()
            .zip(diagonal.sides())
        {
            assert_eq!((plus, diagonal.other_side(minus)), (side, Some(side)));
        }
        assert_eq!(bottom.other_side(bottom.sides()[0]), None);
        assert_refused(bottom.interior(), &["[11, 12] of cell 21", "boundary"]);
    }
}

fn check_halves<const D: usize>(cell_type: CellType) {
    let mesh = shuffled(&unit_grid::<D>(2, cell_type));
    let [left, right] =
        [true, false].map(|left| mesh.cells_where(|x| (x[0] < 0.5) == left).unwrap());
    assert_close(volume(&left), 0.5);
    assert_close(flux(&mesh, right.boundary().sides(), |x| x), 0.5 * D as f64);
    assert!(left.union(&right).unwrap().is_all());
    assert!((0..mesh.cell_count()).all(|p| left.contains(p) != right.contains(p)));

    let interface = left.interface(&right).unwrap();
    let by_position = mesh
        .interior_facets_where(|x| mesh.near(x[0], 0.5))
        .unwrap();
    assert_eq!(interface.pairs(), by_position.pairs());
    let reversed = right.interface(&left).unwrap();
    assert_eq!(
        interface.union(&reversed).unwrap().pairs(),
        interface.pairs()
    );
    assert_refused(left.interface(&mesh.all_cells()), &["in both regions"]);

    for cells in [&left, &right] {
        let named = mesh.with_cell_group("half", cells).unwrap();
        assert_eq!(named.cells("half").unwrap().positions(), cells.positions());
        assert_refused(
            named.with_cell_group("half", &named.all_cells()),
            &["already has"],
        );
        assert_refused(named.all_cells().union(cells), &["another mesh"]);
        let named = mesh.with_facet_group("skin", &cells.boundary()).unwrap();
        assert_eq!(
            named.facets("skin").unwrap().sides(),
            cells.boundary().sides()
        );
    }
}

#[test]
fn halves_of_a_box() {
    grid_types(1).for_each(check_halves::<1>);
    grid_types(2).for_each(check_halves::<2>);
    grid_types(3).for_each(check_halves::<3>);
}

#[test]
fn regions_that_do_not_touch_have_no_interface() {
    let mesh = Mesh::interval(0.0, 3.0, 3).unwrap();
    let [first, last] = [0.5, 2.5].map(|at| mesh.cells_where(|[x]| mesh.near(x, at)).unwrap());
    assert_refused(first.interface(&last), &["share no facet"]);
}

#[test]
fn edges_and_vertices_of_a_cube() {
    let mesh = unit_grid::<3>(2, Hexahedron27);
    let axis = mesh.edges_where(|[x, y, _]| x == 0.5 && y == 0.5).unwrap();
    assert_eq!(
        (axis.dim(), axis.len(), axis.occurrences().len()),
        (1, 2, 8)
    );
    assert_eq!(mesh.vertices_where(|[x, _, _]| x == 0.0).unwrap().len(), 9);

    let mut builder = MeshBuilder::new();
    let nodes = Vec::from_iter(
        (1..)
            .zip(Tetrahedron4.nodes())
            .map(|(l, &x)| builder.add_node(l, x)),
    );
    builder.add_element(1, Tetrahedron4, &nodes, &[]);
    builder.add_element(2, Segment2, &[2, 1], &[8]);
    let mesh = builder.build::<3>().unwrap();
    let index = mesh.edges(8).unwrap().occurrences()[0].index;
    assert_eq!(
        CellShape::Tetrahedron.entities(1)[usize::from(index)],
        [1, 2]
    );
    assert_refused(mesh.facets(8), &["`edges(8)`"]);
}

#[test]
fn a_junction_is_neither_boundary_nor_two_sided() {
    let mesh = Mesh::new(&S5_POINTS, Segment2, &[0, 4, 1, 4, 2, 4, 2, 3]).unwrap();
    assert_eq!(mesh.boundary().len(), 3);
    assert_refused(mesh.interior_facets(), &["cells [0, 1, 2]", "[4]"]);
    assert_eq!(
        mesh.interior_facets_where(|[x, _]| x > 0.6).unwrap().len(),
        1
    );
    let [first, second] = [0.25, 0.75].map(|x| mesh.cells_where(|c| c == [x, 0.25]).unwrap());
    assert_eq!(first.interface(&second).unwrap().len(), 1);
    assert_refused(
        first.interface(&mesh.cells_where(|[x, _]| x > 0.6).unwrap()),
        &["all meet"],
    );
}
