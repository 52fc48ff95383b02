//! What the numbering cannot absorb: signs, mixing, and physical derivatives.

use nalgebra::DMatrix;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{ABSENT, Inner, fit, functionals};
use crate::element::{Element, ElementError, Mapping, Orientation};

/// A sparse square matrix T for one cell: the function of the cell's node `i` is the sum over `j`
/// of `T[i][j]` times the mapped reference function `j`.
///
/// A cell's vector b becomes T b, and its matrix A becomes T A Tᵀ. The values c at its nodes
/// are the coefficients Tᵀ c of the mapped reference functions.
#[derive(Clone, Debug, PartialEq)]
pub struct Transformation {
    /// Where each row starts in `entries`, and where the last ends.
    starts: Vec<u32>,
    entries: Vec<(u32, f64)>,
    diagonal: bool,
}

impl Transformation {
    /// The number of rows, and of columns.
    #[expect(clippy::len_without_is_empty, reason = "an element is never empty")]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The columns and the values of the entries of a row that are not zero.
    #[inline]
    pub fn row(&self, i: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[i] as usize..self.starts[i + 1] as usize]
    }

    /// Whether each row has only its diagonal entry.
    pub fn is_diagonal(&self) -> bool {
        self.diagonal
    }

    /// T b.
    pub fn apply(&self, b: &[f64]) -> Vec<f64> {
        let row = |i| self.row(i).iter().map(|&(j, t)| t * b[j as usize]).sum();
        (0..self.len()).map(row).collect()
    }

    /// Tᵀ c.
    pub fn apply_transpose(&self, c: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        for (i, c) in c.iter().enumerate() {
            (self.row(i).iter()).for_each(|&(j, t)| sums[j as usize] += t * c);
        }
        sums
    }

    fn new() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
            diagonal: true,
        }
    }

    fn push(&mut self, row: impl IntoIterator<Item = (u32, f64)>) {
        let i = self.len();
        self.entries.extend(row);
        self.starts.push(self.entries.len() as u32);
        self.diagonal &= matches!(self.row(i), &[(j, _)] if j as usize == i);
    }

    fn is_identity(&self) -> bool {
        self.diagonal && self.entries.iter().all(|&(_, t)| t == 1.0)
    }
}

/// The transformations of all cells.
#[derive(Default)]
pub(super) struct Transformations {
    /// For each position, an index into `distinct` or [`ABSENT`]. Empty for nodal elements.
    indices: Vec<u32>,
    distinct: Vec<Transformation>,
}

impl Transformations {
    pub fn new(dofs: &Inner) -> Result<Self, ElementError> {
        let (mesh, layout) = (dofs.support.mesh(), dofs.support.mesh().layout());
        let mut all = Self::default();
        for &block in &dofs.occupied {
            let element = &dofs.elements[block];
            if element.is_nodal() {
                continue;
            }
            all.indices.resize(mesh.cell_count(), ABSENT);
            let positions = fit::positions(&dofs.support, &layout.blocks[block]);
            if element.dof_order() > 0 {
                let positions: Vec<_> = positions.collect();
                let matrices: Vec<_> = (positions.par_iter())
                    .map(|&position| physical(dofs, element.len(), position))
                    .collect();
                for (position, matrix) in positions.into_iter().zip(matrices) {
                    let matrix = matrix.ok_or_else(|| ElementError::SingularCell {
                        family: element.name().to_owned(),
                        shape: element.shape(),
                        cell: mesh.label_of(layout.cell_at[position] as usize),
                    })?;
                    all.indices[position] = all.add(matrix);
                }
                continue;
            }
            let entities = element.arrangement().entities();
            let turning: Vec<_> = entities.filter(|e| e.can_turn()).collect();
            let mut known = FxHashMap::default();
            for position in positions {
                let nodes = layout.nodes(position);
                let inward = dofs.inward.get(position).copied().unwrap_or(0);
                // A hexahedron has the most: 18 entities of 5 bits each, after 6 bits of normals.
                let key = turning.iter().fold(u128::from(inward), |key, entity| {
                    let orientation = Orientation::of(entity.vertices, nodes);
                    let matters = !element.turn(orientation).rows.is_empty();
                    key << 5
                        | if matters {
                            1 + orientation.index() as u128
                        } else {
                            0
                        }
                });
                all.indices[position] = *(known.entry(key))
                    .or_insert_with(|| all.add(oriented(element, nodes, inward)));
            }
        }
        Ok(all)
    }

    #[inline]
    pub fn of(&self, position: usize) -> Option<&Transformation> {
        self.distinct.get(*self.indices.get(position)? as usize)
    }

    pub fn is_empty(&self) -> bool {
        self.distinct.is_empty()
    }

    fn add(&mut self, matrix: Transformation) -> u32 {
        if matrix.is_identity() {
            return ABSENT;
        }
        self.distinct.push(matrix);
        self.distinct.len() as u32 - 1
    }
}

/// For degrees of freedom that the mapping keeps: only the orientations of the entities matter.
fn oriented(element: &Element, nodes: &[u32], inward: u8) -> Transformation {
    let mut matrix = Transformation::new();
    for entity in element.arrangement().entities() {
        let has_normal = element.mapping() == Mapping::Contravariant && entity.is_facet();
        let sign = if has_normal && inward >> entity.index & 1 == 1 {
            -1.0
        } else {
            1.0
        };
        let turn =
            (entity.can_turn()).then(|| element.turn(Orientation::of(entity.vertices, nodes)));
        let first = entity.range.start as u32;
        for k in 0..entity.range.len() {
            match turn.and_then(|turn| turn.rows.get(k)) {
                Some(row) => matrix.push(row.iter().map(|&(j, t)| (first + j, sign * t))),
                None => matrix.push([(first + k as u32, sign)]),
            }
        }
    }
    matrix
}

/// For physical derivatives: applies the cell's degrees of freedom to the mapped functions, and
/// inverts. `None` if that is singular.
fn physical(dofs: &Inner, len: usize, position: usize) -> Option<Transformation> {
    // A column for each degree of freedom, so that the inverse has a row for each.
    let mut seen = DMatrix::<f64>::zeros(len, len);
    let mut columns = seen.as_mut_slice().chunks_exact_mut(len);
    functionals::visit(dofs, position, |view| {
        let table = view.patch.basis.as_ref().expect("there are derivatives");
        for (dof, column) in view.dofs().zip(&mut columns) {
            for (point, quantity, weight) in view.set.terms(dof) {
                let reference =
                    |direction| view.maps[point].inverse * view.vector(direction, point);
                quantity.expand(reference, |_, derivative, factor| {
                    (column.iter_mut().zip(table.row(point, derivative)))
                        .for_each(|(sum, value)| *sum += weight * factor * value);
                });
            }
        }
    });
    // Derivatives carry powers of the cell's size, which must not decide what is rounding.
    let scales: Vec<_> = seen.column_iter().map(|column| column.amax()).collect();
    for (mut column, &scale) in seen.column_iter_mut().zip(&scales) {
        column /= scale;
    }
    let inverse = seen.lu().try_inverse()?;
    // Beyond this the functions would keep fewer than two digits.
    if !inverse.iter().all(|t| t.abs() < 1e14) {
        return None;
    }
    let mut matrix = Transformation::new();
    for (row, scale) in inverse.row_iter().zip(scales) {
        let noise = 4.0 * f64::EPSILON * row.amax();
        let entries = (0..).zip(row.iter()).filter(|(_, t)| t.abs() > noise);
        matrix.push(entries.map(|(j, t)| (j, t / scale)));
    }
    Some(matrix)
}
