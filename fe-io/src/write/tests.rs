//! Writing and reading back: seeded random meshes, and the files of each stored version.

use std::collections::HashMap;
use std::path::PathBuf;

use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, Markers, Mesh, MeshBuilder, MeshData};
use fe_core::reference::CellType;

use super::{MeshFormat, write_mesh, write_mesh_as};
use crate::read::tests::{read, sample};
use crate::{WriteError, read_mesh};

/// SplitMix64.
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ z >> 31
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.bits() % limit as u64) as usize
    }

    /// Of any size and sign, and now and then special.
    fn real(&mut self) -> f64 {
        let any = f64::from_bits(self.bits());
        let special = [0.0, -0.0, f64::NAN, f64::NEG_INFINITY, 5e-324];
        let value = special.get(self.below(30)).copied().unwrap_or(any);
        if value.is_nan() { f64::NAN } else { value }
    }

    fn text(&mut self, pieces: &[&str]) -> String {
        (0..self.below(4))
            .map(|_| pieces[self.below(pieces.len())])
            .collect()
    }

    fn groups(&mut self) -> Vec<i64> {
        (0..self.below(4))
            .map(|_| NUMBERS[self.below(NUMBERS.len())])
            .collect()
    }
}

const NUMBERS: [i64; 6] = [1, 2, 70, 0, -4, 1 << 40];
const NAME_PIECES: [&str; 9] = ["a", " b", "é水", "<", "&amp;", "'", "$End", "?>", "%41"];
const VALUE_PIECES: [&str; 8] = [" ", "\"", "\n", "\0", "$EndWeakform", "?>", "%", "ü"];

/// Pairs of mirror images that share a facet, with nodes moved at random and labels with gaps.
fn random_mesh(types: &[CellType], random: &mut Random) -> Mesh<3> {
    let dim = types[0].shape().dim();
    let (mut builder, mut known) = (MeshBuilder::new(), HashMap::new());
    let mut label = 10_000;
    builder.add_node(20_000, [-7.0, 0.0, 0.0]);
    for cell in 0..2 * types.len() {
        let (cell_type, sign) = (types[cell / 2], [1.0, -1.0][cell % 2]);
        let mut node = |&[x, y, z]: &[f64; 3]| {
            let x = [3.0 * (cell / 2) as f64 + sign * x, y, z];
            *known
                .entry(x.map(|x| (x * 36.0).round() as i64))
                .or_insert_with(|| {
                    label -= 1 + random.below(9) as u64;
                    builder.add_node(label, x.map(|x| x + random.below(1 << 30) as f64 * 1e-12))
                })
        };
        let nodes: Vec<_> = cell_type.nodes().iter().map(&mut node).collect();
        builder.add_element(900 - 7 * cell as u64, cell_type, &nodes, &random.groups());
        for lower in (0..dim).filter(|_| cell % 2 == 0) {
            let shape = cell_type.shape();
            let index = random.below(shape.entities(lower).len());
            let own: Vec<_> = shape.entities(lower)[index]
                .iter()
                .map(|&v| nodes[usize::from(v)])
                .collect();
            let is_linear =
                |t: &CellType| t.shape() == shape.entity_shape(lower, index) && *t == t.linear();
            let own_type = CellType::ALL.iter().copied().find(is_linear).unwrap();
            builder.add_element(
                (1 + 4 * cell + lower) as u64,
                own_type,
                &own,
                &random.groups(),
            );
        }
    }
    for dim in 0..=dim {
        for number in NUMBERS {
            if random.below(2) == 0 {
                builder.name_group(
                    dim,
                    number,
                    &format!("{}{number}", random.text(&NAME_PIECES)),
                );
            }
        }
    }
    for components in [1, 2, 3, 9] {
        let name = format!("{components}{}.", random.text(&NAME_PIECES));
        let mut values = |count: usize| {
            (0..count * components)
                .map(|k| if k == 0 { 1.0 } else { random.real() })
                .collect()
        };
        builder.add_point_data(&name, components, values(builder.node_count()));
        for dim in [dim, components % dim] {
            builder.add_element_data(dim, &name, components, values(builder.element_count(dim)));
        }
    }
    builder.build().unwrap()
}

