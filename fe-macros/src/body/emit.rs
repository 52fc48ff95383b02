//! Calls into the library that stand where the user's expression stood, and carry its span.

use super::{Rewriter, Taint};
use crate::runtime::Extent;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

impl Rewriter<'_> {
    /// `function::<generics>(arguments)`. The path alone spans the whole extent too, which keeps the
    /// compiler from adding a label about a call that the user never wrote.
    pub(super) fn library(
        &self,
        extent: Extent,
        function: &str,
        generics: TokenStream,
        arguments: TokenStream,
    ) -> Expr {
        let span = extent.first;
        let runtime = self.setting.runtime.at(span);
        let path = function
            .split("::")
            .map(|segment| Ident::new(segment, span));
        let generics = (!generics.is_empty()).then(|| quote_spanned!(extent.last=> ::<#generics>));
        let callee = quote_spanned!(span=> #runtime #(::#path)* #generics);
        Expr::Verbatim(quote_spanned!(extent.last=> #callee(#arguments)))
    }

    /// Calls a function that is generic over the context and then `inferred` more types.
    pub(super) fn in_context(
        &self,
        extent: Extent,
        function: &str,
        inferred: usize,
        arguments: impl ToTokens,
    ) -> Expr {
        let (context, blanks) = (
            &self.setting.context,
            std::iter::repeat_n(self.blank(extent), inferred),
        );
        self.library(
            extent,
            function,
            quote!(#context #(, #blanks)*),
            arguments.into_token_stream(),
        )
    }

    /// `_`, written so as to span `extent`: the compiler puts an unmet bound on the type's span.
    pub(super) fn blank(&self, extent: Extent) -> TokenStream {
        let runtime = self.setting.runtime.at(extent.first);
        quote_spanned!(extent.last=> #runtime::Inferred<_>)
    }

    pub(super) fn checked(&self, extent: Extent, expression: impl ToTokens) -> Expr {
        self.in_context(extent, "check", 1, expression)
    }

    pub(super) fn operand(&self, expression: &Expr) -> Expr {
        self.in_context(Extent::of(expression), "operand", 1, expression)
    }

    pub(super) fn condition(&self, expression: &Expr) -> Expr {
        self.in_context(Extent::of(expression), "condition", 0, expression)
    }

    /// Lets a plain zero stand beside terms of any role.
    pub(super) fn admit_zero(&self, expression: &mut Expr, taint: Taint) {
        if taint.zero && !taint.field {
            *expression = self.in_role("hold_zero", expression, "Nil");
        }
    }

    fn in_role(&self, function: &str, value: &Expr, role: &str) -> Expr {
        let (runtime, context, role) = (
            self.setting.runtime,
            &self.setting.context,
            Ident::new(role, Span::call_site()),
        );
        let (extent, blank) = (Extent::of(value), self.blank(Extent::of(value)));
        self.library(
            extent,
            function,
            quote!(#context, #runtime::#role, #blank),
            value.to_token_stream(),
        )
    }

    /// The first value of a variable that goes on to hold values of taint `later`.
    pub(super) fn first_value(&self, value: &Expr, first: Taint, later: Taint) -> Expr {
        let role = match (later.trial, later.test) {
            (true, _) if self.setting.measure.is_none() => "Varied",
            (true, true) => "Both",
            (true, false) => "Trial",
            (false, true) => "Test",
            (false, false) => "Known",
        };
        if first.zero {
            self.in_role("hold_zero", value, role)
        } else if first.field {
            self.in_context(Extent::of(value), "hold", 1, value)
        } else {
            self.in_role("hold_constant", value, role)
        }
    }

    /// Gives alternatives of several types one type, which a check around them then resolves.
    pub(super) fn unite(&self, alternatives: Vec<(&mut Expr, Taint)>) {
        let last = alternatives.len().saturating_sub(1);
        for (index, (alternative, taint)) in alternatives.into_iter().enumerate() {
            self.admit_zero(alternative, taint);
            let extent = Extent::of(alternative);
            let variants = (index < last)
                .then_some("Either::First")
                .into_iter()
                .chain(std::iter::repeat_n("Either::Second", index));
            for variant in variants {
                *alternative =
                    self.library(extent, variant, quote!(), alternative.to_token_stream());
            }
        }
    }
}

/// The variable that holds the lanes on which the code at some depth of branches applies.
pub fn mask_at(depth: usize) -> Ident {
    Ident::new(&format!("__mask_{depth}"), Span::call_site())
}

/// A variable of the generated code.
pub fn temporary(name: &str, span: Span) -> Ident {
    Ident::new(name, Span::call_site().located_at(span))
}
