//! A space as PETSc sees it.

use std::rc::Rc;

use fe_core::dofs::Field;
use weakform::space::CsrMatrix;

use super::Numbering;
use crate::Result;
use crate::mesh::Part;
use crate::petsc::{self, Index, Matrix, Scatter, Scope, Vector};

/// A space without its dimension and shapes in the type.
pub(crate) struct Layout {
    pub part: Rc<Part>,
    pub fields: Vec<Field>,
    pub numbering: Numbering,
    /// The global numbers, as PETSc's indices.
    pub indices: Vec<Index>,
    scatter: Scatter,
    zero: Vector,
    /// The unknowns at a node, if that is the same at all.
    block: usize,
}

impl Layout {
    pub fn new(part: &Rc<Part>, fields: &[Field]) -> Result<Self> {
        let numbering = Numbering::new(part, fields);
        petsc::index(numbering.len)?;
        let indices: Vec<_> = numbering.numbers.iter().map(|&n| n as Index).collect();
        let block = if let [field] = fields {
            field.components
        } else {
            1
        };
        let zero = Vector::new(
            Scope::All(part.world),
            &vec![0.0; numbering.owned().count()],
            block,
        )?;
        Ok(Self {
            part: part.clone(),
            fields: fields.to_vec(),
            scatter: Scatter::new(&zero, &indices)?,
            numbering,
            indices,
            zero,
            block,
        })
    }

    pub fn scope(&self) -> Scope {
        Scope::All(self.part.world)
    }

    /// The number of local unknowns.
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    /// The vector that has each owner's value.
    pub fn owned(&self, values: &[f64]) -> Result<Vector> {
        let owned: Vec<_> = self
            .numbering
            .owned()
            .map(|unknown| values[unknown])
            .collect();
        Vector::new(self.scope(), &owned, self.block)
    }

    /// The vector that has the sum of all ranks' shares.
    pub fn sum(&self, shares: &[f64]) -> Result<Vector> {
        let mut vector = self.zero.like()?;
        self.scatter.add(shares, &mut vector)?;
        Ok(vector)
    }

    /// The values of the local unknowns.
    pub fn spread(&self, vector: &Vector) -> Result<Vec<f64>> {
        self.scatter.spread(vector)
    }

    /// A matrix with room for the sum of local ones with this pattern. Entries that several ranks
    /// have are counted for each, which overstates only the shared rows.
    pub fn matrix(&self, local: &CsrMatrix) -> Result<Matrix> {
        let owners = &self.numbering.owners;
        let owned = self.numbering.owned().count() as f64;
        let room = |is_own: bool, limit: f64| -> Result<Vec<Index>> {
            let counts = local.outer_iterator().zip(owners).map(|(row, owner)| {
                let columns = row.indices().iter();
                columns
                    .filter(|&&j| (owners[j as usize] == *owner) == is_own)
                    .count() as f64
            });
            let sums = self.sum(&counts.collect::<Vec<_>>())?.values()?;
            Ok(sums.iter().map(|sum| sum.min(limit) as Index).collect())
        };
        let room = [
            room(true, owned)?,
            room(false, self.numbering.len as f64 - owned)?,
        ];
        Matrix::new(self.scope(), self.block, [&room[0], &room[1]])
    }
}
