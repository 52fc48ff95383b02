//! Choosing the cells to refine.

use std::sync::Arc;

use super::{RefineError, check_mesh};
use crate::mesh::{Cells, MeshData};

/// Cells to refine: a region, or an array, slice or vector of indices in the mesh's own order.
pub trait MarkedCells {
    #[doc(hidden)]
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError>;
}

impl MarkedCells for Cells {
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError> {
        check_mesh(mesh, self.mesh(), "the marked region")?;
        Ok(self.indices().collect())
    }
}

impl MarkedCells for [usize] {
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError> {
        let count = mesh.cell_count();
        match self.iter().find(|&&index| index >= count) {
            Some(&index) => Err(RefineError::NoSuchCell { index, count }),
            None if self.is_empty() => Err(RefineError::NothingMarked),
            None => Ok(self.to_vec()),
        }
    }
}

impl<const N: usize> MarkedCells for [usize; N] {
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError> {
        self[..].marked_in(mesh)
    }
}

impl MarkedCells for Vec<usize> {
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError> {
        self[..].marked_in(mesh)
    }
}

impl<M: MarkedCells + ?Sized> MarkedCells for &M {
    fn marked_in(&self, mesh: &Arc<MeshData>) -> Result<Vec<usize>, RefineError> {
        (**self).marked_in(mesh)
    }
}

/// Dörfler's marking: the fewest cells whose indicators add up to `fraction` of the sum of all.
///
/// The indicators are *squared* errors, one for each cell, as `integrate_by_cell` gives them. The
/// result holds increasing indices, and is empty only if every indicator is zero. Of cells with
/// equal indicators the earlier are taken first.
///
/// ```
/// use fe_core::mesh::mark_dorfler;
///
/// assert_eq!(mark_dorfler(&[1.0, 3.0, 2.0, 4.0], 0.5)?, [1, 3]);
/// # Ok::<(), fe_core::mesh::RefineError>(())
/// ```
pub fn mark_dorfler(indicators: &[f64], fraction: f64) -> Result<Vec<usize>, RefineError> {
    if !(fraction > 0.0 && fraction <= 1.0) {
        return Err(RefineError::Fraction { fraction });
    }
    let is_valid = |value: &f64| value.is_finite() && *value >= 0.0;
    if let Some(index) = indicators.iter().position(|value| !is_valid(value)) {
        let value = indicators[index];
        return Err(RefineError::Indicator { index, value });
    }
    let mut cells = Vec::from_iter((0..indicators.len()).filter(|&cell| indicators[cell] > 0.0));
    cells.sort_by(|&a, &b| indicators[b].total_cmp(&indicators[a]));
    let Some(&worst) = cells.first() else {
        return Ok(cells);
    };
    // Scaled so that no sum overflows, and summed from the small end so that none is absorbed.
    let share = |&cell: &usize| indicators[cell] / indicators[worst];
    let mut spare = (1.0 - fraction) * cells.iter().rev().map(share).sum::<f64>();
    while let [_, .., last] = cells[..]
        && share(&last) <= spare
    {
        spare -= share(&last);
        cells.pop();
    }
    cells.sort_unstable();
    Ok(cells)
}
