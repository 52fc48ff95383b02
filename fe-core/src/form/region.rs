//! Which regions a form's `w` allows.

use super::Form;
use crate::assembly::Domain;
use crate::mesh::{Cells, Facets, InteriorFacets};
use crate::shape::{FacetPoint, InteriorFacetPoint, Point};

/// Takes the place of `w`'s type in a form whose regions are settled: after
/// [`on`](Form::on), or in a sum of terms with different `w`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placed;

/// A region over which a form whose `w` is a `W` can be integrated, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "a form whose `w` is `{W}` cannot be integrated over `{Self}`",
    label = "not a region for this form",
    note = "`Point` takes cells or facets, `FacetPoint` takes facets, and `InteriorFacetPoint` takes interior facets, such as `mesh.facets(\"name\")?.interior()?`",
    note = "a form that is `Placed` has its regions already: call `on` on each term before adding them"
)]
pub trait Region<W> {
    #[doc(hidden)]
    fn domain(&self) -> Domain;
}

macro_rules! allow {
    ($($point:ident: $region:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Region<$point> for $region {
            fn domain(&self) -> Domain {
                Domain::$region(self.clone())
            }
        }
    )*};
}
allow!(Point: Cells, Point: Facets, FacetPoint: Facets, InteriorFacetPoint: InteriorFacets);

#[diagnostic::do_not_recommend]
impl<W, R: Region<W>> Region<W> for &R {
    fn domain(&self) -> Domain {
        R::domain(self)
    }
}

/// The `w` of a sum: that of its terms if they agree, else [`Placed`].
pub trait Join<W> {
    /// The `w` of the sum.
    type Output;
}

impl<W> Join<W> for Placed {
    type Output = Placed;
}

/// The `w` of a form that keeps its type when a form whose `w` is a `W` is added in place.
#[diagnostic::on_unimplemented(
    message = "a term whose `w` is `{W}` cannot be added in place to a form whose `w` is `{Self}`",
    label = "this would change the type of the left side",
    note = "start the sum with `.placed()`, as in `let mut a = laplace().placed();`"
)]
pub trait Keeps<W> {}

#[diagnostic::do_not_recommend]
impl<W> Keeps<W> for Placed {}

macro_rules! join {
    ($($point:ty: $($other:ty),*;)*) => {$(
        impl Join<$point> for $point {
            type Output = $point;
        }

        #[diagnostic::do_not_recommend]
        impl Keeps<$point> for $point {}

        $(impl Join<$other> for $point {
            type Output = Placed;
        })*

        /// Settles each term on its default region.
        impl<const D: usize, A, T> From<Form<D, A, $point, T>> for Form<D, A, Placed, T> {
            fn from(form: Form<D, A, $point, T>) -> Self {
                form.cast()
            }
        }
    )*};
}
join! {
    Point: FacetPoint, InteriorFacetPoint, Placed;
    FacetPoint: Point, InteriorFacetPoint, Placed;
    InteriorFacetPoint: Point, FacetPoint, Placed;
}
