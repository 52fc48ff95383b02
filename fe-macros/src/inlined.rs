//! The attribute that marks code which must end up inside a kernel.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, parse_quote};

/// Only inlined code gets the kernel's instruction set. An unoptimised build gives every temporary
/// of an inlined call its own stack slot, which would overflow the stack, so there it is a hint.
pub fn attributes() -> [Attribute; 2] {
    [
        parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))]),
        parse_quote!(#[cfg_attr(debug_assertions, inline)]),
    ]
}

struct Marker;

impl VisitMut for Marker {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        function.attrs.extend(attributes());
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        function.attrs.extend(attributes());
        visit_mut::visit_impl_item_fn_mut(self, function);
    }

    fn visit_trait_item_fn_mut(&mut self, function: &mut syn::TraitItemFn) {
        if function.default.is_some() {
            function.attrs.extend(attributes());
        }
        visit_mut::visit_trait_item_fn_mut(self, function);
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        visit_mut::visit_expr_mut(self, expression);
        mark_closure_arguments(expression);
    }
}

/// Stable Rust allows an attribute on a closure only where it is an argument.
pub fn mark_closure_arguments(call: &mut Expr) {
    let arguments = match call {
        Expr::Call(call) => &mut call.args,
        Expr::MethodCall(call) => &mut call.args,
        _ => return,
    };
    for argument in arguments {
        if let Expr::Closure(closure) = argument
            && closure.attrs.is_empty()
        {
            closure.attrs.extend(attributes());
        }
    }
}

pub fn expand(item: TokenStream) -> syn::Result<TokenStream> {
    let mut item: Item = syn::parse2(item)?;
    Marker.visit_item_mut(&mut item);
    Ok(item.into_token_stream())
}
