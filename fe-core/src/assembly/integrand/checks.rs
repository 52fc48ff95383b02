//! Holds the fields and coefficients that a term is given against what its form declares.

use std::sync::Arc;

use super::{Data, Numbers, Role, Source};
use crate::assembly::error::{AssemblyError, Result};
use crate::assembly::{Coefficient, Given};
use crate::dofs::Field;
use crate::kernel::{Parameter, Signature};
use crate::mesh::MeshData;

/// Compares data with what a form declares.
pub(super) struct Checker<'a> {
    pub signature: &'static Signature,
    pub mesh: &'a Arc<MeshData>,
}

impl Checker<'_> {
    fn describe(&self, parameter: &Parameter) -> String {
        format!("`{}` of form `{}`", parameter.name, self.signature.name)
    }

    pub fn count(&self, role: Role, parameters: &[Parameter], found: usize) -> Result<()> {
        if parameters.len() == found {
            return Ok(());
        }
        Err(AssemblyError::Count {
            form: self.signature.name,
            what: match role {
                Role::Coefficient => "coefficient(s)",
                Role::Trial => "trial field(s)",
                Role::Test => "test field(s)",
            },
            expected: parameters.len(),
            found,
        })
    }

    fn components(&self, parameter: &Parameter, found: usize) -> Result<()> {
        let expected = parameter.extents.components(self.mesh.space_dim());
        if expected == found {
            return Ok(());
        }
        Err(AssemblyError::Components {
            form: self.signature.name,
            name: parameter.name,
            expected,
            found,
        })
    }

    pub fn fields(&self, role: Role, parameters: &[Parameter], fields: &[Field]) -> Result<()> {
        self.count(role, parameters, fields.len())?;
        parameters
            .iter()
            .zip(fields)
            .try_for_each(|(parameter, field)| self.field(parameter, field))
    }

    fn field(&self, parameter: &Parameter, field: &Field) -> Result<()> {
        check_mesh(self.mesh, field.dofs.mesh(), || self.describe(parameter))?;
        self.components(parameter, field.value_components())
    }

    fn function<'a>(
        &self,
        parameter: &Parameter,
        field: &'a Field,
        numbers: Numbers<'a>,
    ) -> Result<Source<'a>> {
        self.field(parameter, field)?;
        let needed = field.offset.saturating_add(field.len());
        let found = numbers.reals.len() / numbers.stride;
        check_length(needed, found.min(needed), || self.describe(parameter))?;
        Ok(Source {
            name: parameter.name,
            components: field.value_components(),
            data: Data::Function(field, numbers),
        })
    }

    pub fn given<'a>(
        &self,
        role: Role,
        parameters: &[Parameter],
        given: Given<'a>,
    ) -> Result<Vec<Source<'a>>> {
        self.count(role, parameters, given.fields.len())?;
        let numbers = Numbers::new(given.values, given.complex);
        let pairs = parameters.iter().zip(given.fields);
        pairs
            .map(|(parameter, field)| self.function(parameter, field, numbers))
            .collect()
    }

    pub fn coefficient<'a>(
        &self,
        parameter: &Parameter,
        coefficient: &'a Coefficient,
    ) -> Result<Source<'a>> {
        let components = parameter.extents.components(self.mesh.space_dim());
        let on_mesh = |mesh| check_mesh(self.mesh, mesh, || self.describe(parameter));
        let (data, complex) = match coefficient {
            Coefficient::Constant(values) => {
                self.components(parameter, values.len())?;
                (Data::Constant(values), values.iter().any(|z| z.im != 0.0))
            }
            Coefficient::Closure(closure, complex) => {
                (Data::Closure(&**closure, *complex), *complex)
            }
            Coefficient::Function(field, values) => {
                let numbers = Numbers::of(values);
                (
                    self.function(parameter, field, numbers)?.data,
                    numbers.is_complex(),
                )
            }
            Coefficient::ByCell(mesh, values, cells) => {
                on_mesh(mesh)?;
                on_mesh(cells.mesh())?;
                let numbers = Numbers::of(values);
                let found = numbers.reals.len() / numbers.stride;
                if found.is_multiple_of(mesh.cell_count()) {
                    self.components(parameter, found / mesh.cell_count())?;
                }
                check_length(mesh.cell_count() * components, found, || {
                    self.describe(parameter)
                })?;
                (Data::ByCell(cells, numbers), numbers.is_complex())
            }
            Coefficient::AtPoints(values) => {
                on_mesh(values.domain().mesh())?;
                self.components(parameter, values.components())?;
                (Data::AtPoints(values), false)
            }
            Coefficient::Jet(_) => {
                let (form, name) = (self.signature.name, parameter.name);
                return Err(AssemblyError::JetOnMesh { form, name });
            }
        };
        let (form, name) = (self.signature.name, parameter.name);
        if complex && !self.signature.complex {
            return Err(AssemblyError::ComplexData { form, name });
        }
        Ok(Source {
            name,
            components,
            data,
        })
    }
}

pub(in crate::assembly) fn check_mesh(
    mesh: &Arc<MeshData>,
    other: &Arc<MeshData>,
    what: impl FnOnce() -> String,
) -> Result<()> {
    if Arc::ptr_eq(mesh, other) {
        return Ok(());
    }
    Err(AssemblyError::OtherMesh { what: what() })
}

pub(in crate::assembly) fn check_length(
    expected: usize,
    found: usize,
    what: impl FnOnce() -> String,
) -> Result<()> {
    if expected == found {
        return Ok(());
    }
    Err(AssemblyError::Length {
        what: what(),
        expected,
        found,
    })
}

/// The unknowns of a space. Its fields must not overlap, or threads would race for entries.
pub(in crate::assembly) fn unknown_count(fields: &[Field]) -> Result<usize> {
    let first = fields.first().ok_or(AssemblyError::FieldLayout)?;
    fields.iter().try_fold(0, |count: usize, field| {
        check_mesh(first.dofs.mesh(), field.dofs.mesh(), || {
            "one field of the space".into()
        })?;
        if field.offset != count || field.components == 0 {
            return Err(AssemblyError::FieldLayout);
        }
        Ok(count.saturating_add(field.dofs.len().saturating_mul(field.components)))
    })
}
