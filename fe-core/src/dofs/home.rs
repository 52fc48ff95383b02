//! Numberings whose nodes do not belong to cells: on facets, or one for the whole mesh.

use std::sync::Arc;

use super::{ABSENT, DofMap, Inner, OnFacets};
use crate::element::{Discontinuous, ElementError};
use crate::mesh::{Cells, Facets, MeshData};

/// What the nodes of a numbering belong to.
pub(super) enum Home {
    Cells,
    /// To whatever visits cells, the field lives on none of them.
    Facets(Box<OnFacets>),
    /// Every cell has the one node, whose function is 1.
    Mesh,
}

impl Home {
    pub fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Cells, Self::Cells) | (Self::Mesh, Self::Mesh) => true,
            (Self::Facets(a), Self::Facets(b)) => a.same_as(b),
            _ => false,
        }
    }
}

impl DofMap {
    /// The numbering of the constants.
    pub(crate) fn global(mesh: &Arc<MeshData>) -> Result<Self, ElementError> {
        Ok(Self(Arc::new(Inner {
            len: 1,
            home: Home::Mesh,
            ..everywhere(mesh, 0)?
        })))
    }

    /// The numbering of a field on facets, as a part of spaces on the mesh that has them.
    pub(crate) fn of_facets(home: OnFacets) -> Result<Self, ElementError> {
        let mesh = &home.facets.mesh().clone();
        Ok(Self(Arc::new(Inner {
            support: Cells::none(mesh),
            len: home.own.len(),
            points: home.own.points().to_vec().into(),
            home: Home::Facets(Box::new(home)),
            ..everywhere(mesh, ABSENT)?
        })))
    }

    /// Whether there is one node, for the whole mesh.
    pub fn is_global(&self) -> bool {
        matches!(self.0.home, Home::Mesh)
    }

    /// For a field on facets, the same nodes on a mesh whose cells are those facets. Such a field
    /// has an empty [`support`](Self::support) on the mesh that it was made on.
    pub fn on_facet_mesh(&self) -> Option<&Self> {
        Some(&self.on_facets()?.own)
    }

    /// For a field on facets, those facets. Side `i` is cell `i` of the mesh of
    /// [`on_facet_mesh`](Self::on_facet_mesh), with its vertices in the same order.
    pub fn facets(&self) -> Option<&Facets> {
        Some(&self.on_facets()?.facets)
    }

    pub(crate) fn on_facets(&self) -> Option<&OnFacets> {
        match &self.0.home {
            Home::Facets(home) => Some(home),
            _ => None,
        }
    }

    /// The degree of the functions on the cells of a block, or on their facets.
    pub(crate) fn degree_in(&self, block: usize) -> usize {
        (self.on_facets()).map_or_else(|| self.element(block).degree(), OnFacets::degree)
    }
}

/// A constant on each cell, all of which have this node.
fn everywhere(mesh: &Arc<MeshData>, node: u32) -> Result<Inner, ElementError> {
    let dofs = DofMap::new(&Cells::all(mesh), &Discontinuous(0))?;
    let mut inner = Arc::into_inner(dofs.0).expect("the numbering is new");
    (inner.nodes.iter_mut().flatten()).for_each(|nodes| nodes.fill(node));
    Ok(inner)
}
