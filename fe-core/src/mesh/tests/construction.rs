//! Meshes that are valid.

use super::*;

fn check_grids<const D: usize>(names: &[&str]) {
    let (lower, upper) = (truncate([-1.0, 0.5, 2.0]), truncate([1.0, 3.5, 2.25]));
    let size: f64 = (0..D).map(|i| upper[i] - lower[i]).product();
    for cell_type in grid_types(D) {
        let mesh = Mesh::<D>::grid(lower, upper, from_fn(|i| [3, 1, 2][i]), cell_type).unwrap();
        check(mesh.data(), size);
        assert!(mesh.layout().blocks[0].affine, "{cell_type:?}");
        assert_eq!(mesh.layout().points.len(), mesh.node_count());
        for (side, name) in names.iter().enumerate() {
            let (axis, sign) = (side / 2, [-1.0, 1.0][side % 2]);
            let area = size / (upper[axis] - lower[axis]);
            let facets = mesh.facets(name).unwrap();
            let along_axis = from_fn(|i| f64::from(i == axis));
            assert_close(flux(&mesh, facets.sides(), |_| along_axis), sign * area);
            assert_close(
                measure(&mesh, mesh.group_elements(&mesh.groups()[side]).unwrap()),
                area,
            );
        }
        let distorted = unit_grid::<D>(2, cell_type).map_points(distort).unwrap();
        check(shuffled(&distorted).data(), 1.0);
        let always_affine = cell_type.shape().is_simplex() && cell_type.degree() == 1;
        assert_eq!(
            distorted.layout().blocks[0].affine,
            always_affine,
            "{cell_type:?}"
        );
    }
}

#[test]
fn grids_of_every_type_plain_and_distorted() {
    check_grids::<1>(&["left", "right"]);
    check_grids::<2>(&["left", "right", "bottom", "top"]);
    check_grids::<3>(&["left", "right", "front", "back", "bottom", "top"]);
}

#[test]
fn rectangles_are_cut_from_lower_left_to_upper_right() {
    let mesh = unit_grid::<2>(1, Triangle3);
    assert_eq!(
        [mesh.point(0).unwrap(), mesh.point(3).unwrap()],
        [[0.0, 0.0], [1.0, 1.0]]
    );
    assert_eq!([mesh.nodes_of(0), mesh.nodes_of(1)], [[0, 1, 3], [0, 3, 2]]);
}

#[test]
fn unused_nodes_and_clockwise_cells() {
    let points = [&S5_POINTS[..], &[[0.3, 1e30]]].concat();
    let mesh = Mesh::new(&points, Triangle3, &[1, 0, 4, 1, 2, 4, 3, 2, 4, 3, 0, 4]).unwrap();
    check(mesh.data(), 1.0);
    assert_eq!((mesh.node_count(), mesh.entities(0).len()), (6, 5));
    assert!(!mesh.near(0.0, 1e-3));
}

#[test]
fn tiny_distant_and_thin_meshes() {
    fn turned([x, y, z]: Vec3) -> Vec3 {
        [
            0.6 * x - 0.8 * y,
            0.48 * x + 0.36 * y - 0.8 * z,
            0.64 * x + 0.48 * y + 0.6 * z,
        ]
    }
    type Map = fn(Vec3) -> Vec3;
    let maps: [(Map, f64); 5] = [
        (|x| turned(x).map(|x| 1e-9 * x), 1e-27),
        (|x| turned(x).map(|x| 1e6 + x), 1.0),
        (|[x, y, z]| turned([x, y, 1e-6 * z]), 1e-6),
        (|[x, y, z]| turned([x, 1e-6 * y, 1e-6 * z]), 1e-12),
        (|[x, y, z]| [x + 1e6, y, 1e-6 * z], 1e-6),
    ];
    for cell_type in grid_types(3) {
        let grid = unit_grid::<3>(2, cell_type);
        for (map, expected) in maps {
            let mesh = grid.map_points(map).unwrap();
            assert!(mesh.layout().blocks[0].affine, "{cell_type:?}");
            let curved = grid.map_points(|x| map(distort(x))).unwrap();
            // The determinant of a needle loses twelve digits.
            assert!(
                (volume(&curved.all_cells()) / expected - 1.0).abs() < 1e-3,
                "{cell_type:?}"
            );
        }
    }
}