fn with_random_markers(mesh: &Mesh<3>, random: &mut Random) -> Mesh<3> {
    let (mut cells, mut facets) = (Markers::on_cells(mesh), Markers::on_facets(mesh));
    let (mut edges, mut vertices) = (Markers::on_edges(mesh), Markers::on_vertices(mesh));
    let right = mesh.cells_where(|[x, _, _]| x > 0.0).unwrap();
    cells
        .set_with(&right, |_| random.below(3) as i64 - 1)
        .unwrap();
    facets
        .set_with(&right.boundary(), |_| random.real())
        .unwrap();
    let some = mesh.edges_where(|[x, _, _]| x < 0.1).unwrap();
    edges
        .set_with(&some, |_| random.text(&VALUE_PIECES))
        .unwrap();
    let some = mesh.vertices_where(|[x, _, _]| x > 0.5).unwrap();
    vertices.set_with(&some, |_| [random.bits(), 0]).unwrap();
    let left = mesh.cells_where(|[x, _, _]| x < 0.0).unwrap();
    let mesh = mesh.with_facet_group("left", &left.boundary()).unwrap();
    let mesh = mesh.with_markers("cells", &cells).unwrap();
    let mesh = mesh.with_markers("\"facets\"\n", &facets).unwrap();
    let mesh = mesh.with_markers("", &edges).unwrap();
    mesh.with_markers("vertices", &vertices).unwrap()
}

/// All that a mesh holds, but for the labels of lower elements. Reals print exactly.
fn describe(mesh: &MeshData) -> Vec<String> {
    let mut lines = vec![format!("{} {:?}", mesh.space_dim(), mesh.chosen_sides())];
    let nodes = mesh.points().iter().enumerate();
    lines.extend(nodes.map(|(node, x)| format!("node {} {x:?}", mesh.label_of_node(node))));
    lines.extend((0..mesh.cell_count()).map(|cell| format!("cell {}", mesh.label_of(cell))));
    lines.extend(
        mesh.groups()
            .iter()
            .map(|g| format!("{g:?} {:?}", mesh.element_indices(g))),
    );
    lines.extend(
        mesh.stored_markers()
            .iter()
            .map(|markers| format!("{markers:?}")),
    );
    lines.extend(
        mesh.all_point_data()
            .iter()
            .map(|a| format!("{a:?} {:?}", a.values())),
    );
    for dim in 0..4 {
        lines.extend(
            mesh.elements(dim)
                .map(|(_, cell_type, nodes)| format!("{cell_type:?} {nodes:?}")),
        );
        for array in mesh.element_data(dim) {
            let mut values = array.values().to_vec();
            values.resize(mesh.element_count(dim) * array.components(), f64::NAN);
            lines.push(format!("{dim} {} {values:?}", array.name()));
        }
    }
    lines
}

fn scratch(name: &str) -> PathBuf {
    std::env::temp_dir().join(format!("weakform-{}-{name}", std::process::id()))
}

fn written(mesh: &MeshData, name: &str) -> Vec<u8> {
    let path = scratch(name);
    write_mesh(&path, mesh).unwrap();
    let bytes = std::fs::read(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    bytes
}

fn random_meshes_read_back(name: &str) {
    let of_dim = |dim| {
        CellType::ALL
            .iter()
            .copied()
            .filter(move |t| t.shape().dim() == dim)
    };
    for (seed, first) in (0..).zip((1..4).flat_map(of_dim).cycle().take(50)) {
        let random = &mut Random(seed);
        let others: Vec<_> = of_dim(first.shape().dim()).collect();
        let mut types = vec![first];
        types.extend((0..seed / 25 * 2).map(|_| others[random.below(others.len())]));
        let mesh = with_random_markers(&random_mesh(&types, random), random);
        let back = read(written(&mesh, name)).unwrap_or_else(|e| panic!("seed {seed}: {e}"));
        let (expected, found) = (describe(&mesh), describe(&back));
        for (expected, found) in expected.iter().zip(&found) {
            assert_eq!(found, expected, "seed {seed}, {types:?}");
        }
        assert_eq!(found.len(), expected.len(), "seed {seed}");
    }
}

#[test]
fn random_meshes_read_back_from_msh() {
    random_meshes_read_back("random.msh");
}

#[test]
fn random_meshes_read_back_from_vtu() {
    random_meshes_read_back("random.vtu");
}

#[test]
fn damaged_files_cause_no_panic_and_truncated_ones_lose_nothing_silently() {
    let random = &mut Random(7);
    let mesh = with_random_markers(&random_mesh(&[CellType::Triangle9], random), random);
    for name in ["damaged.msh", "damaged.vtu"] {
        let bytes = written(&mesh, name);
        for _ in 0..400 {
            if let Ok(back) = read(&bytes[..random.below(bytes.len())]) {
                assert_eq!(describe(&back), describe(&mesh));
            }
            let mut changed = bytes.clone();
            changed[random.below(bytes.len())] = b"019-. \n\"%$A"[random.below(11)];
            if let Ok(AnyMesh::D3(back)) = read(changed) {
                assert_eq!(back.cell_count(), 2);
                for markers in back.stored_markers() {
                    drop(back.markers::<String>(markers.name()));
                }
            }
        }
    }
}

#[test]
fn a_flat_mesh_in_space_stays_there_and_msh_counts_from_one() {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [2; 2], CellType::Triangle3).unwrap();
    let mesh = mesh.map_points(|[x, y]| [x, y, 0.0]).unwrap();
    for (name, first) in [("flat.MSH", 1), ("flat.vtu", 0)] {
        let back = read(written(&mesh, name)).unwrap();
        assert_eq!(
            (back.space_dim(), back.label_of_node(0), back.label_of(7)),
            (3, first, first + 7)
        );
    }
}

