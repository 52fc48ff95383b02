//! The data lines under a keyword.

use fe_core::reference::CellType;
use nalgebra::{Matrix3, Vector3};

use super::{Data, Deck, Step};
use crate::read::ReadError;
use crate::read::abaqus::elements::Family;
use crate::read::abaqus::keyword::{self, fields, label};
use crate::read::abaqus::model::Item;
use crate::read::encoding::excerpt;
use crate::read::scanner::Scanner;

impl Deck {
    #[inline]
    fn label(&self, field: &[u8]) -> Result<u64, ReadError> {
        label(field).ok_or_else(|| self.unexpected(field, "the number of a node or an element"))
    }

    /// A blank field is zero.
    #[inline]
    fn real(&self, field: &[u8]) -> Result<f64, ReadError> {
        let mut text = Scanner::new(field);
        match field
            .is_empty()
            .then_some(0.0)
            .or_else(|| text.real("").ok())
        {
            Some(value) if value.is_finite() && text.rest().is_empty() => Ok(value),
            _ => Err(self.unexpected(field, "a finite number")),
        }
    }

    #[cold]
    fn unexpected(&self, field: &[u8], what: &str) -> ReadError {
        self.fault(format!(
            "expected {what}, found `{}`; correct it, and separate values by commas",
            excerpt(field)
        ))
    }

    pub(super) fn data_line(&mut self, line: &[u8]) -> Step {
        let mut items = Vec::new();
        match self.data {
            Data::Skipped => {}
            Data::Heading => {
                self.model.is_from_meshio |=
                    line.to_ascii_lowercase().starts_with(b"written by meshio")
            }
            Data::Nodes {
                is_cylindrical,
                has_set,
            } => return self.node(line, is_cylindrical, has_set),
            Data::Elements { has_set } => return self.element(line, has_set),
            Data::Set { is_generated: true } => {
                let numbers = fields(line)
                    .filter(|field| !field.is_empty())
                    .map(|field| self.label(field));
                items.push(match numbers.collect::<Result<Vec<_>, _>>()?[..] {
                    [first, last] if first <= last => Item::Range(first, last, 1),
                    [first, last, step @ (1..)] if first <= last => Item::Range(first, last, step),
                    _ => return Err(self.unexpected(line, "a first number, a last one and a step")),
                });
            }
            Data::Set {
                is_generated: false,
            } => {
                let item = |field| {
                    label(field)
                        .map_or_else(|| Item::Name(keyword::name(field).into()), Item::Label)
                };
                items.extend(fields(line).filter(|field| !field.is_empty()).map(item));
            }
            Data::Surface => {
                let mut names = fields(line).map(keyword::name);
                let (owner, face) = (
                    names.next().unwrap_or_default(),
                    names.next().unwrap_or_default(),
                );
                items.push(Item::Face(Box::new((owner, face.to_ascii_uppercase()))));
            }
            Data::Placement | Data::System => {
                let mut values = fields(line)
                    .map(|field| self.real(field))
                    .collect::<Result<Vec<_>, _>>()?;
                if values.len() < 7 {
                    values.resize(values.len().next_multiple_of(3), 0.0);
                }
                match self.model.instances.last_mut() {
                    Some(instance) if self.data == Data::Placement => {
                        instance.placement.extend(values)
                    }
                    _ => self.system.extend(values),
                }
            }
        }
        let at = self.at;
        if let Some(definition) = self.part().definitions.last_mut() {
            definition
                .items
                .extend(items.into_iter().map(|item| (at, item)));
        }
        Ok(())
    }

    /// From the local coordinates of `*SYSTEM`: an origin, a point on the x axis, and one in the
    /// plane of x and y. Without the last, z keeps its direction.
    fn globalise(&self, x: [f64; 3]) -> [f64; 3] {
        let mut points = self.system.chunks_exact(3).map(Vector3::from_column_slice);
        let Some(origin) = points.next() else {
            return x;
        };
        let mut along = points.next().map_or(Vector3::x(), |point| point - origin);
        let normal = match points.next() {
            Some(point) => along.cross(&(point - origin)),
            None => {
                along.z = 0.0;
                Vector3::z()
            }
        };
        let axes = [along, normal.cross(&along), normal].map(|axis| axis.normalize());
        (origin + Matrix3::from_columns(&axes) * Vector3::from(x)).into()
    }

    fn node(&mut self, line: &[u8], is_cylindrical: bool, has_set: bool) -> Step {
        let mut fields = fields(line);
        let label = self.label(fields.next().unwrap_or(b""))?;
        let mut x = [0.0; 3];
        for (x, field) in x.iter_mut().zip(fields) {
            *x = self.real(field).map_err(|_| {
                self.unexpected(field, &format!("a finite coordinate of node {label}"))
            })?;
        }
        if is_cylindrical {
            let (sin, cos) = x[1].to_radians().sin_cos();
            x = [x[0] * cos, x[0] * sin, x[2]];
        }
        let x = self.globalise(x);
        let part = self.part();
        match part.nodes.add(label) {
            None => part.points.push(x),
            Some(index) if part.points[index as usize] != x => {
                return Err(self.fault(format!("node {label} is defined twice, in different places; give each node its own number")));
            }
            Some(_) if has_set => {
                let at = self.at;
                let set = self.part().definitions.last_mut();
                set.into_iter()
                    .for_each(|set| set.items.push((at, Item::Label(label))));
            }
            Some(_) => {}
        }
        if has_set {
            let end = self.part().points.len();
            self.extend_own(end);
        }
        Ok(())
    }

    #[cold]
    pub(super) fn wrong_node_count(&self) -> ReadError {
        let name = self.model.parts[self.part]
            .blocks
            .last()
            .map_or("", |block| &block.name);
        self.fault(format!(
            "element {} lists {} nodes, which does not suit its type {name}; correct the element, \
             or copy the file again if it is truncated",
            self.pending[0],
            self.pending.len() - 1
        ))
    }

    fn element(&mut self, line: &[u8], has_set: bool) -> Step {
        let Some(family) = self.part().blocks.last().map(|block| block.family) else {
            return Ok(());
        };
        let needed = family.cell_type().map_or(0, CellType::node_count);
        let mut ends = Vec::new();
        for field in fields(line).filter(|field| !field.is_empty()) {
            if family != Family::Discrete || self.pending.is_empty() {
                let number = self.label(field)?;
                self.pending.push(number);
            } else if label(field) != Some(0) {
                ends.push(keyword::name(field));
            }
        }
        let Some(found) = self.pending.len().checked_sub(1) else {
            return Ok(());
        };
        // CalculiX lets a long element go on without a comma.
        if found < needed && (line.ends_with(b",") || needed > 10) {
            return Ok(());
        } else if found != needed && !(matches!(family, Family::Beam(_)) && found == needed + 1) {
            return Err(self.wrong_node_count());
        }
        let (label, part) = (self.pending[0], &mut self.model.parts[self.part]);
        if part.elements.add(label).is_some() {
            return Err(self.fault(format!(
                "element {label} is defined twice; give each element its own number"
            )));
        }
        let end = part.elements.all.len();
        if let Some(block) = part.blocks.last_mut() {
            block.file = self.at.file;
            block.lines.push(self.at.line);
            block.nodes.extend(&self.pending[1..=needed]);
            block
                .ends
                .extend((family == Family::Discrete).then_some(ends));
        }
        self.pending.clear();
        if has_set {
            self.extend_own(end);
        }
        Ok(())
    }
}
