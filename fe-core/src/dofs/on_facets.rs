//! The nodes of a field that lives on facets.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::DofMap;
use crate::element::Element;
use crate::mesh::{Cells, Facets, Side};
use crate::reference::CellShape;

/// How far apart two reference points may be and still be one. Nodes are at least 1e-4 apart.
const SAME_POINT: f64 = 1e-10;

/// An ordinary numbering on the mesh of some facets, and how the cells at them see it.
#[derive(Debug)]
pub(crate) struct OnFacets {
    pub facets: Facets,
    /// The cells that have one of the facets.
    pub cells: Cells,
    /// The numbering on [`Facets::to_mesh`].
    pub own: DofMap,
    /// For every side of each facet, its share of `nodes`.
    sides: FxHashMap<Side, Range<usize>>,
    nodes: Vec<u32>,
}

impl OnFacets {
    /// `None` unless the unknowns are values at points that every turn of a facet only reorders.
    pub fn new(facets: &Facets, own: DofMap) -> Option<Self> {
        let (layout, own_layout) = (facets.mesh().layout(), own.mesh().layout());
        if !own.is_nodal() {
            return None;
        }
        let vertices = |side: Side| {
            let position = side.position as usize;
            let corners = layout.cell_type(position).shape().facets()[usize::from(side.facet)];
            corners
                .iter()
                .map(move |&k| layout.nodes(position)[usize::from(k)])
        };
        let (mut sides, mut nodes) = (FxHashMap::default(), Vec::new());
        let mut orders = FxHashMap::default();
        for (&first, &position) in facets.sides().iter().zip(&own_layout.position_of) {
            let element = own.element(own_layout.block_of(position as usize));
            let own_nodes = own.cell_nodes(position as usize);
            for &side in facets.all_sides(first) {
                let place = |vertex| Some(vertices(first).position(|v| v == vertex)? as u8);
                let turn: Vec<_> = vertices(side).map(place).collect::<Option<_>>()?;
                let order = orders
                    .entry(turn)
                    .or_insert_with_key(|turn| order(element, turn));
                let start = nodes.len();
                nodes.extend(order.as_ref()?.iter().map(|&function| own_nodes[function]));
                sides.insert(side, start..nodes.len());
            }
        }
        let all: Vec<_> = sides.keys().copied().collect();
        Some(Self {
            facets: facets.clone(),
            cells: Cells::of_sides(facets.mesh(), &all),
            own,
            sides,
            nodes,
        })
    }

    /// The node of each function of [`element_at`](Self::element_at); none on any other facet.
    pub fn nodes(&self, side: Side) -> &[u32] {
        (self.sides.get(&side)).map_or(&[], |range| &self.nodes[range.clone()])
    }

    /// Every side of each facet, in no particular order.
    pub fn sides(&self) -> impl Iterator<Item = Side> {
        self.sides.keys().copied()
    }

    /// The element on one of the facets, and points of the cell in its reference coordinates.
    pub fn element_at(
        &self,
        cell: CellShape,
        facet: u8,
        xi: &[[f64; 3]],
    ) -> (&Element, Vec<[f64; 3]>) {
        let shape = cell.entity_shape(cell.dim() - 1, facet.into());
        let element = self.own.elements().find(|element| element.shape() == shape);
        let element = element.expect("the facet is one of the set");
        (
            element,
            xi.iter().map(|&xi| project(cell, facet, xi)).collect(),
        )
    }

    /// The highest degree of the elements.
    pub fn degree(&self) -> usize {
        (self.own.elements()).fold(0, |degree, element| element.degree().max(degree))
    }

    /// Whether a vector means the same function to both.
    pub fn same_as(&self, other: &Self) -> bool {
        let elements = |block| self.own.element(block).same_as(other.own.element(block));
        self.facets.sides() == other.facets.sides()
            && (0..self.own.mesh().layout().blocks.len()).all(elements)
    }
}

/// For each function of a facet whose vertex `k` is vertex `turn[k]` of its cell in the facets' own
/// mesh, the same function of that cell.
fn order(element: &Element, turn: &[u8]) -> Option<Vec<usize>> {
    let points = element.points();
    let same = |&xi| {
        let xi = element.shape().embed(turn, xi);
        (points.iter()).position(|point| (0..3).all(|a| (point[a] - xi[a]).abs() < SAME_POINT))
    };
    points.iter().map(same).collect()
}

/// The inverse of [`CellShape::embed`] for a facet, by least squares.
pub(crate) fn project(cell: CellShape, facet: u8, xi: [f64; 3]) -> [f64; 3] {
    let embed = |xi| nalgebra::Vector3::from(cell.embed(cell.facets()[usize::from(facet)], xi));
    let origin = embed([0.0; 3]);
    let (s, t) = (
        embed([1.0, 0.0, 0.0]) - origin,
        embed([0.0, 1.0, 0.0]) - origin,
    );
    let offset = nalgebra::Vector3::from(xi) - origin;
    // An axis that the facet lacks is zero. A unit square for it leaves its coordinate at zero.
    let [ss, tt] = [s, t].map(|axis| axis.norm_squared().max(1.0));
    let (st, a, b) = (s.dot(&t), s.dot(&offset), t.dot(&offset));
    let determinant = ss * tt - st * st;
    [
        (tt * a - st * b) / determinant,
        (ss * b - st * a) / determinant,
        0.0,
    ]
}
