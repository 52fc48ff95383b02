//! Files that VTK 9 wrote, and small ones by hand.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fe_core::coefficient::ByCell;
use fe_core::element::Lagrange;
use fe_core::internal::*;
use fe_core::mesh::AnyMesh;
use fe_core::space::{Function, Space};

use crate::read::tests::{assert_close, assert_groups, assert_refused, mesh_measure, read, sample};
use crate::{read_any_mesh, read_mesh};

const HEADER: &str = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n";

#[test]
fn nodes_lie_where_vtk_has_them() {
    // Six times `vtkCell::GetParametricCoords`, by type. The pyramid's are those of a cube,
    // which is drawn into the apex here.
    let cases = [
        (21, "000 600 300"),
        (35, "000 600 200 400"),
        (22, "000 600 060 300 330 030"),
        (23, "000 600 660 060 300 630 360 030"),
        (28, "000 600 660 060 300 630 360 030 330"),
        (24, "000 600 060 006 300 330 030 003 303 033"),
        (
            25,
            "000 600 660 060 006 606 666 066 300 630 360 030 306 636 366 036 003 603 663 063",
        ),
        (
            29,
            "000 600 660 060 006 606 666 066 300 630 360 030 306 636 366 036 003 603 663 063 \
              033 633 303 363 330 336 333",
        ),
        (
            26,
            "000 600 060 006 606 066 300 330 030 306 336 036 003 603 063",
        ),
        (
            32,
            "000 600 060 006 606 066 300 330 030 306 336 036 003 603 063 303 333 033",
        ),
        (27, "000 600 660 060 006 300 630 360 030 003 303 333 033"),
        (8, "000 600 060 660"),
        (11, "000 600 060 660 006 606 066 666"),
        (68, "000 600 200 400"),
        (69, "000 600 060 200 400 420 240 040 020 220"),
        (70, "000 600 660 060 300 630 360 030 330"),
        (
            70,
            "000 600 660 060 200 400 620 640 260 460 020 040 220 420 240 440",
        ),
        (71, "000 600 060 006 300 330 030 003 303 033"),
        (
            71,
            "000 600 060 006 200 400 420 240 040 020 002 004 402 204 042 024 202 222 022 220",
        ),
        (
            72,
            "000 600 660 060 006 606 666 066 300 630 360 030 306 636 366 036 003 603 663 063 \
              033 633 303 363 330 336 333",
        ),
        (
            72,
            "000 600 660 060 006 606 666 066 200 400 620 640 260 460 020 040 206 406 626 646 \
              266 466 026 046 002 004 602 604 662 664 062 064 022 042 024 044 622 642 624 644 \
              202 402 204 404 262 462 264 464 220 420 240 440 226 426 246 446 222 422 242 442 \
              224 424 244 444",
        ),
        (
            73,
            "000 600 060 006 606 066 300 330 030 306 336 036 003 603 063 303 333 033",
        ),
    ];
    for (code, points) in cases {
        let count = points.split(' ').count();
        let coordinates: String = points.chars().flat_map(|digit| [digit, ' ']).collect();
        let mut orders = vec![(0..count).collect::<Vec<_>>()];
        if (code, count) == (72, 64) {
            orders.push((0..28).chain([30, 31, 28, 29]).chain(32..64).collect());
        }
        for order in orders {
            let nodes: String = order.iter().map(|node| format!(" {node}")).collect();
            let len = count + 1;
            let file = format!(
                "{HEADER}POINTS {count} int\n{coordinates}\nCELLS 1 {len}\n{count}{nodes}\nCELL_TYPES 1\n{code}\n"
            );
            let mesh = read(file).unwrap();
            for (&node, xi) in mesh.nodes_of(0).iter().zip(mesh.type_of(0).nodes()) {
                assert_eq!(
                    mesh.points()[node as usize],
                    xi.map(|x| (6.0 * x).round()),
                    "type {code}"
                );
            }
        }
    }
}

