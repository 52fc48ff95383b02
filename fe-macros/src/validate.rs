//! Mistakes in a signature.

use crate::field::{Measure, holds_field, name_of};
use crate::kind::Kind;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Error, Ident, Item, ItemFn, Pat, PatType, Result, Signature, Type};

/// The fields that a mixed space can have.
const MOST_FIELDS: usize = 6;

pub fn qualifiers(signature: &Signature) -> Result<()> {
    let Signature {
        constness,
        asyncness,
        unsafety,
        abi,
        ..
    } = signature;
    let qualifiers = quote::quote!(#constness #asyncness #unsafety #abi);
    if qualifiers.is_empty() {
        Ok(())
    } else {
        Err(Error::new_spanned(
            qualifiers,
            "a form or helper is a plain `fn`; remove this",
        ))
    }
}

/// The body and the plain parameters move into a type of their own, where `Self` would mean that.
pub fn no_self_type(function: &ItemFn) -> Result<()> {
    struct Search(Option<Error>);
    impl VisitMut for Search {
        fn visit_ident_mut(&mut self, name: &mut Ident) {
            if name == "Self" {
                self.0.get_or_insert(Error::new(
                    name.span(),
                    "a form cannot use `Self`; write the name of the type",
                ));
            }
        }

        fn visit_item_mut(&mut self, _: &mut Item) {}
    }
    let mut search = Search(None);
    search.visit_item_fn_mut(&mut function.clone());
    search.0.map_or(Ok(()), Err)
}

/// Checks that `w` stands where it should, and gives its measure.
pub fn arity(kind: Kind, signature: &Signature, inputs: &[PatType]) -> Result<Measure> {
    let (form, start) = match kind {
        Kind::Bilinear => (
            "a bilinear form",
            "a trial function, a test function and a point: `(u: Scalar, v: Scalar, w: Point)`",
        ),
        Kind::Residual => (
            "a residual form",
            "the unknown, a test function and a point: `(u: Scalar, v: Scalar, w: Point)`",
        ),
        Kind::Linear => (
            "a linear form",
            "a test function and a point: `(v: Scalar, w: Point)`",
        ),
        Kind::Energy => (
            "an energy",
            "the unknown and a point: `(u: Scalar, w: Point)`",
        ),
        Kind::Functional => (
            "a functional",
            "a point, and its fields follow: `(w: Point, u: Scalar)`",
        ),
    };
    let expected = kind.arity();
    let point = inputs
        .iter()
        .enumerate()
        .find_map(|(index, input)| Some((index, Measure::from_type(&input.ty)?)));
    let name = |index: usize| inputs[index].pat.to_token_stream();
    let (culprit, message) = match point {
        Some((index, measure)) if index == expected => return Ok(measure),
        Some((2, _)) if kind == Kind::Linear && name(0).to_string() != "v" => {
            (0, format!("a linear form has no trial function; remove `{}`, move it behind the point to make it a coefficient, or use `#[bilinear_form]`", name(0)))
        }
        Some((2, _)) if kind == Kind::Energy && name(1).to_string() == "v" => {
            (1, "an energy has no test function; remove `v`, or use `#[residual_form]`".into())
        }
        Some((1, _)) if kind == Kind::Bilinear && name(0).to_string() == "v" => {
            (0, "a bilinear form has a trial and a test function; add `u` before `v`, or use `#[linear_form]`".into())
        }
        Some((index, _)) if index > expected && kind != Kind::Functional => {
            (expected, format!("{form} starts with {start}; coefficients follow the point, and mixed fields are tuples"))
        }
        Some((index, _)) => (index.min(expected), format!("{form} starts with {start}")),
        None => {
            return Err(match inputs.get(expected) {
                Some(input) if name(expected).to_string() == "w" => {
                    Error::new_spanned(&input.ty, "the type of `w` is `Point`, `FacetPoint` or `InteriorFacetPoint`")
                }
                _ => Error::new(signature.paren_token.span.join(), format!("the point `w` is missing; {form} starts with {start}")),
            });
        }
    };
    Err(Error::new_spanned(&inputs[culprit], message))
}

/// Checks a trial or test function whose type is a tuple of `fields`, or no tuple.
pub fn mixed(input: &PatType, fields: Option<usize>) -> Result<()> {
    if fields.is_some_and(|fields| !(2..=MOST_FIELDS).contains(&fields)) {
        return Err(Error::new_spanned(
            &input.ty,
            format!("a mixed function has 2 to {MOST_FIELDS} fields"),
        ));
    }
    match &*input.pat {
        Pat::Tuple(names)
            if Some(names.elems.len()) != fields
                && !names.elems.iter().any(|name| matches!(name, Pat::Rest(_))) =>
        {
            Err(Error::new_spanned(
                input,
                "give one name and one type for each field, as in `(u, p): (Vector, Scalar)`",
            ))
        }
        _ => Ok(()),
    }
}

/// Checks a parameter of a form that is no coefficient field.
pub fn plain_parameter(ty: &Type) -> Result<()> {
    let referent = match ty {
        Type::Reference(reference) => &reference.elem,
        _ => ty,
    };
    let message = match name_of(referent).as_str() {
        _ if Measure::from_type(ty).is_some() => "a form has one point; remove this one",
        "Linear" => {
            "`Linear` is for the parameters of a `#[form_fn]` helper; a coefficient is a `Scalar`, a `Vector` or a `Matrix`"
        }
        "Function" | "QuadratureState" => {
            "declare this coefficient as `Scalar`, `Vector` or `Matrix`; the form then takes it as an argument"
        }
        _ if holds_field(ty) => {
            "a coefficient that varies in space is a parameter of its own, of type `Scalar`, `Vector` or `Matrix`"
        }
        _ if matches!(ty, Type::Reference(reference) if reference.mutability.is_some()) => {
            "a form runs on several threads and cannot change its parameters; keep a material's memory in a `QuadratureState`"
        }
        _ => return Ok(()),
    };
    Err(Error::new_spanned(ty, message))
}
