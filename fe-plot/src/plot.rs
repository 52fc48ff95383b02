//! The options of a picture of a mesh or a field.

use std::path::Path;
use std::{fmt, sync::Arc};

use fe_core::mesh::{Cells, MeshData};
use fe_core::space::{Function, Number};

use crate::drawing::{Drawing, Image};
use crate::error::PlotError;
use crate::field::{Field, Part};
use crate::model::Model;
use crate::output;
use crate::request::{Arrows, Component, Contours, Options, Request, Slice};
use crate::{ColourMap, graph, page, view};

/// A picture of a mesh or a function, started by [`Plottable::plot`](crate::Plottable::plot).
///
/// Without options it shows the edges of a mesh, the values of a scalar, the length of a vector
/// with arrows, or the Frobenius norm of a matrix; of a solid, the surface; of a function on a
/// line, the graph. Mistakes are reported when the picture is drawn.
#[derive(Clone)]
#[must_use = "a plot is drawn only by `write` and its like"]
pub struct Plot(Request);

impl Plot {
    pub(crate) fn new(mesh: &Arc<MeshData>, fields: Vec<Field>) -> Self {
        Self(Request {
            mesh: mesh.clone(),
            fields,
            options: Options::default(),
        })
    }

    /// Sets the text above the picture.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.0.options.title = title.into();
        self
    }

    /// Sets the text beside the colour bar, or beside the vertical axis of a graph.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.options.label = Some(label.into());
        self
    }

    /// Sets the size in pixels, from 200 to 8000 each way. By default it follows the model's shape.
    pub fn size(mut self, width: usize, height: usize) -> Self {
        self.0.options.size = Some([width, height]);
        self
    }

    /// Shows this field of a mixed function, and not the first.
    pub fn part(mut self, index: usize) -> Self {
        self.0.options.field = Some(index);
        self
    }

    /// Shows one component of a vector, or of a matrix counted row by row.
    pub fn component(mut self, index: usize) -> Self {
        self.0.options.component = Some(Component::Flat(index));
        self
    }

    /// Shows one entry of a matrix.
    pub fn entry(mut self, row: usize, column: usize) -> Self {
        self.0.options.component = Some(Component::Entry([row, column]));
        self
    }

    /// Shows the imaginary part, and not the real one.
    pub fn imaginary(mut self) -> Self {
        self.0.options.part = Part::Imaginary;
        self
    }

    /// Shows the absolute value, which for a complex field is its amplitude.
    pub fn modulus(mut self) -> Self {
        self.0.options.part = Part::Modulus;
        self
    }

    /// Fixes the ends of the colour bar. Values beyond them have the colours of the ends.
    pub fn range(mut self, low: f64, high: f64) -> Self {
        self.0.options.range = Some([low, high]);
        self
    }

    /// Chooses the colours. The default is [`ColourMap::BlueRed`] if the values reach at least a
    /// quarter as far to one side of zero as to the other, and otherwise [`ColourMap::Viridis`].
    pub fn colour_map(mut self, map: ColourMap) -> Self {
        self.0.options.colour_map = Some(map);
        self
    }

    /// Draws up to 1000 contours, which divide the colour bar evenly.
    pub fn contours(mut self, count: usize) -> Self {
        self.0.options.contours = Some(Contours::Count(count));
        self
    }

    /// Draws the contours of these values.
    pub fn contours_at(mut self, values: &[f64]) -> Self {
        self.0.options.contours = Some(Contours::At(values.to_vec()));
        self
    }

    /// Shows or hides the edges of the cells. By default a mesh has them and a function does not.
    pub fn edges(mut self, shown: bool) -> Self {
        self.0.options.edges = Some(shown);
        self
    }

    /// Colours the groups of a mesh and lists their names. Where they overlap, the smallest shows.
    ///
    /// The surface of a solid shows the groups of cells if there are several, and otherwise those
    /// of facets. Any other picture shows both.
    pub fn regions(mut self) -> Self {
        self.0.options.regions = true;
        self
    }

    /// Colours the groups of facets only, and lists their names.
    pub fn boundaries(mut self) -> Self {
        self.0.options.boundaries = true;
        self
    }

    /// Draws the arrows of a vector function on the same mesh, or of a mixed one's first field.
    pub fn arrows<const D: usize, K, T: Number>(mut self, vectors: &Function<D, K, T>) -> Self {
        self.0.options.arrows = Arrows::Of(Field::all_of(vectors).swap_remove(0));
        self
    }

    /// Hides the arrows of a vector field.
    pub fn no_arrows(mut self) -> Self {
        self.0.options.arrows = Arrows::Hidden;
        self
    }

    /// Moves each point by a vector function on the same mesh, or by a mixed one's first field.
    /// A scalar lifts a plane mesh into a surface.
    ///
    /// The displacement is scaled so that it shows, and the picture states the factor.
    pub fn warp<const D: usize, K, T: Number>(mut self, displacement: &Function<D, K, T>) -> Self {
        self.0.options.warp = Some(Field::all_of(displacement).swap_remove(0));
        self
    }

    /// Fixes the factor of [`warp`](Self::warp); 1 gives the true shape.
    pub fn warp_scale(mut self, factor: f64) -> Self {
        self.0.options.warp_scale = Some(factor);
        self
    }

    /// Draws only these cells, to look closely or to cut a solid open.
    pub fn only(mut self, cells: &Cells) -> Self {
        self.0.options.only = Some(cells.clone());
        self
    }

    /// Adds the cut of a solid by a plane, in place of its surface. A single cut is seen face on,
    /// unless a [`view`](Self::view) is given.
    pub fn slice(mut self, point: [f64; 3], normal: [f64; 3]) -> Self {
        let point = Some(point);
        self.0.options.slices.push(Slice { point, normal });
        self
    }

    /// Like [`slice`](Self::slice), through the middle of the solid.
    pub fn slice_middle(mut self, normal: [f64; 3]) -> Self {
        self.0.options.slices.push(Slice {
            point: None,
            normal,
        });
        self
    }

    /// Looks from this direction, in degrees: `azimuth` from the x axis towards the y axis, and
    /// `elevation` towards the z axis. The default in space is (−55, 25).
    pub fn view(mut self, azimuth: f64, elevation: f64) -> Self {
        self.0.options.view = Some([azimuth, elevation]);
        self
    }

    /// Writes the picture as `.png`, `.svg` or `.html`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        output::write(
            path.as_ref(),
            &|| self.to_image(),
            &|| self.to_svg(),
            &|| self.to_html(),
        )
    }

    /// The pixels of the picture.
    pub fn to_image(&self) -> Result<Image, PlotError> {
        Ok(self.draw(view::Medium::Pixels)?.to_image())
    }

    /// The picture as SVG.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        Ok(self.draw(view::Medium::Paths)?.to_svg())
    }

    /// A page that needs no other file, in which the model can be turned, moved and zoomed.
    pub fn to_html(&self) -> Result<String, PlotError> {
        let subject = self.0.subject()?;
        match subject.graphed() {
            Some(quantity) => graph::chart(&subject, quantity)?.to_html(),
            None => Ok(page::viewer(&Model::new(&subject)?)),
        }
    }

    /// Shows the picture in a Jupyter notebook. evcxr calls this on the last value of a cell.
    pub fn evcxr_display(&self) {
        output::display(self.to_image());
    }

    fn draw(&self, medium: view::Medium) -> Result<Drawing, PlotError> {
        let subject = self.0.subject()?;
        match subject.graphed() {
            Some(quantity) => graph::chart(&subject, quantity)?.draw(),
            None => Ok(view::draw(&Model::new(&subject)?, medium)),
        }
    }
}

impl fmt::Debug for Plot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plot")
            .field("title", &self.0.options.title)
            .field("cells", &self.0.mesh.cell_count())
            .field("fields", &self.0.fields.len())
            .finish_non_exhaustive()
    }
}
