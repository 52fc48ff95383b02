//! Shapes to SVG.

use std::fmt::{self, Display, Formatter};

use super::{Anchor, Drawing, Path, Shape, Text};
use crate::colour::Colour;

/// Makes text safe as the content of an element or a quoted attribute, in XML and HTML.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            // XML has no way to write these.
            '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            control if control.is_control() => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}

impl Drawing {
    pub fn to_svg(&self) -> String {
        Svg(self).to_string()
    }
}

struct Svg<'a>(&'a Drawing);

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [width, height] = self.0.size;
        writeln!(
            f,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"
        )?;
        for shape in &self.0.shapes {
            match shape {
                Shape::Stroke {
                    paths,
                    colour,
                    width,
                } => writeln!(
                    f,
                    "<path fill=\"none\" {} stroke-width=\"{}\" d=\"{}\"/>",
                    Paint("stroke", *colour),
                    short(*width),
                    Data(paths, "")
                )?,
                // The thin stroke closes the seam that smoothing leaves between two fills.
                Shape::Fill { paths, colour } => writeln!(
                    f,
                    "<path {} {} stroke-width=\"0.6\" d=\"{}\"/>",
                    Paint("fill", *colour),
                    Paint("stroke", *colour),
                    Data(paths, "z")
                )?,
                Shape::Image { rect, image } => writeln!(
                    f,
                    "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" \
                     xlink:href=\"data:image/png;base64,{}\"/>",
                    rect.left,
                    rect.top,
                    rect.width,
                    rect.height,
                    image.to_base64()
                )?,
            }
        }
        for text in self.0.texts.iter().filter(|text| !text.content.is_empty()) {
            write_text(f, text)?;
        }
        writeln!(f, "</svg>")
    }
}

fn write_text(f: &mut Formatter<'_>, text: &Text) -> fmt::Result {
    let [x, y] = text.at.map(short);
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    write!(
        f,
        "<text x=\"{x}\" y=\"{}\" font-size=\"{}\" text-anchor=\"{anchor}\" {}",
        short(y + text.drop()),
        short(text.size),
        Paint("fill", text.colour)
    )?;
    if text.is_turned {
        write!(f, " transform=\"rotate(-90 {x} {y})\"")?;
    }
    writeln!(f, ">{}</text>", escape(&text.content))
}

/// Rounds to a hundredth of a pixel.
fn short(x: f64) -> f64 {
    (100.0 * x).round() / 100.0
}

struct Paint(&'static str, Colour);

impl Display for Paint {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(role, [r, g, b, a]) = *self;
        write!(f, "{role}=\"#{r:02x}{g:02x}{b:02x}\"")?;
        if a < 255 {
            write!(f, " {role}-opacity=\"{}\"", short(f64::from(a) / 255.0))?;
        }
        Ok(())
    }
}

/// Paths in relative steps, which are short, and what ends each.
struct Data<'a>(&'a [Path], &'static str);

impl Display for Data<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for path in self.0 {
            let mut last = [0.0; 2];
            for (k, point) in path.iter().enumerate() {
                let [x, y] = point.map(short);
                let command = ["M", "l", " "][k.min(2)];
                write!(f, "{command}{} {}", short(x - last[0]), short(y - last[1]))?;
                last = [x, y];
            }
            f.write_str(self.1)?;
        }
        Ok(())
    }
}
