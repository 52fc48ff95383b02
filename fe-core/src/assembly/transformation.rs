//! From the mapped functions of an element to those of the space, which are their combinations
//! by each cell's [`DofMap::transformation`].

use super::product::reserve;
use super::task::Members;
use super::tile::Tile;
use crate::dofs::DofMap;
use crate::simd::{Batch, InstructionSet, Job, LANES, Lanes};

const NO_ENTRY: u32 = u32::MAX;

/// The transformations T of a batch of cells, as one sparse matrix with a lane for each.
#[derive(Default)]
pub(super) struct Transformation {
    functions: usize,
    /// The row and the column of each entry, and its values.
    places: Vec<[usize; 2]>,
    values: Vec<Batch>,
    /// By row and column, the index of the entry.
    indices: Vec<u32>,
    scratch: Vec<Batch>,
}

impl Transformation {
    /// Gathers the matrices of some cells of one block. If there is none, the result is false.
    pub fn gather(&mut self, dofs: &DofMap, functions: usize, cells: &[u32; LANES]) -> bool {
        for [i, j] in self.places.drain(..) {
            self.indices[i * self.functions + j] = NO_ENTRY;
        }
        self.values.clear();
        self.functions = functions;
        let size = self.indices.len().max(functions * functions);
        self.indices.resize(size, NO_ENTRY);
        let mut is_plain = [true; LANES];
        for (lane, &position) in cells.iter().enumerate() {
            if let Some(matrix) = dofs.transformation(position as usize) {
                is_plain[lane] = false;
                for i in 0..functions {
                    for &(j, value) in matrix.row(i) {
                        self.entry(i, j as usize).0[lane] = value;
                    }
                }
            }
        }
        if is_plain == [true; LANES] {
            return false;
        }
        for lane in (0..LANES).filter(|&lane| is_plain[lane]) {
            (0..functions).for_each(|i| self.entry(i, i).0[lane] = 1.0);
        }
        true
    }

    fn entry(&mut self, i: usize, j: usize) -> &mut Batch {
        let index = &mut self.indices[i * self.functions + j];
        if *index == NO_ENTRY {
            *index = self.places.len() as u32;
            self.places.push([i, j]);
            self.values.push(Batch::default());
        }
        &mut self.values[*index as usize]
    }

    /// Multiplies by T, or by its transpose, along one index of an array: that of the functions,
    /// each of which has `width` numbers in a row.
    pub fn apply(
        &mut self,
        instructions: InstructionSet,
        transposed: bool,
        width: usize,
        data: &mut [Batch],
    ) {
        reserve(&mut self.scratch, self.functions * width);
        instructions.run(Application {
            matrix: self,
            transposed,
            width,
            data,
        });
    }
}

struct Application<'a> {
    matrix: &'a mut Transformation,
    transposed: bool,
    width: usize,
    data: &'a mut [Batch],
}

impl Job for Application<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let (matrix, width) = (self.matrix, self.width);
        let old = &mut matrix.scratch[..matrix.functions * width];
        for new in self.data.chunks_exact_mut(old.len()) {
            old.copy_from_slice(new);
            new.fill(Batch::default());
            for (&[i, j], value) in matrix.places.iter().zip(&matrix.values) {
                let (to, from) = if self.transposed { (j, i) } else { (i, j) };
                let new = &mut new[to * width..][..width];
                for (new, old) in new.iter_mut().zip(&old[from * width..]) {
                    for part in 0..LANES / L::WIDTH {
                        L::load(value, part)
                            .mul_add(L::load(old, part), L::load(new, part))
                            .store(new, part);
                    }
                }
            }
        }
    }
}

/// What remains to be done to a tile of the elements' own functions.
pub(super) struct Transform<'a> {
    /// The test and the trial numbering, each if it has transformations.
    pub dofs: [Option<&'a DofMap>; 2],
    pub symmetric: bool,
}

impl Transform<'_> {
    /// Turns the tile A of each batch into T A T'.
    pub fn apply(
        &self,
        tile: &Tile,
        instructions: InstructionSet,
        members: &Members,
        matrix: &mut Transformation,
        entries: &mut [Batch],
    ) {
        let count = tile.blocks.len();
        let indices = [
            (tile.test.side, tile.rows, tile.columns * count),
            (tile.trial.side, tile.columns, count),
        ];
        for (batch, entries) in entries.chunks_exact_mut(tile.len()).enumerate() {
            let mut gathered = None;
            for (dofs, (side, functions, width)) in self.dofs.into_iter().zip(indices) {
                let Some(dofs) = dofs else { continue };
                let key = (std::ptr::from_ref(dofs), side);
                let is_needed = match gathered {
                    Some((known, is_needed)) if known == key => is_needed,
                    _ => matrix.gather(dofs, functions, &members.cells[side][batch]),
                };
                gathered = Some((key, is_needed));
                if is_needed {
                    matrix.apply(instructions, false, width, entries);
                }
            }
            if self.symmetric {
                mirror(tile, entries);
            }
        }
    }
}

/// Makes a tile symmetric to the bit again: T A T' rounds its two triangles differently.
fn mirror(tile: &Tile, entries: &mut [Batch]) {
    let count = tile.blocks.len();
    for (block, &components) in tile.blocks.iter().enumerate() {
        let transposed = components.transposed();
        let Ok(image) = tile.blocks.binary_search(&transposed) else {
            continue;
        };
        for i in 0..tile.rows {
            for j in 0..i + usize::from(image < block) {
                entries[(i * tile.columns + j) * count + block] =
                    entries[(j * tile.columns + i) * count + image];
            }
        }
    }
}
