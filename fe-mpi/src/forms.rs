//! Each rank's share of a form, from the serial kernels.

use fe_core::assembly::{self, Domain, Given, Options, Pattern, Term};
use fe_core::internal::*;
use fe_core::kernel::Measure;
use weakform::form::{FormError, Functional};
use weakform::shape::Shape;
use weakform::space::CsrMatrix;

use crate::mesh::Part;
use crate::space::Layout;
use crate::{Error, Mesh, Result};

/// The terms of a form as they apply to one rank's cells. Its methods are not collective.
pub(crate) struct Terms(Vec<Term>);

impl Terms {
    /// Refuses what is not distributed, on every rank alike.
    pub fn new(terms: &[Term], part: &Part) -> Result<Self> {
        let mut terms = terms.to_vec();
        for term in &mut terms {
            let signature = term.kernel.signature();
            let refuse = |kind| Error::NotDistributed {
                what: format!("form `{}`, being {kind},", signature.name),
                instead: "use forms on cells and on facets seen from one side, or a serial program",
            };
            match signature.measure {
                _ if term.point.is_some() => return Err(refuse("taken at a point")),
                Measure::InteriorFacet => return Err(refuse("on interior facets")),
                // The boundary of this rank's cells would include the cuts.
                Measure::Facet if term.domain.is_none() => {
                    term.domain = Some(Domain::Facets(part.boundary.clone()));
                }
                _ => {}
            }
        }
        Ok(Self(terms))
    }

    /// The load, or the residual at a state.
    pub fn vector(&self, layout: &Layout, state: Option<&[f64]>) -> Result<Vec<f64>, FormError> {
        let (mut values, state) = (vec![0.0; layout.len()], given(layout, state));
        if !layout.part.is_idle {
            assembly::vector(
                &self.0,
                &layout.fields,
                state,
                &mut values,
                false,
                Options::default(),
            )?;
        }
        Ok(values)
    }

    /// The matrix, or the tangent at a state. `pattern` is made on first use.
    pub fn matrix(
        &self,
        layout: &Layout,
        pattern: &mut Option<Pattern>,
        state: Option<&[f64]>,
    ) -> Result<CsrMatrix, FormError> {
        if layout.part.is_idle {
            return Ok(CsrMatrix::zero((0, 0)));
        }
        let pattern = match pattern {
            Some(pattern) => pattern,
            None => pattern.insert(Pattern::new(&layout.fields, &layout.fields, &self.0)?),
        };
        let (mut matrix, state) = (pattern.matrix(), given(layout, state));
        assembly::matrix(
            &self.0,
            pattern,
            state,
            matrix.data_mut(),
            false,
            Options::default(),
        )?;
        Ok(matrix)
    }
}

fn given<'a>(layout: &'a Layout, values: Option<&'a [f64]>) -> Option<Given<'a>> {
    values.map(|values| Given {
        fields: &layout.fields,
        values,
        complex: false,
    })
}

impl<const D: usize> Mesh<D> {
    /// The integral of a functional over the cells or facets of all ranks.
    pub fn integrate<S: Shape, W>(
        &self,
        functional: &Functional<D, S, W>,
    ) -> Result<S::Plain<D, f64>> {
        let (part, Terms(terms)) = (&self.part, Terms::new(functional.terms(), &self.part)?);
        let integrate = || assembly::integral(&terms, &part.mesh, None, None, Options::default());
        let own = part
            .compute(|| integrate().map_err(FormError::from))?
            .unwrap_or_default();
        let mut shares = vec![0.0; S::EXTENTS.components(D)];
        (shares.iter_mut().zip(own)).for_each(|(share, own)| *share = own.re);
        let sums = part.world.sums(&shares);
        Ok(S::plain(|component| sums[component]))
    }
}
