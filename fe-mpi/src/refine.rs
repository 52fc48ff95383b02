//! Uniform refinement, each rank on its own cells.

use fe_core::internal::*;
use weakform::element::Lagrange;
use weakform::space::Space;

use crate::Result;
use crate::mesh::{Mesh, PRIVATE};
use crate::space::Numbering;

impl<const D: usize> Mesh<D> {
    /// Halves every edge. Groups and curved cells are kept, and children stay on their parent's rank.
    pub fn refine(&self) -> Result<Self> {
        let (world, coarse) = (self.part.world, &self.local);
        // The fine vertices are the nodes of degree 2, which the ranks know how to number.
        let nodes = world.agree(Space::scalar(coarse, Lagrange(2)))?;
        let (numbering, dofs) = (
            Numbering::new(&self.part, nodes.fields()),
            &nodes.fields()[0].dofs,
        );
        let refinement = world.agree((!self.part.is_idle).then(|| coarse.refine()).transpose())?;
        let Some(refinement) = refinement else {
            return Ok(Self::new(
                world,
                coarse.clone(),
                self.part.numbers.clone(),
                true,
            ));
        };
        let mut is_shared = vec![false; dofs.len()];
        numbering.shared().for_each(|node| is_shared[node] = true);
        let fine = refinement.mesh();
        let mut numbers = vec![PRIVATE; fine.node_count()];
        for (parent, &position) in coarse.layout().position_of.iter().enumerate() {
            let candidates = dofs
                .cell_nodes(position as usize)
                .iter()
                .map(|&n| n as usize);
            if !candidates.clone().any(|node| is_shared[node]) {
                continue;
            }
            for child in refinement.children(parent).unwrap() {
                for &vertex in &fine.nodes_of(child)[..fine.type_of(child).shape().vertices().len()]
                {
                    let x = fine.points()[vertex as usize];
                    let gap = |node: usize| {
                        (0..D)
                            .map(|a| (dofs.points()[node][a] - x[a]).abs())
                            .sum::<f64>()
                    };
                    let nearest = candidates
                        .clone()
                        .min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
                    if let Some(node) = nearest.filter(|&node| is_shared[node]) {
                        numbers[vertex as usize] = numbering.numbers[node];
                    }
                }
            }
        }
        Ok(Self::new(world, refinement.into_mesh(), numbers, false))
    }
}
