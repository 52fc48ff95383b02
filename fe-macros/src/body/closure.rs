//! Closures. One that has a name and meets fields is written out at each use, since its argument
//! may be the trial function at one call and the test function at the next.

use super::scope::Site;
use super::{Binding, Rewriter, Taint};
use crate::field::Loosen;
use crate::runtime::Extent;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprClosure, Local, ReturnType};

impl Rewriter<'_> {
    /// Counts the sites of `inside` under `site`.
    fn under<T>(&mut self, mut site: Site, inside: impl FnOnce(&mut Self) -> T) -> T {
        site.push(0);
        let outer = std::mem::replace(&mut self.site, site);
        let result = inside(self);
        self.site = outer;
        result
    }

    pub(super) fn is_closure(&self, expression: &Expr) -> bool {
        matches!(expression, Expr::Closure(_))
            || self
                .variable_of(expression)
                .is_some_and(|index| self.variables[index].closure.is_some())
    }

    /// Rewrites an argument that may be a closure, which is called on values of taint `passed`.
    pub(super) fn closure_argument(&mut self, argument: &mut Expr, passed: Taint) -> Taint {
        match (self.variable_of(argument), &mut *argument) {
            (_, Expr::Closure(closure)) => self.closure(closure, passed),
            (Some(index), _) if self.variables[index].closure.is_some() => {
                self.closure_as_value(argument, index, passed)
            }
            _ => self.expression(argument),
        }
    }

    pub(super) fn closure(&mut self, closure: &mut ExprClosure, passed: Taint) -> Taint {
        self.closure_with(closure, &vec![passed; closure.inputs.len()])
    }

    /// Rewrites a closure whose parameters have the taints `passed`.
    pub(super) fn closure_with(&mut self, closure: &mut ExprClosure, passed: &[Taint]) -> Taint {
        let site = self.next_site();
        let outer = (
            self.closure.replace(self.depth),
            std::mem::take(&mut self.loops),
        );
        let taint = self.under(site, |this| {
            this.scoped(|this| {
                for (parameter, &taint) in closure.inputs.iter_mut().zip(passed) {
                    this.bind(
                        parameter,
                        Taint {
                            zero: false,
                            ..taint
                        },
                    );
                }
                this.expression(&mut closure.body)
            })
        });
        (self.closure, self.loops) = outer;
        if let (ReturnType::Type(_, ty), true) = (&mut closure.output, taint.field) {
            Loosen.visit_type_mut(ty);
        }
        taint | Taint::default()
    }

    /// `let name = |..| ..;`. Gives whether the statement stays.
    pub(super) fn closure_declaration(&mut self, local: &mut Local, closure: ExprClosure) -> bool {
        let (site, own) = (self.site.clone(), self.variables.len());
        self.declare(&mut local.pat, Binding::Plain);
        let mut variable = self.variables.split_off(own).remove(0);
        let inlined = self.facts_at(&site).held;
        let body = self.next_site();
        if !inlined && let Some(syn::LocalInit { expr, .. }) = &mut local.init {
            let taint = self.under(body, |this| this.expression(expr));
            self.learn(
                &site,
                Taint::default(),
                taint.field || self.assigns_field(&closure),
            );
        }
        variable.closure = Some(closure);
        self.variables.push(variable);
        !inlined
    }

    /// Whether a closure mentions a field at all, even if it gives none.
    fn assigns_field(&self, closure: &ExprClosure) -> bool {
        self.variables.iter().any(|variable| {
            (variable.binding.taint() | self.facts_at(&variable.site).taint).field
                && super::scope::mentions(closure.body.to_token_stream(), &variable.name)
        })
    }

    /// The closure of a variable, rewritten for one use, if it is to be written out.
    fn written_out(&mut self, index: usize, passed: &[Taint]) -> Option<(ExprClosure, Taint)> {
        let site = self.next_site();
        let variable = self.variables[index].clone();
        // Under a branch on a field, what the closure assigns must be masked.
        self.learn(
            &variable.site,
            Taint::default(),
            Taint::of_all(passed).field || self.depth > variable.depth,
        );
        let mut closure = variable
            .closure
            .filter(|_| self.facts_at(&variable.site).held)?;
        closure.capture = None;
        let hidden = self.variables.split_off(index);
        let taint = self.under(site, |this| this.closure_with(&mut closure, passed));
        self.variables.extend(hidden);
        Some((closure, taint))
    }

    pub(super) fn closure_as_value(
        &mut self,
        expression: &mut Expr,
        index: usize,
        passed: Taint,
    ) -> Taint {
        let parameters = self.variables[index]
            .closure
            .as_ref()
            .map_or(0, |closure| closure.inputs.len());
        match self.written_out(index, &vec![passed; parameters]) {
            Some((closure, taint)) => {
                *expression = Expr::Closure(closure);
                taint
            }
            None => self.variable(expression, index),
        }
    }

    pub(super) fn closure_call(&mut self, expression: &mut Expr, index: usize) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Call(call) = expression else {
            unreachable!()
        };
        let passed: Vec<Taint> = call
            .args
            .iter_mut()
            .map(|argument| self.expression(argument))
            .collect();
        let Some((closure, taint)) = self.written_out(index, &passed) else {
            return self.variable(&mut call.func, index);
        };
        if closure.inputs.len() != call.args.len() {
            self.refuse(
                extent,
                format!(
                    "this closure takes {} arguments, not {}",
                    closure.inputs.len(),
                    call.args.len()
                ),
            );
        }
        let names: Vec<_> = (0..call.args.len())
            .map(|index| format_ident!("__argument_{index}"))
            .collect();
        let (arguments, parameters, body) =
            (call.args.iter(), closure.inputs.iter(), &closure.body);
        let (output, inline) = (&closure.output, crate::inlined::attributes());
        // The parameters are bound by `let`, so that their types are known in the body.
        let block = quote_spanned! {extent.last=>
            let (#(#names,)*) = (#(#arguments,)*);
            #(let #parameters = #names;)*
        };
        let body = self.library(
            extent,
            "call",
            quote!(),
            quote!(#(#inline)* || #output { #body }),
        );
        *expression = Expr::Verbatim(quote_spanned!(extent.last=> ({ #block #body })));
        taint
    }
}
