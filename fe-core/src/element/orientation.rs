//! How a cell's view of an edge or a face differs from the view that all cells share.

use crate::reference::CellShape;

/// A rotation or reflection of a segment, a triangle or a quadrilateral.
///
/// The shared view of an entity starts at its vertex of lowest number in the mesh, and goes on to
/// the lower of that vertex's neighbours. Each cell can work this out alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Orientation {
    corners: usize,
    start: usize,
    reversed: bool,
}

impl Orientation {
    /// Of the entity with these local vertices, in a cell with these nodes.
    pub fn of(local_vertices: &[u8], cell_nodes: &[u32]) -> Self {
        let corners = local_vertices.len();
        let node = |k: usize| cell_nodes[usize::from(local_vertices[k])];
        let start = (1..corners).fold(0, |low, k| if node(k) < node(low) { k } else { low });
        let before = if start == 0 { corners - 1 } else { start - 1 };
        let after = if start + 1 == corners { 0 } else { start + 1 };
        Self {
            corners,
            start,
            reversed: node(before) < node(after),
        }
    }

    /// Every orientation of every shape, in the order of [`index`](Self::index).
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (2..=4).flat_map(|corners| {
            (0..2 * corners).map(move |k| Self {
                corners,
                start: k / 2,
                reversed: k % 2 == 1,
            })
        })
    }

    /// The number of values of [`index`](Self::index).
    pub const COUNT: usize = 18;

    pub fn index(self) -> usize {
        [0, 4, 10][self.corners - 2] + 2 * self.start + usize::from(self.reversed)
    }

    pub(super) fn shape(self) -> CellShape {
        [
            CellShape::Segment,
            CellShape::Triangle,
            CellShape::Quadrilateral,
        ][self.corners - 2]
    }

    /// The vertices of the shared view, as vertices of the cell's own view.
    pub fn vertices(self) -> Vec<u8> {
        let step = if self.reversed { self.corners - 1 } else { 1 };
        (0..self.corners)
            .map(|k| ((self.start + k * step) % self.corners) as u8)
            .collect()
    }
}

/// What an [`Orientation`] does to the functions of an entity, counted from the entity's first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Turn {
    /// For each function, its place in the order that all cells agree on.
    pub places: Vec<u32>,
    /// The shared function at each of `places` as a combination of the cell's own. Empty if they
    /// are the same.
    pub rows: Vec<Vec<(u32, f64)>>,
}

impl Turn {
    pub(super) fn permutation(places: Vec<u32>) -> Self {
        Self {
            places,
            rows: Vec::new(),
        }
    }
}
