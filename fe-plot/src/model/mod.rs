//! All that a picture of a mesh shows, in space and in colour, before it is seen from anywhere.

mod arrows;
mod colouring;

use crate::groups::Groups;
pub use arrows::Arrow;
use fe_core::internal::*;

use crate::camera::Camera;
use crate::colour::{Colour, FAINT, INK, MUTED, PLAIN, Palette, WHITE, luma, with_opacity};
use crate::error::Result;
use crate::field::Quantity;
use crate::legend::Legend;
use crate::scene::{Content, Scene, Units};
use crate::subject::Subject;
use crate::ticks::number;
use crate::vector::{Bounds, Vector, add_scaled, cross, dot, sub, unit};

/// The longer side of a model in a picture of no given size, in pixels.
pub const EXTENT: f64 = 720.0;

#[derive(Clone, Copy)]
pub struct Line {
    pub ends: [Vector; 2],
    pub colour: Colour,
}

/// Lines of one kind.
pub struct Layer {
    pub lines: Vec<Line>,
    /// In pixels.
    pub width: f64,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// Lines that only place the rest, and that a slice seen face on does without.
    Context,
    /// Lines that hide one another.
    Rods,
    /// Lines so far apart, which thin out and vanish as they crowd together.
    Edges(f64),
}

pub struct Model {
    pub units: Units,
    pub points: Vec<Vector>,
    /// The place of each point's colour in the palette, from 0 to 1.
    pub levels: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
    pub palette: Palette,
    /// From back to front.
    pub layers: Vec<Layer>,
    pub arrows: Vec<Arrow>,
    pub camera: Camera,
    /// Whether it lies in a plane that faces the camera, so that nothing is hidden.
    pub is_flat: bool,
    /// Whether light shows the shape. Without it, colours are exactly those of the bar.
    pub is_lit: bool,
    pub is_slice: bool,
    pub space_dim: usize,
    pub title: String,
    pub legend: Legend,
    /// Remarks under the picture.
    pub notes: Vec<String>,
    pub size: Option<[usize; 2]>,
}

impl Model {
    pub fn new(subject: &Subject) -> Result<Self> {
        let (options, mesh) = (subject.options, subject.mesh());
        let (units, groups) = (Units::of(&subject.whole), Groups::new(subject)?);
        let pixels = options
            .size
            .map_or(EXTENT, |[width, height]| 0.85 * width.max(height) as f64);
        let (camera, is_flat, is_spatial) = viewpoint(subject);
        // Seen askew, it is the diagonal of a body that must fit.
        let pixels = if is_flat { pixels } else { 0.7 * pixels };
        let warp = subject
            .warp
            .map(|u| warp_factor(subject, u, units).map(|factor| (u, factor)));
        let content = Content {
            cells: &subject.cells,
            units,
            pixels,
            groups: &groups,
            colour: subject.colour,
            arrows: subject.arrows,
            warp: warp.transpose()?,
        };
        let is_slice = !options.slices.is_empty();
        let mut scene = if is_slice {
            content.slices(&options.slices)?
        } else {
            content.surface()?
        };
        let mut layers = Vec::from_iter(context(subject, &content)?);
        let mut notes = Vec::from_iter(
            content
                .warp
                .map(|(_, f)| format!("warped × {}", number(f, 4))),
        );

        let mut legend = Legend::default();
        let (mut palette, mut is_shown) = (groups.palette(), vec![false; groups.entries.len() + 1]);
        if let Some(quantity) = subject.colour {
            let (bar, extremes) = colouring::bar(subject, quantity, &scene.values);
            scene
                .values
                .iter_mut()
                .for_each(|value| *value = colouring::level(*value, bar.range));
            notes.insert(0, extremes);
            palette = bar.palette.clone();
            legend.bar = Some(bar);
        } else {
            for value in &mut scene.values {
                is_shown[*value as usize] = true;
                *value = (*value + 0.5) / palette.0.len() as f64;
            }
        }
        scene
            .marked
            .iter()
            .for_each(|&(_, class)| is_shown[class as usize] = true);
        if (options.regions || options.boundaries) && groups.entries.is_empty() {
            notes.push("no groups to show".to_owned());
        }

        let contours = legend.bar.as_ref().map_or(&[][..], |bar| &bar.contours);
        let edges = options.edges.unwrap_or(subject.colour.is_none());
        layers.extend(lines(&scene, &palette, &groups, contours, edges));
        let entries = groups.entries.into_iter().zip(&is_shown[1..]);
        legend.entries = entries
            .filter_map(|(entry, &is_shown)| is_shown.then_some(entry))
            .collect();

        Ok(Self {
            units,
            arrows: match subject.arrows {
                Some(_) => arrows::place(&scene, arrow_spacing(&scene, pixels)),
                None => Vec::new(),
            },
            points: scene.points,
            levels: scene.values,
            triangles: scene.triangles,
            palette,
            layers,
            camera,
            is_flat,
            is_lit: is_spatial && !is_slice,
            is_slice,
            space_dim: mesh.space_dim(),
            title: options.title.clone(),
            legend,
            notes,
            size: options.size,
        })
    }

    /// The normal at each point. Cells share no point, so each is shaded on its own.
    pub fn normals(&self) -> Vec<Vector> {
        let mut normals = vec![[0.0; 3]; self.points.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|k| self.points[k as usize]);
            let normal = unit(cross(sub(b, a), sub(c, a)));
            for &k in triangle {
                normals[k as usize] = add_scaled(normals[k as usize], 1.0, normal);
            }
        }
        normals.into_iter().map(unit).collect()
    }
}

