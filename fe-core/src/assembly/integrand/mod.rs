//! A term checked against its arguments and its data.

mod checks;

use std::sync::Arc;

use num_complex::Complex64;

use super::error::{AssemblyError, Result};
use super::tables::{order, row};
use super::{Given, PointClosure, PointValues, Term, Values};
use crate::dofs::Field;
use crate::element::Mapping;
use crate::kernel::{Input, Kind, Parameter, Plan, Rank, Signature, Slot};
use crate::mesh::{Cells, MeshData};
use checks::Checker;
pub(super) use checks::{check_length, check_mesh, unknown_count};

/// What the terms of one sum are evaluated with.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    pub mesh: &'a Arc<MeshData>,
    pub rank: Rank,
    /// The fields of the test and the trial argument, be they bases or given functions.
    pub test: &'a [Field],
    pub trial: &'a [Field],
    pub given_test: Option<Given<'a>>,
    pub given_trial: Option<Given<'a>>,
    /// Whether the result can hold complex numbers.
    pub complex: bool,
}

/// Real or complex numbers, seen as an array of reals.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a> {
    pub reals: &'a [f64],
    /// The reals for each number.
    pub stride: usize,
    /// Where the real and the imaginary part lie among those; `None` is zero.
    pub parts: [Option<usize>; 2],
}

impl<'a> Numbers<'a> {
    pub fn new(reals: &'a [f64], complex: bool) -> Self {
        Self {
            reals,
            stride: 1 + usize::from(complex),
            parts: [Some(0), complex.then_some(1)],
        }
    }

    fn of(values: &'a Values) -> Self {
        match values {
            Values::Real(values) => Self::new(values, false),
            Values::Complex(values) => Self::new(bytemuck::cast_slice(values), true),
        }
    }

    fn is_complex(&self) -> bool {
        self.parts[1].is_some()
    }

    /// Where a slot lies among the reals of one node, cell or point.
    pub fn index(&self, slot: Slot) -> Option<usize> {
        self.parts[usize::from(slot.imaginary)].map(|part| slot.component * self.stride + part)
    }
}

/// Where the values of a coefficient or a given function come from.
#[derive(Clone, Copy)]
pub(super) enum Data<'a> {
    Constant(&'a [Complex64]),
    Closure(&'a PointClosure, bool),
    Function(&'a Field, Numbers<'a>),
    ByCell(&'a Cells, Numbers<'a>),
    AtPoints(&'a PointValues),
}

/// A coefficient, or one field of a given function.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub name: &'static str,
    pub components: usize,
    pub data: Data<'a>,
}

impl<'a> Source<'a> {
    /// The cells where it is defined, if it is bound to cells.
    pub fn support(&self) -> Option<&'a Cells> {
        match self.data {
            Data::Function(field, _) => Some(field.dofs.support()),
            Data::ByCell(cells, _) => Some(cells),
            _ => None,
        }
    }
}

/// A term that is ready to be evaluated.
#[derive(Clone)]
pub(super) struct Integrand<'a> {
    pub term: &'a Term,
    pub signature: &'static Signature,
    pub mesh: &'a Arc<MeshData>,
    pub rank: Rank,
    pub plan: Arc<Plan>,
    pub scale: Complex64,
    /// The fields of the arguments that the form has.
    pub test: &'a [Field],
    pub trial: &'a [Field],
    pub coefficients: Vec<Source<'a>>,
    given_test: Vec<Source<'a>>,
    given_trial: Vec<Source<'a>>,
}

impl<'a> Integrand<'a> {
    /// Checks the terms. Those that are zero at this rank are dropped, and a real form on complex
    /// functions becomes one integrand for each of their parts.
    pub fn all(terms: &'a [Term], arguments: Arguments<'a>) -> Result<Vec<Self>> {
        let mut integrands = Vec::new();
        for term in terms {
            if let Some(integrand) = Self::new(term, arguments)? {
                for part in integrand.split(Role::Trial)? {
                    integrands.extend(part.split(Role::Test)?);
                }
            }
        }
        Ok(integrands)
    }

