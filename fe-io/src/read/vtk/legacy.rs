//! Legacy VTK files up to version 5.1: lines of keywords, each followed by numbers that are ASCII
//! or big-endian.

use std::borrow::Cow;

use fe_core::mesh::MeshBuilder;

use super::cells::{POLY_LINE, POLY_VERTEX, POLYGON, STRIP};
use super::grid::{self, Array, CellArray, Piece, Types};
use super::numbers::{Kind, Numbers};
use super::structured;
use crate::read::encoding::{self, excerpt};
use crate::read::scanner::{Scan, Scanner};

/// A grid given by its spacing may have so many points, and one more for each byte of its file.
const FREE_POINTS: usize = 1 << 22;

/// In the order in which cell data list their cells.
const CELL_SECTIONS: [(&str, usize); 5] = [
    ("cells", 0),
    ("vertices", POLY_VERTEX),
    ("lines", POLY_LINE),
    ("polygons", POLYGON),
    ("triangle_strips", STRIP),
];

pub(in crate::read) fn recognises(bytes: &[u8]) -> bool {
    let mut text = Scanner::new(bytes);
    while text.peek() == Some(b'#') {
        text.advance(1);
        if text
            .line()
            .to_ascii_lowercase()
            .starts_with(b"vtk datafile")
        {
            return true;
        }
    }
    false
}

/// What the arrays that follow belong to.
#[derive(Clone, Copy)]
enum Owner {
    DataSet,
    Points(usize),
    Cells(usize),
}

