//! Sorting cells along a Hilbert curve through their centres.
//!
//! Centres are computed in integers, so they do not depend on the order of a cell's vertices. Two
//! copies of a cell therefore end up side by side, and finding them costs nothing more.

use rayon::prelude::*;

use super::{data::Source, entities::counts_to_starts, geometry::Bounds};

/// The bits of an integer coordinate, and those of a key that the radix sort takes.
const BITS: usize = 30;

/// Cells are keyed in batches, so that their scattered reads and their chains of look-ups overlap.
const BATCH: usize = 64;

/// The Hilbert curve as an automaton that reads one bit of each coordinate at a time.
struct Hilbert {
    dim: usize,
    /// At `8 * state + octant`: `8 * next state + the octant's rank along the curve`.
    steps: [u8; 256],
}

impl Hilbert {
    /// A state is the corner where the curve enters a box, and the axis along which it leaves.
    /// In the frame of that corner and axis, the curve visits the octants in Gray code order.
    fn new(dim: usize) -> Self {
        let octants = 1usize << dim;
        let gray = |rank: usize| rank ^ (rank >> 1);
        let rotate = |bits: usize, by: usize| ((bits << by) | (bits >> (dim - by))) % octants;
        let mut steps = [0; 256];
        for axis in 0..dim {
            for entry in 0..octants {
                for rank in 0..octants {
                    let (inner_entry, turn) = match rank.checked_sub(1) {
                        None => (0, 0),
                        Some(before) => (gray(before & !1), (before | 1).trailing_ones() as usize),
                    };
                    let octant = entry ^ rotate(gray(rank), axis + 1);
                    let next_entry = entry ^ rotate(inner_entry, axis + 1);
                    let next_axis = (axis + turn + 1) % dim;
                    steps[8 * (8 * axis + entry) + octant] =
                        (8 * (8 * next_axis + next_entry) + rank) as u8;
                }
            }
        }
        Self { dim, steps }
    }

    /// The distance of each point along the curve, in `levels * dim` bits.
    #[inline]
    fn keys<const N: usize>(&self, points: [[u32; 3]; N], levels: usize) -> [u64; N] {
        let (mut keys, mut steps) = ([0; N], [0u8; N]);
        for bit in (BITS - levels..BITS).rev() {
            for (i, [x, y, z]) in points.iter().enumerate() {
                let octant = (x >> bit & 1) | (y >> bit & 1) << 1 | (z >> bit & 1) << 2;
                steps[i] = self.steps[usize::from(steps[i] & !7 | octant as u8)];
                keys[i] = keys[i] << self.dim | u64::from(steps[i] & 7);
            }
        }
        keys
    }
}

/// The cells in order along the curve, and each pair `[first, later]` with the same vertices.
pub(super) fn sort_cells(
    source: &Source,
    bounds: &Bounds,
    dim: usize,
) -> (Vec<u32>, Vec<[u32; 2]>) {
    let cells = &source.cells;
    let last = (1u32 << BITS) - 1;
    let scale = f64::from(last) / bounds.size();
    let quantize = |x: &[f64; 3]| -> [u32; 3] {
        std::array::from_fn(|i| (((x[i] - bounds.lower[i]) * scale) as u32).min(last))
    };
    let lattice: Vec<_> = source.points.iter().map(quantize).collect();
    let centre = |cell: usize| {
        let vertices = cells.vertices(cell);
        let mut sum = [0i64; 3];
        for &vertex in vertices {
            for i in 0..3 {
                sum[i] += i64::from(lattice[vertex as usize][i]);
            }
        }
        let weight = 1.0 / vertices.len() as f64;
        let mean = |i: usize| (sum[i] as f64 * weight) as u32;
        [mean(0), mean(1), mean(2)]
    };

    let curve = Hilbert::new(dim);
    // An entry has the key at its top and the cell at its bottom. Levels beyond those of the radix
    // sort tell most cells of a slender or graded mesh apart, without a second look at them.
    let index_bits = (usize::BITS - cells.len().leading_zeros()) as usize;
    let levels = ((64 - index_bits) / dim).min(BITS / dim + 3).min(BITS);
    let cell_of = |entry: u64| (entry & ((1 << index_bits) - 1)) as u32;
    let mut keyed = vec![0; cells.len()];
    let batches = keyed.par_chunks_mut(BATCH).enumerate().with_min_len(128);
    batches.for_each(|(batch, keyed)| {
        let mut centres = [[0; 3]; BATCH];
        for (entry, cell) in centres[..keyed.len()].iter_mut().zip(batch * BATCH..) {
            *entry = centre(cell);
        }
        let keys = curve.keys(centres, levels);
        for ((entry, key), cell) in keyed.iter_mut().zip(keys).zip(batch * BATCH..) {
            *entry = key << (64 - levels * dim) | cell as u64;
        }
    });
    radix_sort(&mut keyed);
    for run in keyed.chunk_by_mut(|a, b| (a ^ b) >> (64 - BITS) == 0) {
        run.sort_unstable();
    }

    // Cells share a key where the mesh is strongly graded, and where one is given twice.
    let mut order = Vec::with_capacity(keyed.len());
    let mut duplicates = Vec::new();
    let mut finer = Vec::new();
    for run in keyed.chunk_by(|a, b| (a ^ b) >> index_bits == 0) {
        if let [only] = run {
            order.push(cell_of(*only));
            continue;
        }
        finer.clear();
        finer.extend(run.iter().map(|&entry| {
            let cell = cell_of(entry) as usize;
            let [key] = curve.keys([centre(cell)], BITS.min(64 / dim));
            (key, cells.vertex_set(cell), cell as u32)
        }));
        finer.sort_unstable();
        order.extend(finer.iter().map(|entry| entry.2));
        for copies in finer.chunk_by(|a, b| a.1 == b.1) {
            duplicates.extend(copies[1..].iter().map(|later| [copies[0].2, later.2]));
        }
    }
    (order, duplicates)
}

/// Sorts by the top [`BITS`] bits of each entry, keeping the order of those that agree in them.
fn radix_sort(entries: &mut Vec<u64>) {
    const DIGIT: usize = BITS / 3;
    let digit =
        |entry: u64, pass: usize| (entry >> (64 - BITS + pass * DIGIT)) as usize % (1 << DIGIT);
    let mut counts = [[0u32; 1 << DIGIT]; 3];
    for &entry in entries.iter() {
        for pass in 0..3 {
            counts[pass][digit(entry, pass)] += 1;
        }
    }
    let mut sorted = vec![0; entries.len()];
    for (pass, next) in counts.iter_mut().enumerate() {
        counts_to_starts(next);
        for &entry in entries.iter() {
            let next = &mut next[digit(entry, pass)];
            sorted[*next as usize] = entry;
            *next += 1;
        }
        std::mem::swap(entries, &mut sorted);
    }
}
