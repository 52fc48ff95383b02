//! Variables, and what the passes learn about them.

use super::{Binding, Rewriter, Taint};
use crate::field::Loosen;
use crate::runtime::Extent;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprClosure, Pat, Token};

/// Names a declaration from one pass to the next, by counting. The body of a closure counts under
/// the place where it is written out, so inlining it moves no other site.
pub type Site = Vec<usize>;

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Of everything that is assigned to the variable.
    pub taint: Taint,
    /// A variable is assigned a field, and so must start as one. A closure meets fields, and so is
    /// written out at each use.
    pub held: bool,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    /// Differs from `name` where it would hide what an inlined closure captured.
    pub emitted: Ident,
    pub site: Site,
    pub binding: Binding,
    pub closure: Option<ExprClosure>,
    pub mutable: bool,
    /// Whether it can change something without being `mut`, as a `&mut` or a `Cell` can.
    pub lends: bool,
    /// Whether it has been mentioned since its declaration.
    pub touched: bool,
    /// The branches on fields around its declaration.
    pub depth: usize,
}

pub fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == *name,
        TokenTree::Group(group) => mentions(group.stream(), name),
        _ => false,
    })
}

impl Binding {
    pub fn taint(self) -> Taint {
        match self {
            Self::Plain | Self::Borrowed => Taint::default(),
            Self::Field(taint) | Self::TwoSided(taint) => taint,
            Self::Point(_) => Taint::COMPUTED,
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn next_site(&mut self) -> Site {
        let site = self.site.clone();
        *self.site.last_mut().expect("a site has a count") += 1;
        site
    }

    pub(super) fn facts_at(&self, site: &Site) -> Facts {
        self.facts.get(site).copied().unwrap_or_default()
    }

    pub(super) fn learn(&mut self, site: &Site, taint: Taint, held: bool) {
        let before = self.facts_at(site);
        let after = Facts {
            taint: before.taint | taint,
            held: before.held || held,
        };
        self.learned |= (before.taint.bits(), before.held) != (after.taint.bits(), after.held);
        self.facts.insert(site.clone(), after);
    }

    /// Runs `inside`, and forgets the variables that it declares.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.variables.len();
        let result = inside(self);
        self.variables.truncate(before);
        result
    }

    pub(super) fn find(&self, name: &Ident) -> Option<usize> {
        self.variables
            .iter()
            .rposition(|variable| variable.name == *name)
    }

    /// The variable that an expression is, if it is nothing else.
    pub(super) fn variable_of(&self, expression: &Expr) -> Option<usize> {
        match expression {
            Expr::Path(path) if path.qself.is_none() => self.find(path.path.get_ident()?),
            Expr::Group(group) => self.variable_of(&group.expr),
            _ => None,
        }
    }

    /// Whether a closure in scope may have captured `name`.
    pub(super) fn is_captured(&self, name: &Ident, only_inlined: bool) -> bool {
        self.variables.iter().any(|variable| {
            let counts = !only_inlined || self.facts_at(&variable.site).held;
            counts
                && variable
                    .closure
                    .as_ref()
                    .is_some_and(|closure| mentions(closure.body.to_token_stream(), name))
        })
    }

    /// The name to write for a use of a variable, and its taint there.
    pub(super) fn mention(&mut self, index: usize, at: &Ident) -> (Ident, Taint) {
        let variable = &mut self.variables[index];
        variable.touched = true;
        let (binding, site, mutable) = (variable.binding, variable.site.clone(), variable.mutable);
        let name = if variable.emitted == variable.name {
            at.clone()
        } else {
            Ident::new(&variable.emitted.to_string(), at.span())
        };
        let (mut taint, facts) = (binding.taint(), self.facts_at(&site));
        if mutable || facts.taint.field {
            taint |= facts.taint;
        }
        if let Binding::TwoSided(_) = binding {
            taint.two_sided = Some(Extent::of(at));
        }
        (name, taint)
    }

    /// Rewrites a use of a variable.
    pub(super) fn variable(&mut self, expression: &mut Expr, index: usize) -> Taint {
        let span = Extent::of(expression).first;
        let mut at = self.variables[index].name.clone();
        at.set_span(span);
        let (name, taint) = self.mention(index, &at);
        if let Binding::Borrowed = self.variables[index].binding {
            *expression = Expr::Verbatim(quote_spanned!(span=> (*#name)));
        } else if name != at {
            *expression = Expr::Verbatim(name.into_token_stream());
        }
        taint
    }

    /// Declares the variables of a pattern that matches a value of the given taint.
    pub(super) fn bind(&mut self, pattern: &mut Pat, taint: Taint) {
        match pattern {
            Pat::Type(typed) => {
                if taint.field {
                    Loosen.visit_type_mut(&mut typed.ty);
                }
                self.bind(&mut typed.pat, taint);
            }
            Pat::Tuple(pair) if taint.enumerated && pair.elems.len() == 2 => {
                self.declare(&mut pair.elems[0], Binding::Plain);
                self.bind(&mut pair.elems[1], taint | Taint::default());
            }
            _ => self.declare(pattern, Binding::Field(taint)),
        }
    }

    pub(super) fn declare(&mut self, pattern: &mut Pat, binding: Binding) {
        Declarations {
            rewriter: self,
            binding,
        }
        .visit_pat_mut(pattern);
    }
}

struct Declarations<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    binding: Binding,
}

impl VisitMut for Declarations<'_, '_> {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        visit_mut::visit_pat_ident_mut(self, pattern);
        let rewriter = &mut *self.rewriter;
        let (name, site) = (pattern.ident.clone(), rewriter.next_site());
        if rewriter.find(&name).is_some() && rewriter.is_captured(&name, true) {
            let counts: Vec<String> = site.iter().map(ToString::to_string).collect();
            pattern.ident = format_ident!("{}_{}", name, counts.join("_"));
        }
        rewriter.variables.push(Variable {
            name,
            emitted: pattern.ident.clone(),
            site,
            binding: self.binding,
            closure: None,
            mutable: pattern.mutability.is_some(),
            lends: false,
            touched: false,
            depth: rewriter.depth,
        });
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        let before = field.pat.to_token_stream().to_string();
        self.visit_pat_mut(&mut field.pat);
        if field.pat.to_token_stream().to_string() != before {
            field.colon_token.get_or_insert_with(<Token![:]>::default);
        }
    }
}
