//! Conditions along directions that facets give to a node.
//!
//! What holds at a node depends on all the facets round it, which may come from several calls. So
//! each facet's share is kept, and the equations are formed only when the constraints are used.

use nalgebra::{DVector, Matrix3, Vector3};
use num_complex::Complex64;
use std::collections::{BTreeMap, BTreeSet};

use super::equation::{Equation, snap};
use crate::mesh::Side;

/// Polygons of up to ten sides have corners; this is no angle of a regular one.
const CORNER_ANGLE: f64 = 35.0 * std::f64::consts::PI / 180.0;
/// The sine of the angle below which a direction of a vector counts as prescribed already.
const SAME_DIRECTION: f64 = 0.1;
/// The same for derivatives along edges, where every kink but rounding is a corner.
const SAME_EDGE: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trace {
    Normal,
    Tangential,
}

/// What one facet says about the vector at one of its nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    pub components: usize,
    /// The unit normal at the node.
    pub normal: Vector3<f64>,
    /// The integral of the normal times the node's function.
    pub flux: Vector3<f64>,
    /// Whether the facet lies between cells, so that its neighbours may face the other way.
    pub is_interior: bool,
    /// The vector, or as its first entry the normal component.
    pub value: Vector3<Complex64>,
}

/// Everything is filed under the first unknown of its node.
#[derive(Clone, Debug, Default)]
pub(super) struct Directions {
    shares: BTreeMap<(usize, Trace, Side), Share>,
    /// Equations for the derivatives of one order at a vertex, by facet and by a number that tells
    /// those of one facet apart.
    derivatives: BTreeMap<(usize, u8, Side), Equation>,
    /// Periodic nodes, and the rotation that takes vectors from the second to the first.
    images: BTreeMap<(usize, usize), Matrix3<f64>>,
    corner_angle: Option<f64>,
}

/// The functions that add something tell whether it is new, or replaces values.
impl Directions {
    pub fn add_share(&mut self, node: usize, trace: Trace, side: Side, share: Share) -> bool {
        self.shares.insert((node, trace, side), share).is_none()
    }

    pub fn add_derivative(&mut self, node: usize, kind: u8, side: Side, row: Equation) -> bool {
        self.derivatives.insert((node, kind, side), row).is_none()
    }

    pub fn add_image(&mut self, from: usize, to: usize, rotation: Matrix3<f64>) -> bool {
        self.images.insert((from, to), rotation.transpose());
        self.images.insert((to, from), rotation).is_none()
    }

    pub fn set_corner_angle(&mut self, angle: f64) -> bool {
        self.corner_angle.replace(angle) != Some(angle)
    }

    pub fn merge(&mut self, other: &Self, offset: usize) -> bool {
        let mut is_new = other.corner_angle.is_some_and(|a| self.set_corner_angle(a));
        for (&(node, trace, side), &share) in &other.shares {
            is_new |= self.add_share(node + offset, trace, side, share);
        }
        for (&(node, kind, side), row) in &other.derivatives {
            is_new |= self.add_derivative(node + offset, kind, side, row.clone().shifted(offset));
        }
        for (&(to, from), &rotation) in &other.images {
            is_new |= self.add_image(from + offset, to + offset, rotation);
        }
        is_new
    }

    /// Takes the values of `other`, or fails with an unknown that has no such condition.
    pub fn update(&mut self, other: &Self) -> Result<(), usize> {
        for (key, share) in &other.shares {
            self.shares.get_mut(key).ok_or(key.0)?.value = share.value;
        }
        for (key, row) in &other.derivatives {
            *self.derivatives.get_mut(key).ok_or(key.0)? = row.clone();
        }
        Ok(())
    }

    pub fn clear_values(&mut self) {
        for share in self.shares.values_mut() {
            share.value = Vector3::zeros();
        }
        for row in self.derivatives.values_mut() {
            (row.value, row.slack) = (Complex64::ZERO, 0.0);
        }
    }

    /// The equations, without those that fixed unknowns or others at the same node make needless.
    /// Their left-hand sides do not depend on any value.
    pub fn equations(&self, fixed: &BTreeMap<usize, Complex64>) -> Vec<Equation> {
        let mut equations = Vec::new();
        let nodes: BTreeSet<_> = self.shares.keys().map(|key| key.0).collect();
        for node in nodes {
            let rows = [Trace::Normal, Trace::Tangential].map(|trace| self.rows(node, trace));
            equations.extend(independent(rows.concat(), fixed, SAME_DIRECTION));
        }
        let derivatives: Vec<_> = self.derivatives.iter().collect();
        for node in derivatives.chunk_by(|a, b| a.0.0 == b.0.0) {
            let rows = node.iter().map(|entry| entry.1.clone()).collect();
            equations.extend(independent(rows, fixed, SAME_EDGE));
        }
        equations
    }

