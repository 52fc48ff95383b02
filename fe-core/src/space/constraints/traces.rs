//! The normal and the tangential part of a vector on facets.

use nalgebra::Vector3;
use num_complex::Complex64;
use std::borrow::Borrow;

use super::conditions::Conditions;
use super::directions::{Share, Trace};
use super::dirichlet::{apply, fix};
use super::place::{Site, Target, sides};
use super::prescribed::Source;
use super::{Constraints, Prescribed};
use crate::assembly::frame::Frame;
use crate::dofs::Field;
use crate::element::Mapping;
use crate::mesh::{Facets, MeshData, Side};
use crate::reference::Rule;
use crate::shape::{Scalar, Vector};
use crate::space::{Numbering, SpaceError};

impl<const D: usize, const N: usize> Constraints<D, Vector<N>> {
    /// Prescribes u·n on facets, with the outward normal n.
    ///
    /// For an element with values at nodes, n is the mean normal of the facets round the node,
    /// weighted so that u·n = 0 lets nothing through them. At a [corner](Self::corner_angle) the
    /// condition of each side holds. Where [`fix`](Self::fix) determines u·n already, it wins.
    pub fn fix_normal(
        self,
        facets: impl Borrow<Facets>,
        value: impl Prescribed<D, Scalar>,
    ) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| {
            Trace::Normal.add(conditions, numbering, facets.borrow(), &value.source())
        })
    }

    /// Prescribes u·n = 0: [`fix_normal`](Self::fix_normal) with zero.
    pub fn slip(self, facets: impl Borrow<Facets>) -> Result<Self, SpaceError> {
        self.fix_normal(facets, 0.0)
    }

    /// Gives u the tangential part of `value` on facets, and leaves u·n free.
    ///
    /// Normals and corners are those of [`fix_normal`](Self::fix_normal).
    pub fn fix_tangential(
        self,
        facets: impl Borrow<Facets>,
        value: impl Prescribed<D, Vector<N>>,
    ) -> Result<Self, SpaceError> {
        self.with(|conditions, numbering| {
            Trace::Tangential.add(conditions, numbering, facets.borrow(), &value.source())
        })
    }
}

impl<const D: usize, K> Constraints<D, K> {
    /// Sets the angle between normals, in radians, beyond which facets meet in a corner for all
    /// normal and tangential conditions. The default is 35°.
    pub fn corner_angle(self, angle: f64) -> Result<Self, SpaceError> {
        if !(0.0..std::f64::consts::PI).contains(&angle) {
            return Err(SpaceError::Unsuitable {
                condition: "`corner_angle`",
                reason: "the angle is in radians, at least 0 and less than π",
            });
        }
        self.with(|conditions, _| {
            conditions.direct(|directions| directions.set_corner_angle(angle));
            Ok(())
        })
    }
}

