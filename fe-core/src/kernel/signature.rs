//! What assembly knows of a form: its arguments, what it reads and what it gives.

use crate::shape::Extents;

/// The attribute that made a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Linear in a trial and a test function.
    Bilinear,
    /// Linear in a test function.
    Linear,
    /// Any function of the trial function, linear in a test function.
    Residual,
    /// Any function of the trial function. Its variations take the place of a test function.
    Energy,
    /// A function of coefficients alone, of any shape.
    Functional,
}

/// The type of a form's `w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Cells, or facets seen from one side.
    Point,
    /// Facets seen from one side.
    Facet,
    /// Facets seen from both sides.
    InteriorFacet,
}

/// What a form declares.
#[derive(Debug)]
pub struct Signature {
    /// The name of the user's function.
    pub name: &'static str,
    /// The attribute on it.
    pub kind: Kind,
    /// Where it may be integrated.
    pub measure: Measure,
    /// Whether its values are complex.
    pub complex: bool,
    /// The degree of quadrature, if the user fixed it.
    pub degree: Option<usize>,
    /// The fields of the trial function.
    pub trial: &'static [Parameter],
    /// The fields of the test function. An energy has none.
    pub test: &'static [Parameter],
    /// The coefficients that may vary in space.
    pub coefficients: &'static [Parameter],
    /// The shape of the result: a scalar, except for a functional.
    pub result: Extents,
}

/// A field among a form's parameters.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The user's name for it.
    pub name: &'static str,
    /// Its shape.
    pub extents: Extents,
}

/// How many of a form's arguments run over basis functions. The others are given functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    /// None: a number, or the components of a functional.
    Value,
    /// The test function: a load, a residual, or a bilinear form's action on a function.
    Vector,
    /// Both: a bilinear form, or a tangent. A linear form gives no outputs at this rank.
    Matrix,
}

/// One number of a field at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    /// The index into the signature's trial fields, test fields or coefficients.
    pub field: usize,
    /// 0, or 1 for the minus side of an interior facet.
    pub side: usize,
    /// The component, counted row by row.
    pub component: usize,
    /// See [`DERIVATIVES`](super::DERIVATIVES).
    pub derivative: usize,
    /// Whether this is the imaginary part. Basis functions are real.
    pub imaginary: bool,
}

/// A number that a kernel reads at each point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    /// A coordinate of `w.x`.
    Position(usize),
    /// `w.h`.
    Diameter,
    /// A component of `w.n`.
    Normal(usize),
    /// A coefficient.
    Coefficient(Slot),
    /// The function given for the trial argument: the state of a nonlinear form.
    Trial(Slot),
    /// The function given for the test argument.
    Test(Slot),
}

/// A number that a kernel gives at each point: the factor of `test` and `trial` in the integrand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output {
    /// The slot of the test basis function, unless the rank is [`Rank::Value`].
    pub test: Option<Slot>,
    /// The slot of the trial basis function, if the rank is [`Rank::Matrix`].
    pub trial: Option<Slot>,
    /// The component of a functional, else 0.
    pub component: usize,
    /// Whether this is the imaginary part.
    pub imaginary: bool,
}
