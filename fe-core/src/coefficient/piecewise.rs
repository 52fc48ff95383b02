//! Coefficients that are constant on each cell.

use nalgebra::ComplexField;
use std::borrow::Borrow;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{CoefficientError, IntoCoefficient};
use crate::assembly::Coefficient;
use crate::mesh::{Cells, GroupId, Markers, Mesh};
use crate::space::{Components, Contains, Number, Value};

/// One [`Value`] `V` for each of some regions of cells. Cloning is cheap.
///
/// To use it on a cell that no region holds is an error, and not a zero.
#[derive(Clone, Debug)]
pub struct ByRegion<V = f64>(pub(crate) Coefficient, pub(crate) PhantomData<fn() -> V>);

/// One [`Value`] `V` for each cell of a mesh. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct ByCell<V = f64>(pub(crate) Coefficient, pub(crate) PhantomData<fn() -> V>);

impl<V: Components> ByRegion<V> {
    /// From pairs of a region and its value. Regions may overlap only if their values are equal.
    pub fn new(
        regions: impl IntoIterator<Item = (impl Borrow<Cells>, V)>,
    ) -> Result<Self, CoefficientError> {
        let (mut cells, mut values) = (Vec::new(), Vec::new());
        for (region, value) in regions {
            cells.push(region.borrow().clone());
            values.push(value);
        }
        Ok(Self(by_region(&cells, &flatten(&values))?, PhantomData))
    }

    /// From pairs of a group's name or number and its value:
    /// `ByRegion::groups(&mesh, [("steel", 50.0), ("brass", 110.0)])`.
    pub fn groups<'a, const D: usize>(
        mesh: &Mesh<D>,
        groups: impl IntoIterator<Item = (impl Into<GroupId<'a>>, V)>,
    ) -> Result<Self, CoefficientError> {
        let regions = groups
            .into_iter()
            .map(|(group, value)| Ok((mesh.cells(group)?, value)));
        Self::new(regions.collect::<Result<Vec<_>, CoefficientError>>()?)
    }

    /// From markers of cells. [`Markers::map`] turns a material into one of its properties.
    pub fn markers(markers: &Markers<V>) -> Result<Self, CoefficientError> {
        let covered = markers.cells_where(|_| true)?;
        let position_of = &markers.mesh().layout().position_of;
        let mut source = vec![NONE; position_of.len()];
        let mut values = vec![V::Number::default(); markers.len() * V::LEN];
        for (index, (entity, value)) in markers.iter().enumerate() {
            source[position_of[entity.cell()] as usize] = index as u32;
            value.write(&mut values[index * V::LEN..]);
        }
        Ok(Self(
            spread(covered, &source, &values, V::LEN)?,
            PhantomData,
        ))
    }
}

impl<V: Components> ByCell<V> {
    /// From the value of each cell, in the mesh's own order.
    pub fn new<const D: usize>(mesh: &Mesh<D>, values: &[V]) -> Result<Self, CoefficientError> {
        let (found, cells) = (values.len(), mesh.cell_count());
        if found != cells {
            return Err(CoefficientError::Length { found, cells });
        }
        let coefficient = spread(
            mesh.all_cells(),
            &mesh.layout().cell_at,
            &flatten(values),
            V::LEN,
        );
        Ok(Self(coefficient?, PhantomData))
    }
}

impl<V: Components<Number = f64>> ByCell<V> {
    /// From the cell data of this name in the mesh's file:
    /// `ByCell::<f64>::from_cell_data(&mesh, "density")`.
    ///
    /// The zeros with which files pad a vector or a tensor of the plane are dropped.
    pub fn from_cell_data<const D: usize>(
        mesh: &Mesh<D>,
        name: &str,
    ) -> Result<Self, CoefficientError> {
        let values = mesh.cell_data(name)?.with_width(V::LEN)?;
        let coefficient = spread(mesh.all_cells(), &mesh.layout().cell_at, &values, V::LEN);
        Ok(Self(coefficient?, PhantomData))
    }
}

fn flatten<V: Components>(values: &[V]) -> Vec<V::Number> {
    let mut flat = vec![V::Number::default(); values.len() * V::LEN];
    for (i, value) in values.iter().enumerate() {
        value.write(&mut flat[i * V::LEN..]);
    }
    flat
}

/// Marks a cell that has no value.
const NONE: u32 = u32::MAX;

fn by_region<T: Number>(regions: &[Cells], values: &[T]) -> Result<Coefficient, CoefficientError> {
    let mut covered = regions.first().ok_or(CoefficientError::NoRegions)?.clone();
    let len = values.len() / regions.len();
    let value = |region: usize| &values[region * len..][..len];
    let mut region_at = vec![NONE; covered.mesh().cell_count()];
    for (second, region) in regions.iter().enumerate() {
        covered = covered.union(region)?;
        for &position in region.positions() {
            let first = std::mem::replace(&mut region_at[position as usize], second as u32);
            if first != NONE && value(first as usize) != value(second) {
                let (cell, first) = (region.mesh().label_at(position as usize), first as usize);
                return Err(CoefficientError::Overlap {
                    cell,
                    first,
                    second,
                });
            }
        }
    }
    spread(covered, &region_at, values, len)
}

/// Gives the cell at each covered position the value that `source` points to, of `len` components.
fn spread<T: Number>(
    covered: Cells,
    source: &[u32],
    values: &[T],
    len: usize,
) -> Result<Coefficient, CoefficientError> {
    let mesh = covered.mesh().clone();
    let mut spread = vec![T::default(); source.len() * len];
    for (position, &index) in source
        .iter()
        .enumerate()
        .filter(|&(_, &index)| index != NONE)
    {
        let value = &values[index as usize * len..][..len];
        if !value.iter().all(ComplexField::is_finite) {
            return Err(CoefficientError::NonFinite {
                cell: mesh.label_at(position),
            });
        }
        spread[position * len..][..len].copy_from_slice(value);
    }
    Ok(Coefficient::ByCell(
        mesh,
        T::erase(Arc::new(spread)),
        covered,
    ))
}

macro_rules! piecewise {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, S, T, V> IntoCoefficient<D, S, T> for $type
        where
            V: Value<D, S>,
            T: Contains<V::Number>,
        {
            fn into_coefficient(self) -> Coefficient {
                self.0.clone()
            }
        }
    )*};
}
piecewise!(ByRegion<V>, &ByRegion<V>, ByCell<V>, &ByCell<V>);
