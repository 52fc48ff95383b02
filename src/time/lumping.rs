//! Lumping, on the spaces where it makes sense.

use fe_core::form::BilinearForm;
use fe_core::internal::*;
use fe_core::space::{CsrMatrix, Fits, Space};

use super::{Lumping, TimeError};
use crate::Result;

/// The diagonal matrix that stands for a mass form, without constraints.
///
/// # Errors
///
/// If the unknowns are not values at nodes, or one of them would not get a positive mass.
pub fn lumped_mass<const D: usize, const E: usize, K, U, V, W>(
    mass: &BilinearForm<D, U, V, W>,
    space: &Space<E, K>,
    lumping: Lumping,
) -> Result<CsrMatrix>
where
    K: Fits<E, U, D> + Fits<E, V, D>,
{
    check(space, lumping)?;
    Ok(lumping.apply(&mass.assemble(space)?)?)
}

pub(super) fn check<const D: usize, K>(
    space: &Space<D, K>,
    lumping: Lumping,
) -> Result<(), TimeError> {
    for field in space.fields() {
        if !field.dofs.is_nodal() {
            return Err(TimeError::Unsuitable(
                "lumping needs unknowns that are values at nodes, as those of Lagrange elements \
                 are; keep the consistent mass",
            ));
        }
        if lumping == Lumping::ScaledDiagonal && field.dofs.elements().count() > 1 {
            return Err(TimeError::Unsuitable(
                "scaling the diagonal would move mass between cells of different types; use \
                 `Lumping::RowSums`, or keep the consistent mass",
            ));
        }
    }
    Ok(())
}
