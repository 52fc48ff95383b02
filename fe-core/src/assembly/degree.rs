//! The degree of quadrature.

use super::Domain;
use super::domain::View;
use super::error::{AssemblyError, Result};
use super::integrand::{Data, Integrand, Role};
use crate::dofs::Field;
use crate::element::Mapping;
use crate::kernel::Input;
use crate::mesh::Block;

/// Refuses a rule of more than about 30 000 points, whose working memory would run to gigabytes.
pub(super) fn check(degree: usize, dim: usize, what: impl FnOnce() -> String) -> Result<()> {
    let limit = if dim == 3 { 60 } else { 200 };
    if degree <= limit {
        return Ok(());
    }
    Err(AssemblyError::DegreeTooHigh {
        what: what(),
        degree,
        limit,
    })
}

/// The degree of the rule for the members of a group. `imposed` overrides the term's own.
pub(super) fn choose(
    integrand: &Integrand,
    views: &[View],
    imposed: Option<usize>,
) -> Result<usize> {
    let form = integrand.signature.name;
    let mut fixed = imposed
        .or(integrand.term.degree)
        .or(integrand.signature.degree);
    for source in &integrand.coefficients {
        if let Data::AtPoints(values) = source.data {
            let same_members = match values.domain() {
                Domain::Cells(_) => views[0].facet.is_none(),
                _ => views[0].facet.is_some() && views.len() == 1,
            };
            if !same_members || *fixed.get_or_insert(values.degree()) != values.degree() {
                return Err(values.other_points(form, source.name));
            }
        }
    }
    let degree = fixed.unwrap_or_else(|| estimate(integrand, views));
    check(degree, views[0].shape(integrand.mesh).dim(), || {
        format!("form `{form}`")
    })?;
    Ok(degree)
}

/// The degree of the integrand on the reference cell, and that of the measure.
fn estimate(integrand: &Integrand, views: &[View]) -> usize {
    let mesh = integrand.mesh;
    let block = |view: &View| &mesh.layout().blocks[view.block];
    let field_of = |role, index: usize| -> Option<&Field> {
        match role {
            // An energy varies along its own fields.
            Role::Test => integrand.test.get(index).or(integrand.trial.get(index)),
            Role::Trial => integrand.trial.get(index),
            Role::Coefficient => match integrand.coefficients[index].data {
                Data::Function(field, _) => Some(field),
                _ => None,
            },
        }
    };
    let functions =
        (0..integrand.coefficients.len()).filter_map(|k| field_of(Role::Coefficient, k));
    let fields = integrand
        .test
        .iter()
        .chain(integrand.trial)
        .chain(functions);
    let degrees = fields.flat_map(|f| views.iter().map(|view| f.dofs.degree_in(view.block)));
    let element_degree = degrees.max().unwrap_or(1);

    let degree_of = |input: Input| {
        let Some((role, slot)) = Role::of(input) else {
            let position = matches!(input, Input::Position(_));
            return Some(if position {
                map_degree(block(&views[0]))
            } else {
                0
            });
        };
        let view = &views[slot.side.min(views.len() - 1)];
        if let Some(field) = field_of(role, slot.field) {
            let degree = field.dofs.degree_in(view.block);
            // A Piola map that varies is rational. It multiplies values and derivatives alike.
            if field.dofs.mapping() != Mapping::Identity && !block(view).affine {
                return Some(degree + 1);
            }
            // On a curved cell, second derivatives take in the first ones of the reference cell.
            let order = match slot.derivative {
                _ if !block(view).cell_type.shape().is_simplex() => 0,
                0 => 0,
                4.. if block(view).affine => 2,
                _ => 1,
            };
            return Some(degree.saturating_sub(order));
        }
        match (
            role,
            integrand
                .coefficients
                .get(slot.field)
                .map(|source| source.data),
        ) {
            (Role::Coefficient, Some(Data::Closure(..) | Data::AtPoints(_))) => None,
            _ => Some(0),
        }
    };
    let degree = integrand.plan.degree(element_degree, &degree_of);

    let (block, shape) = (block(&views[0]), views[0].shape(mesh));
    if block.affine || shape.dim() == 0 {
        return degree;
    }
    let g = block.cell_type.degree();
    let determinant = if shape.is_simplex() {
        shape.dim() * (g - 1)
    } else {
        shape.dim() * g - 1
    };
    let measure = if shape.dim() < mesh.space_dim() {
        // The measure is the root of a polynomial, which no rule integrates exactly.
        2 * determinant + if g > 1 { 2 } else { 0 }
    } else if shape.is_simplex() {
        determinant
    } else {
        // A derivative turns the determinant into a cofactor. That saves a degree, unless a part
        // of the integrand with no derivative is just as high.
        let without_derivatives = |input| match Role::of(input) {
            Some((Role::Trial | Role::Test, slot)) if slot.derivative > 0 => Some(0),
            _ => degree_of(input),
        };
        let saves = integrand.plan.degree(element_degree, &without_derivatives) < degree;
        determinant - usize::from(saves)
    };
    degree.saturating_add(measure)
}

fn map_degree(block: &Block) -> usize {
    if block.affine {
        1
    } else {
        block.cell_type.degree()
    }
}
