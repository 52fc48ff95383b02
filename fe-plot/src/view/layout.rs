//! Where the model lies in its picture, and what stands round it.

use crate::axis::{self, Axis, TICK_SPACING};
use crate::camera::{Camera, Projection};
use crate::colour::MUTED;
use crate::drawing::{Anchor, Drawing, Point, Rect, text_width};
use crate::model::{EXTENT, Model};
use crate::ticks::Ticks;
use crate::vector::{Bounds, Vector};

const NAMES: [&str; 3] = ["x", "y", "z"];
/// The pixels between the model and its frame.
const PADDING: f64 = 12.0;
/// The height of the line of notes.
const NOTES: f64 = 22.0;

pub struct Layout {
    pub size: [usize; 2],
    pub frame: Rect,
    pub projection: Projection,
    /// Those of the frame, if the model is flat and square to the axes.
    axes: Option<[Axis; 2]>,
    /// The height of the legend.
    height: f64,
}

impl Layout {
    /// `seen` holds all that the camera sees.
    pub fn new(model: &Model, seen: Bounds) -> Self {
        // The margins depend on the labels, which depend on the frame: a second round settles them.
        let first = Self::within(model, seen, [70.0, 54.0], 400.0);
        let margins = match &first.axes {
            Some([x, y]) => [y.left_margin(), x.bottom_margin()],
            None => [70.0, 20.0],
        };
        Self::within(model, seen, margins, first.height)
    }

    fn within(model: &Model, seen: Bounds, [left, below]: [f64; 2], height: f64) -> Self {
        let (top, right) = (
            axis::top_margin(&model.title),
            model.legend.width(height).max(30.0),
        );
        let below = below + if model.notes.is_empty() { 0.0 } else { NOTES };
        let room = match model.size {
            Some([width, height]) => [width as f64 - left - right, height as f64 - top - below],
            None => [EXTENT, 0.8 * EXTENT],
        };
        let room = room.map(|side| side.max(2.0 * PADDING + 8.0));
        let sides = seen.sides();
        let fit = |a: usize| (room[a] - 2.0 * PADDING) / sides[a].max(1e-9);
        let scale = fit(0).min(fit(1));
        let framed = [0, 1].map(|a| (sides[a] * scale + 2.0 * PADDING).round());
        let least = if model.is_flat { 0.0 } else { 120.0 };
        let height = framed[1].max(model.legend.height().max(least).min(room[1]));
        let room = if model.size.is_some() {
            room
        } else {
            [framed[0].max(240.0), height]
        };
        let corner = [
            left + 0.5 * (room[0] - framed[0]),
            top + 0.5 * (room[1] - framed[1]),
        ];
        let size = [left + room[0] + right, top + room[1] + below].map(|side| side as usize);

        let projection = Projection {
            camera: model.camera,
            centre: seen.centre(),
            scale,
            size: framed,
        };
        let axis = |a: usize, axis: usize| {
            if axis >= model.space_dim {
                return Axis::default();
            }
            let local = [-0.5, 0.5].map(|side| projection.centre[a] + side * framed[a] / scale);
            let ends = local.map(|x| model.units.centre[axis] + x * model.units.size);
            let mut ticks = Ticks::linear(ends, framed[a] / TICK_SPACING[a]);
            // A frame too narrow for its labels keeps the one nearest its middle.
            if framed[a] < [24.0, 14.0][a] * ticks.major.len() as f64 {
                ticks.major = vec![ticks.major.swap_remove(ticks.major.len() / 2)];
            }
            Axis {
                ticks,
                label: NAMES[axis].to_owned(),
            }
        };
        let axes = model.camera.axes().filter(|_| model.is_flat);
        Self {
            size: model.size.unwrap_or(size),
            frame: Rect::new(corner, framed),
            projection,
            axes: axes.map(|[across, up]| [axis(0, across), axis(1, up)]),
            height,
        }
    }

    /// A point in the pixels of the frame, in those of the picture.
    pub fn place(&self, [x, y, _]: Vector) -> Point {
        [self.frame.left + x, self.frame.top + y]
    }

    /// Draws all but the model.
    pub fn furnish(&self, model: &Model, notes: &[String], drawing: &mut Drawing) {
        let [right, middle] = self.frame.at(1.0, 0.5);
        let top = (middle - 0.5 * self.height).round();
        let tall = Rect::new([self.frame.left, top], [self.frame.width, self.height]);
        axis::title(drawing, tall, &model.title);
        model.legend.draw(drawing, [right, top], self.height);
        match &self.axes {
            Some(axes) => axis::frame(drawing, self.frame, axes),
            None => triad(drawing, model.camera, [44.0, self.size[1] as f64 - 46.0]),
        }
        let [x, y] = self.size.map(|side| side as f64 - 14.0);
        let notes = notes.join(" · ");
        let size = (12.0 * (x - 8.0) / text_width(&notes, 12.0)).min(12.0);
        let notes = drawing.text([x, y], &notes, Anchor::End);
        (notes.size, notes.colour) = (size, MUTED);
    }
}

/// The directions of the axes.
fn triad(drawing: &mut Drawing, camera: Camera, origin: Point) {
    const COLOURS: [[u8; 4]; 3] = [[200, 60, 50, 255], [50, 140, 60, 255], [50, 100, 200, 255]];
    for axis in 0..3 {
        let (x, y) = (camera.right[axis], -camera.up[axis]);
        let length = x.hypot(y);
        if length > 0.1 {
            let at = |reach: f64| [origin[0] + reach * x, origin[1] + reach * y];
            drawing.stroke(vec![vec![origin, at(26.0)]], COLOURS[axis], 1.6);
            drawing
                .text(at(26.0 + 8.0 / length), NAMES[axis], Anchor::Middle)
                .colour = COLOURS[axis];
        }
    }
}
