//! From a space and its degrees of freedom to an element.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::{DMatrix, Vector3};

use super::arrangement::{Arrangement, Entity, entity_shapes};
use super::polynomials::{NEGLIGIBLE, orthonormalise};
use super::{
    Continuity, Derivative, Direction, Dof, Element, ElementError, Frame, Mapping, Orientation,
    Polynomials, Quantity, Turn,
};
use crate::reference::{Basis, CellShape, Rule};

/// An element stated by its space of polynomials and its degrees of freedom.
///
/// ```
/// use fe_core::element::{Continuity, Definition, Dof, Polynomials, Quantity};
/// use fe_core::reference::CellShape::{Segment, Triangle, Vertex};
/// use fe_core::reference::Rule;
///
/// // Quadratics, by their values at the vertices and their means on the edges.
/// let mean = Dof::moment(&Rule::new(Segment, 2), Quantity::Value, |_| 1.0);
/// let element = Definition::new("Means", Polynomials::scalars(Triangle, 2))
///     .dofs(Vertex, [Dof::at_centre(Vertex, Quantity::Value)])
///     .dofs(Segment, [mean])
///     .build()?;
/// assert_eq!(element.continuity(), Continuity::Value);
/// # Ok::<(), fe_core::element::ElementError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Definition {
    name: String,
    space: Polynomials,
    mapping: Mapping,
    dofs: BTreeMap<CellShape, Vec<Dof>>,
}

impl Definition {
    /// A space with no degrees of freedom yet. Errors call the family by `name`.
    pub fn new(name: impl Into<String>, space: Polynomials) -> Self {
        Self {
            name: name.into(),
            space,
            mapping: Mapping::Identity,
            dofs: BTreeMap::new(),
        }
    }

    /// How the functions are carried to a cell. A space of vectors must say.
    pub fn mapping(self, mapping: Mapping) -> Self {
        Self { mapping, ..self }
    }

    /// Adds degrees of freedom to every entity of a shape. Those on the cell's own shape are not
    /// shared with a neighbour.
    pub fn dofs(mut self, entity: CellShape, dofs: impl IntoIterator<Item = Dof>) -> Self {
        self.dofs.entry(entity).or_default().extend(dofs);
        self
    }

    /// Computes the basis that is dual to the degrees of freedom.
    ///
    /// # Errors
    ///
    /// If the parts contradict one another, if the degrees of freedom do not determine exactly one
    /// function of the space, or if those of an edge or a face are not symmetric enough to be
    /// shared by cells that list its vertices in different orders.
    pub fn build(self) -> Result<Arc<Element>, ElementError> {
        self.finish().map(Arc::new)
    }

    /// Adds `dofs(shape)` for each shape of entity that the cell has.
    pub(super) fn dofs_by_shape(self, dofs: impl Fn(CellShape) -> Vec<Dof>) -> Self {
        entity_shapes(self.space.shape).fold(self, |all, shape| all.dofs(shape, dofs(shape)))
    }

    pub(super) fn finish(mut self) -> Result<Element, ElementError> {
        let shape = self.space.shape;
        if let Some(reason) = self.fault() {
            return Err(ElementError::InvalidDefinition {
                family: self.name,
                shape,
                reason,
            });
        }
        let dofs = Arrangement::new(shape, std::mem::take(&mut self.dofs));
        let coefficients = self.dual_basis(&dofs)?;
        let turns = self.turns(&dofs, &coefficients)?;
        let bases = self.space.bases(&coefficients);
        let (mut points, mut nodal) = (Vec::new(), turns.iter().all(|t| t.rows.is_empty()));
        for entity in dofs.entities() {
            for dof in &entity.set.dofs {
                let s = dof.point().unwrap_or(entity.shape.centroid());
                points.push(shape.embed(entity.vertices, s));
                nodal &= *dof == Dof::at(s, Quantity::Value);
            }
        }
        Ok(Element {
            continuity: self.continuity(&dofs, &bases),
            name: self.name,
            degree: self.space.degree,
            mapping: self.mapping,
            bases,
            points,
            nodal,
            dofs,
            turns,
        })
    }