    /// The equations of each smooth piece of the facets round a node.
    fn rows(&self, node: usize, trace: Trace) -> Vec<Equation> {
        let mut rows = Vec::new();
        for piece in self.pieces(node, trace) {
            let (mut normal, mut value, mut weight) = (Vector3::zeros(), Vector3::zeros(), 0.0);
            for (share, is_own) in &piece {
                let is_reversed = share.is_interior && share.normal.dot(&piece[0].0.normal) < 0.0;
                let sign = if is_reversed { -1.0 } else { 1.0 };
                normal += share.flux * sign;
                if *is_own {
                    let sign = if trace == Trace::Normal { sign } else { 1.0 };
                    value += share.value * Complex64::from(sign * share.flux.norm());
                    weight += share.flux.norm();
                }
            }
            if weight == 0.0 {
                continue;
            }
            let normal = normal.try_normalize(0.0).unwrap_or(piece[0].0.normal);
            let (value, dim) = (value.unscale(weight), piece[0].0.components);
            let row = |direction: Vector3<f64>, value| {
                let terms = (0..dim).map(|a| (node + a, snap(direction[a]).into()));
                Equation::geometric(None, terms.collect(), value)
            };
            match trace {
                Trace::Normal => rows.push(row(normal, value[0])),
                Trace::Tangential => {
                    let across = match dim {
                        3 => Vector3::ith(normal.iamin(), 1.0),
                        _ => Vector3::z(),
                    };
                    let first = across.cross(&normal).normalize();
                    for tangent in [first, normal.cross(&first)].into_iter().take(dim - 1) {
                        rows.push(row(tangent, (0..dim).map(|a| value[a] * tangent[a]).sum()));
                    }
                }
            }
        }
        rows
    }

    /// The shares of a node (true) and of its periodic images (false), parted at corners.
    ///
    /// Without the images, the two ends of a curved periodic wall would have different normals,
    /// which together would stop all motion there.
    fn pieces(&self, node: usize, trace: Trace) -> Vec<Vec<(Share, bool)>> {
        let (mut orbit, mut next) = (vec![(node, Matrix3::identity())], 0);
        let mut pieces: Vec<Vec<(Share, bool)>> = Vec::new();
        let least = self.corner_angle.unwrap_or(CORNER_ANGLE).cos() - 1e-12;
        while let Some(&(image, rotation)) = orbit.get(next) {
            next += 1;
            for (&(_, other), step) in self.images.range((image, 0)..(image + 1, 0)) {
                if orbit.iter().all(|known| known.0 != other) {
                    orbit.push((other, rotation * step));
                }
            }
            let first = Side {
                position: 0,
                facet: 0,
            };
            let shares = self.shares.range((image, trace, first)..);
            for (_, &share) in shares.take_while(|(key, _)| (key.0, key.1) == (image, trace)) {
                let share = Share {
                    normal: rotation * share.normal,
                    flux: rotation * share.flux,
                    ..share
                };
                let is_smooth = |(other, _): &(Share, bool)| {
                    let cosine = other.normal.dot(&share.normal);
                    cosine >= least || other.is_interior && share.is_interior && -cosine >= least
                };
                let joined = pieces.extract_if(.., |piece| piece.iter().any(is_smooth));
                let mut piece: Vec<_> = joined.flatten().collect();
                piece.push((share, image == node));
                pieces.push(piece);
            }
        }
        pieces
    }
}

/// Those of the equations of one node that differ by more than an angle from any combination of
/// fixed unknowns and earlier equations.
fn independent(
    mut rows: Vec<Equation>,
    fixed: &BTreeMap<usize, Complex64>,
    sine: f64,
) -> Vec<Equation> {
    let terms = rows.iter().flat_map(|row| &row.terms);
    let unknowns: BTreeSet<_> = terms.map(|term| term.0).collect();
    let mut basis: Vec<DVector<f64>> = Vec::new();
    rows.retain(|row| {
        let entry = |unknown: &usize| match row.terms.iter().find(|term| term.0 == *unknown) {
            Some(term) if !fixed.contains_key(unknown) => term.1.re,
            _ => 0.0,
        };
        let mut rest = DVector::from_iterator(unknowns.len(), unknowns.iter().map(entry));
        for direction in &basis {
            rest -= direction * direction.dot(&rest);
        }
        let length: f64 = row.terms.iter().map(|term| term.1.norm_sqr()).sum();
        let is_new = rest.norm() > sine * length.sqrt();
        if is_new {
            basis.push(rest.normalize());
        }
        is_new
    });
    rows
}
