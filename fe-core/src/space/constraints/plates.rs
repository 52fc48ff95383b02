//! Conditions on elements whose unknowns include derivatives: beams and plates.
//!
//! Along a straight edge with tangent t and normal n, a prescribed w fixes w, ∂w/∂t and ∂²w/∂t² at
//! the vertices, and a prescribed ∂w/∂n fixes ∂w/∂n and ∂²w/∂n∂t. These are linear combinations of
//! the unknowns there. ∂²w/∂n² stays free, unless another edge makes a corner.

use nalgebra::Vector3;
use num_complex::Complex64;
use std::borrow::Borrow;
use std::ops::Range;

use super::conditions::Conditions;
use super::dirichlet::{fix, has_derivatives, order};
use super::equation::{Equation, snap};
use super::place::{Site, Target, sides};
use super::prescribed::Source;
use super::traces::normals;
use super::{Constraints, Place, Prescribed};
use crate::dofs::{DofMap, Field, Measured};
use crate::element::{Family, Lagrange};
use crate::mesh::{Facets, Side};
use crate::reference::CellShape;
use crate::shape::Scalar;
use crate::space::SpaceError;

/// The degree of the polynomial along an edge that gives the derivatives of a prescribed value.
const EDGE_DEGREE: usize = 7;

impl<const D: usize> Constraints<D, Scalar> {
    /// Prescribes w = 0 and ∂w/∂n = 0 for a beam or a plate. At a point, the value and the
    /// gradient vanish.
    pub fn clamp(self, place: impl Place<D>) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| clamp(conditions, &numbering.fields[0], place.target()))
    }

    /// Prescribes w = 0 for a beam or a plate, and leaves it free to turn: [`fix`](Self::fix) with
    /// zero.
    pub fn simply_support(self, place: impl Place<D>) -> Result<Self, SpaceError> {
        self.fix(place, 0.0)
    }

    /// Prescribes the outward derivative ∂w/∂n for a beam or a plate. With zero, and without
    /// [`fix`](Self::fix), this is a line of symmetry.
    pub fn fix_normal_derivative(
        self,
        facets: impl Borrow<Facets>,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| {
            let (field, source) = (&numbering.fields[0], value.source());
            source.check_mesh(numbering)?;
            check_derivatives(&field.dofs, "`fix_normal_derivative`")?;
            (sides(facets.borrow(), &field.dofs)?.into_iter())
                .try_for_each(|(side, _)| fix_across(conditions, field, side, &source))
        })
    }
}

impl Constraints<1, Scalar> {
    /// Prescribes the slope dw/dx of a beam, at a node or on any other place.
    pub fn fix_slope(
        self,
        place: impl Place<1>,
        value: impl Prescribed<1, Scalar>,
    ) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| {
            let (field, source) = (&numbering.fields[0], value.source());
            source.check_mesh(numbering)?;
            for site in slopes(&field.dofs, place.target(), "`fix_slope`")? {
                conditions.fix(site.unknown(field), source.sample(&field.dofs, &site)?[0]);
            }
            Ok(())
        })
    }
}

fn check_derivatives(dofs: &DofMap, condition: &'static str) -> Result<(), SpaceError> {
    if has_derivatives(dofs) {
        return Ok(());
    }
    let reason = "no unknown of this element is a derivative; use `Hermite`, `Morley` or \
                  `Argyris`, or `fix` to prescribe only the value";
    Err(SpaceError::Unsuitable { condition, reason })
}

/// The nodes of a place that are first derivatives. There is at least one.
fn slopes(dofs: &DofMap, target: Target, condition: &'static str) -> Result<Vec<Site>, SpaceError> {
    check_derivatives(dofs, condition)?;
    let mut sites = target.sites(dofs)?;
    sites.retain(|site| order(&dofs.functionals(site.position), site.local) == 1);
    if sites.is_empty() {
        let reason = "no unknown on this place is a derivative; give facets";
        return Err(SpaceError::Unsuitable { condition, reason });
    }
    Ok(sites)
}

