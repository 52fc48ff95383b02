//! The clock, the gauge of memory and the output of one run.

use std::error::Error;
use std::time::Instant;

use weakform::prelude::*;

use crate::memory::status;

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// What the command line asks for.
pub struct Request {
    pub file: String,
    pub instructions: InstructionSet,
    pub copies: usize,
}

/// A run whose clock has started.
pub struct Run {
    start: Instant,
    resident: Option<f64>,
    instructions: InstructionSet,
}

/// What a run has measured.
pub struct Cost {
    pub first: f64,
    pub again: f64,
    pub memory: Option<f64>,
}

impl Request {
    /// Reads a mesh of one type of cell into arrays, starts the clock, and makes a mesh of these.
    pub fn start<const D: usize>(&self) -> Outcome<(Run, Mesh<D>)> {
        let (points, cell_type, nodes) = self.arrays::<D>()?;
        // Linux forgets the peak so far.
        let reset = std::fs::write("/proc/self/clear_refs", "5").ok();
        let run = Run {
            resident: reset.and_then(|()| status("VmRSS:")),
            instructions: self.instructions,
            start: Instant::now(),
        };
        let mesh = Mesh::new(&points, cell_type, &nodes)?;
        // Other libraries keep their arrays too.
        std::mem::forget((points, nodes));
        Ok((run, mesh))
    }

    /// Copies lie side by side and take turns in the arrays, which are then as scattered as a file's.
    fn arrays<const D: usize>(&self) -> Outcome<(Vec<[f64; D]>, CellType, Vec<usize>)> {
        let (mesh, copies): (Mesh<D>, _) = (read_mesh(&self.file)?, self.copies);
        let (cells, cell_type) = (0..mesh.cell_count(), mesh.cell_type(0).unwrap());
        if cells
            .clone()
            .any(|cell| mesh.cell_type(cell).unwrap() != cell_type)
        {
            return Err("the mesh has several types of cell; the cases need one".into());
        }
        let points = (0..mesh.node_count() * copies).map(|k| {
            let mut x = mesh.point(k / copies).unwrap();
            x[0] += 1.5 * (k % copies) as f64;
            x
        });
        let nodes = (0..cells.len() * copies).flat_map(|k| {
            let nodes = mesh.cell_nodes(k / copies).unwrap().iter();
            nodes.map(move |&node| node as usize * copies + k % copies)
        });
        Ok((points.collect(), cell_type, nodes.collect()))
    }
}

impl Run {
    pub fn assembler<const D: usize, K>(&self, space: &Space<D, K>) -> Assembler<D, K> {
        Assembler::new(space).instructions(self.instructions)
    }

    /// The cost since the start, where `again` is known.
    pub fn stop(&self, again: f64) -> Cost {
        Cost {
            first: self.start.elapsed().as_secs_f64(),
            again,
            memory: (status("VmHWM:").zip(self.resident)).map(|(peak, start)| peak - start),
        }
    }

    /// The cost up to the end of a first assembly, and the time of the best of five more.
    pub fn time<T, E>(&self, mut assemble: impl FnMut() -> Result<T, E>) -> Result<Cost, E> {
        assemble()?;
        let mut cost = self.stop(f64::INFINITY);
        for _ in 0..5 {
            let start = Instant::now();
            assemble()?;
            cost.again = cost.again.min(start.elapsed().as_secs_f64());
        }
        Ok(cost)
    }
}

impl Cost {
    pub fn print(&self, dofs: usize, check: f64) -> Outcome {
        let (first, again) = (self.first, self.again);
        let memory = self.memory.map_or("null".into(), |bytes| bytes.to_string());
        println!(
            r#"{{"first": {first}, "again": {again}, "dofs": {dofs}, "check": {check}, "memory": {memory}}}"#
        );
        Ok(())
    }

    /// Prints with zᵀA z as the check.
    pub fn print_matrix(&self, matrix: &CsrMatrix, z: &[f64]) -> Outcome {
        let rows = matrix.outer_iterator().zip(z);
        let terms = rows.map(|(row, z_i)| z_i * row.iter().map(|(j, a)| a * z[j]).sum::<f64>());
        self.print(matrix.rows(), terms.sum())
    }

    /// Prints with bᵀz as the check.
    pub fn print_vector(&self, b: &[f64], z: &[f64]) -> Outcome {
        self.print(b.len(), b.iter().zip(z).map(|(b, z)| b * z).sum())
    }
}
