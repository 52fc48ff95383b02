//! Files and notebooks.

use std::path::Path;

use crate::drawing::Image;
use crate::error::{PlotError, Result};

/// Draws in the format that the extension names, and writes that. A picture that fails leaves the
/// file as it was.
pub fn write(
    path: &Path,
    image: &dyn Fn() -> Result<Image>,
    svg: &dyn Fn() -> Result<String>,
    html: &dyn Fn() -> Result<String>,
) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let bytes = match extension.to_ascii_lowercase().as_str() {
        "png" => image()?.to_png(),
        "svg" => svg()?.into_bytes(),
        "html" | "htm" => html()?.into_bytes(),
        _ => return Err(PlotError::Format { path: path.into() }),
    };
    std::fs::write(path, bytes).map_err(|source| PlotError::Io {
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
