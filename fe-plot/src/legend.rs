//! What colours mean: a bar of values, or a list of names.

use crate::axis::{Axis, TICK_SPACING};
use crate::colour::{Colour, MUTED, Palette, contrast};
use crate::drawing::{Anchor, Drawing, Image, Point, Rect, Shape, TEXT, shorten, text_width};
use crate::ticks::{Ticks, is_wide};

/// The height of an entry in a list.
pub const ROW: f64 = 21.0;
/// The room between a frame and its legend.
const GAP: f64 = 20.0;
const BAR: f64 = 16.0;
const SYMBOL: f64 = 32.0;
const LONGEST_NAME: f64 = 240.0;

/// A colour bar.
pub struct Bar {
    pub palette: Palette,
    /// Both ends are the same for a constant.
    pub range: [f64; 2],
    pub label: String,
    /// The levels of the contours, from 0 to 1.
    pub contours: Vec<f64>,
}

impl Bar {
    fn axis(&self, height: f64) -> Axis {
        Axis {
            ticks: Ticks::linear(self.range, (height / TICK_SPACING[1]).max(4.0)),
            label: self.label.clone(),
        }
    }

    pub fn width(&self, height: f64) -> f64 {
        let axis = self.axis(height);
        let note = text_width(&axis.ticks.note, TEXT) + 8.0;
        (GAP + note.max(BAR + axis.left_margin())).ceil()
    }

    /// Draws the bar to the right of a point, which is level with its top.
    pub fn draw(&self, drawing: &mut Drawing, [left, top]: Point, height: f64) {
        let rect = Rect::new([left + GAP, top], [BAR, height]);
        let mut image = Image::blank([BAR as usize, rect.height as usize]);
        for (row, pixels) in image.pixels.chunks_exact_mut(BAR as usize).enumerate() {
            let level = 1.0 - (row as f64 + 0.5) / rect.height;
            pixels.fill(
                self.palette
                    .at(if is_wide(self.range) { level } else { 0.5 }),
            );
        }
        drawing.shapes.push(Shape::Image { rect, image });
        for &level in self
            .contours
            .iter()
            .filter(|level| (0.0..=1.0).contains(*level))
        {
            let line = vec![rect.at(0.0, level), rect.at(1.0, level)];
            drawing.hairlines(vec![line], contrast(self.palette.at(level)));
        }
        let (axis, mut lines) = (self.axis(height), vec![rect.ring()]);
        for (level, label) in &axis.ticks.major {
            let [x, y] = rect.at(1.0, *level);
            lines.push(vec![[x, y], [x + 4.0, y]]);
            drawing.text([x + 8.0, y], label, Anchor::Start);
        }
        drawing.hairlines(lines, MUTED);
        drawing.text([rect.left, top - 14.0], &axis.ticks.note, Anchor::Start);
        let [x, y] = rect.at(1.0, 0.5);
        let label = drawing.text(
            [x + axis.tick_width() + 25.0, y],
            &self.label,
            Anchor::Middle,
        );
        label.is_turned = self.label.chars().count() > 1;
    }
}

/// The room that a list of names takes.
pub fn list_width(names: &[&str]) -> f64 {
    let width = |name: &&str| GAP + SYMBOL + text_width(name, TEXT).min(LONGEST_NAME) + 14.0;
    names.iter().map(width).fold(0.0, f64::max).ceil()
}

/// Writes as many names as fit to the right of a point, and returns the centres of their symbols.
pub fn list(drawing: &mut Drawing, [left, top]: Point, names: &[&str]) -> Vec<Point> {
    let rows = (((drawing.size[1] as f64 - top - 4.0) / ROW) as usize).max(1);
    let shown = if names.len() > rows {
        rows - 1
    } else {
        names.len()
    };
    let y = |row: usize| top + ROW * (row as f64 + 0.5);
    for (row, name) in names[..shown].iter().enumerate() {
        let name = shorten(name, LONGEST_NAME);
        drawing.text([left + GAP + SYMBOL, y(row)], &name, Anchor::Start);
    }
    if shown < names.len() {
        let rest = format!("+ {} more", names.len() - shown);
        drawing
            .text([left + GAP, y(shown)], &rest, Anchor::Start)
            .colour = MUTED;
    }
    (0..shown).map(|row| [left + GAP + 12.0, y(row)]).collect()
}

/// A named group of cells or facets.
pub struct Entry {
    pub name: String,
    pub colour: Colour,
    pub is_line: bool,
}

/// All that stands to the right of a model.
#[derive(Default)]
pub struct Legend {
    pub bar: Option<Bar>,
    pub entries: Vec<Entry>,
}

impl Legend {
    fn names(&self) -> Vec<&str> {
        self.entries
            .iter()
            .map(|entry| entry.name.as_str())
            .collect()
    }

    pub fn width(&self, height: f64) -> f64 {
        self.bar.as_ref().map_or(0.0, |bar| bar.width(height)) + list_width(&self.names())
    }

    /// The height that it would like to have.
    pub fn height(&self) -> f64 {
        (ROW * self.entries.len() as f64).max(if self.bar.is_some() { 170.0 } else { 0.0 })
    }

    pub fn draw(&self, drawing: &mut Drawing, [mut left, top]: Point, height: f64) {
        if let Some(bar) = &self.bar {
            bar.draw(drawing, [left, top], height);
            left += bar.width(height);
        }
        let symbols = list(drawing, [left, top], &self.names());
        for (entry, [x, y]) in self.entries.iter().zip(symbols) {
            if entry.is_line {
                drawing.stroke(vec![vec![[x - 10.0, y], [x + 10.0, y]]], entry.colour, 3.5);
            } else {
                let ring = Rect::new([x - 11.0, y - 7.0], [22.0, 13.0]).ring();
                drawing.fill(vec![ring.clone()], entry.colour);
                drawing.hairlines(vec![ring], MUTED);
            }
        }
    }
}
