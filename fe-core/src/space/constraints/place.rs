//! Where a condition holds.

use crate::dofs::{DofMap, Field, Measured};
use crate::element::{Continuity, Mapping};
use crate::mesh::Position;
use crate::mesh::{Cells, EntitySet, Facets, Side};
use crate::space::{SpaceError, check_mesh, pad};

/// Where a value is prescribed.
///
/// | Place | Nodes |
/// |---|---|
/// | [`Facets`] | those on the facets, their edges and vertices included |
/// | [`Cells`] | all nodes of the cells |
/// | [`EntitySet`] | those on the edges or vertices, and on the edges and faces whose mid-side nodes it holds |
/// | `[f64; D]` | the node at this position, to pin a pressure or a rigid motion |
#[diagnostic::on_unimplemented(
    message = "a value cannot be prescribed on `{Self}`",
    label = "expected facets, cells, edges, vertices or the position of a node",
    note = "give `&mesh.boundary()`, `&mesh.facets(\"name\")?`, `&mesh.cells(\"name\")?`, or an array of {D} coordinates"
)]
pub trait Place<const D: usize> {
    #[doc(hidden)]
    fn target(&self) -> Target<'_>;
}

#[diagnostic::do_not_recommend]
impl<const D: usize> Place<D> for Facets {
    fn target(&self) -> Target<'_> {
        Target::Facets(self)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize> Place<D> for Cells {
    fn target(&self) -> Target<'_> {
        Target::Cells(self)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize> Place<D> for EntitySet {
    fn target(&self) -> Target<'_> {
        Target::Entities(self)
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize> Place<D> for [f64; D] {
    fn target(&self) -> Target<'_> {
        Target::Point(pad(self))
    }
}

#[diagnostic::do_not_recommend]
impl<const D: usize, P: Place<D>> Place<D> for &P {
    fn target(&self) -> Target<'_> {
        P::target(self)
    }
}

/// A [`Place`] with its type erased.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    Facets(&'a Facets),
    Cells(&'a Cells),
    Entities(&'a EntitySet),
    Point([f64; 3]),
}

/// A node of a field, as function `local` of the cell at `position`.
pub(super) struct Site {
    pub node: usize,
    pub position: usize,
    pub local: usize,
}

impl Site {
    pub fn new(dofs: &DofMap, position: usize, local: usize) -> Self {
        Self {
            node: dofs.cell_nodes(position)[local] as usize,
            position,
            local,
        }
    }

    /// The nodes of a facet, its edges and vertices included.
    pub fn on_side(dofs: &DofMap, side: Side) -> Vec<Self> {
        let position = side.position as usize;
        let element = dofs.element(dofs.mesh().layout().block_of(position));
        let locals = element.facet_dofs(side.facet.into()).iter();
        locals.map(|&l| Self::new(dofs, position, l)).collect()
    }

    /// The unknown of the first component.
    pub fn unknown(&self, field: &Field) -> usize {
        field.offset + self.node * field.components
    }
}

/// For each facet that a field reaches, a side where it lives, and whether it lives on both.
pub(super) fn sides(facets: &Facets, dofs: &DofMap) -> Result<Vec<(Side, bool)>, SpaceError> {
    if dofs.on_facets().is_some() {
        return Err(SpaceError::Unsuitable {
            condition: "a condition along the normal",
            reason: "the field lives on facets; use `fix_component` or `relate`",
        });
    }
    Target::Facets(facets).sites(dofs)?;
    let is_covered = |side: &Side| dofs.support().contains(side.position as usize);
    let covered = facets.sides().iter().filter_map(|&side| {
        let other = facets.other_side(side).filter(is_covered);
        match is_covered(&side) {
            true => Some((side, other.is_some())),
            false => other.map(|other| (other, false)),
        }
    });
    Ok(covered.collect())
}

impl Target<'_> {
    /// Those of the [`sites`](Self::sites) whose unknowns are values. There is at least one.
    pub(super) fn value_sites(
        self,
        dofs: &DofMap,
        condition: &'static str,
    ) -> Result<Vec<Site>, SpaceError> {
        let mut sites = self.sites(dofs)?;
        if !dofs.is_nodal() {
            sites.retain(|s| dofs.functionals(s.position).measured(s.local) == Measured::Value);
        }
        if sites.is_empty() {
            let reason = "no unknown on this place is a value of the field";
            return Err(SpaceError::Unsuitable { condition, reason });
        }
        Ok(sites)
    }

    /// The [`sites`](Self::sites) of an element that has only values at nodes.
    pub(super) fn nodal_sites(
        self,
        dofs: &DofMap,
        condition: &'static str,
    ) -> Result<Vec<Site>, SpaceError> {
        if dofs.is_nodal() {
            return self.sites(dofs);
        }
        let reason = "it needs an element whose unknowns are all values at nodes; state it with \
                      `unknowns_on` and `tie`";
        Err(SpaceError::Unsuitable { condition, reason })
    }

    /// The nodes of a field on this place, each once. There is at least one.
    pub(super) fn sites(self, dofs: &DofMap) -> Result<Vec<Site>, SpaceError> {
        if let Some(home) = dofs.on_facets() {
            return super::on_facets::sites(self, home);
        }
        let (mesh, support) = (dofs.mesh(), dofs.support());
        let mut sites = Vec::new();
        let site = |position, local| Site::new(dofs, position, local);
        let sites_of = |&position: &u32| {
            let position = position as usize;
            (0..dofs.cell_nodes(position).len()).map(move |local| site(position, local))
        };
        let nothing = match self {
            Self::Facets(facets) => {
                check_mesh(mesh, facets.mesh(), "the region of the condition")?;
                for &side in facets.sides() {
                    // Between two regions, the field may live on either side.
                    let both = [Some(side), facets.other_side(side)].into_iter().flatten();
                    for side in both.filter(|side| support.contains(side.position as usize)) {
                        sites.extend(Site::on_side(dofs, side));
                    }
                }
                // Only a boundary can be empty.
                match facets.is_empty() {
                    true => SpaceError::NoBoundary,
                    false => SpaceError::NothingFixed { what: "facets" },
                }
            }
            Self::Cells(cells) => {
                check_mesh(mesh, cells.mesh(), "the region of the condition")?;
                let covered = cells
                    .positions()
                    .iter()
                    .filter(|&&p| support.contains(p as usize));
                sites.extend(covered.flat_map(sites_of));
                SpaceError::NothingFixed { what: "cells" }
            }
            Self::Entities(set) => {
                check_mesh(mesh, set.mesh(), "the region of the condition")?;
                for entity in set.occurrences() {
                    let (position, index) = (entity.position as usize, usize::from(entity.index));
                    if support.contains(position) {
                        let element = dofs.element(mesh.layout().block_of(position));
                        let vertices = element.shape().entities(set.dim())[index].iter();
                        let locals = vertices.flat_map(|&v| element.entity_dofs(0, v.into()));
                        let locals = locals.chain(element.entity_dofs(set.dim(), index));
                        sites.extend(locals.map(|local| site(position, local)));
                    }
                }
                for (dim, entity) in set.held_between_vertices() {
                    let position = entity.position as usize;
                    if support.contains(position) {
                        let element = dofs.element(mesh.layout().block_of(position));
                        let locals = element.entity_dofs(dim, entity.index.into());
                        sites.extend(locals.map(|local| site(position, local)));
                    }
                }
                SpaceError::NothingFixed {
                    what: if set.dim() == 0 { "vertices" } else { "edges" },
                }
            }
            Self::Point(x) => {
                let points = dofs.points();
                let distance = |p: &[f64; 3]| (0..3).map(|a| (p[a] - x[a]).powi(2)).sum::<f64>();
                let nearest = points
                    .iter()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)));
                let nearest = *nearest.expect("a support is never empty");
                if (0..3).all(|a| mesh.near(nearest[a], x[a])) {
                    // On a graded mesh other nodes may be near too. Only coincident ones count.
                    let all = support.positions().iter().flat_map(sites_of);
                    sites.extend(all.filter(|site| points[site.node] == nearest));
                }
                let [at, nearest] = [x, nearest].map(|x| Position::new(x, mesh.space_dim()));
                SpaceError::NoNode { at, nearest }
            }
        };
        sites.sort_by_key(|site| site.node);
        sites.dedup_by_key(|site| site.node);
        let is_discontinuous = dofs.continuity() == Continuity::Discontinuous;
        let reason = match self {
            Self::Facets(_) | Self::Entities(_) if is_discontinuous && sites.is_empty() => {
                "a discontinuous element has no unknowns on facets, edges or vertices; impose it \
                 weakly, by Nitsche's method or a numerical flux"
            }
            Self::Point(_) if is_discontinuous && sites.len() > 1 => {
                "a discontinuous field has several values at this point; to pin one, `relate` an \
                 unknown from `cell_unknowns`"
            }
            Self::Point(_) if dofs.mapping() != Mapping::Identity && mesh.cell_dim() > 1 => {
                "an H(div) or H(curl) element has no unknowns at points; give facets or edges"
            }
            _ if sites.is_empty() => return Err(nothing),
            _ => return Ok(sites),
        };
        let condition = "the condition";
        Err(SpaceError::Unsuitable { condition, reason })
    }
}
