//! VTK's XML files of unstructured grids (`.vtu`) and of polygonal data (`.vtp`).

use std::borrow::Cow;
use std::ops::Range;

use fe_core::mesh::MeshBuilder;
use memchr::memmem;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::cells::{POLY_LINE, POLY_VERTEX, POLYGON, STRIP};
use super::grid::{self, Array, CellArray, Piece, Types};
use super::numbers::{Kind, Numbers};
use super::payload::{Compressor, Packing, Stream};
use crate::read::encoding::{self, excerpt};
use crate::read::scanner::{Scan, Scanner};

const MAX_DEPTH: usize = 64;
/// A file may unpack to so many numbers, and [`NUMBERS_PER_BYTE`] more for each of its bytes.
const FREE_NUMBERS: usize = 1 << 25;
const NUMBERS_PER_BYTE: usize = 64;

pub(in crate::read) fn recognises(bytes: &[u8]) -> bool {
    let head = bytes.trim_ascii_start();
    let head = &head[..head.len().min(1 << 16)];
    head.starts_with(b"<") && memmem::find(&head.to_ascii_lowercase(), b"<vtkfile").is_some()
}

/// An XML element. Letter case in its name and in those of its attributes is ignored.
#[derive(Default)]
struct Tag {
    name: String,
    offset: usize,
    attributes: Vec<(String, String)>,
    children: Vec<Tag>,
    /// Its runs of text, which comments and children may separate.
    text: Vec<Range<usize>>,
}

impl Tag {
    fn new(start: &BytesStart, offset: usize) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            // Some writers do not escape `&` in names.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value
                .unwrap_or_else(|_| attribute.value.clone())
                .into_owned();
            attributes.push((attribute.key.into_inner().to_owned(), value));
        }
        Ok(Self {
            name: start.name().into_inner().to_owned(),
            offset,
            attributes,
            ..Self::default()
        })
    }

    fn get(&self, key: &str) -> Option<&str> {
        let found = self
            .attributes
            .iter()
            .find(|entry| entry.0.eq_ignore_ascii_case(key));
        found.map(|entry| entry.1.as_str())
    }

    /// A value that is one of the format's words, in lower case.
    fn word(&self, key: &str) -> String {
        self.get(key).unwrap_or("").trim().to_ascii_lowercase()
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children
            .iter()
            .filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    fn has_binary_array(&self) -> bool {
        matches!(self.word("format").as_str(), "binary" | "appended")
            || self.children.iter().any(Self::has_binary_array)
    }

    fn arrays(&self, section: &str) -> impl Iterator<Item = &Self> {
        self.all(section)
            .flat_map(|section| section.all("DataArray"))
    }
}

/// The document, as the children of a nameless tag. `is_cut` if it stops at the appended data.
fn tree(xml: &str, is_cut: bool) -> Scan<Tag> {
    let mut reader = Reader::from_str(xml);
    let mut open = vec![Tag::default()];
    let text = Scanner::new(xml.as_bytes());
    let truncated = |open: &[Tag]| {
        let mut text = Scanner::new(xml.as_bytes());
        text.section = open[1..]
            .last()
            .map_or(b"VTKFile", |tag| tag.name.as_bytes());
        text.truncated()
    };
    loop {
        let offset = reader.buffer_position() as usize;
        let invalid = |error| {
            text.malformed(
                offset,
                format!("the XML is not well formed ({error}); save the mesh again"),
            )
        };
        let closes = match reader.read_event() {
            Err(quick_xml::Error::Syntax(_)) if !xml[offset..].contains('>') => {
                return Err(truncated(&open));
            }
            Err(error) => return Err(invalid(error)),
            Ok(Event::Start(_)) if open.len() > MAX_DEPTH => {
                return Err(text.unsupported(
                    offset,
                    format!("elements are nested more than {MAX_DEPTH} deep"),
                ));
            }
            Ok(ref event @ (Event::Start(ref start) | Event::Empty(ref start))) => {
                open.push(Tag::new(start, offset).map_err(invalid)?);
                matches!(event, Event::Empty(_))
            }
            Ok(Event::End(_)) => true,
            Ok(Event::Text(_)) => {
                let range = offset..reader.buffer_position() as usize;
                if let Some(tag) = open
                    .last_mut()
                    .filter(|_| !xml[range.clone()].trim_ascii().is_empty())
                {
                    tag.text.push(range);
                }
                false
            }
            Ok(Event::Eof) if open.len() == 1 => return Ok(open.remove(0)),
            Ok(Event::Eof) if is_cut && open.len() <= 3 => true,
            Ok(Event::Eof) => return Err(truncated(&open)),
            Ok(_) => false,
        };
        if let (true, [.., parent, tag]) = (closes, &mut open[..]) {
            parent.children.push(std::mem::take(tag));
            open.pop();
        }
    }
}

