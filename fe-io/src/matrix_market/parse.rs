//! The text of a Matrix Market file.

use std::path::Path;

use num_complex::Complex64;

use super::Layout;
use crate::read::encoding::excerpt;
use crate::{FilePosition, ReadError};

/// A file may declare so many rows, and one more for each of its bytes. Each takes memory.
const FREE_ROWS: usize = 1 << 26;

/// Sorted by row and column, with at most one at each place.
pub(super) struct Entries {
    pub shape: (usize, usize),
    pub list: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: Complex64,
    line: u32,
    /// Whether the symmetry implies it.
    is_mirrored: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Matrix,
    Vector,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

impl Symmetry {
    /// The value that this one implies across the diagonal.
    fn mirror(self, value: Complex64) -> Option<Complex64> {
        match self {
            Self::General => None,
            Self::Symmetric => Some(value),
            Self::Skew => Some(-value),
            Self::Hermitian => Some(value.conj()),
        }
    }

    /// The first row that an array lists in a column.
    fn first_row(self, column: usize) -> usize {
        match self {
            Self::General => 0,
            Self::Skew => column + 1,
            Self::Symmetric | Self::Hermitian => column,
        }
    }
}

#[derive(Clone, Copy)]
struct Banner {
    /// 2 for a matrix, and 1 for the object `vector`.
    indices: usize,
    layout: Layout,
    /// The numbers of a value: none in a pattern.
    parts: usize,
    symmetry: Symmetry,
}

/// The cause and the remedy of a fault in the present line.
type Parsed<T> = Result<T, String>;

struct Lines<'a> {
    rest: &'a [u8],
    /// The number of the last line that was read.
    number: usize,
    words: Vec<&'a [u8]>,
}

impl<'a> Lines<'a> {
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(end);
        self.rest = (rest.strip_prefix(b"\r\n")).unwrap_or(&rest[rest.len().min(1)..]);
        self.number += 1;
        Some(line)
    }

    /// The words of the next line that has any before a comment.
    fn words(&mut self) -> Option<&[&'a [u8]]> {
        self.words.clear();
        while self.words.is_empty() {
            let line = self.next()?;
            let line = &line[..memchr::memchr2(b'%', b'#', line).unwrap_or(line.len())];
            self.words.extend(split(line));
        }
        Some(&self.words)
    }
}

fn split(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    // The last is how DOS marks the end of a file.
    let words = line.split(|byte| byte.is_ascii_whitespace() || *byte == 0x1A);
    words.filter(|word| !word.is_empty())
}

pub(super) fn parse(
    path: &Path,
    bytes: &[u8],
    wanted: Wanted,
    is_complex: bool,
) -> Result<Entries, ReadError> {
    let malformed = |line: usize, problem| ReadError::Malformed {
        path: path.to_owned(),
        place: FilePosition::Line(line.max(1)),
        problem,
    };
    let mut lines = Lines {
        rest: bytes,
        number: 0,
        words: Vec::new(),
    };
    let mut read = || -> Parsed<Entries> {
        if bytes.trim_ascii().is_empty() {
            return Err("the file is empty; save the matrix again".to_owned());
        }
        let banner = banner(&mut lines)?;
        if banner.parts == 2 && !is_complex {
            return Err("the file is complex; read it as `Complex64`".to_owned());
        }
        let (shape, count) = size(&mut lines, banner, wanted, bytes.len())?;
        let list = entries(&mut lines, banner, shape, count)?;
        Ok(Entries { shape, list })
    };
    let mut entries = read().map_err(|problem| malformed(lines.number, problem))?;
    merge(&mut entries.list).map_err(|(line, problem)| malformed(line as usize, problem))?;
    Ok(entries)
}

