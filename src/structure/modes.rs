//! The functions of a field that usually cost no energy, as values of its unknowns.

use fe_core::dofs::Field;
use fe_core::element::Mapping;
use fe_core::internal::*;

/// For each component, the function that is 1 in it and 0 in the others.
pub fn constants(field: &Field) -> impl Iterator<Item = Vec<f64>> {
    (0..field.value_components())
        .map(move |one| interpolate(field, &|component| (f64::from(component == one), [0.0; 3])))
}

/// The rotations of a displacement, or the tilts of a plate.
pub fn slopes(field: &Field, shape: Extents) -> impl Iterator<Item = Vec<f64>> {
    let dofs = &field.dofs;
    let dim = dofs.mesh().space_dim();
    let is_displacement = shape.rank == 1
        && field.components == dim
        && dofs.mapping() == Mapping::Identity
        && !dofs.is_global();
    let is_plate = field.components == 1 && dofs.elements().any(|e| e.dof_order() > 0);
    let planes = (0..dim).flat_map(|b| (0..b).map(move |a| (a, b)));
    let rotations = planes.filter(move |_| is_displacement).map(move |(a, b)| {
        interpolate(field, &|component| {
            let mut gradient = [0.0; 3];
            gradient[b] = -f64::from(component == a);
            gradient[a] = f64::from(component == b);
            (0.0, gradient)
        })
    });
    let tilts = (0..dim).filter(move |_| is_plate).map(move |axis| {
        interpolate(field, &|_| {
            (0.0, std::array::from_fn(|a| f64::from(a == axis)))
        })
    });
    rotations.chain(tilts)
}

/// The unknowns of an affine function. `affine` gives the value and the gradient of each component
/// at a point of the mesh: about a distant origin, a rotation would look like a translation.
fn interpolate(field: &Field, affine: &dyn Fn(usize) -> (f64, [f64; 3])) -> Vec<f64> {
    let dofs = &field.dofs;
    let layout = dofs.mesh().layout();
    let origin = layout.points[layout.points.len() / 2];
    let parts: Vec<_> = (0..field.value_components()).map(affine).collect();
    let at = |component: usize, x: &[f64; 3]| {
        let (value, gradient) = parts[component];
        (0..3).fold(value, |sum, a| sum + gradient[a] * (x[a] - origin[a]))
    };
    let mut values = vec![0.0; field.len()];
    if dofs.is_nodal() {
        let is_constant = parts.iter().all(|part| part.1 == [0.0; 3]);
        for (node, values) in values.chunks_exact_mut(field.components).enumerate() {
            // The positions of the nodes are worked out only when asked for.
            let x = if is_constant {
                &origin
            } else {
                &dofs.points()[node]
            };
            for (component, value) in values.iter_mut().enumerate() {
                *value = at(component, x);
            }
        }
        return values;
    }
    let directions = parts.len() / field.components;
    for position in (0..layout.position_of.len()).filter(|&p| dofs.support().contains(p)) {
        let functionals = dofs.functionals(position);
        for (dof, &node) in dofs.cell_nodes(position).iter().enumerate() {
            for row in 0..field.components {
                let read = |point: usize, direction: usize, derivative: usize| {
                    let component = row * directions + direction;
                    match derivative {
                        0 => at(component, &functionals.x()[point]),
                        1..=3 => parts[component].1[derivative - 1],
                        _ => 0.0,
                    }
                };
                values[node as usize * field.components + row] = functionals.apply(dof, read);
            }
        }
    }
    values
}
