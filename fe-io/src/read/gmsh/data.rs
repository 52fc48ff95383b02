//! `$NodeData` and `$ElementData`, and the `$Weakform` section of our own files.

use std::collections::{BTreeMap, HashMap};

use super::{Parser, group_name};
use crate::read::scanner::Scan;
use crate::stored::{Manifest, PREFIX};
use fe_core::internal::*;

/// A section may give values to few nodes, but an array has room for all. The arrays may hold this
/// many values for each byte of the file, which allows for several hundred such sections.
const VALUES_PER_BYTE: usize = 16;

/// One section: a step of one of Gmsh's views, or a part of a step.
pub(super) struct View {
    offset: usize,
    on_elements: bool,
    name: String,
    step: i64,
    components: usize,
    numbers: Vec<u64>,
    values: Vec<f64>,
}

impl Parser<'_> {
    pub(super) fn view(&mut self, on_elements: bool) -> Scan<()> {
        // The tags are text in binary files too.
        let text = &mut self.input.text;
        let (offset, mut name, mut integers) = (text.offset(), None, Vec::new());
        for _ in 0..text.unsigned("the number of string tags")? {
            text.peek().ok_or_else(|| text.truncated())?;
            let tag = text.line();
            name.get_or_insert_with(|| group_name(tag));
        }
        for _ in 0..text.unsigned("the number of real tags")? {
            text.real("a real tag")?;
        }
        for _ in 0..text.unsigned("the number of integer tags")? {
            integers.push(text.signed("an integer tag")?);
        }
        text.line();
        let [step, components @ (1..), count @ (0..), ..] = integers[..] else {
            let problem = "the integer tags must be the step, a positive number of components and \
                           the number of records; correct them or delete the section";
            return Err(text.malformed(offset, problem));
        };
        let mut view = View {
            offset,
            on_elements,
            name: name
                .filter(|name| !name.is_empty())
                .unwrap_or_else(|| "data".to_owned()),
            step,
            components: components as usize,
            numbers: Vec::new(),
            values: Vec::new(),
        };
        for found in 0..count as u64 {
            let start = self.input.begin_record(found, count as u64, "records")?;
            let what = "the number of a node or an element";
            let number = match self.input.binary {
                None => self.input.size(what)?,
                Some(_) => self.input.int(what)? as u64,
            };
            view.numbers.push(number);
            for _ in 0..components {
                view.values.push(self.value()?);
            }
            self.input.end_record(start, || {
                format!("the {components} values of number {number}")
            })?;
        }
        self.views.push(view);
        Ok(())
    }

    /// With NumPy 2, meshio writes a value as `np.float64(0.5)`.
    fn value(&mut self) -> Scan<f64> {
        let text = &mut self.input.text;
        if self.input.binary.is_some() || text.peek().is_none() || !text.rest().starts_with(b"np.")
        {
            return self.input.real("a value");
        }
        let word = text.word();
        let inner = str::from_utf8(word)
            .ok()
            .and_then(|word| word.split_once('('));
        let value = inner.and_then(|(_, rest)| rest.strip_suffix(')')?.parse().ok());
        value.ok_or_else(|| text.unexpected(word, "a value"))
    }

    pub(super) fn manifest(&mut self, start: usize) -> Scan<()> {
        let text = &mut self.input.text;
        let end = memchr::memchr(b'$', text.rest()).ok_or_else(|| text.truncated())?;
        let manifest = Manifest::parse(&text.rest()[..end]);
        self.manifest = Some((
            start,
            manifest.map_err(|problem| text.malformed(start, problem))?,
        ));
        text.advance(end);
        Ok(())
    }

    /// Makes the views into arrays. Values for nodes and elements that the file lacks are dropped:
    /// Gmsh saves a whole view, even with a part of the mesh.
    pub(super) fn add_data(&mut self) -> Scan<()> {
        let views = std::mem::take(&mut self.views);
        let mut elements = HashMap::new();
        if views.iter().any(|view| view.on_elements) {
            for dim in 0..4 {
                let indices = 0..self.builder.element_count(dim);
                elements.extend(indices.map(|e| (self.builder.element_label(dim, e), (dim, e))));
            }
        }
        let (mut first_steps, mut has_steps) = (HashMap::new(), HashMap::new());
        for view in &views {
            let key = (view.on_elements, &view.name);
            let first = *first_steps.entry(key).or_insert(view.step);
            *has_steps.entry(key).or_insert(false) |= first != view.step;
        }

        let text = &self.input.text;
        let mut room = VALUES_PER_BYTE.saturating_mul(text.offset());
        // By name: the components, and the values on the elements of each dimension, then on nodes.
        let mut arrays: BTreeMap<_, (usize, [Vec<f64>; 5])> = BTreeMap::new();
        for view in &views {
            let (components, mut name) = (view.components, view.name.clone());
            if has_steps[&(view.on_elements, &view.name)] {
                name = format!("{name}@{}", view.step);
            }
            let array = arrays.entry((view.on_elements, name)).or_default();
            if array.0 != components {
                *array = (components, Default::default());
            }
            for (&number, row) in view
                .numbers
                .iter()
                .zip(view.values.chunks_exact(components))
            {
                let place = if view.on_elements {
                    elements.get(&number).copied()
                } else {
                    self.nodes.index(number).map(|node| (4, node as usize))
                };
                let Some((list, index)) = place else { continue };
                let values = &mut array.1[list];
                if values.is_empty() {
                    let count = match list {
                        4 => self.builder.node_count(),
                        dim => self.builder.element_count(dim),
                    };
                    let len = count.saturating_mul(components);
                    room = room.checked_sub(len).ok_or_else(|| {
                        let problem = "the file has too many views on small parts of the mesh; \
                                       save the mesh with fewer of them";
                        text.unsupported(view.offset, problem)
                    })?;
                    values.resize(len, f64::NAN);
                }
                values[index * components..][..components].copy_from_slice(row);
            }
        }

        let manifest = self.manifest.take();
        let is_ours = |name: &str| manifest.is_some() && name.starts_with(PREFIX);
        for ((_, name), (components, lists)) in
            arrays.iter_mut().filter(|(key, _)| !is_ours(&key.1))
        {
            for (list, values) in lists.iter_mut().map(std::mem::take).enumerate() {
                match list {
                    4 if !values.is_empty() => {
                        self.builder.add_point_data(name, *components, values)
                    }
                    _ if values.iter().all(|value| value.is_nan()) => {}
                    dim => self
                        .builder
                        .add_element_data(dim, name, *components, values),
                }
            }
        }
        let Some((offset, manifest)) = manifest else {
            return Ok(());
        };
        let array = |dim: usize, name: &str| match arrays.get(&(true, name.to_owned()))? {
            (1, lists) => Some(&lists[dim][..]),
            _ => None,
        };
        let applied = manifest.apply(&mut self.builder, array);
        applied.map_err(|problem| text.malformed(offset, problem))
    }
}
