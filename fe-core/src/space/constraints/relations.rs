//! Conditions that relate unknowns to each other.

use nalgebra::{Matrix6, Vector3, Vector6};
use num_complex::Complex64;

use super::conditions::Conditions;
use super::equation::{Equation, Terms, snap};
use super::place::Target;
use super::{Constraints, Place};
use crate::dofs::Field;
use crate::shape::{Shape, Vector};
use crate::space::{Number, Numbering, Part, Space, SpaceError, Unknown, check_index, pad};

impl<const D: usize, K> Constraints<D, K> {
    /// Defines one unknown by others: u\[`unknown`\] = Σ c u\[i\] + `offset`, over the terms (i, c).
    ///
    /// The others may be constrained themselves, but definitions must not go round in a circle.
    /// [`Space::unknown_at`] and [`Space::unknowns_on`] find the indices.
    pub fn tie<T: Number, N: Number>(
        self,
        unknown: usize,
        terms: &[(usize, T)],
        offset: N,
    ) -> Result<Self, SpaceError> {
        let negated = terms.iter().map(|&(i, c)| (i, (-c).into()));
        let all = [(unknown, Complex64::ONE)].into_iter().chain(negated);
        self.with(|conditions, numbering| {
            conditions.add(checked(
                numbering,
                Some(unknown),
                all.collect(),
                offset.into(),
            )?);
            let used = terms.iter().filter(|term| term.1 != T::default());
            conditions.note_tie(unknown, used.map(|term| term.0));
            Ok(())
        })
    }

    /// Demands Σ c u\[i\] = `value`, over the terms (i, c). The library chooses the unknown to
    /// eliminate. An equation that follows from the other conditions does no harm.
    pub fn relate<T: Number, N: Number>(
        self,
        terms: &[(usize, T)],
        value: N,
    ) -> Result<Self, SpaceError> {
        let terms = terms.iter().map(|&(i, c)| (i, c.into())).collect();
        self.with(|conditions, numbering| {
            let equation = checked(numbering, None, terms, value.into())?;
            if equation.terms.is_empty() {
                return Err(SpaceError::EmptyEquation);
            }
            conditions.add(equation);
            Ok(())
        })
    }

    /// Gives the field one value, which is not prescribed, all over a place: a floating conductor.
    pub fn equal(self, place: impl Place<D>) -> Result<Self, SpaceError>
    where
        K: Shape,
    {
        self.with(|conditions, numbering| equal(conditions, numbering, place.target(), None))
    }

    /// Like [`equal`](Self::equal), for one component: a face that stays parallel to itself.
    pub fn equal_component(self, place: impl Place<D>, component: usize) -> Result<Self, SpaceError>
    where
        K: Shape,
    {
        self.with(|conditions, space| equal(conditions, space, place.target(), Some(component)))
    }
}

impl<const D: usize, const N: usize> Constraints<D, Vector<N>> {
    /// Lets the nodes of a place move only as one rigid body, by a translation and a *small*
    /// rotation: u = t + θ × x.
    pub fn rigid(self, place: impl Place<D>) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| rigid(conditions, &numbering.fields[0], place.target()))
    }
}

impl<const D: usize, K> Space<D, K> {
    /// The index of a component's unknown at the node at `x`. For a scalar the component is 0.
    ///
    /// This searches all nodes; for many unknowns, use [`unknowns_on`](Self::unknowns_on).
    pub fn unknown_at(&self, x: [f64; D], component: usize) -> Result<usize, SpaceError>
    where
        K: Shape,
    {
        unknown_at(&self.fields()[0], pad(&x), component)
    }

    /// Like [`unknown_at`](Self::unknown_at), for field `I` of a mixed space.
    pub fn part_unknown_at<const I: usize>(
        &self,
        x: [f64; D],
        component: usize,
    ) -> Result<usize, SpaceError>
    where
        K: Part<I>,
    {
        unknown_at(&self.fields()[I], pad(&x), component)
    }

