//! A deck as it is written, before numbers and names are looked up.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;

use super::elements::Family;
use crate::read::{FilePosition, ReadError};

/// A line of one of the deck's files.
#[derive(Clone, Copy, Default)]
pub(super) struct At {
    pub file: u32,
    pub line: u32,
}

/// The index of each number. The direct table stays in proportion to the count of numbers.
#[derive(Default)]
pub(super) struct Labels {
    pub all: Vec<u64>,
    /// One more than the index, or zero.
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
}

impl Labels {
    #[inline]
    pub fn index(&self, label: u64) -> Option<u32> {
        let dense = usize::try_from(label)
            .ok()
            .and_then(|at| self.dense.get(at));
        dense
            .and_then(|entry| entry.checked_sub(1))
            .or_else(|| self.sparse.get(&label).copied())
    }

    /// Adds a number, or returns the index that it already has.
    #[inline]
    pub fn add(&mut self, label: u64) -> Option<u32> {
        if let Some(index) = self.index(label) {
            return Some(index);
        }
        let index = self.all.len() as u32;
        self.all.push(label);
        if label < 16 * u64::from(index) + 256 {
            self.dense
                .resize(self.dense.len().max(label as usize + 1), 0);
            self.dense[label as usize] = index + 1;
        } else {
            self.sparse.insert(label, index);
        }
        None
    }
}

/// The elements under one `*ELEMENT`.
pub(super) struct Block {
    pub name: String,
    pub family: Family,
    pub file: u32,
    /// The index of its first element in the part.
    pub first: usize,
    pub lines: Vec<u32>,
    /// The numbers of the nodes, element after element.
    pub nodes: Vec<u64>,
    /// The nodes of discrete elements, which may be those of instances.
    pub ends: Vec<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SetKind {
    Nodes,
    Elements,
    Surface,
    NodeSurface,
}

pub(super) enum Item {
    Label(u64),
    /// First, last and step. Numbers in it that do not exist are passed over.
    Range(u64, u64, u64),
    /// The indices of what a `*NODE` or an `*ELEMENT` defines.
    Defined(std::ops::Range<usize>),
    /// A set, or `instance.number`, or `instance.set`.
    Name(Box<str>),
    /// The nodes of an element set.
    NodesOf(Box<str>),
    /// An element or a set, and a face such as `S2`, which may be blank.
    Face(Box<(String, String)>),
}

/// One keyword's additions to a set.
pub(super) struct Definition {
    pub kind: SetKind,
    pub name: String,
    pub instance: Option<String>,
    pub items: Vec<(At, Item)>,
}

/// A part, the body of an instance, or all that is outside those.
#[derive(Default)]
pub(super) struct Part {
    pub name: String,
    pub nodes: Labels,
    pub points: Vec<[f64; 3]>,
    pub elements: Labels,
    pub blocks: Vec<Block>,
    pub definitions: Vec<Definition>,
}

pub(super) struct Instance {
    pub at: At,
    /// The name of its part.
    pub part: String,
    /// The index among the parts of its own name and definitions.
    pub body: usize,
    /// The numbers of its data lines: a translation, then an axis and an angle in degrees.
    pub placement: Vec<f64>,
}

pub(super) struct Model {
    pub files: Vec<PathBuf>,
    /// The first holds what is outside parts and instances.
    pub parts: Vec<Part>,
    pub instances: Vec<Instance>,
    /// meshio writes a line with three nodes as a cubic beam, with the nodes in any order.
    pub is_from_meshio: bool,
    /// How many more numbers instances, ranges, sets of sets and repeated files may expand to.
    pub budget: Cell<usize>,
}

impl Model {
    pub fn malformed(&self, at: At, problem: impl Into<String>) -> ReadError {
        ReadError::Malformed {
            path: self.files[at.file as usize].clone(),
            place: FilePosition::Line(at.line as usize),
            problem: problem.into(),
        }
    }

    pub fn unsupported(&self, at: At, problem: impl Into<String>) -> ReadError {
        ReadError::Unsupported {
            path: self.files[at.file as usize].clone(),
            place: FilePosition::Line(at.line as usize),
            problem: problem.into(),
        }
    }

    pub fn spend(&self, at: At, numbers: usize) -> Result<(), ReadError> {
        let problem = "the instances, sets and included files expand to more than a deck of this \
                       size may; write the deck without parts and assemblies";
        let left = self.budget.get().checked_sub(numbers);
        self.budget
            .set(left.ok_or_else(|| self.unsupported(at, problem))?);
        Ok(())
    }
}
