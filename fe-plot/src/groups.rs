//! The named groups of a mesh, as classes of cells and facets. Class 0 is no group.

use std::cmp::Reverse;

use fe_core::internal::*;
use fe_core::mesh::{Cells, Facets, Group};
use rustc_hash::FxHashMap;

use crate::colour::{PLAIN, Palette, WHITE, category, mix};
use crate::error::Result;
use crate::legend::Entry;
use crate::subject::Subject;

#[derive(Default)]
pub struct Groups {
    /// By position; empty if cells have no class.
    cells: Vec<u32>,
    sides: FxHashMap<Side, u32>,
    /// Those of the classes from 1 on.
    pub entries: Vec<Entry>,
}

impl Groups {
    pub fn new(subject: &Subject) -> Result<Self> {
        let (options, mesh) = (subject.options, subject.mesh());
        let mut groups = Self::default();
        if !options.regions && !options.boundaries {
            return Ok(groups);
        }
        let of_dim = |dim: usize| -> Vec<&Group> {
            mesh.groups()
                .iter()
                .filter(|group| group.dim() == dim && !group.is_empty())
                .collect()
        };
        let (mut cells, mut facets) = (of_dim(mesh.cell_dim()), of_dim(mesh.cell_dim() - 1));
        // The surface of a solid has room for only one of the two.
        let is_surface = mesh.cell_dim() == 3 && options.slices.is_empty();
        let prefers_facets = options.boundaries || cells.len() < 2 && !facets.is_empty();
        if !options.regions || is_surface && prefers_facets {
            cells.clear();
        } else if is_surface {
            facets.clear();
        }

        for (class, group) in groups.enrol(&cells, false) {
            groups.cells.resize(mesh.cell_count(), 0);
            for &position in Cells::of_group(mesh, group.number().into())?.positions() {
                groups.cells[position as usize] = class;
            }
        }
        for (class, group) in groups.enrol(&facets, !is_surface) {
            let facets = Facets::of_group(mesh, group.number().into())?;
            for &side in facets.sides() {
                let both = [Some(side), facets.other_side(side)].into_iter().flatten();
                groups.sides.extend(both.map(|side| (side, class)));
            }
        }
        Ok(groups)
    }

    /// Gives groups their classes, and returns them from the largest to the smallest.
    fn enrol<'a>(&mut self, groups: &[&'a Group], is_line: bool) -> Vec<(u32, &'a Group)> {
        let mut classes = Vec::new();
        for &group in groups {
            let colour = category(self.entries.len());
            self.entries.push(Entry {
                name: group.name().to_owned(),
                colour: if is_line {
                    colour
                } else {
                    mix(colour, WHITE, 0.4)
                },
                is_line,
            });
            classes.push((self.entries.len() as u32, group));
        }
        classes.sort_by_key(|(_, group)| Reverse(group.len()));
        classes
    }

    pub fn of_side(&self, side: Side) -> Option<u32> {
        self.sides.get(&side).copied()
    }

    /// The class that colours a cell, or a face of it.
    pub fn of_patch(&self, position: u32, facet: Option<u8>) -> u32 {
        let face = facet.and_then(|facet| self.of_side(Side { position, facet }));
        face.or(self.cells.get(position as usize).copied())
            .unwrap_or(0)
    }

    /// The colour of each class.
    pub fn palette(&self) -> Palette {
        let colours = self.entries.iter().map(|entry| entry.colour);
        Palette([PLAIN].into_iter().chain(colours).collect())
    }
}
