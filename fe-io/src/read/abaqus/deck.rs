//! Reading the lines of a deck and of the files that it includes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use fe_core::reference::CellType;
use nalgebra::{Matrix3, Vector3};

use super::elements::Family;
use super::keyword::{self, Keyword, fields, label};
use super::model::{At, Block, Definition, Instance, Item, Model, Part, SetKind};
use crate::read::encoding::{self, excerpt};
use crate::read::scanner::Scanner;
use crate::read::{Place, ReadError};

const MAX_DEPTH: usize = 16;
/// A deck may expand to so many numbers, and [`NUMBERS_PER_BYTE`] more for each of its bytes.
const FREE_NUMBERS: usize = 1 << 26;
const NUMBERS_PER_BYTE: usize = 16;

/// Keywords that make or move nodes and elements, so that skipping them would change the mesh.
const REFUSED: [&str; 8] = [
    "NGEN",
    "NFILL",
    "NCOPY",
    "NMAP",
    "ELGEN",
    "ELCOPY",
    "IMPORT",
    "SYMMETRICMODELGENERATION",
];

/// What the data lines mean.
#[derive(Clone, Copy, PartialEq)]
enum Data {
    Skipped,
    Heading,
    Nodes { is_cylindrical: bool, has_set: bool },
    Elements { has_set: bool },
    Set { is_generated: bool },
    Surface,
    Placement,
    System,
}

struct Deck {
    model: Model,
    at: At,
    data: Data,
    /// The index of the part that is being defined.
    part: usize,
    /// The keywords that await their `*END`.
    open: Vec<String>,
    /// The number and the nodes of an element that goes on in the next line.
    pending: Vec<u64>,
    /// The numbers under the last `*SYSTEM`.
    system: Vec<f64>,
    included: HashSet<PathBuf>,
}

type Step = Result<(), ReadError>;

pub(super) fn read(path: &Path, bytes: &[u8]) -> Result<Model, ReadError> {
    let mut deck = Deck {
        model: Model {
            files: Vec::new(),
            parts: vec![Part::default()],
            instances: Vec::new(),
            is_from_meshio: false,
            budget: (FREE_NUMBERS + bytes.len().saturating_mul(NUMBERS_PER_BYTE)).into(),
        },
        at: At::default(),
        data: Data::Skipped,
        part: 0,
        open: Vec::new(),
        pending: Vec::new(),
        system: Vec::new(),
        included: HashSet::new(),
    };
    deck.file(path, bytes, 0)?;
    let unfinished = (!deck.pending.is_empty()).then(|| "ELEMENT".to_owned());
    match unfinished.or(deck.open.pop()) {
        None => Ok(deck.model),
        Some(section) => Err(ReadError::Truncated {
            path: deck.model.files[deck.at.file as usize].clone(),
            place: Place::Line(deck.at.line as usize),
            section: format!("*{section}"),
        }),
    }
}

impl Deck {
    fn fault(&self, problem: impl Into<String>) -> ReadError {
        self.model.malformed(self.at, problem)
    }

    fn part(&mut self) -> &mut Part {
        &mut self.model.parts[self.part]
    }

    fn file(&mut self, path: &Path, bytes: &[u8], depth: usize) -> Step {
        let (file, mut number) = (self.model.files.len() as u32, 0_u32);
        self.model.files.push(path.to_owned());
        let mut text = Scanner::new(bytes);
        while !text.rest().is_empty() {
            number = number.saturating_add(1);
            self.at = At { file, line: number };
            match text.line() {
                [] | [b'*', b'*', ..] | [0x1A] => {}
                [b'*', line @ ..] => {
                    let mut line = line.to_vec();
                    while line.ends_with(b",")
                        && Keyword::is_continued_by(Scanner::new(text.rest()).line())
                    {
                        line.extend(text.line());
                        number = number.saturating_add(1);
                    }
                    self.keyword(&Keyword::new(&line), depth)?;
                }
                line => self.data_line(line)?,
            }
        }
        Ok(())
    }

    /// Abaqus looks for a file from the main deck's folder, other programs from the including one's.
    fn include(&mut self, name: &str, depth: usize) -> Step {
        let at = self.at;
        if depth == MAX_DEPTH {
            let problem = format!(
                "files are included more than {MAX_DEPTH} deep; does {name} include itself?"
            );
            return Err(self.model.unsupported(at, problem));
        }
        let beside = |file: u32| {
            self.model.files[file as usize]
                .parent()
                .unwrap_or(Path::new(""))
                .join(name.replace('\\', "/"))
        };
        let path = [beside(0), beside(at.file)]
            .into_iter()
            .find(|path| path.is_file());
        let path = path.ok_or_else(|| {
            self.fault(format!(
                "there is no file {name} to include; put it beside the deck"
            ))
        })?;
        let read = std::fs::read(&path).and_then(|bytes| Ok((bytes, path.canonicalize()?)));
        let (bytes, identity) = read.map_err(|cause| ReadError::Io {
            path: path.clone(),
            cause,
        })?;
        if self.included.insert(identity) {
            self.model
                .budget
                .update(|left| left.saturating_add(bytes.len().saturating_mul(NUMBERS_PER_BYTE)));
        } else {
            // Opening a file costs about as much as reading a page of it.
            self.model.spend(at, bytes.len() + 4096)?;
        }
        self.file(&path, &encoding::normalise(&bytes), depth + 1)?;
        self.at = at;
        Ok(())
    }

