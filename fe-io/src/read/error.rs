//! Why a file was refused.

use std::fmt;
use std::path::{Path, PathBuf};

use fe_core::mesh::MeshError;

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilePosition {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset in a binary file, counted from 0.
    Byte(usize),
}

impl fmt::Display for FilePosition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}

/// Why a file of a mesh or of a matrix was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system could not read the file.
    #[error("cannot read {path}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The file holds nothing but white space.
    #[error("{path}: the file is empty; save the mesh again")]
    #[non_exhaustive]
    Empty {
        /// The file.
        path: PathBuf,
    },
    /// The file is not in a format that has a reader.
    #[error("{path}: not a Gmsh, Medit, VTK or Abaqus mesh: {advice}")]
    #[non_exhaustive]
    WrongKind {
        /// The file.
        path: PathBuf,
        /// What the file seems to be, and how to get a mesh from it.
        advice: &'static str,
    },
    /// The file ends too early.
    #[error(
        "{path}, {place}: the file is truncated: it ends inside the {section} section; \
         save or copy it again"
    )]
    #[non_exhaustive]
    Truncated {
        /// The file.
        path: PathBuf,
        /// Where the file ends.
        place: FilePosition,
        /// The section that is not closed.
        section: String,
    },
    /// The file breaks the rules of its format.
    #[error("{path}, {place}: {problem}")]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// Where the fault was noticed.
        place: FilePosition,
        /// The cause and the remedy.
        problem: String,
    },
    /// The file uses a version or a feature of its format that has no reader.
    #[error("{path}, {place}: {problem}")]
    #[non_exhaustive]
    Unsupported {
        /// The file.
        path: PathBuf,
        /// Where the feature is used.
        place: FilePosition,
        /// The cause and the remedy.
        problem: String,
    },
    /// The mesh has another dimension than the one asked for.
    #[error(
        "{path}: the mesh is {found}-dimensional ({reason}), not {asked}-dimensional; read it as \
         a `Mesh<{found}>` or with `read_any_mesh`"
    )]
    #[non_exhaustive]
    Dimension {
        /// The file.
        path: PathBuf,
        /// The dimension asked for.
        asked: usize,
        /// The least dimension that holds the mesh.
        found: usize,
        /// What in the file decides its dimension.
        reason: String,
    },
    /// The file is well formed, but its nodes and elements are not a valid mesh.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Mesh {
        /// The file.
        path: PathBuf,
        /// The fault, in the file's own numbers of nodes and elements.
        cause: MeshError,
    },
}

/// What a parser reports. It knows the bytes but not the path, and is boxed so that the result
/// of reading one number fits in registers.
#[derive(Debug)]
pub(super) struct Fault(Box<(FilePosition, FaultKind)>);

#[derive(Debug)]
pub(super) enum FaultKind {
    Truncated { section: String },
    Malformed(String),
    Unsupported(String),
}

impl Fault {
    pub fn new(place: FilePosition, kind: FaultKind) -> Self {
        Self(Box::new((place, kind)))
    }

    pub fn in_file(self, path: &Path) -> ReadError {
        let path = path.to_owned();
        let (place, kind) = *self.0;
        match kind {
            FaultKind::Truncated { section } => ReadError::Truncated {
                path,
                place,
                section,
            },
            FaultKind::Malformed(problem) => ReadError::Malformed {
                path,
                place,
                problem,
            },
            FaultKind::Unsupported(problem) => ReadError::Unsupported {
                path,
                place,
                problem,
            },
        }
    }
}
