//! What the solvers learn from a space and its constraints.

mod coarse;
mod modes;

use fe_core::dofs::Field;
use fe_core::internal::*;
use fe_core::space::{Constraints, CsrMatrix};
use fe_solvers::{CoarseSpace, Structure};
use num_complex::Complex64;

/// Describes the reduced system of these constraints to a solver: its fields and nodes, its
/// constants and rigid-body modes, and for a higher degree the space of degree 1 inside it.
pub fn structure<const D: usize, K>(
    constraints: &Constraints<D, K>,
) -> impl Structure + use<D, K> + 'static {
    let space = constraints.space();
    Subset {
        dimension: space.mesh().cell_dim(),
        fields: space.fields().to_vec(),
        shapes: space.shapes().to_vec(),
        unknowns: constraints.free_unknowns().collect(),
        // Conditions that contradict each other are reported by whatever reduces the system.
        expansion: constraints.operator().ok(),
    }
}

/// Some of the unknowns of a space, which determine the others.
struct Subset {
    dimension: usize,
    fields: Vec<Field>,
    shapes: Vec<Extents>,
    /// In ascending order.
    unknowns: Vec<usize>,
    /// Takes these unknowns to all those of the space. `None` if there is no coarser space.
    expansion: Option<CsrMatrix<Complex64>>,
}

impl Subset {
    fn field_of(&self, unknown: usize) -> usize {
        self.fields.partition_point(|field| field.offset <= unknown) - 1
    }

    /// Picks these unknowns from the values of one field, and gives zero to the other fields.
    fn pick(&self, field: &Field, values: &[f64]) -> Vec<f64> {
        let value = |unknown: usize| values.get(unknown.checked_sub(field.offset)?).copied();
        (self.unknowns.iter())
            .map(|&unknown| value(unknown).unwrap_or(0.0))
            .collect()
    }
}

impl Structure for Subset {
    fn dimension(&self) -> Option<usize> {
        Some(self.dimension)
    }

    fn parts(&self) -> Option<Vec<u32>> {
        let fields = self.unknowns.iter().map(|&i| self.field_of(i) as u32);
        (self.fields.len() > 1).then(|| fields.collect())
    }

    /// Fields with the same element share their nodes, as displacements and rotations do.
    fn nodes(&self) -> Option<Vec<u32>> {
        let first_node = |field: &Field| {
            let same = self.fields.iter().find(|f| f.dofs.same_as(&field.dofs));
            same.unwrap_or(field).offset
        };
        let firsts: Vec<_> = self.fields.iter().map(first_node).collect();
        let node = |&unknown: &usize| {
            let index = self.field_of(unknown);
            let field = &self.fields[index];
            (firsts[index] + (unknown - field.offset) / field.components) as u32
        };
        Some(self.unknowns.iter().map(node).collect())
    }

    fn near_null_space(&self) -> Option<Vec<Vec<f64>>> {
        let (mut constants, mut slopes) = (Vec::new(), Vec::new());
        for (field, &shape) in self.fields.iter().zip(&self.shapes) {
            constants.extend(modes::constants(field).map(|mode| self.pick(field, &mode)));
            slopes.extend(modes::slopes(field, shape).map(|mode| self.pick(field, &mode)));
        }
        constants.append(&mut slopes);
        constants.retain(|mode| mode.iter().any(|&value| value != 0.0));
        Some(constants)
    }

    fn coarse_space(&self) -> Option<CoarseSpace> {
        let (prolongation, unknowns) =
            coarse::degree_one(&self.fields, &self.unknowns, self.expansion.as_ref()?)?;
        let coarse = Self {
            dimension: self.dimension,
            fields: self.fields.clone(),
            shapes: self.shapes.clone(),
            unknowns,
            expansion: None,
        };
        Some(CoarseSpace::new(prolongation, coarse))
    }
}
