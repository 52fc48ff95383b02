//! Finite element functions.

use num_complex::Complex64;
use std::fmt;
use std::sync::Arc;

use super::interpolate::{Recurring, Sites, by_functionals};
use super::sample::View;
use super::value::parts;
use super::{Differentiable, Functions, Mixed, Number, Part, Space, SpaceError, check_index, pad};
use crate::assembly::{Given, Values};
use crate::dofs::Field;
use crate::element::Mapping;
use crate::shape::{Scalar, Shape};

/// A function in a [`Space`]: one number `T` for each unknown.
///
/// A clone shares the values until either side changes them. A form that takes `&u` as a
/// coefficient therefore holds a snapshot that costs nothing, and does not see later changes.
pub struct Function<const D: usize, K = Scalar, T = f64> {
    space: Space<D, K>,
    values: Arc<Vec<T>>,
}

impl<const D: usize, K, T: Number> Function<D, K, T> {
    /// The function that is zero everywhere.
    pub(crate) fn zero(space: &Space<D, K>) -> Self {
        Self::with(space.clone(), vec![T::default(); space.len()])
    }

    /// The mixed function with these parts: `Function::join((&u, &p))`.
    pub fn join(parts: impl Functions<D, K, T>) -> Result<Self, SpaceError> {
        let parts = parts.erase();
        let spaces: Vec<_> = parts.iter().map(|part| part.space.clone()).collect();
        let values: Vec<_> = parts.iter().map(Function::values).collect();
        Ok(Self::with(Space::product(&spaces)?, values.concat()))
    }

    /// A copy of each field of a mixed function: `let (u, p) = solution.split()`.
    pub fn split(&self) -> K::Functions<D, T>
    where
        K: Mixed,
    {
        K::split(self)
    }

    /// A copy of field `I` of a mixed function.
    pub fn part<const I: usize>(&self) -> Function<D, K::Shape, T>
    where
        K: Part<I>,
    {
        self.field(I)
    }

    /// The space.
    pub fn space(&self) -> &Space<D, K> {
        &self.space
    }

    /// The value of each unknown, in the order of the space and not of the mesh's nodes.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The values, to change them. They are copied first if a clone or a form shares them.
    pub fn values_mut(&mut self) -> &mut [T] {
        Arc::make_mut(&mut self.values).as_mut_slice()
    }

    /// The values, without the space.
    pub fn into_values(self) -> Vec<T> {
        Arc::unwrap_or_clone(self.values)
    }

    /// This function plus `factor` times another of the same space.
    pub fn add_scaled(&self, factor: T, other: &Self) -> Result<Self, SpaceError> {
        if self.space != other.space {
            return Err(SpaceError::OtherSpace {
                what: "the function to add",
            });
        }
        let pairs = self.values.iter().zip(other.values());
        self.space
            .function(pairs.map(|(&a, &b)| a + factor * b).collect())
    }

    /// The real part.
    pub fn re(&self) -> Function<D, K> {
        self.map(T::real)
    }

    /// The imaginary part.
    pub fn im(&self) -> Function<D, K> {
        self.map(T::imaginary)
    }

    /// The complex conjugate.
    pub fn conj(&self) -> Self {
        self.map(T::conjugate)
    }

    /// The same function with complex values.
    pub fn to_complex(&self) -> Function<D, K, Complex64> {
        self.map(T::into)
    }

    fn map<U: Number>(&self, f: impl Fn(T) -> U) -> Function<D, K, U> {
        Function::with(
            self.space.clone(),
            self.values.iter().copied().map(f).collect(),
        )
    }

    pub(super) fn with(space: Space<D, K>, values: Vec<T>) -> Self {
        Self {
            space,
            values: Arc::new(values),
        }
    }

    pub(super) fn field<S>(&self, field: usize) -> Function<D, S, T> {
        let values = self.values[self.space.numbering.range(field)].to_vec();
        Function::with(self.space.field(field), values)
    }

    pub(super) fn cast(&self) -> Function<D, (), T> {
        Function {
            space: self.space.cast(),
            values: self.values.clone(),
        }
    }

    pub(crate) fn views(&self) -> impl Iterator<Item = View<'_>> {
        let values = bytemuck::cast_slice(self.values());
        (self.space.fields().iter()).map(move |field| View::new(field, parts::<T>(), values))
    }

    pub(crate) fn snapshot(&self) -> Values {
        T::erase(self.values.clone())
    }

    pub(crate) fn given(&self) -> Given<'_> {
        let values = bytemuck::cast_slice(self.values());
        Given {
            fields: self.space.fields(),
            values,
            complex: T::COMPLEX,
        }
    }
}

