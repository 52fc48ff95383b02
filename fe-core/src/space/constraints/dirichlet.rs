//! Prescribed values, through the degrees of freedom of any element.

use num_complex::Complex64;

use super::conditions::Conditions;
use super::place::{Site, Target};
use super::plates;
use super::prescribed::Source;
use crate::dofs::{DofMap, Field, Functionals};
use crate::element::Mapping;
use crate::space::interpolate::by_functionals;
use crate::space::{SpaceError, check_index};

/// Prescribes what a field has of a value on a place: all of it, or its normal or tangential part.
pub(super) fn fix(
    conditions: &mut Conditions,
    field: &Field,
    component: Option<usize>,
    target: Target,
    source: &Source,
) -> Result<(), SpaceError> {
    let (dofs, first) = (&field.dofs, component.unwrap_or(0));
    check_index("component", first, field.value_components())?;
    if component.is_some() && dofs.mapping() != Mapping::Identity {
        return Err(SpaceError::Unsuitable {
            condition: "a condition on one component",
            reason: "the unknowns of an H(div) or H(curl) element are no components; use \
                     `fix_normal` or `fix_tangential`",
        });
    }
    let mut sites = target.sites(dofs)?;
    let components = component.map_or(0..field.components, |c| c..c + 1);
    if has_derivatives(dofs) && !matches!(target, Target::Cells(_)) {
        // Elsewhere than in cells, a value says nothing of the derivatives across the place.
        sites = target.value_sites(dofs, "`fix`")?;
        for side in plates::edges(target, dofs)? {
            plates::fix_along(conditions, field, components.clone(), side, source)?;
        }
    }
    let values = unknowns(field, &sites, components.len(), source)?;
    for (site, values) in sites.iter().zip(values.chunks(components.len())) {
        for (unknown, &value) in (site.unknown(field) + first..).zip(values) {
            conditions.fix(unknown, value);
        }
    }
    Ok(())
}

pub(super) fn has_derivatives(dofs: &DofMap) -> bool {
    dofs.elements().any(|element| element.dof_order() > 0)
}

/// The unknowns of a source's interpolant, `width` for each site.
pub(super) fn unknowns(
    field: &Field,
    sites: &[Site],
    width: usize,
    source: &Source,
) -> Result<Vec<Complex64>, SpaceError> {
    let (dofs, mut values) = (&field.dofs, Vec::new());
    let mut interpolant = None;
    for site in sites {
        if dofs.is_nodal() {
            values.extend(source.sample(dofs, site)?);
            continue;
        }
        let functionals = dofs.functionals(site.position);
        if order(&functionals, site.local) == 0 {
            let read = |xi, x| source.at(dofs, site.position, xi, x);
            values.extend(apply(&functionals, site.local, width, &read)?);
        } else {
            let all = interpolant.get_or_insert_with(|| interpolate(dofs, width, source));
            let own = all[site.node * width..][..width].to_vec();
            values.extend(Source::finite(own, dofs, dofs.points()[site.node])?);
        }
    }
    Ok(values)
}

/// The highest derivative in a degree of freedom.
pub(super) fn order(functionals: &Functionals, dof: usize) -> usize {
    let highest = functionals.samples(dof).iter().map(|s| s.derivative).max();
    highest.map_or(0, |d| usize::from(d > 0) + usize::from(d > 3))
}

/// The components of a function at reference and physical coordinates.
pub(super) type Read<'a> = &'a dyn Fn([f64; 3], [f64; 3]) -> Result<Vec<Complex64>, SpaceError>;

/// A degree of freedom without derivatives, for each of the `width` unknowns of its node.
pub(super) fn apply(
    functionals: &Functionals,
    dof: usize,
    width: usize,
    read: Read,
) -> Result<Vec<Complex64>, SpaceError> {
    let mut sums = vec![Complex64::ZERO; width];
    for samples in functionals.samples(dof).chunk_by(|a, b| a.point == b.point) {
        let point = samples[0].point;
        let value = read(functionals.xi()[point], functionals.x()[point])?;
        for (sum, value) in sums.iter_mut().zip(value.chunks(value.len() / width)) {
            for sample in samples {
                *sum += sample.weight * value[sample.component];
            }
        }
    }
    Ok(sums)
}

/// All unknowns of a source's interpolant; NaN where it has no value.
fn interpolate(dofs: &DofMap, components: usize, source: &Source) -> Vec<Complex64> {
    let field = Field {
        dofs: dofs.clone(),
        components,
        offset: 0,
    };
    let mut values = vec![Complex64::ZERO; field.len()];
    by_functionals(
        &field,
        2,
        &mut |sites, out| {
            let points = sites.xi.iter().zip(sites.x);
            for ((&xi, &x), out) in points.zip(out.chunks_mut(2 * components)) {
                match source.at(dofs, sites.position, xi, x) {
                    Ok(value) => out.copy_from_slice(bytemuck::cast_slice(&value)),
                    Err(_) => out.fill(f64::NAN),
                }
            }
        },
        bytemuck::cast_slice_mut(&mut values),
    );
    values
}
