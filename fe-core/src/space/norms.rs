//! Integrals, norms and errors of a function.

use num_complex::Complex64;
use rayon::prelude::*;

use super::function::plain;
use super::sample::View;
use super::sampler::{Local, Sampler};
use super::{Components, Differentiable, Function, Number, SpaceError, Value, truncate, widen};
use crate::assembly::frame::measure_degree;
use crate::element::Mapping;
use crate::mesh::Position;
use crate::reference::Rule;
use crate::shape::Shape;

/// What the rule gains over twice the element's degree where the integrand is no polynomial. An
/// error is small where a rule of the element's own degree samples it, so that rule would flatter.
const EXTRA_DEGREE: usize = 8;

/// Cells to a task. It is fixed, so that sums do not depend on the number of threads.
const CHUNK: usize = 256;

/// The components of an exact solution or of its gradient at a point.
type Exact<'a> = &'a (dyn Fn(&[f64; 3]) -> Vec<Complex64> + Sync);

/// Writes the integrand, given the position and the function's value or gradient.
type Integrand<'a> = &'a (dyn Fn(&[f64; 3], &[f64], &mut [f64]) + Sync);

#[derive(Clone, Copy, PartialEq)]
enum Of {
    Value,
    Gradient,
}

/// All of these integrate over the region of the space. Norms of complex functions use the modulus.
/// Gradients are taken within each cell, so jumps between cells count for nothing.
impl<const D: usize, K: Shape, T: Number> Function<D, K, T> {
    /// The integral of each component.
    pub fn integral(&self) -> Result<K::Plain<D, T>, SpaceError> {
        Ok(plain::<D, K, T>(&integral(self.view())?))
    }

    /// The square root of ∫ |u|².
    pub fn l2_norm(&self) -> Result<f64, SpaceError> {
        distance(self.view(), Of::Value, None)
    }

    /// The square root of ∫ |∇u|².
    pub fn h1_seminorm(&self) -> Result<f64, SpaceError> {
        distance(self.view(), Of::Gradient, None)
    }

    /// The square root of ∫ |u|² + |∇u|².
    pub fn h1_norm(&self) -> Result<f64, SpaceError> {
        Ok(self.l2_norm()?.hypot(self.h1_seminorm()?))
    }

    /// The L2 norm of the difference from a closure of position.
    ///
    /// The rule's degree is twice the element's, plus 8.
    pub fn l2_error<V: Value<D, K>>(
        &self,
        exact: impl Fn([f64; D]) -> V + Sync,
    ) -> Result<f64, SpaceError> {
        distance(self.view(), Of::Value, Some(&erase(exact)))
    }

    /// The L2 norm of the difference between the gradient and a closure of position.
    ///
    /// For a vector field the closure returns one row for each component.
    pub fn h1_seminorm_error<G: Value<D, K::Gradient>>(
        &self,
        exact_gradient: impl Fn([f64; D]) -> G + Sync,
    ) -> Result<f64, SpaceError>
    where
        K: Differentiable,
    {
        distance(self.view(), Of::Gradient, Some(&erase(exact_gradient)))
    }

    /// The H1 norm of the difference from a function, given by its value and its gradient.
    pub fn h1_error<V: Value<D, K>, G: Value<D, K::Gradient>>(
        &self,
        exact: impl Fn([f64; D]) -> V + Sync,
        exact_gradient: impl Fn([f64; D]) -> G + Sync,
    ) -> Result<f64, SpaceError>
    where
        K: Differentiable,
    {
        Ok(self
            .l2_error(exact)?
            .hypot(self.h1_seminorm_error(exact_gradient)?))
    }
}

/// Norms by field: one number for each field of a mixed function, in the order of its space.
impl<const D: usize, K, T: Number> Function<D, K, T> {
    /// The [`l2_norm`](Self::l2_norm) of each field.
    pub fn l2_norms(&self) -> Result<Vec<f64>, SpaceError> {
        let norm = |view| distance(view, Of::Value, None);
        self.views().map(norm).collect()
    }

    /// The [`h1_seminorm`](Self::h1_seminorm) of each field.
    pub fn h1_seminorms(&self) -> Result<Vec<f64>, SpaceError> {
        let norm = |view| distance(view, Of::Gradient, None);
        self.views().map(norm).collect()
    }

