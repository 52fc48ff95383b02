//! Grids from lists, round shapes, extrusions and moved meshes.

use std::f64::consts::PI;

use super::*;
use crate::{element::Lagrange, space::Space};

const DIAGONALS: [Diagonal; 4] = [
    Diagonal::Right,
    Diagonal::Left,
    Diagonal::Alternating,
    Diagonal::Crossed,
];

/// Also checks that every cell is positive, and that the groups of facets make up the boundary.
#[track_caller]
pub(super) fn check_generated<const D: usize>(mesh: &Mesh<D>, expected_volume: f64) {
    check(mesh.data(), expected_volume);
    for position in 0..mesh.cell_count() {
        let x: Vec<_> = mesh.layout().coordinates(position).collect();
        assert!(Jacobian::at_centroid(mesh.layout().cell_type(position), &x).det() > 0.0);
    }
    let groups = mesh.groups().iter().filter(|group| group.dim() + 1 == D);
    let mut sides: Vec<_> = groups
        .flat_map(|g| mesh.facets(g.number()).unwrap().sides().to_vec())
        .collect();
    sides.sort();
    assert_eq!(sides, mesh.boundary().sides());
    assert_eq!(mesh.all_cells().nodes().unwrap().len(), mesh.node_count());
}

pub(super) fn group_measure(mesh: &MeshData, name: &str) -> f64 {
    let group = mesh.groups().iter().find(|group| group.name() == name);
    measure(mesh, mesh.group_elements(group.unwrap()).unwrap())
}

fn check_rectilinear<const D: usize>(cell_type: CellType) {
    let lists: [&[f64]; 3] = [&[-1.0, 0.0, 0.1, 1.0], &[2.0, 2.5, 5.0], &[0.0, 0.3, 1.0]];
    for diagonal in DIAGONALS {
        let mesh = Mesh::<D>::rectilinear(from_fn(|i| lists[i]), cell_type, diagonal).unwrap();
        check_generated(&mesh, [2.0, 6.0, 6.0][D - 1]);
        assert_close(group_measure(&mesh, "right"), [1.0, 3.0, 3.0][D - 1]);
        mesh.interior_facets_where(|x| x[0] == 0.1).unwrap();
    }
}

#[test]
fn grids_from_lists() {
    grid_types(1).for_each(check_rectilinear::<1>);
    grid_types(2).for_each(check_rectilinear::<2>);
    [Tetrahedron4, Tetrahedron10, Prism6, Prism15, Hexahedron20]
        .into_iter()
        .for_each(check_rectilinear::<3>);
    // The number of cells at the origin and at the middle of four squares tells the patterns apart.
    for (diagonal, counts) in DIAGONALS.into_iter().zip([[2, 6], [1, 6], [2, 8], [2, 8]]) {
        let mesh = Mesh::rectilinear([&[0.0, 1.0, 2.0]; 2], Triangle3, diagonal).unwrap();
        assert_eq!(
            [0.0, 1.0].map(|x| mesh.nearest_vertex([x; 2]).unwrap().occurrences().len()),
            counts
        );
    }
    let grid = |list| Mesh::rectilinear([&[0.0, 1.0], list], Triangle3, Diagonal::Left);
    assert_refused(grid(&[0.0, 2.0, 2.0]), &["along y", "index 1"]);
    assert_refused(grid(&[0.0, f64::NAN]), &["finite"]);
    assert_refused(grid(&[0.0]), &["at least two"]);
}

/// With its nodes on a circle, a curve of even degree gains an order in the area.
#[track_caller]
fn check_rate<const D: usize>(cell_type: CellType, exact: f64, make: impl Fn(usize) -> Mesh<D>) {
    for mesh in [1, 2].map(&make).iter().filter(|mesh| mesh.cell_dim() == D) {
        check_generated(mesh, volume(&mesh.all_cells()));
    }
    let [coarse, fine] = [2, 4].map(|n| (volume(&make(n).all_cells()) - exact).abs());
    let (rate, expected) = (
        (coarse / fine).log2(),
        [2.0, 4.0, 4.0][cell_type.degree() - 1],
    );
    assert!(
        rate > expected - 0.4,
        "{cell_type}: rate {rate}, error {fine}"
    );
}

