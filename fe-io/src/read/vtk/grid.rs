//! From VTK's arrays to a mesh with groups and data.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use fe_core::internal::*;
use fe_core::memory;
use fe_core::mesh::MeshBuilder;

use super::cells::Recipe;
use super::numbers::Numbers;
use super::runs::{Cursor, Run};
use crate::read::scanner::{Scan, Scanner};

/// The cell arrays that give groups, the first that a file has, and the value that means "none".
const GROUP_ARRAYS: [(&str, Option<i64>); 4] = [
    ("mat_id", None),
    ("CellEntityIds", Some(-1)),
    ("gmsh:physical", Some(0)),
    ("medit:ref", Some(0)),
];

pub(super) struct Array<'a> {
    pub name: String,
    pub components: usize,
    pub values: Numbers<'a>,
}

impl Array<'_> {
    fn check(&self, count: usize, of: &str, text: &Scanner) -> Scan<()> {
        let (len, components) = (self.values.len(), self.components);
        if components > 0 && count.checked_mul(components) == Some(len) {
            return Ok(());
        }
        let problem = format!(
            "the array \"{}\" holds {len} numbers, not {components} for each of {count} {of}; \
             correct the counts or save the mesh again",
            self.name
        );
        Err(text.malformed(self.values.offset, problem))
    }
}

pub(super) enum Types<'a> {
    All(usize),
    Each(Numbers<'a>),
}

pub(super) struct CellArray<'a> {
    pub count: usize,
    pub connectivity: Numbers<'a>,
    /// Where each cell ends, perhaps after a leading zero. Without these, each cell's length
    /// precedes it in `connectivity`.
    pub offsets: Option<Numbers<'a>>,
    pub types: Types<'a>,
}

pub(super) struct Piece<'a> {
    pub point_count: usize,
    pub points: Array<'a>,
    pub cells: Vec<CellArray<'a>>,
    pub point_data: Vec<Array<'a>>,
    pub cell_data: Vec<Array<'a>>,
}

impl Piece<'_> {
    #[inline]
    fn point(&self, index: usize) -> [f64; 3] {
        let Array {
            components, values, ..
        } = &self.points;
        let mut x = [0.0; 3];
        values.reals(index * components, &mut x[..*components]);
        x
    }
}

/// Row numbers, as ranges.
#[derive(Default)]
struct Rows(Vec<Range<usize>>);

impl Rows {
    #[inline]
    fn push(&mut self, first: usize, count: usize) {
        match self.0.last_mut() {
            Some(last) if last.end == first => last.end += count,
            _ => self.0.push(first..first + count),
        }
    }

    /// These rows of an array as runs of one value, if that is much shorter than listing them.
    fn runs(&self, array: &Array) -> Option<Vec<(f64, usize)>> {
        let most = 2 + array.values.len() / 256;
        let mut runs = Vec::new();
        let append = |rows: &Range<usize>| array.values.append_runs(&mut runs, rows.clone(), most);
        (array.components == 1 && !self.0.is_empty() && self.0.iter().all(append)).then_some(runs)
    }
}

/// Data gathered over the pieces, by name: the number of components, and the values.
#[derive(Default)]
struct Data(BTreeMap<String, (usize, Vec<f64>)>);

impl Data {
    /// Adds some rows of an array. Every piece must have the same arrays.
    fn extend(&mut self, array: &Array, rows: &Rows) {
        if !rows.0.is_empty() {
            let width = array.components;
            let (_, values) = self
                .0
                .entry(array.name.clone())
                .or_insert((width, Vec::new()));
            for rows in &rows.0 {
                array
                    .values
                    .append_to(values, rows.start * width..rows.end * width);
            }
        }
    }
}

/// The node at a position, and the pieces that have a point there.
struct Shared {
    node: u32,
    first_piece: usize,
    last_piece: usize,
    /// Whether one piece has several points there.
    is_repeated: bool,
}

#[derive(Default)]
struct Grid {
    builder: MeshBuilder,
    /// Points and cells are labelled by their indices, counted on through the pieces.
    point_label: u64,
    cell_label: u64,
    /// Pieces repeat the points that they share. Absent if there is one piece.
    positions: Option<HashMap<[u64; 3], Shared>>,
    point_data: Data,
    element_data: [Data; 4],
}

/// Sorts arrays by name, and keeps the last of each name.
fn tidy(arrays: &mut Vec<Array>) {
    arrays.reverse();
    arrays.sort_by(|a, b| a.name.cmp(&b.name));
    arrays.dedup_by(|a, b| a.name == b.name);
}

fn headings(piece: &Piece) -> [Vec<(String, usize)>; 2] {
    [&piece.point_data, &piece.cell_data].map(|arrays| {
        arrays
            .iter()
            .map(|a| (a.name.clone(), a.components))
            .collect()
    })
}

