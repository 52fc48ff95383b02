//! The node orders are those of `GetParametricCoords` in VTK 9.7: reading a file back with our own
//! tables would hide a wrong one.

use std::collections::HashSet;

use fe_core::dofs::DofMap;
use fe_core::element::Lagrange;
use fe_core::internal::*;
use fe_core::mesh::{Cells, Mesh};
use fe_core::reference::CellShape::{self, *};
use fe_core::reference::CellType;
use fe_core::shape::{Scalar, Shape};

use super::NodalField;
use super::cell::{VtkCell, indices};
use super::grid::Grid;
use crate::read::tests::sample;
use crate::{read_any_mesh, read_mesh};

/// Shape, degree, VTK's type, and each node's coordinates times the degree.
#[rustfmt::skip]
const ORDERS: &[(CellShape, usize, u8, &str)] = &[
    (Segment, 1, 3, "000 100"),
    (Segment, 2, 21, "000 200 100"),
    (Segment, 4, 68, "000 400 100 200 300"),
    (Triangle, 1, 5, "000 100 010"),
    (Triangle, 2, 22, "000 200 020 100 110 010"),
    (Triangle, 3, 69, "000 300 030 100 200 210 120 020 010 110"),
    (Triangle, 6, 69,
        "000 600 060 100 200 300 400 500 510 420 330 240 150 050 040 030 020 010 110 410 140 210 \
         310 320 230 130 120 220"),
    (Quadrilateral, 1, 9, "000 100 110 010"),
    (Quadrilateral, 2, 28, "000 200 220 020 100 210 120 010 110"),
    (Quadrilateral, 3, 70, "000 300 330 030 100 200 310 320 130 230 010 020 110 210 120 220"),
    (Tetrahedron, 1, 10, "000 100 010 001"),
    (Tetrahedron, 2, 24, "000 200 020 002 100 110 010 001 101 011"),
    (Tetrahedron, 3, 71,
        "000 300 030 003 100 200 210 120 020 010 001 002 201 102 021 012 101 111 011 110"),
    (Tetrahedron, 6, 71,
        "000 600 060 006 100 200 300 400 500 510 420 330 240 150 050 040 030 020 010 001 002 003 \
         004 005 501 402 303 204 105 051 042 033 024 015 101 401 104 201 301 302 203 103 102 202 \
         141 114 411 132 123 213 312 321 231 222 011 014 041 012 013 023 032 031 021 022 110 140 \
         410 120 130 230 320 310 210 220 111 311 131 113 211 221 121 112 212 122"),
    (Hexahedron, 1, 12, "000 100 110 010 001 101 111 011"),
    (Hexahedron, 2, 29,
        "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 011 211 \
         101 121 110 112 111"),
    // With nodes 28, 29 and 30, 31 exchanged, as in a file of version 1.0.
    (Hexahedron, 3, 72,
        "000 300 330 030 003 303 333 033 100 200 310 320 130 230 010 020 103 203 313 323 133 233 \
         013 023 001 002 301 302 031 032 331 332 011 021 012 022 311 321 312 322 101 201 102 202 \
         131 231 132 232 110 210 120 220 113 213 123 223 111 211 121 221 112 212 122 222"),
    (Prism, 1, 13, "000 100 010 001 101 011"),
    (Prism, 2, 32,
        "000 200 020 002 202 022 100 110 010 102 112 012 001 201 021 101 111 011"),
    (Prism, 3, 73,
        "000 300 030 003 303 033 100 200 210 120 020 010 103 203 213 123 023 013 001 002 301 302 \
         031 032 110 113 101 201 102 202 211 121 212 122 021 011 022 012 111 112"),
    (Prism, 5, 73,
        "000 500 050 005 505 055 100 200 300 400 410 320 230 140 040 030 020 010 105 205 305 405 \
         415 325 235 145 045 035 025 015 001 002 003 004 501 502 503 504 051 052 053 054 110 210 \
         310 120 220 130 115 215 315 125 225 135 101 201 301 401 102 202 302 402 103 203 303 403 \
         104 204 304 404 411 321 231 141 412 322 232 142 413 323 233 143 414 324 234 144 041 031 \
         021 011 042 032 022 012 043 033 023 013 044 034 024 014 111 211 311 121 221 131 112 212 \
         312 122 222 132 113 213 313 123 223 133 114 214 314 124 224 134"),
    (Pyramid, 1, 14, "000 100 110 010 001"),
];

fn digits(index: [usize; 3]) -> String {
    index.map(|i| i.to_string()).concat()
}

fn scalar<'a>(name: &'a str, dofs: &'a DofMap, values: &'a [f64]) -> NodalField<'a> {
    NodalField {
        name,
        dofs,
        shape: Scalar::EXTENTS,
        values,
    }
}

fn interpolate(cells: &Cells, degree: usize, f: impl Fn([f64; 3]) -> f64) -> (DofMap, Vec<f64>) {
    let dofs = DofMap::new(cells, &Lagrange(degree)).unwrap();
    let values = dofs.points().iter().map(|&x| f(x)).collect();
    (dofs, values)
}

fn one_cell(cell_type: CellType, map: impl Fn([f64; 3]) -> [f64; 3]) -> Mesh<3> {
    let points: Vec<_> = cell_type.nodes().iter().map(|&xi| map(xi)).collect();
    Mesh::new(&points, cell_type, &Vec::from_iter(0..points.len())).unwrap()
}

