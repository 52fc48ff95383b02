//! The words in which forms are written.

pub use fe_core::language::operators::*;
pub use fe_core::shape::{FacetPoint, InteriorFacetPoint, Linear, Matrix, Point, Scalar, Vector};

pub use crate::attributes::{
    bilinear_form, energy_form, form_fn, functional, linear_form, residual_form,
};
pub use crate::{matrix, vector};
