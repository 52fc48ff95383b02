//! What can be drawn.

use fe_core::internal::*;
use fe_core::mesh::{AnyMesh, Cells, Mesh};
use fe_core::space::{Function, Number};

use crate::Plot;
use crate::field::Field;

/// Meshes, regions of cells and functions: `u.plot().write("u.png")`.
pub trait Plottable {
    /// Starts a picture.
    fn plot(&self) -> Plot;

    /// Shows the picture in a Jupyter notebook. evcxr calls this on the last value of a cell.
    fn evcxr_display(&self) {
        self.plot().evcxr_display();
    }
}

impl<const D: usize> Plottable for Mesh<D> {
    fn plot(&self) -> Plot {
        Plot::new(self.data(), Vec::new())
    }
}

impl Plottable for AnyMesh {
    fn plot(&self) -> Plot {
        Plot::new(self.data(), Vec::new())
    }
}

impl Plottable for Cells {
    fn plot(&self) -> Plot {
        Plot::new(self.mesh(), Vec::new()).only(self)
    }
}

impl<const D: usize, K, T: Number> Plottable for Function<D, K, T> {
    fn plot(&self) -> Plot {
        Plot::new(self.space().mesh().data(), Field::all_of(self))
    }
}
