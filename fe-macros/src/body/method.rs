//! Calls of methods: those of `f64`, of nalgebra and of iterators.

use super::call::split;
use super::vocabulary::{CHANGING, CHANGING_WITHIN, COUNTS, METHODS, among, among_arity};
use super::{Rewriter, Taint};
use crate::field::Loosen;
use crate::inlined::mark_closure_arguments;
use crate::runtime::Extent;
use proc_macro2::Span;
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Ident};

impl Rewriter<'_> {
    pub(super) fn number_method(
        &self,
        extent: Extent,
        receiver: &Expr,
        method: &Ident,
        arguments: &[Expr],
    ) -> Expr {
        let receiver = self.operand(receiver);
        let call = match arguments {
            [low, high] if method == "clamp" => {
                quote_spanned!(extent.last=> #receiver.max(#low).min(#high))
            }
            _ => quote_spanned!(extent.last=> #receiver.#method(#(#arguments),*)),
        };
        self.checked(extent, call)
    }

    pub(super) fn method_call(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::MethodCall(call) = expression else {
            unreachable!()
        };
        let (name, arity) = (call.method.to_string(), call.args.len());
        let (place, variable) = ((*call.receiver).clone(), self.variable_of(&call.receiver));
        if let Some(index) = variable.filter(|_| among(CHANGING_WITHIN, &name)) {
            self.variables[index].lends = true;
        }
        let changes = among(CHANGING, &name) || name.ends_with("_mut");
        let receiver = if changes {
            self.refuse_hidden_change(&place);
            self.borrowed_mutably(&mut call.receiver)
        } else {
            self.expression(&mut call.receiver)
        };
        if name == "fold" && arity == 2 {
            let taint = self.fold(call, receiver);
            mark_closure_arguments(expression);
            return taint;
        }
        let taints = self.arguments(call.args.iter_mut(), receiver);
        let taint = receiver | Taint::of_all(&taints);
        let is_number_method = among_arity(&METHODS, &name, arity);
        let grows = among("push insert extend", &name);
        if !(receiver.field || is_number_method || among(COUNTS, &name)) {
            self.refuse_hidden_change(&place);
        }
        if !taint.field || among(COUNTS, &name) {
            return Taint::default();
        }
        if name == "contains"
            && let Some(test) = self.within_range(extent, call)
        {
            *expression = test;
            return taint | Taint::COMPUTED;
        }
        if let (Some(index), true) = (variable, grows) {
            self.learn(&self.variables[index].site.clone(), taint, false);
        }
        let (object, arguments): (_, Vec<Expr>) =
            (&call.receiver, call.args.iter().cloned().collect());
        *expression = match (name.as_str(), arity) {
            _ if is_number_method => self.number_method(extent, object, &call.method, &arguments),
            ("sum" | "product", 0) => {
                let (runtime, context) =
                    (self.setting.runtime.at(extent.first), &self.setting.context);
                let total = Ident::new(&format!("{name}_of"), extent.last);
                self.checked(extent, quote_spanned!(extent.last=> #runtime::Value::<#context, _, _>::#total(#object)))
            }
            ("all" | "any", 1) if taints[0].field => {
                let mut tests = Expr::MethodCall(ExprMethodCall {
                    method: Ident::new("map", call.method.span()),
                    ..call.clone()
                });
                mark_closure_arguments(&mut tests);
                self.in_context(extent, &format!("{name}_of"), 0, tests)
            }
            // nalgebra's spellings.
            ("norm_squared" | "normalize", 0) => self.checked(extent, &*call),
            ("transpose" | "trace" | "norm" | "determinant", 0) | ("dot" | "cross", 1) => {
                let operator = format!("operators::{}", name.replace("determinant", "det"));
                self.checked(
                    extent,
                    self.library(
                        extent,
                        &operator,
                        quote!(),
                        quote!(#object #(, #arguments)*),
                    ),
                )
            }
            _ => {
                // Any other method that would change an outer variable finds it immutable.
                if self.outlives_branch(&place) && !name.starts_with("into_") {
                    let span = Span::call_site().located_at(extent.first);
                    *call.receiver = Expr::Verbatim(quote_spanned!(span=> (*&#object)));
                }
                if let Some(types) = &mut call.turbofish {
                    Loosen.visit_angle_bracketed_generic_arguments_mut(types);
                }
                // What a closure gives replaces the items of an iterator.
                let taint = if name == "map" && arity == 1 {
                    taints[0] | Taint::FIELD
                } else {
                    taint
                };
                return Taint {
                    enumerated: name == "enumerate"
                        || (name == "zip" && !receiver.field)
                        || (receiver.enumerated && among("skip take rev step_by filter", &name)),
                    ..self.helper_call(expression, taint)
                };
            }
        };
        taint | Taint::COMPUTED
    }

    /// `(low..high).contains(&x)`, with its parts rewritten, as comparisons.
    fn within_range(&self, extent: Extent, call: &ExprMethodCall) -> Option<Expr> {
        let mut range = &*call.receiver;
        while let Expr::Paren(inner) = range {
            range = &inner.expr;
        }
        let (Expr::Range(range), Some(x)) = (range, call.args.first()) else {
            return None;
        };
        let below = match range.limits {
            syn::RangeLimits::HalfOpen(_) => "less",
            syn::RangeLimits::Closed(_) => "less_or_equal",
        };
        let tests: Vec<Expr> = [("greater_or_equal", &range.start), (below, &range.end)]
            .into_iter()
            .filter_map(|(comparison, bound)| {
                let bound = bound.as_ref()?;
                Some(self.in_context(extent, comparison, 2, quote!(#x, #bound)))
            })
            .collect();
        match &tests[..] {
            [only] => Some(self.checked(extent, only)),
            [low, high] => {
                let both = self.checked(extent, quote!((#low, #high)));
                Some(self.in_context(
                    extent,
                    "condition",
                    0,
                    quote!({ let (__low, __high) = #both; __low & __high }),
                ))
            }
            _ => None,
        }
    }

    /// The accumulator of a fold is a variable that is assigned what the closure gives.
    fn fold(&mut self, call: &mut ExprMethodCall, items: Taint) -> Taint {
        let site = self.next_site();
        let first = self.expression(&mut call.args[0]);
        let sum = first | self.facts_at(&site).taint;
        let later = match &mut call.args[1] {
            Expr::Closure(closure) => self.closure_with(closure, &[sum, items]),
            Expr::Path(function)
                if (sum | items).field
                    && split(&function.path).1.is_some_and(|owner| owner == "f64") =>
            {
                let function = function.to_token_stream();
                call.args[1] = syn::parse_quote!(|a, b| #function(a, b));
                self.closure_argument(&mut call.args[1], sum | items)
            }
            other => self.closure_argument(other, sum | items),
        };
        self.learn(&site, later, false);
        if later.field {
            call.args[0] = self.first_value(&call.args[0], first, later);
        }
        sum | later
    }
}
