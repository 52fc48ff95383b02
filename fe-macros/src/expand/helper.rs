//! A helper becomes generic over its caller's context and the types of its fields.
//!
//! Its body is checked once, in a context of its own, where the `Linear` arguments have the role
//! `Varied`. The result then takes the role that those arguments have at the call.

use crate::body::{self, Binding, Setting, Taint};
use crate::field::{Field, Measure, holds_field, inside_linear, name_of};
use crate::options::Options;
use crate::runtime::Runtime;
use crate::validate;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{
    Error, FnArg, GenericParam, ItemFn, Pat, PatType, Result, ReturnType, Type, parse_quote,
};

/// The caller's side of the call, or the body's.
struct View {
    context: TokenStream,
    space: TokenStream,
    linear: TokenStream,
    known: TokenStream,
}

struct Helper<'a> {
    runtime: &'a Runtime,
    outside: View,
    inside: View,
    generics: Vec<GenericParam>,
    /// The roles at the call of the `Linear` arguments, and of the other fields.
    linear: Vec<TokenStream>,
    nonlinear: Vec<TokenStream>,
    read: Vec<TokenStream>,
    bindings: Vec<(Pat, Binding)>,
}

pub fn expand(
    options: TokenStream,
    mut function: ItemFn,
    runtime: &Runtime,
) -> Result<TokenStream> {
    let options = Options::parse(options, None)?;
    let ReturnType::Type(_, result) = function.sig.output.clone() else {
        return Err(Error::new_spanned(
            &function.sig.ident,
            "a helper returns a value; add `-> Scalar`, `-> Linear<Matrix>` or the like",
        ));
    };
    let mut types = function.sig.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(input) => Some(&*input.ty),
        FnArg::Receiver(_) => None,
    });
    if !holds_field(&result) && !types.any(|ty| holds_field(ty) || name_of(ty) == "Linear") {
        // Plain numbers in and out: it is an ordinary function.
        return Ok(function.into_token_stream());
    }
    validate::qualifiers(&function.sig)?;

    let mut helper = Helper::new(options.dim, runtime);
    for (index, input) in function.sig.inputs.iter_mut().enumerate() {
        if let FnArg::Typed(input) = input {
            helper.add(index, input)?;
        }
    }
    helper.settle_roles();
    let (outer, inner) = (
        helper.result(&result, &helper.outside)?,
        helper.result(&result, &helper.inside)?,
    );
    let setting = Setting {
        runtime,
        context: helper.inside.context.clone(),
        space: helper.inside.space.clone(),
        place: quote!(#runtime::Declared),
        result: inner.clone(),
        pinned: options.dim.is_some(),
        measure: None,
    };
    let body = body::rewrite(&setting, &helper.bindings, &function.block);

    function.sig.generics.params.extend(helper.generics);
    function.sig.output = parse_quote!(-> #outer);
    let name = function.sig.ident.to_string();
    let dim = options
        .dim
        .map(|dim| quote!(#runtime::expect_dim::<__C>(#name, #dim);));
    let ItemFn {
        attrs, vis, sig, ..
    } = &function;
    let inline = (!attrs
        .iter()
        .any(|attribute| attribute.path().is_ident("inline")))
    .then(|| quote!(#[inline(always)]));
    let (read, allowances) = (&helper.read, super::allowances());
    Ok(quote! {
        #(#attrs)*
        #inline
        #allowances
        #vis #sig {
            #dim
            #(#read)*
            #runtime::Recast::recast(#runtime::call(#[inline(always)] || -> #inner { #body }))
        }
    })
}

impl<'a> Helper<'a> {
    fn new(dim: Option<usize>, runtime: &'a Runtime) -> Self {
        let size = proc_macro2::Literal::usize_unsuffixed(dim.unwrap_or(0));
        let (space, known) = (quote!(#runtime::Size<#size>), quote!(#runtime::Known));
        let outer_space = if dim.is_some() {
            space.clone()
        } else {
            quote!(<__C as #runtime::Context>::Dim)
        };
        Self {
            runtime,
            outside: View {
                context: quote!(__C),
                space: outer_space,
                linear: quote!(#runtime::Nil),
                known: known.clone(),
            },
            inside: View {
                context: quote!(#runtime::Within<<__C as #runtime::Context>::Machine, #space, #known>),
                space,
                linear: quote!(#runtime::Varied),
                known,
            },
            generics: vec![parse_quote!(__C: #runtime::Context)],
            linear: Vec::new(),
            nonlinear: Vec::new(),
            read: Vec::new(),
            bindings: Vec::new(),
        }
    }

    fn value(&self, field: &Field, view: &View, role: &TokenStream) -> TokenStream {
        let (runtime, context, shape) = (
            self.runtime,
            &view.context,
            field.shape(&view.space, self.runtime),
        );
        quote!(#runtime::Value<#context, #shape, #role>)
    }

    /// Gives a parameter its generic type, and notes how the body gets at it.
    fn add(&mut self, index: usize, input: &mut PatType) -> Result<()> {
        let runtime = self.runtime;
        let (pattern, generic) = ((*input.pat).clone(), format_ident!("__A{index}"));
        let name = match &pattern {
            Pat::Ident(name) => name.ident.clone(),
            _ => format_ident!("argument_{index}"),
        };
        let mut ty: Type = parse_quote!(#generic);
        let binding = if let Some((field, linear)) = field_type(&input.ty, false)? {
            let place = if linear {
                quote!(LinearArgument)
            } else {
                quote!(NonlinearArgument)
            };
            let outer = self.value(&field, &self.outside, &self.inside.known);
            let passing = quote!(#runtime::Argument<__C, #runtime::#place, #outer>);
            let bound = marking(&input.ty, passing.clone());
            self.generics
                .push(parse_quote!(#generic: #runtime::Operand<__C> + #bound));
            let roles = if linear {
                &mut self.linear
            } else {
                &mut self.nonlinear
            };
            roles.push(quote!(<#generic as #runtime::Operand<__C>>::Role));
            let inner = self.value(
                &field,
                &self.inside,
                if linear {
                    &self.inside.linear
                } else {
                    &self.inside.known
                },
            );
            let marker = &input.ty;
            self.read.push(quote! {
                let _: ::core::marker::PhantomData<#marker>;
                let #pattern: #inner = #runtime::Recast::recast(<#generic as #passing>::pass(#name));
            });
            Binding::Field(Taint {
                trial: linear,
                ..Taint::FIELD
            })
        } else if let Some(measure) = Measure::from_type(&input.ty) {
            let needs_normal =
                (measure != Measure::Point).then(|| quote!(+ #runtime::fault::Passes));
            self.generics
                .push(parse_quote!(#generic: #runtime::Role #needs_normal));
            ty = parse_quote!(#runtime::Location<__C, #generic>);
            let (context, normal, marker) =
                (&self.inside.context, measure.normal(runtime), &input.ty);
            self.read.push(quote! {
                let _: ::core::marker::PhantomData<#marker>;
                #[allow(unused_variables)]
                let #pattern: #runtime::Location<#context, #normal> = #runtime::Recast::recast(#name);
            });
            Binding::Point(measure)
        } else if name_of(&input.ty) == "f64" {
            let bound = marking(&input.ty, quote!(#runtime::PlainNumber));
            self.generics.push(parse_quote!(#generic: #bound));
            self.read
                .push(quote!(let #pattern = #runtime::PlainNumber::get(#name);));
            Binding::Plain
        } else if holds_field(&input.ty) {
            return Err(Error::new_spanned(
                &input.ty,
                "a helper takes each field by value, as a parameter of its own",
            ));
        } else {
            self.bindings.push((pattern, Binding::Plain));
            return Ok(());
        };
        self.bindings.push((pattern, binding));
        (*input.pat, *input.ty) = (parse_quote!(#name), ty);
        Ok(())
    }

    /// Finds the roles that results have at the call.
    fn settle_roles(&mut self) {
        let runtime = self.runtime;
        let View { linear, known, .. } = &mut self.outside;
        for role in &self.linear {
            *linear = quote!(<#linear as #runtime::Role>::Plus<#role>);
        }
        for role in &self.nonlinear {
            *linear = quote!(#runtime::Following<#role, #linear>);
            *known = quote!(#runtime::Following<#role, #known>);
        }
    }

    fn result(&self, ty: &Type, view: &View) -> Result<TokenStream> {
        if let Some((field, linear)) = field_type(ty, true)? {
            return Ok(self.value(
                &field,
                view,
                if linear { &view.linear } else { &view.known },
            ));
        }
        let (runtime, context) = (self.runtime, &view.context);
        match ty {
            Type::Tuple(tuple) => {
                let parts = tuple
                    .elems
                    .iter()
                    .map(|part| self.result(part, view))
                    .collect::<Result<Vec<_>>>()?;
                Ok(quote!((#(#parts,)*)))
            }
            Type::Array(array) => {
                let (item, len) = (self.result(&array.elem, view)?, &array.len);
                Ok(quote!([#item; #len]))
            }
            _ if name_of(ty) == "bool" => Ok(quote!(#runtime::Mask<#context>)),
            _ => Err(Error::new_spanned(
                ty,
                "a helper of fields returns a `Scalar`, a `Vector`, a `Matrix`, a `Linear<..>` of one, a `bool`, or a tuple or array of these",
            )),
        }
    }
}

/// The shape of a field and whether it is marked `Linear`. `numbers` lets `f64` stand for `Scalar`.
fn field_type(ty: &Type, numbers: bool) -> Result<Option<(Field, bool)>> {
    if let Some(inside) = inside_linear(ty)? {
        return match field_type(inside, true)? {
            Some((field, false)) => Ok(Some((field, true))),
            _ => Err(Error::new_spanned(
                inside,
                "`Linear` holds a `Scalar`, a `Vector` or a `Matrix`",
            )),
        };
    }
    let number = numbers && matches!(name_of(ty).as_str(), "f64" | "Complex64");
    Ok(Field::from_type(ty)?
        .or(number.then_some(Field::SCALAR))
        .map(|field| (field, false)))
}

/// A bound that an error shows as the parameter's declared type, and not as the attribute.
fn marking(ty: &Type, bound: TokenStream) -> TokenStream {
    let span = syn::spanned::Spanned::span(ty);
    let place = |mut token: proc_macro2::TokenTree| {
        token.set_span(span);
        token
    };
    bound.into_iter().map(place).collect()
}