fn banner(lines: &mut Lines) -> Parsed<Banner> {
    const EXAMPLE: &str = "`%%MatrixMarket matrix coordinate real general`";
    let missing = || format!("not a Matrix Market file: it must start with a line like {EXAMPLE}");
    let line = loop {
        let line = lines.next().ok_or_else(missing)?.trim_ascii();
        let marks = line.iter().take_while(|&&byte| byte == b'%').count();
        let text = line[marks..].trim_ascii().to_ascii_lowercase();
        if marks > 0 && split(&text).next() == Some(b"matrixmarket") {
            break text;
        }
        if !matches!(line.first(), None | Some(b'%' | b'#')) {
            return Err(missing());
        }
    };
    let mut words = split(&line).skip(1);
    let mut choose = |options: &[&str]| {
        let word = words.next().unwrap_or_default();
        let found = options.iter().position(|option| option.as_bytes() == word);
        found.ok_or_else(|| {
            let (options, word) = (options.join(", "), excerpt(word));
            format!("expected one of {options}, found `{word}`; write a line like {EXAMPLE}")
        })
    };
    use Symmetry::*;
    let fields = [
        "pattern",
        "complex",
        "real",
        "double",
        "integer",
        "unsigned-integer",
    ];
    let symmetries = ["general", "symmetric", "skew-symmetric", "hermitian"];
    let banner = Banner {
        indices: 1 + choose(&["vector", "matrix"])?,
        layout: [Layout::Coordinate, Layout::Array][choose(&["coordinate", "array"])?],
        parts: [0, 2, 1, 1, 1, 1][choose(&fields)?],
        symmetry: [General, Symmetric, Skew, Hermitian][choose(&symmetries)?],
    };
    if banner.parts == 0 && banner.layout == Layout::Array {
        return Err("an array cannot be a pattern; correct this line".to_owned());
    }
    Ok(banner)
}

/// The shape, and the number of lines with entries.
fn size(
    lines: &mut Lines,
    banner: Banner,
    wanted: Wanted,
    file_size: usize,
) -> Parsed<((usize, usize), usize)> {
    let is_array = banner.layout == Layout::Array;
    let words = lines.words();
    let words = words.ok_or("the file is truncated: it ends before the size; copy it again")?;
    let expected = banner.indices + usize::from(!is_array);
    if words.len() != expected {
        let names = ["", "the length", "the numbers of rows and of columns"][banner.indices];
        let more = if is_array { "" } else { ", then of entries" };
        return Err(format!(
            "expected {names}{more}, but the line has {} word(s); correct it or the first line",
            words.len()
        ));
    }
    let numbers = words.iter().map(|word| whole(word));
    let numbers = numbers.collect::<Parsed<Vec<_>>>()?;
    let rows = numbers[0];
    let columns = if banner.indices == 2 { numbers[1] } else { 1 };
    if banner.symmetry != Symmetry::General && rows != columns {
        return Err(format!(
            "a {rows} by {columns} matrix has no symmetry; correct the size, or call it general"
        ));
    }
    if wanted == Wanted::Vector && rows != 1 && columns != 1 {
        return Err(format!(
            "a {rows} by {columns} matrix is not a vector; use `read_matrix`"
        ));
    }
    let limit = (FREE_ROWS + file_size).min(u32::MAX as usize - 1);
    if rows.max(columns) > limit {
        return Err(format!(
            "the size is {rows} by {columns}, but a file of this length may have at most {limit} \
             rows and columns; correct the size"
        ));
    }
    let count = match banner.symmetry {
        _ if !is_array => numbers[banner.indices],
        Symmetry::General => rows.saturating_mul(columns),
        Symmetry::Skew => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        Symmetry::Symmetric | Symmetry::Hermitian => rows.saturating_mul(rows + 1) / 2,
    };
    Ok(((rows, columns), count))
}

