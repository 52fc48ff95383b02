//! What a file says of its nodes and elements besides the geometry: their numbers and their data.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use super::{Group, MeshData, MeshError, values::Values};

/// Named values that came with a mesh: some components for each node or for each cell.
#[derive(Clone)]
pub struct DataArray {
    name: String,
    components: usize,
    values: Values,
}

impl DataArray {
    /// Its name in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many numbers each node or cell has.
    pub fn components(&self) -> usize {
        self.components
    }

    /// The components of one node or cell after another, in the mesh's own order. NaN stands where
    /// the file has no value.
    pub fn values(&self) -> &[f64] {
        self.values.listed()
    }

    /// The components of the node or the cell with this index, if there is one.
    pub fn get(&self, index: usize) -> Option<&[f64]> {
        self.values().chunks_exact(self.components).nth(index)
    }

    /// The rows at these indices, with NaN for those that it lacks.
    fn select(&self, indices: impl Iterator<Item = usize>) -> Self {
        let mut values = Vec::new();
        for index in indices {
            match self.get(index) {
                Some(row) => values.extend_from_slice(row),
                None => values.resize(values.len() + self.components, f64::NAN),
            }
        }
        Self {
            values: values.into(),
            ..self.clone()
        }
    }

    /// The values with `width` components each. Files pad vectors to 3 components and tensors to
    /// 3 × 3; that padding is dropped, if it is zero.
    pub(crate) fn with_width(&self, width: usize) -> Result<Arc<Vec<f64>>, MeshError> {
        let refuse = |detail: &str| MeshError::InvalidData {
            name: self.name.clone(),
            reason: format!(
                "it has {} components{detail}, but {width} are needed; use a value of its shape",
                self.components
            ),
        };
        let kept: &[usize] = match (self.components, width) {
            (components, _) if components == width => return Ok(self.values.listed().clone()),
            (3 | 9, 1) => &[0],
            (3, 2) => &[0, 1],
            (9, 4) => &[0, 1, 3, 4],
            _ => return Err(refuse("")),
        };
        let mut values = Vec::new();
        for row in self.values().chunks_exact(self.components) {
            if (0..row.len()).any(|c| !kept.contains(&c) && row[c].abs() > 0.0) {
                return Err(refuse(" and the further ones are not zero"));
            }
            values.extend(kept.iter().map(|&c| row[c]));
        }
        Ok(Arc::new(values))
    }
}

impl fmt::Debug for DataArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.values.len() / self.components;
        write!(f, "\"{}\": {rows} × {}", self.name, self.components)
    }
}

/// The data of a mesh. Each list is sorted by name.
#[derive(Clone, Debug, Default)]
pub(super) struct Attributes {
    nodes: Vec<DataArray>,
    /// By dimension, for the cells and for the tagged elements.
    elements: [Vec<DataArray>; 4],
}

impl Attributes {
    /// `dim` is that of the elements, or `None` for the nodes.
    pub fn add(&mut self, dim: Option<usize>, name: &str, components: usize, values: Values) {
        let list = dim.map_or(&mut self.nodes, |dim| &mut self.elements[dim]);
        list.push(DataArray {
            name: name.to_owned(),
            components,
            values,
        });
    }

    /// The arrays on the elements of a dimension.
    pub fn of_elements(&self, dim: usize) -> &[DataArray] {
        &self.elements[dim]
    }

    /// Keeps the last array of each name, and holds it to the number of nodes or elements.
    /// With `pad`, NaN fills one that ends early.
    pub fn finish(
        &mut self,
        nodes: usize,
        elements: [usize; 4],
        pad: bool,
    ) -> Result<(), MeshError> {
        let lists = self.elements.iter_mut().zip(elements);
        for (list, count) in lists.chain([(&mut self.nodes, nodes)]) {
            list.reverse();
            list.sort_by(|a, b| a.name.cmp(&b.name));
            list.dedup_by(|a, b| a.name == b.name);
            for array in list {
                let (len, components) = (array.values.len(), array.components);
                let fits = |rows| rows == count || (pad && rows < count);
                if components == 0 || len % components != 0 || !fits(len / components) {
                    return Err(MeshError::InvalidData {
                        name: array.name.clone(),
                        reason: format!(
                            "{len} values do not make {components} components for each of \
                             {count} nodes or elements"
                        ),
                    });
                }
                if len / components < count {
                    *array = array.select(0..count);
                }
            }
        }
        Ok(())
    }