#[test]
fn round_shapes_converge_at_the_rate_of_their_geometry() {
    for t in grid_types(2) {
        check_rate(t, 4.0 * PI, |n| Mesh::disk([1.0, -3.0], 2.0, n, t).unwrap());
        check_rate(t, 3.0 * PI, |n| {
            Mesh::annulus([1.0, -3.0], [1.0, 2.0], n, t).unwrap()
        });
        check_rate(t, 16.0 * PI, |n| Mesh::sphere([1.0; 3], 2.0, n, t).unwrap());
        let sphere = Mesh::sphere([0.0; 3], 1.0, 3, t).unwrap();
        assert!(sphere.boundary().is_empty() && sphere.interior_facets().is_ok());
        for position in 0..sphere.cell_count() {
            let x: Vec<_> = sphere.layout().coordinates(position).collect();
            assert!(dot(x[0], cross(x[1], x[2])) > 0.0);
        }
    }
    for t in grid_types(3).filter(|t| t.shape() != CellShape::Prism) {
        check_rate(t, 32.0 / 3.0 * PI, |n| {
            Mesh::ball([1.0; 3], 2.0, n, t).unwrap()
        });
    }
    assert_refused(
        Mesh::ball([0.0; 3], 1.0, 2, Prism6),
        &["tetrahedra or hexahedra"],
    );
    assert_refused(
        Mesh::disk([0.0; 2], -1.0, 2, Triangle3),
        &["radius is -1.0"],
    );
    assert_refused(
        Mesh::disk([0.0; 2], 1.0, usize::MAX, Quadrilateral4),
        &["more than"],
    );
    assert_refused(Mesh::sphere([0.0; 3], 1.0, 0, Triangle3), &["at least 1"]);
    assert_refused(
        Mesh::annulus([0.0; 2], [2.0, 1.0], 2, Triangle3),
        &["inner one first"],
    );
}

/// The least ratio of a cell's height to its longest axis.
fn worst_shape(mesh: &MeshData) -> f64 {
    let shape = |position| {
        let x: Vec<_> = mesh.layout().coordinates(position).collect();
        let jacobian = Jacobian::at_centroid(mesh.type_of(0), &x);
        jacobian.height()
            / jacobian
                .columns
                .map(max_norm)
                .into_iter()
                .fold(0.0, f64::max)
    };
    (0..mesh.cell_count()).map(shape).fold(1.0, f64::min)
}

#[test]
fn round_shapes_stay_well_shaped() {
    for n in [1, 3, 8] {
        for (flat, solid) in [(Triangle3, Tetrahedron4), (Quadrilateral4, Hexahedron8)] {
            let rings = [0.001, 0.5, 0.95]
                .map(|r| worst_shape(&Mesh::annulus([0.0; 2], [r, 1.0], n, flat).unwrap()));
            let disk = worst_shape(&Mesh::disk([0.0; 2], 1.0, 4 * n, flat).unwrap());
            let sphere = worst_shape(&Mesh::sphere([0.0; 3], 1.0, n, flat).unwrap());
            let ball = worst_shape(&Mesh::ball([0.0; 3], 1.0, n, solid).unwrap());
            let all = [rings[0], rings[1], rings[2], disk, sphere, ball];
            assert!(all.iter().all(|&shape| shape > 0.2), "{flat}, {n}: {all:?}");
        }
    }
}

