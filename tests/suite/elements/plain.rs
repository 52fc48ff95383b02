//! Discrete functions evaluated from the definitions, with no help from spaces or assembly.

use fe_core::dofs::DofMap;
use fe_core::internal::*;
use nalgebra::{Matrix3, Vector3};
use weakform::element::Mapping;
use weakform::reference::Rule;

/// A function and its cell's map at a point. A scalar is the first component of `value`.
#[derive(Clone, Copy)]
pub struct Local {
    pub x: Vector3<f64>,
    pub jacobian: Matrix3<f64>,
    pub inverse: Matrix3<f64>,
    pub measure: f64,
    pub value: Vector3<f64>,
    /// The gradient, the curl or the divergence, as suits the mapping. The curl in two dimensions
    /// is a scalar, like the divergence.
    pub derivative: Vector3<f64>,
    /// Of a scalar on an affine cell.
    pub hessian: Matrix3<f64>,
}

impl Local {
    /// As numbered in a degree of freedom's samples.
    pub fn read(&self, component: usize, derivative: usize) -> f64 {
        match derivative {
            0 => self.value[component],
            1..4 => self.derivative[derivative - 1],
            _ => self.hessian[derivative - 4],
        }
    }
}

/// The geometry and the element of a block at some points.
struct Tables {
    geometry: Table,
    components: Vec<Table>,
}

pub struct Plain {
    pub dofs: DofMap,
    pub values: Vec<f64>,
}

impl Plain {
    /// A function with no pattern in its values.
    pub fn arbitrary(dofs: &DofMap) -> Self {
        let values = (0..dofs.len()).map(|n| ((n * n + 1) as f64).sin());
        Self {
            dofs: dofs.clone(),
            values: values.collect(),
        }
    }

    /// Applies each degree of freedom to `read(x, component, derivative)`.
    pub fn interpolate(dofs: &DofMap, read: impl Fn([f64; 3], usize, usize) -> f64) -> Self {
        let mut values = vec![0.0; dofs.len()];
        for position in 0..dofs.mesh().cell_count() {
            let all = dofs.functionals(position);
            for (i, &node) in dofs.cell_nodes(position).iter().enumerate() {
                values[node as usize] = all.apply(i, |point, c, d| read(all.x()[point], c, d));
            }
        }
        Self {
            dofs: dofs.clone(),
            values,
        }
    }

    pub fn at(&self, position: usize, points: &[[f64; 3]]) -> Vec<Local> {
        let block = self.dofs.mesh().layout().block_of(position);
        self.evaluate(position, &self.tables(block, points))
    }

    /// The function at the points of a rule in every cell, with their physical weights.
    pub fn everywhere(&self, degree: usize) -> Vec<(Local, f64)> {
        let mut all = Vec::new();
        for (index, block) in self.dofs.mesh().layout().blocks.iter().enumerate() {
            let rule = Rule::new(block.cell_type.shape(), degree);
            let tables = self.tables(index, rule.points());
            for position in block.positions.clone() {
                let locals = self.evaluate(position, &tables).into_iter();
                all.extend(locals.zip(rule.weights()).map(|(u, w)| (u, w * u.measure)));
            }
        }
        all
    }

    fn tables(&self, block: usize, points: &[[f64; 3]]) -> Tables {
        let cell_type = self.dofs.mesh().layout().blocks[block].cell_type;
        let element = self.dofs.element(block);
        let order = if element.dof_order() > 0 { 2 } else { 1 };
        let components = element.components().iter();
        Tables {
            geometry: cell_type.basis().tabulate(points, 1),
            components: components.map(|b| b.tabulate(points, order)).collect(),
        }
    }

