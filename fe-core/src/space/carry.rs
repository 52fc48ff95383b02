//! Carrying spaces and functions to a refined mesh.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Function, Number, Numbering, Recurring, Sites, Space, SpaceError, View, by_functionals,
};
use crate::dofs::{DofMap, Field};
use crate::element::{Element, ElementError, Family};
use crate::mesh::{Carry, Refinement, Relation};
use crate::reference::CellShape;

impl<const D: usize, K> Carry<D> for Space<D, K> {
    type Error = SpaceError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, SpaceError> {
        let numbering = refinement.relation.numbering(self.numbering())?;
        Ok(Self::with(refinement.mesh(), numbering))
    }
}

impl<const D: usize, K, T: Number> Carry<D> for Function<D, K, T> {
    type Error = SpaceError;

    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, SpaceError> {
        let space = self.space().carried(refinement)?;
        let mut values = vec![T::default(); space.len()];
        for fields in self.space().fields().iter().zip(space.fields()) {
            refinement.relation.interpolate(
                fields,
                1 + usize::from(T::COMPLEX),
                bytemuck::cast_slice(self.values()),
                bytemuck::cast_slice_mut(&mut values),
            );
        }
        space.function(values)
    }
}

/// The elements of a coarse numbering. Refinement brings no new shapes.
#[derive(Debug)]
struct SameElements(DofMap);

impl Family for SameElements {
    fn element(&self, shape: CellShape) -> Result<Arc<Element>, ElementError> {
        let element = self.0.elements().find(|element| element.shape() == shape);
        Ok(element.expect("a child has its parent's shape").clone())
    }
}

impl Relation {
    fn numbering(&self, coarse: &Numbering) -> Result<Numbering, SpaceError> {
        let mut parts = Vec::new();
        for (field, &shape) in coarse.fields.iter().zip(&coarse.shapes) {
            if field.dofs.on_facets().is_some() {
                let action = "be carried to a refined mesh; carry its facets, and make a new space";
                return Err(SpaceError::LivesOnFacets { action });
            }
            let support = self.cells(field.dofs.support(), "the function or space")?;
            let dofs = match field.dofs.is_global() {
                true => DofMap::global(&self.fine),
                false => DofMap::new(&support, &SameElements(field.dofs.clone())),
            };
            parts.push((dofs?, shape));
        }
        Numbering::new(parts)
    }

    /// Evaluates a field in each parent, and interpolates it in each child. An unknown has `parts`
    /// numbers, and those of `out` start at zero.
    fn interpolate(&self, fields: (&Field, &Field), parts: usize, values: &[f64], out: &mut [f64]) {
        let (coarse, fine) = fields;
        let (layout, width) = (self.fine.layout(), fine.components * parts);
        let out = &mut out[fine.offset * parts..];
        if !fine.dofs.is_nodal() {
            let mut source = Recurring::new(View::new(coarse, parts, values));
            let mut read = |Sites { position, xi, .. }: Sites, out: &mut [f64]| {
                let embedding = self.embedding_at(position);
                let xi: Vec<_> = xi.iter().map(|&xi| embedding.apply(xi)).collect();
                source.read(self.parent_at(position), &xi, out);
            };
            return by_functionals(fine, parts, &mut read, out);
        }
        let values = &values[coarse.offset * parts..];
        let mut done = vec![false; fine.dofs.len()];
        let mut tables = FxHashMap::default();
        for position in fine.dofs.support().positions().iter().map(|&p| p as usize) {
            let element = fine.dofs.element(layout.block_of(position));
            let embedding = self.embedding_at(position);
            let entry = tables.entry((element.shape(), embedding.key()));
            let table = entry.or_insert_with(|| {
                let points = element.points().iter().map(|&xi| embedding.apply(xi));
                element.basis().tabulate(&Vec::from_iter(points), 0)
            });
            let sources = coarse.dofs.cell_nodes(self.parent_at(position));
            for (point, &node) in fine.dofs.cell_nodes(position).iter().enumerate() {
                if std::mem::replace(&mut done[node as usize], true) {
                    continue;
                }
                let out = &mut out[node as usize * width..][..width];
                for (&source, basis) in sources.iter().zip(table.row(point, 0)) {
                    for (out, value) in out.iter_mut().zip(&values[source as usize * width..]) {
                        *out += basis * value;
                    }
                }
            }
        }
    }
}
