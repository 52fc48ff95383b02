//! What makes each family the element that it claims to be.

use fe_core::dofs::{DofMap, Measured};
use fe_core::internal::*;
use nalgebra::Vector3;
use weakform::element::{Continuity, Family, Mapping};
use weakform::prelude::*;
use weakform::reference::{CellShape, Rule};

use super::meshes::{GRIDS, affine, assortment, distorted, pairs_of_cells};
use super::plain::{Local, Plain, Waves};
use super::{Entry, list};

/// Rounding in elements of some hundred functions, relative to the size of what is compared.
const TOLERANCE: f64 = 1e-10;

fn is_near(a: Vector3<f64>, b: Vector3<f64>) -> bool {
    (a - b).norm() < 1e-13 * (1.0 + a.norm())
}

/// Runs a check on each family and each mesh that it fits.
fn on_each(meshes: &[(String, AnyMesh)], check: impl Fn(&str, &Entry, &DofMap)) {
    for entry in list() {
        let mut count = 0;
        for (name, mesh) in meshes {
            if let Some(dofs) = entry.on(mesh) {
                check(&format!("{entry:?} on {name}"), &entry, &dofs);
                count += 1;
            }
        }
        assert!(count > 0, "{entry:?} fits none of the meshes");
    }
}

#[test]
fn each_element_has_the_continuity_of_the_literature() {
    for entry in list() {
        for &shape in entry.shapes {
            let element = entry.element(shape).unwrap();
            assert_eq!(
                element.continuity(),
                entry.continuity,
                "{entry:?} on a {shape}"
            );
            assert_eq!(
                element.dof_order() > 0,
                entry.flat,
                "{entry:?} on a {shape}"
            );
            assert_eq!(
                element.polynomials().dimension(),
                element.len(),
                "{entry:?} on a {shape}"
            );
        }
    }
}

/// For values with no pattern, one function stands for the whole basis. It also shows that the
/// cells around a node mean the same functional by it.
#[test]
fn degrees_of_freedom_are_dual_to_the_basis() {
    on_each(&assortment(), |name, _, dofs| {
        let u = Plain::arbitrary(dofs);
        // As long as the mesh is far from the origin, so that rounding of positions is not magnified.
        let length = 1.0 + Vector3::from(dofs.points()[0]).norm();
        let waves = Waves::new(dofs, None, length);
        let smooth = Plain::interpolate(dofs, |x, c, d| waves.read(x, c, d));
        // The cells of a surface have different tangent planes, and so see different parts of a
        // vector in space.
        let mesh = dofs.mesh();
        let agree = mesh.cell_dim() == mesh.space_dim() || dofs.mapping() != Mapping::Contravariant;
        for position in 0..mesh.cell_count() {
            let all = dofs.functionals(position);
            let locals = u.at(position, all.xi());
            for (local, &x) in locals.iter().zip(all.x()) {
                assert!(is_near(local.x, x.into()), "{name}");
            }
            for (i, &node) in dofs.cell_nodes(position).iter().enumerate() {
                let found = all.apply(i, |point, c, d| locals[point].read(c, d));
                // Second derivatives of arbitrary values on a small cell cancel from large terms.
                let tolerance = match all.measured(i) {
                    Measured::SecondDerivative(..) => 1e3 * TOLERANCE,
                    _ => TOLERANCE,
                };
                let error = (found - u.values[node as usize]).abs();
                assert!(error < tolerance, "{name}, function {i}: {error}");
                let own = all.apply(i, |point, c, d| waves.read(all.x()[point], c, d));
                let error = (own - smooth.values[node as usize]).abs();
                assert!(
                    !agree || error < TOLERANCE,
                    "{name}, functional {i}: {error}"
                );
                if dofs.is_nodal() {
                    let x = Vector3::from(dofs.points()[node as usize]);
                    assert!(is_near(x, locals[all.samples(i)[0].point].x), "{name}");
                }
            }
        }
    });
}

