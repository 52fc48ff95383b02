//! Describes a mesh file of any supported format, as one JSON object.
//!
//! `cargo run --release --example mesh_info -- FILE`

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

use serde_json::{Value, json};
use weakform::io::read_any_mesh;
use weakform::mesh::MeshData;
use weakform::nalgebra::Vector3;
use weakform::reference::{CellShape, CellType, Rule};

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [path] = &arguments[..] else {
        eprintln!("usage: mesh_info FILE");
        return ExitCode::FAILURE;
    };
    // Every thread reserves address space, which may be capped. If this fails, rayon chooses.
    let threads = std::thread::available_parallelism().map_or(1, |count| count.get().min(8));
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .ok();
    match read_any_mesh(path) {
        Ok(mesh) => {
            println!("{}", describe(&mesh));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn describe(mesh: &MeshData) -> Value {
    let cells = (0..mesh.cell_count()).map(|cell| (mesh.cell_type(cell), mesh.cell_nodes(cell)));
    let types: BTreeSet<_> = cells
        .clone()
        .map(|(cell_type, _)| name(cell_type))
        .collect();
    let groups = mesh.groups().iter().map(|group| {
        json!({
            "name": group.name(),
            "dim": group.dim(),
            "count": group.len(),
            "measure": measure(mesh, mesh.group_elements(group)),
        })
    });
    json!({
        "dim": mesh.cell_dim(),
        "gdim": mesh.space_dim(),
        "cells": mesh.cell_count(),
        "cell_types": types,
        "measure": measure(mesh, cells),
        "groups": groups.collect::<Vec<_>>(),
    })
}

fn name(cell_type: CellType) -> String {
    let shape = match cell_type.shape() {
        CellShape::Vertex => "point",
        CellShape::Segment => "line",
        CellShape::Triangle => "tri",
        CellShape::Quadrilateral => "quad",
        CellShape::Tetrahedron => "tet",
        CellShape::Hexahedron => "hex",
        CellShape::Prism => "prism",
        CellShape::Pyramid => "pyramid",
    };
    format!("{shape}{}", cell_type.node_count())
}

/// A rule that is exact for an element that fills its space. On a curve or a surface the measure is
/// a square root, which takes a high degree.
fn rule(cell_type: CellType, space_dim: usize) -> Rule {
    let (shape, degree) = (cell_type.shape(), cell_type.degree());
    let degree = match shape.dim() {
        dim if shape.is_simplex() && (degree == 1 || dim == space_dim) => dim * (degree - 1),
        dim if dim == space_dim => dim * degree,
        _ => 12 + 4 * degree,
    };
    Rule::new(shape, degree)
}

/// The total length, area or volume of elements; a point counts as 1.
fn measure<'a>(mesh: &MeshData, elements: impl Iterator<Item = (CellType, &'a [u32])>) -> f64 {
    let (mut rules, mut x, mut sum) = (BTreeMap::new(), Vec::new(), 0.0);
    for (cell_type, nodes) in elements {
        let (table, weights) = rules.entry(cell_type).or_insert_with(|| {
            let rule = rule(cell_type, mesh.space_dim());
            (cell_type.basis().tabulate(&rule.points, 1), rule.weights)
        });
        // Differences keep their digits on a mesh that lies far from the origin.
        let point = |node: u32| Vector3::from(mesh.points()[node as usize]);
        x.clear();
        x.extend(nodes.iter().map(|&node| point(node) - point(nodes[0])));
        for (q, weight) in weights.iter().enumerate() {
            let tangent = |axis: usize| -> Vector3<f64> {
                x.iter()
                    .zip(table.row(q, 1 + axis))
                    .map(|(x, slope)| x * *slope)
                    .sum()
            };
            sum += weight
                * match cell_type.shape().dim() {
                    0 => 1.0,
                    1 => tangent(0).norm(),
                    2 => tangent(0).cross(&tangent(1)).norm(),
                    _ => tangent(0).cross(&tangent(1)).dot(&tangent(2)).abs(),
                };
        }
    }
    sum
}
