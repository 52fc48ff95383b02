//! Calls of operators, helpers and associated functions.

use super::vocabulary::{
    DERIVATIVES, METHODS, OPERATORS, PINNED, REARRANGING, SIDES, among, among_arity,
};
use super::{Binding, Rewriter, Taint};
use crate::field::{Field, Measure};
use crate::inlined::mark_closure_arguments;
use crate::runtime::Extent;
use quote::{ToTokens, quote};
use syn::{Expr, ExprCall, Path};

/// The last segment of a path, and the type before it, if any.
pub fn split(path: &Path) -> (String, Option<String>) {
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
    pub(super) fn arguments<'e>(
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
    pub(super) fn helper_call(&self, call: &mut Expr, taint: Taint) -> Taint {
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
}
