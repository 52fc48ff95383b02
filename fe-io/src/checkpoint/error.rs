//! Why a checkpoint was refused.

use std::path::PathBuf;

/// Why a checkpoint cannot be written, read or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// The operating system could not write the file. Any earlier one is as it was.
    #[error("cannot write {path}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The operating system could not read the file.
    #[error("cannot read {path}: {cause}")]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The file does not start as a checkpoint does.
    #[error(
        "{path} is not a checkpoint, or its start is damaged; give a file from \
         `Checkpoint::write`, copied as binary"
    )]
    #[non_exhaustive]
    WrongKind {
        /// The file.
        path: PathBuf,
    },
    /// The file ends too early.
    #[error(
        "the checkpoint {path} is truncated: it ends after {found} bytes; copy it again, or use \
         an earlier one"
    )]
    #[non_exhaustive]
    Truncated {
        /// The file.
        path: PathBuf,
        /// Its length.
        found: usize,
    },
    /// The checksum is wrong, or the content breaks the format.
    #[error("the checkpoint {path} is damaged: {reason}; copy it again, or use an earlier one")]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        reason: String,
    },
    /// A later release wrote the file.
    #[error(
        "the checkpoint {path} has version {version} of the format, and this release reads up to \
         version {known}; use a later release"
    )]
    #[non_exhaustive]
    Newer {
        /// The file.
        path: PathBuf,
        /// Its version.
        version: u32,
        /// The latest version that this release reads.
        known: u32,
    },
    /// The mesh lies in a space of another dimension than the one asked for.
    #[error(
        "the checkpoint {path} has a mesh in {found} dimension(s), not {asked}; read it as a \
         `Checkpoint<{found}>`"
    )]
    #[non_exhaustive]
    Dimension {
        /// The file.
        path: PathBuf,
        /// The dimension asked for.
        asked: usize,
        /// The dimension of the mesh.
        found: usize,
    },
    /// Nothing of this kind has the name.
    #[error("the checkpoint has no {kind} named {name:?}; the names of that kind are {known:?}")]
    #[non_exhaustive]
    Missing {
        /// Number, function, quadrature state or stepper.
        kind: &'static str,
        /// The name asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// A name is given twice.
    #[error("the checkpoint already has a {kind} named {name:?}; choose another name")]
    #[non_exhaustive]
    Duplicate {
        /// Number, function, quadrature state or stepper.
        kind: &'static str,
        /// The name.
        name: String,
    },
    /// A function, a space or a state is on other cells than the checkpoint's.
    #[error(
        "what is given for {name:?} is not on the mesh of the checkpoint; make it on \
         `checkpoint.mesh()`, or give each mesh a checkpoint of its own"
    )]
    #[non_exhaustive]
    OtherMesh {
        /// The name.
        name: String,
    },
    /// A space or a state is not like the one that was saved.
    #[error("cannot load {name:?} from the checkpoint: {reason}; load it as it was saved")]
    #[non_exhaustive]
    Mismatch {
        /// The name.
        name: String,
        /// How they differ.
        reason: String,
    },
    /// A value to save is NaN or infinite.
    #[error(
        "cannot save {name:?}: it is not finite{}; check the computation that gave it",
        at.as_ref().map_or(String::new(), |at| format!(" at {at:?}"))
    )]
    #[non_exhaustive]
    NotFinite {
        /// The name.
        name: String,
        /// Where, unless it is a number.
        at: Option<Vec<f64>>,
    },
}

/// What is wrong with a record, found where neither the path nor the name is known.
pub(super) enum Fault {
    Damaged(String),
    Mismatch(String),
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Fault> {
    match holds {
        true => Ok(()),
        false => Err(Fault::Damaged(otherwise.to_owned())),
    }
}
