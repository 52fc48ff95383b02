//! From sets and surfaces to groups.

use std::collections::{BTreeMap, HashMap, HashSet};

use fe_core::mesh::MeshBuilder;
use fe_core::reference::CellType;

use super::elements::{Family, faces};
use super::keyword::label;
use super::model::{At, Definition, Item, SetKind};
use super::place::{Assembly, Element};
use crate::read::{ReadError, order};

/// The index of a node or an element, and the face of the element or [`WHOLE`].
type Member = (u32, u8);
const WHOLE: u8 = u8::MAX;

struct Set {
    kind: SetKind,
    copy: usize,
    name: String,
    members: Vec<Member>,
}

struct Sets<'a> {
    assembly: &'a Assembly<'a>,
    all: Vec<Set>,
    /// Names are in upper case, since Abaqus ignores it.
    by_name: HashMap<(SetKind, usize, String), usize>,
    copy_by_name: HashMap<String, usize>,
    /// How many solid elements have each face, by its sorted vertices; counted on first use.
    face_counts: Option<HashMap<[u32; 4], u32>>,
}

type Found<T> = Result<T, ReadError>;

fn face_key(nodes: &[u32], face: &[u8]) -> [u32; 4] {
    let mut key = std::array::from_fn(|k| face.get(k).map_or(u32::MAX, |&v| nodes[usize::from(v)]));
    key.sort_unstable();
    key
}