    /// The [`h1_norm`](Self::h1_norm) of each field.
    pub fn h1_norms(&self) -> Result<Vec<f64>, SpaceError> {
        let pairs = self.l2_norms()?.into_iter().zip(self.h1_seminorms()?);
        Ok(pairs.map(|(value, slope)| value.hypot(slope)).collect())
    }
}

fn erase<const D: usize, V: Components>(
    exact: impl Fn([f64; D]) -> V + Sync,
) -> impl Fn(&[f64; 3]) -> Vec<Complex64> + Sync {
    move |x| widen(&exact(truncate(x)))
}

fn integral(view: View) -> Result<Vec<f64>, SpaceError> {
    let copy = |_: &[f64; 3], value: &[f64], out: &mut [f64]| out.copy_from_slice(value);
    integrate(
        view,
        Of::Value,
        &|degree, _| degree,
        view.value_width(),
        &copy,
        "the function",
    )
}

fn distance(view: View, of: Of, exact: Option<Exact>) -> Result<f64, SpaceError> {
    let square = |x: &[f64; 3], value: &[f64], out: &mut [f64]| {
        out[0] = match exact {
            None => value.iter().map(|part| part * part).sum(),
            Some(exact) => {
                let pairs = value.chunks_exact(view.parts).zip(exact(x));
                let imaginary = |parts: &[f64]| parts.get(1).copied().unwrap_or(0.0);
                pairs
                    .map(|(u, e)| (Complex64::new(u[0], imaginary(u)) - e).norm_sqr())
                    .sum()
            }
        }
    };
    let degree = |degree: usize, affine: bool| {
        let is_plain = of == Of::Value && view.dofs.mapping() == Mapping::Identity;
        let is_polynomial = exact.is_none() && (affine || is_plain);
        2 * degree + if is_polynomial { 0 } else { EXTRA_DEGREE }
    };
    let what = if exact.is_some() {
        "the difference from the exact solution"
    } else {
        "the function"
    };
    Ok(integrate(view, of, &degree, 1, &square, what)?[0].sqrt())
}

/// `degree` gives the integrand's degree from the element's, and from whether the cells are affine.
fn integrate(
    view: View,
    of: Of,
    degree: &dyn Fn(usize, bool) -> usize,
    outputs: usize,
    integrand: Integrand,
    what: &'static str,
) -> Result<Vec<f64>, SpaceError> {
    let mesh = view.dofs.mesh();
    let inputs = view.value_width()
        * if of == Of::Gradient {
            mesh.space_dim()
        } else {
            1
        };
    let mut total = vec![0.0; outputs];
    for (b, block) in mesh.layout().blocks.iter().enumerate() {
        let element = view.dofs.element(b);
        let degree = degree(element.degree(), block.affine) + measure_degree(mesh, block);
        let rule = Rule::new(element.shape(), degree);
        let sampler = Sampler::up_to(usize::from(of == Of::Gradient), view.dofs, b, &rule.points);
        let chunk = |start: usize| {
            let (mut input, mut local) = (vec![0.0; inputs], Local::default());
            let (mut term, mut sum) = (vec![0.0; outputs], vec![0.0; outputs]);
            let positions = start..block.positions.end.min(start + CHUNK);
            for position in positions.filter(|&position| view.covers(position)) {
                view.load(position, &mut local);
                for (q, weight) in rule.weights.iter().enumerate() {
                    let frame = sampler.frame(position, q);
                    match of {
                        Of::Value => sampler.value(&local, q, &mut input),
                        Of::Gradient => sampler.gradient(&local, q, &frame, &mut input),
                    }
                    integrand(&frame.x, &input, &mut term);
                    if !term.iter().all(|term| term.is_finite()) {
                        let at = Position::new(frame.x, mesh.space_dim());
                        return Err(SpaceError::NonFinite { what, at });
                    }
                    add(&mut sum, weight * frame.measure(), &term);
                }
            }
            Ok(sum)
        };
        let starts = block.positions.clone().into_par_iter().step_by(CHUNK);
        for sum in starts.map(chunk).collect::<Vec<_>>() {
            add(&mut total, 1.0, &sum?);
        }
    }
    Ok(total)
}

fn add(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
