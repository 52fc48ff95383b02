//! A model as seen from its camera, in flat shapes.

mod bands;
mod depth;
mod layout;

use crate::colour::{Colour, INK, WHITE, with_opacity};
use crate::drawing::{Drawing, Path, Shape};
use crate::model::{Arrow, Layer, Line, Model, Role};
use crate::vector::{Bounds, Vector, add_scaled};
use depth::Depth;
use layout::Layout;

/// What a drawing is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Pixels,
    /// Flat surfaces become paths too.
    Paths,
}

pub fn draw(model: &Model, medium: Medium) -> Drawing {
    let is_drawn =
        |layer: &&Layer| !(layer.role == Role::Context && model.is_flat && model.is_slice);
    let (context, others): (Vec<_>, Vec<_>) = model
        .layers
        .iter()
        .filter(is_drawn)
        .partition(|layer| layer.role == Role::Context);
    let ends = context
        .iter()
        .flat_map(|layer| &layer.lines)
        .flat_map(|line| line.ends);
    let seen = model
        .points
        .iter()
        .copied()
        .chain(ends)
        .map(|x| model.camera.see(x));
    let layout = Layout::new(model, Bounds::of(seen));
    let projection = layout.projection;
    // Edges this close would only blacken the surface.
    let is_crowded =
        |layer: &&Layer| matches!(layer.role, Role::Edges(gap) if gap * projection.scale < 1.5);
    let (crowded, others): (Vec<_>, Vec<_>) = others.into_iter().partition(is_crowded);
    let remark = crowded
        .first()
        .map(|_| "cells too small to draw".to_owned());
    let notes: Vec<_> = model.notes.iter().cloned().chain(remark).collect();

    let fills = (model.is_flat && medium == Medium::Paths)
        .then(|| bands::fills(model, &|x| layout.place(projection.apply(x))))
        .flatten();
    let depth =
        (fills.is_none() && !model.triangles.is_empty()).then(|| Depth::new(model, projection));
    let mut painter = Painter {
        drawing: Drawing::new(layout.size),
        layout: &layout,
        depth: depth.as_ref().filter(|_| !model.is_flat),
    };
    let (under, over) = if model.is_flat {
        (&context[..], &[][..])
    } else {
        (&[][..], &context[..])
    };
    under.iter().for_each(|layer| painter.layer(layer));
    painter.drawing.shapes.extend(fills.into_iter().flatten());
    if let Some(depth) = &depth {
        let (rect, image) = (layout.frame, depth.image());
        painter.drawing.shapes.push(Shape::Image { rect, image });
    }
    over.iter()
        .chain(&others)
        .for_each(|layer| painter.layer(layer));
    painter.arrows(&model.arrows);
    layout.furnish(model, &notes, &mut painter.drawing);
    painter.drawing
}

struct Painter<'a> {
    drawing: Drawing,
    layout: &'a Layout,
    /// `None` if nothing is hidden.
    depth: Option<&'a Depth<'a>>,
}

impl Painter<'_> {
    fn layer(&mut self, layer: &Layer) {
        let projection = self.layout.projection;
        let mut width = layer.width;
        if let Role::Edges(spacing) = layer.role {
            width *= (spacing * projection.scale / 14.0).clamp(0.25, 1.0);
        }
        let project = |line: &Line| (line.ends.map(|x| projection.apply(x)), line.colour);
        let mut lines: Vec<_> = layer.lines.iter().map(project).collect();
        match layer.role {
            Role::Rods => {
                lines.sort_by(|a, b| (a.0[0][2] + a.0[1][2]).total_cmp(&(b.0[0][2] + b.0[1][2])))
            }
            _ => lines.sort_by_key(|line| line.1),
        }
        for run in lines.chunk_by(|a, b| a.1 == b.1) {
            self.lines(run, width);
        }
    }

    /// Draws the visible parts of lines of one colour.
    fn lines(&mut self, lines: &[([Vector; 2], Colour)], width: f64) {
        let mut paths: Vec<Path> = Vec::new();
        let mut add = |ends: [Vector; 2]| {
            let [a, b] = ends.map(|end| self.layout.place(end));
            match paths.last_mut() {
                Some(path) if path.last() == Some(&a) => path.push(b),
                _ => paths.push(vec![a, b]),
            }
        };
        for &(ends, _) in lines {
            match self.depth {
                Some(depth) => depth.clip(ends, &mut add),
                None => add(ends),
            }
        }
        self.drawing.stroke(paths, lines[0].1, width);
    }

    /// Draws each arrow whole if its middle shows. White with a dark rim shows on any colour.
    fn arrows(&mut self, arrows: &[Arrow]) {
        let projection = self.layout.projection;
        let shows = |arrow: &&Arrow| {
            self.depth
                .is_none_or(|depth| depth.shows(projection.apply(arrow.at)))
        };
        let outline = |arrow: &Arrow| {
            let [tail, tip] = [-0.5, 0.5].map(|t| {
                self.layout
                    .place(projection.apply(add_scaled(arrow.at, t, arrow.vector)))
            });
            let (x, y) = (tip[0] - tail[0], tip[1] - tail[1]);
            let length = x.hypot(y);
            let head = (0.5 * length).min(8.0) / length;
            let (neck, shaft, barb) = (1.0 - head, 0.11 * head, 0.42 * head);
            let corners = [
                (0.0, shaft),
                (neck, shaft),
                (neck, barb),
                (1.0, 0.0),
                (neck, -barb),
                (neck, -shaft),
                (0.0, -shaft),
                (0.0, shaft),
            ];
            let place = |(s, t): (f64, f64)| [tail[0] + s * x - t * y, tail[1] + s * y + t * x];
            (length > 2.0).then(|| corners.map(place).to_vec())
        };
        let paths: Vec<_> = arrows.iter().filter(shows).filter_map(outline).collect();
        self.drawing
            .stroke(paths.clone(), with_opacity(INK, 0.75), 1.5);
        self.drawing.fill(paths, WHITE);
    }
}
