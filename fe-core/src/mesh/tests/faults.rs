//! Meshes that are refused.

use super::*;

#[test]
fn bad_arrays() {
    let new = |nodes: &[usize]| Mesh::new(&S5_POINTS, Triangle3, nodes);
    assert_refused(new(&[]), &["no cells"]);
    assert_refused(Mesh::new(&S5_POINTS, Vertex, &[0]), &["no cells"]);
    assert_refused(
        new(&[0, 1, 4, 2]),
        &["4 node indices", "Triangle3", "3 nodes each"],
    );
    assert_refused(
        new(&[0, 1, 4, 1, 2, 5]),
        &["element 1", "index 5", "only 5 nodes"],
    );
    assert_refused(new(&[0, 1, usize::MAX]), &["element 0"]);
    assert_refused(new(&[0, 1, 4, 2, 3, 2]), &["cell 1 lists node 2 twice"]);
    assert_refused(new(&[3, 3, 3]), &["cell 0 lists node 3 twice"]);
    assert_refused(
        new(&[0, 1, 4, 1, 2, 4, 4, 1, 0]),
        &["cells 0 and 2", "same vertices"],
    );
    assert_refused(
        new(&[0, 1, 4, 0, 4, 2]),
        &["cell 1 is flat", "[0, 4, 2]", "area"],
    );
    assert_refused(
        Mesh::new(&S5_POINTS, Quadrilateral4, &[0, 1, 2, 2]),
        &["node 2 twice"],
    );
    assert_refused(
        Mesh::new(&S5_POINTS, Tetrahedron4, &[0, 1, 2, 3]),
        &["Mesh<3>"],
    );
    for value in [f64::NAN, f64::INFINITY] {
        let mesh = Mesh::new(&[[0.0], [value]], Segment2, &[0, 1]);
        assert_refused(mesh, &["node 1", &value.to_string()]);
    }
}

#[test]
fn the_builder_reports_labels() {
    let with = |cell_type, nodes: &[u32]| {
        let mut builder = s5_builder();
        builder.add_node(16, [0.25, 0.0, 0.0]);
        builder.add_element(99, cell_type, nodes, &[]);
        builder.build_any()
    };
    assert_refused(
        with(Triangle3, &[0, 5, 1]),
        &["cell 99 is flat", "[11, 16, 12]"],
    );
    assert_refused(
        with(Triangle3, &[0, 5, 5]),
        &["cell 99 lists node 16 twice"],
    );
    assert_refused(with(Triangle3, &[0, 1]), &["element 99 lists 2 nodes"]);
    assert_refused(with(Segment2, &[0, 6]), &["element 99", "index 6"]);
    assert_refused(with(Triangle6, &[0, 1, 4, 5, 2, 3]), &["cells 21 and 99"]);
    let mut builder = s5_builder();
    builder.add_node(40, [0.0, 0.0, f64::NAN]);
    assert_refused(builder.build::<2>(), &["node 40", "NaN"]);
    assert_refused(MeshBuilder::new().build_any(), &["no cells"]);
}

#[test]
fn flat_cells_of_every_type_at_every_scale() {
    for cell_type in CellType::ALL.iter().copied().filter(|&t| t != Vertex) {
        for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1.0, 1e6), (1e9, 0.1)] {
            let mesh = single_cell(cell_type, |mut xi| {
                xi[cell_type.shape().dim() - 1] =
                    0.7 * xi[0] * f64::from(cell_type.shape().dim() > 1);
                let [x, y, z] = xi;
                [x + 0.1 * y, y + 0.3 * z - x, z - 0.7 * x].map(|x| scale * x + offset)
            });
            assert!(
                matches!(mesh, Err(MeshError::FlatCell { .. })),
                "{cell_type:?}: {mesh:?}"
            );
        }
    }
}

#[test]
fn a_tetrahedron_on_a_line() {
    let mut random = Random(5);
    for _ in 0..100 {
        let direction: Vec3 = from_fn(|_| random.next());
        let points = [0.0, 0.3, 0.7, 1.1].map(|t| direction.map(|d| t * d));
        assert_refused(
            Mesh::new(&points, Tetrahedron4, &[0, 1, 2, 3]),
            &["flat", "volume"],
        );
    }
}

#[test]
fn folded_cells() {
    let folded = ["cell 0 is folded"];
    assert_refused(
        Mesh::new(&S5_POINTS, Quadrilateral4, &[0, 1, 3, 2]),
        &folded,
    );
    let dart = [[0.0, 0.0], [1.0, 0.0], [0.499, 0.499], [0.0, 1.0]];
    assert_refused(Mesh::new(&dart, Quadrilateral4, &[0, 1, 2, 3]), &folded);
    let tilted = dart.map(|[x, y]| [x, y, x + y]);
    assert_refused(Mesh::new(&tilted, Quadrilateral4, &[0, 1, 2, 3]), &folded);
    assert_refused(
        Mesh::new(&[[0.0], [1.0], [0.24]], Segment3, &[0, 1, 2]),
        &folded,
    );
    assert_refused(
        Mesh::new(Hexahedron8.nodes(), Hexahedron8, &[0, 1, 3, 2, 4, 5, 7, 6]),
        &folded,
    );
    // VTK's order of the last two nodes.
    let swapped = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8];
    assert_refused(
        Mesh::new(Tetrahedron10.nodes(), Tetrahedron10, &swapped),
        &folded,
    );
}

