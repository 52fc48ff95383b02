//! Pages of HTML that need no other file.

mod weld;

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::drawing::{Drawing, escape};
use crate::model::{Layer, Model, Role};
use crate::view::{self, Medium};
use weld::Welded;

/// A page with a fixed picture.
pub fn still(title: &str, drawing: &Drawing) -> String {
    page(
        title,
        &format!("<div id=\"still\">{}</div>", drawing.to_svg()),
    )
}

/// A page in which a script draws the model. Where scripts do not run, a fixed picture stays.
pub fn viewer(model: &Model) -> String {
    let height = if model.legend.bar.is_some() {
        320.0
    } else {
        model.legend.height().min(520.0)
    };
    let mut legend = Drawing::new([model.legend.width(height) as usize, height as usize + 40]);
    model.legend.draw(&mut legend, [0.0, 28.0], height);
    let title = escape(&model.title);
    let body = format!(
        "<div id=\"still\"><img alt=\"{title}\" src=\"data:image/png;base64,{}\"></div>\n\
         <main hidden>\n<h1>{title}</h1>\n<div id=\"stage\"><canvas tabindex=\"0\"></canvas></div>\n\
         <aside>{}</aside>\n<footer><span>Drag to turn · scroll or pinch to zoom · shift-drag to \
         move · double-click to reset</span><output></output><span>{}</span></footer>\n</main>\n\
         <script id=\"model\" type=\"application/json\">{}</script>\n<script>\n{}</script>",
        view::draw(model, Medium::Pixels).to_image().to_base64(),
        legend.to_svg(),
        escape(&model.notes.join(" · ")),
        data(model),
        include_str!("viewer.js"),
    );
    page(&model.title, &body)
}

fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{}</title>\n<style>\n{}</style>\n</head>\n\
         <body>\n{body}\n</body>\n</html>\n",
        escape(if title.is_empty() { "weakform" } else { title }),
        include_str!("style.css"),
    )
}

/// The model as JSON, with arrays in little-endian base64. It holds none of the user's text.
fn data(model: &Model) -> String {
    let welded = Welded::new(model);
    let indices = welded
        .triangles
        .iter()
        .flatten()
        .flat_map(|k| k.to_le_bytes());
    let arrows = model
        .arrows
        .iter()
        .flat_map(|arrow| [arrow.at, arrow.vector])
        .flatten();
    let layers: Vec<_> = model.layers.iter().map(layer).collect();
    let range = model
        .legend
        .bar
        .as_ref()
        .map(|bar| format!("{:?}", bar.range));
    format!(
        r#"{{"points":"{}","levels":"{}","triangles":"{}","palette":"{}","arrows":"{}",
"layers":[{}],"angles":{:?},"lit":{},"range":{}}}"#,
        floats(welded.points.iter().flatten().map(|&x| x.into())),
        floats(welded.levels.iter().map(|&x| x.into())),
        STANDARD.encode(indices.collect::<Vec<_>>()),
        STANDARD.encode(model.palette.0.as_flattened()),
        floats(arrows),
        layers.join(","),
        model.camera.angles,
        model.is_lit,
        range.as_deref().unwrap_or("null"),
    )
}

fn layer(layer: &Layer) -> String {
    format!(
        r#"{{"ends":"{}","colours":"{}","width":{},"spacing":{},"solid":{}}}"#,
        floats(layer.lines.iter().flat_map(|line| line.ends).flatten()),
        STANDARD.encode(
            layer
                .lines
                .iter()
                .flat_map(|line| line.colour)
                .collect::<Vec<_>>()
        ),
        layer.width,
        match layer.role {
            Role::Edges(spacing) => format!("{spacing:?}"),
            _ => "null".to_owned(),
        },
        layer.role == Role::Rods,
    )
}

fn floats(values: impl Iterator<Item = f64>) -> String {
    STANDARD.encode(
        values
            .flat_map(|x| (x as f32).to_le_bytes())
            .collect::<Vec<_>>(),
    )
}