impl<const D: usize, K: Shape, T: Number> Function<D, K, T> {
    /// A copy of one component, counted from 0 and for a matrix row by row.
    ///
    /// It lies in the [`component_space`](Space::component_space). For a vector-valued family on
    /// cells that are not affine there is no such function, which is an error.
    pub fn component(&self, component: usize) -> Result<Function<D, Scalar, T>, SpaceError> {
        let components = self.space.components();
        check_index("component", component, components)?;
        if self.view().dofs.mapping() != Mapping::Identity {
            let space = self.space.component_space();
            let mut values = vec![T::default(); space.len()];
            let out = bytemuck::cast_slice_mut(&mut values);
            mapped_component(self.view(), component, &space.fields()[0], out)?;
            return Ok(Function::with(space, values));
        }
        let values = self.values[component..]
            .iter()
            .step_by(components)
            .copied()
            .collect();
        Ok(Function::with(self.space.component_space(), values))
    }

    /// The value at a point: a number, or a vector or matrix of nalgebra. Between cells, if the
    /// function jumps there, it is that of one of them.
    ///
    /// A point outside the mesh, or outside the region of the space, is an error.
    pub fn at(&self, x: [f64; D]) -> Result<K::Plain<D, T>, SpaceError> {
        Ok(plain::<D, K, T>(&self.view().value_at(pad(&x))?))
    }

    /// The gradient at a point. Between cells, where it may jump, it is that of one of them.
    pub fn gradient_at(
        &self,
        x: [f64; D],
    ) -> Result<<K::Gradient as Shape>::Plain<D, T>, SpaceError>
    where
        K: Differentiable,
    {
        Ok(plain::<D, K::Gradient, T>(
            &self.view().gradient_at(pad(&x))?,
        ))
    }

    /// The value at each node of the mesh, in the mesh's own order.
    ///
    /// A node that belongs to no cell of the space's region has `None`. Where the function may
    /// jump, a node has the mean of the values in the cells around it.
    pub fn at_nodes(&self) -> Vec<Option<K::Plain<D, T>>> {
        let view = self.view();
        let (values, reached) = view.at_nodes();
        let nodes = values.chunks_exact(view.value_width()).zip(reached);
        nodes
            .map(|(value, reached)| reached.then(|| plain::<D, K, T>(value)))
            .collect()
    }

    pub(crate) fn view(&self) -> View<'_> {
        let values = bytemuck::cast_slice(self.values());
        View::new(&self.space.fields()[0], parts::<T>(), values)
    }
}

/// Interpolates one component of a field with a Piola map in a `target` that holds it.
fn mapped_component(
    view: View,
    component: usize,
    target: &Field,
    out: &mut [f64],
) -> Result<(), SpaceError> {
    let blocks = view.dofs.mesh().layout().blocks.iter();
    let mut curved = (blocks.filter(|block| !block.affine)).flat_map(|b| b.positions.clone());
    if curved.any(|position| view.covers(position)) {
        let family = view.dofs.family().to_owned();
        return Err(SpaceError::NoComponentSpace { family });
    }
    let (width, parts) = (view.value_width(), view.parts);
    let (mut source, mut values) = (Recurring::new(view), Vec::new());
    let mut read = |sites: Sites, out: &mut [f64]| {
        values.resize(sites.xi.len() * width, 0.0);
        source.read(sites.position, sites.xi, &mut values);
        for (out, value) in out.chunks_exact_mut(parts).zip(values.chunks_exact(width)) {
            out.copy_from_slice(&value[component * parts..][..parts]);
        }
    };
    by_functionals(target, parts, &mut read, out);
    Ok(())
}

/// A value from its components' real, and for complex `T` imaginary, parts.
pub(super) fn plain<const D: usize, S: Shape, T: Number>(parts: &[f64]) -> S::Plain<D, T> {
    let components: &[T] = bytemuck::cast_slice(parts);
    S::plain::<D, T>(|i| components[i])
}

impl<const D: usize, K, T> Clone for Function<D, K, T> {
    fn clone(&self) -> Self {
        Self {
            space: self.space.clone(),
            values: self.values.clone(),
        }
    }
}

impl<const D: usize, K, T> fmt::Debug for Function<D, K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("space", &self.space)
            .finish_non_exhaustive()
    }
}