    /// The unknowns of all fields on a place, in ascending order. There is at least one.
    pub fn unknowns_on(&self, place: impl Place<D>) -> Result<Vec<Unknown>, SpaceError> {
        let (mut unknowns, mut failure) = (Vec::new(), None);
        for field in self.fields() {
            match place.target().sites(&field.dofs) {
                Ok(sites) => {
                    for first in sites.iter().map(|site| site.unknown(field)) {
                        for index in first..first + field.components {
                            unknowns.push(self.unknown(index)?);
                        }
                    }
                }
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        match failure {
            Some(error) if unknowns.is_empty() => Err(error),
            _ => Ok(unknowns),
        }
    }
}

fn unknown_at(field: &Field, x: [f64; 3], component: usize) -> Result<usize, SpaceError> {
    let sites = Target::Point(x).value_sites(&field.dofs, "`unknown_at`")?;
    check_index("component", component, field.components)?;
    match &sites[..] {
        [site] => Ok(site.unknown(field) + component),
        _ => Err(SpaceError::Unsuitable {
            condition: "`unknown_at`",
            reason: "several nodes coincide at this point; `unknowns_on` lists them",
        }),
    }
}

fn checked(
    numbering: &Numbering,
    subject: Option<usize>,
    terms: Terms,
    value: Complex64,
) -> Result<Equation, SpaceError> {
    for &(unknown, coefficient) in &terms {
        check_index("unknown", unknown, numbering.len())?;
        if !(coefficient.is_finite() && value.is_finite()) {
            return Err(SpaceError::NonFinite {
                what: "a number of the constraint",
                at: numbering.unknown(unknown)?.position,
            });
        }
    }
    Ok(Equation::exact(subject, terms, value))
}

fn equal(
    conditions: &mut Conditions,
    numbering: &Numbering,
    target: Target,
    component: Option<usize>,
) -> Result<(), SpaceError> {
    let field = &numbering.fields[0];
    let sites = target.nodal_sites(&field.dofs, "`equal`")?;
    check_index("component", component.unwrap_or(0), field.components)?;
    for site in &sites[1..] {
        for c in component.map_or(0..field.components, |c| c..c + 1) {
            let [unknown, first] = [site, &sites[0]].map(|site| site.unknown(field) + c);
            let terms = vec![(unknown, Complex64::ONE), (first, -Complex64::ONE)];
            conditions.add(Equation::exact(Some(unknown), terms, Complex64::ZERO));
        }
    }
    Ok(())
}

/// Chooses up to six of the unknowns that determine the motion, and defines the others by them. The
/// reduced system then needs no unknowns that the space lacks.
fn rigid(conditions: &mut Conditions, field: &Field, target: Target) -> Result<(), SpaceError> {
    // Nodes this close to a line, relative to its length, have no rotation about it.
    const COLLINEAR: f64 = 1e-6;
    let dim = field.dofs.mesh().space_dim();
    let sites = target.nodal_sites(&field.dofs, "`rigid`")?;
    super::check_spatial(field, "`rigid`")?;
    let point = |node: usize| Vector3::from(field.dofs.points()[node]);
    let arm = |node| point(node) - point(sites[0].node);
    let arms = sites.iter().map(|site| arm(site.node).norm());
    let size = arms.fold(f64::MIN_POSITIVE, f64::max);

    // Each unknown as a multiple of (t, θ).
    let mut rows = Vec::new();
    for site in &sites {
        for a in 0..dim {
            let axis = Vector3::ith(a, 1.0);
            let turn = (arm(site.node) / size).cross(&axis);
            let row = Vector6::from_iterator(axis.iter().chain(&turn).copied());
            rows.push((site.unknown(field) + a, row));
        }
    }
    // Gram-Schmidt with pivoting. Column k of `triangle` holds anchor k in the orthonormal basis.
    let (mut anchors, mut basis, mut triangle) =
        (Vec::new(), Matrix6::zeros(), Matrix6::identity());
    while anchors.len() < 6 {
        let rest = |row: &Vector6<f64>| row - basis * basis.tr_mul(row);
        let sizes = rows.iter().map(|entry| (rest(&entry.1).norm(), entry));
        match sizes.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((size, &(unknown, row))) if size > COLLINEAR => {
                let direction = rest(&rest(&row)).normalize();
                basis.set_column(anchors.len(), &direction);
                triangle.set_column(anchors.len(), &basis.tr_mul(&row));
                anchors.push(unknown);
            }
            _ => break,
        }
    }
    for (unknown, row) in rows.iter().filter(|row| !anchors.contains(&row.0)) {
        let mut weights = basis.tr_mul(row);
        triangle.solve_upper_triangular_mut(&mut weights);
        let terms = anchors.iter().zip(&weights).map(|(&i, &w)| (i, -snap(w)));
        let terms = terms.chain([(*unknown, 1.0)]).map(|(i, c)| (i, c.into()));
        let equation = Equation::geometric(Some(*unknown), terms.collect(), Complex64::ZERO);
        conditions.add(equation);
    }
    Ok(())
}
