//! Where a condition holds.

use crate::dofs::DofMap;
use crate::mesh::{Cells, EntitySet, Facets};
use crate::space::{Position, SpaceError, check_mesh, pad};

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

impl Target<'_> {
    /// The nodes of a field on this place, each once. There is at least one.
    pub(super) fn sites(self, dofs: &DofMap) -> Result<Vec<Site>, SpaceError> {
        if let Some(home) = dofs.on_facets() {
            return super::on_facets::sites(self, home);
        }
        let (mesh, support) = (dofs.mesh(), dofs.support());
        let mut sites = Vec::new();
        let site = |position: usize, local: usize| {
            let node = dofs.cell_nodes(position)[local] as usize;
            Site {
                node,
                position,
                local,
            }
        };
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
                        let position = side.position as usize;
                        let element = dofs.element(mesh.layout().block_of(position));
                        let locals = element.facet_dofs(side.facet.into());
                        sites.extend(locals.iter().map(|&local| site(position, local)));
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
        if sites.is_empty() {
            Err(nothing)
        } else {
            Ok(sites)
        }
    }
}
