//! Carrying piecewise constants to a refined mesh.

use super::{ByCell, ByRegion};
use crate::assembly::{Coefficient, Values};
use crate::mesh::{Carry, RefineError, Refinement, Relation};

impl<const D: usize, V> Carry<D> for ByCell<V> {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        Ok(Self(refinement.relation.piecewise(&self.0)?, self.1))
    }
}

impl<const D: usize, V> Carry<D> for ByRegion<V> {
    type Error = RefineError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        Ok(Self(refinement.relation.piecewise(&self.0)?, self.1))
    }
}

impl Relation {
    fn piecewise(&self, coefficient: &Coefficient) -> Result<Coefficient, RefineError> {
        let Coefficient::ByCell(_, values, covered) = coefficient else {
            unreachable!("values by cell and by region are stored by cell");
        };
        let covered = self.cells(covered, "the coefficient")?;
        let values = match values {
            Values::Real(values) => Values::Real(self.by_position(values).into()),
            Values::Complex(values) => Values::Complex(self.by_position(values).into()),
        };
        Ok(Coefficient::ByCell(self.fine.clone(), values, covered))
    }

    fn by_position<T: Copy>(&self, values: &[T]) -> Vec<T> {
        let width = values.len() / self.coarse.cell_count();
        let of_parent = |position| &values[self.parent_at(position) * width..][..width];
        let positions = 0..self.fine.cell_count();
        positions.flat_map(of_parent).copied().collect()
    }
}
