//! The scale of colours, and contours.

use super::Line;
use crate::colour::{ColourMap, Palette, contrast};
use crate::field::Quantity;
use crate::legend::Bar;
use crate::request::Contours;
use crate::scene::Scene;
use crate::subject::Subject;
use crate::ticks::{fraction, is_wide, number};
use crate::vector::between;

/// The bar for some values, and a note of their extremes.
pub fn bar(subject: &Subject, quantity: Quantity, values: &[f64]) -> (Bar, String) {
    let (options, noise) = (subject.options, quantity.field.noise());
    let extremes = values
        .iter()
        .fold([f64::MAX, f64::MIN], |[a, b], v| [v.min(a), v.max(b)]);
    let noise = noise.max(1e-13 * extremes[0].abs().max(extremes[1].abs()));
    let [low, mut high] = extremes.map(|value| if value.abs() <= noise { 0.0 } else { value });
    if high - low <= noise || !is_wide([low, high]) {
        high = low;
    }
    let [from, to] = options.range.unwrap_or([low, high]);
    let has_both_signs = (-from).min(to) > 0.25 * (-from).max(to);
    // With a range that is not centred, white would not be zero.
    let diverges = has_both_signs && (options.range.is_none() || from == -to);
    let map = options.colour_map.unwrap_or(if diverges {
        ColourMap::BlueRed
    } else {
        ColourMap::Viridis
    });
    let range = match options.range {
        None if map == ColourMap::BlueRed => [-1.0, 1.0].map(|sign| sign * high.max(-low)),
        _ => [from, to],
    };
    let mut contours = match &options.contours {
        Some(_) if low == high => Vec::new(),
        Some(Contours::Count(n)) => (1..=*n).map(|k| k as f64 / (n + 1) as f64).collect(),
        Some(Contours::At(values)) => values.iter().map(|&value| level(value, range)).collect(),
        None => Vec::new(),
    };
    contours.sort_by(f64::total_cmp);
    // Enough digits to tell the extremes apart.
    let alike = if low == high {
        0.0
    } else {
        (high.max(-low) / (high - low)).log10()
    };
    let [low, high] = [low, high].map(|value| number(value, 4 + (alike - 1.0) as usize));
    let bar = Bar {
        palette: map.palette(),
        range,
        label: options
            .label
            .clone()
            .unwrap_or_else(|| quantity.label(&subject.name)),
        contours,
    };
    (bar, format!("min {low}, max {high}"))
}

/// Where a value lies on a bar, from 0 to 1. The bound keeps it finite in single precision.
pub fn level(value: f64, range: [f64; 2]) -> f64 {
    match is_wide(range) {
        true => fraction(value, range).clamp(-1e30, 1e30),
        // Not 0.5 itself, where rounding would choose between two colours.
        false => 0.501,
    }
}

/// The lines on which a scene has these levels, which ascend.
pub fn contours(scene: &Scene, levels: &[f64], palette: &Palette) -> Vec<Line> {
    // A level that the field keeps along a boundary or over a region would trace its rounding.
    const CLEARANCE: f64 = 1e-9;
    let mut lines = vec![Vec::new(); levels.len()];
    for triangle in scene.triangles.iter().filter(|_| !levels.is_empty()) {
        let mut corners = triangle.map(|k| (scene.values[k as usize], scene.points[k as usize]));
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [low, middle, high] = corners;
        for index in levels.partition_point(|level| level + CLEARANCE <= low.0)..levels.len() {
            let level = levels[index] + CLEARANCE;
            if level > high.0 {
                break;
            }
            let other = if level <= middle.0 {
                [low, middle]
            } else {
                [middle, high]
            };
            lines[index].push(Line {
                ends: [[low, high], other]
                    .map(|[a, b]| between(a.1, b.1, (level - a.0) / (b.0 - a.0))),
                colour: contrast(palette.at(level)),
            });
        }
    }
    lines.concat()
}