/// Appended data may be raw bytes, which are not XML. Splits the file behind their opening tag.
fn split(bytes: &[u8]) -> (&[u8], Option<&[u8]>) {
    const TAG: &[u8] = b"<AppendedData";
    let is_tag = |&at: &usize| {
        bytes
            .get(at..at + TAG.len())
            .is_some_and(|tag| tag.eq_ignore_ascii_case(TAG))
    };
    let start = memchr::memchr_iter(b'<', bytes).find(is_tag);
    match start.and_then(|start| Some(start + memchr::memchr(b'>', &bytes[start..])?)) {
        Some(end) => (&bytes[..=end], Some(&bytes[end + 1..])),
        None => (bytes, None),
    }
}

pub(in crate::read) fn parse(bytes: &[u8]) -> Scan<MeshBuilder> {
    let (head, tail) = split(bytes);
    let xml = str::from_utf8(head).map_or_else(|_| Cow::Owned(encoding::name(head)), Cow::Borrowed);
    let document = tree(&xml, tail.is_some())?;
    let text = Scanner::new(xml.as_bytes());
    if let Some(tail) = tail {
        let end = tail[tail.len().saturating_sub(4096)..].to_ascii_lowercase();
        if memmem::find(&end, b"</vtkfile>").is_none() {
            let mut file = Scanner::new(bytes);
            (file.binary, file.section) = (true, b"AppendedData");
            return Err(file.truncated());
        }
    }
    let root = document.all("VTKFile").next();
    let root = root.ok_or_else(|| text.malformed(0, "the outermost element must be VTKFile"))?;
    let Some(data_set) = root
        .all("UnstructuredGrid")
        .chain(root.all("PolyData"))
        .next()
    else {
        let problem = format!(
            "the file is of type {}, and only UnstructuredGrid and PolyData have a reader; in \
             ParaView, apply Merge Blocks or Append Datasets and save a .vtu",
            excerpt(root.get("type").unwrap_or("?").as_bytes())
        );
        return Err(text.unsupported(root.offset, problem));
    };
    let mut parser = Parser {
        xml: xml.as_bytes(),
        packing: packing(root, &text)?,
        text,
        appended: tail
            .and_then(|tail| tail.trim_ascii_start().strip_prefix(b"_"))
            .unwrap_or(&[]),
        is_base64: root
            .all("AppendedData")
            .any(|tag| tag.word("encoding") != "raw"),
        budget: FREE_NUMBERS + bytes.len().saturating_mul(NUMBERS_PER_BYTE),
    };
    let mut pieces = Vec::new();
    for tag in data_set.all("Piece") {
        pieces.extend(parser.piece(tag)?);
    }
    grid::build(pieces, &parser.text)
}

fn packing(root: &Tag, text: &Scanner) -> Scan<Packing> {
    let refuse = |key: &str, remedy: &str| {
        let value = excerpt(root.get(key).unwrap_or("").as_bytes());
        Err(text.unsupported(
            root.offset,
            format!("the {key} {value} has no reader; {remedy}"),
        ))
    };
    Ok(Packing {
        is_big_endian: match root.word("byte_order").as_str() {
            "bigendian" => true,
            "littleendian" | "" => false,
            _ => return refuse("byte_order", "use LittleEndian or BigEndian"),
        },
        header_width: match root.word("header_type").as_str() {
            "uint64" | "int64" => 8,
            "uint32" | "int32" | "" => 4,
            _ => return refuse("header_type", "use UInt32 or UInt64"),
        },
        compressor: match root.word("compressor").as_str() {
            "" => None,
            "vtkzlibdatacompressor" => Some(Compressor::Zlib),
            "vtklz4datacompressor" => Some(Compressor::Lz4),
            // VTK names its compressor in ASCII files too.
            _ if !root.has_binary_array() => None,
            _ => {
                return refuse(
                    "compressor",
                    "save the file with zlib, LZ4 or no compression",
                );
            }
        },
    })
}

struct Parser<'a> {
    xml: &'a [u8],
    text: Scanner<'a>,
    packing: Packing,
    appended: &'a [u8],
    is_base64: bool,
    /// How many more numbers binary arrays may hold.
    budget: usize,
}

impl<'a> Parser<'a> {
    fn count(&self, tag: &Tag, key: &str, default: Option<usize>) -> Scan<usize> {
        let value = tag
            .get(key)
            .map(str::trim)
            .filter(|value| !value.is_empty());
        value
            .map_or(default, |value| value.parse().ok())
            .ok_or_else(|| {
                let problem = format!(
                    "{} needs a whole number as its {key}; correct the file",
                    tag.name
                );
                self.text.malformed(tag.offset, problem)
            })
    }

