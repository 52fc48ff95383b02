//! Why a file was not written.

use std::path::PathBuf;

use super::MeshFormat;

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The operating system could not write the file.
    #[error("cannot write {path}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// The file's extension names no format for what is written.
    #[error("cannot tell in which format to write {path}: the name must end in {known}")]
    #[non_exhaustive]
    UnknownFormat {
        /// The file.
        path: PathBuf,
        /// The extensions that would do.
        known: &'static str,
    },
    /// The format cannot hold one of a mesh's groups or arrays as it is.
    #[error("cannot write the {kind} {name:?} as {format}: {reason}; change it")]
    #[non_exhaustive]
    Unwritable {
        /// Group or array.
        kind: &'static str,
        /// Its name.
        name: String,
        /// The format.
        format: MeshFormat,
        /// The rule that it breaks.
        reason: &'static str,
    },
    /// A name is blank, or holds a character that XML cannot carry.
    #[error(
        "cannot write a field named {name:?}: give it a name that is not blank and has no \
         control characters"
    )]
    #[non_exhaustive]
    InvalidName {
        /// The name.
        name: String,
    },
    /// There is not one name for each field of a function.
    #[error("{names} name(s) were given for {fields} field(s); give one for each")]
    Names {
        /// The number of names.
        names: usize,
        /// The number of fields.
        fields: usize,
    },
    /// A name or a count is beyond what the legacy VTK format holds.
    #[error("cannot write {path} as legacy VTK: {reason}; write a .vtu file")]
    #[non_exhaustive]
    Legacy {
        /// The file.
        path: PathBuf,
        /// What does not fit.
        reason: String,
    },
    /// Two fields have one name, so that a viewer would show only one of them.
    #[error("cannot write two fields named {name:?} to one file; rename one")]
    #[non_exhaustive]
    DuplicateName {
        /// The name.
        name: String,
    },
    /// A field does not live on the mesh that is written.
    #[error("cannot write field {name:?}: it lives on another mesh; write it to a file of its own")]
    #[non_exhaustive]
    OtherMesh {
        /// The field.
        name: String,
    },
    /// The number of values does not fit the numbering.
    #[error(
        "cannot write field {name:?}: it has {values} values for {nodes} nodes of {components} \
         components; give one value for each component of each node, and at least one component"
    )]
    #[non_exhaustive]
    WrongLength {
        /// The field.
        name: String,
        /// The number of values given.
        values: usize,
        /// The number of nodes.
        nodes: usize,
        /// The number of components.
        components: usize,
    },
    /// There is not one value for each cell.
    #[error(
        "cannot write field {name:?}: it has {values} values for {cells} cells; give one for each \
         cell, with at least one component"
    )]
    #[non_exhaustive]
    CellCount {
        /// The field.
        name: String,
        /// The number of values given.
        values: usize,
        /// The number of cells.
        cells: usize,
    },
    /// An entry of a matrix or a vector is NaN or infinite.
    #[error(
        "cannot write {path}: the entry in row {row} and column {column}, counted from 0, is not \
         finite; check the computation that gave it"
    )]
    #[non_exhaustive]
    EntryNotFinite {
        /// The file.
        path: PathBuf,
        /// The row.
        row: usize,
        /// The column.
        column: usize,
    },
    /// A time is not finite, or comes before the last one of its series.
    #[error(
        "cannot use the time {time:?} in {path}: times must be finite and must not decrease{}",
        last.map_or(String::new(), |last| format!(
            ", and the last is {last:?}; to go back, use `TimeSeries::resume`"
        ))
    )]
    #[non_exhaustive]
    Time {
        /// The series.
        path: PathBuf,
        /// The time that was given.
        time: f64,
        /// The last time of the series.
        last: Option<f64>,
    },
    /// The file of a series that is to be continued is something else.
    #[error(
        "cannot continue {path}: {reason}; correct the file, or start again with \
         `TimeSeries::create`"
    )]
    #[non_exhaustive]
    Series {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A value is NaN or infinite.
    #[error(
        "cannot write field {name:?}: component {component} is {value} at {x:?}; check the \
         computation that gave it"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The field.
        name: String,
        /// The component, counted from 0.
        component: usize,
        /// The value.
        value: f64,
        /// The position of the node.
        x: Vec<f64>,
    },
}
