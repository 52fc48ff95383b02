//! Forms, meshes, elements, spaces and assembly for weakform.

pub mod dofs;
pub mod element;
pub mod mesh;
pub mod reference;
