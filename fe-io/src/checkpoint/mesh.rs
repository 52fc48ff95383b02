//! The records of a mesh, in the user's numbering of nodes and elements.

use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, DataArray, MeshBuilder, MeshData};
use fe_core::reference::CellType;

use super::container::Record;
use super::error::{Fault, require};

pub(super) const KINDS: [&str; 5] = ["mesh", "elements", "group", "markers", "data"];

pub(super) fn save(mesh: &MeshData) -> Vec<Record> {
    let (dim, nodes) = (mesh.space_dim(), 0..mesh.node_count());
    let sides = mesh.chosen_sides().iter();
    let whole = Record::new("mesh", "")
        .with_count("dimension", dim)
        .with(
            "nodes",
            mesh.points().iter().flat_map(|x| &x[..dim]).copied(),
        )
        .with("labels", nodes.map(|node| mesh.label_of_node(node)))
        .with("sides", sides.flat_map(|(&facet, &cell)| [facet, cell]))
        .with("bisections", mesh.bisections().into_flattened());
    let data = |array: &DataArray| {
        Record::new("data", array.name())
            .with_count("components", array.components())
            .with("values", array.values().iter().copied())
    };
    let mut records = vec![whole];
    records.extend(mesh.all_point_data().iter().map(data));
    for dim in 0..=mesh.cell_dim() {
        let elements = || mesh.elements(dim);
        let record = Record::new("elements", "")
            .with_count("dimension", dim)
            .with("types", elements().map(|e| e.1.gmsh_code() as u8))
            .with("nodes", elements().flat_map(|e| e.2).copied())
            .with("labels", elements().map(|e| e.0));
        records.push(record);
        let arrays = mesh.element_data(dim).iter();
        records.extend(arrays.map(|array| data(array).with_count("dimension", dim)));
    }
    records.extend(mesh.groups().iter().map(|group| {
        Record::new("group", group.name())
            .with_count("dimension", group.dim())
            .with("number", [group.number()])
            .with("members", mesh.element_indices(group).iter().copied())
    }));
    records.extend(mesh.stored_markers().iter().map(|markers| {
        let (values, entries) = (markers.values().iter(), markers.entries().iter());
        Record::new("markers", markers.name())
            .with_count("dimension", markers.dim())
            .with("lengths", values.clone().map(|value| value.len() as u64))
            .with("text", values.flat_map(|value| value.bytes()))
            .with("entries", entries.flat_map(|&(at, value)| [at, value]))
    }));
    records
}

pub(super) fn load(records: &[Record]) -> Result<AnyMesh, Fault> {
    let all = |kind: &'static str| records.iter().filter(move |record| record.kind == kind);
    let whole = all("mesh").next();
    let whole = whole.ok_or_else(|| Fault::Damaged("it has no mesh".to_owned()))?;
    let mut builder = MeshBuilder::new();
    builder.pad_data();
    add_nodes(&mut builder, whole)?;
    all("elements").try_for_each(|record| add_elements(&mut builder, record))?;
    let cell_dim = (1..4).rfind(|&dim| builder.element_count(dim) > 0);
    let cell_dim = cell_dim.ok_or_else(|| Fault::Damaged("it has no cells".to_owned()))?;
    let [facets, cells] = [cell_dim - 1, cell_dim].map(|dim| builder.element_count(dim));

    for [facet, cell] in whole.tuples::<u32, 2>("sides")? {
        if facet as usize >= facets || cell as usize >= cells {
            return Err(whole.invalid("sides"));
        }
        builder.see_from(facet, cell);
    }
    let bisections = whole.tuples("bisections")?;
    if !bisections.is_empty() && !builder.set_bisections(cell_dim, &bisections) {
        return Err(whole.invalid("bisections"));
    }
    for record in all("group") {
        let (dim, members) = (record.count("dimension")?, record.list::<u32>("members")?);
        if !are_indices(&members, builder.element_count(dim)) {
            return Err(record.invalid("members"));
        }
        builder.add_group(dim, record.one("number")?, &record.name, members);
    }
    all("markers").try_for_each(|record| add_markers(&mut builder, record))?;
    for record in all("data") {
        let (name, components) = (&record.name, record.count("components")?);
        let values = record.list("values")?;
        let dim = record.has("dimension").then(|| dimension(record));
        let dim = dim.transpose()?;
        let rows = dim.map_or(builder.node_count(), |dim| builder.element_count(dim));
        // The builder fills an array that ends early, which must not take the memory.
        if components > values.len().max(1 << 10) && rows > 0 {
            return Err(record.invalid("components"));
        }
        match dim {
            Some(dim) => builder.add_element_data(dim, name, components, values),
            None => builder.add_point_data(name, components, values),
        }
    }
    let mesh = builder.build_any();
    let mesh = mesh.map_err(|error| Fault::Damaged(format!("its mesh is invalid ({error})")))?;
    require(mesh.cell_count() == cells, "its mesh repeats a cell")?;
    Ok(mesh)
}

