//! The order in which threads work, which makes results the same for any number of them.
//!
//! The layout is cut into *chunks* of consecutive cells, whose size depends on the mesh alone.
//! Chunks that share a point get different colours, and each waits for its neighbours of lower
//! colour. So no two threads add to the same number at once, and additions keep one order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Layout;

/// The chunks of a mesh, and which must wait for which.
#[derive(Debug)]
pub(crate) struct Schedule {
    cells: usize,
    size: usize,
    /// For each chunk, its neighbours of higher colour.
    successors: Vec<Vec<usize>>,
    /// For each chunk, the number of its neighbours of lower colour.
    waits: Vec<usize>,
    /// A valid order for one thread, as close to the layout's as may be.
    order: Vec<usize>,
}

impl Schedule {
    /// The schedule for work that writes to the nodes of a chunk's own cells.
    pub fn of_cells(layout: &Layout) -> Self {
        Self::new(layout, |positions, touch| {
            for block in &layout.blocks {
                let clamp = |p: usize| p.clamp(block.positions.start, block.positions.end);
                let index = |p| (clamp(p) - block.positions.start) * block.cell_type.node_count();
                touch(&block.nodes[index(positions.start)..index(positions.end)]);
            }
        })
    }

    /// `footprint` reports the points of the cells that the work on some positions writes to.
    pub fn new(layout: &Layout, footprint: impl Fn(Range<usize>, &mut dyn FnMut(&[u32]))) -> Self {
        let cells = layout.cell_at.len();
        // Larger chunks revisit fewer rows; smaller ones keep more threads busy.
        let size = (cells / 128).next_power_of_two().clamp(32, 4096);

        let count = cells.div_ceil(size);
        let mut successors = vec![Vec::new(); count];
        let mut waits = vec![0; count];
        let mut colours: Vec<usize> = Vec::with_capacity(count);
        // For each point, a linked list of the chunks that touch it. Link 0 ends a list.
        let mut heads = vec![0; layout.points.len()];
        let mut links = vec![(usize::MAX, 0)];
        let mut met_by = vec![usize::MAX; count];
        for chunk in 0..count {
            let mut neighbours = Vec::new();
            let first_link = links.len();
            let positions = chunk * size..cells.min((chunk + 1) * size);
            footprint(positions, &mut |points| {
                for &point in points {
                    let head = heads[point as usize];
                    if head >= first_link {
                        continue;
                    }
                    let mut link = head;
                    while link != 0 {
                        let other;
                        (other, link) = links[link];
                        if std::mem::replace(&mut met_by[other], chunk) != chunk {
                            neighbours.push(other);
                        }
                    }
                    heads[point as usize] = links.len();
                    links.push((chunk, head));
                }
            });
            let mut taken = vec![false; neighbours.len() + 1];
            for &other in &neighbours {
                if let Some(taken) = taken.get_mut(colours[other]) {
                    *taken = true;
                }
            }
            colours.push(taken.iter().take_while(|&&taken| taken).count());
            for other in neighbours {
                let (first, second) = if colours[other] < colours[chunk] {
                    (other, chunk)
                } else {
                    (chunk, other)
                };
                successors[first].push(second);
                waits[second] += 1;
            }
        }
        Self {
            cells,
            size,
            order: earliest_first(&successors, waits.clone()),
            successors,
            waits,
        }
    }

    /// Every chunk, each after those that it waits for.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The positions of a chunk's cells.
    pub fn positions(&self, chunk: usize) -> Range<usize> {
        chunk * self.size..self.cells.min((chunk + 1) * self.size)
    }

    /// Runs `work` on every chunk, with working memory from `workspace`. Of several errors, that
    /// of the first chunk is returned.
    pub fn run<W: Send, E: Send>(
        &self,
        workspace: impl Fn() -> W + Sync,
        work: impl Fn(&mut W, usize) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        const UNPOISONED: &str = "nothing panics while the lock is held";
        let idle = Mutex::new(Vec::new());
        let failure: Mutex<Option<(usize, E)>> = Mutex::new(None);
        let precedes = |failure: &Option<(usize, E)>, chunk| {
            failure.as_ref().is_none_or(|(failed, _)| chunk < *failed)
        };
        let visit = |chunk| {
            if !precedes(&failure.lock().expect(UNPOISONED), chunk) {
                return;
            }
            let memory = idle.lock().expect(UNPOISONED).pop();
            let mut memory = memory.unwrap_or_else(&workspace);
            if let Err(error) = work(&mut memory, chunk) {
                let mut failure = failure.lock().expect(UNPOISONED);
                if precedes(&failure, chunk) {
                    *failure = Some((chunk, error));
                }
            }
            idle.lock().expect(UNPOISONED).push(memory);
        };
        if self.order.len() == 1 || rayon::current_num_threads() == 1 {
            self.order.iter().copied().for_each(visit);
        } else {
            let waits: Vec<_> = self.waits.iter().copied().map(AtomicUsize::new).collect();
            rayon::scope(|scope| {
                for chunk in (0..waits.len()).filter(|&chunk| self.waits[chunk] == 0) {
                    self.spawn(scope, chunk, &waits, &visit);
                }
            });
        }
        match failure.into_inner().expect(UNPOISONED) {
            Some((_, error)) => Err(error),
            None => Ok(()),
        }
    }

    fn spawn<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        chunk: usize,
        waits: &'s [AtomicUsize],
        visit: &'s (dyn Fn(usize) + Sync),
    ) {
        scope.spawn(move |scope| {
            visit(chunk);
            for &next in &self.successors[chunk] {
                // Acquire and release make the writes of every predecessor visible to `next`.
                if waits[next].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.spawn(scope, next, waits, visit);
                }
            }
        });
    }
}

fn earliest_first(successors: &[Vec<usize>], mut waits: Vec<usize>) -> Vec<usize> {
    let free = (0..waits.len()).filter(|&chunk| waits[chunk] == 0);
    let mut ready: BinaryHeap<_> = free.map(Reverse).collect();
    let mut order = Vec::with_capacity(waits.len());
    while let Some(Reverse(chunk)) = ready.pop() {
        order.push(chunk);
        for &next in &successors[chunk] {
            waits[next] -= 1;
            if waits[next] == 0 {
                ready.push(Reverse(next));
            }
        }
    }
    order
}
