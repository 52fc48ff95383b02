//! Line plots of plain numbers.

mod curve;
mod draw;
mod slope;

use std::path::Path;

use crate::drawing::Image;
use crate::error::PlotError;
use crate::output;

/// A line plot of named series: probes, histories, convergence.
///
/// The ordinates of a series are `f64` or `Option<f64>`. A point that is `None` or not finite, or
/// zero on a logarithmic axis, leaves a gap. Series with an empty name stay out of the legend.
/// Mistakes are reported when the chart is drawn.
#[derive(Clone, Debug, Default)]
#[must_use = "a chart is drawn only by `write` and its like"]
pub struct Chart {
    title: String,
    size: Option<[usize; 2]>,
    scales: [Scale; 2],
    series: Vec<Series>,
    slopes: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
struct Scale {
    label: String,
    is_log: bool,
    range: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    x: Vec<f64>,
    y: Vec<Option<f64>>,
    style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Line,
    Dashed,
    Points,
    Marked,
}

impl Chart {
    /// An empty chart with linear axes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a series as a line.
    pub fn line(self, name: &str, x: &[f64], y: &[impl Copy + Into<Option<f64>>]) -> Self {
        self.add(name, x, y, Style::Line)
    }

    /// Adds a series as a dashed line.
    pub fn dashed(self, name: &str, x: &[f64], y: &[impl Copy + Into<Option<f64>>]) -> Self {
        self.add(name, x, y, Style::Dashed)
    }

    /// Adds a series as markers.
    pub fn points(self, name: &str, x: &[f64], y: &[impl Copy + Into<Option<f64>>]) -> Self {
        self.add(name, x, y, Style::Points)
    }

    /// Adds a series as markers joined by a line.
    pub fn marked(self, name: &str, x: &[f64], y: &[impl Copy + Into<Option<f64>>]) -> Self {
        self.add(name, x, y, Style::Marked)
    }

    fn add(
        mut self,
        name: &str,
        x: &[f64],
        y: &[impl Copy + Into<Option<f64>>],
        style: Style,
    ) -> Self {
        self.series.push(Series {
            name: name.to_owned(),
            x: x.to_vec(),
            y: y.iter().map(|&y| y.into()).collect(),
            style,
        });
        self
    }

    /// Adds the triangle of y ∝ x^`order`, under the end of the series whose slope is nearest.
    /// Both axes must be logarithmic.
    pub fn slope(mut self, order: f64) -> Self {
        self.slopes.push(order);
        self
    }

    /// Sets the text above the chart.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Names the horizontal and the vertical axis.
    pub fn labels(mut self, x: impl Into<String>, y: impl Into<String>) -> Self {
        (self.scales[0].label, self.scales[1].label) = (x.into(), y.into());
        self
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.scales[0].is_log = true;
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.scales[1].is_log = true;
        self
    }

    /// Makes both axes logarithmic.
    pub fn log_log(self) -> Self {
        self.log_x().log_y()
    }

    /// Fixes the ends of the horizontal axis.
    pub fn x_range(mut self, low: f64, high: f64) -> Self {
        self.scales[0].range = Some([low, high]);
        self
    }

    /// Fixes the ends of the vertical axis.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.scales[1].range = Some([low, high]);
        self
    }

    /// Sets the size in pixels, from 200 to 8000 each way.
    pub fn size(mut self, width: usize, height: usize) -> Self {
        self.size = Some([width, height]);
        self
    }

    /// Writes the chart as `.png`, `.svg` or `.html`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        output::write(
            path.as_ref(),
            &|| self.to_image(),
            &|| self.to_svg(),
            &|| self.to_html(),
        )
    }

    /// The pixels of the chart.
    pub fn to_image(&self) -> Result<Image, PlotError> {
        Ok(self.draw()?.to_image())
    }

    /// The chart as SVG.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        Ok(self.draw()?.to_svg())
    }

    /// A page that holds the chart.
    pub fn to_html(&self) -> Result<String, PlotError> {
        Ok(crate::page::still(&self.title, &self.draw()?))
    }

    /// Shows the chart in a Jupyter notebook. evcxr calls this on the last value of a cell.
    pub fn evcxr_display(&self) {
        output::display(self.to_image());
    }
}
