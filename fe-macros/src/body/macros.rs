//! Macros within a body: `vector!`, `matrix!`, those that print or assert, and all others.

use super::emit::temporary;
use super::{Rewriter, Taint};
use crate::field::{Field, LARGEST_SIZE};
use crate::runtime::Extent;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Macro, Token};

pub const PANIC_ON_FIELD: &str = "a form cannot panic on a field, since several cells run together; \
                                  give `f64::NAN` there instead, and assembly reports the cell";

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Vector,
    Matrix,
    Debug,
    Print,
    Assert,
    Panic,
    List,
}

fn classify(call: &Macro) -> Option<Known> {
    Some(
        match call.path.segments.last()?.ident.to_string().as_str() {
            "vector" => Known::Vector,
            "matrix" => Known::Matrix,
            "dbg" => Known::Debug,
            "print" | "println" | "eprint" | "eprintln" => Known::Print,
            "assert" | "assert_eq" | "assert_ne" | "debug_assert" | "debug_assert_eq"
            | "debug_assert_ne" => Known::Assert,
            "panic" | "unreachable" | "unimplemented" | "todo" => Known::Panic,
            "vec" => Known::List,
            _ => return None,
        },
    )
}

pub fn is_known(call: &Macro) -> bool {
    classify(call).is_some()
}

pub fn panics(call: &Macro) -> bool {
    classify(call) == Some(Known::Panic)
}

/// Rows of expressions: commas within a row, semicolons between rows.
fn rows(input: ParseStream) -> syn::Result<Vec<Vec<Expr>>> {
    let mut rows = vec![Vec::new()];
    while !input.is_empty() {
        rows.last_mut()
            .expect("there is a row")
            .push(input.parse()?);
        if input.parse::<Option<Token![;]>>()?.is_some() {
            rows.push(Vec::new());
        } else if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    rows.retain(|row| !row.is_empty());
    Ok(rows)
}

impl Rewriter<'_> {
    pub(super) fn invocation(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Macro(syn::ExprMacro { mac: call, .. }) = expression else {
            unreachable!()
        };
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(call.tokens.clone());
        let (kind, mut arguments) = match (classify(call), arguments) {
            (Some(kind @ (Known::Vector | Known::Matrix)), _) => {
                return match self.tensor(extent, call, kind) {
                    Ok((literal, taint)) => {
                        *expression = literal;
                        taint
                    }
                    Err(error) => {
                        self.report(error);
                        Taint::FIELD
                    }
                };
            }
            (Some(kind), Ok(arguments)) => (kind, arguments),
            _ => return self.opaque(call),
        };
        let written = arguments.clone();
        let mut taints = Vec::new();
        for argument in &mut arguments {
            taints.push(match argument {
                Expr::Assign(named) => self.expression(&mut named.right),
                _ => self.expression(argument),
            });
        }
        let taint = Taint::of_all(&taints) | Taint::default();
        call.tokens = arguments.to_token_stream();
        // The analysis runs the body too, and has no numbers to show.
        let symbolic = self.in_context(extent, "is_symbolic", 0, quote!());
        match kind {
            Known::Debug if arguments.len() == 1 => {
                let (value, text) = (
                    temporary("__value", extent.first),
                    written.to_token_stream().to_string(),
                );
                let block = quote_spanned! {extent.first=> {
                    let #value = #arguments;
                    if !#symbolic {
                        ::std::eprintln!("[{}:{}] {} = {:?}", ::core::file!(), ::core::line!(), #text, &#value);
                    }
                    #value
                }};
                *expression = self.library(extent, "identity", quote!(), block);
                return taints[0];
            }
            Known::Print => *expression = Expr::Verbatim(quote!(if !#symbolic { #call })),
            Known::Assert | Known::Panic
                if self.depth > 0 || (kind == Known::Assert && taint.field) =>
            {
                self.refuse(extent, PANIC_ON_FIELD)
            }
            Known::Debug | Known::List => return taint,
            _ => {}
        }
        Taint::default()
    }

    fn tensor(&mut self, extent: Extent, call: &Macro, kind: Known) -> syn::Result<(Expr, Taint)> {
        let mut rows = rows.parse2(call.tokens.clone())?;
        // `matrix![[a, b], [c, d]]` is `matrix![a, b; c, d]`.
        if let ([only], Known::Matrix) = (&rows[..], kind) {
            let nested = only.iter().map(|row| match row {
                Expr::Array(row) => Some(row.elems.iter().cloned().collect()),
                _ => None,
            });
            rows = nested.collect::<Option<_>>().unwrap_or(rows);
        }
        let columns = rows.first().map_or(0, Vec::len);
        let sizes = match kind {
            Known::Vector if rows.len() == 1 => vec![columns],
            Known::Vector => return Err(extent.error("write a vector as `vector![a, b, c]`")),
            _ if columns > 0 && rows.iter().all(|row| row.len() == columns) => {
                vec![rows.len(), columns]
            }
            _ => {
                return Err(extent
                    .error("the rows of a matrix have one length; write `matrix![a, b; c, d]`"));
            }
        };
        let mut entries = rows.concat();
        let taints: Vec<Taint> = entries
            .iter_mut()
            .map(|entry| self.expression(entry))
            .collect();
        Ok(self.literal(extent, &sizes, entries, &taints))
    }

    /// A vector or matrix of rewritten entries.
    pub(super) fn literal(
        &mut self,
        extent: Extent,
        sizes: &[usize],
        entries: Vec<Expr>,
        taints: &[Taint],
    ) -> (Expr, Taint) {
        if sizes.iter().any(|&size| size > LARGEST_SIZE) {
            self.refuse(extent, format!("the vectors and matrices of a form have at most {LARGEST_SIZE} rows and columns"));
        }
        let mut list = quote!(());
        for (mut entry, &taint) in entries.into_iter().zip(taints).rev() {
            self.admit_zero(&mut entry, taint);
            list = quote!((#entry, #list));
        }
        let (context, shape) = (
            &self.setting.context,
            Field::sized(sizes).shape(&self.setting.space, self.setting.runtime),
        );
        let blank = self.blank(extent);
        let literal = self.library(extent, "literal", quote!(#context, #shape, #blank), list);
        (
            self.checked(extent, literal),
            Taint {
                field: true,
                ..Taint::of_all(taints)
            },
        )
    }

    /// A macro of the user's. Its arithmetic works on fields, and the next check sees any mistake.
    pub(super) fn opaque(&mut self, call: &mut Macro) -> Taint {
        let mut taint = Taint::default();
        call.tokens = self.renamed(call.tokens.clone(), &mut taint);
        Taint {
            two_sided: None,
            computed: false,
            ..taint
        }
    }

    fn renamed(&mut self, tokens: TokenStream, taint: &mut Taint) -> TokenStream {
        let mut after_dot = false;
        let rename = |token: TokenTree| {
            let member = std::mem::replace(
                &mut after_dot,
                matches!(&token, TokenTree::Punct(dot) if dot.as_char() == '.'),
            );
            match &token {
                TokenTree::Group(group) => {
                    let mut renamed =
                        Group::new(group.delimiter(), self.renamed(group.stream(), taint));
                    renamed.set_span(group.span());
                    renamed.into()
                }
                TokenTree::Ident(name) if !member => {
                    let Some(index) = self.find(name) else {
                        return token;
                    };
                    self.refuse_hidden_change(&syn::parse_quote!(#name));
                    let (name, own) = self.mention(index, name);
                    *taint |= own;
                    name.into()
                }
                _ => token,
            }
        };
        tokens.into_iter().map(rename).collect()
    }
}
