//! Meshes of the unit box in which neighbours meet in every orientation.

use std::array::from_fn;

use weakform::prelude::*;
use weakform::reference::CellShape;

/// A linear congruential generator, with the constants of Knuth's MMIX.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub fn numbers(&mut self, count: usize) -> Vec<f64> {
        (0..count)
            .map(|_| self.below(2001) as f64 / 1000.0 - 1.0)
            .collect()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in 1..items.len() {
            items.swap(i, self.below(i + 1));
        }
    }
}

/// The nodes of a cell after a random rotation or reflection of its reference shape.
fn turn(cell_type: CellType, random: &mut Random) -> Vec<usize> {
    let (shape, dim) = (cell_type.shape(), cell_type.shape().dim());
    // The first axes span a simplex, whose barycentric coordinates are permuted. The others are
    // permuted and flipped.
    let simplex = match shape {
        CellShape::Prism => 2,
        _ if shape.is_simplex() => dim,
        _ => 0,
    };
    let (mut corners, mut axes): (Vec<_>, Vec<_>) =
        ((0..=simplex).collect(), (simplex..dim).collect());
    random.shuffle(&mut corners);
    random.shuffle(&mut axes);
    let flips = random.below(8);
    let image = |xi: &[f64; 3]| -> [f64; 3] {
        from_fn(|a| match a {
            _ if a >= dim => 0.0,
            _ if a >= simplex && flips >> a & 1 == 1 => 1.0 - xi[axes[a - simplex]],
            _ if a >= simplex => xi[axes[a - simplex]],
            _ if corners[a] == simplex => 1.0 - xi[..simplex].iter().sum::<f64>(),
            _ => xi[corners[a]],
        })
    };
    let nodes = cell_type.nodes();
    let find = |xi: [f64; 3]| {
        nodes
            .iter()
            .position(|n| (0..3).all(|a| (n[a] - xi[a]).abs() < 1e-9))
    };
    nodes.iter().map(|xi| find(image(xi)).unwrap()).collect()
}

/// A grid on the unit box with its points moved by `map`, and each cell turned at random.
pub fn turned<const D: usize, const E: usize>(
    cell_type: CellType,
    divisions: usize,
    map: impl Fn([f64; D]) -> [f64; E],
) -> Mesh<E> {
    let grid = Mesh::<D>::grid([0.0; D], [1.0; D], [divisions; D], cell_type).unwrap();
    let mut random = Random(divisions as u64);
    let points: Vec<_> = (0..grid.node_count())
        .map(|node| map(grid.point(node).unwrap()))
        .collect();
    let mut nodes = Vec::new();
    for cell in 0..grid.cell_count() {
        let own = grid.cell_nodes(cell).unwrap();
        nodes.extend(
            turn(cell_type, &mut random)
                .iter()
                .map(|&k| own[k] as usize),
        );
    }
    Mesh::new(&points, cell_type, &nodes).unwrap()
}

/// Bends the inside of the unit box, and slides its boundary along itself.
pub fn bend<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|a| x[a] + 0.3 * x[a] * (1.0 - x[a]) * (1.0 + a as f64 + 2.0 * x[(a + 1) % D]).sin())
}

/// An affine map with no symmetry.
pub fn shear<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|a| (1.0 + 0.25 * a as f64) * x[a] + 0.3 * x[(a + 1) % D] - 0.2)
}

pub fn bent<const D: usize>(cell_type: CellType, divisions: usize) -> Mesh<D> {
    turned(cell_type, divisions, bend::<D>)
}

pub fn file<const D: usize>(name: &str) -> Mesh<D> {
    read_mesh(format!(
        "{}/tests/data/meshes/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}
