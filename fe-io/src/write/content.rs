//! A mesh as both formats store it: elements of all dimensions in one list, the cells first.

use std::collections::{BTreeMap, HashMap, HashSet};

use fe_core::internal::*;
use fe_core::mesh::{DataArray, MeshData};
use fe_core::reference::CellType;

use super::MeshFormat;
use crate::WriteError;
use crate::stored::{
    GroupEntry, Manifest, MarkersEntry, PREFIX, SIDE, groups_array, markers_array,
};

/// Values for each node, or for each element of the list.
pub(crate) struct Array {
    pub name: String,
    pub components: usize,
    pub values: Vec<f64>,
}

pub(crate) struct Content<'a> {
    pub mesh: &'a MeshData,
    pub manifest: Manifest,
    /// For each element, the index in `tag_sets` of the tags of its groups.
    pub membership: Vec<u32>,
    pub tag_sets: Vec<Vec<i64>>,
    pub point_data: Vec<Array>,
    pub element_data: Vec<Array>,
    /// The arrays that go with the manifest, each with its name.
    pub indices: Vec<(String, Vec<i64>)>,
}

impl<'a> Content<'a> {
    pub fn new(mesh: &'a MeshData, format: MeshFormat) -> Result<Self, WriteError> {
        let count = (0..4).map(|dim| mesh.element_count(dim)).sum();
        let mut content = Self {
            mesh,
            manifest: Manifest {
                space_dim: mesh.space_dim(),
                groups: group_entries(mesh),
                ..Manifest::default()
            },
            membership: vec![0; count],
            tag_sets: vec![Vec::new()],
            point_data: Vec::new(),
            element_data: Vec::new(),
            indices: Vec::new(),
        };
        content.add_groups();
        content.add_markers();
        content.add_data(format)?;
        for group in mesh.groups() {
            check_name("group", group.name(), format)?;
        }
        for array in content.point_data.iter().chain(&content.element_data) {
            check_name("array", &array.name, format)?;
        }
        Ok(content)
    }

    /// The label, type and nodes of each element.
    pub fn elements(&self) -> impl Iterator<Item = (u64, CellType, &'a [u32])> + Clone + use<'a> {
        let mesh = self.mesh;
        (0..4).rev().flat_map(move |dim| mesh.elements(dim))
    }

    /// Where the elements of a dimension start in the list.
    fn start(&self, dim: usize) -> usize {
        (dim + 1..4).map(|dim| self.mesh.element_count(dim)).sum()
    }

    fn add_groups(&mut self) {
        for (group, entry) in self.mesh.groups().iter().zip(&self.manifest.groups) {
            let (start, mut extended) = (self.start(group.dim()), HashMap::new());
            for &element in self.mesh.element_indices(group) {
                let set = &mut self.membership[start + element as usize];
                *set = *extended.entry(*set).or_insert_with(|| {
                    let tags = [&self.tag_sets[*set as usize][..], &[entry.tag]].concat();
                    self.tag_sets.push(tags);
                    self.tag_sets.len() as u32 - 1
                });
            }
        }
    }

    fn add_indices(&mut self, name: String, dim: usize, entries: impl Iterator<Item = (u32, u32)>) {
        let (start, mut values) = (self.start(dim), vec![-1; self.membership.len()]);
        for (element, index) in entries {
            values[start + element as usize] = index.into();
        }
        self.indices.push((name, values));
    }

    fn add_markers(&mut self) {
        let (mesh, sides) = (self.mesh, self.mesh.chosen_sides());
        if !sides.is_empty() {
            self.manifest.has_sides = true;
            let entries = sides.iter().map(|(&element, &cell)| (element, cell));
            self.add_indices(SIDE.to_owned(), mesh.cell_dim() - 1, entries);
        }
        for (index, markers) in mesh.stored_markers().iter().enumerate() {
            let entries = markers.entries().iter().copied();
            self.add_indices(markers_array(index), markers.dim(), entries);
            self.manifest.markers.push(MarkersEntry {
                dim: markers.dim(),
                name: markers.name().to_owned(),
                values: markers.values().to_vec(),
            });
        }
    }

    fn add_data(&mut self, format: MeshFormat) -> Result<(), WriteError> {
        // Such arrays come from a file that another program converted, and may be out of date.
        let is_users = |array: &&DataArray| !array.name().starts_with(PREFIX);
        for array in self.mesh.all_point_data().iter().filter(is_users) {
            self.point_data.push(Array {
                name: array.name().to_owned(),
                components: array.components(),
                values: array.values().to_vec(),
            });
        }
        let mut arrays = BTreeMap::new();
        for dim in 0..4 {
            for array in self.mesh.element_data(dim).iter().filter(is_users) {
                let (name, components) = (array.name().to_owned(), array.components());
                if name == groups_array(0) {
                    continue;
                }
                let whole = arrays.entry(array.name()).or_insert_with(|| Array {
                    name: name.clone(),
                    components,
                    values: vec![f64::NAN; components * self.membership.len()],
                });
                if whole.components != components {
                    let reason = "its number of components must be the same in all dimensions";
                    return Err(WriteError::Unwritable {
                        kind: "array",
                        name,
                        format,
                        reason,
                    });
                }
                let values = &mut whole.values[components * self.start(dim)..];
                values[..array.values().len()].copy_from_slice(array.values());
            }
        }
        self.element_data = arrays.into_values().collect();
        Ok(())
    }
}

/// Both formats need a positive `int` for a group. Other numbers get the lowest that is free.
fn group_entries(mesh: &MeshData) -> Vec<GroupEntry> {
    let groups = mesh.groups().iter();
    let mut taken: HashSet<_> = groups.clone().map(|g| (g.dim(), g.number())).collect();
    let mut last = [0; 4];
    let entry = |group: &fe_core::mesh::Group| {
        let (dim, number, name) = (group.dim(), group.number(), group.name().to_owned());
        let mut tag = number;
        if !(1..=i32::MAX.into()).contains(&number) {
            while last[dim] == 0 || !taken.insert((dim, last[dim])) {
                last[dim] += 1;
            }
            tag = last[dim];
        }
        GroupEntry {
            dim,
            tag,
            number,
            name,
        }
    };
    groups.filter(|group| group.dim() <= 3).map(entry).collect()
}

fn check_name(kind: &'static str, name: &str, format: MeshFormat) -> Result<(), WriteError> {
    let is_msh = format == MeshFormat::Msh;
    let reason = if name.is_empty() {
        "a name cannot be empty"
    } else if name.contains(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')) {
        "a name cannot hold a line end or another control character"
    } else if is_msh && name.contains('"') {
        "a name cannot hold a double quote, as it can in VTU"
    } else if is_msh && name.len() > 127 {
        "a name cannot be longer than 127 bytes, as it can in VTU"
    } else {
        return Ok(());
    };
    Err(WriteError::Unwritable {
        kind,
        name: name.to_owned(),
        format,
        reason,
    })
}
