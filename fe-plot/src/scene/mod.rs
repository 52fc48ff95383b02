//! Cells cut into small flat triangles and straight lines, with the fields at their corners.
//!
//! No point is shared by two cells, so jumps stay sharp. Coordinates are in [`Units`] of the model,
//! in which nothing later depends on its size or its distance from the origin.

mod lattice;
mod slice;
mod surface;

use fe_core::internal::*;
use fe_core::mesh::{Cells, MeshData};

use crate::error::{PlotError, Result};
use crate::field::{Quantity, Samples};
use crate::groups::Groups;
use crate::vector::{Bounds, Vector, add_scaled, divide, sub};

/// The pixels between samples of something curved.
const STEP: f64 = 6.0;

/// A place and a length that bring a model to about the unit cube.
#[derive(Clone, Copy)]
pub struct Units {
    pub centre: Vector,
    pub size: f64,
}

impl Units {
    pub fn of(cells: &Cells) -> Self {
        let layout = cells.mesh().layout();
        let nodes = cells
            .positions()
            .iter()
            .flat_map(|&p| layout.nodes(p as usize));
        let bounds = Bounds::of(nodes.map(|&node| layout.points[node as usize]));
        Self {
            centre: bounds.centre(),
            size: bounds.longest_side(),
        }
    }

    pub fn local(&self, x: Vector) -> Vector {
        divide(sub(x, self.centre), self.size)
    }
}

/// What goes into a scene.
#[derive(Clone, Copy)]
pub struct Content<'a> {
    pub cells: &'a Cells,
    pub units: Units,
    /// The pixels to a unit of length.
    pub pixels: f64,
    pub groups: &'a Groups,
    pub colour: Option<Quantity<'a>>,
    pub arrows: Option<Quantity<'a>>,
    /// The displacement, and its factor.
    pub warp: Option<(Quantity<'a>, f64)>,
}

/// Indices are into `points`.
#[derive(Default)]
pub struct Scene {
    pub points: Vec<Vector>,
    /// At each point, the quantity or else the class of its group.
    pub values: Vec<f64>,
    /// The arrow at each point, if there are arrows.
    pub vectors: Vec<Vector>,
    pub triangles: Vec<[u32; 3]>,
    /// Pieces of cells of one dimension.
    pub rods: Vec<[u32; 2]>,
    /// Pieces of the edges of cells. The end of a rod is a piece without length.
    pub edges: Vec<[u32; 2]>,
    /// Pieces of boundaries, creases, and borders between groups.
    pub outline: Vec<[u32; 2]>,
    /// Pieces of facets that are in a group, with its class.
    pub marked: Vec<([u32; 2], u32)>,
    /// Sums over the cells of area times width, and of area.
    widths: [f64; 2],
}

impl Scene {
    /// The width of the cell under a typical pixel.
    pub fn cell_width(&self) -> f64 {
        self.widths[0] / self.widths[1].max(f64::MIN_POSITIVE)
    }

    fn count_cell(&mut self, width: f64, length: f64) {
        self.widths[0] += width * width * length;
        self.widths[1] += width * length;
    }
}

/// The pieces of the line through some points that were added from `first` on.
fn pieces(first: u32, line: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    line.windows(2)
        .map(move |pair| [first + pair[0], first + pair[1]])
}

/// The map of a block's cells and the fields, tabulated at some reference points.
struct Stencil<'a> {
    map: Table,
    colour: Option<Samples<'a>>,
    arrows: Option<Samples<'a>>,
    warp: Option<(Samples<'a>, f64)>,
}

