//! The values of a condition.

use nalgebra::SMatrix;
use num_complex::Complex64;

use super::place::Site;
use crate::dofs::DofMap;
use crate::mesh::Position;
use crate::shape::Shape;
use crate::space::sample::View;
use crate::space::{Function, Number, Numbering, SpaceError, Value, truncate, widen};

/// What can be prescribed for a field of shape `S`, real or complex: a constant [`Value`], a
/// closure from `[f64; D]` to one, or a [`Function`] of any degree on the same mesh.
///
/// The compiler cannot infer the closure's parameter here: write `|x: [f64; 2]| x[0]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be prescribed for a `{S}` field in {D} dimensions",
    label = "wrong shape or size",
    note = "give a constant (`0.0` for a scalar, `[0.0; {D}]` for a vector), a closure `|x: [f64; {D}]| ..` that returns one, or a function",
    note = "`fix_component` prescribes one component, and `fix_part::<0>` one field of a mixed space"
)]
pub trait Prescribed<const D: usize, S> {
    #[doc(hidden)]
    fn source(&self) -> Source<'_>;
}

type Closure<'a> = Box<dyn Fn(&[f64; 3]) -> Vec<Complex64> + 'a>;

/// A [`Prescribed`] value with its type erased.
pub enum Source<'a> {
    Constant(Vec<Complex64>),
    Closure(Closure<'a>),
    Function(View<'a>),
}

macro_rules! constant {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, S: Shape, $($generics)*> Prescribed<D, S> for $type
        where
            Self: Value<D, S>,
        {
            fn source(&self) -> Source<'_> {
                Source::Constant(widen(self))
            }
        }
    )*};
}
constant!(
    [] f64,
    [] Complex64,
    [V, const L: usize] [V; L],
    [T, const R: usize, const C: usize] SMatrix<T, R, C>
);

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Shape, V: Value<D, S>, F: Fn([f64; D]) -> V> Prescribed<D, S> for F {
    fn source(&self) -> Source<'_> {
        Source::Closure(Box::new(|x| widen(&self(truncate(x)))))
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Shape, T: Number> Prescribed<D, S> for Function<D, S, T> {
    fn source(&self) -> Source<'_> {
        Source::Function(self.view())
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Shape, T: Number> Prescribed<D, S> for &Function<D, S, T> {
    fn source(&self) -> Source<'_> {
        Source::Function(self.view())
    }
}

impl Source<'_> {
    pub(super) fn check_mesh(&self, numbering: &Numbering) -> Result<(), SpaceError> {
        match self {
            Self::Function(view) => {
                let mesh = view
                    .on_facets
                    .map_or(view.dofs.mesh(), |home| home.facets.mesh());
                numbering.check_mesh(mesh, "the prescribed function")
            }
            _ => Ok(()),
        }
    }

    /// The components at the point of a node of `dofs`, which are finite.
    pub(super) fn sample(&self, dofs: &DofMap, site: &Site) -> Result<Vec<Complex64>, SpaceError> {
        if let Self::Function(view) = self
            && view.on_facets.or(dofs.on_facets()).is_some()
        {
            let values = view.widen(&super::on_facets::value(view, dofs, site)?);
            return Self::finite(values, dofs, dofs.points()[site.node]);
        }
        // The sites of a field on facets are in the cells of its own mesh.
        let dofs = dofs.on_facet_mesh().unwrap_or(dofs);
        let block = dofs.mesh().layout().block_of(site.position);
        let element = dofs.element(block);
        if let Self::Function(view) = self
            && view.covers(site.position)
            && element.is_nodal()
            && std::sync::Arc::ptr_eq(element, view.dofs.element(block))
        {
            let node = view.dofs.cell_nodes(site.position)[site.local] as usize;
            let values = view.widen(&view.values[node * view.width()..][..view.width()]);
            return Self::finite(values, dofs, dofs.points()[site.node]);
        }
        let (xi, x) = (element.points()[site.local], dofs.points()[site.node]);
        self.at(dofs, site.position, xi, x)
    }

    /// The components at a point of a cell, which are finite.
    pub(super) fn at(
        &self,
        dofs: &DofMap,
        position: usize,
        xi: [f64; 3],
        x: [f64; 3],
    ) -> Result<Vec<Complex64>, SpaceError> {
        let values = match self {
            Self::Constant(components) => components.clone(),
            Self::Closure(closure) => closure(&x),
            Self::Function(view) if view.on_facets.is_none() && view.covers(position) => {
                view.widen(&view.value_in(position, xi))
            }
            // The function may live on the other side of an interface.
            Self::Function(view) => view.widen(&view.value_at(x)?),
        };
        Self::finite(values, dofs, x)
    }

    pub(super) fn finite(
        values: Vec<Complex64>,
        dofs: &DofMap,
        x: [f64; 3],
    ) -> Result<Vec<Complex64>, SpaceError> {
        if values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        Err(SpaceError::NonFinite {
            what: "the prescribed value",
            at: Position::new(x, dofs.mesh().space_dim()),
        })
    }
}
