//! Calls of operators, helpers and methods.

use super::{Binding, Rewriter, Taint};
use crate::field::{Field, Loosen, Measure};
use crate::inlined::mark_closure_arguments;
use crate::runtime::Extent;
use proc_macro2::Span;
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprCall, ExprMethodCall, Ident, Path};

const DERIVATIVES: &str = "grad div curl hess";
const PINNED: &str = "cross curl voigt_strain voigt_stress";
const SIDES: &str = "jump avg plus minus";
/// The operators by their number of arguments.
const OPERATORS: [&str; 3] = [
    "identity",
    "grad div curl hess jump avg plus minus sym skew dev trace transpose det inverse cofactor norm \
     voigt_strain voigt_stress from_voigt_strain from_voigt_stress",
    "dot inner outer cross",
];
/// The operators whose result can still be differentiated.
const REARRANGING: &str = "identity grad hess jump avg plus minus transpose";
/// The methods of `f64` and `Complex64` by their number of arguments.
const METHODS: [&str; 3] = [
    "abs sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh \
     signum floor ceil round round_ties_even trunc fract recip sin_cos to_degrees to_radians \
     is_nan is_finite is_infinite is_sign_negative is_sign_positive re im conj arg norm_sqr",
    "powi powf powc atan2 hypot log max min copysign div_euclid rem_euclid midpoint",
    "mul_add clamp",
];
/// Methods that give a plain count, whatever they are called on.
const COUNTS: &str = "len nrows ncols count is_empty";
/// Methods of slices, `Vec` and iterators that change their receiver, besides those named `.._mut`.
const CHANGING: &str = "swap reverse fill fill_with rotate_left rotate_right copy_from_slice clone_from_slice copy_within \
                        push insert extend extend_from_slice pop remove swap_remove clear truncate resize drain next";

/// Methods that change a `Cell`, a `RefCell` or a `Mutex`, which need not be `mut`.
const CHANGING_WITHIN: &str = "set replace update borrow_mut lock";

fn among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

fn among_arity(names: &[&str; 3], name: &str, arguments: usize) -> bool {
    names.get(arguments).is_some_and(|names| among(names, name))
}

/// The last segment of a path, and the type before it, if any.
fn split(path: &Path) -> (String, Option<String>) {
    let mut names = path
        .segments
        .iter()
        .rev()
        .map(|segment| segment.ident.to_string());
    let name = names.next().unwrap_or_default();
    (
        name,
        names
            .next()
            .filter(|owner| owner == "f64" || owner.starts_with(char::is_uppercase)),
    )
}

