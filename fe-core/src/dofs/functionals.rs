//! The degrees of freedom of a cell, in physical terms.

use std::sync::OnceLock;

use nalgebra::Vector3;

use super::Inner;
use crate::element::{
    Derivative, Direction, DofSet, Element, Frame, Mapping, Orientation, Quantity,
};
use crate::reference::Stencil;
use crate::reference::Table;

/// One term of a degree of freedom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// An index into [`Functionals::x`] and [`Functionals::xi`].
    pub point: usize,
    /// The physical component of the function; 0 for a scalar element.
    pub component: usize,
    /// 0 for the value, `1 + a` for the derivative along `x[a]`, and `4 + 3 * a + b` for the second
    /// derivative along `x[a]` and `x[b]`.
    pub derivative: usize,
    /// The factor.
    pub weight: f64,
}

/// What a degree of freedom measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measured {
    /// The value of a scalar, at a point or as a moment.
    Value,
    /// The normal component of a vector on a facet.
    Normal,
    /// A tangential component of a vector on an edge or a face.
    Tangential,
    /// The derivative along this unit vector.
    Derivative([f64; 3]),
    /// The second derivative along these unit vectors.
    SecondDerivative([f64; 3], [f64; 3]),
    /// A vector inside the cell, or a mixture of the above.
    Other,
}

/// The degrees of freedom of one cell, in the order of its nodes. Each is the sum, over its
/// [`samples`](Self::samples), of a weight times a derivative of a component at a point.
#[derive(Clone, Debug, Default)]
pub struct Functionals {
    xi: Vec<[f64; 3]>,
    x: Vec<[f64; 3]>,
    samples: Vec<Sample>,
    /// Where the samples of each degree of freedom end.
    ends: Vec<usize>,
    measured: Vec<Measured>,
}

impl Functionals {
    /// The number of degrees of freedom.
    #[expect(clippy::len_without_is_empty, reason = "an element is never empty")]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The reference coordinates of the points at which a function is read.
    pub fn xi(&self) -> &[[f64; 3]] {
        &self.xi
    }

    /// The physical coordinates of those points.
    pub fn x(&self) -> &[[f64; 3]] {
        &self.x
    }

    /// The terms of a degree of freedom.
    pub fn samples(&self, dof: usize) -> &[Sample] {
        &self.samples[dof.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[dof]]
    }

    /// What a degree of freedom measures.
    pub fn measured(&self, dof: usize) -> Measured {
        self.measured[dof]
    }

    /// A degree of freedom of the function given by `read(point, component, derivative)`.
    pub fn apply(&self, dof: usize, mut read: impl FnMut(usize, usize, usize) -> f64) -> f64 {
        let term = |s: &Sample| s.weight * read(s.point, s.component, s.derivative);
        self.samples(dof).iter().map(term).sum()
    }

    pub(super) fn new(dofs: &Inner, position: usize) -> Self {
        let mut all = Self::default();
        visit(dofs, position, |view| {
            let first = all.xi.len();
            all.xi.extend(&view.patch.frame.points);
            let stencils = view.patch.stencils.iter();
            all.x
                .extend(stencils.map(|s| s.apply(|k| view.points[view.nodes[k] as usize])));
            for dof in view.dofs() {
                for (point, quantity, weight) in view.set.terms(dof) {
                    let vector = |direction| view.vector(direction, point);
                    quantity.expand(vector, |component, derivative, factor| {
                        all.samples.push(Sample {
                            point: first + point,
                            component,
                            derivative,
                            weight: weight * factor,
                        });
                    });
                }
                all.ends.push(all.samples.len());
                all.measured.push(view.measured(dof));
            }
        });
        all
    }
}

/// The tables of one block, for each entity that has degrees of freedom and each orientation of
/// it, made when first needed.
pub(super) struct Patches(Vec<[OnceLock<Box<Patch>>; Orientation::COUNT]>);

impl Patches {
    pub fn new(element: &Element) -> Self {
        let entities = element.arrangement().entities();
        Self(entities.map(|_| Default::default()).collect())
    }
}

/// Tables at the points of one entity's degrees of freedom.
pub(super) struct Patch {
    frame: Frame,
    stencils: Vec<Stencil>,
    geometry: Table,
    /// The element's functions, if its degrees of freedom have derivatives.
    pub basis: Option<Table>,
}

