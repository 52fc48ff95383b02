//! What is assembled: terms, their domains and their coefficients.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::PointValues;
use crate::dofs::Field;
use crate::kernel::{DERIVATIVES, Kernel};
use crate::mesh::{Cells, Facets, InteriorFacets, MeshData};
use crate::simd::InstructionSet;

/// The part of a mesh that a term is integrated over.
#[derive(Clone, Debug)]
pub enum Domain {
    /// Cells.
    Cells(Cells),
    /// Facets, each seen from one cell.
    Facets(Facets),
    /// Facets, each seen from both of its cells.
    InteriorFacets(InteriorFacets),
}

impl Domain {
    /// The mesh.
    pub fn mesh(&self) -> &Arc<MeshData> {
        match self {
            Self::Cells(cells) => cells.mesh(),
            Self::Facets(facets) => facets.mesh(),
            Self::InteriorFacets(facets) => facets.mesh(),
        }
    }

    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Cells(_) => "cells",
            Self::Facets(_) => "facets seen from one side",
            Self::InteriorFacets(_) => "interior facets",
        }
    }
}

/// One integral of a sum.
#[derive(Clone, Debug)]
pub struct Term {
    /// The integrand.
    pub kernel: Kernel,
    /// One for each coefficient of the kernel's signature.
    pub coefficients: Vec<Coefficient>,
    /// A factor.
    pub scale: Complex64,
    /// Where to integrate. By default the type of the form's `w` decides: all cells, the boundary
    /// or all interior facets, of the region where the trial and test fields live.
    pub domain: Option<Domain>,
    /// If set, the integrand is taken at this point, and not integrated.
    pub point: Option<[f64; 3]>,
    /// The degree of quadrature, used as given. It overrides the signature's and the estimate.
    pub degree: Option<usize>,
}

/// A shared snapshot of numbers. Real ones serve a complex form too.
#[derive(Clone, Debug)]
pub enum Values {
    /// Real numbers.
    Real(Arc<Vec<f64>>),
    /// Complex numbers.
    Complex(Arc<Vec<Complex64>>),
}

/// Evaluates a coefficient at many positions. It writes point by point, then component by
/// component, a complex number as its real and its imaginary part.
pub type PointClosure = dyn Fn(&[[f64; 3]], &mut [f64]) + Send + Sync;

/// Data of a form that may vary in space. The components of a matrix are counted row by row.
#[derive(Clone)]
pub enum Coefficient {
    /// The same components everywhere.
    Constant(Vec<Complex64>),
    /// A function of position, and whether it is complex. It has no derivatives.
    Closure(Arc<PointClosure>, bool),
    /// A finite element function, with its unknowns placed as the field says.
    Function(Field, Values),
    /// The components on the cell at each position of the layout, and the cells where they are
    /// defined. Use on any other cell is an error.
    ByCell(Arc<MeshData>, Values, Cells),
    /// Values at quadrature points. They fix the rule of the term, and have no derivatives.
    AtPoints(PointValues),
    /// A field at a single point, which no mesh can use.
    Jet(JetNumbers),
}

/// The derivatives of each component, on the plus and on the minus side.
#[derive(Clone, Debug)]
pub struct JetNumbers(pub(crate) [Vec<[Option<Complex64>; DERIVATIVES]>; 2]);

impl fmt::Debug for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(values) => f.debug_tuple("Constant").field(values).finish(),
            Self::Closure(..) => f.debug_tuple("Closure").finish_non_exhaustive(),
            Self::Function(field, _) => f
                .debug_tuple("Function")
                .field(field)
                .finish_non_exhaustive(),
            Self::Jet(numbers) => numbers.fmt(f),
            Self::ByCell(..) => f.debug_tuple("ByCell").finish_non_exhaustive(),
            Self::AtPoints(values) => f.debug_tuple("AtPoints").field(values).finish(),
        }
    }
}

/// A function that takes the place of a form's trial or test argument.
#[derive(Clone, Copy, Debug)]
pub struct Given<'a> {
    /// One for each field of the argument.
    pub fields: &'a [Field],
    /// The unknowns of all fields.
    pub values: &'a [f64],
    /// Whether `values` holds pairs of a real and an imaginary part.
    pub complex: bool,
}

/// How assembly runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The instruction set; by default the widest that the processor has.
    pub instructions: Option<InstructionSet>,
}
