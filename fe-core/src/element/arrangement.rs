//! The degrees of freedom of a cell, entity by entity.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Direction, Dof, Quantity};
use crate::reference::CellShape;

/// The degrees of freedom on each entity of one shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DofSet {
    pub dofs: Vec<Dof>,
    /// The distinct points of all the terms.
    pub points: Vec<[f64; 3]>,
    /// For each term of each degree of freedom, its index in `points`.
    indices: Vec<Vec<usize>>,
}

impl DofSet {
    fn new(dofs: Vec<Dof>) -> Self {
        let (mut points, mut known) = (Vec::new(), BTreeMap::new());
        let mut index = |s: [f64; 3]| {
            *known.entry(s.map(f64::to_bits)).or_insert_with(|| {
                points.push(s);
                points.len() - 1
            })
        };
        let indices = (dofs.iter())
            .map(|dof| dof.terms.iter().map(|term| index(term.0)).collect())
            .collect();
        Self {
            dofs,
            points,
            indices,
        }
    }

    /// The index of the point, the quantity and the weight of each term of a degree of freedom.
    pub fn terms(&self, dof: usize) -> impl Iterator<Item = (usize, Quantity, f64)> {
        let terms = self.indices[dof].iter().zip(&self.dofs[dof].terms);
        terms.map(|(&point, &(_, quantity, weight))| (point, quantity, weight))
    }
}

/// The degrees of freedom on all the entities of a cell.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arrangement {
    pub cell: CellShape,
    /// Indexed by the shape of the entity.
    sets: [DofSet; CellShape::ALL.len()],
    /// Indexed by dimension, then by entity.
    pub ranges: [Vec<Range<usize>>; 4],
    /// For each facet, its functions and those of its edges and vertices.
    pub closures: Vec<Vec<usize>>,
    /// The highest derivative.
    pub order: usize,
    /// Whether any direction is [`Direction::Normal`].
    pub has_normals: bool,
    pub len: usize,
}

impl Arrangement {
    pub fn new(cell: CellShape, mut dofs: BTreeMap<CellShape, Vec<Dof>>) -> Self {
        let quantities = || {
            let terms = dofs.values().flatten().flat_map(|dof| &dof.terms);
            terms.map(|term| term.1)
        };
        let order = quantities().map(Quantity::order).max().unwrap_or(0);
        let has_normals = (quantities().flat_map(Quantity::directions))
            .any(|direction| direction == Direction::Normal);
        let sets =
            CellShape::EACH.map(|shape| DofSet::new(dofs.remove(&shape).unwrap_or_default()));
        let mut len = 0;
        let ranges: [Vec<_>; 4] = [0, 1, 2, 3].map(|dim| {
            let range = |entity| {
                let start = len;
                len += sets[cell.entity_shape(dim, entity) as usize].dofs.len();
                start..len
            };
            (0..cell.entities(dim).len()).map(range).collect()
        });
        let closure = |facet: &&[u8]| {
            (0..cell.dim())
                .flat_map(|dim| cell.entities(dim).iter().zip(&ranges[dim]))
                .filter(|(vertices, _)| vertices.iter().all(|vertex| facet.contains(vertex)))
                .flat_map(|(_, dofs)| dofs.clone())
                .collect()
        };
        Self {
            cell,
            sets,
            closures: cell.facets().iter().map(closure).collect(),
            ranges,
            order,
            has_normals,
            len,
        }
    }

    pub fn on(&self, entity: CellShape) -> &DofSet {
        &self.sets[entity as usize]
    }

    /// The entities that have degrees of freedom, in the order of the functions.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        let of_dim = move |dim: usize| {
            let occupied = (self.ranges[dim].iter().enumerate()).filter(|(_, r)| !r.is_empty());
            occupied.map(move |(index, range)| {
                let shape = self.cell.entity_shape(dim, index);
                Entity {
                    cell: self.cell,
                    shape,
                    index,
                    vertices: self.cell.entities(dim)[index],
                    range: range.clone(),
                    set: self.on(shape),
                }
            })
        };
        (0..=self.cell.dim()).flat_map(of_dim)
    }
}

/// A vertex, an edge or a face of a cell, or the cell itself, with its degrees of freedom.
pub(crate) struct Entity<'a> {
    pub cell: CellShape,
    pub shape: CellShape,
    pub index: usize,
    pub vertices: &'static [u8],
    pub range: Range<usize>,
    pub set: &'a DofSet,
}

impl Entity<'_> {
    /// Whether two cells can share it and see it in different orders.
    pub fn can_turn(&self) -> bool {
        (1..self.cell.dim()).contains(&self.shape.dim())
    }

    pub fn is_facet(&self) -> bool {
        self.shape.dim() + 1 == self.cell.dim()
    }
}

/// The distinct shapes among the entities of a cell, its own included.
pub(super) fn entity_shapes(cell: CellShape) -> impl Iterator<Item = CellShape> {
    CellShape::ALL.iter().copied().filter(move |&shape| {
        let dim = shape.dim();
        (0..cell.entities(dim).len()).any(|index| cell.entity_shape(dim, index) == shape)
    })
}
