//! The form attributes of weakform. Use them through that crate, whose documentation has examples.
//!
//! All share one pipeline: `parse` and `validate` read the signature, `body` rewrites the
//! statements, and `expand` writes the items. Questions of type are left to fe-core's traits.

mod body;
mod expand;
mod field;
mod inlined;
mod options;
mod parse;
mod runtime;
mod validate;

use parse::Kind;
use proc_macro::TokenStream;

/// Makes a form of `fn(u, v, w, coefficients..) -> f64`, linear in the trial function `u` and in
/// the test function `v`. It assembles to a matrix.
///
/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn bilinear_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Bilinear), options.into(), item.into()).into()
}

/// Makes a form of `fn(v, w, coefficients..) -> f64`, linear in the test function `v`. It
/// assembles to a vector.
///
/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn linear_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Linear), options.into(), item.into()).into()
}

/// Makes a form of `fn(u, v, w, coefficients..) -> f64`, any function of the unknown `u` and linear
/// in the test function `v`. Its tangent comes by automatic differentiation.
///
/// The options are `dim = 3` and `degree = 4`.
#[proc_macro_attribute]
pub fn residual_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Residual), options.into(), item.into()).into()
}

/// Makes a form of `fn(u, w, coefficients..) -> f64`, any function of the unknown `u`. Its residual
/// and its tangent come by automatic differentiation.
///
/// The options are `dim = 3` and `degree = 4`.
#[proc_macro_attribute]
pub fn energy_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Energy), options.into(), item.into()).into()
}

/// Makes a form of `fn(w, coefficients..)`, which returns an `f64`, a `Vector` or a `Matrix`. It can
/// be integrated, averaged by cell, or evaluated at a point.
///
/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn functional(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Functional), options.into(), item.into()).into()
}

/// Makes a function or a method callable from forms and other helpers.
///
/// Parameters of type `Scalar`, `Vector` and `Matrix` take known fields. Those marked `Linear<..>`
/// take the trial or the test function too, and the result, marked likewise, must be linear in
/// them jointly. The one option is `dim = 3`.
#[proc_macro_attribute]
pub fn form_fn(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(None, options.into(), item.into()).into()
}

/// Marks the functions and closures of an item of fe-core for inlining into kernels.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn inlined(_: TokenStream, item: TokenStream) -> TokenStream {
    inlined::expand(item.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
