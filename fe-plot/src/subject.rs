//! Checking the options of a plot, and finding what they ask for.

use std::sync::Arc;

use fe_core::internal::*;
use fe_core::mesh::{Cells, MeshData};

use crate::error::{PlotError, Result, check_range, check_size};
use crate::field::{Field, Part, Quantity};
use crate::request::{Arrows, Component, Contours, Options, Request};

/// What a valid plot shows.
pub struct Subject<'a> {
    pub options: &'a Options,
    /// The cells that are drawn. Those of a field on facets are of a mesh of their own.
    pub cells: Cells,
    /// The cells whose outline places them.
    pub whole: Cells,
    /// The name of the field.
    pub name: String,
    pub colour: Option<Quantity<'a>>,
    pub arrows: Option<Quantity<'a>>,
    pub warp: Option<Quantity<'a>>,
}

impl<'a> Subject<'a> {
    pub fn mesh(&self) -> &Arc<MeshData> {
        self.cells.mesh()
    }

    /// The quantity, if it is drawn as a graph over a line.
    pub fn graphed(&self) -> Option<Quantity<'a>> {
        self.colour.filter(|_| self.mesh().space_dim() == 1)
    }
}

impl Request {
    pub fn subject(&self) -> Result<Subject<'_>> {
        let options = &self.options;
        options.check_numbers()?;
        let colour = self.colour()?;
        let mesh = colour.map_or(&self.mesh, |colour| colour.field.mesh());
        options.check_purposes(mesh, colour.is_some())?;

        let mut cells = colour.map_or_else(|| Cells::all(mesh), |c| c.field.dofs.support().clone());
        let mut whole = Cells::all(&self.mesh);
        if let Some(only) = &options.only {
            same_mesh("only", only.mesh(), mesh)?;
            (cells, whole) = (cells.intersection(only)?, only.clone());
        }
        let vectors = |field, what| Quantity {
            field,
            part: match options.part {
                Part::Imaginary if Field::is_complex(field) => Part::Imaginary,
                _ => Part::Real,
            },
            component: None,
            what,
        };
        let is_vector =
            |field: &Field| field.rank == 1 && (mesh.space_dim()..=3).contains(&field.components());
        let shape = |field: &Field| match (field.rank, field.extents) {
            (0, _) => "a scalar".to_owned(),
            (1, [rows, _]) => format!("a vector of {rows}"),
            (_, [rows, columns]) => format!("a {rows} × {columns} matrix"),
        };
        let mismatch = |option, field, expected: &str| PlotError::Invalid {
            option,
            value: shape(field),
            expected: expected.to_owned(),
        };
        let arrows = match &options.arrows {
            Arrows::Hidden => None,
            Arrows::Of(field) if !is_vector(field) => {
                return Err(mismatch(
                    "arrows",
                    field,
                    "a vector with a component for each axis",
                ));
            }
            Arrows::Of(field) => {
                same_mesh("arrows", field.mesh(), mesh)?;
                Some(field)
            }
            Arrows::Own => colour
                .filter(|c| c.component.is_none() && c.part != Part::Modulus)
                .map(|colour| colour.field)
                .filter(|field| options.warp.is_none() && is_vector(field)),
        };
        if let Some(field) = &options.warp {
            same_mesh("warp", field.mesh(), mesh)?;
            let is_height = field.rank == 0 && mesh.space_dim() < 3;
            if !is_vector(field) && !is_height {
                let expected = "a vector with a component for each axis, or a scalar in the plane";
                return Err(mismatch("warp", field, expected));
            }
        }
        Ok(Subject {
            options,
            cells,
            whole,
            name: match self.fields.len() {
                0 | 1 => "u".to_owned(),
                _ => format!("u{}", options.field.unwrap_or(0)),
            },
            colour,
            arrows: arrows.map(|field| vectors(field, "the arrows")),
            warp: options
                .warp
                .as_ref()
                .map(|field| vectors(field, "the displacement")),
        })
    }

    fn colour(&self) -> Result<Option<Quantity<'_>>> {
        if self.fields.is_empty() {
            return Ok(None);
        }
        let below = |option, index: usize, count: usize| match index < count {
            true => Ok(index),
            false => Err(PlotError::invalid(
                option,
                &index,
                &format!("an index below {count}"),
            )),
        };
        let field =
            &self.fields[below("field", self.options.field.unwrap_or(0), self.fields.len())?];
        let [rows, columns] = field.extents;
        let component = match self.options.component {
            None => None,
            Some(Component::Flat(k)) => Some(below("component", k, field.components())?),
            Some(Component::Entry([row, column])) => {
                Some(below("entry", row, rows)? * columns + below("entry", column, columns)?)
            }
        };
        Ok(Some(Quantity {
            field,
            part: self.options.part,
            component,
            what: "the function",
        }))
    }
}

impl Options {
    fn check_numbers(&self) -> Result<()> {
        check_size(self.size)?;
        check_range("range", self.range)?;
        let finite = |option, values: &[f64]| match values.iter().find(|x| !x.is_finite()) {
            Some(value) => Err(PlotError::invalid(option, value, "finite numbers")),
            None => Ok(()),
        };
        finite("warp_scale", self.warp_scale.as_slice())?;
        finite("view", self.view.as_slice().as_flattened())?;
        for slice in &self.slices {
            finite("slice", slice.point.as_slice().as_flattened())?;
            finite("slice", &slice.normal)?;
            if slice.normal == [0.0; 3] {
                return Err(PlotError::invalid(
                    "slice",
                    &slice.normal,
                    "a normal that is not zero",
                ));
            }
        }
        match &self.contours {
            Some(Contours::Count(count @ 1001..)) => {
                Err(PlotError::invalid("contours", count, "at most 1000"))
            }
            Some(Contours::At(values)) => finite("contours_at", values),
            _ => Ok(()),
        }
    }

    /// Refuses options that make no sense for what is drawn.
    fn check_purposes(&self, mesh: &MeshData, has_field: bool) -> Result<()> {
        let is_solid = mesh.cell_dim() == 3;
        let is_surface = is_solid && self.slices.is_empty();
        let (function, solid) = ("a function", "a mesh of three-dimensional cells");
        let rules = [
            ("field", self.field.is_some(), has_field, function),
            ("component", self.component.is_some(), has_field, function),
            ("range", self.range.is_some(), has_field, function),
            ("contours", self.contours.is_some(), has_field, function),
            (
                "regions",
                self.regions,
                !has_field,
                "a mesh, as in `mesh.plot().regions()`",
            ),
            (
                "boundaries",
                self.boundaries,
                !has_field || !is_surface && mesh.cell_dim() > 0,
                "a mesh, or to a function whose colours do not cover the facets",
            ),
            ("slice", !self.slices.is_empty(), is_solid, solid),
            (
                "warp_scale",
                self.warp_scale.is_some(),
                self.warp.is_some(),
                "a plot with `warp`",
            ),
        ];
        match rules
            .into_iter()
            .find(|&(_, is_used, applies, _)| is_used && !applies)
        {
            Some((option, _, _, subject)) => Err(PlotError::Inapplicable { option, subject }),
            None => Ok(()),
        }
    }
}

fn same_mesh(option: &'static str, a: &Arc<MeshData>, b: &Arc<MeshData>) -> Result<()> {
    match Arc::ptr_eq(a, b) {
        true => Ok(()),
        false => Err(PlotError::OtherMesh { option }),
    }
}
