//! Reading the lines of a deck and of the files that it includes.

mod data;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use fe_core::reference::CellType;

use super::elements::Family;
use super::keyword::Keyword;
use super::model::{At, Block, Definition, Instance, Item, Model, Part, SetKind};
use crate::read::encoding;
use crate::read::scanner::Scanner;
use crate::read::{FilePosition, ReadError};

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
            place: FilePosition::Line(deck.at.line as usize),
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
}
