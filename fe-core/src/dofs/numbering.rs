//! Gives the nodes of each vertex, edge, face and cell consecutive numbers at the first visit.

use std::sync::Arc;

use super::ABSENT;
use crate::element::{Element, Orientation};
use crate::mesh::{Cells, Entities};

/// The number of nodes, and the nodes of the cells of each block.
pub(super) fn number(support: &Cells, elements: &[Arc<Element>]) -> (usize, Vec<Vec<u32>>) {
    let mesh = support.mesh();
    let layout = mesh.layout();
    let cell_dim = mesh.cell_dim();

    // Edges and faces are built only if they carry nodes, and vertices need no building.
    let carries_nodes = |dim: usize| {
        let on = |e: &Element| {
            (0..e.shape().entities(dim).len()).any(|i| !e.entity_dofs(dim, i).is_empty())
        };
        elements.iter().any(|element| on(element))
    };
    let mut shared: Vec<_> = (0..cell_dim)
        .filter(|&dim| carries_nodes(dim))
        .map(|dim| {
            let entities = (dim > 0).then(|| mesh.entities(dim));
            let count = entities.map_or(layout.points.len(), Entities::len);
            Shared {
                dim,
                entities,
                first: vec![ABSENT; count],
            }
        })
        .collect();

    let mut next = 0;
    let mut blocks = Vec::with_capacity(elements.len());
    for (block, element) in layout.blocks.iter().zip(elements) {
        let mut nodes = vec![ABSENT; block.positions.len() * element.len()];
        let points = block.nodes.chunks_exact(block.cell_type.node_count());
        let cells = block
            .positions
            .clone()
            .zip(points)
            .zip(nodes.chunks_exact_mut(element.len()));
        let everywhere = support.is_all();
        for ((position, points), nodes) in cells {
            if !everywhere && !support.contains(position) {
                continue;
            }
            for shared in &mut shared {
                shared.visit(element, position, points, nodes, &mut next);
            }
            for node in &mut nodes[element.entity_dofs(cell_dim, 0)] {
                *node = next;
                next += 1;
            }
        }
        blocks.push(nodes);
    }
    (next as usize, blocks)
}

/// The entities of one dimension below that of the cells.
struct Shared<'a> {
    dim: usize,
    /// `None` for vertices, which go by their number among the layout's points.
    entities: Option<&'a Entities>,
    /// The first node of each entity, or [`ABSENT`] before its first visit.
    first: Vec<u32>,
}

impl Shared<'_> {
    /// Fills in a cell's nodes on these entities, and numbers the new ones from `next`.
    fn visit(
        &mut self,
        element: &Element,
        position: usize,
        points: &[u32],
        nodes: &mut [u32],
        next: &mut u32,
    ) {
        let numbers = self
            .entities
            .map_or(points, |entities| entities.of_cell(position));
        let entities = element.shape().entities(self.dim).iter().zip(numbers);
        for (index, (vertices, &number)) in entities.enumerate() {
            let nodes = &mut nodes[element.entity_dofs(self.dim, index)];
            // Without a branch, which would be mispredicted often on an unstructured mesh:
            // `ABSENT` is greater than `next`, and any node given out before is not.
            let slot = &mut self.first[number as usize];
            let first = (*slot).min(*next);
            *next += u32::from(*slot == ABSENT) * nodes.len() as u32;
            *slot = first;
            match nodes {
                [] => {}
                [node] => *node = first,
                _ if self.dim == 0 => nodes
                    .iter_mut()
                    .zip(first..)
                    .for_each(|(node, n)| *node = n),
                _ => {
                    let places = element.permutation(Orientation::of(vertices, points));
                    nodes
                        .iter_mut()
                        .zip(places)
                        .for_each(|(node, place)| *node = first + place);
                }
            }
        }
    }
}
