//! One small mesh in every version and encoding, for the tests.

/// The unit square as four triangles around its centre. Element 6 repeats element 2 for a second
/// group, reversed, as Gmsh writes it for a negative tag.
pub(super) const V2: &str = r#"$MeshFormat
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
pub(super) const V4: &str = r#"$MeshFormat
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

pub(super) fn v4() -> String {
    let plain = |line: &str| {
        if is_typed(line) {
            line.replace(['i', 's', 'r'], "")
        } else {
            line.to_owned()
        }
    };
    V4.lines().map(|line| plain(line) + "\n").collect()
}

pub(super) fn binary(template: &str, big_endian: bool, size: usize) -> Vec<u8> {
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

pub(super) fn all_encodings() -> Vec<Vec<u8>> {
    let mut files = vec![V2.into(), v4().into()];
    for template in [V2_BINARY, V4] {
        for (big_endian, size) in [(false, 8), (true, 8), (false, 4), (true, 4)] {
            files.push(binary(template, big_endian, size));
        }
    }
    files
}
