//! Moving a mesh by a function.

use super::{Function, Sampler};
use crate::mesh::{Mesh, MeshError};
use crate::shape::Vector;

impl<const D: usize> Mesh<D> {
    /// A copy with every point x moved to x + u(x), with the same groups and numbers of cells.
    ///
    /// A displacement of degree 1 keeps the types of the cells. Any other raises the geometry
    /// to its own degree as [`with_degree`](Self::with_degree) does, so that the move is exact up
    /// to degree 3, or 2 with prisms or pyramids; beyond, it is interpolated at the nodes. To keep
    /// straight cells, call `with_degree(1)` on the result.
    pub fn displace(&self, u: &Function<D, Vector>) -> Result<Self, MeshError> {
        let dofs = &u.space().fields()[0].dofs;
        let refuse = |reason: &str| {
            Err(MeshError::CannotGenerate {
                reason: reason.to_owned(),
            })
        };
        if !std::ptr::eq(&**self, &**dofs.mesh()) {
            return refuse(
                "the displacement belongs to another mesh; call `u.space().mesh().displace(&u)`",
            );
        }
        if !dofs.support().is_all() {
            return refuse(
                "the displacement is defined on a region only; give one on the whole mesh",
            );
        }
        if !dofs.is_continuous() {
            return refuse(
                "the displacement may jump between cells, which would tear the mesh; project it \
             into a `Lagrange` space",
            );
        }
        self.displaced(dofs.element(0).degree(), &|block, points| {
            let sampler = Sampler::new(dofs, block, points);
            Box::new(move |position| sampler.values(position, u.values(), D))
        })
    }
}
