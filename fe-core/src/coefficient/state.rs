//! State at quadrature points.

use std::marker::PhantomData;
use std::ops::Range;

use super::IntoCoefficient;
use crate::assembly::{self, Coefficient, Domain, Options, PointValues};
use crate::form::{FormError, Functional, Region};
use crate::mesh::Mesh;
use crate::shape::{Point, Scalar, Shape};
use crate::space::{Value, check_index, check_mesh, truncate};

/// A real value of shape `S` at each quadrature point: the memory of a material.
///
/// A form that takes it as a coefficient is integrated with its rule. Like a function, it shares
/// its values with clones and forms until it changes, so a form holds the state of the moment when
/// it was made. A step of a history thus reads:
///
/// ```text
/// u = solve_nonlinear(&equilibrium(&strain), &u, &fixed)?;
/// strain.update(&next_plastic_strain(&u, &strain))?;
/// ```
#[derive(Clone, Debug)]
pub struct QuadratureState<const D: usize, S = Scalar> {
    points: PointValues,
    shape: PhantomData<S>,
}

impl<const D: usize, S: Shape> QuadratureState<D, S> {
    /// Zeros at the points of the rule of `degree` in every cell.
    pub fn zeros(mesh: &Mesh<D>, degree: usize) -> Result<Self, FormError> {
        Self::zeros_on(mesh, mesh.all_cells(), degree)
    }

    /// Zeros at the points of the rule of `degree` on some cells or facets.
    pub fn zeros_on(
        mesh: &Mesh<D>,
        region: impl Region<Point>,
        degree: usize,
    ) -> Result<Self, FormError> {
        let domain: Domain = region.domain();
        check_mesh(mesh.data(), domain.mesh(), "the region")?;
        let points = PointValues::new(domain, degree, S::EXTENTS.components(D))?;
        Ok(Self {
            points,
            shape: PhantomData,
        })
    }

    /// One value at all points of the rule of `degree` in every cell.
    pub fn constant(
        mesh: &Mesh<D>,
        degree: usize,
        value: impl Value<D, S, Number = f64>,
    ) -> Result<Self, FormError> {
        let mut state = Self::zeros(mesh, degree)?;
        state.fill(value);
        Ok(state)
    }

    /// Gives every point the same value.
    pub fn fill(&mut self, value: impl Value<D, S, Number = f64>) {
        let points = self.values_mut().chunks_exact_mut(S::EXTENTS.components(D));
        points.for_each(|point| value.write(point));
    }

    /// Replaces the values by those of a functional, which may read this state. After an error
    /// the state is as it was.
    pub fn update<W>(&mut self, functional: &Functional<D, S, W>) -> Result<(), FormError> {
        Ok(assembly::at_points(
            functional.terms(),
            &mut self.points,
            Options::default(),
        )?)
    }

    /// Like [`update`](Self::update), into a new state. States that read each other advance together:
    /// `(a, b) = (a.updated(&next_a(&a, &b))?, b.updated(&next_b(&a, &b))?)`.
    pub fn updated<W>(&self, functional: &Functional<D, S, W>) -> Result<Self, FormError> {
        let mut next = self.clone();
        next.update(functional)?;
        Ok(next)
    }

    /// The degree of the rule.
    pub fn degree(&self) -> usize {
        self.points.degree()
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.points.point_count()
    }

    /// The position of each point.
    pub fn positions(&self) -> Vec<[f64; D]> {
        self.points.positions().iter().map(truncate).collect()
    }

    /// Each point's share of the length, area or volume.
    pub fn weights(&self) -> Vec<f64> {
        self.points.weights()
    }

    /// The points in a cell, or on its facets; empty outside the state's region.
    pub fn cell_points(&self, cell: usize) -> Result<Range<usize>, FormError> {
        check_index("cell", cell, self.points.domain().mesh().cell_count())?;
        Ok(self.points.cell_points(cell))
    }

    /// The value at a point: a number, or a vector or matrix of nalgebra.
    pub fn get(&self, point: usize) -> Result<S::Plain<D, f64>, FormError> {
        let value = &self.values()[self.entries(point)?];
        Ok(S::plain::<D, f64>(|i| value[i]))
    }

    /// Changes the value at a point.
    pub fn set(
        &mut self,
        point: usize,
        value: impl Value<D, S, Number = f64>,
    ) -> Result<(), FormError> {
        let entries = self.entries(point)?;
        value.write(&mut self.values_mut()[entries]);
        Ok(())
    }

    /// The components of each point, one point after another; those of a matrix row by row.
    pub fn values(&self) -> &[f64] {
        self.points.values()
    }

    /// The [`values`](Self::values), to change them.
    pub fn values_mut(&mut self) -> &mut [f64] {
        self.points.values_mut()
    }

    pub(crate) fn point_values(&self) -> &PointValues {
        &self.points
    }

    fn entries(&self, point: usize) -> Result<Range<usize>, FormError> {
        check_index("quadrature point", point, self.point_count())?;
        let components = self.points.components();
        Ok(point * components..(point + 1) * components)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S, T> IntoCoefficient<D, S, T> for &QuadratureState<D, S> {
    fn into_coefficient(self) -> Coefficient {
        Coefficient::AtPoints(self.points.clone())
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S, T> IntoCoefficient<D, S, T> for QuadratureState<D, S> {
    fn into_coefficient(self) -> Coefficient {
        Coefficient::AtPoints(self.points)
    }
}
