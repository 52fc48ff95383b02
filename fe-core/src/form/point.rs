//! A form's integrand at one point, on plain numbers: for a unit test, `dbg!` or a debugger.

use num_complex::Complex64;
use std::marker::PhantomData;

use super::{BilinearForm, EnergyForm, FormError, Functional, LinearForm, ResidualForm};
use crate::assembly::{AssemblyError, Coefficient, JetNumbers, Term};
use crate::kernel::{Input, KernelError, Kind, Parameter, Rank, Slot};
use crate::shape::{FacetPoint, InteriorFacetPoint, Matrix, Point, Scalar, Shape};
use crate::space::{Differentiable, Number, Value, pad, widen};

/// A field at one point: its value, and those of its derivatives that a form reads.
///
/// It stands for a trial or test function, or a coefficient, in a form's `integrand` method.
#[derive(Clone, Debug)]
pub struct Jet<const D: usize, S = Scalar, T = f64> {
    pub(crate) numbers: JetNumbers,
    types: PhantomData<fn(S, T)>,
}

impl<const D: usize, S, T> Jet<D, S, T> {
    /// A field of this value.
    pub fn new(value: impl Value<D, S, Number = T>) -> Self {
        Self {
            numbers: JetNumbers::of(&widen(&value), None),
            types: PhantomData,
        }
    }

    /// Adds the gradient. That of a vector has a row for each component.
    pub fn grad(self, gradient: impl Value<D, S::Gradient, Number = T>) -> Self
    where
        S: Differentiable,
    {
        self.with(widen(&gradient), |k| (k / D, 1 + k % D))
    }

    /// A field that jumps across an interior facet. Any other is the same on both sides.
    pub fn sides(plus: Self, minus: Self) -> Self {
        let ([plus, _], [_, minus]) = (plus.numbers.0, minus.numbers.0);
        Self {
            numbers: JetNumbers([plus, minus]),
            types: PhantomData,
        }
    }

    /// `slot` gives the component and the derivative that each number is.
    fn with(mut self, numbers: Vec<Complex64>, slot: impl Fn(usize) -> (usize, usize)) -> Self {
        for side in &mut self.numbers.0 {
            for (k, &number) in numbers.iter().enumerate() {
                let (component, derivative) = slot(k);
                side[component][derivative] = Some(number);
            }
        }
        self
    }
}

impl<const D: usize, T> Jet<D, Scalar, T> {
    /// Adds the symmetric matrix of second derivatives.
    pub fn hess(self, hessian: impl Value<D, Matrix, Number = T>) -> Self {
        self.with(widen(&hessian), |k| (0, 4 + 3 * (k / D) + k % D))
    }
}

impl JetNumbers {
    fn of(values: &[Complex64], derivatives: Option<Complex64>) -> Self {
        let jet = |&value| {
            std::array::from_fn(|derivative| {
                if derivative == 0 {
                    Some(value)
                } else {
                    derivatives
                }
            })
        };
        let side: Vec<_> = values.iter().map(jet).collect();
        Self([side.clone(), side])
    }

    fn of_coefficient(coefficient: &Coefficient, components: usize, x: [f64; 3]) -> Option<Self> {
        match coefficient {
            Coefficient::Jet(numbers) => Some(numbers.clone()),
            Coefficient::Constant(values) => Some(Self::of(values, Some(Complex64::ZERO))),
            Coefficient::Closure(closure, complex) => {
                let parts = 1 + usize::from(*complex);
                let mut numbers = vec![0.0; components * parts];
                closure(&[x], &mut numbers);
                let values = numbers
                    .chunks(parts)
                    .map(|z| Complex64::new(z[0], z.get(1).copied().unwrap_or(0.0)));
                Some(Self::of(&values.collect::<Vec<_>>(), None))
            }
            _ => None,
        }
    }

    fn get(&self, slot: Slot, field: &Parameter) -> Result<f64, String> {
        let Some(number) = self.0[slot.side][slot.component][slot.derivative] else {
            let derivative = if slot.derivative < 4 { "grad" } else { "hess" };
            return Err(format!(
                "it reads `{derivative}({})`; give it as in `Jet::new(..).{derivative}(..)`",
                field.name
            ));
        };
        Ok(if slot.imaginary { number.im } else { number.re })
    }
}

