//! What the compiler checks about the fields of a space.

use std::sync::Arc;

use super::{Function, Number, Space};
use crate::mesh::{Mesh, MeshData};
use crate::shape::{Extents, Matrix, Scalar, Shape, Vector};

/// A tuple of shapes that has a field `I`, counted from 0.
#[diagnostic::on_unimplemented(
    message = "a space of `{Self}` has no part {I}",
    note = "only a mixed space has parts, and they are counted from 0"
)]
pub trait Part<const I: usize> {
    /// The shape of that field.
    type Shape: Shape;

    /// The shapes of all the fields.
    #[doc(hidden)]
    const SHAPES: &'static [Extents];
}

/// A tuple of two to six shapes: the fields of a mixed space.
#[diagnostic::on_unimplemented(
    message = "a space of `{Self}` is not mixed",
    note = "a mixed space comes from `Space::mixed((&first, &second))`"
)]
pub trait Mixed {
    /// A tuple with one [`Function`] for each field.
    type Functions<const D: usize, T: Number>;

    #[doc(hidden)]
    fn split<const D: usize, T: Number>(whole: &Function<D, Self, T>) -> Self::Functions<D, T>
    where
        Self: Sized;
}

/// A tuple of references to the spaces that make up a mixed space of the fields `K`.
#[diagnostic::on_unimplemented(
    message = "these are not the parts of a mixed space",
    label = "expected a tuple such as `(&velocity, &pressure)`",
    note = "a mixed space has two to six parts in one dimension, none of them mixed itself"
)]
pub trait Spaces<const D: usize, K> {
    #[doc(hidden)]
    fn erase(self) -> Vec<Space<D, ()>>;
}

/// A tuple of references to the functions that make up a mixed function of the fields `K`.
#[diagnostic::on_unimplemented(
    message = "these are not the parts of a mixed function",
    label = "expected a tuple such as `(&u, &p)`",
    note = "a mixed function has two to six parts, all real or all complex, none of them mixed itself"
)]
pub trait Functions<const D: usize, K, T: Number> {
    #[doc(hidden)]
    fn erase(self) -> Vec<Function<D, (), T>>;
}

macro_rules! mixed {
    ($(($($shape:ident $index:tt),*))*) => {$(
        impl<$($shape: Shape),*> Mixed for ($($shape),*) {
            type Functions<const D: usize, T: Number> = ($(Function<D, $shape, T>),*);

            fn split<const D: usize, T: Number>(
                whole: &Function<D, Self, T>,
            ) -> Self::Functions<D, T> {
                ($(whole.field($index)),*)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<const D: usize, $($shape: Shape),*> Spaces<D, ($($shape),*)>
            for ($(&Space<D, $shape>),*)
        {
            fn erase(self) -> Vec<Space<D, ()>> {
                vec![$(self.$index.cast()),*]
            }
        }

        #[diagnostic::do_not_recommend]
        impl<const D: usize, T: Number, $($shape: Shape),*> Functions<D, ($($shape),*), T>
            for ($(&Function<D, $shape, T>),*)
        {
            fn erase(self) -> Vec<Function<D, (), T>> {
                vec![$(self.$index.cast()),*]
            }
        }

        mixed!(@parts [$($shape),*] $($shape $index)*);
    )*};
    (@parts $all:tt $($shape:ident $index:tt)*) => {$(mixed!(@part $all $shape $index);)*};
    (@part [$($all:ident),*] $shape:ident $index:tt) => {
        #[diagnostic::do_not_recommend]
        impl<$($all: Shape),*> Part<$index> for ($($all),*) {
            type Shape = $shape;

            const SHAPES: &'static [Extents] = &[$($all::EXTENTS),*];
        }
    };
}
mixed! {
    (S0 0, S1 1)
    (S0 0, S1 1, S2 2)
    (S0 0, S1 1, S2 2, S3 3)
    (S0 0, S1 1, S2 2, S3 3, S4 4)
    (S0 0, S1 1, S2 2, S3 3, S4 4, S5 5)
}

/// A shape whose gradient is a shape too.
#[diagnostic::on_unimplemented(
    message = "the gradient of a `{Self}` field is neither a vector nor a matrix",
    note = "take a part or a component first"
)]
pub trait Differentiable: Shape {
    /// A vector for a scalar. For a vector, the matrix whose entry (i, j) is the derivative of
    /// component i along axis j.
    type Gradient: Shape;
}

impl Differentiable for Scalar {
    type Gradient = Vector;
}

impl<const N: usize> Differentiable for Vector<N>
where
    Self: Shape,
    Matrix<N, 0>: Shape,
{
    type Gradient = Matrix<N, 0>;
}

/// These fields in `E` dimensions suit an argument `U` of a form in `D` dimensions.
///
/// It holds when `Self` is `U` and `E` is `D`, so generic code never has to state it. It stands in
/// for plain equality so that a mistake is reported in the words of the mathematics.
pub trait Fits<const E: usize, U, const D: usize> {}

// A bound on `K` waits until the type of the argument is known. A direct comparison would instead
// infer `K` from `U`, and then report a plain mismatch of types. The checks are bounds on `()`
// because the compiler drops the message of a failed bound whose `Self` is that of the outer one.
impl<K, U, const E: usize, const D: usize> Fits<E, U, D> for K where
    (): SameFields<K, U> + SameDimension<E, D>
{
}

/// This argument of a form in `D` dimensions suits the fields `K` in `E` dimensions: [`Fits`] the
/// other way round, for when the space is known before the form.
pub trait Suits<const D: usize, K, const E: usize> {}

impl<U, K, const D: usize, const E: usize> Suits<D, K, E> for U where
    (): SameFields<K, U> + SameDimension<E, D>
{
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a form over `{U}` fields cannot be used on a space of `{K}` fields",
    label = "the form and the space have different fields",
    note = "`Space::scalar` suits `Scalar` arguments, `Space::vector` suits `Vector`, and `Space::mixed` a tuple in the same order",
    note = "if the trial and the test space differ, use `assemble_between(&trial, &test)`"
)]
pub trait SameFields<K, U> {}

#[diagnostic::do_not_recommend]
impl<K> SameFields<K, K> for () {}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a form in {D} dimensions cannot be used in {E} dimensions",
    label = "the dimensions differ",
    note = "a form's dimension comes from `dim = {D}` in its attribute, from the size of a coefficient or of a closure's parameter, or from its first use"
)]
pub trait SameDimension<const E: usize, const D: usize> {}

#[diagnostic::do_not_recommend]
impl<const D: usize> SameDimension<D, D> for () {}

/// A [`Mesh`] in `D` dimensions, or a reference to one.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a mesh")]
pub trait MeshIn<const D: usize> {
    #[doc(hidden)]
    fn data(&self) -> &Arc<MeshData>;
}

impl<const E: usize, const D: usize> MeshIn<D> for Mesh<E>
where
    (): SameDimension<E, D>,
{
    fn data(&self) -> &Arc<MeshData> {
        Mesh::data(self)
    }
}

impl<const D: usize, M: MeshIn<D>> MeshIn<D> for &M {
    fn data(&self) -> &Arc<MeshData> {
        M::data(self)
    }
}