/// One entity of one cell, in the order that all cells agree on.
pub(super) struct View<'a> {
    pub set: &'a DofSet,
    pub patch: &'a Patch,
    /// At each point; empty if no degree of freedom has a direction.
    pub maps: &'a [Derivative],
    places: Option<&'a [u32]>,
    mapping: Mapping,
    outward: f64,
    is_cell: bool,
    points: &'a [[f64; 3]],
    nodes: &'a [u32],
}

impl View<'_> {
    /// The degree of freedom in `set` for each of the cell's nodes on the entity.
    pub fn dofs(&self) -> impl Iterator<Item = usize> {
        (0..self.set.dofs.len()).map(|k| self.places.map_or(k, |places| places[k] as usize))
    }

    /// The physical vector of a direction at a point.
    pub fn vector(&self, direction: Direction, point: usize) -> Vector3<f64> {
        let (frame, map) = (&self.patch.frame, &self.maps[point]);
        match self.mapping {
            Mapping::Identity => frame.unit(direction, map, self.outward),
            mapping => frame.covector(direction, mapping, map, self.outward),
        }
    }

    fn measured(&self, dof: usize) -> Measured {
        // Derivatives occur only on affine cells, where any point gives the same directions.
        let unit = |direction| self.vector(direction, 0).into();
        match (self.mapping, self.set.dofs[dof].quantity()) {
            (Mapping::Covariant, _) if !self.is_cell => Measured::Tangential,
            (Mapping::Contravariant, _) if !self.is_cell => Measured::Normal,
            (_, Some(Quantity::Value)) => Measured::Value,
            (_, Some(Quantity::Derivative(a))) => Measured::Derivative(unit(a)),
            (_, Some(Quantity::SecondDerivative(a, b))) => {
                Measured::SecondDerivative(unit(a), unit(b))
            }
            _ => Measured::Other,
        }
    }
}

/// Visits the entities of a cell that have degrees of freedom, in the order of its nodes.
pub(super) fn visit(dofs: &Inner, position: usize, mut each: impl FnMut(&View)) {
    let layout = dofs.support.mesh().layout();
    let (block, nodes) = (layout.block_of(position), layout.nodes(position));
    let (element, cell_type) = (&dofs.elements[block], layout.blocks[block].cell_type);
    let (dim, order) = (element.shape().dim(), element.dof_order());
    let inward = dofs.inward.get(position).copied().unwrap_or(0);
    // Offsets from the first node, so that a cell far from the origin loses no digits.
    let x = |node: u32| Vector3::from(layout.points[node as usize]);
    let mut maps = Vec::new();
    for (entity, patches) in element.arrangement().entities().zip(&dofs.patches[block].0) {
        let orientation = (entity.can_turn()).then(|| Orientation::of(entity.vertices, nodes));
        let patch = patches[orientation.map_or(0, Orientation::index)].get_or_init(|| {
            let frame = Frame::new(&entity, orientation);
            let geometry = cell_type.basis().tabulate(&frame.points, 1);
            let stencil = |point| Stencil::new(geometry.row(point, 0));
            Box::new(Patch {
                stencils: (0..frame.points.len()).map(stencil).collect(),
                basis: (order > 0).then(|| element.basis().tabulate(&frame.points, order)),
                geometry,
                frame,
            })
        });
        maps.clear();
        if order > 0 || element.mapping() != Mapping::Identity {
            maps.extend((0..patch.stencils.len()).map(|point| {
                let column = |axis: usize| {
                    let terms = patch.geometry.row(point, 1 + axis).iter().zip(nodes);
                    terms.map(|(&w, &node)| (x(node) - x(nodes[0])) * w).sum()
                };
                Derivative::new(dim, [0, 1, 2].map(column))
            }));
        }
        let is_inward = entity.is_facet() && inward >> entity.index & 1 == 1;
        each(&View {
            set: entity.set,
            patch,
            maps: &maps,
            places: orientation.map(|o| &*element.turn(o).places),
            mapping: element.mapping(),
            outward: if is_inward { -1.0 } else { 1.0 },
            is_cell: entity.shape == entity.cell,
            points: &layout.points,
            nodes,
        });
    }
}