fn clamp(conditions: &mut Conditions, field: &Field, target: Target) -> Result<(), SpaceError> {
    let zero = Source::Constant(vec![Complex64::ZERO]);
    let (slopes, edges) = (
        slopes(&field.dofs, target, "`clamp`")?,
        edges(target, &field.dofs)?,
    );
    fix(conditions, field, None, target, &zero)?;
    if edges.is_empty() {
        for site in slopes {
            conditions.fix(site.unknown(field), Complex64::ZERO);
        }
    }
    (edges.into_iter()).try_for_each(|side| fix_across(conditions, field, side, &zero))
}

/// The edges of a plate that a place consists of.
pub(super) fn edges(target: Target, dofs: &DofMap) -> Result<Vec<Side>, SpaceError> {
    let mut edges: Vec<_> = match target {
        Target::Facets(facets) => sides(facets, dofs)?.iter().map(|side| side.0).collect(),
        Target::Entities(set) if set.dim() == 1 => (set.occurrences().iter())
            .filter(|edge| dofs.support().contains(edge.position as usize))
            .map(|edge| Side {
                position: edge.position,
                facet: edge.index,
            })
            .collect(),
        _ => Vec::new(),
    };
    match dofs.mesh().cell_dim() {
        1 => edges.clear(),
        3 if !edges.is_empty() => return Err(unsupported()),
        _ => {}
    }
    Ok(edges)
}

fn unsupported() -> SpaceError {
    SpaceError::Unsuitable {
        condition: "a condition on facets",
        reason: "of derivatives, only those at the vertices and across the edges of a beam or a \
                 plate are understood; state it with `unknowns_on` and `relate`",
    }
}

/// The derivatives along an edge that its values determine.
pub(super) fn fix_along(
    conditions: &mut Conditions,
    field: &Field,
    components: Range<usize>,
    side: Side,
    source: &Source,
) -> Result<(), SpaceError> {
    let edge = Edge::new(field, side, source)?;
    for (k, component) in components.enumerate() {
        edge.add(conditions, None, 1, [k, component]);
        edge.add(conditions, None, 2, [k, component]);
    }
    Ok(())
}

/// The derivative across a facet, and at the ends of an edge also its derivative along it.
fn fix_across(
    conditions: &mut Conditions,
    field: &Field,
    side: Side,
    source: &Source,
) -> Result<(), SpaceError> {
    let (dofs, position) = (&field.dofs, side.position as usize);
    let (mesh, functionals) = (dofs.mesh(), dofs.functionals(position));
    let element = dofs.element(mesh.layout().block_of(position));
    let normal = normals(mesh, side, &[element.shape().centroid()])[0].normalize();
    for dof in element.entity_dofs(mesh.cell_dim() - 1, side.facet.into()) {
        if order(&functionals, dof) == 1 {
            let mut value = Complex64::ZERO;
            for s in functionals.samples(dof).iter().filter(|s| s.derivative > 0) {
                let (xi, x) = (functionals.xi()[s.point], functionals.x()[s.point]);
                value += s.weight * normal[s.derivative - 1] * source.at(dofs, position, xi, x)?[0];
            }
            conditions.fix(Site::new(dofs, position, dof).unknown(field), value);
        }
    }
    match mesh.cell_dim() {
        1 => {}
        2 => {
            let edge = Edge::new(field, side, source)?;
            edge.add(conditions, Some(normal), 0, [0, 0]);
            edge.add(conditions, Some(normal), 1, [0, 0]);
        }
        _ => return Err(unsupported()),
    }
    Ok(())
}

/// A straight edge with prescribed data along it.
struct Edge {
    side: Side,
    tangent: Vector3<f64>,
    length: f64,
    /// For each end, the first unknown of each node there, and what it measures.
    nodes: [Vec<(usize, Measured)>; 2],
    /// By component, end and order, the derivatives of the data along the tangent.
    data: Vec<[[Complex64; 3]; 2]>,
    /// By component, how much the data vary.
    spread: Vec<f64>,
}

