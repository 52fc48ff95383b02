//! Writing MSH 4.1. Reals have the fewest digits that give the same number back.

use std::collections::HashMap;
use std::fmt::Debug;
use std::io::{self, Write};

use fe_core::internal::*;
use fe_core::reference::CellType;

use super::Content;

/// The elements of one dimension that are in the same groups, or one point.
struct Entity {
    tag_set: u32,
    lower: [f64; 3],
    upper: [f64; 3],
}

/// Consecutive elements of one type and entity. An entity may have many blocks, so that the
/// elements keep their order.
struct Block {
    cell_type: CellType,
    /// Counted from 1 in each dimension.
    entity: usize,
    len: usize,
}

pub(super) fn write(out: &mut impl Write, content: &Content) -> io::Result<()> {
    let mesh = content.mesh;
    let labels = (0..mesh.node_count()).map(|node| mesh.label_of_node(node));
    let mut nodes: Vec<_> = labels.collect();
    number(&mut nodes, mesh.node_count());
    let mut elements: Vec<_> = content.elements().map(|element| element.0).collect();
    number(&mut elements, mesh.cell_count());
    let (entities, blocks) = classify(content);

    writeln!(out, "$MeshFormat\n4.1 0 8\n$EndMeshFormat")?;
    // It comes early, so that a truncated file lacks the arrays that it announces.
    writeln!(out, "$Weakform\n{}$EndWeakform", content.manifest)?;
    write_names(out, content)?;
    write_entities(out, content, &entities)?;

    writeln!(out, "$Nodes\n1 {}", count_and_range(&nodes))?;
    writeln!(out, "{} 1 0 {}", mesh.cell_dim(), nodes.len())?;
    nodes.iter().try_for_each(|node| writeln!(out, "{node}"))?;
    for [x, y, z] in mesh.points() {
        writeln!(out, "{x:?} {y:?} {z:?}")?;
    }
    writeln!(
        out,
        "$EndNodes\n$Elements\n{} {}",
        blocks.len(),
        count_and_range(&elements)
    )?;
    let mut records = elements.iter().zip(content.elements());
    for Block {
        cell_type,
        entity,
        len,
    } in blocks
    {
        let (dim, code) = (cell_type.shape().dim(), cell_type.gmsh_code());
        writeln!(out, "{dim} {entity} {code} {len}")?;
        for (&number, (_, _, own)) in records.by_ref().take(len) {
            record(out, number, own.iter().map(|&node| nodes[node as usize]))?;
        }
    }
    writeln!(out, "$EndElements")?;

    for array in &content.point_data {
        write_data(out, "NodeData", &array.name, &nodes, &array.values)?;
    }
    for array in &content.element_data {
        write_data(out, "ElementData", &array.name, &elements, &array.values)?;
    }
    for (name, values) in &content.indices {
        write_data(out, "ElementData", name, &elements, values)?;
    }
    Ok(())
}

/// Makes labels into numbers that Gmsh accepts: positive and distinct. They are all kept if they
/// can be; else the first `main` are kept and the others follow them; else all count from 1.
fn number(labels: &mut [u64], main: usize) {
    let are_valid = |labels: &[u64]| {
        let mut sorted = labels.to_vec();
        sorted.sort_unstable();
        let in_range = |label: &u64| (1..=i64::MAX as u64).contains(label);
        sorted.iter().all(in_range) && sorted.is_sorted_by(|a, b| a < b)
    };
    if !are_valid(labels) {
        let kept = if are_valid(&labels[..main]) { main } else { 0 };
        let (kept, others) = labels.split_at_mut(kept);
        let next = kept.iter().max().map_or(1, |last| last + 1);
        others
            .iter_mut()
            .zip(next..)
            .for_each(|(label, number)| *label = number);
    }
}

fn count_and_range(numbers: &[u64]) -> String {
    let [least, most] = [numbers.iter().min(), numbers.iter().max()].map(|n| n.unwrap_or(&0));
    format!("{} {least} {most}", numbers.len())
}