impl Sets<'_> {
    /// The indices of the nodes or elements that an item names in a copy.
    fn find(&self, kind: SetKind, copy: usize, item: &Item, at: At) -> Found<Vec<u32>> {
        let (model, placed) = (self.assembly.model, &self.assembly.copies[copy]);
        let (labels, first, noun) = match kind {
            SetKind::Nodes => (&placed.part.nodes, placed.first_node, "node"),
            _ => (&placed.part.elements, placed.first_element, "element"),
        };
        let missing = |what: String| {
            model.malformed(
                at,
                format!("{what} is not defined; correct it, or remove it from this line"),
            )
        };
        let found: Vec<u32> = match item {
            &Item::Label(label) => vec![
                first
                    + labels
                        .index(label)
                        .ok_or_else(|| missing(format!("{noun} {label}")))?,
            ],
            Item::Defined(range) => range.clone().map(|index| first + index as u32).collect(),
            &Item::Range(start, last, step) => {
                let count = ((last - start) / step + 1).min(labels.all.len() as u64 + 1) as usize;
                model.spend(at, count)?;
                for end in [start, last - (last - start) % step] {
                    if labels.index(end).is_none() {
                        log::warn!(
                            "{}",
                            missing(format!("{noun} {end}, at the end of a range,"))
                        );
                    }
                }
                if count <= labels.all.len() {
                    (0..count as u64)
                        .filter_map(|k| Some(first + labels.index(start + k * step)?))
                        .collect()
                } else {
                    let is_in = |label: u64| {
                        (start..=last).contains(&label) && (label - start).is_multiple_of(step)
                    };
                    (first..)
                        .zip(&labels.all)
                        .filter(|entry| is_in(*entry.1))
                        .map(|entry| entry.0)
                        .collect()
                }
            }
            Item::NodesOf(name) => {
                let mut nodes = Vec::new();
                for element in self.named(SetKind::Elements, copy, name, at)? {
                    nodes.extend(self.nodes_of(self.assembly.element(element))?);
                }
                nodes
            }
            Item::Name(name) => self.named(kind, copy, name, at)?,
            Item::Face(face) => self.named(kind, copy, &face.0, at)?,
        };
        model.spend(at, found.len())?;
        Ok(found)
    }

    /// Looks up a number or a set, either of which may follow the name of an instance and a dot.
    fn named(&self, kind: SetKind, copy: usize, name: &str, at: At) -> Found<Vec<u32>> {
        let upper = name.to_uppercase();
        let within = upper.match_indices('.').filter_map(|(dot, _)| {
            Some((*self.copy_by_name.get(&upper[..dot])?, &upper[dot + 1..]))
        });
        for (copy, name) in std::iter::once((copy, upper.as_str())).chain(within) {
            if let Some(label) = label(name.as_bytes()) {
                return self.find(kind, copy, &Item::Label(label), at);
            } else if let Some(&set) = self.by_name.get(&(kind, copy, name.to_owned())) {
                return Ok(self.all[set]
                    .members
                    .iter()
                    .map(|member| member.0)
                    .collect());
            }
        }
        let problem = format!(
            "`{name}` is neither a number nor a set that is defined before this line; correct it"
        );
        Err(self.assembly.model.malformed(at, problem))
    }

    fn nodes_of(&self, element: Element) -> Found<Vec<u32>> {
        let mut nodes = Vec::new();
        match element.block.family.cell_type() {
            Some(cell_type) => self.assembly.nodes(element, cell_type, &mut nodes)?,
            None => {
                for end in &element.block.ends[element.index] {
                    nodes.extend(self.named(SetKind::Nodes, element.copy, end, element.at())?);
                }
            }
        }
        self.assembly.model.spend(element.at(), nodes.len())?;
        Ok(nodes)
    }

    /// The faces of a solid element that it shares with no other.
    fn free_faces(&mut self, element: Element, cell_type: CellType) -> Found<Vec<u8>> {
        let mut nodes = Vec::new();
        if self.face_counts.is_none() {
            let mut counts = HashMap::new();
            for element in self.assembly.elements() {
                if let Family::Continuum(cell_type) = element.block.family {
                    self.assembly.nodes(element, cell_type, &mut nodes)?;
                    for face in faces(cell_type.shape()) {
                        *counts.entry(face_key(&nodes, face)).or_default() += 1;
                    }
                }
            }
            self.face_counts = Some(counts);
        }
        self.assembly.nodes(element, cell_type, &mut nodes)?;
        let is_free = |face| {
            self.face_counts
                .as_ref()
                .is_some_and(|counts| counts[&face_key(&nodes, face)] == 1)
        };
        Ok((0..)
            .zip(faces(cell_type.shape()))
            .filter(|(_, face)| is_free(face))
            .map(|(k, _)| k)
            .collect())
    }

    /// The faces of an element that a surface means by `S2`, `SPOS`, a blank and so on.
    fn faces(&mut self, element: Element, face: &str, at: At) -> Found<Vec<u8>> {
        let digits = ["END", "S", "E"]
            .iter()
            .find_map(|prefix| face.strip_prefix(prefix));
        let number = digits.and_then(|digits| digits.parse::<u8>().ok()?.checked_sub(1));
        let family = element.block.family;
        let count = family
            .cell_type()
            .map_or(0, |cell_type| faces(cell_type.shape()).len());
        match (family, face, number) {
            (Family::Continuum(cell_type), "", _) => self.free_faces(element, cell_type),
            (_, "" | "SPOS" | "SNEG" | "SP" | "SN", _)
                if count == 0 || family.cell_type().is_some_and(|t| t.shape().dim() < 3) =>
            {
                Ok(vec![WHOLE])
            }
            // CalculiX numbers the two sides of a shell first, and then its edges.
            (Family::Shell(_), "S1" | "S2", _) => Ok(vec![WHOLE]),
            (Family::Shell(_), _, Some(k))
                if face.starts_with('S') && usize::from(k - 2) < count =>
            {
                Ok(vec![k - 2])
            }
            (_, _, Some(k)) if usize::from(k) < count => Ok(vec![k]),
            _ => {
                let (label, name) = (self.assembly.label(element), &element.block.name);
                Err(self.assembly.model.malformed(
                    at,
                    format!("element {label}, a {name}, has no face `{face}`; correct the surface"),
                ))
            }
        }
    }

    fn define(&mut self, copy: usize, definition: &Definition) -> Found<()> {
        let mut members = Vec::new();
        let instance = definition
            .instance
            .as_ref()
            .map(|name| (name, self.copy_by_name.get(&name.to_uppercase()).copied()));
        for (at, item) in &definition.items {
            let owner = match instance {
                None => copy,
                Some((_, Some(owner))) => owner,
                Some((name, None)) => {
                    return Err(self
                        .assembly
                        .model
                        .malformed(*at, format!("there is no instance {name}; correct the set")));
                }
            };
            let kind = match definition.kind {
                SetKind::Nodes | SetKind::NodeSurface => SetKind::Nodes,
                _ => SetKind::Elements,
            };
            let found = match item {
                // A surface that names no elements is the outside of the whole model.
                Item::Face(face) if face.0.is_empty() && kind == SetKind::Elements => {
                    let all: Vec<_> = (0..)
                        .zip(self.assembly.elements())
                        .map(|entry| entry.0)
                        .collect();
                    self.assembly.model.spend(*at, all.len()).map(|()| all)?
                }
                _ => self.find(kind, owner, item, *at)?,
            };
            match item {
                Item::Face(face) if kind == SetKind::Elements => {
                    for index in found {
                        let faces = self.faces(self.assembly.element(index), &face.1, *at)?;
                        members.extend(faces.into_iter().map(|face| (index, face)));
                    }
                }
                _ => members.extend(found.into_iter().map(|index| (index, WHOLE))),
            }
        }
        let (kind, name) = (definition.kind, definition.name.clone());
        let set = *self
            .by_name
            .entry((kind, copy, name.to_uppercase()))
            .or_insert(self.all.len());
        if set == self.all.len() {
            self.all.push(Set {
                kind,
                copy,
                name,
                members,
            });
        } else {
            self.all[set].members.extend(members);
        }
        Ok(())
    }

    /// The sets under their names in the mesh. A part's set has its own name, for all instances
    /// together, unless the assembly uses that; and `instance.set` where it must be told apart.
    fn named_sets(&mut self) -> Vec<Set> {
        let root = self.assembly.copies.len() - 1;
        let mut named: Vec<Set> = Vec::new();
        let mut index = HashMap::new();
        for set in std::mem::take(&mut self.all) {
            let is_hidden = set.copy != root
                && self
                    .by_name
                    .contains_key(&(set.kind, root, set.name.to_uppercase()));
            let qualified = format!("{}.{}", self.assembly.copies[set.copy].name, set.name);
            let qualified = (set.copy != root && (is_hidden || root > 1)).then_some(qualified);
            for name in (!is_hidden)
                .then_some(set.name)
                .into_iter()
                .chain(qualified)
            {
                let at = *index
                    .entry((set.kind, name.to_uppercase()))
                    .or_insert(named.len());
                if at == named.len() {
                    named.push(Set {
                        kind: set.kind,
                        copy: root,
                        name,
                        members: Vec::new(),
                    });
                }
                named[at].members.extend(&set.members);
            }
        }
        named
    }
}

