//! Small files in each spelling of the format, and each way of damaging them.

use fe_core::internal::*;
use fe_core::mesh::AnyMesh;

use super::fixtures::{V2, V4, all_encodings, binary, v4};
use crate::read::tests::{assert_close, assert_groups, assert_refused, mesh_measure, read, sample};
use crate::read::{FilePosition, ReadError, read_mesh};

#[track_caller]
fn assert_square(result: Result<AnyMesh, ReadError>, context: &str) {
    let mesh = result.unwrap_or_else(|error| panic!("{context}: {error}"));
    let AnyMesh::D2(mesh) = mesh else {
        panic!("{context}: not planar")
    };
    assert_eq!(
        (mesh.cell_count(), mesh.boundary().len()),
        (4, 4),
        "{context}"
    );
    assert_close(mesh_measure(&mesh), 1.0, context);
    assert_groups(
        &mesh,
        &[
            ("left", 1, 1, 1.0),
            ("all", 2, 4, 1.0),
            ("lower", 2, 1, 0.25),
        ],
        context,
    );
    assert_eq!(mesh.facets("left").unwrap().len(), 1, "{context}");
    assert_eq!([0, 3].map(|cell| mesh.label_of(cell)), [2, 5], "{context}");
}

#[test]
fn a_cell_in_two_groups_is_one_cell_in_every_encoding() {
    for (index, file) in all_encodings().into_iter().enumerate() {
        assert_square(read(file), &format!("encoding {index}"));
    }
}

#[test]
fn untagged_entities_are_read() {
    let v2 = V2
        .replace(
            "3\n1 1 \"left\"\n2 1 \"all\"\n2 2 \"lower\"",
            "1\n1 1 \"left\"",
        )
        .replace(" 2 2 1 1 1 2 15", " 2 0 1 2 15")
        .replace(" 2 2 1 2 ", " 2 2 0 2 ")
        .replace("6 2 2 2 1 1 15 2", "6 15 2 0 1 1");
    let v4 = v4()
        .replace(
            "3\n1 1 \"left\"\n2 1 \"all\"\n2 2 \"lower\"",
            "1\n1 1 \"left\"",
        )
        .replace("0.5 0 2 1 2 0", "0.5 0 0 0")
        .replace("2 0 0 0 1 1 0 1 1 0", "2 0 0 0 1 1 0 0 0");
    for text in [v2, v4] {
        let mesh = read(text).unwrap();
        assert_close(mesh_measure(&mesh), 1.0, "area");
        assert_groups(&mesh, &[("left", 1, 1, 1.0)], "untagged");
    }
}

#[test]
fn a_group_that_lost_its_elements_says_why() {
    let Ok(AnyMesh::D2(mesh)) = read(V2.replace("1 1 2 1 4", "1 1 2 0 4")) else {
        panic!("not read")
    };
    let message = mesh.facets("left").unwrap_err().to_string();
    assert!(message.contains("Mesh.SaveAll"), "{message}");
}

