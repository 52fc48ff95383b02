//! Lagrange multipliers: fields on facets, and global unknowns.

mod conditions;
mod global;
mod on_facets;
