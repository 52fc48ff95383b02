//! Constraints in solved problems. Most exact solutions lie in the space, so that a wrong
//! coefficient cannot hide in the error of the discretisation.

mod families;
mod periodic;
mod plates;
mod relations;
mod slip;

use weakform::prelude::*;

/// Turns a point or a vector about the origin.
fn turn(angle: f64, [x, y]: [f64; 2]) -> [f64; 2] {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

/// The greatest difference between the unknowns of two functions.
fn distance<const D: usize, K>(u: &Function<D, K>, v: &Function<D, K>) -> f64 {
    let pairs = u.values().iter().zip(v.values());
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// A function that obeys the constraints, and has no other pattern.
fn arbitrary<const D: usize, K>(constraints: &Constraints<D, K>) -> Function<D, K> {
    let free = (0..constraints.free_count()).map(|i| ((i * i + 1) as f64).sin());
    constraints.expand(&free.collect::<Vec<_>>()).unwrap()
}

/// The same mesh of simplices, without its groups, with each cell's vertices in another order.
fn scrambled<const D: usize>(mesh: &Mesh<D>) -> weakform::Result<Mesh<D>> {
    // Multiplying by a prime that exceeds the count permutes the nodes.
    let count = mesh.node_count();
    let renumber = |node: usize| node * 7919 % count;
    let mut points = vec![[0.0; D]; count];
    (0..count).for_each(|node| points[renumber(node)] = mesh.point(node).unwrap());
    let mut nodes = Vec::new();
    for cell in 0..mesh.cell_count() {
        let mut own = mesh.cell_nodes(cell).unwrap().to_vec();
        own.rotate_left(cell % (D + 1));
        own.swap(0, cell / 5 % (D + 1));
        nodes.extend(own.iter().map(|&node| renumber(node as usize)));
    }
    Ok(Mesh::new(&points, mesh.cell_type(0).unwrap(), &nodes)?)
}