    fn fault(&self) -> Option<String> {
        let (cell, space) = (self.space.shape, &self.space);
        if space.fault.is_some() {
            return space.fault.clone();
        }
        if space.dimension() == 0 {
            return Some("its space is empty".into());
        }
        if self.mapping == Mapping::Identity && space.components != 1 {
            return Some("a space of vectors needs the covariant or contravariant mapping".into());
        }
        if self.mapping != Mapping::Identity && space.components != cell.dim() {
            return Some("a space of scalars needs the identity mapping".into());
        }
        for (&entity, dofs) in self.dofs.iter().filter(|(_, dofs)| !dofs.is_empty()) {
            if !entity_shapes(cell).any(|shape| shape == entity) {
                return Some(format!("the cell has no {entity} for degrees of freedom"));
            }
            for &(s, quantity, weight) in dofs.iter().flat_map(|dof| &dof.terms) {
                let beside = s[entity.dim()..].iter().any(|&x| x != 0.0);
                if beside || entity.distance_outside(s) > NEGLIGIBLE {
                    return Some(format!(
                        "the point {s:?} is not in the reference {entity}; \
                         give points in the coordinates of the entity, not of the cell"
                    ));
                }
                if !weight.is_finite() {
                    return Some(format!("a weight on a {entity} is {weight}"));
                }
                if let Some(rule) = self.objection(entity, quantity) {
                    return Some(format!(
                        "{quantity:?} is asked for on a {entity}, but {rule}"
                    ));
                }
            }
        }
        None
    }

