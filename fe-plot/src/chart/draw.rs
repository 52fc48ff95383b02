//! The layout of a chart.

use super::slope::Triangle;
use super::{Chart, Scale, Series, Style, curve};
use crate::axis::{self, Axis, TICK_SPACING};
use crate::colour::{MUTED, category};
use crate::drawing::{Anchor, Drawing, Path, Point, Rect};
use crate::error::{PlotError, Result, check_range, check_size};
use crate::legend;
use crate::ticks::{Ticks, fraction, is_wide, number};
use crate::vector::Bounds;

const WIDTH: f64 = 1.8;

impl Chart {
    pub(crate) fn draw(&self) -> Result<Drawing> {
        self.check()?;
        let series = self.series.iter().map(|series| self.points_of(series));
        let series = series.collect::<Result<Vec<_>>>()?;
        let data = || series.iter().flatten().flatten().map(|&[x, y]| [x, y, 0.0]);
        if data().next().is_none() {
            return Err(PlotError::NoPoints);
        }
        let [width, height, _] = Bounds::of(data()).sides();
        let triangle = |&order: &f64| Triangle::beside(order, &series, [width, height]);
        let triangles: Vec<_> = self.slopes.iter().filter_map(triangle).collect();
        let corners = triangles.iter().flat_map(|triangle| triangle.corners);
        let bounds = Bounds::of(data().chain(corners.map(|[x, y]| [x, y - 0.03 * height, 0.0])));
        let ranges = [0, 1].map(|a| self.scales[a].ends([bounds.low[a], bounds.high[a]]));
        // The bound keeps a point that lies far outside a given range finite.
        let place = |p: Point| [0, 1].map(|a| fraction(p[a], ranges[a]).clamp(-1e12, 1e12));

        let named: Vec<_> = (0..series.len())
            .filter(|&k| !self.series[k].name.is_empty())
            .collect();
        let names: Vec<_> = named
            .iter()
            .map(|&k| self.series[k].name.as_str())
            .collect();
        let (right, top) = (
            legend::list_width(&names).max(32.0),
            axis::top_margin(&self.title),
        );
        let size = self
            .size
            .unwrap_or([700 + right as usize, 440 + top as usize]);
        let axis = |a: usize, length: f64| self.scales[a].axis(ranges[a], length / TICK_SPACING[a]);
        let y = axis(1, size[1] as f64 - top - 54.0);
        let width = (size[0] as f64 - y.left_margin() - right).max(20.0);
        let x = axis(0, width);
        let height = (size[1] as f64 - top - x.bottom_margin()).max(20.0);
        let frame = Rect::new([y.left_margin(), top], [width, height]);

        let (mut drawing, axes) = (Drawing::new(size), [x, y]);
        axis::grid(&mut drawing, frame, &axes);
        axis::frame(&mut drawing, frame, &axes);
        axis::title(&mut drawing, frame, &self.title);
        for triangle in &triangles {
            draw_triangle(
                &mut drawing,
                frame,
                triangle.order,
                triangle.corners.map(place),
            );
        }
        for (index, points) in series.iter().enumerate() {
            let style = self.series[index].style;
            let (mut lines, mut marks) = (Vec::new(), Vec::new());
            for run in points.split(Option::is_none) {
                let run: Vec<_> = run.iter().flatten().map(|&point| place(point)).collect();
                lines.extend(curve::visible(&run, frame));
                // A point between two gaps has no line to show it.
                if run.len() == 1 || matches!(style, Style::Points | Style::Marked) {
                    let framed = run.iter().filter(|&&point| curve::is_framed(point));
                    marks.extend(framed.map(|&[x, y]| frame.at(x, y)));
                }
            }
            draw_series(&mut drawing, index, style, lines, &marks);
        }
        let symbols = legend::list(&mut drawing, frame.at(1.0, 1.0), &names);
        for (&index, [x, y]) in named.iter().zip(symbols) {
            let style = self.series[index].style;
            let marks = [[x, y]];
            let marks = &marks[..usize::from(matches!(style, Style::Points | Style::Marked))];
            let line = vec![[x - 12.0, y], [x + 12.0, y]];
            draw_series(&mut drawing, index, style, vec![line], marks);
        }
        Ok(drawing)
    }

