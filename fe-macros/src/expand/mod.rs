//! The items that replace an annotated function.

mod form;
mod helper;

use crate::kind::Kind;
use crate::parse::Form;
use crate::runtime::Runtime;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, FnArg, ItemFn, Result};

/// Lints on code that has the user's spans, but that they did not write.
fn allowances() -> TokenStream {
    quote! {
        #[allow(
            unused_braces, unused_mut, unused_parens, unused_qualifications,
            clippy::double_parens, clippy::let_and_return, clippy::let_unit_value, clippy::needless_borrow,
            clippy::redundant_locals, clippy::borrow_deref_ref, clippy::explicit_auto_deref,
            clippy::unit_arg, clippy::blocks_in_conditions, clippy::type_complexity, clippy::eq_op
        )]
    }
}

/// Expands a form of some `kind`, or else a helper.
pub fn attribute(kind: Option<Kind>, options: TokenStream, item: TokenStream) -> TokenStream {
    let function = match function(item) {
        Ok(function) => function,
        Err(error) => return error.into_compile_error(),
    };
    let runtime = Runtime::find();
    let expansion = match kind {
        Some(kind) => {
            Form::parse(kind, options, function.clone()).map(|form| form::expand(&form, &runtime))
        }
        None => helper::expand(options, function.clone(), &runtime),
    };
    expansion.unwrap_or_else(|error| stub(&function, kind.is_some(), error))
}

fn function(item: TokenStream) -> Result<ItemFn> {
    match syn::parse2(item)? {
        syn::Item::Fn(function) => Ok(function),
        other => Err(Error::new_spanned(
            other,
            "this attribute goes on a function",
        )),
    }
}

/// Stands in after a mistake. The error is the length of an array type, and the compiler says nothing
/// more about whatever has that type; so the callers stay quiet.
fn stub(function: &ItemFn, is_form: bool, error: Error) -> TokenStream {
    let mut errors = error.into_iter().map(Error::into_compile_error);
    let first = errors.next();
    let first = quote!([(); #first]);
    let (visibility, name) = (&function.vis, &function.sig.ident);
    let item = if is_form {
        // A constant, since it is not known which parameters the callers will pass.
        quote!(#[allow(non_upper_case_globals)] #visibility const #name: #first = loop {};)
    } else {
        let inputs = function.sig.inputs.iter().map(|input| match input {
            FnArg::Receiver(receiver) => quote!(#receiver),
            FnArg::Typed(_) => quote!(_: impl ::core::marker::Sized),
        });
        quote!(#visibility fn #name(#(#inputs),*) -> #first { ::core::unreachable!() })
    };
    quote!(#item #(#errors)*)
}
