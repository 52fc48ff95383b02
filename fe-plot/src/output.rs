//! Files and notebooks.

use std::path::Path;

use crate::drawing::Image;
use crate::error::{PlotError, Result};

pub enum Format {
    Png,
    Svg,
    Html,
}

/// Writes what `draw` gives for the format that the extension names. A picture that fails leaves
/// the file as it was.
pub fn write(path: &Path, draw: &dyn Fn(Format) -> Result<Vec<u8>>) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let format = match extension.to_ascii_lowercase().as_str() {
        "png" => Format::Png,
        "svg" => Format::Svg,
        "html" | "htm" => Format::Html,
        _ => return Err(PlotError::Format { path: path.into() }),
    };
    std::fs::write(path, draw(format)?).map_err(|source| PlotError::Io {
        path: path.into(),
        source,
    })
}

/// Prints a picture, or why there is none, between the marks that evcxr looks for.
pub fn display(image: Result<Image>) {
    let (kind, content) = match image {
        Ok(image) => ("image/png", image.to_base64()),
        Err(error) => ("text/plain", error.to_string()),
    };
    println!("EVCXR_BEGIN_CONTENT {kind}\n{content}\nEVCXR_END_CONTENT");
}
