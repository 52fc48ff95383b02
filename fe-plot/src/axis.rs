//! The frame around a picture, with its ticks, labels and title.

use crate::colour::{GRID, INK, MUTED};
use crate::drawing::{Anchor, Drawing, Rect, TEXT, text_width};
use crate::ticks::Ticks;

/// The pixels between labelled ticks, across and up.
pub const TICK_SPACING: [f64; 2] = [95.0, 62.0];

/// One side of a frame.
#[derive(Default)]
pub struct Axis {
    pub ticks: Ticks,
    pub label: String,
}

impl Axis {
    /// The width of the widest label of a tick.
    pub fn tick_width(&self) -> f64 {
        let labels = self.ticks.major.iter();
        labels
            .map(|(_, label)| text_width(label, TEXT))
            .fold(0.0, f64::max)
    }

    /// The room that it takes to the left of a frame.
    pub fn left_margin(&self) -> f64 {
        (self.tick_width() + if self.label.is_empty() { 22.0 } else { 44.0 }).ceil()
    }

    /// The room that it takes below a frame.
    pub fn bottom_margin(&self) -> f64 {
        if self.label.is_empty() && self.ticks.note.is_empty() {
            34.0
        } else {
            54.0
        }
    }
}

/// The room above a frame.
pub fn top_margin(title: &str) -> f64 {
    if title.is_empty() { 28.0 } else { 56.0 }
}

/// Writes a title above a frame, smaller if it would not fit the picture.
pub fn title(drawing: &mut Drawing, frame: Rect, title: &str) {
    let room = drawing.size[0] as f64 - 16.0;
    let size = (17.0 * room / text_width(title, 17.0)).clamp(8.0, 17.0);
    let half = (0.5 * text_width(title, size)).min(0.5 * room);
    let x = frame.at(0.5, 0.0)[0].min(room + 8.0 - half).max(8.0 + half);
    drawing
        .text([x, frame.top - 32.0], title, Anchor::Middle)
        .size = size;
}

/// Rules a frame at the ticks.
pub fn grid(drawing: &mut Drawing, frame: Rect, [x, y]: &[Axis; 2]) {
    let upright = x
        .ticks
        .major
        .iter()
        .map(|&(t, _)| vec![frame.at(t, 0.0), frame.at(t, 1.0)]);
    let level = y
        .ticks
        .major
        .iter()
        .map(|&(t, _)| vec![frame.at(0.0, t), frame.at(1.0, t)]);
    drawing.hairlines(upright.chain(level).collect(), GRID);
}

/// Draws a frame with ticks and labels below it and to its left.
pub fn frame(drawing: &mut Drawing, frame: Rect, [x, y]: &[Axis; 2]) {
    let mut lines = vec![frame.ring()];
    let below = |t, length| {
        let [x, y] = frame.at(t, 0.0);
        vec![[x, y], [x, y + length]]
    };
    let beside = |t, length| {
        let [x, y] = frame.at(0.0, t);
        vec![[x, y], [x - length, y]]
    };
    lines.extend(x.ticks.minor.iter().map(|&t| below(t, 2.0)));
    lines.extend(y.ticks.minor.iter().map(|&t| beside(t, 2.0)));
    for (t, label) in &x.ticks.major {
        lines.push(below(*t, 5.0));
        drawing.text(below(*t, 17.0)[1], label, Anchor::Middle);
    }
    for (t, label) in &y.ticks.major {
        lines.push(beside(*t, 5.0));
        drawing.text(beside(*t, 9.0)[1], label, Anchor::End);
    }
    drawing.hairlines(lines, MUTED);
    drawing
        .text(below(0.5, 38.0)[1], &x.label, Anchor::Middle)
        .colour = INK;
    drawing.text(below(1.0, 38.0)[1], &x.ticks.note, Anchor::End);
    drawing.text([frame.left, frame.top - 11.0], &y.ticks.note, Anchor::Start);
    let label = drawing.text(
        beside(0.5, y.tick_width() + 26.0)[1],
        &y.label,
        Anchor::Middle,
    );
    label.is_turned = y.label.chars().count() > 1;
}
