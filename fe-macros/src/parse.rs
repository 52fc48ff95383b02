//! The signature of a form: which parameter is what.

use crate::field::{Field, Measure, name_of};
use crate::kind::Kind;
use crate::options::Options;
use crate::validate;
use proc_macro2::TokenStream;
use syn::{Error, FnArg, ItemFn, Pat, PatType, Result, ReturnType, Type};

/// The trial or the test function.
pub struct Argument {
    pub pattern: Pat,
    pub fields: Vec<Field>,
    /// Whether the fields form a tuple.
    pub mixed: bool,
}

/// A parameter after `w`.
pub struct Parameter {
    pub declaration: PatType,
    /// Its shape, if it may vary in space.
    pub field: Option<Field>,
}

pub struct Form {
    pub kind: Kind,
    pub options: Options,
    pub function: ItemFn,
    pub trial: Option<Argument>,
    pub test: Option<Argument>,
    pub point: PatType,
    pub measure: Measure,
    pub parameters: Vec<Parameter>,
    pub result: Field,
}

impl Form {
    pub fn parse(kind: Kind, options: TokenStream, function: ItemFn) -> Result<Self> {
        let options = Options::parse(options, Some(kind))?;
        validate::qualifiers(&function.sig)?;
        validate::no_self_type(&function)?;
        let inputs = function.sig.inputs.iter().map(|input| match input {
            FnArg::Typed(input) => Ok(input.clone()),
            FnArg::Receiver(receiver) => Err(Error::new_spanned(
                receiver,
                "a form takes no `self`; pass the struct as a parameter after `w`",
            )),
        });
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        let measure = validate::arity(kind, &function.sig, &inputs)?;
        let mut inputs = inputs.into_iter();
        let mut argument = |present: bool| {
            if present {
                inputs.next().map(Argument::parse).transpose()
            } else {
                Ok(None)
            }
        };
        let (trial, test) = (argument(kind.has_trial())?, argument(kind.has_test())?);
        let point = inputs.next().expect("the arity was checked");
        let parameters = inputs.map(Parameter::parse).collect::<Result<_>>()?;
        let result = result(kind, &options, &function.sig)?;
        Ok(Self {
            kind,
            options,
            function,
            trial,
            test,
            point,
            measure,
            parameters,
            result,
        })
    }
}

impl Argument {
    fn parse(input: PatType) -> Result<Self> {
        let types: Vec<&Type> = match &*input.ty {
            Type::Tuple(tuple) => tuple.elems.iter().collect(),
            single => vec![single],
        };
        let mixed = matches!(*input.ty, Type::Tuple(_));
        validate::mixed(&input, mixed.then_some(types.len()))?;
        let field = |ty: &Type| {
            let message = "a trial or test function is a `Scalar`, a `Vector`, a `Matrix`, or a tuple of them";
            Field::from_type(ty)?.ok_or_else(|| Error::new_spanned(ty, message))
        };
        Ok(Self {
            fields: types.into_iter().map(field).collect::<Result<_>>()?,
            pattern: *input.pat,
            mixed,
        })
    }
}

impl Parameter {
    fn parse(declaration: PatType) -> Result<Self> {
        let field = Field::from_type(&declaration.ty)?;
        if field.is_none() {
            validate::plain_parameter(&declaration.ty)?;
        }
        Ok(Self { declaration, field })
    }
}

fn result(kind: Kind, options: &Options, signature: &syn::Signature) -> Result<Field> {
    let shapes = if kind == Kind::Functional {
        "`-> f64`, `-> Vector` or `-> Matrix`"
    } else {
        "`-> f64`"
    };
    let ReturnType::Type(_, ty) = &signature.output else {
        return Err(Error::new_spanned(
            &signature.ident,
            format!("a form returns its integrand; add {shapes}"),
        ));
    };
    match (Field::from_type(ty)?, name_of(ty).as_str()) {
        (Some(field), _) if field.rank == 0 || kind == Kind::Functional => Ok(field),
        (Some(_), _) => Err(Error::new_spanned(
            ty,
            "the integrand is a scalar, so write `-> f64`; only a `#[functional]` may return a vector or a matrix",
        )),
        (_, "f64") => Ok(Field::SCALAR),
        (_, "Complex64" | "Complex") if options.complex => Ok(Field::SCALAR),
        (_, "Complex64" | "Complex") => Err(Error::new_spanned(
            ty,
            "a complex form needs `complex` in its attribute, as in `#[bilinear_form(complex)]`",
        )),
        _ => Err(Error::new_spanned(
            ty,
            format!("a form returns its integrand; write {shapes}, and no alias"),
        )),
    }
}
