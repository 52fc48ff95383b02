//! A form becomes a constructor, which holds the body as an implementation of `Integrand`.

use crate::body::{self, Binding, Setting, Taint};
use crate::field::{Field, Measure, name_of};
use crate::kind::Kind;
use crate::parse::{Argument, Form, Parameter};
use crate::runtime::Runtime;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{GenericParam, Generics, Ident, Pat, ReturnType, Type, parse_quote};

/// The pieces of the expansion that the parameters after `w` add to.
#[derive(Default)]
struct Parameters {
    generics: Generics,
    /// Those of the constructor.
    declared: Vec<TokenStream>,
    /// For plain values: their types in the integrand, and what the constructor puts there.
    stored: Vec<TokenStream>,
    storing: Vec<TokenStream>,
    /// For fields: their lines in the signature, and their conversions.
    described: Vec<TokenStream>,
    converted: Vec<TokenStream>,
    /// The statements that open the body.
    read: Vec<TokenStream>,
    bindings: Vec<(Pat, Binding)>,
}

struct Expansion<'a> {
    form: &'a Form,
    runtime: &'a Runtime,
    /// The dimension in the form's type, and as a size in the body.
    dim: TokenStream,
    space: TokenStream,
    number: TokenStream,
}

pub fn expand(form: &Form, runtime: &Runtime) -> TokenStream {
    let pinned = proc_macro2::Literal::usize_unsuffixed(form.options.dim.unwrap_or(0));
    let dim = if form.options.dim.is_some() {
        quote!(#pinned)
    } else {
        quote!(MESH_DIM)
    };
    let number = match &form.function.sig.output {
        ReturnType::Type(_, ty) if name_of(ty).starts_with("Complex") => quote!(#ty),
        _ if form.options.complex => quote!(#runtime::Complex64),
        _ => quote!(f64),
    };
    Expansion {
        form,
        runtime,
        dim,
        space: quote!(#runtime::Size<#pinned>),
        number,
    }
    .constructor()
}

impl Expansion<'_> {
    fn constructor(&self) -> TokenStream {
        let Self {
            form, runtime, dim, ..
        } = self;
        let parameters = self.parameters();
        let integrand = self.integrand(&parameters);
        let Parameters {
            generics,
            declared,
            storing,
            converted,
            ..
        } = &parameters;
        let mut generics = generics.clone();
        if form.options.dim.is_none() {
            generics.params.push(parse_quote!(const #dim: usize));
        }
        let (own, _, bounds) = generics.split_for_impl();
        let (_, types, _) = parameters.generics.split_for_impl();
        let types = types.as_turbofish();
        let (attributes, visibility, name) = (
            &form.function.attrs,
            &form.function.vis,
            &form.function.sig.ident,
        );
        let form_type = self.form_type();
        quote! {
            #(#attributes)*
            #visibility fn #name #own (#(#declared),*) -> #form_type #bounds {
                #integrand
                #runtime::form_of(
                    #runtime::Kernel::new::<#dim, _>(__Integrand #types (#(#storing,)* ::core::marker::PhantomData)),
                    ::std::vec![#(#converted),*],
                )
            }
        }
    }

    fn form_type(&self) -> TokenStream {
        let Self {
            form,
            runtime,
            dim,
            number,
            ..
        } = self;
        let (name, result) = match form.kind {
            Kind::Bilinear => (quote!(BilinearForm), None),
            Kind::Linear => (quote!(LinearForm), None),
            Kind::Residual => (quote!(ResidualForm), None),
            Kind::Energy => (quote!(EnergyForm), None),
            Kind::Functional => (quote!(Functional), Some(self.marker(&form.result))),
        };
        let arguments = form
            .trial
            .iter()
            .chain(&form.test)
            .map(|argument| argument.each(|field| self.marker(field)));
        let (shapes, point) = (arguments.chain(result), &form.point.ty);
        quote!(#runtime::#name<#dim, #(#shapes,)* #point, #number>)
    }

    fn marker(&self, field: &Field) -> TokenStream {
        field.marker(self.form.options.dim, self.runtime)
    }

    fn describe(&self, name: &str, field: &Field) -> TokenStream {
        let (runtime, marker) = (self.runtime, self.marker(field));
        quote!(#runtime::Parameter { name: #name, extents: <#marker as #runtime::Shape>::EXTENTS })
    }

    fn take(&self, from: &str, field: &Field, role: &TokenStream) -> TokenStream {
        let (from, shape) = (
            format_ident!("{from}"),
            field.shape(&self.space, self.runtime),
        );
        quote!(__arguments.#from.take::<#shape, #role>())
    }

    fn parameters(&self) -> Parameters {
        let mut all = Parameters {
            generics: self.form.function.sig.generics.clone(),
            ..Parameters::default()
        };
        for (index, parameter) in self.form.parameters.iter().enumerate() {
            let name = match &*parameter.declaration.pat {
                Pat::Ident(name) => name.ident.clone(),
                _ => format_ident!("parameter_{index}"),
            };
            match &parameter.field {
                Some(field) => self.add_field(&mut all, &name, &parameter.declaration.pat, field),
                None => add_plain(&mut all, &name, parameter),
            }
        }
        // The integrand is shared among threads and outlives the call.
        for parameter in all.generics.type_params_mut() {
            parameter.bounds.extend::<[syn::TypeParamBound; 3]>([
                parse_quote!(Send),
                parse_quote!(Sync),
                parse_quote!('static),
            ]);
        }
        all
    }

    fn add_field(&self, all: &mut Parameters, name: &Ident, pattern: &Pat, field: &Field) {
        let Self {
            runtime,
            dim,
            number,
            ..
        } = self;
        let marker = self.marker(field);
        let conversion = quote!(#runtime::IntoCoefficient<#dim, #marker, #number>);
        all.declared.push(quote!(#name: impl #conversion));
        all.converted
            .push(quote!(<_ as #conversion>::into_coefficient(#name)));
        all.described.push(self.describe(&name.to_string(), field));
        let take = self.take("coefficients", field, &quote!(#runtime::Known));
        all.read.push(quote!(let #pattern = #take;));
        all.bindings
            .push((pattern.clone(), Binding::Field(Taint::FIELD)));
    }

    fn integrand(&self, parameters: &Parameters) -> TokenStream {
        let Self {
            form,
            runtime,
            space,
            ..
        } = self;
        let role = |name: &str| {
            let name = format_ident!("{name}");
            quote!(#runtime::#name)
        };
        let (trial_role, result_role) = match form.kind {
            Kind::Bilinear => ("Trial", "Both"),
            Kind::Linear | Kind::Residual => ("Known", "Test"),
            Kind::Energy | Kind::Functional => ("Known", "Known"),
        };
        let (mut read, mut bindings) = (Vec::new(), Vec::new());
        let trial = Taint {
            trial: form.kind == Kind::Bilinear,
            ..Taint::FIELD
        };
        let test = Taint {
            test: true,
            ..Taint::FIELD
        };
        for (argument, from, role, taint) in [
            (&form.trial, "trial", role(trial_role), trial),
            (&form.test, "test", role("Test"), test),
        ] {
            let Some(argument) = argument else { continue };
            let (pattern, fields) = (
                &argument.pattern,
                argument.each(|field| self.take(from, field, &role)),
            );
            // A block of a mixed form need not use every field.
            let unused = argument.mixed.then(|| quote!(#[allow(unused_variables)]));
            read.push(quote!(#unused let #pattern = #fields;));
            let two_sided = form.measure == Measure::InteriorFacet;
            bindings.push((
                pattern.clone(),
                if two_sided {
                    Binding::TwoSided(taint)
                } else {
                    Binding::Field(taint)
                },
            ));
        }
        let (point, normal) = (&form.point.pat, form.measure.normal(runtime));
        read.push(
            quote!(#[allow(unused_variables)] let #point = __arguments.location::<#normal>();),
        );
        bindings.push(((**point).clone(), Binding::Point(form.measure)));
        bindings.extend(parameters.bindings.iter().cloned());

        let (shape, result_role) = (form.result.shape(space, runtime), role(result_role));
        let result = quote!(#runtime::Value<__C, #shape, #result_role>);
        let setting = Setting {
            runtime,
            context: quote!(__C),
            space: space.clone(),
            place: role(if form.kind == Kind::Functional {
                "Declared"
            } else {
                "Integrated"
            }),
            result: result.clone(),
            pinned: form.options.dim.is_some(),
            measure: Some(form.measure),
        };
        // After a mistake in the body the constructor still stands, so its callers stay quiet.
        let body = body::rewrite(&setting, &bindings, &form.function.block);

        let complex = if form.options.complex {
            role("Known")
        } else {
            quote!(#runtime::Fault<#runtime::fault::NeedsComplex>)
        };
        let Parameters {
            generics,
            stored,
            read: more,
            ..
        } = parameters;
        let (own, types, bounds) = generics.split_for_impl();
        let used = generics.type_params().map(|parameter| &parameter.ident);
        let (signature, allowances) = (self.signature(parameters), super::allowances());
        quote! {
            struct __Integrand #own (#(#stored,)* ::core::marker::PhantomData<(#(#used,)*)>) #bounds;

            impl #own #runtime::Integrand for __Integrand #types #bounds {
                const SIGNATURE: &'static #runtime::Signature = &#signature;
                type Dim = #space;
                type Complex = #complex;
                type Shape = #shape;
                type Role = #result_role;

                #[inline(always)]
                #allowances
                fn evaluate<__C: #runtime::Context<Dim = #space, Complex = #complex>>(
                    &self,
                    mut __arguments: #runtime::Arguments<__C>,
                ) -> #result {
                    #(#read)*
                    #(#more)*
                    #body
                }
            }
        }
    }

    fn signature(&self, parameters: &Parameters) -> TokenStream {
        let Self { form, runtime, .. } = self;
        let name = form.function.sig.ident.to_string();
        let kind = match form.kind {
            Kind::Bilinear => quote!(Bilinear),
            Kind::Linear => quote!(Linear),
            Kind::Residual => quote!(Residual),
            Kind::Energy => quote!(Energy),
            Kind::Functional => quote!(Functional),
        };
        let measure = match form.measure {
            Measure::Point => quote!(Point),
            Measure::Facet => quote!(Facet),
            Measure::InteriorFacet => quote!(InteriorFacet),
        };
        let degree = form
            .options
            .degree
            .as_ref()
            .map_or(quote!(None), |degree| quote!(Some(#degree)));
        let [trial, test] = [&form.trial, &form.test].map(|argument| {
            let fields = argument.iter().flat_map(|argument| {
                argument
                    .fields
                    .iter()
                    .enumerate()
                    .map(|(index, field)| self.describe(&argument.name(index), field))
            });
            quote!(&[#(#fields),*])
        });
        let (complex, coefficients, result) = (
            form.options.complex,
            &parameters.described,
            self.marker(&form.result),
        );
        quote! {
            #runtime::Signature {
                name: #name,
                kind: #runtime::Kind::#kind,
                measure: #runtime::Measure::#measure,
                complex: #complex,
                degree: ::core::option::Option::#degree,
                trial: #trial,
                test: #test,
                coefficients: &[#(#coefficients),*],
                result: <#result as #runtime::Shape>::EXTENTS,
            }
        }
    }
}

impl Argument {
    /// Something for each field, as a tuple if the argument is mixed.
    fn each(&self, item: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let items = self.fields.iter().map(item);
        if self.mixed {
            quote!((#(#items),*))
        } else {
            quote!(#(#items)*)
        }
    }

    fn name(&self, field: usize) -> String {
        match &self.pattern {
            Pat::Tuple(names) if names.elems.len() == self.fields.len() => {
                names.elems[field].to_token_stream().to_string()
            }
            whole if self.mixed => format!("{}.{field}", whole.to_token_stream()),
            whole => whole.to_token_stream().to_string(),
        }
    }
}

/// The form owns its plain values, and the body borrows those that may be large.
fn add_plain(all: &mut Parameters, name: &Ident, parameter: &Parameter) {
    let (pattern, index) = (
        &parameter.declaration.pat,
        syn::Index::from(all.stored.len()),
    );
    let mut ty = (*parameter.declaration.ty).clone();
    if let Type::ImplTrait(bounds) = &ty {
        let (generic, bounds) = (format_ident!("Parameter{}", index.index), &bounds.bounds);
        let generic_parameter: GenericParam = parse_quote!(#generic: #bounds);
        all.generics.params.push(generic_parameter);
        ty = parse_quote!(#generic);
    }
    all.declared.push(quote!(#name: #ty));
    let small =
        ["f64", "Complex64", "bool", "i32", "u32", "usize"].contains(&name_of(&ty).as_str());
    let by_value = small || !matches!(&**pattern, Pat::Ident(name) if name.mutability.is_none());
    let (stored, storing, read, binding) = match &ty {
        Type::Reference(reference)
            if reference
                .lifetime
                .as_ref()
                .is_none_or(|lifetime| lifetime.ident != "static") =>
        {
            let referent = &reference.elem;
            let owned = quote!(<#referent as ::std::borrow::ToOwned>);
            let borrow = quote!(::core::borrow::Borrow::<#referent>::borrow(&self.#index));
            (
                quote!(#owned::Owned),
                quote!(#owned::to_owned(#name)),
                borrow,
                Binding::Plain,
            )
        }
        _ if by_value => (
            quote!(#ty),
            quote!(#name),
            quote!(::core::clone::Clone::clone(&self.#index)),
            Binding::Plain,
        ),
        _ => (
            quote!(#ty),
            quote!(#name),
            quote!(&self.#index),
            Binding::Borrowed,
        ),
    };
    all.stored.push(stored);
    all.storing.push(storing);
    all.read.push(quote!(let #pattern = #read;));
    all.bindings.push(((**pattern).clone(), binding));
}