#[test]
fn extrusions_conform_and_carry_groups() {
    let layers = Extrusion::through(&[1.0, 1.5, 4.0]);
    for cell_type in grid_types(2) {
        let base = shuffled(&unit_grid::<2>(2, cell_type).map_points(distort).unwrap());
        let half = base.cells_where(|[x, _]| x > 0.55).unwrap();
        let base = base.with_facet_group("skin", &half.boundary()).unwrap();
        let base = base
            .with_cell_group("half", &base.cells_where(|[x, _]| x > 0.55).unwrap())
            .unwrap();
        let base = base
            .with_entity_group("pin", &base.nearest_vertex([0.0; 2]).unwrap())
            .unwrap();
        let is_triangle = cell_type.shape().is_simplex();
        for (extrusion, works) in [
            (layers.clone(), !is_triangle || cell_type.degree() < 3),
            (layers.clone().simplices(), is_triangle),
        ] {
            if !works {
                assert_refused(base.extrude(&extrusion), &["simplices()"]);
                continue;
            }
            let mesh = base.extrude(&extrusion).unwrap();
            check(mesh.data(), 3.0);
            assert_close(group_measure(&mesh, "half"), 3.0 * volume(&half));
            assert_close(group_measure(&mesh, "pin"), 3.0);
            assert_eq!(mesh.edges("pin").unwrap().len(), 2);
            let [skin, bottom, lid] =
                ["skin", "base", "lid"].map(|name| mesh.facets(name).unwrap());
            let expected = mesh
                .cells("half")
                .unwrap()
                .boundary()
                .difference(&bottom.union(&lid).unwrap());
            assert_eq!(skin.sides(), expected.unwrap().sides());
            assert_close(flux(&mesh, lid.sides(), |x| x), 4.0);
        }
    }
    let line = Mesh::grid([0.0], [2.0], [3], Segment3).unwrap();
    for extrusion in [
        Extrusion::uniform(0.5, 2),
        Extrusion::uniform(0.5, 2).simplices(),
    ] {
        let sheet = line.extrude(&extrusion).unwrap();
        check_generated(&sheet, 1.0);
        check_generated(&sheet.extrude(&extrusion).unwrap(), 0.5);
        assert_refused(
            sheet.extrude(&extrusion.ends("top", "z")),
            &["\"top\"", "Extrusion::ends"],
        );
    }
    let wall = line
        .map_points(|[s]| [0.6 * s, 0.8 * s])
        .unwrap()
        .extrude(&layers)
        .unwrap();
    assert_close(volume(&wall.all_cells()), 6.0);
    let sheet = unit_grid::<2>(1, Triangle6);
    let sheet = sheet
        .with_entity_group("set", &sheet.facets("left").unwrap().nodes().unwrap())
        .unwrap();
    let mesh = sheet.extrude(&layers).unwrap();
    assert_eq!(
        mesh.vertices("set")
            .unwrap()
            .covered_facets()
            .unwrap()
            .sides(),
        mesh.facets("left").unwrap().sides()
    );
    assert_refused(line.extrude(&Extrusion::uniform(-1.0, 2)), &["increase"]);
    assert_refused(line.extrude(&Extrusion::uniform(1.0, 0)), &["0 layers"]);
    assert_refused(
        line.extrude(&Extrusion::uniform(1.0, usize::MAX)),
        &["more than"],
    );
}

#[test]
fn a_displacement_raises_the_geometry_to_its_degree() {
    for cell_type in [Triangle3, Quadrilateral4, Quadrilateral8] {
        let mesh = unit_grid::<2>(2, cell_type);
        for degree in 1..=4 {
            let power = degree.min(3);
            let space = Space::vector(&mesh, Lagrange(degree)).unwrap();
            let u = space
                .interpolate(|[x, y]| [0.0, y * x.powi(power as i32 - 1)])
                .unwrap();
            let moved = mesh.displace(&u).unwrap();
            check(moved.data(), 1.0 + 1.0 / power as f64);
            assert_eq!(moved.type_of(0).degree(), power.max(cell_type.degree()));
            assert_close(group_measure(&moved, "right"), 2.0);
            assert_refused(moved.displace(&u), &["another mesh"]);
        }
    }
    for cell_type in [Tetrahedron4, Prism6, Hexahedron8] {
        check_generated(&unit_grid::<3>(2, cell_type).with_degree(2).unwrap(), 1.0);
    }
    check(
        single_cell(Pyramid5, |x| x)
            .unwrap()
            .with_degree(2)
            .unwrap()
            .data(),
        1.0 / 3.0,
    );
    assert_refused(s5().with_degree(4), &["degree 4"]);
    let mesh = s5();
    let push = |x: [f64; 2]| [if x == [0.5; 2] { 1.0 } else { 0.0 }, 0.0];
    let u = Space::vector(&mesh, Lagrange(1))
        .unwrap()
        .interpolate(push)
        .unwrap();
    assert_refused(mesh.displace(&u), &["turned cell 1 over"]);
}