    /// Why two cells could not agree on a quantity.
    fn objection(&self, entity: CellShape, quantity: Quantity) -> Option<&'static str> {
        let cell = self.space.shape;
        for direction in quantity.directions() {
            match direction {
                Direction::Tangent(k) if k >= entity.dim() => {
                    return Some("tangents count from 0, one for each dimension of the entity");
                }
                Direction::Axis(a) if a >= cell.dim() => {
                    return Some("axes count from 0, one for each dimension of the cell");
                }
                Direction::Normal if entity.dim() + 1 != cell.dim() => {
                    return Some("only a facet has a normal");
                }
                _ => {}
            }
        }
        match (self.mapping, quantity) {
            (Mapping::Identity, Quantity::Component(_)) => Some("a scalar has no components"),
            (Mapping::Identity, _)
            | (Mapping::Covariant, Quantity::Component(Direction::Tangent(_)))
            | (Mapping::Contravariant, Quantity::Component(Direction::Normal)) => None,
            (_, Quantity::Component(Direction::Tangent(_))) if entity == cell => None,
            (Mapping::Covariant, _) => {
                Some("the covariant mapping keeps only tangential components")
            }
            (Mapping::Contravariant, _) => {
                Some("the contravariant mapping keeps only normal components, and those inside")
            }
        }
    }

    /// An entity's degrees of freedom (rows) applied to the modes of each component (columns).
    fn apply(
        &self,
        entity: &Entity,
        orientation: Option<Orientation>,
        order: usize,
    ) -> DMatrix<f64> {
        let (frame, map) = (Frame::new(entity, orientation), Derivative::identity());
        let modes = Basis::orthonormal(entity.cell, self.space.degree);
        let table = modes.tabulate(&frame.points, order);
        let vector = |direction| match self.mapping {
            Mapping::Identity => frame.unit(direction, &map, 1.0),
            mapping => frame.covector(direction, mapping, &map, 1.0),
        };
        let width = self.space.columns.nrows();
        let mut rows = vec![0.0; entity.range.len() * width];
        for (dof, row) in rows.chunks_exact_mut(width).enumerate() {
            for (point, quantity, weight) in entity.set.terms(dof) {
                quantity.expand(vector, |component, derivative, factor| {
                    let sums = row[component * modes.len()..].iter_mut();
                    sums.zip(table.row(point, derivative))
                        .for_each(|(sum, mode)| *sum += weight * factor * mode);
                });
            }
        }
        DMatrix::from_row_slice(entity.range.len(), width, &rows)
    }

    /// The coefficients of each function, as a column.
    fn dual_basis(&self, dofs: &Arrangement) -> Result<DMatrix<f64>, ElementError> {
        let space = &self.space.columns;
        let mut on_modes = DMatrix::zeros(dofs.len, space.nrows());
        for entity in dofs.entities() {
            let rows = self.apply(&entity, None, dofs.order);
            (on_modes.rows_mut(entity.range.start, rows.nrows())).copy_from(&rows);
        }
        let on_space = &on_modes * space;
        // A row of nothing but rounding would look independent once it is normalised.
        let rows = (on_space.row_iter().zip(on_modes.row_iter()))
            .filter(|(row, whole)| row.norm() > NEGLIGIBLE * whole.norm())
            .map(|(row, _)| row.transpose());
        let independent = orthonormalise(space.ncols(), rows.collect()).ncols();
        let inverse = (independent == dofs.len && independent == space.ncols())
            .then(|| on_space.lu().try_inverse());
        match inverse.flatten() {
            Some(inverse) => Ok(space * inverse),
            None => Err(ElementError::NotUnisolvent {
                family: self.name.clone(),
                shape: dofs.cell,
                dimension: space.ncols(),
                dofs: dofs.len,
                independent,
            }),
        }
    }

    /// Applies the degrees of freedom of each turned entity to the basis. They must see only that
    /// entity's functions, and in the same way on every entity of its shape.
    fn turns(&self, dofs: &Arrangement, basis: &DMatrix<f64>) -> Result<Vec<Turn>, ElementError> {
        let turn = |orientation: Orientation| {
            let error = || ElementError::NotOrientable {
                family: self.name.clone(),
                shape: dofs.cell,
                entity: orientation.shape(),
            };
            let mut first = None;
            for entity in dofs.entities() {
                if !entity.can_turn() || entity.shape != orientation.shape() {
                    continue;
                }
                let mut seen = self.apply(&entity, Some(orientation), dofs.order) * basis;
                let mut own = seen.columns_mut(entity.range.start, entity.range.len());
                let expected: &DMatrix<f64> = first.get_or_insert_with(|| own.clone_owned());
                own -= expected;
                if seen.amax() > NEGLIGIBLE * expected.amax() {
                    return Err(error());
                }
            }
            first.map_or(Ok(Turn::default()), |seen| turn_of(seen).ok_or_else(error))
        };
        Orientation::all().map(turn).collect()
    }

    /// A trace is shared if the functions that do not belong to a facet have none there.
    fn continuity(&self, dofs: &Arrangement, bases: &[Basis]) -> Continuity {
        let cell = dofs.cell;
        let (mut trace, mut gradient) = (true, self.mapping == Mapping::Identity);
        let sample = |points: &[[f64; 3]]| -> Vec<_> {
            bases.iter().map(|b| b.tabulate(points, 1)).collect()
        };
        let inside = sample(&Rule::new(cell, 2 * self.space.degree).points);
        let size = |i: usize| {
            let values = inside.iter().flat_map(|table| {
                (0..table.point_count()).map(move |point| table.row(point, 0)[i].abs())
            });
            values.fold(0.0, f64::max)
        };
        let zeros: Vec<_> = (0..dofs.len).map(|i| NEGLIGIBLE * size(i)).collect();
        for (facet, vertices) in cell.facets().iter().enumerate() {
            let shape = cell.entity_shape(cell.dim() - 1, facet);
            let points = Rule::new(shape, 2 * self.space.degree).points.into_iter();
            let points: Vec<_> = points.map(|s| cell.embed(vertices, s)).collect();
            let (tables, normal) = (sample(&points), Vector3::from(cell.facet_normal(facet)));
            for i in (0..dofs.len).filter(|i| !dofs.closures[facet].contains(i)) {
                for point in 0..points.len() {
                    let u =
                        Vector3::from_fn(|c, _| tables.get(c).map_or(0.0, |t| t.row(point, 0)[i]));
                    let shared = match self.mapping {
                        Mapping::Identity => u.norm(),
                        Mapping::Covariant => u.cross(&normal).norm(),
                        Mapping::Contravariant => u.dot(&normal).abs(),
                    };
                    trace &= shared <= zeros[i];
                    gradient &= (1..4).all(|d| tables[0].row(point, d)[i].abs() <= zeros[i]);
                }
            }
        }
        match self.mapping {
            _ if !trace && dofs.closures.iter().all(Vec::is_empty) => Continuity::Discontinuous,
            _ if !trace => Continuity::Nonconforming,
            Mapping::Identity if gradient && cell.dim() > 0 => Continuity::Gradient,
            Mapping::Identity => Continuity::Value,
            Mapping::Covariant => Continuity::Tangential,
            Mapping::Contravariant => Continuity::Normal,
        }
    }
}

/// From the shared degrees of freedom (rows) applied to a cell's own functions (columns).
fn turn_of(seen: DMatrix<f64>) -> Option<Turn> {
    // Whole numbers are made exact, so that a sign or a permutation costs no digits.
    let tidy = |x: f64| {
        if (x - x.round()).abs() < NEGLIGIBLE {
            x.round()
        } else {
            x
        }
    };
    let shared = seen.map(tidy).lu().try_inverse()?.map(tidy);
    let row = |place: usize| -> Vec<(u32, f64)> {
        let entries = (0..).zip(shared.column(place).iter().copied().collect::<Vec<_>>());
        entries.filter(|&(_, x)| x != 0.0).collect()
    };
    let mut rows: Vec<_> = (0..shared.ncols()).map(row).collect();
    let mut places: Vec<u32> = (0..rows.len() as u32).collect();
    if rows.iter().all(|row| row.len() == 1) {
        places.sort_by_key(|&place| rows[place as usize][0].0);
        rows.sort_by_key(|row| row[0].0);
        if rows.iter().all(|row| row[0].1 == 1.0) {
            rows.clear();
        }
    }
    Some(Turn { places, rows })
}
