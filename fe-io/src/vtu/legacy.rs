//! Legacy VTK files. They are binary, because VTK does not read NaN from text.
//!
//! Version 4.2 is the last that old programs read. Those do not know Lagrange cells, which meshio
//! reads only from version 5.1, so a file with such cells has that version.

use std::io::{self, Write};

use super::piece::{Array, Piece, Values, active};

/// VTK reads a name into a buffer of 256 bytes.
const LONGEST_NAME: usize = 255;

const FIRST_LAGRANGE_CELL: u8 = 68;
const LAGRANGE_HEXAHEDRON: u8 = 72;

/// Why the format cannot hold a piece, if it cannot.
pub(super) fn obstacle(piece: &Piece) -> Option<String> {
    let most = (piece.points.len()).max(piece.connectivity.len() + piece.types.len());
    if i32::try_from(most).is_err() {
        return Some("its 32-bit indices are too short for this mesh".to_owned());
    }
    let lists = [&piece.point_data, &piece.cell_data, &piece.field_data];
    let mut names = lists.into_iter().flatten().map(|array| &array.name);
    let long = names.find(|name| word(name).len() > LONGEST_NAME)?;
    Some(format!(
        "the name {long:?} takes more than {LONGEST_NAME} bytes"
    ))
}

pub(super) fn write(out: &mut dyn Write, piece: &Piece) -> io::Result<()> {
    let is_new = piece.types.iter().any(|&code| code >= FIRST_LAGRANGE_CELL);
    let version = if is_new { "5.1" } else { "4.2" };
    writeln!(out, "# vtk DataFile Version {version}\nweakform\nBINARY")?;
    writeln!(out, "DATASET UNSTRUCTURED_GRID")?;
    fields(out, piece.field_data.iter().collect(), is_new)?;
    let (points, cells) = (piece.points.len(), piece.types.len());
    writeln!(out, "POINTS {points} double")?;
    reals(out, piece.points.as_flattened().iter().copied())?;

    match is_new {
        true => cells_by_offsets(out, piece)?,
        false => cells_by_counts(out, piece)?,
    }
    writeln!(out, "CELL_TYPES {cells}")?;
    integers(out, piece.types.iter().map(|&code| code.into()))?;

    attributes(out, "POINT_DATA", &piece.point_data, is_new)?;
    attributes(out, "CELL_DATA", &piece.cell_data, is_new)
}

fn cell_nodes(piece: &Piece) -> impl Iterator<Item = &[i64]> {
    let starts = [0].into_iter().chain(piece.offsets.iter().copied());
    let ranges = starts.zip(&piece.offsets);
    ranges.map(|(start, &end)| &piece.connectivity[start as usize..end as usize])
}

fn cells_by_counts(out: &mut dyn Write, piece: &Piece) -> io::Result<()> {
    let cells = piece.types.len();
    writeln!(out, "CELLS {cells} {}", cells + piece.connectivity.len())?;
    let listed = cell_nodes(piece).flat_map(|nodes| {
        let count = nodes.len() as i64;
        [count].into_iter().chain(nodes.iter().copied())
    });
    integers(out, listed)
}

fn cells_by_offsets(out: &mut dyn Write, piece: &Piece) -> io::Result<()> {
    let (offsets, entries) = (piece.offsets.len() + 1, piece.connectivity.len());
    writeln!(out, "CELLS {offsets} {entries}\nOFFSETS vtktypeint64")?;
    long_integers(out, [0].into_iter().chain(piece.offsets.iter().copied()))?;
    writeln!(out, "CONNECTIVITY vtktypeint64")?;
    for (nodes, &code) in cell_nodes(piece).zip(&piece.types) {
        let mut nodes = nodes.to_vec();
        if code == LAGRANGE_HEXAHEDRON {
            // From this version on, VTK no longer swaps the last two edges as it reads.
            let inner = (nodes.len() as f64).cbrt().round() as usize - 2;
            nodes[8 + 10 * inner..][..2 * inner].rotate_left(inner);
        }
        (nodes.iter()).try_for_each(|node| out.write_all(&node.to_be_bytes()))?;
    }
    writeln!(out)
}

/// Unless told otherwise VTK reads only the first array of each role, but all of a `FIELD`.
fn attributes(out: &mut dyn Write, owner: &str, arrays: &[Array], is_new: bool) -> io::Result<()> {
    let Some(first) = arrays.first() else {
        return Ok(());
    };
    writeln!(out, "{owner} {}", first.rows())?;
    let mut others: Vec<_> = arrays.iter().collect();
    for (role, array) in active(arrays) {
        others.retain(|other| other.name != array.name);
        let (role, name) = (role.to_ascii_uppercase(), word(&array.name));
        match array.components {
            1 => writeln!(out, "{role} {name} double 1\nLOOKUP_TABLE default")?,
            _ => writeln!(out, "{role} {name} double")?,
        }
        values(out, array, is_new)?;
    }
    fields(out, others, is_new)
}

fn fields(out: &mut dyn Write, arrays: Vec<&Array>, is_new: bool) -> io::Result<()> {
    if !arrays.is_empty() {
        writeln!(out, "FIELD FieldData {}", arrays.len())?;
    }
    for array in arrays {
        let (name, components, rows) = (word(&array.name), array.components, array.rows());
        let kind = kind(array, is_new);
        writeln!(out, "{name} {components} {rows} {kind}")?;
        values(out, array, is_new)?;
    }
    Ok(())
}

/// Old programs know no long integers, and meshio misreads `int` in a new file.
fn kind(array: &Array, is_new: bool) -> &'static str {
    let fits = |&value: &i64| i32::try_from(value).is_ok();
    match &array.values {
        Values::Integer(_) if is_new => "vtktypeint64",
        Values::Integer(values) if values.iter().all(fits) => "int",
        _ => "double",
    }
}

fn values(out: &mut dyn Write, array: &Array, is_new: bool) -> io::Result<()> {
    match (&array.values, kind(array, is_new)) {
        (Values::Real(values), _) => reals(out, values.iter().copied()),
        (Values::Integer(values), "double") => reals(out, values.iter().map(|&n| n as f64)),
        (Values::Integer(values), "int") => integers(out, values.iter().copied()),
        (Values::Integer(values), _) => long_integers(out, values.iter().copied()),
    }
}

fn long_integers(out: &mut dyn Write, mut values: impl Iterator<Item = i64>) -> io::Result<()> {
    values.try_for_each(|value| out.write_all(&value.to_be_bytes()))?;
    writeln!(out)
}

fn reals(out: &mut dyn Write, mut values: impl Iterator<Item = f64>) -> io::Result<()> {
    values.try_for_each(|value| out.write_all(&value.to_be_bytes()))?;
    writeln!(out)
}

fn integers(out: &mut dyn Write, mut values: impl Iterator<Item = i64>) -> io::Result<()> {
    values.try_for_each(|value| out.write_all(&(value as i32).to_be_bytes()))?;
    writeln!(out)
}

/// A name as one word that is taken for no keyword. As few bytes as possible become `%XX`, for
/// meshio does not decode them.
fn word(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let is_keyword = (["metadata", "null_array", "#"].iter()).any(|word| lower.starts_with(word));
    let mut word = String::new();
    for (at, c) in name.char_indices() {
        if c.is_whitespace() || c == '%' || (at == 0 && is_keyword) {
            let bytes = name[at..at + c.len_utf8()].bytes();
            word.extend(bytes.map(|byte| format!("%{byte:02X}")));
        } else {
            word.push(c);
        }
    }
    word
}