#[test]
fn every_type_of_number_is_read_in_every_encoding() {
    let original = read_any_mesh(sample("options/all_types.msh")).unwrap();
    for form in [
        "v42.vtk",
        "v51_binary.vtk",
        "ascii.vtu",
        "lz4_big_endian.vtu",
        "pieces.vtu",
    ] {
        let mesh = read_any_mesh(sample(&format!("options/all_types_{form}"))).unwrap();
        // The pieces have single precision.
        assert!(
            (mesh_measure(&mesh) - mesh_measure(&original)).abs() < 1e-6,
            "{form}"
        );
        // Pieces that were not joined would have more nodes and a larger boundary.
        assert_eq!(mesh.node_count(), original.node_count(), "{form}");
        assert_eq!(mesh.entities(2).len(), original.entities(2).len(), "{form}");
        assert_eq!(mesh.groups().len(), 3, "{form}");
        let first = mesh.point_data("Double é").unwrap();
        let bits = mesh.point_data("Bit é").unwrap().values();
        assert!(bits.iter().eq(first.values().iter().step_by(3)), "{form}");
        assert!(first.values().chunks(3).all(|row| row[1..] == [1.0, 0.0]));
        for name in [
            "SignedChar",
            "UnsignedShort",
            "Int",
            "UnsignedLong",
            "Float",
            "IdType",
        ] {
            let array = mesh.point_data(&format!("{name} é")).unwrap();
            assert_eq!(array.values(), first.values(), "{form}: {name}");
        }
    }
}

#[test]
fn strips_and_structured_grids_have_their_area() {
    for file in ["options/strips.vtk", "options/strips.vtp"] {
        let mesh = read_mesh::<2>(sample(file)).unwrap();
        assert_eq!(mesh.cell_count(), 12);
        assert_close(mesh_measure(&mesh), 1.0, file);
    }
    let axes = "X_COORDINATES 3 int\n0 1 4\nY_COORDINATES 2 int\n0 3\nZ_COORDINATES 1 int\n0";
    let points = "POINTS 6 int\n0 0 0 1 0 0 4 0 0 0 3 0 1 3 0 4 3 0";
    for (kind, body) in [
        ("STRUCTURED_POINTS", "ORIGIN 1 1 0\nSPACING 2 3 1"),
        ("RECTILINEAR_GRID", axes),
        ("STRUCTURED_GRID", points),
    ] {
        let file = HEADER.replace("UNSTRUCTURED_GRID", kind) + "DIMENSIONS 3 2 1\n" + body;
        assert_close(mesh_measure(&read(file.clone()).unwrap()), 12.0, kind);
        assert_refused(
            read(file.replace("3 2 1", "3000 2000 1000")),
            &["6000000000 points"],
        );
    }
}

fn square() -> String {
    HEADER.to_owned()
        + "POINTS 4 float\n0 0 0 1 0 0 1 1 0 0 1 0\nCELLS 3 12\n3 0 1 2\n3 1 2 3\n3 0 2 3\n\
           CELL_TYPES 3\n5 4 5\nCELL_DATA 3\nSCALARS mat_id int\nLOOKUP_TABLE default\n0 7 2\n\
           FIELD data 1\nheat%20flux 1 3 double\n10 20 30\n\
           POINT_DATA 4\nVECTORS u float\n0 0 0 2 0 0 2 3 0 0 3 0\n"
}

#[test]
fn data_follow_their_cells_and_become_functions() {
    let AnyMesh::D2(mesh) = read(square()).unwrap() else {
        panic!("the square is planar")
    };
    assert_groups(
        &mesh,
        &[("7", 1, 2, 2.0), ("0", 2, 1, 0.5), ("2", 2, 1, 0.5)],
        "square",
    );
    assert_eq!(mesh.cell_data("heat flux").unwrap().values(), [10.0, 30.0]);
    assert_eq!(
        mesh.group_data(&mesh.groups()[0], "heat flux")
            .unwrap()
            .values(),
        [20.0, 20.0]
    );
    assert_eq!(
        [1, 2].map(|label| mesh.cell_with_label(label)),
        [None, Some(1)]
    );
    let space = Space::vector(&mesh, Lagrange(2)).unwrap();
    let u = Function::from_point_data(&space, "u")
        .unwrap()
        .at([0.3, 0.6])
        .unwrap();
    assert!((u[0] - 0.6).abs() + (u[1] - 1.8).abs() < 1e-14);
    let scalars = Space::scalar(&mesh, Lagrange(1)).unwrap();
    assert!(
        Function::from_point_data(&scalars, "u")
            .unwrap_err()
            .to_string()
            .contains("3 components")
    );
    assert!(ByCell::<f64>::from_cell_data(&mesh, "heat flux").is_ok());
    assert!(
        ByCell::<f64>::from_cell_data(&mesh, "flux")
            .unwrap_err()
            .to_string()
            .contains("heat flux")
    );
}

