//! What the file formats need in order to save a mesh whole and to restore it. This is hidden from
//! users: it shows the tagged elements, which are a matter of storage.

use std::collections::BTreeMap;

use super::MeshBuilder;
use crate::mesh::{CellList, DataArray, Group, MeshData, StoredMarkers};
use crate::reference::CellType;

/// What only a file of our own tells a builder.
#[derive(Debug, Default)]
pub(super) struct Stored {
    pub space_dim: usize,
    pub seen_from: BTreeMap<u32, u32>,
    pub markers: Vec<StoredMarkers>,
}

#[doc(hidden)]
impl MeshBuilder {
    /// Has `build_any` give a mesh of at least this dimension, which is at most 3.
    pub fn keep_space_dim(&mut self, dim: usize) {
        self.stored.space_dim = dim;
    }

    /// The label of an element that was added.
    pub fn element_label(&self, dim: usize, element: usize) -> u64 {
        self.elements[dim].label(element)
    }

    /// Chooses the cell from which an element of the facets' dimension is seen. Both must exist.
    pub fn see_from(&mut self, element: u32, cell: u32) {
        self.stored.seen_from.insert(element, cell);
    }

    /// Attaches markers. `entries` pairs existing elements, in order, with indices into `values`.
    pub fn add_markers(
        &mut self,
        name: &str,
        dim: usize,
        values: Vec<String>,
        entries: Vec<(u32, u32)>,
    ) {
        self.stored.markers.push(StoredMarkers {
            name: name.to_owned(),
            dim,
            values,
            entries,
        });
    }

    /// Gives a group another number. Returns false if that is taken, or there is no such group.
    pub fn renumber_group(&mut self, dim: usize, from: i64, to: i64) -> bool {
        if self.groups.contains_key(&(dim, to)) {
            return false;
        }
        let Some(group) = self.groups.remove(&(dim, from)) else {
            return false;
        };
        self.groups.insert(
            (dim, to),
            Group {
                number: to,
                ..group
            },
        );
        true
    }
}

#[doc(hidden)]
impl MeshData {
    fn element_list(&self, dim: usize) -> Option<&CellList> {
        if dim == self.cell_dim() {
            Some(&self.source.cells)
        } else {
            self.source.tagged.get(dim)
        }
    }

    /// The label, type and nodes of each cell, or of each tagged element of a lower dimension.
    pub fn elements(&self, dim: usize) -> impl Iterator<Item = (u64, CellType, &[u32])> + Clone {
        let lists = self.element_list(dim).into_iter();
        lists.flat_map(|list| {
            (0..list.len()).map(|e| (list.label(e), list.cell_type(e), list.nodes(e)))
        })
    }

    /// The number of [`elements`](Self::elements) of a dimension.
    pub fn element_count(&self, dim: usize) -> usize {
        self.element_list(dim).map_or(0, CellList::len)
    }

    /// The data on the [`elements`](Self::elements) of a dimension. An array may end early.
    pub fn element_data(&self, dim: usize) -> &[DataArray] {
        self.source.attributes.of_elements(dim)
    }

    /// The indices of a group's members among the [`elements`](Self::elements).
    pub fn element_indices<'a>(&self, group: &'a Group) -> &'a [u32] {
        &group.members
    }

    /// The cell from which a tagged facet is seen, where that was chosen.
    pub fn chosen_sides(&self) -> &BTreeMap<u32, u32> {
        &self.source.seen_from
    }
}