/// Sets by type for the elements that are neither cells nor in a set, which would leave no trace.
fn loose_elements(assembly: &Assembly, sets: &[Set]) -> Vec<Set> {
    let dim = |element: Element| {
        element
            .block
            .family
            .cell_type()
            .map_or(0, |t| t.shape().dim())
    };
    let dims: Vec<u8> = assembly
        .elements()
        .map(|element| dim(element) as u8)
        .collect();
    let cell_dim = dims.iter().copied().max().unwrap_or(0);
    let mut is_loose: Vec<bool> = dims.iter().map(|&dim| dim < cell_dim).collect();
    for set in sets.iter().filter(|set| set.kind == SetKind::Elements) {
        set.members
            .iter()
            .for_each(|member| is_loose[member.0 as usize] = false);
    }
    let mut by_type = BTreeMap::<&str, Vec<Member>>::new();
    for (index, _) in (0..).zip(is_loose).filter(|entry| entry.1) {
        by_type
            .entry(&assembly.element(index).block.name)
            .or_default()
            .push((index, WHOLE));
    }
    let set = |(name, members): (&str, _)| Set {
        kind: SetKind::Elements,
        copy: 0,
        name: name.to_owned(),
        members,
    };
    by_type.into_iter().map(set).collect()
}

/// Adds the groups, with their nodes and faces. Returns the pairs of an element and a group that
/// it is in, sorted. Sets are numbered from 1, with one number for all dimensions.
pub(super) fn add_groups(assembly: &Assembly, builder: &mut MeshBuilder) -> Found<Vec<(u32, u32)>> {
    let copies = assembly.copies.iter().enumerate();
    let mut sets = Sets {
        assembly,
        all: Vec::new(),
        by_name: HashMap::new(),
        copy_by_name: copies
            .clone()
            .map(|(copy, placed)| (placed.name.to_uppercase(), copy))
            .collect(),
        face_counts: None,
    };
    for (copy, placed) in copies {
        for definition in placed.sources.iter().flat_map(|part| &part.definitions) {
            sets.define(copy, definition)?;
        }
    }
    // Discrete elements may name node sets, so their nodes are found while those are at hand.
    let mut ends = HashMap::new();
    for (index, element) in (0..)
        .zip(assembly.elements())
        .filter(|entry| entry.1.block.family == Family::Discrete)
    {
        ends.insert(index, sets.nodes_of(element)?);
    }
    if !ends.is_empty() {
        log::warn!(
            "{} springs, masses or connectors are not cells; groups hold their nodes",
            ends.len()
        );
    }
    let mut named = sets.named_sets();
    named.extend(loose_elements(assembly, &named));
    // Where two kinds of set have one name and one dimension, the plainer kind keeps the name.
    named.sort_by_key(|set| set.kind as u8);

    let (mut memberships, mut taken, mut sides) = (Vec::new(), HashSet::new(), HashMap::new());
    let (mut nodes, mut side_nodes) = (Vec::new(), Vec::new());
    for (number, mut set) in (1_u32..).zip(named) {
        set.members.sort_unstable();
        set.members.dedup();
        let (groups, mut has_dim) = ([i64::from(number)], [false; 4]);
        let mut vertices = Vec::new();
        for (index, face) in set.members {
            if matches!(set.kind, SetKind::Nodes | SetKind::NodeSurface) {
                vertices.push(index);
                continue;
            }
            let element = assembly.element(index);
            match element.block.family.cell_type() {
                None => vertices.extend(&ends[&index]),
                Some(cell_type) if face == WHOLE => {
                    has_dim[cell_type.shape().dim()] = true;
                    memberships.push((index, number));
                }
                Some(cell_type) => {
                    let side =
                        || order::side(cell_type, faces(cell_type.shape())[usize::from(face)]);
                    let (side_type, local) = &*sides.entry((cell_type, face)).or_insert_with(side);
                    assembly.nodes(element, cell_type, &mut nodes)?;
                    side_nodes.clear();
                    side_nodes.extend(local.iter().map(|&k| nodes[k]));
                    has_dim[side_type.shape().dim()] = true;
                    builder.add_element(assembly.label(element), *side_type, &side_nodes, &groups);
                }
            }
        }
        for node in vertices {
            has_dim[0] = true;
            builder.add_element(
                assembly.node_label(node),
                CellType::Vertex,
                &[node],
                &groups,
            );
        }
        for dim in (0..4).filter(|&dim| has_dim[dim]) {
            let suffix = match set.kind {
                _ if taken.insert((dim, set.name.clone())) => "",
                SetKind::Elements => " (elements)",
                _ => " (surface)",
            };
            builder.name_group(dim, groups[0], &format!("{}{suffix}", set.name));
        }
    }
    memberships.sort();
    Ok(memberships)
}