    fn ascii(&self, tag: &Tag, kind: Kind) -> Scan<Numbers<'a>> {
        let mut values = Vec::new();
        for range in &tag.text {
            let mut text = Scanner::new(&self.xml[..range.end]);
            text.advance(range.start);
            while text.peek().is_some() {
                let offset = text.offset();
                let value = match kind {
                    Kind::F32 | Kind::F64 => text.real(""),
                    _ => text.number(""),
                };
                values.push(value.map_err(|_| {
                    let word = excerpt(&self.xml[offset..text.offset()]);
                    self.text.malformed(
                        offset,
                        format!("expected a number, found `{word}`; correct the file"),
                    )
                })?);
            }
        }
        Ok(Numbers::parsed(values, tag.offset))
    }

    /// `len` is only needed for an array of bits, whose last byte is padded.
    fn numbers(&mut self, tag: &Tag, len: usize) -> Scan<Numbers<'a>> {
        let fault = |problem: &str| {
            let name = tag.get("Name").unwrap_or("");
            self.text.malformed(
                tag.offset,
                format!("the array \"{name}\" {problem}; save the mesh again"),
            )
        };
        let kind = Kind::named(tag.word("type").as_bytes())
            .ok_or_else(|| fault("has no known numeric type"))?;
        let limit = self.budget.saturating_mul(kind.bits()) / 8;
        let bytes = match tag.word("format").as_str() {
            "ascii" | "" => return self.ascii(tag, kind),
            "appended" => {
                let rest = self.appended.get(self.count(tag, "offset", None)?..);
                let rest = rest.ok_or_else(|| fault("begins past the end of the appended data"))?;
                Stream::new(rest, self.is_base64).unpack(self.packing, limit)
            }
            "binary" => {
                let runs: Vec<_> = tag
                    .text
                    .iter()
                    .map(|range| self.xml[range.clone()].trim_ascii())
                    .collect();
                match runs[..] {
                    [] => Ok(Cow::Borrowed(&[][..])),
                    [run] if memchr::memchr3(b'\n', b'\r', b' ', run).is_none() => {
                        Stream::new(run, true).unpack(self.packing, limit)
                    }
                    _ => {
                        let mut joined = runs.concat();
                        joined.retain(|byte| !byte.is_ascii_whitespace());
                        let bytes = Stream::new(&joined, true).unpack(self.packing, limit);
                        bytes.map(|bytes| Cow::Owned(bytes.into_owned()))
                    }
                }
            }
            _ => Err("is in none of the formats ascii, binary and appended"),
        };
        let len = if kind == Kind::Bit { len } else { usize::MAX };
        let numbers = Numbers::binary(
            bytes.map_err(fault)?,
            kind,
            self.packing.is_big_endian,
            len,
            tag.offset,
        );
        let left = self.budget.checked_sub(numbers.len());
        self.budget = left.ok_or_else(|| fault("holds more data than a file of this size may"))?;
        Ok(numbers)
    }

    fn array(&mut self, tag: &Tag, rows: usize) -> Scan<Array<'a>> {
        let components = self.count(tag, "NumberOfComponents", Some(1))?;
        Ok(Array {
            name: tag.get("Name").unwrap_or("").to_owned(),
            components,
            values: self.numbers(tag, rows.saturating_mul(components))?,
        })
    }

    fn data(&mut self, piece: &Tag, section: &str, rows: usize) -> Scan<Vec<Array<'a>>> {
        let numeric = piece
            .arrays(section)
            .filter(|tag| tag.word("type") != "string");
        numeric.map(|tag| self.array(tag, rows)).collect()
    }

    fn cell_numbers(&mut self, piece: &Tag, section: &str, name: &str) -> Scan<Numbers<'a>> {
        let tag = piece.arrays(section).find(|tag| tag.word("Name") == name);
        let problem =
            || format!("the piece has no array \"{name}\" in its {section}; save the mesh again");
        self.numbers(
            tag.ok_or_else(|| self.text.malformed(piece.offset, problem()))?,
            0,
        )
    }

    /// Gives nothing for an empty piece.
    fn piece(&mut self, tag: &Tag) -> Scan<Option<Piece<'a>>> {
        let mut cells = Vec::new();
        for (section, code) in [
            ("Cells", None),
            ("Verts", Some(POLY_VERTEX)),
            ("Lines", Some(POLY_LINE)),
            ("Polys", Some(POLYGON)),
            ("Strips", Some(STRIP)),
        ] {
            let is_absent = tag.arrays(section).next().is_none();
            let count = self.count(tag, &format!("NumberOf{section}"), Some(0))?;
            if count > 0 || !is_absent {
                cells.push(CellArray {
                    count,
                    connectivity: self.cell_numbers(tag, section, "connectivity")?,
                    offsets: Some(self.cell_numbers(tag, section, "offsets")?),
                    types: match code {
                        Some(code) => Types::All(code),
                        None => Types::Each(self.cell_numbers(tag, section, "types")?),
                    },
                });
            }
        }
        let point_count = self.count(tag, "NumberOfPoints", None)?;
        let cell_count = cells
            .iter()
            .fold(0, |sum, cells| cells.count.saturating_add(sum));
        if point_count == 0 && cell_count == 0 {
            return Ok(None);
        }
        let points = tag.arrays("Points").next();
        let points = points.ok_or_else(|| {
            self.text
                .malformed(tag.offset, "the piece has no Points; save the mesh again")
        })?;
        Ok(Some(Piece {
            point_count,
            points: self.array(points, point_count)?,
            cells,
            point_data: self.data(tag, "PointData", point_count)?,
            cell_data: self.data(tag, "CellData", cell_count)?,
        }))
    }
}