impl Edge {
    fn new(field: &Field, side: Side, source: &Source) -> Result<Self, SpaceError> {
        let (dofs, position) = (&field.dofs, side.position as usize);
        let (layout, functionals) = (dofs.mesh().layout(), dofs.functionals(position));
        let element = dofs.element(layout.block_of(position));
        let ends = element.shape().facets()[usize::from(side.facet)];
        let [start, end] = [0, 1].map(|k| {
            Vector3::from(layout.points[layout.nodes(position)[usize::from(ends[k])] as usize])
        });
        let (tangent, length) = ((end - start).normalize(), (end - start).norm());
        let is_understood = |dof| match functionals.measured(dof) {
            Measured::Derivative(direction) => tangent.dot(&Vector3::from(direction)).abs() < 1e-6,
            measured => measured == Measured::Value,
        };
        if !element.entity_dofs(1, side.facet.into()).all(is_understood) {
            return Err(unsupported());
        }

        let lagrange = Lagrange(EDGE_DEGREE).element(CellShape::Segment)?;
        let table = lagrange.basis().tabulate(CellShape::Segment.vertices(), 2);
        let mut values = Vec::new();
        for &s in lagrange.points() {
            let (xi, x) = (element.shape().embed(ends, s), start + (end - start) * s[0]);
            values.push(source.at(dofs, position, xi, x.into())?);
        }
        // Differences give a constant no derivative, to the bit.
        let changes = |k: usize| {
            values
                .iter()
                .map(|value| value[k] - values[0][k])
                .collect::<Vec<_>>()
        };
        let derivatives = |k: usize, end: usize| {
            let along = |row| -> Complex64 {
                table
                    .row(end, row)
                    .iter()
                    .zip(changes(k))
                    .map(|(w, c)| w * c)
                    .sum()
            };
            [values[end][k], along(1) / length, along(4) / length.powi(2)]
        };
        let node = |dof| {
            (
                Site::new(dofs, position, dof).unknown(field),
                functionals.measured(dof),
            )
        };
        let components = 0..values[0].len();
        Ok(Self {
            side,
            tangent,
            length,
            nodes: [0, 1].map(|k| element.entity_dofs(0, ends[k].into()).map(node).collect()),
            data: components
                .clone()
                .map(|k| [0, 1].map(|end| derivatives(k, end)))
                .collect(),
            spread: components
                .map(|k| changes(k).iter().map(|c| c.norm()).fold(0.0, f64::max))
                .collect(),
        })
    }

    /// At both ends, equates a derivative `along` the edge of component `k` of the data with that
    /// of a component of the field, or of its derivative `across` the edge.
    fn add(
        &self,
        conditions: &mut Conditions,
        across: Option<Vector3<f64>>,
        along: usize,
        [k, component]: [usize; 2],
    ) {
        let directions: Vec<_> = across
            .into_iter()
            .chain(vec![self.tangent; along])
            .collect();
        let weight = |measured| match (measured, &directions[..]) {
            (Measured::Derivative(a), [d]) => Some(d.dot(&Vector3::from(a))),
            (Measured::SecondDerivative(a, b), [d, e]) => {
                let product =
                    |a: [f64; 3], b: [f64; 3]| d.dot(&Vector3::from(a)) * e.dot(&Vector3::from(b));
                Some(product(a, b) + if a == b { 0.0 } else { product(b, a) })
            }
            _ => None,
        };
        for (nodes, data) in self.nodes.iter().zip(self.data[k]) {
            let term = |&(unknown, measured): &(usize, _)| {
                Some((unknown + component, snap(weight(measured)?).into()))
            };
            let terms: Vec<_> = nodes.iter().filter_map(term).collect();
            if let Some(&(node, _)) = terms.first() {
                let mut row = Equation::geometric(None, terms, data[along]);
                // Two edges estimate a derivative differently.
                row.slack = 1e-2 * self.spread[k] / self.length.powi(along as i32);
                let kind = u8::from(across.is_some());
                conditions.direct(|all| all.add_derivative(node, kind, self.side, row));
            }
        }
    }
}
