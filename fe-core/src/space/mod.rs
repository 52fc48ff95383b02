//! Finite element spaces, the functions in them, and constraints on them.
//!
//! ```
//! use fe_core::element::Lagrange;
//! use fe_core::mesh::Mesh;
//! use fe_core::reference::CellType;
//! use fe_core::space::Space;
//!
//! let mesh = Mesh::new(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], CellType::Triangle3, &[0, 1, 2])?;
//! let space = Space::scalar(&mesh, Lagrange(2))?;
//! let u = space.interpolate(|x| x[0] * x[1])?;
//! assert!((u.integral()? - 1.0 / 24.0).abs() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod carry;
mod constraints;
mod displace;
mod error;
mod fields;
mod function;
mod interpolate;
mod multipliers;
mod norms;
mod numbering;
mod point_data;
mod sample;
mod sampler;
#[cfg(test)]
mod tests;
mod value;

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use crate::dofs::{DofMap, Field};
use crate::element::{Discontinuous, Family, Mapping};
use crate::mesh::{Cells, Mesh};
use crate::shape::{Extents, Matrix, Scalar, Shape, Vector};

pub use blocks::{Blocks, CsrMatrix, submatrix};
pub use constraints::{Constraints, Place, Prescribed, Reactions};
pub use error::SpaceError;
pub use fields::{Differentiable, Fits, Functions, MeshIn, Mixed, Part, Spaces, Suits};
pub use function::Function;
pub use numbering::Unknown;
pub use value::{Components, Contains, Number, Promote, Value};

pub(crate) use interpolate::Recurring;
pub(crate) use numbering::{Numbering, check_index, check_len, check_mesh};
pub(crate) use sample::locate;
pub(crate) use value::{pad, truncate, widen};

pub(crate) use internal::*;

/// For [`crate::internal`].
pub(crate) mod internal {
    pub use super::fields::{SameDimension, SameFields};
    pub use super::interpolate::{Sites, by_functionals};
    pub use super::sample::View;
    pub use super::sampler::Sampler;
}

/// The finite element functions of shape `K` on a mesh in `D` dimensions. Cloning is cheap.
///
/// `K` is [`Scalar`], [`Vector`], [`Matrix`], or for a mixed space a tuple of these.
///
/// Unknowns are numbered field after field. Within a field the components of a node are adjacent,
/// and nodes come in an order of the library's choice, which is **not** the mesh's. Use
/// [`unknown`](Self::unknown) or [`Function::at_nodes`] to relate the two.
pub struct Space<const D: usize, K = Scalar> {
    mesh: Mesh<D>,
    numbering: Arc<Numbering>,
    fields: PhantomData<fn() -> K>,
}

macro_rules! constructors {
    ($($shape:ident: $whole:ident, $on:ident, $what:literal;)*) => {$(
        impl<const D: usize> Space<D, $shape> {
            #[doc = concat!("The space of ", $what, ".")]
            pub fn $whole(mesh: &Mesh<D>, family: impl Family) -> Result<Self, SpaceError> {
                Self::new(mesh, family)
            }

            #[doc = concat!("Like [`", stringify!($whole), "`](Self::", stringify!($whole), "), on a region of cells only.")]
            pub fn $on(
                mesh: &Mesh<D>,
                region: &Cells,
                family: impl Family,
            ) -> Result<Self, SpaceError> {
                Self::new_on(mesh, region, family)
            }
        }
    )*};
}
constructors! {
    Scalar: scalar, scalar_on, "scalar fields";
    Vector: vector, vector_on, "vector fields with a component for each direction of space";
    Matrix: matrix, matrix_on, "fields of `D` by `D` matrices";
}

impl<const D: usize, K: Shape> Space<D, K> {
    /// The space of fields of any shape, as in `Space::<2, Vector<5>>::new(&mesh, Lagrange(1))`.
    pub fn new(mesh: &Mesh<D>, family: impl Family) -> Result<Self, SpaceError> {
        Self::new_on(mesh, &mesh.all_cells(), family)
    }

    /// Like [`new`](Self::new), on a region of cells only.
    pub fn new_on(mesh: &Mesh<D>, region: &Cells, family: impl Family) -> Result<Self, SpaceError> {
        check_mesh(mesh.data(), region.mesh(), "the region")?;
        let dofs = DofMap::new(region, &family)?;
        Ok(Self::with(mesh, Numbering::new(vec![(dofs, K::EXTENTS)])?))
    }

    /// The cells where the field is defined, or that have one of its [`facets`](Self::facets).
    pub fn region(&self) -> &Cells {
        let dofs = &self.fields()[0].dofs;
        dofs.on_facets().map_or(dofs.support(), |home| &home.cells)
    }

    /// The number of components of the field.
    pub fn components(&self) -> usize {
        K::EXTENTS.components(D)
    }

    /// The space of one component. For a vector-valued family it is the [`Discontinuous`] one
    /// that holds the components on affine cells.
    pub fn component_space(&self) -> Space<D, Scalar> {
        let mut dofs = self.fields()[0].dofs.clone();
        if dofs.mapping() != Mapping::Identity {
            let degree = dofs.elements().map(|element| element.degree()).max();
            dofs = DofMap::new(dofs.support(), &Discontinuous(degree.unwrap_or(0)))
                .expect("an element's components lie in a Lagrange space");
        }
        Space::with(
            &self.mesh,
            Numbering::unchecked(vec![(dofs, Scalar::EXTENTS)]),
        )
    }
}

