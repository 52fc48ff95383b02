//! Carrying regions, spaces, functions and coefficients to the fine mesh.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{RefineError, Refinement, Relation};
use crate::assembly::{Coefficient, Values};
use crate::coefficient::{ByCell, ByRegion};
use crate::dofs::{DofMap, Field};
use crate::element::{Element, ElementError, Family};
use crate::mesh::{
    Cells, EntitySet, Facets, InteriorFacets, LocalEntity, Markers, Side, cell_list::vertex_set,
};
use crate::reference::CellShape;
use crate::space::{
    Function, Number, Numbering, Recurring, Sites, Space, SpaceError, View, by_functionals,
};

/// What [`Refinement::carry`] takes from the coarse mesh to the fine one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be carried to a refined mesh",
    note = "functions, spaces, regions, markers, `ByCell` and `ByRegion` can; for a vector with \
            one value for each cell use `carry_by_cell`"
)]
pub trait Carry<const D: usize>: Sized {
    #[doc(hidden)]
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError>;
}

impl<const D: usize> Carry<D> for Cells {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.cells(self, "the region")
    }
}

impl<const D: usize> Carry<D> for Facets {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.facets(self)
    }
}

impl<const D: usize> Carry<D> for InteriorFacets {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.interior_facets(self)
    }
}

impl<const D: usize> Carry<D> for EntitySet {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        refinement.relation.entity_set(self)
    }
}

impl<const D: usize, T> Carry<D> for Markers<T> {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        let relation = &refinement.relation;
        relation.check(self.mesh(), "the set of markers")?;
        Ok(self.on_pieces(&relation.fine, |entity| relation.pieces(self.dim(), entity)))
    }
}

impl<const D: usize, V> Carry<D> for ByCell<V> {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        Ok(Self(refinement.relation.piecewise(&self.0)?, self.1))
    }
}

impl<const D: usize, V> Carry<D> for ByRegion<V> {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        Ok(Self(refinement.relation.piecewise(&self.0)?, self.1))
    }
}

impl<const D: usize, K> Carry<D> for Space<D, K> {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
        let numbering = refinement.relation.numbering(self.numbering())?;
        Ok(Self::with(refinement.mesh(), numbering))
    }
}

impl<const D: usize, K, T: Number> Carry<D> for Function<D, K, T> {
    fn carried(&self, refinement: &Refinement<D>) -> Result<Self, RefineError> {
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
        Ok(space.function(values)?)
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
    /// The coarse position of the parent of the cell at a fine position.
    fn parent_at(&self, position: usize) -> usize {
        let parent = self.plan.parents[self.fine.layout().cell_at[position] as usize];
        self.coarse.layout().position_of[parent] as usize
    }

    fn pieces(&self, dim: usize, entity: LocalEntity) -> impl Iterator<Item = LocalEntity> {
        let parent = self.coarse.layout().cell_at[entity.position as usize] as usize;
        let pieces = self.plan.pieces(parent, dim, entity.index);
        pieces.map(|(cell, index)| LocalEntity {
            position: self.fine.layout().position_of[cell],
            index,
        })
    }

    fn sides(&self, Side { position, facet }: Side) -> impl Iterator<Item = Side> {
        let entity = LocalEntity {
            position,
            index: facet,
        };
        let pieces = self.pieces(self.fine.cell_dim() - 1, entity);
        pieces.map(|piece| Side {
            position: piece.position,
            facet: piece.index,
        })
    }

    pub(super) fn cells(&self, cells: &Cells, what: &'static str) -> Result<Cells, RefineError> {
        self.check(cells.mesh(), what)?;
        if cells.is_all() {
            return Ok(Cells::all(&self.fine));
        }
        let children = cells.indices().flat_map(|cell| self.plan.children(cell));
        let positions = children.map(|cell| self.fine.layout().position_of[cell]);
        Ok(Cells::new(&self.fine, positions.collect()))
    }

    pub(super) fn facets(&self, facets: &Facets) -> Result<Facets, RefineError> {
        self.check(facets.mesh(), "the region")?;
        let sides = facets.sides().iter().flat_map(|&side| self.sides(side));
        Ok(Facets::new(&self.fine, sides.collect()))
    }

    fn interior_facets(&self, facets: &InteriorFacets) -> Result<InteriorFacets, RefineError> {
        self.check(facets.mesh(), "the region")?;
        let mut pairs = Vec::new();
        for pair in facets.pairs() {
            let [plus, minus] = pair.map(|side| {
                let mut sides: Vec<_> = self.sides(side).collect();
                sides.sort_by_key(|&side| vertex_set(self.fine.side_vertices(side)));
                sides
            });
            pairs.extend(plus.into_iter().zip(minus).map(<[Side; 2]>::from));
        }
        Ok(InteriorFacets::new(&self.fine, pairs))
    }

    fn entity_set(&self, set: &EntitySet) -> Result<EntitySet, RefineError> {
        self.check(set.mesh(), "the region")?;
        let occurrences = set.occurrences().iter();
        let pieces = occurrences.flat_map(|&entity| self.pieces(set.dim(), entity));
        Ok(EntitySet::new(&self.fine, set.dim(), pieces.collect()))
    }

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

    fn numbering(&self, coarse: &Numbering) -> Result<Numbering, RefineError> {
        let mut parts = Vec::new();
        for (field, &shape) in coarse.fields.iter().zip(&coarse.shapes) {
            if field.dofs.on_facets().is_some() {
                let action = "be carried to a refined mesh; carry its facets, and make a new space";
                return Err(SpaceError::LivesOnFacets { action }.into());
            }
            let support = self.cells(field.dofs.support(), "the function or space")?;
            let dofs = match field.dofs.is_global() {
                true => DofMap::global(&self.fine),
                false => DofMap::new(&support, &SameElements(field.dofs.clone())),
            };
            parts.push((dofs.map_err(SpaceError::from)?, shape));
        }
        Ok(Numbering::new(parts)?)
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
                let embedding = &self.plan.child(layout.cell_at[position] as usize).embedding;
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
            let embedding = &self.plan.child(layout.cell_at[position] as usize).embedding;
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
