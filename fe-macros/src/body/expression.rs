//! Operators, components and everything that needs no more than a look at its parts.

use super::{Binding, Rewriter, Taint};
use crate::field::{LARGEST_SIZE, Measure};
use crate::runtime::Extent;
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprBinary, Lit, Member, UnOp};

impl Rewriter<'_> {
    pub(super) fn expression(&mut self, expression: &mut Expr) -> Taint {
        if let Some(index) = self.variable_of(expression) {
            return match self.variables[index].closure {
                Some(_) => self.closure_as_value(expression, index, Taint::default()),
                None => self.variable(expression, index),
            };
        }
        match expression {
            Expr::Lit(literal) => {
                let zero = matches!(&literal.lit, Lit::Float(number) if number.base10_parse::<f64>().is_ok_and(|value| value == 0.0));
                Taint {
                    zero,
                    ..Taint::default()
                }
            }
            Expr::Paren(inner) => self.expression(&mut inner.expr),
            Expr::Group(inner) => self.expression(&mut inner.expr),
            _ if super::assignment::is_assignment(expression) => self.assignment(expression),
            Expr::Binary(binary) => {
                let extent = Extent::of(binary);
                let taints = [
                    self.expression(&mut binary.left),
                    self.expression(&mut binary.right),
                ];
                if !taints[0].field && !taints[1].field {
                    return Taint::default();
                }
                if matches!(binary.op, BinOp::BitXor(_)) {
                    self.refuse(extent, "`^` is no power in Rust, and does not apply to fields; write `.powi(2)` or `.powf(0.5)`");
                }
                *expression = self.binary(extent, binary.clone(), taints);
                taints[0] | taints[1] | Taint::COMPUTED
            }
            Expr::Unary(unary) => {
                let taint = self.expression(&mut unary.expr);
                if taint.field && matches!(unary.op, UnOp::Neg(_)) {
                    *unary.expr = self.operand(&unary.expr);
                    return Taint {
                        computed: true,
                        ..taint
                    };
                }
                taint
            }
            Expr::Cast(cast) => {
                let extent = Extent::of(cast);
                if self.expression(&mut cast.expr).computed {
                    self.refuse(extent, "a field cannot be cast; use `floor` to round it, or `if` to make a number of a condition");
                }
                Taint::default()
            }
            Expr::Reference(reference) => {
                if reference.mutability.is_some() {
                    self.refuse_hidden_change(&reference.expr);
                    return self.borrowed_mutably(&mut reference.expr);
                }
                self.expression(&mut reference.expr)
            }
            Expr::Field(_) => self.member(expression),
            Expr::Index(_) => self.index(expression),
            Expr::Tuple(tuple) => Taint::of_all(&self.tuple(tuple)),
            Expr::Array(_) => self.array(expression),
            Expr::Repeat(repeat) => self.expression(&mut repeat.expr),
            Expr::Call(_) => self.call(expression),
            Expr::MethodCall(_) => self.method_call(expression),
            Expr::Macro(_) => self.invocation(expression),
            Expr::Closure(closure) => self.closure(closure, Taint::default()),
            Expr::Const(_) => Taint::default(),
            Expr::If(_) | Expr::Match(_) | Expr::Block(_) | Expr::Return(_) => {
                self.value(expression, false)
            }
            Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => self.repetition(expression),
            Expr::Break(_) | Expr::Continue(_) => self.jump(expression),
            Expr::Let(test) => {
                let taint = self.expression(&mut test.expr);
                self.bind(&mut test.pat, taint);
                Taint::default()
            }
            _ => self.parts(expression),
        }
    }

    /// Rewrites the expressions directly within one, and joins their taints.
    pub(super) fn parts(&mut self, expression: &mut Expr) -> Taint {
        let mut parts = Parts {
            rewriter: self,
            taint: Taint::default(),
        };
        visit_mut::visit_expr_mut(&mut parts, expression);
        parts.taint
    }

    /// An operator with a field on either side, both sides being rewritten already.
    pub(super) fn binary(&self, extent: Extent, binary: ExprBinary, taints: [Taint; 2]) -> Expr {
        let ExprBinary {
            mut left,
            op,
            mut right,
            ..
        } = binary;
        let comparison = match op {
            BinOp::Lt(_) => "less",
            BinOp::Le(_) => "less_or_equal",
            BinOp::Gt(_) => "greater",
            BinOp::Ge(_) => "greater_or_equal",
            BinOp::Eq(_) => "equal",
            BinOp::Ne(_) => "unequal",
            BinOp::And(_) | BinOp::BitAnd(_) => {
                return self.logic(extent, &left, taints[0], &right, true);
            }
            BinOp::Or(_) | BinOp::BitOr(_) => {
                return self.logic(extent, &left, taints[0], &right, false);
            }
            _ => {
                if matches!(op, BinOp::Add(_) | BinOp::Sub(_)) {
                    self.admit_zero(&mut left, taints[0]);
                    self.admit_zero(&mut right, taints[1]);
                }
                let (left, right) = (self.operand(&left), self.operand(&right));
                return self.checked(extent, quote!(#left #op #right));
            }
        };
        self.checked(
            extent,
            self.in_context(extent, comparison, 2, quote!(#left, #right)),
        )
    }

    fn logic(&self, extent: Extent, left: &Expr, taint: Taint, right: &Expr, both: bool) -> Expr {
        let right = self.condition(right);
        let code = if taint.field {
            let left = self.condition(left);
            if both {
                quote!(#left & #right)
            } else {
                quote!(#left | #right)
            }
        } else {
            // A plain condition still guards what follows it, as in `dim > 2 && w.x[2] > 0.0`.
            let settled = self.in_context(extent, "condition", 0, !both);
            if both {
                quote!(if #left { #right } else { #settled })
            } else {
                quote!(if #left { #settled } else { #right })
            }
        };
        self.in_context(extent, "condition", 0, code)
    }

    fn member(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Field(access) = expression else {
            unreachable!()
        };
        if let Some(index) = self.variable_of(&access.base)
            && let Binding::Point(measure) = self.variables[index].binding
        {
            let w = self.variables[index].name.clone();
            match &access.member {
                Member::Named(name) if name == "x" || name == "h" || (name == "n" && measure != Measure::Point) => {}
                Member::Named(name) if name == "n" => self.refuse(
                    extent,
                    format!("a `Point` has no normal; declare `{w}: FacetPoint`, or `InteriorFacetPoint` between cells"),
                ),
                _ => self.refuse(
                    extent,
                    format!(
                        "`{w}` has the position `x`, as in `{w}.x[0]`, the cell's diameter `h`, and on a facet the normal `n`; \
                         anything else is a parameter after `{w}`"
                    ),
                ),
            }
        }
        if let (Expr::Field(vector), Member::Named(axis)) = (&*access.base, &access.member)
            && (axis == "x" || axis == "y" || axis == "z")
            && self
                .variable_of(&vector.base)
                .is_some_and(|index| matches!(self.variables[index].binding, Binding::Point(_)))
        {
            self.refuse(
                extent,
                "components are taken by index, as in `w.x[0]` for x and `w.x[1]` for y",
            );
        }
        self.expression(&mut access.base)
    }

    fn index(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Index(access) = expression else {
            unreachable!()
        };
        let taint = self.expression(&mut access.expr);
        if self.expression(&mut access.index).computed {
            self.refuse(
                Extent::of(&access.index),
                "an index cannot depend on a field; choose with `if`",
            );
        }
        if !taint.field || matches!(*access.index, Expr::Range(_)) {
            return taint | Taint::default();
        }
        let mut component = (*access.expr).clone();
        for index in indices(&access.index) {
            let index = match index {
                Expr::Lit(syn::ExprLit {
                    lit: Lit::Int(number),
                    ..
                }) => {
                    let listed = number
                        .base10_parse()
                        .map_or(LARGEST_SIZE, |index: usize| index.min(LARGEST_SIZE));
                    self.library(
                        Extent::of(number),
                        "Literal",
                        quote!(#listed),
                        quote!(#number),
                    )
                }
                _ => index.clone(),
            };
            let arguments = quote_spanned!(extent.first=> &#component, #index);
            component = self.checked(extent, self.library(extent, "at", quote!(), arguments));
        }
        *expression = component;
        taint | Taint::default()
    }

    pub(super) fn tuple(&mut self, tuple: &mut syn::ExprTuple) -> Vec<Taint> {
        let mut taints: Vec<Taint> = tuple
            .elems
            .iter_mut()
            .map(|part| self.expression(part))
            .collect();
        if Taint::of_all(&taints).field {
            for (part, taint) in tuple.elems.iter_mut().zip(&mut taints) {
                self.admit_zero(part, *taint);
                taint.field |= taint.zero;
            }
        }
        taints
    }

    fn array(&mut self, expression: &mut Expr) -> Taint {
        let extent = Extent::of(expression);
        let Expr::Array(array) = expression else {
            unreachable!()
        };
        let taints: Vec<Taint> = array
            .elems
            .iter_mut()
            .map(|item| self.expression(item))
            .collect();
        let taint = Taint::of_all(&taints);
        if taint.field && taints.iter().any(|item| !item.field || item.zero) {
            self.unite(array.elems.iter_mut().zip(taints).collect());
            *expression = self.checked(extent, &*array);
        }
        taint
    }
}

/// `a[(i, j)]`, as nalgebra writes it, is `a[i][j]`.
pub fn indices(index: &Expr) -> Vec<&Expr> {
    match index {
        Expr::Tuple(pair) => pair.elems.iter().collect(),
        single => vec![single],
    }
}

struct Parts<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    taint: Taint,
}

impl VisitMut for Parts<'_, '_> {
    fn visit_expr_mut(&mut self, part: &mut Expr) {
        self.taint |= self.rewriter.expression(part);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.taint |= self.rewriter.block(block, false);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        self.visit_expr_mut(&mut field.expr);
        if field.member.to_token_stream().to_string() != field.expr.to_token_stream().to_string() {
            field.colon_token.get_or_insert_with(Default::default);
        }
    }

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}
