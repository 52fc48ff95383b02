//! The unknowns of a space, free of type parameters.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::interpolate::by_functionals;
use super::{Sampler, SpaceError};
use crate::dofs::{DofMap, Field};
use crate::element::Mapping;
use crate::mesh::MeshData;
use crate::mesh::Position;
use crate::shape::Extents;

/// One or more fields on one mesh, with their unknowns one field after another.
#[derive(Debug)]
pub(crate) struct Numbering {
    pub fields: Vec<Field>,
    pub shapes: Vec<Extents>,
}

impl Numbering {
    pub fn new(parts: Vec<(DofMap, Extents)>) -> Result<Self, SpaceError> {
        parts
            .iter()
            .try_for_each(|(dofs, shape)| check_shape(dofs, *shape))?;
        let numbering = Self::unchecked(parts);
        for field in &numbering.fields {
            numbering.check_mesh(field.dofs.mesh(), "a part of the mixed space")?;
        }
        match numbering.len() {
            len if len >= u32::MAX as usize => Err(SpaceError::TooLarge { len }),
            _ => Ok(numbering),
        }
    }

    /// For the parts and components of a numbering, which cannot fail its checks.
    pub fn unchecked(parts: Vec<(DofMap, Extents)>) -> Self {
        let (mut fields, mut shapes, mut offset) = (Vec::new(), Vec::new(), 0);
        for (dofs, shape) in parts {
            let components = shape.components(dofs.mesh().space_dim()) / Sampler::directions(&dofs);
            let field = Field {
                dofs,
                components,
                offset,
            };
            offset += field.len();
            fields.push(field);
            shapes.push(shape);
        }
        Self { fields, shapes }
    }

    pub fn mesh(&self) -> &Arc<MeshData> {
        self.fields[0].dofs.mesh()
    }

    pub fn len(&self) -> usize {
        self.fields.iter().map(Field::len).sum()
    }

    pub fn range(&self, field: usize) -> Range<usize> {
        let field = &self.fields[field];
        field.offset..field.offset + field.len()
    }

    pub fn part(&self, field: usize) -> (DofMap, Extents) {
        (self.fields[field].dofs.clone(), self.shapes[field])
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.shapes == other.shapes
            && self
                .fields
                .iter()
                .zip(&other.fields)
                .all(|(a, b)| a.dofs.same_as(&b.dofs))
    }

    pub fn check_mesh(&self, mesh: &Arc<MeshData>, what: &'static str) -> Result<(), SpaceError> {
        check_mesh(self.mesh(), mesh, what)
    }

    pub fn check_len(&self, found: usize) -> Result<(), SpaceError> {
        check_len(found, self.len(), "unknowns of the space")
    }

    pub fn check_matrix(&self, (rows, columns): (usize, usize)) -> Result<(), SpaceError> {
        match self.len() {
            expected if (rows, columns) == (expected, expected) => Ok(()),
            expected => Err(SpaceError::MatrixSize {
                rows,
                columns,
                expected,
            }),
        }
    }

