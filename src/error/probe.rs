//! What can go wrong with probes and tables.

use std::path::PathBuf;

use fe_core::mesh::Position;

/// A probe of so many points takes about ten gigabytes.
pub(crate) const MOST_POINTS: usize = 100_000_000;

/// Why a probe cannot be made or read, or a function cannot be transferred.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ProbeError {
    /// A probe that is confined to some cells was given a function on facets.
    #[error("the function lives on facets, not in the cells given to `within`; probe it without")]
    RegionOnFacets,
    /// An argument is out of range.
    #[error("{what} is {value}, but it must be {expected}")]
    #[non_exhaustive]
    OutOfRange {
        what: &'static str,
        value: String,
        expected: &'static str,
    },
    /// There are too few or too many points.
    #[error("{count} point(s) were asked for, but this probe takes {least} to {MOST_POINTS}")]
    #[non_exhaustive]
    Count { count: usize, least: usize },
    /// A ray does not run through any cell.
    #[error(
        "the ray from {origin} along {direction} runs through no cell; check its direction, and \
         on a curve or a surface use `Probe::at` with `extrapolate`"
    )]
    #[non_exhaustive]
    Missed {
        origin: Position,
        direction: Position,
    },
    /// A value is needed at a point where there is none.
    #[error(
        "the point {at} lies outside the cells where the field is defined, at a distance of \
         {distance:.3e}; `Probe::extrapolate` and `transfer_within` reach beyond them, and \
         `sample` and `integrate_inside` pass over such points"
    )]
    #[non_exhaustive]
    Outside { at: Position, distance: f64 },
    /// A function is NaN or infinite.
    #[error("the function is not finite at {at}; check its values")]
    #[non_exhaustive]
    NonFinite { at: Position },
    /// An adaptive probe does not reach its tolerance.
    #[error(
        "{limit} points do not resolve the field to within {tolerance:e}; raise the tolerance, \
         which is absolute, in the unit of the field"
    )]
    #[non_exhaustive]
    Unresolved { tolerance: f64, limit: usize },
}

/// Why a table cannot be built, written, read or asked for a column.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum TableError {
    /// The system refuses a file.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        action: &'static str,
        path: PathBuf,
        source: std::io::Error,
    },
    /// A file holds no table.
    #[error("{file}, line {line}: {reason}")]
    #[non_exhaustive]
    Syntax {
        file: String,
        line: usize,
        reason: String,
    },
    /// A name cannot be that of a column.
    #[error("a column cannot be named {name:?}: {reason}; choose another name")]
    #[non_exhaustive]
    Name { name: String, reason: &'static str },
    /// There is no such column.
    #[error("the table has no column {name:?}; its columns are {names:?}")]
    #[non_exhaustive]
    NoColumn { name: String, names: Vec<String> },
    /// Numbers are asked of a column of text.
    #[error(
        "column {name:?} holds {cell:?} {place}, which is not a number; write numbers with one \
         kind of decimal mark, and without units or separators of thousands, or use `text`"
    )]
    #[non_exhaustive]
    NotNumber {
        name: String,
        cell: String,
        place: String,
    },
    /// Text is asked of a column of numbers.
    #[error("column {name:?} holds numbers, not text; use `column`")]
    #[non_exhaustive]
    NotText { name: String },
    /// A number is asked of an empty cell.
    #[error(
        "column {name:?} has no value in row {row}, counted from 0, as for a point outside the \
         mesh; `column` and `curves` allow for gaps"
    )]
    #[non_exhaustive]
    Gap { name: String, row: usize },
    /// A number is NaN or infinite.
    #[error("the value for column {name:?} in row {row}, counted from 0, is not finite")]
    #[non_exhaustive]
    NonFinite { name: String, row: usize },
    /// A new row has other columns than the table.
    #[error("the row has the columns {found:?}, but the table needs numbers for {names:?}")]
    #[non_exhaustive]
    Row {
        found: Vec<String>,
        names: Vec<String>,
    },
    /// A new column has another length than the table.
    #[error("column {name:?} has {found} values, but the table has {rows} rows")]
    #[non_exhaustive]
    Length {
        name: String,
        found: usize,
        rows: usize,
    },
}
