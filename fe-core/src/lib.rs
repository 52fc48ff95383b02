//! Forms, meshes, elements, spaces and assembly for weakform.

pub mod assembly;
pub mod dofs;
pub mod element;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod language;
pub mod mesh;
mod number;
pub mod reference;
pub mod shape;
pub mod simd;
