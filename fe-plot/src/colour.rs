//! Colours and colour maps.

/// Red, green, blue and opacity, in sRGB.
pub(crate) type Colour = [u8; 4];

pub(crate) const WHITE: Colour = [255; 4];
/// Text, frames and outlines.
pub(crate) const INK: Colour = [34, 39, 46, 255];
/// Text of less weight.
pub(crate) const MUTED: Colour = [101, 109, 118, 255];
/// Lines that only give context.
pub(crate) const FAINT: Colour = [160, 167, 176, 255];
pub(crate) const GRID: Colour = [226, 229, 233, 255];
/// Cells that show no value.
pub(crate) const PLAIN: Colour = [218, 228, 240, 255];

/// How values become colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourMap {
    /// From dark violet through green to yellow, evenly in lightness.
    Viridis,
    /// From black through red to pale yellow, evenly in lightness.
    Inferno,
    /// From blue through white to red. Unless a range is given, white is zero.
    BlueRed,
    /// A rainbow, which shows detail but has no order in grey.
    Turbo,
    /// From white to black.
    Greys,
}

impl ColourMap {
    pub(crate) fn palette(self) -> Palette {
        let colour = |k: u8| {
            let t = f64::from(k) / 255.0;
            opaque(match self {
                Self::Viridis => colorous::VIRIDIS.eval_continuous(t),
                Self::Inferno => colorous::INFERNO.eval_continuous(t),
                Self::BlueRed => colorous::RED_BLUE.eval_continuous(1.0 - t),
                Self::Turbo => colorous::TURBO.eval_continuous(t),
                Self::Greys => colorous::GREYS.eval_continuous(t),
            })
        };
        Palette((0..=255).map(colour).collect())
    }
}

/// Colours that share the levels from 0 to 1 evenly.
#[derive(Clone, Debug)]
pub(crate) struct Palette(pub Vec<Colour>);

impl Palette {
    /// Levels beyond the ends have the colours of the ends.
    #[inline]
    pub fn at(&self, level: f64) -> Colour {
        self.0[((level * self.0.len() as f64) as usize).min(self.0.len() - 1)]
    }
}

fn opaque(colour: colorous::Color) -> Colour {
    [colour.r, colour.g, colour.b, 255]
}

/// The colour of a series or a group. After ten, lighter and darker ones follow.
pub(crate) fn category(index: usize) -> Colour {
    let colour = opaque(colorous::CATEGORY10[index % 10]);
    match index / 10 % 3 {
        0 => colour,
        1 => mix(colour, WHITE, 0.55),
        _ => mix(colour, INK, 0.5),
    }
}

pub(crate) fn mix(from: Colour, to: Colour, t: f64) -> Colour {
    std::array::from_fn(|c| (f64::from(from[c]) * (1.0 - t) + f64::from(to[c]) * t + 0.5) as u8)
}

pub(crate) fn with_opacity([r, g, b, _]: Colour, opacity: f64) -> Colour {
    [r, g, b, (255.0 * opacity) as u8]
}

/// How light a colour looks, from 0 to 255.
pub(crate) fn luma([r, g, b, _]: Colour) -> f64 {
    0.3 * f64::from(r) + 0.59 * f64::from(g) + 0.11 * f64::from(b)
}

/// A colour for a thin line that shows on this background.
pub(crate) fn contrast(background: Colour) -> Colour {
    with_opacity(if luma(background) < 105.0 { WHITE } else { INK }, 0.7)
}
