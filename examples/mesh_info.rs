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
    let mesh = read_any_mesh(path).map_err(weakform::Error::from);
    match mesh.and_then(|mesh| describe(&mesh)) {
        Ok(description) => {
            println!("{description}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn describe(mesh: &MeshData) -> weakform::Result<Value> {
    let mut cells = Vec::new();
    for cell in 0..mesh.cell_count() {
        cells.push((mesh.cell_type(cell)?, mesh.cell_nodes(cell)?));
    }
    let types: BTreeSet<_> = cells.iter().map(|cell| name(cell.0)).collect();
    let mut groups = Vec::new();
    for group in mesh.groups() {
        groups.push(json!({
            "name": group.name(),
            "dim": group.dim(),
            "count": group.len(),
            "measure": measure(mesh, mesh.group_elements(group)?),
        }));
    }
    Ok(json!({
        "dim": mesh.cell_dim(),
        "gdim": mesh.space_dim(),
        "cells": mesh.cell_count(),
        "cell_types": types,
        "measure": measure(mesh, cells.into_iter()),
        "groups": groups,
    }))
}

fn name(cell_type: CellType) -> String {
    let shape = match cell_type.shape() {
        CellShape::Vertex => "point",
        CellShape::Segment => "line",
        CellShape::Triangle => "tri",
        CellShape::Quadrilateral => "quad",
        CellShape::Tetrahedron => "tet",
        CellShape::Hexahedron => "hex",
        other => &other.to_string(),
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
        let samples: &Vec<_> = rules.entry(cell_type).or_insert_with(|| {
            let rule = rule(cell_type, mesh.space_dim());
            let gradients = rule
                .points()
                .iter()
                .map(|&xi| cell_type.basis().gradients(xi));
            gradients.zip(rule.weights().to_vec()).collect()
        });
        // Differences keep their digits on a mesh that lies far from the origin.
        let point = |node: u32| Vector3::from(mesh.points()[node as usize]);
        x.clear();
        x.extend(nodes.iter().map(|&node| point(node) - point(nodes[0])));
        for (gradients, weight) in samples {
            let tangent = |axis: usize| -> Vector3<f64> {
                x.iter()
                    .zip(gradients)
                    .map(|(x, gradient)| x * gradient[axis])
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
