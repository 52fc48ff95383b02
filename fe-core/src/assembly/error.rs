//! Why assembly fails.

use crate::kernel::KernelError;
use crate::mesh::MeshError;

/// Why a form cannot be assembled. Cells are named by the user's numbers, or the file's.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum AssemblyError {
    /// The form itself is wrong.
    #[error(transparent)]
    Kernel(#[from] KernelError),
    /// The default domain cannot be formed.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// A coefficient with a jump is used on an interior facet without choosing a side.
    #[error(
        "form `{form}` uses `{name}` on the facet between cells {} and {}, where it has two \
         values; choose with `avg`, `plus`, `minus` or `jump`",
        cells[0], cells[1]
    )]
    #[non_exhaustive]
    TwoValued {
        form: &'static str,
        name: &'static str,
        cells: [u64; 2],
    },
    /// A coefficient is known at one point only.
    #[error(
        "`{name}` of form `{form}` is a `Jet`, which serves the method `integrand` only; on a \
         mesh, pass a constant, a closure or a function"
    )]
    #[non_exhaustive]
    JetOnMesh {
        form: &'static str,
        name: &'static str,
    },
    /// The form and the mesh differ in their dimension of space.
    #[error("form `{form}` was made for {expected} dimension(s), but the mesh has {found}")]
    #[non_exhaustive]
    Dimension {
        form: &'static str,
        expected: usize,
        found: usize,
    },
    /// The integrand is NaN, infinite, or so large that sums of it overflow.
    #[error(
        "form `{form}` is not finite in cell {cell}, at x = {x:?}; look for a division by zero, \
         a root or logarithm of a number that is not positive, or a NaN in a coefficient or in \
         the state"
    )]
    #[non_exhaustive]
    NonFinite {
        form: &'static str,
        cell: u64,
        x: Vec<f64>,
    },
    /// Parts of a problem lie on different meshes.
    #[error("{what} belongs to another mesh; build spaces, regions and coefficients on one mesh")]
    #[non_exhaustive]
    OtherMesh { what: String },
    /// A field or coefficient has the wrong shape.
    #[error("form `{form}` declares `{name}` with {expected} component(s), but was given {found}")]
    #[non_exhaustive]
    Components {
        form: &'static str,
        name: &'static str,
        expected: usize,
        found: usize,
    },
    /// A form was given too few or too many fields or coefficients.
    #[error("form `{form}` has {expected} {what}, but was given {found}")]
    #[non_exhaustive]
    Count {
        form: &'static str,
        what: &'static str,
        expected: usize,
        found: usize,
    },
    /// An array has the wrong length.
    #[error("{what} has {found} numbers, where {expected} are needed")]
    #[non_exhaustive]
    Length {
        what: String,
        expected: usize,
        found: usize,
    },
    /// The fields of a space overlap or leave gaps.
    #[error("a space needs one field or more, numbered one after another from 0")]
    FieldLayout,
    /// A real form was given complex data.
    #[error("`{name}` is complex, but form `{form}` is real; give the form the option `complex`")]
    #[non_exhaustive]
    ComplexData {
        form: &'static str,
        name: &'static str,
    },
    /// A complex term cannot be stored in a real result.
    #[error("form `{form}` is complex, or has a complex factor, but the result is real")]
    #[non_exhaustive]
    ComplexTerm { form: &'static str },
    /// A form is taken at a point where it does not live.
    #[error(
        "form `{form}` is taken at {at}, which lies outside the mesh or the region of its fields"
    )]
    #[non_exhaustive]
    PointOutside {
        form: &'static str,
        at: crate::mesh::Position,
    },
    /// The form differentiates a coefficient that has no derivative.
    #[error(
        "form `{form}` takes a derivative of `{name}`, which was given as {given}; interpolate \
         or project it into a space, and pass that function"
    )]
    #[non_exhaustive]
    NoDerivative {
        form: &'static str,
        name: &'static str,
        given: &'static str,
    },
    /// The form takes second derivatives of a field that has a Piola map.
    #[error(
        "form `{form}` takes a second derivative of `{name}`, but fields in H(div) and H(curl) \
         have first derivatives only; integrate by parts, or project it into `Discontinuous`"
    )]
    #[non_exhaustive]
    SecondDerivative {
        form: &'static str,
        name: &'static str,
    },
    /// The form differentiates a field that lives on facets.
    #[error(
        "form `{form}` takes a derivative of `{name}`, which lives on facets and has none in a \
         form; integrate by parts, or use a field on the cells"
    )]
    #[non_exhaustive]
    FacetFieldDerivative {
        form: &'static str,
        name: &'static str,
    },
    /// An integral over cells uses a field that lives on facets.
    #[error(
        "form `{form}` is integrated over cells, but uses `{name}`, which lives on facets; put \
         the terms with `{name}` into a form of their own, with `w: FacetPoint`"
    )]
    #[non_exhaustive]
    FacetFieldInCells {
        form: &'static str,
        name: &'static str,
    },
    /// A coefficient is needed where it has no value.
    #[error(
        "form `{form}` needs `{name}` at cell {cell}, where it is not defined; define it there, \
         or restrict the form with `.on(..)`"
    )]
    #[non_exhaustive]
    Undefined {
        form: &'static str,
        name: &'static str,
        cell: u64,
    },
    /// The type of the form's `w` does not allow the domain.
    #[error("the `w` of form `{form}` does not allow it to be evaluated on {domain}")]
    #[non_exhaustive]
    Measure {
        form: &'static str,
        domain: &'static str,
    },
    /// The kind of the form does not give this kind of result.
    #[error("form `{form}` does not give {result}")]
    #[non_exhaustive]
    Kind {
        form: &'static str,
        result: &'static str,
    },
    /// No function was given for an argument that does not run over basis functions.
    #[error("form `{form}` needs a function for `{name}`")]
    #[non_exhaustive]
    MissingFunction {
        form: &'static str,
        name: &'static str,
    },
    /// The quadrature would have too many points.
    #[error(
        "{what} asks for quadrature of degree {degree}, where the limit is {limit}; \
         set a lower `degree`"
    )]
    #[non_exhaustive]
    DegreeTooHigh {
        what: String,
        degree: usize,
        limit: usize,
    },
    /// Values at quadrature points are read at other points.
    #[error(
        "`{name}` is stored at the quadrature points of degree {degree} on {domain}, but form \
         `{form}` is evaluated at other points; give all its states one degree, or for values \
         elsewhere make a function with `smooth` or `project`"
    )]
    #[non_exhaustive]
    OtherPoints {
        form: &'static str,
        name: &'static str,
        degree: usize,
        domain: &'static str,
    },
    /// Values cannot be stored at these points.
    #[error(
        "values at quadrature points need one component or more, and lie on cells or on facets \
         seen from one side"
    )]
    PointLayout,
    /// A position lies beyond the mesh's layout.
    #[error("there is no cell at position {position} in a mesh of {cells} cells")]
    #[non_exhaustive]
    NoSuchCell { position: usize, cells: usize },
    /// The matrix cannot be indexed with 32 bits.
    #[error(
        "the matrix needs at least {size} entries or columns, but its 32-bit indices reach {}; \
         lower the degree or coarsen the mesh",
        u32::MAX
    )]
    #[non_exhaustive]
    TooManyEntries { size: u128 },
    /// The form couples cells that the pattern does not.
    #[error(
        "form `{form}` couples cells across facets for which the sparsity pattern has no \
         entries; build the pattern from this form"
    )]
    #[non_exhaustive]
    PatternTooSmall { form: &'static str },
}

pub(super) type Result<T> = std::result::Result<T, AssemblyError>;
