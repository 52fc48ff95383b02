//! Why a picture cannot be made.

use std::fmt::Debug;
use std::path::PathBuf;

use fe_core::mesh::MeshError;

pub(crate) type Result<T> = std::result::Result<T, PlotError>;

/// Why a picture cannot be made or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The extension of the file names no format.
    #[error(
        "cannot tell in which format to draw {}: the name must end in .png, .svg or .html",
        path.display()
    )]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
    },
    /// The file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// An option has a senseless value.
    #[error("`{option}` was given {value}, but needs {expected}")]
    #[non_exhaustive]
    Invalid {
        /// The method that set it.
        option: &'static str,
        /// The value.
        value: String,
        /// What would do.
        expected: String,
    },
    /// An option does not apply to what is drawn.
    #[error("`{option}` applies only to {subject}; leave it out")]
    #[non_exhaustive]
    Inapplicable {
        /// The method that set it.
        option: &'static str,
        /// What it is for.
        subject: &'static str,
    },
    /// A function or a region belongs to another mesh than the one drawn.
    #[error(
        "the argument of `{option}` belongs to another mesh; build it on the one that is drawn"
    )]
    #[non_exhaustive]
    OtherMesh {
        /// The method that took it.
        option: &'static str,
    },
    /// A value is infinite or not a number.
    #[error("cannot draw {what}: it is not finite in cell {cell}; check how it was computed")]
    #[non_exhaustive]
    NonFinite {
        /// The function at fault.
        what: &'static str,
        /// The label of a cell.
        cell: u64,
    },
    /// A plane cuts no cell.
    #[error("the plane through {point:?} with normal {normal:?} misses the body; move it inside")]
    #[non_exhaustive]
    EmptySlice {
        /// A point of the plane.
        point: [f64; 3],
        /// Its normal.
        normal: [f64; 3],
    },
    /// A series has not one ordinate for each abscissa.
    #[error("the series {series:?} has {x} value(s) of x and {y} of y; give as many of each")]
    #[non_exhaustive]
    Lengths {
        /// Its name.
        series: String,
        /// The number of abscissae.
        x: usize,
        /// The number of ordinates.
        y: usize,
    },
    /// A negative number lies on a logarithmic axis.
    #[error(
        "point {index} of the series {series:?} has {value} on a logarithmic axis; draw absolute \
         values, or use a linear axis"
    )]
    #[non_exhaustive]
    NegativeOnLogAxis {
        /// The name of the series.
        series: String,
        /// The index of the point.
        index: usize,
        /// The number.
        value: f64,
    },
    /// A chart has nothing to show.
    #[error(
        "the chart has no point to draw; add a series with finite values, which must be positive \
         on a logarithmic axis"
    )]
    NoPoints,
    /// A region or a group cannot be resolved.
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

impl PlotError {
    pub(crate) fn invalid(option: &'static str, value: &dyn Debug, expected: &str) -> Self {
        Self::Invalid {
            option,
            value: format!("{value:?}"),
            expected: expected.to_owned(),
        }
    }
}

/// Checks the size of a picture.
pub(crate) fn check_size(size: Option<[usize; 2]>) -> Result<()> {
    match size {
        Some(size) if size.iter().any(|side| !(200..=8000).contains(side)) => Err(
            PlotError::invalid("size", &size, "200 to 8000 pixels each way"),
        ),
        _ => Ok(()),
    }
}

/// Checks the ends of a scale.
pub(crate) fn check_range(option: &'static str, range: Option<[f64; 2]>) -> Result<()> {
    match range {
        Some(ends) if !ends.iter().all(|end| end.is_finite()) || !crate::ticks::is_wide(ends) => {
            let expected = "two finite numbers, the first less than the second";
            Err(PlotError::invalid(option, &ends, expected))
        }
        _ => Ok(()),
    }
}
