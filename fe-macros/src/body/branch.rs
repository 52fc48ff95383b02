//! `if`, `match`, `return`, and the result of the body.

use super::emit::{mask_at, temporary};
use super::{EARLY_RETURN, Rewriter, Setting, Taint};
use crate::runtime::Extent;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Block, Expr, ExprBlock, ExprIf, Stmt};

/// Whether an expression plainly never gives a value.
pub fn diverges(expression: &Expr) -> bool {
    match expression {
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => true,
        Expr::Macro(call) => super::macros::panics(&call.mac),
        Expr::Block(block) if block.label.is_none() => match block.block.stmts.last() {
            Some(Stmt::Expr(last, _)) => diverges(last),
            Some(Stmt::Macro(call)) => super::macros::panics(&call.mac),
            _ => false,
        },
        _ => false,
    }
}

fn as_expression(block: &Block) -> Expr {
    Expr::Block(ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: block.clone(),
    })
}

fn as_block(expression: Expr, like: Extent) -> Block {
    match expression {
        Expr::Block(block) => block.block,
        other => Block {
            brace_token: syn::token::Brace(like.last),
            stmts: vec![Stmt::Expr(other, None)],
        },
    }
}

impl Rewriter<'_> {
    /// Rewrites an expression. `result` tells that its value is that of the whole body; it is then
    /// checked arm by arm, so that an error marks the arm.
    pub(super) fn value(&mut self, expression: &mut Expr, result: bool) -> Taint {
        self.label(expression);
        match expression {
            Expr::If(_) => self.conditional(expression, result),
            Expr::Match(_) => self.matching(expression, result),
            Expr::Block(block) => self.block(&mut block.block, result),
            Expr::Return(syn::ExprReturn {
                expr: Some(value), ..
            }) if result => {
                *expression = (**value).clone();
                self.value(expression, true)
            }
            Expr::Return(_) => self.early_return(expression),
            _ if result && !diverges(expression) && !matches!(expression, Expr::Loop(_)) => {
                self.result(expression)
            }
            _ => self.expression(expression),
        }
    }

    fn result(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let taint = self.expression(expression);
        self.expect_one_side(taint);
        self.admit_zero(expression, taint);
        let Setting {
            context,
            place,
            result,
            ..
        } = self.setting;
        *expression = self.library(
            extent,
            "returned",
            quote!(#context, #place, #result),
            expression.to_token_stream(),
        );
        Taint::FIELD
    }

    fn expect_one_side(&mut self, taint: Taint) {
        if let Some(extent) = taint.two_sided {
            self.refuse(extent, "this field has two values on an interior facet; choose with `jump`, `avg`, `plus` or `minus`");
        }
    }

    fn early_return(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Return(syn::ExprReturn {
            expr: Some(value), ..
        }) = expression
        else {
            if self.depth > self.closure.unwrap_or(0) {
                self.refuse(extent, RETURN_IN_CLOSURE);
            }
            return Taint::default();
        };
        if let Some(depth) = self.closure {
            if self.expression(value).field || self.depth > depth {
                self.refuse(extent, RETURN_IN_CLOSURE);
            }
            return Taint::default();
        }
        self.value(value, true);
        self.full_exits += usize::from(self.depth == 0);
        if self.depth > 0 {
            self.partial_exits += 1;
            self.learn(&EARLY_RETURN, Taint::default(), true);
            let mask = mask_at(self.depth);
            *expression =
                Expr::Verbatim(quote!({ let __result = #value; __exit.leave(#mask, __result); }));
        } else if self.facts_at(&EARLY_RETURN).held {
            **value = Expr::Verbatim(quote!({ let __result = #value; __exit.finish(__result) }));
        }
        Taint::default()
    }

    /// Rewrites an arm; the taint is `None` if it gives no value.
    fn arm(&mut self, arm: &mut Expr, result: bool) -> Option<Taint> {
        let gives_value = result || !diverges(arm);
        Some(self.value(arm, result)).filter(|_| gives_value)
    }

    /// Brings the arms of a branch on a plain value to one type, if any gives a field.
    fn join(&self, arms: Vec<(&mut Expr, Option<Taint>)>, result: bool) -> (Taint, bool) {
        let arms: Vec<_> = arms
            .into_iter()
            .filter_map(|(arm, taint)| Some((arm, taint?)))
            .collect();
        let taint = Taint::of_all(&arms.iter().map(|arm| arm.1).collect::<Vec<_>>());
        let united = taint.field && !result;
        if united {
            self.unite(arms);
        }
        (taint, united)
    }

    fn conditional(&mut self, expression: &mut Expr, result: bool) -> Taint {
        let extent = Extent::of(expression);
        let Expr::If(branch) = expression else {
            unreachable!()
        };
        if result && branch.else_branch.is_none() {
            self.refuse(
                extent,
                "this `if` is the result, so it needs an `else`, such as `else { 0.0 }`",
            );
        }
        let own = self.variables.len();
        let condition = self.expression(&mut branch.cond);
        if condition.field {
            let (code, taint) = self.by_lane(extent, branch, condition, result);
            *expression = code;
            return taint;
        }
        let mut yes = as_expression(&branch.then_branch);
        let first = self.arm(&mut yes, result);
        self.variables.truncate(own);
        let Some((_, no)) = &mut branch.else_branch else {
            branch.then_branch = as_block(yes, extent);
            return Taint::default();
        };
        let second = self.arm(no, result);
        let (taint, united) = self.join(vec![(&mut yes, first), (no, second)], result);
        branch.then_branch = as_block(yes, extent);
        if !matches!(**no, Expr::If(_)) {
            **no = as_expression(&as_block((**no).clone(), extent));
        }
        if united {
            *expression = self.checked(extent, &*branch);
        }
        taint
    }

    /// A branch on a field computes both arms, each under its mask, and chooses by lane.
    fn by_lane(
        &mut self,
        extent: Extent,
        branch: &ExprIf,
        condition: Taint,
        result: bool,
    ) -> (Expr, Taint) {
        let (test, mask) = (
            temporary(&format!("__test_{}", self.depth), extent.first),
            mask_at(self.depth + 1),
        );
        let outer = (self.depth > 0).then(|| mask_at(self.depth)).into_iter();
        let outer = quote!(#(#outer &)*);
        let tested = self.condition(&branch.cond);
        let mut code = quote!(let #test = #tested;);
        let (mut values, mut taint) = (Vec::new(), condition.as_condition());
        let arms = [
            Some(as_expression(&branch.then_branch)),
            branch.else_branch.as_ref().map(|(_, arm)| (**arm).clone()),
        ];
        self.depth += 1;
        for (mut arm, (name, lanes)) in arms
            .into_iter()
            .flatten()
            .zip([("__yes", quote!(#test)), ("__no", quote!(!#test))])
        {
            let name = temporary(name, Extent::of(&arm).first);
            if let Some(given) = self.arm(&mut arm, result) {
                self.admit_zero(&mut arm, given);
                values.push(name.clone());
                taint |= given;
            }
            code.extend(quote!(let #name = { let #mask = #outer #lanes; #arm };));
        }
        self.depth -= 1;
        let value = match &values[..] {
            [yes, no] => {
                let [first, second] = [("Either::First", yes), ("Either::Second", no)]
                    .map(|(arm, value)| self.library(extent, arm, quote!(), quote!(#value)));
                let chosen = self.in_context(extent, "branch", 1, quote!(#test, [#first, #second]));
                self.checked(extent, chosen).into_token_stream()
            }
            [only] if branch.else_branch.is_some() => quote!(#only),
            [only] => quote_spanned!(extent.last=> let () = #only;),
            _ => quote!(),
        };
        if result || branch.else_branch.is_none() {
            self.expect_one_side(condition);
        }
        let taint = if branch.else_branch.is_some() {
            taint
        } else {
            Taint::default()
        };
        let block = quote_spanned!(extent.last=> { #code #value });
        (self.library(extent, "identity", quote!(), block), taint)
    }

    fn matching(&mut self, expression: &mut Expr, result: bool) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Match(choice) = expression else {
            unreachable!()
        };
        let on = Extent::of(&choice.expr);
        let scrutinee = self.expression(&mut choice.expr);
        let mut arms = Vec::new();
        for arm in &mut choice.arms {
            let taint = self.scoped(|this| {
                if scrutinee.field && matches!(arm.pat, syn::Pat::Lit(_) | syn::Pat::Range(_)) {
                    this.refuse(on, MATCH_ON_FIELD);
                }
                this.bind(&mut arm.pat, scrutinee);
                if let Some((_, guard)) = &mut arm.guard {
                    let extent = Extent::of(guard);
                    if this.expression(guard).field {
                        this.refuse(extent, MATCH_ON_FIELD);
                    }
                }
                this.arm(&mut arm.body, result)
            });
            arm.comma.get_or_insert_with(Default::default);
            arms.push((&mut *arm.body, taint));
        }
        let (taint, united) = self.join(arms, result);
        if united {
            *expression = self.checked(extent, &*choice);
        }
        taint
    }
}

const MATCH_ON_FIELD: &str = "`match` cannot choose by a field; use `if` and `else`";
const RETURN_IN_CLOSURE: &str =
    "a closure over fields cannot `return`; use `if` and `else`, or a `#[form_fn]` helper";
