//! Keeps the precedence of what `macro_rules!` put into a body.
//!
//! An `$e:expr` arrives in invisible brackets, which the compiler ignores in the output of an
//! attribute: `$e * 2.0` would come back as `a + b * 2.0`.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprParen, Macro};

pub struct Parenthesise;

impl VisitMut for Parenthesise {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        visit_mut::visit_expr_mut(self, expression);
        if let Expr::Group(group) = expression
            && binds_loosely(&group.expr)
        {
            *expression = Expr::Paren(ExprParen {
                attrs: Vec::new(),
                paren_token: syn::token::Paren(unlinted(group.group_token.span)),
                expr: group.expr.clone(),
            });
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        call.tokens = in_tokens(call.tokens.clone());
    }
}

fn binds_loosely(expression: &Expr) -> bool {
    match expression {
        Expr::Group(group) => binds_loosely(&group.expr),
        Expr::Lit(literal) => quote::quote!(#literal).to_string().starts_with('-'),
        Expr::Binary(_) => !super::assignment::is_assignment(expression),
        Expr::Unary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Reference(_) => true,
        _ => false,
    }
}

/// Parentheses that a macro wrote are never called unnecessary.
fn unlinted(span: Span) -> Span {
    Span::call_site().located_at(span)
}

fn in_tokens(tokens: TokenStream) -> TokenStream {
    let visible = |token| {
        let TokenTree::Group(group) = token else {
            return token;
        };
        let loose = group.delimiter() == Delimiter::None
            && syn::parse2(group.stream()).is_ok_and(|inner| binds_loosely(&inner));
        let (delimiter, span) = if loose {
            (Delimiter::Parenthesis, unlinted(group.span()))
        } else {
            (group.delimiter(), group.span())
        };
        let mut rebuilt = Group::new(delimiter, in_tokens(group.stream()));
        rebuilt.set_span(span);
        rebuilt.into()
    };
    tokens.into_iter().map(visible).collect()
}
