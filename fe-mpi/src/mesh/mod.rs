//! A mesh whose cells are divided among the ranks.
//!
//! Each rank holds its own cells as an ordinary mesh, and no copy of another's. A rank without
//! cells holds a stand-in, so that spaces, functions and forms exist there too; nothing is ever
//! assembled on it.

mod distribute;
mod grid;
mod piece;
mod regions;

use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use fe_core::internal::*;
use rustc_hash::FxHashSet;
use weakform::mesh::{self as local, MeshData};

pub use regions::{Cells, EntitySet, Facets, Place};

use crate::directory::Directory;
use crate::world::{World, rank};
use crate::{Error, Result};
use piece::Piece;

/// Stands for the global number of a node that only one rank has, which needs none.
pub(crate) const PRIVATE: u64 = u64::MAX;

/// A mesh of which each rank holds some cells. Cloning is cheap.
///
/// Methods that return a `Result` are collective: all ranks call them, in the same order.
#[derive(Clone)]
pub struct Mesh<const D: usize> {
    pub(crate) local: local::Mesh<D>,
    pub(crate) part: Rc<Part>,
}

/// A distributed mesh of any dimension.
#[derive(Clone, Debug)]
pub enum AnyMesh {
    /// A mesh on a line.
    D1(Mesh<1>),
    /// A mesh in the plane.
    D2(Mesh<2>),
    /// A mesh in space.
    D3(Mesh<3>),
}

/// One rank's share of a mesh.
pub(crate) struct Part {
    pub world: World,
    pub mesh: Arc<MeshData>,
    /// Whether `mesh` is only a stand-in.
    pub is_idle: bool,
    /// For each node, a number that all ranks agree on if it may be a vertex of several.
    pub numbers: Vec<u64>,
    /// The facets on the boundary of the whole mesh.
    pub boundary: local::Facets,
    cell_count: u64,
}

/// Reads a mesh on rank 0, and [distributes](Mesh::distribute) it.
pub fn read_mesh<const D: usize>(path: impl AsRef<Path>) -> Result<Mesh<D>> {
    Mesh::distribute(|| Ok(weakform::io::read_mesh(path)?))
}

/// Like [`read_mesh`], in the dimension of the file.
pub fn read_any_mesh(path: impl AsRef<Path>) -> Result<AnyMesh> {
    let world = World::get()?;
    let whole = (rank() == 0).then(|| weakform::io::read_any_mesh(path));
    let whole = world.agree(whole.transpose())?.map(|m| m.data().clone());
    let dim = world.sum(whole.as_ref().map_or(0, |mesh| mesh.space_dim() as u32));
    let piece = distribute::hand_out(world, whole)?;
    Ok(match dim {
        1 => AnyMesh::D1(Mesh::of_piece(world, piece)?),
        2 => AnyMesh::D2(Mesh::of_piece(world, piece)?),
        _ => AnyMesh::D3(Mesh::of_piece(world, piece)?),
    })
}

impl<const D: usize> Mesh<D> {
    /// Partitions the mesh that `make` gives on rank 0, and hands out its cells and groups.
    pub fn distribute(make: impl FnOnce() -> weakform::Result<local::Mesh<D>>) -> Result<Self> {
        let world = World::get()?;
        let whole = world.agree((rank() == 0).then(make).transpose())?;
        let whole = whole.map(|mesh| mesh.data().clone());
        Self::of_piece(world, distribute::hand_out(world, whole)?)
    }

    fn of_piece(world: World, piece: Piece) -> Result<Self> {
        let is_idle = piece.is_idle();
        let (builder, numbers) = piece.unpack();
        Ok(Self::new(
            world,
            world.agree(builder.build())?,
            numbers,
            is_idle,
        ))
    }

    pub(crate) fn new(
        world: World,
        local: local::Mesh<D>,
        numbers: Vec<u64>,
        is_idle: bool,
    ) -> Self {
        let mut part = Part {
            world,
            mesh: local.data().clone(),
            is_idle,
            numbers,
            boundary: local.boundary(),
            cell_count: world.sum(if is_idle {
                0
            } else {
                local.cell_count() as u64
            }),
        };
        let cuts = part.cuts();
        part.boundary = (part.boundary).filter(|side| !is_idle && !cuts.contains(&side));
        let part = Rc::new(part);
        Self { local, part }
    }

    /// This rank's cells, as a mesh of their own, whose boundary includes the cuts between ranks.
    /// `None` if it has none.
    pub fn local(&self) -> Option<&local::Mesh<D>> {
        (!self.part.is_idle).then_some(&self.local)
    }

    pub(crate) fn local_or_stand_in(&self) -> &local::Mesh<D> {
        &self.local
    }

    /// The number of cells on all ranks.
    pub fn cell_count(&self) -> u64 {
        self.part.cell_count
    }

    /// The dimension of the cells.
    pub fn cell_dim(&self) -> usize {
        self.local.cell_dim()
    }

    /// Whether two coordinates are equal at the scale of this rank's cells.
    pub fn near(&self, a: f64, b: f64) -> bool {
        self.local.near(a, b)
    }
}

impl Part {
    /// Does some work if this rank has cells, and fails on all ranks if it fails on any.
    pub fn compute<T, E: Into<Error>>(
        &self,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Result<Option<T>> {
        self.world.agree((!self.is_idle).then(work).transpose())
    }

    /// Like [`compute`](Self::compute), for a search, which fails only if it does on every rank.
    pub fn seek<T, E: Into<Error>>(
        &self,
        search: impl FnOnce() -> Result<T, E>,
    ) -> Result<Option<T>> {
        let found = (!self.is_idle).then(search).transpose();
        match self.world.any(matches!(found, Ok(Some(_)))) {
            true => Ok(found.ok().flatten()),
            false => self.world.agree(found),
        }
    }

    /// The global number of a vertex of the cell at a position, or [`PRIVATE`].
    pub fn number(&self, position: usize, vertex: usize) -> u64 {
        let layout = self.mesh.layout();
        self.numbers[layout.node_at[layout.nodes(position)[vertex] as usize] as usize]
    }

    /// The sides whose facet another cell has too, among those between shared vertices.
    fn cuts(&self) -> FxHashSet<Side> {
        let (mut sides, mut keys) = (Vec::new(), Vec::new());
        for position in 0..self.mesh.cell_count() {
            let shape = self.mesh.layout().cell_type(position).shape();
            for (facet, vertices) in (0..).zip(shape.facets()) {
                let mut key = [PRIVATE; 4];
                for (number, &vertex) in key.iter_mut().zip(*vertices) {
                    *number = self.number(position, vertex.into());
                }
                if !key[..vertices.len()].contains(&PRIVATE) {
                    key.sort_unstable();
                    let position = position as u32;
                    sides.push(Side { position, facet });
                    keys.push(key);
                }
            }
        }
        let holders = Directory::new(self.world, &keys).holders();
        let shared = sides.into_iter().zip(holders).filter(|&(_, n)| n > 1);
        shared.map(|(side, _)| side).collect()
    }
}

impl<const D: usize> fmt::Debug for Mesh<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh")
            .field("cells", &self.cell_count())
            .field("local", &self.local())
            .finish()
    }
}
