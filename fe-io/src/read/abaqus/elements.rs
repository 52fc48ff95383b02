//! What the name of an Abaqus element says of its shape, its nodes and its faces.

use fe_core::reference::CellShape::{self, *};
use fe_core::reference::CellType;

use crate::read::order::{self, Order};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    /// A solid in one to three dimensions.
    Continuum(CellType),
    /// A shell or a membrane, whose surface is the element itself.
    Shell(CellType),
    /// It may list one more node, which orients its section.
    Beam(CellType),
    /// A spring, a mass, a connector or the like: nodes, but no extent.
    Discrete,
}

const SOLIDS: &[&str] = &[
    "C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "FC3D", "Q3D", "QC3D", "EMC3D", "COH3D", "SC", "CSS",
];
const PLANES: &[&str] = &[
    "CPE", "CPS", "CPEG", "CAX", "CGAX", "C2D", "DC2D", "DCAX", "DCC2D", "DCCAX", "AC2D", "ACAX",
    "EMC2D", "COH2D", "COHAX", "WARP2D",
];
const SHELLS: &[&str] = &["S", "STRI", "DS", "M3D", "SFM3D", "R3D", "F3D"];
/// Named by their number of nodes.
const TRUSSES: &[&str] = &[
    "T2D", "T3D", "DC1D", "DCC1D", "AC1D", "R2D", "RB2D", "RB3D", "RAX", "F2D", "FAX",
];
/// Named by their degree, in which 3 stands for a cubic displacement on two nodes.
const BEAMS: &[&str] = &["B", "PIPE", "ELBOW", "SAX", "DSAX", "MAX", "MGAX", "SFMAX"];
const DISCRETE: &[&str] = &[
    "MASS", "ROTARYI", "HEATCAP", "SPRING", "DASHPOT", "CONN", "GAP", "DGAP", "JOINT", "ITS",
    "DCOUP",
];

impl Family {
    /// From a type in upper case, such as `C3D20RH`: a prefix, a number, and options.
    pub fn named(name: &str) -> Option<Self> {
        let number = |prefixes: &[&str]| {
            prefixes.iter().find_map(|prefix| {
                let rest = name.strip_prefix(prefix)?;
                rest.split(|c: char| !c.is_ascii_digit())
                    .next()?
                    .parse::<usize>()
                    .ok()
            })
        };
        let among = |shapes: &[CellShape], count| {
            let mut types = shapes
                .iter()
                .filter_map(|&shape| order::with_nodes(shape, count));
            types.find(|cell_type| cell_type.degree() <= 2)
        };
        if DISCRETE.iter().any(|prefix| name.starts_with(prefix)) {
            Some(Self::Discrete)
        } else if name == "STRI65" {
            Some(Self::Shell(CellType::Triangle6))
        } else if name.starts_with("FRAME") {
            Some(Self::Beam(CellType::Segment2))
        } else if let Some(count) = number(SOLIDS) {
            among(&[Tetrahedron, Hexahedron, Prism, Pyramid], count).map(Self::Continuum)
        } else if let Some(count) = number(PLANES) {
            among(&[Triangle, Quadrilateral], count).map(Self::Continuum)
        } else if let Some(count) = number(SHELLS) {
            among(&[Triangle, Quadrilateral], count).map(Self::Shell)
        } else if let Some(count) = number(TRUSSES) {
            among(&[Segment], count).map(Self::Shell)
        } else {
            among(&[Segment], 2 + usize::from(number(BEAMS)? % 10 == 2)).map(Self::Beam)
        }
    }

    pub fn cell_type(self) -> Option<CellType> {
        match self {
            Self::Continuum(cell_type) | Self::Shell(cell_type) | Self::Beam(cell_type) => {
                Some(cell_type)
            }
            Self::Discrete => None,
        }
    }
}

pub(super) fn node_order(cell_type: CellType) -> Order {
    let mut order = order::vtk(cell_type).to_vec();
    match cell_type {
        CellType::Segment3 => order.swap(1, 2),
        // The centre comes first, and then the faces S1 to S6.
        CellType::Hexahedron27 => order[20..].copy_from_slice(&[21, 23, 26, 24, 25, 22, 20]),
        _ => {}
    }
    order
}

/// The vertices of the faces S1, S2 and so on, ordered so that their normals point outward.
#[rustfmt::skip]
pub(super) fn faces(shape: CellShape) -> &'static [&'static [u8]] {
    match shape {
        Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        Hexahedron => &[
            &[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7],
        ],
        Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        _ => shape.facets(),
    }
}
