//! The sample files against their manifest, whose counts and measures come from other programs.

use std::path::{Path, PathBuf};

use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, MeshData};
use fe_core::reference::{CellType, Rule};
use serde_json::Value;

use super::{ReadError, from_bytes, read_any_mesh, read_mesh};

pub(crate) fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/data/meshes")
        .join(name)
}

pub(crate) fn read(bytes: impl Into<Vec<u8>>) -> Result<AnyMesh, ReadError> {
    from_bytes(Path::new("test.msh"), bytes.into())
}

/// The length, area or volume of elements, from the Gram determinant of their maps.
fn measure<'a>(mesh: &MeshData, elements: impl Iterator<Item = (CellType, &'a [u32])>) -> f64 {
    let mut rules: Vec<(CellType, Table, Vec<f64>)> = Vec::new();
    let mut sum = 0.0;
    for (cell_type, nodes) in elements {
        if rules.iter().all(|(known, ..)| *known != cell_type) {
            let rule = Rule::new(cell_type.shape(), 14);
            rules.push((
                cell_type,
                cell_type.basis().tabulate(rule.points(), 1),
                rule.weights().to_vec(),
            ));
        }
        let (_, table, weights) = rules
            .iter()
            .find(|(known, ..)| *known == cell_type)
            .unwrap();
        let x = |node: u32, a: usize| {
            mesh.points()[node as usize][a] - mesh.points()[nodes[0] as usize][a]
        };
        for (point, weight) in weights.iter().enumerate() {
            let tangent = |axis: usize| {
                let row = table.row(point, 1 + axis);
                [0, 1, 2].map(|a| {
                    row.iter()
                        .zip(nodes)
                        .map(|(d, &node)| d * x(node, a))
                        .sum::<f64>()
                })
            };
            let [s, t, u] = [0, 1, 2].map(tangent);
            let dot = |p: [f64; 3], q: [f64; 3]| p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
            let normal = [(1, 2), (2, 0), (0, 1)].map(|(a, b)| s[a] * t[b] - s[b] * t[a]);
            let by_dim = [
                1.0,
                dot(s, s).sqrt(),
                dot(normal, normal).sqrt(),
                dot(normal, u).abs(),
            ];
            sum += weight * by_dim[cell_type.shape().dim()];
        }
    }
    sum
}

pub(super) fn mesh_measure(mesh: &MeshData) -> f64 {
    measure(
        mesh,
        (0..mesh.cell_count()).map(|cell| (mesh.type_of(cell), mesh.nodes_of(cell))),
    )
}

/// Checks all groups by name, dimension, count and measure.
#[track_caller]
pub(super) fn assert_groups(
    mesh: &MeshData,
    expected: &[(&str, usize, usize, f64)],
    context: &str,
) {
    assert_eq!(
        mesh.groups().len(),
        expected.len(),
        "{context}: {:?}",
        mesh.groups()
    );
    for &(name, dim, count, size) in expected {
        let group = mesh
            .groups()
            .iter()
            .find(|group| group.name() == name && group.dim() == dim);
        let group = group.unwrap_or_else(|| panic!("{context}: no {name} in {:?}", mesh.groups()));
        assert_eq!(group.len(), count, "{context}: {name}");
        assert_close(
            measure(mesh, mesh.group_elements(group).unwrap()),
            size,
            &format!("{context}: {name}"),
        );
    }
}

/// The tolerance is that of a quadrature rule on a curved surface.
#[track_caller]
pub(super) fn assert_close(found: f64, expected: f64, context: &str) {
    assert!(
        (found - expected).abs() <= 1e-8 * expected,
        "{context}: {found}, not {expected}"
    );
}

#[track_caller]
pub(super) fn assert_refused<T: std::fmt::Debug>(result: Result<T, ReadError>, parts: &[&str]) {
    let message = result.expect_err(parts[0]).to_string();
    for part in parts {
        assert!(message.contains(part), "no {part:?} in: {message}");
    }
}

fn type_name(cell_type: CellType) -> String {
    let shape = match cell_type.shape().to_string().as_str() {
        "segment" => "line".to_owned(),
        "quadrilateral" => "quad".to_owned(),
        "prism" => "prism".to_owned(),
        other => other[..3].to_owned(),
    };
    format!("{shape}{}", cell_type.node_count())
}

