//! Small files in each spelling of the format, and each way of damaging them.

use fe_core::mesh::AnyMesh;

use crate::read::tests::{assert_close, assert_groups, assert_refused, mesh_measure, read, sample};
use crate::read::{Place, ReadError, read_mesh};

/// The unit square as four triangles around its centre. Element 6 repeats element 2 for a second
/// group, reversed, as Gmsh writes it for a negative tag.
const V2: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
2 1 "all"
2 2 "lower"
$EndPhysicalNames
$Nodes
5
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
15 0.5 0.5 0
$EndNodes
$Elements
6
1 1 2 1 4 4 1
2 2 2 1 1 1 2 15
3 2 2 1 2 2 3 15
4 2 2 1 2 3 4 15
5 2 2 1 2 4 1 15
6 2 2 2 1 1 15 2
$EndElements
"#;

/// The same mesh. The letter after a number gives its binary type: `i` int, `s` size, `r` real.
const V4: &str = r#"$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
2 1 "all"
2 2 "lower"
$EndPhysicalNames
$Entities
1s 2s 2s 0s
1i 0r 0r 0r 0s
1i 0r 0r 0r 1r 0r 0r 0s 0s
4i 0r 0r 0r 0r 1r 0r 1s -1i 1s -1i
1i 0r 0r 0r 1r 0.5r 0r 2s 1i 2i 0s
2i 0r 0r 0r 1r 1r 0r 1s 1i 0s
$EndEntities
$Nodes
2s 5s 1s 15s
2i 1i 0i 4s
1s
2s
3s
4s
0r 0r 0r
1r 0r 0r
1r 1r 0r
0r 1r 0r
2i 2i 1i 1s
15s
0.5r 0.5r 0r 0.25r 0.75r
$EndNodes
$Elements
5s 7s 1s 7s
0i 1i 15i 1s
6s 1s
1i 1i 1i 1s
7s 1s 2s
1i 4i 1i 1s
1s 4s 1s
2i 1i 2i 1s
2s 1s 2s 15s
2i 2i 2i 3s
3s 2s 3s 15s
4s 3s 4s 15s
5s 4s 1s 15s
$EndElements
"#;

/// [`V2`] in the layout of a binary file, which has runs of elements.
const V2_BINARY: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
2 1 "all"
2 2 "lower"
$EndPhysicalNames
$Nodes
5
1i 0r 0r 0r 2i 1r 0r 0r 3i 1r 1r 0r 4i 0r 1r 0r 15i 0.5r 0.5r 0r
$EndNodes
$Elements
6
1i 1i 1i 1i 1i 4i 1i
2i 5i 1i 2i 1i 1i 2i 15i 3i 1i 2i 3i 15i 4i 1i 3i 4i 15i 5i 1i 4i 1i 15i 6i 2i 1i 15i 2i
$EndElements
"#;

fn is_typed(line: &str) -> bool {
    !line.starts_with('$') && line.ends_with(['i', 's', 'r'])
}

fn v4() -> String {
    let plain = |line: &str| {
        if is_typed(line) {
            line.replace(['i', 's', 'r'], "")
        } else {
            line.to_owned()
        }
    };
    V4.lines().map(|line| plain(line) + "\n").collect()
}

fn binary(template: &str, big_endian: bool, size: usize) -> Vec<u8> {
    let ordered = |mut bytes: Vec<u8>| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let mut file = Vec::new();
    let mut in_data = false;
    for line in template.lines() {
        if let Some(version) = line.strip_suffix(" 0 8") {
            file.extend(format!("{version} 1 {size}\n").bytes());
            file.extend(ordered(vec![1, 0, 0, 0]));
            in_data = true;
        } else if is_typed(line) {
            for word in line.split(' ') {
                let (number, kind) = word.split_at(word.len() - 1);
                let number: f64 = number.parse().unwrap();
                file.extend(ordered(match kind {
                    "i" => (number as i32).to_le_bytes().to_vec(),
                    "s" => (number as u64).to_le_bytes()[..size].to_vec(),
                    _ if template == V2_BINARY && size == 4 => {
                        (number as f32).to_le_bytes().to_vec()
                    }
                    _ => number.to_le_bytes().to_vec(),
                }));
            }
            in_data = true;
        } else {
            file.extend(std::mem::take(&mut in_data).then_some(b'\n'));
            file.extend(format!("{line}\n").bytes());
        }
    }
    file
}

fn all_encodings() -> Vec<Vec<u8>> {
    let mut files = vec![V2.into(), v4().into()];
    for template in [V2_BINARY, V4] {
        for (big_endian, size) in [(false, 8), (true, 8), (false, 4), (true, 4)] {
            files.push(binary(template, big_endian, size));
        }
    }
    files
}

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
    assert_eq!(
        [0, 3].map(|cell| mesh.cell_label(cell)),
        [2, 5],
        "{context}"
    );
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
        matches!(result, Err(ReadError::Truncated { place: Place::Byte(at), .. }) if at == length)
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