/// det J = 3 (x - 0.2)² + c is positive at every node, and for c < 0 negative on a thin strip.
#[test]
fn a_fold_between_the_nodes() {
    for cell_type in [
        Segment4,
        Triangle10,
        Quadrilateral16,
        Tetrahedron20,
        Hexahedron64,
    ] {
        let cell = |c: f64| single_cell(cell_type, |[x, y, z]| [(x - 0.2).powi(3) + c * x, y, z]);
        assert!(cell(1e-4).is_ok(), "{cell_type:?}");
        assert_refused(cell(-1e-4), &["folded"]);
    }
}

#[test]
fn folds_agree_with_dense_sampling() {
    let mut random = Random(7);
    for cell_type in CellType::ALL
        .iter()
        .copied()
        .filter(|t| t.node_count() > t.shape().dim() + 1)
    {
        let (shape, dim) = (cell_type.shape(), cell_type.shape().dim());
        let lattice = |n: usize| from_fn(|a| (n / 17usize.pow(a as u32) % 17) as f64 / 16.0);
        let mut samples: Vec<Vec3> = (0..17usize.pow(dim as u32)).map(lattice).collect();
        samples.retain(|&xi| shape.distance_outside(xi) < 1e-12);
        if shape == CellShape::Pyramid {
            // J has a different limit along each line to the apex.
            let base = samples[..17 * 17].to_vec();
            samples.extend(
                base.iter()
                    .map(|&[x, y, _]| [1e-4 * x, 1e-4 * y, 1.0 - 1e-4]),
            );
        }
        let table = cell_type.basis().tabulate(&samples, 1);
        let mut seen = [0, 0];
        for trial in 0..60 {
            let amplitude = 0.01 * 1.1f64.powi(trial);
            let mut shake = |xi: &Vec3| {
                from_fn(|a| {
                    if a < dim {
                        xi[a] + amplitude * (random.next() - 0.5)
                    } else {
                        0.0
                    }
                })
            };
            let x: Vec<Vec3> = cell_type.nodes().iter().map(&mut shake).collect();
            let dets = (0..samples.len()).map(|p| Jacobian::at(dim, &table, p, &x).det());
            let (least, most) = dets.fold((f64::MAX, f64::MIN), |(a, b), d| (a.min(d), b.max(d)));
            let mesh = Mesh::new(&x, cell_type, &Vec::from_iter(0..x.len()));
            let valid = mesh.is_ok();
            if let Ok(mesh) = mesh {
                locate::finds_its_own_points(&mesh);
            }
            if least < -1e-3 && most > 1e-3 || least > 0.02 {
                assert_eq!(
                    valid,
                    least > 0.0,
                    "{cell_type:?}, trial {trial}: det J from {least}"
                );
                seen[usize::from(valid)] += 1;
            }
        }
        assert!(seen[0] > 0 && seen[1] > 0, "{cell_type:?}: {seen:?}");
    }
}

#[test]
fn moved_meshes_are_validated_again() {
    let centre_to = |to: [f64; 2]| s5().map_points(|x| if x == [0.5; 2] { to } else { x });
    check(centre_to([0.9, 0.1]).unwrap().data(), 1.0);
    assert_refused(centre_to([0.5, 0.0]), &["cell 0 is flat"]);
    assert_refused(centre_to([0.5, -0.1]), &["turned cell 0 over"]);
    assert_refused(centre_to([0.5, f64::NAN]), &["node 4"]);
    check(s5().map_points(|[x, y]| [-x, y]).unwrap().data(), 1.0);
}

#[test]
fn bad_grids() {
    assert_refused(Mesh::interval(0.0, 1.0, 0), &["at least 1"]);
    assert_refused(Mesh::interval(1.0, 0.0, 2), &["[1.0] to [0.0]"]);
    assert_refused(Mesh::interval(0.0, f64::NAN, 2), &["finite"]);
    assert_refused(
        Mesh::rectangle([0.0; 2], [1.0; 2], [1; 2], Hexahedron8),
        &["triangles"],
    );
    assert_refused(
        Mesh::cuboid([0.0; 3], [1.0; 3], [1; 3], Pyramid5),
        &["prisms"],
    );
    assert_refused(
        Mesh::cuboid([0.0; 3], [1.0; 3], [usize::MAX; 3], Prism6),
        &["more than"],
    );
}