    fn required<'a>(&self, keyword: &'a Keyword, key: &str) -> Result<&'a str, ReadError> {
        let value = keyword.get(key).filter(|value| !value.is_empty());
        value.ok_or_else(|| {
            self.fault(format!(
                "*{} needs the parameter {key}; add it",
                keyword.name
            ))
        })
    }

    fn define(&mut self, kind: SetKind, name: &str, keyword: &Keyword, first: Option<Item>) {
        let definition = Definition {
            kind,
            name: name.to_owned(),
            instance: keyword.get("INSTANCE").map(str::to_owned),
            items: first.map(|item| (self.at, item)).into_iter().collect(),
        };
        self.part().definitions.push(definition);
    }

    /// Begins the set that a `*NODE` or an `*ELEMENT` names, and tells whether it names one.
    fn define_own(&mut self, kind: SetKind, key: &str, keyword: &Keyword, first: usize) -> bool {
        let name = keyword.get(key).filter(|name| !name.is_empty());
        name.map(|name| self.define(kind, name, keyword, Some(Item::Defined(first..first))))
            .is_some()
    }

    fn extend_own(&mut self, end: usize) {
        let items = self
            .part()
            .definitions
            .last_mut()
            .map(|set| &mut set.items[..]);
        if let Some([(_, Item::Defined(range)), ..]) = items {
            range.end = end;
        }
    }

    fn keyword(&mut self, keyword: &Keyword, depth: usize) -> Step {
        let name = keyword.name.as_str();
        if name == "INCLUDE" {
            return self.include(self.required(keyword, "INPUT")?, depth);
        } else if !self.pending.is_empty() {
            return Err(self.wrong_node_count());
        }
        self.data = match name {
            "HEADING" => Data::Heading,
            "NODE" => {
                let is_cylindrical = match keyword.get("SYSTEM").unwrap_or("R") {
                    "R" | "r" => false,
                    "C" | "c" => true,
                    other => {
                        return Err(self.model.unsupported(
                            self.at,
                            format!("SYSTEM={other} has no reader; use R or C"),
                        ));
                    }
                };
                let first = self.part().points.len();
                let has_set = self.define_own(SetKind::Nodes, "NSET", keyword, first);
                Data::Nodes {
                    is_cylindrical,
                    has_set,
                }
            }
            "ELEMENT" => self.begin_elements(keyword)?,
            "NSET" | "ELSET" => {
                let kind = if name == "NSET" {
                    SetKind::Nodes
                } else {
                    SetKind::Elements
                };
                let source = keyword.get("ELSET").filter(|_| kind == SetKind::Nodes);
                self.define(
                    kind,
                    self.required(keyword, name)?,
                    keyword,
                    source.map(|set| Item::NodesOf(set.into())),
                );
                Data::Set {
                    is_generated: keyword.get("GENERATE").is_some(),
                }
            }
            "SURFACE" => self.begin_surface(keyword)?,
            "SYSTEM" => {
                self.system.clear();
                Data::System
            }
            "PART" | "INSTANCE" | "ASSEMBLY" => self.begin_scope(keyword)?,
            "ENDPART" | "ENDINSTANCE" | "ENDASSEMBLY" => {
                if self.open.pop().as_deref() != Some(&name[3..]) {
                    return Err(self.fault(format!(
                        "*END {0} closes no *{0}; correct the deck",
                        &name[3..]
                    )));
                }
                self.part = 0;
                self.system.clear();
                Data::Skipped
            }
            _ if REFUSED.contains(&name) => {
                let problem = format!(
                    "*{name} has no reader; import the deck into a preprocessor and write it with \
                     every node and element listed"
                );
                return Err(self.model.unsupported(self.at, problem));
            }
            _ => Data::Skipped,
        };
        match keyword.get("INPUT") {
            Some(file) if self.data != Data::Skipped => self.include(file, depth),
            _ => Ok(()),
        }
    }

    fn begin_scope(&mut self, keyword: &Keyword) -> Result<Data, ReadError> {
        if self.part != 0 {
            return Err(self.fault(format!(
                "*{} comes before the *END of a part or an instance; add that",
                keyword.name
            )));
        }
        self.open.push(keyword.name.clone());
        if keyword.name == "ASSEMBLY" {
            return Ok(Data::Skipped);
        }
        let name = self.required(keyword, "NAME")?.to_owned();
        self.part = self.model.parts.len();
        self.model.parts.push(Part {
            name,
            ..Part::default()
        });
        self.system.clear();
        if keyword.name == "PART" {
            return Ok(Data::Skipped);
        }
        self.model.instances.push(Instance {
            at: self.at,
            part: self.required(keyword, "PART")?.to_owned(),
            body: self.part,
            placement: Vec::new(),
        });
        Ok(Data::Placement)
    }

    fn begin_elements(&mut self, keyword: &Keyword) -> Result<Data, ReadError> {
        let name = self.required(keyword, "TYPE")?.to_ascii_uppercase();
        let family = match Family::named(&name) {
            _ if self.model.is_from_meshio && name == "B33H" => Family::Beam(CellType::Segment3),
            Some(family) => family,
            None => {
                let problem = format!(
                    "the element type {name} has no reader; replace it by an ordinary type of the \
                     same shape, such as C3D8 or CPS4"
                );
                return Err(self.model.unsupported(self.at, problem));
            }
        };
        let (file, first) = (self.at.file, self.part().elements.all.len());
        self.part().blocks.push(Block {
            name,
            family,
            file,
            first,
            lines: Vec::new(),
            nodes: Vec::new(),
            ends: Vec::new(),
        });
        Ok(Data::Elements {
            has_set: self.define_own(SetKind::Elements, "ELSET", keyword, first),
        })
    }

    fn begin_surface(&mut self, keyword: &Keyword) -> Result<Data, ReadError> {
        let name = self.required(keyword, "NAME")?;
        let is_derived = keyword.get("COMBINE").or(keyword.get("CROP")).is_some();
        let kind = match keyword
            .get("TYPE")
            .unwrap_or("ELEMENT")
            .to_ascii_uppercase()
            .as_str()
        {
            "ELEMENT" if !is_derived => SetKind::Surface,
            "NODE" if !is_derived => SetKind::NodeSurface,
            _ => {
                log::warn!(
                    "the surface {name} lists neither faces nor nodes, so it gives no group"
                );
                return Ok(Data::Skipped);
            }
        };
        self.define(kind, name, keyword, None);
        Ok(Data::Surface)
    }

    #[inline]
    fn label(&self, field: &[u8]) -> Result<u64, ReadError> {
        label(field).ok_or_else(|| self.unexpected(field, "the number of a node or an element"))
    }

    /// A blank field is zero.
    #[inline]
    fn real(&self, field: &[u8]) -> Result<f64, ReadError> {
        let mut text = Scanner::new(field);
        match field
            .is_empty()
            .then_some(0.0)
            .or_else(|| text.real("").ok())
        {
            Some(value) if value.is_finite() && text.rest().is_empty() => Ok(value),
            _ => Err(self.unexpected(field, "a finite number")),
        }
    }

    #[cold]
    fn unexpected(&self, field: &[u8], what: &str) -> ReadError {
        self.fault(format!(
            "expected {what}, found `{}`; correct it, and separate values by commas",
            excerpt(field)
        ))
    }

    fn data_line(&mut self, line: &[u8]) -> Step {
        let mut items = Vec::new();
        match self.data {
            Data::Skipped => {}
            Data::Heading => {
                self.model.is_from_meshio |=
                    line.to_ascii_lowercase().starts_with(b"written by meshio")
            }
            Data::Nodes {
                is_cylindrical,
                has_set,
            } => return self.node(line, is_cylindrical, has_set),
            Data::Elements { has_set } => return self.element(line, has_set),
            Data::Set { is_generated: true } => {
                let numbers = fields(line)
                    .filter(|field| !field.is_empty())
                    .map(|field| self.label(field));
                items.push(match numbers.collect::<Result<Vec<_>, _>>()?[..] {
                    [first, last] if first <= last => Item::Range(first, last, 1),
                    [first, last, step @ (1..)] if first <= last => Item::Range(first, last, step),
                    _ => return Err(self.unexpected(line, "a first number, a last one and a step")),
                });
            }
            Data::Set {
                is_generated: false,
            } => {
                let item = |field| {
                    label(field)
                        .map_or_else(|| Item::Name(keyword::name(field).into()), Item::Label)
                };
                items.extend(fields(line).filter(|field| !field.is_empty()).map(item));
            }
            Data::Surface => {
                let mut names = fields(line).map(keyword::name);
                let (owner, face) = (
                    names.next().unwrap_or_default(),
                    names.next().unwrap_or_default(),
                );
                items.push(Item::Face(Box::new((owner, face.to_ascii_uppercase()))));
            }
            Data::Placement | Data::System => {
                let mut values = fields(line)
                    .map(|field| self.real(field))
                    .collect::<Result<Vec<_>, _>>()?;
                if values.len() < 7 {
                    values.resize(values.len().next_multiple_of(3), 0.0);
                }
                match self.model.instances.last_mut() {
                    Some(instance) if self.data == Data::Placement => {
                        instance.placement.extend(values)
                    }
                    _ => self.system.extend(values),
                }
            }
        }
        let at = self.at;
        if let Some(definition) = self.part().definitions.last_mut() {
            definition
                .items
                .extend(items.into_iter().map(|item| (at, item)));
        }
        Ok(())
    }

    /// From the local coordinates of `*SYSTEM`: an origin, a point on the x axis, and one in the
    /// plane of x and y. Without the last, z keeps its direction.
    fn globalise(&self, x: [f64; 3]) -> [f64; 3] {
        let mut points = self.system.chunks_exact(3).map(Vector3::from_column_slice);
        let Some(origin) = points.next() else {
            return x;
        };
        let mut along = points.next().map_or(Vector3::x(), |point| point - origin);
        let normal = match points.next() {
            Some(point) => along.cross(&(point - origin)),
            None => {
                along.z = 0.0;
                Vector3::z()
            }
        };
        let axes = [along, normal.cross(&along), normal].map(|axis| axis.normalize());
        (origin + Matrix3::from_columns(&axes) * Vector3::from(x)).into()
    }

    fn node(&mut self, line: &[u8], is_cylindrical: bool, has_set: bool) -> Step {
        let mut fields = fields(line);
        let label = self.label(fields.next().unwrap_or(b""))?;
        let mut x = [0.0; 3];
        for (x, field) in x.iter_mut().zip(fields) {
            *x = self.real(field).map_err(|_| {
                self.unexpected(field, &format!("a finite coordinate of node {label}"))
            })?;
        }
        if is_cylindrical {
            let (sin, cos) = x[1].to_radians().sin_cos();
            x = [x[0] * cos, x[0] * sin, x[2]];
        }
        let x = self.globalise(x);
        let part = self.part();
        match part.nodes.add(label) {
            None => part.points.push(x),
            Some(index) if part.points[index as usize] != x => {
                return Err(self.fault(format!("node {label} is defined twice, in different places; give each node its own number")));
            }
            Some(_) if has_set => {
                let at = self.at;
                let set = self.part().definitions.last_mut();
                set.into_iter()
                    .for_each(|set| set.items.push((at, Item::Label(label))));
            }
            Some(_) => {}
        }
        if has_set {
            let end = self.part().points.len();
            self.extend_own(end);
        }
        Ok(())
    }

    #[cold]
    fn wrong_node_count(&self) -> ReadError {
        let name = self.model.parts[self.part]
            .blocks
            .last()
            .map_or("", |block| &block.name);
        self.fault(format!(
            "element {} lists {} nodes, which does not suit its type {name}; correct the element, \
             or copy the file again if it is truncated",
            self.pending[0],
            self.pending.len() - 1
        ))
    }

    fn element(&mut self, line: &[u8], has_set: bool) -> Step {
        let Some(family) = self.part().blocks.last().map(|block| block.family) else {
            return Ok(());
        };
        let needed = family.cell_type().map_or(0, CellType::node_count);
        let mut ends = Vec::new();
        for field in fields(line).filter(|field| !field.is_empty()) {
            if family != Family::Discrete || self.pending.is_empty() {
                let number = self.label(field)?;
                self.pending.push(number);
            } else if label(field) != Some(0) {
                ends.push(keyword::name(field));
            }
        }
        let Some(found) = self.pending.len().checked_sub(1) else {
            return Ok(());
        };
        // CalculiX lets a long element go on without a comma.
        if found < needed && (line.ends_with(b",") || needed > 10) {
            return Ok(());
        } else if found != needed && !(matches!(family, Family::Beam(_)) && found == needed + 1) {
            return Err(self.wrong_node_count());
        }
        let (label, part) = (self.pending[0], &mut self.model.parts[self.part]);
        if part.elements.add(label).is_some() {
            return Err(self.fault(format!(
                "element {label} is defined twice; give each element its own number"
            )));
        }
        let end = part.elements.all.len();
        if let Some(block) = part.blocks.last_mut() {
            block.file = self.at.file;
            block.lines.push(self.at.line);
            block.nodes.extend(&self.pending[1..=needed]);
            block
                .ends
                .extend((family == Family::Discrete).then_some(ends));
        }
        self.pending.clear();
        if has_set {
            self.extend_own(end);
        }
        Ok(())
    }
}
