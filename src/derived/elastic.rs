//! Small strains and the stresses of an isotropic solid.
//!
//! A form of one dimension is not generic. `#[inline]` has it compiled only where it is used.

use fe_core::assembly::Coefficient;
use fe_core::coefficient::IntoCoefficient;
use fe_core::form::Functional;
use fe_core::space::Function;

use crate::vocabulary::*;

/// Jacobi's method converges quadratically, and takes a 3 by 3 matrix to rounding in four sweeps of
/// three rotations. One more is a margin.
const ROTATIONS: usize = 15;

/// A displacement with its material. Each method gives a functional, which can be probed,
/// integrated, or made into a function with [`Derive`](super::Derive).
///
/// Tensors are 3 by 3 in the plane too, so that they hold εzz of plane stress and σzz of plane
/// strain. λ and μ are those of the solid, as for the [forms](crate::forms) of the same names, and
/// may be any coefficient.
#[derive(Clone, Debug)]
pub struct Elastic<const D: usize> {
    u: Stored,
    lambda: Stored,
    mu: Stored,
    /// Whether σzz is zero.
    is_thin: bool,
}

/// A coefficient whose shape has been checked.
#[derive(Clone, Debug)]
struct Stored(Coefficient);

impl<const D: usize, S> IntoCoefficient<D, S> for Stored {
    fn into_coefficient(self) -> Coefficient {
        self.0
    }
}

impl<const D: usize> Elastic<D> {
    fn new(
        u: impl IntoCoefficient<D, Vector>,
        lambda: impl IntoCoefficient<D, Scalar>,
        mu: impl IntoCoefficient<D, Scalar>,
        is_thin: bool,
    ) -> Self {
        Self {
            u: Stored(u.into_coefficient()),
            lambda: Stored(lambda.into_coefficient()),
            mu: Stored(mu.into_coefficient()),
            is_thin,
        }
    }
}

impl Elastic<3> {
    /// A body in three dimensions.
    pub fn solid(
        u: &Function<3, Vector>,
        lambda: impl IntoCoefficient<3, Scalar>,
        mu: impl IntoCoefficient<3, Scalar>,
    ) -> Self {
        Self::new(u, lambda, mu, false)
    }
}

impl Elastic<2> {
    /// A thin plate: σzz = 0, and εzz = −λ (εxx + εyy) / (λ + 2μ).
    pub fn plane_stress(
        u: &Function<2, Vector>,
        lambda: impl IntoCoefficient<2, Scalar>,
        mu: impl IntoCoefficient<2, Scalar>,
    ) -> Self {
        Self::new(u, lambda, mu, true)
    }

    /// A long body: εzz = 0, and σzz = λ (εxx + εyy).
    pub fn plane_strain(
        u: &Function<2, Vector>,
        lambda: impl IntoCoefficient<2, Scalar>,
        mu: impl IntoCoefficient<2, Scalar>,
    ) -> Self {
        Self::new(u, lambda, mu, false)
    }
}