impl Rewriter<'_> {
    /// Rewrites arguments. Closures among them come last, and get the taint of all the rest.
    fn arguments<'e>(
        &mut self,
        arguments: impl Iterator<Item = &'e mut Expr>,
        receiver: Taint,
    ) -> Vec<Taint> {
        let mut arguments: Vec<(&mut Expr, Option<Taint>)> =
            arguments.map(|argument| (argument, None)).collect();
        let mut passed = receiver;
        for (argument, taint) in &mut arguments {
            if !self.is_closure(argument) {
                passed |= *taint.insert(self.expression(argument));
            }
        }
        passed.enumerated = receiver.enumerated;
        arguments
            .into_iter()
            .map(|(argument, taint)| {
                taint.unwrap_or_else(|| self.closure_argument(argument, passed))
            })
            .collect()
    }

    pub(super) fn call(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Call(call) = expression else {
            unreachable!()
        };
        let variable = self.variable_of(&call.func);
        if let Some(index) = variable.filter(|&index| self.variables[index].closure.is_some()) {
            return self.closure_call(expression, index);
        }
        let path = match &*call.func {
            Expr::Path(function) if variable.is_none() && function.qself.is_none() => {
                Some(function.path.clone())
            }
            _ => None,
        };
        let callee = self.expression(&mut call.func);
        let taints = self.arguments(call.args.iter_mut(), Taint::default());
        let taint = Taint::of_all(&taints) | callee;
        if let Some(path) = path {
            self.refuse_side_of_point(extent, &split(&path).0, call);
            let known = match split(&path) {
                (name, None) if OPERATORS.iter().any(|names| among(names, &name)) => Some((
                    self.checked(extent, &*call),
                    self.operator(extent, &name, &taints),
                )),
                (name, Some(owner)) => {
                    self.associated(extent, &path, (&owner, &name), call, &taints)
                }
                _ => None,
            };
            if let Some((rewritten, taint)) = known {
                *expression = rewritten;
                return taint;
            }
            if split(&path).0 == "zeros" && taints.is_empty() {
                return Taint {
                    zero: true,
                    ..Taint::default()
                };
            }
        }
        self.helper_call(expression, taint)
    }

    /// A helper may choose a side, or return its argument; the kernel's analysis checks the rest.
    fn helper_call(&self, call: &mut Expr, taint: Taint) -> Taint {
        if taint.field {
            mark_closure_arguments(call);
        }
        Taint {
            two_sided: None,
            computed: false,
            ..taint
        }
    }

    /// Checks the use of an operator, and gives the taint of its result.
    fn operator(&mut self, extent: Extent, name: &str, arguments: &[Taint]) -> Taint {
        let mut taint = Taint::of_all(arguments) | Taint::FIELD;
        if !among_arity(&OPERATORS, name, arguments.len()) {
            return taint;
        }
        // The types would find this too, but once for each use.
        if among(PINNED, name) && !self.setting.pinned && Taint::of_all(arguments).field {
            let message = "the shapes of `cross`, `curl` and Voigt vectors depend on the dimension; \
                           add `(dim = 2)` or `(dim = 3)` to the attribute";
            self.refuse(extent, message);
        }
        if among(DERIVATIVES, name) && taint.computed {
            let message = format!(
                "`{name}` applies to a field, its components and its gradient, not to a computed value; \
                 write out the rule, as in `k * grad(u) + u * grad(k)` for the gradient of `k * u`"
            );
            self.refuse(extent, message);
        }
        if among(SIDES, name) {
            if self
                .setting
                .measure
                .is_some_and(|measure| measure != Measure::InteriorFacet)
            {
                let message = "`jump`, `avg`, `plus` and `minus` need two sides; declare `w: InteriorFacetPoint`, \
                               or on the boundary use the field itself";
                self.refuse(extent, message);
            }
            taint.two_sided = None;
        }
        Taint {
            computed: taint.computed || !among(REARRANGING, name),
            ..taint
        }
    }

    /// `Vector::zeros()`, `f64::sin(x)`, `Vector2::new(x, y)` and their like.
    fn associated(
        &mut self,
        extent: Extent,
        path: &Path,
        (owner, name): (&str, &str),
        call: &ExprCall,
        taints: &[Taint],
    ) -> Option<(Expr, Taint)> {
        let mut owner_path = path.clone();
        owner_path.segments = path
            .segments
            .iter()
            .take(path.segments.len() - 1)
            .cloned()
            .collect();
        let field = Field::from_path(&owner_path)
            .map_err(|error| self.report(error))
            .ok()?;
        let (taint, arguments): (_, Vec<Expr>) =
            (Taint::of_all(taints), call.args.iter().cloned().collect());
        let side = owner
            .strip_prefix("Matrix")
            .and_then(|side| side.parse().ok());
        match (field, name, &arguments[..]) {
            (Some(field), "zeros", []) => Some((
                self.zeros(extent, &field),
                Taint {
                    zero: true,
                    ..Taint::FIELD
                },
            )),
            (Some(_), "identity", []) => Some((
                self.in_context(extent, "operators::identity", 0, quote!()),
                Taint::FIELD,
            )),
            _ if !taint.field => None,
            (_, "new", _) if owner.starts_with("Vector") => {
                Some(self.literal(extent, &[arguments.len()], arguments, taints))
            }
            (_, "new", _) if side.is_some_and(|side: usize| side * side == arguments.len()) => {
                Some(self.literal(extent, &[side?; 2], arguments, taints))
            }
            (_, "new", [re, im]) if owner.starts_with("Complex") => {
                let (runtime, re, im) = (self.setting.runtime, self.operand(re), self.operand(im));
                Some((
                    self.checked(extent, quote!(#re + #runtime::Complex64::I * #im)),
                    taint | Taint::COMPUTED,
                ))
            }
            (_, _, [receiver, rest @ ..])
                if among_arity(&METHODS, name, rest.len())
                    && matches!(owner, "f64" | "Complex64") =>
            {
                let method = &path.segments.last()?.ident;
                Some((
                    self.number_method(extent, receiver, method, rest),
                    taint | Taint::COMPUTED,
                ))
            }
            _ => None,
        }
    }

    pub(super) fn zeros(&self, extent: Extent, field: &Field) -> Expr {
        let (context, shape) = (
            &self.setting.context,
            field.shape(&self.setting.space, self.setting.runtime),
        );
        self.library(extent, "zeros", quote!(#context, #shape), quote!())
    }

    fn number_method(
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

    /// Both sides of an interior facet share `w`, so a side of `n` or `h` is not what it seems.
    fn refuse_side_of_point(&mut self, extent: Extent, side: &str, call: &ExprCall) {
        let Some(Expr::Field(access)) = call.args.first() else {
            return;
        };
        let of_point = self.variable_of(&access.base).is_some_and(|index| {
            matches!(
                self.variables[index].binding,
                Binding::Point(Measure::InteriorFacet)
            )
        });
        let message = match (side, access.member.to_token_stream().to_string().as_str()) {
            ("minus" | "jump" | "avg", "n") => {
                "`w.n` points from plus to minus on both sides; the outward normal of the minus side is `-w.n`"
            }
            ("plus" | "minus" | "jump", "h") => {
                "`w.h` is the mean of both cells' diameters, and has no sides; use it as it is"
            }
            _ => return,
        };
        if of_point {
            self.refuse(extent, message);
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
