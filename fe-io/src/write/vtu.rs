//! Writing a mesh itself, node for node, with its groups, markers and data.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::io::{self, Write};

use fe_core::internal::*;
use fe_core::reference::CellType::{self, *};

use super::{Array, Content};
use crate::stored::{ELEMENT, LAST_NODE, NODE, TYPE, groups_array};
use crate::vtu::cell::{VtkCell, complete_type, mirror, node_at};
use crate::vtu::xml::{BYTE_ORDER, array, escape};

/// How the elements of one type are written.
struct Pattern {
    code: u8,
    /// The node of the complete type at each of VTK's places.
    order: Vec<usize>,
    /// For a solid.
    mirror: Option<Vec<usize>>,
    /// The basis at the centroid, and then at each node that the complete type adds.
    table: Table,
}

impl Pattern {
    fn new(own: CellType) -> Self {
        let (cell_type, shape) = (complete_type(own), own.shape());
        let (code, order) = match cell_type {
            Vertex => (1, vec![0]),
            Pyramid13 => (27, vec![0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]),
            _ => {
                let cell = VtkCell::new(shape, cell_type.degree());
                let code = match cell_type {
                    Quadrilateral8 => 23,
                    Hexahedron20 => 25,
                    Prism15 => 26,
                    _ => cell.code,
                };
                let nodes = cell.nodes[..cell_type.node_count()].iter();
                (code, nodes.map(|&xi| node_at(cell_type, xi)).collect())
            }
        };
        let mut points = vec![shape.centroid()];
        points.extend(cell_type.nodes().iter().skip(own.node_count()));
        Self {
            code,
            order,
            mirror: (shape.dim() == 3).then(|| mirror(cell_type)),
            table: own.basis().tabulate(&points, 1),
        }
    }

    /// The order that gives a solid a positive volume, if its own does not: VTK's volumes have the
    /// sign of the Jacobian.
    fn turned(&self, points: &[[f64; 3]], nodes: &[u32]) -> Option<&[usize]> {
        let mirror = self.mirror.as_deref()?;
        let x = |node: u32, a: usize| points[node as usize][a] - points[nodes[0] as usize][a];
        let tangent =
            |axis: usize| from_fn(|a| combine(self.table.row(0, 1 + axis), nodes, |n| x(n, a)));
        let [s, t, u]: [[f64; 3]; 3] = from_fn(tangent);
        let term = |a: usize, b: usize, c: usize| s[a] * (t[b] * u[c] - t[c] * u[b]);
        (term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1) < 0.0).then_some(mirror)
    }
}

fn combine(weights: &[f64], nodes: &[u32], value: impl Fn(u32) -> f64) -> f64 {
    weights
        .iter()
        .zip(nodes)
        .map(|(weight, &node)| weight * value(node))
        .sum()
}

/// Appends the row that interpolates those of some nodes.
fn interpolate(values: &mut Vec<f64>, components: usize, weights: &[f64], nodes: &[u32]) {
    for c in 0..components {
        values.push(combine(weights, nodes, |node| {
            values[node as usize * components + c]
        }));
    }
}

#[derive(Default)]
struct Cells {
    connectivity: Vec<i64>,
    offsets: Vec<i64>,
    types: Vec<u8>,
}

/// The points and cells. Adds to `content` what is needed to undo the changes made for VTK.
fn convert(content: &mut Content) -> (Vec<f64>, Cells) {
    let mesh = content.mesh;
    let (mut points, mut cells) = (mesh.points().as_flattened().to_vec(), Cells::default());
    let mut patterns = BTreeMap::new();
    let (mut codes, mut last_nodes, mut is_changed) = (Vec::new(), Vec::new(), false);
    let mut all: Vec<i64> = Vec::new();
    for (_, own, nodes) in content.elements() {
        let pattern = patterns.entry(own).or_insert_with(|| Pattern::new(own));
        all.clear();
        all.extend(nodes.iter().map(|&node| i64::from(node)));
        for added in 1..=pattern.order.len().saturating_sub(nodes.len()) {
            all.push(points.len() as i64 / 3);
            let weights = pattern.table.row(added, 0);
            interpolate(&mut points, 3, weights, nodes);
            for array in &mut content.point_data {
                interpolate(&mut array.values, array.components, weights, nodes);
            }
            content.manifest.nodes = Some(mesh.node_count());
        }
        let turned = pattern.turned(mesh.points(), nodes);
        let node = |&k: &usize| all[turned.map_or(k, |order| order[k])];
        cells.connectivity.extend(pattern.order.iter().map(node));
        cells.offsets.push(cells.connectivity.len() as i64);
        cells.types.push(pattern.code);
        is_changed |= turned.is_some() || complete_type(own) != own;
        codes.push(own.gmsh_code() as i64 * if turned.is_some() { -1 } else { 1 });
        last_nodes.push(if own == Pyramid14 { all[13] } else { -1 });
    }
    if is_changed {
        content.indices.push((TYPE.to_owned(), codes));
    }
    if patterns.contains_key(&Pyramid14) {
        content.indices.push((LAST_NODE.to_owned(), last_nodes));
    }
    (points, cells)
}

