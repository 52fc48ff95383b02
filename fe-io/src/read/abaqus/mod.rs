//! Abaqus input files, which CalculiX and most preprocessors write too.
//!
//! `deck` reads the lines into a `model`, in which anything may name what comes later, and `place`
//! then puts each instance of a part into the builder.

mod deck;
mod elements;
mod keyword;
mod model;
mod place;
mod sets;
#[cfg(test)]
mod tests;

use std::path::Path;

use fe_core::mesh::MeshBuilder;

use super::ReadError;
use super::scanner::Scanner;

/// Whether the file begins with a keyword or a comment, or has a keyword of the mesh early on.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    let mut text = Scanner::new(&bytes[..bytes.len().min(1 << 16)]);
    match text.peek() {
        Some(b'*') => return true,
        Some(b'$') => return false,
        _ => {}
    }
    while text.peek().is_some() {
        let line = text.line().to_ascii_lowercase();
        if line.starts_with(b"*node") || line.starts_with(b"*heading") {
            return true;
        }
    }
    false
}

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<MeshBuilder, ReadError> {
    place::build(&deck::read(path, bytes)?)
}