#[test]
fn polynomials_are_reproduced_at_any_scale() {
    for size in [1.0, 1e-7, 1e5] {
        let meshes =
            GRIDS.map(|shape| (format!("{shape} cells of size {size}"), affine(shape, size)));
        on_each(&meshes, |name, entry, dofs| {
            for power in entry.order.saturating_sub(2)..entry.order {
                let waves = Waves::new(dofs, Some(power), size);
                let u = Plain::interpolate(dofs, |x, c, d| waves.read(x, c, d));
                let error = waves.distance(&u, 2 * power + 2);
                assert!(error < 1e-11, "{name}, degree {power}: {error}");
            }
        });
    }
}

/// A function at the points of a rule on a facet, laid out from the facet's sorted vertices; with
/// the rule's weights and the outward unit normal in the cell's tangent space.
fn trace(u: &Plain, side: Side, degree: usize) -> Vec<(Local, f64, Vector3<f64>)> {
    let (position, facet) = (side.position as usize, usize::from(side.facet));
    let layout = u.dofs.mesh().layout();
    let shape = layout.blocks[layout.block_of(position)].cell_type.shape();
    let mut vertices = shape.facets()[facet].to_vec();
    let mut orders = Vec::new();
    for _ in 0..vertices.len() {
        vertices.rotate_left(1);
        orders.extend([vertices.clone(), vertices.iter().rev().copied().collect()]);
    }
    let number = |v: &u8| layout.nodes(position)[usize::from(*v)];
    let order = (orders.iter()).min_by_key(|order| order.iter().map(number).collect::<Vec<_>>());
    let rule = Rule::new(shape.entity_shape(shape.dim() - 1, facet), degree);
    let points: Vec<_> = (rule.points().iter())
        .map(|&s| shape.embed(order.unwrap(), s))
        .collect();
    let normal = |u: &Local| {
        u.inverse
            .tr_mul(&Vector3::from(shape.facet_normal(facet)))
            .normalize()
    };
    let locals = u.at(position, &points).into_iter().zip(rule.weights());
    locals.map(|(u, &weight)| (u, weight, normal(&u))).collect()
}

fn check_continuity(name: &str, entry: &Entry, dofs: &DofMap) {
    let u = Plain::arbitrary(dofs);
    for pair in InteriorFacets::all(dofs.mesh()).unwrap().pairs() {
        let [a, b] = pair.map(|side| {
            let mut nodes: Vec<_> = dofs.facet_nodes(side).collect();
            nodes.sort_unstable();
            nodes
        });
        assert_eq!(a, b, "{name}");
        let [plus, minus] = pair.map(|side| dofs.cell_nodes(side.position as usize));
        let shared = plus.iter().filter(|node| minus.contains(node)).count();
        assert_eq!(shared, a.len(), "{name}");

        let [plus, minus] = pair.map(|side| trace(&u, side, 4));
        let size = plus
            .iter()
            .map(|(u, ..)| u.value.norm())
            .fold(1.0, f64::max);
        let mut mean_jump = Vector3::zeros();
        for ((a, weight, n), (b, _, m)) in plus.iter().zip(&minus) {
            assert!(is_near(a.x, b.x), "{name}");
            let (value, gradient) = (a.value - b.value, a.derivative - b.derivative);
            let jump = match entry.continuity {
                Continuity::Value => value.norm(),
                Continuity::Gradient => value.norm() + gradient.norm(),
                Continuity::Normal => (a.value.dot(n) + b.value.dot(m)).abs(),
                Continuity::Tangential => (value - n * a.value.dot(n) + m * b.value.dot(m)).norm(),
                _ => 0.0,
            };
            assert!(jump < TOLERANCE * size, "{name}: {jump} at {:?}", a.x);
            mean_jump += if entry.flat { gradient } else { value } * *weight;
        }
        // The patch test: of the value for problems of second order, of the gradient for plates.
        match entry.continuity {
            Continuity::Nonconforming => assert!(mean_jump.norm() < TOLERANCE, "{name}"),
            Continuity::Discontinuous => assert_eq!(shared, 0, "{name}"),
            _ => {}
        }
    }
}

