//! The text of a `.vtu` file. Arrays are in base64, which is exact and keeps the file valid XML.

use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;

use super::NodalField;
use super::grid::Grid;

pub(super) const BYTE_ORDER: &str = if cfg!(target_endian = "big") {
    "BigEndian"
} else {
    "LittleEndian"
};

pub(super) fn write(
    out: &mut dyn Write,
    grid: &Grid,
    fields: &[NodalField],
    space_dim: usize,
) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // The version also tells the order of a Lagrange hexahedron's nodes.
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">"#
    )?;
    writeln!(out, "<UnstructuredGrid>")?;
    let (points, cells) = (grid.points.len(), grid.types.len());
    writeln!(
        out,
        r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#
    )?;
    writeln!(out, "<Points>")?;
    array(out, "Float64", "Points", 3, grid.points.as_flattened())?;
    writeln!(out, "</Points>\n<Cells>")?;
    array(out, "Int64", "connectivity", 1, &grid.connectivity)?;
    array(out, "Int64", "offsets", 1, &grid.offsets)?;
    array(out, "UInt8", "types", 1, &grid.types)?;
    writeln!(out, "</Cells>")?;

    // A viewer starts with the arrays named here.
    write!(out, "<PointData")?;
    for (role, width) in [("Scalars", 1), ("Vectors", 3), ("Tensors", 9)] {
        if let Some(field) = fields
            .iter()
            .find(|field| slots(field, space_dim).0 == width)
        {
            write!(out, r#" {role}="{}""#, escape(field.name))?;
        }
    }
    writeln!(out, ">")?;
    for (field, values) in fields.iter().zip(&grid.values) {
        let (width, slots) = slots(field, space_dim);
        let mut padded = vec![0.0; points * width];
        for (to, from) in padded
            .chunks_exact_mut(width)
            .zip(values.chunks_exact(field.value_components()))
        {
            slots
                .iter()
                .zip(from)
                .for_each(|(&slot, &value)| to[slot] = value);
        }
        array(out, "Float64", field.name, width, &padded)?;
    }
    writeln!(
        out,
        "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>"
    )
}

/// The number of components in the file, and where each of the field's goes. VTK's vectors and
/// tensors are always three-dimensional.
fn slots(field: &NodalField, space_dim: usize) -> (usize, Vec<usize>) {
    match (field.is_vector, field.value_components()) {
        (true, count @ ..3) => (3, (0..count).collect()),
        (false, 4) if space_dim == 2 => (9, vec![0, 1, 3, 4]),
        (_, count) => (count, (0..count).collect()),
    }
}

pub(super) fn array<T: Pod>(
    out: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    write!(out, r#"<DataArray type="{kind}" Name="{}""#, escape(name))?;
    if components > 1 {
        write!(out, r#" NumberOfComponents="{components}""#)?;
    }
    writeln!(out, r#" format="binary">"#)?;
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(&(bytes.len() as u64).to_ne_bytes())?;
    encoder.write_all(bytes)?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// Text as the value of an attribute.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
