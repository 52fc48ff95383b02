//! Finding the cell that holds a point.

use std::array::from_fn;

use super::{
    Layout, MeshData,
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
    /// For each block, the basis of the vertices at each node.
    straight: Vec<Table>,
}

impl BoxTree {
    fn new(layout: &Layout) -> Self {
        let types = layout.blocks.iter().map(|block| block.cell_type);
        let straight = types.map(|t| t.linear().basis().tabulate(t.nodes(), 0));
        let mut tree = Self {
            levels: Vec::new(),
            straight: straight.collect(),
        };
        let (count, mut x) = (layout.cell_at.len(), Vec::new());
        let leaves = (0..count).step_by(FAN).map(|first| {
            let positions = first..count.min(first + FAN);
            Bounds::round(positions.map(|position| tree.cell_bounds(layout, position, &mut x)))
        });
        tree.levels = vec![leaves.collect()];
        while let Some(top) = tree.levels.last().filter(|top| top.len() > 1) {
            let parents = top
                .chunks(FAN)
                .map(|boxes| Bounds::round(boxes.iter().copied()));
            tree.levels.push(parents.collect());
        }
        tree
    }

    /// A box that holds the whole of a cell. Leaves the coordinates of its nodes in `x`.
    fn cell_bounds(&self, layout: &Layout, position: usize, x: &mut Vec<Vec3>) -> Bounds {
        x.clear();
        x.extend(layout.coordinates(position));
        let straight = &self.straight[layout.block_of(position)];
        let vertices = &x[..straight.function_count()];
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

    /// Shows `visit` the position and the nodes of each cell that may be within `reach` of `x`,
    /// in nearer boxes first. It answers with the reach from then on.
    pub(super) fn approach(
        &self,
        layout: &Layout,
        x: Vec3,
        mut reach: f64,
        visit: &mut dyn FnMut(usize, &[Vec3]) -> f64,
    ) {
        let top = self.levels.len() - 1;
        let mut boxes = vec![(self.levels[top][0].distance(x), top, 0)];
        let mut nodes = Vec::new();
        while let Some((distance, level, index)) = boxes.pop() {
            if distance > reach {
                continue;
            }
            let children = |count: usize| FAN * index..count.min(FAN * (index + 1));
            if level == 0 {
                for position in children(layout.cell_at.len()) {
                    if self.cell_bounds(layout, position, &mut nodes).distance(x) <= reach {
                        reach = visit(position, &nodes);
                    }
                }
                continue;
            }
            let (below, first) = (&self.levels[level - 1], boxes.len());
            boxes.extend(children(below.len()).map(|k| (below[k].distance(x), level - 1, k)));
            boxes[first..].sort_by(|a, b| b.0.total_cmp(&a.0));
        }
    }
}

impl MeshData {
    pub(super) fn box_tree(&self) -> &BoxTree {
        let layout = self.layout();
        self.tree.get_or_init(|| BoxTree::new(layout))
    }

    /// The position of a cell that holds `x`, and the reference coordinates of `x` in it; `None`
    /// if `x` is outside the mesh, or off a curve or a surface.
    ///
    /// A point within about 1e-10 cell sizes of a cell is in it. The first call builds an index.
    pub(crate) fn locate(&self, x: [f64; 3]) -> Option<(usize, [f64; 3])> {
        self.locate_among(x, &|_| true)
    }

    pub(crate) fn locate_among(
        &self,
        x: Vec3,
        allowed: &dyn Fn(usize) -> bool,
    ) -> Option<(usize, Vec3)> {
        let (layout, tree) = (self.layout(), self.box_tree());
        let mut leaves = Vec::new();
        tree.search(tree.levels.len() - 1, 0, x, &mut leaves);
        let positions = leaves.iter().flat_map(|leaf| FAN * leaf..FAN * (leaf + 1));
        let (mut nodes, mut curved) = (Vec::new(), Vec::new());
        for position in positions.filter(|&p| p < self.cell_count() && allowed(p)) {
            if !tree.cell_bounds(layout, position, &mut nodes).contains(x) {
                continue;
            }
            let block = &layout.blocks[layout.block_of(position)];
            let map = InverseMap::new(block.cell_type, nodes.clone(), x);
            if let Some(xi) = map.solve(block.cell_type.shape().centroid()) {
                return Some((position, xi));
            }
            if !block.affine {
                curved.push((position, map));
            }
        }
        // From the centroid of a strongly bent cell, Newton's method may diverge or find a second
        // solution outside the cell.
        curved.iter().find_map(|(position, map)| {
            let centroid = map.cell_type.shape().centroid();
            let starts = map.cell_type.nodes().iter();
            let mut starts = starts.map(|&node| add_scaled(node, 0.01, sub(centroid, node)));
            Some((*position, starts.find_map(|start| map.solve(start))?))
        })
    }
}

/// The equation x(xi) = target on one cell, relative to its first node.
pub(super) struct InverseMap {
    pub cell_type: CellType,
    pub x: Vec<Vec3>,
    pub target: Vec3,
    pub rounding: f64,
}

impl InverseMap {
    /// Where det J is zero at the solution, Newton's method only halves the error at each step.
    const ITERATIONS: usize = 60;

    pub fn new(cell_type: CellType, mut x: Vec<Vec3>, target: Vec3) -> Self {
        let target = sub(target, x[0]);
        let rounding = recentre(&mut x);
        Self {
            cell_type,
            x,
            target,
            rounding,
        }
    }

    /// What is left of the way to the target, and the derivative of the map.
    pub fn linearize(&self, xi: Vec3) -> (Vec3, Jacobian) {
        let table = self.cell_type.basis().tabulate(&[xi], 1);
        let residual = sub(self.target, combine(table.row(0, 0), &self.x));
        (
            residual,
            Jacobian::at(self.cell_type.shape().dim(), &table, 0, &self.x),
        )
    }

    /// Newton's method. Its iterates are free to leave the cell: in a thin curved cell they do so
    /// by many times its thickness, and holding them back would stall them.
    fn solve(&self, mut xi: Vec3) -> Option<Vec3> {
        let shape = self.cell_type.shape();
        let size = Bounds::of(self.x.iter().copied()).size();
        let (mut residual, mut jacobian) = self.linearize(xi);
        let (height, noise) = (jacobian.height(), rounding(size));
        for _ in 0..Self::ITERATIONS {
            let step = jacobian.inverse().map(|row| dot(row, residual));
            if max_norm(residual) <= noise || !step.iter().all(|s| s.is_finite()) {
                break;
            }
            xi = add_scaled(xi, 1.0, step);
            (residual, jacobian) = self.linearize(xi);
            if max_norm(step) <= OUTSIDE + noise / height {
                break;
            }
        }
        let inside = pull_inside(shape, xi);
        let is_within = |residual: Vec3, limit: f64| residual.iter().all(|r| r.abs() <= limit);
        if !is_within(residual, OUTSIDE * size + self.rounding) {
            return None;
        }
        // Where det J is zero, xi is known less well than x, so the distance is measured in both.
        let slack = OUTSIDE + self.rounding / height;
        let found = (height > 0.0 && shape.distance_outside(xi) <= slack)
            || is_within(self.linearize(inside).0, self.rounding + noise);
        found.then_some(inside)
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