/// The camera, whether it sees a plane face on, and whether the model fills three dimensions.
fn viewpoint(subject: &Subject) -> (Camera, bool, bool) {
    let lifts = subject
        .warp
        .is_some_and(|u| u.field.rank == 0 || u.field.components() == 3);
    let is_spatial = subject.mesh().space_dim() == 3 || lifts;
    let (camera, is_flat) = match (subject.options.view, &subject.options.slices[..]) {
        (Some(angles), _) => (Camera::new(angles), false),
        (None, [slice]) if subject.warp.is_none() => {
            let side = dot(slice.normal, Camera::oblique().toward);
            (
                Camera::facing(unit(slice.normal).map(|x| x * side.signum())),
                true,
            )
        }
        _ if is_spatial => (Camera::oblique(), false),
        _ => (Camera::facing([0.0, 0.0, 1.0]), true),
    };
    (camera, is_flat, is_spatial)
}

/// The given factor, or a round one that moves the farthest point by a fair part of the model.
fn warp_factor(subject: &Subject, displacement: Quantity, units: Units) -> Result<f64> {
    if let Some(factor) = subject.options.warp_scale {
        return Ok(factor);
    }
    let share = if displacement.field.rank == 0 {
        0.3
    } else {
        0.1
    };
    let factor = share * units.size / displacement.longest()?;
    Ok(format!("{factor:.0e}")
        .parse()
        .ok()
        .filter(|f: &f64| f.is_normal())
        .unwrap_or(1.0))
}

/// The outline of the whole body at rest, if the picture shows something else.
fn context(subject: &Subject, content: &Content) -> Result<Option<Layer>> {
    let (whole, cells) = (&subject.whole, &subject.cells);
    let is_whole = cells.len() == whole.len() && cells.mesh().cell_dim() == whole.mesh().cell_dim();
    if is_whole && subject.warp.is_none() && subject.options.slices.is_empty() {
        return Ok(None);
    }
    let bare = Content {
        cells: whole,
        groups: &Groups::default(),
        colour: None,
        arrows: None,
        warp: None,
        ..*content
    };
    let scene = bare.surface()?;
    let pieces = scene.outline.iter().chain(&scene.rods);
    Ok(Some(Layer {
        lines: pieces.map(|&ends| line(&scene, ends, FAINT)).collect(),
        width: 1.0,
        role: Role::Context,
    }))
}

fn line(scene: &Scene, ends: [u32; 2], colour: Colour) -> Line {
    Line {
        ends: ends.map(|k| scene.points[k as usize]),
        colour,
    }
}

/// The layers of a scene whose values are levels.
fn lines(
    scene: &Scene,
    palette: &Palette,
    groups: &Groups,
    contours: &[f64],
    edges: bool,
) -> Vec<Layer> {
    let plain = |pieces: &[[u32; 2]], colour| {
        pieces
            .iter()
            .map(|&ends| line(scene, ends, colour))
            .collect()
    };
    let ground =
        |[a, b]: [u32; 2]| palette.at(0.5 * (scene.values[a as usize] + scene.values[b as usize]));
    let rod = |&ends: &[u32; 2]| match ground(ends) {
        PLAIN => line(scene, ends, MUTED),
        colour => line(scene, ends, colour),
    };
    let marked =
        |&(ends, class): &(_, u32)| line(scene, ends, groups.entries[class as usize - 1].colour);
    let layer = |lines, width, role| Layer { lines, width, role };
    let are_joints = scene.triangles.is_empty();
    let mut layers = vec![
        // A rim keeps a pale rod in sight on white.
        layer(plain(&scene.rods, FAINT), 4.6, Role::Plain),
        layer(scene.rods.iter().map(rod).collect(), 3.6, Role::Rods),
    ];
    if edges {
        // All have one colour, for a change from dark to light would read as part of the field.
        let lightness: f64 = scene.edges.iter().map(|&ends| luma(ground(ends))).sum();
        let (colour, width) = match lightness / scene.edges.len() as f64 {
            _ if are_joints => (INK, 7.0),
            ..125.0 => (with_opacity(WHITE, 0.5), 0.9),
            _ => (with_opacity(INK, 0.6), 0.9),
        };
        let role = Role::Edges(scene.cell_width());
        layers.push(layer(plain(&scene.edges, colour), width, role));
    }
    layers.push(layer(
        colouring::contours(scene, contours, palette),
        1.0,
        Role::Plain,
    ));
    layers.push(layer(plain(&scene.outline, INK), 1.1, Role::Plain));
    let width = if are_joints { 11.0 } else { 3.5 };
    layers.push(layer(
        scene.marked.iter().map(marked).collect(),
        width,
        Role::Plain,
    ));
    layers.retain(|layer| !layer.lines.is_empty());
    layers
}

/// About 28 pixels, and less on a narrow strip.
fn arrow_spacing(scene: &Scene, pixels: f64) -> f64 {
    let mut sides = Bounds::of(scene.points.iter().copied()).sides();
    sides.sort_by(f64::total_cmp);
    let [_, width, length] = sides.map(|side| side.max(1e-6));
    let usual = (28.0 / pixels).max(1.0 / 60.0) * length;
    if scene.triangles.is_empty() {
        usual
    } else {
        (width / 7.0).clamp(0.6 * usual, usual)
    }
}
