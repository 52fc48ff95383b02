//! `=`, `+=` and their like.

use super::emit::{mask_at, temporary};
use super::expression::indices;
use super::scope::mentions;
use super::statement::verbatim;
use super::{Binding, Rewriter, Taint};
use crate::runtime::Extent;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{BinOp, Expr, ExprBinary, Pat, Stmt, Token};

/// The operator within a compound assignment.
pub fn operator_of(assignment: &BinOp) -> Option<BinOp> {
    Some(match assignment {
        BinOp::AddAssign(token) => BinOp::Add(Token![+](token.spans[0])),
        BinOp::SubAssign(token) => BinOp::Sub(Token![-](token.spans[0])),
        BinOp::MulAssign(token) => BinOp::Mul(Token![*](token.spans[0])),
        BinOp::DivAssign(token) => BinOp::Div(Token![/](token.spans[0])),
        BinOp::RemAssign(token) => BinOp::Rem(Token![%](token.spans[0])),
        BinOp::BitAndAssign(token) => BinOp::BitAnd(Token![&](token.spans[0])),
        BinOp::BitOrAssign(token) => BinOp::BitOr(Token![|](token.spans[0])),
        BinOp::BitXorAssign(token) => BinOp::BitXor(Token![^](token.spans[0])),
        BinOp::ShlAssign(token) => BinOp::Shl(Token![<<](token.spans[0])),
        BinOp::ShrAssign(token) => BinOp::Shr(Token![>>](token.spans[0])),
        _ => return None,
    })
}

fn sides(expression: &mut Expr) -> Option<(&mut Expr, Option<BinOp>, &mut Expr)> {
    match expression {
        Expr::Assign(assignment) => Some((&mut assignment.left, None, &mut assignment.right)),
        Expr::Binary(binary) => Some((
            &mut binary.left,
            Some(operator_of(&binary.op)?),
            &mut binary.right,
        )),
        _ => None,
    }
}

pub fn is_assignment(expression: &Expr) -> bool {
    matches!(expression, Expr::Assign(_))
        || matches!(expression, Expr::Binary(binary) if operator_of(&binary.op).is_some())
}

