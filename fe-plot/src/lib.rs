//! Pictures of meshes, fields and curves, as PNG, SVG or a page of HTML.
//!
//! [`Plottable::plot`] starts a [`Plot`] of a mesh or a function, and a [`Chart`] draws series of
//! numbers. Both end in `write`, where the file's extension picks the format.

// A plot is cut into triangles and lines (`scene`), given colours (`model`), and either projected
// (`view`) into flat shapes (`drawing`) or handed to a script in a browser (`page`).

mod axis;
mod camera;
mod chart;
mod colour;
mod drawing;
mod error;
mod field;
mod graph;
mod groups;
mod legend;
mod model;
mod output;
mod page;
mod plot;
mod plottable;
mod request;
mod scene;
mod subject;
mod ticks;
mod vector;
mod view;

pub use chart::Chart;
pub use colour::ColourMap;
pub use drawing::Image;
pub use error::PlotError;
pub use plot::Plot;
pub use plottable::Plottable;
