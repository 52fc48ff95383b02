//! Matrices and vectors in the Matrix Market format, which SciPy, Octave and Julia read.

mod parse;

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use fe_core::space::{CsrMatrix, Number};
use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use num_complex::Complex64;

use crate::output::{extension, replace};
use crate::read::encoding;
use crate::{ReadError, WriteError};
use parse::{Entries, Wanted};

/// Reads a matrix from a Matrix Market file, which may be compressed with gzip.
///
/// The file is in coordinate or array format; real, integer, complex or a pattern of ones; and
/// general, symmetric, skew-symmetric or Hermitian. The result has both triangles. Entries at one
/// place are added, and the zeros of an array are dropped.
///
/// # Errors
///
/// If the file breaks the format, has a number that is not finite, or is complex while `T` is
/// real. The error names the line.
pub fn read_matrix<T: Number>(path: impl AsRef<Path>) -> Result<CsrMatrix<T>, ReadError> {
    let Entries { shape, list } = read(path.as_ref(), Wanted::Matrix, T::COMPLEX)?;
    let mut starts = vec![0; shape.0 + 1];
    (list.iter()).for_each(|entry| starts[entry.row as usize + 1] += 1);
    (0..shape.0).for_each(|row| starts[row + 1] += starts[row]);
    let columns = list.iter().map(|entry| entry.column).collect();
    let values = list.iter().map(|entry| T::narrow(entry.value)).collect();
    Ok(CsrMatrix::new(shape, starts, columns, values))
}

/// Like [`read_matrix`], for a file of one column or one row.
pub fn read_vector<T: Number>(path: impl AsRef<Path>) -> Result<Vec<T>, ReadError> {
    let Entries { shape, list } = read(path.as_ref(), Wanted::Vector, T::COMPLEX)?;
    let mut values = vec![T::default(); shape.0 * shape.1];
    for entry in list {
        values[entry.row.max(entry.column) as usize] = T::narrow(entry.value);
    }
    Ok(values)
}

fn read(path: &Path, wanted: Wanted, is_complex: bool) -> Result<Entries, ReadError> {
    let load = || -> io::Result<Vec<u8>> {
        let bytes = std::fs::read(path)?;
        if !bytes.starts_with(&[0x1F, 0x8B]) {
            return Ok(bytes);
        }
        let mut text = Vec::new();
        MultiGzDecoder::new(&bytes[..]).read_to_end(&mut text)?;
        Ok(text)
    };
    let bytes = load().map_err(|cause| ReadError::Io {
        path: path.to_owned(),
        cause,
    })?;
    let mut text = encoding::normalise(&bytes);
    // Text that is copied from a page may have no-break spaces.
    let blanks: Vec<_> = memchr::memmem::find_iter(&text, "\u{A0}").collect();
    for at in blanks {
        text.to_mut()[at..at + 2].fill(b' ');
    }
    parse::parse(path, &text, wanted, is_complex)
}

/// Writes every stored entry of a matrix to a `.mtx` or `.mtx.gz` file, with the digits that give
/// the same numbers back.
///
/// # Errors
///
/// If the extension is another, an entry is not finite, or the file cannot be written. An existing
/// file is then untouched.
pub fn write_matrix<T: Number>(
    path: impl AsRef<Path>,
    matrix: &CsrMatrix<T>,
) -> Result<(), WriteError> {
    let size = format!("{} {} {}", matrix.rows(), matrix.cols(), matrix.nnz());
    let entry = |(&value, (i, j)): (&T, (u32, u32))| (i as usize, j as usize, value.into());
    let heading = (Layout::Coordinate, T::COMPLEX, size.as_str());
    write(path.as_ref(), heading, &|| {
        Box::new(matrix.iter().map(entry))
    })
}

/// Like [`write_matrix`], for a vector, which becomes an array of one column.
pub fn write_vector<T: Number>(path: impl AsRef<Path>, vector: &[T]) -> Result<(), WriteError> {
    let size = format!("{} 1", vector.len());
    let entry = |(row, &value): (usize, &T)| (row, 0, value.into());
    let heading = (Layout::Array, T::COMPLEX, size.as_str());
    write(path.as_ref(), heading, &|| {
        Box::new(vector.iter().enumerate().map(entry))
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Coordinate,
    Array,
}

/// Rows, columns and values.
type Triplets<'a> = Box<dyn Iterator<Item = (usize, usize, Complex64)> + 'a>;

fn write<'a>(
    path: &Path,
    (layout, is_complex, size): (Layout, bool, &str),
    entries: &dyn Fn() -> Triplets<'a>,
) -> Result<(), WriteError> {
    let is_packed = extension(path) == "gz";
    let plain = path.file_stem().filter(|_| is_packed);
    if extension(plain.map_or(path, Path::new)) != "mtx" {
        return Err(WriteError::UnknownFormat {
            path: path.to_owned(),
            known: ".mtx or .mtx.gz",
        });
    }
    if let Some((row, column, _)) = entries().find(|entry| !entry.2.is_finite()) {
        let path = path.to_owned();
        return Err(WriteError::EntryNotFinite { path, row, column });
    }
    let text = |out: &mut dyn Write| {
        let format = match layout {
            Layout::Coordinate => "coordinate",
            Layout::Array => "array",
        };
        let field = if is_complex { "complex" } else { "real" };
        writeln!(out, "%%MatrixMarket matrix {format} {field} general")?;
        writeln!(out, "{size}")?;
        entries().try_for_each(|(row, column, value)| {
            if layout == Layout::Coordinate {
                write!(out, "{} {} ", row + 1, column + 1)?;
            }
            match is_complex {
                true => writeln!(out, "{:?} {:?}", value.re, value.im),
                false => writeln!(out, "{:?}", value.re),
            }
        })
    };
    replace(path, |out| {
        if !is_packed {
            return text(out);
        }
        let mut packed = BufWriter::new(GzEncoder::new(out, Compression::default()));
        text(&mut packed)?;
        packed.into_inner()?.finish().map(drop)
    })
}