    /// Gives each element of a dimension the values of its parent in a coarser mesh.
    pub fn inherit(&mut self, coarse: &Self, dim: usize, parents: &[usize]) {
        let select = |array: &DataArray| array.select(parents.iter().copied());
        self.elements[dim] = coarse.elements[dim].iter().map(select).collect();
    }

    /// Follows the addition of nodes, which have no values.
    pub fn extend_nodes(&mut self, count: usize) {
        for array in &mut self.nodes {
            *array = array.select(0..count);
        }
    }

    /// Follows a merge of the elements of a dimension into the earlier ones that `original` names.
    pub fn merge(&mut self, dim: usize, original: &[u32]) {
        for array in &mut self.elements[dim] {
            let components = array.components;
            let mut values = array.values().to_vec();
            for (element, &first) in original.iter().enumerate() {
                let (from, to) = (element * components, first as usize * components);
                if values[to].is_nan() {
                    values.copy_within(from..from + components, to);
                }
            }
            array.values = values.into();
            *array = array.select((0..original.len()).filter(|&e| original[e] as usize == e));
        }
    }
}

/// The indices of the nodes and of the cells in the order of their labels, sorted on first use.
#[derive(Debug, Default)]
pub(super) struct LabelOrder {
    nodes: OnceLock<Vec<u32>>,
    cells: OnceLock<Vec<u32>>,
}

fn find_label(
    order: &OnceLock<Vec<u32>>,
    count: usize,
    label_of: impl Fn(usize) -> u64,
    label: u64,
) -> Option<usize> {
    let order = order.get_or_init(|| {
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.sort_by_key(|&index| label_of(index as usize));
        order
    });
    let at = order.partition_point(|&index| label_of(index as usize) < label);
    let index = *order.get(at)? as usize;
    (label_of(index) == label).then_some(index)
}

fn find_array<'a>(
    arrays: &'a [DataArray],
    kind: &'static str,
    name: &str,
) -> Result<&'a DataArray, MeshError> {
    let found = arrays.iter().find(|array| array.name == name);
    found.ok_or_else(|| MeshError::UnknownData {
        name: name.to_owned(),
        kind,
        known: arrays.iter().map(|array| array.name.clone()).collect(),
    })
}

impl MeshData {
    /// The index of the node that has this number in the file: the inverse of
    /// [`node_label`](Self::node_label).
    pub fn node_with_label(&self, label: u64) -> Option<usize> {
        let label_of = |node| self.label_of_node(node);
        find_label(&self.label_order.nodes, self.node_count(), label_of, label)
    }

    /// The index of the cell that has this number in the file: the inverse of
    /// [`cell_label`](Self::cell_label).
    pub fn cell_with_label(&self, label: u64) -> Option<usize> {
        let label_of = |cell| self.label_of(cell);
        find_label(&self.label_order.cells, self.cell_count(), label_of, label)
    }

    /// Every array with values at the nodes, ordered by name.
    pub fn all_point_data(&self) -> &[DataArray] {
        &self.source.attributes.nodes
    }

    /// Every array with values on the cells, ordered by name.
    pub fn all_cell_data(&self) -> &[DataArray] {
        &self.source.attributes.elements[self.cell_dim()]
    }

    /// The file's values of this name at the nodes.
    pub fn point_data(&self, name: &str) -> Result<&DataArray, MeshError> {
        find_array(self.all_point_data(), "point", name)
    }

    /// The file's values of this name on the cells.
    pub fn cell_data(&self, name: &str) -> Result<&DataArray, MeshError> {
        find_array(self.all_cell_data(), "cell", name)
    }

    /// The file's cell data of this name on a group of any dimension, in the order of
    /// [`group_elements`](Self::group_elements).
    pub fn group_data(&self, group: &Group, name: &str) -> Result<DataArray, MeshError> {
        let group = self.own_group(group)?;
        let arrays = self.source.attributes.elements.get(group.dim);
        let array = find_array(arrays.map_or(&[], Vec::as_slice), "cell", name)?;
        Ok(array.select(group.members.iter().map(|&element| element as usize)))
    }
}