fn entries(
    lines: &mut Lines,
    banner: Banner,
    (rows, columns): (usize, usize),
    count: usize,
) -> Parsed<Vec<Entry>> {
    let (is_array, symmetry) = (banner.layout == Layout::Array, banner.symmetry);
    let indices = if is_array { 0 } else { banner.indices };
    let (mut list, mut next) = (Vec::new(), (symmetry.first_row(0), 0));
    for done in 0..count {
        let words = lines.words().ok_or_else(|| {
            format!(
                "the file is truncated: it declares {count} entries but holds {done}; copy it \
                 again, or correct the size"
            )
        })?;
        if words.len() != indices + banner.parts {
            return Err(format!(
                "expected {indices} indices and {} number(s), but the line has {} word(s); give \
                 each entry one line with blanks between its numbers, or correct the first line",
                banner.parts,
                words.len()
            ));
        }
        let (row, column) = match words[..indices] {
            [row, column] => (index(row, "row", rows)?, index(column, "column", columns)?),
            [row] => (index(row, "row", rows)?, 0),
            _ => next,
        };
        next = match row + 1 {
            below if below < rows => (below, column),
            _ => (symmetry.first_row(column + 1), column + 1),
        };
        let part = |k: usize, absent| words.get(indices + k).map_or(Ok(absent), |word| real(word));
        let value = Complex64::new(part(0, 1.0)?, part(1, 0.0)?);
        let mirrored = symmetry.mirror(value);
        if row == column && mirrored.is_some_and(|mirrored| mirrored != value) {
            return Err(
                "the diagonal must be zero in a skew-symmetric matrix, and real in a \
                        Hermitian one; correct the entry, or call the matrix general"
                    .to_owned(),
            );
        }
        if is_array && value == Complex64::ZERO {
            continue;
        }
        let line = u32::try_from(lines.number).unwrap_or(u32::MAX);
        let entry = |row: usize, column: usize, value, is_mirrored| Entry {
            row: row as u32,
            column: column as u32,
            value,
            line,
            is_mirrored,
        };
        list.push(entry(row, column, value, false));
        if let Some(value) = mirrored.filter(|_| row != column) {
            list.push(entry(column, row, value, true));
        }
        if list.len() >= u32::MAX as usize {
            return Err("a matrix must have fewer than 2³² entries; divide it".to_owned());
        }
    }
    match lines.words() {
        None => Ok(list),
        Some(_) => Err(format!(
            "the file goes on after the {count} entries that it declares; correct the size"
        )),
    }
}

/// Sorts, and adds the entries at each place in the order of the file. A fault has its line.
fn merge(list: &mut Vec<Entry>) -> Result<(), (u32, String)> {
    list.sort_by_key(|entry| (entry.row, entry.column));
    let mut fault = None;
    list.dedup_by(|later, first| {
        if (later.row, later.column) != (first.row, first.column) {
            return false;
        }
        first.value += later.value;
        if later.is_mirrored != first.is_mirrored {
            let problem = format!(
                "the symmetry already gives this entry, from line {}; list one triangle only, or \
                 call the matrix general",
                first.line
            );
            fault.get_or_insert((later.line, problem));
        } else if !first.value.is_finite() {
            let problem = "the sum of the entries at this place is not finite; correct them";
            fault.get_or_insert((later.line, problem.to_owned()));
        }
        true
    });
    fault.map_or(Ok(()), Err)
}

/// Also with Fortran's exponent, as in `1.0D+00`.
fn number(word: &[u8]) -> Option<f64> {
    let text = str::from_utf8(word).ok()?;
    let fortran = || text.replace(['d', 'D'], "e").parse().ok();
    text.parse().ok().or_else(fortran)
}

fn real(word: &[u8]) -> Parsed<f64> {
    number(word).filter(|x| x.is_finite()).ok_or_else(|| {
        let word = excerpt(word);
        format!("expected a finite number, found `{word}`; write it like -1.5e3")
    })
}

/// Programs that save a table of numbers write indices as `3.0`.
fn whole(word: &[u8]) -> Parsed<usize> {
    let plain = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    let float = || number(word).filter(|x| *x >= 0.0 && x.fract() == 0.0);
    (plain.or_else(|| float().map(|x| x as usize))).ok_or_else(|| {
        let word = excerpt(word);
        format!("expected a whole number, found `{word}`; correct it")
    })
}

fn index(word: &[u8], what: &str, count: usize) -> Parsed<usize> {
    match whole(word)? {
        index if (1..=count).contains(&index) => Ok(index - 1),
        index => Err(format!(
            "there is no {what} {index}: they count from 1 to {count}; correct it or the size"
        )),
    }
}
