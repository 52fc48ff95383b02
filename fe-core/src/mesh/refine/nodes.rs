//! The nodes and cells of the fine mesh, and the data at its nodes.
//!
//! Neighbours recognise a shared node by the coarse vertices round it, never by its coordinates,
//! so the two sides of a crack stay apart.

use rustc_hash::FxHashMap;

use super::{
    pattern::{Pattern, Site},
    plan::Plan,
};
use crate::mesh::{
    MeshData, MeshError,
    data::{Source, check_size},
};

/// The vertices of an edge or a face in increasing order, each with its weight.
type Key = [u64; 4];

fn key(site: &Site, nodes: &[u32]) -> Option<Key> {
    let mut key = [u64::MAX; 4];
    for (entry, &(vertex, weight)) in key.iter_mut().zip(&site.weights) {
        *entry = u64::from(nodes[vertex]) << 32 | u64::from(weight);
    }
    key.sort_unstable();
    (!site.weights.is_empty()).then_some(key)
}

/// The coarse nodes inside edges and faces. A neighbour of another type may have none there.
fn coarse_nodes(mesh: &MeshData) -> FxHashMap<Key, u32> {
    let (layout, mut known) = (mesh.layout(), FxHashMap::default());
    for block in layout.blocks.iter().filter(|b| b.cell_type.degree() > 1) {
        let pattern = Pattern::uncut(block.cell_type);
        for &cell in &layout.cell_at[block.positions.clone()] {
            let nodes = mesh.nodes_of(cell as usize);
            let sites = pattern.sites.iter().zip(nodes);
            known.extend(sites.filter_map(|(site, &node)| Some((key(site, nodes)?, node))));
        }
    }
    known
}

/// The fine mesh without groups. Coarse nodes keep their indices and labels.
pub(super) fn subdivide(mesh: &MeshData, plan: &Plan) -> Result<Source, MeshError> {
    check_size(mesh.node_count(), plan.parents.len())?;
    let mut fine = Source {
        points: mesh.points().to_vec(),
        ..Source::default()
    };
    let arrays = mesh.all_point_data();
    let mut data: Vec<_> = arrays.iter().map(|array| array.values().to_vec()).collect();
    let mut shared = coarse_nodes(mesh);
    let (mut at_site, mut child_nodes) = (Vec::new(), Vec::new());
    for parent in 0..mesh.cell_count() {
        let (pattern, nodes) = (plan.pattern(parent), mesh.nodes_of(parent));
        at_site.clear();
        for site in &pattern.sites {
            let mut create = || {
                let x = site.stencil.apply(|k| mesh.points()[nodes[k] as usize]);
                fine.points.push(x);
                for (array, values) in arrays.iter().zip(&mut data) {
                    let width = array.components();
                    let at = |k: usize, c| [array.values()[nodes[k] as usize * width + c]];
                    values.extend((0..width).flat_map(|c| site.stencil.apply(|k| at(k, c))));
                }
                (fine.points.len() - 1) as u32
            };
            at_site.push(match (key(site, nodes), site.node) {
                (Some(key), _) => *shared.entry(key).or_insert_with(create),
                (None, Some(own)) => nodes[own],
                (None, None) => create(),
            });
        }
        for (child, label) in pattern.children.iter().zip(plan.children(parent)) {
            child_nodes.clear();
            child_nodes.extend(child.sites.iter().map(|&site| at_site[site]));
            let cells = &mut fine.cells;
            cells.push(label as u64, pattern.child_type, &child_nodes);
        }
    }
    check_size(fine.points.len(), fine.cells.len())?;
    for (array, values) in arrays.iter().zip(data) {
        fine.attributes
            .add(None, array.name(), array.components(), values.into());
    }
    let labels = &mesh.source.node_labels;
    if let Some(&last) = labels.iter().max() {
        let new = (1..).map(|i| last.wrapping_add(i));
        let all = labels.iter().copied().chain(new);
        fine.node_labels = all.take(fine.points.len()).collect();
    }
    Ok(fine)
}
