//! Conditions on a field that lives on facets, and such a field as a prescribed value.

use rustc_hash::FxHashSet;

use super::place::{Site, Target};
use crate::dofs::{DofMap, OnFacets};
use crate::mesh::{Layout, Side};
use crate::space::sample::View;
use crate::space::{SpaceError, check_mesh};

/// The nodes that a place shares with the facets, each once. Their cells are those of the facets'
/// own mesh.
pub(super) fn sites(target: Target, home: &OnFacets) -> Result<Vec<Site>, SpaceError> {
    let mesh = home.facets.mesh();
    let (layout, dim) = (mesh.layout(), mesh.cell_dim());
    // The vertices, edges and faces of the place, each known by its vertices.
    let mut held = FxHashSet::default();
    let mut hold = |position: u32, dim: usize, index: u8, closed: bool| {
        let shape = layout.cell_type(position as usize).shape();
        let whole = shape.entities(dim)[usize::from(index)];
        let parts = (if closed { 0 } else { dim }..=dim).flat_map(|dim| shape.entities(dim));
        for part in parts.filter(|part| part.iter().all(|vertex| whole.contains(vertex))) {
            held.insert(key(layout, position, part.iter().copied()));
        }
    };
    let check = |other| check_mesh(mesh, other, "the region of the condition");
    let what = match target {
        Target::Point(_) => return target.sites(&home.own),
        Target::Facets(facets) => {
            check(facets.mesh())?;
            (facets.sides().iter()).for_each(|side| hold(side.position, dim - 1, side.facet, true));
            "facets"
        }
        Target::Cells(cells) => {
            check(cells.mesh())?;
            (cells.positions().iter()).for_each(|&position| hold(position, dim, 0, true));
            "cells"
        }
        Target::Entities(set) => {
            check(set.mesh())?;
            for entity in set.occurrences() {
                hold(entity.position, set.dim(), entity.index, true);
            }
            for (dim, entity) in set.held_between_vertices() {
                hold(entity.position, dim, entity.index, false);
            }
            if set.dim() == 0 { "vertices" } else { "edges" }
        }
    };
    let (mut sites, own) = (Vec::new(), home.own.mesh().layout());
    for (side, &position) in home.facets.sides().iter().zip(&own.position_of) {
        let position = position as usize;
        let element = home.own.element(own.block_of(position));
        let cell = layout.cell_type(side.position as usize).shape();
        let corners = cell.facets()[usize::from(side.facet)];
        for dim in 0..dim {
            for (index, vertices) in element.shape().entities(dim).iter().enumerate() {
                let vertices = vertices.iter().map(|&k| corners[usize::from(k)]);
                if held.contains(&key(layout, side.position, vertices)) {
                    let locals = element.entity_dofs(dim, index);
                    let nodes = home.own.cell_nodes(position);
                    sites.extend(locals.map(|local| Site {
                        node: nodes[local] as usize,
                        position,
                        local,
                    }));
                }
            }
        }
    }
    sites.sort_by_key(|site| site.node);
    sites.dedup_by_key(|site| site.node);
    if sites.is_empty() {
        return Err(SpaceError::NothingFixed { what });
    }
    Ok(sites)
}

/// Some vertices of a cell, the same from whichever cell they are seen.
fn key(layout: &Layout, position: u32, vertices: impl Iterator<Item = u8>) -> Vec<u32> {
    let nodes = layout.nodes(position as usize);
    let mut key: Vec<_> = vertices.map(|k| nodes[usize::from(k)]).collect();
    key.sort_unstable();
    key
}

/// The value of a function at a site of a nodal field, where either of the two lives on facets. If
/// the function jumps there, it is that on the site's own facet.
pub(super) fn value(view: &View, dofs: &DofMap, site: &Site) -> Result<Vec<f64>, SpaceError> {
    if let Some(home) = dofs.on_facets() {
        let own = home.own.mesh().layout();
        let side @ Side { position, facet } =
            home.facets.sides()[own.cell_at[site.position] as usize];
        let cell = dofs.mesh().layout().cell_type(position as usize).shape();
        let point = home.own.element(own.block_of(site.position)).points()[site.local];
        let xi = cell.embed(cell.facets()[usize::from(facet)], point);
        match view.on_facets {
            None if view.covers(position as usize) => {
                return Ok(view.value_in(position as usize, xi));
            }
            Some(source) if !source.nodes(side).is_empty() => {
                let (element, point) = source.element_at(cell, facet, &[xi]);
                let table = element.basis().tabulate(&point, 0);
                let terms = source.nodes(side).iter().zip(table.row(0, 0));
                let real = |k| -> f64 {
                    let term = |(&node, w): (&u32, &f64)| {
                        w * view.values[node as usize * view.width() + k]
                    };
                    terms.clone().map(term).sum()
                };
                return Ok((0..view.width()).map(real).collect());
            }
            _ => {}
        }
    }
    view.value_at(dofs.points()[site.node])
}
