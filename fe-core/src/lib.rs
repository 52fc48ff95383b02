//! Forms, meshes, elements, spaces and assembly for weakform.

pub mod dofs;
pub mod element;
#[doc(hidden)]
pub mod kernel;
pub mod mesh;
pub mod reference;
pub mod shape;
pub mod simd;
