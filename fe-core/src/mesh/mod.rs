//! Meshes and their regions.
//!
//! A [`Mesh`] keeps the user's numbering of nodes and cells: an *index* counts from 0 in that order,
//! and a *label* is the number in the file.
//!
//! ```
//! use fe_core::{mesh::Mesh, reference::CellType};
//!
//! let mesh = Mesh::rectangle([0.0, 0.0], [2.0, 1.0], [4, 2], CellType::Triangle3)?;
//! assert_eq!(mesh.cell_count(), 16);
//! assert_eq!(mesh.facets("top")?.len(), 4);
//! assert_eq!(mesh.facets_where(|[x, _]| mesh.near(x, 2.0))?.len(), 2);
//! # Ok::<(), fe_core::mesh::MeshError>(())
//! ```

// Computations visit the cells in another order, the `Layout`. A cell's index there is its
// *position*.

mod access;
mod algebra;
mod attributes;
mod bernstein;
mod builder;
mod cell_list;
mod closest;
mod curve;
mod data;
mod duplicates;
mod entities;
mod entity_set;
mod error;
mod facet_mesh;
mod generate;
mod geometry;
mod groups;
mod layout;
mod locate;
mod markers;
mod naming;
mod nearest;
mod position;
mod refine;
mod regions;
mod scan;
mod schedule;
mod select;
#[cfg(test)]
mod tests;
mod validate;
mod values;

use std::{ops::Deref, sync::Arc};

pub use attributes::DataArray;
pub use builder::MeshBuilder;
pub use data::MeshData;
pub use entity_set::EntitySet;
pub use error::MeshError;
pub use generate::{Diagonal, Extrusion, Mesher, Outline, OutlineError};
pub use groups::{Group, GroupId};
pub use markers::{Markable, MarkedEntity, MarkerValue, Markers};
pub use position::Position;
pub(crate) use refine::Relation;
pub use refine::{Carry, MarkedCells, RefineError, Refinement, mark_dorfler};
pub use regions::{Cells, Facets, InteriorFacets};
pub(crate) use schedule::Schedule;

pub(crate) use internal::*;

/// For [`crate::internal`].
pub(crate) mod internal {
    pub use super::closest::Closest;
    pub use super::entities::{Entities, FacetSides, Side};
    pub use super::entity_set::LocalEntity;
    pub use super::layout::{Block, Layout};
    pub use super::markers::StoredMarkers;
}

use crate::reference::CellType;
use cell_list::CellList;
use data::Source;
use geometry::{pad, truncate};

/// A valid mesh in a space of dimension `D`, as a cheap shared handle.
///
/// Its cells may have a lower dimension than `D`: they then form a curve or a surface.
#[derive(Clone, Debug)]
pub struct Mesh<const D: usize>(Arc<MeshData>);

/// A mesh whose dimension is known only at run time.
#[derive(Clone, Debug)]
pub enum AnyMesh {
    /// A mesh on a line.
    D1(Mesh<1>),
    /// A mesh in the plane.
    D2(Mesh<2>),
    /// A mesh in space.
    D3(Mesh<3>),
}

impl<const D: usize> Mesh<D> {
    /// A mesh of one type of cell. `nodes` lists, cell after cell, indices into `points`, in
    /// Gmsh's order. For several types of cell, or for groups, see [`MeshBuilder`].
    pub fn new(
        points: &[[f64; D]],
        cell_type: CellType,
        nodes: &[usize],
    ) -> Result<Self, MeshError> {
        let points = points.iter().map(|&x| pad(x)).collect();
        Self::from_source(Source::from_arrays(points, cell_type, nodes)?)
    }

    fn from_source(source: Source) -> Result<Self, MeshError> {
        MeshData::new(D, source).map(Self::wrap)
    }

    fn wrap(data: MeshData) -> Self {
        const { assert!(D >= 1 && D <= 3, "a mesh has 1, 2 or 3 dimensions") };
        Self(Arc::new(data))
    }

    /// The mesh without its dimension in the type.
    pub(crate) fn data(&self) -> &Arc<MeshData> {
        &self.0
    }

    /// A copy with every node moved by `map`, with the same numbering and groups.
    ///
    /// The copy is validated again, and a map that turns a cell over but not its neighbour is an
    /// error. The map may change the dimension, to bend a rectangle into a shell for instance.
    pub fn map_points<const E: usize>(
        &self,
        mut map: impl FnMut([f64; D]) -> [f64; E],
    ) -> Result<Mesh<E>, MeshError> {
        let mut source = self.source.clone();
        for x in &mut source.points {
            *x = pad(map(truncate(*x)));
        }
        let moved = Mesh::from_source(source)?;
        validate::check_untangled(self, &moved)?;
        Ok(moved)
    }
}

impl<const D: usize> Deref for Mesh<D> {
    type Target = MeshData;

    fn deref(&self) -> &MeshData {
        &self.0
    }
}

impl AnyMesh {
    /// The mesh without its dimension in the type.
    pub(crate) fn data(&self) -> &Arc<MeshData> {
        match self {
            Self::D1(mesh) => mesh.data(),
            Self::D2(mesh) => mesh.data(),
            Self::D3(mesh) => mesh.data(),
        }
    }
}

impl Deref for AnyMesh {
    type Target = MeshData;

    fn deref(&self) -> &MeshData {
        self.data()
    }
}
