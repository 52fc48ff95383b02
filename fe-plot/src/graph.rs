//! A function on a line, as a chart.

use crate::Chart;
use crate::error::Result;
use crate::field::{Part, Quantity};
use crate::subject::Subject;
use fe_core::internal::*;

/// The samples along the whole line, if there are few cells.
const SAMPLES: usize = 2000;

/// A series for each component, and for each part of a complex scalar, unless one was chosen.
pub fn chart(subject: &Subject, quantity: Quantity) -> Result<Chart> {
    let (options, field) = (subject.options, quantity.field);
    let is_open = quantity.component.is_none() && quantity.part != Part::Modulus;
    let shown: Vec<_> = match field.components() {
        1 if field.is_complex() && quantity.part == Part::Real => [Part::Real, Part::Imaginary]
            .map(|part| Quantity { part, ..quantity })
            .to_vec(),
        count @ 2.. if is_open => (0..count)
            .map(|k| Quantity {
                component: Some(k),
                ..quantity
            })
            .collect(),
        _ => vec![quantity],
    };
    let label = match shown[..] {
        [only] => only.label(&subject.name),
        _ => subject.name.clone(),
    };
    let mut chart = Chart::new()
        .title(&options.title)
        .labels("x", options.label.clone().unwrap_or(label));
    for quantity in &shown {
        let name = if shown.len() > 1 {
            quantity.label(&subject.name)
        } else {
            String::new()
        };
        let (x, y) = series(subject, *quantity)?;
        chart = chart.line(&name, &x, &y);
    }
    if let Some([low, high]) = options.range {
        chart = chart.y_range(low, high);
    }
    if let Some([width, height]) = options.size {
        chart = chart.size(width, height);
    }
    Ok(chart)
}

/// The cells from left to right, with a gap wherever the function jumps or the line is broken.
fn series(subject: &Subject, quantity: Quantity) -> Result<(Vec<f64>, Vec<Option<f64>>)> {
    let (layout, dofs) = (subject.mesh().layout(), &quantity.field.dofs);
    let mut pieces = Vec::new();
    for (index, block) in layout.blocks.iter().enumerate() {
        let steps = match subject.mesh().cell_dim() {
            0 => 0,
            _ => (SAMPLES / subject.cells.len())
                .max(4 * dofs.element(index).degree())
                .max(1),
        };
        let xi: Vec<_> = (0..=steps)
            .map(|k| [k as f64 / steps.max(1) as f64, 0.0, 0.0])
            .collect();
        let (map, samples) = (
            block.cell_type.basis().tabulate(&xi, 0),
            quantity.at(index, &xi),
        );
        for position in block
            .positions
            .clone()
            .filter(|&p| subject.cells.contains(p))
        {
            let x = |point: usize| {
                let terms = map.row(point, 0).iter().zip(layout.nodes(position));
                terms
                    .map(|(weight, &node)| weight * layout.points[node as usize][0])
                    .sum::<f64>()
            };
            let mut piece: Vec<_> = (0..=steps).map(x).zip(samples.numbers(position)?).collect();
            if piece[0].0 > piece[steps].0 {
                piece.reverse();
            }
            pieces.push(piece);
        }
    }
    pieces.sort_by(|a, b| a[0].0.total_cmp(&b[0].0));
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for piece in pieces {
        let is_joined = |&end: &f64| dofs.is_continuous() && subject.mesh().near(end, piece[0].0);
        if piece.len() == 1 || !x.last().is_some_and(is_joined) {
            x.push(piece[0].0);
            y.push(None);
        }
        x.extend(piece.iter().map(|point| point.0));
        y.extend(piece.iter().map(|point| Some(point.1)));
    }
    Ok((x, y))
}