#[test]
fn samples_agree_with_their_manifest() {
    let manifest = std::fs::read(sample("manifest.json")).unwrap();
    let entries: Vec<Value> = serde_json::from_slice(&manifest).unwrap();
    let count = |value: &Value| value.as_u64().unwrap() as usize;
    for entry in &entries {
        let file = entry["file"].as_str().unwrap();
        let result = read_any_mesh(sample(file));
        if entry.get("error").is_some() {
            assert_refused(result, &[file]);
            continue;
        }
        let mesh = result.unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            [mesh.cell_dim(), mesh.space_dim(), mesh.cell_count()],
            ["dim", "gdim", "cells"].map(|key| count(&entry[key])),
            "{file}"
        );
        let mut types: Vec<_> = (0..mesh.cell_count())
            .map(|cell| type_name(mesh.type_of(cell)))
            .collect();
        types.sort();
        types.dedup();
        assert_eq!(Value::from(types), entry["cell_types"], "{file}");
        assert_close(
            mesh_measure(&mesh),
            entry["measure"].as_f64().unwrap(),
            file,
        );
        let groups: Vec<_> = (entry["groups"].as_array().unwrap().iter())
            .map(|g| {
                (
                    g["name"].as_str().unwrap(),
                    count(&g["dim"]),
                    count(&g["count"]),
                    g["measure"].as_f64().unwrap(),
                )
            })
            .collect();
        // The manifest does not list the references of Medit's vertices.
        let unlisted = mesh
            .groups()
            .iter()
            .filter(|g| g.dim() == 0 && file.ends_with(".mesh"));
        let unlisted = unlisted.map(|g| (g.name(), 0, g.len(), g.len() as f64));
        let groups: Vec<_> = groups.into_iter().chain(unlisted).collect();
        assert_groups(&mesh, &groups, file);
    }
}

#[test]
fn what_fuzzing_found_is_refused() {
    for file in ["overflowing_jacobian.vtk", "overflowing_jacobian_2.vtk"] {
        assert_refused(
            read_any_mesh(sample(&format!("../fuzzed/{file}"))),
            &["cell"],
        );
    }
}

#[test]
fn broken_samples_name_cause_and_place() {
    let cases: [(&str, &[&str]); 8] = [
        (
            "truncated",
            &["truncated: it ends inside the $Elements", ", line "],
        ),
        ("empty", &["the file is empty"]),
        ("missing_node", &["element 89 names node 999", ", line "]),
        ("zero_area", &["99", "zero area"]),
        (
            "nan_coordinate",
            &["node 40 has NaN as its x coordinate", ", line "],
        ),
        ("geo_script", &[".geo geometry script", "gmsh -2"]),
        (
            "node_count_too_high",
            &["declares 2000000000 nodes but holds 50"],
        ),
        ("no_cells", &["no cells"]),
    ];
    for (file, parts) in cases {
        assert_refused(read_any_mesh(sample(&format!("broken/{file}.msh"))), parts);
    }
    assert_refused(
        read_any_mesh(sample("absent.msh")),
        &["cannot read", "absent.msh"],
    );
}

#[test]
fn the_wrong_dimension_is_refused_with_the_right_one() {
    let plate = sample("plate_tri3_v41.msh");
    assert_eq!(
        read_mesh::<2>(&plate)
            .unwrap()
            .facets("hole")
            .unwrap()
            .len(),
        8
    );
    assert_refused(
        read_mesh::<3>(&plate),
        &["is 2-dimensional", "z = 0", "Mesh<2>"],
    );
    assert_refused(read_mesh::<1>(&plate), &["is 2-dimensional", "triangle"]);
    let rod = sample("cylinder_tet10_v41.msh");
    assert_refused(read_mesh::<2>(rod), &["is 3-dimensional", "tetrahedron"]);
    let dome = sample("dome_tri6_surface_v41.msh");
    assert_refused(read_mesh::<2>(dome), &["is 3-dimensional", "has z = 1"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    let cases: [(&[u8], &str); 9] = [
        (b" \r\n", "empty"),
        (b"MFEM mesh v1.0\n", "MFEM"),
        (b"\x01\0\0\0\x02\0\0\0", "binary Medit"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"$Nodes\n", "$MeshFormat"),
        (b"(0 \"grid\")\n(2 3)\n", "Fluent"),
        (b"\x1f\x8b\x08\x00", "unpack"),
        (
            b"version https://git-lfs.github.com/spec/v1\n",
            "git lfs pull",
        ),
        (b"\x00\x00\xff\x01", "not a Gmsh, Medit"),
    ];
    for (bytes, part) in cases {
        assert_refused(read(bytes), &[part, "test.msh"]);
    }
}