impl<const D: usize, K> Space<D, K> {
    /// The product of two to six spaces on one mesh: `Space::mixed((&velocity, &pressure))`.
    pub fn mixed(parts: impl Spaces<D, K>) -> Result<Self, SpaceError> {
        Self::product(&parts.erase())
    }

    /// The space of field `I` of a mixed space.
    pub fn part<const I: usize>(&self) -> Space<D, K::Shape>
    where
        K: Part<I>,
    {
        self.field(I)
    }

    /// The unknowns of field `I` of a mixed space.
    pub fn range<const I: usize>(&self) -> Range<usize>
    where
        K: Part<I>,
    {
        self.numbering.range(I)
    }

    /// The unknowns of each field.
    pub fn ranges(&self) -> Vec<Range<usize>> {
        (0..self.fields().len())
            .map(|field| self.numbering.range(field))
            .collect()
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The number of unknowns (degrees of freedom), constrained ones included.
    #[expect(clippy::len_without_is_empty, reason = "a space is never empty")]
    pub fn len(&self) -> usize {
        self.numbering.len()
    }

    /// The field, the component and the position of an entry of a vector.
    pub fn unknown(&self, index: usize) -> Result<Unknown, SpaceError> {
        self.numbering.unknown(index)
    }

    /// The unknowns of the functions that do not vanish on a cell, field after field.
    pub fn cell_unknowns(&self, cell: usize) -> Result<Vec<usize>, SpaceError> {
        check_index("cell", cell, self.mesh.cell_count())?;
        let position = self.mesh.layout().position_of[cell] as usize;
        let mut unknowns = Vec::new();
        for field in self.fields() {
            for node in multipliers::cell_nodes(&field.dofs, position) {
                let first = field.offset + node as usize * field.components;
                unknowns.extend(first..first + field.components);
            }
        }
        Ok(unknowns)
    }

    /// The real function that is zero everywhere. [`Function::to_complex`] makes it complex.
    pub fn zero(&self) -> Function<D, K> {
        Function::zero(self)
    }

    /// The function with these values for its unknowns. They must be finite.
    pub fn function<T: Number>(&self, values: Vec<T>) -> Result<Function<D, K, T>, SpaceError> {
        self.numbering.check_len(values.len())?;
        self.numbering
            .check_finite(bytemuck::cast_slice(&values), "the vector")?;
        Ok(Function::with(self.clone(), values))
    }

    /// The function that agrees with a closure of position at the nodes, or whatever else the
    /// element's degrees of freedom are: moments, fluxes, or derivatives. Derivatives are those of
    /// a polynomial through the closure's values in one cell, of two degrees more than the element.
    ///
    /// The closure returns a [`Value`], real or complex, which must be finite. On a mixed space
    /// it returns a tuple.
    pub fn interpolate<V: Value<D, K>>(
        &self,
        mut function: impl FnMut([f64; D]) -> V,
    ) -> Result<Function<D, K, V::Number>, SpaceError> {
        let mut values = vec![V::Number::default(); self.len()];
        self.numbering.interpolate(
            value::parts::<V::Number>(),
            &mut |x, out| function(truncate(x)).write(bytemuck::cast_slice_mut(out)),
            bytemuck::cast_slice_mut(&mut values),
        )?;
        Ok(Function::with(self.clone(), values))
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.numbering.fields
    }

    pub(crate) fn shapes(&self) -> &[Extents] {
        &self.numbering.shapes
    }

    pub(crate) fn numbering(&self) -> &Arc<Numbering> {
        &self.numbering
    }

    /// The same space under another type: `K` itself, or `()` while it is one part among others.
    fn cast<L>(&self) -> Space<D, L> {
        Space {
            mesh: self.mesh.clone(),
            numbering: self.numbering.clone(),
            fields: PhantomData,
        }
    }

    pub(crate) fn with(mesh: &Mesh<D>, numbering: Numbering) -> Self {
        Self {
            mesh: mesh.clone(),
            numbering: Arc::new(numbering),
            fields: PhantomData,
        }
    }

    fn field<S>(&self, field: usize) -> Space<D, S> {
        Space::with(
            &self.mesh,
            Numbering::unchecked(vec![self.numbering.part(field)]),
        )
    }

    fn product(parts: &[Space<D, ()>]) -> Result<Self, SpaceError> {
        let fields = parts.iter().map(|part| part.numbering.part(0)).collect();
        Ok(Self::with(&parts[0].mesh, Numbering::new(fields)?))
    }
}

impl<const D: usize, K> Clone for Space<D, K> {
    fn clone(&self) -> Self {
        self.cast()
    }
}

/// Spaces are equal if they have the same elements on the same cells of the same mesh. A vector
/// then means the same function in both.
impl<const D: usize, K> PartialEq for Space<D, K> {
    fn eq(&self, other: &Self) -> bool {
        self.numbering.same_as(&other.numbering)
    }
}

impl<const D: usize, K> fmt::Debug for Space<D, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Space")
            .field("len", &self.len())
            .field("fields", &self.fields())
            .finish()
    }
}
