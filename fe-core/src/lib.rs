//! Forms, meshes, elements, spaces and assembly for weakform. Use them through that crate.

pub mod assembly;
pub mod coefficient;
pub mod dofs;
pub mod element;
pub mod form;
pub mod internal;
pub mod kernel;
pub mod language;
pub mod memory;
pub mod mesh;
mod number;
pub mod reference;
pub mod shape;
pub mod simd;
pub mod space;
