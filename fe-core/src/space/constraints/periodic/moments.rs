//! Periodic conditions on elements whose unknowns are not values at nodes.
//!
//! Each unknown on the second side is its degree of freedom, applied to the functions of the first
//! side as the map carries them over. Signs, the mixing of a face's functions and the rotation of
//! derivatives all follow from that.

use nalgebra::{Matrix3, Vector3};
use num_complex::Complex64;
use std::collections::BTreeSet;
use std::ops::Range;

use super::Period;
use crate::assembly::frame::Frame;
use crate::dofs::{DofMap, Field, Sample};
use crate::element::Mapping;
use crate::mesh::Position;
use crate::space::SpaceError;
use crate::space::constraints::conditions::Conditions;
use crate::space::constraints::dirichlet::order;
use crate::space::constraints::equation::Equation;
use crate::space::constraints::place::Site;

/// A vertex, an edge or a face that has unknowns, as one of its cells sees it.
struct Entity {
    position: usize,
    locals: Range<usize>,
    /// The reference and the physical coordinates of its vertices.
    xi: Vec<Vector3<f64>>,
    x: Vec<Vector3<f64>>,
}

impl Entity {
    fn all(dofs: &DofMap, sites: &[Site]) -> Vec<Self> {
        let (layout, mut seen) = (dofs.mesh().layout(), BTreeSet::new());
        let of = |site: &Site| {
            let element = dofs.element(layout.block_of(site.position));
            let shape = element.shape();
            let indices = |dim| (0..shape.entities(dim).len()).map(move |index| (dim, index));
            let (dim, index) = ((0..=shape.dim()).flat_map(indices))
                .find(|&(dim, index)| element.entity_dofs(dim, index).contains(&site.local))?;
            let locals = element.entity_dofs(dim, index);
            let nodes = &dofs.cell_nodes(site.position)[locals.clone()];
            let vertices = shape.entities(dim)[index].iter().map(|&v| usize::from(v));
            let point = |v: usize| layout.points[layout.nodes(site.position)[v] as usize].into();
            seen.insert(nodes.iter().min()).then(|| Self {
                position: site.position,
                locals,
                xi: vertices
                    .clone()
                    .map(|v| shape.vertices()[v].into())
                    .collect(),
                x: vertices.map(point).collect(),
            })
        };
        sites.iter().filter_map(of).collect()
    }

    fn centre(&self) -> [f64; 3] {
        (self.x.iter().sum::<Vector3<f64>>() / self.x.len() as f64).into()
    }
}

