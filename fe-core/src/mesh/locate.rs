//! Finding the cell that holds a point.

use std::array::from_fn;

use super::{
    Cells, Layout, MeshData,
    geometry::{
        Bounds, Jacobian, Vec3, add_scaled, combine, dot, max_norm, recentre, rounding, sub,
    },
};
use crate::reference::{CellShape, CellType, Table};

/// How far outside a cell a point may lie, relative to the cell, on top of rounding.
const OUTSIDE: f64 = 1e-10;

/// An upper bound of the sum of |basis functions| for every cell type: between its nodes, a cell
/// strays from its straight version by at most this many times as much as the nodes do.
pub(super) const LEBESGUE: f64 = 8.0;

/// The number of cells in a leaf, and of children of any other box.
const FAN: usize = 4;

/// Nested boxes round runs of consecutive positions, which the layout has made compact.
pub(super) struct BoxTree {
    /// From the leaves to the root.
    levels: Vec<Vec<Bounds>>,
}

impl BoxTree {
    fn new(layout: &Layout) -> Self {
        let union = |boxes: &[Bounds]| Bounds::of(boxes.iter().flat_map(|b| [b.lower, b.upper]));
        let mut leaves: Vec<Bounds> = Vec::with_capacity(layout.cell_at.len().div_ceil(FAN));
        let mut x = Vec::new();
        for block in &layout.blocks {
            let straight = block
                .cell_type
                .linear()
                .basis()
                .tabulate(block.cell_type.nodes(), 0);
            for position in block.positions.clone() {
                x.clear();
                x.extend(layout.coordinates(position));
                let bounds = cell_bounds(block.cell_type.shape(), &straight, &x);
                match leaves.get_mut(position / FAN) {
                    Some(leaf) => *leaf = union(&[*leaf, bounds]),
                    None => leaves.push(bounds),
                }
            }
        }
        let mut levels = vec![leaves];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(top.chunks(FAN).map(union).collect());
        }
        Self { levels }
    }

    /// Appends the leaves below one box that hold `x`, in increasing order.
    fn search(&self, level: usize, index: usize, x: Vec3, leaves: &mut Vec<usize>) {
        if !self.levels[level].get(index).is_some_and(|b| b.contains(x)) {
            return;
        }
        if level == 0 {
            leaves.push(index);
            return;
        }
        for child in FAN * index..FAN * (index + 1) {
            self.search(level - 1, child, x, leaves);
        }
    }
}

/// A box that holds the whole cell. `straight` has the vertices' basis at each node.
fn cell_bounds(shape: CellShape, straight: &Table, x: &[Vec3]) -> Bounds {
    let vertices = &x[..shape.vertices().len()];
    let bounds = Bounds::of(vertices.iter().copied());
    let mut bulge = [0.0f64; 3];
    for node in vertices.len()..x.len() {
        let offset = sub(x[node], combine(straight.row(node, 0), vertices));
        bulge = from_fn(|i| bulge[i].max(offset[i].abs()));
    }
    let slack = OUTSIDE * bounds.size() + rounding(bounds.magnitude());
    let margin = bulge.map(|bulge| LEBESGUE * bulge + slack);
    Bounds {
        lower: sub(bounds.lower, margin),
        upper: add_scaled(bounds.upper, 1.0, margin),
    }
}

impl MeshData {
    /// The position of a cell that holds `x`, and the reference coordinates of `x` in it; `None`
    /// if `x` is outside the mesh, or off a curve or a surface.
    ///
    /// A point within about 1e-10 cell sizes of a cell is in it. The first call builds an index.
    pub fn locate(&self, x: [f64; 3]) -> Option<(usize, [f64; 3])> {
        self.locate_among(x, &|_| true)
    }

