//! Writing meshes and fields as VTK's unstructured grids.

pub(crate) mod cell;
mod grid;
mod legacy;
mod piece;
mod regions;
#[cfg(test)]
mod tests;
pub(crate) mod xml;

use fe_core::dofs::DofMap;
use fe_core::element::Mapping;
use fe_core::internal::*;
use fe_core::mesh::MeshData;

use crate::WriteError;
pub(crate) use piece::Format;
pub use piece::Piece;
pub use regions::regions;
pub(crate) use xml::escape;

/// A real finite element function to write, given by its values at the nodes of a numbering.
#[derive(Clone, Copy, Debug)]
pub struct NodalField<'a> {
    /// What a viewer calls the field.
    pub name: &'a str,
    /// The numbering, on the mesh that is written or on some of its facets.
    pub dofs: &'a DofMap,
    /// The shape of a value, as in `Scalar::EXTENTS`.
    pub shape: Extents,
    /// The unknowns of one node after another. A vector in H(div) or H(curl) has one at each.
    pub values: &'a [f64],
}

/// Whether XML can carry a character in an attribute.
pub(crate) fn is_text(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

pub(crate) fn check_name(name: &str) -> Result<(), WriteError> {
    if name.trim().is_empty() || !name.chars().all(is_text) {
        return Err(WriteError::InvalidName { name: name.into() });
    }
    Ok(())
}

impl NodalField<'_> {
    fn value_components(&self) -> usize {
        self.shape.components(self.dofs.mesh().space_dim())
    }

    fn node_components(&self) -> usize {
        self.value_components() / Sampler::directions(self.dofs)
    }

    /// Whether it has one value on each cell, and is therefore written as cell data.
    fn is_constant(&self) -> bool {
        let dofs = self.dofs.on_facet_mesh().unwrap_or(self.dofs);
        dofs.mapping() == Mapping::Identity && dofs.elements().all(|e| e.degree() == 0)
    }

    pub(crate) fn check<'n>(
        &self,
        mesh: &MeshData,
        mut taken: impl Iterator<Item = &'n str>,
    ) -> Result<(), WriteError> {
        check_name(self.name)?;
        let (name, components) = (self.name.to_owned(), self.node_components());
        let (values, nodes) = (self.values.len(), self.dofs.len());
        if taken.any(|taken| taken == name) {
            return Err(WriteError::DuplicateName { name });
        }
        if !std::ptr::eq(&**self.dofs.mesh(), mesh) {
            return Err(WriteError::OtherMesh { name });
        }
        let is_whole = components * Sampler::directions(self.dofs) == self.value_components();
        if !is_whole || nodes.checked_mul(components) != Some(values) {
            return Err(WriteError::WrongLength {
                name,
                values,
                nodes,
                components,
            });
        }
        match self.values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(index) => Err(WriteError::NotFinite {
                name,
                component: index % components,
                value: self.values[index],
                x: self.dofs.points()[index / components][..mesh.space_dim()].to_vec(),
            }),
        }
    }
}