impl Trace {
    fn name(self) -> &'static str {
        match self {
            Self::Normal => "a condition on the normal component",
            Self::Tangential => "a condition on the tangential part",
        }
    }

    fn add(
        self,
        conditions: &mut Conditions,
        numbering: &Numbering,
        facets: &Facets,
        source: &Source,
    ) -> Result<(), SpaceError> {
        let field = &numbering.fields[0];
        source.check_mesh(numbering)?;
        super::check_spatial(field, self.name())?;
        let reason = match (field.dofs.mapping(), self) {
            (Mapping::Identity, _) if field.dofs.is_nodal() => {
                return (sides(facets, &field.dofs)?.into_iter()).try_for_each(|(side, inner)| {
                    self.add_shares(conditions, field, side, inner, source)
                });
            }
            (Mapping::Contravariant, Self::Normal) => {
                return (sides(facets, &field.dofs)?.into_iter())
                    .try_for_each(|(side, _)| fix_flux(conditions, field, side, source));
            }
            (Mapping::Covariant, Self::Tangential) => {
                return fix(conditions, field, None, Target::Facets(facets), source);
            }
            (Mapping::Contravariant, _) => {
                "an H(div) element has only the normal component on facets; use `fix_normal`, or \
                 impose this weakly"
            }
            (Mapping::Covariant, _) => {
                "an H(curl) element has only the tangential part on facets; use `fix_tangential`, \
                 or impose this weakly"
            }
            _ => "the unknowns of this element are not all values at nodes; impose it weakly",
        };
        let condition = self.name();
        Err(SpaceError::Unsuitable { condition, reason })
    }

    fn add_shares(
        self,
        conditions: &mut Conditions,
        field: &Field,
        side: Side,
        is_interior: bool,
        source: &Source,
    ) -> Result<(), SpaceError> {
        let (dofs, mesh) = (&field.dofs, field.dofs.mesh());
        let (position, facet) = (side.position as usize, usize::from(side.facet));
        let block = mesh.layout().block_of(position);
        let (element, cell_type) = (dofs.element(block), mesh.layout().blocks[block].cell_type);
        let (shape, dim) = (element.shape(), element.shape().dim() - 1);
        let degree = element.degree() + dim * cell_type.degree();
        let rule = Rule::new(shape.entity_shape(dim, facet), degree);
        let embed = |&xi: &[f64; 3]| shape.embed(shape.facets()[facet], xi);
        let points: Vec<_> = rule.points.iter().map(embed).collect();
        let (areas, table) = (
            normals(mesh, side, &points),
            element.basis().tabulate(&points, 0),
        );
        let integral = |f: &dyn Fn(usize) -> f64| -> f64 {
            let terms = (0..rule.len()).map(|q| rule.weights[q] * areas[q].norm() * f(q));
            terms.sum()
        };
        let sites = Site::on_side(dofs, side);
        let nodes: Vec<_> = sites.iter().map(|s| element.points()[s.local]).collect();
        let mean_weight = integral(&|_| 1.0) / sites.len() as f64;
        for (site, normal) in sites.iter().zip(normals(mesh, side, &nodes)) {
            let basis = |q: usize| table.row(q, 0)[site.local];
            let flux: Vector3<f64> = (0..rule.len())
                .map(|q| areas[q] * (rule.weights[q] * basis(q)))
                .sum();
            // A collapsed cell has no normal at its tip.
            let normal = match normal.normalize() {
                unit if unit.norm().is_finite() => unit,
                _ => areas.iter().sum::<Vector3<f64>>().normalize(),
            };
            // Some functions, as at the vertices of quadratic triangles, have next to no integral.
            let flux = match integral(&basis) {
                weight if weight.abs() > 0.1 * mean_weight => flux * weight.signum(),
                _ => normal * (1e-6 * mean_weight),
            };
            let values = source.sample(dofs, site)?;
            let share = Share {
                components: field.components,
                normal,
                flux,
                is_interior,
                value: Vector3::from_fn(|a, _| values.get(a).copied().unwrap_or(Complex64::ZERO)),
            };
            conditions.direct(|all| all.add_share(site.unknown(field), self, side, share));
        }
        Ok(())
    }
}

/// Gives an H(div) field the normal moments of g n.
fn fix_flux(
    conditions: &mut Conditions,
    field: &Field,
    side: Side,
    source: &Source,
) -> Result<(), SpaceError> {
    let (dofs, position) = (&field.dofs, side.position as usize);
    let read = |xi, x| {
        let value = source.at(dofs, position, xi, x)?[0];
        let normal = normals(dofs.mesh(), side, &[xi])[0].normalize();
        Ok(normal.iter().map(|n| n * value).collect())
    };
    let functionals = dofs.functionals(position);
    for site in Site::on_side(dofs, side) {
        conditions.fix(
            site.unknown(field),
            apply(&functionals, site.local, 1, &read)?[0],
        );
    }
    Ok(())
}

/// The outward normals at reference points of a facet, each as long as the ratio of the facet's
/// measure to that of its reference shape.
pub(super) fn normals(mesh: &MeshData, side: Side, points: &[[f64; 3]]) -> Vec<Vector3<f64>> {
    let position = side.position as usize;
    let cell_type = mesh.layout().blocks[mesh.layout().block_of(position)].cell_type;
    let reference = Vector3::from(cell_type.shape().facet_normal(side.facet.into()));
    let table = cell_type.basis().tabulate(points, 1);
    let frames = (0..points.len()).map(|q| Frame::new(mesh, position, &table, q));
    frames
        .map(|frame| frame.gradient_map() * reference * frame.measure())
        .collect()
}
