//! Which triangle is in front at each sample of the frame.

use crate::camera::Projection;
use crate::colour::{INK, mix};
use crate::drawing::Image;
use crate::model::Model;
use crate::vector::{Bounds, Shadow, Vector, between, dot, is_inside};

const NONE: u32 = u32::MAX;
/// By how many pixels a line may lie behind a surface and still count as on it.
const SLACK: f64 = 0.2;

pub struct Depth<'a> {
    model: &'a Model,
    projection: Projection,
    /// The points of the model in pixels.
    points: Vec<Vector>,
    /// The samples along a pixel.
    density: f64,
    size: [usize; 2],
    front: Vec<u32>,
}

impl<'a> Depth<'a> {
    pub fn new(model: &'a Model, projection: Projection) -> Self {
        let density = if projection.size[0] * projection.size[1] > 6e6 {
            1.0
        } else {
            2.0
        };
        let size = projection.size.map(|side| (side * density) as usize);
        let mut depth = Self {
            model,
            projection,
            points: model.points.iter().map(|&x| projection.apply(x)).collect(),
            density,
            size,
            front: vec![NONE; size[0] * size[1]],
        };
        let mut nearest = vec![f32::MIN; depth.front.len()];
        for triangle in 0..model.triangles.len() as u32 {
            depth.draw(triangle, &mut nearest);
        }
        depth.close_cracks();
        depth
    }

    fn corners(&self, triangle: u32) -> [Vector; 3] {
        self.model.triangles[triangle as usize].map(|k| self.points[k as usize])
    }

    fn centre(&self, sample: usize) -> f64 {
        (sample as f64 + 0.5) / self.density
    }

    fn draw(&mut self, triangle: u32, nearest: &mut [f32]) {
        let corners = self.corners(triangle);
        let Bounds { low, high } = Bounds::of(corners);
        let [columns, rows] = [0, 1].map(|a| {
            let first = (low[a] * self.density - 0.500001).ceil() as usize;
            first..((high[a] * self.density + 0.500001) as usize).min(self.size[a])
        });
        let shadow = Shadow::new(&corners);
        for row in rows {
            for column in columns.clone() {
                let weights = shadow.weights(self.centre(column), self.centre(row));
                if is_inside(weights) {
                    let (index, z) = (
                        row * self.size[0] + column,
                        height(weights, &corners) as f32,
                    );
                    if z > nearest[index] {
                        (nearest[index], self.front[index]) = (z, triangle);
                    }
                }
            }
        }
    }

    /// Fills single samples between curved cells that were cut into different numbers of parts.
    fn close_cracks(&mut self) {
        let (width, old) = (self.size[0], self.front.clone());
        for index in (width..old.len().saturating_sub(width)).filter(|&k| old[k] == NONE) {
            let is_between = |&step: &usize| old[index - step] != NONE && old[index + step] != NONE;
            if let Some(step) = [1, width].into_iter().find(is_between) {
                self.front[index] = old[index - step];
            }
        }
    }

    /// Whether a point, in pixels, is in front at any of the four samples round it.
    ///
    /// It is compared with the plane of each triangle at its own place, which needs no allowance
    /// for the slope of the surface that it lies on.
    pub fn shows(&self, [x, y, z]: Vector) -> bool {
        let [column, row] = [x, y].map(|t| (t * self.density - 0.5) as usize);
        [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().any(|(i, j)| {
            let (i, j) = (
                (column + i).min(self.size[0] - 1),
                (row + j).min(self.size[1] - 1),
            );
            match self.front[j * self.size[0] + i] {
                NONE => true,
                triangle => {
                    let corners = self.corners(triangle);
                    height(Shadow::new(&corners).weights(x, y), &corners) <= z + SLACK
                }
            }
        })
    }

    /// Calls `visit` with each visible part of a segment.
    pub fn clip(&self, [a, b]: [Vector; 2], mut visit: impl FnMut([Vector; 2])) {
        let steps = ((a[0] - b[0]).hypot(a[1] - b[1]) * self.density)
            .ceil()
            .max(1.0) as usize;
        let at = |step: f64| between(a, b, step / steps as f64);
        let mut start = None;
        for step in 0..steps {
            match (self.shows(at(step as f64 + 0.5)), start) {
                (true, None) => start = Some(step),
                (false, Some(from)) => {
                    visit([at(from as f64), at(step as f64)]);
                    start = None;
                }
                _ => {}
            }
        }
        if let Some(from) = start {
            visit([at(from as f64), b]);
        }
    }

    /// The coloured and lit surface, on a transparent ground.
    pub fn image(&self) -> Image {
        let (model, lamp) = (self.model, self.projection.camera.lamp());
        let light = |normal| 0.62 + 0.38 * dot(normal, lamp).abs();
        let lights: Vec<_> = match model.is_lit {
            true => model.normals().into_iter().map(light).collect(),
            false => vec![1.0; model.points.len()],
        };
        let mut image = Image::blank(self.size);
        let rows = self
            .front
            .chunks_exact(self.size[0])
            .zip(image.pixels.chunks_exact_mut(self.size[0]));
        for (row, (front, pixels)) in rows.enumerate() {
            let mut start = 0;
            for run in front.chunk_by(|a, b| a == b) {
                let columns = start..start + run.len();
                start = columns.end;
                let Some(&[a, b, c]) = model.triangles.get(run[0] as usize) else {
                    continue;
                };
                let of =
                    |values: &[f64]| [values[a as usize], values[b as usize], values[c as usize]];
                let (levels, lights) = (of(&model.levels), of(&lights));
                let shadow = Shadow::new(&self.corners(run[0]));
                for column in columns {
                    // The sample in a crack lies outside its triangle.
                    let [u, v, w] = shadow.weights(self.centre(column), self.centre(row));
                    let weights = [u.max(0.0), v.max(0.0), w.max(0.0)];
                    let sum = weights[0] + weights[1] + weights[2];
                    let [r, g, b, _] = model.palette.at(dot(weights, levels) / sum);
                    let light = dot(weights, lights) / sum;
                    let shade = |c: u8| (f64::from(c) * light + 0.5) as u8;
                    pixels[column] = [shade(r), shade(g), shade(b), 255];
                }
            }
        }
        if model.is_lit {
            self.trace_silhouette(&mut image);
        }
        image
    }

    /// Darkens the rim, where a smooth body has no edge to part it from the ground.
    fn trace_silhouette(&self, image: &mut Image) {
        let (width, front) = (self.size[0], &self.front);
        for k in width..front.len().saturating_sub(width) {
            if front[k] != NONE
                && [k - 1, k + 1, k - width, k + width]
                    .iter()
                    .any(|&k| front[k] == NONE)
            {
                image.pixels[k] = mix(image.pixels[k], INK, 0.85);
            }
        }
    }
}

fn height(weights: [f64; 3], corners: &[Vector; 3]) -> f64 {
    dot(weights, [corners[0][2], corners[1][2], corners[2][2]])
}
