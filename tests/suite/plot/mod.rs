//! Pictures, read back from their pixels and their text.

mod charts;
mod fields;
mod files;
mod solids;

use std::ops::Range;

use weakform::plot::{Image, Plot};
use weakform::prelude::*;

type Colour = [u8; 4];

/// Whether a pixel is neither white nor a grey of the text and the lines.
fn is_coloured([r, g, b, _]: Colour) -> bool {
    r.max(g).max(b) - r.min(g).min(b) > 24
}

fn pixel(image: &Image, x: usize, y: usize) -> Colour {
    image.pixels()[y * image.width() + x]
}

/// The stretches of indices for which something holds.
fn runs(count: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let indices: Vec<_> = (0..count).filter(|&k| holds(k)).collect();
    let runs = indices.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| run[0]..run[run.len() - 1] + 1).collect()
}

/// A picture of a field, read as a person would: by finding its colours on the bar.
struct Reading {
    image: Image,
    /// The columns and rows of the model.
    model: [Range<usize>; 2],
    /// The colours of the bar, from the bottom up.
    bar: Vec<Colour>,
    range: [f64; 2],
}

impl Reading {
    fn new(plot: Plot, range: [f64; 2]) -> Self {
        let plot = plot
            .range(range[0], range[1])
            .colour_map(ColourMap::Viridis);
        let image = plot.to_image().unwrap();
        let coloured = |x, y| is_coloured(pixel(&image, x, y));
        let longest = |runs: Vec<Range<usize>>| runs.into_iter().max_by_key(Range::len).unwrap();
        let rows = |columns: &Range<usize>| {
            longest(runs(image.height(), |y| {
                columns.clone().any(|x| coloured(x, y))
            }))
        };
        let mut columns = runs(image.width(), |x| {
            (0..image.height()).any(|y| coloured(x, y))
        });
        let (bar, model) = (columns.pop().unwrap(), longest(columns));
        let bar = rows(&bar)
            .rev()
            .map(|y| pixel(&image, bar.start + 6, y))
            .collect();
        Self {
            model: [model.clone(), rows(&model)],
            image,
            bar,
            range,
        }
    }

    /// The pixel at fractions of the model's width and height, from the lower left.
    fn colour(&self, [x, y]: [f64; 2]) -> Colour {
        let along = |span: &Range<usize>, t: f64| span.start + (t * span.len() as f64) as usize;
        pixel(
            &self.image,
            along(&self.model[0], x),
            along(&self.model[1], 1.0 - y),
        )
    }

    /// Asserts the value there. Light changes only brightness, so hues are compared. The tolerance,
    /// a fortieth of the bar, allows for colours of eight bits and for being a pixel or two off.
    #[track_caller]
    fn shows(&self, at: [f64; 2], expected: f64) {
        let hue = |c: Colour| {
            let sum: f64 = c[..3].iter().map(|&c| f64::from(c)).sum();
            [0, 1, 2].map(|k| f64::from(c[k]) / sum)
        };
        let seen = hue(self.colour(at));
        let distance = |k: &usize| {
            (0..3)
                .map(|c| (hue(self.bar[*k])[c] - seen[c]).powi(2))
                .sum::<f64>()
        };
        let nearest = (0..self.bar.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let [low, high] = self.range;
        let found = low + (high - low) * (nearest.unwrap() as f64 + 0.5) / self.bar.len() as f64;
        assert!(is_coloured(self.colour(at)), "nothing is drawn at {at:?}");
        assert!(
            (found - expected).abs() < (high - low) / 40.0,
            "{found} at {at:?} is not {expected}"
        );
    }

    /// Asserts a function of the fractions at points all over a rectangular model.
    #[track_caller]
    fn shows_all_over(&self, expected: impl Fn([f64; 2]) -> f64) {
        for x in [0.07, 0.29, 0.47, 0.53, 0.71, 0.93] {
            for y in [0.11, 0.37, 0.61, 0.89] {
                self.shows([x, y], expected([x, y]));
            }
        }
    }

    /// The share of the model's box that is coloured.
    fn filled(&self) -> f64 {
        let [columns, rows] = &self.model;
        let row = |y| {
            columns
                .clone()
                .filter(move |&x| is_coloured(pixel(&self.image, x, y)))
        };
        rows.clone().flat_map(row).count() as f64 / (columns.len() * rows.len()) as f64
    }

    fn aspect(&self) -> f64 {
        self.model[0].len() as f64 / self.model[1].len() as f64
    }
}

/// The content of each `<text>` of an SVG, as it is written.
fn texts(svg: &str) -> Vec<&str> {
    let elements = svg.split("<text ").skip(1);
    elements
        .map(|rest| rest.split(['>', '<']).nth(1).unwrap())
        .collect()
}

#[track_caller]
fn assert_texts(svg: &str, expected: &[&str]) {
    let found = texts(svg);
    assert!(
        expected.iter().all(|text| found.contains(text)),
        "{expected:?} in {found:?}"
    );
    assert!(!found.concat().contains("NaN") && !svg.contains("NaN "));
}