#[test]
fn nodes_are_in_the_order_of_vtk() {
    for &(shape, degree, code, order) in ORDERS {
        let found: Vec<_> = indices(shape, degree).into_iter().map(digits).collect();
        assert_eq!(found.join(" "), order, "{shape} of degree {degree}");
        assert_eq!(
            VtkCell::new(shape, degree).code,
            code,
            "{shape} of degree {degree}"
        );
    }
}

#[test]
fn gmsh_cells_are_reordered() {
    for cell_type in [
        CellType::Tetrahedron10,
        CellType::Hexahedron20,
        CellType::Prism6,
        CellType::Prism15,
    ] {
        let (shape, degree) = (cell_type.shape(), cell_type.degree());
        let grid = Grid::new(&one_cell(cell_type, |xi| xi), &[]);
        let node = |&point: &i64| {
            digits(grid.points[point as usize].map(|x| (x * degree as f64).round() as usize))
        };
        let found: Vec<_> = grid.connectivity.iter().map(node).collect();
        let expected = ORDERS
            .iter()
            .find(|order| (order.0, order.1) == (shape, degree))
            .unwrap();
        assert_eq!(
            (grid.types[0], found.join(" ").as_str()),
            (expected.2, expected.3)
        );
    }
}

#[test]
fn solids_of_either_orientation_get_a_positive_volume() {
    let cases = [
        (CellType::Tetrahedron10, [1, 2, 3]),
        (CellType::Hexahedron8, [1, 3, 4]),
        (CellType::Prism6, [1, 2, 3]),
        (CellType::Pyramid5, [1, 3, 4]),
    ];
    for (cell_type, axes) in cases {
        for sign in [1.0, -1.0] {
            let grid = Grid::new(&one_cell(cell_type, |[x, y, z]| [x, y, sign * z]), &[]);
            let [s, t, u] = axes.map(|k| grid.points[grid.connectivity[k] as usize]);
            assert_eq!(
                (s[0] * t[1] - s[1] * t[0]) * u[2],
                1.0,
                "{cell_type:?}, {sign}"
            );
        }
    }
}

#[test]
fn fields_of_different_degree_are_exact_at_shared_points() {
    let linear = |[x, y, z]: [f64; 3]| 1.0 + x - 2.0 * y + 3.0 * z;
    // The power of a linear function that each mesh's space of degree 4 holds.
    let files = [
        ("bar_line2_v41", 4),
        ("duo_mixed_orientation_v41", 4),
        ("slab_hex_prism_v41", 4),
        ("sector_quad9_v41_binary", 2),
        ("dome_tri6_surface_v41", 2),
        ("cylinder_tet10_v41", 2),
        ("pipe_hex20_v41", 2),
        ("plate_tri10_v41", 1),
    ];
    for (file, power) in files {
        let mesh = read_any_mesh(sample(&format!("{file}.msh"))).unwrap();
        let cells = Cells::all(mesh.data());
        let high = interpolate(&cells, 4, |x| linear(x).powi(power));
        let low = interpolate(&cells, mesh.type_of(0).degree(), linear);
        let grid = Grid::new(
            &mesh,
            &[
                scalar("low", &low.0, &low.1),
                scalar("high", &high.0, &high.1),
            ],
        );
        assert_eq!(
            (grid.types.len(), grid.points.len()),
            (mesh.cell_count(), high.0.len()),
            "{file}"
        );
        for (point, &x) in grid.points.iter().enumerate() {
            assert!(
                (grid.values[0][point] - linear(x)).abs() < 1e-11,
                "{file} at {x:?}"
            );
            assert!(
                (grid.values[1][point] - linear(x).powi(power)).abs() < 1e-9,
                "{file} at {x:?}"
            );
        }
    }
}

#[test]
fn a_pyramid_of_high_degree_is_a_collapsed_hexahedron() {
    let mesh = one_cell(CellType::Pyramid5, |xi| xi);
    let f = |[x, y, z]: [f64; 3]| x * y + z * z;
    let (dofs, values) = interpolate(&mesh.all_cells(), 2, f);
    let grid = Grid::new(&mesh, &[scalar("f", &dofs, &values)]);
    assert_eq!(
        (grid.types[0], grid.connectivity.len(), grid.points.len()),
        (29, 27, 19)
    );
    for (&x, value) in grid.points.iter().zip(&grid.values[0]) {
        assert!((value - f(x)).abs() < 1e-12, "at {x:?}");
    }
}

#[test]
fn a_field_on_a_region_ends_at_its_edge() {
    let mesh = read_mesh::<2>(sample("duo_two_groups_v41.msh")).unwrap();
    let soft = mesh.cells("soft").unwrap();
    let part = interpolate(&soft, 2, |x| x[0]);
    let whole = interpolate(&mesh.all_cells(), 1, |x| x[1]);
    let fields = [
        scalar("part", &part.0, &part.1),
        scalar("whole", &whole.0, &whole.1),
    ];

    let alone = Grid::new(&mesh, &fields[..1]);
    assert_eq!((alone.types.len(), alone.points.len()), (48, part.0.len()));

    let both = Grid::new(&mesh, &fields);
    let inside: HashSet<_> = soft.indices().collect();
    assert_eq!(both.types.len(), 101);
    for (cell, points) in both.connectivity.chunks(6).enumerate() {
        for point in points.iter().map(|&point| point as usize) {
            let ([x, y, _], value) = (both.points[point], both.values[0][point]);
            assert!(if inside.contains(&cell) {
                (value - x).abs() < 1e-12
            } else {
                value.is_nan()
            });
            assert!((both.values[1][point] - y).abs() < 1e-12);
        }
    }
}