#[test]
fn neighbours_agree_under_every_orientation_of_a_facet() {
    on_each(&pairs_of_cells(), check_continuity);
}

#[test]
fn neighbours_agree_on_meshes_of_every_kind() {
    on_each(&assortment(), check_continuity);
}

#[test]
fn interpolation_converges_at_the_full_rate() {
    for (shape, degree) in GRIDS.into_iter().flat_map(|shape| [(shape, 1), (shape, 2)]) {
        let divisions = [6, 4, 2][shape.dim() - 1];
        let meshes = [1, 2].map(|times| distorted(shape, degree, times * divisions));
        for entry in list().iter().filter(|e| e.order > 0 && e.fits(&meshes[0])) {
            // High degrees in three dimensions take long, and add nothing to the other checks.
            if shape.dim() == 3 && entry.element(shape).unwrap().degree() > 4 - degree / 2 {
                continue;
            }
            let [coarse, fine] = meshes.each_ref().map(|mesh| {
                let dofs = entry.on(mesh).unwrap();
                let waves = Waves::new(&dofs, None, 0.5);
                let u = Plain::interpolate(&dofs, |x, c, d| waves.read(x, c, d));
                waves.distance(&u, 2 * entry.order + 2)
            });
            // These meshes are too coarse for the rate to be exact, but not to tell it from the
            // next below.
            let rate = (coarse / fine).log2();
            assert!(
                rate > entry.order as f64 - 0.5,
                "{entry:?} on {shape} cells of degree {degree}: rate {rate}"
            );
        }
    }
}

/// The gradients of Lagrange functions are Nédélec functions with no curl, and the curls of those
/// are Raviart-Thomas functions with no divergence. Divergences are discontinuous polynomials.
#[test]
fn derivatives_lie_in_the_next_space_and_have_no_derivative_there() {
    on_each(&assortment(), |name, entry, dofs| {
        let (mesh, Some(next)) = (dofs.mesh(), entry.next) else {
            return;
        };
        let (layout, shape) = (mesh.layout(), dofs.element(0).shape());
        let is_last = dofs.mapping() == Mapping::Contravariant
            || dofs.mapping() == Mapping::Covariant && shape.dim() < 3;
        // The last derivative has the factor 1 / det J, a polynomial only on affine cells.
        let is_affine = layout.blocks.iter().all(|block| block.affine);
        if is_last && !is_affine || shape == CellShape::Prism || dofs.element(0).len() > 150 {
            return;
        }
        let next = DofMap::new(dofs.support(), &*next(entry.order, shape)).unwrap();
        let u = Plain::arbitrary(dofs);
        let mut v = Plain::arbitrary(&next);
        for position in 0..mesh.cell_count() {
            let all = next.functionals(position);
            let locals = u.at(position, all.xi());
            for (i, &node) in next.cell_nodes(position).iter().enumerate() {
                v.values[node as usize] = all.apply(i, |point, c, _| locals[point].derivative[c]);
            }
        }
        let [u, v] = [u, v].map(|function| function.everywhere(4));
        let size = u
            .iter()
            .map(|(u, _)| u.derivative.norm())
            .fold(1.0, f64::max);
        for ((u, _), (v, _)) in u.iter().zip(&v) {
            let error = (u.derivative - v.value).norm();
            assert!(error < TOLERANCE * size, "{name}: {error} of {size}");
            let second = v.derivative.norm() * v.jacobian.norm();
            assert!(
                is_last || second < 10.0 * TOLERANCE * size,
                "{name}: {second} of {size}"
            );
        }
    });
}
