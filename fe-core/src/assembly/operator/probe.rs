//! The entries of RᴴA R on a batch, from products with the columns of R that reach its cells.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Rows;
use super::stage::{Cells, Memory, Stage};
use crate::simd::{Batch, LANES};

/// The part of R on one cell: its columns, each with its local unknowns and their weights.
type Columns = Vec<(u32, Vec<(usize, Complex64)>)>;

/// Gives `entry` each cell's share of each entry, with its row and column. A place of the batch
/// holds one of the `stride` reals of an unknown.
pub(super) fn entries(
    stage: &Stage,
    cells: Cells,
    (rows, stride): (Rows, usize),
    memory: &mut Memory,
    mut entry: impl FnMut(u32, u32, Complex64),
) {
    let mut known = FxHashMap::default();
    let lanes: [Columns; LANES] = std::array::from_fn(|lane| {
        let mut columns = Columns::new();
        known.clear();
        for (local, places) in cells.places.iter().enumerate() {
            let place = places[lane] as usize;
            // The part that this place holds of a number z is the real part of `turn` z.
            let turn = [Complex64::ONE, -Complex64::I][place % stride];
            rows(place / stride, &mut |column, weight| {
                let index = *known.entry(column).or_insert(columns.len());
                if index == columns.len() {
                    columns.push((column, Vec::new()));
                }
                columns[index].1.push((local, turn * weight));
            });
        }
        columns
    });
    stage.prepare(memory);
    let most = lanes.iter().map(Vec::len).max();
    for k in 0..most.unwrap_or(0) {
        let busy = || (lanes.iter().enumerate()).filter(|(_, columns)| k < columns.len());
        memory.work[..cells.places.len()].fill(Batch::default());
        for (lane, columns) in busy() {
            for &(local, weight) in &columns[k].1 {
                memory.work[local].0[lane] += weight.re;
            }
        }
        stage.multiply(cells, memory);
        for (lane, columns) in busy() {
            for (row, weights) in columns {
                let terms = weights.iter();
                let sum = terms.map(|&(local, w)| w.conj() * memory.work[local].0[lane]);
                entry(*row, columns[k].0, sum.sum());
            }
        }
    }
}
