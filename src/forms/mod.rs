//! Ready-made forms, and conversions between elastic constants.
//!
//! Each is a few lines written with the public attributes, so its source is a start for a form of
//! your own. The prelude leaves them out, which keeps their names free for yours.
//!
//! ```
//! use weakform::forms::{laplace, source};
//! use weakform::prelude::*;
//!
//! let mesh = Mesh::interval(0.0, 1.0, 4)?;
//! let space = Space::scalar(&mesh, Lagrange(2))?;
//! let fixed = Constraints::new(&space).fix(mesh.boundary(), 0.0)?;
//! let u = solve(&laplace(), &source(8.0), &fixed)?;
//! assert!((u.at([0.5])? - 1.0).abs() < 1e-12);
//! # Ok::<(), weakform::Error>(())
//! ```
//!
//! In the formulas, u and p are trial functions, v and q are test functions, n is the outward unit
//! normal, and ε(u) = (∇u + ∇uᵀ) / 2. The integral ∫ is over all cells and ∫_Γ over the boundary,
//! unless [`on`](crate::form::Form::on) chooses a region. Every parameter is a
//! [coefficient](crate::coefficient::IntoCoefficient), so it may vary in space.

mod elastic_constants;
mod flow;
mod loads;
mod masses;
mod solids;
mod transport;
mod weak;

pub use crate::error::ElasticError;
pub use elastic_constants::{Isotropic, plane_strain_stiffness, plane_stress_stiffness};
pub use flow::{convection, divergence, stokes, stokes_coupling};
pub use loads::{facet_source, pressure, source, traction, vector_source};
pub use masses::{facet_mass, facet_vector_mass, mass, matrix_mass, non_penetration, vector_mass};
pub use solids::{
    elasticity, neo_hookean, plane_strain, plane_stress, plane_voigt_elasticity,
    saint_venant_kirchhoff, voigt_elasticity,
};
pub use transport::{
    advection, anisotropic_diffusion, diffusion, laplace, transposed_advection, vector_advection,
    vector_laplace,
};
pub use weak::{
    elastic_nitsche, elastic_nitsche_load, nitsche, nitsche_load, penalty, penalty_load,
    vector_penalty, vector_penalty_load,
};