impl<'a> Content<'a> {
    fn mesh(&self) -> &'a MeshData {
        self.cells.mesh()
    }

    fn layout(&self) -> &'a Layout {
        self.mesh().layout()
    }

    /// The nodes of a cell.
    fn nodes(&self, position: usize) -> impl Iterator<Item = Vector> {
        let layout = self.layout();
        layout
            .nodes(position)
            .iter()
            .map(|&node| self.units.local(layout.points[node as usize]))
    }

    /// The degree of all that is drawn on the cells of a block. At 1, flat triangles are exact.
    fn degree(&self, index: usize) -> usize {
        let block = &self.layout().blocks[index];
        let is_product = !block.cell_type.shape().is_simplex();
        let of = |quantity: Quantity, bends: bool| match quantity.field.dofs.element(index).degree()
        {
            0 => 0,
            degree => degree + usize::from(is_product || bends),
        };
        // Even a linear colour needs many pieces along a rod, for each piece has only one.
        let colour = self
            .colour
            .map(|c| of(c, !c.is_signed() || self.mesh().cell_dim() == 1));
        let vectors = [self.arrows, self.warp.map(|warp| warp.0)]
            .into_iter()
            .flatten();
        let map = if block.affine {
            1
        } else {
            block.cell_type.degree().max(2)
        };
        vectors
            .map(|quantity| of(quantity, false))
            .chain(colour)
            .fold(map, usize::max)
    }

    fn stencil(&self, block: usize, xi: &[Vector]) -> Stencil<'a> {
        Stencil {
            map: self.layout().blocks[block]
                .cell_type
                .basis()
                .tabulate(xi, 0),
            colour: self.colour.map(|quantity| quantity.at(block, xi)),
            arrows: self.arrows.map(|quantity| quantity.at(block, xi)),
            warp: self
                .warp
                .map(|(quantity, factor)| (quantity.at(block, xi), factor)),
        }
    }

    /// Adds the points of a stencil in a cell, and returns the index of the first.
    fn sample(
        &self,
        stencil: &Stencil,
        position: usize,
        class: u32,
        scene: &mut Scene,
    ) -> Result<u32> {
        let (first, nodes) = (scene.points.len(), self.nodes(position).collect::<Vec<_>>());
        let image = |point| {
            let terms = stencil.map.row(point, 0).iter().zip(&nodes);
            terms.fold([0.0; 3], |sum, (&weight, &node)| {
                add_scaled(sum, weight, node)
            })
        };
        scene
            .points
            .extend((0..stencil.map.point_count()).map(image));
        if let Some((samples, factor)) = &stencil.warp {
            for (x, u) in scene.points[first..]
                .iter_mut()
                .zip(samples.vectors(position)?)
            {
                *x = add_scaled(*x, 1.0, divide(u.map(|u| factor * u), self.units.size));
                // A page holds coordinates in single precision.
                if !x.iter().all(|x| x.abs() < 1e30) {
                    let expected = "a factor small enough to leave something of the shape";
                    return Err(PlotError::invalid("warp_scale", factor, expected));
                }
            }
        }
        match &stencil.colour {
            Some(samples) => scene.values.extend(samples.numbers(position)?),
            None => scene.values.resize(scene.points.len(), class.into()),
        }
        if let Some(samples) = &stencil.arrows {
            scene.vectors.extend(samples.vectors(position)?);
        }
        Ok(first as u32)
    }
}

/// Into how many parts to cut a side of so many pixels. Large counts are rounded, so that few
/// stencils serve all cells.
fn divisions(degree: usize, pixels: f64, step: f64) -> usize {
    if degree <= 1 {
        return 1;
    }
    // The nodes of the element hold its extremes, unless the cell is too small to show them.
    let least = degree.min((STEP * pixels / step) as usize).max(1);
    match ((pixels / step).ceil() as usize).max(least) {
        few @ ..=8 => few,
        // Beyond this, a polynomial differs from its chords by less than a shade of colour.
        many => many.min(16 * degree).min(128).next_multiple_of(4),
    }
}

/// The least step, from [`STEP`] on, with which the number of triangles stays in bounds.
fn affordable_step(triangles: impl Fn(f64) -> usize) -> f64 {
    let (mut step, budget) = (STEP, triangles(f64::INFINITY) + 600_000);
    while triangles(step) > budget {
        step *= 1.3;
    }
    step
}
