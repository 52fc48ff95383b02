//! The form attributes of weakform. Use them through that crate, which documents them.
//!
//! All share one pipeline: `parse` and `validate` read the signature, `body` rewrites the
//! statements, and `expand` writes the items. Questions of type are left to fe-core's traits.

mod body;
mod expand;
mod field;
mod inlined;
mod kind;
mod options;
mod parse;
mod runtime;
mod validate;

use kind::Kind;
use proc_macro::TokenStream;

/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn bilinear_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Bilinear), options.into(), item.into()).into()
}

/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn linear_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Linear), options.into(), item.into()).into()
}

/// The options are `dim = 3` and `degree = 4`.
#[proc_macro_attribute]
pub fn residual_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Residual), options.into(), item.into()).into()
}

/// The options are `dim = 3` and `degree = 4`.
#[proc_macro_attribute]
pub fn energy_form(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Energy), options.into(), item.into()).into()
}

/// The options are `dim = 3`, `degree = 4` and `complex`.
#[proc_macro_attribute]
pub fn functional(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Some(Kind::Functional), options.into(), item.into()).into()
}

/// The one option is `dim = 3`.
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