/// `text` is the file, for messages.
pub(super) fn build(pieces: Vec<Piece>, text: &Scanner) -> Scan<MeshBuilder> {
    let mut grid = Grid {
        positions: (pieces.len() > 1).then(HashMap::new),
        ..Grid::default()
    };
    let mut first = None;
    for (number, mut piece) in pieces.into_iter().enumerate() {
        tidy(&mut piece.point_data);
        tidy(&mut piece.cell_data);
        check(&piece, text)?;
        if *first.get_or_insert_with(|| headings(&piece)) != headings(&piece) {
            let problem = "this piece has other data arrays than the first; save the mesh again";
            return Err(text.malformed(piece.points.values.offset, problem));
        }
        let nodes = grid.add_points(&piece, number, text)?;
        grid.add_cells(&piece, &nodes, text)?;
    }
    let mut builder = grid.builder;
    for (name, (components, values)) in grid.point_data.0 {
        builder.add_point_data(&name, components, values);
    }
    for (dim, data) in grid.element_data.into_iter().enumerate() {
        for (name, (components, values)) in data.0 {
            builder.add_element_data(dim, &name, components, values);
        }
    }
    Ok(builder)
}

/// Holds every count to the numbers that are really there.
fn check(piece: &Piece, text: &Scanner) -> Scan<()> {
    if piece.points.components > 3 {
        return Err(text.malformed(
            piece.points.values.offset,
            "points have 3 coordinates at most",
        ));
    }
    for array in std::iter::once(&piece.points).chain(&piece.point_data) {
        array.check(piece.point_count, "points", text)?;
    }
    let mut total = 0;
    for cells in &piece.cells {
        let count = cells.count;
        let fault = |numbers: &Numbers, what: &str| {
            let problem = format!(
                "there are {} {what} for {count} cells; correct the counts or save the mesh again",
                numbers.len()
            );
            Err(text.malformed(numbers.offset, problem))
        };
        match (&cells.types, &cells.offsets) {
            (Types::Each(types), _) if types.len() != count => return fault(types, "types"),
            (_, Some(offsets)) if !matches!(offsets.len().checked_sub(count), Some(0 | 1)) => {
                return fault(offsets, "offsets");
            }
            (_, None) if cells.connectivity.len() < count => {
                return fault(&cells.connectivity, "numbers");
            }
            _ => total += count,
        }
    }
    (piece.cell_data.iter()).try_for_each(|array| array.check(total, "cells", text))
}

impl Grid {
    /// Returns the node of each point.
    fn add_points(&mut self, piece: &Piece, number: usize, text: &Scanner) -> Scan<Vec<u32>> {
        let (mut nodes, mut rows) = (Vec::new(), Rows::default());
        if self.positions.is_none() && self.add_finite_points(piece) {
            memory::extend(&mut nodes, piece.point_count, |node| node as u32);
            rows.push(0, piece.point_count);
        } else {
            memory::reserve(&mut nodes, piece.point_count);
            self.builder.reserve_nodes(piece.point_count);
        }
        for index in nodes.len()..piece.point_count {
            let (x, label) = (piece.point(index), self.point_label);
            self.point_label += 1;
            if let Some(value) = x.iter().find(|x| !x.is_finite()) {
                let problem = format!("point {label} has a coordinate that is {value}; correct it");
                return Err(text.malformed(piece.points.values.offset, problem));
            }
            // Adding zero turns -0 into 0.
            let key = x.map(|x| (x + 0.0).to_bits());
            if let Some(shared) = self.positions.as_mut().and_then(|map| map.get_mut(&key)) {
                shared.is_repeated |= shared.last_piece == number;
                shared.last_piece = number;
                if shared.first_piece != number && shared.is_repeated {
                    let problem = format!(
                        "point {label} at {x:?} is in several pieces and twice in one, so it is \
                         unclear how the pieces join; save the mesh as one piece"
                    );
                    return Err(text.unsupported(piece.points.values.offset, problem));
                } else if shared.first_piece != number {
                    nodes.push(shared.node);
                    continue;
                }
            }
            let node = self.builder.add_node(label, x);
            if let Some(positions) = &mut self.positions {
                positions.entry(key).or_insert(Shared {
                    node,
                    first_piece: number,
                    last_piece: number,
                    is_repeated: false,
                });
            }
            nodes.push(node);
            rows.push(index, 1);
        }
        for array in &piece.point_data {
            self.point_data.extend(array, &rows);
        }
        Ok(nodes)
    }

    /// Adds the points of the only piece on several threads, if they are spatial and finite.
    fn add_finite_points(&mut self, piece: &Piece) -> bool {
        let decode = |first: usize, points: &mut [[f64; 3]]| {
            let values = &piece.points.values;
            values.reals(3 * first, points.as_flattened_mut());
        };
        piece.points.components == 3 && self.builder.decode_nodes(piece.point_count, 0, decode)
    }

