//! Gives the nodes of each vertex, edge, face and cell consecutive numbers at the first visit.

use std::ops::Range;
use std::sync::Arc;

use super::ABSENT;
use crate::element::{Element, Orientation};
use crate::mesh::{Cells, MeshData};

/// The number of nodes, and the nodes of the cells of each block.
pub(super) fn number(support: &Cells, elements: &[Arc<Element>]) -> (usize, Vec<Vec<u32>>) {
    let mesh = support.mesh();
    let everywhere = support.is_all();
    let mut firsts = vec![Vec::new(); mesh.cell_dim()];
    let mut next = 0;
    let mut blocks = Vec::with_capacity(elements.len());
    for (index, (block, element)) in mesh.layout().blocks.iter().zip(elements).enumerate() {
        let mut shared: Vec<_> = firsts
            .iter_mut()
            .enumerate()
            .filter_map(|(dim, first)| Shared::new(mesh, index, element, dim, first))
            .collect();
        let interior = element.entity_dofs(mesh.cell_dim(), 0);
        let mut nodes = vec![ABSENT; block.positions.len() * element.len()];
        let points = block.nodes.chunks_exact(block.cell_type.node_count());
        for (cell, (points, nodes)) in points
            .zip(nodes.chunks_exact_mut(element.len()))
            .enumerate()
        {
            if !everywhere && !support.contains(block.positions.start + cell) {
                continue;
            }
            for shared in &mut shared {
                next = shared.visit(cell, points, nodes, next);
            }
            for node in &mut nodes[interior.clone()] {
                *node = next;
                next += 1;
            }
        }
        blocks.push(nodes);
    }
    (next as usize, blocks)
}

/// One block's entities of one dimension, below that of the cells.
struct Shared<'a> {
    element: &'a Element,
    /// The local vertices and the functions of each entity of a cell.
    local: Vec<(&'static [u8], Range<usize>)>,
    one_node_each: bool,
    /// The numbers of each cell's entities start at a multiple of `stride`.
    numbers: &'a [u32],
    stride: usize,
    /// The first node of each entity of the mesh, or [`ABSENT`] before its first visit.
    first: &'a mut [u32],
}

impl<'a> Shared<'a> {
    /// `None` if these entities carry no nodes; the mesh is then not asked to find them.
    fn new(
        mesh: &'a MeshData,
        block: usize,
        element: &'a Element,
        dim: usize,
        first: &'a mut Vec<u32>,
    ) -> Option<Self> {
        let entities = element.shape().entities(dim).iter().enumerate();
        let local: Vec<_> = entities
            .map(|(i, &vertices)| (vertices, element.entity_dofs(dim, i)))
            .collect();
        if local.iter().all(|(_, dofs)| dofs.is_empty()) {
            return None;
        }
        let (numbers, stride, count) = if dim == 0 {
            // Vertices go by their numbers among the layout's points.
            let layout = mesh.layout();
            let block = &layout.blocks[block];
            (
                &*block.nodes,
                block.cell_type.node_count(),
                layout.points.len(),
            )
        } else {
            let entities = mesh.entities(dim);
            (entities.of_block(block), local.len(), entities.len())
        };
        first.resize(count, ABSENT);
        let one_node_each = local.iter().all(|(_, dofs)| dofs.len() == 1);
        Some(Self {
            element,
            local,
            one_node_each,
            numbers,
            stride,
            first,
        })
    }

    /// Fills in a cell's nodes on these entities, numbering new ones from `next`. Returns the
    /// next free number.
    fn visit(&mut self, cell: usize, points: &[u32], nodes: &mut [u32], mut next: u32) -> u32 {
        let numbers = &self.numbers[cell * self.stride..][..self.local.len()];
        // Without a branch, which would often be mispredicted on an unstructured mesh: `ABSENT`
        // is greater than `next`, and no node given out before is.
        let mut claim = |number: u32, count: usize| {
            let old = self.first[number as usize];
            let first = old.min(next);
            self.first[number as usize] = first;
            next += u32::from(old == ABSENT) * count as u32;
            first
        };
        if self.one_node_each {
            for (node, &number) in nodes[self.local[0].1.start..].iter_mut().zip(numbers) {
                *node = claim(number, 1);
            }
            return next;
        }
        for ((vertices, dofs), &number) in self.local.iter().zip(numbers) {
            let nodes = &mut nodes[dofs.clone()];
            let first = claim(number, nodes.len());
            if vertices.len() == 1 {
                nodes
                    .iter_mut()
                    .zip(first..)
                    .for_each(|(node, n)| *node = n);
            } else {
                let places = &self.element.turn(Orientation::of(vertices, points)).places;
                nodes
                    .iter_mut()
                    .zip(places)
                    .for_each(|(node, place)| *node = first + place);
            }
        }
        next
    }
}
