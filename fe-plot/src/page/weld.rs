//! Merging the points that neighbouring cells have alike, which makes a page several times smaller.

use rustc_hash::FxHashMap;

use crate::model::Model;

/// The triangles of a model in single precision. Jumps and creases keep points of their own.
#[derive(Default)]
pub struct Welded {
    pub points: Vec<[f32; 3]>,
    pub levels: Vec<f32>,
    pub triangles: Vec<[u32; 3]>,
}

impl Welded {
    pub fn new(model: &Model) -> Self {
        let normals = model.is_lit.then(|| model.normals());
        let (mut welded, mut known) = (Self::default(), FxHashMap::default());
        let index_of = |k: usize| {
            let (point, level) = (model.points[k].map(|x| x as f32), model.levels[k] as f32);
            // Normals within a degree or two give the same light.
            let normal = normals
                .as_ref()
                .map(|normals| normals[k].map(|x| (40.0 * x).round() as i8));
            let key = (point.map(f32::to_bits), level.to_bits(), normal);
            *known.entry(key).or_insert_with(|| {
                welded.points.push(point);
                welded.levels.push(level);
                welded.levels.len() as u32 - 1
            })
        };
        let indices: Vec<_> = (0..model.points.len()).map(index_of).collect();
        let triangles = model.triangles.iter();
        welded.triangles = triangles
            .map(|corners| corners.map(|k| indices[k as usize]))
            .collect();
        welded
    }
}
