//! Flat shapes, which become pixels or SVG. Lengths are pixels, and y runs downwards.

mod font;
mod image;
mod raster;
mod svg;

pub use font::{shorten, text_width};
pub use image::Image;
pub use svg::escape;

use crate::colour::{Colour, INK};

pub type Point = [f64; 2];
pub type Path = Vec<Point>;

/// The size of ordinary text.
pub const TEXT: f64 = 13.0;

/// A rectangle on whole pixels.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn new([left, top]: Point, [width, height]: [f64; 2]) -> Self {
        Self {
            left: left.round(),
            top: top.round(),
            width: width.round().max(1.0),
            height: height.round().max(1.0),
        }
    }

    /// The point at fractions of the width and the height, from the lower left corner.
    pub fn at(&self, x: f64, y: f64) -> Point {
        [
            self.left + x * self.width,
            self.top + (1.0 - y) * self.height,
        ]
    }

    /// The closed path round it.
    pub fn ring(&self) -> Path {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        corners.map(|(x, y)| self.at(x, y)).to_vec()
    }
}

/// Which part of a text lies at its point.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text.
#[derive(Debug)]
pub struct Text {
    /// A point half way up the digits.
    at: Point,
    content: String,
    anchor: Anchor,
    pub size: f64,
    pub colour: Colour,
    /// Whether it reads upwards.
    pub is_turned: bool,
}

impl Text {
    /// How far the baseline lies below the point.
    fn drop(&self) -> f64 {
        0.36 * self.size
    }
}

#[derive(Debug)]
pub enum Shape {
    /// Lines with round ends. Where they overlap, they are no darker.
    Stroke {
        paths: Vec<Path>,
        colour: Colour,
        width: f64,
    },
    /// What closed paths wind around.
    Fill { paths: Vec<Path>, colour: Colour },
    /// An image with a whole number of its pixels to each of the rectangle's.
    Image { rect: Rect, image: Image },
}

/// Shapes from back to front on white, and text above them.
#[derive(Debug)]
pub struct Drawing {
    pub size: [usize; 2],
    pub shapes: Vec<Shape>,
    texts: Vec<Text>,
}

impl Drawing {
    pub fn new(size: [usize; 2]) -> Self {
        Self {
            size,
            shapes: Vec::new(),
            texts: Vec::new(),
        }
    }

    pub fn stroke(&mut self, paths: Vec<Path>, colour: Colour, width: f64) {
        if !paths.is_empty() {
            self.shapes.push(Shape::Stroke {
                paths,
                colour,
                width,
            });
        }
    }

    /// Lines one pixel wide, moved onto the centres of pixels so that they are sharp.
    pub fn hairlines(&mut self, mut paths: Vec<Path>, colour: Colour) {
        for point in paths.iter_mut().flatten() {
            *point = point.map(|x| x.floor() + 0.5);
        }
        self.stroke(paths, colour, 1.0);
    }

    pub fn fill(&mut self, paths: Vec<Path>, colour: Colour) {
        if !paths.is_empty() {
            self.shapes.push(Shape::Fill { paths, colour });
        }
    }

    /// Adds ordinary text, and returns it for changes of style.
    pub fn text(&mut self, at: Point, content: &str, anchor: Anchor) -> &mut Text {
        self.texts.push(Text {
            at,
            content: content.to_owned(),
            anchor,
            size: TEXT,
            colour: INK,
            is_turned: false,
        });
        self.texts.last_mut().expect("one was just added")
    }
}
