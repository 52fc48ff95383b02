//! Times the location of n scattered points in about n cells: `cargo bench --bench locate -- [N]`.
//!
//! Prints one JSON line for each type of cell and each n from a thousand up to N, by default a
//! million. The time includes building the index, and is the least of three runs. It grows as
//! n log n if `ns_per_n_log2_n` stays level.

use std::time::Instant;

use weakform::{Error, Result, prelude::*};

const REPEATS: usize = 3;

/// Points that fill the unit box evenly, each far from the one before it.
fn scattered<const D: usize>(count: usize) -> Vec<[f64; D]> {
    let steps = [2.0_f64, 3.0, 5.0].map(f64::sqrt);
    let point = |k: usize| std::array::from_fn(|axis| (k as f64 * steps[axis]).fract());
    (0..count).map(point).collect()
}

/// Bends the grid inside the unit box, and leaves its sides in place.
fn distort<const D: usize>(x: [f64; D]) -> [f64; D] {
    std::array::from_fn(|a| x[a] + 0.4 * x[a] * (1.0 - x[a]) * (x[(a + 1) % D] - 0.5))
}

fn measure<const D: usize>(cell_type: CellType, cells_in_a_box: f64, n: usize) -> Result<()> {
    let divisions = (n as f64 / cells_in_a_box).powf(1.0 / D as f64).round() as usize;
    let grid = Mesh::grid([0.0; D], [1.0; D], [divisions; D], cell_type)?;
    let points = scattered::<D>(grid.cell_count());
    let mut seconds = f64::INFINITY;
    for _ in 0..REPEATS {
        // A new mesh has no index yet.
        let mesh = grid.map_points(distort)?;
        let start = Instant::now();
        let probe = Probe::at(&mesh, &points)?;
        seconds = seconds.min(start.elapsed().as_secs_f64());
        if probe.locations().contains(&Location::Outside) {
            return Err(Error::other("a point of the box was not found"));
        }
    }
    let n = points.len() as f64;
    println!(
        r#"{{"cell": "{cell_type:?}", "n": {n}, "threads": {}, "seconds": {seconds:.4}, "ns_per_n_log2_n": {:.1}}}"#,
        rayon::current_num_threads(),
        1e9 * seconds / (n * n.log2())
    );
    Ok(())
}

fn main() -> Result<()> {
    let largest = match std::env::args().skip(1).find(|a| a != "--bench") {
        Some(text) => text
            .parse()
            .map_err(|_| Error::other("usage: locate [N]"))?,
        None => 1_000_000,
    };
    let sizes = || {
        (3..9)
            .map(|k| 10_usize.pow(k))
            .take_while(|&n| n <= largest)
    };
    sizes().try_for_each(|n| measure::<2>(CellType::Triangle3, 2.0, n))?;
    sizes().try_for_each(|n| measure::<3>(CellType::Tetrahedron4, 6.0, n))?;
    sizes().try_for_each(|n| measure::<3>(CellType::Hexahedron8, 1.0, n))
}
