//! Shapes to pixels.

use ab_glyph_rasterizer::{Rasterizer, point};

use super::{Drawing, Image, Path, Point, Rect, Shape, font};
use crate::colour::{Colour, WHITE};
use crate::vector::Bounds;

impl Drawing {
    pub fn to_image(&self) -> Image {
        let mut canvas = Canvas {
            image: Image::blank(self.size),
            cover: vec![0.0; self.size[0] * self.size[1]],
            touched: Vec::new(),
        };
        canvas.image.pixels.fill(WHITE);
        for shape in &self.shapes {
            match shape {
                Shape::Stroke {
                    paths,
                    colour,
                    width,
                } => canvas.stroke(paths, *colour, *width),
                Shape::Fill { paths, colour } => canvas.fill(paths, *colour),
                Shape::Image { rect, image } => canvas.paste(*rect, image),
            }
        }
        for text in &self.texts {
            for glyph in font::outlines(text) {
                canvas.fill(&glyph, text.colour);
            }
        }
        canvas.image
    }
}

struct Canvas {
    image: Image,
    /// How much of each pixel the current stroke covers; zero between strokes.
    cover: Vec<f32>,
    /// The pixels where it is not zero.
    touched: Vec<usize>,
}

impl Canvas {
    fn index(&self, x: i64, y: i64) -> Option<usize> {
        let (width, height) = (self.image.width() as i64, self.image.height() as i64);
        (x >= 0 && y >= 0 && x < width && y < height).then(|| (y * width + x) as usize)
    }

    fn blend(&mut self, index: usize, colour: Colour, cover: f32) {
        let (pixel, weight) = (
            &mut self.image.pixels[index],
            cover * f32::from(colour[3]) / 255.0,
        );
        for c in 0..3 {
            let old = f32::from(pixel[c]);
            pixel[c] = (old + weight * (f32::from(colour[c]) - old) + 0.5) as u8;
        }
    }

    fn stroke(&mut self, paths: &[Path], colour: Colour, width: f64) {
        for ends in paths.iter().flat_map(|path| path.windows(2)) {
            self.cover_segment(ends[0], ends[1], width);
        }
        while let Some(index) = self.touched.pop() {
            let cover = std::mem::take(&mut self.cover[index]);
            self.blend(index, colour, cover);
        }
    }

    /// Covers pixels by their distance from a segment. One thinner than a pixel is paler instead.
    fn cover_segment(&mut self, a: Point, b: Point, width: f64) {
        let reach = 0.5 * width.max(1.0) + 0.5;
        let d = [b[0] - a[0], b[1] - a[1]];
        let square = (d[0] * d[0] + d[1] * d[1]).max(1e-12);
        let (long, short) = if d[0].abs() >= d[1].abs() {
            (0, 1)
        } else {
            (1, 0)
        };
        let slope = if d[long] == 0.0 {
            0.0
        } else {
            d[short] / d[long]
        };
        let across = reach * (1.0 + slope * slope).sqrt();
        let pixels = |low: f64, high: f64| (low - 0.5).ceil() as i64..=(high - 0.5).floor() as i64;
        for i in pixels(a[long].min(b[long]) - reach, a[long].max(b[long]) + reach) {
            let middle = a[short] + slope * (i as f64 + 0.5 - a[long]);
            for j in pixels(middle - across, middle + across) {
                let (x, y) = if long == 0 { (i, j) } else { (j, i) };
                let Some(index) = self.index(x, y) else {
                    continue;
                };
                let p = [x as f64 + 0.5 - a[0], y as f64 + 0.5 - a[1]];
                let t = ((p[0] * d[0] + p[1] * d[1]) / square).clamp(0.0, 1.0);
                let (dx, dy) = (p[0] - t * d[0], p[1] - t * d[1]);
                let distance = (dx * dx + dy * dy).sqrt();
                let cover = ((reach - distance).min(1.0) * width.min(1.0)) as f32;
                if cover > self.cover[index] {
                    if self.cover[index] == 0.0 {
                        self.touched.push(index);
                    }
                    self.cover[index] = cover;
                }
            }
        }
    }

    fn fill(&mut self, paths: &[Path], colour: Colour) {
        if paths.is_empty() {
            return;
        }
        let bounds = Bounds::of(paths.iter().flatten().map(|&[x, y]| [x, y, 0.0]));
        let [left, top, _] = bounds.low.map(|x| x.floor() - 1.0);
        let [width, height, _] = bounds.sides().map(|side| side as usize + 4);
        let mut rasterizer = Rasterizer::new(width, height);
        let local = |[x, y]: Point| point((x - left) as f32, (y - top) as f32);
        for path in paths {
            for k in 0..path.len() {
                rasterizer.draw_line(local(path[k]), local(path[(k + 1) % path.len()]));
            }
        }
        rasterizer.for_each_pixel_2d(|x, y, cover| {
            if let Some(index) = self.index(left as i64 + i64::from(x), top as i64 + i64::from(y)) {
                self.blend(index, colour, cover.min(1.0));
            }
        });
    }

    /// Lays an image over the canvas, averaging the samples that fall on one pixel.
    fn paste(&mut self, rect: Rect, image: &Image) {
        let density = image.width() / rect.width as usize;
        for y in 0..rect.height as usize {
            for x in 0..rect.width as usize {
                let (mut sum, mut count) = ([0; 3], 0);
                for row in y * density..(y + 1) * density {
                    let samples = &image.pixels[row * image.width() + x * density..][..density];
                    for sample in samples.iter().filter(|sample| sample[3] > 0) {
                        (0..3).for_each(|c| sum[c] += usize::from(sample[c]));
                        count += 1;
                    }
                }
                let index = self.index(rect.left as i64 + x as i64, rect.top as i64 + y as i64);
                if let Some(index) = index.filter(|_| count > 0) {
                    let [r, g, b] = sum.map(|sum| ((sum + count / 2) / count) as u8);
                    self.blend(
                        index,
                        [r, g, b, 255],
                        count as f32 / (density * density) as f32,
                    );
                }
            }
        }
    }
}
