//! The embedded font: widths for layout, and outlines for pixels.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::{Anchor, Path, Point, TEXT, Text};

static FACE: LazyLock<Face> = LazyLock::new(|| {
    Face::parse(include_bytes!("../../font/sans.ttf"), 0).expect("the embedded font is valid")
});

/// The glyph of a character, which is a box if the font has none, and its advance in font units.
fn glyph(character: char) -> (GlyphId, f64) {
    let is_blank = character.is_control() || character.is_whitespace();
    let glyph = FACE.glyph_index(if is_blank { ' ' } else { character });
    let glyph = glyph.unwrap_or(GlyphId(0));
    (glyph, FACE.glyph_hor_advance(glyph).unwrap_or(0).into())
}

pub fn text_width(text: &str, size: f64) -> f64 {
    // A viewer of SVG sets East Asian scripts in a font of its own, a full square wide.
    let em = f64::from(FACE.units_per_em());
    let advance = |c| match glyph(c) {
        (GlyphId(0), _) => em,
        (_, advance) => advance,
    };
    text.chars().map(advance).sum::<f64>() * size / em
}

/// Ordinary text, cut with an ellipsis if it is wider than `room`.
pub fn shorten(text: &str, room: f64) -> String {
    if text_width(text, TEXT) <= room {
        return text.to_owned();
    }
    let mut width = text_width("…", TEXT);
    let fits = |c: &char| {
        width += text_width(c.encode_utf8(&mut [0; 4]), TEXT);
        width <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The closed paths of each glyph of a text, in place.
pub fn outlines(text: &Text) -> Vec<Vec<Path>> {
    let scale = text.size / f64::from(FACE.units_per_em());
    let width = scale * text.content.chars().map(|c| glyph(c).1).sum::<f64>();
    let mut pen = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -0.5 * width,
        Anchor::End => -width,
    };
    let outline = |character| {
        let (glyph, advance) = glyph(character);
        let mut outline = Outline(Vec::new());
        FACE.outline_glyph(glyph, &mut outline);
        for point in outline.0.iter_mut().flatten() {
            let (along, up) = (pen + scale * point[0], scale * point[1]);
            // A baseline between two rows of pixels is sharp.
            *point = match text.is_turned {
                false => [text.at[0] + along, (text.at[1] + text.drop()).round() - up],
                true => [(text.at[0] + text.drop()).round() - up, text.at[1] - along],
            };
        }
        pen += scale * advance;
        outline.0
    };
    text.content.chars().map(outline).collect()
}

/// Collects a glyph as polygons.
struct Outline(Vec<Path>);

impl Outline {
    /// Follows the Bézier curve from the last point over these, in chords short enough for text.
    fn bezier(&mut self, controls: &[[f32; 2]]) {
        const CHORDS: u8 = 4;
        let Some(path) = self.0.last_mut() else {
            return;
        };
        let start = path[path.len() - 1];
        for chord in 1..=CHORDS {
            let t = f64::from(chord) / f64::from(CHORDS);
            let mut points: [Point; 4] = [start; 4];
            for (point, control) in points[1..].iter_mut().zip(controls) {
                *point = control.map(f64::from);
            }
            for count in (1..=controls.len()).rev() {
                for k in 0..count {
                    points[k] = [0, 1].map(|a| (1.0 - t) * points[k][a] + t * points[k + 1][a]);
                }
            }
            path.push(points[0]);
        }
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.push(vec![[x.into(), y.into()]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        if let Some(path) = self.0.last_mut() {
            path.push([x.into(), y.into()]);
        }
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.bezier(&[[x1, y1], [x, y]]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.bezier(&[[x1, y1], [x2, y2], [x, y]]);
    }

    fn close(&mut self) {}
}
