use crate::read::tests::{assert_groups, assert_refused, read};

const SQUARE: &str = "# by hand\nMeshVersionFormatted 1\nDimension\n2\n\
    Vertices 4 # x y reference\n0 0 5\n1 0 0\n1 1 0\n0 1 5\n\
    Ridges 1\n2\nEdges 2\n1 2 3\n2 3 0\nNormals 1\n0 1\n\
    TRIANGLES 2\n1 2 3 -1\n1 3 4 2.0\nCorners 1\n3\nEnd\n";

#[test]
fn references_corners_and_ridges_are_groups() {
    let mesh = read(SQUARE).unwrap();
    let groups = [
        ("5", 0, 2, 2.0),
        ("Corners", 0, 1, 1.0),
        ("3", 1, 1, 1.0),
        ("Ridges", 1, 1, 1.0),
        ("-1", 2, 1, 0.5),
        ("2", 2, 1, 0.5),
    ];
    assert_groups(&mesh, &groups, "square");
    assert_eq!(
        [0, 4].map(|label| mesh.node_with_label(label)),
        [None, Some(3)]
    );
}

#[test]
fn faults_are_named() {
    for (from, to, part) in [
        ("1 3 4 2.0", "1 3 9 2", "line 19: element 2 names vertex 9"),
        ("1 3 4 2.0", "0 3 4 2", "element 2 names vertex 0"),
        ("1 1 0", "1 nan 0", "line 8: vertex 3"),
        ("TRIANGLES 2", "Triangles 1", "more than it declares"),
        ("TRIANGLES 2", "Triangles 2000000000", "found `Corners`"),
        ("TRIANGLES", "TrianglesP4", "TrianglesP4 has no reader"),
        ("Ridges 1\n2", "Ridges 1\n3", "names edge 3"),
    ] {
        assert_refused(read(SQUARE.replace(from, to)), &[part]);
    }
    assert_refused(
        read(&SQUARE[..SQUARE.find("TRIANGLES").unwrap()]),
        &["truncated"],
    );
}