impl Rewriter<'_> {
    /// The variable that a place is part of.
    fn root(&self, place: &Expr) -> Option<usize> {
        match place {
            Expr::Index(part) => self.root(&part.expr),
            Expr::Field(part) => self.root(&part.base),
            Expr::Paren(part) => self.root(&part.expr),
            Expr::Unary(part) => self.root(&part.expr),
            _ => self.variable_of(place),
        }
    }

    /// Rewrites the left side of an assignment.
    fn place(&mut self, place: &mut Expr, is_field: bool) {
        match place {
            Expr::Index(part) => {
                self.place(&mut part.expr, is_field);
                self.expression(&mut part.index);
                if is_field {
                    let (base, indices) = (&part.expr, indices(&part.index));
                    *place = Expr::Verbatim(
                        quote_spanned!(part.bracket_token.span.join()=> #base #([#indices])*),
                    );
                }
            }
            Expr::Field(part) => self.place(&mut part.base, is_field),
            _ => drop(self.expression(place)),
        }
    }

    /// Rewrites what is borrowed to be changed. To read a component would give a copy of it.
    pub(super) fn borrowed_mutably(&mut self, place: &mut Expr) -> Taint {
        match place {
            Expr::Paren(part) => self.borrowed_mutably(&mut part.expr),
            Expr::Index(_) | Expr::Field(_) if self.root(place).is_some() => {
                let taint = self.expression(&mut place.clone());
                self.place(place, taint.field);
                taint
            }
            _ => self.expression(place),
        }
    }

    /// Whether a place belongs to a mutable variable from outside the innermost branch on a field.
    pub(super) fn outlives_branch(&self, place: &Expr) -> bool {
        self.root(place).is_some_and(|index| {
            let variable = &self.variables[index];
            (variable.mutable || variable.lends) && self.depth > variable.depth
        })
    }

    /// A closure that is written out at each use would see the new value, where `move` keeps the old.
    fn refuse_change_after_move(&mut self, place: &Expr) {
        let Some(index) = self.root(place) else {
            return;
        };
        let name = &self.variables[index].name;
        let moved = self.variables[index..].iter().any(|later| {
            self.facts_at(&later.site).held
                && later.closure.as_ref().is_some_and(|closure| {
                    closure.capture.is_some()
                        && mentions(closure.body.to_token_stream(), name)
                        && !mentions(closure.inputs.to_token_stream(), name)
                })
        });
        if moved {
            let message = format!(
                "a `move` closure over fields holds `{name}`, which cannot change after it; declare a new variable with `let`"
            );
            self.refuse(Extent::of(place), message);
        }
    }

    /// The value that an assignment stores, rewritten, with its taint and that of the place.
    /// `starts_at_zero` tells that the place certainly holds zero.
    fn stored(&mut self, assignment: &mut Expr, starts_at_zero: bool) -> (Expr, Taint, Taint) {
        let extent = Extent::of(assignment);
        let (left, operator, right) = sides(assignment).expect("this is an assignment");
        self.refuse_change_after_move(left);
        let new = self.expression(right);
        let mut read = left.clone();
        let old = Taint {
            zero: starts_at_zero,
            ..self.expression(&mut read)
        };
        let Some(op) = operator else {
            return (right.clone(), new, old);
        };
        let binary = ExprBinary {
            attrs: Vec::new(),
            left: Box::new(read),
            op,
            right: Box::new(right.clone()),
        };
        let taint = if old.field || new.field {
            old | new | Taint::COMPUTED
        } else {
            Taint::default()
        };
        (self.binary(extent, binary, [old, new]), taint, old)
    }

    pub(super) fn assignment(&mut self, expression: &mut Expr) -> Taint {
        if let Some(block) = destructured(expression) {
            *expression = block;
            return self.expression(expression);
        }
        let stored = self.stored(expression, false);
        self.store(expression, stored);
        Taint::default()
    }

    fn store(&mut self, assignment: &mut Expr, (mut value, taint, old): (Expr, Taint, Taint)) {
        let extent = Extent::of(assignment);
        let (place, ..) = sides(assignment).expect("this is an assignment");
        if matches!(place, Expr::Infer(_)) {
            return;
        }
        let root = self.root(place).map(|index| self.variables[index].clone());
        let masked = self.depth > root.as_ref().map_or(0, |root| root.depth);
        let is_field = taint.field || old.field || masked;
        self.place(place, is_field);
        if !is_field {
            return;
        }
        if let Some(root) = root {
            self.learn(&root.site, taint | Taint::COMPUTED, true);
        }
        self.admit_zero(&mut value, taint);
        // The value comes first, as it may read the place.
        let spanned = Extent::of(&value);
        let name = temporary("__value", spanned.first);
        let passed = self.library(spanned, "identity", quote!(), quote!(#name));
        let call = if masked {
            let mask = mask_at(self.depth);
            self.in_context(
                extent,
                "assign_where",
                1,
                quote!(#mask, &mut #place, #passed),
            )
        } else {
            self.in_context(extent, "assign", 1, quote!(&mut #place, #passed))
        };
        *assignment = Expr::Verbatim(quote_spanned!(extent.last=> { let #name = #value; #call; }));
    }

    /// An assignment to a variable of the same block becomes a new `let`, so that `t *= v` may
    /// change its role. `own` is the first variable of the block.
    pub(super) fn as_shadowing(&mut self, expression: &mut Expr, own: usize) -> Option<Stmt> {
        let index = self
            .variable_of(sides(expression)?.0)
            .filter(|&index| index >= own)?;
        let variable = self.variables[index].clone();
        if !variable.mutable || self.is_captured(&variable.name, false) {
            return None;
        }
        let held = self.facts_at(&variable.site).held;
        let stored = self.stored(
            expression,
            variable.binding.taint().zero && !variable.touched && !held,
        );
        let (value, taint, old) = &stored;
        if held || !(taint.field || old.field) {
            self.next_site();
            self.store(expression, stored);
            return Some(Stmt::Expr(expression.clone(), Some(<Token![;]>::default())));
        }
        let name = &variable.name;
        let mut pattern: Pat = syn::parse_quote!(mut #name);
        self.declare(&mut pattern, Binding::Field(*taint));
        let index = self.variables.len() - 1;
        let emitted = &self.variables[index].emitted;
        let holding = self.holding(index, &Expr::Verbatim(quote!(#emitted)));
        Some(verbatim(quote!(let #pattern = #value; #holding)))
    }

    /// Both sides of a branch on a field run, so only assignments, which are masked, may change
    /// a variable from outside it.
    pub(super) fn refuse_hidden_change(&mut self, place: &Expr) {
        if let Some(index) = self.root(place).filter(|_| self.outlives_branch(place)) {
            let variable = &self.variables[index];
            let message = format!(
                "both sides of a branch on a field are computed, so this could change `{}` on the wrong cells; \
                 assign to it with `=`, or do this before the `if`",
                variable.name
            );
            self.refuse(Extent::of(place), message);
        }
    }
}

/// `(a, b) = pair` as a block of single assignments.
fn destructured(expression: &Expr) -> Option<Expr> {
    let Expr::Assign(syn::ExprAssign { left, right, .. }) = expression else {
        return None;
    };
    let places = match &**left {
        Expr::Tuple(places) => &places.elems,
        Expr::Array(places) => &places.elems,
        _ => return None,
    };
    if places.iter().any(|place| matches!(place, Expr::Range(_))) {
        return None;
    }
    let names: Vec<_> = (0..places.len())
        .map(|index| format_ident!("__part_{index}"))
        .collect();
    let pattern = if matches!(**left, Expr::Tuple(_)) {
        quote!((#(#names,)*))
    } else {
        quote!([#(#names),*])
    };
    let places = places.iter();
    Some(syn::parse_quote!({ let #pattern = #right; #(#places = #names;)* }))
}