#[test]
fn spellings_change_nothing() {
    for text in [V2.to_owned(), v4()] {
        let names = &text[text.find("$Physical").unwrap()..text.find("$EndPhysical").unwrap()];
        let names = format!("{names}$EndPhysicalNames\n");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let comment = "$Comments\n$Nodes\n$EndComment\n$EndComments\n";
        let spellings: [(&str, Vec<u8>); 18] = [
            ("byte-order mark", format!("\u{FEFF}{text}").into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            (
                "blank lines",
                format!("\n{}", text.replace('\n', " \n\n")).into(),
            ),
            ("indented", text.replace('\n', "\n  ").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("no last line end", text.trim_end().into()),
            (
                "letter case",
                text.replace("Nodes", "NODES")
                    .replace("$End", "$end")
                    .into(),
            ),
            ("title", format!("# made by hand\n{comment}{text}").into()),
            (
                "unknown section",
                text.replace("$Elements", &format!("{comment}$Elements"))
                    .into(),
            ),
            ("names last", (text.replace(&names, "") + &names).into()),
            ("names without quotes", text.replace('"', "").into()),
            ("exponents", text.replace("0.5 0.5", "+5E-1 .5D+00").into()),
            (
                "huge node number",
                text.replace("\n15", "\n18446744073709551615")
                    .replace(" 15\n", " 18446744073709551615\n")
                    .replace("1 15 2\n", "1 18446744073709551615 2\n")
                    .into(),
            ),
            ("appended to itself", text.repeat(2).into()),
            (
                "UTF-16LE",
                utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
            ),
            (
                "UTF-16BE",
                utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
            ),
            ("UTF-16 unmarked", utf16(&text, u16::to_le_bytes)),
        ];
        for (spelling, bytes) in spellings {
            assert_square(read(bytes), spelling);
        }
    }
    let old_names = V2
        .replace("2.2 0 8", "2 0 8")
        .replace("3\n1 1 \"left\"\n2 1 \"all\"\n2 2", "2\n1 \"one\"\n2");
    let expected = [
        ("one", 1, 1, 1.0),
        ("one", 2, 4, 1.0),
        ("lower", 2, 1, 0.25),
    ];
    assert_groups(&read(old_names).unwrap(), &expected, "MSH 2.0");
}

#[test]
fn names_keep_their_characters() {
    let cases: [(&[u8], &str); 4] = [
        (
            b"a 2\" pipe, $EndPhysicalNames",
            "a 2\" pipe, $EndPhysicalNames",
        ),
        ("côté 左".as_bytes(), "côté 左"),
        (b"c\xF4t\xE9 \x80", "côté €"),
        (b"", "1"),
    ];
    let (before, after) = V2.split_once("left").unwrap();
    for (bytes, name) in cases {
        let mesh = read([before.as_bytes(), bytes, after.as_bytes()].concat()).unwrap();
        assert_eq!(mesh.groups()[0].name(), name);
    }
}

#[test]
fn gmsh_options_change_nothing() {
    let groups = [
        ("origin", 0, 1, 1.0),
        ("left side", 1, 2, 1.0),
        ("7", 1, 8, 4.0),
        ("all", 2, 14, 1.0),
        ("flipped", 2, 14, 1.0),
    ];
    for file in [
        "parametric_v22",
        "parametric_v22_binary",
        "partitioned_v22",
        "partitioned_v41",
        "partitioned_v41_binary",
    ] {
        let mesh = read_mesh::<2>(sample(&format!("options/{file}.msh"))).unwrap();
        assert_eq!(
            (mesh.cell_count(), mesh.boundary().len()),
            (14, 8),
            "{file}"
        );
        assert_groups(&mesh, &groups, file);
    }
    assert_refused(
        read_mesh::<2>(sample("options/one_partition_v41.msh")),
        &["only a part", "PartitionSplitMeshFiles"],
    );
}

#[test]
fn a_cut_between_partitions_does_not_join_the_groups_of_its_parent() {
    let text = v4()
        .replace("$Nodes", "$PartitionedEntities\n2\n0\n0 1 0 0\n9 2 1 2 1 2 0 0 0 1 1 0 1 1 0\n$EndPartitionedEntities\n$Nodes")
        .replace("1 1 1 1\n7 1 2", "1 9 1 1\n7 1 15");
    assert_square(read(text), "cut");
}

#[test]
fn faults_name_their_line() {
    let v4 = v4();
    let cases = [
        (V2, "2.2 0 8", "4 0 8", "line 2: MSH 4.0 is not supported"),
        (V2, "2.2 0 8", "2.2 1 8", "line 2: the header says binary"),
        (V2, "$MeshFormat", "$NOD", "line 1: MSH 1 is not supported"),
        (
            V2,
            "3\n1 1 \"",
            "4\n1 1 \"",
            "line 9: the $PhysicalNames section declares 4 names but holds 3",
        ),
        (
            V2,
            "0.5 0.5",
            "0,5 0,5",
            "line 16: expected an x coordinate in the $Nodes section, found `0,5`",
        ),
        (
            V2,
            "0.5 0.5",
            "0.5 1e999",
            "line 16: node 15 has inf as its y coordinate",
        ),
        (V2, "0.5 0.5", "-nan(ind) 0.5", "line 16: node 15 has NaN"),
        (
            V2,
            "3 1 1 0",
            "3 1 1",
            "line 14: the line has too few or too many numbers for node 3",
        ),
        (V2, "3 1 1 0", "2 1 1 0", "line 14: node 2 is defined twice"),
        (
            V2,
            "$EndNodes\n",
            "",
            "line 17: expected $EndNodes, found `$Elements`",
        ),
        (
            V2,
            "$Elements\n6",
            "$Elements\n5",
            "line 25: expected $EndElements, found `6`",
        ),
        (
            V2,
            "$Elements\n6",
            "$Elements\n7",
            "line 26: the $Elements section declares 7 elements but holds 6",
        ),
        (
            V2,
            "$Elements",
            "Elements",
            "line 26: $EndElements closes a section that was not opened",
        ),
        (
            V2,
            "2 3 15\n",
            "2 3\n",
            "line 22: the line has too few or too many numbers for element 3",
        ),
        (
            V2,
            "2 3 15\n",
            "2 3 15 4\n",
            "line 22: the line has too few or too many numbers for element 3",
        ),
        (V2, "2 3 15\n", "2 3 5\n", "line 22: element 3 names node 5"),
        (
            V2,
            "2 3 15\n",
            "2 3 -15\n",
            "line 22: expected a node number",
        ),
        (
            V2,
            "3 2 2 1 2",
            "3 23 2 1 2",
            "line 22: element 3 has Gmsh type 23",
        ),
        (
            &v4,
            "2 5 1 15",
            "2 18446744073709551615 1 15",
            "line 19: the $Nodes section declares 18446744073709551615 nodes but holds 5",
        ),
        (
            &v4,
            "5 7 1 7",
            "4 7 1 7",
            "line 34: the $Elements section declares 7 elements but holds 4",
        ),
        (
            &v4,
            "2 2 2 3\n",
            "2 2 2 9999999999\n",
            "line 47: the $Elements section declares 9999999999",
        ),
        (
            &v4,
            "2 1 2 1\n",
            "1 4 2 1\n",
            "line 41: element 2 has dimension 2",
        ),
    ];
    for (text, from, to, message) in cases {
        assert_refused(read(text.replacen(from, to, 1)), &[message]);
    }
    let (start, end) = (v4.find("$Entities").unwrap(), v4.find("$Nodes").unwrap());
    let late = [&v4[..start], &v4[end..], &v4[start..end]].concat();
    assert_refused(read(late), &["entities must come before $Elements"]);
}

#[test]
fn a_truncated_file_is_an_error_or_the_whole_mesh() {
    for mut file in all_encodings() {
        let whole = file.trim_ascii_end().len();
        file.extend(b"$NodeData\n1\n\"t\"\n$EndNodeData\n");
        for length in 0..file.len() {
            match read(&file[..length]) {
                Ok(mesh) => assert_square(Ok(mesh), &format!("{length} bytes")),
                Err(error) => assert!(length != whole && length != whole + 1, "{error}"),
            }
        }
    }
    let file = binary(V4, false, 8);
    let length = file.len() - 20;
    let result = read(&file[..length]);
    assert!(
        matches!(result, Err(ReadError::Truncated { place: FilePosition::Byte(at), .. }) if at == length)
    );
}

#[test]
fn a_changed_byte_never_panics_or_loses_a_cell() {
    for file in all_encodings() {
        for index in 0..file.len() {
            for byte in [0, b'\n', b'$', b'9', 0x7F, 0xFF] {
                let mut changed = file.clone();
                changed[index] = byte;
                if let Ok(mesh) = read(changed) {
                    assert!(mesh.cell_count() >= 4, "byte {index} set to {byte}");
                }
            }
        }
    }
}
