//! The path from generated code to the library, and the spans that it carries.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};

/// Prints as the path of weakform's hidden module, under the name that the user gave the crate.
#[derive(Clone)]
pub struct Runtime(String);

impl Runtime {
    pub fn find() -> Self {
        match crate_name("weakform") {
            Ok(FoundCrate::Name(name)) => Self(name),
            _ => Self("weakform".into()),
        }
    }

    /// The path, as if the user had written it at `span`.
    pub fn at(&self, span: Span) -> TokenStream {
        let name = Ident::new(&self.0, span);
        quote_spanned!(span=> ::#name::__private)
    }
}

impl ToTokens for Runtime {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.at(Span::call_site()));
    }
}

/// The first and the last token of a piece of the user's code. Stable Rust cannot join spans, but
/// the compiler does, for an expression that starts with the one and ends with the other.
#[derive(Clone, Copy)]
pub struct Extent {
    pub first: Span,
    pub last: Span,
}

impl Extent {
    pub fn of(code: &impl ToTokens) -> Self {
        let spans: Vec<Span> = code
            .to_token_stream()
            .into_iter()
            .map(|token: TokenTree| token.span())
            .collect();
        let first = spans.first().copied().unwrap_or_else(Span::call_site);
        Self {
            first,
            last: spans.last().copied().unwrap_or(first),
        }
    }

    pub fn error(self, message: impl std::fmt::Display) -> syn::Error {
        let ends = [self.first, self.last].map(|span| quote_spanned!(span=> _));
        syn::Error::new_spanned(TokenStream::from_iter(ends), message)
    }
}
