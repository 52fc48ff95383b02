//! What weakform adds to a mesh file so that it reads back whole: a manifest, and integer arrays.
//!
//! This is a stored format, defined in `docs/files.md`. A change needs a new [`VERSION`], and the
//! older versions must still be read.

use std::fmt::{self, Write};
use std::str::{FromStr, SplitAsciiWhitespace};

use fe_core::internal::*;
use fe_core::mesh::MeshBuilder;

const VERSION: u32 = 1;

/// The start of the name of every array of this format.
pub(crate) const PREFIX: &str = "weakform:";
pub(crate) const SIDE: &str = "weakform:side";
pub(crate) const NODE: &str = "weakform:node";
pub(crate) const ELEMENT: &str = "weakform:element";
pub(crate) const TYPE: &str = "weakform:type";
pub(crate) const LAST_NODE: &str = "weakform:last_node";

pub(crate) fn markers_array(index: usize) -> String {
    format!("{PREFIX}markers:{index}")
}

/// The array with each element's first group, its second, and so on from `layer` 0.
pub(crate) fn groups_array(layer: usize) -> String {
    match layer {
        0 => "gmsh:physical".to_owned(),
        _ => format!("{PREFIX}physical:{}", layer + 1),
    }
}

/// The tables that the arrays refer to.
#[derive(Debug, Default)]
pub(crate) struct Manifest {
    pub space_dim: usize,
    /// The number of the mesh's nodes, if the file has further points.
    pub nodes: Option<usize>,
    pub has_sides: bool,
    pub groups: Vec<GroupEntry>,
    pub markers: Vec<MarkersEntry>,
}

#[derive(Clone, Debug)]
pub(crate) struct GroupEntry {
    pub dim: usize,
    /// What stands for the group in the file: its number, if that is a positive `int`.
    pub tag: i64,
    pub number: i64,
    pub name: String,
}

#[derive(Debug)]
pub(crate) struct MarkersEntry {
    pub dim: usize,
    pub name: String,
    pub values: Vec<String>,
}

/// Any text as one word of ASCII that ends neither an MSH section nor an XML instruction.
struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for byte in self.0.bytes() {
            if byte.is_ascii_graphic() && !b"\"$%&<>?".contains(&byte) {
                f.write_char(byte.into())?;
            } else {
                write!(f, "%{byte:02X}")?;
            }
        }
        f.write_char('"')
    }
}

fn unquote(word: &str) -> Option<String> {
    let mut parts = word.strip_prefix('"')?.strip_suffix('"')?.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version {VERSION}\nspace {}", self.space_dim)?;
        if let Some(nodes) = self.nodes {
            writeln!(f, "nodes {nodes}")?;
        }
        if self.has_sides {
            writeln!(f, "sides")?;
        }
        for GroupEntry {
            dim,
            tag,
            number,
            name,
        } in &self.groups
        {
            writeln!(f, "group {dim} {tag} {number} {}", Quoted(name))?;
        }
        for MarkersEntry { dim, name, values } in &self.markers {
            writeln!(f, "markers {dim} {} {}", Quoted(name), values.len())?;
            values
                .iter()
                .try_for_each(|value| writeln!(f, "{}", Quoted(value)))?;
        }
        Ok(())
    }
}

/// The cause and the remedy, when what we added to a file has been damaged.
pub(crate) fn damaged(what: impl fmt::Display) -> String {
    format!(
        "{what} in what weakform added to the file; write the mesh again, or delete the manifest \
         to read the mesh without it"
    )
}

struct Words<'a>(SplitAsciiWhitespace<'a>);

impl Words<'_> {
    fn next<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        let word = self.0.next().unwrap_or_default();
        parse(word).ok_or_else(|| damaged(format!("expected {what}, found `{word:.40}`")))
    }

    fn number<T: FromStr>(&mut self) -> Result<T, String> {
        self.next("a number", |word| word.parse().ok())
    }

    fn dim(&mut self) -> Result<usize, String> {
        self.next("a dimension", |word| {
            word.parse().ok().filter(|&dim| dim <= 3)
        })
    }

    fn text(&mut self) -> Result<String, String> {
        self.next("text in quotes", unquote)
    }
}

/// The entries of an array that are not -1, which must be indices below `limit`.
fn indices(name: &str, array: Option<&[f64]>, limit: usize) -> Result<Vec<(u32, u32)>, String> {
    let array = array.ok_or_else(|| damaged(format!("the array {name} is missing")))?;
    let entries = (0..).zip(array).filter(|&(_, &value)| value != -1.0);
    let index = |(element, &value): (u32, &f64)| {
        if value == f64::from(value as u32) && (value as usize) < limit {
            Ok((element, value as u32))
        } else {
            Err(damaged(format!(
                "the array {name} holds {value:?}, which stands for nothing"
            )))
        }
    };
    entries.map(index).collect()
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = String::from_utf8_lossy(bytes);
        let mut words = Words(text.split_ascii_whitespace());
        words.next("`version`", |word| (word == "version").then_some(()))?;
        let version: u32 = words.number()?;
        if version != VERSION {
            return Err(format!(
                "the file has version {version} of weakform's manifest, and this release reads \
                 version {VERSION}; use a later release"
            ));
        }
        let mut manifest = Self::default();
        while let Some(keyword) = words.0.next() {
            match keyword {
                "space" => manifest.space_dim = words.dim()?,
                "nodes" => manifest.nodes = Some(words.number()?),
                "sides" => manifest.has_sides = true,
                "group" => manifest.groups.push(GroupEntry {
                    dim: words.dim()?,
                    tag: words.number()?,
                    number: words.number()?,
                    name: words.text()?,
                }),
                "markers" => {
                    let (dim, name, mut values) = (words.dim()?, words.text()?, Vec::new());
                    for _ in 0..words.number::<u64>()? {
                        values.push(words.text()?);
                    }
                    manifest.markers.push(MarkersEntry { dim, name, values });
                }
                _ => return Err(damaged(format!("unknown keyword `{keyword:.40}`"))),
            }
        }
        Ok(manifest)
    }

    /// Completes a builder whose groups are numbered by their tags. `array` gives the array of a
    /// name, with one value for each element of a dimension.
    pub fn apply<'a>(
        self,
        builder: &mut MeshBuilder,
        array: impl Fn(usize, &str) -> Option<&'a [f64]>,
    ) -> Result<(), String> {
        builder.keep_space_dim(self.space_dim);
        for GroupEntry {
            dim,
            tag,
            number,
            name,
        } in self.groups
        {
            builder.name_group(dim, tag, &name);
            if tag != number && !builder.renumber_group(dim, tag, number) {
                return Err(damaged(format!("two groups have the number {number}")));
            }
        }
        let cell_dim = (1..4).rfind(|&dim| builder.element_count(dim) > 0);
        if let Some(dim) = cell_dim.filter(|_| self.has_sides) {
            for (element, cell) in indices(SIDE, array(dim - 1, SIDE), builder.element_count(dim))?
            {
                builder.see_from(element, cell);
            }
        }
        for (index, MarkersEntry { dim, name, values }) in self.markers.into_iter().enumerate() {
            let own = markers_array(index);
            let entries = match builder.element_count(dim) {
                0 => Vec::new(),
                _ => indices(&own, array(dim, &own), values.len())?,
            };
            builder.add_markers(&name, dim, values, entries);
        }
        Ok(())
    }
}