macro_rules! quantities {
    ($dim:literal, $module:ident, $vector:ty, $matrix:ty) => {
        quantities! { @each $dim, $module:
            /// The strain ε = (∇u + ∇uᵀ) / 2, with tensor shear: half of the engineering one.
            strain -> $matrix;
            /// The stress σ = λ tr ε I + 2μ ε.
            stress -> $matrix;
            /// The eigenvalues of the stress, largest first. In the plane, σzz is among them.
            principal_stresses -> $vector;
            /// The von Mises stress, σzz included.
            von_mises_stress -> Scalar;
        }
    };
    (@each $dim:literal, $module:ident: $($(#[$doc:meta])* $name:ident -> $shape:ty;)*) => {
        impl Elastic<$dim> {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(&self) -> Functional<$dim, $shape, Point> {
                let Self { u, lambda, mu, is_thin } = self.clone();
                $module::$name(u, lambda, mu, is_thin)
            }
        )*}
    };
}
quantities!(2, plane, Vector<3>, Matrix<3, 3>);
quantities!(3, solid, Vector, Matrix);

mod plane {
    use super::{principal_values, von_mises};
    use crate::vocabulary::*;

    #[form_fn(dim = 2)]
    fn hooke(u: Vector, lambda: Scalar, mu: Scalar, is_thin: bool) -> Matrix<3, 3> {
        let reduced = if is_thin {
            2.0 * lambda * mu / (lambda + 2.0 * mu)
        } else {
            lambda
        };
        let s = 2.0 * mu * sym(grad(u)) + reduced * div(u) * identity();
        let zz = if is_thin { 0.0 } else { lambda * div(u) };
        matrix![s[0][0], s[0][1], 0.0; s[1][0], s[1][1], 0.0; 0.0, 0.0, zz]
    }

    #[functional(dim = 2)]
    #[inline]
    pub fn strain(w: Point, u: Vector, lambda: Scalar, mu: Scalar, is_thin: bool) -> Matrix<3, 3> {
        let e = sym(grad(u));
        let zz = if is_thin {
            -lambda * div(u) / (lambda + 2.0 * mu)
        } else {
            0.0
        };
        matrix![e[0][0], e[0][1], 0.0; e[1][0], e[1][1], 0.0; 0.0, 0.0, zz]
    }

    #[functional(dim = 2)]
    #[inline]
    pub fn stress(w: Point, u: Vector, lambda: Scalar, mu: Scalar, is_thin: bool) -> Matrix<3, 3> {
        hooke(u, lambda, mu, is_thin)
    }

    #[functional(dim = 2)]
    #[inline]
    pub fn principal_stresses(
        w: Point,
        u: Vector,
        lambda: Scalar,
        mu: Scalar,
        is_thin: bool,
    ) -> Vector<3> {
        principal_values(hooke(u, lambda, mu, is_thin))
    }

    #[functional(dim = 2)]
    #[inline]
    pub fn von_mises_stress(w: Point, u: Vector, lambda: Scalar, mu: Scalar, is_thin: bool) -> f64 {
        von_mises(hooke(u, lambda, mu, is_thin))
    }
}

/// These take the parameters of the plane, whether they need them or not.
mod solid {
    use super::{principal_values, von_mises};
    use crate::vocabulary::*;

    #[form_fn(dim = 3)]
    fn hooke(u: Vector, lambda: Scalar, mu: Scalar) -> Matrix {
        2.0 * mu * sym(grad(u)) + lambda * div(u) * identity()
    }

    #[functional(dim = 3)]
    #[inline]
    pub fn strain(w: Point, u: Vector, _lambda: Scalar, _mu: Scalar, _is_thin: bool) -> Matrix {
        sym(grad(u))
    }

    #[functional(dim = 3)]
    #[inline]
    pub fn stress(w: Point, u: Vector, lambda: Scalar, mu: Scalar, _is_thin: bool) -> Matrix {
        hooke(u, lambda, mu)
    }

    #[functional(dim = 3)]
    #[inline]
    pub fn principal_stresses(
        w: Point,
        u: Vector,
        lambda: Scalar,
        mu: Scalar,
        _is_thin: bool,
    ) -> Vector {
        principal_values(hooke(u, lambda, mu))
    }

    #[functional(dim = 3)]
    #[inline]
    pub fn von_mises_stress(
        w: Point,
        u: Vector,
        lambda: Scalar,
        mu: Scalar,
        _is_thin: bool,
    ) -> f64 {
        von_mises(hooke(u, lambda, mu))
    }
}

/// √(3/2 dev σ : dev σ) of a symmetric tensor, in a functional of your own.
#[form_fn]
pub fn von_mises(stress: Matrix<3, 3>) -> Scalar {
    let deviator = dev(stress);
    (1.5 * inner(deviator, deviator)).sqrt()
}

/// The eigenvalues of the symmetric part of a tensor, largest first, in a functional of your own.
///
/// They come from Jacobi's rotations. The roots of the cubic would lose half their digits where two
/// are equal, as in simple tension.
#[form_fn]
pub fn principal_values(tensor: Matrix<3, 3>) -> Vector<3> {
    let s = sym(tensor);
    let (mut a, mut b, mut c) = (s[0][0], s[1][1], s[2][2]);
    let (mut ab, mut bc, mut ca) = (s[0][1], s[1][2], s[2][0]);
    for _ in 0..ROTATIONS {
        // Scaled, so that the squares neither overflow nor vanish.
        let size = (b - a).abs() + ab.abs() + f64::MIN_POSITIVE;
        let (gap, shear) = ((b - a) / size, 2.0 * ab / size);
        let divisor = gap.abs() + (gap * gap + shear * shear).sqrt() + f64::MIN_POSITIVE;
        let tan = shear / divisor.copysign(gap);
        let cos = (1.0 + tan * tan).sqrt().recip();
        // The rotation clears `ab`. The axes then move up by one, so that the next clears `bc`.
        (a, b, c) = (b + tan * ab, c, a - tan * ab);
        (ab, bc, ca) = (cos * (bc + tan * ca), cos * (ca - tan * bc), 0.0 * ab);
    }
    let (low, high) = (a.min(b), a.max(b));
    vector![high.max(c), low.max(high.min(c)), low.min(c)]
}
