//! Meshes without the regularity that hides mistakes.

use weakform::prelude::*;

/// SplitMix64, so that every run draws the same numbers.
pub struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// A number between −1 and 1.
    pub fn signed(&mut self) -> f64 {
        self.next() as f64 / 2f64.powi(63) - 1.0
    }

    fn permutation(&mut self, len: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..len).collect();
        order.sort_by_cached_key(|_| self.next());
        order
    }
}

/// The unit box in `n` divisions each way, [`shuffled`], with its vertices moved in a zigzag and
/// then all of it bent. Quadrilaterals are no nearer to parallelograms as `n` grows, and quadratic
/// cells are curved.
pub fn distorted<const D: usize>(cell_type: CellType, n: usize) -> weakform::Result<Mesh<D>> {
    let zigzag = |x: [f64; D]| -> [f64; D] {
        // Linear between the vertices in each direction, so that it curves no edge along an axis.
        let wave = |t: f64| 2.0 * ((t * n as f64) % 2.0 - 1.0).abs() - 1.0;
        let shift = x.map(wave).iter().product::<f64>() / n as f64;
        std::array::from_fn(|a| x[a] + [0.07, -0.05, 0.04][a] * shift)
    };
    let bend = |x: [f64; D]| -> [f64; D] {
        std::array::from_fn(|a| x[a] + 0.15 * x[a] * (2.0 * x[(a + 1) % D] + a as f64).sin())
    };
    // A zigzag would curve diagonals by their own length, which costs any element its rate.
    let is_kinked = cell_type.degree() == 1 || !cell_type.shape().is_simplex();
    let grid = Mesh::grid([0.0; D], [1.0; D], [n; D], cell_type)?;
    shuffled(&grid.map_points(|x| bend(if is_kinked { zigzag(x) } else { x }))?)
}

/// The same cells, with nodes and cells in random order, and each cell under a random rotation or
/// reflection of its reference shape. Groups are dropped.
fn shuffled<const D: usize>(mesh: &Mesh<D>) -> weakform::Result<Mesh<D>> {
    let mut random = Random(mesh.cell_count() as u64);
    let new_index = random.permutation(mesh.node_count());
    let mut points = vec![[0.0; D]; mesh.node_count()];
    for (node, &index) in new_index.iter().enumerate() {
        points[index] = mesh.point(node).unwrap();
    }
    let (cell_type, mut nodes) = (mesh.cell_type(0).unwrap(), Vec::new());
    for (count, cell) in random
        .permutation(mesh.cell_count())
        .into_iter()
        .enumerate()
    {
        let order = symmetry(cell_type, count % 2 == 1, &mut random);
        nodes.extend(
            order
                .iter()
                .map(|&local| new_index[mesh.cell_nodes(cell).unwrap()[local] as usize]),
        );
    }
    Ok(Mesh::new(&points, cell_type, &nodes)?)
}

/// Where a random symmetry of a simplex, a square or a cube takes each node.
fn symmetry(cell_type: CellType, reflect: bool, random: &mut Random) -> Vec<usize> {
    let (dim, is_simplex) = (cell_type.shape().dim(), cell_type.shape().is_simplex());
    // A simplex permutes its barycentric coordinates. A box permutes its axes and turns some round.
    let (axes, turned) = loop {
        let axes = random.permutation(dim + usize::from(is_simplex));
        let turned: Vec<_> = (0..dim)
            .map(|_| !is_simplex && random.signed() < 0.0)
            .collect();
        let swaps = (0..axes.len()).map(|i| axes[..i].iter().filter(|&&a| a > axes[i]).count());
        let reflections = swaps.sum::<usize>() + turned.iter().filter(|&&turn| turn).count();
        if (reflections % 2 == 1) == reflect {
            break (axes, turned);
        }
    };
    let image = |xi: &[f64; 3]| {
        let coordinate = |a: usize| {
            if a < dim {
                xi[a]
            } else {
                1.0 - xi.iter().sum::<f64>()
            }
        };
        let moved = |a: usize| (f64::from(turned[a]) - coordinate(axes[a])).abs();
        let is_image = |node: &[f64; 3]| (0..dim).all(|a| (node[a] - moved(a)).abs() < 1e-12);
        cell_type
            .nodes()
            .iter()
            .position(is_image)
            .expect("the nodes are symmetric")
    };
    cell_type.nodes().iter().map(image).collect()
}
