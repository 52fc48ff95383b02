//! Sets of cells, facets, edges and vertices, of which each rank holds its share.
//!
//! They are types of their own because most of what can be done with a serial set, such as taking
//! its boundary, would be wrong for a share.

use std::borrow::Borrow;

use fe_core::assembly::Domain;
use fe_core::internal::*;
use weakform::form::Region;
use weakform::mesh::{self as local, GroupId, MeshError};
use weakform::shape::{FacetPoint, Point};

use super::Mesh;
use crate::Result;

/// Cells of a distributed mesh.
#[derive(Clone, Debug)]
pub struct Cells(local::Cells);

/// Facets of a distributed mesh. Each belongs to the rank of the cell from which it is seen.
#[derive(Clone, Debug)]
pub struct Facets(local::Facets);

/// Edges or vertices of a distributed mesh.
#[derive(Clone, Debug)]
pub struct EntitySet(Option<local::EntitySet>);

impl<const D: usize> Mesh<D> {
    /// The facets that belong to one cell only.
    pub fn boundary(&self) -> Facets {
        Facets(self.part.boundary.clone())
    }

    /// The cells of a group, by name or number.
    pub fn cells<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<Cells> {
        self.some_cells(self.local.cells(group))
    }

    /// The cells whose centre satisfies the condition.
    pub fn cells_where(&self, condition: impl Fn([f64; D]) -> bool) -> Result<Cells> {
        self.some_cells(
            self.local
                .cells_where(|x| !self.part.is_idle && condition(x)),
        )
    }

    /// The facets of a group, by name or number, with the normals that they have in a serial mesh.
    pub fn facets<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<Facets> {
        self.some_facets(self.local.facets(group))
    }

    /// The facets of the boundary whose vertices all satisfy the condition.
    pub fn facets_where(&self, condition: impl Fn([f64; D]) -> bool) -> Result<Facets> {
        let is_outer = |side| self.part.boundary.sides().binary_search(&side).is_ok();
        let outer = self.local.facets_where(condition).and_then(|facets| {
            let reason = "no facet of the boundary satisfies the condition".into();
            let outer = Some(facets.filter(is_outer)).filter(|outer| !outer.is_empty());
            outer.ok_or(MeshError::EmptySelection { reason })
        });
        self.some_facets(outer)
    }

    /// The edges of a group of dimension 1.
    pub fn edges<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<EntitySet> {
        Ok(EntitySet(self.share(self.local.edges(group))?))
    }

    /// The nodes of a group of dimension 0.
    pub fn vertices<'a>(&self, group: impl Into<GroupId<'a>>) -> Result<EntitySet> {
        Ok(EntitySet(self.share(self.local.vertices(group))?))
    }

    /// The vertices that satisfy the condition.
    pub fn vertices_where(&self, condition: impl Fn([f64; D]) -> bool) -> Result<EntitySet> {
        let found = self
            .local
            .vertices_where(|x| !self.part.is_idle && condition(x));
        Ok(EntitySet(self.share(found)?))
    }

    fn some_cells(&self, found: Result<local::Cells, MeshError>) -> Result<Cells> {
        let none = || local::Cells::none(&self.part.mesh);
        Ok(Cells(self.share(found)?.unwrap_or_else(none)))
    }

    fn some_facets(&self, found: Result<local::Facets, MeshError>) -> Result<Facets> {
        let none = || self.part.boundary.filter(|_| false);
        Ok(Facets(self.share(found)?.unwrap_or_else(none)))
    }

    /// A selection may be empty on some ranks, but not on all.
    fn share<T>(&self, found: Result<T, MeshError>) -> Result<Option<T>> {
        let is_empty = matches!(found, Err(MeshError::EmptySelection { .. }));
        let is_anywhere = self.part.world.any(!is_empty);
        (self.part.world).agree(if is_empty && is_anywhere {
            Ok(None)
        } else {
            found.map(Some)
        })
    }
}

macro_rules! sets {
    ($($set:ident: $($point:ident),*;)*) => {$(
        impl $set {
            /// Those in either set.
            pub fn union(&self, other: &Self) -> Result<Self> {
                Ok(Self(self.0.union(&other.0)?))
            }
        }

        $(impl Region<$point> for $set {
            fn domain(&self) -> Domain {
                Domain::$set(self.0.clone())
            }
        })*

        impl<const D: usize> Place<D> for $set {
            type Local = local::$set;

            fn local(&self) -> Option<&Self::Local> {
                (!self.0.is_empty()).then_some(&self.0)
            }
        }
    )*};
}
sets! {
    Cells: Point;
    Facets: Point, FacetPoint;
}

/// Lets [`ByRegion::new`](weakform::coefficient::ByRegion::new) take distributed cells.
impl Borrow<local::Cells> for Cells {
    fn borrow(&self) -> &local::Cells {
        &self.0
    }
}

impl Borrow<local::Cells> for &Cells {
    fn borrow(&self) -> &local::Cells {
        &self.0
    }
}

/// Where a value is prescribed: [`Facets`], [`Cells`], an [`EntitySet`], or the position of a node.
pub trait Place<const D: usize> {
    #[doc(hidden)]
    type Local: weakform::space::Place<D>;

    /// Whether ranks that do not have it fail to find it.
    #[doc(hidden)]
    const IS_SOUGHT: bool = false;

    #[doc(hidden)]
    fn local(&self) -> Option<&Self::Local>;
}

impl<const D: usize> Place<D> for EntitySet {
    type Local = local::EntitySet;

    fn local(&self) -> Option<&Self::Local> {
        self.0.as_ref()
    }
}

impl<const D: usize> Place<D> for [f64; D] {
    type Local = Self;
    const IS_SOUGHT: bool = true;

    fn local(&self) -> Option<&Self> {
        Some(self)
    }
}

impl<const D: usize, P: Place<D>> Place<D> for &P {
    type Local = P::Local;
    const IS_SOUGHT: bool = P::IS_SOUGHT;

    fn local(&self) -> Option<&Self::Local> {
        P::local(self)
    }
}