#[test]
fn a_name_that_the_format_cannot_hold_leaves_the_file_alone() {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [1; 2], CellType::Triangle3).unwrap();
    let path = scratch("names");
    for (name, fits_vtu) in [("6\" pipe", true), (&"é".repeat(64), true), ("a\nb", false)] {
        let mesh = mesh.with_cell_group(name, &mesh.all_cells()).unwrap();
        std::fs::write(&path, "before").unwrap();
        let error = write_mesh_as(&path, &mesh, MeshFormat::Msh);
        assert!(matches!(error, Err(WriteError::Unwritable { .. })));
        assert_eq!(std::fs::read(&path).unwrap(), b"before");
        assert_eq!(
            write_mesh_as(&path, &mesh, MeshFormat::Vtu).is_ok(),
            fits_vtu
        );
        if fits_vtu {
            assert_eq!(read_mesh::<2>(&path).unwrap().cells(name).unwrap().len(), 2);
        }
    }
    assert!(matches!(
        write_mesh(&path, &mesh),
        Err(WriteError::UnknownFormat { .. })
    ));
    std::fs::remove_file(path).unwrap();
}

/// These files were written once, and are never to be written again.
#[test]
fn files_of_version_1_still_open() {
    for name in ["../stored/version1.msh", "../stored/version1.vtu"] {
        let mesh = read_mesh::<3>(sample(name)).unwrap();
        assert_eq!(
            [0, 1].map(|cell| mesh.type_of(cell)),
            [CellType::Pyramid14; 2]
        );
        assert_eq!([0, 1].map(|cell| mesh.label_of(cell)), [20, 10]);
        assert_eq!(
            (mesh.label_of_node(13), mesh.points()[13]),
            (113, [0.5, 0.5, 0.0])
        );
        assert_eq!(mesh.cells("both <&> é").unwrap().len(), 2);
        let lower = mesh.cells(-3).unwrap();
        assert_eq!(lower.indices().collect::<Vec<_>>(), [1]);
        assert_eq!(
            mesh.facets("skin").unwrap().sides(),
            lower.boundary().sides()
        );
        assert_eq!(mesh.cell_data("density").unwrap().values(), [0.1, 1e300]);
        assert_eq!(mesh.point_data("z").unwrap().get(4), Some(&[1.0][..]));
        let charge = mesh.markers::<i32>("charge").unwrap();
        assert_eq!(
            [0, 1].map(|cell| charge.get_cell(cell)),
            [Some(&0), Some(&-1)]
        );
        let load = mesh.markers::<[f64; 2]>("load").unwrap();
        assert_eq!(
            load.facets(&[0.1, -2.0]).unwrap().sides(),
            lower.boundary().sides()
        );
        let note = mesh.markers::<String>("note").unwrap();
        assert_eq!(
            (note.len(), note.get(&[4])),
            (1, Some(&"\"top\"\n".to_owned()))
        );

        let text = std::fs::read_to_string(sample(name)).unwrap();
        let error = read(text.replacen("version 1", "version 2", 1)).unwrap_err();
        assert!(error.to_string().contains("later release"), "{error}");
    }
}

#[test]
fn gmsh_views_become_data() {
    let mesh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n5 0 0 0\n3 1 0 0\n9 0 1 0\n$EndNodes\n\
                $Elements\n1\n8 2 0 5 3 9\n$EndElements\n";
    let view = |kind: &str, name: &str, step: u8, components: u8, record: &str| {
        format!(
            "${kind}Data\n1\n\"{name}\"\n1\n0.5\n3\n{step}\n{components}\n1\n{record}\n$End{kind}Data\n"
        )
    };
    let views = [
        view("Node", "T", 0, 1, "9 1.5"),
        view("Node", "T", 0, 1, "5 np.float64(2.5)"),
        view("Node", "T", 0, 1, "77 3.5"),
        view("Element", "v", 0, 3, "8 1 2 3"),
        view("Element", "v", 4, 3, "8 4 5 6"),
    ];
    let mesh = read(mesh.to_owned() + &views.concat()).unwrap();
    assert_eq!(
        format!("{:?}", mesh.point_data("T").unwrap().values()),
        "[2.5, NaN, 1.5]"
    );
    assert_eq!(mesh.cell_data("v@0").unwrap().values(), [1.0, 2.0, 3.0]);
    assert_eq!(mesh.cell_data("v@4").unwrap().values(), [4.0, 5.0, 6.0]);
}
