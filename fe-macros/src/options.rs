//! What stands in the parentheses of an attribute.

use crate::kind::Kind;
use proc_macro2::TokenStream;
use syn::meta::ParseNestedMeta;
use syn::parse::Parser;
use syn::{Error, Expr, LitInt, Result};

#[derive(Default)]
pub struct Options {
    pub dim: Option<usize>,
    pub degree: Option<Expr>,
    pub complex: bool,
}

impl Options {
    /// `kind` is `None` for a helper.
    pub fn parse(tokens: TokenStream, kind: Option<Kind>) -> Result<Self> {
        let mut options = Self::default();
        syn::meta::parser(|meta| options.add(&meta, kind)).parse2(tokens)?;
        Ok(options)
    }

    fn add(&mut self, meta: &ParseNestedMeta, kind: Option<Kind>) -> Result<()> {
        let name = meta
            .path
            .get_ident()
            .map(ToString::to_string)
            .unwrap_or_default();
        let refuse = |message: &str| Error::new_spanned(&meta.path, message);
        let repeated = match (name.as_str(), kind) {
            ("dim", _) => {
                let dim = meta.value().and_then(|value| value.parse::<LitInt>());
                let dim =
                    dim.map_err(|_| refuse("write the dimension as a number, as in `dim = 3`"))?;
                match dim.base10_parse() {
                    Ok(value @ 1..=3) => self.dim.replace(value).is_some(),
                    _ => {
                        return Err(Error::new_spanned(
                            dim,
                            "the dimension of space is 1, 2 or 3",
                        ));
                    }
                }
            }
            (_, None) => {
                return Err(refuse(
                    "a helper's only option is `dim`; it takes the rest from the form that calls it",
                ));
            }
            ("degree", _) => {
                let degree = meta.value().and_then(|value| value.parse());
                let degree = degree
                    .map_err(|_| refuse("write the degree of quadrature as in `degree = 4`"))?;
                self.degree.replace(degree).is_some()
            }
            ("complex", Some(Kind::Residual | Kind::Energy)) => {
                return Err(refuse(
                    "a nonlinear form cannot be complex; write the real and imaginary parts as two fields, `(Scalar, Scalar)`",
                ));
            }
            ("complex", _) => std::mem::replace(&mut self.complex, true),
            _ => {
                return Err(refuse(
                    "unknown option; the options are `dim = 3`, `degree = 4` and `complex`",
                ));
            }
        };
        if repeated {
            Err(refuse("this option is given twice"))
        } else {
            Ok(())
        }
    }
}