    /// `values` holds the same number of parts, one or two, for each unknown.
    pub fn check_finite(&self, values: &[f64], what: &'static str) -> Result<(), SpaceError> {
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(i) => {
                let at = self.unknown(i / (values.len() / self.len()))?.position;
                Err(SpaceError::NonFinite { what, at })
            }
        }
    }

    pub fn unknown(&self, index: usize) -> Result<Unknown, SpaceError> {
        check_index("unknown", index, self.len())?;
        let part = self.fields.partition_point(|field| field.offset <= index) - 1;
        let Field {
            dofs,
            components,
            offset,
        } = &self.fields[part];
        let x = dofs.points()[(index - offset) / components];
        Ok(Unknown {
            index,
            part,
            component: (index - offset) % components,
            position: Position::new(x, self.mesh().space_dim()),
            is_global: dofs.is_global(),
            is_mixed: self.fields.len() > 1,
            is_scalar: self.shapes[part].rank == 0
                || components == &1 && dofs.mapping() != Mapping::Identity,
            is_nodal: dofs.is_nodal(),
        })
    }

    /// Fills `values` from a function that gives the components of all fields at a point, each as
    /// `parts` numbers.
    pub fn interpolate(
        &self,
        parts: usize,
        function: &mut dyn FnMut(&[f64; 3], &mut [f64]),
        values: &mut [f64],
    ) -> Result<(), SpaceError> {
        let mut all = vec![
            0.0;
            self.fields
                .iter()
                .map(|field| field.value_components() * parts)
                .sum()
        ];
        let mut first = 0;
        for field in &self.fields {
            let width = field.value_components() * parts;
            let mut read = |points: &[[f64; 3]], out: &mut [f64]| {
                for (x, out) in points.iter().zip(out.chunks_exact_mut(width)) {
                    function(x, &mut all);
                    out.copy_from_slice(&all[first..first + width]);
                }
            };
            let own = &mut values[field.offset * parts..];
            if field.dofs.is_nodal() {
                read(field.dofs.points(), own);
            } else {
                by_functionals(field, parts, &mut |sites, out| read(sites.x, out), own);
            }
            first += width;
        }
        self.check_finite(values, "the interpolated function")
    }
}

/// A vector-valued element gives a vector of space, or each row of a matrix.
fn check_shape(dofs: &DofMap, shape: Extents) -> Result<(), SpaceError> {
    let dim = dofs.mesh().space_dim();
    let (rows, columns) = shape.resolve(dim);
    let found = match shape.rank {
        _ if dofs.mapping() == Mapping::Identity => return Ok(()),
        0 => "a scalar".to_owned(),
        1 if rows != dim => format!("a vector of {rows} components"),
        2 if columns != dim => format!("a {rows} by {columns} matrix"),
        _ => return Ok(()),
    };
    let family = dofs.family().to_owned();
    Err(SpaceError::VectorFamily { family, dim, found })
}

pub(crate) fn check_mesh(
    mesh: &Arc<MeshData>,
    other: &Arc<MeshData>,
    what: &'static str,
) -> Result<(), SpaceError> {
    if Arc::ptr_eq(mesh, other) {
        Ok(())
    } else {
        Err(SpaceError::OtherMesh { what })
    }
}

pub(crate) fn check_len(found: usize, expected: usize, of: &'static str) -> Result<(), SpaceError> {
    if found == expected {
        Ok(())
    } else {
        Err(SpaceError::Length {
            found,
            expected,
            of,
        })
    }
}

pub(crate) fn check_index(
    what: &'static str,
    index: usize,
    count: usize,
) -> Result<(), SpaceError> {
    if index < count {
        Ok(())
    } else {
        Err(SpaceError::OutOfRange { what, index, count })
    }
}

/// What one entry of a vector stands for. It prints as "component 1 of part 0 at (0.5, 1.0)".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    /// The index into the vector.
    pub index: usize,
    /// The field of a mixed space, else 0.
    pub part: usize,
    /// The component of that field, counted row by row. If the element is vector-valued, 0 or the
    /// row of a matrix.
    pub component: usize,
    /// The position of the node; for a moment, the centre of its edge, face or cell.
    /// For a global unknown it is some point of the mesh.
    pub position: Position,
    is_global: bool,
    is_mixed: bool,
    is_scalar: bool,
    is_nodal: bool,
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_nodal, self.is_scalar) {
            (true, true) => f.write_str("the value")?,
            (true, false) => write!(f, "component {}", self.component)?,
            (false, true) => f.write_str("a degree of freedom")?,
            (false, false) => write!(f, "a degree of freedom of component {}", self.component)?,
        }
        if self.is_mixed {
            write!(f, " of part {}", self.part)?;
        }
        match self.is_global {
            true => f.write_str(", which is global"),
            false => write!(f, " at {}", self.position),
        }
    }
}