/// A real [`Jet`] of shape `K`, or a tuple of them for mixed fields.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `{K}` field at a point",
    note = "write `Jet::new(value).grad(gradient)` with real numbers, or a tuple of those for mixed fields"
)]
pub trait Jets<const D: usize, K> {
    #[doc(hidden)]
    fn numbers(&self) -> Vec<&JetNumbers>;
}

#[diagnostic::do_not_recommend]
impl<const D: usize, S> Jets<D, S> for Jet<D, S> {
    fn numbers(&self) -> Vec<&JetNumbers> {
        vec![&self.numbers]
    }
}

macro_rules! mixed {
    ($(($($shape:ident $index:tt),*))*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, $($shape),*> Jets<D, ($($shape),*)> for ($(Jet<D, $shape>),*) {
            fn numbers(&self) -> Vec<&JetNumbers> {
                vec![$(&self.$index.numbers),*]
            }
        }
    )*};
}
mixed! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, E 3)
    (A 0, B 1, C 2, E 3, F 4)
    (A 0, B 1, C 2, E 3, F 4, G 5)
}

/// The numbers in a form's `w`, from [`Point::at`], [`FacetPoint::at`] or [`InteriorFacetPoint::at`].
#[derive(Clone, Copy, Debug)]
pub struct PointData<const D: usize, W = Point> {
    geometry: Geometry,
    measure: PhantomData<W>,
}

#[derive(Clone, Copy, Debug)]
struct Geometry {
    dim: usize,
    x: [f64; 3],
    n: [f64; 3],
    h: Option<f64>,
}

impl<const D: usize, W> PointData<D, W> {
    fn new(x: [f64; D], n: [f64; D]) -> Self {
        Self {
            geometry: Geometry {
                dim: D,
                x: pad(&x),
                n: pad(&n),
                h: None,
            },
            measure: PhantomData,
        }
    }

    /// Adds the diameter `w.h`.
    pub fn h(mut self, h: f64) -> Self {
        self.geometry.h = Some(h);
        self
    }
}

impl Point {
    /// A `w` at the position `x`, for a form's `integrand` method.
    pub fn at<const D: usize>(x: [f64; D]) -> PointData<D, Self> {
        PointData::new(x, [0.0; D])
    }
}

impl FacetPoint {
    /// A `w` at the position `x` with the normal `n`, for a form's `integrand` method.
    pub fn at<const D: usize>(x: [f64; D], n: [f64; D]) -> PointData<D, Self> {
        PointData::new(x, n)
    }
}

impl InteriorFacetPoint {
    /// A `w` at the position `x` with the normal `n`, for a form's `integrand` method.
    pub fn at<const D: usize>(x: [f64; D], n: [f64; D]) -> PointData<D, Self> {
        PointData::new(x, n)
    }
}

impl<const D: usize, U, V, W, T: Number> BilinearForm<D, U, V, W, T> {
    /// The integrand at one point, with no mesh. The body runs once on `f64`.
    ///
    /// Coefficients must be constants, closures or [`Jet`]s.
    pub fn integrand(
        &self,
        u: &impl Jets<D, U>,
        v: &impl Jets<D, V>,
        w: PointData<D, W>,
    ) -> Result<T, FormError> {
        scalar(&self.terms, &u.numbers(), &v.numbers(), w.geometry)
    }
}

impl<const D: usize, U, V, W, T: Number> ResidualForm<D, U, V, W, T> {
    /// The integrand at one point, with no mesh. A sum that holds an energy has none.
    pub fn integrand(
        &self,
        u: &impl Jets<D, U>,
        v: &impl Jets<D, V>,
        w: PointData<D, W>,
    ) -> Result<T, FormError> {
        if let Some(term) = self
            .terms
            .iter()
            .find(|term| term.kernel.signature().kind == Kind::Energy)
        {
            let cause =
                "it is an energy, whose integrand has no test function; evaluate it on its own"
                    .into();
            return Err(AssemblyError::from(KernelError {
                form: term.kernel.signature().name,
                cause,
            })
            .into());
        }
        scalar(&self.terms, &u.numbers(), &v.numbers(), w.geometry)
    }
}