    fn check(&self) -> Result<()> {
        check_size(self.size)?;
        for (scale, option) in self.scales.iter().zip(["x_range", "y_range"]) {
            check_range(option, scale.range)?;
            if let Some(range) = scale.range.filter(|range| scale.is_log && range[0] <= 0.0) {
                return Err(PlotError::invalid(
                    option,
                    &range,
                    "positive ends on a logarithmic axis",
                ));
            }
        }
        if let Some(order) = self
            .slopes
            .iter()
            .find(|order| order.is_nan() || order.abs() > 1e3)
        {
            return Err(PlotError::invalid(
                "slope",
                order,
                "an order between −1000 and 1000",
            ));
        }
        if !self.slopes.is_empty() && !self.scales.iter().all(|scale| scale.is_log) {
            return Err(PlotError::Inapplicable {
                option: "slope",
                subject: "a chart with `log_log` axes",
            });
        }
        Ok(())
    }

    /// The points of a series, as logarithms where the axis is logarithmic; `None` at a gap.
    fn points_of(&self, series: &Series) -> Result<Vec<Option<Point>>> {
        if series.x.len() != series.y.len() {
            return Err(PlotError::Lengths {
                series: series.name.clone(),
                x: series.x.len(),
                y: series.y.len(),
            });
        }
        let point = |index: usize| {
            let Some(y) = series.y[index] else {
                return Ok(None);
            };
            let mut point = [series.x[index], y];
            for (value, _) in point
                .iter_mut()
                .zip(&self.scales)
                .filter(|(_, scale)| scale.is_log)
            {
                if *value < 0.0 && value.is_finite() {
                    return Err(PlotError::NegativeOnLogAxis {
                        series: series.name.clone(),
                        index,
                        value: *value,
                    });
                }
                *value = value.log10();
            }
            Ok(point.iter().all(|value| value.is_finite()).then_some(point))
        };
        (0..series.x.len()).map(point).collect()
    }
}

impl Scale {
    /// The ends of the axis, for data between these.
    fn ends(&self, data @ [low, high]: [f64; 2]) -> [f64; 2] {
        let margin = match (self.range, self.is_log) {
            (Some(range), true) => return range.map(f64::log10),
            (Some(range), false) => return range,
            (None, true) if high - low < 1e-9 => 0.5,
            _ if is_wide(data) => 0.04 * high - 0.04 * low,
            _ if low.abs() < 1e-290 => 1.0,
            _ => 0.1 * low.abs(),
        };
        [(low - margin).max(f64::MIN), (high + margin).min(f64::MAX)]
    }

    fn axis(&self, ends: [f64; 2], count: f64) -> Axis {
        let ticks = if self.is_log {
            Ticks::logarithmic
        } else {
            Ticks::linear
        };
        Axis {
            ticks: ticks(ends, count),
            label: self.label.clone(),
        }
    }
}

fn draw_series(
    drawing: &mut Drawing,
    index: usize,
    style: Style,
    lines: Vec<Path>,
    marks: &[Point],
) {
    let colour = category(index);
    match style {
        Style::Points => {}
        Style::Dashed => drawing.stroke(
            lines.iter().flat_map(curve::dashes).collect(),
            colour,
            WIDTH,
        ),
        Style::Line | Style::Marked => drawing.stroke(lines, colour, WIDTH),
    }
    drawing.fill(
        marks.iter().map(|&at| curve::marker(index, at)).collect(),
        colour,
    );
}

fn draw_triangle(drawing: &mut Drawing, frame: Rect, order: f64, corners: [Point; 3]) {
    let ring = [corners[0], corners[1], corners[2], corners[0]];
    drawing.stroke(curve::visible(&ring, frame), MUTED, 1.0);
    if corners.into_iter().all(curve::is_framed) {
        let [low, right, high] = corners.map(|[x, y]| frame.at(x, y));
        let (shift, anchor) = match right[0] > low[0] {
            true => (5.0, Anchor::Start),
            false => (-5.0, Anchor::End),
        };
        let at = [right[0] + shift, 0.5 * (right[1] + high[1])];
        drawing.text(at, &number(order, 3), anchor).colour = MUTED;
        drawing
            .text(
                [0.5 * (low[0] + right[0]), low[1] + 10.0],
                "1",
                Anchor::Middle,
            )
            .colour = MUTED;
    }
}
