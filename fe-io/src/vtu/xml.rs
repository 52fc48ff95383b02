//! The text of a `.vtu` file. Arrays are in base64, which is exact and keeps the file valid XML.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use super::piece::{Array, Piece, Values, active};

/// The bytes that are compressed together, by one thread.
const BLOCK: usize = 1 << 17;
/// Higher levels gain little on floating-point numbers.
const LEVEL: u32 = 2;

pub(crate) const BYTE_ORDER: &str = if cfg!(target_endian = "big") {
    "BigEndian"
} else {
    "LittleEndian"
};

pub(crate) fn write(out: &mut dyn Write, piece: &Piece) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // The version also tells the order of a Lagrange hexahedron's nodes.
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64" compressor="vtkZLibDataCompressor">"#
    )?;
    writeln!(out, "<UnstructuredGrid>")?;
    if !piece.field_data.is_empty() {
        writeln!(out, "<FieldData>")?;
        for array in &piece.field_data {
            let tuples = format!(r#" NumberOfTuples="{}""#, array.rows());
            named(out, array, &tuples)?;
        }
        writeln!(out, "</FieldData>")?;
    }
    let (points, cells) = (piece.points.len(), piece.types.len());
    writeln!(
        out,
        r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#
    )?;
    writeln!(out, "<Points>")?;
    open(out, "Float64", "Points", 3, "")?;
    compressed(out, bytemuck::cast_slice(&piece.points))?;
    writeln!(out, "</Points>\n<Cells>")?;
    open(out, "Int64", "connectivity", 1, "")?;
    compressed(out, bytemuck::cast_slice(&piece.connectivity))?;
    open(out, "Int64", "offsets", 1, "")?;
    compressed(out, bytemuck::cast_slice(&piece.offsets))?;
    open(out, "UInt8", "types", 1, "")?;
    compressed(out, &piece.types)?;
    writeln!(out, "</Cells>")?;
    for (tag, arrays) in [
        ("PointData", &piece.point_data),
        ("CellData", &piece.cell_data),
    ] {
        write!(out, "<{tag}")?;
        for (role, array) in active(arrays) {
            write!(out, r#" {role}="{}""#, escape(&array.name))?;
        }
        writeln!(out, ">")?;
        arrays.iter().try_for_each(|array| named(out, array, ""))?;
        writeln!(out, "</{tag}>")?;
    }
    writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// The text of a `.pvtu` file, from the arrays at the points and on the cells.
pub(super) fn write_list(
    out: &mut dyn Write,
    arrays: [Vec<&Array>; 2],
    pieces: &[String],
) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="{BYTE_ORDER}">"#
    )?;
    writeln!(out, r#"<PUnstructuredGrid GhostLevel="0">"#)?;
    let declare = |out: &mut dyn Write, kind: &str, name: &str, components: usize| {
        let name = escape(name);
        writeln!(
            out,
            r#"<PDataArray type="{kind}" Name="{name}" NumberOfComponents="{components}"/>"#
        )
    };
    writeln!(out, "<PPoints>")?;
    declare(out, "Float64", "Points", 3)?;
    writeln!(out, "</PPoints>")?;
    for (tag, arrays) in ["PPointData", "PCellData"].into_iter().zip(arrays) {
        writeln!(out, "<{tag}>")?;
        for array in arrays {
            declare(out, array.vtk_type(), &array.name, array.components)?;
        }
        writeln!(out, "</{tag}>")?;
    }
    for piece in pieces {
        writeln!(out, r#"<Piece Source="{}"/>"#, escape(piece))?;
    }
    writeln!(out, "</PUnstructuredGrid>\n</VTKFile>")
}

fn named(out: &mut dyn Write, array: &Array, more: &str) -> io::Result<()> {
    open(out, array.vtk_type(), &array.name, array.components, more)?;
    match &array.values {
        Values::Real(values) => compressed(out, bytemuck::cast_slice(values)),
        Values::Integer(values) => compressed(out, bytemuck::cast_slice(values)),
    }
}

/// The opening tag of an array, with `more` attributes.
fn open(
    out: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    more: &str,
) -> io::Result<()> {
    write!(out, r#"<DataArray type="{kind}" Name="{}""#, escape(name))?;
    if components > 1 {
        write!(out, r#" NumberOfComponents="{components}""#)?;
    }
    writeln!(out, r#"{more} format="binary">"#)
}

/// The rest of an array. The table of its blocks is encoded apart from the blocks.
fn compressed(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    let compress = |block: &[u8]| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(LEVEL));
        encoder.write_all(block)?;
        encoder.finish()
    };
    let blocks: io::Result<Vec<_>> = bytes.par_chunks(BLOCK).map(compress).collect();
    let blocks = blocks?;
    let sizes = [blocks.len(), BLOCK, bytes.len() % BLOCK].into_iter();
    let sizes = sizes.chain(blocks.iter().map(Vec::len));
    let table: Vec<_> = sizes.flat_map(|size| (size as u64).to_ne_bytes()).collect();
    out.write_all(STANDARD.encode(table).as_bytes())?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    blocks
        .iter()
        .try_for_each(|block| encoder.write_all(block))?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// An array of a file that is not compressed.
pub(crate) fn array<T: Pod>(
    out: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    open(out, kind, name, components, "")?;
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(&(bytes.len() as u64).to_ne_bytes())?;
    encoder.write_all(bytes)?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// Text as the value of an attribute.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