fn classify(content: &Content) -> ([Vec<Entity>; 4], Vec<Block>) {
    let mut entities: [Vec<Entity>; 4] = Default::default();
    let mut blocks: Vec<Block> = Vec::new();
    let mut numbers = HashMap::new();
    for ((_, cell_type, nodes), &tag_set) in content.elements().zip(&content.membership) {
        let dim = cell_type.shape().dim();
        let point = (dim == 0).then_some(nodes[0]);
        let entity = *numbers.entry((dim, tag_set, point)).or_insert_with(|| {
            let x = content.mesh.points()[nodes[0] as usize];
            entities[dim].push(Entity {
                tag_set,
                lower: x,
                upper: x,
            });
            entities[dim].len()
        });
        let Entity { lower, upper, .. } = &mut entities[dim][entity - 1];
        for x in nodes
            .iter()
            .map(|&node| content.mesh.points()[node as usize])
        {
            *lower = std::array::from_fn(|a| lower[a].min(x[a]));
            *upper = std::array::from_fn(|a| upper[a].max(x[a]));
        }
        match blocks.last_mut() {
            Some(last) if (last.cell_type, last.entity) == (cell_type, entity) => last.len += 1,
            _ => blocks.push(Block {
                cell_type,
                entity,
                len: 1,
            }),
        }
    }
    (entities, blocks)
}

fn write_names(out: &mut impl Write, content: &Content) -> io::Result<()> {
    let groups = content.manifest.groups.iter();
    let named: Vec<_> = groups.filter(|g| g.name != g.tag.to_string()).collect();
    if named.is_empty() {
        return Ok(());
    }
    writeln!(out, "$PhysicalNames\n{}", named.len())?;
    for group in named {
        writeln!(out, "{} {} \"{}\"", group.dim, group.tag, group.name)?;
    }
    writeln!(out, "$EndPhysicalNames")
}

fn write_entities(
    out: &mut impl Write,
    content: &Content,
    entities: &[Vec<Entity>; 4],
) -> io::Result<()> {
    let [points, curves, surfaces, volumes] = entities.each_ref().map(Vec::len);
    writeln!(out, "$Entities\n{points} {curves} {surfaces} {volumes}")?;
    let has_groups = content.tag_sets.len() > 1;
    for (dim, entities) in entities.iter().enumerate() {
        for (number, entity) in (1..).zip(entities) {
            write!(out, "{number}")?;
            let corners = [entity.lower, entity.upper];
            for x in corners[..if dim == 0 { 1 } else { 2 }].as_flattened() {
                write!(out, " {x:?}")?;
            }
            // Once some entity has a tag, meshio refuses a file in which another has none, and
            // Gmsh leaves that one out when it saves. Tag 0 is "no group", as in MSH 2.
            let tags = match &content.tag_sets[entity.tag_set as usize][..] {
                [] if has_groups => &[0],
                tags => tags,
            };
            write!(out, " {}", tags.len())?;
            tags.iter().try_for_each(|tag| write!(out, " {tag}"))?;
            writeln!(out, "{}", if dim == 0 { "" } else { " 0" })?;
        }
    }
    writeln!(out, "$EndEntities")
}

/// Every node or element is listed, in the file's order: meshio does not look at the numbers.
fn write_data<T: Debug>(
    out: &mut impl Write,
    section: &str,
    name: &str,
    numbers: &[u64],
    values: &[T],
) -> io::Result<()> {
    let (count, components) = (numbers.len(), values.len() / numbers.len());
    writeln!(
        out,
        "${section}\n1\n\"{name}\"\n1\n0\n3\n0\n{components}\n{count}"
    )?;
    for (&number, row) in numbers.iter().zip(values.chunks_exact(components)) {
        record(out, number, row.iter())?;
    }
    writeln!(out, "$End{section}")
}

fn record(
    out: &mut impl Write,
    number: u64,
    mut rest: impl Iterator<Item: Debug>,
) -> io::Result<()> {
    write!(out, "{number}")?;
    rest.try_for_each(|item| write!(out, " {item:?}"))?;
    out.write_all(b"\n")
}