    fn add_cells(&mut self, piece: &Piece, nodes: &[u32], text: &Scanner) -> Scan<()> {
        let groups = GROUP_ARRAYS.iter().find_map(|&(name, none)| {
            let is_it =
                |array: &&Array| array.components == 1 && array.name.eq_ignore_ascii_case(name);
            Some((piece.cell_data.iter().find(is_it)?, none))
        });
        // By dimension, the cell that each element comes from.
        let mut rows: [Rows; 4] = Default::default();
        let (mut recipe, mut listed, mut renumbered, mut row) =
            (Recipe::EMPTY, Vec::new(), Vec::new(), 0);
        for cells in &piece.cells {
            let connectivity = &cells.connectivity;
            let fault = |problem: String| {
                text.malformed(
                    connectivity.offset,
                    problem + "; correct the file or save the mesh again",
                )
            };
            let (mut cell, mut end, limit) = (0, 0, connectivity.len() + 1);
            while cell < cells.count {
                let label = self.cell_label;
                let start = end + usize::from(cells.offsets.is_none());
                let next = match &cells.offsets {
                    Some(offsets) => offsets.index(cell + offsets.len() - cells.count, limit),
                    None => connectivity.index(end, limit).map(|len| start + len),
                };
                end = (next.filter(|end| (start..limit).contains(end))).ok_or_else(|| {
                    fault(format!("cell {label} does not lie within the connectivity"))
                })?;
                let code = match &cells.types {
                    Types::All(code) => *code,
                    Types::Each(types) => (types.index(cell, 256)).ok_or_else(|| {
                        fault(format!("cell {label} has the type {}", types.get(cell)))
                    })?,
                };
                if (recipe.code, recipe.len) != (code, end - start) {
                    recipe = Recipe::new(code, end - start, label)
                        .map_err(|kind| text.fault(connectivity.offset, kind))?;
                }
                listed.clear();
                for at in start..end {
                    let point = connectivity.index(at, nodes.len()).ok_or_else(|| {
                        fault(format!(
                            "cell {label} names point {}, but there are {} points, counted from 0",
                            connectivity.get(at),
                            nodes.len()
                        ))
                    })?;
                    listed.push(point as u32);
                }
                let group = match groups {
                    Some((array, none)) => {
                        group_of(array, row, label, text)?.filter(|&n| Some(n) != none)
                    }
                    None => None,
                };
                let point = |index: u32| piece.point(index as usize);
                recipe.elements(&mut listed, point, |element| {
                    let element = if self.positions.is_some() {
                        renumbered.clear();
                        renumbered.extend(element.iter().map(|&point| nodes[point as usize]));
                        &renumbered
                    } else {
                        element
                    };
                    self.builder
                        .add_element(label, recipe.cell_type, element, group.as_slice());
                    if !piece.cell_data.is_empty() {
                        rows[recipe.cell_type.shape().dim()].push(row, 1);
                    }
                });
                self.cell_label += 1;
                (cell, row) = (cell + 1, row + 1);
                if self.positions.is_none() {
                    let label = self.cell_label;
                    let run = Run {
                        cells,
                        groups: groups.map(|(array, _)| &array.values),
                        recipe: &recipe,
                        at: Cursor {
                            cell,
                            row,
                            end,
                            label,
                        },
                        points: nodes.len(),
                    };
                    let count = run.add_to(&mut self.builder, group);
                    if count > 0 && !piece.cell_data.is_empty() {
                        rows[recipe.cell_type.shape().dim()].push(row, count);
                    }
                    self.cell_label += count as u64;
                    (cell, row) = (cell + count, row + count);
                    end += count * (recipe.len + usize::from(cells.offsets.is_none()));
                }
            }
            if end != connectivity.len() {
                return Err(fault(format!(
                    "the {} cells use {end} of the {} numbers in the connectivity",
                    cells.count,
                    connectivity.len()
                )));
            }
        }
        for (dim, rows) in rows.iter().enumerate() {
            for array in &piece.cell_data {
                let is_whole = self.positions.is_none();
                match is_whole.then(|| rows.runs(array)).flatten() {
                    Some(runs) => self.builder.add_element_runs(dim, &array.name, runs),
                    None => self.element_data[dim].extend(array, rows),
                }
            }
        }
        Ok(())
    }
}

/// Writers that know only real arrays use them for groups too, with NaN for none.
#[inline]
fn group_of(array: &Array, row: usize, label: u64, text: &Scanner) -> Scan<Option<i64>> {
    let value = array.values.get(row);
    if value as i64 as f64 == value || value.is_nan() {
        return Ok((!value.is_nan()).then_some(value as i64));
    }
    let problem = format!(
        "cell {label} has {} = {value}, but groups have whole numbers; correct it or rename the array",
        array.name
    );
    Err(text.malformed(array.values.offset, problem))
}
