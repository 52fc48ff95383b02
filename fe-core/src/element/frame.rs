//! Turns the points and directions of a degree of freedom into those of a cell.

use nalgebra::{Matrix3, Vector3};

use super::arrangement::Entity;
use super::{Direction, Mapping, Orientation, Quantity};

/// The derivative J of a cell's map at a point, padded with zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Derivative {
    pub forward: Matrix3<f64>,
    /// The inverse, or on a curve or a surface the least-squares inverse.
    pub inverse: Matrix3<f64>,
    /// |det J|, or √det(JᵀJ).
    measure: f64,
}

impl Derivative {
    pub fn identity() -> Self {
        Self {
            forward: Matrix3::identity(),
            inverse: Matrix3::identity(),
            measure: 1.0,
        }
    }

    pub fn new(dim: usize, columns: [Vector3<f64>; 3]) -> Self {
        let ([a, b, c], zero) = (columns, Vector3::zeros());
        let (rows, measure) = match dim {
            0 => return Self::identity(),
            1 => ([a.normalize(), zero, zero], a.norm()),
            2 => {
                let across = a.cross(&b);
                let n = across.normalize();
                ([b.cross(&n), n.cross(&a), zero], across.norm())
            }
            _ => ([b.cross(&c), c.cross(&a), a.cross(&b)], a.dot(&b.cross(&c))),
        };
        Self {
            forward: Matrix3::from_columns(&columns),
            inverse: Matrix3::from_columns(&rows).transpose() / measure,
            measure: measure.abs(),
        }
    }
}

/// An entity with its vertices in some order, in the coordinates of the reference cell.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The points of the entity's degrees of freedom.
    pub points: Vec<[f64; 3]>,
    tangents: [Vector3<f64>; 3],
    /// Outward; zero unless the entity is a facet.
    normal: Vector3<f64>,
}

impl Frame {
    /// The entity as the cell lists it, or else turned to the order that all cells share.
    pub fn new(entity: &Entity, orientation: Option<Orientation>) -> Self {
        let vertices = match orientation {
            Some(orientation) => (orientation.vertices().into_iter())
                .map(|k| entity.vertices[usize::from(k)])
                .collect(),
            None => entity.vertices.to_vec(),
        };
        let embed = |s| entity.cell.embed(&vertices, s);
        let tangent = |axis| {
            let end = std::array::from_fn(|a| f64::from(a == axis));
            Vector3::from(embed(end)) - Vector3::from(embed([0.0; 3]))
        };
        Self {
            points: entity.set.points.iter().map(|&s| embed(s)).collect(),
            tangents: [0, 1, 2].map(tangent),
            normal: if entity.is_facet() {
                entity.cell.facet_normal(entity.index).into()
            } else {
                Vector3::zeros()
            },
        }
    }

    /// The physical unit vector of a direction. `outward` is 1, or -1 to reverse the normal.
    pub fn unit(&self, direction: Direction, map: &Derivative, outward: f64) -> Vector3<f64> {
        match direction {
            Direction::Tangent(k) => (map.forward * self.tangents[k]).normalize(),
            Direction::Normal => map.inverse.tr_mul(&self.normal).normalize() * outward,
            Direction::Axis(a) => Vector3::ith(a, 1.0),
        }
    }

    /// The vector whose product with a mapped function is its [`Quantity::Component`].
    pub fn covector(
        &self,
        direction: Direction,
        mapping: Mapping,
        map: &Derivative,
        outward: f64,
    ) -> Vector3<f64> {
        let reference = match direction {
            Direction::Tangent(k) => self.tangents[k],
            _ => self.normal * outward,
        };
        match mapping {
            Mapping::Contravariant => map.inverse.tr_mul(&reference) * map.measure,
            _ => map.forward * reference,
        }
    }
}

impl Quantity {
    /// Writes this as a sum: `term` receives a component, a derivative as numbered in a
    /// [`Table`](crate::reference::Table), and a factor that is not zero.
    pub(crate) fn expand(
        self,
        vector: impl Fn(Direction) -> Vector3<f64>,
        mut term: impl FnMut(usize, usize, f64),
    ) {
        let entries = |direction| {
            let v = vector(direction);
            (0..3).map(move |a| (a, v[a])).filter(|&(_, x)| x != 0.0)
        };
        match self {
            Self::Value => term(0, 0, 1.0),
            Self::Component(d) => entries(d).for_each(|(a, x)| term(a, 0, x)),
            Self::Derivative(d) => entries(d).for_each(|(a, x)| term(0, 1 + a, x)),
            Self::SecondDerivative(d, e) => {
                for (a, x) in entries(d) {
                    entries(e).for_each(|(b, y)| term(0, 4 + 3 * a + b, x * y));
                }
            }
        }
    }
}