impl<const D: usize, V, W, T: Number> LinearForm<D, V, W, T> {
    /// The integrand at one point, with no mesh.
    pub fn integrand(&self, v: &impl Jets<D, V>, w: PointData<D, W>) -> Result<T, FormError> {
        scalar(&self.terms, &[], &v.numbers(), w.geometry)
    }
}

impl<const D: usize, U, W, T: Number> EnergyForm<D, U, W, T> {
    /// The density of the energy at one point, with no mesh.
    pub fn integrand(&self, u: &impl Jets<D, U>, w: PointData<D, W>) -> Result<T, FormError> {
        scalar(&self.terms, &u.numbers(), &u.numbers(), w.geometry)
    }
}

impl<const D: usize, S: Shape, W, T: Number> Functional<D, S, W, T> {
    /// The integrand at one point, with no mesh. Its fields must be constants, closures or [`Jet`]s.
    pub fn integrand(&self, w: PointData<D, W>) -> Result<S::Plain<D, T>, FormError> {
        let mut sum = vec![Complex64::ZERO; S::EXTENTS.components(D)];
        add_terms(&mut sum, &self.terms, &[], &[], w.geometry)?;
        Ok(S::plain::<D, T>(|i| T::narrow(sum[i])))
    }
}

fn scalar<T: Number>(
    terms: &[Term],
    trial: &[&JetNumbers],
    test: &[&JetNumbers],
    w: Geometry,
) -> Result<T, FormError> {
    let mut sum = [Complex64::ZERO];
    add_terms(&mut sum, terms, trial, test, w)?;
    Ok(T::narrow(sum[0]))
}

fn add_terms(
    sum: &mut [Complex64],
    terms: &[Term],
    trial: &[&JetNumbers],
    test: &[&JetNumbers],
    w: Geometry,
) -> Result<(), AssemblyError> {
    for term in terms {
        let (signature, plan) = (term.kernel.signature(), term.kernel.plan(Rank::Value)?);
        let refuse = |cause| KernelError {
            form: signature.name,
            cause,
        };
        let coefficient = |slot: Slot| {
            let field = &signature.coefficients[slot.field];
            let numbers = JetNumbers::of_coefficient(
                &term.coefficients[slot.field],
                field.extents.components(w.dim),
                w.x,
            )
            .ok_or_else(|| {
                format!(
                    "`{}` lives on a mesh; at one point, pass a constant, a closure or a `Jet`",
                    field.name
                )
            })?;
            let number = numbers.get(slot, field)?;
            if plan.sideless.contains(&slot.field)
                && numbers.get(Slot { side: 1, ..slot }, field)? != number
            {
                return Err(format!(
                    "`{}` has two values; choose with `jump`, `avg`, `plus` or `minus`",
                    field.name
                ));
            }
            Ok(number)
        };
        let input = |&input| match input {
            Input::Position(axis) => Ok(w.x[axis]),
            Input::Normal(axis) => Ok(w.n[axis]),
            Input::Diameter => {
                w.h.ok_or_else(|| "it reads `w.h`; give it as in `Point::at(..).h(0.1)`".into())
            }
            Input::Coefficient(slot) => coefficient(slot),
            Input::Trial(slot) => trial[slot.field].get(slot, &signature.trial[slot.field]),
            Input::Test(slot) => test[slot.field].get(slot, &signature.test[slot.field]),
        };
        let inputs = plan
            .inputs
            .iter()
            .map(input)
            .collect::<Result<Vec<_>, _>>()
            .map_err(refuse)?;
        for (output, value) in plan.outputs.iter().zip(plan.evaluate(&inputs)) {
            if !value.is_finite() {
                return Err(refuse(format!("its integrand is {value} at this point; look for a division by zero, or a root or logarithm of a negative number")).into());
            }
            sum[output.component] += term.scale
                * if output.imaginary {
                    Complex64::I * value
                } else {
                    value.into()
                };
        }
    }
    Ok(())
}