#[test]
fn faults_of_legacy_files_are_named() {
    for (from, to, part) in [
        ("3 0 2 3", "3 0 2 9", "cell 2 names point 9"),
        ("1 1 0", "1 nan 0", "point 2 has a coordinate that is NaN"),
        ("POINTS 4", "POINTS 4000000000", "found `CELLS`"),
        ("POINTS 4", "POINTS 3", "expected a keyword"),
        ("CELLS 3", "CELLS 2", "3 types for 2 cells"),
        ("5 4 5", "5 4 42", "cell 2 is a polyhedron"),
        ("5 4 5", "5 4 9", "cell 2 lists 3 points"),
        ("0 7 2", "0 7 2.5", "mat_id = 2.5"),
    ] {
        assert_refused(read(square().replace(from, to)), &[part, ", line "]);
    }
}

#[test]
fn the_stated_size_of_a_block_is_not_trusted() {
    let file = |compressor: &str, size: u64| {
        // An empty zlib stream.
        let block = [0x78, 0x9C, 3, 0, 0, 0, 0, 1];
        let data = STANDARD.encode([1, size, size, 8].map(u64::to_le_bytes).concat())
            + &STANDARD.encode(block);
        format!(
            "<VTKFile header_type='UInt64' compressor='{compressor}'><UnstructuredGrid>\
             <Piece NumberOfPoints='1'><Points><DataArray type='Float64' format='binary'>{data}\
             </DataArray></Points></Piece></UnstructuredGrid></VTKFile>"
        )
    };
    for compressor in ["vtkZLibDataCompressor", "vtkLZ4DataCompressor"] {
        assert_refused(read(file(compressor, 1 << 60)), &["declares more data"]);
        assert_refused(
            read(file(compressor, 1 << 27)),
            &["damaged compressed block"],
        );
    }
    assert_refused(
        read(file("vtkLZMADataCompressor", 24)),
        &["vtkLZMADataCompressor", "zlib"],
    );
    assert_refused(read("<VTKFile>".repeat(100)), &["nested more than 64"]);
    assert_refused(read("<VTKFile type='ImageData'/>"), &["ImageData"]);
}

#[test]
fn cell_data_come_back_to_the_bit_whether_or_not_they_repeat() {
    const CELLS: i32 = 3000;
    type Pattern = fn(i32) -> f32;
    let patterns: [(&str, Pattern); 4] = [
        ("constant", |_| 7.0),
        ("steps", |cell| {
            [0.0, -0.0, f32::NAN, 2.5][cell as usize / 777]
        }),
        ("late", |cell| (cell - 2900).max(0) as f32),
        ("varying", |cell| cell as f32),
    ];
    let mut file = HEADER.replace("ASCII", "BINARY").into_bytes();
    let mut section = |heading: String, words: Vec<[u8; 4]>| {
        file.extend([heading.as_bytes(), b"\n", words.as_flattened(), b"\n"].concat());
    };
    let points = (0..=CELLS).flat_map(|x| [x as f32, 0.0, 0.0].map(f32::to_be_bytes));
    section(format!("POINTS {} float", CELLS + 1), points.collect());
    let cells = (0..CELLS).flat_map(|cell| [2, cell, cell + 1].map(i32::to_be_bytes));
    section(format!("CELLS {CELLS} {}", 3 * CELLS), cells.collect());
    let types = vec![3_i32.to_be_bytes(); CELLS as usize];
    section(format!("CELL_TYPES {CELLS}"), types);
    section(format!("CELL_DATA {CELLS}"), Vec::new());
    for (name, value) in patterns {
        let values = (0..CELLS).map(|cell| value(cell).to_be_bytes());
        section(
            format!("SCALARS {name} float\nLOOKUP_TABLE default"),
            values.collect(),
        );
    }
    let mesh = read(file).unwrap();
    for (name, value) in patterns {
        let values = mesh.cell_data(name).unwrap().values().iter();
        let found: Vec<_> = values.map(|x| x.to_bits()).collect();
        let expected = (0..CELLS).map(|cell| f64::from(value(cell)).to_bits());
        assert_eq!(found, expected.collect::<Vec<_>>(), "{name}");
    }
}