struct Parser<'a> {
    text: Scanner<'a>,
    owner: Owner,
    points: Option<Numbers<'a>>,
    cells: [Option<CellArray<'a>>; 5],
    types: Option<Numbers<'a>>,
    size: Option<[usize; 3]>,
    axes: [Option<Numbers<'a>>; 3],
    origin: [f64; 3],
    spacing: Option<[f64; 3]>,
    direction: [f64; 9],
    point_data: Vec<Array<'a>>,
    cell_data: Vec<Array<'a>>,
}

pub(in crate::read) fn parse(bytes: &[u8]) -> Scan<MeshBuilder> {
    let mut parser = Parser {
        text: Scanner::new(bytes),
        owner: Owner::DataSet,
        points: None,
        cells: Default::default(),
        types: None,
        size: None,
        axes: Default::default(),
        origin: [0.0; 3],
        spacing: None,
        direction: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
        point_data: Vec::new(),
        cell_data: Vec::new(),
    };
    parser.header()?;
    let mut is_skipping = false;
    while let Some(first) = parser.text.skip_comments() {
        let (offset, previous) = (parser.text.offset(), parser.text.section);
        let word = parser.text.word();
        parser.text.section = word;
        if parser.section(&String::from_utf8_lossy(word).to_ascii_lowercase(), offset)? {
            is_skipping = false;
        } else if is_skipping
            || (first.is_ascii_alphabetic()
                && !parser.text.binary
                && !parser.text.rest().is_empty())
        {
            is_skipping = true;
            parser.text.line();
        } else {
            parser.text.section = previous;
            return Err(parser
                .text
                .unexpected(word, "a keyword, after as many numbers as are declared,"));
        }
    }
    parser.finish(bytes.len())
}

/// Undoes the `%20` by which names hold blanks and other bytes.
fn unescape(mut word: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = word {
        let digits = rest.get(..2).and_then(|digits| str::from_utf8(digits).ok());
        let code = digits
            .filter(|_| *first == b'%')
            .and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(code.unwrap_or(*first));
        word = &rest[if code.is_some() { 2 } else { 0 }..];
    }
    encoding::name(&bytes)
}

impl<'a> Parser<'a> {
    /// The title is free text and may be missing, so the format is the word before `DATASET`.
    fn header(&mut self) -> Scan<()> {
        self.text.section = b"header";
        while self.text.peek().is_some() {
            let line = self.text.line();
            let format = line.split(u8::is_ascii_whitespace).next().unwrap_or(line);
            let is_binary = format.eq_ignore_ascii_case(b"binary");
            if (is_binary || format.eq_ignore_ascii_case(b"ascii")) && self.accept(b"dataset") {
                self.text.binary = is_binary;
                self.text.word();
                return Ok(());
            }
        }
        let problem = "the file has no line ASCII or BINARY with a DATASET after it; it is \
                       truncated or holds no mesh";
        Err(self.text.malformed(0, problem))
    }

    /// Reads a keyword if it comes next. Otherwise nothing is skipped, for binary data may follow.
    fn accept(&mut self, keyword: &[u8]) -> bool {
        let mut ahead = Scanner::new(self.text.rest());
        ahead.skip_comments();
        let is_next = ahead.word().eq_ignore_ascii_case(keyword);
        if is_next {
            self.text.advance(ahead.offset());
        }
        is_next
    }

    fn count(&mut self) -> Scan<usize> {
        Ok(usize::try_from(self.text.unsigned("a count")?).unwrap_or(usize::MAX))
    }

    fn reals<const N: usize>(&mut self) -> Scan<[f64; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = self.text.real("a number")?;
        }
        Ok(values)
    }

    fn kind(&self, word: &[u8]) -> Scan<Kind> {
        Kind::named(word).ok_or_else(|| self.text.unexpected(word, "a type of number"))
    }

    /// Reads a type, and numbers of that type.
    fn typed(&mut self, count: usize) -> Scan<Numbers<'a>> {
        let word = self.text.word();
        self.numbers(self.kind(word)?, count)
    }

    fn take(&mut self, len: usize) -> Scan<&'a [u8]> {
        let bytes = self
            .text
            .rest()
            .get(..len)
            .ok_or_else(|| self.text.truncated())?;
        self.text.advance(len);
        Ok(bytes)
    }

    /// The numbers that follow the present line.
    fn numbers(&mut self, kind: Kind, count: usize) -> Scan<Numbers<'a>> {
        let offset = self.text.offset();
        if self.text.binary {
            self.text.line();
            let bytes = self.take(count.saturating_mul(kind.bits()).div_ceil(8))?;
            return Ok(Numbers::binary(
                Cow::Borrowed(bytes),
                kind,
                true,
                count,
                offset,
            ));
        }
        let what = format!("one of {count} numbers");
        let mut values = Vec::new();
        for _ in 0..count {
            self.text.skip_comments();
            values.push(match kind {
                Kind::F32 | Kind::F64 => self.text.real(&what)?,
                _ => self.text.number(&what)?,
            });
        }
        Ok(Numbers::parsed(values, offset))
    }

    fn skip_strings(&mut self, count: usize, is_binary: bool) -> Scan<()> {
        self.text.line();
        for _ in 0..count {
            let first = *self
                .text
                .rest()
                .first()
                .ok_or_else(|| self.text.truncated())?;
            if is_binary {
                // The two highest bits tell how many bytes hold the length.
                let rest = &self.take(8 >> (first >> 6))?[1..];
                let len = rest.iter().fold(u64::from(first & 0x3F), |len, &byte| {
                    len << 8 | u64::from(byte)
                });
                self.take(usize::try_from(len).unwrap_or(usize::MAX))?;
            } else {
                self.text.line();
            }
        }
        Ok(())
    }

    /// Metadata are lines of one word, and entries with `NAME` and `DATA`. Blank lines do not mark
    /// their end, since a component's name may be blank.
    fn skip_metadata(&mut self) {
        if !self.accept(b"metadata") {
            return;
        }
        let mut follows_name = false;
        while self.text.peek().is_some() {
            let line = Scanner::new(self.text.rest()).line().to_ascii_lowercase();
            let words: Vec<_> = line
                .split(u8::is_ascii_whitespace)
                .filter(|word| !word.is_empty())
                .collect();
            follows_name = match words[..] {
                [b"null_array"] => return,
                [b"name", _, b"location", _] => true,
                [b"data", ..] if follows_name => false,
                [_] | [b"information", _] => false,
                _ => return,
            };
            self.text.line();
        }
    }

    /// Reads an array whose heading has been read.
    fn array(&mut self, name: &[u8], kind: &[u8], components: usize, rows: usize) -> Scan<()> {
        let count = rows.saturating_mul(components);
        match &kind.to_ascii_lowercase()[..] {
            b"string" | b"utf8_string" => self.skip_strings(count, self.text.binary)?,
            b"variant" => self.skip_strings(count, false)?,
            _ => {
                let array = Array {
                    name: unescape(name),
                    components,
                    values: self.numbers(self.kind(kind)?, count)?,
                };
                match self.owner {
                    Owner::Points(_) => self.point_data.push(array),
                    Owner::Cells(_) => self.cell_data.push(array),
                    Owner::DataSet => {}
                }
            }
        }
        self.skip_metadata();
        Ok(())
    }

    fn attribute(&mut self, keyword: &str, mut components: usize, offset: usize) -> Scan<()> {
        let (Owner::Points(rows) | Owner::Cells(rows)) = self.owner else {
            let problem = "an array must follow POINT_DATA or CELL_DATA; correct the file";
            return Err(self.text.malformed(offset, problem));
        };
        let name = self.text.word();
        if matches!(keyword, "color_scalars" | "texture_coordinates") {
            components = self.count()?;
        }
        let kind: &[u8] = match keyword {
            "color_scalars" => b"unsigned_char",
            _ => self.text.word(),
        };
        if keyword == "scalars" {
            if !self.text.at_line_end() {
                components = self.count()?;
            }
            if self.accept(b"lookup_table") {
                self.text.word();
            }
        }
        self.array(name, kind, components, rows)
    }

    fn cell_array(&mut self, code: usize) -> Scan<CellArray<'a>> {
        let (mut count, len) = (self.count()?, self.count()?);
        let (mut offsets, mut kind) = (None, Kind::I32);
        if self.accept(b"offsets") {
            offsets = Some(self.typed(count)?);
            count = count.saturating_sub(1);
            self.skip_metadata();
            if !self.accept(b"connectivity") {
                let word = self.text.word();
                return Err(self.text.unexpected(word, "CONNECTIVITY"));
            }
            let word = self.text.word();
            kind = self.kind(word)?;
        }
        Ok(CellArray {
            count,
            connectivity: self.numbers(kind, len)?,
            offsets,
            types: Types::All(code),
        })
    }

    /// Reads the section of a keyword, if it is one.
    fn section(&mut self, keyword: &str, offset: usize) -> Scan<bool> {
        let list = CELL_SECTIONS.iter().position(|entry| entry.0 == keyword);
        if list.is_some_and(|list| self.cells[list].is_some())
            || (keyword == "points" && self.points.is_some())
        {
            let problem = format!(
                "a second {} section; a file holds one mesh",
                excerpt(self.text.section)
            );
            return Err(self.text.malformed(offset, problem));
        }
        match keyword {
            "points" => {
                let count = self.count()?;
                self.points = Some(self.typed(count.saturating_mul(3))?);
            }
            "cell_types" => {
                let count = self.count()?;
                self.types = Some(self.numbers(Kind::I32, count)?);
            }
            "dimensions" => self.size = Some([self.count()?, self.count()?, self.count()?]),
            "origin" => self.origin = self.reals()?,
            "spacing" | "aspect_ratio" => self.spacing = Some(self.reals()?),
            "direction" => self.direction = self.reals()?,
            "x_coordinates" | "y_coordinates" | "z_coordinates" => {
                let count = self.count()?;
                self.axes[usize::from(keyword.as_bytes()[0] - b'x')] = Some(self.typed(count)?);
            }
            "point_data" => self.owner = Owner::Points(self.count()?),
            "cell_data" => self.owner = Owner::Cells(self.count()?),
            "scalars"
            | "color_scalars"
            | "texture_coordinates"
            | "global_ids"
            | "pedigree_ids"
            | "edge_flags" => {
                self.attribute(keyword, 1, offset)?;
            }
            "vectors" | "normals" => self.attribute(keyword, 3, offset)?,
            "tensors6" => self.attribute(keyword, 6, offset)?,
            "tensors" => self.attribute(keyword, 9, offset)?,
            "lookup_table" => {
                self.text.word();
                let count = self.count()?;
                self.numbers(Kind::U8, count.saturating_mul(4))?;
            }
            "field" => {
                self.text.word();
                for _ in 0..self.count()? {
                    if !self.accept(b"null_array") {
                        self.text.skip_comments();
                        let (name, components, rows) =
                            (self.text.word(), self.count()?, self.count()?);
                        let kind = self.text.word();
                        self.array(name, kind, components, rows)?;
                    }
                }
            }
            _ => match list {
                Some(list) => self.cells[list] = Some(self.cell_array(CELL_SECTIONS[list].1)?),
                None => return Ok(false),
            },
        }
        self.skip_metadata();
        Ok(true)
    }

    /// The points of a structured data set, if the file has all that they need.
    fn implied_points(&mut self, size: [usize; 3], file_size: usize) -> Scan<Option<Numbers<'a>>> {
        let count = size
            .iter()
            .fold(1, |count: usize, &n| count.saturating_mul(n));
        let limit = FREE_POINTS + file_size;
        if count == 0 || count > limit {
            let problem = format!(
                "the DIMENSIONS give {count} points, but a grid in a file of this size may have \
                 1 to {limit}; correct them, or generate the grid in the program"
            );
            return Err(self.text.unsupported(0, problem));
        }
        let values = match (&self.points, &self.axes, self.spacing) {
            (Some(points), ..) if points.len() == 3 * count => return Ok(self.points.take()),
            (None, [Some(x), Some(y), Some(z)], _) if [x, y, z].map(Numbers::len) == size => {
                structured::points(size, |[i, j, k]| [x.get(i), y.get(j), z.get(k)])
            }
            (None, _, Some(spacing)) => structured::points(size, |index| {
                let step =
                    |a: usize, b: usize| self.direction[3 * a + b] * spacing[b] * index[b] as f64;
                [0, 1, 2].map(|a| self.origin[a] + step(a, 0) + step(a, 1) + step(a, 2))
            }),
            _ => return Ok(None),
        };
        Ok(Some(Numbers::parsed(values, 0)))
    }

    fn finish(mut self, file_size: usize) -> Scan<MeshBuilder> {
        let points = match self.size {
            Some(size) => self.implied_points(size, file_size)?,
            None => self.points.take(),
        };
        let lacks = |what: &str| {
            let problem =
                format!("the file lacks {what}; it may be truncated, so save or copy it again");
            self.text.malformed(self.text.offset(), problem)
        };
        let values = points.ok_or_else(|| lacks("its points, or some of them"))?;
        match (&mut self.cells[0], self.types) {
            (Some(cells), Some(types)) => cells.types = Types::Each(types),
            (None, None) => {}
            _ => return Err(lacks("CELLS or CELL_TYPES")),
        }
        let implied = self.size.map(|size| structured::cells(size, values.offset));
        let piece = Piece {
            point_count: values.len() / 3,
            points: Array {
                name: "POINTS".to_owned(),
                components: 3,
                values,
            },
            cells: self.cells.into_iter().flatten().chain(implied).collect(),
            point_data: self.point_data,
            cell_data: self.cell_data,
        };
        grid::build(vec![piece], &self.text)
    }
}