pub(crate) fn write_content(out: &mut dyn Write, mut content: Content) -> io::Result<()> {
    let (points, cells) = convert(&mut content);
    let (mesh, point_count, cell_count) = (content.mesh, points.len() / 3, cells.types.len());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<?weakform\n{}?>", content.manifest)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">"#
    )?;
    writeln!(out, "<UnstructuredGrid>")?;
    write_names(out, &content)?;
    writeln!(
        out,
        r#"<Piece NumberOfPoints="{point_count}" NumberOfCells="{cell_count}">"#
    )?;
    writeln!(out, "<Points>")?;
    array(out, "Float64", "Points", 3, &points)?;
    writeln!(out, "</Points>\n<Cells>")?;
    array(out, "Int64", "connectivity", 1, &cells.connectivity)?;
    array(out, "Int64", "offsets", 1, &cells.offsets)?;
    array(out, "UInt8", "types", 1, &cells.types)?;

    writeln!(out, "</Cells>\n<PointData>")?;
    write_arrays(out, &content.point_data)?;
    let labels = (0..mesh.node_count()).map(|node| mesh.label_of_node(node));
    write_labels(out, NODE, labels, point_count)?;

    writeln!(out, "</PointData>\n<CellData>")?;
    let sets = content
        .membership
        .iter()
        .map(|&set| &content.tag_sets[set as usize]);
    for layer in 0..sets.clone().map(Vec::len).max().unwrap_or(0) {
        let tag = |tags: &Vec<i64>| tags.get(layer).map_or(0, |&tag| tag as i32);
        let tags: Vec<_> = sets.clone().map(tag).collect();
        array(out, "Int32", &groups_array(layer), 1, &tags)?;
    }
    write_arrays(out, &content.element_data)?;
    write_labels(
        out,
        ELEMENT,
        content.elements().map(|element| element.0),
        cell_count,
    )?;
    for (name, values) in &content.indices {
        array(out, "Int64", name, 1, values)?;
    }
    writeln!(
        out,
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>"
    )
}

/// The tag and dimension of the groups of each name, as meshio keeps those of a Gmsh file.
fn write_names(out: &mut dyn Write, content: &Content) -> io::Result<()> {
    let mut by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for group in &content.manifest.groups {
        let pair = format!("{} {}", group.tag, group.dim);
        by_name.entry(&group.name).or_default().push(pair);
    }
    writeln!(out, "<FieldData>")?;
    for (name, pairs) in by_name {
        let (name, count, pairs) = (escape(name), 2 * pairs.len(), pairs.join(" "));
        writeln!(
            out,
            r#"<DataArray type="Int32" Name="{name}" NumberOfTuples="{count}" format="ascii">{pairs}</DataArray>"#
        )?;
    }
    writeln!(out, "</FieldData>")
}

fn write_arrays(out: &mut dyn Write, arrays: &[Array]) -> io::Result<()> {
    let mut arrays = arrays.iter();
    arrays.try_for_each(|a| array(out, "Float64", &a.name, a.components, &a.values))
}

/// Pads the labels with -1. Arrays are read as `f64`, so labels that it cannot hold are left out.
fn write_labels(
    out: &mut dyn Write,
    name: &str,
    labels: impl Iterator<Item = u64>,
    count: usize,
) -> io::Result<()> {
    let exact = |label: u64| (label <= 1 << f64::MANTISSA_DIGITS).then_some(label as i64);
    let Some(mut labels) = labels.map(exact).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    labels.resize(count, -1);
    array(out, "Int64", name, 1, &labels)
}
