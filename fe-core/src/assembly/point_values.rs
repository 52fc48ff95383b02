//! State at quadrature points.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::error::{AssemblyError, Result};
use super::geometry::{Geometry, Map, Wants};
use super::jacobian::MEASURE;
use super::tables::Tables;
use super::{Domain, degree};
use crate::mesh::Side;
use crate::reference::Rule;
use crate::simd::{InstructionSet, LANES};

/// Real values at the quadrature points of cells or facets, such as a material's memory.
///
/// A clone is a cheap snapshot: changing one copy leaves the other as it was.
#[derive(Clone)]
pub struct PointValues {
    points: Arc<Points>,
    components: usize,
    pub(super) values: Arc<Vec<f64>>,
}

struct Points {
    domain: Domain,
    degree: usize,
    /// The first point of each cell or facet of the domain, then the number of points.
    starts: Vec<usize>,
}

/// The cell and the local facet of each member of a domain. A two-sided one gives its plus side.
fn members(domain: &Domain) -> Box<dyn Iterator<Item = (usize, Option<u8>)> + '_> {
    let of_side = |side: &Side| (side.position as usize, Some(side.facet));
    match domain {
        Domain::Cells(cells) => Box::new(cells.positions().iter().map(|&p| (p as usize, None))),
        Domain::Facets(facets) => Box::new(facets.sides().iter().map(of_side)),
        Domain::InteriorFacets(facets) => {
            Box::new(facets.pairs().iter().map(move |[plus, _]| of_side(plus)))
        }
    }
}

impl Points {
    /// Calls `visit` with each member's cell, facet and rule, in the coordinates of the cell.
    fn for_each(&self, mut visit: impl FnMut(usize, Option<u8>, &Rule)) {
        let layout = self.domain.mesh().layout();
        let mut rules = BTreeMap::new();
        for (position, facet) in members(&self.domain) {
            let shape = layout.blocks[layout.block_of(position)].cell_type.shape();
            let rule = rules.entry((shape, facet)).or_insert_with(|| match facet {
                None => Rule::new(shape, self.degree),
                Some(facet) => {
                    let facet = usize::from(facet);
                    let mut rule =
                        Rule::new(shape.entity_shape(shape.dim() - 1, facet), self.degree);
                    for xi in &mut rule.points {
                        *xi = shape.embed(shape.facets()[facet], *xi);
                    }
                    rule
                }
            });
            visit(position, facet, rule);
        }
    }
}

impl PointValues {
    /// Zeros at the points of the rule of `degree` on cells, or on facets seen from one side.
    pub fn new(domain: Domain, degree: usize, components: usize) -> Result<Self> {
        if components == 0 || matches!(domain, Domain::InteriorFacets(_)) {
            return Err(AssemblyError::PointLayout);
        }
        let dim = domain.mesh().cell_dim() - usize::from(matches!(domain, Domain::Facets(_)));
        degree::check(degree, dim, || "the storage at points".into())?;
        let mut points = Points {
            domain,
            degree,
            starts: Vec::new(),
        };
        let (mut starts, mut count) = (vec![0], 0);
        points.for_each(|_, _, rule| {
            count += rule.len();
            starts.push(count);
        });
        points.starts = starts;
        Ok(Self {
            points: Arc::new(points),
            components,
            values: Arc::new(vec![0.0; count * components]),
        })
    }

    /// Where the points lie.
    pub fn domain(&self) -> &Domain {
        &self.points.domain
    }

    /// The degree of the rule.
    pub fn degree(&self) -> usize {
        self.points.degree
    }

    /// The numbers at each point.
    pub fn components(&self) -> usize {
        self.components
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        self.values.len() / self.components
    }

    /// The components of each point, one point after another.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// [`values`](Self::values), to be changed. They are copied first if a clone shares them.
    pub fn values_mut(&mut self) -> &mut [f64] {
        Arc::make_mut(&mut self.values).as_mut_slice()
    }

    /// The physical position of each point.
    pub fn positions(&self) -> Vec<[f64; 3]> {
        self.survey().0
    }

    /// The share of each point in the length, area or volume of the domain.
    pub fn weights(&self) -> Vec<f64> {
        self.survey().1
    }

    /// The points in a cell, given by the user's index, or on its facets; empty if there are none.
    pub fn cell_points(&self, cell: usize) -> Range<usize> {
        let Some(&position) = self.domain().mesh().layout().position_of.get(cell) else {
            return 0..0;
        };
        let before = |position| match self.domain() {
            Domain::Cells(cells) => cells.positions().partition_point(|&p| p < position),
            Domain::Facets(facets) => facets.sides().partition_point(|s| s.position < position),
            Domain::InteriorFacets(_) => 0,
        };
        self.points.starts[before(position)]..self.points.starts[before(position + 1)]
    }

    /// The first point of a cell or of one of its facets, if that is in the domain.
    pub(super) fn first_point(&self, position: u32, facet: Option<u8>) -> Option<usize> {
        let index = match (self.domain(), facet) {
            (Domain::Cells(cells), None) if cells.is_all() => position as usize,
            (Domain::Cells(cells), None) => cells.positions().binary_search(&position).ok()?,
            (Domain::Facets(facets), Some(facet)) => facets
                .sides()
                .binary_search_by_key(&(position, facet), |side| (side.position, side.facet))
                .ok()?,
            _ => return None,
        };
        Some(self.points.starts[index])
    }

    /// The error for a form that reads these values, under a name, at other points.
    pub(super) fn other_points(&self, form: &'static str, name: &'static str) -> AssemblyError {
        AssemblyError::OtherPoints {
            form,
            name,
            degree: self.degree(),
            domain: self.domain().noun(),
        }
    }

    fn survey(&self) -> (Vec<[f64; 3]>, Vec<f64>) {
        let mesh = self.domain().mesh();
        let (mut positions, mut weights) = (Vec::new(), Vec::new());
        let (mut maps, mut tables) = (BTreeMap::new(), Tables::default());
        let mut geometry = Geometry::default();
        let instructions = InstructionSet::best();
        self.points.for_each(|position, facet, rule| {
            let block = mesh.layout().block_of(position);
            let map = maps.entry((block, facet)).or_insert_with(|| {
                Map::new(
                    mesh,
                    block,
                    facet,
                    &rule.points,
                    Wants::POSITION,
                    &mut tables,
                )
            });
            map.reserve(&mut geometry);
            map.evaluate(
                instructions,
                &[[position as u32; LANES]],
                std::slice::from_mut(&mut geometry),
            );
            for (point, weight) in rule.weights.iter().enumerate() {
                positions.push(map.position(&geometry, point, 0));
                weights.push(weight * map.factors(&geometry, point)[MEASURE].0[0]);
            }
        });
        (positions, weights)
    }
}

impl fmt::Debug for PointValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointValues")
            .field("degree", &self.degree())
            .field("points", &self.point_count())
            .field("components", &self.components)
            .finish_non_exhaustive()
    }
}