#[test]
fn a_slightly_curved_cell_is_not_affine() {
    for cell_type in [Triangle6, Quadrilateral4, Quadrilateral9] {
        let bend = |[x, y]: [f64; 2]| [x, y + 1e-10 * x * y].map(|x| 1e-9 * x);
        let mesh = unit_grid::<2>(1, cell_type).map_points(bend).unwrap();
        assert!(!mesh.layout().blocks[0].affine);
    }
}

#[test]
fn det_j_may_vanish_on_the_boundary_of_a_cell() {
    let straight_angle = [[0.0, 0.0], [0.3, 0.0], [0.1, 0.2], [0.0, 0.3]];
    check(
        Mesh::new(&straight_angle, Quadrilateral4, &[0, 1, 2, 3])
            .unwrap()
            .data(),
        0.045,
    );
    // Quarter-point cells, as at the tip of a crack.
    let tip = single_cell(Triangle6, |[x, y, _]| [x * (x + y), y * (x + y)]).unwrap();
    check(tip.data(), 0.5);
    let front = single_cell(Prism15, |[x, y, z]| [x * (x + y), y * (x + y), z]).unwrap();
    check(front.data(), 0.5);
}

#[test]
fn several_cell_types_in_space() {
    // A cube with a pyramid on top, a prism at its side, and a tetrahedron on the pyramid.
    let mut builder = MeshBuilder::new();
    let extra = [
        [0.5, 0.5, 2.0],
        [2.0, 0.0, 0.0],
        [2.0, 0.0, 1.0],
        [0.5, -1.0, 2.0],
    ];
    for (label, &x) in (1..).zip(Hexahedron8.nodes().iter().chain(&extra)) {
        builder.add_node(label, x);
    }
    builder.add_element(1, Pyramid5, &[4, 5, 6, 7, 8], &[]);
    builder.add_element(2, Prism6, &[1, 9, 2, 5, 10, 6], &[]);
    builder.add_element(3, Hexahedron8, &[0, 1, 2, 3, 4, 5, 6, 7], &[]);
    builder.add_element(4, Tetrahedron4, &[4, 5, 8, 11], &[]);
    let mesh = builder.build_any().unwrap();
    check(mesh.data(), 1.0 + 1.0 / 3.0 + 0.5 + 0.25);
    assert_eq!(mesh.layout().blocks.len(), 4);
    assert_eq!(InteriorFacets::all(mesh.data()).unwrap().len(), 3);
}

#[test]
fn curves_and_surfaces() {
    let line = unit_grid::<1>(5, Segment3)
        .map_points(|[t]| [t, 2.0 * t, 2.0 * t])
        .unwrap();
    check(line.data(), 3.0);
    let tilt = |[x, y]: [f64; 2]| [3.0 * x, y, 4.0 * x];
    let plane = unit_grid::<2>(3, Quadrilateral9)
        .map_points(|x| tilt(distort(x)))
        .unwrap();
    check(shuffled(&plane).data(), 5.0);

    let roll = |[x, y]: [f64; 2]| [(3.0 * x).cos(), (3.0 * x).sin(), y];
    let shell = unit_grid::<2>(8, Triangle6).map_points(roll).unwrap();
    assert!((volume(&shell.all_cells()) - 3.0).abs() < 1e-3);
    assert_eq!(shell.facets("top").unwrap().len(), 8);

    let closed = Mesh::new(
        Tetrahedron4.nodes(),
        Triangle3,
        &[0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3],
    )
    .unwrap();
    assert!(closed.boundary().is_empty());
    assert_eq!(closed.interior_facets().unwrap().len(), 6);
}

