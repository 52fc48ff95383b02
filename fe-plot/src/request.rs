//! What a plot asks for, before any check.

use std::sync::Arc;

use fe_core::mesh::{Cells, MeshData};

use crate::colour::ColourMap;
use crate::field::{Field, Part};

#[derive(Clone)]
pub(crate) struct Request {
    pub mesh: Arc<MeshData>,
    /// Empty for a mesh.
    pub fields: Vec<Field>,
    pub options: Options,
}

#[derive(Clone, Default)]
pub(crate) struct Options {
    pub title: String,
    pub label: Option<String>,
    pub size: Option<[usize; 2]>,
    pub field: Option<usize>,
    pub component: Option<Component>,
    pub part: Part,
    pub range: Option<[f64; 2]>,
    pub colour_map: Option<ColourMap>,
    pub contours: Option<Contours>,
    pub edges: Option<bool>,
    pub regions: bool,
    pub boundaries: bool,
    pub arrows: Arrows,
    pub warp: Option<Field>,
    pub warp_scale: Option<f64>,
    pub only: Option<Cells>,
    pub slices: Vec<Slice>,
    pub view: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
pub(crate) enum Component {
    Flat(usize),
    Entry([usize; 2]),
}

#[derive(Clone)]
pub(crate) enum Contours {
    Count(usize),
    At(Vec<f64>),
}

#[derive(Clone, Default)]
pub(crate) enum Arrows {
    #[default]
    Own,
    Hidden,
    Of(Field),
}

#[derive(Clone, Copy)]
pub(crate) struct Slice {
    /// `None` for the middle of the body.
    pub point: Option<[f64; 3]>,
    pub normal: [f64; 3],
}
