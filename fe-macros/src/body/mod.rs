//! Rewrites the body of a form or helper from Rust on numbers to Rust on lanes.
//!
//! Only expressions that depend on a field are touched. Each operation on one is wrapped in a
//! check, a branch on one computes both sides and chooses by lane, and a variable that will hold
//! one gets the type for it. What a variable holds may show only further down, in a loop, so the
//! body is rewritten afresh until a pass learns nothing new.

mod assignment;
mod branch;
mod call;
mod closure;
mod emit;
mod expression;
mod fragments;
mod macros;
mod method;
mod scope;
mod statement;
mod taint;
mod vocabulary;

pub use taint::Taint;

use crate::field::Measure;
use crate::runtime::{Extent, Runtime};
use proc_macro2::TokenStream;
use quote::quote;
use scope::{Facts, Site, Variable};
use std::collections::HashMap;
use syn::visit_mut::VisitMut;
use syn::{Block, Error, Pat};

/// What surrounds a body. The token streams are types.
pub struct Setting<'a> {
    pub runtime: &'a Runtime,
    pub context: TokenStream,
    /// The dimension as a size.
    pub space: TokenStream,
    pub pinned: bool,
    /// The rule that the result is checked by, and its type.
    pub place: TokenStream,
    pub result: TokenStream,
    /// `None` in a helper, which may be called on any.
    pub measure: Option<Measure>,
}

/// What a parameter is to the body.
#[derive(Clone, Copy)]
pub enum Binding {
    Plain,
    /// A plain value behind a reference that the user did not write.
    Borrowed,
    Field(Taint),
    /// A trial or test function on an interior facet.
    TwoSided(Taint),
    Point(Measure),
}

/// One pass over a body.
struct Rewriter<'a> {
    setting: &'a Setting<'a>,
    /// What earlier passes found, and whether this one added to it.
    facts: &'a mut HashMap<Site, Facts>,
    learned: bool,
    /// The next site.
    site: Site,
    /// The variables in scope, the innermost last.
    variables: Vec<Variable>,
    /// How many branches on fields enclose this place.
    depth: usize,
    /// The depth at each enclosing loop, and at the innermost enclosing closure.
    loops: Vec<usize>,
    closure: Option<usize>,
    /// The depth at each label met so far.
    labels: Vec<(syn::Lifetime, usize)>,
    /// How many `return`s so far end some lanes only, after which the body runs on.
    partial_exits: usize,
    /// How many `return`s and `break`s so far take all lanes along.
    full_exits: usize,
    errors: Vec<Error>,
}

/// The site whose facts tell whether the body returns under a branch on a field.
const EARLY_RETURN: Site = Vec::new();

/// The statements of the rewritten body, or the errors in their place.
pub fn rewrite(setting: &Setting, parameters: &[(Pat, Binding)], body: &Block) -> TokenStream {
    let mut body = body.clone();
    fragments::Parenthesise.visit_block_mut(&mut body);
    let mut facts = HashMap::new();
    loop {
        let mut pass = Rewriter {
            setting,
            facts: &mut facts,
            learned: false,
            site: vec![0],
            variables: Vec::new(),
            depth: 0,
            loops: Vec::new(),
            closure: None,
            labels: Vec::new(),
            partial_exits: 0,
            full_exits: 0,
            errors: Vec::new(),
        };
        for (pattern, binding) in parameters {
            pass.declare(&mut pattern.clone(), *binding);
        }
        let mut body = body.clone();
        pass.block(&mut body, true);
        if !pass.learned {
            return pass.finish(&body);
        }
    }
}

impl Rewriter<'_> {
    fn finish(self, body: &Block) -> TokenStream {
        let returns_early = self.facts_at(&EARLY_RETURN).held;
        let Setting {
            runtime,
            context,
            result,
            ..
        } = self.setting;
        if !self.errors.is_empty() {
            return self
                .errors
                .into_iter()
                .map(Error::into_compile_error)
                .collect();
        }
        if returns_early {
            quote! {
                let mut __exit = #runtime::Exit::<#context, #result>::open();
                let __result = #body;
                // The body may be a loop that only a `return` leaves.
                #[allow(unreachable_code)]
                let __result = __exit.finish(__result);
                __result
            }
        } else {
            quote!(#body)
        }
    }

    /// Reports a mistake, once however often the body repeats it.
    fn refuse(&mut self, extent: Extent, message: impl ToString) {
        self.report(extent.error(message.to_string()));
    }

    fn report(&mut self, error: Error) {
        if self
            .errors
            .iter()
            .all(|earlier| earlier.to_string() != error.to_string())
        {
            self.errors.push(error);
        }
    }
}