fn dimension(record: &Record) -> Result<usize, Fault> {
    match record.count("dimension")? {
        dim @ ..=3 => Ok(dim),
        _ => Err(record.invalid("dimension")),
    }
}

/// Whether they increase, and are below `count`.
fn are_indices(indices: &[u32], count: usize) -> bool {
    indices.is_sorted_by(|a, b| a < b) && indices.last().is_none_or(|&last| (last as usize) < count)
}

fn add_nodes(builder: &mut MeshBuilder, record: &Record) -> Result<(), Fault> {
    let (dim, labels) = (dimension(record)?, record.list::<u64>("labels")?);
    require(dim > 0, "its mesh has no dimension")?;
    let coordinates = record.reals("nodes", dim * labels.len())?;
    builder.keep_space_dim(dim);
    builder.reserve_nodes(labels.len());
    for (label, x) in labels.into_iter().zip(coordinates.chunks_exact(dim)) {
        let x = std::array::from_fn(|a| x.get(a).copied().unwrap_or(0.0));
        builder.add_node(label, x);
    }
    Ok(())
}

fn add_elements(builder: &mut MeshBuilder, record: &Record) -> Result<(), Fault> {
    let (dim, types) = (dimension(record)?, record.list::<u8>("types")?);
    let (labels, nodes) = (record.list::<u64>("labels")?, record.list::<u32>("nodes")?);
    let (mut labels, mut nodes) = (&labels[..], &nodes[..]);
    for run in types.chunk_by(|a, b| a == b) {
        let fits = |&t: &CellType| t.gmsh_code() == usize::from(run[0]) && t.shape().dim() == dim;
        let cell_type = CellType::ALL.iter().copied().find(fits);
        let cell_type = cell_type.ok_or_else(|| record.invalid("types"))?;
        let own_labels = labels.split_off(..run.len());
        let own_nodes = nodes.split_off(..run.len() * cell_type.node_count());
        let own = own_labels.zip(own_nodes);
        let (labels, nodes) = own.ok_or_else(|| record.invalid("types"))?;
        builder.add_elements(labels, cell_type, nodes, &[]);
    }
    let is_done = labels.is_empty() && nodes.is_empty();
    is_done.then_some(()).ok_or_else(|| record.invalid("types"))
}

fn add_markers(builder: &mut MeshBuilder, record: &Record) -> Result<(), Fault> {
    let (dim, text) = (dimension(record)?, record.text("text")?);
    let (mut rest, mut values) = (text.as_str(), Vec::new());
    for length in record.list::<u64>("lengths")? {
        let split = rest.split_at_checked(usize::try_from(length).unwrap_or(usize::MAX));
        let value;
        (value, rest) = split.ok_or_else(|| record.invalid("lengths"))?;
        values.push(value.to_owned());
    }
    let entries = record.tuples::<u32, 2>("entries")?;
    let elements: Vec<_> = entries.iter().map(|entry| entry[0]).collect();
    let has_value = |entry: &[u32; 2]| (entry[1] as usize) < values.len();
    if !are_indices(&elements, builder.element_count(dim)) || !entries.iter().all(has_value) {
        return Err(record.invalid("entries"));
    }
    let entries = entries.into_iter().map(Into::into).collect();
    builder.add_markers(&record.name, dim, values, entries);
    Ok(())
}

/// Whether two meshes have the same cells, on the same nodes to within rounding.
pub(super) fn are_alike(a: &MeshData, b: &MeshData) -> bool {
    if std::ptr::eq(a, b) {
        return true;
    }
    let [x, y] = [a, b].map(|mesh| mesh.points().as_flattened());
    // Another machine's sine may place the nodes of a generated mesh a few bits away.
    let tolerance = 16.0 * f64::EPSILON * super::largest(x);
    let same_cell = |c| a.type_of(c) == b.type_of(c) && a.nodes_of(c) == b.nodes_of(c);
    (a.space_dim(), a.cell_count(), x.len()) == (b.space_dim(), b.cell_count(), y.len())
        && x.iter().zip(y).all(|(x, y)| (x - y).abs() <= tolerance)
        && (0..a.cell_count()).all(same_cell)
}
