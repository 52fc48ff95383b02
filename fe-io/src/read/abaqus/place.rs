//! Putting the instances of parts into one mesh.

use std::collections::{HashMap, HashSet};

use fe_core::mesh::MeshBuilder;
use fe_core::reference::CellType;
use nalgebra::{Rotation3, Unit, Vector3};

use super::elements::node_order;
use super::model::{At, Block, Instance, Labels, Model, Part};
use super::sets;
use crate::read::ReadError;
use crate::read::order::{Order, distance_squared};

/// One copy of a part. Nodes and elements are indexed on through all copies.
pub(super) struct Placed<'a> {
    /// The instance's name; blank for what is outside instances.
    pub name: &'a str,
    pub part: &'a Part,
    /// The parts whose sets apply: the part itself and the body of the instance.
    pub sources: Vec<&'a Part>,
    pub first_node: u32,
    pub first_element: u32,
    instance: Option<&'a Instance>,
}

/// The whole model. What is outside instances comes last.
pub(super) struct Assembly<'a> {
    pub model: &'a Model,
    pub copies: Vec<Placed<'a>>,
    /// What each copy adds to the numbers of its nodes and of its elements.
    strides: [u64; 2],
    orders: Vec<Order>,
}

/// An element of the assembly.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub copy: usize,
    pub block: &'a Block,
    /// Its index in the block.
    pub index: usize,
}

impl Element<'_> {
    pub fn at(self) -> At {
        At {
            file: self.block.file,
            line: self.block.lines[self.index],
        }
    }
}

/// Zero if the copies number things differently; otherwise a power of ten above all numbers.
fn stride(copies: &[Placed], labels: fn(&Part) -> &Labels) -> u64 {
    let lists = || copies.iter().map(|copy| &labels(copy.part).all);
    let mut seen = HashSet::new();
    if lists().filter(|list| !list.is_empty()).count() < 2
        || lists().flatten().all(|label| seen.insert(label))
    {
        return 0;
    }
    10_u64.pow(
        lists()
            .flatten()
            .max()
            .map_or(0, |label| label.max(&1).ilog10())
            + 1,
    )
}

impl<'a> Assembly<'a> {
    fn new(model: &'a Model) -> Result<Self, ReadError> {
        let bodies: HashSet<_> = model
            .instances
            .iter()
            .map(|instance| instance.body)
            .collect();
        let parts = || {
            (1..model.parts.len())
                .filter(|index| !bodies.contains(index))
                .map(|index| &model.parts[index])
        };
        let by_name: HashMap<_, _> = parts()
            .map(|part| (part.name.to_uppercase(), part))
            .collect();
        let copy = |name, part, sources, instance| Placed {
            name,
            part,
            sources,
            first_node: 0,
            first_element: 0,
            instance,
        };
        let mut copies = Vec::new();
        for instance in &model.instances {
            let body = &model.parts[instance.body];
            let fault = |problem: &str| {
                model.malformed(instance.at, format!("the instance {} {problem}", body.name))
            };
            let part = by_name.get(&instance.part.to_uppercase()).copied();
            let part = part.ok_or_else(|| {
                fault(&format!(
                    "names the part {}, which is not defined; add it",
                    instance.part
                ))
            })?;
            let has_mesh = |part: &Part| !part.points.is_empty() || !part.blocks.is_empty();
            if has_mesh(part) && has_mesh(body) {
                return Err(fault(
                    "has nodes or elements, and so has its part; define the mesh in one of them",
                ));
            }
            let meshed = if has_mesh(body) { body } else { part };
            let size = |block: &Block| 1 + block.nodes.len() + 4 * block.lines.len();
            let sets = part.definitions.iter().map(|set| 16 + set.items.len());
            model.spend(
                instance.at,
                6 * meshed.points.len() + meshed.blocks.iter().map(size).chain(sets).sum::<usize>(),
            )?;
            copies.push(copy(
                body.name.as_str(),
                meshed,
                vec![part, body],
                Some(instance),
            ));
        }
        if copies.is_empty() {
            copies.extend(parts().map(|part| copy(part.name.as_str(), part, vec![part], None)));
        }
        copies.push(copy("", &model.parts[0], vec![&model.parts[0]], None));
        let mut totals = [0_usize; 2];
        for copy in &mut copies {
            [copy.first_node, copy.first_element] = totals.map(|total| total as u32);
            totals = [
                totals[0] + copy.part.points.len(),
                totals[1] + copy.part.elements.all.len(),
            ];
        }
        if totals.iter().any(|&total| total > u32::MAX as usize) {
            return Err(model.unsupported(
                At::default(),
                "the assembly has 2^32 nodes or elements; split it",
            ));
        }
        let order = |cell_type: CellType| {
            if cell_type.degree() <= 2 {
                node_order(cell_type)
            } else {
                Order::new()
            }
        };
        Ok(Self {
            model,
            strides: [
                stride(&copies, |part| &part.nodes),
                stride(&copies, |part| &part.elements),
            ],
            copies,
            orders: CellType::ALL.iter().copied().map(order).collect(),
        })
    }

