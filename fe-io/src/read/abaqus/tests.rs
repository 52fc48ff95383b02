use fe_core::reference::CellShape;

use super::elements::{Family, faces};
use crate::read::tests::{assert_groups, assert_refused, read};
use crate::read_any_mesh;

const NODES: &str = "1, 0., 0.\n2, 2.\n3, 2., 1.\n4, , 1.\n";

fn assembly() -> String {
    format!(
        "*Part, name=Plate\n*Node\n{NODES}*Element, type=CPS3,\n elset=all\n1, 1, 2,\n3\n2, 1, 3, 4\n\
         *Nset, nset=corner\n1\n*Surface, name=rim\nALL,\n*End Part\n*Assembly, name=Assembly\n\
         *Instance, name=A, part=plate\n*End Instance\n\
         *Instance, name=B, part=Plate\n5., 0., 0.\n1., 0., 0., 1., 0., 1., 90.\n*End Instance\n\
         *Node\n1, 9., 9.\n*Element, type=CONN2D2\n1, 1, B.3\n\
         *Elset, elset=first, instance=B, generate\n1, 2000000000, 2\n\
         *Elset, elset=\"both, really\"\nfirst, A.2\n*Nset, nset=ends, elset=first\n\
         *Surface, type=ELEMENT, name=load\nfirst, S1\n*End Assembly\n"
    )
}

#[test]
fn instances_are_moved_then_turned_and_keep_their_sets() {
    let mesh = read(assembly()).unwrap();
    let x = mesh.points()[mesh.node_with_label(13).unwrap()];
    assert!(x[0].abs() + (x[1] - 6.0).abs() < 1e-14, "{x:?}");
    assert_eq!(mesh.cell_with_label(12), Some(3));
    let groups = [
        ("all", 2, 4, 4.0),
        ("A.all", 2, 2, 2.0),
        ("B.all", 2, 2, 2.0),
        ("corner", 0, 2, 2.0),
        ("A.corner", 0, 1, 1.0),
        ("B.corner", 0, 1, 1.0),
        ("rim", 1, 8, 12.0),
        ("A.rim", 1, 4, 6.0),
        ("B.rim", 1, 4, 6.0),
        ("first", 2, 1, 1.0),
        ("both, really", 2, 2, 2.0),
        ("ends", 0, 3, 3.0),
        ("load", 1, 1, 2.0),
        ("CONN2D2", 0, 2, 2.0),
    ];
    assert_groups(&mesh, &groups, "assembly");
}

#[test]
fn faults_are_named() {
    for (from, to, part) in [
        (
            "2, 1, 3, 4",
            "2, 1, 3, 9",
            "line 11: element 2 names node 9",
        ),
        ("2, 1, 3, 4", "2, 1, 3", "element 2 lists 2 nodes"),
        ("2, 1, 3, 4", "1, 1, 3, 4", "element 1 is defined twice"),
        ("3, 2., 1.", "3, 2., NaN", "coordinate of node 3"),
        ("CPS3", "U1", "type U1 has no reader"),
        ("first, A.2", "first, A.7", "element 7 is not defined"),
        ("first, S1", "first, S4", "has no face `S4`"),
        ("part=plate", "part=rod", "names the part rod"),
        ("*End Assembly", "", "ends inside the *ASSEMBLY"),
        ("*Nset, nset=corner", "*Ngen", "*NGEN has no reader"),
    ] {
        assert_refused(read(assembly().replace(from, to)), &[part]);
    }
    let doubling = "*Nset, nset=all\n".to_owned() + &"all, ".repeat(1000) + "\n";
    let file = format!("*Node, nset=all\n{NODES}{}", doubling.repeat(4));
    assert_refused(read(file), &["expand to more"]);
}

#[test]
fn included_files_continue_the_deck() {
    let folder = std::env::temp_dir().join(format!("weakform-include-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("mesh")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    write(
        "job.inp",
        "*SYSTEM\n1, 1, 0, 1, 2, 0\n*NODE\n*INCLUDE, INPUT=mesh\\all.inp\n",
    );
    write(
        "mesh/all.inp",
        &format!("{NODES}*ELEMENT, TYPE=S4R, INPUT=cells.inp\n"),
    );
    write("mesh/cells.inp", "1, 1, 2, 3, 4\n");
    assert_eq!(
        read_any_mesh(folder.join("job.inp")).unwrap().points()[2],
        [0.0, 3.0, 0.0]
    );
    write("mesh/cells.inp", "\n1, 1, 2, 3, 5\n");
    assert_refused(
        read_any_mesh(folder.join("job.inp")),
        &["cells.inp, line 2", "node 5"],
    );
    write("mesh/cells.inp", "*INCLUDE, INPUT=cells.inp\n");
    assert_refused(
        read_any_mesh(folder.join("job.inp")),
        &["more than 16 deep"],
    );
    std::fs::remove_dir_all(&folder).unwrap();
    assert_refused(read("*INCLUDE, INPUT=absent.inp"), &["no file absent.inp"]);
}

#[test]
fn types_and_faces_are_those_of_the_manual() {
    for (names, nodes) in [
        ("T3D2 B31H B33 SAX1 PIPE21 R2D2 DC1D2", 2),
        ("T2D3 B32OS SAX2 CPS3 S3R STRI3 CAX3T", 3),
        ("C3D4H CPE4R S4R5 M3D4 DC2D4 CPEG4", 4),
        ("C3D6 STRI65 CPE6M SC6R", 6),
        ("C3D8I S8R5 CAX8RT COH3D8 DC3D8", 8),
    ] {
        for name in names.split(' ') {
            assert_eq!(
                Family::named(name)
                    .unwrap()
                    .cell_type()
                    .unwrap()
                    .node_count(),
                nodes,
                "{name}"
            );
        }
    }
    // The manual's faces have inward normals.
    for (shape, listed) in [
        (CellShape::Tetrahedron, "123 142 243 341"),
        (CellShape::Hexahedron, "1234 5876 1562 2673 3784 4851"),
        (CellShape::Prism, "123 465 1452 2563 3641"),
        (CellShape::Pyramid, "1234 152 253 354 451"),
    ] {
        for (face, listed) in faces(shape).iter().zip(listed.split(' ')) {
            let reversed: String = face
                .iter()
                .rev()
                .map(|&vertex| char::from(b'1' + vertex))
                .collect();
            assert!(reversed.repeat(2).contains(listed), "{shape}: {listed}");
        }
    }
}
