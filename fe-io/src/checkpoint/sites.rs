//! Points of cells or facets, named in terms of the mesh alone.
//!
//! A cell is named by the user's index, a facet by its vertices, and a point by its reference
//! coordinates. Each point has a *row* of values, which points may share.

use std::collections::BTreeMap;

use fe_core::internal::*;
use fe_core::mesh::{Cells, Facets};
use fe_core::reference::CellShape::{self, *};

use super::container::Record;
use super::error::Fault;

/// Fills the vertices of a facet up to four.
const NONE: u32 = u32::MAX;
/// How far apart two reference points may be and still be one.
const SAME_POINT: f64 = 1e-13;

/// The key of the reference points of a shape.
fn key(shape: CellShape) -> &'static str {
    match shape {
        Vertex => "vertex",
        Segment => "segment",
        Triangle => "triangle",
        Quadrilateral => "quadrilateral",
        Tetrahedron => "tetrahedron",
        Hexahedron => "hexahedron",
        Prism => "prism",
        Pyramid => "pyramid",
        _ => unreachable!("every shape has a key"),
    }
}

/// A cell or a facet.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// A cell's index, or a facet's vertices as its side lists them; then [`NONE`].
    name: [u32; 4],
    pub shape: CellShape,
    /// Its place in the set that it came from.
    pub index: usize,
}

/// The cells or facets of a set, in the order of a file.
pub(super) struct Members {
    on_facets: bool,
    pub list: Vec<Member>,
}

fn sorted(mut name: [u32; 4]) -> [u32; 4] {
    name.sort_unstable();
    name
}

impl Members {
    pub fn of_cells(cells: &Cells) -> Self {
        let member = |(index, cell): (usize, usize)| Member {
            name: [cell as u32, NONE, NONE, NONE],
            shape: cells.mesh().type_of(cell).shape(),
            index,
        };
        let mut list: Vec<_> = cells.indices().enumerate().map(member).collect();
        list.sort_unstable_by_key(|member| member.name[0]);
        let on_facets = false;
        Self { on_facets, list }
    }

    pub fn of_facets(facets: &Facets) -> Self {
        let (mesh, mut list) = (facets.mesh(), Vec::new());
        for (index, side) in facets.sides().iter().enumerate() {
            let cell = mesh.layout().cell_at[side.position as usize] as usize;
            let (shape, facet) = (mesh.type_of(cell).shape(), usize::from(side.facet));
            let mut name = [NONE; 4];
            for (node, &vertex) in name.iter_mut().zip(shape.facets()[facet]) {
                *node = mesh.nodes_of(cell)[usize::from(vertex)];
            }
            let shape = shape.entity_shape(shape.dim() - 1, facet);
            list.push(Member { name, shape, index });
        }
        list.sort_by_key(|member| sorted(member.name));
        let on_facets = true;
        Self { on_facets, list }
    }

    fn noun(&self) -> &'static str {
        if self.on_facets { "facets" } else { "cells" }
    }

    /// The record of these members with `points` in each. Without `rows`, each point has its own.
    pub fn record(&self, points: &Points, rows: Option<&[u32]>) -> Record {
        let width = if self.on_facets { 4 } else { 1 };
        let names = self.list.iter().flat_map(|member| &member.name[..width]);
        let mut record = Record::new("sites", "").with(self.noun(), names.copied());
        for (&shape, points) in points {
            record = record.with(key(shape), points.as_flattened().iter().copied());
        }
        match rows {
            Some(rows) => record.with("rows", rows.iter().copied()),
            None => record,
        }
    }
}

/// The reference points of each shape.
pub(super) type Points = BTreeMap<CellShape, Vec<[f64; 3]>>;

/// The sites of a file, found among the members of a set.
pub(super) struct Sites<'a> {
    members: &'a Members,
    /// The points in the coordinates of a member. A facet may be listed in another order of its
    /// vertices than it was saved in, and each such order has a view.
    pub views: Vec<(CellShape, Vec<[f64; 3]>)>,
    view_of: Vec<usize>,
    rows: Vec<u32>,
    pub row_count: usize,
}

impl<'a> Sites<'a> {
    pub fn find(record: &Record, members: &'a Members) -> Result<Self, Fault> {
        let (names, noun): (Vec<[u32; 4]>, _) = if record.has("facets") {
            (record.tuples("facets")?, "facets")
        } else {
            let cells = record.list("cells")?.into_iter();
            let names = cells.map(|cell| [cell, NONE, NONE, NONE]);
            (names.collect(), "cells")
        };
        let is_same = |(&name, own): (&[u32; 4], &Member)| sorted(name) == sorted(own.name);
        if (noun, names.len()) != (members.noun(), members.list.len())
            || !names.iter().zip(&members.list).all(is_same)
        {
            return Err(Fault::Mismatch(format!(
                "it lives on {} {noun}, which are not the {} {} that are given",
                names.len(),
                members.list.len(),
                members.noun()
            )));
        }
        let (mut views, mut view_of, mut known) = (Vec::new(), Vec::new(), BTreeMap::new());
        let mut count = 0;
        for (
            name,
            &Member {
                shape, name: own, ..
            },
        ) in names.iter().zip(&members.list)
        {
            let turn = name.map(|node| own.iter().take_while(|&&own| own != node).count() as u8);
            let view = *known.entry((shape, turn)).or_insert(views.len());
            if view == views.len() {
                let mut points = record.tuples::<f64, 3>(key(shape))?;
                let turn = &turn[..shape.vertices().len().min(4)];
                let is_turn = turn.iter().all(|&k| usize::from(k) < turn.len());
                if !points.as_flattened().iter().all(|x| x.is_finite()) || !is_turn {
                    return Err(record.invalid(key(shape)));
                }
                if members.on_facets {
                    (points.iter_mut()).for_each(|xi| *xi = shape.embed(turn, *xi));
                }
                views.push((shape, points));
            }
            count += views[view].1.len();
            view_of.push(view);
        }
        let (mut rows, mut row_count) = (Vec::new(), count);
        if record.has("rows") {
            rows = record.list::<u32>("rows")?;
            row_count = rows.iter().max().map_or(0, |&last| last as usize + 1);
            if rows.len() != count {
                return Err(record.invalid("rows"));
            }
        }
        Ok(Self {
            members,
            views,
            view_of,
            rows,
            row_count,
        })
    }

    /// Visits each member with its view and the row of each of its points.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(Member, usize, &[usize]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (mut next, mut rows) = (0, Vec::new());
        for (&member, &view) in self.members.list.iter().zip(&self.view_of) {
            let points = next..next + self.views[view].1.len();
            next = points.end;
            rows.clear();
            rows.extend(points.map(|k| self.rows.get(k).map_or(k, |&row| row as usize)));
            visit(member, view, &rows)?;
        }
        Ok(())
    }
}

/// For each of the `saved` points its index among `own`, if they are the same points.
pub(super) fn permutation(saved: &[[f64; 3]], own: &[[f64; 3]]) -> Option<Vec<usize>> {
    let mut is_taken = vec![false; own.len()];
    let find = |xi: &[f64; 3]| {
        let is_there = |own: &[f64; 3]| (0..3).all(|a| (own[a] - xi[a]).abs() <= SAME_POINT);
        let found = own.iter().position(is_there)?;
        (!std::mem::replace(&mut is_taken[found], true)).then_some(found)
    };
    let order: Vec<_> = saved.iter().map(find).collect::<Option<_>>()?;
    (order.len() == own.len()).then_some(order)
}