    fn locate_among(&self, x: Vec3, allowed: &dyn Fn(usize) -> bool) -> Option<(usize, Vec3)> {
        let layout = self.layout();
        let tree = self.tree.get_or_init(|| BoxTree::new(layout));
        let mut leaves = Vec::new();
        tree.search(tree.levels.len() - 1, 0, x, &mut leaves);
        let positions = leaves.iter().flat_map(|leaf| FAN * leaf..FAN * (leaf + 1));
        let mut curved = Vec::new();
        for position in positions.filter(|&p| p < self.cell_count() && allowed(p)) {
            let block = &layout.blocks[layout.block_of(position)];
            let straight = block.affine || block.cell_type == block.cell_type.linear();
            if straight {
                let bounds = Bounds::of(layout.coordinates(position));
                let slack = OUTSIDE * bounds.size() + rounding(bounds.magnitude());
                if (0..3).any(|i| x[i] < bounds.lower[i] - slack || x[i] > bounds.upper[i] + slack)
                {
                    continue;
                }
            }
            let map = InverseMap::new(layout, position, x);
            if let Some(xi) = map.solve(block.cell_type.shape().centroid()) {
                return Some((position, xi));
            }
            if !block.affine {
                curved.push((position, map));
            }
        }
        // In a strongly bent cell, the way from the centroid may lead out through a facet.
        curved.iter().find_map(|(position, map)| {
            let centroid = map.cell_type.shape().centroid();
            let starts = map.cell_type.nodes().iter();
            let mut starts = starts.map(|&node| add_scaled(node, 0.1, sub(centroid, node)));
            Some((*position, starts.find_map(|start| map.solve(start))?))
        })
    }
}

impl Cells {
    /// As [`MeshData::locate`], among these cells only.
    pub fn locate(&self, x: [f64; 3]) -> Option<(usize, [f64; 3])> {
        self.mesh()
            .locate_among(x, &|position| self.contains(position))
    }
}

/// The equation x(xi) = target on one cell, relative to its first node.
struct InverseMap {
    cell_type: CellType,
    x: Vec<Vec3>,
    target: Vec3,
    rounding: f64,
}

impl InverseMap {
    /// Where det J is zero at the solution, Newton's method only halves the error at each step.
    const ITERATIONS: usize = 60;

    fn new(layout: &Layout, position: usize, target: Vec3) -> Self {
        let mut x: Vec<Vec3> = layout.coordinates(position).collect();
        let target = sub(target, x[0]);
        let rounding = recentre(&mut x);
        Self {
            cell_type: layout.cell_type(position),
            x,
            target,
            rounding,
        }
    }

    /// Newton's method, kept inside the reference cell: outside, the map may be singular or reach
    /// the target a second time.
    fn solve(&self, mut xi: Vec3) -> Option<Vec3> {
        let shape = self.cell_type.shape();
        let size = Bounds::of(self.x.iter().copied()).size();
        let mut tolerance = None;
        for _ in 0..Self::ITERATIONS {
            let table = self.cell_type.basis().tabulate(&[xi], 1);
            let residual = sub(self.target, combine(table.row(0, 0), &self.x));
            if max_norm(residual) <= rounding(size) {
                return Some(xi);
            }
            let jacobian = Jacobian::at(shape.dim(), &table, 0, &self.x);
            let tolerance = *tolerance.get_or_insert(OUTSIDE + self.rounding / jacobian.height());
            let step = jacobian.inverse().map(|row| dot(row, residual));
            if !(step.iter().all(|s| s.is_finite()) && tolerance.is_finite()) {
                break;
            }
            let next = pull_inside(shape, add_scaled(xi, 1.0, step));
            if max_norm(step) <= tolerance {
                let off_cell = max_norm(sub(residual, jacobian.apply(step)));
                return (off_cell <= OUTSIDE * size + self.rounding).then_some(next);
            }
            if max_norm(sub(next, xi)) <= 1e-3 * max_norm(step) {
                break;
            }
            xi = next;
        }
        None
    }
}

/// `xi` if it is in the reference cell, else where the way to it from the centroid leaves the cell.
fn pull_inside(shape: CellShape, xi: Vec3) -> Vec3 {
    let centroid = shape.centroid();
    let way = sub(xi, centroid);
    let mut reach = 1.0f64;
    for (facet, local) in shape.facets().iter().enumerate() {
        let normal = shape.facet_normal(facet);
        let distance = dot(
            normal,
            sub(shape.vertices()[usize::from(local[0])], centroid),
        );
        reach = reach.max(dot(normal, way) / distance);
    }
    if reach > 1.0 {
        add_scaled(centroid, 1.0 / reach, way)
    } else {
        xi
    }
}
