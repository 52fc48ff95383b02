//! Handing groups, markers and cell data down to the fine mesh.

use std::{iter::repeat_n, ops::Range};

use rustc_hash::FxHashMap;

use super::{pattern::node_at, plan::Plan};
use crate::mesh::{
    Group, LocalEntity, MeshData, StoredMarkers,
    cell_list::vertex_set,
    data::Source,
    geometry::{Vec3, cross, dot, sub},
};
use crate::reference::CellType;

/// Puts the pieces of each element of a group into that group, and likewise for markers and data.
pub(super) fn inherit(mesh: &MeshData, plan: &Plan, fine: &mut Source) {
    let dims = 0..mesh.cell_dim();
    let tagged: Vec<_> = dims.map(|dim| cut_tagged(mesh, plan, dim, fine)).collect();
    let pieces = |dim: usize, element: u32| match tagged.get(dim) {
        Some(pieces) => pieces[element as usize].clone(),
        None => plan.children(element as usize),
    };
    for group in mesh.groups() {
        let members = group.members.iter().flat_map(|&e| pieces(group.dim, e));
        fine.groups.push(Group {
            members: members.map(|piece| piece as u32).collect(),
            ..group.clone()
        });
    }
    let data = &mesh.source.attributes;
    for (dim, pieces) in tagged.iter().enumerate() {
        let parents = pieces.iter().enumerate();
        let parents = parents.flat_map(|(parent, pieces)| repeat_n(parent, pieces.len()));
        fine.attributes.inherit(data, dim, &Vec::from_iter(parents));
    }
    fine.attributes
        .inherit(data, mesh.cell_dim(), &plan.parents);
    for markers in mesh.stored_markers() {
        let entries = markers.entries.iter().flat_map(|&(element, value)| {
            pieces(markers.dim, element).map(move |piece| (piece as u32, value))
        });
        fine.markers.push(StoredMarkers {
            entries: entries.collect(),
            ..markers.clone()
        });
    }
}

/// For each tagged element of a dimension, a cell that has it, and its index there. That is the
/// cell from which it is seen, if one was chosen.
fn hosts(mesh: &MeshData, dim: usize) -> Vec<Option<(usize, u8)>> {
    let (list, layout) = (&mesh.source.tagged[dim], mesh.layout());
    let mut hosts = vec![None; list.len()];
    if hosts.is_empty() {
        return hosts;
    }
    let mut marked = vec![false; mesh.node_count()];
    for &node in list.all_nodes() {
        marked[node as usize] = true;
    }
    let marked: Vec<_> = layout.node_at.iter().map(|&n| marked[n as usize]).collect();
    let mut candidates = FxHashMap::<_, Vec<LocalEntity>>::default();
    for entity in mesh.entities_within(dim, &marked) {
        let key = vertex_set(mesh.entity_vertices(dim, entity));
        candidates.entry(key).or_default().push(entity);
    }
    for (element, host) in hosts.iter_mut().enumerate() {
        let chosen = seen_from(mesh, dim, element);
        let entities = candidates.get(&list.vertex_set(element)).into_iter();
        *host = entities
            .flatten()
            .map(|e| (layout.cell_at[e.position as usize] as usize, e.index))
            .find(|&(cell, _)| chosen.is_none_or(|chosen| chosen == cell));
    }
    hosts
}

fn seen_from(mesh: &MeshData, dim: usize, element: usize) -> Option<usize> {
    let cell = mesh.source.seen_from.get(&(element as u32))?;
    (dim + 1 == mesh.cell_dim()).then_some(*cell as usize)
}

/// Cuts the tagged elements of a dimension as their cells are cut. Returns the pieces of each.
fn cut_tagged(mesh: &MeshData, plan: &Plan, dim: usize, fine: &mut Source) -> Vec<Range<usize>> {
    let (coarse, list) = (&mesh.source.tagged[dim], &mut fine.tagged[dim]);
    let (mut ranges, mut seen, mut local_nodes) = (Vec::new(), Vec::new(), FxHashMap::default());
    for (element, host) in hosts(mesh, dim).into_iter().enumerate() {
        let (start, tagged_type) = (list.len(), coarse.cell_type(element));
        let Some((parent, entity)) = host else {
            // It is in no cell, and selecting its group reports that, before and after.
            list.push(coarse.label(element), tagged_type, coarse.nodes(element));
            ranges.push(start..list.len());
            continue;
        };
        let pattern = plan.pattern(parent);
        let (cell_type, shape) = (pattern.child_type, pattern.child_type.shape());
        let forward = direction(dim, |v| {
            let is_vertex = |&node: &u32| node == coarse.vertices(element)[v];
            let local = mesh.nodes_of(parent).iter().position(is_vertex);
            shape.vertices()[local.expect("the host has the element's vertices")]
        });
        seen.clear();
        for (cell, piece) in plan.pieces(parent, dim, entity) {
            let (local, nodes) = (shape.entities(dim)[piece as usize], fine.cells.nodes(cell));
            let key = vertex_set(local.iter().map(|&v| nodes[usize::from(v)]));
            if seen.contains(&key) {
                continue;
            }
            seen.push(key);
            let own = direction(dim, |v| pattern.site(plan.child(cell), local[v]).xi);
            let reversed = dot(own, forward) < 0.0;
            let (piece_type, local) = local_nodes
                .entry((cell_type, piece, reversed, tagged_type))
                .or_insert_with(|| entity_element(cell_type, local, reversed, tagged_type));
            if seen_from(mesh, dim, element).is_some() {
                fine.seen_from.insert(list.len() as u32, cell as u32);
            }
            let nodes: Vec<u32> = local.iter().map(|&node| nodes[node]).collect();
            list.push(list.len() as u64, *piece_type, &nodes);
        }
        ranges.push(start..list.len());
    }
    ranges
}

/// The tangent of an edge or the normal of a face, from its first vertices.
fn direction(dim: usize, vertex: impl Fn(usize) -> Vec3) -> Vec3 {
    match dim {
        0 => [0.0; 3],
        1 => sub(vertex(1), vertex(0)),
        _ => cross(sub(vertex(1), vertex(0)), sub(vertex(2), vertex(0))),
    }
}

/// An entity of a cell as an element of the `wanted` type, or of its linear type if the cell lacks
/// the nodes for that: the type, and the cell's local nodes.
fn entity_element(
    cell_type: CellType,
    vertices: &[u8],
    reversed: bool,
    wanted: CellType,
) -> (CellType, Vec<usize>) {
    let mut vertices = vertices.to_vec();
    if reversed {
        vertices.reverse();
    }
    let shape = cell_type.shape();
    let local = |&xi: &Vec3| node_at(cell_type, shape.embed(&vertices, xi));
    match wanted.nodes().iter().map(local).collect() {
        Some(nodes) => (wanted, nodes),
        None => (
            wanted.linear(),
            vertices.iter().map(|&v| v.into()).collect(),
        ),
    }
}
