//! Gmsh's MSH format, versions 2 and 4.1, after "MSH file format" in the Gmsh reference manual.
//!
//! A file is a sequence of sections from `$Name` to `$EndName`. No allocation outgrows the
//! file by much, and every loop over a count consumes input, so a wrong count ends in an error.

mod bulk;
mod data;
mod entities;
#[cfg(test)]
mod fixtures;
mod input;
#[cfg(test)]
mod tests;
mod v2;
mod v4;

use std::collections::BTreeSet;

use fe_core::mesh::MeshBuilder;
use fe_core::reference::CellType;

use super::encoding::{self, excerpt};
use super::nodes::Nodes;
use super::scanner::{Scan, Scanner};
use crate::stored::Manifest;
use entities::Entities;
use input::{Binary, Input};

const SAVE_AS_SUPPORTED: &str = "open the file in Gmsh and save it as version 4.1 or 2.2: `gmsh FILE -save -format msh41 -o NEW.msh`";

#[derive(Clone, Copy)]
enum Version {
    Two,
    Four,
}

/// Whether a line opens the header, or the nodes of MSH 1, which has no header.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    let mut text = Scanner::new(bytes);
    while text.peek().is_some() {
        let word = text.word();
        if word.eq_ignore_ascii_case(b"$MeshFormat") || word == b"$NOD" {
            return true;
        }
        text.line();
    }
    false
}

pub(super) fn parse(bytes: &[u8]) -> Scan<MeshBuilder> {
    let mut parser = Parser {
        input: Input {
            text: Scanner::new(bytes),
            binary: None,
        },
        version: None,
        builder: MeshBuilder::new(),
        nodes: Nodes::new(bytes.len()),
        entities: Entities::default(),
        views: Vec::new(),
        manifest: None,
        has_nodes: false,
        has_elements: false,
        element_nodes: Vec::new(),
        used_groups: BTreeSet::new(),
        names_without_dimension: Vec::new(),
    };
    while let Some(byte) = parser.input.text.peek() {
        if byte == b'$' {
            parser.section()?;
        } else {
            // Like Gmsh, take text between sections as a comment.
            parser.input.text.line();
        }
    }
    parser.finish()
}

struct Parser<'a> {
    input: Input<'a>,
    version: Option<Version>,
    builder: MeshBuilder,
    nodes: Nodes,
    entities: Entities,
    views: Vec<data::View>,
    /// What weakform added to a file that it wrote, and its offset.
    manifest: Option<(usize, Manifest)>,
    has_nodes: bool,
    has_elements: bool,
    /// The nodes of the element being read.
    element_nodes: Vec<u32>,
    /// The dimension and number of each group that an element of MSH 2 is in.
    used_groups: BTreeSet<(usize, i64)>,
    /// MSH 2.0 names a group number in all dimensions at once.
    names_without_dimension: Vec<(i64, String)>,
}

