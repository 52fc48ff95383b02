//! What the file formats need in order to save a mesh whole and to restore it. This is hidden from
//! users: it shows the tagged elements, which are a matter of storage.

use std::collections::BTreeMap;

use super::MeshBuilder;
use crate::mesh::refine::Bisection;
use crate::mesh::{CellList, DataArray, Group, MeshData, StoredMarkers};
use crate::reference::CellType;

/// What only a file tells a builder.
#[derive(Debug, Default)]
pub(super) struct Stored {
    pub space_dim: usize,
    pub pads_data: bool,
    pub seen_from: BTreeMap<u32, u32>,
    pub markers: Vec<StoredMarkers>,
    pub bisections: Vec<Bisection>,
}

impl MeshBuilder {
    /// Has `build_any` give a mesh of at least this dimension, which is at most 3.
    pub(crate) fn keep_space_dim(&mut self, dim: usize) {
        self.stored.space_dim = dim;
    }

    /// Has NaN fill the arrays of data that end early, as those of a file may.
    pub(crate) fn pad_data(&mut self) {
        self.stored.pads_data = true;
    }

    /// The label of an element that was added.
    pub(crate) fn element_label(&self, dim: usize, element: usize) -> u64 {
        self.elements[dim].label(element)
    }

    /// Chooses the cell from which an element of the facets' dimension is seen. Both must exist.
    pub(crate) fn see_from(&mut self, element: u32, cell: u32) {
        self.stored.seen_from.insert(element, cell);
    }

    /// Attaches markers. `entries` pairs existing elements, in order, with indices into `values`.
    pub(crate) fn add_markers(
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

    /// Adds a group of existing elements, in increasing order.
    pub(crate) fn add_group(&mut self, dim: usize, number: i64, name: &str, members: Vec<u32>) {
        let group = self.group(dim, number);
        (group.name, group.members) = (name.to_owned(), members);
    }

    /// Says how each cell will be bisected. Returns false if that does not suit the cells.
    pub(crate) fn set_bisections(&mut self, cell_dim: usize, bytes: &[[u8; 7]]) -> bool {
        let cells = &self.elements[cell_dim];
        let read = |(cell, &bytes)| Bisection::from_bytes(cells.cell_type(cell).shape(), bytes);
        let all = (0..cells.len()).zip(bytes).map_while(read);
        self.stored.bisections = all.collect();
        self.stored.bisections.len() == bytes.len() && bytes.len() == cells.len()
    }

    /// Gives a group another number. Returns false if that is taken, or there is no such group.
    pub(crate) fn renumber_group(&mut self, dim: usize, from: i64, to: i64) -> bool {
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

impl MeshData {
    fn element_list(&self, dim: usize) -> Option<&CellList> {
        if dim == self.cell_dim() {
            Some(&self.source.cells)
        } else {
            self.source.tagged.get(dim)
        }
    }

    /// The label, type and nodes of each cell, or of each tagged element of a lower dimension.
    pub(crate) fn elements(
        &self,
        dim: usize,
    ) -> impl Iterator<Item = (u64, CellType, &[u32])> + Clone {
        let lists = self.element_list(dim).into_iter();
        lists.flat_map(|list| {
            (0..list.len()).map(|e| (list.label(e), list.cell_type(e), list.nodes(e)))
        })
    }

    /// The number of [`elements`](Self::elements) of a dimension.
    pub(crate) fn element_count(&self, dim: usize) -> usize {
        self.element_list(dim).map_or(0, CellList::len)
    }

    /// The data on the [`elements`](Self::elements) of a dimension. An array may end early.
    pub(crate) fn element_data(&self, dim: usize) -> &[DataArray] {
        self.source.attributes.of_elements(dim)
    }

    /// The indices of a group's members among the [`elements`](Self::elements).
    pub(crate) fn element_indices<'a>(&self, group: &'a Group) -> &'a [u32] {
        &group.members
    }

    /// How each cell will be bisected, if the mesh came from bisection.
    pub(crate) fn bisections(&self) -> Vec<[u8; 7]> {
        let all = self.source.bisections.iter();
        all.map(|bisection| bisection.to_bytes()).collect()
    }

    /// The cell from which a tagged facet is seen, where that was chosen.
    pub(crate) fn chosen_sides(&self) -> &BTreeMap<u32, u32> {
        &self.source.seen_from
    }
}