impl Period<'_> {
    /// `offsets` has the field's components for each of `to`, which is in the order of its nodes.
    pub(super) fn add_moments(
        &self,
        conditions: &mut Conditions,
        field: &Field,
        turns: &dyn Fn(&Matrix3<f64>, usize, usize) -> f64,
        [from, to]: [&[Site]; 2],
        offsets: &[Complex64],
    ) -> Result<(), SpaceError> {
        let (dofs, mesh, components) = (&field.dofs, field.dofs.mesh(), field.components);
        let [sources, targets] = [from, to].map(|sites| Entity::all(dofs, sites));
        let [starts, ends] =
            [&sources, &targets].map(|all| -> Vec<_> { all.iter().map(Entity::centre).collect() });
        let rotation = self.rotation(mesh, &starts)?;
        for (target, origin) in targets.iter().zip(self.pair(mesh, &starts, &ends)?) {
            let source = &sources[origin];
            let [known, functionals] = [source, target].map(|e| dofs.functionals(e.position));
            let weights = self.weights(dofs, source, target, &rotation)?;
            for (dof, weights) in target.locals.clone().zip(weights) {
                let site = Site::new(dofs, target.position, dof);
                let index = to.partition_point(|other| other.node < site.node);
                for i in 0..components {
                    let unknown = site.unknown(field) + i;
                    let mut terms = vec![(unknown, Complex64::ONE)];
                    for (local, &weight) in source.locals.clone().zip(&weights) {
                        // Between derivatives of different orders there is only noise.
                        if order(&known, local) == order(&functionals, dof) {
                            let first = Site::new(dofs, source.position, local).unknown(field);
                            let weight = -self.factor * weight;
                            let term = |j| (first + j, weight * turns(&rotation, i, j));
                            terms.extend((0..components).map(term));
                        }
                    }
                    let offset = offsets[index * components + i];
                    conditions.add(Equation::geometric(Some(unknown), terms, offset));
                }
            }
        }
        Ok(())
    }

    /// Each degree of freedom of the target, applied to each function of the source.
    fn weights(
        &self,
        dofs: &DofMap,
        source: &Entity,
        target: &Entity,
        rotation: &Matrix3<f64>,
    ) -> Result<Vec<Vec<f64>>, SpaceError> {
        let (mesh, functionals) = (dofs.mesh(), dofs.functionals(target.position));
        let image = |x: Vector3<f64>| Vector3::from((self.map)(x.into()));
        let is_near = |x, other: Vector3<f64>| mesh.near((image(x) - other).amax(), 0.0);
        let unmatched = |x: Vector3<f64>| SpaceError::Unmatched {
            at: Position::new(x.into(), mesh.space_dim()),
            image: None,
        };
        let mut corners = Vec::new();
        for &x in &target.x {
            let vertex = source.x.iter().position(|&own| is_near(own, x));
            corners.push(source.xi[vertex.ok_or_else(|| unmatched(x))?]);
        }
        // The affine map between the entities in their reference cells, by least squares.
        let (mut moments, mut products) = (Matrix3::zeros(), Matrix3::zeros());
        for (xi, corner) in target.xi.iter().zip(&corners) {
            let arm = xi - target.xi[0];
            moments += arm * arm.transpose();
            products += (corner - corners[0]) * arm.transpose();
        }
        let back = products * moments.pseudo_inverse(1e-6).expect("the bound is positive");
        let pull = |&xi: &[f64; 3]| (corners[0] + back * (Vector3::from(xi) - target.xi[0])).into();
        let points: Vec<[f64; 3]> = functionals.xi().iter().map(pull).collect();

        let block = mesh.layout().block_of(source.position);
        let element = dofs.element(block);
        let geometry = mesh.layout().blocks[block]
            .cell_type
            .basis()
            .tabulate(&points, 1);
        let bases = element.components().iter();
        let tables: Vec<_> = bases
            .map(|b| b.tabulate(&points, element.dof_order()))
            .collect();
        let (mut rows, mut mismatch) = (Vec::new(), 0.0_f64);
        for dof in target.locals.clone() {
            let mut row = vec![0.0; element.len()];
            for &Sample {
                point,
                component,
                derivative,
                weight,
            } in functionals.samples(dof)
            {
                let frame = Frame::new(mesh, source.position, &geometry, point);
                let x = functionals.x()[point].into();
                if !is_near(frame.x.into(), x) {
                    return Err(unmatched(x));
                }
                mismatch = mismatch.max((image(frame.x.into()) - x).amax());
                let mut add = |table: usize, derivative: usize, factor: f64| {
                    let entries = row.iter_mut().zip(tables[table].row(point, derivative));
                    entries.for_each(|(sum, value)| *sum += weight * factor * value);
                };
                // Cells with derivatives among their unknowns are affine.
                let chain = rotation * frame.gradient_map();
                match (dofs.mapping(), derivative) {
                    (Mapping::Identity, 0) => add(0, 0, 1.0),
                    (Mapping::Identity, 1..4) => {
                        (0..3).for_each(|r| add(0, 1 + r, chain[(derivative - 1, r)]));
                    }
                    (Mapping::Identity, _) => {
                        let (a, b) = ((derivative - 4) / 3, (derivative - 4) % 3);
                        (0..9).for_each(|k| add(0, 4 + k, chain[(a, k / 3)] * chain[(b, k % 3)]));
                    }
                    (mapping, _) => {
                        let matrix = frame.piola().matrix(mapping);
                        for r in 0..tables.len() {
                            let terms = (0..mesh.space_dim())
                                .map(|a| rotation[(component, a)] * matrix[a][r]);
                            add(r, 0, terms.sum());
                        }
                    }
                }
            }
            if let Some(transformation) = dofs.transformation(source.position) {
                row = transformation.apply(&row);
            }
            rows.push(row[source.locals.clone()].to_vec());
        }
        // Most weights are 0 or ±1, but for the distance by which the sides fail to match. Left in,
        // that would make the conditions round a periodic edge independent, and lock it.
        for &x in &source.x {
            let distances = target.x.iter().map(|&other| (image(x) - other).amax());
            mismatch = mismatch.max(distances.fold(f64::INFINITY, f64::min));
        }
        let size = target
            .x
            .get(1)
            .map_or(f64::INFINITY, |x| (x - target.x[0]).norm());
        let noise = (100.0 * mismatch / size).clamp(1e-9, 1e-2);
        for weight in rows.iter_mut().flatten() {
            if (*weight - weight.round()).abs() <= noise {
                *weight = weight.round();
            }
        }
        Ok(rows)
    }
}
