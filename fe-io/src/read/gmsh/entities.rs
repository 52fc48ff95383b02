//! The points, curves, surfaces and volumes of MSH 4.1, through which elements belong to groups.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::group_number;
use super::input::Input;
use crate::read::scanner::Scan;

#[derive(Default)]
pub(super) struct Entities {
    /// By dimension and tag.
    entities: HashMap<(usize, i64), Entity>,
    /// The offset of `$PartitionedEntities`.
    partitioned_at: usize,
}

struct Entity {
    groups: Rc<[i64]>,
    /// The partition that the entity lies in, unless it lies between several.
    partition: Option<i64>,
    has_elements: bool,
}

impl Entities {
    pub fn is_empty(&self) -> bool {
        self.entities.is_empty()
    }

    pub fn read(&mut self, input: &mut Input) -> Scan<()> {
        self.read_lists(input, false)
    }

    pub fn read_partitioned(&mut self, input: &mut Input) -> Scan<()> {
        self.partitioned_at = input.mark();
        input.size("the number of partitions")?;
        for _ in 0..input.size("the number of ghost entities")? {
            input.int("an entity tag")?;
            input.int("a partition")?;
        }
        self.read_lists(input, true)
    }

    fn read_lists(&mut self, input: &mut Input, partitioned: bool) -> Scan<()> {
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = input.size("a number of entities")?;
        }
        for dim in 0..4 {
            let records = ["points", "curves", "surfaces", "volumes"][dim];
            for found in 0..counts[dim] {
                let start = input.begin_record(found, counts[dim], records)?;
                let tag = input.int("an entity tag")?;
                let entity = Entity::read(input, dim, partitioned)?;
                input.end_record(start, || format!("entity {tag} of the {records}"))?;
                self.entities.insert((dim, tag), entity);
            }
        }
        Ok(())
    }

    /// Notes that an entity has elements, and gives its groups. Some writers do not list the
    /// entities that are in no group.
    pub fn visit(&mut self, dim: usize, tag: i64) -> Rc<[i64]> {
        self.entities
            .get_mut(&(dim, tag))
            .map_or_else(Rc::default, |entity| {
                entity.has_elements = true;
                entity.groups.clone()
            })
    }

    /// Refuses one file of a mesh that was saved as one file for each partition. Such a file
    /// lists the entities of all partitions, but has the elements of one.
    pub fn check_whole(&self, input: &Input) -> Scan<()> {
        // As soon as there are groups, Gmsh rightly leaves out the entities that are in none.
        let has_groups = self
            .entities
            .values()
            .any(|entity| !entity.groups.is_empty());
        let partitions = |has_elements: bool| -> BTreeSet<i64> {
            self.entities
                .values()
                .filter(|entity| entity.has_elements == has_elements)
                .filter(|entity| has_elements || !has_groups || !entity.groups.is_empty())
                .filter_map(|entity| entity.partition)
                .collect()
        };
        let present = partitions(true);
        match partitions(false).difference(&present).next() {
            Some(absent) if present.len() <= 1 => {
                let problem = format!(
                    "the file holds only a part of a partitioned mesh (partition {absent} is \
                     missing); save the whole mesh with Mesh.PartitionSplitMeshFiles = 0"
                );
                Err(input.text.unsupported(self.partitioned_at, problem))
            }
            _ => Ok(()),
        }
    }
}

impl Entity {
    /// Reads what follows an entity's tag.
    fn read(input: &mut Input, dim: usize, partitioned: bool) -> Scan<Self> {
        let mut partition = None;
        let mut is_cut = false;
        if partitioned {
            is_cut = input.int("the dimension of a parent")? > dim as i64;
            input.int("the tag of a parent")?;
            if let [only] = list(input, "a partition")?[..] {
                partition = Some(only);
            }
        }
        input.skip_reals(if dim == 0 { 3 } else { 6 }, "a coordinate")?;
        let mut groups = list(input, "a physical tag")?;
        if dim > 0 {
            list(input, "a bounding entity")?;
        }
        // Tags that a cut between partitions has from its parent number groups of the parent's
        // dimension, not of its own.
        groups.retain(|&tag| tag != 0 && !is_cut);
        groups.iter_mut().for_each(|tag| *tag = group_number(*tag));
        groups.sort_unstable();
        groups.dedup();
        Ok(Self {
            groups: groups.into(),
            partition,
            has_elements: false,
        })
    }
}

/// A count and so many tags.
fn list(input: &mut Input, what: &str) -> Scan<Vec<i64>> {
    let mut tags = Vec::new();
    for _ in 0..input.size("a number of tags")? {
        tags.push(input.int(what)?);
    }
    Ok(tags)
}
