//! The fields of a function without its type parameters, and what is shown of them.

use std::sync::Arc;

use fe_core::dofs::DofMap;
use fe_core::internal::*;
use fe_core::mesh::MeshData;
use fe_core::space::{Function, Number};

use crate::error::{PlotError, Result};
use crate::vector::{Vector, norm};

/// One field, real or complex.
#[derive(Clone)]
pub struct Field {
    /// For a field on facets, its numbering on their own mesh.
    pub dofs: DofMap,
    /// The unknowns at each node.
    unknowns: usize,
    /// The real parts of the unknowns and, if they are complex, their imaginary parts.
    parts: Vec<Arc<[f64]>>,
    pub rank: usize,
    /// The rows and columns of a value.
    pub extents: [usize; 2],
}

impl Field {
    pub fn all_of<const D: usize, K, T: Number>(function: &Function<D, K, T>) -> Vec<Self> {
        let space = function.space();
        let mut fields = Vec::new();
        for (field, shape) in space.fields().iter().zip(space.shapes()) {
            let values = &function.values()[field.offset..][..field.len()];
            let mut parts = vec![values.iter().map(|value| value.real()).collect()];
            if T::COMPLEX {
                parts.push(values.iter().map(|value| value.imaginary()).collect());
            }
            fields.push(Self {
                dofs: field.dofs.on_facet_mesh().unwrap_or(&field.dofs).clone(),
                unknowns: field.components,
                parts,
                rank: shape.rank,
                extents: shape.resolve(D).into(),
            });
        }
        fields
    }

    pub fn mesh(&self) -> &Arc<MeshData> {
        self.dofs.mesh()
    }

    pub fn components(&self) -> usize {
        self.extents[0] * self.extents[1]
    }

    pub fn is_complex(&self) -> bool {
        self.parts.len() > 1
    }

    /// The size below which a value is rounding error of the unknowns.
    pub fn noise(&self) -> f64 {
        // Other unknowns are moments or derivatives, in other units than the values.
        if !self.dofs.is_nodal() {
            return 0.0;
        }
        let values = self.parts.iter().flat_map(|part| part.iter());
        1e-13 * values.fold(0.0, |largest: f64, value| largest.max(value.abs()))
    }
}

/// What is taken of a complex number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    #[default]
    Real,
    Imaginary,
    Modulus,
}

/// What is shown of a field.
#[derive(Clone, Copy)]
pub struct Quantity<'a> {
    pub field: &'a Field,
    pub part: Part,
    /// Without one, a number is the norm of all components.
    pub component: Option<usize>,
    /// Its role, for errors.
    pub what: &'static str,
}

impl<'a> Quantity<'a> {
    /// Whether the number has a sign, and is a polynomial wherever the field is one.
    pub fn is_signed(&self) -> bool {
        self.part != Part::Modulus && (self.component.is_some() || self.field.components() == 1)
    }

    /// Its name, for a field of this name.
    pub fn label(&self, name: &str) -> String {
        let (field, dim) = (self.field, self.field.mesh().space_dim());
        let index = |k: usize, count| match count == dim {
            true => ["x", "y", "z"][k].to_owned(),
            false => k.to_string(),
        };
        let [rows, columns] = field.extents;
        let name = match (self.component, field.rank) {
            (Some(k), 1) => format!("{name}[{}]", index(k, rows)),
            (Some(k), 2) => {
                format!(
                    "{name}[{}, {}]",
                    index(k / columns, rows),
                    index(k % columns, columns)
                )
            }
            _ => name.to_owned(),
        };
        let name = match self.part {
            Part::Real if field.is_complex() => format!("Re {name}"),
            Part::Imaginary => format!("Im {name}"),
            _ => name,
        };
        if self.is_signed() {
            name
        } else {
            format!("|{name}|")
        }
    }

    /// Prepares for values at reference points of the cells of a block.
    pub fn at(self, block: usize, xi: &[[f64; 3]]) -> Samples<'a> {
        Samples {
            quantity: self,
            sampler: Sampler::new(&self.field.dofs, block, xi),
            count: xi.len(),
        }
    }

    /// The greatest length of its vectors at the nodes of the cells and of their elements.
    pub fn longest(self) -> Result<f64> {
        let mut longest: f64 = 0.0;
        for (index, block) in self.field.mesh().layout().blocks.iter().enumerate() {
            let nodes = self.field.dofs.element(index).points();
            let samples = self.at(index, &[block.cell_type.nodes(), nodes].concat());
            for position in block.positions.clone() {
                let vectors = samples.vectors(position)?;
                longest = vectors.into_iter().map(norm).fold(longest, f64::max);
            }
        }
        Ok(longest)
    }
}

/// A quantity at the same reference points of many cells. It is zero where the field has no cell.
pub struct Samples<'a> {
    quantity: Quantity<'a>,
    sampler: Sampler<'a>,
    count: usize,
}

impl Samples<'_> {
    /// The chosen part of every component at every point.
    fn components(&self, position: usize) -> Vec<f64> {
        let field = self.quantity.field;
        let part = |index: usize| match field.parts.get(index) {
            Some(values) if field.dofs.support().contains(position) => {
                self.sampler.values(position, values, field.unknowns)
            }
            _ => vec![0.0; self.count * field.components()],
        };
        match self.quantity.part {
            Part::Real => part(0),
            Part::Imaginary => part(1),
            Part::Modulus => part(0)
                .iter()
                .zip(part(1))
                .map(|(re, im)| re.hypot(im))
                .collect(),
        }
    }

    fn check(&self, position: usize, values: &[f64]) -> Result<()> {
        if values.iter().all(|value| value.is_finite()) {
            return Ok(());
        }
        Err(PlotError::NonFinite {
            what: self.quantity.what,
            cell: self.quantity.field.mesh().label_at(position),
        })
    }

    pub fn numbers(&self, position: usize) -> Result<Vec<f64>> {
        let (mut values, count) = (self.components(position), self.quantity.field.components());
        if count > 1 {
            let number = |value: &[f64]| match self.quantity.component {
                Some(k) => value[k],
                None => value
                    .iter()
                    .fold(0.0, |norm: f64, entry| norm.hypot(*entry)),
            };
            values = values.chunks_exact(count).map(number).collect();
        }
        self.check(position, &values)?;
        Ok(values)
    }

    /// The values of a field of at most three components. A scalar is a height, along z.
    pub fn vectors(&self, position: usize) -> Result<Vec<Vector>> {
        let (values, field) = (self.components(position), self.quantity.field);
        self.check(position, &values)?;
        let vector = |value: &[f64]| match field.rank {
            0 => [0.0, 0.0, value[0]],
            _ => [0, 1, 2].map(|a| value.get(a).copied().unwrap_or(0.0)),
        };
        Ok(values
            .chunks_exact(field.components())
            .map(vector)
            .collect())
    }
}