#[test]
fn an_element_given_twice_is_one_cell_in_both_groups() {
    let mut builder = s5_builder();
    builder.add_element(31, Triangle3, &[4, 1, 0], &[2]);
    builder.add_element(32, Triangle3, &[0, 1, 4], &[2, 1]);
    builder.add_element(33, Segment2, &[3, 0], &[1]);
    builder.add_element(34, Segment2, &[0, 3], &[1]);
    builder.add_element(35, Segment2, &[0, 2], &[]);
    builder.name_group(2, 2, "lower");
    let mesh = builder.build::<2>().unwrap();
    check(mesh.data(), 1.0);
    assert_eq!(
        Vec::from_iter((0..mesh.cell_count()).map(|c| mesh.label_of(c))),
        [21, 22, 23, 24]
    );
    assert_eq!(
        Vec::from_iter(mesh.groups().iter().map(Group::len)),
        [1, 4, 1]
    );
    assert!(mesh.cells("all").unwrap().is_all());
    assert_eq!(Vec::from_iter(mesh.cells("lower").unwrap().indices()), [0]);
}

#[test]
fn the_builder_finds_the_dimension() {
    let segment = |end: Vec3| {
        let mut builder = MeshBuilder::new();
        let nodes = [builder.add_node(1, [0.0; 3]), builder.add_node(2, end)];
        builder.add_node(3, [5.0; 3]);
        builder.add_element(1, Segment2, &nodes, &[]);
        builder
    };
    for (end, dim) in [
        ([1., 0., 0.], 1),
        ([0., 1., 1e-17], 2),
        ([1e-9, 0., -1e-15], 3),
    ] {
        assert_eq!(segment(end).build_any().unwrap().space_dim(), dim);
        assert_eq!(segment(end).build::<3>().unwrap().cell_dim(), 1);
    }
    assert_refused(
        segment([1.0, 0.0, 0.5]).build::<2>(),
        &["node 2 has z = 0.5", "Mesh<3>"],
    );
    assert_refused(s5_builder().build::<1>(), &["Triangle3", "Mesh<2>"]);
}

/// On a grid of 2^k cells each way, consecutive cells along a Hilbert curve share a facet.
#[test]
fn the_layout_is_a_continuous_curve() {
    let meshes = [
        shuffled(&unit_grid::<1>(64, Segment2)).data().clone(),
        shuffled(&unit_grid::<2>(32, Quadrilateral4)).data().clone(),
        shuffled(&unit_grid::<3>(8, Hexahedron8)).data().clone(),
    ];
    for mesh in meshes {
        let facets = mesh.entities(mesh.cell_dim() - 1);
        for position in 1..mesh.cell_count() {
            let before = facets.of_cell(position - 1);
            assert!(
                facets
                    .of_cell(position)
                    .iter()
                    .any(|facet| before.contains(facet))
            );
        }
    }
}

#[test]
fn strong_grading_and_high_valence() {
    let graded = unit_grid::<3>(6, Tetrahedron4)
        .map_points(|x| x.map(|x| x.powi(8)))
        .unwrap();
    check(shuffled(&graded).data(), 1.0);

    let n = 2000;
    let angle = std::f64::consts::TAU / n as f64;
    let rim = (0..n).map(|i| [(i as f64 * angle).cos(), (i as f64 * angle).sin()]);
    let points: Vec<_> = rim.chain([[0.0; 2]]).collect();
    let nodes: Vec<_> = (0..n).flat_map(|i| [n, i, (i + 1) % n]).collect();
    check(
        Mesh::new(&points, Triangle3, &nodes).unwrap().data(),
        0.5 * n as f64 * angle.sin(),
    );
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let grid = unit_grid::<3>(17, Tetrahedron4);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mesh = shuffled(&grid);
            let entities = [1, 2].map(|dim| mesh.entities(dim).of_block(0).to_vec());
            // Euler's formula for a ball.
            let counts = [0, 1, 2, 3].map(|dim| mesh.entities(dim).len());
            assert_eq!(counts[0] + counts[2], 1 + counts[1] + counts[3]);
            (mesh.layout().cell_at.clone(), entities)
        })
    });
    assert!(one == three);
}

#[test]
fn handles_can_be_shared_between_threads() {
    fn shared<T: Send + Sync + Clone + Debug>() {}
    shared::<(AnyMesh, Cells, Facets, InteriorFacets, EntitySet, MeshError)>();
}
