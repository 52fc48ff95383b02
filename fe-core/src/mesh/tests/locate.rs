//! Finding points.

use super::*;

fn image(mesh: &MeshData, position: usize, xi: Vec3) -> Vec3 {
    let table = mesh.layout().cell_type(position).basis().tabulate(&[xi], 0);
    let origin = mesh.layout().points[mesh.layout().nodes(position)[0] as usize];
    let x: Vec<_> = mesh
        .layout()
        .coordinates(position)
        .map(|x| sub(x, origin))
        .collect();
    add_scaled(origin, 1.0, combine(table.row(0, 0), &x))
}

/// Locates the nodes of every cell, and points between them, inside and on its facets.
#[track_caller]
pub(super) fn finds_its_own_points(mesh: &MeshData) {
    let mut random = Random(3);
    let tolerance = 1e-9 * mesh.bounds.size() + 1e-14 * mesh.bounds.magnitude();
    for position in 0..mesh.cell_count() {
        let cell_type = mesh.layout().cell_type(position);
        let nodes = cell_type.nodes();
        for &node in nodes {
            let other = nodes[(random.next() * nodes.len() as f64) as usize];
            for t in [0.0, 0.5, random.next()] {
                let x = image(mesh, position, add_scaled(node, t, sub(other, node)));
                let (found, xi) = mesh
                    .locate(x)
                    .unwrap_or_else(|| panic!("{cell_type:?} lost {x:?}"));
                assert!(cell_type.shape().distance_outside(xi) < 1e-14);
                assert!(
                    max_norm(sub(image(mesh, found, xi), x)) <= tolerance,
                    "{cell_type:?} {x:?}"
                );
            }
        }
    }
}

#[test]
fn turned_squares_at_every_scale() {
    let (sin, cos) = 0.3f64.sin_cos();
    for (scale, offset, aspect) in [
        (1e-6, 0., 1.),
        (1., 0., 1.),
        (1e6, 0., 1.),
        (1., 1e6, 1.),
        (1., 0., 1e-6),
    ] {
        let turn = |[x, y]: [f64; 2]| {
            [cos * x - sin * aspect * y, sin * x + cos * aspect * y].map(|x| scale * x + offset)
        };
        for mesh in [
            s5(),
            unit_grid(3, Quadrilateral9).map_points(distort).unwrap(),
        ] {
            let mesh = mesh.map_points(turn).unwrap();
            finds_its_own_points(&mesh);
            for outside in [[2.0, 2.0], [0.5, -1e-6], [1.0 + 1e-6, 1.0], [f64::NAN, 0.5]] {
                assert_eq!(mesh.locate(pad(turn(outside))), None);
            }
        }
    }
    assert_eq!(s5().locate([0.5, 0.5, 0.1]), None);
}

#[test]
fn a_linear_field_on_a_general_quadrilateral() {
    let points = [[0.0, 0.0], [2.0, 0.0], [1.5, 1.0], [0.0, 2.0]];
    let mesh = Mesh::new(&points, Quadrilateral4, &[0, 1, 2, 3]).unwrap();
    let (_, [s, t, _]) = mesh.locate([1.0, 0.5, 0.0]).unwrap();
    let [a, b, c, d] = points.map(|[x, y]| 1.0 + 2.0 * x + 3.0 * y);
    assert_close(
        (1.0 - t) * ((1.0 - s) * a + s * b) + t * (s * c + (1.0 - s) * d),
        4.5,
    );
    assert_eq!(mesh.locate([1.5, 1.5, 0.0]), None);
}

#[test]
fn distorted_cells_of_every_type() {
    for cell_type in CellType::ALL.iter().copied().filter(|&t| t != Vertex) {
        // Curves and surfaces too, since all three coordinates vary.
        let bend = |[x, y, z]: Vec3| [x + 0.2 * y * y, y + 0.2 * x * (x + z), z + 0.2 * x * y];
        finds_its_own_points(&single_cell(cell_type, bend).unwrap());
    }
    for cell_type in [Tetrahedron4, Tetrahedron10, Hexahedron8, Prism6] {
        finds_its_own_points(&shuffled(
            &unit_grid::<3>(3, cell_type).map_points(distort).unwrap(),
        ));
    }
}

#[test]
fn strongly_bent_and_singular_cells() {
    let arch = |[r, t]: [f64; 2]| [(3.0 * t).cos(), (3.0 * t).sin()].map(|x| (1.0 + 0.05 * r) * x);
    for cell_type in [Quadrilateral8, Quadrilateral9, Quadrilateral16] {
        let mesh = unit_grid::<2>(1, cell_type).map_points(arch).unwrap();
        finds_its_own_points(&mesh);
        assert_eq!(mesh.locate([0.0, 0.5, 0.0]), None);
    }
    finds_its_own_points(&single_cell(Triangle6, |[x, y, _]| [x * (x + y), y * (x + y)]).unwrap());
    let straight_angle = [[0.0, 0.0], [0.3, 0.0], [0.1, 0.2], [0.0, 0.3]];
    finds_its_own_points(&Mesh::new(&straight_angle, Quadrilateral4, &[0, 1, 2, 3]).unwrap());
}

#[test]
fn a_curved_boundary_layer() {
    let wrap = |[r, t]: [f64; 2]| [t.cos(), t.sin()].map(|x| (1.0 + 1e-4 * r) * x);
    for cell_type in [Quadrilateral8, Quadrilateral9, Quadrilateral16] {
        finds_its_own_points(&unit_grid::<2>(3, cell_type).map_points(wrap).unwrap());
    }
    let parabola = |[x, y]: [f64; 2]| [x, x * x + 1e-5 * y];
    let mesh = shuffled(&unit_grid::<2>(3, Triangle6).map_points(parabola).unwrap());
    finds_its_own_points(&mesh);
    assert_eq!(mesh.locate(pad(parabola([0.4, 1.001]))), None);
}

#[test]
fn a_point_off_a_surface_is_outside() {
    let mesh = s5().map_points(|[x, y]| [x, y, x]).unwrap();
    assert!(mesh.locate([0.3, 0.2, 0.3]).is_some());
    assert_eq!(mesh.locate([0.3, 0.2, 0.3001]), None);
}

#[test]
fn a_region_finds_a_shared_point_in_its_own_cell() {
    let mesh = Mesh::interval(0.0, 2.0, 2).unwrap();
    let right = mesh.cells_where(|[x]| x > 1.0).unwrap();
    assert_eq!(
        mesh.locate_among([1.0, 0.0, 0.0], &|position| right.contains(position)),
        Some((1, [0.0; 3]))
    );
    assert_eq!(
        mesh.locate_among([0.5, 0.0, 0.0], &|position| right.contains(position)),
        None
    );
}

#[test]
fn the_bound_on_a_cells_bulge_holds() {
    for &cell_type in CellType::ALL {
        let table = cell_type
            .basis()
            .tabulate(&Rule::new(cell_type.shape(), 16).points, 0);
        for point in 0..table.point_count() {
            let sum: f64 = table.row(point, 0).iter().map(|value| value.abs()).sum();
            assert!(sum < super::super::locate::LEBESGUE, "{cell_type:?}: {sum}");
        }
    }
}