    pub fn node_label(&self, node: u32) -> u64 {
        let copy = self.copies.partition_point(|copy| copy.first_node <= node) - 1;
        let placed = &self.copies[copy];
        placed.part.nodes.all[(node - placed.first_node) as usize]
            .saturating_add(self.strides[0].saturating_mul(copy as u64))
    }

    pub fn label(&self, element: Element) -> u64 {
        let own = self.copies[element.copy].part.elements.all[element.block.first + element.index];
        own.saturating_add(self.strides[1].saturating_mul(element.copy as u64))
    }

    pub fn element(&self, index: u32) -> Element<'a> {
        let copy = self
            .copies
            .partition_point(|copy| copy.first_element <= index)
            - 1;
        let placed = &self.copies[copy];
        let (blocks, index) = (&placed.part.blocks, (index - placed.first_element) as usize);
        let block = &blocks[blocks.partition_point(|block| block.first <= index) - 1];
        Element {
            copy,
            block,
            index: index - block.first,
        }
    }

    /// All elements, in the order of their indices.
    pub fn elements(&self) -> impl Iterator<Item = Element<'a>> {
        self.copies.iter().enumerate().flat_map(|(copy, placed)| {
            let blocks = placed.part.blocks.iter();
            blocks.flat_map(move |block| {
                (0..block.lines.len()).map(move |index| Element { copy, block, index })
            })
        })
    }

    /// Sets `nodes` to those of an element that has an extent, in Gmsh's order.
    pub fn nodes(
        &self,
        element: Element,
        cell_type: CellType,
        nodes: &mut Vec<u32>,
    ) -> Result<(), ReadError> {
        let (placed, order) = (&self.copies[element.copy], &self.orders[cell_type as usize]);
        let listed = &element.block.nodes[element.index * order.len()..];
        nodes.clear();
        for &place in order {
            let index = placed.part.nodes.index(listed[place]).ok_or_else(|| {
                let problem = format!(
                    "element {} names node {}, which is not defined; correct the number or save the mesh again",
                    placed.part.elements.all[element.block.first + element.index],
                    listed[place]
                );
                self.model.malformed(element.at(), problem)
            })?;
            nodes.push(placed.first_node + index);
        }
        if cell_type == CellType::Segment3 && self.model.is_from_meshio {
            let x = |k: usize| placed.part.points[(nodes[k] - placed.first_node) as usize];
            if distance_squared(x(0), x(2)) > distance_squared(x(0), x(1)) {
                nodes.swap(1, 2);
            }
        }
        Ok(())
    }

    fn add_nodes(&self, placed: &Placed, builder: &mut MeshBuilder) -> Result<(), ReadError> {
        let values = placed
            .instance
            .map_or(&[][..], |instance| &instance.placement);
        let vector = |at: usize| {
            values
                .get(at..at + 3)
                .map_or(Vector3::zeros(), Vector3::from_column_slice)
        };
        let (shift, axis_at) = if values.len() == 7 {
            (Vector3::zeros(), 0)
        } else {
            (vector(0), 3)
        };
        let (origin, angle) = (
            vector(axis_at),
            values.get(axis_at + 6).copied().unwrap_or(0.0),
        );
        let axis = Unit::try_new(vector(axis_at + 3) - origin, 0.0).filter(|_| angle != 0.0);
        if let Some(instance) = placed.instance
            && (!matches!(values.len(), 0 | 3 | 7 | 10) || (angle != 0.0 && axis.is_none()))
        {
            let problem = "an instance takes a line with a translation, and then one with two \
                           different points of an axis and an angle; correct its data lines";
            return Err(self.model.malformed(instance.at, problem));
        }
        let rotation = axis.map(|axis| Rotation3::from_axis_angle(&axis, angle.to_radians()));
        for (node, &x) in (placed.first_node..).zip(&placed.part.points) {
            let x = Vector3::from(x) + shift;
            let x = rotation.map_or(x, |rotation| origin + rotation * (x - origin));
            builder.add_node(self.node_label(node), x.into());
        }
        Ok(())
    }
}

pub(super) fn build(model: &Model) -> Result<MeshBuilder, ReadError> {
    let assembly = Assembly::new(model)?;
    let mut builder = MeshBuilder::new();
    for placed in &assembly.copies {
        assembly.add_nodes(placed, &mut builder)?;
    }
    let memberships = sets::add_groups(&assembly, &mut builder)?;
    let (mut nodes, mut groups, mut rest) = (Vec::new(), Vec::new(), &memberships[..]);
    for (index, element) in (0..).zip(assembly.elements()) {
        groups.clear();
        while let [(member, group), others @ ..] = rest
            && *member == index
        {
            groups.push(i64::from(*group));
            rest = others;
        }
        if let Some(cell_type) = element.block.family.cell_type() {
            assembly.nodes(element, cell_type, &mut nodes)?;
            builder.add_element(assembly.label(element), cell_type, &nodes, &groups);
        }
    }
    Ok(builder)
}