impl Parser<'_> {
    fn section(&mut self) -> Scan<()> {
        let text = &mut self.input.text;
        let start = text.offset();
        text.section = text.word();
        text.line();
        let name = text.section.to_ascii_lowercase();
        match (&name[1..], self.version) {
            (b"meshformat", _) => self.header()?,
            (b"physicalnames", _) => self.physical_names()?,
            (b"nod", None) => {
                let problem = format!("MSH 1 is not supported; {SAVE_AS_SUPPORTED}");
                return Err(text.unsupported(start, problem));
            }
            (b"nodes" | b"elements" | b"entities", None) => {
                return Err(
                    text.malformed(start, "$MeshFormat must come first; move it to the top")
                );
            }
            (b"elements", _) if !self.has_nodes => {
                let problem = "no $Nodes section comes before $Elements; save the mesh again";
                return Err(text.malformed(start, problem));
            }
            (b"entities" | b"partitionedentities", Some(Version::Four))
                if self.has_elements && self.entities.is_empty() =>
            {
                let problem = "the entities must come before $Elements; move this section up";
                return Err(text.malformed(start, problem));
            }
            (b"nodes", Some(Version::Two)) => self.nodes_v2(false)?,
            (b"parametricnodes", Some(Version::Two)) => self.nodes_v2(true)?,
            (b"elements", Some(Version::Two)) => self.elements_v2()?,
            (b"entities", Some(Version::Four)) => self.entities.read(&mut self.input)?,
            (b"partitionedentities", Some(Version::Four)) => {
                self.entities.read_partitioned(&mut self.input)?;
            }
            (b"nodes", Some(Version::Four)) => self.nodes_v4()?,
            (b"elements", Some(Version::Four)) => self.elements_v4()?,
            (b"nodedata", Some(_)) => self.view(false)?,
            (b"elementdata", Some(_)) => self.view(true)?,
            (b"weakform", _) => self.manifest(start)?,
            ([b'e', b'n', b'd', ..], _) => {
                let problem = format!(
                    "{} closes a section that was not opened; correct the file or save the mesh again",
                    excerpt(text.section)
                );
                return Err(text.malformed(start, problem));
            }
            _ => return self.input.skip_section(),
        }
        self.input.end_section()
    }

    fn header(&mut self) -> Scan<()> {
        let text = &mut self.input.text;
        text.peek();
        let start = text.offset();
        let number = text.real("the version")?;
        let file_type = text.unsigned("the file type")?;
        let size = text.unsigned("the data size")?;
        text.line();
        let version = if (2.0..3.0).contains(&number) {
            Version::Two
        } else if number == 4.1 {
            Version::Four
        } else {
            let problem = format!("MSH {number:.1} is not supported; {SAVE_AS_SUPPORTED}");
            return Err(text.unsupported(start, problem));
        };
        self.input.binary = match (file_type, size) {
            (0, _) => None,
            (1, 4 | 8) => {
                let big_endian = match text.raw()? {
                    [1, 0, 0, 0] => false,
                    [0, 0, 0, 1] => true,
                    _ => {
                        let problem = "the header says binary, but the binary 1 that must follow \
                                       it is missing; save the mesh again";
                        return Err(text.malformed(start, problem));
                    }
                };
                // The data size is that of a real in version 2, and of a count in version 4.
                let (wide_sizes, wide_reals) = match version {
                    Version::Two => (false, size == 8),
                    Version::Four => (size == 8, true),
                };
                Some(Binary {
                    big_endian,
                    wide_sizes,
                    wide_reals,
                })
            }
            _ => {
                let problem = format!(
                    "file type {file_type} with data size {size} is neither ASCII (0) nor binary \
                     (1, with size 4 or 8); save the mesh again"
                );
                return Err(text.malformed(start, problem));
            }
        };
        text.binary = self.input.binary.is_some();
        self.version = Some(version);
        Ok(())
    }

    /// This section is text in binary files too.
    fn physical_names(&mut self) -> Scan<()> {
        let count = self.input.text.unsigned("the number of names")?;
        for found in 0..count {
            if self.input.text.peek() == Some(b'$') {
                self.input
                    .check_count(self.input.text.offset(), found, count, "names")?;
            }
            let text = &mut self.input.text;
            let start = text.offset();
            let first = text.signed("the dimension of a group")?;
            if text.peek() == Some(b'"') && matches!(self.version, Some(Version::Two)) {
                let name = group_name(text.line());
                self.names_without_dimension
                    .push((group_number(first), name));
                continue;
            }
            let number = group_number(text.signed("the number of a group")?);
            let name = group_name(text.line());
            if !(0..=3).contains(&first) {
                let problem = format!("group \"{name}\" has dimension {first}; it must be 0 to 3");
                return Err(text.malformed(start, problem));
            }
            if !name.is_empty() {
                self.builder.name_group(first as usize, number, &name);
            }
        }
        Ok(())
    }

    /// A declared number of nodes, or as many as the rest of the file can hold at 8 bytes each.
    fn nodes_that_fit(&self, declared: u64) -> usize {
        declared.min(self.input.text.rest().len() as u64 / 8) as usize
    }

    fn reserve_nodes(&mut self, declared: u64) {
        self.builder.reserve_nodes(self.nodes_that_fit(declared));
    }

    #[inline]
    fn add_node(&mut self, start: usize, number: u64, x: [f64; 3]) -> Scan<()> {
        self.nodes
            .add(&mut self.builder, number, x)
            .map_err(|problem| self.input.text.malformed(start, problem))
    }

    /// Reads the nodes that end the record of an element, and adds the element.
    fn add_element(
        &mut self,
        start: usize,
        number: u64,
        cell_type: CellType,
        groups: &[i64],
    ) -> Scan<()> {
        let count = cell_type.node_count();
        let mut missing = None;
        self.element_nodes.clear();
        for _ in 0..count {
            let node = self.input.size("a node number")?;
            match self.nodes.index(node) {
                Some(index) => self.element_nodes.push(index),
                None => missing = missing.or(Some(node)),
            }
        }
        self.input.end_record(start, || {
            format!("element {number}, whose type has {count} nodes")
        })?;
        if let Some(node) = missing {
            if self.input.text.rest().is_empty() {
                return Err(self.input.text.truncated());
            }
            let problem = format!(
                "element {number} names node {node}, which is not in the $Nodes section; correct \
                 the number or save the mesh again"
            );
            return Err(self.input.text.malformed(start, problem));
        }
        self.builder
            .add_element(number, cell_type, &self.element_nodes, groups);
        Ok(())
    }

    /// The cell type that Gmsh calls `code`, which element `number` has.
    fn cell_type(&self, start: usize, number: u64, code: i64) -> Scan<CellType> {
        cell_type(code).ok_or_else(|| {
            let problem = format!(
                "element {number} has Gmsh type {code}, which is not supported; mesh with \
                 Mesh.ElementOrder at most 3, or at most 2 if there are prisms, pyramids or \
                 incomplete 3D elements (the degree of a space does not depend on it)"
            );
            self.input.text.unsupported(start, problem)
        })
    }

    fn finish(mut self) -> Scan<MeshBuilder> {
        if !self.has_elements {
            let missing = if self.has_nodes {
                "$Elements"
            } else {
                "$Nodes"
            };
            let problem = format!(
                "the file ends without a {missing} section: it is truncated, or was saved before \
                 meshing; generate the mesh and save it again"
            );
            return Err(self.input.text.malformed(self.input.text.offset(), problem));
        }
        self.entities.check_whole(&self.input)?;
        for (number, name) in &self.names_without_dimension {
            for dim in (0..=3).filter(|&dim| self.used_groups.contains(&(dim, *number))) {
                self.builder.name_group(dim, *number, name);
            }
        }
        self.add_data()?;
        Ok(self.builder)
    }
}

/// The sign of a physical tag only says that the group holds the entity reversed.
fn group_number(tag: i64) -> i64 {
    tag.saturating_abs()
}

/// Gmsh does not escape quotes inside a name, so the name runs to the last one.
fn group_name(line: &[u8]) -> String {
    let name = match line.strip_prefix(b"\"") {
        Some(rest) => &rest[..memchr::memrchr(b'"', rest).unwrap_or(rest.len())],
        None => line,
    };
    encoding::name(name)
}

fn cell_type(code: i64) -> Option<CellType> {
    *GMSH_TYPES.get(usize::try_from(code).ok()?)?
}

/// The cell type of each of Gmsh's codes.
const GMSH_TYPES: [Option<CellType>; 93] = {
    let (mut types, mut k) = ([None; 93], 0);
    while k < CellType::ALL.len() {
        types[CellType::ALL[k].gmsh_code()] = Some(CellType::ALL[k]);
        k += 1;
    }
    types
};