    fn evaluate(&self, position: usize, tables: &Tables) -> Vec<Local> {
        let (mesh, nodes) = (self.dofs.mesh(), self.dofs.cell_nodes(position));
        let (layout, dim) = (mesh.layout(), mesh.cell_dim());
        let has_hessian = self.dofs.element(layout.block_of(position)).dof_order() > 0;
        let mut coefficients: Vec<_> = nodes.iter().map(|&n| self.values[n as usize]).collect();
        if let Some(transformation) = self.dofs.transformation(position) {
            coefficients = transformation.apply_transpose(&coefficients);
        }
        // Offsets from one node, so that a cell far from the origin loses no digits.
        let x = |node: u32| Vector3::from(layout.points[node as usize]);
        let origin = x(layout.nodes(position)[0]);
        let local = |point: usize| {
            let geometry = |d| -> Vector3<f64> {
                let terms = tables
                    .geometry
                    .row(point, d)
                    .iter()
                    .zip(layout.nodes(position));
                terms.map(|(w, &n)| (x(n) - origin) * *w).sum()
            };
            let u = |c: usize, d: usize| {
                let row = tables
                    .components
                    .get(c)
                    .map_or(&[][..], |t| t.row(point, d));
                row.iter()
                    .zip(&coefficients)
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
            };
            let jacobian = Matrix3::from_columns(&[1, 2, 3].map(geometry));
            let mut metric = jacobian.tr_mul(&jacobian);
            (dim..3).for_each(|a| metric[(a, a)] = 1.0);
            let inverse = metric.try_inverse().unwrap() * jacobian.transpose();
            let measure = metric.determinant().sqrt();
            let reference = Vector3::from_fn(|c, _| u(c, 0));
            let (value, derivative) = match self.dofs.mapping() {
                Mapping::Covariant => {
                    let [next, last] = [1, 2].map(|k| move |a: usize| (a + k) % 3);
                    let curl =
                        Vector3::from_fn(|a, _| u(last(a), 1 + next(a)) - u(next(a), 1 + last(a)));
                    let curl = match dim {
                        3 => jacobian * curl / jacobian.determinant(),
                        _ => {
                            let sign = jacobian.fixed_view::<2, 2>(0, 0).determinant().signum();
                            Vector3::x() * curl[2] * sign / measure
                        }
                    };
                    (inverse.tr_mul(&reference), curl)
                }
                Mapping::Contravariant => {
                    let divergence = (0..dim).map(|a| u(a, 1 + a)).sum::<f64>();
                    (
                        jacobian * reference / measure,
                        Vector3::x() * divergence / measure,
                    )
                }
                _ => (
                    reference,
                    inverse.tr_mul(&Vector3::from_fn(|a, _| u(0, 1 + a))),
                ),
            };
            let second = |a, b| {
                if has_hessian {
                    u(0, 4 + 3 * a + b)
                } else {
                    0.0
                }
            };
            Local {
                x: origin + geometry(0),
                jacobian,
                inverse,
                measure,
                value,
                derivative,
                hessian: inverse.tr_mul(&Matrix3::from_fn(second)) * inverse,
            }
        };
        (0..tables.geometry.point_count()).map(local).collect()
    }
}

/// A smooth function of as many components as a field has: a sum of three plane waves.
#[derive(Clone, Copy)]
pub struct Waves {
    /// The profile is this power of the distance, or else a sine.
    pub power: Option<usize>,
    pub length: f64,
    pub components: usize,
}

impl Waves {
    pub fn new(dofs: &DofMap, power: Option<usize>, length: f64) -> Self {
        let components = match dofs.mapping() {
            Mapping::Identity => 1,
            _ => dofs.mesh().space_dim(),
        };
        Self {
            power,
            length,
            components,
        }
    }

    pub fn read(&self, x: [f64; 3], component: usize, derivative: usize) -> f64 {
        const NORMALS: [[f64; 3]; 3] = [[0.8, -0.5, 0.6], [0.3, 0.9, -0.4], [-0.6, 0.2, 0.7]];
        const AMPLITUDES: [[f64; 3]; 3] = [[1.0, 0.7, -0.4], [-0.5, 0.9, 0.3], [0.2, -0.6, 1.1]];
        let wave = |(normal, amplitude): (&[f64; 3], &[f64; 3])| {
            let k = normal.map(|n| n / self.length);
            let s = 0.3 + k[0] * x[0] + k[1] * x[1] + k[2] * x[2];
            let (order, factor) = match derivative {
                0 => (0, 1.0),
                1..4 => (1, k[derivative - 1]),
                _ => (2, k[(derivative - 4) / 3] * k[(derivative - 4) % 3]),
            };
            let profile = match self.power {
                None => (s + order as f64 * std::f64::consts::FRAC_PI_2).sin(),
                Some(p) if order > p => 0.0,
                Some(p) => {
                    (p - order + 1..=p).product::<usize>() as f64 * s.powi((p - order) as i32)
                }
            };
            amplitude[component] * factor * profile
        };
        if component >= self.components {
            return 0.0;
        }
        NORMALS.iter().zip(&AMPLITUDES).map(wave).sum()
    }

    /// The root mean square of the difference from a discrete function.
    pub fn distance(&self, u: &Plain, degree: usize) -> f64 {
        let (mut squares, mut measure) = (0.0, 0.0);
        for (u, weight) in u.everywhere(degree) {
            let exact = Vector3::from_fn(|c, _| self.read(u.x.into(), c, 0));
            squares += weight * (u.value - exact).norm_squared();
            measure += weight;
        }
        (squares / measure).sqrt()
    }
}
