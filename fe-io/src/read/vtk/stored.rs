//! From the grid in a VTU file of our own back to the mesh that was written.

use fe_core::internal::*;
use fe_core::mesh::{DataArray, MeshBuilder, MeshData};
use fe_core::reference::CellType;

use crate::stored::{ELEMENT, LAST_NODE, Manifest, NODE, PREFIX, TYPE, damaged, groups_array};
use crate::vtu::cell::{complete_type, mirror};

/// The text of the `<?weakform ?>` instruction, if one follows the XML declaration.
pub(crate) fn manifest_of_vtu(bytes: &[u8]) -> Option<&[u8]> {
    let end = |bytes: &[u8]| memchr::memmem::find(bytes, b"?>");
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let rest = rest[end(rest)? + 2..]
        .trim_ascii_start()
        .strip_prefix(b"<?weakform")?;
    Some(&rest[..end(rest)?])
}

fn scalars<'a>(arrays: &'a [DataArray], name: &str) -> Option<&'a [f64]> {
    let array = arrays.iter().find(|array| array.name() == name)?;
    (array.components() == 1).then(|| array.values())
}

/// `grid` is the file as any VTU file is read.
pub(crate) fn restore_vtu(manifest: &[u8], grid: &MeshData) -> Result<MeshBuilder, String> {
    let manifest = Manifest::parse(manifest)?;
    let mut builder = MeshBuilder::new();
    let is_users = |array: &&DataArray| !array.name().starts_with(PREFIX);

    let count = manifest.nodes.unwrap_or(usize::MAX).min(grid.node_count());
    let labels = scalars(grid.all_point_data(), NODE);
    for (node, &x) in grid.points()[..count].iter().enumerate() {
        builder.add_node(labels.map_or(node as u64, |labels| labels[node] as u64), x);
    }
    for array in grid.all_point_data().iter().filter(is_users) {
        let values = array.values()[..count * array.components()].to_vec();
        builder.add_point_data(array.name(), array.components(), values);
    }
    for dim in 0..=grid.cell_dim() {
        add_elements(&mut builder, grid, dim)?;
        for array in grid.element_data(dim).iter().filter(is_users) {
            let is_absent = array.values().iter().all(|value| value.is_nan());
            if !is_absent && array.name() != groups_array(0) {
                let values = array.values().to_vec();
                builder.add_element_data(dim, array.name(), array.components(), values);
            }
        }
    }
    manifest.apply(&mut builder, |dim, name| {
        scalars(grid.element_data(dim), name)
    })?;
    Ok(builder)
}

fn add_elements(builder: &mut MeshBuilder, grid: &MeshData, dim: usize) -> Result<(), String> {
    let array = |name: &str| scalars(grid.element_data(dim), name);
    let layers: Vec<_> = (0..)
        .map_while(|layer| array(&groups_array(layer)))
        .collect();
    let (labels, types, last_nodes) = (array(ELEMENT), array(TYPE), array(LAST_NODE));
    let mut mirrors = vec![None; CellType::ALL.len()];
    let (mut nodes, mut tags) = (Vec::new(), Vec::new());
    for (element, (_, written, listed)) in grid.elements(dim).enumerate() {
        let label = labels.map_or(element as u64, |labels| labels[element] as u64);
        let code = types.map_or(written.gmsh_code() as f64, |types| types[element]);
        let fits =
            |&own: &CellType| own.gmsh_code() as f64 == code.abs() && complete_type(own) == written;
        let cell_type = CellType::ALL.iter().copied().find(fits);
        let cell_type =
            cell_type.ok_or_else(|| damaged(format!("element {label} has a wrong type")))?;
        nodes.clear();
        if code < 0.0 && dim == 3 {
            let order = mirrors[written as usize].get_or_insert_with(|| mirror(written));
            nodes.extend(order.iter().map(|&node| listed[node]));
        } else {
            nodes.extend(listed);
        }
        nodes.extend(last_nodes.map(|last| last[element] as u32));
        nodes.truncate(cell_type.node_count());
        tags.clear();
        tags.extend(
            layers
                .iter()
                .map(|layer| layer[element] as i64)
                .filter(|&tag| tag != 0),
        );
        builder.add_element(label, cell_type, &nodes, &tags);
    }
    Ok(())
}
