//! What the code written by the attributes refers to. It changes without notice.

pub use core::convert::identity;
pub use fe_core::coefficient::IntoCoefficient;
pub use fe_core::form::{BilinearForm, EnergyForm, Form, Functional, LinearForm, ResidualForm};
pub use fe_core::internal::{Size, form_of};
pub use fe_core::kernel::{Arguments, Integrand, Kernel, Kind, Measure, Parameter, Signature};
pub use fe_core::language::*;
pub use fe_core::shape::Shape;
pub use num_complex::Complex64;

/// The shape of `-> f64`. An alias, so that errors name `Scalar` by its public path.
pub type Number = fe_core::shape::Scalar;