    fn new(term: &'a Term, arguments: Arguments<'a>) -> Result<Option<Self>> {
        let signature = term.kernel.signature();
        let (form, kind, rank) = (signature.name, signature.kind, arguments.rank);
        match (kind, rank) {
            (Kind::Functional, Rank::Vector | Rank::Matrix) => {
                let result = "a vector or a matrix, as it has no test function";
                return Err(AssemblyError::Kind { form, result });
            }
            (Kind::Linear, Rank::Matrix) => return Ok(None),
            _ => {}
        }
        if term.kernel.dim() != arguments.mesh.space_dim() {
            return Err(AssemblyError::Dimension {
                form,
                expected: term.kernel.dim(),
                found: arguments.mesh.space_dim(),
            });
        }
        if !arguments.complex && (signature.complex || term.scale.im != 0.0) {
            return Err(AssemblyError::ComplexTerm { form });
        }
        let test_parameters = match (kind, rank) {
            (Kind::Energy, Rank::Vector | Rank::Matrix) => signature.trial,
            _ => signature.test,
        };
        let checker = Checker {
            signature,
            mesh: arguments.mesh,
        };
        let plan = term.kernel.plan(rank)?;
        let reads = |role| {
            plan.inputs
                .iter()
                .any(|&i| Role::of(i).is_some_and(|(r, _)| r == role))
        };
        let given = |role, parameters: &[Parameter], given| match (reads(role), given) {
            (false, _) => Ok(Vec::new()),
            (true, Some(given)) => checker.given(role, parameters, given),
            (true, None) => Err(AssemblyError::MissingFunction {
                form,
                name: parameters[0].name,
            }),
        };
        let given_trial = given(Role::Trial, signature.trial, arguments.given_trial)?;
        let given_test = given(Role::Test, test_parameters, arguments.given_test)?;
        let fields = |role, parameters: &[Parameter], fields: &'a [Field]| {
            if parameters.is_empty() || fields.is_empty() {
                return Ok(&fields[..0]);
            }
            checker.fields(role, parameters, fields).map(|()| fields)
        };
        checker.count(
            Role::Coefficient,
            signature.coefficients,
            term.coefficients.len(),
        )?;
        let coefficients = signature.coefficients.iter().zip(&term.coefficients);
        let integrand = Self {
            term,
            signature,
            mesh: arguments.mesh,
            rank,
            scale: term.scale,
            test: fields(Role::Test, test_parameters, arguments.test)?,
            trial: fields(Role::Trial, signature.trial, arguments.trial)?,
            coefficients: coefficients
                .map(|(parameter, coefficient)| checker.coefficient(parameter, coefficient))
                .collect::<Result<_>>()?,
            given_test,
            given_trial,
            plan: Arc::new(plan),
        };
        integrand.check_derivatives()?;
        Ok(Some(integrand))
    }

    /// What an input reads, unless it is geometry.
    pub fn source(&self, input: Input) -> Option<(&Source<'a>, Slot)> {
        let (role, slot) = Role::of(input)?;
        let sources = match role {
            Role::Coefficient => &self.coefficients,
            Role::Trial => &self.given_trial,
            Role::Test => &self.given_test,
        };
        Some((sources.get(slot.field)?, slot))
    }

    /// The field of a basis argument, if the result runs over its functions.
    pub fn basis(&self, role: Role, field: usize) -> Option<&'a Field> {
        match (role, self.rank) {
            (Role::Test, Rank::Vector | Rank::Matrix) => Some(&self.test[field]),
            (Role::Trial, Rank::Matrix) => Some(&self.trial[field]),
            _ => None,
        }
    }

    /// How the functions of a basis argument are mapped.
    pub fn mapping(&self, role: Role, field: usize) -> Mapping {
        self.basis(role, field)
            .map_or(Mapping::Identity, |field| field.dofs.mapping())
    }

    /// Each slot of a finite element field that the kernel uses, with the field and its name.
    pub fn field_slots(&self) -> impl Iterator<Item = (&'static str, &'a Field, Slot)> {
        let inputs = self.plan.inputs.iter().filter_map(|&i| self.source(i));
        let functions = inputs.filter_map(|(source, slot)| match source.data {
            Data::Function(field, _) => Some((source.name, field, slot)),
            _ => None,
        });
        let Signature { test, trial, .. } = *self.signature;
        // An energy varies along its own fields.
        let test = if test.is_empty() { trial } else { test };
        let outputs = self.plan.outputs.iter();
        let bases = outputs
            .flat_map(move |o| [(test, self.test, o.test), (trial, self.trial, o.trial)])
            .filter_map(|(parameters, fields, slot)| {
                slot.map(|slot| (parameters[slot.field].name, &fields[slot.field], slot))
            });
        functions.chain(bases)
    }

    fn check_derivatives(&self) -> Result<()> {
        for (name, field, slot) in self.field_slots() {
            if slot.derivative > 0 && field.dofs.on_facets().is_some() {
                let form = self.signature.name;
                return Err(AssemblyError::FacetFieldDerivative { form, name });
            }
            if order(slot.derivative) == 2 && field.dofs.mapping() != Mapping::Identity {
                let form = self.signature.name;
                return Err(AssemblyError::SecondDerivative { form, name });
            }
        }
        for (source, slot) in self.plan.inputs.iter().filter_map(|&i| self.source(i)) {
            let given = match source.data {
                Data::Closure(..) if slot.derivative > 0 => "a closure",
                Data::AtPoints(_) if slot.derivative > 0 => "values at quadrature points",
                _ => continue,
            };
            let (form, name) = (self.signature.name, source.name);
            return Err(AssemblyError::NoDerivative { form, name, given });
        }
        Ok(())
    }

    fn given_mut(&mut self, role: Role) -> impl Iterator<Item = (&'static str, &mut Numbers<'a>)> {
        let sources = match role {
            Role::Test => &mut self.given_test,
            _ => &mut self.given_trial,
        };
        sources
            .iter_mut()
            .filter_map(|source| match &mut source.data {
                Data::Function(_, numbers) => Some((source.name, numbers)),
                _ => None,
            })
    }

    /// Splits a real form that is linear in a complex function into its values on the two parts.
    fn split(mut self, role: Role) -> Result<Vec<Self>> {
        let signature = self.signature;
        let complex = self
            .given_mut(role)
            .find(|(_, numbers)| numbers.is_complex());
        let Some((name, _)) = complex.filter(|_| !signature.complex) else {
            return Ok(vec![self]);
        };
        if role == Role::Trial && signature.kind != Kind::Bilinear {
            let form = signature.name;
            return Err(AssemblyError::ComplexData { form, name });
        }
        let mut parts = vec![self.clone(), self];
        for (index, part) in parts.iter_mut().enumerate() {
            part.given_mut(role)
                .for_each(|(_, numbers)| numbers.parts = [Some(index), None]);
        }
        parts[1].scale *= Complex64::I;
        Ok(parts)
    }
}

/// A slot as the element sees it. If that is vector-valued, the component becomes the unknown of a
/// node, and the derivative a [`row`] that tells the direction.
pub(super) fn element_slot(mapping: Mapping, space_dim: usize, slot: Slot) -> Slot {
    if mapping == Mapping::Identity {
        return slot;
    }
    Slot {
        component: slot.component / space_dim,
        derivative: row(slot.component % space_dim, slot.derivative),
        ..slot
    }
}

/// The kinds of fields that a kernel reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Coefficient,
    Trial,
    Test,
}

impl Role {
    pub fn of(input: Input) -> Option<(Self, Slot)> {
        match input {
            Input::Coefficient(slot) => Some((Self::Coefficient, slot)),
            Input::Trial(slot) => Some((Self::Trial, slot)),
            Input::Test(slot) => Some((Self::Test, slot)),
            Input::Position(_) | Input::Diameter | Input::Normal(_) => None,
        }
    }
}
