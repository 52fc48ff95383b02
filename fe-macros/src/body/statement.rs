//! Blocks, `let`, and loops.

use super::{Binding, Rewriter, Taint};
use crate::field::Field;
use crate::runtime::Extent;
use quote::{ToTokens, quote};
use syn::{Block, Expr, Local, Pat, Stmt, Token};

pub fn verbatim(code: proc_macro2::TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(code), None)
}

impl Rewriter<'_> {
    /// Rewrites a block. `result` tells that its value is that of the whole body.
    pub(super) fn block(&mut self, block: &mut Block, result: bool) -> Taint {
        let mut statements = std::mem::take(&mut block.stmts);
        for statement in &mut statements {
            if let Stmt::Macro(call) = statement {
                let expression = Expr::Macro(syn::ExprMacro {
                    attrs: call.attrs.clone(),
                    mac: call.mac.clone(),
                });
                // Any other macro may stand for items or statements.
                if super::macros::is_known(&call.mac) || call.semi_token.is_some() {
                    *statement = Stmt::Expr(expression, call.semi_token);
                }
            }
        }
        if result {
            self.expect_value(&mut statements, block.brace_token.span.join());
        }
        let closing_panic = match statements.last() {
            Some(Stmt::Expr(Expr::Macro(call), _)) if super::macros::panics(&call.mac) => {
                Some(Extent::of(call))
            }
            _ => None,
        };
        let partial_exits = self.partial_exits;
        let tail = statements.pop_if(|last| matches!(last, Stmt::Expr(_, None)));
        self.scoped(|this| {
            let own = this.variables.len();
            for statement in statements {
                this.statement(statement, own, &mut block.stmts);
            }
            if let Some(extent) = closing_panic.filter(|_| this.partial_exits > partial_exits) {
                this.refuse(extent, super::macros::PANIC_ON_FIELD);
            }
            let Some(Stmt::Expr(mut tail, _)) = tail else {
                return Taint::default();
            };
            let taint = this.value(&mut tail, result);
            block.stmts.push(Stmt::Expr(tail, None));
            taint
        })
    }

    /// Makes a closing `return x;` the block's value, and refuses a block that has none.
    fn expect_value(&mut self, statements: &mut [Stmt], braces: proc_macro2::Span) {
        match statements.last_mut() {
            Some(Stmt::Expr(_, None) | Stmt::Macro(_)) => {}
            Some(Stmt::Expr(last, semicolon))
                if super::branch::diverges(last)
                    || matches!(last, Expr::If(_) | Expr::Match(_)) =>
            {
                *semicolon = None
            }
            Some(Stmt::Expr(last, Some(semicolon))) if !super::assignment::is_assignment(last) => {
                self.refuse(
                    Extent::of(semicolon),
                    "the last expression is the result; remove this `;`",
                );
            }
            _ => self.refuse(
                Extent {
                    first: braces,
                    last: braces,
                },
                "this block gives no result; end it with an expression",
            ),
        }
    }

    /// `own` is the first variable of the statement's block.
    fn statement(&mut self, mut statement: Stmt, own: usize, output: &mut Vec<Stmt>) {
        match &mut statement {
            Stmt::Local(local) => return self.local(local.clone(), output),
            Stmt::Expr(expression, semicolon) => {
                if let Some(shadowing) = self.as_shadowing(expression, own) {
                    statement = shadowing;
                } else {
                    self.expression(expression);
                    if matches!(expression, Expr::Verbatim(_)) {
                        semicolon.get_or_insert_with(<Token![;]>::default);
                    }
                }
            }
            Stmt::Macro(call) => drop(self.opaque(&mut call.mac)),
            Stmt::Item(_) => {}
        }
        output.push(statement);
    }

    fn local(&mut self, mut local: Local, output: &mut Vec<Stmt>) {
        if let (Pat::Ident(_), Some(Expr::Closure(closure))) =
            (&local.pat, local.init.as_ref().map(|init| &*init.expr))
        {
            let closure = closure.clone();
            if self.closure_declaration(&mut local, closure) {
                output.push(Stmt::Local(local));
            }
            return;
        }
        let shape = match &local.pat {
            Pat::Type(typed) => Field::from_type(&typed.ty)
                .map_err(|error| self.report(error))
                .ok()
                .flatten(),
            _ => None,
        };
        let own = self.variables.len();
        let lends = local.init.as_ref().is_some_and(
            |init| matches!(&*init.expr, Expr::Reference(borrow) if borrow.mutability.is_some()),
        );
        match (&mut local.pat, &mut local.init) {
            (
                Pat::Tuple(names),
                Some(syn::LocalInit {
                    expr,
                    diverge: None,
                    ..
                }),
            ) if matches!(&**expr, Expr::Tuple(parts) if parts.elems.len() == names.elems.len()) => {
                let Expr::Tuple(parts) = &mut **expr else {
                    unreachable!()
                };
                let taints = self.tuple(parts);
                names
                    .elems
                    .iter_mut()
                    .zip(taints)
                    .for_each(|(name, taint)| self.bind(name, taint));
            }
            (pattern, Some(init)) => {
                let mut taint = self.expression(&mut init.expr);
                if let Some((_, otherwise)) = &mut init.diverge {
                    self.expression(otherwise);
                } else if let Some(len) = listed(pattern).filter(|_| taint.field) {
                    let extent = Extent::of(&init.expr);
                    let blank = self.blank(extent);
                    *init.expr = self.library(
                        extent,
                        "unpack",
                        quote!(#len, #blank),
                        init.expr.to_token_stream(),
                    );
                }
                if let Some(shape) = &shape {
                    self.annotate(&mut init.expr, shape);
                    taint.field = true;
                }
                self.bind(pattern, taint);
            }
            (pattern, None) => {
                self.bind(
                    pattern,
                    Taint {
                        zero: true,
                        field: shape.is_some(),
                        ..Taint::default()
                    },
                );
                return self.deferred(local, own, shape, output);
            }
        }
        output.push(Stmt::Local(local));
        for index in own..self.variables.len() {
            self.variables[index].lends = lends;
            let name = Expr::Verbatim(self.variables[index].emitted.to_token_stream());
            output.extend(self.holding(index, &name));
        }
    }

    /// Holds `let x: Vector = ..` to its word.
    fn annotate(&self, value: &mut Expr, field: &Field) {
        let (extent, context) = (Extent::of(value), &self.setting.context);
        let (shape, blank) = (
            field.shape(&self.setting.space, self.setting.runtime),
            self.blank(extent),
        );
        *value = self.checked(
            extent,
            self.library(
                extent,
                "annotated",
                quote!(#context, #shape, #blank),
                value.to_token_stream(),
            ),
        );
    }

    /// `let x;`. If it is assigned a field, it starts as a zero, since a branch sets some lanes only.
    fn deferred(&mut self, local: Local, own: usize, shape: Option<Field>, output: &mut Vec<Stmt>) {
        let zero = self.zeros(Extent::of(&local.pat), &shape.unwrap_or(Field::SCALAR));
        output.push(Stmt::Local(local));
        for index in own..self.variables.len() {
            if let Some(holding) = self.holding(index, &zero) {
                if self.variables.len() == own + 1 {
                    output.pop();
                }
                output.push(holding);
            }
            self.variables[index].binding = Binding::Plain;
        }
    }

    /// The statement that makes a variable fit for the fields that it is assigned, if there are any.
    pub(super) fn holding(&self, index: usize, first: &Expr) -> Option<Stmt> {
        let variable = &self.variables[index];
        let facts = self.facts_at(&variable.site);
        let name = &variable.emitted;
        facts.held.then(|| {
            let value = self.first_value(first, variable.binding.taint(), facts.taint);
            verbatim(quote!(let mut #name = #value;))
        })
    }

    pub(super) fn repetition(&mut self, expression: &mut Expr) -> Taint {
        self.label(expression);
        let (endless, exits) = (endless(expression), (self.partial_exits, self.full_exits));
        self.scoped(|this| {
            let body = match expression {
                Expr::ForLoop(repeat) => {
                    let items = this.expression(&mut repeat.expr);
                    this.bind(
                        &mut repeat.pat,
                        Taint {
                            zero: false,
                            ..items
                        },
                    );
                    &mut repeat.body
                }
                Expr::While(repeat) => {
                    let extent = Extent::of(&repeat.cond);
                    if this.expression(&mut repeat.cond).field {
                        this.refuse(extent, UNEVEN_LOOP);
                    }
                    &mut repeat.body
                }
                Expr::Loop(repeat) => &mut repeat.body,
                _ => unreachable!(),
            };
            this.loops.push(this.depth);
            this.block(body, false);
            this.loops.pop();
        });
        if let Some(extent) = endless
            && self.partial_exits > exits.0
            && self.full_exits == exits.1
        {
            self.refuse(extent, UNEVEN_LOOP);
        }
        Taint::default()
    }

    /// Notes the label of a loop or a block.
    pub(super) fn label(&mut self, expression: &Expr) {
        let label = match expression {
            Expr::Block(block) => &block.label,
            Expr::ForLoop(repeat) => &repeat.label,
            Expr::While(repeat) => &repeat.label,
            Expr::Loop(repeat) => &repeat.label,
            _ => &None,
        };
        self.labels
            .extend(label.iter().map(|label| (label.name.clone(), self.depth)));
    }

    /// `break` and `continue`.
    pub(super) fn jump(&mut self, expression: &mut Expr) -> Taint {
        let label = match expression {
            Expr::Break(jump) => &jump.label,
            Expr::Continue(jump) => &jump.label,
            _ => unreachable!(),
        };
        let target = match label {
            Some(label) => self
                .labels
                .iter()
                .rfind(|(name, _)| name == label)
                .map(|(_, depth)| depth),
            None => self.loops.last(),
        };
        let uneven = self.depth > target.copied().unwrap_or(0);
        let extent = Extent::of(expression);
        self.full_exits += usize::from(matches!(expression, Expr::Break(_)));
        if uneven {
            self.refuse(extent, UNEVEN_LOOP);
        } else if self.parts(expression).field {
            self.refuse(
                extent,
                "`break` cannot carry a field; assign it to a variable declared before the loop",
            );
        }
        Taint::default()
    }
}

/// The head of a loop that only its body can end.
fn endless(repetition: &Expr) -> Option<Extent> {
    match repetition {
        Expr::Loop(repeat) => Some(Extent::of(&repeat.loop_token)),
        Expr::While(repeat) if matches!(*repeat.cond, Expr::Lit(_)) => {
            Some(Extent::of(&repeat.cond))
        }
        Expr::ForLoop(repeat) if matches!(&*repeat.expr, Expr::Range(range) if range.end.is_none()) => {
            Some(Extent::of(&repeat.expr))
        }
        _ => None,
    }
}

/// The length of a pattern such as `[x, y, _]`.
fn listed(pattern: &Pat) -> Option<usize> {
    let Pat::Slice(list) = pattern else {
        return None;
    };
    let by_value = |part: &Pat| {
        matches!(
            part,
            Pat::Wild(_)
                | Pat::Ident(syn::PatIdent {
                    by_ref: None,
                    subpat: None,
                    ..
                })
        )
    };
    list.elems.iter().all(by_value).then_some(list.elems.len())
}

const UNEVEN_LOOP: &str = "a loop cannot end or skip on a field, since several cells run through it together; \
                           loop a fixed number of times, with the work inside an `if`";
