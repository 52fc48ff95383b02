//! The types of a signature that the macros recognise, by the last segment of their path.

use crate::runtime::Runtime;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, GenericArgument, LitInt, Path, PathArguments, PathSegment, Result, Type, parse_quote,
};

/// The most rows or columns that the types of fe-core list.
pub const LARGEST_SIZE: usize = 12;

/// `Scalar`, `Vector` or `Matrix`, with any sizes.
#[derive(Clone)]
pub struct Field {
    /// The user's spelling without the sizes, so that their import is used.
    path: Option<Path>,
    pub rank: usize,
    /// One for each index, or none where all are the dimension of space.
    sizes: Vec<TokenStream>,
}

pub fn last_segment(ty: &Type) -> Option<&PathSegment> {
    path_of(ty)?.segments.last()
}

fn path_of(ty: &Type) -> Option<&Path> {
    match ty {
        Type::Path(ty) if ty.qself.is_none() => Some(&ty.path),
        Type::Group(ty) => path_of(&ty.elem),
        Type::Paren(ty) => path_of(&ty.elem),
        _ => None,
    }
}

pub fn name_of(ty: &Type) -> String {
    last_segment(ty)
        .map(|segment| segment.ident.to_string())
        .unwrap_or_default()
}

fn rank_of(name: &str) -> Option<usize> {
    ["Scalar", "Vector", "Matrix"]
        .iter()
        .position(|&known| known == name)
}

impl Field {
    pub const SCALAR: Self = Self {
        path: None,
        rank: 0,
        sizes: Vec::new(),
    };

    pub fn sized(sizes: &[usize]) -> Self {
        let literal = |&size| proc_macro2::Literal::usize_unsuffixed(size).into_token_stream();
        Self {
            path: None,
            rank: sizes.len(),
            sizes: sizes.iter().map(literal).collect(),
        }
    }

    pub fn from_type(ty: &Type) -> Result<Option<Self>> {
        path_of(ty).map_or(Ok(None), Self::from_path)
    }

    pub fn from_path(path: &Path) -> Result<Option<Self>> {
        let mut bare = path.clone();
        let Some(segment) = bare.segments.last_mut() else {
            return Ok(None);
        };
        let Some(rank) = rank_of(&segment.ident.to_string()) else {
            return Ok(None);
        };
        let sizes: Vec<TokenStream> = match std::mem::take(&mut segment.arguments) {
            PathArguments::AngleBracketed(sizes) => {
                sizes.args.iter().map(ToTokens::to_token_stream).collect()
            }
            _ => Vec::new(),
        };
        if !sizes.is_empty()
            && (sizes.len() != rank || sizes.iter().any(|size| size.to_string() == "f64"))
        {
            let spelling = [
                "`Scalar`",
                "`Vector`, or `Vector<6>` for a fixed size",
                "`Matrix`, or `Matrix<6, 6>` for a fixed size",
            ];
            return Err(Error::new_spanned(
                path,
                format!("write {}", spelling[rank]),
            ));
        }
        if sizes
            .iter()
            .any(|size| literal(size).is_some_and(|size| size > LARGEST_SIZE))
        {
            let message = format!(
                "the vectors and matrices of a form have at most {LARGEST_SIZE} rows and columns"
            );
            return Err(Error::new_spanned(path, message));
        }
        Ok(Some(Self {
            path: Some(bare),
            rank,
            sizes,
        }))
    }

    /// The shape in the type of a form. With `dim = 3`, `Vector<3>` is `Vector`.
    pub fn marker(&self, dim: Option<usize>, runtime: &Runtime) -> TokenStream {
        let Some(path) = &self.path else {
            return quote!(#runtime::Number);
        };
        let sizes = &self.sizes;
        if sizes
            .iter()
            .all(|size| dim.is_some() && literal(size) == dim)
        {
            quote!(#path)
        } else {
            quote!(#path<#(#sizes),*>)
        }
    }

    /// The shape of a value, where `space` is the size of space as a type.
    pub fn shape(&self, space: &TokenStream, runtime: &Runtime) -> TokenStream {
        let sizes = (0..self.rank).map(|index| match self.sizes.get(index) {
            Some(size) if literal(size) != Some(0) => quote!(#runtime::Size<#size>),
            _ => space.clone(),
        });
        let rank = syn::Ident::new(&format!("Rank{}", self.rank), Span::call_site());
        quote!(#runtime::#rank<#(#sizes),*>)
    }
}

fn literal(size: &TokenStream) -> Option<usize> {
    syn::parse2::<LitInt>(size.clone())
        .ok()?
        .base10_parse()
        .ok()
}

/// The `T` of `Linear<T>`.
pub fn inside_linear(ty: &Type) -> Result<Option<&Type>> {
    let Some(segment) = last_segment(ty).filter(|segment| segment.ident == "Linear") else {
        return Ok(None);
    };
    if let PathArguments::AngleBracketed(inside) = &segment.arguments
        && let Some(GenericArgument::Type(inside)) = inside.args.first()
    {
        return Ok(Some(inside));
    }
    Err(Error::new_spanned(
        ty,
        "write `Linear<Scalar>`, `Linear<Vector>` or `Linear<Matrix>`",
    ))
}

/// The type of `w`.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Point,
    Facet,
    InteriorFacet,
}

impl Measure {
    pub fn from_type(ty: &Type) -> Option<Self> {
        match name_of(ty).as_str() {
            "Point" => Some(Self::Point),
            "FacetPoint" => Some(Self::Facet),
            "InteriorFacetPoint" => Some(Self::InteriorFacet),
            _ => None,
        }
    }

    /// The role of `w.n`.
    pub fn normal(self, runtime: &Runtime) -> TokenStream {
        if self == Self::Point {
            quote!(#runtime::Fault<#runtime::fault::NoNormal>)
        } else {
            quote!(#runtime::Known)
        }
    }
}

/// Whether a field or a point stands somewhere in `ty`, as in `&Vector` or `[Scalar; 2]`.
pub fn holds_field(ty: &Type) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_type(&mut self, ty: &Type) {
            self.0 |= rank_of(&name_of(ty)).is_some() || Measure::from_type(ty).is_some();
            syn::visit::visit_type(self, ty);
        }
    }
    let mut search = Search(false);
    search.visit_type(ty);
    search.0
}

/// Replaces by `_` the types that a field has in the user's mind but not in the kernel.
pub struct Loosen;

impl VisitMut for Loosen {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let name = name_of(ty);
        let tensor = ["Vector", "Matrix"]
            .iter()
            .any(|word| name.trim_start_matches('S').starts_with(word));
        if tensor
            || matches!(
                name.as_str(),
                "f64" | "bool" | "Complex64" | "Scalar" | "Linear"
            )
        {
            *ty = parse_quote!(_);
        }
        visit_mut::visit_type_mut(self, ty);
    }
}
